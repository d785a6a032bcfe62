import io
from contextlib import suppress

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bbn_sr.core.errors import InputError
from bbn_sr.files.reading.files import InputFile
from bbn_sr.numerics.distributions import Uniform
from bbn_sr.project.evidence.reader import load_project
from tests.life_cycle import idips_observations
from tests.support import REFERENCES, sweep

HAZARD = "design.vv.hazard_analysis"
CSV = f"item,value\nproject,Trip logic\nfunction_points,56.5\n{HAZARD},Medium\ntests.demands,10000\ntests.failures,0\n"


def read(content, name="plant.csv"):
    return load_project(InputFile(name, content.encode() if isinstance(content, str) else content)).project


def workbook(rows, title="Evidence"):
    book = openpyxl.Workbook()
    book.active.title = title
    for row in rows:
        book.active.append(row)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def test_the_example_holds_the_published_ratings():
    assert load_project(REFERENCES / "idips_rps.csv").project.evidence.values == idips_observations()


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.csv", CSV),
        *(("a.csv", CSV.encode(code)) for code in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        ("a.csv", CSV.replace(",", ";").replace("56.5", "56,5")),
        ("a.csv", "sep=;\n" + CSV.replace(",", ";")),
        ("a.txt", CSV.replace(",", "\t").replace("\n", "\r\n")),
        ("a.csv", CSV.replace("\n", "\r")),
        ("a.csv", "Plant 3, rev. B\n\n" + CSV.replace("\n", ",\n,,\n")),
        ("a.csv", CSV.upper().replace("TRIP LOGIC", "Trip logic").replace(",", " ,\u00a0")),
        ("a.csv", CSV.replace("Medium", "m").replace("10000", "1e4").replace("function_points", "Function points")),
        ("a.csv", CSV.replace("10000", '"10,000"')),
        ("a.csv", CSV + "test.vv.risk_analysis,n/a\ntest.vv.hazard_analysis,Unknown\ntest.defects_found,\nformat,1\n"),
        ("a.xlsx", workbook([["Plant 3"], [], *(line.split(",") for line in CSV.splitlines())])),
        (
            "a.yaml",
            "Project: Trip logic\nobservations:\n  function_points: 56.5\n  design.vv: {hazard_analysis: medium}\n"
            "  test:\n    vv:\ntests.demands: 1e4\ntests: {failures: 0}",
        ),
    ],
    ids=lambda value: "bytes" if isinstance(value, bytes) else repr(value[:25]),  # a workbook holds its time
)
def test_files_as_people_save_them_read_alike(name, content):
    project = read(content, name)
    assert project.evidence.values == {"function_points": 56.5, HAZARD: "Medium"}
    assert (project.name, project.tests.demands, project.tests.failures) == ("Trip logic", 10000, 0)


@pytest.mark.parametrize(
    ("name", "code"), [("Réacteur à eau", "cp1252"), ("Größe", "cp1252"), ("원자로 보호", "cp949")]
)
def test_legacy_code_pages_keep_the_project_name(name, code):
    assert read(CSV.replace("Trip logic", name).encode(code)).name == name


def test_text_pasted_together_from_different_places_is_read():
    assert (
        read("project:\u00a0Réacteur ".encode() + b"\xe0\nobservations:\n\xa0function_points: 5", "a.yaml").name
        == "Réacteur à"
    )


