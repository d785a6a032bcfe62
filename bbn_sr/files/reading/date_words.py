"""The words in dates: the names of months, and of time zones."""

import unicodedata
from datetime import timedelta, timezone
from functools import lru_cache

_MONTH_NAMES = (
    "january february march april may june july august september october november december",
    "januar februar märz april mai juni juli august september oktober november dezember",
    "jänner feber mrz april mai juni juli august september oktober november dezember",
    "janvier février mars avril mai juin juillet août septembre octobre novembre décembre",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
    "janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro",
    "januari februari maart april mei juni juli augustus september oktober november december",
    "januari februari mrt april maj juni juli augusti september oktober november december",
    "января февраля марта апреля мая июня июля августа сентября октября ноября декабря",
    "январь февраль март апрель май июнь июль август сентябрь октябрь ноябрь декабрь",
)
ENGLISH_MONTHS = _MONTH_NAMES[0].split()
# Hours ahead of UTC.
_ZONES = {
    **{"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "bst": 1, "cet": 1, "cest": 2, "mez": 1, "mesz": 2},
    **{"eet": 2, "eest": 3, "msk": 3, "ist": 5.5, "sgt": 8, "hkt": 8, "awst": 8, "kst": 9, "jst": 9},
    **{"acst": 9.5, "acdt": 10.5, "aest": 10, "aedt": 11, "nzst": 12, "nzdt": 13},
    **{"hst": -10, "akst": -9, "akdt": -8, "pst": -8, "pdt": -7, "mst": -7, "mdt": -6, "cst": -6, "cdt": -5},
    **{"est": -5, "edt": -4, "ast": -4, "adt": -3},
}
ZONE_PATTERN = "|".join(_ZONES)
# These name several zones: CST is China's too. Each is safe only by itself, or beside the zone that it alternates with.
_SAFE_BESIDE = {"CST": {"CDT"}, "AST": {"ADT"}, "BST": {"GMT"}, "IST": set[str]()}


def _plain(word: str) -> str:
    return "".join(char for char in unicodedata.normalize("NFD", word) if not unicodedata.combining(char))


@lru_cache(maxsize=1024)
def month_of(word: str) -> int | None:
    """The month that a name in lower case stands for, or its first three letters or more. None if several could be."""
    if len(word) < 3:
        return None
    start = _plain(word)
    names = (pair for language in _MONTH_NAMES for pair in enumerate(language.split(), start=1))
    months = {month for month, name in names if _plain(name).startswith(start)}
    return months.pop() if len(months) == 1 else None


def zone_of(name: str) -> timezone:
    """The zone of a name that `ZONE_PATTERN` matched."""
    return timezone(timedelta(hours=_ZONES[name]), name.upper())


def unclear_zone(names: set[str]) -> str | None:
    """Among the zones of one column, any whose distance from the others would be a guess."""
    return next((name for name, safe in _SAFE_BESIDE.items() if name in names and names - {name} - safe), None)
