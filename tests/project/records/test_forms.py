"""Records on forms: written back whole, and made from a log."""

import csv
import io

import openpyxl
import pytest

import bbn_sr
from bbn_sr.core.errors import InputError
from bbn_sr.files.reading.files import InputFile
from bbn_sr.project.evidence.form import evidence_form
from bbn_sr.project.evidence.reader import load_project
from bbn_sr.project.evidence.settings import setting_items
from tests.project.records.example import COUNTED, LOG, PHASES, anomalies, with_everything

FIELDS = ("size", "service", "unfixed_defects", "assessors", "disputed", "stated", "derived", "observations")


def facts(project):
    return [project.evidence.values, project.anomalies.counted, *(getattr(project, name) for name in FIELDS)]


@pytest.mark.parametrize("suffix", [".yaml", ".csv", ".xlsx"])
def test_a_form_gives_back_every_record_as_it_was_given(log, suffix):
    filters = {"Resolution": ["Duplicate", "Rejected", "", "Won't fix: old, obsolete"], "ID": ["77"]}
    evidence = with_everything(log) | {
        "anomalies": anomalies(log, phases=PHASES | {"installation": []}, leave_out=filters)
    }
    project = load_project(evidence).project
    form = evidence_form(project.network, suffix, project.observations | setting_items(project))
    (log.parent / f"plant{suffix}").write_bytes(form)
    assert facts(load_project(log.parent / f"plant{suffix}").project) == facts(project)
    assert "size.per_function_point" not in setting_items(project)
    assert list(project.observations) == ["design.vv.risk_analysis"]


def test_the_items_read_back_from_a_mapping_and_an_upload_finds_its_log(log):
    project = load_project(with_everything(log)).project
    items = setting_items(project)
    assert facts(load_project(items | {"observations": project.observations}).project) == facts(project)
    form = evidence_form(project.network, ".yaml", items | {"anomalies.file": "up.csv"})
    upload = InputFile("plant.yaml", form, None, (InputFile("up.csv", LOG.encode()),))
    assert load_project(upload).project.anomalies.counted == COUNTED


@pytest.mark.parametrize("suffix", [".yaml", ".csv", ".xlsx"])
def test_guesses_count_for_nothing(log, suffix):
    form = log.parent / f"plant{suffix}"
    survey = bbn_sr.template("evidence", form, from_=log).log
    assert (survey.found_in, survey.introduced_in, survey.rows) == ("Phase Found", "Phase Injected", 9)
    with pytest.raises(InputError, match="Guesses do not count") as error:
        load_project(form, complete=False)
    assert [problem.item for problem in error.value.problems] == ["anomalies.found_in"]


def test_a_workbook_offers_each_word_with_its_rows_and_a_list_of_phases(log):
    form = log.parent / "plant.xlsx"
    bbn_sr.template("evidence", form, from_=log)
    book = openpyxl.load_workbook(form)
    sheet = book["Evidence"]
    rows = {row[0].value: row for row in sheet.iter_rows()}
    _, _, value, hint, _ = rows["anomalies.rows.Phase Found = FAT"]
    assert hint.value.startswith("2 rows. Guess: test.")
    assert any(value.coordinate in rule.sqref for rule in sheet.data_validations.dataValidation)
    answers = {f"Phase Found = {word}": phase for phase, words in PHASES.items() for word in words}
    answers |= {"Phase Found = Helpdesk": "leave_out", "Resolution = Duplicate": "Leave out"}
    answers |= {"Resolution = Deferred": "unfixed", "Resolution = Fixed": "keep"}
    for word, answer in answers.items():
        rows[f"anomalies.rows.{word}".replace("Unit Test", "unit test")][2].value = answer
    book.save(form)
    project = load_project(form, complete=False).project
    assert (project.anomalies.counted, project.unfixed_defects) == (COUNTED, 1)


def test_yaml_guesses_are_confirmed_by_deleting_their_mark(log):
    form = log.parent / "plant.yaml"
    bbn_sr.template("evidence", form, from_=log)
    form.write_text(form.read_text("utf-8").replace(":  # Guess:", ":"), "utf-8")
    assert load_project(form, complete=False).project.anomalies.counted == COUNTED


def test_a_log_of_any_shape_is_surveyed(write):
    rows = [["Export of 1 May"], [], *csv.reader(io.StringIO(LOG))]
    text = "\r\n".join(";".join(row) for row in rows)
    survey = bbn_sr.template("evidence", (log := write("log.csv", text)).parent / "plant.csv", from_=log).log
    assert {column.name: column.words for column in survey.columns}["Resolution"]["Deferred"] == 2
