from bbn_sr.report.document import Document, Table
from bbn_sr.tools.models.catalogue import Library


def describe(result: Library) -> Document:
    models = [[model.name, model.nodes, model.description] for model in result.models]
    examples = [[example.name, example.command, example.description] for example in result.examples]
    return Document(
        "The library",
        ["Wherever a command takes a file, one of these names will do.", f"The files are in {result.folder}"],
        [
            Table("Models", ["Name", "Nodes", "What it is"], models),  # type: ignore[arg-type]
            Table("Examples", ["Name", "Command", "What it is"], examples),
        ],
    )
