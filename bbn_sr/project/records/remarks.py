"""What must be said wherever a project's records are used, and the refusal of those that a command cannot use."""

from collections.abc import Iterator

from bbn_sr.core.errors import Problems, listing
from bbn_sr.project.project import Project
from bbn_sr.project.records.facts import Size, Tally

ASSESSORS, UNFIXED, SERVICE_DEMANDS, SERVICE_DEFECTS = (
    "assessors",
    "unfixed_defects",
    "service.demands",
    "service.defects_found",
)
KNOWN = (UNFIXED, SERVICE_DEMANDS, SERVICE_DEFECTS)


def records_in(project: Project, *items: str) -> list[str]:
    """Those of these items that bear on the project's result, and that its `evidence` does not hold."""
    service = project.service
    has = {
        ASSESSORS: project.disputed,
        UNFIXED: project.unfixed_defects,
        SERVICE_DEMANDS: service and service.demands,
        SERVICE_DEFECTS: service and service.defects_found,
    }
    return [item for item in items if has[item]]


def refuse_records(project: Project, user: str, *items: str) -> None:
    """Refuse a project that has any of these items. `user` names what cannot use them."""
    problems = Problems()
    for item in records_in(project, *items):
        if item == ASSESSORS:
            message = (
                f"The assessors differ, and {user} takes one set of ratings. Give the agreed ones under observations, "
                "or value. assess mixes the assessors' results, and lists what to settle first."
            )
        else:
            source = ", from the log," if item not in project.stated else ""
            message = (
                f"The evidence has {item}{source} which is no node of the network, so {user} would leave it out. "
                "Use assess, which counts it."
            )
        problems.add(project.file, message, item)
    problems.check()


def _reading_warnings(project: Project) -> Iterator[str]:
    if project.size:
        yield _converted(project.size)
    if (log := project.anomalies) and log.without_phase:
        yield (
            f"Rows of {log.file} that were left out and have no listed phase: {log.without_phase:,}. No result here "
            "counts them, not even one with every row. If they are defects, give them a phase."
        )


def record_warnings(project: Project) -> Iterator[str]:
    yield from _reading_warnings(project)
    if project.service and (failures := project.service.failures):
        yield (
            f"Demands that failed in service: {failures:,}. So this version has at least one defect, and the result "
            "is for the software as it ran."
        )


def count_warnings(project: Project) -> list[str]:
    """For a command that learns from the counts of defects found, and from nothing that is known after them."""
    sentences = [*_reading_warnings(project), left_out_in_words(project)]
    if unused := records_in(project, *KNOWN):
        sentences.append(f"Only the defects found in each phase are used, and not {listing(unused)}.")
    return [f"{project.file}: {text}" for text in sentences if text]


def _converted(size: Size) -> str:
    (low, high), (least, most) = size.function_points, size.per_function_point
    measure = f"{size.count:,.15g} ({size.unit})" if size.unit else f"{size.count:,.15g}"
    if least == most:
        return (
            f"The size was converted: {measure} at {least:,g} for a function point, from {size.source}, gives "
            f"{_rounded(low)} function points. One ratio hides how far ratios differ; a range is safer."
        )
    return (
        f"The size was converted: {measure} at {least:,g} to {most:,g} for a function point, from {size.source}, "
        f"gives {_rounded(low)} to {_rounded(high)} function points."
    )


def left_out_in_words(project: Project) -> str:
    """A sentence on the rows that were left out of the log, or nothing if no count is the lower for it."""
    log = project.anomalies
    if log is None or log.with_all_rows == Tally(log.counted, log.unfixed):
        return ""
    whole = log.with_all_rows
    higher = [
        f"{rows:,} in {phase} (not {log.counted[phase]:,})"
        for phase, rows in whole.counted.items()
        if rows != log.counted[phase]
    ]
    if whole.unfixed != log.unfixed:
        higher.append(f"{whole.unfixed:,} unfixed (not {log.unfixed:,})")
    return (
        f"Left out of {log.file}: {log.left_out:,} of its {log.rows:,} rows. With every row that has a phase, the "
        f"counts are {listing(higher, 'and')}."
    )


def _rounded(number: float) -> str:
    return f"{number:,.0f}" if number >= 100 else f"{number:.3g}"
