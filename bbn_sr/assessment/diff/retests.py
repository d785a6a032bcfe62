"""Tests that a new revision may have taken over from the old one, though the software is no longer the same."""

from dataclasses import replace

from bbn_sr.core.errors import InputError, listing
from bbn_sr.core.values import fold
from bbn_sr.engine.posterior import Settings
from bbn_sr.project.outcome import outcome_of
from bbn_sr.project.project import Project, Tests


def signs_of_change(old: Project, new: Project) -> list[str]:
    """What shows that the software itself changed. Ratings and counts can change by a second look at the same one."""
    was, now = old.evidence.values, new.evidence.values
    sizes = (node.id for node in new.network.with_role("size"))
    signs = ["size"] if any(was.get(name) != now.get(name) for name in sizes) else []
    for key in ("version", "checksum"):
        if key in old.software and key in new.software and fold(old.software[key]) != fold(new.software[key]):
            signs.append(key)
    if [item.project.name for item in old.builds_on] != [item.project.name for item in new.builds_on]:
        signs.append("earlier software")
    return signs


def without_old_tests(old: Project, new: Project) -> Project | None:
    """The new revision without the old one's clean tests. None where nothing suggests that it has taken them over."""
    if not (old.tests and new.tests and signs_of_change(old, new)):
        return None
    build = fold(new.tests_record.get("build", ""))
    if build and build != fold(old.tests_record.get("build") or old.software.get("version") or build):
        return None  # the evidence says that another build was tested
    if new.tests.demands < old.tests.demands or new.tests.failures < old.tests.failures:
        return None  # it cannot hold them all, so it is another run
    demands = new.tests.demands - (old.tests.demands - old.tests.failures)
    if new.tests.failures >= demands:  # failures alone are no test run
        return replace(new, tests=None)
    return replace(new, tests=Tests(demands, new.tests.failures))


def retest_question(old: Project, new: Project, settings: Settings) -> str:
    """The question whether they were run again, with the result if they were not. Empty where it does not arise."""
    if (without := without_old_tests(old, new)) is None:
        return ""
    assert old.tests is not None
    question = (
        f"Were the old revision's {old.tests.demands:,} tests run again? The software's "
        f"{listing(signs_of_change(old, new), 'and')} changed, and tests count only for the build that passed them."
    )
    try:
        outcome = outcome_of(without, replace(settings, engine="numpy"))
    except InputError:
        return question
    return f"{question} Without them, {outcome.in_words()}."
