import contextlib
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bbn_sr import assess, check, convert, query
from bbn_sr.core.errors import InputError
from bbn_sr.files.reading.files import InputFile, read_input
from bbn_sr.networks.foreign import read_foreign
from tests.support import FAULTS, shared, sweep

BIF = """// A comment
network pump { property "author's note = see http://example.org; or not"; }
variable age { type discrete [ 3 ] { <5, 5-12, >=12.5 }; property position = (10, 20); }
variable seal { type discrete [ 2 ] { tight, worn/torn }; }
variable leak { type discrete [ 2 ] { yes, no }; }
probability ( age ) { table 0.2, 0.3, 0.5; }
probability ( seal ) { table 0.9, 0.1; }
probability ( leak | age, seal ) {
  (<5, tight) 0.01, 0.99; /* rows in any order */
  (5-12, tight) 0.03, 0.97;
  (>=12.5, tight) 0.05, 0.95;
  (<5, worn/torn) 0.2, 0.8;
  (5-12, worn/torn) 0.4, 0.6;
  (>=12.5, worn/torn) 0.6, 0.4;
}"""
NET = """% A comment
net { HR_Desc = "100% made up; {really}"; }
node age { states = ("<5" "5-12" ">=12.5"); label = "Age"; }
discrete node seal { states = ("tight" "worn/torn"); }
node leak { states = ("yes" "no"); }
potential (age) { data = (0.2 0.3 0.5); }
potential (seal |) { data = (0.9 0.1); experience = 10; }
potential (leak | age seal) { data
  = (((0.01 0.99)  % age=<5 (young); seal="tight
      (0.2 0.8))
     ((0.03 0.97) (0.4 0.6))
     ((0.05 0.95) (0.6 0.4))); }"""
XDSL = """<?xml version="1.0" encoding="ISO-8859-1"?>
<smile version="1.0" id="pump"><nodes>
<cpt id="age"><state id="a"/><state id="b"/><state id="c"/><probabilities>0.2 0.3 0.5</probabilities></cpt>
<cpt id="seal"><state id="tight"/><state id="worn"/><probabilities>0.9 0.1</probabilities></cpt>
<cpt id="leak"><state id="yes"/><state id="no"/><parents>age seal</parents>
<probabilities>0.01 0.99 0.2 0.8 0.03 0.97 0.4 0.6 0.05 0.95 0.6 0.4</probabilities></cpt>
</nodes></smile>"""
XMLBIF = """<?xml version="1.0"?>
<!DOCTYPE BIF [ <!ELEMENT BIF ( NETWORK )*> <!ATTLIST VARIABLE TYPE (nature|decision|utility) "nature"> ]>
<BIF VERSION="0.3"><NETWORK><NAME>pump</NAME>
<VARIABLE><NAME>age</NAME><OUTCOME>&lt;5</OUTCOME><OUTCOME>5-12</OUTCOME><OUTCOME>&gt;5</OUTCOME></VARIABLE>
<VARIABLE TYPE="nature"><NAME>seal</NAME><OUTCOME>tight</OUTCOME><OUTCOME>worn</OUTCOME></VARIABLE>
<VARIABLE TYPE="nature"><NAME>leak</NAME><OUTCOME>yes</OUTCOME><OUTCOME>no</OUTCOME></VARIABLE>
<DEFINITION><FOR>age</FOR><TABLE>0.2 0.3 0.5</TABLE></DEFINITION>
<DEFINITION><FOR>seal</FOR><TABLE>0.9 0.1</TABLE></DEFINITION>
<DEFINITION><FOR>leak</FOR><GIVEN>age</GIVEN><GIVEN>seal</GIVEN>
<TABLE>0.01 0.99 0.2 0.8 0.03 0.97 0.4 0.6 0.05 0.95 0.6 0.4</TABLE></DEFINITION>
</NETWORK></BIF>"""
SAMPLES = {"bif": BIF, "net": NET, "xdsl": XDSL, "xmlbif": XMLBIF}
LEAK = [[0.01, 0.2], [0.03, 0.4], [0.05, 0.6]]


def read(kind, text):
    return read_foreign(InputFile(f"pump.{kind}", text.encode() if isinstance(text, str) else text))


def refusal(kind, text):
    with pytest.raises(InputError) as caught:
        read(kind, text)
    return str(caught.value)


def changed(kind, old, new):
    assert old in SAMPLES[kind]
    return SAMPLES[kind].replace(old, new)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("kind", SAMPLES)
