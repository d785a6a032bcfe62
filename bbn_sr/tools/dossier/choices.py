"""The choices by which a dossier's authors can make its result kinder, each with the way to undo it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

from bbn_sr.assessment.diff.retests import without_old_tests
from bbn_sr.core.errors import InputError
from bbn_sr.engine.model.excluded import left_out_in, whole_network
from bbn_sr.engine.model.network import Network, QuantityNode
from bbn_sr.networks.learned_on import FACTOR
from bbn_sr.project.assumptions import changed
from bbn_sr.project.calibrated import without_factor
from bbn_sr.project.exclusion import networks_of
from bbn_sr.project.parts.credit import without_credit
from bbn_sr.project.parts.tree import all_parts, each_part, handed_down
from bbn_sr.project.project import Project
from bbn_sr.project.records.known_defects import with_all_rows
from bbn_sr.project.records.overruled import as_the_assessors_rated

EXPERTS, LEAVE_OUT, CREDIT, CALIBRATION = "experts", "leave_out", "credit", "calibration"
TABLES, OWN_VALUES, OLD_TESTS, ASSUME = "tables", "own_values", "old_tests", "assume."
AGREED = "agreed_ratings"
Change = Callable[[Project], Project | None]  # None leaves the program as it is


@dataclass(frozen=True)
class Choice:
    """`undo` gives a program without the choice. One that is not `always_named` is named only where it is kinder."""

    name: str
    undo: Change
    always_named: bool = False


def choices_in(
    programs: Sequence[Project], own_networks: Mapping[str, Network] | None, previous: Project | None
) -> Iterator[Choice]:
    """Those made in any of the programs, of which the first is the dossier's own, and follows the `previous` revision.

    Where tables were laid over the model's, `own_networks` has the network of each evidence file without them.
    """
    parts = [part for program in programs for part in all_parts(program)]
    if any(left_out_in(network) for program in programs for network in networks_of(program)):
        yield Choice(EXPERTS, _in_each_part(_with_whole_panel), always_named=True)
    if own_networks is not None:
        yield Choice(TABLES, _in_each_part(partial(_with_own_tables, own_networks)))
    if any(map(with_all_rows, programs)):
        yield Choice(LEAVE_OUT, with_all_rows, always_named=True)
    if any(map(as_the_assessors_rated, programs)):
        yield Choice(AGREED, as_the_assessors_rated)
    if any(map(without_credit, programs)):
        yield Choice(CREDIT, without_credit, always_named=True)
    if any(map(without_factor, programs)):
        yield Choice(CALIBRATION, without_factor, always_named=True)
    if any(map(own_values, parts)):
        yield Choice(OWN_VALUES, _in_each_part(_without_own_values))
    for name in dict.fromkeys(name for part in parts for name in changed(part.assumed)):
        yield Choice(ASSUME + name, _in_each_part(partial(_as_published, name)))
    if previous and without_old_tests(previous, programs[0]):
        yield Choice(OLD_TESTS, partial(_without_tests_of, previous, programs[0].file), always_named=True)


def all_undone(choices: Sequence[Choice], program: Project) -> Project:
    for choice in choices:
        program = choice.undo(program) or program
    return program


def own_values(part: Project) -> list[str]:
    """The quantities, such as the fault size, for which the evidence gives a value in place of the tables'."""
    network = part.network
    given = (name for name in part.evidence.values if name in network.entries and name != FACTOR)
    return [name for name in given if isinstance(network.nodes.get(name), QuantityNode)]


def _in_each_part(change: Change) -> Change:
    return lambda program: each_part(handed_down(program), change)


def _with_whole_panel(part: Project) -> Project:
    network = whole_network(part.network)
    if network is None:
        raise InputError("The tables do not hold the whole panel's entries.")
    return replace(part, network=network)


def _with_own_tables(own_networks: Mapping[str, Network], part: Project) -> Project:
    if part.file not in own_networks:
        raise InputError("The model is not complete without these tables.")
    return replace(part, network=own_networks[part.file])


def _without_own_values(part: Project) -> Project:
    return replace(part, evidence=part.evidence.without(own_values(part)))


def _as_published(name: str, part: Project) -> Project:
    def without(assumed: Mapping[str, str | float]) -> dict[str, str | float]:
        return {key: value for key, value in assumed.items() if key != name}

    return replace(part, assumed=without(part.assumed), imposed=without(part.imposed))


def _without_tests_of(previous: Project, file: str, program: Project) -> Project | None:
    return without_old_tests(previous, program) if program.file == file else None
