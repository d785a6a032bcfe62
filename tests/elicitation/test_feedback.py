"""Rounds of a panel: the facilitator's own questions, each expert's feedback, and the forms that come back."""

import re
import subprocess
import zipfile
from pathlib import Path

import pytest
from openpyxl import load_workbook

from bbn_sr import InputError, check, fit, score, template, write_report
from bbn_sr.elicitation.feedback.api import file_stems
from bbn_sr.engine.model.entries import Entry
from bbn_sr.engine.model.tables import with_entries
from bbn_sr.numerics.distributions import Constant
from tests.phase_means import mean_residual
from tests.support import program

DENSITY = "installation.defect_density/Medium"
LIST = """question,wording,support,scale,true_value
module defects,How many defects did the review of module 7 find?,positive,,41.37
first failure,After how many hours did it first fail?,positive,log,170.93
reuse,What share of the code is reused?,probability,,
"""
ANSWERS = f"""expert,question,p10,p50,p90,note,notice
Kim <b>,{DENSITY},0.9,1,1.1,Kim's secret,Invented by Okafor.
Kim <b>,installation.defect_density/High,1.9,2,2.1,,
Okafor,{DENSITY},1.9,2,2.1,,
=Ruiz,{DENSITY},5.9,6,6.1,,
Left Out,{DENSITY},0.1,0.2,0.3,,
"""


def text_of(path):
    if path.suffix == ".html":
        return path.read_text(encoding="utf-8")
    with zipfile.ZipFile(path) as book:
        return "".join(book.read(name).decode() for name in book.namelist())


def fill(path, answer, to=None):
    """Type into a form what `answer` gives for each row, as a mapping of columns to values."""
    book = load_workbook(path)
    header, *rows = book["Answers"].iter_rows()
    for row in rows:
        cells = {name.value: cell for name, cell in zip(header, row, strict=True)}
        for name, value in answer({name: cell.value for name, cell in cells.items()}).items():
            cells[name].value = value
    book.save(to or path)


@pytest.mark.slow
def test_two_whole_rounds(cli, tmp_path, monkeypatch):
    soffice = program("soffice", "libreoffice")
    monkeypatch.chdir(tmp_path)
    Path("list.csv").write_text(LIST, encoding="utf-8")
    form = cli(
        "template", "answers", "short.xlsx", "--top", "2", "--for", "idips-rps", "--questions", "list.csv", "--json"
    )
    assert form.json["covered"] == pytest.approx(0.401 + 0.216, abs=0.01)
    assert not re.search(r"41\.37|170\.93|true_value", text_of(Path("short.xlsx")))
    centres = {"module defects": 40, "first failure": 150, DENSITY: 0.5}

    def percentiles(row, factor):
        return {p: factor * x * centres.get(row["question"], 0.4) for p, x in (("p05", 0.6), ("p50", 1), ("p95", 1.4))}

    for name, factor in {"01": 0.8, "김": 1.0, "Dr. Ruiz": 1.6}.items():
        fill("short.xlsx", lambda row, n=name, f=factor: percentiles(row, f) | {"expert": n}, f"from {name}.xlsx")
    first = [*map(str, Path().glob("from *.xlsx")), "list.csv"]
    files = cli("fit", *first, "--weights", "cooke", "--feedback", "out", "--json").json["feedback"]
    assert sorted(path.name for path in Path("out").glob("*.xlsx")) == [
        f"{n}-round2.xlsx" for n in ("01", "Dr-Ruiz", "김")
    ]
    assert not any(re.search(r"41\.37|170\.93", text_of(path)) for path in Path("out").iterdir())

    fill(files["Dr. Ruiz"][1], lambda row: percentiles(row, 1.2) if row["question"] in (DENSITY, "reuse") else {})
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = [
        soffice,
        profile,
        "--headless",
        "--convert-to",
        "xlsx",
        "--outdir",
        "back",
        *(f for _, f in files.values()),
    ]
    subprocess.run(command, check=True, capture_output=True, timeout=180)
    both = [*first, *map(str, Path("back").glob("*.xlsx"))]
    second = cli("fit", *both, "--family", "conjugate", "-o", "fitted.yaml", "--json").json
    assert set(second["experts"]) == {"01", "김", "Dr. Ruiz"} and len(second["changes"]) == 2
    assert second["questions"][DENSITY]["pool_mean"] == pytest.approx(0.5, rel=1e-4)
    assert 0 < second["rounds"][1]["fall"] < 1
    unsettled = {item["question"] for item in second["another_round"]}
    assert unsettled == {question for question in second["questions"] if "/" in question} - {DENSITY}
    assert not [text for text in second["warnings"] if "not read" in text or "total" in text]

    assert cli("update", "illustrative-reference", "--tables", "fitted.yaml", "-o", "updated.yaml").status == 0
    assessed = cli("assess", "idips-rps", "--tables", "updated.yaml", "--engine", "numpy", "--json").json
    options = ["--family", "conjugate", "--reference", "illustrative-reference", "--json"]
    study = cli("sensitivity", *both, "idips-rps", *options).json
    assert study["base"]["residual_defects"]["mean"] == pytest.approx(assessed["residual_defects"]["mean"], rel=1e-4)
    assert study["most_influential"] == "Dr. Ruiz"


