"""The posteriors of a network's nodes."""

import math
from dataclasses import replace

from bbn_sr.core.errors import listing
from bbn_sr.core.results import Probabilities, Quantity
from bbn_sr.engine.model.evidence import show_value, state_label
from bbn_sr.engine.model.network import Network, QuantityNode, StateNode
from bbn_sr.networks.query.charts import influence_charts, posterior_charts
from bbn_sr.networks.query.posteriors import Query
from bbn_sr.networks.spread_view import causes_table, spread_note
from bbn_sr.project.remarks import assumptions_of
from bbn_sr.report.document import Cell, Document, Table, show
from bbn_sr.report.precision import method_sentence, quantity_table

_MOST_RANKED = 20
_FEW_NODES = 6  # of more, the causes are left to the report and the workbook


def describe(result: Query) -> Document:
    network = result.network_used
    tables = [_states(result), _numbers(result)]
    if spread := result.spread:
        tables.append(causes_table(spread, "Node", str, detail=len(spread.nodes) > _FEW_NODES))
    if asked := [*_explanation(result), *_influence(result)]:  # the terminal then shows what was asked for
        tables = [*asked, *(replace(table, detail=len(result.nodes) > _FEW_NODES or table.detail) for table in tables)]
    seen, notes = (
        {name: show_value(value) for name, value in result.evidence.observations.items()},
        result.evidence_notes,
    )
    columns = ["Node", "Value", "Note"] if notes else ["Node", "Value"]
    rows = [[_node(network, name), seen.get(name), notes.get(name)][: len(columns)] for name in {**seen, **notes}]
    return Document(
        title=f"Posteriors of {result.network_used.title or result.network}",
        conclusion=[
            *_explained(result),
            *_most_telling(result),
            *_single_answer(result),
            _evidence(result),
            method_sentence(result.method),
        ],
        tables=[table for table in tables if table.rows],
        charts=[*influence_charts(result), *posterior_charts(result)],
        inputs=[Table("Evidence", columns, rows, "What has no value here was not observed.")] if rows else [],
        assumptions=assumptions_of(result.network_used, result.evidence.observations),
    )


def _node(network: Network, name: str) -> str:
    """A node with states is shown with its display name."""
    title = name in network.nodes and network.states(name) and network.display_name(name)
    return f"{name} ({title})" if title else name


def _state(network: Network, name: str, state: str) -> str:
    node = network.nodes[name]
    assert isinstance(node, StateNode)
    return state_label(node, state)


def _explained(result: Query) -> list[str]:
    if not (found := result.explanation):
        return []
    if not found.states:
        return ["There is nothing to explain: the state of each of these nodes is known."]
    chance = (
        _short_of_1(found.probability) if found.probability else f"about 1e{found.log_probability / math.log(10):.0f}"
    )
    count = len(found.states)
    states = listing((f"{name} = {state}" for name, state in found.states.items()), "and")
    what = f"is {states}, with" if count <= _FEW_NODES else f"is a combination of the states of {count:,} nodes. It has"
    doubt = " So it is less likely than all the other combinations together." * (found.probability < 0.5)
    return [f"The most probable explanation {what} probability {chance}, given the evidence.{doubt}"]


def _explanation(result: Query) -> list[Table]:
    if not result.explanation:
        return []
    network, rows = result.network_used, list[list[Cell]]()
    for name, state in result.explanation.states.items():
        alone = result.nodes.get(name)
        chance = alone.probabilities[state] if isinstance(alone, Probabilities) else None
        rows.append([_node(network, name), _state(network, name, state), chance])
    note = "The states are the most probable together. One of them need not be its own node's most probable."
    return [Table("Most probable explanation", ["Node", "State", "Probability alone"], rows, note)]


def _most_telling(result: Query) -> list[str]:
    if result.influence is None or result.influence_on is None:
        return []
    target = _node(result.network_used, result.influence_on)
    if not result.influence or not (first := result.influence[0]).bits:
        return [f"No other discrete node, observed alone, would tell anything about {target}."]
    return [
        f"Observing {_node(result.network_used, first.node)} would tell most about {target}: {show(first.bits)} bits."
    ]


