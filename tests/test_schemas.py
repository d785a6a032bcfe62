import json

import jsonschema
import pytest
import yaml

from bbn_sr.files.reading.files import shipped
from scripts.write_schemas import FOLDER, KINDS, schema_text

SHIPPED = {
    "network": ["sdlc", "sdlc-definitions", "sdlc-criteria", "sdlc-challenges", "sdlc-published", "vvqm"],
    "tables": ["sdlc-tables", "vvqm-tables"],
    "evidence": ["idips-rps", "typical", "vvqm-example", "illustrative-revision"],
    "answers": [],
    "reference": ["illustrative-reference"],
    "orcas": ["orcas-case-study"],
    "system": ["trip-system"],
    "case": [],
}


@pytest.mark.parametrize("kind", KINDS)
def test_a_published_schema_takes_the_shipped_files_and_refuses_a_wrong_key(kind):
    validator = jsonschema.Draft202012Validator(json.loads((FOLDER / f"{kind}.json").read_text(encoding="utf-8")))
    for name in SHIPPED[kind]:
        validator.validate(yaml.safe_load(shipped()[name].read_bytes()))
    assert not validator.is_valid({"format": 1, "colour": "red"})


@pytest.mark.parametrize("kind", KINDS)
def test_a_published_schema_has_the_keys_of_its_reader(kind):
    """If this fails, run scripts/write_schemas.py. Only keys are compared, since pydantic's wording varies."""

    def keys(text):
        schema = json.loads(text)
        return {
            name: list(part.get("properties", ())) for name, part in {"": schema, **schema.get("$defs", {})}.items()
        }

    assert keys((FOLDER / f"{kind}.json").read_text(encoding="utf-8")) == keys(schema_text(kind))
