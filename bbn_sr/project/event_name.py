"""The name by which a fault tree refers to the software's failure."""

import re

from bbn_sr.core.errors import InputError, quote

DEFAULT_EVENT = "SoftwareFailure"
_NAME = re.compile(r"[A-Za-z_]\w*(-\w+)*", re.ASCII)
_LONGEST_NAME = 100


def check_event_name(name: object) -> str:
    """Open-PSA gives a meaning to the dot, and takes only XML names."""
    if isinstance(name, str) and len(name) <= _LONGEST_NAME and _NAME.fullmatch(name):
        return name
    mended = "-".join(re.findall(r"\w+", str(name)[: _LONGEST_NAME - 3], re.ASCII))
    example = f"SW-{mended}" if mended[:1].isdigit() else mended or DEFAULT_EVENT
    raise InputError(
        f"{quote(name)} cannot name a basic event. Use up to {_LONGEST_NAME} of the letters A to Z, digits, "
        f'underscores and single hyphens, starting with a letter: "{example}", for example.',
        "event",
        "event",
    )
