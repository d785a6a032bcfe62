"""Any result as a Document, through the function `describe` of the view that the result names."""

from dataclasses import replace
from importlib import import_module

from bbn_sr.core.errors import listing
from bbn_sr.core.results import Result, cautions_in
from bbn_sr.files.provenance import replaced_in_words
from bbn_sr.report.document import Document, Headline, Table


def describe(result: Result) -> Document:
    """The result's own view, with its cautions after the first sentence, and any entries that were replaced."""
    document: Document = import_module(f"bbn_sr.{result.view}").describe(result)
    if document.cover:  # which has all of that among its conditions
        return document
    if cautions := [text for text in cautions_in(result) if text not in document.conclusion]:
        document = replace(document, conclusion=[*document.conclusion[:1], *cautions, *document.conclusion[1:]])
    if result.exclusion and document.headlines:
        names = result.exclusion.names
        title = "Experts left out" if names == result.exclusion.experts else "Answers left out, of"
        headline = Headline(title, listing(names, "and", most=4), result.exclusion.brief)
        document = replace(document, headlines=[*document.headlines, headline])
    if not (replaced := result.tables_replaced):
        return document
    table = Table("Entries replaced", ["Question", "Taken from"], list(replaced.items()))
    conclusion = [*document.conclusion, replaced_in_words(replaced)]
    return replace(document, conclusion=conclusion, inputs=[*document.inputs, table])
