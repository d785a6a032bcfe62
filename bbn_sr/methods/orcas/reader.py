"""An ORCAS case: a YAML file, or a table of defects whose effort is given as an option."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import timedelta
from typing import Any

from pydantic import Field

from bbn_sr.core.errors import InputError, PlacedDict, Problems, listing, place_of, quote, suggest
from bbn_sr.core.validation import Count, Schema, Text, validate
from bbn_sr.core.values import clean_text, fold, is_missing, parse_count, parse_number
from bbn_sr.files.reading.asides import starts_with_prose
from bbn_sr.files.reading.files import InputFile, read_input
from bbn_sr.files.reading.leave_out import NOTHING, LeaveOut, warn_of_marked_rows, warn_of_repeated_rows
from bbn_sr.files.reading.rows import HOUR
from bbn_sr.files.reading.tabular import InputTable, Row, read_tables
from bbn_sr.files.reading.xlsx import is_workbook
from bbn_sr.files.reading.yaml_io import YAML_SUFFIXES, read_yaml, with_folded_keys
from bbn_sr.methods.orcas.class_rates import GROWTH_MODELS, Defect
from bbn_sr.methods.orcas.failure_modes import CLASSES, DEMAND_UNITS, MODES, PAPER_COUNTS, OrcasCase

_SCORES = {"complete": 1.0, "indirect": 0.5, "incomplete": 0.0}
_UNITS = (*DEMAND_UNITS, "hour")
_DEFECT_KEYS = ("class", "count", "time", "id", "description", "note")
_HEADERS = {"defects": ("class",), "requirements": ("requirement", "score"), "triggers": ("trigger", "score")}
_LEVEL = {"triggers": ("level",)}  # a trigger's level may have a column of its own
_SETTINGS = ("setting", "value")  # the header of a workbook's sheet with what a YAML case has as keys
_SETTING_KEYS = ("project", "source", "notice", "effort", "unit", "modes", "growth", "structure")
# Other names of the classes in IBM's Orthogonal Defect Classification.
_OTHER_NAMES = {
    "algorithm/method": "algorithm",
    "assignment/initialization": "assignment",
    "assignment/initialisation": "assignment",
    "function/class/object": "function",
    "interface/o-o_messages": "interface",
    "timing/serialization": "timing",
    "timing/serialisation": "timing",
}
_LIKE_COUNT = {"counts", "defects", "number", "number_of_defects", "defect_count", "quantity", "qty", "n", "total"}


class OrcasSchema(Schema):
    """Classified defects, test effort and coverage."""

    format: Count = 1
    project: Text | None = None
    source: Text | None = Field(None, description="Where the data come from.")
    notice: Text | None = Field(None, description="A warning for every result, such as that the data are synthetic.")
    effort: Any = Field(None, description="The number of tests, or the hours of testing.")
    unit: Any = Field(None, description="The unit of the effort: test (the default), demand or hour.")
    modes: Any = Field(None, description="The failure modes that apply, such as [A, C, D]. By default all four.")
    growth: Any = Field(None, description="A growth model for the rates of the classes in which it is stable.")
    defects: Any = Field(description="A list of {class, count, time, description}, counts by class, or a table's file.")
    mode_counts: Any = Field(
        None, description="For a class, your own defect reports by mode: {A: 3, B: 0, C: 1, D: 2}."
    )
    requirements: Any = Field(None, description="Each requirement's score (complete, indirect, incomplete), or a file.")
    triggers: Any = Field(None, description="Each trigger's score (complete, indirect, incomplete), or a file.")
    structure: Any = Field(None, description="The structural coverage, from 0 to 100%.")


def is_case(file: InputFile) -> bool:
    """Whether the file holds classified defects, and not a project's evidence."""
    with suppress(InputError):
        if file.suffix in YAML_SUFFIXES and not is_workbook(file):
            keys = with_folded_keys(read_yaml(file))
            return "defects" in keys and "observations" not in keys
        # A copy has a ledger of its own, so that this look leaves no warning behind.
        tables = read_tables(replace(file), _HEADERS["defects"], ("item", "value"))
        return not any("item" in table.columns and "value" in table.columns for table in tables)
    return False


def read_case(
    file: InputFile, options: Mapping[str, Any], leave_out: LeaveOut = NOTHING
) -> tuple[OrcasCase, list[InputFile]]:
    """The case and every file read for it. `options` that are not None replace the file's keys of the same name."""
    reader = _Reader(file, leave_out)
    for key, value in options.items():
        if value is not None:
            reader.data[key], reader.data.places[key] = value, f"--{key}"
    return reader.case(), reader.files


