import io
import zipfile

import numpy as np
import pytest
from openpyxl import load_workbook
from scipy import stats

from tests.web.samples import ANSWERS, PUMP


@pytest.fixture
def asked(client):
    return {"work": client.open(example="typical"), "files": client.uploads({"answers.csv": ANSWERS}), "exclude": ["C"]}


def test_the_pool_is_the_mixture_of_those_left_in(client, asked):
    shown = client.ask("question", **asked, question="installation.defect_density/Low")
    sigma = 0.2 / (2 * stats.norm.ppf(0.95))
    assert shown["pool"] == pytest.approx(stats.truncnorm(-0.2 / sigma, np.inf, 0.2, sigma).cdf(shown["x"]), abs=1e-4)
    assert [answer["expert"] for answer in shown["answers"]] == ["A", "B", "C"]


def test_equal_estimates_are_stacked_on_their_step_of_the_pool(client):
    rows = [
        f"{expert},complexity/Low,{value}" for expert, value in zip("ABCDE", (0.2, 0.2, 0.4, 0.5, 0.9), strict=True)
    ]
    files = client.uploads({"answers.csv": "\n".join(["expert,question,estimate", *rows])})
    shown = client.ask("question", work={"model": "sdlc"}, files=files, exclude=["E"], question="complexity/Low")
    assert [answer["levels"][0] for answer in shown["answers"]] == pytest.approx([1 / 8, 3 / 8, 5 / 8, 7 / 8, 0])


def test_the_change_is_against_the_whole_panel(client, asked):
    fits = client.ask("fit", **asked, family="conjugate")
    assert [expert["weight"] for expert in fits["experts"]] == ["50.0%", "50.0%", None]
    assert fits["questions"][0]["change"] == pytest.approx(0.2 / (1 / 3) - 1, abs=0.001)


def test_the_effect_is_that_of_the_downloaded_tables(client, cli, write, asked):
    tables = write("tables.yaml", client.ask("fit-download", round=asked, what="tables"))
    expected = cli("assess", "typical", "--tables", tables, "--engine", "numpy", "--json").json
    effect = client.ask("effect", **asked)
    assert effect["now"]["pfd"]["mean"] == expected["pfd"]["mean"] < effect["before"]["pfd"]["mean"]
    assert "bbn-sr fit answers.csv --model sdlc --exclude C" in tables.read_text(encoding="utf-8")


def test_the_short_form_has_the_questions_that_were_ranked(client):
    work = client.open(example="idips-rps")
    ranked = client.ask("ranking", work=work, top=2)
    assert [item["text"] for item in ranked["questions"]][:3] == ["40.1%", "21.6%", "<0.1%"]
    sheet = load_workbook(io.BytesIO(client.ask("fit-download", round={"work": work}, what="short", top=2)))["Answers"]
    assert {cell.value for cell in sheet["B"][1:]} == {item["id"] for item in ranked["questions"]}


def test_the_feedback_is_for_those_left_in_and_warns_of_a_pair(client, asked):
    archive = zipfile.ZipFile(io.BytesIO(client.ask("fit-download", round=asked, what="feedback")))
    assert archive.namelist()[:4] == [f"{name}-{end}" for name in "AB" for end in ("feedback.html", "round2.xlsx")]
    assert b"cannot be anonymous" in archive.read("Read before sending.txt")


def test_leaving_everyone_out_is_refused(client, asked):
    assert "no expert" in client.ask("fit", **asked | {"exclude": ["A", "B", "C"]})["problems"][0]["message"]


def test_the_questionnaire_needs_no_answers(client):
    assert client.ask("fit-download", round={"work": {"model": "vvqm"}}, what="questionnaire").startswith(b"PK")


def test_a_new_network_gets_its_first_tables_from_the_answers(client):
    work = client.open({"pump.yaml": PUMP["pump.yaml"].replace("tables: pump-tables.yaml", "")})
    assert client.ask("result", **work)["problems"]
    entries = [line.strip().replace(": ", ",") for line in PUMP["pump-tables.yaml"].splitlines()[2:]]
    answers = client.uploads(
        {"answers.csv": "\n".join(["expert,question,estimate", *(f"A,{line}" for line in entries)])}
    )
    effect = client.ask("effect", work=work | {"values": {"pump.flow": "Low"}}, files=answers)
    assert effect["now"]["nodes"]["pump.wear"]["shares"] == pytest.approx([0.6, 0.4])
