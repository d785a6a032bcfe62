"""An exclusion never stands alone. What the whole panel gives is taken from a fit that leaves nobody out."""

import json
import zipfile

import pytest
import yaml
from pytest import approx

import bbn_sr
from bbn_sr import InputError
from tests.support import ROOT

FAULTS = ROOT / "tests" / "faults"
NEAR = FAULTS / "near-the-goal.yaml"
CONJUGATE = {"family": "conjugate", "expert_shape": "conjugate"}
NAMES, REASON = ["Fontaine", "Gruber"], "They answered for another kind of software"
CAMPS = (
    (FAULTS / "answers-two-camps.csv").read_text("utf-8").replace("\nF,", "\nFontaine,").replace("\nG,", "\nGruber,")
)
ONLY_THEIRS = "Fontaine,installation.detection_current/Medium/Low,0.1,0.2,0.3\n"
SIZE_ONLY = {"observations": {"function_points": 50}}


def fitted(folder, answers=CAMPS):
    """The tables without the two, and those of the whole panel."""
    (folder / "answers.csv").write_text(answers, "utf-8")
    bbn_sr.fit(folder / "answers.csv", exclude=NAMES, reason=REASON, output=folder / "kept.yaml", **CONJUGATE)
    bbn_sr.fit(folder / "answers.csv", output=folder / "whole.yaml", **CONJUGATE)
    return folder / "kept.yaml", folder / "whole.yaml"


@pytest.fixture(scope="module")
def tables(tmp_path_factory):
    return fitted(tmp_path_factory.mktemp("tables"))


def assess(tables, evidence=NEAR, **options):
    return bbn_sr.assess(evidence, tables=tables, engine="numpy", **options)


def text_of(path):
    if not zipfile.is_zipfile(path):
        return path.read_text("utf-8")
    with zipfile.ZipFile(path) as archive:
        return " ".join(archive.read(name).decode("utf-8") for name in archive.namelist() if name.endswith(".xml"))


def test_the_goal_that_an_exclusion_meets_has_the_whole_panels_result_beside_it(tables):
    kept, whole = map(assess, tables)
    assert (kept.plan.confidence_now, whole.plan.confidence_now) == approx((0.957, 0.943), abs=5e-4)
    assert kept.experts_excluded == tuple(NAMES)
    assert kept.whole_panel.pfd.mean == approx(whole.pfd.mean)
    assert kept.whole_panel.plan.tests_needed == whole.plan.tests_needed
    assert REASON in kept.cautions[0] and "94.3%, so the goal is not met" in kept.cautions[0]
    assert "experts_excluded" not in whole.to_dict()


COMMANDS = {
    "assess": ["assess", NEAR, "--engine", "numpy"],
    "several": ["assess", NEAR, "typical", "--engine", "numpy"],
    "stress": ["stress", NEAR],
    "advise": ["advise", NEAR],
    "diff": ["diff", "typical", NEAR],
    "old tables": ["diff", NEAR, NEAR, "--old-tables"],
    "event.xml": ["export", NEAR, "--engine", "numpy"],
    "event.csv": ["export", NEAR, "--engine", "numpy"],
    "rate.xml": ["export", "vvqm-example", "--engine", "numpy", "--a-from", "typical", "--a-tables"],
    "tree.xml": ["system", "trip-system", "--engine", "numpy"],
    "query": ["query", "sdlc", "--observe", "function_points=50", "--node", "installation", "--engine", "numpy"],
    "vvqm": ["vvqm", "vvqm-example", "--engine", "numpy", "--a-from", "typical", "--a-tables"],
    "updated.yaml": ["update", "illustrative-reference"],
    "sensitivity": ["sensitivity", FAULTS / "answers-withdrawn.csv", "typical"],
    "form": ["template", "answers", "FORM", "--top", "1", "--for", NEAR],
    **{f"network.{kind}": ["convert", "sdlc", "OUTPUT"] for kind in ("yaml", "bif", "net", "xdsl", "xmlbif", "dot")},
    "network.bug": ["convert", "sdlc", "OUTPUT", "--evidence", NEAR],
}


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_names_them_on_the_screen_in_its_json_and_in_its_file(cli, tables, tmp_path, name):
    output = tmp_path / name
    words = [{"OUTPUT": output, "FORM": tmp_path / "form.csv"}.get(word, word) for word in COMMANDS[name]]
    words += [tables[0]] if str(words[-1]).endswith("tables") else ["--tables", tables[0]]
    if "." in name and output not in words:
        words += ["-o", output]
    result = cli(*words, "--json").json
    result = result[-1] if name == "several" else result
    assert result["experts_excluded"] == NAMES and result["exclusion_reason"] == REASON and result["whole_panel"]
    if "." in name:
        assert all(word in text_of(output) for word in (*NAMES, "another kind"))
    else:
        (tmp_path / "form.csv").unlink(missing_ok=True)
        assert "Fontaine and Gruber" in " ".join(cli(*words).out.split())


