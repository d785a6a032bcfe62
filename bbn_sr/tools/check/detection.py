"""Which of the kinds in `bbn_sr.files.kinds` a file is, by what it holds. `check` and the workbench both ask here."""

from contextlib import suppress
from dataclasses import replace

from bbn_sr.core.errors import InputError, PlacedDict, listing
from bbn_sr.elicitation.answers import columns as answer_columns
from bbn_sr.elicitation.answers import excalibur_reader as excalibur
from bbn_sr.elicitation.answers import weights_reader as weights
from bbn_sr.elicitation.update.cases_reader import holds_cases
from bbn_sr.files.kinds import KINDS
from bbn_sr.files.reading.files import FileLike, InputFile
from bbn_sr.files.reading.tabular import NoHeader, read_tables
from bbn_sr.files.reading.yaml_io import YAML_SUFFIXES, parse_yaml, with_folded_keys
from bbn_sr.methods.growth import reader as failure_data
from bbn_sr.networks import foreign
from bbn_sr.networks.loading import load_model

# A table with the columns of several kinds is of the first.
_KIND_OF_HEADER: dict[tuple[str, ...], str] = {
    ("source", "item", "value"): "reference data",
    ("item", "value"): "evidence",
    **dict.fromkeys(answer_columns.HEADERS, "answers"),
    **dict.fromkeys(answer_columns.LIST_HEADERS, "questions"),
    weights.HEADER: "weights",
    ("system", "demands", "failures"): "experience",
    **dict.fromkeys((("project", "function_points"), ("project", "evidence")), "portfolio"),
    ("class",): "ORCAS",
    **dict.fromkeys((*failure_data.HEADERS, *failure_data.OTHER_HEADERS), "failure data"),
}


class UnknownKind(InputError):
    """The file could be read, and is of no kind that we know."""


def kind_of(file: InputFile, model: FileLike | None = None) -> str:
    """The name of the file's kind. A table of cases is known only by the nodes of its `model`."""
    if file.suffix in (*foreign.SUFFIXES, *foreign.NOT_READ):
        return "network"
    if file.suffix in excalibur.SUFFIXES:
        return "answers"
    keys = _top_keys(file)
    for kind in KINDS:
        if keys.intersection(kind.keys):
            return kind.name
    try:
        return _kind_by_header(file)
    except NoHeader as error:
        nearest = error.nearest
    for kind in KINDS:
        if keys.intersection(kind.lesser_keys):
            return kind.name
    if name := _kind_without_fixed_header(file, model):
        return name
    usual_keys = [key for kind in KINDS if kind.name != "case" for key in kind.keys]
    raise UnknownKind(
        f"This is no kind of file that bbn-sr reads. A YAML file has one of the keys {listing(usual_keys)}; a "
        f"table has columns such as item and value, question and estimate, or time and failures.{nearest}",
        file.name,
    )


def _top_keys(file: InputFile) -> set[str]:
    data = parse_yaml(file.text(), file.name) if file.suffix in YAML_SUFFIXES else None
    return set(with_folded_keys(data)) if isinstance(data, PlacedDict) else set()


def _kind_by_header(file: InputFile) -> str:
    # A copy has a ledger of its own, so that what is only looked at here does not count as read.
    columns = {name for table in read_tables(replace(file), *_KIND_OF_HEADER) for name in table.columns}
    kind = next(kind for header, kind in _KIND_OF_HEADER.items() if columns.issuperset(header))
    return "answers" if kind == "questions" and "expert" in columns else kind


def _kind_without_fixed_header(file: InputFile, model: FileLike | None) -> str | None:
    """The tables whose columns are named after a model's questions or nodes."""
    if answer_columns.is_wide(file):
        return "answers"
    with suppress(NoHeader):  # of a model whose size has another name
        read_tables(replace(file), ("project",))
        return "portfolio"
    if model is not None and holds_cases(replace(file), load_model(model, complete=False).network):
        return "cases"
    return None
