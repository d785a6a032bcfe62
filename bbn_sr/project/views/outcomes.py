"""What the views of `advise` and `sensitivity` share: a project's outputs, and how they change, as cells."""

from collections.abc import Sequence

from bbn_sr.core.limits import EXACT
from bbn_sr.project.outcome import Estimate, Outcome
from bbn_sr.report.document import Cell, Difference, Headline, Table, show
from bbn_sr.report.precision import method_sentence

TITLES = {"residual_defects": "Residual defects", "pfd": "PFD", "failure_rate": "Failure rate"}
NOUNS = {"residual_defects": "residual defects", "pfd": "PFD", "failure_rate": "failure rate"}
_UNITS = {"failure_rate": "per hour"}


def amount(output: str, value: float) -> str:
    """A number in a sentence, with its unit where the output's name does not imply one."""
    return f"{show(value)} {_UNITS.get(output, '')}".strip()


def heading(output: str) -> str:
    """The title of a column of means."""
    return f"{TITLES[output]} {_UNITS.get(output, '')}".strip()


def share(value: Estimate) -> float:
    """The change, as a share of the mean before it."""
    before = value.mean - (value.change or 0)
    return (value.change or 0) / before if before else 0.0


def change_cell(value: Estimate) -> Cell:
    """Noise is never shown as a difference."""
    return "within error" if abs(value.change or 0) < 2 * (value.change_mc_error or 0) else Difference(share(value))


def change_text(value: Estimate) -> str:
    return show(change_cell(value))


def outcome_columns(base: Outcome) -> list[str]:
    return [column for name in base.outputs for column in (heading(name), "Change")]


def outcome_cells(outcome: Outcome) -> list[Cell]:
    """The cells under `outcome_columns`."""
    cells: list[Cell] = []
    for value in outcome.outputs.values():
        cells += [value.mean, None if value.change is None else change_cell(value)]
    return cells


def full_table(
    title: str, headings: Sequence[str], cases: Sequence[tuple[Sequence[Cell], Outcome]], method: str
) -> Table:
    """For a report, which has room for more: each case's cells under the `headings`, then its changes as amounts.

    In an exact result only an output that had to be drawn has a column of errors.
    """
    columns, rows = list(headings), [list(cells) for cells, _ in cases]
    for name in cases[0][1].outputs if cases else ():
        values = [outcome.outputs[name] for _, outcome in cases]
        errors = method != EXACT or any(value.change_mc_error for value in values)
        columns += [heading(name) + part for part in ("", ", change", *[", MC error of change"] * errors)]
        for row, value in zip(rows, values, strict=True):
            row += [value.mean, value.change, *[value.change_mc_error] * errors]
    return Table(title, columns, rows, detail=True)


def in_words(outcome: Outcome) -> str:
    """Such as "residual defects 7.20 (-27.0%) and PFD 6.80e-4 (-26.4%)"."""
    return " and ".join(
        f"{NOUNS[name]} {amount(name, value.mean)}" + ("" if value.change is None else f" ({change_text(value)})")
        for name, value in outcome.outputs.items()
    )


def headlines(base: Outcome, note: str) -> list[Headline]:
    return [
        Headline(f"Mean {NOUNS[name]} {_UNITS.get(name, '')}".strip(), value.mean, note)
        for name, value in base.outputs.items()
    ]


def precision(outcomes: Sequence[Outcome], method: str, exact: bool, draws: int) -> str:
    """The method, and how far the changes can be trusted. `exact` is said of the residual defects alone."""
    first = method_sentence(method)
    if not outcomes:
        return first
    errors = [
        f"{amount(name, error)} for the {NOUNS[name]}"
        for name in outcomes[0].outputs
        if (error := max(item.outputs[name].change_mc_error or 0 for item in outcomes))
    ]
    if exact and (errors or method != EXACT):
        first += " The means of the residual defects are exact."
    if not errors:
        return first
    return f"{first} The Monte Carlo error of a change is at most {' and '.join(errors)}, from {draws:,} shared draws."
