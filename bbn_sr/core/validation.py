"""Checks a file's shape against a pydantic model, and words the faults for people."""

from collections.abc import Iterator
from typing import Annotated, Any, TypeVar, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError, WithJsonSchema

from bbn_sr.core.errors import Problems, listing, place_of, quote, suggest
from bbn_sr.core.values import parse_count, parse_number

_PERCENT = {"type": "string", "pattern": r"^\s*[-+]?[0-9.,]+([eE][-+]?[0-9]+)?\s*%?\s*$"}
Number = Annotated[
    float, BeforeValidator(lambda value: parse_number(value)), WithJsonSchema({"anyOf": [{"type": "number"}, _PERCENT]})
]
Count = Annotated[int, BeforeValidator(lambda value: parse_count(value))]
Text = Annotated[
    str,
    BeforeValidator(lambda value: str(value) if isinstance(value, int | float) else value),
    WithJsonSchema({"type": ["string", "number", "boolean"]}),
]

_EXPECTED = {
    "dict_type": "keys with values",
    "model_type": "keys with values",
    "list_type": "a list, such as [a, b]",
    "tuple_type": "a list, such as [a, b]",
    "string_type": "text",
    "bool_parsing": "true or false",
    "bool_type": "true or false",
}


class Schema(BaseModel):
    """The shape of a YAML file, or of a part of one. Unknown keys are errors."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)


S = TypeVar("S", bound=BaseModel)


def validate(schema: type[S], data: Any, place: str = "") -> S:
    """`data` as a `schema`, or an InputError that gives every fault its line."""
    try:
        return schema.model_validate(data)
    except ValidationError as error:
        problems = Problems()
        for fault in error.errors():
            problems.add(place_of(data, *fault["loc"], default=place), _explain(schema, fault))
        problems.check()
        raise


def _explain(schema: type[BaseModel], fault: Any) -> str:
    path = [part for part in fault["loc"] if isinstance(part, str)]
    key = path[-1] if path else "the content"
    if fault["type"] == "extra_forbidden":
        known = _keys_at(schema, path[:-1])
        return f"{quote(key)} is not a key here. Use {listing(known, most=20)}.{suggest(key, known)}"
    if fault["type"] == "missing":
        return f"{quote(key)} is missing."
    if fault["type"] == "value_error":
        return f"{key}: {fault['ctx']['error']}"
    if fault["type"] in _EXPECTED:
        given = "blank" if fault["input"] is None else quote(fault["input"])
        return f"{key} must be {_EXPECTED[fault['type']]}, not {given}."
    return f"{key} is {quote(fault['input'])}. {fault['msg'].replace('Input', 'It')}."


def _keys_at(schema: type[BaseModel], path: list[str]) -> list[str]:
    for part in path:
        by_key = {field.alias or name: field for name, field in schema.model_fields.items()}
        if part in by_key:
            schema = next(_models_in(by_key[part].annotation), schema)
    return [field.alias or name for name, field in schema.model_fields.items()]


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if not get_args(annotation) and isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _models_in(argument)
