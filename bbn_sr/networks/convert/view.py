"""What a conversion wrote, and the names that it had to change."""

from bbn_sr.networks.convert.writer import Conversion
from bbn_sr.report.document import Document, Table

_NEXT = {
    "BUGS": "The comments at its top say how to run it in JAGS and in WinBUGS.",
    "DOT": "Graphviz draws it: dot -Tsvg -O FILE",
}


def describe(result: Conversion) -> Document:
    count = len(result.renamed)
    conclusion = [f"Wrote {result.written:,} node{'s' * (result.written != 1)} to {result.output}."]
    if count:
        kept = "Comments give" if result.output_format == "BUGS" else "The file keeps, and bbn-sr restores,"
        conclusion.append(f"{count:,} name{'s' * (count > 1)} had to change. {kept} the originals.")
    conclusion += filter(None, [_NEXT.get(result.output_format)])
    rows = [[item.node, item.state, item.to] for item in result.renamed]
    return Document(
        title=f"{result.network} as {result.output_format}",
        conclusion=conclusion,
        tables=[Table("Renamed", ["Node", "State", "In the file"], rows)] if rows else [],
    )
