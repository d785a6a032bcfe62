"""Networks in other programs' formats. Each format's module is imported when a file of its kind comes along.

The readers are our own because pgmpy's give wrong networks without a word (garbage reads as an empty network, a missing
row as zeros, and a BIF without a final newline loses its last table), and take two seconds to import.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from bbn_sr.core.errors import InputError, listing
from bbn_sr.files.reading.files import InputFile

if TYPE_CHECKING:
    from bbn_sr.engine.model.network import Network

MODULES = {
    ".bif": "bif",
    ".net": "hugin",
    ".hugin": "hugin",
    ".xdsl": "xdsl",
    ".xmlbif": "xmlbif",
    ".xml": "xmlbif",
    ".bifxml": "xmlbif",
}
SUFFIXES = tuple(MODULES)
# Formats that people will bring, each with what to save instead.
NOT_READ = {
    ".dne": ("Netica's DNE", "Open it in GeNIe, and save it as .xdsl or as Hugin .net."),
    ".neta": ("Netica's binary NETA", "Save it from Netica as .dne, open that in GeNIe, and save it as .xdsl."),
    ".dsc": ("Microsoft's DSC", "Save it as .bif or .net: in R, with bnlearn's read.dsc and write.bif."),
    ".cmpx": ("AgenaRisk's CMPX", "Write its discrete nodes' tables as .bif, .net, .xdsl or a YAML network."),
    ".cmp": ("AgenaRisk's CMP", "Write its discrete nodes' tables as .bif, .net, .xdsl or a YAML network."),
    ".oobn": ("Hugin's object-oriented OOBN", "Save it from Hugin as one domain, in a .net file."),
    ".hkb": ("Hugin's binary HKB", "Save it from Hugin as a .net file."),
}


def read_foreign(file: InputFile) -> "Network":
    """A BIF, Hugin NET, GeNIe XDSL or XMLBIF file, told apart by its extension."""
    if file.suffix in NOT_READ:
        name, instead = NOT_READ[file.suffix]
        raise InputError(f"This is {name} format, which is not read. {instead}", file.name)
    if file.suffix not in MODULES:
        known = listing([".yaml", *SUFFIXES])
        raise InputError(f"The extension does not say which network format this is. Use {known}.", file.name)
    return import_module(f"{__name__}.{_module(file)}").read(file)


def _module(file: InputFile) -> str:
    """Weka writes XMLBIF under the extension .bif, so between those two formats the first character decides."""
    if (module := MODULES[file.suffix]) in ("bif", "xmlbif"):
        start = file.text().lstrip()[:8].lower()
        return "xmlbif" if start.startswith("<") else "bif" if start.startswith(("network ", "//")) else module
    return module
