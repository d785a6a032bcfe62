"""The posteriors of any network's nodes, with their spread over draws of the tables."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

from bbn_sr.core.errors import InputError, listing
from bbn_sr.core.results import HIDDEN, OPTIONAL, Probabilities, Quantity, Record, Result
from bbn_sr.engine.inference import infer
from bbn_sr.engine.inquiry import Explanation, Influence, Inquiry
from bbn_sr.engine.model.evidence import Evidence, Value
from bbn_sr.engine.model.network import Network
from bbn_sr.engine.model.tables import check_complete
from bbn_sr.engine.posterior import Posterior, Settings
from bbn_sr.engine.spread.intervals import SPREAD_DRAWS, Spread, table_spread

_LOG_RANGE = 700  # of a float


@dataclass(frozen=True)
class EvidenceSummary(Record):
    """`probability` is that of all the `observations` together: None where only its natural logarithm fits a float."""

    observations: Mapping[str, Value]
    probability: float | None
    log_probability: float
    mc_error: float | None


@dataclass(frozen=True, kw_only=True)
class Query(Result):
    """The posterior of each node that was asked for. `spread` is None where no uncertain entry bears on the nodes.

    `explanation` and `influence` are there if they were asked for. `influence_on` is the node that the latter is about;
    the largest influence comes first.

    Not in the JSON: `network_used` is the whole network with its tables, `draws_made` counts the Monte Carlo draws (0
    if there were none), and `evidence_notes` has the evidence file's notes, by item.
    """

    view = "networks.query.view"

    network: str
    method: str
    evidence: EvidenceSummary
    nodes: Mapping[str, Quantity | Probabilities] = field(repr=False)
    spread: Spread | None = field(repr=False)
    explanation: Explanation | None = field(default=None, metadata=OPTIONAL)
    influence: tuple[Influence, ...] | None = field(default=None, metadata=OPTIONAL, repr=False)
    influence_on: str | None = field(default=None, metadata=OPTIONAL)
    network_used: Network = field(metadata=HIDDEN, repr=False, compare=False)
    draws_made: int = field(metadata=HIDDEN, repr=False)
    evidence_notes: Mapping[str, str] = field(default_factory=dict, metadata=HIDDEN, repr=False)

    def _rows(self) -> list[dict[str, Any]]:
        """A row for each state, and one for each node that is a number."""
        rows: list[dict[str, Any]] = []
        for name, node in self.nodes.items():
            if isinstance(node, Quantity):
                rows.append({"node": name, **node.to_dict()})
                continue
            spread = self.spread.nodes.get(name) if self.spread else None
            for state, probability in node.probabilities.items():
                interval = spread.states[state].to_dict() if spread else {}
                row = {"node": name, "state": state, "probability": probability, "mc_error": node.mc_error}
                rows.append(row | {f"spread_{key}": value for key, value in interval.items()})
        return rows


def query_network(
    network: Network,
    evidence: Evidence,
    settings: Settings,
    wanted: Collection[str],
    *,
    explain: bool = False,
    influence: str | None = None,
) -> Query:
    """The explanation is over the `wanted` nodes that have states. The ranking is of all that do."""
    explanation, ranking, drawn = None, None, []
    if explain:  # these come first, so that a refusal comes at once
        inquiry = _inquiry(network, evidence, settings, wanted)
        explanation, drawn = inquiry.explanation(), inquiry.drawn
    if influence is not None:
        if not network.states(influence):
            raise InputError(f"{influence} is a number. Name a node that has states.", "influence", "influence")
        inquiry = _inquiry(network, evidence, settings, network.nodes)
        ranking, drawn = inquiry.influence(influence), inquiry.drawn
    left_out = [f"The explanation and the ranking leave out {listing(drawn, 'and', 5)}: such a band can only be drawn."]
    used = network.above([*wanted, *evidence.values])
    posterior = infer(used, evidence, settings, wanted=wanted)
    spread, warnings = table_spread(used, evidence, wanted, draws=settings.draws or SPREAD_DRAWS, seed=settings.seed)
    return Query(
        network=network.name,
        method=posterior.method,
        evidence=_summary(evidence, posterior),
        nodes=dict(posterior.nodes),
        spread=spread,
        explanation=explanation,
        influence=ranking,
        influence_on=influence,
        warnings=(*posterior.warnings, *warnings, *left_out * bool(drawn)),
        network_used=network,
        draws_made=posterior.draws,
    )


def _inquiry(network: Network, evidence: Evidence, settings: Settings, names: Collection[str]) -> Inquiry:
    if not (among := [name for name in names if network.states(name)]):
        raise InputError(
            f"An explanation is of nodes with states, and {listing(names, 'and', 3)} have none.", "explain"
        )
    check_complete(network.above([*among, *evidence.values]))
    return Inquiry(network, evidence, among, settings.method)


def _summary(evidence: Evidence, posterior: Posterior) -> EvidenceSummary:
    log = posterior.log_evidence
    if abs(log) > _LOG_RANGE:
        return EvidenceSummary(dict(evidence.values), None, log, None)
    # The relative variance of a mean of weights.
    variance = 1 / max(posterior.effective_draws, 1) - 1 / posterior.draws if posterior.weighted else 0
    return EvidenceSummary(dict(evidence.values), math.exp(log), log, math.exp(log) * math.sqrt(max(variance, 0)))
