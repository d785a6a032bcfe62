from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bbn_sr import InputError, fit, score
from bbn_sr.elicitation.answers.reader import load_panel
from bbn_sr.files.reading.files import InputFile

HEADER = "* CLASS ASCII OUTPUT FILE. NQ=   3   QU=   5  50  95\n"


def row(expert, item, numbers, scale="UNI", text=""):
    return f"{1:5} {expert:>8}{1:5} {item:>14} {scale}  {numbers} {text}\n"


def true_value(item, value, scale="UNI"):
    return f"{1:5} {item:>14}  {value} {scale}\n"


DTT = (
    HEADER
    + row(
        "01", "log reduction", "1.00000E+0000  2.00000E+0000  4.00000E+0000", "uni", "3 of them: \u201chow many\u201d?"
    )
    + row("01", "\u20ac caf\xe9 <5%.", "1.0E+00\t1.0E+01\t1.0E+02", "Log")
    + "\n"
    + row("1", "log reduction", "-900 -840 7")
    + row("1", "\u20ac caf\xe9 <5%.", "-9.99500E+0002 -9.99600E+0002 -9.99500E+0002", "LOG")
    + row("1", "target", "1 -999.5 3")
)
RLS = true_value("\u20ac caf\xe9 <5%.", "4.700E+0001", "log") + true_value("log reduction", "3.00000E+0000").rstrip()


@pytest.mark.parametrize(
    ("encoding", "ending", "names"),
    [
        ("cp1252", "\n", ("a study.dtt", "a study.rls")),
        ("cp1252", "\r\n", ("STUDY.DTT", "STUDY.RLS")),
        ("utf-8", "\n", ("Study.dtt", "study.RLS")),
        ("utf-16", "\r\n", ("s.dtt", "s.rls")),
    ],
)
def test_a_study_with_every_quirk_is_read(write, encoding, ending, names):
    paths = [write(n, text.replace("\n", ending).encode(encoding)) for n, text in zip(names, (DTT, RLS), strict=True)]
    loaded = load_panel(paths[0])
    panel = loaded.panel
    assert {q: [(a.expert, a.values) for a in answers] for q, answers in panel.standing.items()} == {
        "log reduction": [("01", (1, 2, 4)), ("1", (-900, -840, 7))],
        "\u20ac caf\xe9 <5%.": [("01", (1, 10, 100))],
    }
    assert [(t.support, t.log, t.true_value) for t in panel.topics.values()][:2] == [
        ("real", False, 3),
        ("positive", True, 47),
    ]
    assert panel.topics["log reduction"].wording == "3 of them: \u201chow many\u201d?"
    assert "lack a quantile" in panel.warnings[0]
    assert [file.name for file in loaded.files] == [str(path) for path in paths]


def test_seven_quantiles_split_by_tabs_are_scored(write):
    header = "* CLASS ASCII OUTPUT FILE. NQ=\t7\tQU=\t10\t25\t35\t50\t65\t75\t90\n"
    write("seven.rls", true_value("x", 4))
    result = score(write("seven.dtt", header + row("A", "x", "\t".join("1234567"))))
    assert result.experts["A"].bins == (0, 0, 0, 1, 0, 0, 0, 0)


def test_without_an_rls_file_a_study_can_be_fitted_but_not_scored(write):
    path = write("spain.dtt", HEADER + row("A", "x", "1 2 3"))
    assert fit(path).questions["x"].mean == pytest.approx(2)
    with pytest.raises(InputError, match=r"\.rls"):
        score(path)


def test_all_faults_of_both_files_come_together_with_their_lines(write):
    bad = [row("A", "a", "3 2 1"), row("A", "b", "0 1 2", "LOG"), row("A", "c", "1 2"), row("B", "a", "1 2 3", "LOG")]
    bad += [row("A", "d", "1 2 3", "LIN"), "A d UNI 1 2 3\n", row("A", "e", "1 x 3")]
    write("bad.rls", true_value("aa", 1) + true_value("b", -1, "LOG") + true_value("b", 1, "LOG"))
    with pytest.raises(InputError) as caught:
        load_panel(write("bad.dtt", HEADER + "".join(bad)))
    places = {problem.place.rpartition("bad.")[2] for problem in caught.value.problems}
    assert places == {f"dtt, line {n}" for n in range(2, 9)} | {f"rls, line {n}" for n in (1, 2, 3)}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("A study\n", "not an Excalibur header"),
        ("NQ= 3 QU= 5 50\n", "that many rising percentages"),
        ("NQ= 3 QU= 50 5 95\n", "that many rising percentages"),
        (HEADER, "no answers"),
        (HEADER + row("A", "x", "1 2 3") * 2, "duplicate"),
    ],
)
def test_a_broken_study_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        load_panel(InputFile("s.dtt", text.encode()))


@given(st.integers(0, len(DTT + RLS)), st.integers(0, 6), st.text("0123456789 -.E\nLOG\x00\xb2", max_size=5))
def test_a_damaged_study_raises_only_input_errors(start, length, insert):
    text = DTT + "|" + RLS
    answers, _, truths = (text[:start] + insert + text[start + length :]).partition("|")
    files = [InputFile("s.dtt", answers.encode("cp1252")), InputFile("s.rls", truths.encode("cp1252"))]
    for command in (fit, score):
        with suppress(InputError):
            assert command(files).experts
