"""The five-phase model worked out without sampling, and without the product.

It reads the tables with plain PyYAML and carries the distribution of the defects left from phase to phase with SciPy.
"""

from functools import cache
from itertools import product

import numpy as np
import yaml
from scipy import optimize, signal, special, stats

from tests.support import ROOT

PHASES = ("requirements", "design", "implementation", "test", "installation")
STATES = ("High", "Medium", "Low")
ACTIVITIES = [f"{phase}.{activity}" for phase in PHASES for activity in ("development", "vv")]


@cache
def entries():
    return yaml.load((ROOT / "networks/sdlc-tables.yaml").read_bytes(), getattr(yaml, "CSafeLoader", yaml.SafeLoader))[
        "entries"
    ]


@cache
def idips_observations():
    given = yaml.safe_load((ROOT / "evidence/idips-rps.yaml").read_bytes())["observations"]
    ratings = {f"{p}.{a}.{n}": v for p in PHASES for a, group in given[p].items() for n, v in group.items()}
    return {"function_points": given["function_points"], **ratings}


def found(*counts):
    return {f"{phase}.defects_found": count for phase, count in zip(PHASES, counts, strict=True) if count is not None}


def _weights(value):
    return np.array([value.get(state, 0) if isinstance(value, dict) else value == state for state in STATES], float)


@cache
def rating_table(name):
    mu, sigma = np.array([[*entries()[f"{name}/{q}/{r}"]["normal"].values()] for q in STATES for r in STATES]).T
    means = mu + sigma * (stats.norm.pdf(mu / sigma) - stats.norm.pdf((1 - mu) / sigma)) / (
        stats.norm.cdf((1 - mu) / sigma) - stats.norm.cdf(-mu / sigma)
    )
    return means.reshape(3, 3) / means.reshape(3, 3).sum(axis=1, keepdims=True)


@cache
def _quality_means(activity):
    return np.array([stats.beta.mean(*entries()[f"{activity}.quality/{state}"]["beta"].values()) for state in STATES])


def quality(activity, observations):
    """P(quality | ratings), by Bayes' rule on the entries' means."""
    p = _quality_means(activity)
    for name, value in observations.items():
        if name == f"{activity}.quality":
            p = p * _weights(value)
        elif name.startswith(f"{activity}."):
            p = p * (rating_table(name) @ _weights(value))
    return p / p.sum()


def residual_pmf(observations, most=600):
    """P(N = 0, 1, ...), given the ratings and the defects found."""
    size = observations["function_points"]
    complexity = "Low" if size < 100 else "High" if size > 1000 else "Medium"
    n = np.arange(most)
    left = np.eye(1, most)[0]
    for phase in PHASES:
        seen = observations.get(f"{phase}.defects_found")
        after = np.zeros(most)
        qualities = (zip(STATES, quality(f"{phase}.{a}", observations), strict=True) for a in ("development", "vv"))
        for (dev, p_dev), (vv, p_vv) in product(*qualities):
            if p_dev * p_vv < 1e-13:
                continue
            shape, rate = entries()[f"{phase}.defect_density/{dev}"]["gamma"].values()
            row = f"{dev}/{vv}/{complexity}" if phase == "test" else f"{vv}/{complexity}"
            introduced = stats.nbinom.pmf(n, shape, rate / (rate + size))
            new = _split(introduced, entries()[f"{phase}.detection_current/{row}"], seen)
            old = _split(left, entries().get(f"{phase}.detection_previous/{row}", {"beta": {"a": 1, "b": 1}}), seen)
            if seen is None:
                both = np.convolve(new.sum(axis=0), old.sum(axis=0))
            else:
                both = signal.fftconvolve(new, old[::-1], axes=1).sum(axis=0)
            after += p_dev * p_vv * np.maximum(both[:most], 0)
        left = after / after.sum()
    assert left[-most // 10 :].sum() < 1e-4, "raise `most`"
    return left


def _split(pmf, detection, seen):
    """P(found, missed) for a count with this distribution and a Beta detection probability."""
    hit, missed = np.ogrid[: len(pmf) if seen is None else seen + 1, : len(pmf)]
    total = hit + missed
    inside = np.where(total < len(pmf), pmf[np.minimum(total, len(pmf) - 1)], 0)
    return inside * _beta_binomial(hit.size, len(pmf), *detection["beta"].values())


@cache
def _beta_binomial(hits, most, a, b):
    """C(hit + missed, hit) B(a + hit, b + missed) / B(a, b), for each number hit and missed."""
    hit, missed = np.ogrid[:hits, :most]

    def log_ratio(n, shift):
        return special.gammaln(n + shift) - special.gammaln(n + 1)

    of_total = log_ratio(np.arange(hits + most), a + b)[hit + missed]
    return np.exp(log_ratio(hit, a) + log_ratio(missed, b) - of_total - special.betaln(a, b))


def exact(observations, demands=0, failures=0, most=600, goal=1e-4, confidence=0.95):
    """The figures of an assessment, with the fault size on a fine grid."""
    pmf = residual_pmf(observations, most)
    n = np.arange(most)
    log_size = np.linspace(-36, 0, 3601)[:-1] + 0.005
    hazard = n[:, None] * -np.log1p(-np.exp(log_size))
    pfd = -np.expm1(-hazard)
    joint = pmf[:, None] * stats.norm.pdf(log_size, -12.004, 2.372) * pfd**failures
    joint *= np.exp(-(demands - failures) * hazard)
    joint /= joint.sum()
    pmf = joint.sum(axis=1)
    kept = joint > 1e-30  # the other cells only take time
    joint, hazard, pfd = joint[kept], hazard[kept], pfd[kept]
    order = np.argsort(pfd)

    def confidence_after(tests):
        weights = joint * np.exp(-tests * hazard)
        return weights[pfd <= goal].sum() / weights.sum()

    enough = confidence_after(0) >= confidence
    return {
        "residual_defects": {"mean": pmf @ n, "sd": (pmf @ n**2 - (pmf @ n) ** 2) ** 0.5, "p_zero": pmf[0]},
        "pfd": {
            "mean": (joint * pfd).sum(),
            "p95": pfd[order[np.searchsorted(np.cumsum(joint[order]), 0.95)]],
        },
        "plan": {
            "confidence_now": confidence_after(0),
            "tests_needed": 0
            if enough
            else optimize.brentq(lambda t: confidence_after(t) - confidence, 0, 1e6, xtol=1),
        },
    }
