"""Numbers and words as people type them. What could be read in two ways is refused."""

import math
import re
import unicodedata
from collections.abc import Iterable
from numbers import Real
from typing import Literal

from bbn_sr.core.errors import InputError, quote
from bbn_sr.core.limits import FORMAT

# What a file shows of its decimal mark. "unstated" reads 1.234 as programs do; "doubtful" refuses it.
DecimalMark = Literal[".", ",", "unstated", "doubtful"]

_MISSING = {"", "n/a", "n.a.", "na", "unknown", "?", "*"}
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff\u00ad"))
_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.ASCII | re.IGNORECASE)
_COMMA = re.compile(r"[+-]?\d*,\d+(e[+-]?\d+)?", re.ASCII | re.IGNORECASE)
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}", re.ASCII)
_GROUPED = re.compile(r"([+-]?[1-9]\d{0,2}([.,' \u2019])\d{3}(?:\2\d{3})*)(?:(?!\2)([.,])(\d+))?", re.ASCII)
# Folded labels of a row that a spreadsheet has worked out from the others, though it is not their sum.
AVERAGES = {"mean", "average", "avg", "median", "pooled", "mittelwert", "durchschnitt", "moyenne", "평균", "平均"}


def clean_text(value: object) -> str:
    """Text without the spaces and invisible characters that copying and pasting leave behind."""
    if value is None:
        return ""
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    text = str(value)
    return (text if text.isascii() else unicodedata.normalize("NFC", text.translate(_INVISIBLE))).strip()


def fold(name: object) -> str:
    """The form in which names are compared: letter case, and spaces for underscores, make no difference."""
    if isinstance(name, str) and name.isascii() and name.isprintable() and " " not in name:
        return name.lower()  # as for every id, of which one assessment folds a thousand
    text = unicodedata.normalize("NFKC", clean_text(name)).casefold()
    if text.isprintable() and " " not in text:  # the rest is slow
        return text
    return re.sub(r"\s+", "_", re.sub(r" ?([./]) ?", r"\1", " ".join(text.split())))


def is_missing(value: object) -> bool:
    """Blank, n/a, unknown, ? and * all mean that nothing was observed, in every kind of file."""
    if isinstance(value, str):
        return len(value) < 100 and clean_text(value).casefold() in _MISSING
    return value is None or (isinstance(value, float) and math.isnan(value))


def _digits(value: object) -> str:
    text = clean_text(value)
    if text.isascii():
        return text
    # Superscripts would turn into ordinary digits: ten to the fourth is not 104.
    kept = (c if unicodedata.category(c) == "No" else unicodedata.normalize("NFKC", c) for c in text)
    return "".join(kept).replace("\u2212", "-")


def decimal_mark(cells: Iterable[object], otherwise: DecimalMark = "unstated") -> DecimalMark:
    """The decimal mark that a file's unambiguous numbers use."""
    seen: set[DecimalMark] = set()
    for cell in cells:
        if not isinstance(cell, str) or len(cell) > 40 or ("," not in cell and ("." in seen or "." not in cell)):
            continue
        text = _digits(cell).removesuffix("%").rstrip()
        if _EITHER.fullmatch(text):
            continue
        if _PLAIN.fullmatch(text):
            seen.add(".")
        elif _COMMA.fullmatch(text):
            seen.add(",")
        elif grouped := _GROUPED.fullmatch(text):
            seen.add("," if grouped[3] == "," or grouped[2] == "." else ".")
    return otherwise if not seen else seen.pop() if len(seen) == 1 else "doubtful"


def is_number(value: object) -> bool:
    """Whether it is a number under either decimal mark."""
    if not isinstance(value, str):
        return isinstance(value, Real)
    text = _digits(value[:400]).removesuffix("%").rstrip()
    return any(pattern.fullmatch(text) for pattern in (_PLAIN, _COMMA, _GROUPED))


def parse_number(value: object, mark: DecimalMark = "unstated") -> float:
    """A finite number from 0.5, 0,5, 1e-4, 85% or 1,200.5."""
    if isinstance(value, Real) and not isinstance(value, bool):
        text = str(value) if abs(value) < 1e308 else "inf"  # type: ignore[operator]
        mark = "."
    else:
        text = _digits(value) if isinstance(value, str) and len(value) < 400 else ""
    percent = text.endswith("%")
    text = _with_point(text.removesuffix("%").rstrip(), mark)
    if not _PLAIN.fullmatch(text) or not math.isfinite(number := float(text)):
        shown = "A blank" if value is None or value == "" else quote(value)
        raise InputError(f"{shown} is not a number. Write it like 56, 0.85, 85% or 1e-4.")
    return float(f"{number / 100:.15g}") if percent else number


def _with_point(text: str, mark: DecimalMark) -> str:
    if either := _EITHER.fullmatch(text):
        if either[1] == mark or (either[1] == "." and mark == "unstated"):
            return text.replace(",", ".")
        if either[1] == "," and mark == ".":
            return text.replace(",", "")
        raise _ambiguous(text)
    if _PLAIN.fullmatch(text) or _COMMA.fullmatch(text):
        return text.replace(",", ".")
    if grouped := _GROUPED.fullmatch(text):
        return grouped[1].replace(grouped[2], "") + "." + (grouped[4] or "")
    return text


def _ambiguous(text: str) -> InputError:
    whole, part = re.split("[.,]", text)
    small = f"{whole}.{part}0" if int(part) else whole
    return InputError(
        f'"{text}" is ambiguous: "{text[-4]}" may be a thousands separator or a decimal mark. '
        f"Write {whole}{part} or {small}."
    )


def parse_count(value: object, mark: DecimalMark = "unstated") -> int:
    """A whole number, zero or more, with or without separators of thousands."""
    if isinstance(value, str) and (either := _EITHER.fullmatch(text := _digits(value))):
        # A count has no decimals. Only where commas may be decimal marks could 52,000 be 52.
        if either[1] == "," and mark != "," and (mark != "doubtful" or not text.endswith("000")):
            value = text.replace(",", "")
        elif mark not in (".", ",") and text.endswith("000"):
            raise _ambiguous(text)
    if isinstance(value, str) and value and not is_number(value):
        raise InputError(f"{quote(value)} is not a number. Write a count like 12 or 10,000.")
    number = parse_number(value, mark)
    if number < 0 or not number.is_integer() or number > 2**53 or str(value).rstrip().endswith("%"):
        raise InputError(f"{quote(value)} is not a count. Use a whole number, 0 or more.")
    return int(number)


def check_probability(value: object, name: str) -> float:
    """An option such as a goal or a confidence, which must lie strictly between 0 and 1."""
    try:
        number = parse_number(value)
    except InputError as error:
        raise InputError(str(error), name, name) from None
    if not 0 < number < 1:
        hint = f" For {number:g}%, write {number / 100:g}." if 1 < number < 100 else ""
        raise InputError(f"{number:g} must lie between 0 and 1, and be neither.{hint}", name, name)
    return number


def check_format(version: object, place: str) -> None:
    """Refuse a file that a later release wrote. People may leave the version out."""
    if not is_missing(version) and not re.fullmatch(rf"{FORMAT}([.,]0*)?", clean_text(version)):
        raise InputError(
            f"format {quote(version)} is not one that this release reads (format: {FORMAT}). "
            "If a later release wrote the file, upgrade bbn-sr.",
            place,
        )
