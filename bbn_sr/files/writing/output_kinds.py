"""Which kind of output a file is, told from its contents. A file may be replaced only by one of the same kind.

The signs are those that every release has written. A kind of output that is not listed here replaces nothing.
"""

import csv
import hashlib
import io
import re
import zipfile

from bbn_sr.core.errors import InputError

REPORT, WORKBOOK, NETWORK, EVENT = "a report", "a workbook of results", "a converted network", "a basic event"
FAULT_TREE = "the fault tree of a system"
DOSSIER = "a dossier"
FEEDBACK = "an expert's feedback"
CALIBRATED, CALIBRATED_MARK = "a calibrated network", "Calibrated by bbn-sr."  # its first comment
WORKBOOK_MARK = "bbn-sr results"  # among the workbook's properties
NETWORK_MARK = "# Converted by bbn-sr.\n"  # the first line of a network in YAML

_SIGNS = (
    (FEEDBACK, r'\A\s*<!DOCTYPE html>.{0,1000}<meta name="generator" content="bbn-sr .{0,200}<title>Feedback for '),
    (REPORT, r'\A\s*<!DOCTYPE html>.{0,1000}<meta name="generator" content="bbn-sr '),
    (CALIBRATED, rf"\A# {re.escape(CALIBRATED_MARK)}\n"),
    (NETWORK, rf"\A{re.escape(NETWORK_MARK)}"),
    (NETWORK, r"^ *(property |<PROPERTY>)?bbn_sr_format = "),  # BIF, Hugin NET and XMLBIF
    (NETWORK, r'^ *<genie version="[\d.]+" app="bbn-sr"'),
    (NETWORK, r"\A# format: \d+\n(#[^\n]*\n)*?# Written by bbn-sr\."),  # BUGS
    (NETWORK, r"\A// format: \d+\ndigraph "),
)
# So that a refusal can say what would have been lost.
_OWN_WORK = {
    "a project's evidence": r"^(observations\s*:|\W?item\W{1,5}(\w{1,40}\W{1,5}){0,4}value\b)",
    "experts' answers": r"^[ -]{0,20}(\{[^{}\n]{0,200}\b)?question *:",
    "a fault tree": r"<define-(gate|fault-tree|event-tree)\b",
}


def kind_of_output(data: bytes) -> str | None:
    """Words for the kind, such as "a report"; or None for a file that bbn-sr did not write."""
    if data.startswith(b"PK\x03\x04"):
        return WORKBOOK if _has_workbook_mark(data) else DOSSIER if _is_dossier(data) else None
    text = _text(data)
    if sealed(text.rpartition("<!-- bbn-sr ")[0].encode()) == text.encode():
        return FAULT_TREE
    signed = next((kind for kind, sign in _SIGNS if re.search(sign, text, re.MULTILINE | re.DOTALL)), None)
    return signed or _tables_kind(text) or (EVENT if _is_event(text) else NETWORK if _is_converted(text) else None)


def sealed(tree: bytes) -> bytes:
    """A fault tree with its hash at the end. One that an analyst has added to no longer matches, and is kept."""
    return tree + f"<!-- bbn-sr system sha256:{hashlib.sha256(tree).hexdigest()} -->\n".encode()


def what_it_holds(data: bytes) -> str:
    """Words for the contents of a file that is not to be replaced."""
    if kind := kind_of_output(data):
        return kind
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):  # the second: a workbook with a password
        return "no results of bbn-sr, and may be a filled-in form"
    text, flags = _text(data), re.IGNORECASE | re.MULTILINE
    found = (what for what, pattern in _OWN_WORK.items() if re.search(pattern, text, flags))
    return next(found, "something other than an earlier output of this kind")


def _text(data: bytes) -> str:
    return data.decode("utf-8-sig", "replace").replace("\r\n", "\n")


def _has_workbook_mark(data: bytes) -> bool:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, archive.open("docProps/core.xml") as properties:
            return f">{WORKBOOK_MARK}<".encode() in properties.read(io.DEFAULT_BUFFER_SIZE)
    except Exception:  # a damaged archive raises many kinds of error
        return False


def _is_dossier(data: bytes) -> bool:
    """One to which somebody has added a file, or in which they have changed one, is their own work."""
    from bbn_sr.tools.dossier.archive import sha256, unpack

    try:
        opened = unpack(data, "")
    except InputError:
        return False
    return opened.manifest.files == {name: sha256(content) for name, content in opened.files.items()}


def _tables_kind(text: str) -> str | None:
    """A tables file records, under `about`, the command that made it."""
    head, has_entries, _ = text.partition("\nentries:")
    made = re.search(r"\bcommand: ['\"]?bbn-sr ([a-z-]+)", head.partition("\nabout:")[2])
    return f"tables from {made[1]}" if has_entries and made else None


def _is_event(text: str) -> bool:
    """Events of several commands in one file, or with a tree around them, are the user's own work."""
    if text.startswith("format,event,"):
        try:
            commands = {row.get("command") or "" for row in csv.DictReader(io.StringIO(text))}
        except csv.Error:
            return False
    elif re.match(r"<\?xml[^>]*>\s*<opsa-mef>\s*<model-data>", text):
        found = re.findall(r'<attribute name="command" value="([^"]*)"', text)
        defined = re.findall(r"<define-([\w-]+)", text)
        commands = set(found) if defined == ["basic-event"] * len(found) else set()
    else:
        return False
    return len(commands) == 1 and commands.pop().startswith("bbn-sr ")


def _is_converted(text: str) -> bool:
    """Release 1.0 put no mark on a network in YAML. Such a file is known by being just what `convert` would write."""
    if not text.startswith("format: 1\nname: ") or "\nnodes:" not in text:
        return False
    from bbn_sr.files.reading.files import InputFile
    from bbn_sr.networks.loading import load_model
    from bbn_sr.networks.yaml_writer import write_network

    try:
        again = write_network(load_model(InputFile("earlier.yaml", text.encode())).network)
    except InputError:
        return False
    decimals = re.compile(r"\d+\.\d+(e[-+]\d+)?")  # scaling a row again can change its last digits
    return decimals.sub("", again) == decimals.sub("", text)
