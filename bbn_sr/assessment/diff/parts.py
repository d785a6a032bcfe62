"""What changed in the software's version, in the build that was tested, and in the earlier software under it."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import PurePath

from bbn_sr.assessment.diff.records import Found, differing
from bbn_sr.project.project import Earlier, Project, is_other_build

_NO_NUMBER = "It moves no number."


def build_changes(old: Project, new: Project) -> Found:
    """The version and the tested build matter only together, by whether they are the same."""
    alone: Project | str = _NO_NUMBER
    if is_other_build(old.software, old.tests_record) != is_other_build(new.software, new.tests_record):
        alone = replace(old, software=new.software, tests_record=new.tests_record).with_tests(old.stated_tests)
    for head, before, after in (
        ("software", old.software, new.software),
        ("tests", old.tests_record, new.tests_record),
    ):
        for key, was, now in differing(before, after):
            yield f"{head}.{key}", was, now, alone if key in ("version", "build") else _NO_NUMBER


def part_changes(old: Project, new: Project, changes_in: Callable[[Earlier, Earlier], Found]) -> Found:
    """Parts that came or went, and the changes to those that stayed. `changes_in` gives those within one part."""
    before, after = _by_name(old), _by_name(new)
    gone, come = [name for name in before if name not in after], [name for name in after if name not in before]

    def with_own(name: str, earlier: Earlier | None) -> Project:
        return replace(old, builds_on=tuple(filter(None, {**before, name: earlier}.values())))

    if len(gone) == len(come) == 1:  # one took the place of the other, as a new release of a platform does
        yield "builds_on", gone[0], come[0], with_own(gone[0], after[come[0]])
    else:
        yield from ((f"builds_on.{name}", _in_brief(before[name]), None, with_own(name, None)) for name in gone)
        yield from ((f"builds_on.{name}", None, _in_brief(after[name]), with_own(name, after[name])) for name in come)
    for name in (name for name in after if name in before):
        was, now, prefix = before[name], after[name], f"builds_on.{name}"
        if was.credit != now.credit:
            yield f"{prefix}.credit", was.credit, now.credit, with_own(name, replace(was, credit=now.credit))
        if was.reason != now.reason:
            yield f"{prefix}.reason", was.reason or None, now.reason or None, _NO_NUMBER
        for item, first, second, part in changes_in(was, now):
            if isinstance(part, str):
                yield f"{prefix}.{item}", first, second, part
            else:
                shares_model = was.shares_model and part.network is was.project.network
                yield (
                    f"{prefix}.{item}",
                    first,
                    second,
                    with_own(name, replace(was, project=part, shares_model=shares_model)),
                )


def _by_name(project: Project) -> dict[str, Earlier]:
    """Two parts of one name are told apart by their files."""
    names = [earlier.project.name for earlier in project.builds_on]
    found: dict[str, Earlier] = {}
    for name, earlier in zip(names, project.builds_on, strict=True):
        if names.count(name) > 1:
            name = f"{name} ({PurePath(earlier.project.file).name})"
        found[f"{name} {len(found) + 1}" if name in found else name] = earlier
    return found


def _in_brief(earlier: Earlier) -> str:
    return f"{earlier.project.file}, with a credit of {earlier.credit:.10g}"