def _influence(result: Query) -> list[Table]:
    if not result.influence:
        return []
    rows: list[list[Cell]] = [[_node(result.network_used, item.node), item.bits] for item in result.influence]
    note = f"Mutual information with {result.influence_on}, given the evidence. One bit would settle an even chance."
    if len(rows) <= _MOST_RANKED:
        return [Table("What to observe next", ["Node", "Bits"], rows, note)]
    first = f"{note} These are the first {_MOST_RANKED} of {len(rows):,}: the report and the JSON have all."
    return [
        Table("What to observe next", ["Node", "Bits"], rows[:_MOST_RANKED], first),
        Table("Information from each node", ["Node", "Bits"], rows, note, detail=True),
    ]


def _single_answer(result: Query) -> list[str]:
    if len(result.nodes) != 1:
        return []
    ((name, node),) = result.nodes.items()
    if isinstance(node, Quantity):
        return [
            f"The mean of {name} is {show(node.mean)}, with a 90% interval from {show(node.p05)} to {show(node.p95)}."
        ]
    state, probability = max(node.probabilities.items(), key=lambda item: item[1])
    name, state = _node(result.network_used, name), _state(result.network_used, name, state)
    return [f"The most probable state of {name} is {state}, with probability {_short_of_1(probability)}."]


def _short_of_1(probability: float) -> str:
    return "over 0.999" if 0.9995 <= probability < 1 else show(probability)


def _evidence(result: Query) -> str:
    evidence, nodes = result.evidence, result.network_used.nodes
    if not evidence.observations:
        return "Nothing is observed, so these are the priors."
    quantities = [nodes[name] for name in evidence.observations if isinstance(nodes[name], QuantityNode)]
    inputs = [node.id for node in quantities if not node.parents]
    count = len(evidence.observations)
    given = f"The evidence is on {count:,} node{'s' * (count > 1)}."
    if len(inputs) == count:
        return given
    if evidence.probability is None:
        value = f"about 1e{round(evidence.log_probability / math.log(10))}"
    else:
        value = _short_of_1(evidence.probability) + f" (MC error {show(evidence.mc_error)})" * bool(evidence.mc_error)
    noun = "probability density" if len(quantities) > len(inputs) else "probability"
    weighted = any(isinstance(value, dict) for value in evidence.observations.values())
    terms = [f"given {', '.join(inputs)}"] if inputs else []
    if weighted:
        terms.append("with the likelihood weights as written")
    return f"{given} Its {noun}{''.join(f', {term}' for term in terms)}{',' * bool(terms)} is {value}."


def _states(result: Query) -> Table:
    posteriors = {name: node for name, node in result.nodes.items() if isinstance(node, Probabilities)}
    sampled, spread = any(node.mc_error for node in posteriors.values()), result.spread
    rows = []
    for name, node in posteriors.items():
        seen = result.evidence.observations.get(name)
        intervals = spread.nodes[name].states if spread and name in spread.nodes else {}
        for state in [seen] if isinstance(seen, str) else node.probabilities:
            shown = _state(result.network_used, name, state) + " (observed)" * (state == seen)
            row: list[Cell] = [_node(result.network_used, name), shown, node.probabilities[state]]
            row += [node.mc_error] if sampled else []
            if spread:
                row += [intervals[state].p05, intervals[state].p95] if intervals else [None, None]
            rows.append(row)
    columns = [
        "Node",
        "State",
        "Probability",
        *["MC error"] * sampled,
        *(["Spread, 5%", "Spread, 95%"] if spread else []),
    ]
    return Table(
        "Probabilities", columns, rows, f"Spread: {spread_note(spread).replace('W', 'w', 1)}" if spread else ""
    )


def _numbers(result: Query) -> Table:
    numbers = {name: node for name, node in result.nodes.items() if isinstance(node, Quantity)}
    return quantity_table("Numbers", "Node", numbers, result.method, result.draws_made)