@pytest.mark.parametrize(
    "rows",
    [
        f'function_points,"{{uniform: {{low: 40, high: 70}}}}"\n{HAZARD},"{{Medium: 0.7, Low: 0.3}}"',
        f"function_points.uniform.low,40\nfunction_points.uniform.high,70\n{HAZARD},M: 70%; L: 30%",
    ],
)
def test_doubt_can_be_written_in_a_table(rows):
    values = read(f"item,value\n{rows}").evidence.values
    assert values == {"function_points": Uniform(40, 70), HAZARD: {"Medium": 0.7, "Low": 0.3}}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("Medium", "Meduim", 'row 4: "Meduim" is not a rating of .* Use High, Medium or Low.* Did you mean "Medium"'),
        ("Medium", "2", "tools disagree on their direction"),
        ("hazard_", "hazzard_", f'row 4: .* is not a node .* Did you mean "{HAZARD}"'),
        ("56.5", "", "function_points is missing"),
        ("56.5", "0", "above 0"),
        ("56.5", "100001", "limit of 100,000"),
        ("56.5", "56,5", 'row 3: "5" stands beyond the last column'),
        ("56.5", '"1,200"', '"1,200" is ambiguous'),
        ("56.5", "nan", '"nan" is not a number'),
        ("56.5", '"56', "row 3: A quotation mark"),
        ("10000", "10.5", '"10.5" is not a count'),
        ("10000", "10\u2074", "is not a number"),
        ("failures,0", "failures,", "tests.demands is given without tests.failures"),
        ("failures,0", "failures,10001", "more than the 10,000"),
        (
            "tests.failures,0",
            f"tests.failures,0\n{HAZARD.upper()},Low",
            "row 7: .* given twice; the first is at .*row 4",
        ),
        ("tests.failures,0", "tests.failures,0\n,Low", "has no item"),
        ("tests.failures,0", "tests.failures,0\ndesign.defects_found,-1", "is not a count"),
        ("item,value", "name,rating", "needs the columns item and value"),
    ],
)
def test_a_fault_is_named_with_its_place_and_remedy(old, new, message):
    with pytest.raises(InputError, match=message) as caught:
        read(CSV.replace(old, new))
    assert "plant.csv" in str(caught.value)


def test_all_the_faults_of_a_file_come_together():
    with pytest.raises(InputError) as caught:
        read(CSV.replace("Medium", "Good").replace("56.5", "big").replace("10000", "many"))
    assert sorted(problem.item for problem in caught.value.problems) == [HAZARD, "function_points", "tests.demands"]


@pytest.mark.parametrize(("rows", "message"), [(5_000, "and at least 1,90"), (300_001, "limit of 300,000 rows")])
def test_a_long_file_of_the_wrong_kind_is_not_read_to_its_end(rows, message):
    with pytest.raises(InputError, match=message):
        read("item,value\n" + "a,b\n" * rows)


def test_a_number_split_into_the_note_column_is_not_misread():
    with pytest.raises(InputError, match="may be one number"):
        read("item,value,note\nfunction_points,1,200\n")


@pytest.mark.parametrize(("cell", "message"), [("=B9", "no stored result"), ("#REF!", "shows the error #REF!")])
def test_a_workbook_cell_whose_value_is_lost_is_not_taken_for_a_blank(cell, message):
    with pytest.raises(InputError, match=f'sheet "Evidence", row 3: .*{message}'):
        read(workbook([["item", "value"], ["function_points", 5], [HAZARD, cell]]), "a.xlsx")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"observations:\n  function_points: 5\n  {HAZARD}: Low\n  design: {{vv: {{hazard_analysis: Low}}}}", "twice"),
        ("function_points: 5", "Node ids go under observations"),
        ("observations: {function_points: 5, design: High}", "is a group"),
        (f"observations: {{function_points: 5, {HAZARD}: {{Low: 0, High: 0}}}}", "are all 0"),
        ("observations: {function_points: {uniform: {low: -5, high: 70}}}", "reaches out of range"),
        ("observations:\n\tfunction_points: 5", "line 2: .* not tabs"),
    ],
)
def test_a_fault_in_yaml_is_named(text, message):
    with pytest.raises(InputError, match=message):
        read(text, "a.yaml")


def test_an_upload_cannot_name_a_path(write):
    with pytest.raises(InputError, match="There is no file"):
        read(f"model: {write('net.yaml', 'extends: sdlc')}", "a.yaml")


@settings(max_examples=sweep(300))
@given(
    st.sampled_from(["a.csv", "a.yaml", "a.xlsx"]),
    st.sampled_from([CSV.encode(), b"observations: {function_points: 5}\n", workbook([["item", "value"]])]),
    st.integers(0, 4000),
    st.integers(0, 5),
    st.binary(max_size=6) | st.text('",;:{}[]&*!%\n\t-.e19 ', max_size=8).map(str.encode),
)
def test_only_an_input_error_comes_out_of_a_damaged_file(name, content, position, cut, patch):
    position %= len(content)
    with suppress(InputError):
        assert "function_points" in read(content[:position] + patch + content[position + cut :], name).evidence.values
