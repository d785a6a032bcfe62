"""A safety case: all the results that a dossier holds, with a second opinion on the main one."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from bbn_sr.assessment.diff.revisions import Revisions
from bbn_sr.assessment.stress.challenges import Stress
from bbn_sr.assessment.system.function import ProtectionFunction
from bbn_sr.core.errors import InputError
from bbn_sr.core.limits import EXACT, FORMAT, MONTE_CARLO
from bbn_sr.core.results import HIDDEN, OPTIONAL, Record, Result
from bbn_sr.elicitation.fit.panel_fit import FittedTables
from bbn_sr.elicitation.sensitivity.study import Sensitivity
from bbn_sr.elicitation.update.updating import Update
from bbn_sr.engine.inference import CannotBeExact
from bbn_sr.engine.posterior import Settings
from bbn_sr.methods.growth.classical import Growth
from bbn_sr.methods.orcas.failure_modes import FailureModes
from bbn_sr.methods.vvqm.assessment import VvqmAssessment
from bbn_sr.project.assessment import Assessment
from bbn_sr.project.outcome import PlannedOutcome, outcome_of
from bbn_sr.project.parts.tree import all_parts
from bbn_sr.project.project import Project
from bbn_sr.tools.dossier.claim import Claim, assessed_programs

MOST_ERRORS = 4  # standard errors by which two results may differ and still agree


@dataclass(frozen=True)
class SecondOpinion(Record):
    """The main result again, by the other method or else from other draws. `note` says what was done.

    `outcome` and `agrees` are None where there is none to be had.
    """

    outcome: PlannedOutcome | None
    agrees: bool | None
    note: str


@dataclass(frozen=True, kw_only=True)
class Dossier(Result):
    """What a dossier holds: the result of each command that its case calls for, under that command's name.

    `claim` is the one verdict, with its conditions. `met` is for the program alone, and None without a goal. `record`
    has the evidence's revision and who prepared and reviewed it, and `attachments` each one's SHA-256. `output` is the
    ZIP. Reports also read the `sources`, which are the case's files by key.
    """

    view = "tools.dossier.view"

    title: str
    date: str | None
    claim: Claim
    met: bool | None
    record: Mapping[str, str]
    attachments: Mapping[str, str]
    assess: Assessment
    second_opinion: SecondOpinion
    stress: Stress
    diff: Revisions | None = field(default=None, metadata=OPTIONAL)
    fit: FittedTables | None = field(default=None, metadata=OPTIONAL)
    update: Update | None = field(default=None, metadata=OPTIONAL)
    sensitivity: Sensitivity | None = field(default=None, metadata=OPTIONAL)
    growth: Growth | None = field(default=None, metadata=OPTIONAL)
    orcas: FailureModes | None = field(default=None, metadata=OPTIONAL)
    vvqm: VvqmAssessment | None = field(default=None, metadata=OPTIONAL)
    system: ProtectionFunction | None = field(default=None, metadata=OPTIONAL)
    output: str | None = None
    sources: Mapping[str, tuple[str, ...]] = field(metadata=HIDDEN, repr=False, compare=False)

    @property
    def parts(self) -> dict[str, Result]:
        return {name: value for name, value in vars(self).items() if isinstance(value, Result)}

    @property
    def software(self) -> list[Project]:
        """All that is assessed, each once: the program, the function's programs, and what any of them builds on."""
        programs = [self.assess, *assessed_programs(self.system).values()]
        return list({part.file: part for program in programs for part in all_parts(program.subject)}.values())

    @property
    def notices(self) -> list[str]:
        """The warnings by which the program's evidence or tables say what they are, such as invented."""
        stated = {text for part in self.software for text in (part.notice, *part.network.notices)}
        return [text for text in self.warnings if text in stated]

    @property
    def system_has_project(self) -> bool:
        """Whether a program of the `system` is the project of this dossier."""
        return bool(self.system and self.system.provenance and self.assess.file in self.system.provenance.inputs)

    def results(self) -> dict[str, Any]:
        """What `results.json` holds: nothing of the machine, the versions or the folder."""
        data = {key: value for key, value in self.to_dict().items() if key not in ("output", "provenance")}
        for name in self.parts:
            del data[name]["provenance"]
        return {"format": FORMAT, **data}

    def _rows(self) -> list[dict[str, Any]]:
        return list(self.stress.to_frame().reset_index().to_dict("records"))


def second_opinion(first: Assessment, settings: Settings) -> SecondOpinion:
    other, note = replace(settings, method=MONTE_CARLO), "Monte Carlo, which shares the model and not the arithmetic"
    try:
        if first.method == EXACT:
            outcome = outcome_of(first.subject, other)
        else:
            try:
                outcome, note = outcome_of(first.subject, replace(settings, method=EXACT)), "the exact method"
            except CannotBeExact:
                outcome = outcome_of(first.subject, replace(other, seed=settings.seed + 1))
                note = "Monte Carlo with other draws, since the exact method cannot solve this network"
    except InputError:
        return SecondOpinion(None, None, "too few Monte Carlo draws fit this evidence")
    pairs = zip(first.outcome.outputs.values(), outcome.outputs.values(), strict=True)
    near = (abs(a.mean - b.mean) <= MOST_ERRORS * math.hypot(a.mc_error, b.mc_error) + 1e-4 * a.mean for a, b in pairs)
    return SecondOpinion(outcome, all(near), note)
