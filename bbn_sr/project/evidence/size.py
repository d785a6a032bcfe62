"""The key `size` of evidence: lines of code or any other measure, in place of function points."""

import re
from collections.abc import Mapping

from bbn_sr.core.errors import InputError, listing, located, quote
from bbn_sr.core.values import clean_text, fold, is_number, parse_count, parse_number
from bbn_sr.engine.model.evidence import Observation, Value
from bbn_sr.engine.model.network import Network, QuantityNode
from bbn_sr.numerics.distributions import Loguniform
from bbn_sr.project.records.facts import Size

COUNT, UNIT, RATIO = "size.count", "size.unit", "size.per_function_point"
OWN_RATIO = "the evidence"
_OTHER_MEASURE = re.compile(
    r"k?[sel]?locs?|(source_|code_|logical_)?(lines|statements)(_of_(source_)?code)?|(function_)?blocks|code_size"
)


def is_other_measure(name: str) -> bool:
    return bool(_OTHER_MEASURE.fullmatch(fold(name)))


def other_measure_advice(item: Observation) -> str:
    count = "9939" if fold(item.name).startswith("k") or not is_number(item.value) else clean_text(item.value)
    return (
        f"{quote(item.name)} is not a node: the model takes function points. To convert another measure, write size: "
        f"{{count: {count}, unit: C}}, with per_function_point: [least, most] if you know it. In a table, these are "
        f"the items {COUNT}, {UNIT} and {RATIO}."
    )


def size_node(network: Network) -> QuantityNode | None:
    """The one input that is the size, if there is one."""
    nodes = [node for node in network.with_role("size") if isinstance(node, QuantityNode) and not node.parents]
    return nodes[0] if len(nodes) == 1 else None


def units_of(network: Network) -> Mapping[str, Mapping[str, str]]:
    units: Mapping[str, Mapping[str, str]] = network.extras.get("size_units", {})
    return units


def read_size(given: Mapping[str, Observation], network: Network) -> tuple[Size, dict[str, Value]]:
    """The size as it is given, and as a value of the network's node. `given` is by item."""
    place, node = next(iter(given.values())).place, size_node(network)
    if node is None:
        raise InputError(f"size needs one input with the role size, and {network.name} has none or several.", place)
    if COUNT not in given:
        raise InputError(f"size needs {COUNT}: the number of lines, or of another unit.", place, COUNT)
    with located(given[COUNT].place, COUNT):
        count = _count(given[COUNT])
    unit = clean_text(given[UNIT].value) if UNIT in given else ""
    if RATIO in given:
        with located(given[RATIO].place, RATIO):
            size = Size(count, unit, _range(given[RATIO]), OWN_RATIO)
    else:
        with located(given[UNIT].place if unit else place, RATIO):
            size = _by_unit(count, unit, network)
    low, high = size.function_points
    if high > node.bounds[1]:
        message = f"This size gives up to {high:,.0f} for {node.id}, over the limit of {node.bounds[1]:,g}."
        raise InputError(message, given[COUNT].place, COUNT)
    return size, {node.id: Loguniform(low, high) if low < high else low}


def _count(item: Observation) -> float:
    """9,939 lines are a count. A unit such as KLOC may have decimals, but 9.939 could be either."""
    try:
        count = float(parse_count(item.value, item.mark))
    except InputError:
        count = parse_number(item.value, "doubtful" if item.mark == "unstated" else item.mark)
    if count <= 0 or clean_text(item.value).endswith("%"):
        raise InputError(f"{COUNT} is {quote(item.value)}. It must be a plain number above 0.")
    return count


def _range(item: Observation) -> tuple[float, float]:
    ends = item.value
    if isinstance(ends, str):
        text = ends.strip().strip("[]()")
        ends = re.split(r";|, |(?<![eE])[-\u2013~]|\bto\b|\.{2,3}", text)
        ends = ends if len(ends) > 1 else text.split(",")
    if not isinstance(ends, list | tuple) or len(ends) != 2:
        raise InputError(
            f"{RATIO} takes the least and the most for one function point, such as [71, 154], not "
            f"{quote(item.value)}. An average alone would hide how far ratios differ."
        )
    least, most = sorted(parse_number(end, item.mark) for end in ends)
    if least <= 0:
        raise InputError(f"Both ends of {RATIO} must be above 0, not {least:g}.")
    return least, most


def _by_unit(count: float, unit: str, network: Network) -> Size:
    units = units_of(network)
    for name, known in units.items():
        if fold(name) == fold(unit):
            least, most = sorted(map(float, known["ratio"]))
            return Size(count, unit, (least, most), known["source"])
    lacks = f"The model has no range for the unit {quote(unit)}" if unit else f"size has no {UNIT}"
    offer = f", or for lines of code one of the units {listing(units)}" if units else ""
    raise InputError(f"{lacks}. Give {RATIO}, the least and the most for one function point, such as [71, 154]{offer}.")
