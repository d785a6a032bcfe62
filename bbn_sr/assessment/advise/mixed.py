"""How a project whose assessors differ answers to a change that they all adopt.

Each assessor's account has a Response of its own. With P(a) equal for all, the weight of the account a is the
probability of the counts and tests given its ratings, changes included: P(all its evidence) / P(its ratings).
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from scipy import special

from bbn_sr.assessment.advise.improvements import Activity, Response
from bbn_sr.engine.discrete.factors import DiscretePart, Impossible
from bbn_sr.engine.discrete.marginals import solve
from bbn_sr.engine.model.evidence import Evidence
from bbn_sr.engine.posterior import Settings
from bbn_sr.numerics.arrays import Array
from bbn_sr.project.project import Project
from bbn_sr.project.variants import Variants, compare


class MixedResponse(Response):
    """`each` has the accounts' responses, and `of_ratings` the log-probability of their other ratings, by state.

    The order of states is that of the first account. `evidence` holds every rating that any assessor gave.
    """

    def __init__(self, each: Sequence[Response], of_ratings: Sequence[Array], evidence: Evidence) -> None:
        vars(self).update(vars(each[0]))
        self.each, self.of_ratings, self.evidence = each, of_ratings, evidence

    def weights(self, changes: Mapping[str, str]) -> Array:
        """Axes: account, replicate."""
        logs = []
        for response, of_ratings in zip(self.each, self.of_ratings, strict=True):
            ratings = special.logsumexp(of_ratings + response.log_of_ratings(changes))
            everything = special.logsumexp(response.log_posterior(changes), axis=0)
            logs.append(everything - ratings if ratings > -np.inf else everything)
        weights = np.exp(np.array(logs) - np.maximum(np.max(logs, axis=0), -1e300))
        return weights / np.maximum(weights.sum(axis=0), 1)

    def posterior(self, changes: Mapping[str, str]) -> Array:
        return self.weights(changes)[:, 0] @ np.array([response.posterior(changes) for response in self.each])

    def means(self, changes: Mapping[str, str]) -> dict[str, Array]:
        each, weights = [response.means(changes) for response in self.each], self.weights(changes)
        return {name: (weights * [means[name] for means in each]).sum(axis=0) for name in each[0]}


def mixed_responses(
    accounts: Sequence[Project], activities: Sequence[Activity], written: Evidence, steps: int, settings: Settings
) -> tuple[Variants, list[Response]]:
    """The variants, whose base is the mixture, and each activity's response. `accounts` are as they are solved."""
    blocks = [[account, *(item for one in activities for item in one.variants(account))] for account in accounts]
    variants, length = compare([item for block in blocks for item in block], settings), len(blocks[0])
    own = [_rows(variants, slice(index * length, (index + 1) * length)) for index in range(len(accounts))]
    ends = np.cumsum([1, *(len(activity.node.states) for activity in activities)])
    responses = []
    for index, activity in enumerate(activities):
        rows = slice(*ends[index : index + 2])
        each = [
            Response(activity, written, block[0], steps, found, rows) for block, found in zip(blocks, own, strict=True)
        ]
        of_ratings = [np.array([_log_of_ratings(item) for item in block[rows]]) for block in blocks]
        responses.append(MixedResponse(each, of_ratings, written))
    base = responses[0].means({})
    return replace(variants, outputs={name: means[None] for name, means in base.items()}), list(responses)


def _rows(variants: Variants, rows: slice) -> Variants:
    outputs = {name: means[rows] for name, means in variants.outputs.items()}
    return replace(variants, outputs=outputs, log_evidence=variants.log_evidence[rows])


def _log_of_ratings(project: Project) -> float:
    try:
        return solve(DiscretePart(project.network, project.evidence), wanted=()).log_evidence
    except Impossible:
        return -np.inf
