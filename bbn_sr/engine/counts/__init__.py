"""Exact propagation of counts: Poisson counts that are added up, and from which binomials remove a part.

`structure` finds such a chain in a network, `steps` gives it its numbers, and `propagation` carries the distribution
of the count through it, with the arithmetic of `kernels` and `removal`. `solution` puts them together.
docs/methods/counts.md has the mathematics.
"""


class NotExact(Exception):
    """The counts cannot be carried exactly. The message says why, as a clause that can follow "because"."""
