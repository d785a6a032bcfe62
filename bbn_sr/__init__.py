"""Bayesian networks that put a defensible number on the reliability of safety software.

The names in `__all__` are the public API; the subpackages are internal. Each name is imported on first use, so that
`bbn-sr --help` does not wait for NumPy.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING

__version__ = "1.2.0"

_PUBLIC = {
    "assessment.advise.api": ("advise",),
    "assessment.assess.api": ("assess", "assess_many"),
    "assessment.calibrate.api": ("calibrate",),
    "tools.dossier.api": ("case",),
    "tools.check.api": ("check",),
    "networks.convert.api": ("convert",),
    "methods.demands.api": ("demands",),
    "assessment.diff.api": ("diff",),
    "assessment.export.api": ("export",),
    "elicitation.fault_size.api": ("fault_size",),
    "elicitation.fit.api": ("fit",),
    "methods.growth.api": ("growth",),
    "tools.models.api": ("models",),
    "methods.orcas.api": ("orcas",),
    "report.output": ("figures", "write_report", "write_xlsx"),
    "networks.query.api": ("query",),
    "tools.dossier.reproduce_api": ("reproduce",),
    "elicitation.score.api": ("score",),
    "elicitation.sensitivity.api": ("sensitivity",),
    "assessment.system.api": ("system",),
    "assessment.stress.api": ("stress",),
    "tools.template.api": ("template",),
    "elicitation.update.api": ("update",),
    "tools.verify.api": ("verify",),
    "methods.vvqm.api": ("vvqm",),
    "elicitation.fit.panel_fit": ("FittedTables",),
    "elicitation.score.scoring": ("Scores",),
    "elicitation.update.updating": ("Update",),
    "networks.query.posteriors": ("Query",),
    "core.errors": ("InputError", "Problem"),
    "tools.models.catalogue": ("Library", "CheckedFile"),
    "networks.convert.writer": ("Conversion",),
    "files.form": ("Form",),
    "project.assessment": ("Assessment", "Comparison"),
    "assessment.export.basic_event": ("BasicEvent",),
    "methods.demands.testing": ("DemandTesting",),
    "elicitation.fault_size.estimate": ("FaultSize",),
    "methods.growth.bayesian": ("BayesianGrowth",),
    "methods.growth.classical": ("Growth",),
    "assessment.export.mode_events": ("ModeEvents",),
    "methods.orcas.failure_modes": ("FailureModes",),
    "assessment.system.function": ("ProtectionFunction",),
    "methods.vvqm.assessment": ("VvqmAssessment",),
    "core.results": ("Result", "Quantity", "Probabilities"),
    "assessment.advise.advice": ("Advice",),
    "assessment.calibrate.calibration": ("Calibration",),
    "tools.dossier.dossier": ("Dossier",),
    "tools.dossier.reproduction": ("Reproduction",),
    "assessment.diff.revisions": ("Revisions",),
    "elicitation.sensitivity.study": ("Sensitivity",),
    "assessment.stress.challenges": ("Stress",),
    "tools.verify.verification": ("Verification",),
}
_HOMES = {name: home for home, names in _PUBLIC.items() for name in names}

if TYPE_CHECKING:  # the same names again, for type checkers and editors
    from bbn_sr.assessment.advise.advice import Advice as Advice
    from bbn_sr.assessment.advise.api import advise as advise
    from bbn_sr.assessment.assess.api import assess as assess
    from bbn_sr.assessment.assess.api import assess_many as assess_many
    from bbn_sr.assessment.calibrate.api import calibrate as calibrate
    from bbn_sr.assessment.calibrate.calibration import Calibration as Calibration
    from bbn_sr.assessment.diff.api import diff as diff
    from bbn_sr.assessment.diff.revisions import Revisions as Revisions
    from bbn_sr.assessment.export.api import export as export
    from bbn_sr.assessment.export.basic_event import BasicEvent as BasicEvent
    from bbn_sr.assessment.export.mode_events import ModeEvents as ModeEvents
    from bbn_sr.assessment.stress.api import stress as stress
    from bbn_sr.assessment.stress.challenges import Stress as Stress
    from bbn_sr.assessment.system.api import system as system
    from bbn_sr.assessment.system.function import ProtectionFunction as ProtectionFunction
    from bbn_sr.core.errors import InputError as InputError
    from bbn_sr.core.errors import Problem as Problem
    from bbn_sr.core.results import Probabilities as Probabilities
    from bbn_sr.core.results import Quantity as Quantity
    from bbn_sr.core.results import Result as Result
    from bbn_sr.elicitation.fault_size.api import fault_size as fault_size
    from bbn_sr.elicitation.fault_size.estimate import FaultSize as FaultSize
    from bbn_sr.elicitation.fit.api import fit as fit
    from bbn_sr.elicitation.fit.panel_fit import FittedTables as FittedTables
    from bbn_sr.elicitation.score.api import score as score
    from bbn_sr.elicitation.score.scoring import Scores as Scores
    from bbn_sr.elicitation.sensitivity.api import sensitivity as sensitivity
    from bbn_sr.elicitation.sensitivity.study import Sensitivity as Sensitivity
    from bbn_sr.elicitation.update.api import update as update
    from bbn_sr.elicitation.update.updating import Update as Update
    from bbn_sr.files.form import Form as Form
    from bbn_sr.methods.demands.api import demands as demands
    from bbn_sr.methods.demands.testing import DemandTesting as DemandTesting
    from bbn_sr.methods.growth.api import growth as growth
    from bbn_sr.methods.growth.bayesian import BayesianGrowth as BayesianGrowth
    from bbn_sr.methods.growth.classical import Growth as Growth
    from bbn_sr.methods.orcas.api import orcas as orcas
    from bbn_sr.methods.orcas.failure_modes import FailureModes as FailureModes
    from bbn_sr.methods.vvqm.api import vvqm as vvqm
    from bbn_sr.methods.vvqm.assessment import VvqmAssessment as VvqmAssessment
    from bbn_sr.networks.convert.api import convert as convert
    from bbn_sr.networks.convert.writer import Conversion as Conversion
    from bbn_sr.networks.query.api import query as query
    from bbn_sr.networks.query.posteriors import Query as Query
    from bbn_sr.project.assessment import Assessment as Assessment
    from bbn_sr.project.assessment import Comparison as Comparison
    from bbn_sr.report.output import figures as figures
    from bbn_sr.report.output import write_report as write_report
    from bbn_sr.report.output import write_xlsx as write_xlsx
    from bbn_sr.tools.check.api import check as check
    from bbn_sr.tools.dossier.api import case as case
    from bbn_sr.tools.dossier.dossier import Dossier as Dossier
    from bbn_sr.tools.dossier.reproduce_api import reproduce as reproduce
    from bbn_sr.tools.dossier.reproduction import Reproduction as Reproduction
    from bbn_sr.tools.models.api import models as models
    from bbn_sr.tools.models.catalogue import CheckedFile as CheckedFile
    from bbn_sr.tools.models.catalogue import Library as Library
    from bbn_sr.tools.template.api import template as template
    from bbn_sr.tools.verify.api import verify as verify
    from bbn_sr.tools.verify.verification import Verification as Verification
else:
    __all__ = sorted(_HOMES)

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(_import_module(f"{__name__}.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
