"""Tables without some experts, through every page and download of an assessment."""

import io
import zipfile

import pytest

import bbn_sr
from tests.support import ROOT


@pytest.fixture
def work(client, tmp_path):
    answers = ROOT / "tests" / "faults" / "answers-two-camps.csv"
    bbn_sr.fit(answers, exclude=["F", "G"], output=tmp_path / "t.yaml")
    files = client.uploads({"t.yaml": (tmp_path / "t.yaml").read_text("utf-8")})
    return client.open(example="typical") | {"files": files, "tables": ["t.yaml"]}


@pytest.mark.slow
def test_the_page_names_them(client, work):
    assert "experts F and G" in client.ask("result", **work)["cautions"][0]


@pytest.mark.parametrize(
    "what", ["report.html", "advice.html", "stress.html", "dossier.zip", "results.xlsx", "event.xml", "event.csv"]
)
def test_every_download_of_a_result_names_them(client, work, what):
    data = client.ask("download", work=work, what=what)
    if zipfile.is_zipfile(io.BytesIO(data)):
        archive = zipfile.ZipFile(io.BytesIO(data))
        data = b" ".join(archive.read(name) for name in archive.namelist() if not name.startswith("inputs"))
    assert b"experts F and G" in data and b"With the whole panel" in data
