"""The files that a dossier made, read back so that they can be held against the same files made again."""

import html
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any
from xml.etree.ElementTree import Element, ParseError, fromstring

from bbn_sr.core.errors import InputError
from bbn_sr.core.results import plain
from bbn_sr.files.reading.files import InputFile
from bbn_sr.files.reading.yaml_io import read_yaml
from bbn_sr.report.document import Confidence, printable, show
from bbn_sr.tools.dossier.printed import reads_the_same, words_of

_OF_THE_SETUP = ("versions", "engine", "command")  # a command is quoted by the rules of its system
_SETUP_ROWS = ('<tr><th scope="row">Versions<', '<tr><th scope="row">Engine<')
_NUMBER = re.compile(r"-?\d{1,30}(\.\d*)?(e[-+]?\d{1,3})?")
_TAG = re.compile(r"<[^<>]*>")


def data_of(name: str, content: bytes) -> dict[str, Any] | None:
    """A file for the PRA, or tables, as a tree like that of JSON. None if it cannot be read."""
    with suppress(InputError, ParseError, RecursionError, ValueError, LookupError):
        if not name.endswith(".xml"):
            # The hashes there are partly those of fitted tables, which follow every last digit.
            return dict(_with_numbers(plain(read_yaml(InputFile(name, content))), (*_OF_THE_SETUP, "inputs")))
        text = content.decode("utf-8")
        if "<!DOCTYPE" not in text:  # ours have none, and its entities could expand without end
            return dict(_with_numbers(_of_element(fromstring(text)), _OF_THE_SETUP))
    return None


def _of_element(element: Element) -> dict[str, Any]:
    """What is defined goes by its name, so that a later release can add to it. Terms of a formula go by their place."""
    data: dict[str, Any] = dict(element.attrib)
    if text := (element.text or "").strip():
        data["text"] = text
    for place, child in enumerate(element, start=1):
        key, value = f"{child.tag} {place}", _of_element(child)
        if child.tag == "attribute" and value.keys() == {"name", "value"} and value["name"] not in data:
            data[value["name"]] = value["value"].split("; ") if value["name"] == "inputs" else value["value"]
        elif child.tag.startswith("define-") and child.get("name", key) not in data:
            data[child.get("name", key)] = value
        else:
            data[key] = value
    return data


def _with_numbers(value: Any, left_out: tuple[str, ...]) -> Any:
    if isinstance(value, dict):
        return {key: _with_numbers(item, left_out) for key, item in value.items() if key not in left_out}
    if isinstance(value, list):
        return [_with_numbers(item, left_out) for item in value]
    return float(value) if isinstance(value, str) and _NUMBER.fullmatch(value) else value


def _lines(page: bytes) -> list[str]:
    """Without the drawings, which follow the machine's fonts, and without what names the setup."""
    first, *drawn = page.decode("utf-8", "replace").split("<svg")
    text = "".join([first, *(piece.partition("</svg>")[2] for piece in drawn)]).replace("&#39;", "&#34;")
    return [line.strip() for line in text.splitlines() if not line.strip().startswith(_SETUP_ROWS)]


def first_other_line(stored: bytes, computed: bytes, *, exactly: bool) -> tuple[str, str] | None:
    """The text of the first line in which two pages differ.

    Unless they must be `exactly` the same, figures may differ by rounding, and so may the order of a table's rows.
    """
    was, now = _lines(stored), _lines(computed)
    if not exactly:
        was, now = _with_rows_sorted(was), _with_rows_sorted(now)
    for one, other in zip([*was, "(the end)"], [*now, "(the end)"], strict=False):
        if one != other and (exactly or not reads_the_same(one, other)):
            return _from_the_difference(_text(one) or one, _text(other) or other)
    return None


def _with_rows_sorted(lines: list[str]) -> list[str]:
    """Rows that are ranked by equal effects change places with the last digit."""

    def order(row: str) -> tuple[str, str]:
        return row.partition("</td>")[0], words_of(row)

    found: list[str] = []
    rows: list[str] = []
    for line in [*lines, ""]:
        if line.startswith("<tr><td"):
            rows.append(line)
        else:
            found += [*sorted(rows, key=order), line]
            rows = []
    return found


def _text(markup: str) -> str:
    return html.unescape(_TAG.sub("", markup.replace("</td>", " ")))


def _from_the_difference(one: str, other: str) -> tuple[str, str]:
    same = next((index for index, pair in enumerate(zip(one, other, strict=False)) if pair[0] != pair[1]), 0)
    start = max(same - 30, 0)
    return one[start : start + 80], other[start : start + 80]


def missing_from_report(page: bytes, results: Mapping[str, Any]) -> Iterator[str]:
    """What a report must say, by its own stored results, and does not. For one whose words cannot be made again."""
    text = _text("\n".join(_lines(page)))
    try:
        assessed = results["assess"]
        due = [f"(PFD) is {show(assessed['pfd']['mean'])}", f"About {show(assessed['residual_defects']['mean'])}"]
        if "claim" in results:
            due += [results["claim"]["verdict"], *(item.partition(": ")[2] for item in results["claim"]["conditions"])]
        elif results["met"] is not None:  # as release 1.1 words it
            due.append(f"confidence. It is {'met' if results['met'] else 'not met'}")
            due.append(f"{show(assessed['plan']['goal'])} is {show(Confidence(assessed['plan']['confidence_now']))}")
        said = " ".join(text.split())
        yield from (words for words in due if " ".join(printable(words).replace("'", '"').split()) not in said)
    except (LookupError, TypeError, AttributeError, OverflowError):
        return  # results of another shape are named as differences themselves
