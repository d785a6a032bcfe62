"""Whether a dossier was reproduced, what differs, and what a later release corrects."""

from collections import Counter
from collections.abc import Sequence

from bbn_sr.core.errors import listing
from bbn_sr.report.document import Cell, Document, Precise, Table
from bbn_sr.report.style import tick
from bbn_sr.tools.dossier.reproduction import Mismatch, Reproduction
from bbn_sr.tools.dossier.tolerances import TOLERANCES

_SHOWN = 20
_MAIN_FIGURES = (".pfd.mean", ".confidence_now", ".tests_needed", ".residual_defects.mean")


def tolerance_table() -> Table:
    rows: list[list[Cell]] = [
        [row.applies, f"{100 * row.relative:g}%", tick(row.absolute), row.else_allowed] for row in TOLERANCES
    ]
    note = "A number may differ by whichever of these allows most."
    return Table("Tolerances", ["Setup", "Share", "Amount", "Or by"], rows, note, detail=True)


def describe(result: Reproduction) -> Document:
    corrections = sorted(result.corrections, key=_is_minor)
    return Document(
        title=f"Reproduction of {result.title}",
        conclusion=[_outcome(result), *_corrected(result), *_setup(result), result.note],
        tables=[*_tables("Differences", result.differences), *_tables("Corrections", corrections), tolerance_table()],
    )


def _is_minor(item: Mismatch) -> bool:
    return item.file != "report.html" and not (item.item or "").endswith(_MAIN_FIGURES)


def _outcome(result: Reproduction) -> str:
    if not result.reproduced:
        files = listing(dict.fromkeys(item.file for item in result.differences), "and", most=8)
        return f"Not reproduced. There are differences in {files}."
    files = f"All {result.files:,} files match their hashes"
    if result.corrections:
        return f"Reproduced, with corrections. {files}, and it is as its release made it, but this release corrects it."
    return f"Reproduced. {files}, and all {result.numbers:,} numbers agree."


def _corrected(result: Reproduction) -> list[str]:
    sentences = [f"{item.item} {item.what}." for item in result.corrections if item.file == "report.html" and item.item]
    reasons = Counter(item.what for item in result.corrections if item.file != "report.html")
    sentences += [f"Corrected figures: {count:,}. Each {why}." for why, count in reasons.items()]
    if result.corrections:
        sentences.append(f"By this release: {result.verdict} Make the dossier again to have all its conditions.")
    return sentences


def _setup(result: Reproduction) -> list[str]:
    others = [f"{name} {now} in place of {was}" for name, (was, now) in result.other_versions.items()]
    if result.other_machine:
        others.append("another system or processor")
    sentences = [f"This machine has {listing(others, 'and')}."] if others else []
    if result.drawn_anew:
        sentences.append(f"Figures that came from other draws, and agree within their errors: {result.drawn_anew:,}.")
    if others and not result.words_checked:
        sentences.append("So of the report's words, only the verdict and the main figures were checked.")
    return [" ".join(sentences)] if sentences else []


def _tables(title: str, found: Sequence[Mismatch]) -> list[Table]:
    rows: list[list[Cell]] = [
        [
            item.file,
            f"{item.item or 'The file'} {item.what}",
            *(Precise(x) if isinstance(x, float) else x for x in (item.stored, item.computed)),
        ]
        for item in found
    ]
    columns = ["File", "What differs", "Stored", "Computed"]
    tables = [Table(title, columns, rows[:_SHOWN]), Table(f"Further {title.lower()}", columns, rows[_SHOWN:], "", True)]
    return [table for table in tables if table.rows]
