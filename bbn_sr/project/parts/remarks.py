"""The warnings on what a part's file says and the result does not use, and tests that are another part's."""

from collections.abc import Iterator

from bbn_sr.core.errors import InputError, listing, quote
from bbn_sr.core.values import fold
from bbn_sr.project.parts.tree import all_parts
from bbn_sr.project.project import Project


def build_warnings(project: Project) -> Iterator[str]:
    """Where the tests are not known to be of this software."""
    version, build = project.software.get("version"), project.tests_record.get("build")
    if tests := project.other_build:
        fate = "they earn no credit" if tests.failures else "they are not counted"
        yield (
            f"The {tests.demands:,} tests were run on the build {quote(build)}, and the software is the version "
            f"{quote(version)}, so {fate}. Run them again. To claim credit for an earlier build, give it a file of its "
            "own under builds_on."
        )
    elif project.tests and build and not version:
        yield f"The tests were run on the build {quote(build)}. Give software.version, so that it can be checked."


def check_whose_tests(project: Project) -> None:
    """Tests of an earlier part's build, copied into the new evidence, would vouch for work that they never ran."""
    build = project.tests_record.get("build")
    if not (project.tests and build) or "version" in project.software:
        return
    for part in all_parts(project)[1:]:
        if fold(build) in map(fold, filter(None, [part.software.get("version"), part.tests_record.get("build")])):
            raise InputError(
                f"The tests were run on the build {quote(build)}, which is that of {part.name}. They belong in its "
                "file, and earn credit only under builds_on. If they did run this software, give software.version.",
                project.file,
                "tests.build",
            )


def unused_settings(part: Project, whole: Project) -> Iterator[str]:
    """The goal and the claim limit are those of the outermost file, but the model that it names is its own."""
    if part.network.name != whole.network.name:
        yield (
            f"It is assessed on the model {part.network.name}, and the new work on {whole.network.name}. A file's "
            "model is its own; only --model holds for every part."
        )
    differing = []
    if part.goal is not None and (part.goal, part.confidence or whole.confidence) != (whole.goal, whole.confidence):
        differing.append("goal")
    if part.claim_limit and part.claim_limit != whole.claim_limit:
        differing.append("claim limit")
    if differing:
        yield f"Its own {listing(differing, 'and')} {'are' if differing[1:] else 'is'} not used: the whole's holds."
