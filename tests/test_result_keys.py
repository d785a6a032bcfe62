"""docs/results.md has the keys of today's results."""

import json

import bbn_sr
from scripts.write_result_keys import PAGE, RESULTS, page_text
from tests.support import ROOT


def test_the_page_is_up_to_date():
    assert PAGE.read_text(encoding="utf-8") == page_text(), "Run python scripts/write_result_keys.py"


def test_every_public_result_has_a_section():
    public = [getattr(bbn_sr, name) for name in bbn_sr.__all__]
    assert {kind for kind in public if isinstance(kind, type) and issubclass(kind, bbn_sr.Result)} <= set(RESULTS)


def test_every_promised_key_is_on_the_page_and_no_hidden_field():
    promised = json.loads((ROOT / "tests/public_surface.json").read_text(encoding="utf-8"))["classes"]
    keys = {key for paths in promised.values() for key in paths.replace(".", " ").split()}
    text = page_text()
    assert sorted(key for key in keys if f"`{key}`" not in text) == []
    assert [name for name in ("subject", "network_used", "draws_made", "paths") if f"`{name}`" in text] == []
