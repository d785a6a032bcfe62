"""A network as the sections and fields of a form."""

import json
from typing import Any

from bbn_sr.engine.model.network import Network, Node, QuantityNode, StateNode
from bbn_sr.files.reading.files import read_input, shipped
from bbn_sr.methods.demands.testing import WHICH_TESTS_COUNT
from bbn_sr.networks.criteria import criteria_of
from bbn_sr.networks.loading import load_model
from bbn_sr.numerics.distributions import Constant
from bbn_sr.project.assumptions import ASSUMPTIONS
from bbn_sr.project.evidence.settings import ITEMS, RECORD
from bbn_sr.report import style
from bbn_sr.web.records import record_parts
from bbn_sr.web.requests import Bench, Work
from bbn_sr.web.results import OPTIONS, kind_of
from bbn_sr.web.wording import CHOICES

_CLAIM_LIMIT = [
    {"id": "claim_limit.pfd", "title": ITEMS["claim_limit.pfd"][0], "example": "the model's"},
    {"id": "claim_limit.source", "title": ITEMS["claim_limit.source"][0], "wide": True},
]


def form(bench: Bench, work: Work) -> dict[str, Any]:
    """Every node is described, since evidence from a file may be about any. Those with `ask` are always shown."""
    file, tables = bench.sources(work)
    model = load_model(file, tables, complete=False)  # the second page may yet fit its tables
    network, kind, library = model.network, kind_of(model.network), set(shipped().values())
    return {
        "name": network.name,
        "title": network.title,
        "description": network.description,
        "kind": kind,
        "files": [{"name": file.name, "shipped": file.path in library} for file in model.files],
        "laid": [read_input(table).name for table in tables],
        "groups": dict(network.groups),
        "fields": [_field(network, node) for node in network.nodes.values()],
        "tests": WHICH_TESTS_COUNT if kind == "assess" else None,
        "options": OPTIONS[kind],
        "record": [{"id": item, "title": title, "wide": True} for item, title in RECORD.items()],
        "assumptions": [*map(_assumption, ASSUMPTIONS), *_CLAIM_LIMIT] if kind == "assess" else [],
        **record_parts(network, has_pfd=kind == "assess"),
    }


def _assumption(name: str) -> dict[str, Any]:
    """A list to choose from. Its first choice is blank, which leaves the model as published."""
    assumption = ASSUMPTIONS[name]
    title, published, values = CHOICES[name]
    choices = [["", f"As published: {published}"]]
    for text in values:
        words = assumption.words(text if text.isalpha() else json.loads(text))
        choices.append([text, words[0].upper() + words[1:]])
    return {"id": f"assume.{name}", "title": title, "hint": assumption.meaning, "takes": "choice", "choices": choices}


def _field(network: Network, node: Node) -> dict[str, Any]:
    is_root_number = isinstance(node, QuantityNode) and not node.parents
    required = isinstance(node, QuantityNode) and is_root_number and not node.distributions
    observable = isinstance(node, StateNode | QuantityNode) or node.id in network.whole_numbers
    # The goal curve is drawn for one test time and one goal.
    may_be_uncertain = is_root_number and not (kind_of(network) == "vvqm" and node.id in network.outputs.values())
    field = {
        "id": node.id,
        "title": node.title or node.id.rpartition(".")[2].replace("_", " "),
        "groups": network.groups_of(node.id),
        "description": node.description,
        "role": node.role,
        "unit": node.unit,
        "ask": required or (node.ask and not node.refuse_evidence),
        "observable": observable and not node.refuse_evidence,
        "required": required,
        "takes": "distribution" if may_be_uncertain else "count" if node.id in network.whole_numbers else "number",
    }
    if isinstance(node, QuantityNode) and is_root_number and node.distributions:
        default = node.distributions[0]
        field["example"] = style.tick(default.value) if isinstance(default, Constant) else "from the tables"
    if criteria := criteria_of(network).get(node.id):
        field["criteria"] = {"text": criteria.text, "source": criteria.source}
    if isinstance(node, StateNode):
        field |= _of_states(network, node)
    return field


def _of_states(network: Network, node: StateNode) -> dict[str, Any]:
    meanings = [node.meanings.get(state, "") for state in node.states]
    rated = any(network.nodes[child].role == "rating" for child in network.children[node.id])
    return {"takes": "state", "states": node.states, "meanings": meanings, "rated": rated}
