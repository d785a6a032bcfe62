"""The shares of the questions, against the method's figures and against finite differences."""

import csv
from dataclasses import replace

import pytest

from bbn_sr import InputError, template
from bbn_sr.elicitation.answers.ranking import rank_questions
from bbn_sr.engine.model.entries import Entry
from bbn_sr.engine.model.tables import with_entries
from bbn_sr.engine.posterior import Settings
from bbn_sr.numerics.distributions import Constant
from bbn_sr.project.evidence.reader import load_project
from bbn_sr.project.variants import compare
from tests.life_cycle import found
from tests.phase_means import mean_residual

NUMPY = Settings(engine="numpy")
RATED = {
    "function_points": 12,
    "installation.vv.hazard_analysis": "Low",
    "installation.vv.quality": {"High": 1, "Medium": 0.5, "Low": 0.8},
    "test.vv.hazard_analysis": {"High": 0.7, "Medium": 0.3},
    "design.development.quality": "Low",
}
COMPARED = [
    "installation.defect_density/Medium",
    "test.detection_previous/Medium/Low/Low",
    "installation.vv.quality/Low",
    "test.development.quality/High",
    "installation.vv.hazard_analysis/Low/Low",
    "installation.vv.hazard_analysis/Medium/High",
    "test.vv.hazard_analysis/High/Medium",
]


def shares_of(evidence, settings=NUMPY):
    project = load_project(evidence).project
    return project, rank_questions(project.network, project, settings)


def moved(network, name, by):
    """The network with the mean of one entry moved by so many of its sds."""
    question, entry = network.questions[name], network.entries[name].distribution
    if question.kind == "quantity":
        new = type(entry).from_moments(entry.mean + by * entry.sd, entry.sd**2)
    else:
        entry = entry.truncated(0, 1 if question.support == "probability" else float("inf"))
        new = Constant(entry.mean + by * entry.sd)
    return with_entries(network, {name: Entry(new, about={"by": by})})


def assert_in_proportion(shares, network, names, mean, rel):
    squares = {name: (mean(moved(network, name, 0.003)) - mean(moved(network, name, -0.003))) ** 2 for name in names}
    assert min(squares.values()) > 0
    expected = {name: square / squares[names[0]] for name, square in squares.items()}
    assert {name: shares[name] / shares[names[0]] for name in names} == pytest.approx(expected, rel=rel)


def test_seven_densities_and_detection_probabilities_carry_nine_tenths():
    project, ranking = shares_of("idips-rps")
    assert len(ranking.shares) == 1290 and sum(ranking.shares.values()) == pytest.approx(1)
    own = {q: share for q, share in ranking.shares.items() if project.network.questions[q].kind == "quantity"}
    own = {q: share / sum(own.values()) for q, share in own.items()}
    expected = {
        "installation.detection_previous/Medium/Low": 0.401,
        "installation.defect_density/Medium": 0.216,
        "test.detection_previous/Medium/Low/Low": 0.094,
        "test.defect_density/Medium": 0.072,
        "installation.detection_current/Medium/Low": 0.072,
    }
    assert dict([*own.items()][:5]) == pytest.approx(expected, rel=0.02)
    assert sum([*own.values()][:6]) < 0.9 < sum([*own.values()][:7])


def test_shares_are_those_of_the_model_written_out_by_hand():
    project, ranking = shares_of({"observations": RATED})
    assert_in_proportion(ranking.shares, project.network, COMPARED, lambda n: mean_residual(n, RATED), 1e-3)
    assert ranking.shares["design.development.quality/Low"] == ranking.shares["design.defect_density/High"] == 0


@pytest.mark.slow
def test_shares_with_counts_and_tests_are_those_of_finite_differences():
    evidence = {"observations": RATED | found(None, None, None, 6, 2), "tests": {"demands": 3000, "failures": 0}}
    project, ranking = shares_of(evidence)

    def mean(network):
        return compare([replace(project, network=network)], NUMPY).outputs["residual_defects"][0, 0]

    assert_in_proportion(ranking.shares, project.network, COMPARED, mean, 0.01)


def test_the_weights_and_variances_of_ranked_nodes_have_shares(write):
    model = write(
        "ranked.yaml",
        """
        nodes:
          a: {states: [High, Low], table: [0.7, 0.3]}
          b: {states: [High, Low], table: [0.2, 0.8]}
          quality: {states: [High, Low], given: [a, b], ranked: {function: mean}}
          density: {given: [quality], support: positive}
          left: {poisson: {mean: 10 * density}}
        outputs: {residual_defects: left}
        """.replace("\n        ", "\n"),
    )
    tables = write(
        "tables.yaml",
        "entries:\n  quality/weight/a: {gamma: {shape: 4, rate: 2}}\n  quality/weight/b: 1\n"
        "  quality/variance: {gamma: {shape: 3, rate: 60}}\n  density/High: {gamma: {shape: 2, rate: 4}}\n"
        "  density/Low: {gamma: {shape: 9, rate: 3}}\n",
    )
    project = load_project({"observations": {}}, model, tables).project
    shares = rank_questions(project.network, None, NUMPY).shares

    def mean(network):
        nodes = network.nodes
        means = [item.mean for item in nodes["density"].distributions]
        return [0.7, 0.3] @ (nodes["quality"].table @ means) @ [0.2, 0.8]

    assert_in_proportion(shares, project.network, ["density/Low", "quality/weight/a", "quality/variance"], mean, 1e-3)


def test_an_uncertain_size_within_one_band_ranks_as_its_mean_does():
    known = shares_of({"observations": RATED})[1].shares
    unsure = shares_of({"observations": RATED | {"function_points": {"uniform": {"low": 4, "high": 20}}}})[1].shares
    assert unsure == pytest.approx(known, abs=1e-9)


@pytest.mark.slow
def test_monte_carlo_gives_the_exact_shares_within_its_error():
    evidence = {"model": "vvqm", "observations": {"function_points": 20, "test_time": 100, "coding.defects_found": 5}}
    exact, drawn = (shares_of(evidence, replace(NUMPY, method=method))[1] for method in ("exact", "monte-carlo"))
    assert (exact.method, drawn.method) == ("exact", "monte-carlo")
    assert drawn.shares == pytest.approx(exact.shares, abs=0.03)


def test_the_short_form_keeps_rows_whole_and_shows_no_number(tmp_path):
    result = template("answers", tmp_path / "short.csv", top=6, for_={"observations": {"function_points": 50}})
    names, shares = zip(*((item.question, item.share) for item in result.questions), strict=True)
    assert list(shares) == sorted(shares, reverse=True) and result.covered == pytest.approx(sum(shares))
    lines = (tmp_path / "short.csv").read_text(encoding="utf-8-sig").splitlines()[1:]
    order = [*load_project("typical").project.network.questions]
    assert [line.split(",")[1] for line in lines] == sorted(names, key=order.index)
    assert {tuple(row[4:11]) for row in csv.reader(lines)} == {("",) * 7}
    wider = template("answers", tmp_path / "wider.csv", top=1, phase="test.vv", for_={"observations": RATED})
    assert {item.question.rpartition("/")[2] for item in wider.questions} == {"High", "Medium", "Low"}


@pytest.mark.parametrize(
    ("kind", "options", "words"),
    [
        ("answers", {"top": 0}, "1 or more"),
        ("answers", {"for_": "typical"}, "with --top"),
        ("evidence", {"top": 3}, "Only"),
    ],
)
def test_options_that_rank_nothing_are_refused(tmp_path, kind, options, words):
    with pytest.raises(InputError, match=words):
        template(kind, tmp_path / "form.csv", **options)
