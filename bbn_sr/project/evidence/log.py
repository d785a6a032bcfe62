"""An anomaly log, counted by the evidence's map. Every row is left out or counted, and none by a guess."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from bbn_sr.core.errors import InputError, Problems, listing, located, quote, suggest
from bbn_sr.core.limits import LOG_WORDS
from bbn_sr.core.values import clean_text, fold
from bbn_sr.engine.model.network import Network
from bbn_sr.files.reading.files import InputFile
from bbn_sr.files.reading.leave_out import LeaveOut, word_key
from bbn_sr.files.reading.ledger import PROSE, rows_in_words
from bbn_sr.files.reading.tabular import InputTable, NoHeader, Row
from bbn_sr.project.evidence.fields import inline_yaml
from bbn_sr.project.evidence.log_map import (
    LEAVE_OUT,
    PHASES,
    UNFIXED,
    Listed,
    LogMap,
    grouped,
    phase_counts,
    phase_names,
    split_words,
)
from bbn_sr.project.evidence.log_survey import guess_filter, header_of, read_log_table, word_counts
from bbn_sr.project.records.facts import Anomalies, Tally

_ID = re.compile(
    r"#|no\.?|nr\.?|number|key|(.*[_.-])?id|(issue|defect|report|anomaly|ticket|bug).*(key|no\.?|number|#)"
)


def read_log(file: InputFile, given: LogMap, network: Network) -> tuple[Anomalies, dict[str, Any]]:
    """The account of the log, and the map as items of evidence. Doubts go to the file's ledger."""
    log = _Log(file, given, network)
    items: dict[str, Any] = {f"anomalies.{key}": name for key, name in given.names.items()}
    items |= {f"anomalies.{key}": grouped(listed) for key, listed in log.lists.items() if listed}
    return log.account(), items


