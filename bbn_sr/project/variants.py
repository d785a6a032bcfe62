"""What many variants of one project come to, and how each differs from the first."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from bbn_sr.core.errors import InputError, located
from bbn_sr.engine.comparison import Compare, Variant, error_of
from bbn_sr.engine.inference import range_warnings
from bbn_sr.engine.partition import root_distributions
from bbn_sr.engine.posterior import Settings
from bbn_sr.engine.variants import compare_variants
from bbn_sr.numerics.arrays import Array
from bbn_sr.project.count_checks import check_counts
from bbn_sr.project.outcome import OUTPUTS, Estimate
from bbn_sr.project.parts.tree import is_composite
from bbn_sr.project.parts.variants import WHOLE, compare_programs
from bbn_sr.project.pfd.failure_models import failure_model_of, fault_size_of, residual_node, tests_likelihood
from bbn_sr.project.project import Project
from bbn_sr.project.ratings import reversal_warnings
from bbn_sr.project.records.remarks import SERVICE_DEFECTS, SERVICE_DEMANDS, refuse_records
from bbn_sr.project.remarks import project_warnings

_WEAK = 0.01  # relative error of the base's mean


def estimate(replicates: Array, base: Array | None = None, sd: float | None = None) -> Estimate:
    """`replicates` has the value from all draws, then its value without each group of draws (the jackknife)."""
    change = None if base is None else replicates - base
    return Estimate(
        mean=float(replicates[0]),
        mc_error=float(error_of(replicates)),
        change=None if change is None else float(change[0]),
        change_mc_error=None if change is None else float(error_of(change)),
        sd=sd,
    )


@dataclass(frozen=True)
class Variants:
    """The engine's `Compared`, with the means of a project's `outputs` by role, and the base's warnings.

    The outputs are `residual_defects`, and `pfd` and `failure_rate` where the network gives them. `exact` says whether
    the means of the residual defects have no Monte Carlo error.
    """

    outputs: Mapping[str, Array]
    nodes: Mapping[str, Array]
    sds: Mapping[str, Array]
    output_sds: Mapping[str, Array]
    log_evidence: Array
    method: str
    exact: bool
    draws: int
    warnings: tuple[str, ...]


def compare(projects: Sequence[Project], settings: Settings, nodes: Collection[str] = ()) -> Variants:
    """The first project is the base. The others may differ from it in their tables and in evidence on states."""
    base, network = projects[0], projects[0].network
    with located(base.file):
        has_pfd = "fault_size" in network.outputs
        residual = residual_node(base) if has_pfd else base.output("residual_defects")
        roles = {role: network.outputs[role] for role in OUTPUTS if role != "pfd" and role in network.outputs}
        for role, name in roles.items():
            if network.states(name):
                message = f"The output {role}, {name}, must be a number, and have no states."
                raise InputError(message, network.nodes[name].place)
        if not has_pfd:
            refuse_records(base, "a network without a fault size", SERVICE_DEMANDS, SERVICE_DEFECTS)
        if base.tests and not has_pfd:
            raise InputError(f"The network {network.name} has no fault size, so test results cannot be used with it.")
        wanted = Compare(residual, roles.get("failure_rate"), tuple(nodes))
        if is_composite(base):
            found, roles = compare_programs(projects, settings, nodes), {"residual_defects": WHOLE}
        else:
            found = compare_variants(_variants(projects, has_pfd), wanted, settings)
        outputs = {role: found.means[name] for role, name in roles.items()}
        if found.measured is not None:
            outputs["pfd"] = np.clip(found.measured, 0, 1)
        exact = roles.get("residual_defects", residual) in found.exact
        roots = root_distributions(network, base.evidence, network.with_ancestors(wanted.all_nodes))
        warnings = [*range_warnings(network, roots), *check_counts(base, settings).warnings]
        if has_pfd:
            warnings += reversal_warnings(base, settings, residual, tests_likelihood(base))
    warnings += _precision_warnings({role: means[0] for role, means in outputs.items()}, exact, found.draws)
    return Variants(
        outputs=outputs,
        nodes=found.means,
        sds=found.sds,
        output_sds={role: found.sds[name] for role, name in roles.items()},
        log_evidence=found.log_evidence,
        method=found.method,
        exact=exact,
        draws=found.draws,
        warnings=project_warnings(base, warnings),
    )


def _variants(projects: Sequence[Project], has_pfd: bool) -> list[Variant]:
    if not has_pfd:
        return [Variant(project.network, project.evidence) for project in projects]
    variants, shared = [], {}
    for project in projects:
        if (size := fault_size_of(project)) not in shared:
            shared[size] = tests_likelihood(project), failure_model_of(project).mean_pfd
        variants.append(Variant(project.network, project.evidence, *shared[size]))
    return variants


def _precision_warnings(outputs: Mapping[str, Array], exact: bool, draws: int) -> list[str]:
    warnings = []
    if not exact and not outputs["residual_defects"][0]:
        warnings.append(f"None of {draws:,} draws had a residual defect, so no difference can be seen.")
    for role, what in (("residual_defects", "residual defects"), ("failure_rate", "failure rate")):
        if role in outputs and (error := error_of(outputs[role])) > _WEAK * (mean := abs(outputs[role][0])) > 0:
            warnings.append(
                f"A weak estimate: the mean of the {what} has a Monte Carlo error of {error / mean:.1%} "
                f"after {draws:,} draws. More draws would narrow it."
            )
    return warnings
