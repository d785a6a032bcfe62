"""What a table holds and its reader does not use is named, by every command; what people ordinarily save is read."""

import datetime
import json

import pytest
from openpyxl.comments import Comment

import bbn_sr
from bbn_sr import InputError, check
from bbn_sr.elicitation.fault_size.reader import read_experience
from bbn_sr.files.reading.files import read_input
from bbn_sr.files.reading.xlsx import workbook_lines
from bbn_sr.project.evidence.reader import load_project
from tests.files.tables import as_csv, as_workbook, rezipped
from tests.support import FAULTS, ROOT

DENSITY = "design.defect_density/High"
SYSTEMS = "system,demands,failures\n"
EVIDENCE = [["item", "value"], ["function_points", 50]]
PERCENTILES = ["question", "p05", "p50", "p95"]
ANSWERS = [["expert", *PERCENTILES], *([f"E{n}", DENSITY, 0.1 * n, 0.7 + 0.1 * n, 2] for n in range(1, 6))]
REFERENCE = [["source", "item", "value"], ["a", "observations.function_points", 50], ["a", "reports.design", 9]]
QUICK = {"draws": 5000, "engine": "numpy"}


def warned(result, *words):
    return any(all(word in text for word in words) for text in result.to_dict()["warnings"])


COMMANDS = {
    "assess": (EVIDENCE, lambda file, _: bbn_sr.assess(file, **QUICK)),
    "assess many": (EVIDENCE, lambda file, _: bbn_sr.assess_many([file], **QUICK)),
    "advise": (EVIDENCE, lambda file, _: bbn_sr.advise(file, **QUICK)),
    "export": (EVIDENCE, lambda file, _: bbn_sr.export(file, **QUICK)),
    "query": (EVIDENCE, lambda file, _: bbn_sr.query("sdlc", evidence=file, **QUICK)),
    "convert": (EVIDENCE, lambda file, folder: bbn_sr.convert("sdlc", folder / "m.dot", evidence=file)),
    "fit": (ANSWERS, lambda file, _: bbn_sr.fit(file, family="conjugate")),
    "sensitivity": (ANSWERS, lambda file, _: bbn_sr.sensitivity(file, "typical", family="conjugate", **QUICK)),
    "weights": (
        [["expert", "weight"], *([f"E{n}", n] for n in range(1, 6))],
        lambda file, _: bbn_sr.fit(as_csv(ANSWERS), weights=file, family="conjugate"),
    ),
    "score": (
        [["expert", *PERCENTILES, "true_value"], *([e, q, 1, 2, 4, 3] for e in "AB" for q in "qr")],
        lambda file, _: bbn_sr.score(file),
    ),
    "update": (REFERENCE, lambda file, _: bbn_sr.update(file)),
    "fault-size": ([SYSTEMS.strip().split(","), ["A", 900, 1]], lambda file, _: bbn_sr.fault_size(file, **QUICK)),
    "orcas": ([["class", "count"], ["checking", 2]], lambda file, _: bbn_sr.orcas(file, effort=900, draws=1000)),
    "growth": ([["time", "failures"], *enumerate([9, 6, 4, 2, 1, 1], 1)], lambda file, _: bbn_sr.growth(file)),
}


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_names_a_sheet_that_it_did_not_read(command, tmp_path):
    rows, run = COMMANDS[command]
    result = run(as_workbook(rows, [["Unit 2"], [3000, 9]]), tmp_path)
    assert sum('sheet "S2": the sheet is not read' in text for text in result.to_dict()["warnings"]) == 1


def test_the_report_names_it_too(tmp_path):
    bbn_sr.write_report(bbn_sr.fit(FAULTS / "answers-odd-sheet.xlsx", family="conjugate"), tmp_path / "r.html")
    assert "the sheet is not read" in (tmp_path / "r.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("answers-odd-sheet.xlsx", ('sheet "B"', '"p05", "p50" or "p95"')),
        ("experience-odd-sheet.xlsx", ('sheet "Unit 2"', 'no column "system"')),
        ("xlsx-merged-across.xlsx", ("row 3", '"Low" in B3 is merged across the column "value"')),
        ("xlsx-hidden-rows.xlsx", ("rows 3 and 4 are hidden",)),
    ],
)
def test_what_a_workbook_shows_otherwise_than_it_is_read_is_named(name, words):
    assert warned(check(FAULTS / name), *words)


