"""What a result from a calibrated network must say: the result without the calibration, and what it was fitted to."""

from dataclasses import replace

from bbn_sr.core.errors import InputError, quote
from bbn_sr.core.results import Quantity
from bbn_sr.core.values import fold
from bbn_sr.engine.model.network import Network
from bbn_sr.engine.posterior import Posterior, Settings
from bbn_sr.networks.learned_on import FACTOR, calibration_doubts
from bbn_sr.project.density_factor import factor_of
from bbn_sr.project.outcome import PlannedOutcome, outcome_of
from bbn_sr.project.parts.tree import all_parts, each_part
from bbn_sr.project.project import Project


def calibrated_on(network: Network) -> list[str]:
    """The names of the projects from which the factor was learned."""
    return list(network.extras["calibration"]["projects"]) if factor_of(network) else []


def without_factor(project: Project) -> Project | None:
    """The project with a factor of 1 in every part, or None where that changes nothing."""
    return each_part(project, _without_own_factor) if any(map(_without_own_factor, all_parts(project))) else None


def _without_own_factor(project: Project) -> Project | None:
    if factor_of(project.network) is None or project.evidence.values.get(FACTOR) == 1:
        return None
    return replace(project, evidence=project.evidence.with_values({FACTOR: 1.0}))


def uncalibrated(project: Project, settings: Settings) -> tuple[PlannedOutcome | None, list[str]]:
    """The outcome with a factor of 1, and the sentence that gives it. Nothing where the network is not calibrated.

    Not only a mean factor under 1 can lower a result: so can a wide one, with few counts or in the tests needed.
    """
    part = next(filter(_without_own_factor, all_parts(project)), project)
    if (factor := factor_of(part.network)) is None or (plain := without_factor(project)) is None:
        return None, []
    whose = "" if part is project else f" of {part.name}"
    head = f"The model{whose} is calibrated, with a mean factor of {factor.mean:.3g} on its defect densities."
    if calibration_doubts(part.network):
        head += " That factor was learned on another model or other tables, so do not rely on this result."
    try:
        outcome = outcome_of(plain, replace(settings, engine="numpy"))
    except InputError:  # such as counts that are too improbable without the factor
        return None, [f"{head} The uncalibrated model gives no PFD for this evidence, so the two cannot be compared."]
    sentence = f"{head} Uncalibrated, {outcome.in_words()}."
    if factor.mean < 1:
        sentence += " A factor under 1 may come from weaker testing or thinner records, and is then unsafe."
    return outcome, [sentence]


def factor_after_counts(project: Project, posterior: Posterior) -> list[str]:
    """A sentence where the project's own evidence has moved the factor: the result rests on that one."""
    before, after = factor_of(project.network), posterior.nodes.get(FACTOR)
    if before is None or not isinstance(after, Quantity) or not project.counts or FACTOR in project.evidence.values:
        return []
    return [f"This project's own counts take the calibration's mean factor from {before.mean:.3g} to {after.mean:.3g}."]


def counted_twice(project: Project) -> list[str]:
    """A warning where the project's counts are in the factor already."""
    if not project.counts or fold(project.name) not in map(fold, calibrated_on(project.network)):
        return []
    return [
        f"{quote(project.name)} is in the portfolio on which the model was calibrated "
        f"({project.network.extras['calibration']['portfolio']}), so its counts are used twice, and the result is too "
        "sure. Calibrate without this project."
    ]
