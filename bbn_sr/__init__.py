"""Bayesian networks that put a defensible number on the reliability of safety software.

The names in `__all__` are the public API; the subpackages are internal. Each name is imported on first use, so that
`bbn-sr --help` does not wait for NumPy.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING

__version__ = "1.1.0"

_PUBLIC = {
    "api.advise": ("advise",),
    "api.assess": ("assess", "assess_many"),
    "api.calibrate": ("calibrate",),
    "api.case": ("case",),
    "api.check": ("check",),
    "api.convert": ("convert",),
    "api.demands": ("demands",),
    "api.diff": ("diff",),
    "api.export": ("export",),
    "api.fault_size": ("fault_size",),
    "api.fit": ("fit",),
    "api.growth": ("growth",),
    "api.models": ("models",),
    "api.orcas": ("orcas",),
    "api.output": ("figures", "write_report", "write_xlsx"),
    "api.query": ("query",),
    "api.reproduce": ("reproduce",),
    "api.score": ("score",),
    "api.sensitivity": ("sensitivity",),
    "assessment.system.api": ("system",),
    "api.stress": ("stress",),
    "api.template": ("template",),
    "api.update": ("update",),
    "api.verify": ("verify",),
    "api.vvqm": ("vvqm",),
    "elicitation.panel_fit": ("FittedTables",),
    "elicitation.scoring": ("Scores",),
    "elicitation.updating": ("Update",),
    "engine.query": ("Query",),
    "errors": ("InputError", "Problem"),
    "formats.catalogue": ("Library", "CheckedFile"),
    "formats.networks.conversion": ("Conversion",),
    "formats.form": ("Form",),
    "reliability.assessment": ("Assessment", "Comparison"),
    "reliability.basic_event": ("BasicEvent",),
    "reliability.demands": ("DemandTesting",),
    "reliability.fault_size": ("FaultSize",),
    "reliability.growth.bayesian": ("BayesianGrowth",),
    "reliability.growth.classical": ("Growth",),
    "reliability.mode_events": ("ModeEvents",),
    "reliability.orcas": ("FailureModes",),
    "assessment.system.function": ("ProtectionFunction",),
    "reliability.vvqm": ("VvqmAssessment",),
    "results": ("Result", "Quantity", "Probabilities"),
    "studies.advice": ("Advice",),
    "studies.calibration": ("Calibration",),
    "studies.dossier": ("Dossier",),
    "studies.reproduction": ("Reproduction",),
    "studies.revisions": ("Revisions",),
    "studies.sensitivity": ("Sensitivity",),
    "studies.stress": ("Stress",),
    "studies.verification": ("Verification",),
}
_HOMES = {name: home for home, names in _PUBLIC.items() for name in names}

if TYPE_CHECKING:  # the same names again, for type checkers and editors
    from bbn_sr.api.advise import advise as advise
    from bbn_sr.api.assess import assess as assess
    from bbn_sr.api.assess import assess_many as assess_many
    from bbn_sr.api.calibrate import calibrate as calibrate
    from bbn_sr.api.case import case as case
    from bbn_sr.api.check import check as check
    from bbn_sr.api.convert import convert as convert
    from bbn_sr.api.demands import demands as demands
    from bbn_sr.api.diff import diff as diff
    from bbn_sr.api.export import export as export
    from bbn_sr.api.fault_size import fault_size as fault_size
    from bbn_sr.api.fit import fit as fit
    from bbn_sr.api.growth import growth as growth
    from bbn_sr.api.models import models as models
    from bbn_sr.api.orcas import orcas as orcas
    from bbn_sr.api.output import figures as figures
    from bbn_sr.api.output import write_report as write_report
    from bbn_sr.api.output import write_xlsx as write_xlsx
    from bbn_sr.api.query import query as query
    from bbn_sr.api.reproduce import reproduce as reproduce
    from bbn_sr.api.score import score as score
    from bbn_sr.api.sensitivity import sensitivity as sensitivity
    from bbn_sr.api.stress import stress as stress
    from bbn_sr.api.template import template as template
    from bbn_sr.api.update import update as update
    from bbn_sr.api.verify import verify as verify
    from bbn_sr.api.vvqm import vvqm as vvqm
    from bbn_sr.assessment.system.api import system as system
    from bbn_sr.assessment.system.function import ProtectionFunction as ProtectionFunction
    from bbn_sr.elicitation.panel_fit import FittedTables as FittedTables
    from bbn_sr.elicitation.scoring import Scores as Scores
    from bbn_sr.elicitation.updating import Update as Update
    from bbn_sr.engine.query import Query as Query
    from bbn_sr.errors import InputError as InputError
    from bbn_sr.errors import Problem as Problem
    from bbn_sr.formats.catalogue import CheckedFile as CheckedFile
    from bbn_sr.formats.catalogue import Library as Library
    from bbn_sr.formats.form import Form as Form
    from bbn_sr.formats.networks.conversion import Conversion as Conversion
    from bbn_sr.reliability.assessment import Assessment as Assessment
    from bbn_sr.reliability.assessment import Comparison as Comparison
    from bbn_sr.reliability.basic_event import BasicEvent as BasicEvent
    from bbn_sr.reliability.demands import DemandTesting as DemandTesting
    from bbn_sr.reliability.fault_size import FaultSize as FaultSize
    from bbn_sr.reliability.growth.bayesian import BayesianGrowth as BayesianGrowth
    from bbn_sr.reliability.growth.classical import Growth as Growth
    from bbn_sr.reliability.mode_events import ModeEvents as ModeEvents
    from bbn_sr.reliability.orcas import FailureModes as FailureModes
    from bbn_sr.reliability.vvqm import VvqmAssessment as VvqmAssessment
    from bbn_sr.results import Probabilities as Probabilities
    from bbn_sr.results import Quantity as Quantity
    from bbn_sr.results import Result as Result
    from bbn_sr.studies.advice import Advice as Advice
    from bbn_sr.studies.calibration import Calibration as Calibration
    from bbn_sr.studies.dossier import Dossier as Dossier
    from bbn_sr.studies.reproduction import Reproduction as Reproduction
    from bbn_sr.studies.revisions import Revisions as Revisions
    from bbn_sr.studies.sensitivity import Sensitivity as Sensitivity
    from bbn_sr.studies.stress import Stress as Stress
    from bbn_sr.studies.verification import Verification as Verification
else:
    __all__ = sorted(_HOMES)

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(_import_module(f"{__name__}.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
