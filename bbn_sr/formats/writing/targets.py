"""Checking the place for a command's output before any work is done."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path

from bbn_sr.errors import InputError, listing
from bbn_sr.formats.reading.files import check_output


def output_path(output: object, suffixes: Sequence[str], inputs: Iterable[Path]) -> Path:
    """Refuse a wrong extension, an input, and a file that holds somebody's own work."""
    if not isinstance(output, str | os.PathLike):
        raise InputError(f"Give the name of a file to write, not a value of type {type(output).__name__}.", "output")
    if Path(output).suffix.lower() not in suffixes and not Path(output).is_dir():
        raise InputError(f"The name must end in {listing(suffixes)}.", str(output))
    return check_output(output, inputs)
