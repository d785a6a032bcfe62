"""`case`, `reproduce` and `diff`."""

import json
import random
import shutil
import zipfile

import pytest

import bbn_sr
from bbn_sr.core.errors import InputError
from bbn_sr.report.describe import describe
from bbn_sr.tools.dossier.archive import sha256
from tests import support
from tests.support import ROOT

EVIDENCE = """project: Trip logic
model: {model}
revision: {revision}
goal: 1e-3
observations: {{function_points: 12, design.vv.hazard_analysis: {rating}, test.defects_found: {found}}}
tests: {{demands: 2000, failures: 0}}
notes: {{design.vv.hazard_analysis: "<b>Audit</b> {revision}"}}
"""
ANSWERS = "expert,question,p05,p50,p95\n" + "".join(
    f"{name},test.defect_density/Medium,{0.1 * scale},{0.4 * scale},{0.9 * scale}\n"
    for name, scale in zip("ABCD", (0.8, 1, 1.1, 1.5), strict=True)
)
CASE = """title: Trip software
evidence: 개정 B/plant.yaml
previous: rev-a/plant.yaml
answers: [round.csv]
reference: data/reference.yaml
growth: {file: 결함.csv, end_time: 130}
orcas: orcas-case-study
vvqm: vvqm-example
system: trip.yaml
"""
REFERENCE = "sources:\n  - {id: earlier, evidence: ../data/plant.yaml, reports: {test: 9}}\n"
SYSTEM = "programs: {p: {evidence: 개정 B/plant.yaml}}\nchannels: {A: p, B: p}\nfails: {all: [A, B]}\n"


@pytest.fixture(scope="module")
def full(tmp_path_factory):
    """A dossier with every section, whose sources are gone; and the same one made from a copy of them."""
    home = tmp_path_factory.mktemp("dossier")
    files = {
        "case.yaml": CASE,
        "개정 B/plant.yaml": EVIDENCE.format(model="../models/ours.yaml", revision="B", rating="High", found=4),
        "rev-a/plant.yaml": EVIDENCE.format(model="../models/ours.yaml", revision="A", rating="Low", found=6),
        "data/plant.yaml": "observations: {function_points: 30, test: {development.quality: Low, vv.quality: Low}}\n",
        "data/reference.yaml": REFERENCE,
        "models/ours.yaml": "extends: base/ours.yaml\n",
        "models/base/ours.yaml": "extends: sdlc\ntitle: Ours\n",
        "round.csv": ANSWERS,
        "결함.csv": "failure_time\n" + "\n".join(map(str, [1, 2, 4, 5, 7, 10, 13, 17, 22, 28, 36, 47, 63, 90])),
        "trip.yaml": SYSTEM,
    }
    for folder in ("one", "two"):
        for name, text in files.items():
            (home / folder / name).parent.mkdir(parents=True, exist_ok=True)
            (home / folder / name).write_bytes(text.encode())
    results = [
        bbn_sr.case(home / own / "case.yaml", output=home / f"{own}.zip", draws=20_000) for own in ("one", "two")
    ]
    for folder in ("one", "two"):
        shutil.rmtree(home / folder)
    return results[0], home, files


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    path = tmp_path_factory.mktemp("small") / "small.zip"
    evidence = {"observations": {"function_points": 5, "design.vv.quality": "Low"}, "goal": 1e-3}
    bbn_sr.case(evidence, output=path, draws=5_000)
    return path


def contents(path):
    with zipfile.ZipFile(path) as packed:
        return {name: packed.read(name) for name in packed.namelist()}


def zipped(path, files, rehash=False):
    if rehash:
        manifest = json.loads(files["manifest.json"])
        manifest["files"] = {name: sha256(files[name]) for name in manifest["files"]}
        files = files | {"manifest.json": json.dumps(manifest).encode()}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as packed:
        for name, data in files.items():
            packed.writestr(name, data)
    return path


@pytest.mark.slow
def test_a_dossier_with_every_section_reproduces_with_its_sources_deleted(full, cli):
    result, home, sources = full
    assert result.parts.keys() == {
        "assess",
        "stress",
        "diff",
        "fit",
        "update",
        "sensitivity",
        "growth",
        "orcas",
        "vvqm",
        "system",
    }
    stored = [data for name, data in contents(home / "one.zip").items() if name.startswith("inputs/")]
    assert all(text.encode() in stored for text in sources.values())
    assert cli("reproduce", home / "one.zip", "--json").json["differences"] == []


def test_the_same_inputs_in_another_folder_give_the_same_bytes_and_no_path_of_this_machine(full):
    _, home, _ = full
    assert (home / "one.zip").read_bytes() == (home / "two.zip").read_bytes()
    assert not any(str(own).encode() in data for data in contents(home / "one.zip").values() for own in (home, ROOT))


