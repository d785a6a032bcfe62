"""Fault size, for people."""

from functools import partial

from bbn_sr.core.limits import EXACT
from bbn_sr.elicitation.fault_size import charts
from bbn_sr.elicitation.fault_size.estimate import FaultSize
from bbn_sr.report import style
from bbn_sr.report.document import QUANTITY_COLUMNS, Cell, Chart, Document, Table, quantity_cells, show
from bbn_sr.report.precision import method_sentence

_MOST_IN_TERMINAL = 30
_ASSUMPTIONS = (
    "The systems are exchangeable: each one's PFD is a draw from one lognormal, truncated at 1, and its failures are "
    "binomial. Each system runs different software; units that share their software belong in one row.",
    "Every software failure on a demand was noticed and recorded, and systems without failures were not left out.",
    "Fault size is the population's PFD divided by the typical software's residual defects, where there is at least "
    "one. The two are taken as independent (after Kang et al., 3.2).",
    "The papers give no hyperpriors. The defaults are a choice of this program.",
)


def describe(result: FaultSize) -> Document:
    size = result.fault_size
    demands, failures = (sum(getattr(s, name) for s in result.systems) for name in ("demands", "failures"))
    conclusion = [
        f"One residual defect fails a demand with mean probability {show(size.mean)} "
        f"(median {show(size.p50)}; 90% interval {show(size.p05)} to {show(size.p95)}).",
        f"Experience: systems {len(result.systems):,}, demands {demands:,}, failures {failures:,}. "
        f"The typical software has {show(result.typical_defects.mean)} residual defects on average. "
        + method_sentence(result.method),
        result.round_trip,
    ]
    if result.output:
        conclusion.append(f"Wrote {result.output}. Give it to assess with --tables.")
    rows: list[list[Cell]] = [["PFD of the population", *quantity_cells(result.population)]]
    rows.append(["Fault size", *quantity_cells(size)])
    error = f"The mean fault size has a Monte Carlo error of {show(size.mc_error)}, from the residual defects alone."
    return Document(
        title="Fault size from operating experience" + (" (synthetic)" if "synthetic" in result.notice.lower() else ""),
        conclusion=conclusion,
        tables=[
            Table("Result", ("Quantity", *QUANTITY_COLUMNS), rows, "" if result.method == EXACT else error),
            *_tables(result),
        ],
        charts=_charts(result),
        assumptions=_ASSUMPTIONS,
    )


def _tables(result: FaultSize) -> list[Table]:
    (least, most), (narrowest, widest) = result.hyperpriors.median, result.hyperpriors.sigma
    parameters: list[list[Cell]] = [
        ["mu", f"uniform from ln {style.tick(least)} to ln {style.tick(most)}", result.mu.mean, result.mu.sd],
        ["sigma", f"uniform from {narrowest:g} to {widest:g}", result.sigma.mean, result.sigma.sd],
    ]
    sizes = {"as chosen": result.fault_size} | {v.change: v.fault_size for v in result.sensitivity}
    return [
        Table("The population's lognormal", ("Parameter", "Hyperprior", "Posterior mean", "SD"), parameters),
        Table(
            "Fault size with other hyperpriors",
            ("Hyperprior", *QUANTITY_COLUMNS),
            [[change, *quantity_cells(size)] for change, size in sizes.items()],
        ),
        Table(
            "Systems",
            ("System", "Demands", "Failures", "Posterior mean PFD"),
            [[system.name, system.demands, system.failures, system.mean] for system in result.systems],
            detail=len(result.systems) > _MOST_IN_TERMINAL,
        ),
    ]


def _charts(result: FaultSize) -> list[Chart]:
    notice = f" {result.notice}" if result.notice else ""
    return [
        Chart(
            "fault-size",
            "The population's PFD and the fault size",
            f"The probability of being at most each value. The ticks are the systems' posterior means.{notice}",
            partial(charts.distributions, result),
        ),
        Chart(
            "hyperpriors",
            "What the hyperpriors decide",
            f"The fault size with one limit of a hyperprior moved. Lines span the 90% interval.{notice}",
            partial(charts.sensitivity, result),
            (style.WIDTH, 3.0),
        ),
    ]
