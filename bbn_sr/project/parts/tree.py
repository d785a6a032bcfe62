"""A program as a tree of parts: the new work at its root, and under each part the earlier software that it holds."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

from bbn_sr.core.errors import InputError
from bbn_sr.engine.model.evidence import root_distribution
from bbn_sr.engine.model.network import BandNode, Network, QuantityNode
from bbn_sr.project.assumptions import ASSUMPTIONS, INDEPENDENT
from bbn_sr.project.project import Project

Path = tuple[int, ...]  # from the root to a part, the index under each `builds_on`
_PUBLISHED = {name: assumption.published for name, assumption in ASSUMPTIONS.items()}


def walk(project: Project, path: Path = ()) -> Iterator[tuple[Path, Project]]:
    """Every part with its path: the new work first, and each part before those that it holds."""
    yield path, project
    for index, earlier in enumerate(project.builds_on):
        yield from walk(earlier.project, (*path, index))


def all_parts(project: Project) -> list[Project]:
    return [part for _, part in walk(project)]


def each_part(project: Project, change: Callable[[Project], Project | None]) -> Project:
    """The program with this change made to every part. A part for which it gives None stays as it is."""
    if project.builds_on:
        held = tuple(replace(earlier, project=each_part(earlier.project, change)) for earlier in project.builds_on)
        project = replace(project, builds_on=held)
    return change(project) or project


def with_part(project: Project, path: Path, part: Project) -> Project:
    """The program with another part at this path."""
    if not path:
        return part
    held = list(project.builds_on)
    held[path[0]] = replace(held[path[0]], project=with_part(held[path[0]].project, path[1:], part))
    return replace(project, builds_on=tuple(held))


def without_assumption(project: Project, paths: Iterable[Path], name: str) -> Project:
    """The program in which these parts take that assumption from the files that build on them."""
    for path in paths:
        part = dict(walk(project))[path]
        others = {key: value for key, value in part.assumed.items() if key != name}
        project = with_part(project, path, replace(part, assumed=others))
    return project


def is_composite(project: Project) -> bool:
    """Whether its result takes more than one assessment: it has earlier parts, or failures to be read in two ways."""
    return bool(project.builds_on or (project.other_build and project.other_build.failures))


def refuse_parts(project: Project, why: str) -> None:
    """For a command that cannot take more than one network. `why` is a sentence or two."""
    if project.builds_on:
        raise InputError(f"This evidence builds on earlier software (builds_on). {why}", project.file, "builds_on")
    if is_composite(project):
        message = f"Tests of another build failed, so they must be read in two ways, as assess does. {why}"
        raise InputError(message, project.file, "tests.build")


def handed_down(project: Project) -> Project:
    """The same program, in which each part has its own network and states all that it assumes.

    A part on the model of the file that builds on it takes that file's network, so what is done to the tables of the
    new work is done to those of every such part. It keeps its own assumptions, and takes the rest from that file.
    """
    if not project.builds_on:
        return project
    held = []
    for earlier in project.builds_on:
        part = earlier.project
        assumed = {**_PUBLISHED, **project.assumed, **part.assumed}
        assumed |= {name: x for name, x in project.imposed.items() if _is_harsher(name, x, assumed[name])}
        network = project.network if earlier.shares_model else part.network
        part = handed_down(replace(part, network=network, assumed=assumed, imposed=project.imposed))
        held.append(replace(earlier, project=replace(part, imposed={}), shares_model=False))
    return replace(project, builds_on=tuple(held), imposed={})


def _is_harsher(name: str, value: str | float, now: str | float) -> bool:
    """Whether a value that is imposed replaces what a part has `now`. It never replaces a harsher one."""
    if name == "fault_sizes":
        return value == INDEPENDENT
    if name == "unrated":
        return value == "Low" or now == "High"
    return ASSUMPTIONS[name].is_as_harsh(value, now)


def size_bands(network: Network) -> list[BandNode]:
    """The nodes, such as the complexity, whose state follows from the size."""
    bands = (node for node in network.nodes.values() if isinstance(node, BandNode))
    return [band for band in bands if network.nodes[band.parents[0]].role == "size"]


def mean_size(part: Project, node: str = "") -> float:
    """That of its own work, by the `node` of that id or else its first size. 0 if its network has no size."""
    sizes = [size for size in part.network.with_role("size") if isinstance(size, QuantityNode) and not size.parents]
    same = [size for size in sizes if size.id == node] or sizes
    return root_distribution(same[0], part.evidence).mean if same else 0.0


def held_size(project: Project, node: str) -> float:
    """The sum of the mean sizes of all the earlier parts."""
    return sum(mean_size(part, node) for part in all_parts(project)[1:])


def with_held_size(project: Project) -> Project:
    """The project whose own work takes its complexity from the size of all that it holds.

    Its own size plus theirs passes a cut where its own size passes that cut less theirs. So the cuts are moved, and the
    defects still follow its own size.
    """
    moved = {}
    for band in size_bands(project.network):
        held = held_size(project, band.parents[0])
        moved[band.id] = replace(band, cuts=tuple(cut - held for cut in band.cuts))
        own, given = (project.evidence.values.get(name) for name in (band.parents[0], band.id))
        if (
            isinstance(own, float)
            and isinstance(given, str)
            and band.states[int(moved[band.id].state_of(own))] != given
        ):
            message = (
                f"{band.id} cannot be {given}: it follows from the size of all that the software holds, which is "
                f"{own + held:,g} with its earlier parts. Leave it blank."
            )
            raise InputError(message, project.evidence.places.get(band.id) or project.file, band.id)
    network = replace(project.network, nodes={**project.network.nodes, **moved})
    return replace(project, network=network, holds_its_parts=True)
