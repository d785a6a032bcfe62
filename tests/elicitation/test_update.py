"""Conjugate updates, against Lee et al. (2018) and arithmetic done here."""

import io

import openpyxl
import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from bbn_sr import InputError, assess, figures, update
from bbn_sr.files.reading.files import InputFile
from bbn_sr.networks.loading import load_model
from bbn_sr.tools.verify.papers.lee_update import checks
from tests.support import ROOT, sweep

HANDBOOK = {
    "id": "book",
    "defect_potential": {"High": 4, "Medium": 5, "Low": 6},
    "origins": {"requirements": "10%", "design": 0.25, "code": 0.35, "bad fixes": 0.1, "documents": 0.2},
    "removal_efficiency": {"High": 0.98, "Medium": 0.9, "Low": 0.8},
}
PROJECT = {
    "id": "plant",
    "observations": {"function_points": 50, "design.vv.quality": "High"},
    "reports": {"design": 20},
}
# A life cycle that shares no name with sdlc, and counts its size in thousands of lines.
OWN = """
templates:
  step:
    nodes:
      making:  {role: quality, states: [Good, Poor], table: [0.5, 0.5]}
      review:  {role: quality, states: [Good, Poor], given: [making], table: {Good: [0.9, 0.1], Poor: [0.3, 0.7]}}
      rate:    {role: density, given: [making],
                table: {Good: {gamma: {shape: 2, rate: 2}}, Poor: {gamma: {shape: 3, rate: 1}}}}
      made:    {role: introduced, poisson: {mean: lines / 1000 * rate}}
      catch:   {role: detection, given: [review], table: {Good: {beta: {a: 8, b: 2}}, Poor: {beta: {a: 2, b: 3}}}}
      caught:  {role: found, binomial: {n: made, p: catch}}
nodes:
  lines: {}
  build: {use: step}
"""


def reference(*sources, **more):
    return InputFile("reference.yaml", yaml.safe_dump({"sources": list(sources), **more}, sort_keys=False).encode())


def tables(entries, **more):
    return InputFile("tables.yaml", yaml.safe_dump({"entries": entries, **more}).encode())


def parameters(result, question):
    (values,) = result.questions[question].distribution.to_dict().values()
    return list(values.values())


def test_three_sources_take_the_papers_prior_to_its_published_density():
    question = "implementation.defect_density/High"
    books = [
        {"id": f"book {x}", "defect_potential": {"High": x}, "origins": {"implementation": 1}}
        for x in (1.5, 0.5, 0.0982)
    ]
    result = update(reference(*books), tables=tables({question: {"gamma": {"shape": 0.5007, "rate": 0.3317}}}))
    entry = result.questions[question]
    assert parameters(result, question) == pytest.approx([2.5989, 3.3317])
    assert 1 - entry.after.mean / entry.before.mean == pytest.approx(0.483, abs=5e-4)
    assert 1 - entry.after.sd / entry.before.sd == pytest.approx(0.773, abs=5e-4)


def test_the_published_falls_imply_as_many_sources_as_the_shipped_entries_list():
    assert [check.passed for check in checks()] == [True] * 2  # a rate for each of the two phases


def test_the_shipped_tables_list_the_sources_where_the_paper_applies_them():
    for question, entry in load_model().network.entries.items():
        expected = ("handbook",) if "detection_current" in question else ()
        if "defect_density" in question:
            expected = ("locs",) if question.startswith("installation") else ("handbook", "idips-rps", "locs")
        assert entry.sources == expected, question


def test_a_handbook_gives_each_phase_its_share_with_bad_fixes_in_test_and_none_in_installation():
    result = update(reference(HANDBOOK))
    assert parameters(result, "implementation.defect_density/Low") == pytest.approx([3.3807 + 6 * 0.35, 4.1969])
    assert parameters(result, "test.defect_density/High") == pytest.approx([1.2439 + 4 * 0.1, 5.3055])
    assert not [name for name in result.questions if "installation.defect_density" in name or "previous" in name]


def test_efficiency_is_one_bernoulli_observation_chosen_by_the_vv_quality():
    result = update(reference(HANDBOOK))
    assert parameters(result, "design.detection_current/Low/Medium") == pytest.approx([1.755 + 0.8, 1.712 + 0.2])
    assert parameters(result, "test.detection_current/Low/High/Medium") == pytest.approx([14.519 + 0.98, 4.744 + 0.02])


