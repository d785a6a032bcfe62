"""Reading a system file: its errors, its warnings and its limits."""

import copy
import random
import re
from contextlib import suppress

import pytest
import yaml

from bbn_sr import InputError, check, system
from bbn_sr.files.reading.files import InputFile

TEXT = """\
programs:
  trip: {pfd: 1e-3}
  backup: {pfd: 2e-3}
channels: {A: trip, B: trip, C: trip, D: trip, E: backup}
groups:
  - {program: trip, channels: [A, B, C, D], beta: 0.9, reason: Staggered updates}
overlap: 0.1
fails: {all: [{at_least: 3, of: [A, B, C, D]}, E]}
"""


def file(old="", new=""):
    assert old in TEXT
    return InputFile("trip.yaml", TEXT.replace(old, new, 1).encode())


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("}, E]}", "}, F]}", 'line 8: "F" is not a channel. Use A, B, C, D or E'),
        ("at_least: 3", "at_least: 5", "line 8: at_least is 5, but the vote has 4 members. Give how many must fail"),
        ("at_least: 3", "at_least: 0", "from 1 to 4"),
        ("of: [A, B", "of: [A, a", 'line 8: The list names "A" more than once'),
        ("all:", "and:", 'not "and"'),
        ("C, D], beta", "C], beta", "line 6: trip has groups, but also runs in D, which none of them holds"),
        ("C, D], beta", "C, D, E], beta", "trip does not run in E. Use only A, B, C and D"),
        ("beta: 0.9", "beta: 90", "line 6: beta is 90. It must be from 0 to 1. For a percentage"),
        (
            "overlap:",
            "  - {program: trip, channels: [B, C], beta: 0.2}\noverlap:",
            "line 7: The betas of trip in B sum to 1.1",
        ),
        ("beta: 0.9, ", "", 'line 6: "beta" is missing'),
        ("overlap: 0.1\n", "", "overlap is missing"),
        ("overlap: 0.1", "overlap: unknown", "overlap is missing"),
        ("overlap: 0.1", "overlap: -0.1", "line 7: overlap is -0.1"),
        ("E: backup", "E: bakup", 'line 4: "bakup" is not a program. Use trip or backup'),
        ("E: backup", "E: backup, e: trip", 'The channel "e" is given twice'),
        ("{pfd: 1e-3}", "{pfd: 1e-3, evidence: typical}", "line 2: A program has either evidence or a pfd"),
        ("{pfd: 1e-3}", "{pfd: 3}", "line 2: 3 is out of range"),
        ("{pfd: 1e-3}", "{evidence: nowhere.yaml}", 'line 2: There is no file "nowhere.yaml"'),
        ("{pfd: 1e-3}", "{evidence: vvqm-example}", "gives a failure rate, not a PFD"),
        ("groups:", "group:", 'Did you mean "groups"'),
    ],
)
@pytest.mark.parametrize("command", [system, check])
def test_a_fault_is_named_with_its_line_and_what_would_be_right(command, old, new, message):
    with pytest.raises(InputError, match=re.escape(message)):
        command(file(old, new))


@pytest.mark.parametrize(
    ("old", "new", "warning"),
    [
        ("of: [A, B, C, D]", "of: [A, B, C]", "The logic never uses the channel D."),
        (", reason: Staggered updates", "", "no reason is given"),
        (
            "C, D], beta: 0.9, reason: Staggered updates}",
            "C], beta: 1}\n  - {program: trip, channels: [D], beta: 1}",
            "no reason",
        ),
        ("overlap: 0.1", "overlap: 0", "fail independently"),
        ("}, E]}", "}]}", "No channel of the logic runs backup"),
        ("{pfd: 1e-3}", "{pfd: 0}", "taken never to fail"),
        (
            "{pfd: 1e-3}\n  backup: {pfd: 2e-3}",
            "{evidence: typical}\n  backup: {evidence: typical}",
            "the same evidence",
        ),
    ],
)
def test_what_is_doubtful_is_warned_of(old, new, warning):
    assert check(file()).warnings == ()
    assert warning in " ".join(check(file(old, new)).warnings)


@pytest.mark.parametrize(
    ("old", "new"),
    [("beta: 0.9", "Beta: 90%"), ("beta: 0.9", "beta: 0,9"), ("E: backup", "e: [Backup]"), ("at_least", "At least")],
)
def test_other_spellings_give_the_same_result(old, new):
    assert system(file(old, new)).pfd == system(file()).pfd


def test_what_is_over_a_limit_is_refused():
    given, channels = yaml.safe_load(TEXT), [f"c{number}" for number in range(64)]
    rng = random.Random(1)
    crossed = [
        {"program": "trip", "channels": part, "beta": 0.01}
        for part in [channels] + [rng.sample(channels, 9) for _ in range(40)]
    ]
    for changes, message in [
        ({"programs": {f"p{number}": {"pfd": 0.1} for number in range(7)}}, "7 programs are over the limit of 6"),
        ({"channels": dict.fromkeys([*channels, "one more"], "trip")}, "65 channels are over the limit of 64"),
        ({"groups": given["groups"] * 201}, "201 groups are over the limit of 200"),
        ({"fails": {"any": [{"all": ["A", "B"]}] * 200}}, "over the limit of 200 gates"),
        (
            {"channels": dict.fromkeys(channels, "trip"), "groups": crossed, "fails": {"at_least": 32, "of": channels}},
            "too dense",
        ),
    ]:
        with pytest.raises(InputError, match=message):
            system(given | changes)


def test_logic_that_aliases_multiply_is_refused():
    logic = "&g0 {any: [A, B]}"
    for depth in range(15):
        logic = f"&g{depth + 1} {{any: [{logic}, *g{depth}]}}"
    with pytest.raises(InputError, match="over the limit of 200 gates"):
        system(file("{all: [{at_least: 3, of: [A, B, C, D]}, E]}", logic))


ODD = [
    None,
    "",
    [],
    {},
    [[]],
    [None],
    "A",
    "trip",
    0,
    1,
    -1,
    2.5,
    1e308,
    1e-320,
    "nan",
    True,
    "x" * 300,
    "\0",
    ["A", "A"],
]
ODD += [{"any": []}, {"all": "A"}, {"at_least": [1], "of": ["A"]}, {"evidence": "."}, {"evidence": ""}, {"pfd": []}]
ODD += [{"beta": {"a": a, "b": b}} for a, b in ((1e-300, 1e-300), (1e300, 1e300), (1e-9, 1e9), (0, 1))]
ODD += [{"lognormal": {"mu": -700, "sigma": 30}}, {"normal": {"mu": 0, "sigma": 1e-300}}]


def slots(data):
    for key in list(data) if isinstance(data, dict) else range(len(data)) if isinstance(data, list) else ():
        yield data, key
        yield from slots(data[key])


def test_a_damaged_file_gives_a_probability_or_our_own_error(rounds=300):
    rng, whole = random.Random(1), yaml.safe_load(TEXT)
    for _ in range(rounds):
        data, text = copy.deepcopy(whole), bytearray(TEXT.encode())
        for _ in range(rng.randint(1, 2)):
            holder, key = rng.choice(list(slots(data)))
            holder[key] = copy.deepcopy(rng.choice(ODD))
            at = rng.randrange(len(text))
            text[at : at + rng.randint(0, 4)] = rng.choices(b"{}[],:-&*#\n\t \"'0159eA\xff", k=rng.randint(0, 2))
        for given in (data, InputFile("damaged.yaml", bytes(text))):
            with suppress(InputError):
                assert 0 <= system(given).pfd.mean <= 1, given
