"""The ORCAS case study (Chen et al. 2022)."""

from collections.abc import Iterator

from bbn_sr.files.reading.files import shipped
from bbn_sr.methods.orcas.api import orcas
from bbn_sr.tools.verify.verification import DERIVED, Check

_SOURCE, _CASE = "Chen et al. 2022", "VCU smart sensor"
_TABLE_4 = {
    "algorithm": {"A": 5.989e-5, "C": 6.550e-5, "D": 3.556e-5},
    "checking": {"A": 2.021e-4, "C": 1.437e-4, "D": 7.860e-5},
    "all": {"A": 2.620e-4, "C": 2.092e-4, "D": 1.142e-4},
}
_SUM = "The sum of the scores that the paper prints, over their number."
_LAST_DIGIT = 5e-8  # half of it, in a figure such as 2.620e-4


def checks() -> Iterator[Check]:
    result = orcas(shipped()["orcas-case-study"])
    computed = {**result.contributions, "all": result.modes}
    for kind, row in _TABLE_4.items():
        for mode, published in row.items():
            tolerance = _LAST_DIGIT if published >= 1e-4 else _LAST_DIGIT / 10
            yield Check(_SOURCE, _CASE, f"mode {mode}, {kind} defects", published, computed[kind][mode], tolerance)
    note = "The paper calls it a maximum, but it is a point estimate."
    yield Check(_SOURCE, _CASE, "total per hour", 5.854e-4, result.total, _LAST_DIGIT, note)
    coverage = result.coverage
    assert coverage.requirements is not None and coverage.triggers is not None and coverage.mean is not None
    yield Check(_SOURCE, _CASE, "coverage of requirements", 7 / 10, coverage.requirements, 1e-9, _SUM, DERIVED)
    yield Check(_SOURCE, _CASE, "coverage of triggers", 12.5 / 15, coverage.triggers, 1e-9, _SUM, DERIVED)
    note = 'The paper says "approximately 76%" without a formula. The mean of the two coverages is the likely source.'
    yield Check(_SOURCE, _CASE, "mean coverage", 0.76, coverage.mean, 0.01, note, DERIVED)
