"""The result with linked phases, which stands beside a project's own where it found many defects.

The published model takes the phases as independent, so it is slow to believe bad news: many defects found in one phase
say nothing of the others. In real logs their densities move together.
"""

from dataclasses import replace

from bbn_sr.core.errors import InputError
from bbn_sr.core.limits import EXACT
from bbn_sr.engine.inference import CannotBeExact
from bbn_sr.engine.posterior import Settings
from bbn_sr.project.assumed_network import not_applicable
from bbn_sr.project.count_checks import CountCheck
from bbn_sr.project.outcome import PlannedOutcome, outcome_of
from bbn_sr.project.project import Project

LINKS = 0.85  # the spread that `calibrate` finds among the 270 projects of the EBSPM repository
_TOP_SHARE = 0.05


def with_links(
    project: Project, settings: Settings, total: CountCheck | None, method: str
) -> tuple[PlannedOutcome | None, list[str]]:
    """The outcome with `links`, and the sentence that gives it, if the `total` found is in the model's top twentieth.

    `method` is that of the project's own result. Beside an exact one, the outcome is exact or else left out.
    """
    linked = replace(project, assumed={**project.assumed, "links": LINKS}, imposed={**project.imposed, "links": LINKS})
    is_many = total is not None and total.p_at_least < _TOP_SHARE
    if not is_many or project.assumed.get("links", 0) or "links" in not_applicable(linked, has_goal=False):
        return None, []
    head = (
        "The defects found are together in the top twentieth of what the model expected, and with independent phases "
        "it is slow to believe that."
    )
    flag = f"--assume links={LINKS}"
    try:
        outcome = outcome_of(linked, replace(settings, engine="numpy"), only_exact=method == EXACT)
    except CannotBeExact:
        return None, [f"{head} The result with linked phases may be far worse. It is slow, so ask for it with {flag}."]
    except InputError:  # such as too few effective draws
        return None, [f"{head} The result with linked phases may be far worse, and could not be had. Try {flag}."]
    return outcome, [f"{head} With linked phases ({flag}), {outcome.in_words()}."]
