"""The published results of the five-phase model."""

from collections.abc import Iterator

from bbn_sr.core.errors import InputError
from bbn_sr.engine.inference import infer
from bbn_sr.engine.posterior import Posterior, Settings
from bbn_sr.project.evidence.reader import LoadedProject
from bbn_sr.tools.verify.verification import Check

# Mean and sd of each node for the typical software: Tables II and III of Kang et al. (2017).
_PHASES = ("requirements", "design", "implementation", "test", "installation")
_TYPICAL = {
    "defects_per_fp": [(0.39, 0.72), (0.85, 1.05), (0.99, 1.14), (0.40, 0.70), (0.25, 0.59)],
    "defects_introduced": [(19.71, 35.9), (42.61, 52.56), (49.45, 56.96), (19.88, 35.25), (12.63, 29.35)],
    "detection_previous": [None, (0.46, 0.26), (0.48, 0.25), (0.70, 0.16), (0.70, 0.19)],
    "detection_current": [(0.79, 0.16), (0.79, 0.17), (0.84, 0.15), (0.73, 0.14), (0.80, 0.14)],
    "found_previous": [None, (1.86, 5.40), (5.25, 9.66), (9.61, 13.16), (6.64, 9.77)],
    "found_current": [(15.64, 29.28), (33.82, 43.23), (41.49, 49.03), (14.54, 26.42), (10.12, 23.88)],
    "defects_remaining": [(4.07, 10.15), (11.00, 17.05), (13.71, 17.99), (9.45, 13.08), (5.32, 9.12)],
}
PUBLISHED: dict[str, tuple[str, dict[str, tuple[float, float]]]] = {
    "typical": (
        "Kang et al. 2017",
        {
            f"{phase}.{node}": figures
            for index, phase in enumerate(_PHASES)
            for node, by_phase in _TYPICAL.items()
            if (figures := by_phase[index])  # type: ignore[index]
        },
    ),
    "idips-rps": ("Lee et al. 2018", {"installation.defects_remaining": (9.89, 13.19)}),
}
# The published figures are Monte Carlo output themselves, and up to 3% from the exact ones. These draws keep our own
# error well inside what is left of the tolerance.
ENOUGH_DRAWS = 2_000_000


def case_posterior(case: str, loaded: LoadedProject, settings: Settings) -> Posterior:
    _, published = PUBLISHED[case]
    network = loaded.project.network
    if lacking := [name for name in published if name not in network.nodes]:
        raise InputError(
            f"The network {network.name} has no {lacking[0]}. Verify sdlc-published, or one that extends it."
        )
    return infer(network, loaded.project.evidence, settings, wanted=published)


def case_checks(case: str, posterior: Posterior) -> Iterator[Check]:
    source, published = PUBLISHED[case]
    for name, figures in published.items():
        computed = posterior.quantity(name)
        for what, value, ours in zip(("mean", "sd"), figures, (computed.mean, computed.sd), strict=True):
            yield Check(source, case, f"{name}, {what}", value, ours, 0.02 if value < 1 else 0.04 * value)
