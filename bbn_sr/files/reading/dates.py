"""Dates as trackers, spreadsheets and people write them. A day and month that could be swapped are never guessed."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta, timezone

from bbn_sr.core.errors import InputError, quote
from bbn_sr.core.values import clean_text
from bbn_sr.files.reading.date_words import ENGLISH_MONTHS, ZONE_PATTERN, month_of, unclear_zone, zone_of

DAY = timedelta(days=1)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +")
_AFTERNOON = ("오후", "午後", "下午")
_HALF_DAY = "|".join(("오전", "午前", "上午", *_AFTERNOON))
_CLOCK = re.compile(
    rf"(?:t|,? +(?:at )?)(?:(?P<before>{_HALF_DAY}) ?)?"
    r"(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?"
    rf" ?(?P<after>[ap]\.? ?m\.?|{_HALF_DAY})? ?(?P<zone>{ZONE_PATTERN})?"
    r"(?: ?(?P<sign>[+-])(?P<hours>\d\d?)(?::?(?P<minutes>\d\d))?)?$"
)
_YEAR_FIRST = re.compile(r"(\d\d|\d{4}) ?[년年] ?(\d\d?) ?[월月] ?(\d\d?) ?[일日]?")
_NUMBERED_MONTH = re.compile(r"(?<!\d)(0?[1-9]|1[0-2])[월月]")
_PARTS = re.compile(r"(\w+?)(?:st|nd|rd|th)?[-/., 년]+(\w+?)(?:st|nd|rd|th)?[-/., 월]+(\d+)[.일]?")
_WHOLE_MONTH = re.compile(r"(\d{4})[-/](\d\d)|([^\W\d]+)\.?[- ](\d{4})")
# Numbers that stand for dates from about 1980 to 2080: the least and greatest, day 0, and the days in one unit.
_SERIALS = {
    "a spreadsheet's dates": (29_000, 66_000, datetime(1899, 12, 30), 1.0),
    "Unix times": (3e8, 3.5e9, datetime(1970, 1, 1, tzinfo=UTC), 1 / 86_400),
    "Unix times in milliseconds": (3e11, 3.5e12, datetime(1970, 1, 1, tzinfo=UTC), 1 / 86_400_000),
}
RUN_TOGETHER = "dates without hyphens"

# A date by each order of day, month and year in which it can be read. An `any` order needs no settling.
Readings = dict[str, datetime]


def serial_kind(number: float) -> str | None:
    """What a number would be if it stood for a date: 45000, 1767225600 or 20260302."""
    if 1980e4 < number < 2080e4 and number == int(number):
        with suppress(ValueError):
            date.fromisoformat(str(int(number)))
            return RUN_TOGETHER
    return next((kind for kind, (least, most, *_) in _SERIALS.items() if least <= number <= most), None)


def from_serial(number: float) -> datetime:
    if (kind := serial_kind(number)) is None:
        raise InputError(f"{number:.12g} is not a date. Write it like 2026-03-02 or 2026-03-02 14:30.")
    if kind == RUN_TOGETHER:
        return datetime.fromisoformat(str(int(number)))
    *_, origin, unit = _SERIALS[kind]
    return origin + number * unit * DAY


def readings(value: object, *, months: bool = False) -> Readings:
    """Every way to read a cell as a date; none if it is no date. With `months`, 2026-03 stands for that month's end."""
    if type(value).__name__ == "datetime64":  # NumPy's, which is not loaded here
        value = value.astype("datetime64[us]").item()  # type: ignore[attr-defined]
    if isinstance(value, date):
        return {"any": value if isinstance(value, datetime) else datetime(value.year, value.month, value.day)}
    if not isinstance(value, str) or len(value) > 60:
        return {}
    text = _WEEKDAY.sub("", " ".join(clean_text(value).casefold().split()))
    clock = _CLOCK.search(text)
    days = _days(text[: clock.start()] if clock else text, months)
    with suppress(ValueError):
        return {order: _at(day, clock) for order, day in days.items()} if clock else days
    return {}


