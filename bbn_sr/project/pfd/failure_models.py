"""From a project to the model that turns its residual defects into a PFD, and weighs them by its tests."""

from functools import lru_cache

import numpy as np

from bbn_sr.core.errors import InputError
from bbn_sr.engine.model.evidence import root_distribution
from bbn_sr.engine.model.network import QuantityNode
from bbn_sr.engine.model.scaled import scaled
from bbn_sr.engine.partition import Likelihood
from bbn_sr.numerics.arrays import Array
from bbn_sr.numerics.distributions import Constant, Distribution, Truncated
from bbn_sr.project.assumptions import INDEPENDENT
from bbn_sr.project.pfd.coverage import CoveredModel
from bbn_sr.project.pfd.own_sizes import OwnSizesModel
from bbn_sr.project.pfd.shared_size import FailureModel
from bbn_sr.project.project import Project, Tests
from bbn_sr.project.records.known_defects import least_defects


def residual_node(project: Project) -> str:
    name = project.output("residual_defects")
    if name not in project.network.whole_numbers:
        place = project.network.nodes[name].place
        raise InputError(f"The residual defects, {name}, must be a count, or a sum of counts.", place)
    return name


def fault_size_of(project: Project) -> Distribution:
    if "fault_size" not in project.network.outputs and "failure_rate" in project.network.outputs:
        message = f"The network {project.network.name} gives a failure rate, not a PFD. Use bbn-sr vvqm on this file."
        raise InputError(message, project.file)
    node = project.network.nodes[project.output("fault_size")]
    is_linked = node.parents or project.network.children[node.id]
    if not isinstance(node, QuantityNode) or node.support != "probability" or is_linked:
        message = f"The fault size, {node.id}, must be a quantity with support probability, and have no links."
        raise InputError(message, node.place)
    if not (size := root_distribution(node, project.evidence)).mean > 0:
        place = project.evidence.places.get(node.id) or node.place
        raise InputError(f"The fault size, {node.id}, is 0, so no defect could ever fail. Give one above 0.", place)
    factor = float(project.assumed.get("fault_size_factor", 1))
    return size if factor == 1 else _multiple(size, factor)


def _multiple(size: Distribution, factor: float) -> Distribution:
    """The size is multiplied before it is cut off at 1."""
    if isinstance(size, Constant):
        return Constant(min(size.value * factor, 1.0))
    if isinstance(size, Truncated) and size.high == 1:
        size = size.base.truncated(size.low, float("inf"))
    larger = scaled(size, factor)
    if larger.cdf(1) < 0.25:
        raise InputError(f"A fault_size_factor of {factor:g} takes most fault sizes above 1. Use a smaller one.")
    return larger.truncated(0, 1)


def failure_model_of(project: Project) -> FailureModel:
    size, assumed = fault_size_of(project), project.assumed
    own_sizes = assumed.get("fault_sizes") == INDEPENDENT and size.sd > 0
    return _failure_model(size, project.demands, own_sizes, float(assumed.get("test_coverage", 1)))


@lru_cache(maxsize=8)
def _failure_model(size: Distribution, tests: Tests | None, own_sizes: bool, coverage: float) -> FailureModel:
    if own_sizes:
        return OwnSizesModel(size, tests, coverage)
    return FailureModel(size, tests) if coverage == 1 else CoveredModel(size, tests, coverage)


def tests_likelihood(project: Project) -> Likelihood | None:
    """What tests and service say of the residual defects, if anything."""
    model, least = failure_model_of(project), least_defects(project)
    if not least:
        return Likelihood(residual_node(project), model.log_likelihood, "the test results") if model.demands else None

    def log(defects: Array) -> Array:
        return np.where(defects < least, -np.inf, model.log_likelihood(defects) if model.demands else 0.0)

    title = "the test results and the defects found in service" if model.demands else "the defects found in service"
    return Likelihood(residual_node(project), log, title)
