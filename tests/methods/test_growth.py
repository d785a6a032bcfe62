import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bbn_sr import InputError, assess, figures, growth
from bbn_sr.files.reading.files import InputFile
from bbn_sr.report.describe import describe
from tests.support import sweep

COUNTS = InputFile("counts.csv", b"time,failures,hours\n1,9,4\n2,5,3\n3,4,5\n4,1,2\n")


def test_the_json_has_the_keys_of_each_kind_of_model(cli):
    classical = cli("growth", "park-2013", "--json").json
    assert all({"converged", "a", "b", "loglik", "aic"} <= fit.keys() for fit in classical["models"].values())
    assert list(classical["provenance"]["inputs"]) == ["evidence/park-2013.csv"]
    bayesian = cli("growth", "park-2013", "--bayes", "--json").json
    assert list(bayesian["models"]) == ["model2", "ray", "model1", "no_covariate"]
    for fit in bayesian["models"].values():
        assert fit["remaining"].keys() == fit["reliability"].keys() >= {"mean", "sd", "p05", "p50", "p95"}


def test_the_terminal_says_why_there_is_no_number(cli, write):
    run = cli("growth", write("rising.csv", "time,failures\n1,2\n2,2\n3,3\n4,30\n"))
    assert run.status == 0
    assert "do not say how many faults remain" in run.out
    assert "a grows without bound" in run.out


@pytest.mark.parametrize(
    ("options", "names"),
    [
        ({"target_rate": 0.1}, {"growth", "failure_rate", "trend"}),
        ({"bayes": True, "covariate": "Hours"}, {"growth", "prior_sensitivity", "reliability", "densities"}),
    ],
)
def test_a_result_has_charts_and_a_frame(options, names):
    result = growth(COUNTS, **options)
    assert figures(result).keys() == names
    assert list(result.to_frame().index) == list(result.models)


def test_without_a_covariate_one_model_is_fitted_and_the_columns_are_offered():
    result = growth(COUNTS, bayes=True)
    assert list(result.models) == ["no_covariate"]
    assert "--covariate: hours" in result.warnings[0]


def test_the_prior_can_be_the_users_or_gaffneys():
    own = growth(COUNTS, bayes=True, prior_mean=40, prior_sd=15)
    assert (own.prior.initial.mean, own.prior.initial.sd) == pytest.approx((40, 15))
    assert own.sensitivity["default"].remaining["no_covariate"].mean == pytest.approx(
        growth(COUNTS, bayes=True).models["no_covariate"].remaining.mean, rel=1e-4
    )
    gaffney = growth(COUNTS, bayes=True, prior_lines=13_047)
    assert gaffney.prior.initial.mean == pytest.approx((274 + 434 + 465) / 3, abs=0.5)


@pytest.mark.parametrize("node", [None, "implementation.defects_remaining"])
def test_the_prior_can_be_a_networks_defect_count(node):
    run = {"engine": "numpy", "draws": 5000, "seed": 3}
    count = assess("typical", **run).nodes[node or "installation.defects_remaining"]
    result = growth(COUNTS, bayes=True, prior_evidence="typical", prior_node=node, **run)
    assert (result.prior.initial.mean, result.prior.initial.sd) == pytest.approx((count.mean, count.sd))
    assert {"counts.csv", "evidence/typical.yaml"} <= result.provenance.inputs.keys()
    assert result.provenance.seed == 3


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"covariate": "hours"}, "Add --bayes"),
        ({"target_rate": 0}, "above 0"),
        ({"end_time": float("nan")}, "not a number"),
        ({"sheet": 3}, "Give a name"),
        ({"bayes": True, "target_rate": 1}, "classical"),
        ({"bayes": True, "covariate": "hour"}, 'Did you mean "hours"'),
        ({"bayes": True, "prior_mean": 5}, "needs --prior-sd"),
        ({"bayes": True, "prior_mean": 5, "prior_sd": 1000}, "times its mean"),
        ({"bayes": True, "prior_lines": 5, "prior_evidence": "typical"}, "Give one"),
        ({"bayes": True, "seed": 2}, "--prior-evidence"),
        ({"bayes": True, "further_tests": 5}, "column of test effort"),
        ({"bayes": True, "covariate": "hours", "further_tests": 1e9}, "limit"),
        ({"bayes": True, "covariate": "hours", "end_time": 9}, "not known"),
        ({"bayes": True, "prior_evidence": "typical", "prior_node": "pfd", "engine": "numpy"}, "not a count"),
    ],
)
def test_a_bad_option_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        growth(COUNTS, **options)


@settings(max_examples=sweep(12))
@given(st.lists(st.sampled_from([0, 0, 1, 2, 30, 5000]), min_size=1, max_size=6), st.sampled_from(["FC", "IF"]))
def test_odd_data_give_a_result_that_can_be_shown(values, column):
    file = InputFile("odd.csv", "\n".join([column, *map(str, values)]).encode())
    result = growth(file, target_rate=0.01, end_time=None if any(values) else 9)
    assert describe(result).conclusion
    for fit in json.loads(json.dumps(result.to_dict(), allow_nan=False))["models"].values():
        assert fit["a"] > 0 if fit["converged"] else fit["reason"]


def test_repeated_rows_of_a_tracker_and_rows_that_are_no_failures_are_named(write):
    rows = [f"K-{day},2026-03-{day:02},{'Duplicate' if day == 5 else 'Fixed'}" for day in (1, 2, 3, 5, 8, 13, 21)]
    path = write("tracker.csv", "\n".join(["Key,Created,Resolution", *rows, *rows[:2]]))
    said = " ".join(growth(path, dates="Created").warnings)
    assert "repeat another in every cell: 2." in said
    assert 'marked "Duplicate": 1.' in said
