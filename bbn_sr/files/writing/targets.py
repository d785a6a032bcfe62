"""Where a command's output may go, and writing it there without losing anything."""

import codecs
import os
import secrets
import shutil
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from bbn_sr.core.errors import InputError, listing
from bbn_sr.core.limits import FILE_BYTES
from bbn_sr.files.reading.files import shipped
from bbn_sr.files.writing.output_kinds import kind_of_output, what_it_holds

_MOST_EARLIER_BYTES = 10 * FILE_BYTES  # of a file that is to be replaced


def output_path(output: object, suffixes: Sequence[str], inputs: Iterable[Path]) -> Path:
    """Refuse a wrong extension, an input, and a file that holds somebody's own work."""
    if not isinstance(output, str | os.PathLike):
        raise InputError(f"Give the name of a file to write, not a value of type {type(output).__name__}.", "output")
    if Path(output).suffix.lower() not in suffixes and not Path(output).is_dir():
        raise InputError(f"The name must end in {listing(suffixes)}.", str(output))
    return check_output(output, inputs)


def check_output(
    path: str | os.PathLike[str], inputs: Iterable[Path] = (), *, replace: bool = True, kind: str | None = None
) -> Path:
    """Refuse a place to write that would lose something, or that cannot work.

    The one rule: output replaces an earlier output of the same `kind`, or an empty file, and nothing else. Before the
    kind is known, any output of ours passes. With `replace` false, only an empty file does.
    """
    target = Path(path)
    try:
        if target.is_dir():
            raise InputError("This is a folder. Name a file.", str(path))
        if not target.parent.is_dir():
            raise InputError(f'The folder "{target.parent}" does not exist.', str(path))
        if not target.exists():
            return target
        if any(source.exists() and target.samefile(source) for source in [*inputs, *shipped().values()]):
            raise InputError("This is an input file, and is never overwritten. Choose another name.", str(path))
        if not target.is_file():
            raise InputError("This is not an ordinary file. Choose another name.", str(path))
        # Renaming over a file needs no leave to write to it, and an administrator always has that leave.
        if not target.stat().st_mode & 0o222 or not os.access(target, os.W_OK):
            raise InputError("This file is read-only, and is never overwritten. Choose another name.", str(path))
        with target.open("rb") as stream:
            earlier = stream.read(_MOST_EARLIER_BYTES)
    except OSError as error:
        raise write_error(error, path) from None
    if not earlier.removeprefix(codecs.BOM_UTF8).strip():
        return target
    if not replace:
        raise InputError("The file exists already, and may have been filled in. Choose another name.", str(path))
    if (found := kind_of_output(earlier)) is None or kind not in (None, found):
        message = f"This file holds {what_it_holds(earlier)}, and is never overwritten{f' with {kind}' * bool(found)}."
        raise InputError(f"{message} Choose another name.", str(path))
    return target


def write_error(error: OSError, path: str | os.PathLike[str]) -> InputError:
    hint = " If it is open in another program, close it." if isinstance(error, PermissionError) else ""
    return InputError(f"The file cannot be written: {error.strerror}.{hint}", str(path))


def write_output(
    path: str | os.PathLike[str], content: str | bytes, inputs: Iterable[Path] = (), *, replace: bool = True
) -> None:
    """Write a whole file or nothing: an interrupt or a full disk leaves the old file as it was."""
    data = content.encode("utf-8", "replace") if isinstance(content, str) else content
    kind = kind_of_output(data) or "this output"
    target = check_output(path, inputs, replace=replace, kind=kind).resolve()
    temporary = target.with_name(f".bbn-sr-{secrets.token_hex(6)}.tmp")
    try:
        with temporary.open("xb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        if target.exists():
            shutil.copymode(target, temporary)
        temporary.replace(target)
    except OSError as error:
        raise write_error(error, path) from None
    finally:
        with suppress(OSError):
            temporary.unlink(missing_ok=True)
