import csv
import io
from contextlib import suppress

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bbn_sr import InputError, check, fit
from bbn_sr.elicitation.answers import values as answer_values
from bbn_sr.elicitation.answers.form import answers_form
from bbn_sr.elicitation.answers.questions import asked, wording
from bbn_sr.elicitation.answers.reader import load_panel
from bbn_sr.files.reading.files import InputFile
from bbn_sr.files.writing.spreadsheets import csv_bytes, workbook_bytes
from bbn_sr.networks.loading import load_model
from tests.support import ROOT

DENSITY, QUALITY = "design.defect_density/High", "design.vv.quality/High"
HEAD = "expert,question,p05,p50,p95,estimate,round,support,true_value\n"
STORED = ROOT / "tests" / "stored" / "format-1"


def upload(text, name="answers.csv"):
    return InputFile(name, text.encode() if isinstance(text, str) else text)


def standing(*files):
    return {q: {a.expert: a.values for a in answers} for q, answers in load_panel(files).panel.standing.items()}


def test_csv_yaml_and_a_workbook_give_the_same_answers():
    expected = {QUALITY: {"1": (0.85,)}, DENSITY: {"01": (1e-4, 0.5, 2)}}
    book = openpyxl.Workbook()
    for cells in (HEAD.split(",")[:6], ["01", DENSITY, 1e-4, 0.5, 2], [1, QUALITY, None, None, None, 0.85]):
        book.active.append(cells)
    yaml = f"answers:\n- {{expert: 01, question: {DENSITY}, p05: 1e-4, p50: .5, p95: 2}}\n"
    yaml += f"- {{expert: 1, question: {QUALITY}, estimate: 85%}}\n"
    continental = "Expert;Question;P05;P50;P95;Estimate\n01; Design.Defect density / h;1e-4;0,5;2;\n"
    continental += f"1;{QUALITY};;n/a;;85%\n"
    assert standing(upload(workbook_bytes(book), "a.xlsx")) == expected
    assert standing(upload(yaml, "a.yaml")) == expected
    assert standing(upload(continental)) == expected


def test_files_without_names_are_each_one_experts():
    files = [upload(f"question,estimate\n{QUALITY},0.{n}\n", f"E{n}.csv") for n in (1, 2)]
    assert standing(*files) == {QUALITY: {"E1": (0.1,), "E2": (0.2,)}}
    with pytest.raises(InputError, match="No row names an expert"):
        standing(files[0])


def test_the_latest_round_stands_and_a_blank_row_changes_nothing():
    rows = f"A,{QUALITY},,,,0.3,10\na,{QUALITY},,,,0.2,9\nB,{QUALITY},,,,0.5,\nB,{QUALITY},,,,,2\n"
    assert standing(upload(HEAD + rows)) == {QUALITY: {"A": (0.3,), "B": (0.5,)}}


FAULTS = [
    (f"A,{DENSITY},3,2,1", "out of order"),
    (f"A,{QUALITY},,,,85", "write 85% or 0.85"),
    ("A,design.defect_densty/High,1,2,3", f'Did you mean "{DENSITY}"'),
    ("A,design.defect_density/Hgih,1,2,3,,,positive", f'Did you mean "{DENSITY}"'),
    ("A,how long,1,2,3", "give its support"),
    (f"a,{DENSITY},1,2,3", "already, in answers.csv, row 2"),
    (f"B,{DENSITY},-1,2,3", "cannot be negative"),
    (f"C,{DENSITY},1,,3", "has p05 and p95"),
    (f"D,{DENSITY},1,2,3,2", "estimate alone"),
    (f"E,{DENSITY},1,two,3", '"two" is not a number'),
    (f"F,{DENSITY},1,2,3,,1.5", "not a count"),
    (f",{DENSITY},1,2,3", "expert is blank"),
    ("G,,1,2,3", "question is blank"),
    (f"H,{DENSITY},1,2,3,,,real", "Leave support blank"),
    (f"I,{DENSITY},1,2,1e200", "in size"),
    ("A,free,1,2,3,,,posative,1", 'Did you mean "positive"'),
    ("B,free,1,2,3,,,,2", "one true_value"),
    ("A,chance,,,,0.5,,probability,50", "true_value is 50"),
]