def test_hidden_columns_comments_and_unnamed_columns_are_named():
    def change(book):
        book["S1"].column_dimensions["B"].hidden = True
        book["S1"]["A2"].comment = Comment("Counted twice?", "A")
        book["S1"]["E2"] = 12

    result = check(as_workbook(EVIDENCE, change=change))
    assert warned(result, '"value" is hidden') and warned(result, "comments") and warned(result, "column E", '"12"')


def test_unread_keys_of_yaml_are_named():
    result = check(as_csv("unit: 2\nsystems:\n- {system: A, demands: 9, failures: 0, trips: 4}", "e.yaml"))
    assert warned(result, '"trips"', "numbers") and warned(result, '"unit"')


@pytest.mark.parametrize("name", ["evidence-form.xlsx", "evidence-form.csv", "answers-form.xlsx", "answers-form.csv"])
def test_our_own_forms_have_nothing_unread(name):
    assert check(ROOT / "tests" / "stored" / "format-1" / name).provenance.unread == ()


@pytest.mark.parametrize(
    ("rows", "totals"),
    [
        ("A,52000,1\nB,8000,0\nUnit 1 Total,60000,1\nC,131000,4\nD,1000,0\nUnit 2 Total,132000,4", [4, 7]),
        ("A,52000,1\nB,8000,0\nUnit 1,60000,1\nC,131000,4\nD,1000,0\nUnit 2,132000,4\nSite,192000,5", [4, 7, 8]),
        ("A,52000,1\nB,8000,0\nC,131000,4\n합계,191000,5", [5]),
        ("Fleet total,192000,5\nA,52000,1\nB,8000,0\nC,131000,4\nD,1000,0", [2]),
        ('A,"52,000",1\nB,"8,000",0\nC,"131,000",4\nKori,"191,000",5', [5]),
        ("A,52000,1\nB,8000,0\nTotal,70000,1", [4]),
    ],
)
def test_totals_are_refused_wherever_they_stand_and_whatever_they_are_called(rows, totals):
    with pytest.raises(InputError, match="looks like a total") as caught:
        read_experience(as_csv(SYSTEMS + rows))
    assert [problem.place for problem in caught.value.problems] == [f"data.csv, row {row}" for row in totals]


def test_a_sum_that_may_be_chance_is_counted_with_a_warning_that_a_note_ends():
    rows = "system,demands,failures,note\nA,1000,0\nB,2000,1\nC,3000,1"
    assert warned(result := check(as_csv(rows)), "row 4", "may be a total") and "Systems: 3" in result.summary
    assert check(as_csv(rows + ",Not a total")).warnings == ()


@pytest.mark.parametrize(
    ("text", "cell"),
    [
        ("item,value,note\nfunction_points,50,\ndesign.vv.hazard_analysis,,Low", '"Low" under note'),
        ("item,value,title\nfunction_points,50,\ndesign.defects_found,,12", '"12" under title'),
        (
            "source,item,value,note\na,observations.function_points,50,\na,observations.design.vv.quality,,H\na,reports.design,3,",
            '"H"',
        ),
        ("expert,question,estimate,round\nA,complexity/Low,,0.5\nB,complexity/Low,0.2,", '"0.5" under round'),
    ],
)
def test_a_value_one_cell_to_the_right_is_named(text, cell):
    assert warned(check(as_csv(text)), "is blank", cell)


def test_an_inline_string_is_read_once_and_escapes_are_decoded():
    assert load_project(FAULTS / "xlsx-inline-and-value.xlsx").project.evidence.values["function_points"] == 50
    assert load_project(FAULTS / "xlsx-escapes.xlsx").project.name == "Trip logic\nB 한"
    file = rezipped(as_workbook([["@@"]]).data, lambda n, d: (n, d.replace(b"@@", b"_xD83D__xDE00__x005F_x0041_")))
    assert workbook_lines(file)["S1"] == [(1, ["\U0001f600_x0041_"])]


