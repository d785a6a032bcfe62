"""How the posterior mean of one node moves with the mean of each uncertain entry of the tables.

Most entries belong to a discrete node without parents, or to a leaf under one discrete node. Those follow by Bayes'
rule from the mean in each state of that one node. Every other entry is moved a little each way, with its variance held.
"""

import math
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from bbn_sr.core.errors import InputError
from bbn_sr.core.limits import DEFAULT_DRAWS, EXACT
from bbn_sr.core.sized_cache import SizedCache
from bbn_sr.engine.comparison import Compare, Compared, Variant, error_of
from bbn_sr.engine.discrete.elimination import Elimination
from bbn_sr.engine.discrete.factors import likelihood_weights
from bbn_sr.engine.inference import infer
from bbn_sr.engine.model.entries import Entry, confine
from bbn_sr.engine.model.network import DiscreteNode, Network, QuantityNode, Question
from bbn_sr.engine.model.tables import check_complete, with_entries
from bbn_sr.engine.partition import Partition
from bbn_sr.engine.posterior import Settings
from bbn_sr.engine.sampling.linear_means import ClosedForm
from bbn_sr.engine.sampling.sections import States
from bbn_sr.engine.variants import compare_variants
from bbn_sr.numerics.arrays import Array
from bbn_sr.numerics.distributions import Beta, Constant, Distribution, Gamma, Normal

MOST_MOVED_ENTRIES = 2_000
_KEPT_CELLS = 1_000_000  # of the discrete components that variants have in common
_STEP = 0.02  # of an entry's sd, or of the room that its mean has


@dataclass(frozen=True)
class Slope:
    """The derivative by one entry's mean, with its Monte Carlo `error`, and that entry's `sd`."""

    value: float
    error: float
    sd: float


@dataclass(frozen=True)
class Slopes:
    """The node's `mean`, and its slope `by` question. An entry that is certain, or cannot bear on it, has none."""

    mean: float
    by: Mapping[str, Slope]
    method: str
    draws: int


def means_of(variants: Sequence[Variant], node: str, settings: Settings) -> Compared:
    """The mean alone of `node` in each variant. A closed form, where there is one, is exact and far the quickest."""
    base = variants[0]
    check_complete(base.network)
    partition = Partition(base.network, base.evidence, [node], (), base.likelihood)
    if not partition.weighted:
        closed, means, logs = ClosedForm(), [], []
        solved = SizedCache[Hashable, Elimination](_KEPT_CELLS)
        for item in variants:
            states = States(item.network, item.evidence, partition.relevant, solved)
            if states.log_evidence == -math.inf and item is base:
                infer(base.network, base.evidence, settings, wanted=())  # which names the evidence at fault
            if (mean := 0.0 if states.log_evidence == -math.inf else closed.means(states, [node]).get(node)) is None:
                break
            means.append([mean] * 2)
            logs.append([states.log_evidence] * 2)
        else:
            return Compared({node: np.array(means)}, {}, None, np.array(logs), EXACT, frozenset([node]))
    # Left to itself, Monte Carlo would go on until the least of hundreds of differences was precise.
    return compare_variants(variants, Compare(node), replace(settings, draws=settings.draws or DEFAULT_DRAWS))


def slopes_of(base: Variant, node: str, questions: Sequence[Question], settings: Settings) -> Slopes:
    """The derivatives of the mean of `node` by the means of these entries, as they are before any row is scaled."""
    network = base.network
    partition = Partition(network, base.evidence, [node], (), base.likelihood)
    entries = _uncertain_entries(questions, partition)
    pivots = {question: pivot for question in entries if (pivot := _pivot(network, question))}
    moved = [question for question in entries if question not in pivots]
    if len(moved) > MOST_MOVED_ENTRIES:
        raise InputError(
            f"{len(moved):,} entries of {network.name} would each need the network solved again, which is over the "
            f"limit of {MOST_MOVED_ENTRIES:,}."
        )
    variants, first = [base], {}
    for pivot in dict.fromkeys(pivots.values()):
        if pivot.id not in partition.discrete.known:
            first[pivot.id] = len(variants)
            variants += [replace(base, evidence=base.evidence.with_values({pivot.id: s})) for s in pivot.states]
    start, steps = len(variants), []
    for question in moved:
        lower, higher = _either_side(network, question, entries[question])
        steps.append(higher.mean - lower.mean)
        variants += [_with_entry(base, question, lower), _with_entry(base, question, higher)]
    found = means_of(variants, node, settings)
    means = found.means[node]
    rises = {q: (means[start + 2 * i + 1] - means[start + 2 * i]) / steps[i] for i, q in enumerate(moved)}
    pulls = {name: _pulls(base, name, found.log_evidence[at:], means[at:]) for name, at in first.items()}
    for question, pivot in pivots.items():
        if pivot.id in pulls:
            rises[question] = _by_bayes(base, question, entries[question].mean, pulls[pivot.id])
    by = {q.id: Slope(float(rise[0]), float(error_of(rise)), entries[q].sd) for q, rise in rises.items()}
    return Slopes(float(means[0, 0]), by, EXACT if node in found.exact else found.method, found.draws)


