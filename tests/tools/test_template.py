import pytest

from bbn_sr import template
from bbn_sr.core.errors import InputError
from bbn_sr.files.reading.files import read_input
from bbn_sr.files.reading.tabular import read_table
from bbn_sr.project.evidence.reader import load_project


def test_the_command_writes_a_form_and_never_overwrites_it(cli, tmp_path):
    form = tmp_path / "plant.csv"
    assert cli("template", "evidence", form, "--json").json["output"] == str(form)
    form.write_text("filled in")
    again = cli("template", "evidence", form)
    assert again.status == 2 and "may have been filled in" in again.err
    assert form.read_text() == "filled in"


def test_a_form_finds_a_users_model_from_any_folder(write, tmp_path, monkeypatch):
    write("my model.yaml", "extends: sdlc\nname: mine\n")
    (tmp_path / "forms").mkdir()
    monkeypatch.chdir(tmp_path)
    template("evidence", output="forms/plant.yaml", model="my model.yaml")
    monkeypatch.chdir(tmp_path.parent)
    assert load_project(tmp_path / "forms/plant.yaml", complete=False).project.network.name == "mine"


def test_a_model_that_has_no_tables_yet_gets_a_form(write, tmp_path):
    model = write("new.yaml", "nodes:\n  review: {states: [Good, Poor]}\n")
    template("evidence", output=tmp_path / "form.yaml", model=model)
    text = (tmp_path / "form.yaml").read_text()
    assert "review:" in text and "tests:" not in text


def test_all_bad_options_are_named_and_nothing_is_written(tmp_path):
    with pytest.raises(InputError) as caught:
        template("evidnce", output=tmp_path / "form.docx")
    assert 'Did you mean "evidence"?' in str(caught.value) and ".xlsx, .csv or .yaml" in str(caught.value)
    with pytest.raises(InputError, match="Only a form for answers takes a phase"):
        template("evidence", output=tmp_path / "form.csv", phase="design")
    assert not list(tmp_path.iterdir())


def test_a_form_for_answers_asks_about_the_chosen_phases_only(cli, tmp_path):
    form = tmp_path / "round.csv"
    assert cli("template", "answers", form, "--phase", "design", "--phase", "Test").status == 0
    rows = read_table(read_input(form), ("question",)).rows
    assert {row.text("question").partition(".")[0] for row in rows} == {"design", "test"}
    wrong = cli("template", "answers", tmp_path / "other.csv", "--phase", "desing")
    assert wrong.status == 2 and 'Did you mean "design"?' in wrong.err
    assert list(tmp_path.iterdir()) == [form]