@pytest.mark.parametrize("name", ["xlsx-text-formula.xlsx", "xlsx-placeholder-result.xlsx"])
def test_a_formula_without_a_result_is_refused_with_advice_to_recalculate(name):
    with pytest.raises(InputError, match=r"no stored result.*recalculate it \(Ctrl\+Shift\+F9"):
        load_project(FAULTS / name)


def test_a_formula_whose_result_is_empty_text_is_not_observed():
    data = (FAULTS / "xlsx-text-formula.xlsx").read_bytes()
    file = rezipped(data, lambda name, part: (name, part.replace(b"</f>", b"</f><v></v>")))
    assert list(load_project(file).project.evidence.values) == ["function_points"]


def test_a_date_style_among_alternatives_is_one_style():
    path = FAULTS / "xlsx-alternate-style.xlsx"
    assert workbook_lines(read_input(path))["S"][1] == (2, [datetime.datetime(2025, 12, 10)])

    def with_a_later_style(name, part):
        return name, part.replace(b"</cellXfs>", b'<xf numFmtId="0"/></cellXfs>').replace(b'"A2" s="1"', b'"A2" s="2"')

    assert workbook_lines(rezipped(path.read_bytes(), with_a_later_style))["S"][1] == (2, [46001])


@pytest.mark.parametrize(
    "change",
    [
        lambda name, part: (name.replace("sharedStrings", "SharedStrings"), part),
        lambda name, part: (name.replace("/", "\\"), part),
        lambda name, part: (name, part.replace(b"/xl/worksheets/", b"Worksheets\\")),
    ],
)
def test_parts_are_found_in_any_case_and_with_either_slash(change):
    file = as_workbook(EVIDENCE)
    assert workbook_lines(rezipped(file.data, change)) == {"S1": list(enumerate(EVIDENCE, 1))}


def test_p5_is_p05():
    rows = [["expert", "question", "p5", "p50", "p95", "support"], ["A", "q", 1, 2, 3, "positive"]]
    listed = as_csv(json.dumps({"answers": [dict(zip(*rows, strict=True))]}), "a.yaml")
    for file in (as_csv(rows), as_workbook(rows), listed):
        assert bbn_sr.fit(file, family="normal").questions["q"].mean == pytest.approx(2, rel=0.01)


def test_no_header_says_which_column_is_missing():
    for run, header, lacks in (
        (bbn_sr.fit, "expert;question;low;p50;p95", "p05"),
        (bbn_sr.fault_size, "name,demands,failures", "system"),
        (bbn_sr.assess, "item,rating", "value"),
        (check, "name,demands,failures", "system"),
    ):
        with pytest.raises(InputError, match=f'but no column "{lacks}"'):
            run(as_csv(header))


def test_counts_take_separators_of_thousands():
    systems = read_experience(as_csv(SYSTEMS + 'A,"52,000",1\nB,"8,000",0')).systems
    assert [system.demands for system in systems] == [52_000, 8000]
    tests = load_project(as_csv([*EVIDENCE, ["tests.demands", "10,000"], ["tests.failures", 0]])).project.tests
    assert tests.demands == 10_000
    with pytest.raises(InputError, match="ambiguous"):
        read_experience(as_csv("system;demands;failures\nA;52,000;1"))


@pytest.mark.parametrize("text", ["40-70", "40 \u2013 70", "40 to 70", "40~70"])
def test_a_range_is_shown_as_a_uniform_distribution(text):
    advice = "{uniform: {low: 40, high: 70}}"
    for run in (
        lambda value: load_project(as_csv([EVIDENCE[0], ["function_points", value]])),
        lambda value: bbn_sr.query("sdlc", observe=[f"function_points={value}"], **QUICK),
    ):
        with pytest.raises(InputError) as caught:
            run(text)
        assert advice in str(caught.value)
    assert check(as_csv([EVIDENCE[0], ["function_points", advice]])).kind == "evidence"
    with pytest.raises(InputError, match="not a") as caught:  # a count that has parents takes no distribution
        load_project(as_csv([*EVIDENCE, ["design.defects_found", text]]))
    assert "uniform" not in str(caught.value)


