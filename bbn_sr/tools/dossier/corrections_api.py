"""Parts of a dossier that release 1.1 got wrong.

Such a part is computed again as that release did it. If the stored one agrees with that, it was not altered, and what
differs from today's result is a correction. If not, it stays a difference.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

from bbn_sr.core.results import Result
from bbn_sr.files.reading.files import InputFile
from bbn_sr.project.assumptions import ASSUMPTIONS
from bbn_sr.tools.dossier.parts_api import CaseRun

RELEASE = "1.1"


@dataclass(frozen=True)
class Correction:
    """`why` follows the name of a figure. `as_it_was` gives the part by the earlier way."""

    why: str
    as_it_was: Callable[[CaseRun], Result]


def _system(run: CaseRun) -> Result:
    return run.system(None, ())


def _sensitivity(run: CaseRun) -> Result:
    return run.sensitivity({name: assumption.published for name, assumption in ASSUMPTIONS.items()})


def _growth(run: CaseRun) -> Result:
    file: InputFile = run.given.files["growth"][0]
    if file.suffix != ".xlsx":
        kept = [line for line in file.text().splitlines() if not line.lstrip('" ').startswith("# ")]
        file = replace(file, data="\n".join(kept).encode())
    return run.growth(file)


CORRECTIONS: Mapping[str, Correction] = {
    "system": Correction("left out the assumptions given with --assume", _system),
    "sensitivity": Correction("left out the assumptions of the evidence and of --assume", _sensitivity),
    "growth": Correction('left out rows that start with "# "', _growth),
}
