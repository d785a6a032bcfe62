"""The lines of a BUGS model, with its names, numbers and expressions. Only what JAGS and WinBUGS share is used."""

import math
import re
import textwrap
from collections.abc import Sequence
from functools import reduce

import numpy as np
from numpy.typing import ArrayLike

from bbn_sr.engine.model.expressions import Expression
from bbn_sr.engine.model.network import Network
from bbn_sr.networks.foreign.names import identifier, legal_names

_OF_MODELS = "model data var for in list deviance T I C NA Inf"
# A script for JAGS cannot monitor a node that is named like one of its own words.
_OF_SCRIPTS = (
    "system parameters inits compile initialize adapt forceadapt by update monitors monitor type set clear thin chain "
    "nchains load unload samplers factory factories sampler seed rng modules coda stem exit to pwd cd dir run"
)
_RESERVED = frozenset(f"{_OF_MODELS} {_OF_SCRIPTS}".split())
_MOST_EXPONENT = 99
_NODE_OR_CONSTANT = re.compile(r"[A-Za-z][\w.]*(\[[^][]*\])?|-?[\d.]+(E[+-]\d+)?", re.ASCII)
_PER_LINE = 6


def _legal(name: str) -> str:
    dotted = re.fullmatch(r"[A-Za-z]\w*(\.\w+)+", name, re.ASCII)
    return name if dotted else identifier(name, _RESERVED)


def number(value: float) -> str:
    """WinBUGS reads an exponent only as in 1.0E-5. OpenBUGS takes two digits: a longer one becomes a power."""
    if float(value).is_integer() and abs(value) < 1e9:
        return str(int(value))
    mantissa, _, exponent = repr(float(value)).partition("e")
    if exponent and abs(int(exponent)) > _MOST_EXPONENT:
        # Not a product: JAGS takes two products for the same if their factors differ by under 1e-15.
        return f"({'-' if value < 0 else ''}pow(10, {math.log10(abs(value))!r}))"
    return f"{mantissa}{'' if '.' in mantissa else '.0'}E{int(exponent):+d}" if exponent else mantissa


def operand(value: float) -> str:
    return f"({number(value)})" if value < 0 else number(value)


def comment(text: str, indent: str = "") -> list[str]:
    plain = " ".join(text.split()).encode("ascii", "backslashreplace").decode()
    return [f"{indent}# {line}" for line in textwrap.wrap("".join(filter(str.isprintable, plain)), 110)]


class Text:
    """The text of a BUGS model while it is being written.

    `lines` is the model so far, and `data` what is observed. `names` has each node's name in the model.
    """

    def __init__(self, network: Network) -> None:
        self.network = network
        self.names = legal_names(network.nodes, _legal)
        self.lines: list[str] = []
        self.data: dict[str, float] = {}
        self._taken = set(self.names.values())

    def fresh(self, wanted: str) -> str:
        """A name that nothing else has."""
        name, count = wanted, 1
        while name in self._taken:
            name = f"{wanted}{(count := count + 1)}"
        self._taken.add(name)
        return name

    def add(self, line: str) -> None:
        self.lines.append(f"  {line}")

    def define(self, wanted: str, value: str) -> str:
        self.add(f"{(name := self.fresh(wanted))} <- {value}")
        return name

    def argument(self, wanted: str, value: str) -> str:
        """OpenBUGS lets a distribution take only nodes and constants, so an expression gets a node of its own."""
        return value if _NODE_OR_CONSTANT.fullmatch(value) else self.define(wanted, value)

    def distribution(self, owner: str, family: str, **arguments: str) -> str:
        """The right side of a `~`. `owner` lends its name to any node that an argument needs."""
        return f"{family}({', '.join(self.argument(f'{owner}.{key}', value) for key, value in arguments.items())})"

    def observe(self, wanted: str, value: float, family: str, **arguments: str) -> None:
        name = self.fresh(wanted)
        self.add(f"{name} ~ {self.distribution(name, family, **arguments)}")
        self.data[name] = value

    def array(self, wanted: str, values: ArrayLike) -> str:
        """Define an array, a row to a line."""
        name, array = self.fresh(wanted), np.asarray(values)
        for row in np.ndindex(array.shape[:-1]):
            start = "".join(f"{index + 1}," for index in row)
            cells = [f"{name}[{start}{last}] <- {number(value)}" for last, value in enumerate(array[row], start=1)]
            for first in range(0, len(cells), _PER_LINE):
                self.add("; ".join(cells[first : first + _PER_LINE]))
        return name

    def shape(self, nodes: Sequence[str]) -> tuple[int, ...]:
        return tuple(len(self.network.states(name)) for name in nodes)

    def chosen(self, array: str, nodes: Sequence[str], *more: str) -> str:
        """The cell of an array that the states of some nodes choose."""
        return f"{array}[{', '.join([*(self.names[name] for name in nodes), *more])}]"

    def lookup(self, wanted: str, values: ArrayLike, nodes: Sequence[str]) -> str:
        """A number that depends on the states of some nodes."""
        array = np.reshape(values, self.shape(nodes))
        if array.min() == array.max():
            return number(array.min())
        return self.chosen(self.array(wanted, array), nodes)

    def expression(self, expression: Expression, owner: str, *, inner: bool = False) -> str:
        """`owner` lends its name to any node that is needed on the way."""
        op = expression.op
        if not expression.args:
            return self.names[expression.value] if op == "node" else operand(expression.value)
        infix = op in ("+", "-", "*", "/")
        args = [self.expression(arg, owner, inner=infix) for arg in expression.args]
        if infix:
            return f"({f' {op} '.join(args)})" if inner else f" {op} ".join(args)
        if op in ("floor", "ceil"):  # neither program has them, and their trunc differs below 0
            x = self.define(f"{owner}.inner", args[0])
            floor, ceiling = f"(round({x}) - 1 + step({x} - round({x})))", f"(round({x}) + 1 - step(round({x}) - {x}))"
            return floor if op == "floor" else ceiling
        function = "pow" if op == "**" else op
        return reduce(lambda a, b: f"{function}({a}, {b})", args) if len(args) > 1 else f"{function}({args[0]})"
