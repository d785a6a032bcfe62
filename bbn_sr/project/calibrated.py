"""What a result from a calibrated network must say: the result without the calibration, and what it was fitted to."""

from dataclasses import replace

import numpy as np

from bbn_sr.core.errors import InputError, quote
from bbn_sr.core.values import fold
from bbn_sr.engine.model.network import Network
from bbn_sr.engine.posterior import Settings
from bbn_sr.networks.learned_on import FACTOR, calibration_doubts
from bbn_sr.project.density_factor import factor_of
from bbn_sr.project.outcome import PlannedOutcome, outcome_of
from bbn_sr.project.project import Project


def calibrated_on(network: Network) -> list[str]:
    """The names of the projects from which the factor was learned."""
    return list(network.extras["calibration"]["projects"]) if factor_of(network) else []


def without_factor(project: Project) -> Project | None:
    """The project with a factor of 1, or None where that changes nothing."""
    if factor_of(project.network) is None or project.evidence.values.get(FACTOR) == 1:
        return None
    return replace(project, evidence=project.evidence.with_values({FACTOR: 1.0}))


def uncalibrated(project: Project, settings: Settings) -> tuple[PlannedOutcome | None, list[str]]:
    """The outcome with a factor of 1, and the sentence that gives it. Nothing where the network is not calibrated.

    Not only a mean factor under 1 can lower a result: so can a wide one, with few counts or in the tests needed.
    """
    if (factor := factor_of(project.network)) is None or (plain := without_factor(project)) is None:
        return None, []
    head = f"The model is calibrated, with a mean factor of {factor.mean:.3g} on its defect densities."
    if calibration_doubts(project.network):
        head += " That factor was learned on another model or other tables, so do not rely on this result."
    try:
        outcome = outcome_of(plain, replace(settings, engine="numpy"))
    except InputError:  # such as counts that are too improbable without the factor
        return None, [f"{head} The uncalibrated model gives no PFD for this evidence, so the two cannot be compared."]
    pfd = np.format_float_scientific(outcome.mean_pfd, 2, trim="-", exp_digits=1)
    text = (
        f"{head} Uncalibrated, it gives {outcome.residual_defects.mean:,.2f} residual defects and a mean PFD of {pfd}"
    )
    if plan := outcome.plan:
        tests = (
            "no number of tests would do"
            if plan.tests_needed is None
            else f"{plan.tests_needed:,} further tests are needed"
        )
        text += f"; the confidence in the goal is then {min(plan.confidence_now, 0.999):.1%}, and {tests}"
    why = " A factor under 1 may come from weaker testing or thinner records, and is then unsafe." * (factor.mean < 1)
    return outcome, [f"{text}.{why}"]


def counted_twice(project: Project) -> list[str]:
    """A warning where the project's counts are in the factor already."""
    if not project.counts or fold(project.name) not in map(fold, calibrated_on(project.network)):
        return []
    return [
        f"{quote(project.name)} is in the portfolio on which the model was calibrated "
        f"({project.network.extras['calibration']['portfolio']}), so its counts are used twice, and the result is too "
        "sure. Calibrate without this project."
    ]
