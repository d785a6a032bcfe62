"""`builds_on`, `software` and the record of the tests, as people write them."""

import pytest

import bbn_sr
from bbn_sr import assess
from bbn_sr.core.errors import InputError
from bbn_sr.files.reading.files import InputFile
from bbn_sr.project.evidence.form import evidence_form
from bbn_sr.project.evidence.reader import load_project
from bbn_sr.project.evidence.settings import setting_items

SIZE = "observations: {function_points: 6}\n"
EVERYTHING = """
software: {version: "2.10", checksum: 009e41, scope: "Logic: bistables, no platform"}
tests: {demands: 400, failures: 0, build: "2.1", profile: "Report 8.1: profile", oracle: Report 8.2}
builds_on:
  - a.yaml
  - {evidence: sub/b.csv, credit: 10%, reason: "Like ours: a tenth, at most"}
  - evidence: {project: Inline, observations: {function_points: 3}, builds_on: [c.yaml]}
"""


@pytest.fixture
def program(write, tmp_path):
    (tmp_path / "sub").mkdir()
    write("a.yaml", SIZE)
    write("c.yaml", SIZE)
    write("sub/b.csv", "item,value\nfunction_points,9\nbuilds_on,d.yaml\n")
    write("sub/d.yaml", SIZE)
    return write("new.yaml", SIZE + EVERYTHING)


def facts(project):
    held = [(part.credit, part.reason, part.project.name, facts(part.project)) for part in project.builds_on]
    return [project.evidence.values, project.software, project.tests_record, project.tests, project.other_build, held]


def test_each_file_is_found_beside_the_one_that_names_it_and_is_an_input(program):
    loaded = load_project(program)
    assert {"a.yaml", "b.csv", "c.yaml", "d.yaml"} <= {file.path.name for file in loaded.files}
    assert [(part.project.name, part.credit) for part in loaded.project.builds_on] == [
        ("a", 0),
        ("b", 0.1),
        ("Inline", 0),
    ]
    assert loaded.project.software["checksum"] == "009e41"


@pytest.mark.parametrize("suffix", [".yaml", ".csv", ".xlsx"])
def test_a_form_gives_every_key_back(program, suffix):
    project = load_project(program).project
    form = program.with_name(f"form{suffix}")
    form.write_bytes(evidence_form(project.network, suffix, project.observations | setting_items(project)))
    again = load_project(form).project
    assert facts(again) == facts(project)
    assert setting_items(again) == setting_items(project)


def test_the_items_read_back_from_a_mapping(program, monkeypatch):
    monkeypatch.chdir(program.parent)
    project = load_project(program).project
    again = load_project(setting_items(project) | {"observations": project.observations}).project
    assert facts(again) == facts(project)


def test_an_upload_finds_its_parts_among_its_companions_and_a_circle_there_too():
    def upload(text):
        return InputFile("new.yaml", f"{SIZE}builds_on: a.yaml".encode(), None, (InputFile("a.yaml", text.encode()),))

    assert load_project(upload(SIZE)).project.builds_on[0].project.name == "a"
    with pytest.raises(InputError, match=r"a\.yaml builds on itself"):
        load_project(upload(SIZE + "builds_on: a.yaml"))


@pytest.mark.parametrize(
    "rows",
    [
        "builds_on;a.yaml\nbuilds_on.credit;0,5",
        "Builds on.1.Evidence; a.yaml \nbuilds_on.1.credit;50%\nbuilds_on.2.evidence;",
        "builds_on;{evidence: a.yaml, credit: 0.5}",
        "builds_on;[{evidence: a.yaml, credit: 0.5}]",
        "builds_on.7.credit;0,5\nbuilds_on.7;a.yaml",
    ],
)
def test_a_table_names_a_part_in_any_natural_way(write, rows):
    write("a.yaml", SIZE)
    (part,) = load_project(write("new.csv", f"item;value\nfunction_points;6\n{rows}\n")).project.builds_on
    assert (part.project.name, part.credit) == ("a", 0.5)


