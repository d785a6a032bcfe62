"""Exported systems, run by SCRAM."""

import math
import random
import subprocess
from xml.etree import ElementTree

import pytest

from bbn_sr import InputError, export, system
from tests.support import FAULTS, program, sweep
from tests.systems import enumerated, events_of, mixed_vote, random_system, vote

TRIALS = 50_000


def scram(path, *options):
    command = [program("scram"), "--probability", "1", *options, str(path)]
    run = subprocess.run(command, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    return ElementTree.fromstring(run.stdout)


def point(path):
    (found,) = scram(path).iter("sum-of-products")
    return float(found.get("probability"))


def test_scram_agrees_on_random_systems_with_fixed_pfds(tmp_path):
    rng = random.Random(3)
    for _ in range(sweep(25)):
        result = system(given := random_system(rng), output=tmp_path / "tree.xml")
        assert point(tmp_path / "tree.xml") == pytest.approx(result.pfd.mean, rel=1e-3, abs=1e-30), given


@pytest.mark.slow
def test_scram_agrees_on_random_votes_over_channels_that_fail_together(tmp_path):
    rng, expected = random.Random(4), {}
    for name in (f"S{number}" for number in range(200)):
        given = mixed_vote(rng)
        expected[name] = enumerated(given["fails"], events_of(given))
        result = system(given, output=tmp_path / f"{name}.xml", event=name)
        assert result.pfd.mean == pytest.approx(expected[name], rel=1e-6)
    first, *others = tmp_path.glob("*.xml")  # one run for all, since SCRAM is slow to start
    solved = scram(first, *map(str, others)).iter("sum-of-products")
    assert {item.get("name"): float(item.get("probability")) for item in solved} == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(("name", "pfd"), [("vote-idips.yaml", 9.28e-4), ("vote-four-of-five.yaml", 1e-4)])
def test_scram_counts_each_of_the_channels_that_always_fail_together(name, pfd, tmp_path):
    system(FAULTS / name, output=tmp_path / "tree.xml", engine="numpy")
    assert point(tmp_path / "tree.xml") == pytest.approx(pfd, rel=1e-3)


def test_a_wide_vote_is_spelt_out_in_few_gates(tmp_path):
    channels = {f"C{number}": "ab"[number % 2] for number in range(20)}
    programs = {"a": {"pfd": 0.01}, "b": {"pfd": 0.02}}
    given = {"programs": programs, "channels": channels, "overlap": 0, "fails": {"at_least": 11, "of": list(channels)}}
    system(given, output=tmp_path / "tree.xml")
    assert point(tmp_path / "tree.xml") == pytest.approx(0.01 * 0.02)
    assert len(list(ElementTree.parse(tmp_path / "tree.xml").iter("define-gate"))) < 20 + 2 * 11 * 10


THREE = {
    "programs": {
        "a": {"pfd": {"lognormal": {"mu": -5, "sigma": 1}}},
        "b": {"pfd": {"beta": {"a": 1, "b": 3}}},
        "c": {"pfd": {"uniform": {"low": 0, "high": 0.02}}},
    },
    "channels": {"A": "a", "B": "b", "C": ["a", "c"]},
    "overlap": 1,
    "fails": {"at_least": 2, "of": ["A", "B", "C"]},
}


@pytest.mark.parametrize("given", ["trip-system", vote({"beta": {"a": 2, "b": 198}}, 0), THREE])
def test_scram_agrees_within_its_sampling_error_on_uncertain_pfds(given, tmp_path):
    result = system(given, output=(path := tmp_path / "tree.xml"), engine="numpy")
    mean = scram(path, "--uncertainty", "1", "--num-trials", str(TRIALS), "--seed", "1").find(".//measure/mean")
    assert float(mean.get("value")) == pytest.approx(result.pfd.mean, abs=4 * result.pfd.sd / math.sqrt(TRIALS))
    assert point(path) == pytest.approx(result.pfd_of_means, rel=1e-4)
    said = {item.get("name"): item.get("value") for item in ElementTree.parse(path).iter("attribute")}
    assert float(said["mean"]) == result.pfd.mean
    assert "--uncertainty true" in said["note"]
    assert all(warning in said["warnings"] for warning in result.warnings)


def test_any_names_are_exported_apart_and_stay_text(tmp_path):
    names = ["채널", "계열", "a.b", "a b", "1 <x>&--", "vote"]
    given = {
        "title": "</label>\x01 -->",
        "programs": {name: {"pfd": 0.5} for name in names[:4]},
        "channels": dict(zip(names, names[:4] + names[:2], strict=True)),
        "overlap": 0,
        "fails": {"all": names},
    }
    system(given, output=tmp_path / "tree.xml", event="Trip")
    assert point(tmp_path / "tree.xml") == 0.5**4
    tree = ElementTree.parse(tmp_path / "tree.xml")
    assert "Channel 1 <x>&-- fails" in [label.text for label in tree.iter("label")]
    assert tree.find(".//define-gate[@name='Trip']") is not None


def test_a_tree_replaces_an_earlier_one_but_not_one_that_was_added_to_nor_a_basic_event(tmp_path):
    path = tmp_path / "tree.xml"
    system(vote(1e-3), output=path)
    system(vote(1e-2), output=path)
    with pytest.raises(InputError, match="holds the fault tree of a system"):
        export("typical", output=path, engine="numpy")
    path.write_bytes(edited := path.read_bytes().replace(b"</opsa-mef>", b"<model-data/></opsa-mef>"))
    with pytest.raises(InputError, match="holds a fault tree"):
        system(vote(1e-3), output=path)
    assert path.read_bytes() == edited
    export("typical", output=tmp_path / "event.xml", engine="numpy")
    with pytest.raises(InputError, match="holds a basic event"):
        system(vote(1e-3), output=tmp_path / "event.xml")
