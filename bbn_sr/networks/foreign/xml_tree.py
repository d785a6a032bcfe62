"""XML as a tree whose elements know their lines, which ElementTree's do not. Entities are refused, never expanded."""

import re
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any
from xml.parsers import expat

from bbn_sr.core.errors import InputError
from bbn_sr.core.limits import NESTING
from bbn_sr.files.reading.files import InputFile

_DECLARED = re.compile(rb"""\s*<\?xml[^>]{0,100}encoding\s*=\s*["']([\w.-]+)["']""")
_UNFINISHED = ("no element found", "unclosed token", "unclosed CDATA section", "partial character")
_FORBIDDEN = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")
# pyAgrum 2.1 and 2.2 write comments with one dash, which is not XML. True comments and CDATA are matched to be kept.
_ONE_DASH_COMMENT = re.compile(r"<!--.*?(?:-->|\Z)|<!\[CDATA\[.*?(?:\]\]>|\Z)|(<!-[^<>]*->)", re.DOTALL)
_MOST_ELEMENTS = 1_000_000


@dataclass(slots=True)
class Element:
    """The tag and the attributes' names are in lower case."""

    tag: str
    attributes: dict[str, str]
    place: str
    children: list["Element"] = field(default_factory=list)
    pieces: list[str] = field(default_factory=list)

    @property
    def text(self) -> str:
        return "".join(self.pieces).strip()

    def all(self, tag: str) -> list["Element"]:
        return [child for child in self.children if child.tag == tag]

    def one(self, tag: str) -> "Element":
        """The child with this tag, or an empty one."""
        found = self.all(tag)
        if len(found) > 1:
            raise InputError(f"<{tag}> is given twice in one <{self.tag}>. Keep one.", found[1].place)
        return found[0] if found else Element(tag, {}, self.place)


def _text(file: InputFile) -> str:
    # An editor that saves as UTF-8 leaves the old declaration standing, so that counts only for other bytes.
    with suppress(UnicodeError):
        file.data.decode("utf-8")
        return file.text()
    if (declared := _DECLARED.match(file.data)) and not re.match(rb"(?i)utf|iso-8859-1$", declared[1]):
        with suppress(LookupError, ValueError):
            return file.data.decode(declared[1].decode()).encode().decode()
    return file.text()


def read_xml(file: InputFile) -> Element:
    if not (text := _text(file)).strip():
        raise InputError("The file is empty.", file.name)
    body = text.lstrip()
    offset = text.count("\n", 0, len(text) - len(body))
    body = _ONE_DASH_COMMENT.sub(lambda found: "\n" * found[1].count("\n") if found[1] else found[0], body)
    parser = expat.ParserCreate()
    parser.buffer_text = True
    open_elements, count = [Element("", {}, file.name)], 0

    def place() -> str:
        return f"{file.name}, line {parser.CurrentLineNumber + offset}"

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal count
        if len(open_elements) > NESTING:
            raise InputError(f"The nesting is over the limit of {NESTING} levels.", place())
        if (count := count + 1) > _MOST_ELEMENTS:
            raise InputError(f"The file is over the limit of {_MOST_ELEMENTS:,} XML elements.", place())
        element = Element(tag.lower(), {key.lower(): value for key, value in attributes.items()}, place())
        open_elements[-1].children.append(element)
        open_elements.append(element)

    def refuse_entity(*_: Any) -> None:
        raise InputError("XML entities are not read. Write their text out.", place())

    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: open_elements.pop()
    parser.CharacterDataHandler = lambda piece: open_elements[-1].pieces.append(piece)
    parser.EntityDeclHandler = parser.SkippedEntityHandler = refuse_entity
    parser.specified_attributes = True  # a DTD's defaults would be copied into every element
    try:
        parser.Parse(body, True)
    except expat.ExpatError as error:
        reason = expat.ErrorString(error.code)
        cut = reason in _UNFINISHED and len(open_elements) > 1
        message = f"The file ends inside <{open_elements[-1].tag}>. It may be cut short." if cut else ""
        raise InputError(message or f"This is not valid XML: {reason}.", place()) from None
    return open_elements[0].children[0]


def xml_text(text: str) -> str:
    """Text for the inside of an element."""
    return _FORBIDDEN.sub(" ", text).replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