class _Reader:
    """The reader of one ORCAS file."""

    def __init__(self, file: InputFile, leave_out: LeaveOut) -> None:
        self.file, self.files, self.problems = file, [file], Problems()
        self.leave_out, self.left_out = leave_out, 0
        self.rows: dict[str, list[Row]] = {}
        self.effort_is_duration = False
        if file.suffix in YAML_SUFFIXES and not is_workbook(file):
            self.data = read_yaml(file)
            with self.problems.at():
                validate(OrcasSchema, self.data, file.name)
        else:
            self.data = PlacedDict(file.name)
            self.rows = self.tables(file, "defects", *_HEADERS, "settings")
            self.settings(self.rows.get("settings", []))

    def settings(self, rows: Iterable[Row]) -> None:
        for row in rows:
            with self.problems.at(row.place):
                if (key := _one_of(row.text("setting"), _SETTING_KEYS, "a setting")) in self.data:
                    raise InputError(f"{key} is given twice. Keep one.")
                self.data[key], self.data.places[key] = row.raw("value"), row.place
                if key == "effort" and isinstance(self.data[key], timedelta):
                    self.effort_is_duration = True
                    self.data[key] /= HOUR

    def case(self) -> OrcasCase:
        unit = self.value("unit", _unit) or "test"
        effort = self.value("effort", _effort)
        if is_missing(self.data.get("effort")):
            message = (
                'The test effort is not given. Give the number of tests or hours as "effort" in the case, or to '
                "bbn-sr orcas as --effort."
            )
            self.problems.add(self.file.name, message, "effort")
        if self.effort_is_duration and unit != "hour":
            self.problems.add(place_of(self.data, "effort"), "The effort is a duration. Give the unit hour.", "effort")
        growth = self.value("growth", lambda value: _one_of(value, GROWTH_MODELS, "a growth model with a total"))
        mode_counts = self.mode_counts()
        rows = self.rows_of("defects")
        defects, ids = [], Counter[str]()
        for row in rows:
            with self.problems.at(row.place):
                defects.append(_defect(row, {*PAPER_COUNTS, *mode_counts}, effort, timed=growth is not None))
                ids[row.text("id")] += 1
        found = sum(defect.count for defect in defects)
        if effort and unit in DEMAND_UNITS and found > effort:
            message = f"{found:,} defects in {effort:,g} {unit}s give no probability. Is the effort in hours (--unit)?"
            self.problems.add(place_of(self.data, "effort"), message)
        notices = [self.data.get("notice"), *(row.cells.get("notice") for row in rows)]
        if repeated := [quote(name) for name, uses in ids.items() if name and uses > 1]:
            notices.append(f"Several rows share an id ({listing(repeated, 'and', 4)}). Each of them is counted.")
        case = OrcasCase(
            project=clean_text(self.data.get("project")) or self.file.stem,
            effort=effort,
            unit=unit,
            modes=self.value("modes", _modes) or tuple(MODES),
            defects=tuple(defects),
            growth=growth,
            mode_counts={kind: counts for kind, counts in mode_counts.items() if counts},
            requirements=self.scores("requirements"),
            triggers=self.scores("triggers"),
            structure=self.value("structure", _share),
            rows_left_out=self.left_out,
            notice=" ".join(dict.fromkeys(filter(None, map(clean_text, notices)))),
        )
        self.problems.check()
        return case

    def value(self, key: str, parse: Any) -> Any:
        """None where the key is blank or at fault."""
        with self.problems.at(place_of(self.data, key), key):
            try:
                return None if is_missing(self.data.get(key)) else parse(self.data[key])
            except InputError as error:
                raise InputError(f"{key}: {error}") from None
        return None

    def tables(self, file: InputFile, needed: str, *kinds: str) -> dict[str, list[Row]]:
        """The rows of each kind. A workbook may hold one sheet of each."""
        found: dict[str, list[Row]] = {}
        headers = {kind: _HEADERS.get(kind, _SETTINGS) for kind in kinds}
        for table in read_tables(
            file, *headers.values(), numbers=("count", "time", "score"), sums=(), is_data=_is_logged
        ):
            table.check_titles(_is_entry)
            table.pass_over("notice")
            with self.problems.at():
                table.faults.check()
            fitting = [kind for kind in kinds if set(headers[kind]) <= set(table.columns)]
            kind = max(fitting, key=lambda kind: len(headers[kind]))  # a requirement may have a class too
            if kind in ("requirements", "triggers"):
                for row in (row for row in table.rows if row.is_total(headers[kind][0])):
                    self.problems.add(row.place, "This looks like a total, and would be scored too. Remove the row.")
            if kind in found:
                raise InputError(f"Another sheet holds {kind} too. Keep one, or hide the others.", table.place)
            # A row that ends before its count has left it blank. Only in YAML does a missing count mean 1.
            blank = {"count": None} if "count" in table.columns and file.suffix not in YAML_SUFFIXES else {}
            if kind == "defects":
                self.check_defects(table)
                table = self.counted(table)
            found[kind] = [replace(row, cells={**blank, **row.cells}) for row in table.rows]
        if needed not in found:
            raise InputError(f"No table of {needed} was found. It needs {listing(_HEADERS[needed], 'and')}.", file.name)
        return found

    def check_defects(self, table: InputTable) -> None:
        if not table.rows and not table.faults:
            self.problems.add(table.place, "No defect is listed. If testing found none, give a class a count of 0.")
        if "count" not in table.columns:
            for column in _like_counts(table):
                message = f'Each row counts as one defect. If the column "{column}" holds their numbers, name it '
                self.problems.add(table.place, message + '"count"; if not, rename or remove it.')

    def counted(self, table: InputTable) -> InputTable:
        """The rows of defects that are not left out, with a warning of those that perhaps should be."""
        table, left_out = self.leave_out.apply(table)
        self.left_out = len(left_out)
        warn_of_repeated_rows(table, "defect", usual=(*_DEFECT_KEYS, "format"))
        warn_of_marked_rows(table, "defect")
        table = table.in_hours("time")
        with self.problems.at():
            table.faults.check()
        return table

    def listed(self, kind: str, rows: list[Row]) -> list[Row]:
        """Rows that stand in the case itself. Defects pass the same filter as those of a table."""
        if kind != "defects":
            return rows
        self.file.ledger.table(self.file.name).row_word = "line"
        columns = tuple(dict.fromkeys(name for row in rows for name in row.cells))
        return list(self.counted(InputTable(self.file.name, columns, tuple(rows), ledger=self.file.ledger)).rows)

    def rows_of(self, kind: str) -> list[Row]:
        """The same rows, whether they come from a table, a list, or keys with values."""
        given, place = self.data.get(kind), place_of(self.data, kind)
        name_key, value_key = ("class", "count") if kind == "defects" else _HEADERS[kind]
        with self.problems.at(place):
            if given is None:
                if kind == "defects" and kind in self.data:
                    raise InputError("defects is blank. If testing found none, write defects: [].")
                return self.rows.get(kind, [])
            if isinstance(given, str):
                self.files.append(read_input(given, beside=self.file))
                return self.tables(self.files[-1], kind, kind)[kind]
            if isinstance(given, PlacedDict):
                return self.listed(
                    kind, [Row(given.places[k], {name_key: k, value_key: v}, "unstated") for k, v in given.items()]
                )
            if not all(isinstance(item, PlacedDict) for item in given):
                raise InputError(f"Each item of {kind} must be like - {{{name_key}: ..., {value_key}: ...}}.")
            rows = [Row(item.place, with_folded_keys(item), "unstated") for item in given]
            known = (
                _DEFECT_KEYS if kind == "defects" else (*_HEADERS[kind], "description", "note", *_LEVEL.get(kind, ()))
            )
            for row, key in [(item, key) for item in rows for key in item.cells if key not in known]:
                self.problems.add(
                    row.place, f"{quote(key)} is not a key here. Use {listing(known)}.{suggest(key, known)}"
                )
            return self.listed(kind, rows)
        return []

    def scores(self, kind: str) -> dict[str, float | None]:
        scores: dict[str, float | None] = {}
        seen, column = set(), _HEADERS[kind][0]
        for row in self.rows_of(kind):
            with self.problems.at(row.place):
                name = row.text(column)
                if name and kind in _LEVEL and not fold(name).startswith(fold(level := row.text("level"))):
                    name = f"{level} {name}"
                if not name or fold(name) in seen:
                    raise InputError(f"The {column} {quote(name)} is there twice." if name else f"Name the {column}.")
                seen.add(fold(name))
                scores[name] = _score(row)
        return scores

    def mode_counts(self) -> dict[str, tuple[int, ...]]:
        """A row at fault is empty, so that its class's defects raise no second error."""
        given = self.data.get("mode_counts") or {}
        rows: dict[str, tuple[int, ...]] = {}
        if not isinstance(given, dict):
            self.problems.add(place_of(self.data, "mode_counts"), "mode_counts must hold a row for each class.")
            return {}
        for name, row in given.items():
            with self.problems.at(place_of(given, name)):
                if (kind := _class(name)) in rows:
                    raise InputError(f"The class {kind} is given twice. Keep one.")
                rows[kind] = ()
                rows[kind] = _mode_row(row)
        return rows