class _Log:
    """A log's table under its map. `cells` has each mapped column's text, row by row, by the column's folded name."""

    def __init__(self, file: InputFile, given: LogMap, network: Network) -> None:
        self.file, self.given, self.network = file, given, network
        self.table = self._table()
        self.cells = self._cells()
        self.found_in = fold(given.names["found_in"])
        self.keys = {name: {cell: word_key(cell) for cell in set(cells)} for name, cells in self.cells.items()}
        self._check_limit()
        self.lists = {key: self._single_words(key) for key in given.lists}
        self.phase_of = self._phase_of()

    def _table(self) -> InputTable:
        sheet = self.given.names.get("sheet")
        with located("", "anomalies.sheet" if sheet else "anomalies.file"):
            if "found_in" in self.given.names:
                try:
                    return read_log_table(self.file, [self.given.names["found_in"]], sheet)
                except NoHeader:
                    pass
            columns = header_of(self.file, sheet)
        if "found_in" in self.given.names:
            raise self._no_column("found_in", self.given.names["found_in"], columns)
        raise self.given.error(
            "found_in",
            f"Name the column of {self.file.name} that says where each defect was found, as anomalies.found_in, and "
            f"give each of its words a phase. Guesses do not count. The columns are {_names(columns)}.",
        )

    def _no_column(self, key: str, name: str, columns: Sequence[str]) -> InputError:
        has = f"Its columns are {_names(columns)}." if columns else "It has no header row."
        return self.given.error(key, f"{self.file.name} has no column {quote(name)}. {has}{suggest(name, columns)}")

    def _cells(self) -> dict[str, list[str]]:
        table, names = self.table, self.given.names
        wanted: list[tuple[str, str]] = [(key, names[key]) for key in ("found_in", "introduced_in") if key in names]
        wanted += [(key, entry.under) for key in (LEAVE_OUT, UNFIXED) for entry in self.given.lists[key]]
        table.check_titles(self._is_stray_report)
        cells = {}
        for key, name in dict.fromkeys(wanted):
            with table.faults.at(item=f"anomalies.{key}"):
                if fold(name) not in table.columns:
                    raise self._no_column(key, name, list(table.headings.values()))
                cells[fold(name)] = [row.text(fold(name)) for row in table.rows]
        table.faults.check()
        if not table.rows:
            raise self.given.error("file", f"{table.place} has no rows. If nothing was found, give counts of 0.")
        return cells

    def _is_stray_report(self, row: Row) -> bool:
        """Whether a row above the header is as full as a report, and has a listed phase."""
        word = word_key(clean_text(row.cells.get(fold(self.given.names["found_in"]))))
        listed = {word_key(entry.word) for entry in self.given.lists[PHASES] if entry.word}
        return word in listed and 2 * sum(bool(clean_text(cell)) for cell in row.cells.values()) > len(row.cells)

    def _check_limit(self) -> None:
        """Rows may be left out by their ids, so a filter's column has no limit."""
        for key in ("found_in", "introduced_in"):
            name = self.given.names.get(key)
            if name and (words := len(set(self.keys[fold(name)].values()))) > LOG_WORDS:
                message = f"{quote(name)} has {words:,} different words, over the limit of {LOG_WORDS:,}."
                raise self.given.error(key, f"{message} Name the column that holds the phase.")

    def _single_words(self, key: str) -> list[Listed]:
        def is_whole(entry: Listed) -> bool:
            return (
                word_key(entry.word or "") in self.keys[self.found_in if key == PHASES else fold(entry.under)].values()
            )

        return split_words(self.given.lists[key], is_whole)

    def _phase_of(self) -> dict[str, str]:
        """The phase of each listed word, by its key."""
        first: dict[str, Listed] = {}
        problems = Problems()
        for entry in (entry for entry in self.lists[PHASES] if entry.word is not None):
            earlier = first.setdefault(word_key(entry.word or ""), entry)
            if earlier.under != entry.under:
                message = f"{quote(entry.word)} is listed under both {earlier.under} and {entry.under}. Keep one."
                problems.add(entry.place, message, "anomalies.phases")
        problems.check()
        return {key: entry.under for key, entry in first.items()}

    def _phases_in(self, column: str) -> list[str | None]:
        phases = {cell: self.phase_of.get(key) for cell, key in self.keys[column].items()}
        return [phases[cell] for cell in self.cells[column]]

    def _matches(self, key: str) -> list[str | None]:
        """For each row, the first entry of this filter that it matches, in words."""
        found: list[str | None] = [None] * len(self.table.rows)
        for column, words in grouped(self.lists[key]).items():
            named = {word_key(word): f"{column}: {word or '(blank)'}" for word in words}
            entries = {cell: named.get(word) for cell, word in self.keys[fold(column)].items()}
            found = [earlier or entries[cell] for earlier, cell in zip(found, self.cells[fold(column)], strict=True)]
        return found

    def account(self) -> Anomalies:
        phases, left_out, unfixed = self._phases_in(self.found_in), self._matches(LEAVE_OUT), self._matches(UNFIXED)
        kept = [index for index, why in enumerate(left_out) if why is None]
        self._check_all_mapped([index for index in kept if phases[index] is None])
        nodes, mapped = phase_counts(self.network), grouped(self.lists[PHASES])
        listed = [phase for phase in phase_names(self.network) if phase in mapped]

        def tally(indexes: Sequence[int]) -> Tally:
            counts = Counter(phases[index] for index in indexes)
            still_there = sum(bool(unfixed[index]) and phases[index] in nodes for index in indexes)
            return Tally({phase: counts[phase] for phase in listed}, still_there)

        counted = tally(kept)
        words = word_counts([self.cells[self.found_in][index] for index in kept])
        introduced_and_found, introduced_elsewhere = self._origins(kept, phases, listed)
        LeaveOut({column: tuple(own) for column, own in grouped(self.lists[LEAVE_OUT]).items()}).apply(self.table)
        rows = [self.table.rows[index] for index in kept]
        unmarked = [self.table.rows[index] for index in kept if not unfixed[index]]
        for doubt in (
            *self._unused_words(),
            *self._unfixed_left_out(),
            *_marked_rows(self.table, unmarked),
            *_repeats(self.table, rows),
        ):
            self.table.warn(self.table.place, doubt)
        return Anomalies(
            file=self.given.names["file"],
            sha256=self.file.sha256,
            rows=len(self.table.rows),
            left_out=len(self.table.rows) - len(kept),
            counted=counted.counted,
            unfixed=counted.unfixed,
            introduced_and_found=introduced_and_found,
            introduced_elsewhere=introduced_elsewhere,
            words={p: {w: n for w, n in words.most_common() if self.phase_of[word_key(w)] == p} for p in listed},
            left_out_for=dict(Counter(filter(None, left_out)).most_common()),
            nodes=nodes,
            without_phase=phases.count(None),
            with_all_rows=tally(range(len(phases))),
        )

    def _check_all_mapped(self, unmapped: Sequence[int]) -> None:
        if not unmapped and self.lists[PHASES]:
            return
        cells, column = self.cells[self.found_in], self.given.names["found_in"]
        words = word_counts([cells[index] for index in unmapped or range(len(cells))])
        numbers: dict[str, list[int]] = {}  # of each word's rows
        for index in unmapped or range(len(cells)):
            numbers.setdefault(self.keys[self.found_in][cells[index]], []).append(_number(self.table.rows[index]))
        named = [f"{quote(word)} ({_rows_in_brief(numbers[word_key(word)])})" for word, _ in words.most_common()]
        blank = ' "" is a blank cell.' if "" in words else ""
        raise self.given.error(
            PHASES,
            f"These words under {quote(column)} in {self.file.name} have no phase: {listing(named, 'and', LOG_WORDS)}."
            f"{blank} List each under anomalies.phases, in {listing(phase_names(self.network), most=30)}; or, if its "
            "rows are no defects, under anomalies.leave_out. A form that lists the words takes either beside each.",
        )

    def _origins(
        self, kept: Sequence[int], found: Sequence[str | None], listed: Sequence[str]
    ) -> tuple[dict[str, dict[str, int]], dict[str, dict[str, int]]]:
        """The counted rows by where they were made and found: for listed phases, and for other words."""
        if "introduced_in" not in self.given.names:
            return {}, {}
        column = fold(self.given.names["introduced_in"])
        made, order = self._phases_in(column), {phase: index for index, phase in enumerate(listed)}
        pairs = Counter((made[index], found[index]) for index in kept)
        known = {origin: {phase: pairs[origin, phase] for phase in listed} for origin in listed}
        spelling = {key: cell for cell, key in sorted(self.keys[column].items(), reverse=True)}
        others: dict[str, dict[str, int]] = {}
        early = []
        for index in kept:
            origin, phase = made[index], str(found[index])
            if origin is None:
                word = spelling[self.keys[column][self.cells[column][index]]]
                others.setdefault(word, dict.fromkeys(listed, 0))[phase] += 1
            elif order[origin] > order[phase]:
                early.append(_number(self.table.rows[index]))
        if early:
            message = "found in an earlier phase than the one that made the defect. Check the log and the map."
            self.table.warn(self.table.place, f"{rows_in_words(early)} {message}")
        return known, others

    def _unfixed_left_out(self) -> Iterator[str]:
        """Even the result with every row takes those as repaired."""
        marked = {(fold(entry.under), word_key(entry.word or "")) for entry in self.lists[UNFIXED]}
        lines: dict[str, list[str]] = {}
        for entry in self.lists[LEAVE_OUT]:
            word, column = entry.word or "", fold(entry.under)
            is_there = word_key(word) in self.keys[column].values()
            if is_there and guess_filter(word) == UNFIXED and (column, word_key(word)) not in marked:
                lines.setdefault(entry.under, []).append(word)
        if lines:
            yield (
                "rows are left out that seem to be defects which are still there. The PFD is then too low, even with "
                f"every row. If so, move these words from leave_out to unfixed: {inline_yaml(lines)}"
            )

    def _unused_words(self) -> Iterator[str]:
        """A misspelt word of `unfixed` would lose defects."""
        for entry in (entry for entry in self.lists[UNFIXED] if entry.word is not None):
            cells = self.keys[fold(entry.under)]
            if word_key(entry.word or "") not in cells.values():
                hint = suggest(entry.word, sorted(cells)[:LOG_WORDS])
                yield f"no row has {quote(entry.word)} under {quote(entry.under)} to be unfixed.{hint}"