def test_other_complexities_follow_equations_7_to_9():
    entry = update(reference(HANDBOOK)).questions["design.detection_current/Low/High"]
    high, medium, updated_medium = stats.beta(1.382, 2.044), stats.beta(1.755, 1.712), stats.beta(2.555, 1.912)
    mean = updated_medium.mean() * high.mean() / medium.mean()
    assert [entry.after.mean, entry.after.sd**2] == pytest.approx([mean, high.var() * mean / high.mean()])
    assert not entry.direct


@pytest.mark.parametrize(("a", "b"), [(9, 1), (0.3, 0.15)], ids=["mean above 1", "impossible variance"])
def test_an_entry_that_the_equations_cannot_give_is_updated_directly(a, b):
    node = "design.detection_current/High"
    given = tables({f"{node}/Medium": {"beta": {"a": 1, "b": 1}}, f"{node}/Low": {"beta": {"a": a, "b": b}}})
    result = update(reference(HANDBOOK), tables=given)
    assert parameters(result, f"{node}/Low") == pytest.approx([a + 0.98, b + 0.02])
    assert result.questions[f"{node}/Low"].direct == ("book",)
    assert any("Updated directly" in text and f"{node}/Low" in text for text in result.warnings)


def test_anomaly_reports_follow_equations_10_to_15():
    result = update(reference(PROJECT))
    prior = [0.56 / 2.3, 2.4 / 4.21, 4.12 / 26.18]
    means = [2.2558 / 3.368, 2.7565 / 3.2526, 3.0353 / 3.1522]
    density = 20 / (3.336 / 3.86) / 50
    average = sum(p * m for p, m in zip(prior, means, strict=True)) / sum(prior)
    assert parameters(result, "design.defect_density/Low") == pytest.approx(
        [3.0353 + density * means[2] / average, 4.1522]
    )
    assert len(result.questions) == 3
    assert any("overstates" in text for text in result.warnings)


def test_the_models_own_expected_counts_overstate_the_test_phase_by_65_percent():
    nodes = assess("typical", engine="numpy").nodes
    counts = {"test": round(nodes["test.defects_found"].mean * 1000)}
    (report,) = update(reference({"id": "a", "evidence": "typical", "reports": counts})).reports
    assert report.defects / 1000 / nodes["test.defects_introduced"].mean == pytest.approx(1.65, abs=0.02)


def test_a_life_cycle_of_ones_own_is_found_by_its_roles(write):
    project = {"id": "p", "observations": {"lines": 20_000, "build.review": "Poor", "build.caught": 12}}
    book = {"id": "b", "defect_potential": {"g": 2}, "origins": {"Build": 0.5}, "removal_efficiency": {"poor": 1}}
    result = update(reference(project, book), model=write("own.yaml", OWN))
    # After the handbook: detection 3/6, densities 1 and 3. A poor review puts 1/8 on good making.
    density, average = 12 / 0.5 / 20, 1 / 8 * 1 + 7 / 8 * 3
    assert parameters(result, "build.catch/Poor") == pytest.approx([3, 3])
    assert parameters(result, "build.rate/Good") == pytest.approx([2 + 1 + density / average, 4])
    assert parameters(result, "build.rate/Poor") == pytest.approx([3 + 3 * density / average, 2])
    assert set(figures(result)) == {"density", "detection"}


def test_a_network_without_the_roles_is_told_which_to_add():
    with pytest.raises(InputError, match="role density"):
        update("illustrative-reference", model="vvqm")


def test_another_family_is_matched_by_moments_and_what_cannot_be_is_left_alone():
    node = "design.defect_density"
    entries = {
        "High": {"lognormal": {"mu": 0, "sigma": 0.5}},
        "Medium": 0.8,
        "Low": {"pareto": {"shape": 0.6, "scale": 1}},
    }
    result = update(reference(HANDBOOK), tables=tables({f"{node}/{state}": entry for state, entry in entries.items()}))
    mean, variance = stats.lognorm(0.5).stats()
    assert parameters(result, f"{node}/High") == pytest.approx([mean**2 / variance + 1, mean / variance + 1])
    assert result.questions[f"{node}/High"].matched_from == "lognormal"
    assert [item.reason for item in result.skipped] == ["constant", "no conjugate"]
    assert sum(node in text and "out of order" not in text for text in result.warnings) == 3


