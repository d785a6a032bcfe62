"""The `weights` option: a rule's name, pairs such as "E1=2,E2=1", or a table of experts and weights."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

from bbn_sr.core.errors import InputError, Problems, listing, quote, suggest
from bbn_sr.core.values import clean_text, fold, parse_number
from bbn_sr.elicitation.answers.panel import Panel
from bbn_sr.elicitation.fit.weights import RULES, Weighting
from bbn_sr.files.reading.files import InputFile, TableLike, read_input
from bbn_sr.files.reading.tabular import read_table

WeightsLike = TableLike | Mapping[str, float]
HEADER = ("expert", "weight")
_Pair = tuple[str, str, object]  # a place, an expert and a weight


def read_weights(weights: WeightsLike, panel: Panel) -> tuple[Weighting, list[InputFile]]:
    """The weighting, and the file that it came from, if any."""
    if isinstance(weights, str) and (rule := fold(weights).replace("optimized", "optimised")) in RULES:
        return Weighting(rule), []
    problems, files = Problems(), []
    pairs: list[_Pair] = []
    if isinstance(weights, Mapping):
        pairs = [("weights", clean_text(name), value) for name, value in weights.items()]
    elif isinstance(weights, str) and not _is_file(weights):
        if not all("=" in part for part in weights.split(",")):
            raise InputError(
                f"{quote(weights)} is not a choice, nor a file. Use {listing(RULES)}, pairs such as E1=2,E2=0.5, or a "
                f"table with the columns expert and weight.{suggest(weights, RULES)}",
                "weights",
                "weights",
            )
        pairs = [("weights", clean_text(p.rpartition("=")[0]), p.rpartition("=")[2]) for p in weights.split(",")]
    else:
        files = [read_input(weights)]
        pairs, problems = _pairs_in(files[0], panel.experts)
    return Weighting("given", _by_expert(pairs, problems, lambda name, place: panel.named([name], place)[0])), files


def read_weights_alone(file: InputFile) -> dict[str, float]:
    """A table of weights, with no panel to hold its names against."""
    return _by_expert(*_pairs_in(file, ()), lambda name, _: name)


def _pairs_in(file: InputFile, experts: Iterable[str]) -> tuple[list[_Pair], Problems]:
    table, known = read_table(file, HEADER, numbers=("weight",), sums=()), set(map(fold, experts))
    table.check_titles(lambda row: fold(row.cells.get("expert")) in known and row.has_numbers("weight"))
    pairs: list[_Pair] = []
    for row in table.rows:
        with table.faults.at(row.place):
            if row.is_total("expert") and fold(row.text("expert")) not in known:
                raise InputError(f"{quote(row.text('expert'))} looks like a total, not an expert. Remove the row.")
            if (number := row.number("weight")) is not None:
                pairs.append((row.place, row.text("expert"), number))
    return pairs, table.faults


def _by_expert(pairs: Iterable[_Pair], problems: Problems, spelling: Callable[[str, str], str]) -> dict[str, float]:
    given: dict[str, float] = {}
    experts: dict[str, str] = {}
    for place, name, value in pairs:
        with problems.at(place, "weights"):
            expert = experts.get(name) or experts.setdefault(name, spelling(name, place))
            if not 0 <= (weight := parse_number(value)) <= 1e50:
                raise InputError(f"The weight of {quote(expert)} is {weight:g}. It must be from 0 to 1e50.")
            if given.setdefault(expert, weight) != weight:
                raise InputError(f"{quote(expert)} has the weights {given[expert]:g} and {weight:g}. Keep one.")
    problems.check()
    return given


def _is_file(name: str) -> bool:
    try:
        return Path(name).is_file()
    except (OSError, ValueError):
        return False


def weights_option(weighting: Weighting, files: list[InputFile]) -> str | None:
    """The option as a command line gives it: None for the default."""
    if weighting.given is None:
        return None if weighting.rule == "equal" else weighting.rule
    return files[0].name if files else ",".join(f"{name}={weight!r}" for name, weight in weighting.given.items())