def test_each_format_gives_the_same_table_whatever_the_encoding(kind, encoding):
    leak = read(kind, SAMPLES[kind].replace("\n", "\r\n").encode(encoding)).nodes["leak"]
    assert leak.parents == ("age", "seal")
    assert leak.table[..., 0].tolist() == LEAK


@pytest.mark.parametrize("kind", ["bif", "net"])
def test_state_names_may_hold_signs(kind):
    network = read(kind, SAMPLES[kind])
    assert network.states("age") + network.states("seal") == ("<5", "5-12", ">=12.5", "tight", "worn/torn")


@pytest.mark.parametrize("kind", SAMPLES)
def test_a_file_cut_anywhere_never_reads_as_the_whole_network(kind):
    text = SAMPLES[kind]
    for length in range(len(text)):
        refusal(kind, text[:length])
    assert "cut short" in refusal(kind, text[:-30])


@pytest.mark.parametrize("kind", [kind for kind in SAMPLES if kind != "net"])
def test_a_row_that_does_not_sum_to_1_is_named(kind):
    message = refusal(kind, changed(kind, "0.97", "0.96"))
    assert message.startswith(f"pump.{kind}, line ")
    assert 'The row of "leak" for age = ' in message and "seal = tight sums to 0.99" in message


@pytest.mark.parametrize("kind", SAMPLES)
def test_a_rounded_row_is_scaled_with_a_notice(kind):
    network = read(kind, changed(kind, "0.97", "0.969"))
    assert network.nodes["leak"].table[1, 0, 0] == pytest.approx(0.03 / 0.999)
    assert "Rows of leak miss 1" in network.notice


@pytest.mark.parametrize(
    ("kind", "old", "new", "expected"),
    [
        ("bif", "(5-12, tight) 0.03, 0.97;", "", '"leak" has no row for age = 5-12, seal = tight.'),
        ("bif", "(5-12, tight)", "(<5, tight)", "age = <5, seal = tight is given twice"),
        ("bif", "(5-12, tight)", "(5-13, tight)", '"5-13" is not a state of age'),
        ("bif", "0.03, 0.97", "-0.03, 1.03", "holds -0.03"),
        ("bif", "0.03, 0.97", "nan, 0.97", '"nan" is not a number'),
        ("bif", "0.03, 0.97", "0,03, 0,97", "4 numbers for 2 states"),
        ("bif", "[ 3 ]", "[ 4 ]", "announces 4 states and has 3"),
        ("bif", "yes, no", "yes, yes", 'has the state "yes" twice'),
        ("bif", "| age, seal", "| age, seel", 'Did you mean "seal"?'),
        ("bif", "probability ( seal ) { table 0.9, 0.1; }", "", '"seal" has no table'),
        ("bif", "( seal ) { table", "( seal | leak ) { default", "cycle: leak -> seal -> leak"),
        ("bif", "network pump {", 'network pump { property bbn_sr_format = "2";', "upgrade bbn-sr"),
        ("net", "(0.03 0.97) ", "", "has 10 numbers, and needs 12: 6 rows of 2. A row is missing."),
        ("net", "(0.03 0.97) (0.4 0.6)", "(0.03 0.97 0.4) (0.6)", "do not enclose rows of 2"),
        ("net", "data = (0.9 0.1);", "", 'has no "data"'),
        ("net", "discrete node seal", "decision seal", '"seal" is a decision node'),
        ("net", "discrete node seal", "continuous node seal", '"seal" is a continuous node'),
        ("net", "node leak", "utility leak", '"leak" is a utility node'),
        ("net", "potential (age)", "potential (age | age)", "its own parent"),
        ("xdsl", "0.03 0.97 ", "", "A row is missing"),
        ("xdsl", "</nodes>", '<equation id="flow"/></nodes>', '"flow" is an equation node'),
        ("xdsl", "</nodes>", '</nodes><dynamic numslices="5"/>', "dynamic network"),
        ("xdsl", "<smile ", '<!DOCTYPE smile [<!ENTITY a "aa">]><smile ', "entities are not read"),
        ("xdsl", "</nodes>", "<a>" * 60, "nesting is over the limit of 50"),
        ("xmlbif", '"nature"><NAME>seal', '"decision"><NAME>seal', '"seal" is a decision node'),
        ("xmlbif", "DEFINITION", "PROBABILITY", "before 0.3"),
    ],
)
def test_a_fault_is_named(kind, old, new, expected):
    assert expected in refusal(kind, changed(kind, old, new))


