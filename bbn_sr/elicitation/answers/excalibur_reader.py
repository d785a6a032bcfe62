"""Excalibur studies: answers in a .dtt file, and true values in the .rls file of the same stem."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from itertools import chain, islice, pairwise

from bbn_sr.core.errors import InputError, Problems, listing, quote, suggest
from bbn_sr.core.limits import ROWS
from bbn_sr.core.values import DecimalMark, decimal_mark, parse_number
from bbn_sr.elicitation.answers.panel import Answer, Panel, Topic
from bbn_sr.elicitation.answers.values import check_answer, check_count, range_fault
from bbn_sr.files.reading.files import InputFile, decode, encoding_of, read_input
from bbn_sr.files.reading.grids import check_rows

SUFFIXES = (".dtt", ".rls")
_NO_VALUE = (-999.5, -999.6)
_HEADER = re.compile(r"NQ\s*=\s*(\d{1,3})\s+QU\s*=(.*)", re.IGNORECASE | re.ASCII)
_MOST_HINTS = 20
# Where a line's name fields end, its scale follows: at once in a .dtt file, and after the true value in an .rls file.
_ANSWER = re.compile(r".{34} (uni|log)\s", re.IGNORECASE)
_TRUE_VALUE = re.compile(r".{20}\s+\S+\s+(uni|log)\b", re.IGNORECASE)
_WIDE = re.compile(r"[^\x00-\x7f]")


def true_values_beside(answers: InputFile) -> InputFile | None:
    """The .rls file in the folder of a .dtt file, whatever the letter case."""
    if answers.path is None:
        return None
    with suppress(OSError):
        stem = answers.path.stem
        paths = [
            p for p in answers.path.parent.iterdir() if p.suffix.lower() == ".rls" and p.stem.lower() == stem.lower()
        ]
        for path in sorted(paths, key=lambda path: (path.stem != stem, path.name)):
            return replace(read_input(path), name=answers.name.removesuffix(answers.path.name) + path.name)
    return None


def read_study(answers: InputFile, true_values: InputFile | None) -> Panel:
    """UNI items are real. LOG items are positive, and pooled and scored in logarithms."""
    lines = _lines(answers)
    if not lines:
        raise InputError("The file is empty.", answers.name)
    levels = _levels(*lines.pop(0))
    check_count(sum("-9" not in line for _, line in lines), answers.name)  # before the slow work
    mark = _mark(_fields(line, _ANSWER, 38)[1].split()[: len(levels)] for _, line in lines if "," in line)
    problems = Problems()
    found: list[Answer] = []
    topics: dict[str, Topic] = {}
    partial: list[str] = []
    for place, line in lines:
        check_count(len(found), answers.name)
        with problems.at(place):
            answer = _answer(line, place, levels, mark, topics)
            missing = sum(value in _NO_VALUE for value in answer.values)
            if not missing:
                found.append(answer)
                check_answer(answer, topics[answer.question], problems)
            elif missing < len(levels):
                partial.append(place)
    if true_values:
        _add_true_values(true_values, topics, problems)
    problems.check()
    return Panel(tuple(found), topics, warnings=tuple(_warnings(found, topics, partial)))


def _answer(line: str, place: str, levels: tuple[float, ...], mark: DecimalMark, topics: dict[str, Topic]) -> Answer:
    """One line of a .dtt file. What it says of its item is added to `topics`."""
    # Names hold spaces, and even the words UNI and LOG: only the columns tell the fields apart.
    expert_number, expert, item_number, item, scale, rest = _fields(line, _ANSWER, 5, 14, 19, 34, 38)
    if not (expert_number.isdigit() and item_number.isdigit() and expert and item):
        raise InputError(
            f"{quote(line[:38])} is not in Excalibur's columns: expert number 1-5, expert name 7-14, "
            "item number 15-19, item name 21-34, scale 36-38."
        )
    log = _is_log(scale)
    words = rest.split(None, len(levels))
    topic = topics.setdefault(item, Topic("positive" if log else "real", log=log))
    if topic.log != log:
        raise InputError(f"{quote(item)} is {scale} here, but has the other scale above. An item has one scale.")
    if len(words) < len(levels):
        raise InputError(f"There are {len(words)} numbers, where the header asks for {len(levels)}.")
    if len(words) > len(levels) and not topic.wording:
        topics[item] = replace(topic, wording=" ".join(words[-1].split()))
    return Answer(expert, item, tuple(parse_number(word, mark) for word in words[: len(levels)]), levels, place=place)


def _warnings(found: list[Answer], topics: dict[str, Topic], partial: list[str]) -> list[str]:
    warnings = []
    if partial:
        warnings.append(f"Answers that lack a quantile count as unanswered ({len(partial):,}; see {partial[0]}).")
    odd = [quote(item) for item, topic in topics.items() if _is_like_no_value(topic.true_value or 0)]
    odd += [quote(answer.question) for answer in found if any(map(_is_like_no_value, answer.values))]
    if odd:
        warnings.append(
            f"Values from -1000 to -990 in {listing(dict.fromkeys(odd), 'and', 3)} are taken as data. ANDURYL takes "
            "them as missing: if they are, write -999.5."
        )
    return warnings


def _is_like_no_value(value: float) -> bool:
    return -1000 <= value <= -990


def _lines(file: InputFile) -> list[tuple[str, str]]:
    data = file.data
    if encoding_of(data) in ("cp1252", "mixed"):  # old studies hold DOS letters too, and each must keep its column
        data = data.decode("cp1252", "replace").encode()
    lines = enumerate(decode(data, file.name).replace("\u00a0", " ").split("\n"), start=1)
    filled = list(islice(((f"{file.name}, line {number}", line) for number, line in lines if line.strip()), ROWS + 1))
    check_rows(len(filled), file.name)
    return filled


def _fields(line: str, layout: re.Pattern[str], *ends: int) -> list[str]:
    """Excalibur counts columns in bytes, so a Korean syllable fills two. An editor counts it as one."""
    if not line.isascii() and not layout.match(line) and layout.match(wide := _WIDE.sub("\\g<0>\0", line)):
        line = wide
    return [line[start:end].replace("\0", "").strip() for start, end in pairwise((0, *ends, len(line)))]


def _mark(numbers: Iterable[list[str]]) -> DecimalMark:
    """These files have no thousands separators, so a comma between digits is never taken for one."""
    return "," if decimal_mark(chain.from_iterable(numbers)) == "," else "unstated"


def _levels(place: str, line: str) -> tuple[float, ...]:
    header = _HEADER.search(line[:1000])
    if not header:
        example = "* CLASS ASCII OUTPUT FILE. NQ=   3   QU=   5  50  95"
        raise InputError(f'{quote(line)} is not an Excalibur header, such as "{example}".', place)
    with suppress(InputError):
        levels = tuple(parse_number(word, ".") / 100 for word in header[2].split())
        if len(levels) == int(header[1]) > 1 and all(high - low > 1e-6 for low, high in pairwise((0, *levels, 1))):
            return levels
    wanted = "NQ must be 2 or more, and QU must give that many rising percentages between 0 and 100"
    raise InputError(f"The header has NQ={header[1]} and QU={quote(header[2].strip())}. {wanted}.", place)


def _is_log(scale: str) -> bool:
    if scale.lower() not in ("uni", "log"):
        raise InputError(f"{quote(scale)} is not a scale. Use UNI or LOG.")
    return scale.lower() == "log"


def _add_true_values(file: InputFile, topics: dict[str, Topic], problems: Problems) -> None:
    """By the item's name: the file may list fewer items than the answers do, and in another order."""
    seen: set[str] = set()
    lines = [(place, line, _fields(line, _TRUE_VALUE, 5, 20)) for place, line in _lines(file)]
    mark = _mark(fields[2].split()[:1] for _, _, fields in lines)
    for place, line, (number, item, rest) in lines:
        with problems.at(place):
            words = rest.split(None, 2)
            if not (number.isdigit() and item and len(words) >= 2):
                raise InputError(
                    f"{quote(line[:40])} is not in Excalibur's columns: number 1-5, item name 7-20, then the true "
                    "value and the scale."
                )
            if item in seen:
                raise InputError(f"{quote(item)} is given twice. Keep one.")
            seen.add(item)
            value, log = parse_number(words[0], mark), _is_log(words[1])
            if value in _NO_VALUE:
                continue
            if item not in topics:
                hint = suggest(item, topics) if len(seen) <= _MOST_HINTS else ""
                raise InputError(f"{quote(item)} is not an item of the .dtt file.{hint}")
            if log != topics[item].log:
                raise InputError(f"{quote(item)} is {words[1]} here, but has the other scale in the .dtt file.")
            if fault := range_fault("The true value", value, item, topics[item]):
                raise InputError(fault)
            wording = topics[item].wording or " ".join("".join(words[2:]).split())
            topics[item] = replace(topics[item], true_value=value, wording=wording)
