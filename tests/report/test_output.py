from dataclasses import dataclass, replace

import openpyxl
import pytest

import bbn_sr
from bbn_sr.core.errors import InputError
from bbn_sr.core.results import Result
from bbn_sr.report import output
from tests.report.samples import CURVE, DOCUMENT, PROVENANCE


@dataclass(frozen=True, kw_only=True)
class Sample(Result):
    charts: tuple = ()


@pytest.fixture(autouse=True)
def sample_view(monkeypatch):
    monkeypatch.setattr(output, "describe", lambda result: replace(DOCUMENT, charts=result.charts))


def test_a_report_and_a_workbook_replace_their_earlier_selves(tmp_path):
    for warning in ("First.", "Second."):
        bbn_sr.write_report(Sample(warnings=(warning,)), tmp_path / "r.html")
        bbn_sr.write_xlsx(Sample(warnings=(warning,)), str(tmp_path / "r.xlsx"))
    assert "Second." in (tmp_path / "r.html").read_text(encoding="utf-8")
    assert ("Second.", None) in openpyxl.load_workbook(tmp_path / "r.xlsx")["Summary"].values


def test_somebodys_workbook_is_not_overwritten_and_then_no_report_is_written(tmp_path):
    form = tmp_path / "form.xlsx"
    openpyxl.Workbook().save(form)
    before = form.read_bytes()
    with pytest.raises(InputError, match="filled-in form"):
        output.write_outputs(Sample(), report=tmp_path / "r.html", xlsx=form)
    assert form.read_bytes() == before and list(tmp_path.iterdir()) == [form]


def test_an_input_is_not_overwritten(write):
    path = write("plant.html", "item,value")
    with pytest.raises(InputError, match="input file"):
        bbn_sr.write_report(Sample(provenance=replace(PROVENANCE, paths=(path,))), path)
    assert path.read_text() == "item,value"


def test_both_bad_places_are_named_together(write, tmp_path):
    with pytest.raises(InputError) as caught:
        output.write_outputs(Sample(), report=write("other.yaml", "x"), xlsx=tmp_path / "absent" / "r.xlsx")
    assert "ends in .html" in str(caught.value) and "does not exist" in str(caught.value)


@pytest.mark.parametrize(("result", "path"), [({}, "r.html"), (Sample(), None), (Sample(), "")])
def test_wrong_arguments_are_input_errors(result, path):
    with pytest.raises(InputError):
        bbn_sr.write_report(result, path)


def test_figures_display_in_a_notebook_and_can_be_saved(tmp_path):
    figure = bbn_sr.figures(Sample(charts=(CURVE,)))["curve"]
    assert figure._repr_png_().startswith(b"\x89PNG")
    figure.savefig(tmp_path / "curve.pdf", bbox_inches="tight")
    assert (tmp_path / "curve.pdf").read_bytes().startswith(b"%PDF")