def _end_of_month(whole: re.Match[str]) -> Readings:
    year, month = int(whole[1] or whole[4]), int(whole[2] or month_of(whole[3]) or 0)
    return {"any": datetime(year + month // 12, month % 12 + 1, 1)} if 1 <= month <= 12 and 0 < year < 9999 else {}


def _days(text: str, months: bool) -> Readings:
    if months and (whole := _WHOLE_MONTH.fullmatch(text)):
        return _end_of_month(whole)
    if not (match := _PARTS.fullmatch(_in_one_form(text))):
        return {}
    parts, found = match.groups(), {}
    named = month_of(parts[0]) or month_of(parts[1])
    orders = ("ymd",) if len(parts[0]) == 4 and parts[0].isdigit() else ("dmy", "mdy", *(() if named else ("ymd",)))
    for order in orders:
        year_text, month_text, day_text = (parts[order.index(letter)] for letter in "ymd")
        with suppress(ValueError, OverflowError):
            if len(year_text) in (2, 4) and len(day_text) <= 2:
                year = _year(year_text)
                day = datetime(year, month_of(month_text) or int(month_text), int(day_text))
                found["any" if named or len(orders) == 1 else order] = day
    return found


def _in_one_form(text: str) -> str:
    """Korean, Japanese and Chinese mark the year and month, so their order is no guess. Spanish has "3 de marzo"."""
    if marked := _YEAR_FIRST.fullmatch(text):
        return f"{_year(marked[1]):04}-{marked[2]}-{marked[3]}"
    return _NUMBERED_MONTH.sub(lambda month: ENGLISH_MONTHS[int(month[1]) - 1], text).replace(" de ", " ")


def _year(text: str) -> int:
    if len(text) == 4:
        return int(text)
    return int(text) + (2000 if int(text) < 69 else 1900)


def _at(day: datetime, clock: re.Match[str]) -> datetime:
    hour, zone = int(clock["hour"]), zone_of(clock["zone"]) if clock["zone"] else None
    if (half := clock["after"] or clock["before"]) and hour <= 12:
        hour = hour % 12 + 12 * (half[0] == "p" or half in _AFTERNOON)
    if clock["sign"]:
        if zone and zone.utcoffset(None):  # in PST+8, the sign may mean either
            raise ValueError(clock[0])
        offset = timedelta(hours=int(clock["hours"]), minutes=int(clock["minutes"] or 0))
        zone = timezone(offset if clock["sign"] == "+" else -offset)
    seconds = timedelta(seconds=float((clock["second"] or "0").replace(",", ".")))
    return day.replace(hour=hour, minute=int(clock["minute"]), tzinfo=zone) + seconds


def settle(column: Sequence[Readings], cells: Sequence[object]) -> list[datetime]:
    """The dates of a column, in the one order of day and month that fits all of its `cells`."""
    open_ones = [(each, cell) for each, cell in zip(column, cells, strict=True) if "any" not in each]
    orders = [order for order in ("dmy", "mdy", "ymd") if all(order in each for each, _ in open_ones)]
    if not orders:
        raise InputError("The dates put day and month in different orders. Write them all like 2026-03-02.")
    if open_ones:
        # Almost any 13/06/26 is also a day of 2013. Days taken for years scatter over decades, which settles it.
        years = {order: {each[order].year for each, _ in open_ones} for order in orders}
        spans = {order: max(found) - min(found) for order, found in years.items()}
        orders = [order for order in orders if spans[order] <= 2 * min(spans.values()) + 4]
    for each, cell in open_ones:
        if len(meanings := sorted({f"{each[order]:%Y-%m-%d}" for order in orders})) > 1:
            raise InputError(
                f"{quote(cell)} may be {' or '.join(meanings)}, and no other date settles the order of day and month. "
                f"Write dates like {meanings[0]}."
            )
    return [each.get("any") or each[orders[0]] for each in column]


def check_zones(moments: Sequence[datetime]) -> None:
    """Refuse the name of a time zone that has several meanings, where it matters which is meant."""
    if unclear := unclear_zone({moment.tzname() or "" for moment in moments if moment.tzinfo}):
        raise InputError(
            f"{unclear} is the name of several time zones, and other dates are in another zone. Write its offset "
            "instead, like 2026-03-02 14:30+08:00."
        )
