"""One module for each kind of result, with a function `describe` that turns it into a Document."""

from dataclasses import replace
from importlib import import_module

from bbn_sr.report.document import Document, Table
from bbn_sr.results import Result


def describe(result: Result) -> Document:
    """The result's own view, with its cautions after the first sentence, and any entries that were replaced."""
    document: Document = import_module(f"bbn_sr.{result.view}").describe(result)
    if cautions := [text for text in getattr(result, "cautions", ()) if text not in document.conclusion]:
        document = replace(document, conclusion=[*document.conclusion[:1], *cautions, *document.conclusion[1:]])
    if not (replaced := result.tables_replaced):
        return document
    from bbn_sr.reliability.caveats import replaced_in_words

    table = Table("Entries replaced", ["Question", "Taken from"], list(replaced.items()))
    conclusion = [*document.conclusion, replaced_in_words(replaced)]
    return replace(document, conclusion=conclusion, inputs=[*document.inputs, table])
