import io
import subprocess

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bbn_sr import assess, template
from bbn_sr.core.errors import InputError
from bbn_sr.files.reading.files import InputFile
from bbn_sr.files.reading.tabular import read_table
from bbn_sr.files.reading.yaml_io import parse_yaml
from bbn_sr.networks.loading import load_model
from bbn_sr.numerics.distributions import Uniform
from bbn_sr.project.evidence.form import evidence_form
from bbn_sr.project.evidence.reader import load_project
from tests.support import ROOT, program

SUFFIXES = [".yaml", ".csv", ".xlsx"]
OBSERVATIONS = {
    "function_points": Uniform(40, 70),
    "requirements.development.hazard_analysis": "High",
    "design.vv.hazard_analysis": {"Medium": 0.7, "Low": 0.3},
    "test.vv.quality": "Low",
    "design.defects_found": 0,
    "design.defects_introduced": 4,  # which a blank form does not ask for
}
VALUES = {"project": "=Trip: logic #2", **OBSERVATIONS, "tests.demands": 10_000, "tests.failures": 0}
ODD_STATES = """
nodes:
  age: {states: ["<5", "5-10", "a, b", "=1+1"], table: [0.25, 0.25, 0.25, 0.25]}
  "on": {states: ["yes", "null"], table: [0.5, 0.5]}
"""


@pytest.fixture(scope="module")
def sdlc():
    return load_model("sdlc").network


def check_project(project):
    assert project.name == "=Trip: logic #2"
    assert project.evidence.values == OBSERVATIONS
    assert (project.tests.demands, project.tests.failures) == (10_000, 0)


def value_cells(sheet):
    column = [cell.value for cell in sheet[1]].index("value")
    return {row[0].value: row[column] for row in sheet.iter_rows(min_row=2) if row[0].value}


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_filled_form_reads_back_as_it_was_filled(sdlc, suffix):
    check_project(load_project(InputFile(f"form{suffix}", evidence_form(sdlc, suffix, VALUES))).project)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_form_of_format_1_is_still_read(suffix):
    check_project(load_project(ROOT / "tests/stored/format-1" / f"evidence-form{suffix}").project)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_blank_form_observes_nothing_and_lacks_only_the_size(sdlc, suffix):
    form = InputFile(f"form{suffix}", evidence_form(sdlc, suffix))
    project = load_project(form, complete=False).project
    assert (project.evidence.values, project.tests) == ({}, None)
    with pytest.raises(InputError) as caught:
        load_project(form)
    assert [problem.item for problem in caught.value.problems] == ["function_points"]


@pytest.mark.parametrize(("model", "counts"), [("sdlc", 5), ("sdlc-published", 0)])
def test_a_form_asks_for_every_attribute_and_for_counts_only_where_the_model_takes_them(model, counts):
    form = InputFile("form.csv", evidence_form(load_model(model).network, ".csv"))
    items = [row.text("item") for row in read_table(form, ("item", "value")).rows]
    assert sum(item.endswith("defects_found") for item in items if item != "service.defects_found") == counts
    nodes = [item for item in items if not item.startswith(("builds_on.", "anomalies."))]
    assert sum(item.count(".") == 2 and not item.endswith(".quality") for item in nodes) == 125


def test_each_rating_in_the_workbook_has_a_drop_down_and_its_meanings(sdlc):
    sheet = openpyxl.load_workbook(io.BytesIO(evidence_form(sdlc, ".xlsx")))["Evidence"]
    cells = value_cells(sheet)
    for node in sdlc.with_role("rating"):
        [rule] = [rule for rule in sheet.data_validations.dataValidation if cells[node.id].coordinate in rule]
        assert rule.formula1 == '"High,Medium,Low"'
        assert all(meaning in rule.prompt for meaning in node.meanings.values())
    assert {"Design", "Design / V&V", "Hazard analysis"} <= {cell.value for cell in sheet["B"]}


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("age", ["5-10", "a, b", "=1+1"])
def test_states_with_odd_names_come_back_the_same(write, suffix, age):
    model, values = write("odd.yaml", ODD_STATES), {"age": age, "on": "null"}
    form = InputFile(f"form{suffix}", evidence_form(load_model(model).network, suffix, values))
    assert load_project(form, model).project.evidence.values == values


def test_choices_that_a_list_in_a_formula_would_spoil_come_from_cells(write):
    network = load_model(write("odd.yaml", ODD_STATES)).network
    book = openpyxl.load_workbook(io.BytesIO(evidence_form(network, ".xlsx")))
    assert book["Evidence"].data_validations.dataValidation[0].formula1 == "Lists!$A$1:$A$4"
    assert [cell.value for cell in book["Lists"]["A"]] == ["<5", "5-10", "a, b", "=1+1"]


@given(st.text(st.characters(exclude_categories=["Cs"]), min_size=1))
def test_any_name_of_a_project_survives_yaml(sdlc, name):
    assert parse_yaml(evidence_form(sdlc, ".yaml", {"project": name}).decode(), "form")["project"] == name


@pytest.mark.slow
def test_a_form_saved_by_libreoffice_gives_the_same_result_as_the_same_evidence_in_yaml(tmp_path):
    soffice = program("soffice", "libreoffice")
    observations = dict(load_project("idips-rps").project.evidence.values) | {
        "design.vv.hazard_analysis": "{Medium: 0.7, Low: 0.3}",
        "requirements.defects_found": 12,
    }
    lines = "".join(f"  {item}: {value}\n" for item, value in observations.items())
    same = tmp_path / "same.yaml"
    same.write_text(f"project: Plant\nobservations:\n{lines}tests: {{demands: 10000, failures: 0}}\n")

    template("evidence", output=tmp_path / "form.xlsx")
    book = openpyxl.load_workbook(tmp_path / "form.xlsx")
    cells = value_cells(book["Evidence"])
    # The demands are a formula, which has no value until LibreOffice has calculated and saved it.
    for item, value in (observations | {"project": "Plant", "tests.demands": "=100*100", "tests.failures": 0}).items():
        cells[item].value = value
    book.save(tmp_path / "form.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = [soffice, profile, "--headless", "--convert-to", "xlsx", "--outdir", "saved", "form.xlsx"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, timeout=180)

    saved = tmp_path / "saved" / "form.xlsx"
    results = [assess(path, engine="numpy", draws=5_000, goal=1e-4).to_dict() for path in (saved, same)]
    for result in results:
        del result["file"], result["provenance"]
    assert results[0] == results[1]
    assert results[0]["attributes"] == {"rated": 125, "total": 125}
    assert openpyxl.load_workbook(saved)["Evidence"].data_validations.count > 0