def _like_counts(table: InputTable) -> list[str]:
    """Columns that may hold numbers of defects: by their names, or as numbers beside one row for each class."""
    classes = {_class_name(row.cells.get("class")) for row in table.rows}
    is_summary = len(classes) == len(table.rows) > 0 and "id" not in table.columns
    others = [column for column in table.columns if column not in (*_DEFECT_KEYS, "format")]
    return [
        column
        for column in others
        if column in _LIKE_COUNT or (is_summary and all(row.has_numbers(column) for row in table.rows))
    ]


def _is_entry(row: Row) -> bool:
    return _class_name(row.cells.get("class")) in CLASSES or fold(row.cells.get("score")) in _SCORES


def _is_logged(row: Row) -> bool:
    """Whether a row of a log that starts with "# " is a defect all the same."""
    return (
        _class_name(row.cells.get("class")) in CLASSES
        and next(iter(row.cells)) not in ("count", "time")
        and starts_with_prose(row)
    )


def _mode_row(row: object) -> tuple[int, ...]:
    by_mode = {_mode(key): value for key, value in row.items()} if isinstance(row, dict) else {}
    if not isinstance(row, dict) or len(row) != len(MODES) or set(by_mode) != set(MODES):
        raise InputError("Give the number of defect reports of each mode, such as {A: 3, B: 0, C: 1, D: 2}.")
    counts = tuple(parse_count(by_mode[mode]) for mode in MODES)
    if not any(counts):
        raise InputError("At least one mode needs a defect report.")
    return counts