def test_the_report_is_one_argument_that_uses_the_fitted_tables_and_keeps_text_as_text(full):
    result, home, _ = full
    report = contents(home / "one.zip")["report.html"].decode()
    annex = contents(home / "one.zip")["annex.html"].decode()
    assert "&lt;b&gt;Audit" in annex
    assert "<b>Audit" not in report + annex
    assert report.index("The claim is") < report.index("Contents") < report.index("What it rests on</h2>")
    assert "test.defect_density/Medium" in result.tables_replaced
    assert result.assess.pfd.mean == pytest.approx(result.sensitivity.base.pfd.mean, rel=1e-6)
    assert result.assess.pfd.mean == pytest.approx(result.system.pfd.mean, rel=0.01)
    assert (result.second_opinion.agrees, result.second_opinion.outcome.method) == (True, "monte-carlo")


@pytest.mark.parametrize("rehash", [False, True])
@pytest.mark.parametrize(
    ("name", "old", "new"),
    [("inputs/case.yaml", b"Low", b"High"), ("results.json", b'"p50": ', b'"p50": 1'), ("report.html", b"PFD", b"PDF")],
)
def test_an_altered_file_is_named_and_a_new_hash_does_not_hide_it(small, cli, tmp_path, name, old, new, rehash):
    files = contents(small)
    files[name] = files[name].replace(old, new, 1)
    run = cli("reproduce", zipped(tmp_path / "altered.zip", files, rehash))
    assert run.status == 1
    assert ("results.json" if rehash and name.startswith("inputs") else name) in run.out.splitlines()[1]


def test_zipping_the_same_files_again_in_a_folder_is_no_difference_and_a_further_file_is(small, tmp_path):
    files = {f"dossier/{name}": data for name, data in reversed(contents(small).items())}
    assert bbn_sr.reproduce(
        zipped(tmp_path / "again.zip", files | {"dossier/": b"", "dossier/.DS_Store": b"x"})
    ).reproduced
    (added,) = bbn_sr.reproduce(zipped(tmp_path / "more.zip", files | {"dossier/more.txt": b"x"})).differences
    assert added.file == "more.txt"


@pytest.mark.parametrize(("factor", "reproduced"), [(1.0005, True), (1.01, False)])
def test_other_libraries_may_differ_within_the_stated_tolerance(small, tmp_path, factor, reproduced):
    files = contents(small)
    manifest, results = json.loads(files["manifest.json"]), json.loads(files["results.json"])
    manifest["versions"]["numpy"] = "0.1"
    results["assess"]["pfd"]["mean"] *= factor
    files |= {"manifest.json": json.dumps(manifest).encode(), "results.json": json.dumps(results).encode()}
    result = bbn_sr.reproduce(zipped(tmp_path / "other.zip", files, rehash=True))
    assert (result.reproduced, list(result.other_versions)) == (reproduced, ["numpy"])


def test_a_file_outside_the_dossier_is_not_read_whatever_an_input_names(small, write, tmp_path):
    files = contents(small)
    outside = write("outside.yaml", "extends: sdlc")
    files["inputs/case.yaml"] = json.dumps(json.loads(files["inputs/case.yaml"]) | {"model": str(outside)}).encode()
    (difference,) = bbn_sr.reproduce(zipped(tmp_path / "reaching.zip", files, rehash=True)).differences
    assert "nothing outside it is read" in difference.what


def test_a_dossier_past_the_limits_is_refused(tmp_path):
    with pytest.raises(InputError, match="1,000 files"):
        bbn_sr.reproduce(zipped(tmp_path / "many.zip", dict.fromkeys(map(str, range(1001)), b"")))
    data = bytearray(zipped(tmp_path / "large.zip", {"a": b"a"}).read_bytes())
    at = data.rindex(b"PK\x01\x02") + 24
    data[at : at + 4] = (200_000_001).to_bytes(4, "little")
    (tmp_path / "large.zip").write_bytes(data)
    with pytest.raises(InputError, match="200 MB"):
        bbn_sr.reproduce(tmp_path / "large.zip")


def test_a_failure_leaves_no_zip_and_another_zip_is_never_replaced(small, write, tmp_path):
    with pytest.raises(InputError, match="no file"):
        bbn_sr.case(write("case.yaml", "evidence: typical\ngrowth: gone.csv"), output=tmp_path / "d.zip")
    assert not (tmp_path / "d.zip").exists()
    with pytest.raises(InputError, match="never overwritten"):
        bbn_sr.case("typical", output=zipped(tmp_path / "own.zip", contents(small) | {"review.txt": b"Mine"}))


def mutated(rng, data):
    data = bytearray(data)
    for _ in range(rng.randint(1, 4)):
        at = rng.randrange(len(data))
        data[at : at + rng.choice([0, 1, 1, 8])] = rng.choice(
            [b"", b"[", b"{}", b"-", b"\0", b"1e999", b"null", rng.randbytes(2)]
        )
    return bytes(data)


