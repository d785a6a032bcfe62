"""One module for each kind of result, with a function `describe` that turns it into a Document."""

from dataclasses import replace
from importlib import import_module

from bbn_sr.report.document import Document, Table
from bbn_sr.results import Result


def describe(result: Result) -> Document:
    """The result's own view. If any entries of the tables were replaced, its conclusion and inputs say which."""
    document: Document = import_module(f"{__name__}.{result.view}").describe(result)
    if not (replaced := result.tables_replaced):
        return document
    from bbn_sr.reliability.caveats import replaced_in_words

    table = Table("Entries replaced", ["Question", "Taken from"], list(replaced.items()))
    conclusion = [*document.conclusion, replaced_in_words(replaced)]
    return replace(document, conclusion=conclusion, inputs=[*document.inputs, table])