def test_the_order_of_sources_does_not_matter():
    sources = [
        PROJECT,
        HANDBOOK,
        PROJECT | {"id": "other", "reports": {"design": 3}},
        {"id": "c", "removal_efficiency": {"H": 1}},
    ]
    assert update(reference(*sources)).questions == update(reference(*reversed(sources))).questions


@pytest.mark.parametrize(
    "source",
    [
        HANDBOOK | {"id": "Handbook"},
        PROJECT | {"id": "LOCS"},
        PROJECT | {"id": "IDiPS RPS"},
        {"id": "ours", "evidence": "idips-rps", "reports": {"design": 5}},
    ],
)
def test_the_published_sources_are_refused_by_the_shipped_tables(source, tmp_path):
    with pytest.raises(InputError, match="no source is counted twice"):
        update(reference(source), output=tmp_path / "out.yaml")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("second", [PROJECT | {"id": "Plant", "reports": {"test": 1}}, PROJECT | {"id": "copy"}])
def test_a_source_is_refused_twice_in_one_file(second):
    with pytest.raises(InputError, match="counted once"):
        update(reference(PROJECT, second))


def test_a_second_run_adds_only_what_is_new_whatever_the_source_is_called(tmp_path):
    update(reference(PROJECT, HANDBOOK), output=(first := tmp_path / "first.yaml"))
    for sources in ([PROJECT, HANDBOOK], [PROJECT | {"id": "renamed"}, HANDBOOK | {"id": "other book"}]):
        with pytest.raises(InputError, match="no source is counted twice"):
            update(reference(*sources), tables=first)
    result = update(reference(PROJECT | {"reports": {"design": 20, "test": 0}}), tables=first)
    assert {name.split("/")[0] for name in result.questions} == {"test.defect_density"}
    assert [(item.question, item.reason) for item in result.skipped] == [
        (f"design.defect_density/{state}", "counted") for state in ("High", "Medium", "Low")
    ]


def test_a_refitted_entry_takes_a_published_source_again():
    refitted = tables({"design.detection_current/High/Low": {"beta": {"a": 4, "b": 1}}})
    result = update(reference(HANDBOOK | {"id": "handbook"}), tables=refitted)
    assert list(result.questions) == ["design.detection_current/High/Low"]
    assert parameters(result, "design.detection_current/High/Low") == pytest.approx([4.98, 1.02])


@pytest.mark.slow
def test_the_file_written_after_a_fit_stands_alone_and_keeps_both_notices(cli, tmp_path):
    fitted, updated = tmp_path / "fitted.yaml", tmp_path / "updated.yaml"
    assert cli("fit", "synthetic-round", "-o", fitted).status == 0
    questions = cli("update", "illustrative-reference", "--tables", fitted, "-o", updated, "--json").json["questions"]
    alone, both = (load_model(tables=given).network for given in ([updated], [fitted, updated]))
    assert alone.entries == both.entries
    assert len(questions) == 78
    for name, item in questions.items():
        assert alone.entries[name].distribution.sd == pytest.approx(item["after"]["sd"])
    warnings = assess("typical", tables=updated, engine="numpy", draws=20_000).warnings
    assert [sum(word in text for text in warnings) for word in ("synthetic", "illustrative")] == [1, 1]


def test_a_notice_marks_only_the_entries_that_it_changed(tmp_path):
    update(reference(PROJECT, notice="Invented."), tables=tables({"fault_size": 1e-4}), output=tmp_path / "out.yaml")
    entries = load_model(tables=tmp_path / "out.yaml").network.entries
    assert {name.split("/")[0] for name, entry in entries.items() if entry.notice} == {"design.defect_density"}
    assert entries["fault_size"].distribution.mean == 1e-4


def test_the_example_is_called_illustrative_in_every_output(cli, tmp_path):
    paths = [tmp_path / f"out.{suffix}" for suffix in ("yaml", "html", "xlsx")]
    run = cli("update", "illustrative-reference", "-o", paths[0], "--report", paths[1], "--xlsx", paths[2])
    cells = str([list(sheet.values) for sheet in openpyxl.load_workbook(paths[2])])
    for text in (run.out, *(path.read_text(encoding="utf-8") for path in paths[:2]), cells):
        assert "reference data are illustrative" in text


