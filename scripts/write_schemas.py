"""Writes the JSON Schemas of the YAML files to docs/schemas, from the classes that the readers validate with."""

import json
from dataclasses import fields
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter

from bbn_sr.assessment.system.reader import SystemSchema
from bbn_sr.core.validation import Number, Schema
from bbn_sr.elicitation.answers.table_reader import AnswersSchema
from bbn_sr.elicitation.update.reader import ReferenceSchema
from bbn_sr.engine.model.schema import NetworkSchema
from bbn_sr.methods.orcas.reader import OrcasSchema
from bbn_sr.networks.tables_file import TablesSchema
from bbn_sr.numerics.distributions import FAMILIES
from bbn_sr.project.evidence.reader import EvidenceSchema
from bbn_sr.tools.dossier.reader import CaseSchema

FOLDER = Path(__file__).resolve().parent.parent / "docs" / "schemas"
KINDS: dict[str, type[Schema]] = {
    "network": NetworkSchema,
    "tables": TablesSchema,
    "evidence": EvidenceSchema,
    "answers": AnswersSchema,
    "reference": ReferenceSchema,
    "orcas": OrcasSchema,
    "system": SystemSchema,
    "case": CaseSchema,
}


def _object(properties: dict[str, Any], **rest: Any) -> dict[str, Any]:
    return {"type": "object", "properties": properties, "additionalProperties": False, **rest}


def _entry() -> dict[str, Any]:
    number = {"$ref": "#/$defs/Number"}
    families = {}
    for name, family in FAMILIES.items():
        value = {"type": "array", "items": number} if name == "histogram" else number
        parameters = {item.name: value for item in fields(family)}
        families[name] = _object(parameters, required=list(parameters))
    extras = {
        "truncate": _object({"low": number, "high": number}),
        "sources": {"type": "array", "items": {"type": "string"}},
        "notice": {"type": "string"},
        "about": {"type": "object"},
    }
    return {"anyOf": [number, _object(families | extras, oneOf=[{"required": [name]} for name in families])]}


def schema_text(kind: str) -> str:
    schema = {"$schema": "https://json-schema.org/draft/2020-12/schema", **KINDS[kind].model_json_schema()}
    schema["title"] = f"bbn-sr {kind} file, format 1"
    if kind == "tables":  # the reader checks entries by hand, for the sake of its messages
        schema["$defs"] = {"Number": TypeAdapter(Number).json_schema(), "Entry": _entry()}
        schema["properties"]["entries"]["additionalProperties"] = {"$ref": "#/$defs/Entry"}
    return json.dumps(schema, indent=1) + "\n"


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    for kind in KINDS:
        (FOLDER / f"{kind}.json").write_bytes(schema_text(kind).encode())
