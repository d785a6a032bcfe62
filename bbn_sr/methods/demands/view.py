"""Demand testing, for people."""

from functools import partial

from bbn_sr.methods.demands import charts
from bbn_sr.methods.demands.testing import BetaParameters, DemandTesting
from bbn_sr.report.document import QUANTITY_COLUMNS, Cell, Chart, Document, Percent, Table, quantity_cells, show

_ASSUMPTIONS = (
    "Every demand fails with the same probability, whatever the other demands did (Kang et al. 2009, 2.2).",
    "Every failure in a test was noticed.",
    "The number of tests is fixed before they are run. Stopping at the first moment that the bound is met, "
    "after failures, overstates the classical confidence.",
    "Nothing is known from how the software was built. bbn-sr assess combines that evidence with the tests.",
)


def describe(result: DemandTesting) -> Document:
    tables = [_plan(result)]
    if result.pfd and result.posterior:
        title = f"PFD after the tests: {_beta(result.posterior)}, from the prior {_beta(result.prior)}"
        tables.append(Table(title, QUANTITY_COLUMNS, [quantity_cells(result.pfd)]))
    given = {"Goal": result.goal, "Confidence": result.confidence, "Demands": result.demands}
    rows: list[list[Cell]] = [[name, value] for name, value in given.items() if value is not None]
    rows += [] if result.failures is None else [["Failures", result.failures]]
    caption = "The confidence that the PFD is at most the goal, if no further test fails."
    chart = Chart("confidence", "Confidence and further tests", caption, partial(charts.confidence_curve, result))
    return Document(
        title="Demand testing",
        conclusion=[*_conclusion(result), result.which_tests_count],
        tables=tables,
        charts=[chart] if result.tests_needed else [],
        inputs=[Table("Inputs", ("Item", "Value"), [*rows, ["Prior", _beta(result.prior)]])],
        assumptions=_ASSUMPTIONS,
    )


def _beta(beta: BetaParameters) -> str:
    return f"Beta({beta.a:.15g}, {beta.b:.15g})"


def _level(result: DemandTesting) -> str:
    return f"{100 * result.confidence:.10g}%"


def _counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def _conclusion(result: DemandTesting) -> list[str]:
    sentences = []
    if result.demands is not None:
        failures = _counted(result.failures, "failure") if result.failures else "no failure"
        sentences.append(
            f"With {failures} in {_counted(result.demands, 'demand')}, the PFD is at most {show(result.upper_bound)} "
            f"at {_level(result)} confidence."
        )
    if result.tests_needed == 0:
        sentences.append(f"The goal of {show(result.goal)} is met. No further test is needed.")
    elif result.tests_needed:
        tests = _counted(result.tests_needed, "further test" if result.demands else "test")
        in_all = f" ({result.tests_needed + result.demands:,} in all)" if result.demands else ""
        sentences.append(
            f"To show a PFD of at most {show(result.goal)} at {_level(result)} confidence takes {tests} "
            f"without a failure{in_all}."
        )
    return sentences


def _plan(result: DemandTesting) -> Table:
    classical, bayesian = result, result.bayesian
    rows: list[list[Cell]] = []
    if result.demands is not None:
        rows.append([f"{_level(result)} upper bound on the PFD", classical.upper_bound, bayesian.upper_bound])
    if classical.confidence_now is not None and bayesian.confidence_now is not None:
        now = Percent(classical.confidence_now), Percent(bayesian.confidence_now)
        rows.append(["Confidence in the goal now", *now])
        rows.append(["Further failure-free tests needed", classical.tests_needed, bayesian.tests_needed])
    return Table("Without and with the prior", ("Figure", "Classical", f"With {_beta(result.prior)}"), rows)
