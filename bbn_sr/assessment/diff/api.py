"""`diff`: two revisions of a project's evidence."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from bbn_sr.assessment.assess.api import project_options, with_goal
from bbn_sr.assessment.diff.revisions import Revisions, compare_revisions
from bbn_sr.core.errors import Problems
from bbn_sr.core.limits import AUTO, DEFAULT_SEED
from bbn_sr.engine.posterior import Settings
from bbn_sr.files.provenance import network_provenance
from bbn_sr.files.reading.files import FileLike
from bbn_sr.networks.loading import several
from bbn_sr.project.evidence.reader import EvidenceLike, load_project
from bbn_sr.project.evidence.settings import AssumeLike


def diff(
    old: EvidenceLike,
    new: EvidenceLike,
    *,
    model: FileLike | None = None,
    tables: FileLike | Iterable[FileLike] | None = None,
    old_tables: FileLike | Iterable[FileLike] | None = None,
    goal: float | None = None,
    confidence: float | None = None,
    assume: AssumeLike = None,
    draws: int | None = None,
    seed: int = DEFAULT_SEED,
    engine: str = "numpy",
    method: str = AUTO,
) -> Revisions:
    """Every item that changed between two revisions of the evidence, ranked by its effect, and the two results.

    The other arguments are those of `assess`, and hold for both. With `old_tables`, the old revision has those in
    place of the `tables`; give it the word "none" for the model's own.

    >>> old, new = ({"observations": {"function_points": size}} for size in (40, 60))
    >>> [(change.item, round(change.effect, 2)) for change in diff(old, new).changes]
    [('function_points', 0.48)]
    """
    settings, tables, old_tables = Settings(draws, seed, engine, method), several(tables), several(old_tables)
    earlier = [table for table in old_tables if table != "none"] if old_tables else tables
    problems, both = Problems(), []
    for source, own in ((old, earlier), (new, tables)):
        with problems.at():
            both.append(load_project(source, model, own, assume=assume or ()))
    problems.check()
    projects = [with_goal(loaded.project, goal, confidence) for loaded in both]
    result = compare_revisions(projects[0], projects[1], settings)
    options = {"model": model, "tables": tables, "old_tables": old_tables}
    words = ["diff", *("EVIDENCE" if isinstance(source, Mapping) else source for source in (old, new))]
    given = {**options, **project_options(projects[1], both[1], goal, confidence), **vars(settings)}
    drawn = max(result.old.draws_made, result.new.draws_made)
    record = network_provenance(words, given, [*both[0].files, *both[1].files], settings, result.method, drawn)
    return replace(result, provenance=record)