@pytest.fixture(scope="module")
def sent(tmp_path_factory):
    folder = tmp_path_factory.mktemp("round")
    (answers := folder / "Okafor and others.csv").write_text(ANSWERS, encoding="utf-8")
    return fit(answers, exclude="Left Out", feedback=folder / "out"), answers, folder / "out"


def test_no_file_holds_another_experts_name_or_notes(sent):
    result, _, folder = sent
    assert len(list(folder.iterdir())) == 6
    for expert, files in result.feedback.items():
        for text in map(text_of, map(Path, files)):
            assert [name for name in ("Kim", "Okafor", "Ruiz", "Left Out", "secret", "<b>") if name in text] == [
                name for name in ("Kim", "Okafor", "Ruiz") if name in expert
            ]
    assert load_workbook(folder / "Ruiz-round2.xlsx")["Answers"]["A2"].data_type == "s"


def test_a_page_says_where_its_expert_stands_and_what_that_implies(sent):
    result, _, folder = sent
    assert "You stand apart on 1: above the others on 1" in text_of(folder / "Ruiz-feedback.html")
    assert "better work would bring in more defects" in text_of(folder / "Kim-b-feedback.html")
    entries = {DENSITY: Entry(Constant(6)), "installation.defect_density/High": Entry(Constant(2))}
    expected = mean_residual(with_entries(result.network_used, entries), {"function_points": 50})
    assert f"would be left with {expected:#.3g} defects" in text_of(folder / "Ruiz-feedback.html")


def test_untouched_forms_give_the_same_fit_and_no_fall(sent):
    result, answers, folder = sent
    assert fit(folder.glob("*.xlsx")).questions == result.questions
    again = fit([answers, *folder.glob("*.xlsx")], exclude="Left Out")
    assert again.rounds[1].fall == 0 and [(q.question, q.changed) for q in again.another_round] == [(DENSITY, 0)]


def test_a_form_that_was_filled_in_is_never_replaced(write, tmp_path):
    answers = write("two.csv", "expert,question,estimate\nA,complexity/Low,0.2\nB,complexity/Low,0.4")
    for _ in range(2):
        result = fit(answers, feedback=tmp_path)
    assert any("cannot be anonymous" in text for text in result.warnings)
    fill(tmp_path / "B-round2.xlsx", lambda row: {"estimate": 0.3})
    with pytest.raises(InputError, match=r"B-round2\.xlsx.*may have been filled in"):
        fit(answers, feedback=tmp_path)
    with pytest.raises(InputError, match="an expert's feedback"):
        write_report(result, tmp_path / "A-feedback.html")


def test_names_become_files_that_stay_in_the_folder_and_apart():
    stems = file_stems(["../a/b", "a-b", "A:B", "...", "x" * 300])
    assert [*stems.values()] == ["a-b-2", "a-b", "A-B-3", "expert", "x" * 50]


@pytest.mark.parametrize("suffix", [".csv", ".yaml"])
def test_a_form_from_a_list_is_scored_beside_that_list(write, tmp_path, suffix):
    listed, form = write("list.csv", LIST), tmp_path / f"Kim{suffix}"
    assert template("answers", form, questions=listed).listed == ("module defects", "first failure", "reuse")
    text = form.read_text(encoding="utf-8").replace('p95",,,', 'p95",0.1,0.5,0.9')
    form.write_text(text.replace("p05:", "p05: 0.1").replace("p50:", "p50: 0.5").replace("p95:", "p95: 0.9"), "utf-8")
    assert score([form, listed]).experts["Kim"].bins == (0, 0, 0, 2)
    assert check(listed).summary == "Questions: 3. With a true value: 2."


@pytest.mark.parametrize(
    ("row", "words"), [("Reuse,Again?,probability,,", "listed already"), ("cost,What?,,,", "give its support")]
)
def test_a_faulty_list_is_refused_with_its_row(write, tmp_path, row, words):
    with pytest.raises(InputError, match=f"row 5.*{words}"):
        template("answers", tmp_path / "form.csv", questions=write("list.csv", LIST + row))