@pytest.mark.parametrize("text", ["", "Dear colleague,\nhere it is.", "<html></html>", "\x00\x01" * 5 + "\xff"])
@pytest.mark.parametrize("kind", SAMPLES)
def test_garbage_is_not_an_empty_network(kind, text):
    assert refusal(kind, text).startswith(f"pump.{kind}")


def test_all_faulty_tables_are_reported_together():
    assert len(refusal("net", changed("net", "0.97", "-0.5").replace("0.9 0.1", "0.9")).splitlines()) == 2


def test_a_bif_table_has_its_own_state_varying_slowest():
    # The dog problem, in the words of JavaBayes: the light is on 60% of the time when the family is out, else 5%.
    text = """network "Dog" { } variable "light-on" { type discrete[2] { "true" "false" }; }
    variable "family-out" { type discrete[2] { "true" "false" }; }
    probability ( "light-on" "family-out" ) { table 0.6 0.05 0.4 0.95 ; }
    probability ( "family-out" ) { table 0.15 0.85 ; }"""
    assert read("bif", text).nodes["light-on"].table.tolist() == [[0.6, 0.4], [0.05, 0.95]]


def test_a_bif_default_fills_the_other_rows():
    leak = read("bif", changed("bif", "(5-12, tight)", "default")).nodes["leak"]
    assert leak.table[..., 0].tolist() == LEAK


def test_bif_states_between_commas_may_hold_spaces():
    assert read("bif", changed("bif", "worn/torn", "very worn")).states("seal") == ("tight", "very worn")


def test_a_vast_table_is_refused_before_it_is_made():
    parents = [f"p{index}" for index in range(29)]
    text = "".join(f"variable {name} {{ type discrete [2] {{ a, b }}; }}" for name in [*parents, "child"])
    text += f"probability (child | {', '.join(parents)}) {{ default 0.5, 0.5; }}"
    assert "over the limit of 100,000,000 cells" in refusal("bif", text)


def test_hugin_classes_and_unnamed_interval_states_are_read():
    text = """class tank { inputs = (); outputs = ();
    node level { states = ("" ""); subtype = interval; state_values = (0 2.5 inf); }
    potential (level) { data = (0.25 0.75); } } % class tank"""
    assert read("net", text).states("level") == ("0 - 2.5", "2.5 - inf")


def with_node(xml):
    return changed("xdsl", "</nodes>", xml + "</nodes>")


def test_a_deterministic_node_follows_its_resulting_states():
    xml = """<deterministic id="d"><state id="x"/><state id="y"/><parents>age seal</parents>
    <resultingstates>x y y y x x</resultingstates></deterministic>"""
    assert read("xdsl", with_node(xml)).nodes["d"].table[..., 0].tolist() == [[1, 0], [0, 0], [1, 1]]


NOISY = """<noisymax id="n"><state id="severe"/><state id="mild"/><state id="none"/><parents>age seal</parents>
<strengths>2 0 1 1 0</strengths>
<parameters>0.5 0.3 0.2  0.1 0.2 0.7  0 0 1   0.25 0.35 0.4  0 0 1   1e-20 0.02 0.98</parameters></noisymax>"""


def test_noisy_max_takes_the_worst_of_independent_causes_in_the_order_of_their_strengths():
    by_age = [[0.1, 0.2, 0.7], [0, 0, 1], [0.5, 0.3, 0.2]]
    by_seal, leak = [[0, 0, 1], [0.25, 0.35, 0.4]], [1e-20, 0.02, 0.98]
    expected = np.zeros((3, 2, 3))
    for age, seal, a, b, c in product(range(3), range(2), range(3), range(3), range(3)):
        expected[age, seal, min(a, b, c)] += by_age[age][a] * by_seal[seal][b] * leak[c]
    np.testing.assert_allclose(read("xdsl", with_node(NOISY)).nodes["n"].table, expected, rtol=1e-12)


def test_noisy_max_strengths_must_be_an_order():
    assert "must list 0 to 2 once each for age" in refusal("xdsl", with_node(NOISY.replace("2 0 1 1", "2 2 1 1")))


def test_xml_in_a_declared_code_page_is_decoded_by_it():
    text = changed("xdsl", "ISO-8859-1", "windows-1251").replace("tight", "Да")
    assert read("xdsl", text.encode("cp1251")).states("seal")[0] == "Да"


