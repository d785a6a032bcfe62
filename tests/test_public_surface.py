"""What programs may rely on. `public_surface.json` lists it: add to that file freely, but never take anything out."""

import ast
import inspect
import json
from dataclasses import fields, is_dataclass
from typing import get_args, get_type_hints

import pytest
from typer.main import get_command

import bbn_sr
from bbn_sr.cli import _app
from tests.support import ROOT

RELEASED = json.loads((ROOT / "tests" / "public_surface.json").read_text(encoding="utf-8"))
PUBLIC = {name: getattr(bbn_sr, name) for name in bbn_sr.__all__}


def functions():
    """Each one's arguments as they are written, less their types."""
    found = {}
    for name, item in PUBLIC.items():
        if inspect.isfunction(item):
            parameters = inspect.signature(item).parameters.values()
            found[name] = " ".join(
                f"{p.name}={p.default!r}" if p.kind is p.KEYWORD_ONLY else f"{index}:{p.name}"
                for index, p in enumerate(parameters)
            )
    return found


def commands():
    return {
        name: " ".join(flag for parameter in command.params for flag in parameter.opts if flag.startswith("-"))
        for name, command in get_command(_app([])).commands.items()
    }


def field_paths(kind, prefix=""):
    """The public fields of a result and of all that it holds. They are its JSON keys too."""
    for argument in get_args(kind):
        yield from field_paths(argument, prefix)
    if is_dataclass(kind) and not (prefix and kind.__name__ in PUBLIC):
        hints = get_type_hints(kind)
        inherited = ("warnings", "provenance") if bbn_sr.Result in kind.__bases__ else ()
        for item in fields(kind):
            if item.metadata.get("json") != "never" and item.name not in inherited:
                yield prefix + item.name
                yield from field_paths(hints[item.name], f"{prefix}{item.name}.")


def classes():
    return {name: " ".join(dict.fromkeys(field_paths(item))) for name, item in PUBLIC.items() if inspect.isclass(item)}


@pytest.mark.parametrize("part", [functions, commands, classes])
def test_the_surface_is_the_listed_one(part):
    now, listed = (
        {(name, word) for name, words in surface.items() for word in ["", *words.split()]}
        for surface in (part(), RELEASED[part.__name__])
    )
    assert not listed - now, "Programs rely on these."
    assert not now - listed, "If these are meant to be public for good, list them."


def test_each_flag_is_an_argument_of_the_function_of_the_same_name():
    for command, flags in commands().items():
        if command != "serve":
            arguments = inspect.signature(PUBLIC[command.replace("-", "_")]).parameters
            own = {flag[2:].replace("-", "_") for flag in flags.split() if flag.startswith("--")}
            arguments = {name.removesuffix("_") for name in arguments}  # "for" is a keyword
            assert own - arguments <= {"json", "report", "xlsx", "details"}, command


def test_type_checkers_see_the_public_names():
    tree = ast.parse((ROOT / "bbn_sr" / "__init__.py").read_text(encoding="utf-8"))
    (block,) = (node.body for node in tree.body if isinstance(node, ast.If))
    assert sorted(alias.asname for line in block for alias in line.names) == bbn_sr.__all__