def _one_of(value: object, options: Sequence[str], what: str) -> str:
    if not isinstance(value, str) or (name := fold(value).replace("-", "_")) not in options:
        raise InputError(f"{quote(value)} is not {what}. Use {listing(options)}.{suggest(value, options)}")
    return name


def _unit(value: object) -> str:
    return _one_of(fold(value).removesuffix("s") if isinstance(value, str) else value, _UNITS, "a unit of effort")


def _effort(value: object) -> float:
    if isinstance(value, str) and re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", clean_text(value)):
        raise InputError(f"{quote(value)} is ambiguous. Write {value.replace('.', '')} or {clean_text(value)}0.")
    if not 1e-6 <= (effort := parse_number(value)) <= 1e15 or str(value).rstrip().endswith("%"):
        raise InputError(f"{quote(value)} is out of range. Give the number of tests or hours, above 0 and up to 1e15.")
    return effort


def _mode(value: object) -> str:
    name = re.sub(r"^(uca/uif|uca|uif)[-_\u2013]*", "", fold(value)).upper()
    if name not in MODES:
        raise InputError(f"{quote(value)} is not a failure mode. Use {listing(MODES)}.")
    return name


def _modes(value: object) -> tuple[str, ...]:
    names = re.findall(r"[^\s,;]+", value) if isinstance(value, str) else value
    if not isinstance(names, list | tuple) or not names:
        raise InputError("Give the modes that apply, such as A, C, D.")
    chosen = {_mode(name) for name in names}
    return tuple(mode for mode in MODES if mode in chosen)


def _class_name(value: object) -> str:
    name = re.sub(r"_defects?$", "", fold(value))
    return _OTHER_NAMES.get(name, name)


def _class(value: object) -> str:
    if (name := _class_name(value)) not in CLASSES:
        given = f"{quote(value)} is not a defect class" if name else "The class is blank"
        raise InputError(f"{given}. Use {listing(CLASSES)}.{suggest(name, CLASSES)}")
    return name


def _defect(row: Row, with_shares: Iterable[str], effort: float | None, *, timed: bool) -> Defect:
    kind = _class(row.text("class"))
    count = row.count("count") if "count" in row.cells else 1
    if count is None:
        raise InputError("count is blank. Write the number of defects, or 0 for none.")
    if count and kind not in with_shares:
        raise InputError(
            f"The paper gives no failure modes for {kind} defects. Give them in a YAML case, as mode_counts: "
            f"{{{kind}: {{A: 3, B: 0, C: 1, D: 2}}}} from your own reports, or put the defect in the nearest class."
        )
    time = row.number("time") if timed else None  # otherwise it may be a date, which does no harm
    if timed and time is None and count:
        raise InputError("A growth model needs each defect's time: the effort that had been spent when it was found.")
    if time is not None and not 0 <= time <= (effort or time):
        raise InputError(f"time: {time:g} is not between 0 and the whole effort. Give it in the effort's unit.")
    return Defect(kind, count, time, ": ".join(filter(None, [row.text("id"), row.text("description")])))


def _share(value: object) -> float:
    if not 0 <= (share := parse_number(value)) <= 1:
        raise InputError(f"{share:g} must lie between 0 and 1. For a percentage, write the percent sign.")
    return share


def _score(row: Row) -> float | None:
    text = row.text("score")
    if fold(text) in _SCORES:
        return _SCORES[fold(text)]
    try:
        score = row.number("score")
        return score if score is None else _share(score)
    except InputError:
        wanted = "Use complete, indirect or incomplete, or a number from 0 to 1."
        raise InputError(f"{quote(text)} is not a score. {wanted}{suggest(text, _SCORES)}") from None
