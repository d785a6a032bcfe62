"""Files that people and their programs make every day are read, and what is no table is called so."""

import errno
import re
import tempfile
import threading
from datetime import timedelta

import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from bbn_sr import InputError, assess, check, fit, growth, orcas, query, template, update
from bbn_sr.core.limits import ROWS
from bbn_sr.files.reading.files import InputFile
from bbn_sr.files.reading.tabular import read_table
from bbn_sr.networks.loading import load_model
from bbn_sr.numerics.threads import one_thread
from bbn_sr.project.evidence.reader import load_project
from tests.files.tables import as_csv, as_workbook, rezipped
from tests.support import FAULTS

QUESTION = "design.defect_density/High"
ANSWERS = [["A", 0.2, 0.4, 0.7], ["B", 0.3, 0.5, 0.9], ["C", 0.1, 0.3, 0.6]]
LEVELS = [f"{QUESTION} {level}" for level in ("p05", "p50", "p95")]


def test_a_cell_may_hold_a_whole_log():
    file = as_csv([["summary", "created"], ["x,\n" * 400_000, "2026-03-03"], ["y", "2026-03-09"]])
    assert growth(file, dates="created", start="2026-03-01").failures == 2


def test_a_column_format_with_words_is_an_unread_column():
    result = growth(FAULTS / "tracker-format-column.csv", dates="Created", start="2026-03-02")
    assert result.failures == 8
    assert any('"format" are not read' in warning for warning in result.warnings)
    assert orcas(as_csv("Format: PDF\nclass,Format\ntiming,PDF\ntiming,2"), effort=100).classes["timing"].defects == 2
    with pytest.raises(InputError, match="upgrade"):
        orcas(as_csv("class,format\ntiming,2"), effort=100)


def test_a_state_may_be_written_with_a_decimal_point(tmp_path):
    model, output = FAULTS / "cases-floats.yaml", tmp_path / "t.yaml"
    update(FAULTS / "cases-floats.csv", cases=True, model=model, prior_weight=2, output=output)
    assert load_model(model, output).network.nodes["A"].table[1] == pytest.approx(0.5, abs=0.03)
    assert query(model, observe={"A": "1.0"}, engine="numpy").to_dict()["evidence"]["observations"] == {"A": "1"}
    with pytest.raises(InputError, match="not a state"):
        query(model, observe={"A": "1.000"}, engine="numpy")


def merged(book):
    book["S1"].merge_cells("B1:D1")


@pytest.mark.parametrize(
    "file",
    [
        FAULTS / "survey-preview.csv",
        FAULTS / "survey-three-headers.csv",
        as_workbook([["expert", *LEVELS], ["Your name", "5th", "50th", "95th"], *ANSWERS]),
        as_workbook([["Q1", "Q2_1", "Q2_2", "Q2_3"], ["Name", *LEVELS], *ANSWERS]),
        as_workbook([["expert", QUESTION], [None, "p05", "p50", "p95"], *ANSWERS], change=merged),
        as_csv([["", QUESTION, "", ""], ["expert", "5%", "50%", "95%"], *ANSWERS]),
        as_csv([["expert", *(f"{QUESTION} [{level}%]" for level in (5, 50, 95))], *ANSWERS]),
        as_csv([["expert", *(f"{QUESTION} - {level}th percentile" for level in (5, 50, 95))], *ANSWERS]),
    ],
)
def test_a_surveys_export_gives_the_pool_of_its_experts(file):
    result = fit(file)
    assert list(result.experts) == ["A", "B", "C"]
    assert result.questions[QUESTION].pool_mean == pytest.approx(0.447, abs=5e-4)
    assert check(file).kind == "answers"


def test_a_preview_is_named():
    assert any(
        "row 4 is not read" in text and "preview" in text for text in fit(FAULTS / "survey-preview.csv").warnings
    )


def test_an_experts_numbers_with_units_are_no_heading():
    with pytest.raises(InputError, match="not a number"):
        fit(as_csv([["Status", "expert", *LEVELS], ["IP Address", "A", "0.2 per FP", "0.4 per FP", "0.7 per FP"]]))


def test_every_table_has_the_same_blanks():
    result = check(FAULTS / "portfolio-question-mark.csv")
    assert result.summary.startswith("Projects: 5.")
    assert any('"P2" is left out' in warning for warning in result.warnings)
    file = as_csv("item,value\nfunction_points,50\ntest.defects_found,?\ndesign.vv.quality,*")
    assert load_project(file).project.evidence.values == {"function_points": 50}


def test_cell_references_may_be_in_lower_case():
    def lower(name, data):
        return name, re.sub(rb' r="[A-Z]+\d+"', lambda found: found[0].lower(), data)

    file = rezipped(as_workbook([["time", "failures"], [1, 9], [2, 4]]).data, lower)
    assert growth(file).failures == 13


