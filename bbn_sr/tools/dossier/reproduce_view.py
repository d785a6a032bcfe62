"""Whether a dossier was reproduced, and what differs."""

from bbn_sr.core.errors import listing
from bbn_sr.report.document import Cell, Document, Precise, Table
from bbn_sr.tools.dossier.reproduction import DRAWN, DRAWN_ERRORS, OTHER_VERSIONS, SAME_VERSIONS, Reproduction

TOLERANCES = (
    f"With the same versions, numbers must agree to {SAME_VERSIONS.relative:.4%}. With others they must agree "
    f"to {OTHER_VERSIONS.relative:.1%}, and those that were drawn to {DRAWN_ERRORS} Monte Carlo errors or "
    f"{DRAWN.relative:.0%}; sentences "
    "are then not compared."
)


def describe(result: Reproduction) -> Document:
    if result.reproduced:
        first = f"Reproduced. All {result.files:,} files match their hashes, and all {result.numbers:,} numbers agree."
        if result.other_versions:
            first = (
                f"Reproduced in its numbers: all {result.numbers:,} agree, and all {result.files:,} files match their "
                "hashes. The report's words were not checked, since the versions differ."
            )
    else:
        files = listing(dict.fromkeys(item.file for item in result.differences), "and", most=8)
        first = f"Not reproduced. There are differences in {files}."
    conclusion = [first]
    if result.other_versions:
        versions = (f"{name} {now} in place of {was}" for name, (was, now) in result.other_versions.items())
        conclusion.append(f"This machine has {listing(versions, 'and')}. {TOLERANCES}")
    rows: list[list[Cell]] = [
        [
            item.file,
            f"{item.item or 'The file'} {item.what}",
            *(Precise(x) if isinstance(x, float) else x for x in (item.stored, item.computed)),
        ]
        for item in result.differences
    ]
    columns = ["File", "What differs", "Stored", "Computed"]
    tables = [Table("Differences", columns, rows[:20])] if rows else []
    tables += [Table("Further differences", columns, rows[20:], detail=True)] if rows[20:] else []
    return Document(title=f"Reproduction of {result.title}", conclusion=[*conclusion, result.note], tables=tables)
