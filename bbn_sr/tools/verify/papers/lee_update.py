"""The conjugate updates that Lee et al. (2018) report in section III.C."""

from bbn_sr.elicitation.update.conjugate import update_density
from bbn_sr.networks.loading import load_model
from bbn_sr.numerics.distributions import Gamma
from bbn_sr.tools.verify.verification import DERIVED, Check

_SOURCE = "Lee et al. (2018), III.C"
_FALLS = {"implementation": (0.4832, 0.7732), "test": (0.2748, 0.5311)}  # of the mean and the sd, at High quality
_NOTE = (
    "The prior and the sum of the data are worked back from the reported falls of mean and sd, since the paper's "
    "tables were not at hand. What confirms the rule is that three sources then give the published rate."
)


def checks() -> list[Check]:
    entries, found = load_model("sdlc").network.entries, []
    for phase, (mean_fall, sd_fall) in _FALLS.items():
        entry = entries[question := f"{phase}.defect_density/High"]
        published = entry.distribution
        assert isinstance(published, Gamma)
        updated = prior = Gamma.from_moments(published.mean / (1 - mean_fall), (published.sd / (1 - sd_fall)) ** 2)
        for _ in entry.sources:
            updated = update_density(updated, (published.shape - prior.shape) / len(entry.sources))
        # The percentages are printed to 0.01, which leaves the prior's rate uncertain by about 4e-4.
        found.append(
            Check(_SOURCE, question, "rate after the update", published.rate, updated.rate, 1e-3, _NOTE, DERIVED)
        )
    return found
