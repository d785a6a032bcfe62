from bbn_sr.report.document import Document
from bbn_sr.tools.models.catalogue import CheckedFile


def describe(result: CheckedFile) -> Document:
    return Document(f"{result.file} is a valid {result.kind} file", [result.summary])
