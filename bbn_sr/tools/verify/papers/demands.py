"""Demand testing (Kang et al. 2009, 2.2). The paper gives formulas; the figures are their values."""

from collections.abc import Iterator

from bbn_sr.methods.demands.api import demands
from bbn_sr.tools.verify.verification import HAND_CALCULATION, Check

_SOURCE = "Kang et al. 2009"


def checks() -> Iterator[Check]:
    needed = demands(goal=1e-4, confidence=0.95).tests_needed
    pfd = demands(demands=10_000, failures=0).pfd
    assert needed is not None and pfd is not None
    yield Check(
        _SOURCE, "PFD 1e-4 at 95%", "tests needed", 29_956, needed, 0, "The value of its equation 1.", HAND_CALCULATION
    )
    note = "The value of its equation 3, with a uniform prior."
    yield Check(
        _SOURCE, "10,000 tests without a failure", "mean PFD", 1 / 10_002, pfd.mean, 1e-12, note, HAND_CALCULATION
    )
