"""The posteriors of a network's nodes."""

import math

from bbn_sr.engine.model.evidence import show_value
from bbn_sr.engine.model.network import QuantityNode
from bbn_sr.engine.query import Query
from bbn_sr.reliability.caveats import assumptions_of
from bbn_sr.report.charts.query import posterior_charts
from bbn_sr.report.document import Cell, Document, Table, show
from bbn_sr.report.precision import method_sentence, quantity_table
from bbn_sr.report.views.spread import causes_table, spread_note
from bbn_sr.results import Probabilities, Quantity

_FEW_NODES = 6  # of more, the causes are left to the report and the workbook


def describe(result: Query) -> Document:
    tables = [_states(result), _numbers(result)]
    if spread := result.spread:
        tables.append(causes_table(spread, "Node", str, detail=len(spread.nodes) > _FEW_NODES))
    seen, notes = (
        {name: show_value(value) for name, value in result.evidence.observations.items()},
        result.evidence_notes,
    )
    columns = ["Node", "Value", *["Note"] * bool(notes)]
    rows = [[name, seen.get(name), notes.get(name)][: len(columns)] for name in {**seen, **notes}]
    return Document(
        title=f"Posteriors of {result.network_used.title or result.network}",
        conclusion=[*_single_answer(result), _evidence(result), method_sentence(result.method)],
        tables=[table for table in tables if table.rows],
        charts=posterior_charts(result),
        inputs=[Table("Evidence", columns, rows, "What has no value here was not observed.")] if rows else [],
        assumptions=assumptions_of(result.network_used, result.evidence.observations),
    )


def _single_answer(result: Query) -> list[str]:
    if len(result.nodes) != 1:
        return []
    ((name, node),) = result.nodes.items()
    if isinstance(node, Quantity):
        return [
            f"The mean of {name} is {show(node.mean)}, with a 90% interval from {show(node.p05)} to {show(node.p95)}."
        ]
    state, probability = max(node.probabilities.items(), key=lambda item: item[1])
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
    terms = [*[f"given {', '.join(inputs)}"] * bool(inputs), *["with the likelihood weights as written"] * weighted]
    return f"{given} Its {noun}{''.join(f', {term}' for term in terms)}{',' * bool(terms)} is {value}."


def _states(result: Query) -> Table:
    posteriors = {name: node for name, node in result.nodes.items() if isinstance(node, Probabilities)}
    sampled, spread = any(node.mc_error for node in posteriors.values()), result.spread
    rows = []
    for name, node in posteriors.items():
        seen = result.evidence.observations.get(name)
        intervals = spread.nodes[name].states if spread and name in spread.nodes else {}
        for state in [seen] if isinstance(seen, str) else node.probabilities:
            row: list[Cell] = [name, f"{state} (observed)" if state == seen else state, node.probabilities[state]]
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
