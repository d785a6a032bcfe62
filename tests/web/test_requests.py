import hashlib
import re
from xml.etree.ElementTree import fromstring

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from bbn_sr.project.evidence.reader import load_project
from bbn_sr.report import style
from tests.support import ROOT
from tests.web.samples import DOUBTFUL, PUMP

SMALL = {"values": {"function_points": "50"}}


def items(answer):
    return {problem["item"]: problem["message"] for problem in answer["problems"]}


@pytest.mark.parametrize("suffix", ["yaml", "csv", "xlsx"])
def test_editing_and_downloading_loses_nothing(client, write, suffix):
    work = client.open({"doubtful.yaml": DOUBTFUL})
    work["values"]["test.vv.hazard_analysis"] = "Low"
    saved = write(f"saved.{suffix}", client.ask("download", work=work, what=f"evidence.{suffix}"))
    before, after = load_project(write("doubtful.yaml", DOUBTFUL)).project, load_project(saved).project
    assert after.evidence.values == {**before.evidence.values, "test.vv.hazard_analysis": "Low"}
    assert (after.name, after.notice, after.tests) == (before.name, before.notice, before.tests)


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_notes_in_a_table_come_back_in_a_table(client, suffix):
    table = "Item,Value,Note\nfunction points,56,=SUM(A1)\n"
    table += 'design.vv.risk_analysis,,"Asked for,\nnot seen"\ncomplexity,,Low?'
    notes = {"function_points": "=SUM(A1)", "design.vv.risk_analysis": "Asked for,\nnot seen", "complexity": "Low?"}
    work = client.open({"plant.csv": table})
    saved = client.ask("download", work=work, what=f"evidence.{suffix}")
    assert client.open({f"saved.{suffix}": saved})["notes"] == notes


def test_a_note_comes_back_from_yaml_whatever_it_holds(client):
    work = SMALL | {"notes": {"function_points": "Counted\nnotice: twice"}}
    saved = client.ask("download", work=work, what="evidence.yaml")
    assert client.open({"saved.yaml": saved})["notes"] == work["notes"]
    assert "notice" not in client.open({"saved.yaml": saved})["about"]


def test_a_form_without_its_size_can_be_saved_and_opened(client):
    saved = client.ask("download", work={"values": {"design.vv.quality": "Low"}}, what="evidence.yaml")
    assert client.open({"saved.yaml": saved})["values"] == {"design.vv.quality": "Low"}


def test_all_faults_come_together_each_with_its_field(client):
    faults = items(
        client.ask(
            "result",
            values={"function_points": "many", "design.defects_found": "1.5", "design.vv.quality": {"Low": "-1"}},
            about={"tests.demands": "100"},
            options={"goal": "2", "confidence": "x"},
        )
    )
    assert set(faults) == {
        "function_points",
        "design.defects_found",
        "design.vv.quality",
        "tests.failures",
        "goal",
        "confidence",
    }
    assert faults["function_points"].startswith('"many" is not a number')


def test_the_report_records_the_hash_of_the_downloaded_evidence(client):
    work = SMALL | {"about": {"project": "<script>Trip</script>"}}
    evidence, report = (client.ask("download", work=work, what=what) for what in ("evidence.yaml", "report.html"))
    assert hashlib.sha256(evidence).hexdigest().encode() in report
    assert b"bbn-sr assess script-trip-script-evidence.yaml" in report
    assert b"<script>" not in report


def test_the_event_has_its_name_and_the_mean_pfd(client):
    work = SMALL | {"options": {"event": "RPS-SW"}}
    event = fromstring(client.ask("download", work=work, what="event.xml")).find(".//define-basic-event")
    assert event.get("name") == "RPS-SW"
    assert float(event.find(".//attribute[@name='mean']").get("value")) == client.ask("result", **work)["pfd"]["mean"]
    assert set(items(client.ask("download", work=SMALL | {"options": {"event": "1 a.b"}}, what="event.xml"))) == {
        "event"
    }


def test_trying_the_best_advice_gives_the_gain_that_it_promised(client):
    work = client.open(example="typical")
    best = client.ask("advice", **work)["lists"][0]["items"][0]
    tried = work | {"values": work["values"] | best["values"]}
    before, after = (client.ask("result", **each)["residual_defects"] for each in (work, tried))
    assert before["mean"] - after["mean"] == pytest.approx(
        best["size"], abs=4 * (before["mc_error"] + after["mc_error"])
    )


def test_the_published_variant_asks_for_no_counts(client):
    def asked(model):
        return {field["id"] for field in client.ask("form", model=model)["fields"] if field["ask"]}

    phases = ("requirements", "design", "implementation", "test", "installation")
    assert asked("sdlc") - asked("sdlc-published") == {f"{phase}.defects_found" for phase in phases}


