"""Arithmetic on nodes. Text is parsed into a tree of whitelisted operations, and is never evaluated as Python."""

import ast
import math
import warnings
from collections.abc import Callable, Container, Mapping
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Any

import numpy as np

from bbn_sr.core.errors import InputError, listing, quote, suggest
from bbn_sr.core.limits import NESTING
from bbn_sr.core.values import parse_number

_LONGEST = 2_000
_OPERATORS: dict[type, str] = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "**"}
_BINARY: dict[str, Callable[..., Any]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "**": np.power,
    "min": np.minimum,
    "max": np.maximum,
}
_UNARY: dict[str, Callable[..., Any]] = {
    "exp": np.exp,
    "log": np.log,
    "sqrt": np.sqrt,
    "abs": np.abs,
    "floor": np.floor,
    "ceil": np.ceil,
    "round": lambda x: np.floor(x + 0.5),  # halves go up, as in BUGS; NumPy's go to the even number
}
_FUNCTIONS = (*_UNARY, "min", "max")


@dataclass(frozen=True)
class Expression:
    """A formula on nodes, as a tree.

    `op` is "number" or "node", with a `value`; or an operator or function, with `args`. -x is stored as 0 - x.
    """

    op: str
    args: tuple["Expression", ...] = ()
    value: Any = None

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The nodes that it refers to, each once."""
        if self.op == "node":
            return (self.value,)
        return tuple(dict.fromkeys(name for arg in self.args for name in arg.names))

    def evaluate(self, values: Mapping[str, Any]) -> Any:
        """An array of floats, or one float. It may be infinite or NaN: the caller knows which node to blame."""
        if self.op == "node":
            return values[self.value]
        if self.op == "number":
            return self.value
        args = [arg.evaluate(values) for arg in self.args]
        with np.errstate(all="ignore"):
            return _UNARY[self.op](*args) if self.op in _UNARY else reduce(_BINARY[self.op], args)

    def is_whole(self, whole_nodes: Container[str]) -> bool:
        if not self.args:
            return self.value in whole_nodes if self.op == "node" else self.value.is_integer()
        keeps_whole = self.op in ("+", "-", "*", "min", "max", "abs")
        return self.op in ("round", "floor", "ceil") or (
            keeps_whole and all(a.is_whole(whole_nodes) for a in self.args)
        )

    def is_proportional_to(self, name: str) -> bool:
        """Whether it is `name` times something that does not involve `name`."""
        if self.op == "node":
            return self.value == name
        if self.op in ("+", "-"):
            return all(arg.is_proportional_to(name) for arg in self.args)
        if self.op not in ("*", "/"):
            return False
        left, right = self.args
        if name in right.names:
            return self.op == "*" and name not in left.names and right.is_proportional_to(name)
        return left.is_proportional_to(name)

    def __str__(self) -> str:
        if not self.args:
            return self.value if self.op == "node" else f"{self.value:.15g}"
        if self.op in _FUNCTIONS:
            return f"{self.op}({', '.join(map(str, self.args))})"
        texts = ((str(arg), arg.op in _OPERATORS.values()) for arg in self.args)
        return f" {self.op} ".join(f"({text})" if compound or text[0] == "-" else text for text, compound in texts)


def parse_expression(text: str, resolve: Callable[[str], Expression]) -> Expression:
    """`resolve` turns a dotted name into the node or number that it stands for."""
    if len(text) > _LONGEST:
        raise InputError(f"An expression may have at most {_LONGEST:,} characters. Split it over several nodes.")
    if text.rstrip().endswith("%"):
        return Expression("number", value=parse_number(text))
    try:
        if "#" in text:  # Python would drop the rest as a comment
            raise SyntaxError
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            tree = ast.parse(" ".join(text.split()), mode="eval")
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise InputError(f"{quote(text)} is not an expression. Write arithmetic, such as a * (1 - b).") from None
    return _convert(tree.body, text, resolve, 0)


def _convert(node: ast.expr, text: str, resolve: Callable[[str], Expression], depth: int) -> Expression:
    def each(*children: ast.expr) -> tuple[Expression, ...]:
        return tuple(_convert(child, text, resolve, depth + 1) for child in children)

    if depth > NESTING:
        raise InputError(f"{quote(text)} is nested over the limit of {NESTING} levels. Split it over several nodes.")
    match node:
        case ast.Constant(value=int() | float() as number) if not isinstance(number, bool):
            if abs(number) > 1e308 or not math.isfinite(number):
                raise InputError(f"{quote(text)} holds a number that is too large.")
            return Expression("number", value=float(number))
        case ast.Name() | ast.Attribute() if name := _dotted(node):
            return resolve(name)
        case ast.BinOp() if type(node.op) in _OPERATORS:
            return Expression(_OPERATORS[type(node.op)], each(node.left, node.right))
        case ast.UnaryOp(op=ast.USub()):
            return Expression("-", (Expression("number", value=0.0), *each(node.operand)))
        case ast.UnaryOp(op=ast.UAdd()):
            return each(node.operand)[0]
        case ast.Call(func=ast.Name(id=function), keywords=[]):
            if function not in _FUNCTIONS:
                hint = suggest(function, _FUNCTIONS)
                raise InputError(f"{quote(function)} is not a function. Use {listing(_FUNCTIONS)}.{hint}")
            if not node.args or (len(node.args) == 1) != (function in _UNARY):
                wanted = "one argument" if function in _UNARY else "two or more arguments"
                raise InputError(f"{function} takes {wanted} in {quote(text)}.")
            return Expression(function, each(*node.args))
    raise InputError(f"{quote(text)} may use only numbers, nodes, + - * / ** and {listing(_FUNCTIONS, 'and')}.")


def _dotted(node: ast.expr) -> str:
    parts = []
    while isinstance(node, ast.Attribute):
        parts.append(node.attr)
        node = node.value
    return ".".join([node.id, *reversed(parts)]) if isinstance(node, ast.Name) else ""