def test_cells_beyond_the_header_are_blamed_on_unnamed_columns():
    with pytest.raises(InputError, match="Give each column a name") as caught:
        read_experience(as_csv("system,demands,failures,,\nA,900,1,1.3,2"))
    assert "decimal" not in str(caught.value)


@pytest.mark.parametrize(
    ("first", "second", "alike"),
    [
        ("C", "C-round2", True),
        ("Kim_v1", "Kim final (2)", True),
        ("Kim", "Kim after the meeting", True),
        ("김_1차", "김_2차", True),
        ("expert-1", "expert-2", False),
        ("E1", "E10", False),
    ],
)
def test_files_that_may_be_one_experts_are_named(first, second, alike):
    files = [as_workbook([PERCENTILES, [DENSITY, 0.3, 0.6, 1]], name=f"{name}.xlsx") for name in (first, second)]
    assert warned(bbn_sr.fit(files, family="conjugate"), "may be one person", first, second) == alike


def test_names_that_differ_in_punctuation_may_be_one_experts():
    assert warned(check(as_csv([*ANSWERS, ["E1.", DENSITY, 1, 2, 3]])), '"E1" and "E1."', "may be one person")
    assert check(as_csv(ANSWERS)).warnings == ()


@pytest.mark.parametrize("mark", ['"', "''", "〃", "\u201d", '-"-', "ditto", "상동"])
def test_a_ditto_mark_is_refused(mark):
    for rows in ([*ANSWERS, [mark, DENSITY, 1, 2, 3]], [*REFERENCE, [mark, "reports.test", 2]]):
        with pytest.raises(InputError, match="ditto mark"):
            check(as_csv(rows))


def test_notes_are_read_from_yaml_and_from_a_column_of_comments():
    notes = {"function_points": "Counted twice.\nSee the plan."}
    assert load_project({"observations": {"function_points": 50}, "notes": notes}).project.notes == notes
    assert (
        load_project(as_csv([["item", "value", "comment"], ["Function points", 50, *notes.values()]])).project.notes
        == notes
    )


def test_the_word_total_in_a_question_or_a_sentence_makes_no_total():
    answers = [["expert", *PERCENTILES, "support"], *([name, "total cost", 1, 2, 3, "real"] for name in "ABC")]
    assert check(as_csv(answers)).warnings == ()
    assert check(as_csv("time,failures,note\n1,5\n2,2\n3,1\n4,3,all fixed\n5,1,total loss of power")).warnings == ()


def test_a_column_may_be_repeated_unless_it_is_read():
    file = as_csv("item,value,note,tag,note,tag\nfunction_points,50,One,,Two,x")
    assert load_project(file).project.notes == {"function_points": "One\nTwo"}
    assert warned(check(file), '"tag" is not read')
    for text in (
        "item,value,value\nfunction_points,50,60",
        "expert,question,estimate,round,round\nA,complexity/Low,0.5,1,2",
    ):
        with pytest.raises(InputError, match="there twice"):
            check(as_csv(text))


@pytest.mark.parametrize("label", ["Average", "mean:", "AVG.", "Median"])
@pytest.mark.parametrize(
    ("command", "text"),
    [
        ("calibrate", "project,function_points,test.defects_found\nA,10,3\nB,30,9\n{},20,6\n"),
        ("fault-size", "system,demands,failures\nA,100,0\nB,300,2\n{},200,1\n"),
        ("growth", "week,time,failures\nA,1,9\nB,2,5\nC,3,4\n{},4,6\n"),
    ],
)
def test_a_row_of_averages_is_not_taken_for_data(cli, write, command, text, label):
    run = cli(command, write("table.csv", text.format(label)))
    assert run.status == 2 and "looks like an average" in run.err