def _uncertain_entries(questions: Sequence[Question], partition: Partition) -> dict[Question, Distribution]:
    entries = {q: _uncertain(partition.network, q) for q in questions if _may_matter(q, partition)}
    return {question: entry for question, entry in entries.items() if entry}


def _with_entry(base: Variant, question: Question, distribution: Distribution) -> Variant:
    # `about` marks an entry as estimated, so that its row is scaled and not refused.
    entry = Entry(distribution, about={"moved": True})
    return replace(base, network=with_entries(base.network, {question.id: entry}))


def _may_matter(question: Question, partition: Partition) -> bool:
    network, known = partition.network, partition.discrete.known
    node = network.nodes[question.node]
    number = node.parents[0] if question.kind == "band" else node.id
    if number not in partition.relevant or (number in partition.roots and number in partition.evidence.values):
        return False
    given = zip(node.parents, question.given, strict=False)
    return all(network.states(parent)[known[parent]] == state for parent, state in given if parent in known)


def _bounds(network: Network, question: Question) -> tuple[float, float]:
    node = network.nodes[question.node]
    return node.bounds if isinstance(node, QuantityNode) else (0, 1 if question.support == "probability" else math.inf)


def _uncertain(network: Network, question: Question) -> Distribution | None:
    """The entry as its node holds it, unless it is a plain number."""
    if (entry := network.entries.get(question.id)) is None:
        return None
    distribution = confine(entry.distribution, *_bounds(network, question))
    if math.isinf(distribution.sd):
        raise InputError(
            f"{question.id}: {distribution} has no finite variance, so no share can be given.", entry.place
        )
    return distribution if distribution.sd > 0 else None


def _pivot(network: Network, question: Question) -> DiscreteNode | None:
    """The one node on whose states alone an entry acts, if there is one."""
    node = network.nodes[question.node]
    if question.kind != "entry":
        return None
    if len(node.parents) == 1 and not network.children[node.id]:
        node = network.nodes[node.parents[0]]
    elif node.parents:
        return None
    return node if isinstance(node, DiscreteNode) else None


def _pulls(base: Variant, name: str, log_evidence: Array, means: Array) -> Array:
    """For each state, the derivative of the mean by the log of any factor on that state: P(state) (its mean - mean)."""
    count = len(base.network.states(name))
    log, means = log_evidence[:count], means[:count]
    weights = np.exp(log - log.max(axis=0))
    if name in base.evidence.values:  # weights on its states, which each variant replaced
        weights = weights * likelihood_weights(base.network.nodes[name], base.evidence)[:, None]
    chances = weights / weights.sum(axis=0)
    means = means - means[chances[:, 0].argmax()]  # so that equal means give exactly 0
    return np.asarray(chances * (means - (chances * means).sum(axis=0)))


def _by_bayes(base: Variant, question: Question, mean: float, pulls: Array) -> Array:
    node = base.network.nodes[question.node]
    assert isinstance(node, DiscreteNode)
    state = node.states.index(question.state or "")
    if not node.parents:  # scaling the row moves every state alike, and the pulls sum to 0
        return np.asarray(pulls[state] / mean)
    parent = base.network.states(node.parents[0]).index(question.given[0])
    row, weights = node.table[parent], likelihood_weights(node, base.evidence)
    likelihood, total = row @ weights, mean / row[state]
    return np.asarray(pulls[parent] * ((weights[state] / likelihood - 1) / total if likelihood else 0.0))


def _either_side(network: Network, question: Question, entry: Distribution) -> Iterator[Distribution]:
    """The entry with its mean a little lower, and a little higher. Another family becomes a Gamma, Beta or normal."""
    (low, high), (mean, variance) = _bounds(network, question), entry.moments
    room = min(entry.sd, mean - low, high - mean)
    if question.kind == "quantity" and question.support == "probability":
        variance = min(variance, 0.99 * mean * (1 - mean))
        room = min(room, mean * (1 - mean) - variance)
    for moved in (mean - _STEP * room, mean + _STEP * room):
        if question.kind != "quantity":  # a table takes only its entries' means
            yield Constant(moved)
        elif question.support == "probability":
            yield confine(Beta.from_moments(moved, variance), low, high)
        else:
            yield confine(Gamma.from_moments(moved, variance) if low == 0 else Normal(moved, entry.sd), low, high)
