"""Operating experience: a table of systems, with their demands and failures."""

from bbn_sr.core.errors import InputError, Problems, quote
from bbn_sr.core.values import clean_text, fold
from bbn_sr.elicitation.fault_size.estimate import Experience, System
from bbn_sr.files.reading.files import InputFile
from bbn_sr.files.reading.tabular import Row, read_table

MOST_SYSTEMS = 1_000
_COUNTS = ("demands", "failures")


def read_experience(file: InputFile) -> Experience:
    table = read_table(file, ("system", *_COUNTS), numbers=_COUNTS)
    table.check_titles(lambda row: row.has_numbers(*_COUNTS))
    if len(table.rows) > MOST_SYSTEMS:
        raise InputError(f"{len(table.rows):,} systems are over the limit of {MOST_SYSTEMS:,}.", table.place)
    problems, refused = table.faults, _places(table.faults)
    systems: list[System] = []
    places: dict[str, str] = {}
    notices = [clean_text(table.about.get("notice"))]
    for row in table.rows:
        name, demands, failures = "", None, None
        with problems.at(row.place):
            notices.append(row.text("notice"))
            name = _name(row, places)
        if row.is_total("system") and row.place not in refused:  # by its label alone: its numbers do not add up
            message = f"{quote(row.text('system'))} looks like a total, which would count the experience twice."
            problems.add(row.place, f"{message} Remove the row.")
        if row.is_average("system"):
            message = f"{quote(row.text('system'))} looks like an average, and not a system."
            problems.add(row.place, f"{message} Remove the row, or rename it.")
        with problems.at(row.place):
            demands = _count(row, "demands")
        with problems.at(row.place):
            failures = _count(row, "failures")
        if demands is None or failures is None:
            continue
        if failures > demands:
            message = f"{failures:,} failures cannot come from {demands:,} demands. Are the columns exchanged?"
            problems.add(row.place, message)
        systems.append(System(name, demands, failures))
    problems.check()
    if not any(system.demands for system in systems):
        raise InputError("There is no system with a demand. Give each a row of system, demands, failures.", table.place)
    return Experience(systems, " ".join(dict.fromkeys(filter(None, notices))))


def _places(problems: Problems) -> set[str]:
    try:
        problems.check()
    except InputError as error:
        return {problem.place for problem in error.problems}
    return set()


def _name(row: Row, places: dict[str, str]) -> str:
    name = row.text("system")
    if not name:
        raise InputError("system is blank. Name the system, or remove the row if it is a total.")
    if (first := places.setdefault(fold(name), row.place)) is not row.place:
        where = first.rpartition(", ")[2]
        raise InputError(f"The system {quote(name)} is on {where} too. Add its demands and failures up in one row.")
    return name


def _count(row: Row, column: str) -> int:
    if (count := row.count(column)) is None:
        raise InputError(f"{column} is not given. Write the number (0 for none), or remove the row.")
    return count
