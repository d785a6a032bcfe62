"""The result with linked phases, which stands beside a project's own where it found many defects.

The published model takes the phases as independent, so it is slow to believe bad news: many defects found in one phase
say nothing of the others. In real logs their densities move together.
"""

from dataclasses import replace

from bbn_sr.core.errors import InputError
from bbn_sr.core.limits import EXACT
from bbn_sr.engine.inference import CannotBeExact
from bbn_sr.engine.posterior import Settings
from bbn_sr.networks.learned_on import FACTOR
from bbn_sr.numerics.distributions import Gamma
from bbn_sr.project.assumed_network import not_applicable
from bbn_sr.project.count_checks import CountCheck
from bbn_sr.project.density_factor import factor_of
from bbn_sr.project.outcome import PlannedOutcome, outcome_of
from bbn_sr.project.parts.tree import each_part
from bbn_sr.project.project import Project

LINKS = 0.85  # the spread that `calibrate` finds among the 270 projects of the EBSPM repository
_TOP_SHARE = 0.05
_FLAG = f"--assume links={LINKS}"
_MANY = "The defects found are together in the top twentieth of what the model expected"


def with_links(
    project: Project, settings: Settings, total: CountCheck | None, own: PlannedOutcome
) -> tuple[PlannedOutcome | None, list[str]]:
    """The outcome with `links`, and the sentence that gives it, if the `total` found is in the model's top twentieth.

    Beside the project's `own` outcome, if that is exact, this one is exact or else left out.
    """
    if total is None or total.p_at_least >= _TOP_SHARE:
        return None, []
    if factor_of(project.network):
        return None, _in_place_of_calibration(project, settings, own)
    linked = replace(project, assumed={**project.assumed, "links": LINKS}, imposed={**project.imposed, "links": LINKS})
    if project.assumed.get("links", 0) or "links" in not_applicable(linked, has_goal=False):
        return None, []
    head = f"{_MANY}, and with independent phases it is slow to believe that."
    try:
        outcome = outcome_of(linked, replace(settings, engine="numpy"), only_exact=own.method == EXACT)
    except CannotBeExact:
        return None, [f"{head} The result with linked phases may be far worse. It is slow, so ask for it with {_FLAG}."]
    except InputError:  # such as too few effective draws
        return None, [f"{head} The result with linked phases may be far worse, and could not be had. Try {_FLAG}."]
    return outcome, [f"{head} With linked phases ({_FLAG}), {outcome.in_words()}."]


def _in_place_of_calibration(project: Project, settings: Settings, own: PlannedOutcome) -> list[str]:
    """A calibration links the phases already, but a narrow one must not hide the worse result of the usual links."""
    head = f"{_MANY}, so this project may be unlike those of the calibration."

    def linked(part: Project) -> Project:
        factor = {FACTOR: Gamma(LINKS**-2, LINKS**-2)} if factor_of(part.network) else {}
        return replace(part, evidence=part.evidence.with_values(factor))

    variant = each_part(project, linked)
    try:
        outcome = outcome_of(variant, replace(settings, engine="numpy"), only_exact=own.method == EXACT)
    except InputError:  # too slow, or too few effective draws
        return [f"{head} The result may be far worse with {_FLAG} in place of the calibration."]
    if outcome.mean_pfd <= own.mean_pfd:
        return []
    return [f"{head} With linked phases ({_FLAG}) in place of the calibration, {outcome.in_words()}."]
