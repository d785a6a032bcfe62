"""Many variants of a program of several parts, as the engine's comparison gives those of one network."""

from collections.abc import Collection, Sequence

import numpy as np

from bbn_sr.core.errors import InputError
from bbn_sr.core.limits import EXACT, MONTE_CARLO
from bbn_sr.core.progress import report_progress
from bbn_sr.engine.comparison import Compared
from bbn_sr.engine.inference import CannotBeExact
from bbn_sr.engine.posterior import Settings
from bbn_sr.numerics.arrays import Array
from bbn_sr.project.parts.solving import GROUPS, Program, Solver, moments_of
from bbn_sr.project.project import Project

WHOLE = "the whole.residual_defects"  # no node can have this id


def compare_programs(projects: Sequence[Project], settings: Settings, nodes: Collection[str]) -> Compared:
    """Each is solved in turn. The means have the whole's defects as `WHOLE`, and the `nodes` of the new work."""
    solver = Solver(settings, nodes)
    programs = _solve_each(projects, solver)
    is_exact = all(program.method == EXACT for program in programs.values())
    width = 2 if is_exact else GROUPS + 1

    def rows(values: Sequence[float] | Sequence[Sequence[float]]) -> Array:
        return np.array([np.resize(row, width) for row in values])

    posteriors = [solver.new_work(program) for program in programs.values()]
    means = {name: rows([item.quantity(name).mean for item in posteriors]) for name in nodes}
    sds = {name: np.array([item.quantity(name).sd for item in posteriors]) for name in nodes}
    defects = [_defects(program) for program in programs.values()]
    means[WHOLE], sds[WHOLE] = (
        rows([[mean for mean, _ in own] for own in defects]),
        np.array([d[0][1] for d in defects]),
    )
    found = Compared(
        means=means,
        sds=sds,
        measured=rows([[whole.pfd.mean_and_sd()[0] for whole in item.replicates] for item in programs.values()]),
        log_evidence=rows([program.log_evidence for program in programs.values()]),
        method=EXACT if is_exact else MONTE_CARLO,
        exact=frozenset(means if is_exact else ()),
        draws=max(item.draws for item in posteriors),
    )
    return found.among(list(programs), len(projects))


def _solve_each(projects: Sequence[Project], solver: Solver) -> dict[int, Program]:
    """By their index, those that are possible.

    Variants with the tables of the first read their demands as it does, so that they can be mixed.
    """
    base = projects[0]
    programs = {0: solver.solve(base)}
    for index, project in enumerate(projects[1:], start=1):
        report_progress("Variants", index, len(projects))
        try:
            is_alike = project.network.entries is base.network.entries
            programs[index] = solver.read_as(project, programs[0].in_full) if is_alike else solver.solve(project)
        except CannotBeExact:
            raise
        except InputError:  # the variant is impossible
            continue
    return programs


def _defects(program: Program) -> list[tuple[float, float]]:
    return [moments_of(whole.pfd.defects, whole.pfd.probabilities) for whole in program.replicates]
