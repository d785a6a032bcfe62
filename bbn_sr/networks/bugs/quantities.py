"""Quantity nodes in BUGS, whose normal and logistic take a precision, and whose Weibull takes a rate."""

import math
from collections.abc import Sequence

import numpy as np

from bbn_sr.core.errors import InputError
from bbn_sr.networks.bugs.text import Text, number, operand
from bbn_sr.numerics import distributions as d


def _built_in(item: d.Distribution) -> tuple[str, dict[str, float]] | None:
    """The BUGS distribution and its parameters, if there is one."""
    try:
        match item:
            case d.Beta():
                return "dbeta", {"a": item.a, "b": item.b}
            case d.Gamma():
                return "dgamma", {"shape": item.shape, "rate": item.rate}
            case d.Normal() | d.Lognormal():
                return "dnorm" if isinstance(item, d.Normal) else "dlnorm", {"mu": item.mu, "precision": item.sigma**-2}
            case d.Logistic():
                return "dlogis", {"location": item.location, "precision": 1 / item.scale}
            case d.Uniform():
                return "dunif", {"low": item.low, "high": item.high}
    except OverflowError:
        raise InputError(f"{item} is too narrow for BUGS. Write it as a plain number.") from None
    return None


def write_quantity(text: Text, name: str, parents: Sequence[str], distributions: Sequence[d.Distribution]) -> None:
    """`distributions` has one for each combination of the parents' states."""
    forms = [form for item in distributions if (form := _built_in(item))]
    if all(isinstance(item, d.Constant) for item in distributions):
        text.add(f"{name} <- {text.lookup(f'{name}.value', [item.mean for item in distributions], parents)}")
    elif not parents:
        _write_one(text, name, name, distributions[0])
    elif len(forms) == len(distributions) and len({family for family, _ in forms}) == 1 and forms[0][0] != "dunif":
        family, keys = forms[0]
        arguments = {key: text.lookup(f"{name}.{key}", [values[key] for _, values in forms], parents) for key in keys}
        text.add(f"{name} ~ {text.distribution(name, family, **arguments)}")
    else:
        # One node for each row, of which the parents choose. Truncation is portable only with fixed parameters, and a
        # sampler could not move between rows whose ranges do not meet.
        given = text.fresh(f"{name}.given")
        for index, item in zip(np.ndindex(text.shape(parents)), distributions, strict=True):
            row = [str(state + 1) for state in index]
            _write_one(text, f"{given}[{','.join(row)}]", f"{given}.{'.'.join(row)}", item)
        text.add(f"{name} <- {text.chosen(given, parents)}")


def _write_one(text: Text, target: str, stem: str, item: d.Distribution) -> None:
    base = item.base if isinstance(item, d.Truncated) else item
    (low, high), (least, greatest) = item.bounds, base.bounds
    if isinstance(base, d.Constant):
        text.add(f"{target} <- {number(base.value)}")
    elif isinstance(base, d.Lognormal):  # samplers mix far better in the logarithm
        ends = math.log(low) if low > 0 else -math.inf, math.log(high)
        log = text.fresh(f"{stem}.log")
        _write_one(text, log, log, d.Normal(base.mu, base.sigma).truncated(*ends))
        text.add(f"{target} <- exp({log})")
    elif isinstance(base, d.Uniform):
        text.add(f"{target} ~ {text.distribution(stem, 'dunif', low=number(low), high=number(high))}")
    elif form := _built_in(base):
        cuts = [
            text.argument(f"{stem}.low", number(low)) if low > least else "",
            text.argument(f"{stem}.high", number(high)) if high < greatest else "",
        ]
        suffix = f" I({','.join(cuts)})" if any(cuts) else ""
        arguments = {key: number(value) for key, value in form[1].items()}
        text.add(f"{target} ~ {text.distribution(stem, form[0], **arguments)}{suffix}")
    else:
        level = text.fresh(f"{stem}.level")
        first, last = (number(float(base.cdf(end))) for end in (low, high))
        text.add(f"{level} ~ {text.distribution(level, 'dunif', low=first, high=last)}")
        text.add(f"{target} <- {_quantile(text, stem, base, level)}")


def _quantile(text: Text, stem: str, item: d.Distribution, level: str) -> str:
    if isinstance(item, d.Loguniform):
        return f"{number(item.low)} * exp({number(item.width)} * {level})"
    if isinstance(item, d.Weibull):
        return f"{number(item.scale)} * pow(-log(1 - {level}), {number(1 / item.shape)})"
    if isinstance(item, d.Pareto):
        if item.shape < 1e-8:
            return f"-{number(item.scale)} * log(1 - {level})"
        return f"{number(item.scale / item.shape)} * (pow(1 - {level}, {number(-item.shape)}) - 1)"
    if isinstance(item, d.Triangular):
        width, left, right = item.high - item.low, item.mode - item.low, item.high - item.mode
        rising = f"sqrt(min({level}, {number(left / width)}) * {number(width * left)})"
        falling = f"sqrt(min(1 - {level}, {number(right / width)}) * {number(width * right)})"
        return f"{operand(item.low + right)} + {rising} - {falling}"
    assert isinstance(item, d.Histogram)
    edges, levels = np.array(item.edges), item.cdf(item.edges)
    used = np.flatnonzero(np.diff(levels) > 0)
    parts = text.fresh(f"{stem}.part")
    reached = edges[0]
    for part, index in enumerate(used, start=1):  # each bin adds as much of its width as the level has passed
        past = f"({level} - {number(levels[index])})"
        share = f"min(max({past} / {number(levels[index + 1] - levels[index])}, 0), 1)"
        gap = f"{number(edges[index] - reached)} * step{past} + " if edges[index] > reached else ""
        text.add(f"{parts}[{part}] <- {gap}{number(edges[index + 1] - edges[index])} * {share}")
        reached = edges[index + 1]
    return f"{operand(edges[0])} + sum({parts}[1:{len(used)}])"
