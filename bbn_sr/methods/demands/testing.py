"""Input-domain testing: what a number of test demands shows about the PFD (Kang et al. 2009, 2.2).

Forms and help texts import WHICH_TESTS_COUNT, so SciPy and NumPy are imported only where they are used.
"""

import math
from dataclasses import dataclass
from decimal import Decimal, localcontext
from typing import TYPE_CHECKING, Any

from bbn_sr.core.results import Quantity, Record, Result

if TYPE_CHECKING:
    from bbn_sr.numerics.distributions import Beta

WHICH_TESTS_COUNT = (
    "Count only independent demands, drawn from the operational profile and run on the final software. "
    "Unit and regression tests do not count."
)
PRIORS = {"uniform": (1.0, 1.0), "jeffreys": (0.5, 0.5)}
LEAST_GOAL = 1e-15


@dataclass(frozen=True)
class BetaParameters(Record):
    a: float
    b: float


@dataclass(frozen=True)
class BayesianPlan(Record):
    """The same three figures as the classical ones, read from the posterior."""

    upper_bound: float | None
    confidence_now: float | None
    tests_needed: int | None


@dataclass(frozen=True, kw_only=True)
class DemandTesting(Result):
    """What test demands show. A figure that needs a goal, or tests, is None without them.

    `tests_needed` counts further failure-free tests. It, `confidence_now` and `upper_bound` are classical, and owe
    nothing to the prior. `pfd` summarises the posterior, and `bayesian` has those three figures by it.
    """

    view = "methods.demands.view"

    goal: float | None
    confidence: float
    demands: int | None
    failures: int | None
    tests_needed: int | None
    confidence_now: float | None
    upper_bound: float | None
    pfd: Quantity | None
    prior: BetaParameters
    posterior: BetaParameters | None
    bayesian: BayesianPlan
    which_tests_count: str = WHICH_TESTS_COUNT

    def _rows(self) -> list[dict[str, Any]]:
        classical = {name: getattr(self, name) for name in self.bayesian.to_dict()}
        pfd = {f"pfd_{name}": value for name, value in self.pfd.to_dict().items()} if self.pfd else {}
        return [{"method": "classical"} | classical, {"method": "bayesian"} | self.bayesian.to_dict() | pfd]


def confidence_in(goal: float, a: float, b: float) -> float:
    """P(PFD <= goal) under Beta(a, b). With a = failures + 1 and b = successes it is the classical confidence."""
    from scipy import special

    return float(special.betainc(a, b, goal)) if b > 0 else 0.0


def further_tests(goal: float, confidence: float, a: float, b: float) -> int:
    """The fewest successes to add to b for `confidence_in` to reach `confidence`."""
    if a == 1:
        # Kang's eq. 1. In binary, ln(1 - 0.19) / ln(1 - 0.1) is a shade over 2 and would be rounded up to 3.
        with localcontext(prec=60):
            total = (1 - Decimal(repr(confidence))).ln() / (1 - Decimal(repr(goal))).ln()
            return max(math.ceil(round(total, 30) - Decimal(repr(b))), 0)
    from bbn_sr.numerics.roots import first_from_0, first_whole

    def excess(tests: int) -> float:
        return confidence_in(goal, a, b + tests) - confidence

    enough = first_from_0(excess, excess(0)) or 0
    # That search may overshoot a number above 2**40, by 1 part in 2**40.
    return first_whole(lambda tests: excess(tests) >= 0, enough - (enough >> 40) - 1, enough)


def beta_quantile(level: float, a: float, b: float) -> float:
    """By bisection of the logarithm: SciPy's own inverse can be far out where b is in the billions."""
    from bbn_sr.numerics.roots import bisect

    return math.exp(bisect(lambda log: confidence_in(math.exp(log), a, b) >= level, math.log(1e-300), 0.0, 4e-17))


def judge_tests(
    goal: float | None, confidence: float, demands: int | None, failures: int, prior: "Beta"
) -> DemandTesting:
    """The classical and the Bayesian reading of `failures` in `demands` tests."""
    successes = (demands or 0) - failures
    posterior = type(prior)(prior.a + failures, prior.b + successes)

    def plan(a: float, b: float) -> BayesianPlan:
        return BayesianPlan(
            upper_bound=None if demands is None else beta_quantile(confidence, a, b),
            confidence_now=None if goal is None else confidence_in(goal, a, b),
            tests_needed=None if goal is None else further_tests(goal, confidence, a, b),
        )

    classical, bayesian = plan(failures + 1, successes), plan(posterior.a, posterior.b)
    p05, p50, p95 = (beta_quantile(level, posterior.a, posterior.b) for level in (0.05, 0.5, 0.95))
    return DemandTesting(
        goal=goal,
        confidence=confidence,
        demands=demands,
        failures=None if demands is None else failures,
        tests_needed=classical.tests_needed,
        confidence_now=classical.confidence_now,
        upper_bound=classical.upper_bound,
        pfd=None if demands is None else Quantity(posterior.mean, posterior.sd, p05, p50, p95),
        prior=BetaParameters(prior.a, prior.b),
        posterior=None if demands is None else BetaParameters(posterior.a, posterior.b),
        bayesian=bayesian,
        warnings=tuple(_warnings(demands, failures, prior)),
    )


def _warnings(demands: int | None, failures: int, prior: "Beta") -> list[str]:
    warnings = []
    if failures:
        warnings.append(
            "The tests include failures. These figures hold for the software as it was tested. "
            "If it has been changed since, count only the demands on the changed software."
        )
    if demands is not None and prior.a + prior.b > max(demands, 2):
        warnings.append(
            f"The prior weighs as much as {prior.a + prior.b:,.0f} demands, which is more than the {demands:,} tested. "
            "It decides the posterior, so it needs evidence of its own."
        )
    return warnings
