"""Published figures beside ours, paper by paper."""

from bbn_sr.report.document import METHOD_NAMES, Cell, Difference, Document, Precise, Table
from bbn_sr.tools.verify.verification import DERIVED, HAND_CALCULATION, PUBLISHED, Check, Verification

_KINDS = {
    PUBLISHED: "published figures",
    DERIVED: "figures derived from published ones",
    HAND_CALCULATION: "figures checked by hand calculation with the papers' formulas",
}


def _table(source: str, checks: list[Check]) -> Table:
    """The notes are numbered, since each holds for only some of the rows."""
    notes = {note: f"({n})" for n, note in enumerate(dict.fromkeys(c.note for c in checks if c.note), start=1)}
    rows: list[list[Cell]] = [
        [
            check.case,
            f"{check.figure} {notes.get(check.note, '')}".strip(),
            check.kind.replace("_", " "),
            Precise(check.published),
            Precise(check.computed),
            Difference(check.computed / check.published - 1) if check.published else None,
            check.tolerance,
            "ok" if check.passed else "MISMATCH",
        ]
        for check in checks
    ]
    columns = ["Case", "Figure", "Kind", "Reference", "Computed", "Difference", "Allowed", "Verdict"]
    return Table(source, columns, rows, " ".join(f"{number} {note}" for note, number in notes.items()))


def describe(result: Verification) -> Document:
    sources = dict.fromkeys(check.source for check in result.checks)
    tables = [_table(source, [check for check in result.checks if check.source == source]) for source in sources]
    if failed_checks := [check for check in result.checks if not check.passed]:
        tables.insert(0, _table("Not reproduced", failed_checks))
    verdicts = []
    for kind, words in _KINDS.items():
        failed, total = sum(not check.passed for check in result.checks if check.kind == kind), result.counts[kind]
        verdicts.append(
            f"{failed} of {total} {words} are NOT reproduced." if failed else f"All {total} {words} are reproduced."
        )
    reading = (
        "Difference is relative to the reference. Allowed is absolute, in the figure's own unit. Where a paper "
        "gives a method but prints no figure, a note says how the figure was worked out."
    )
    model = (
        "Unless --model names another, the five-phase figures come from sdlc-published, the variant that matches the "
        "papers' standard deviations. Assessments use sdlc by default. "
        f"Method for the five-phase figures: {METHOD_NAMES[result.method]}."
    )
    return Document("Verification against the source papers", [" ".join(verdicts), model, reading], tables)