def test_damaged_dossiers_and_case_files_give_only_our_own_error(small, tmp_path):
    from bbn_sr.files.reading.files import InputFile
    from bbn_sr.tools.dossier.archive import unpack
    from bbn_sr.tools.dossier.reader import read_case_file

    rng, files, refused = random.Random(0), contents(small), 0
    light = {"manifest.json": files["manifest.json"], "results.json": b"{}"}
    whole = zipped(tmp_path / "light.zip", light).read_bytes()
    case = b"format: 1\nevidence: typical\ntables: [sdlc-tables]\ngrowth: {file: park-2013, end_time: 3}\nfit: {}\n"
    for _ in range(200):
        damaged = zipped(tmp_path / "d.zip", light | {"manifest.json": mutated(rng, light["manifest.json"])})
        for read, given in (
            (unpack, (mutated(rng, whole), "d")),
            (bbn_sr.reproduce, (damaged,)),
            (read_case_file, (InputFile("c.yaml", mutated(rng, case)),)),
        ):
            try:
                read(*given)
            except InputError:
                refused += 1
    assert refused > 300


def test_the_stored_dossier_and_evidence_of_format_1_still_open():
    stored = ROOT / "tests" / "stored" / "format-1.1"
    assert support.reproduced(stored / "dossier.zip").differences == ()
    for suffix in ("yaml", "csv", "xlsx"):
        project = bbn_sr.assess(stored / f"evidence.{suffix}", engine="numpy").subject
        assert (project.record["revision"], project.goal, project.assumed) == ("B", 1e-3, {"records": 0.8})
        assert (project.claim_limit["pfd"], project.notes["design.vv.quality"]) == (1e-3, "Audit finding 7")


def test_diff_lists_every_item_and_gives_each_the_effect_that_assess_gives(write):
    old = {"observations": {"function_points": 40, "design.vv.quality": "Low"}, "revision": "A"}
    new = {"observations": {"function_points": 44, "test.defects_found": 2}, "revision": "B"}
    new |= {"notes": {"function_points": "Recounted"}, "tests": {"demands": 100, "failures": 0}}
    tables = write("size.yaml", "entries: {fault_size: 1e-6}")
    result = bbn_sr.diff(old, new, tables=tables, old_tables="none", goal=1e-4)
    changes = {change.item: change for change in result.changes}
    others = {"tests.demands", "tests.failures", "revision", "notes.function_points", "fault_size"}
    assert changes.keys() == {*old["observations"], *new["observations"], *others}
    assert (changes["design.vv.quality"].old, changes["design.vv.quality"].new) == ("Low", None)
    before, alone = (
        bbn_sr.assess({"observations": old["observations"] | own}, engine="numpy")
        for own in ({}, {"test.defects_found": 2})
    )
    assert changes["test.defects_found"].effect == pytest.approx(alone.pfd.mean / before.pfd.mean - 1)
    assert [change.item for change in (result.changes[0], result.changes[-1])] == [
        "fault_size",
        "notes.function_points",
    ]
    assert "need not add up" in " ".join(describe(result).conclusion)


def test_the_same_evidence_in_another_kind_of_file_has_no_change(write):
    old, new = write("a.yaml", "observations: {function_points: 40}"), write("b.csv", "item,value\nfunction_points,40")
    assert bbn_sr.diff(old, new).changes == ()


@pytest.mark.slow
def test_a_network_that_cannot_be_exact_is_checked_by_other_draws_and_failures_are_on_the_first_page(write, tmp_path):
    text = "model: sdlc-published\nobservations: {function_points: 7}\n"
    result = bbn_sr.case(write("p.yaml", text + "tests: {demands: 900, failures: 1}"), output=tmp_path / "d.zip")
    assert (result.assess.method, result.second_opinion.agrees) == ("monte-carlo", True)
    assert any(text.startswith("Failed tests: 1 of the 900 tests failed.") for text in describe(result).conclusion)


@pytest.mark.slow
def test_a_goal_that_only_the_calibration_meets_is_said_to_be_so(write, tmp_path):
    rows = "".join(f"P{n},{100 + 10 * n},1\n" for n in range(6))
    portfolio = write("p.csv", f"project,function_points,test.defects_found\n{rows}")
    model = bbn_sr.calibrate(portfolio, output=tmp_path / "ours.yaml").output
    result = bbn_sr.case(write("e.yaml", "observations: {function_points: 20}"), model=model, goal=3e-4, draws=5000)
    assert result.met
    assert result.assess.uncalibrated.plan.tests_needed > 0
    assert describe(result).conclusion[0].startswith("The claim is met only with the calibration: ")
