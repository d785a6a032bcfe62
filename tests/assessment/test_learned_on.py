"""A calibration knows what it was learned on."""

import re
import shutil

import pytest

from bbn_sr import assess, calibrate, check, convert, stress
from tests.support import FAULTS

OTHER_TABLES = "learned with other tables or formulas for density than"


@pytest.fixture(scope="module")
def learned(tmp_path_factory):
    folder = tmp_path_factory.mktemp("learned")
    for path in FAULTS.glob("one-phase*"):
        shutil.copy(path, folder)
    given = {"portfolio": folder / "one-phase-portfolio.csv", "model": folder / "one-phase.yaml", "draws": 2000}
    calibrate(**given, output=folder / "cal.yaml")
    calibrate(**given, tables=folder / "one-phase-halved.yaml", output=folder / "on-halved.yaml")
    return folder


@pytest.fixture
def folder(learned, tmp_path, monkeypatch):
    shutil.copytree(learned, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def said(model="cal.yaml", command=assess, **options):
    return " ".join(command("one-phase-project.yaml", model=model, engine="numpy", draws=5000, **options).warnings)


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


@pytest.mark.slow
def test_what_it_was_learned_on_draws_no_warning(folder, write):
    size = write("size.yaml", "entries: {fault_size: 1e-5}")
    convert("cal.yaml", "whole.yaml")
    for text in (said(), said("on-halved.yaml"), said(tables=size), said("whole.yaml"), said(command=stress)):
        assert "Calibrate" not in text


def test_other_tables_are_named_in_the_warnings_and_the_headline(folder):
    result = assess("one-phase-project.yaml", model="cal.yaml", tables="one-phase-halved.yaml", engine="numpy")
    assert OTHER_TABLES in " ".join(result.warnings)
    assert "do not rely on this result" in " ".join(result.cautions)
    assert OTHER_TABLES in " ".join(check("one-phase-halved.yaml", model="cal.yaml").warnings)


def test_an_edit_to_the_base_models_tables_is_named(folder):
    edit(folder / "one-phase.yaml", "shape: 2, rate: 6", "shape: 2, rate: 12")
    assert OTHER_TABLES in said()
    assert OTHER_TABLES in " ".join(check("cal.yaml").warnings)


def test_an_edit_to_the_base_models_mean_is_named_even_through_another_file(folder, write):
    edit(folder / "one-phase.yaml", "size * density", "2 * size * density")
    write("mine.yaml", "extends: cal.yaml")
    for model in ("cal.yaml", "mine.yaml"):
        assert "mean of made has changed" in said(model)


def test_a_file_without_digests_still_knows_what_is_laid_over_it(folder):
    path = folder / "cal.yaml"
    path.write_text(re.sub(r"  learned_on: .*\n", "", path.read_text()))
    assert "learned_on" not in path.read_text()
    assert "Calibrate" not in said()
    assert OTHER_TABLES in said(tables="one-phase-halved.yaml")