def test_an_input_is_never_overwritten(write):
    path = write("tables.yaml", "entries: {fault_size: 1e-4}")
    with pytest.raises(InputError, match="never overwritten"):
        update("illustrative-reference", tables=path, output=path)


ROWS = [
    ["Source", "Item", "Value"],
    ["", "format", 1],
    *(["book", f"{key}.{name}", value] for key in list(HANDBOOK)[1:] for name, value in HANDBOOK[key].items()),
    ["plant", "evidence", "plant.csv"],
    ["Plant", "reports.Design", 20],
    ["plant", "reports.test", "n/a"],
]


def test_a_table_or_workbook_gives_what_yaml_does(write):
    write("plant.csv", "item,value\nfunction_points,50\ndesign.vv.quality,H\n")
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in ROWS:
        book.active.append(row)
    book.save(content)
    text = "\r\n".join(f"{source};{item};{str(value).replace('0.', '0,')}" for source, item, value in ROWS)
    expected = update(reference(HANDBOOK, PROJECT)).questions
    for path in (write("data.xlsx", content.getvalue()), write("data.csv", text.encode("utf-16"))):
        result = update(path)
        assert result.questions == expected
        assert any(name.endswith("plant.csv") for name in result.provenance.inputs)


def test_all_the_errors_of_a_file_come_together_with_their_rows(write):
    rows = {
        "a,removal_efficiency.High,85": "percentage with its sign",
        "a,defect_potential.Meduim,4": 'Did you mean "Medium"',
        "a,origins.design,0.8": "sum to 140.0%",
        "a,origins.test,0.6": None,
        "a,origins.bad_fixes,0.1": "both count as test",
        "a,efficiency.Low,0.5": "not an item",
        "b,reports.design,-1": "not a count",
        "b,evidence,missing.yaml": "no file",
        "c,reports.design,1": "function_points as one number",
        "c,observations.design.vv.quality,High": None,
        ",reports.design,1": "belongs to no source",
    }
    with pytest.raises(InputError) as caught:
        update(write("data.csv", "\n".join(["source,item,value", *rows])))
    found = {int(problem.place.rpartition(" ")[2]): problem.message for problem in caught.value.problems}
    expected = {number: text for number, text in enumerate(rows.values(), 2) if text}
    assert found.keys() == expected.keys()
    assert all(text in found[number] for number, text in expected.items())


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (PROJECT | {"observations": {"function_points": 50, "design.defects_found": 7}}, "the evidence has"),
        (PROJECT | {"removal_efficiency": {"High": 0.9}}, "mixes"),
        ({"id": "a", "defect_potential": {"High": 4}}, "both defect_potential and origins"),
        ({"id": "a", "evidence": "typical"}, "no reports"),
        ({"id": "a"}, "no data"),
        ({"reports": {"design": 1}}, "needs an id"),
    ],
)
def test_a_source_that_is_incomplete_or_contradicts_itself_is_refused(source, message):
    with pytest.raises(InputError, match=message):
        update(reference(source))


WORDS = st.sampled_from([*HANDBOOK, *PROJECT, "High", "design", "evidence", "typical", "complexity", "notice", "", "."])
JUNK = st.recursive(
    WORDS | st.none() | st.floats() | st.integers(),
    lambda inner: st.lists(inner) | st.dictionaries(WORDS, inner),
    max_leaves=5,
)


@settings(max_examples=sweep(150))
@given(st.sampled_from([HANDBOOK, PROJECT]), st.dictionaries(WORDS, JUNK, max_size=2))
def test_a_damaged_source_gives_a_result_or_an_input_error(source, damage):
    try:
        result = update(reference(source | damage))
    except InputError:
        return
    assert all(0 < item.after.sd < 1e20 for item in result.questions.values())


def test_a_stored_file_of_format_1_keeps_its_values_and_sources():
    stored = ROOT / "tests/stored/format-1/updated-tables.yaml"
    entry = load_model(tables=stored).network.entries["design.defect_density/High"]
    assert [entry.distribution.shape, entry.distribution.rate] == pytest.approx([2.2558 + 4 * 0.25, 4.368])
    assert entry.sources == ("handbook", "idips-rps", "locs", "book")
    with pytest.raises(InputError, match="no source is counted twice"):
        update(reference({"id": "new", "defect_potential": {"High": 4}, "origins": {"design": 0.25}}), tables=stored)
