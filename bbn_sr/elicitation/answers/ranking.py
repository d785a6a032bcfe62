"""Which questions matter: each entry's share of the variance of the expected residual defects, to first order."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

from bbn_sr.core.errors import InputError, listing, located
from bbn_sr.core.limits import EXACT, MONTE_CARLO
from bbn_sr.elicitation.answers.questions import asked, asked_with
from bbn_sr.engine.comparison import Variant
from bbn_sr.engine.model.evidence import Evidence
from bbn_sr.engine.model.network import BandNode, Network, Question
from bbn_sr.engine.posterior import Settings
from bbn_sr.engine.slopes import slopes_of
from bbn_sr.project.assumed_network import as_assumed
from bbn_sr.project.cautions import choices_beside
from bbn_sr.project.count_checks import check_counts
from bbn_sr.project.parts.tree import refuse_parts
from bbn_sr.project.pfd.failure_models import tests_likelihood
from bbn_sr.project.project import Project
from bbn_sr.project.records.remarks import ASSESSORS, record_warnings, refuse_records
from bbn_sr.project.remarks import project_warnings
from bbn_sr.project.table_order import order_warnings

_NOISY = 0.02  # the Monte Carlo error of a share


@dataclass(frozen=True)
class Ranking:
    """The `shares` of all the questions that are put to experts, largest first. `basis` names the projects."""

    shares: Mapping[str, float]
    basis: str
    method: str
    draws: int
    warnings: tuple[str, ...]


def unrated_projects(network: Network) -> list[Project]:
    """A project of which only the size is known, in the middle of each band of size. Without bands, just one."""
    sizes = [node.id for node in network.with_role("size")]
    for band in network.nodes.values():
        if isinstance(band, BandNode) and band.span and band.parents[0] in sizes:
            size = network.nodes[band.parents[0]]
            middles = [(low + high) / 2 for low, high in pairwise([band.span[0], *band.cuts, band.span[1]])]
            unit = (size.title or size.id).lower()
            return [Project(f"{x:,g} {unit}", "", network, Evidence({size.id: x})) for x in middles]
    if sizes and sizes[0] not in network.entries:  # any size will do where the defects are in proportion to it
        unit = (network.nodes[sizes[0]].title or sizes[0]).lower()
        return [Project(f"100 {unit}", "", network, Evidence({sizes[0]: 100.0}))]
    return [Project("any size", "", network, Evidence())]


def _checked(project: Project, settings: Settings) -> list[str]:
    """The warnings on the project's records and counts. Tests that its network cannot use are refused."""
    network = project.network
    if project.tests and "fault_size" not in network.outputs:
        raise InputError(f"The network {network.name} has no fault size, so test results cannot be used with it.")
    of_counts = check_counts(project, settings)[1] if project.counts else ()
    return [*record_warnings(project), *of_counts]


def rank_questions(network: Network, project: Project | None, settings: Settings) -> Ranking:
    """The shares for `project`; or, with None, their average over unrated projects of each size."""
    if project:
        refuse_records(project, "the ranking of questions", ASSESSORS)
    projects, questions = [as_assumed(project)] if project else unrated_projects(network), asked(network)
    shares = dict.fromkeys((question.id for question in questions), 0.0)
    error, draws, methods, warnings = 0.0, 0, set(), [*network.notices, *order_warnings(network)]
    for item in projects:
        refuse_parts(item, "Questions are ranked for one network. Give the part that assess finds to weigh most.")
        with located(item.file):
            residual = item.output("residual_defects")
            if item.network.states(residual):
                raise InputError(f"The output residual_defects, {residual}, must be a number, and have no states.")
            warnings += _checked(item, settings)
            base = Variant(item.network, item.evidence, tests_likelihood(item) if item.tests or item.service else None)
            found = slopes_of(base, residual, questions, settings)
        total = math.fsum((slope.value * slope.sd) ** 2 for slope in found.by.values())
        if not math.sqrt(total) > 1e-7 * abs(found.mean):
            raise InputError(
                f"No uncertain entry of the tables moves the residual defects of {item.name}, so no question can be "
                "ranked. Choose the questions by phase, or give a list of them."
            )
        for name, slope in found.by.items():
            shares[name] += (slope.value * slope.sd) ** 2 / total / len(projects)
            error = max(error, (2 * abs(slope.value) + slope.error) * slope.error * slope.sd**2 / total)
        draws += found.draws
        methods.add(found.method)
    if project:
        warnings += choices_beside(project, settings)
    if error > _NOISY:
        warnings.append(f"A share has a Monte Carlo error of up to {error:.2f}. More draws would narrow it.")
    if "failure_rate" in network.outputs:
        warnings.append(
            "The shares are of the residual defects. A question that bears only on the failure rate has none."
        )
    unrated = f"{'unrated projects' if projects[1:] else 'an unrated project'} of "
    return Ranking(
        dict(sorted(shares.items(), key=lambda pair: -round(pair[1], 14))),
        project.name if project else unrated + listing((item.name for item in projects), "and"),
        MONTE_CARLO if MONTE_CARLO in methods else EXACT,
        draws,
        project_warnings(project, warnings) if project else tuple(dict.fromkeys(warnings)),
    )


def top_questions(network: Network, ranking: Ranking, among: Sequence[Question], top: int) -> list[Question]:
    """The `top` of these questions, each with those that are asked with it, in the order in which they were given."""
    rows = {question.id: asked_with(network, question) for question in among}
    chosen = [name for name in ranking.shares if name in rows][:top]
    wanted = {rows[name] for name in chosen}
    return [question for question in among if rows[question.id] in wanted]
