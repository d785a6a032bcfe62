"""What to do with a blank form."""

from bbn_sr.formats.form import Form
from bbn_sr.report.document import Document

_NEXT = {
    "evidence": "Fill in what you know, and leave the rest blank. Then give the file to bbn-sr {}.",
    "answers": "Have each expert fill in a copy. Then give the answers to bbn-sr {}.",
    "orcas": "Fill in the effort, the defects and the scores. Then give the file to bbn-sr {}.",
}


def describe(result: Form) -> Document:
    what = "an ORCAS case" if result.kind == "orcas" else f"{result.kind}, model {result.model}"
    title = f"Wrote {result.output}: a form for {what}"
    return Document(title, [_NEXT[result.kind].format(result.next_command)])