def test_reports_and_workbooks_name_them(cli, tables, tmp_path):
    files = tmp_path / "report.html", tmp_path / "tables.xlsx"
    assert not cli(*COMMANDS["assess"], "--tables", tables[0], "--report", files[0], "--xlsx", files[1]).status
    assert all("Fontaine and Gruber" in text_of(file) and "94.3%" in text_of(file) for file in files)
    assert "Fontaine" in " ".join(cli("check", tables[0], "--json").json["warnings"])


@pytest.mark.slow
def test_each_command_gives_its_own_figures_for_the_whole_panel(tables):
    def both(command, *arguments, key="tables", **options):
        kept, whole = (command(*arguments, **{key: file}, engine="numpy", **options) for file in tables)
        assert kept.experts_excluded == tuple(NAMES)
        return kept.whole_panel, whole

    beside, whole = both(bbn_sr.system, "trip-system", goal=1e-4)
    assert (beside.pfd.mean, beside.confidence_now) == approx((whole.pfd.mean, whole.confidence_now))
    beside, whole = both(bbn_sr.vvqm, "vvqm-example", key="a_tables", a_from=SIZE_ONLY)
    assert (beside.failure_rate.mean, beside.region) == (approx(whole.failure_rate.mean), whole.region)
    beside, whole = both(bbn_sr.query, "sdlc", evidence=SIZE_ONLY, node="installation.defect_density")
    assert beside.nodes["installation.defect_density"].mean == approx(whole.nodes["installation.defect_density"].mean)
    beside, whole = both(bbn_sr.growth, "park-2013", bayes=True, prior_evidence=SIZE_ONLY)
    assert beside.remaining[whole.best].mean == approx(whole.models[whole.best].remaining.mean)


@pytest.mark.slow
def test_a_calibration_names_them_and_so_does_the_model_that_it_writes(tables, tmp_path):
    kept = bbn_sr.calibrate("synthetic-portfolio", tables=tables[0], output=tmp_path / "model.yaml", draws=2000)
    whole = bbn_sr.calibrate("synthetic-portfolio", tables=tables[1], draws=2000)
    assert kept.whole_panel.factor.mean == approx(whole.factor.mean)
    assert assess(None, SIZE_ONLY, model=tmp_path / "model.yaml").experts_excluded == tuple(NAMES)


@pytest.mark.parametrize("answers", [CAMPS, CAMPS + ONLY_THEIRS], ids=["shared questions", "one that only they answer"])
@pytest.mark.slow
def test_the_whole_panel_goes_through_updates_and_conversions(tmp_path, write, answers):
    """The reports are shared out among a node's entries, so the exclusion reaches entries that nobody answered."""
    reference = write(
        "more.yaml", "sources: [{id: p, observations: {function_points: 60}, reports: {installation: 9}}]"
    )
    kept, whole = fitted(tmp_path, answers)
    for step in ("fit", reference, "illustrative-reference"):
        if step != "fit":
            for file in (kept, whole):
                bbn_sr.update(step, tables=file, output=tmp_path / "next.yaml")
                (tmp_path / "next.yaml").replace(file)
        expected = assess(whole, SIZE_ONLY).residual_defects.mean
        assert assess(kept, SIZE_ONLY).whole_panel.residual_defects.mean == approx(expected, rel=1e-9)
        bbn_sr.convert("sdlc", tmp_path / "one.yaml", tables=kept)
        converted = assess(None, SIZE_ONLY, model=tmp_path / "one.yaml")
        assert converted.whole_panel.residual_defects.mean == approx(expected, rel=1e-9)


