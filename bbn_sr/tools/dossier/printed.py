"""Texts held against each other word for word, while their figures may differ by rounding."""

import re
from decimal import Decimal

from bbn_sr.tools.dossier.tolerances import PRINTED

# Not within a name or a hash. A sign is part of a figure, since rounding noise around 0 has either.
_FIGURE = re.compile(r"(?<![\w.])[-+]?\d{1,30}(?:,\d{3})*(?:\.\d{1,30})?(?:e[-+]?\d{1,3})?(?!\w)")


def words_of(text: str) -> str:
    return _FIGURE.sub("#", text)


def reads_the_same(stored: str, computed: str) -> bool:
    if stored == computed:
        return True
    if words_of(stored) != words_of(computed):
        return False
    pairs = zip(_FIGURE.findall(stored), _FIGURE.findall(computed), strict=False)
    return all(_is_rounding(was.replace(",", ""), now.replace(",", "")) for was, now in pairs)


def _is_rounding(stored: str, computed: str) -> bool:
    """A small whole number is a count, which no rounding moves."""
    exponent = int(Decimal(computed).as_tuple().exponent)
    last_digit = 0.0 if exponent == 0 and abs(float(computed)) < 100 else 1.001 * 10.0 ** min(exponent, 300)
    return PRINTED.holds(float(stored), float(computed), last_digit)
