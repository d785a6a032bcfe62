"""`diff`: two revisions of a project's evidence."""

from collections.abc import Iterable
from dataclasses import replace

from bbn_sr.assessment.diff.revisions import Revisions, compare_revisions
from bbn_sr.core.errors import Problems
from bbn_sr.core.limits import DEFAULT_METHOD, DEFAULT_SEED, QUICK_ENGINE
from bbn_sr.engine.posterior import Settings
from bbn_sr.files.reading.files import FileLike
from bbn_sr.networks.loading import several
from bbn_sr.project.api import Run
from bbn_sr.project.evidence.reader import EvidenceLike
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
    engine: str = QUICK_ENGINE,
    method: str = DEFAULT_METHOD,
) -> Revisions:
    """Every item that changed between two revisions of the evidence, ranked by its effect, and the two results.

    The other arguments are those of `assess`, and hold for both. With `old_tables`, the old revision has those in
    place of the `tables`; give it the word "none" for the model's own.

    >>> old, new = ({"observations": {"function_points": size}} for size in (40, 60))
    >>> [(change.item, round(change.effect, 2)) for change in diff(old, new).changes]
    [('function_points', 0.48)]
    """
    run = Run(Settings(draws, seed, engine, method), model, tables)
    old_tables = several(old_tables)
    earlier = [table for table in old_tables if table != "none"] if old_tables else run.tables
    problems, projects = Problems(), []
    for source, its_tables in ((old, earlier), (new, run.tables)):
        with problems.at():
            projects.append(run.load_with_options(source, assume, goal, confidence, tables=its_tables))
    problems.check()
    result = compare_revisions(projects[0], projects[1], run.settings)
    drawn = max(result.old.draws_made, result.new.draws_made)
    options = {"model": model, "tables": run.tables, "old_tables": old_tables}
    return replace(result, provenance=run.record(["diff", old, new], result.method, drawn, **options))