def test_tables_that_replace_every_such_entry_end_the_exclusion(tables, tmp_path):
    assert assess([*tables]).experts_excluded == ()
    bbn_sr.update("illustrative-reference", tables=[*tables], output=tmp_path / "updated.yaml")
    assert assess(tmp_path / "updated.yaml").experts_excluded == ()


@pytest.mark.parametrize(("weight", "silenced"), [(0, True), (1e-3, True), (0.25, False)])
@pytest.mark.slow
def test_weights_that_silence_an_expert_are_an_exclusion(tables, tmp_path, weight, silenced):
    answers, weights = tables[0].parent / "answers.csv", dict.fromkeys("ABCDE", 1) | dict.fromkeys(NAMES, weight)
    bbn_sr.fit(answers, weights=weights, output=tmp_path / "t.yaml", **CONJUGATE)
    study = bbn_sr.sensitivity(answers, NEAR, weights=weights, **CONJUGATE)
    for result in (assess(tmp_path / "t.yaml"), study):
        assert result.experts_excluded == (tuple(NAMES) if silenced else ())
        assert not silenced or result.whole_panel.plan.confidence_now == approx(0.943, abs=5e-4)
    assert ("with the whole panel" in study.stability.changes_in) == silenced


ENTRY = {"installation.defect_density/Medium": {"gamma": {"shape": 3.3, "rate": 22}, "about": {"experts": ["A"]}}}
FIT_1_0 = {"excluded": NAMES}


@pytest.mark.parametrize(
    "about",
    [
        FIT_1_0,
        {"earlier": {"u.yaml": {"about": {"earlier": {"t.yaml": {"about": FIT_1_0}}}}}},
        {"weights": "given", "experts": {"A": 1.0, "Fontaine": 0.0, "Gruber": 0.0}},
    ],
    ids=["fitted", "updated twice", "weighted"],
)
def test_tables_of_earlier_releases_name_them_and_have_no_whole_panel(write, tmp_path, about):
    old = write("old.yaml", yaml.safe_dump({"about": about, "entries": ENTRY}))
    bbn_sr.update("illustrative-reference", tables=old, output=tmp_path / "new.yaml")
    for file in (old, tmp_path / "new.yaml"):
        result = assess(file).to_dict()
        assert (result["experts_excluded"], result["whole_panel"]) == (NAMES, None)
        assert "Fit the answers again" in result["cautions"][0]


@pytest.mark.slow
def test_a_case_file_can_exclude_and_its_dossier_says_what_that_decides(cli, write, tmp_path):
    write("answers.csv", CAMPS)
    write("near.yaml", NEAR.read_bytes())
    fit = {"exclude": NAMES, "reason": REASON, **CONJUGATE}
    case = write("case.yaml", yaml.safe_dump({"evidence": "near.yaml", "answers": "answers.csv", "fit": fit}))
    said = " ".join(cli("case", case, "-o", tmp_path / "d.zip").out.split())
    assert "The claim is met only with Fontaine and Gruber left out of the panel: " in said
    with zipfile.ZipFile(tmp_path / "d.zip") as archive:
        results = json.loads(archive.read("results.json"))
        assert all(REASON in archive.read(name).decode() for name in ("report.html", "event.xml"))
    assert results["whole_panel"]["plan"]["confidence_now"] == approx(0.943, abs=5e-4)
    assert results["sensitivity"]["excluded"]["plan"]["confidence_now"] == approx(0.957, abs=5e-4)
    assert bbn_sr.reproduce(tmp_path / "d.zip").reproduced


def test_a_reason_without_an_exclusion_is_refused():
    with pytest.raises(InputError, match="none is"):
        bbn_sr.fit(FAULTS / "answers-two-camps.csv", reason="Too far out")
