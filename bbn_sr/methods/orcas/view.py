"""ORCAS failure modes, for people."""

from functools import partial

from bbn_sr.core.errors import listing
from bbn_sr.methods.orcas import charts
from bbn_sr.methods.orcas.failure_modes import MODES, FailureModes
from bbn_sr.report import style
from bbn_sr.report.document import QUANTITY_COLUMNS, Cell, Chart, Document, Percent, Table, quantity_cells, show

_ASSUMPTIONS = (
    "The defects found were mended, and those that remain show themselves no more often than these did in testing.",
    "Each class leads to each mode as often as it did in 402 defect reports of five open-source projects (Chen et al. "
    "2022, Figure 3), unless the case gives its own counts. None of those projects is nuclear safety software.",
    "A mode that does not apply is dropped. The other modes are not scaled up.",
    "The uncertainty takes each class's count as Poisson and its modes as multinomial, with Jeffreys priors. "
    "It does not cover defects that the tests could not trigger.",
)


def describe(result: FailureModes) -> Document:
    per = f"per {result.unit}"
    points = {**result.modes, "total": result.total}
    rows: list[list[Cell]] = [
        [f"{name}: {MODES[name]}" if name in MODES else "Total", point, *quantity_cells(result.uncertainty[name])]
        for name, point in points.items()
    ]
    error = f"The mean of the total has a Monte Carlo error of {show(result.uncertainty['total'].mc_error)}."
    modes = Table(f"Failure modes, {per}", ("Mode", "Point estimate", *QUANTITY_COLUMNS), rows, error)
    caption = "Bars split each point estimate by defect class. Lines span the 90% interval."
    size = (style.WIDTH, 1.5 + 0.45 * len(points))
    return Document(
        title=f"ORCAS: {result.project}",
        conclusion=_conclusion(result),
        tables=[modes, _classes(result), *_coverage(result)],
        charts=[Chart("modes", "Failure modes", caption, partial(charts.modes, result), size)],
        inputs=_inputs(result),
        assumptions=_ASSUMPTIONS,
    )


def _conclusion(result: FailureModes) -> list[str]:
    found = sum(item.defects for item in result.classes.values())
    dropped = len(result.modes) < len(MODES)
    which = f"mode {listing(result.modes)}" if dropped else "any mode"
    all_modes = f"All four modes give {show(result.all_modes)} per {result.unit}. " if dropped else ""
    estimate = (
        f"The probability of a failure in {which} is {show(result.total)} per {result.unit}. That is a point estimate, "
        "not a maximum."
    )
    if not result.total:  # an estimate of 0 would claim more than any testing can show
        estimate, all_modes = f"That gives no estimate for a failure in {which}, only a bound.", ""
    return [
        f"Defects found: {found:,}, in {show(result.effort)} {result.unit}s. {estimate}",
        *([result.log.note] if result.log else []),
        f"{all_modes}From the count of defects alone, the 95% upper bound for all modes is {show(result.upper_bound)} "
        f"per {result.unit}.",
        result.which_tests_count,
    ]


def _classes(result: FailureModes) -> Table:
    rows: list[list[Cell]] = []
    for kind, by_mode in result.contributions.items():
        item = result.classes[kind]
        source = "defects / effort"
        if item.growth and item.growth.used:
            source = f"{item.growth.model}, total {show(item.growth.total)}, stable within {item.growth.variation:.1%}"
        rows.append([kind, item.defects, item.rate, *by_mode.values(), source])
    columns = ("Class", "Defects", "Rate", *result.modes, "Rate from")
    return Table(f"Defect classes, per {result.unit}", columns, rows, detail=not rows)


def _coverage(result: FailureModes) -> list[Table]:
    coverage = result.coverage
    shares = {"Requirements": coverage.requirements, "Triggers": coverage.triggers}
    shares |= {"Mean of the two": coverage.mean, "Structure": coverage.structure}
    rows: list[list[Cell]] = [
        [name, Percent(share), listing(coverage.gaps.get(name.lower(), ()), "and", 15)]
        for name, share in shares.items()
        if share is not None
    ]
    return [Table("Coverage of the testing", ("Kind", "Coverage", "Not fully tested"), rows)] if rows else []


def _inputs(result: FailureModes) -> list[Table]:
    case = result.case_used
    defects: list[list[Cell]] = [[item.kind, item.count, item.time, item.description] for item in case.defects]
    shares: list[list[Cell]] = [
        [
            kind,
            *case.shares(kind).values(),
            sum(counts),
            "this case" if kind in case.mode_counts else "Chen et al. 2022",
        ]
        for kind, counts in case.counts.items()
    ]
    tables = [
        Table("Defects", ("Class", "Count", "Time", "Description"), defects),
        Table("Probability of each mode, given the class", ("Class", *MODES, "Reports", "Source"), shares),
        Table("Requirements", ("Requirement", "Score"), list(case.requirements.items())),
        Table("Triggers", ("Trigger", "Score"), list(case.triggers.items())),
    ]
    return [table for table in tables if table.rows]
