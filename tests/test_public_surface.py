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
from bbn_sr.core.results import Exclusion, Provenance
from bbn_sr.elicitation.update.cases import CaseUpdate
from bbn_sr.project.exclusion import WholePanel
from bbn_sr.web.app import create_app
from bbn_sr.web.requests import Bench
from scripts.write_schemas import KINDS, schema_text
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


def keys_of_any_result():
    """Those that are no fields. Each must be an attribute too."""
    record = Provenance("", {}, {}, tables_replaced={"question": "tables.yaml"})
    result = bbn_sr.Result(provenance=record, exclusion=Exclusion(("F",), "why", None, "", "", (("D", 1),)))
    return [*(key for key in result.to_dict() if hasattr(result, key)), *field_paths(WholePanel, "whole_panel.")]


def classes():
    kinds = {name: item for name, item in PUBLIC.items() if inspect.isclass(item)} | {"CaseUpdate": CaseUpdate}
    paths = {name: list(field_paths(kind)) for name, kind in kinds.items()}
    paths["Result"] += keys_of_any_result()
    return {name: " ".join(dict.fromkeys(found)) for name, found in paths.items()}


def key_paths(schema, unseen, prefix=""):
    """The keys of a JSON schema. A definition is taken from `unseen`, and so listed only where it is first used."""
    if isinstance(schema, list):
        for item in schema:
            yield from key_paths(item, unseen, prefix)
    elif isinstance(schema, dict):
        for word, value in schema.items():
            if word == "$ref":
                yield from key_paths(unseen.pop(value.rpartition("/")[2], None), unseen, prefix)
            elif word == "properties":
                for key, held in value.items():
                    yield prefix + key
                    yield from key_paths(held, unseen, f"{prefix}{key}.")
            else:
                yield from key_paths(value, unseen, prefix)


def files():
    found = {}
    for kind in KINDS:
        schema = json.loads(schema_text(kind))
        definitions = schema.pop("$defs", {})
        found[kind] = " ".join(dict.fromkeys(key_paths(schema, definitions)))
    return found


def routes():
    """The pages. What they ask of the server is not public."""
    rules = (rule.rule for rule in create_app(8765, Bench()).url_map.iter_rules())
    return {"serve": " ".join(sorted(rule for rule in rules if not rule.startswith(("/api/", "/static/"))))}


@pytest.mark.parametrize("part", [functions, commands, classes, files, routes])
def test_the_surface_is_the_listed_one(part):
    now, listed = (
        {(name, word) for name, words in surface.items() for word in ["", *words.split()]}
        for surface in (part(), RELEASED[part.__name__])
    )
    assert not listed - now, "Programs rely on these."
    assert not now - listed, "If these are meant to be public for good, list them."


def test_nothing_of_the_last_release_has_left_the_list():
    released = json.loads((ROOT / "tests/release_1_1/public_surface.json").read_text(encoding="utf-8"))
    for part, surface in released.items():
        for name, words in surface.items():
            assert set(words.split()) <= set(RELEASED[part][name].split()), name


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