def test_every_fault_is_reported_at_once_with_its_row():
    with pytest.raises(InputError) as caught:
        standing(upload(HEAD + "\n".join(row for row, _ in FAULTS)))
    found = {problem.place: problem.message for problem in caught.value.problems}
    assert list(found) == [f"answers.csv, row {number}" for number in range(2, len(FAULTS) + 2)]
    for (_, expected), message in zip(FAULTS, found.values(), strict=True):
        assert expected in message


def test_a_column_that_is_not_read_draws_a_warning():
    result = check(upload(f"expert,question,estimate,rond\nA,{QUALITY},0.5,2\n"))
    assert 'Did you mean "round"' in result.warnings[0]


def test_too_many_answers_are_refused(monkeypatch):
    monkeypatch.setattr(answer_values, "ANSWERS", 2)
    with pytest.raises(InputError, match="limit of 2"):
        standing(upload(HEAD + "".join(f"{name},{QUALITY},,,,0.5\n" for name in "ABC")))


CELLS = st.sampled_from(
    ["", "0", "1", "0.5", "85%", "-1", "1e60", "A", "real", "log", "n/a", "\xb2", "[", "/", DENSITY]
)


@given(st.lists(st.lists(CELLS, min_size=10, max_size=10), max_size=4), st.booleans())
def test_odd_cells_raise_only_input_errors(rows, as_yaml):
    columns = [*HEAD.strip().split(","), "scale"]
    lines = [
        "- {" + ", ".join(f"{name}: {cell}" for name, cell in zip(columns, row, strict=True)) + "}" for row in rows
    ]
    file = upload("\n".join(lines), "a.yaml") if as_yaml else upload(csv_bytes([columns, *rows]))
    with suppress(InputError):
        assert fit(file).questions


@pytest.fixture(scope="module")
def sdlc():
    return load_model("sdlc").network


def filled(form, suffix):
    """The form with an answer wherever it asks for one, and no name."""
    numbers = {"p05": 0.2, "p50": 0.3, "p95": 0.4, "estimate": 0.33}
    if suffix == ".yaml":
        for name, number in numbers.items():
            form = form.replace(f" {name}:\n".encode(), f" {name}: {number}\n".encode())
        return form
    if suffix == ".csv":
        rows = list(csv.DictReader(io.StringIO(form.decode("utf-8-sig"))))
        rows = [row | {name: numbers[name] for name in row["give"].split(", ")} for row in rows]
        return csv_bytes([rows[0], *(row.values() for row in rows)])
    book = openpyxl.load_workbook(io.BytesIO(form))
    header, *rows = book.active.rows
    for cell in (cell for row in rows for cell in row if cell.fill.fill_type):
        cell.value = numbers[header[cell.column - 1].value]
    return workbook_bytes(book)


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".yaml"])
def test_a_filled_in_questionnaire_goes_straight_into_fit(sdlc, suffix):
    form = answers_form(sdlc, suffix, ["Design"])
    result = fit(upload(filled(form, suffix), f"Kim{suffix}"))
    assert list(result.questions) == [question for question in sdlc.questions if question.startswith("design.")]
    assert list(result.experts) == ["Kim"]
    assert result.questions[DENSITY].mean == pytest.approx(0.3, rel=1e-4)
    with pytest.raises(InputError, match="There are no answers"):
        fit(upload(form, f"blank{suffix}"))


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".yaml"])
def test_a_questionnaire_of_format_1_is_still_read(suffix):
    result = fit(STORED / f"answers-form{suffix}")
    assert {q: round(fit.mean, 4) for q, fit in result.questions.items()} == {
        **{f"design.vv.quality/{state}": 0.33 for state in ("High", "Medium", "Low")},
        **{f"design.defect_density/{state}": 0.3 for state in ("High", "Medium", "Low")},
    }


def test_experts_are_asked_everything_but_the_size_and_the_fault_size(sdlc):
    assert set(sdlc.questions) - {question.id for question in asked(sdlc)} == {"function_points", "fault_size"}


def test_every_question_has_words_of_its_own(sdlc):
    words = {question.id: wording(sdlc, question) for question in asked(sdlc)}
    assert len(set(words.values())) == len(words)
    assert words[DENSITY] == (
        'Design: Suppose that "Development / Quality" is High. What is "Defect density" (defects per function point)?'
    )
    assert "from 100 to 1,000" in words["complexity/Medium"]


def test_an_unknown_phase_is_refused_with_a_hint(sdlc):
    with pytest.raises(InputError, match='Did you mean "design"'):
        answers_form(sdlc, ".csv", ["desing"])
