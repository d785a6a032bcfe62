"""Any network as one YAML file that needs no other: templates written out, and the tables inside the nodes."""

from collections import defaultdict
from itertools import product
from typing import Any

from bbn_sr.engine.model.entries import entry_to_data, question_id
from bbn_sr.engine.model.network import (
    BandNode,
    BinomialNode,
    DiscreteNode,
    FormulaNode,
    GateNode,
    Network,
    Node,
    PoissonNode,
    QuantityNode,
    RankedNode,
)
from bbn_sr.files.reading.yaml_io import Inline, dump_yaml
from bbn_sr.networks.criteria import criteria_data


def write_network(network: Network) -> str:
    written: dict[str, dict[str, Any]] = defaultdict(dict)
    for question, entry in network.entries.items():
        node_id, data = network.questions[question].node, entry_to_data(entry)
        written[node_id][question[len(node_id) + 1 :]] = Inline(data) if isinstance(data, dict) else data
    # A name is looked up in its own group first, so nesting must not hide a node behind one of the same name.
    hidden = any(
        f"{group}.{parent}" in network.nodes for parent, child in network.links for group in network.groups_of(child)
    )
    top: dict[str, Any] = {}
    for node in network.nodes.values():
        members, prefix = top, ""
        for group in [] if hidden else network.groups_of(node.id):
            members = members.setdefault(group.removeprefix(prefix), {"title": network.groups[group], "nodes": {}})[
                "nodes"
            ]
            prefix = f"{group}."
        members[node.id.removeprefix(prefix)] = _about(node) | _definition(network, node, written[node.id])
    head = {key: getattr(network, key) for key in ("name", "title", "description", "notice", "assumptions")}
    return dump_yaml(_filled(head | {"nodes": top, "outputs": network.outputs} | _carried(network)))


def _carried(network: Network) -> dict[str, Any]:
    """What the engine only carries. Without it, a result would not say that it is calibrated, or under a limit."""

    def written(record: dict[str, Any] | None) -> dict[str, Any] | None:
        return record and _filled({key: value for key, value in record.items() if key != "place"})

    challenges = {name: written(challenge) for name, challenge in network.extras.get("challenges", {}).items()}
    records = {key: written(network.extras.get(key)) for key in ("calibration", "claim_limit")}
    units = {name: written(unit) for name, unit in network.extras.get("size_units", {}).items()}
    records["limits"] = network.extras.get("limits")
    return records | {"challenges": challenges, "size_units": units, "criteria": criteria_data(network)}


def _filled(data: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in data.items() if value or isinstance(value, int | float)}


def _about(node: Node) -> dict[str, Any]:
    about = {key: getattr(node, key) for key in ("title", "description", "role", "unit", "refuse_evidence")}
    return _filled(about | {"ask": None if node.ask == isinstance(node, DiscreteNode) else node.ask})


def _definition(network: Network, node: Node, entries: dict[str, Any]) -> dict[str, Any]:
    if isinstance(node, PoissonNode):
        return {"poisson": {"mean": str(node.mean)}}
    if isinstance(node, BinomialNode):
        return {"binomial": {"n": str(node.n), "p": str(node.p)}}
    if isinstance(node, FormulaNode):
        return {"formula": str(node.formula)}
    if isinstance(node, BandNode):
        ends = [{"up_to" if closed else "below": cut} for cut, closed in zip(node.cuts, node.closed, strict=True)]
        band = {"of": node.parents[0], "states": dict(zip(node.states, [*ends, {}], strict=True)), "span": node.span}
        return _filled({"band": _filled(band), "table": entries})
    if isinstance(node, QuantityNode):
        limits = {"support": node.support, "maximum": node.maximum, "warn_above": node.warn_above}
        return _filled({"given": node.parents, **limits, "table": entries.get("", entries)})
    assert isinstance(node, DiscreteNode)
    states = {state: node.meanings.get(state, "") for state in node.states} if node.meanings else node.states
    if isinstance(node, GateNode) and node.causes:
        return {"states": states, "noisy_or": _gate(network, node, entries)}
    if isinstance(node, RankedNode):
        return {"states": states, "given": node.parents, "ranked": {"function": node.function}, "table": entries}
    return _filled({"states": states, "given": node.parents, "table": _table(network, node, entries)})


def _gate(network: Network, node: GateNode, entries: dict[str, Any]) -> dict[str, Any]:
    cells = {name: entries.get(name[len(node.id) + 1 :], mean) for name, mean in node.strengths.items()}
    causes: dict[str, dict[str, Any]] = {parent: {} for parent in node.parents}
    for name, (index, state) in node.causes.items():
        causes[node.parents[index]][network.states(node.parents[index])[state]] = cells[name]
    return {"leak": cells[node.leak_id], "causes": causes}


def _table(network: Network, node: DiscreteNode, entries: dict[str, Any]) -> Any:
    """A list for each row. Entries that a tables file gave stay as they were written."""
    rows = {}
    indexes = product(*map(range, node.table.shape[:-1]))
    for index, given in zip(indexes, product(*map(network.states, node.parents)), strict=True):
        means = node.table[index].tolist()
        drawn = {
            state: node.uncertain[*index, state] for state in range(len(means)) if (*index, state) in node.uncertain
        }
        cells = [entries.get(question_id(*given, state)) for state in node.states]
        if drawn:  # the row's plain numbers were scaled with the means, and are wanted as they were before
            scale = sum(item.mean for item in drawn.values()) / (sum(means[state] for state in drawn) or 1)
            cells = [mean * scale if cell is None else cell for cell, mean in zip(cells, means, strict=True)]
        rows[question_id(*given)] = means if None in cells else cells
    return rows if node.parents else rows[""]