def test_a_failure_rate_model_gives_the_command_lines_numbers(client, cli):
    expected = cli("vvqm", "vvqm-example", "--engine", "numpy", "--json").json
    work = client.open(example="vvqm-example")
    shown = {item["title"]: item for item in client.ask("result", **work)["headlines"]}
    assert shown["Region"]["text"] == expected["region"]
    assert shown["Mean failure rate"]["value"] == expected["failure_rate"]["mean"]
    assert b"<exponential>" in client.ask("download", work=work, what="event.xml")


def test_an_uploaded_network_finds_the_tables_that_came_with_it(client):
    work = client.open(PUMP | {"case.yaml": "observations: {pump.flow: Low}"})
    assert client.ask("result", **work)["nodes"]["pump.wear"]["shares"] == pytest.approx([0.6, 0.4])
    assert (work["model"], work["tables"]) == ("pump.yaml", [])


def test_an_edited_part_of_a_model_replaces_the_old_one(client):
    work = client.open(PUMP) | {"values": {"pump.flow": "Low"}}
    even = PUMP["pump-tables.yaml"].replace("worn: 0.2", "worn: 0.5").replace("sound: 0.8", "sound: 0.5")
    work = client.open({"pump-tables.yaml": even}, work)
    assert client.ask("result", **work)["nodes"]["pump.wear"]["shares"][0] == pytest.approx(0.9 / 1.05)


def test_an_uploaded_network_may_extend_a_shipped_one_and_keeps_the_form(client):
    work = client.open({"mine.yaml": "extends: sdlc\ntitle: Mine"}, SMALL)
    assert client.ask("form", **work)["title"] == "Mine"
    assert work["values"] == SMALL["values"]


def test_the_command_lines_model_and_tables_hold_for_all_work(client_with, write):
    model, _ = (write(name, text) for name, text in PUMP.items())
    client = client_with(
        model=model, tables=(write("even.yaml", "entries: {pump.wear/worn: 0.5, pump.wear/sound: 0.5}"),)
    )
    assert client.ask("result", values={"pump.flow": "Low"})["nodes"]["pump.wear"]["shares"][0] == pytest.approx(
        0.9 / 1.05
    )
    assert client.ask("library")["examples"] == []
    assert "--model" in client.ask("open", work={}, model="vvqm")["problems"][0]["message"]


def test_a_bad_file_is_refused_with_its_name_and_line(client):
    files = client.uploads({"plant.yaml": "observations:\n  design.vv.quality: Meduim"})
    assert client.ask("open", work={}, files=files)["problems"][0]["message"].startswith("plant.yaml, line 2")


def test_the_pages_colours_are_those_of_the_reports():
    css = (ROOT / "bbn_sr/web/static/workbench.css").read_text(encoding="utf-8")
    colours = dict(re.findall(r"--(\w+): (#\w+)", css.partition("}")[0]))
    assert len(colours) > 7
    assert colours == {name: getattr(style, name.upper()) for name in colours}


_TYPED = st.text(max_size=12) | st.sampled_from(["Low", "1", "1e400", "{a: [}", "{uniform: {low: 1}}", "{Low: *x}"])
_NESTED = st.recursive(
    _TYPED | st.none() | st.integers(),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(_TYPED, inner, max_size=2),
    max_leaves=4,
)
_IDS = st.sampled_from(["function_points", "design.vv.quality", "design.defects_found", "design", "project"]) | _TYPED


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(values=st.dictionaries(_IDS, _TYPED | st.dictionaries(_TYPED, _NESTED, max_size=2), max_size=3), name=_TYPED)
def test_whatever_is_typed_gives_a_file_or_problems(client, values, name):
    answer = client.ask("download", work={"values": values, "about": {"project": name}}, what="evidence.yaml")
    assert isinstance(answer, bytes) or answer["problems"]


@pytest.mark.parametrize(
    ("what", "start"), [("advice.html", b"<!doctype"), ("results.xlsx", b"PK"), ("event.csv", b"format,")]
)
def test_each_download_is_a_file_of_its_kind(client, what, start):
    assert client.ask("download", work=SMALL, what=what).lower().startswith(start.lower())


@pytest.mark.parametrize("suffix", ["yaml", "csv", "xlsx"])
def test_a_what_if_comes_back_as_one_from_any_format_of_evidence(client, suffix):
    rating, unrated = "design.vv.hazard_analysis", "design.vv.risk_analysis"
    work = {
        "values": {"function_points": "50", rating: "High", unrated: "High"},
        "about": {"project": "P", "notice": "Invented."},
        "notes": {rating: "Finding 7"},
        "tried": {rating: {"Medium": "0.7", "Low": "0.3"}, unrated: ""},
    }
    opened = client.open({f"saved.{suffix}": client.ask("download", work=work, what=f"evidence.{suffix}")})
    assert {part: opened[part] for part in work} == work


def test_opening_evidence_names_what_was_not_read(client):
    files = client.uploads({"shifted.csv": "item,value,note\nfunction_points,50,\ndesign.vv.hazard_analysis,,Low\n"})
    (warning,) = client.ask("open", work={}, files=files)["warnings"]
    assert "row 3" in warning and "Low" in warning