def _names(columns: Sequence[str]) -> str:
    return listing(map(quote, columns), "and", 40)


def _rows_in_brief(numbers: Sequence[int]) -> str:
    """How many, and where if they are few."""
    count = f"{len(numbers):,} row{'s' * (len(numbers) > 1)}"
    return count if len(numbers) > 3 else f"{count}, at {listing(numbers, 'and')}"


def _number(row: Row) -> int:
    return int(row.place.rpartition(" ")[2])


def _texts(rows: Sequence[Row], column: str) -> list[str]:
    """A look at a column, which does not count as reading it."""
    return [clean_text(row.cells.get(column)) for row in rows]


def _marked_rows(table: InputTable, rows: Sequence[Row]) -> Iterator[str]:
    """Counted rows whose words say that they are no defects, or were not fixed, with the lines that would say so."""
    marks: Mapping[str, dict[str, list[str]]] = {LEAVE_OUT: {}, UNFIXED: {}}
    marked: Mapping[str, set[int]] = {LEAVE_OUT: set(), UNFIXED: set()}
    for column in (name for name in table.columns if name not in PROSE):
        texts = _texts(rows, column)
        words = dict.fromkeys(texts)
        kinds = {word: guess_filter(word) for word in words} if len(words) <= LOG_WORDS else {}
        for key in set(kinds.values()).intersection(marks):
            own = [word for word, kind in kinds.items() if kind == key]
            marks[str(key)][table.headings.get(column, column)] = list(word_counts(own))
            marked[str(key)].update(index for index, text in enumerate(texts) if kinds[text] == key)
    taken_as = {
        LEAVE_OUT: "rows that count as defects, but seem to be none: {:,}. If so,",
        UNFIXED: "rows that count as fixed, but seem not to be: {:,}. The PFD is then too low. If so,",
    }
    for key, lines in marks.items():
        if lines:
            yield f"{taken_as[key].format(len(marked[key]))} add under anomalies: {key}: {inline_yaml(lines)}"


def _repeats(table: InputTable, rows: Sequence[Row]) -> Iterator[str]:
    """Reports that are there twice, and rows of totals."""
    for column in [name for name in table.columns if _ID.fullmatch(name)][:1]:
        ids = Counter(filter(None, _texts(rows, column)))
        repeated = [name for name, times in ids.items() if times > 1]
        if repeated:
            yield (
                f"ids under {quote(table.headings.get(column, column))} that stand in several rows: "
                f"{listing(repeated, 'and', 6)}. Each row counts as a defect. If they are one report, mark the "
                "repeats in a column, and list that word under anomalies.leave_out."
            )
    if totals := [_number(row) for row in rows[-20:] if row.is_total(table.columns[0])]:
        yield f"{rows_in_words(totals)} called a total, and counted like any other."
