"""Tests needed for a goal, and the PFD after tests."""

import re
from dataclasses import replace

from bbn_sr.core.errors import InputError, Problems, quote, suggest
from bbn_sr.core.limits import DEFAULT_CONFIDENCE
from bbn_sr.core.values import check_probability, fold, parse_count, parse_number
from bbn_sr.files.provenance import provenance
from bbn_sr.methods.demands.testing import LEAST_GOAL, PRIORS, DemandTesting, judge_tests
from bbn_sr.numerics.distributions import Beta

_PRIOR_RANGE = (1e-6, 1e15)


def demands(
    *,
    goal: float | None = None,
    confidence: float | None = None,
    demands: int | str | None = None,
    failures: int | str | None = None,
    prior: str | tuple[float, float] = "uniform",
) -> DemandTesting:
    """Say how many failure-free tests a goal needs, and what the tests so far show about the PFD.

    Give a `goal`, or the `demands` tested and the `failures` among them (by default none), or both. `confidence` is
    0.95 by default. `prior` is the Beta prior of the PFD: "uniform", "jeffreys" or its parameters (a, b).

    Only independent demands count, drawn from the operational profile and run on the final software.

    >>> demands(goal=1e-4).tests_needed
    29956
    """
    problems = Problems()
    level, tested, failed = DEFAULT_CONFIDENCE, None, 0
    if goal is None and demands is None and failures is None:
        raise InputError("Give a goal (--goal 1e-4), test results (--demands 10000 --failures 0), or both.")
    with problems.at("goal", "goal"):
        if goal is not None and (goal := check_probability(goal, "goal")) < LEAST_GOAL:
            raise InputError(f"{goal:g} is beyond any testing. The least goal is {LEAST_GOAL:g}.")
    with problems.at():
        level = level if confidence is None else check_probability(confidence, "confidence")
    with problems.at("demands", "demands"):
        tested = None if demands is None else parse_count(demands)
    with problems.at("failures", "failures"):
        failed = 0 if failures is None else parse_count(failures)
        if failures is not None and demands is None:
            raise InputError("Give the number of demands too.")
        if tested is not None and failed > tested:
            raise InputError(f"{failed:,} failures cannot come from {tested:,} demands. Are the two exchanged?")
    with problems.at("prior", "prior"):
        beta = _prior(prior)
    problems.check()

    names = {parameters: name for name, parameters in PRIORS.items()}
    options = {"goal": goal, "confidence": level, "demands": tested, "failures": None if tested is None else failed}
    options_text = options | {"prior": names.get((beta.a, beta.b), f"{beta.a!r},{beta.b!r}")}
    return replace(judge_tests(goal, level, tested, failed, beta), provenance=provenance(["demands"], options_text, []))


def _prior(given: object) -> Beta:
    parts = given
    if isinstance(given, str):
        if fold(given) in PRIORS:
            return Beta(*PRIORS[fold(given)])
        parts = re.split(r"\s*[,;]\s*|\s+", given.lower().strip().removeprefix("beta").strip("() "))
    if not isinstance(parts, list | tuple) or len(parts) != 2:
        raise InputError(
            f"{quote(given)} is not a prior. Use uniform, jeffreys, or a Beta's a and b, such as 0.5,1000."
            + suggest(given, PRIORS)
        )
    a, b = map(parse_number, parts)
    low, high = _PRIOR_RANGE
    if not (low <= a <= high and low <= b <= high):
        raise InputError(f"a and b must each lie between {low:g} and {high:g}, not {a:g} and {b:g}.")
    return Beta(a, b)