@pytest.mark.parametrize(
    ("text", "words", "item"),
    [
        ("builds_on: [new.yaml]", r"new.yaml, line 2: .*new.yaml builds on itself", "builds_on.1.evidence"),
        ("builds_on: [back.yaml]", r"back.yaml, line 2: .*new.yaml -> .*back.yaml -> ", "builds_on.1.evidence"),
        ("builds_on: [a.yaml, ./a.yaml]", r"line 2: .*reached twice", "builds_on.2.evidence"),
        ("builds_on: [a.yaml, on-a.yaml]", r"on-a.yaml, line 2: .*first named at .*new.yaml", "builds_on.2.evidence"),
        ("builds_on: [gone.yaml]", r'line 2: There is no file "gone.yaml"', "builds_on.1.evidence"),
        ("builds_on:\n- evidence: a.yaml\n  credit: 10", r'line 4: credit cannot be "10"', "builds_on.1.credit"),
        ("builds_on: [{evidence: a.yaml, credit: -0.1}]", "from 0 to 1", "builds_on.1.credit"),
        ("builds_on: [{evidence: a.yaml, credit: full}]", "from 0 to 1", "builds_on.1.credit"),
        ("builds_on: [{credit: 1}]", "without its evidence", "builds_on.1.evidence"),
        ("builds_on: [{evidence: a.yaml, credits: 1}]", 'Did you mean "credit"', "builds_on"),
        ("builds_on: [a.yaml, back.yaml]\nbuilds_on.credit: 1", "could be of any part", "builds_on.credit"),
        ("builds_on: [vvqm-example]", "gives a failure rate", "builds_on.1.evidence"),
        ("software: 2.1", "Use software.version", "software"),
        ("tests: {biuld: 2}", 'Did you mean "tests.build"', "tests.biuld"),
    ],
)
def test_a_fault_is_named_with_its_place_and_its_key(write, text, words, item):
    write("a.yaml", SIZE)
    write("on-a.yaml", SIZE + "builds_on: [a.yaml]")
    write("back.yaml", SIZE + "builds_on: [new.yaml]")
    with pytest.raises(InputError, match=words) as error:
        load_project(write("new.yaml", SIZE + text))
    assert error.value.problems[0].item == item


def test_twenty_earlier_parts_are_the_limit():
    def chain(length):
        return {"observations": {"function_points": 1}} | (
            {"builds_on": [{"evidence": chain(length - 1)}]} if length else {}
        )

    load_project(chain(20))
    with pytest.raises(InputError, match="limit of 20 parts"):
        load_project(chain(21))


def test_clean_tests_of_another_build_are_not_counted_and_a_warning_gives_both():
    plain = {"observations": {"function_points": 20}}
    tested = plain | {"software": {"version": "2.1.0"}, "tests": {"demands": 9000, "failures": 0, "build": "2.0.3"}}
    result = assess(tested, engine="numpy")
    assert (result.pfd, result.tests) == (assess(plain, engine="numpy").pfd, None)
    assert any('"2.0.3"' in text and '"2.1.0"' in text for text in result.warnings)
    assert assess(tested | {"software": {"version": "2.0.3"}}, engine="numpy").tests.demands == 9000


REVISION_A = "software: {version: '1.1'}\nobservations: {function_points: 6}\nunfixed_defects: 2\n"


def test_tests_of_an_earlier_parts_build_do_not_count_for_the_new_work(write):
    write("a.yaml", REVISION_A)
    copied = "observations: {function_points: 2}\nbuilds_on: [a.yaml]\ntests: {demands: 900, failures: 0, build: '1.1'}"
    with pytest.raises(bbn_sr.InputError, match="which is that of a"):
        bbn_sr.check(write("b.yaml", copied))


def test_a_diff_to_a_revision_that_builds_on_the_old_one_shows_no_gain(write):
    old, new = write("a.yaml", REVISION_A), write("b.yaml", "observations: {function_points: 2}\nbuilds_on: [a.yaml]")
    result = bbn_sr.diff(old, new)
    (change,) = (item for item in result.changes if item.effect is not None)
    assert change.effect == pytest.approx(result.new.mean_pfd / result.old.mean_pfd - 1, rel=1e-4)
    assert change.effect > 0
