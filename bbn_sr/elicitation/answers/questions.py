"""Which of a network's questions are put to experts, and in what words."""

from collections.abc import Mapping

from bbn_sr.core.errors import listing
from bbn_sr.engine.model.network import BandNode, GateNode, Network, Question, RankedNode, StateNode

_DEFAULT_UNITS = {"weight": "relative weight", "variance": "variance on a scale from 0 to 1"}


def asked(network: Network) -> list[Question]:
    """All but the numbers that come from elsewhere: a project's own, a banded one, and the fault size."""
    banded = {node.parents[0] for node in network.nodes.values() if isinstance(node, BandNode) and node.span}

    def comes_from_elsewhere(question: Question) -> bool:
        node = network.nodes[question.node]
        is_root_number = question.kind == "quantity" and not node.parents
        return is_root_number and (node.ask or node.id in banded or node.id == network.outputs.get("fault_size"))

    return [question for question in network.questions.values() if not comes_from_elsewhere(question)]


def takes_percentiles(question: Question) -> bool:
    return question.kind == "quantity"


def row_of(question: Question) -> str:
    """What the entries that must sum to 1 have in common. Any other question stands alone."""
    return question.id.removesuffix(f"/{question.state}") if question.kind in ("entry", "band") else question.id


def asked_with(network: Network, question: Question) -> tuple[str, ...]:
    """What questions that go on a form together have in common: those of a row, and those for each state of a quality.

    An answer for Medium quality alone could leave the model's entry for Low on the wrong side of it.
    """
    if question.kind not in ("entry", "quantity"):
        return (row_of(question),)
    given = zip(network.nodes[question.node].parents, question.given, strict=True)
    return question.node, *(state for parent, state in given if network.nodes[parent].role != "quality")


def band_meanings(network: Network, node: BandNode) -> dict[str, str]:
    """Each band in words, such as "under 100 function points"."""
    number = network.nodes[node.parents[0]]
    unit = number.unit or (number.title or number.id).lower()
    lows = [f"{'over' if closed else 'at least'} {cut:,g}" for cut, closed in zip(node.cuts, node.closed, strict=True)]
    highs = [f"{'at most' if closed else 'under'} {cut:,g}" for cut, closed in zip(node.cuts, node.closed, strict=True)]
    ends = zip(node.states, ["", *lows], [*highs, ""], strict=True)
    return {state: f"{' and '.join(filter(None, (low, high)))} {unit}" for state, low, high in ends}


def meanings_of(network: Network, name: str) -> Mapping[str, str]:
    """What a node's states mean, as far as the model says."""
    node = network.nodes[name]
    if isinstance(node, BandNode):
        return band_meanings(network, node)
    return node.meanings if isinstance(node, StateNode) else {}


def unit_of(network: Network, question: Question) -> str:
    unit = network.nodes[question.node].unit if question.kind == "quantity" else _DEFAULT_UNITS.get(question.kind, "")
    return unit or ("probability" if question.support == "probability" else "")


def wording(network: Network, question: Question) -> str:
    """The question as a sentence or two that an expert can answer without knowing the ids."""
    node = network.nodes[question.node]
    groups = network.groups_of(node.id)
    context = " / ".join(network.groups[group] for group in groups)

    def name(other: str) -> str:
        """A node's title, with those of its groups that the question's context does not already give."""
        titles = [network.groups[group] for group in network.groups_of(other) if group not in groups]
        return '"' + " / ".join([*titles, network.nodes[other].title or other.rpartition(".")[2]]) + '"'

    if question.kind == "weight":
        others = ", ".join(name(parent) for parent in node.parents if parent != question.state)
        scale = "Only the ratios of the weights matter."
        if isinstance(node, RankedNode) and node.function != "mean":
            end = "lowest" if node.function == "min" else "highest"
            scale = f"Give its weight when it is the {end}: at 3, it counts three times as much as another part."
        beside = f", beside {others}? {scale}"
        text = f"How much weight has {name(question.state or '')} in deciding {name(node.id)}{beside}"
    elif isinstance(node, GateNode):
        if cause := node.causes.get(question.id):
            parent = node.parents[cause[0]]
            text = (
                f"Suppose that {name(parent)} is {network.states(parent)[cause[1]]}. What is the probability that this "
                f'alone, with no other cause at work, brings {name(node.id)} to "{node.states[0]}"?'
            )
        else:
            others = listing(map(name, node.parents), most=6)
            text = (
                f'What is the probability that {name(node.id)} is "{node.states[0]}" for a reason other than {others}?'
            )
    elif question.kind == "variance":
        basis = name(node.parents[0]) if len(node.parents) == 1 else "what its parts imply"
        text = (
            f"How far can {name(node.id)} stray from {basis}? Give a variance on a scale from 0 to 1: "
            "0.001 is hardly at all, 0.01 is a little, 0.1 is a lot."
        )
    else:
        given = zip(node.parents, question.given, strict=False)
        conditions = [f"{name(parent)} is {_state(network, parent, state)}" for parent, state in given]
        text = f"Suppose that {' and '.join(conditions)}. " if conditions else ""
        if question.kind == "quantity":
            text += f"What is {name(node.id)}{f' ({node.unit})' if node.unit else ''}?"
        else:
            band = _band(node, question.state or "", name(node.parents[0])) if isinstance(node, BandNode) else ""
            text += f"What is the probability that {name(node.id)} is {question.state}{band}?"
    return f"{context}: {text}" if context else text


def _state(network: Network, parent: str, state: str) -> str:
    node = network.nodes[parent]
    return f"{state} ({band_meanings(network, node)[state]})" if isinstance(node, BandNode) else state


def _band(node: BandNode, state: str, number: str) -> str:
    edges = [node.span[0], *node.cuts, node.span[1]] if node.span else []
    position = node.states.index(state)
    return f" ({number} from {edges[position]:,g} to {edges[position + 1]:,g})"