def test_an_influence_diagram_from_genie_is_refused_by_name():
    with pytest.raises(InputError, match=r'(?s)"Umbrella" is a decision node.*"Hapiness" is a utility node'):
        read_foreign(read_input(shared("public", "networks", "umbrella.xdsl")))


@pytest.mark.parametrize("kind", SAMPLES)
@settings(max_examples=sweep(200))
@given(data=st.data())
def test_a_damaged_file_gives_an_input_error_or_a_proper_network(kind, data):
    text = with_node(NOISY) if kind == "xdsl" else SAMPLES[kind]
    pieces = st.sampled_from([*'{}()|;,"%/<>=&\\\n -.e', "1e999", "٣", "age", "table", "/*", "", "\x1c", "class"])
    for start, length, piece in data.draw(
        st.lists(st.tuples(st.integers(0, len(text)), st.integers(0, 12), pieces), min_size=1, max_size=3)
    ):
        text = text[:start] + piece + text[start + length :]
    with contextlib.suppress(InputError):
        for node in read(kind, text).nodes.values():
            np.testing.assert_allclose(node.table.sum(axis=-1), 1)


@pytest.mark.parametrize(
    ("name", "node", "state", "expected"),
    [
        ("hugin-counts.net", "B", "y", 0.1 * 0.9 + 0.9 * 0.2),
        ("one-dash-comment.bifxml", "trip", "yes", 0.3 * 0.9 + 0.7 * 0.2),
        ("interval-states.bif", "b", "y", 0.3 * 0.9 + 0.7 * 0.2),
        ("xml-inside.bif", "defects", "true", 0.3 * 0.9 + 0.7 * 0.2),
    ],
)
def test_files_as_other_programs_write_them_are_read_and_converted(name, node, state, expected, tmp_path):
    path = FAULTS / name
    results = [query(path, engine="numpy"), check(path)]
    for suffix in ("yaml", "bif", "net", "xdsl", "xmlbif"):
        results.append(convert(path, copy := tmp_path / f"copy.{suffix}"))
        assert query(copy, engine="numpy").nodes[node].probabilities[state] == pytest.approx(expected)
    assert results[0].nodes[node].probabilities[state] == pytest.approx(expected)
    assert {any("as Hugin does" in text for text in result.warnings) for result in results} == {"hugin" in name}


def test_hugin_rows_are_scaled_and_named_unless_they_are_all_zero():
    network = read("net", changed("net", "0.03 0.97", "3 9"))
    assert network.nodes["leak"].table[1, 0].tolist() == [0.25, 0.75]
    assert "leak for age = 5-12, seal = tight (sum 12)" in network.notice
    assert "sums to 0" in refusal("net", changed("net", "0.03 0.97", "0 0"))


@pytest.mark.parametrize("states", [("[0,5)", "[5,Inf]"), ("(-0.001, 2.5]", "(2.5, 1e+03]"), ("[0;5[", "(5_9]")])
def test_intervals_are_states_in_rows_with_several_parents(states):
    nodes = {"a": states, "b": ("1", "2"), "c": ("y", "n")}
    text = "".join(f"variable {n} {{ type discrete [2] {{{', '.join(s)}}}; }}\n" for n, s in nodes.items())
    text += "probability (a) { table 0.5, 0.5; } probability (b) { table 0.5, 0.5; } probability (c | b, a) {"
    network = read("bif", text + f"default 0.5, 0.5; (2, {states[0]}) 0.1, 0.9; }}")
    assert network.states("a") == states
    assert network.nodes["c"].table[..., 0].tolist() == [[0.5, 0.5], [0.1, 0.5]]


def test_plain_bif_is_read_under_the_extension_of_xmlbif():
    text = "network n {} variable a { type discrete [2] {y, n}; } probability (a) { table 0.2, 0.8; }"
    assert read("xmlbif", text).nodes["a"].table.tolist() == [0.2, 0.8]


@pytest.mark.parametrize(
    ("suffix", "program"), [("dne", "Netica"), ("dsc", "Microsoft"), ("cmpx", "AgenaRisk"), ("OOBN", "Hugin")]
)
def test_a_format_that_is_not_read_is_named_with_what_to_save_instead(suffix, program):
    file = InputFile(f"pump.{suffix}", b"bnet pump {}")
    for command in (check, query, lambda file: assess("typical", model=file)):
        with pytest.raises(InputError, match=rf"{program}.* is not read\. .*\.net"):
            command(file)
