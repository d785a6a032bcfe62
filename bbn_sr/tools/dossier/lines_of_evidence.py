"""Other lines of evidence beside the model's: where they disagree, and where they rest on the same data."""

from collections.abc import Iterator
from dataclasses import dataclass

from bbn_sr.core.results import Quantity
from bbn_sr.methods.demands.testing import beta_quantile
from bbn_sr.tools.dossier.dossier import Dossier

MODEL, DEFECTS, PFD = "the life cycle model", "Residual defects", "PFD"
_FAR = 3  # the factor between two estimates beyond which they are said to differ


@dataclass(frozen=True)
class Line:
    """One method's `estimate` of a `quantity`, with its 90% interval. What it does not give is None."""

    method: str
    quantity: str
    estimate: float | None
    low: float | None
    high: float | None


@dataclass(frozen=True)
class Disagreement:
    """A line whose estimate is far from the `first` of its quantity. They are `apart` if their intervals are too."""

    line: Line
    first: Line
    apart: bool


def _line(method: str, quantity: str, value: Quantity) -> Line:
    return Line(method, quantity, value.mean, value.p05, value.p95)


def lines_of(dossier: Dossier) -> list[Line]:
    """Never merged: each has assumptions of its own, and they share data."""
    main = dossier.assess
    lines = [_line(MODEL, DEFECTS, main.residual_defects), _line(MODEL, PFD, main.pfd)]
    if (tests := main.tests) and tests.failures < tests.demands:
        bound = beta_quantile(0.95, tests.failures + 1, tests.demands - tests.failures)
        lines.append(Line("testing alone", PFD, None, None, bound))
    if growth := dossier.growth:
        fit = growth.models[growth.best] if growth.best else None
        low, high = fit.intervals.get("remaining", (None, None)) if fit else (None, None)
        lines.append(Line("reliability growth", DEFECTS, fit.remaining if fit else None, low, high))
    if orcas := dossier.orcas:
        # It counts every test, unit tests too. So whatever its unit is called, this is no PFD, and no rate in service.
        total = orcas.uncertainty["total"]
        lines.append(Line("ORCAS", f"Failures per {orcas.unit}, in all testing", orcas.total, total.p05, total.p95))
    if vvqm := dossier.vvqm:
        name = "the V&V quality model"
        lines += [_line(name, "Defects before testing", vvqm.a), _line(name, "Failures per hour", vvqm.failure_rate)]
    return sorted(lines, key=lambda line: (line.quantity != DEFECTS, line.quantity != PFD, line.quantity))


def disagreements(lines: list[Line]) -> Iterator[Disagreement]:
    firsts = {line.quantity: line for line in reversed(lines)}
    for line in lines:
        if (first := firsts[line.quantity]) is not line and first.estimate is not None:
            apart = (line.low or 0) > (first.high or 0) or (line.high is not None and line.high < (first.low or 0))
            far = line.estimate is not None and not first.estimate / _FAR <= line.estimate <= first.estimate * _FAR
            if apart or far:
                yield Disagreement(line, first, apart)


def shared_data(dossier: Dossier) -> list[str]:
    """Files do not say which defect is which, so most of this can only be a doubt."""
    main, found = dossier.assess, []
    tallies = {"reliability growth": dossier.growth.failures} if dossier.growth else {}
    if orcas := dossier.orcas:
        tallies["ORCAS"] = sum(own.defects for own in orcas.classes.values())
    counts = main.subject.counts
    for method, total in tallies.items() if counts else ():
        same = [name for name, count in counts.items() if count == total]
        found.append(
            f"The {total:,} defects of {method} are as many as {same[0]}, and are probably the same ones."
            if same
            else f"The {total:,} defects of {method} may include some of those that the model counts."
        )
    if len(tallies) > 1:
        found.append("Reliability growth and ORCAS both take the defects found in testing.")
    if main.tests:
        same_tests = dossier.orcas and dossier.orcas.effort == main.tests.demands
        found.append(
            f"The model's result includes the {main.tests.demands:,} tests{', and so does ORCAS' * bool(same_tests)}."
        )
    if dossier.vvqm:
        found.append("The V&V quality model rates the same work as the life cycle model, so one assessor moves both.")
    return found
