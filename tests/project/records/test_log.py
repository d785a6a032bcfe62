"""Reading a log by its map, and the keys for size and known defects."""

import csv
import io

import openpyxl
import pytest

import bbn_sr
from bbn_sr.core.errors import InputError
from bbn_sr.project.evidence.reader import load_project
from tests.project.records.example import COUNTED, LOG, PHASES, with_log

ROWS = list(csv.reader(io.StringIO(LOG)))
SIZED = {"observations": {"function_points": 5}}


def warnings(evidence):
    return " ".join(text for file in load_project(evidence).files for text in file.ledger.warnings())


def refusal(evidence, **how):
    with pytest.raises(InputError) as error:
        load_project(evidence, **how)
    (problem,) = error.value.problems
    return problem


@pytest.mark.parametrize("silence", [None, "", "n/a"])
def test_a_phase_that_is_not_listed_is_unknown_and_one_with_no_row_is_0(log, silence):
    node = "installation.defects_found"
    assert node not in load_project(with_log(log, phases=PHASES | {"installation": silence})).project.counts
    assert load_project(with_log(log, phases=PHASES | {"installation": []})).project.counts[node] == 0


@pytest.mark.parametrize(
    ("changes", "item", "message"),
    [
        ({"found_in": "Phase Fund"}, "anomalies.found_in", 'Did you mean "Phase Found"'),
        ({"leave_out": {"Status": ["x"]}}, "anomalies.leave_out", 'has no column "Status"'),
        (
            {"phases": PHASES | {"test": None, "design": None}},
            "anomalies.phases",
            '"FAT" (2 rows, at 7 and 8) and "HLD" (1 row',
        ),
        ({"phases": PHASES | {"test": ["FAT", "hld"]}}, "anomalies.phases", "under both design and test"),
        ({"phases": PHASES | {"coding": ["x"]}}, "anomalies.phases", "not a phase of the model"),
        ({"unfixd": {"Resolution": ["x"]}}, "anomalies.unfixd", 'Did you mean "unfixed"'),
        ({"sheet": "Log"}, "anomalies.sheet", "only a workbook has sheets"),
    ],
)
def test_a_faulty_map_names_its_key(log, changes, item, message):
    problem = refusal(with_log(log, **changes))
    assert problem.item == item and message in problem.message


@pytest.mark.parametrize(
    ("more", "item"),
    [
        ({"observations": {"function_points": 5, "test.defects_found": 2}}, "test.defects_found"),
        ({"unfixed_defects": 0}, "unfixed_defects"),
        ({"service": {"defects_found": 1}}, "service.defects_found"),
    ],
)
def test_a_count_given_twice_is_refused(log, more, item):
    assert refusal(with_log(log) | more).item == item


def test_the_published_model_takes_no_log(log):
    assert "takes no counts of defects found" in refusal(with_log(log), model="sdlc-published").message


def test_unfiltered_words_repeated_ids_and_defects_found_too_early_are_named(write):
    log = write("log.csv", LOG + "7,Again,HLD,FAT,Won\u2019t Fix\n")
    text = warnings(with_log(log, phases=PHASES | {"service": ["Field", "Helpdesk"]}, leave_out=None, unfixed=None))
    assert "leave_out: {Resolution: [Duplicate, Rejected]}" in text
    assert "unfixed: {Resolution: [Deferred, " in text
    assert '"ID" that stand in several rows: 7.' in text
    assert "row 11 is found in an earlier phase" in text


def test_a_misspelt_word_for_unfixed_is_named(log):
    assert 'Did you mean "Deferred"' in warnings(with_log(log, unfixed={"Resolution": "Defered"}))


def test_a_log_may_be_a_sheet_of_the_evidence(tmp_path):
    book = openpyxl.Workbook()
    items = {"function_points": 5, "anomalies.file": "plant.xlsx", "anomalies.found_in": "phase found"}
    items |= {f"anomalies.phases.{phase}": ", ".join(words) for phase, words in PHASES.items()}
    for row in [("item", "value"), *items.items(), ("anomalies.leave_out.Resolution", "Duplicate; Rejected")]:
        book.active.append(row)
    sheet = book.create_sheet("Log")
    for row in [["Export"], *ROWS]:
        sheet.append(row)
    book.save(tmp_path / "plant.xlsx")
    assert load_project(tmp_path / "plant.xlsx").project.anomalies.counted == COUNTED
    assert "sheet is not read" not in warnings(tmp_path / "plant.xlsx")


def test_a_report_that_starts_like_a_comment_is_counted_and_one_above_the_header_is_refused(write):
    lines = [",".join(f'"{cell}"' for cell in row[1:]) for row in ROWS]
    log = write("log.csv", "\n".join([*lines, "# of retries is wrong,FAT,HLD,Fixed", lines[0]]))
    assert load_project(with_log(log)).project.anomalies.counted["test"] == 3
    assert (
        "above the header" in refusal(with_log(write("log.csv", "\n".join([lines[1], *lines[:1], *lines[2:]])))).message
    )


@pytest.mark.parametrize("ratio", ["[71, 154]", "71-154", "71 to 154", "154; 71", "71,154"])
def test_a_range_may_be_typed_in_any_usual_way(write, ratio):
    table = write("plant.csv", f'item,value\nsize.count,"9,939"\nsize.per_function_point,"{ratio}"\n')
    assert load_project(table).project.evidence.values["function_points"].bounds == (9939 / 154, 9939 / 71)


def test_a_language_takes_its_whole_published_range():
    size = load_project({"size": {"count": 3330, "unit": "c"}}).project.size
    assert size.per_function_point == (39, 333) and "QSM" in size.source


@pytest.mark.parametrize(
    ("evidence", "item", "message"),
    [
        ({"observations": {"lines_of_code": 900}}, "lines_of_code", "size: {count: 900"),
        ({"SLOC": 900}, "sloc", "size.per_function_point"),
        ({"size": {"count": 9, "unit": "blocks"}}, "size.per_function_point", 'no range for the unit "blocks"'),
        ({"size": {"count": 9, "per_function_point": 50}}, "size.per_function_point", "the least and the most"),
        ({"size": {"count": "9.939", "unit": "C"}}, "size.count", "ambiguous"),
        ({"size": {"count": 1e9, "unit": "C"}}, "size.count", "over the limit"),
        (SIZED | {"size": {"count": 9, "unit": "C"}}, "size.count", "given twice"),
        (SIZED | {"service": {"demands": 80}}, "service.failures", "write 0 if no demand failed"),
        (SIZED | {"service": {"demands": 1, "failures": 2}}, "service.failures", "more than"),
        (SIZED | {"unfixed_defects": 1.5}, "unfixed_defects", "not a count"),
    ],
)
def test_a_faulty_size_or_count_says_what_to_write(evidence, item, message):
    problem = refusal(evidence)
    assert problem.item == item and message in problem.message


def test_deferred_rows_that_are_left_out_are_said_to_be_unfixed(write):
    write("log.csv", "Phase,Resolution\nFAT,Fixed\nFAT,Deferred\n")
    log = "{file: log.csv, found_in: Phase, phases: {test: [FAT]}, leave_out: {Resolution: [Deferred]}}"
    result = bbn_sr.check(write("p.yaml", f"observations: {{function_points: 8}}\nanomalies: {log}"))
    assert "from leave_out to unfixed: {Resolution: [Deferred]}" in " ".join(result.warnings)