def test_durations_are_hours():
    hours = [2.5, 7, 20, 36.5, 90]
    result = growth(as_workbook([["failure_time"], *([timedelta(hours=value)] for value in hours)]))
    assert result.data_used.times == pytest.approx(hours)
    assert any("read as hours" in warning for warning in result.warnings)
    with pytest.raises(InputError, match="among durations"):
        growth(as_workbook([["failure_time"], [timedelta(hours=2)], [7]]))
    settings = [["setting", "value"], ["effort", timedelta(hours=500)], ["unit", "hour"]]
    assert orcas(as_workbook([["class"], ["timing"]], settings)).all_modes == pytest.approx(1 / 500)


@pytest.mark.parametrize(
    "name",
    [r"data\rev-b.yaml", r"'.\data\rev-b.yaml'", r'"data\rev-b.yaml"', "~/data/rev-b.yaml", r"~\data\rev-b.yaml"],
)
def test_a_file_is_found_however_its_name_is_written(name, tmp_path, write, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("USERPROFILE", str(tmp_path))
    (tmp_path / "data").mkdir()
    write("data/rev-b.yaml", "name: found\nextends: sdlc")
    evidence = write("e.yaml", f"model: {name}\nobservations: {{function_points: 50}}")
    assert load_project(evidence).project.network.name == "found"


def test_an_upload_cannot_name_the_home_folder(tmp_path, write, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    write("m.yaml", "extends: sdlc")
    with pytest.raises(InputError, match="There is no file"):
        load_project(InputFile("e.yaml", b"model: ~/m.yaml\nobservations: {function_points: 50}"))


def test_a_windows_path_in_double_quotes_gets_advice():
    with pytest.raises(InputError, match="Use single quotes, or write /"):
        check(InputFile("e.yaml", rb'model: "C:\Users\x"'))


def test_a_network_may_only_include_others():
    assert check(FAULTS / "only-includes.yaml").kind == "network"


def test_a_network_may_await_its_tables(write):
    path = write("n.yaml", "nodes:\n  a: {states: [x, y]}\n  b: {states: [x, y], given: [a]}")
    result = check(path)
    assert "Its structure is sound. Questions still open: 6." in result.summary
    assert "bbn-sr template answers" in result.summary
    with pytest.raises(InputError, match="no entry for a/x"):
        query(path)


@pytest.mark.slow
def test_the_limit_counts_rows_of_data():
    assert len(read_table(as_csv("A title\nclass\n" + "x\n" * ROWS), ["class"]).rows) == ROWS
    with pytest.raises(InputError, match="over the limit of 300,000 rows"):
        read_table(as_csv("class\n" + "x\n" * (ROWS + 1)), ["class"])


@pytest.mark.parametrize(
    ("name", "data", "what"),
    [
        ("e.png", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\x81", "a PNG image"),
        ("e.pdf", b"%PDF-1.4\n1 0 obj", "a PDF document"),
        ("e.yaml", b"\xff\xd8\xff\xe0\0\x10JFIF", "a JPEG image"),
        ("e.csv", b"\x7fELF\x02\x01\x01\0\x81\x8d\x90" + bytes(range(1, 255)), "not a text file"),
    ],
)
@pytest.mark.parametrize("command", [assess, check, fit, growth, orcas])
def test_what_is_no_table_is_called_so(command, name, data, what):
    with pytest.raises(InputError, match=f"{what}.*no table or YAML file"):
        command(InputFile(name, data))


@pytest.mark.parametrize("kind", ["evidence", "answers", "orcas", "portfolio", "feedback"])
def test_a_full_disk_is_an_input_error(kind, tmp_path, monkeypatch):
    def full(*args, **kwargs):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(tempfile, "_mkstemp_inner", full)
    with pytest.raises(InputError, match="cannot be written: No space left"):
        if kind == "feedback":
            fit(as_csv([["expert", *LEVELS], *ANSWERS]), feedback=tmp_path / "letters")
        else:
            template(kind, tmp_path / "form.xlsx")
    assert not [path for path in tmp_path.rglob("*") if path.is_file()]


def test_threads_that_overlap_leave_blas_as_it_was():
    def blas():
        return [pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"]

    entered, may_leave = threading.Event(), threading.Event()

    def second():
        with one_thread():
            entered.set()
            may_leave.wait(10)

    with threadpool_limits(2, "blas"):
        before, thread = blas(), threading.Thread(target=second)
        with one_thread():
            thread.start()
            entered.wait(10)
            assert 1 in blas()
        may_leave.set()
        thread.join()
        assert blas() == before
