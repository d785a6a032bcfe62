"""Data frames as input, and results as a notebook shows them."""

import io
import pickle
import subprocess
import sys
from datetime import datetime

import numpy as np
import pandas as pd
import pytest

import bbn_sr
from bbn_sr.files.reading.files import read_input, shipped
from bbn_sr.files.reading.tabular import read_table

EVIDENCE = "item,value\nproject,Pump\nfunction_points,56\ndesign.vv.hazard_analysis,Low\ndesign.vv.risk_analysis,\n"
QUESTION = "design.defect_density/High"
ANSWERS = f"expert,question,p05,p50,p95,estimate\nA,{QUESTION},0.1,0.2,0.4,\nB,{QUESTION},,,,0.3\nC,{QUESTION},,,,0.5\n"
REFERENCE = "source,item,value\n,notice,Illustrative.\nplant,observations.function_points,60\nplant,reports.design,30\n"
DEFECTS = "class,count\nalgorithm,3\nchecking,2\n"
DATES = "date\n" + "".join(f"2026-03-{day:02}\n" for day in (2, 3, 4, 6, 9, 13, 19, 28))


def frame_of(text):
    return pd.read_csv(io.StringIO(text), parse_dates=["date"] if text.startswith("date") else None)


def figures(result, name):
    """The JSON without the provenance, and without the name of the table."""
    data = {key: value for key, value in result.to_dict().items() if key != "provenance"}
    return repr(data).replace(name, "").replace(name.removesuffix(".csv"), "")


@pytest.mark.parametrize(
    ("text", "call"),
    [
        pytest.param(EVIDENCE, bbn_sr.assess, id="evidence"),
        pytest.param(EVIDENCE, lambda table: bbn_sr.assess_many(table).assessments[0], id="one of many"),
        pytest.param(EVIDENCE, bbn_sr.check, id="check"),
        pytest.param(ANSWERS, bbn_sr.fit, id="answers"),
        pytest.param(
            "expert,weight\nA,2\nB,1\nC,0.5\n", lambda table: bbn_sr.fit(frame_of(ANSWERS), weights=table), id="weights"
        ),
        pytest.param(REFERENCE, bbn_sr.update, id="reference data"),
        pytest.param(
            "design.vv.quality,design.vv.hazard_analysis,count\nHigh,Low,3\nLow,,2\n",
            lambda table: bbn_sr.update(table, cases=True, prior_weight=10),
            id="cases",
        ),
        pytest.param(shipped()["synthetic-experience"].read_text(), bbn_sr.fault_size, id="experience"),
        pytest.param(shipped()["park-2013"].read_text(), bbn_sr.growth, id="failure counts"),
        pytest.param(DATES, lambda table: bbn_sr.growth(table, dates="date", start="2026-03-01"), id="failure dates"),
        pytest.param(DEFECTS, lambda table: bbn_sr.orcas(table, effort=1000), id="ORCAS"),
        pytest.param(
            shipped()["synthetic-portfolio"].read_text(),
            lambda table: bbn_sr.calibrate(table, draws=2000),
            id="portfolio",
        ),
    ],
)
def test_a_frame_gives_what_its_file_gives(text, call, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    frame = frame_of(text)
    name = read_input(frame).name
    (tmp_path / name).write_text(text)
    from_frame, from_file = call(frame), call(name)
    assert figures(from_frame, name) == figures(from_file, name)
    assert name in from_frame.provenance.inputs
    assert name in from_frame.provenance.command


def test_a_frame_of_questions_makes_a_form(tmp_path):
    questions = pd.DataFrame({"question": ["leak"], "wording": ["How often does it leak?"], "support": ["positive"]})
    bbn_sr.template("answers", tmp_path / "form.csv", questions=questions)
    assert "How often does it leak?" in (tmp_path / "form.csv").read_text()


def test_cells_keep_their_kind_and_every_digit():
    frame = pd.DataFrame(
        {
            "x": [0.1 + 0.2, 1.234, np.nan],
            "single": np.array([0.1, 3, np.nan], "float32"),
            "count": [3.0, np.nan, 52000.0],
            "big": pd.array([2**53 - 1, None, 1], "Int64"),
            "when": pd.to_datetime(["2026-03-02 14:30", None, "2026-04-03 00:00"]),
            "text": ["0,5", None, "'=a"],
        },
        index=pd.Index(["a", "b", "c"], name="Name"),
    )
    rows = read_table(read_input(frame), ("name", "x"), numbers=("x", "single", "count", "big")).rows
    assert [row.text("name") for row in rows] == ["a", "b", "c"]
    assert [row.number("x") for row in rows] == [0.30000000000000004, 1.234, None]
    assert [row.number("single") for row in rows] == [0.1, 3, None]
    assert [row.count("count") for row in rows] == [3, None, 52000]
    assert [row.count("big") for row in rows] == [2**53 - 1, None, 1]
    assert [row.raw("when") for row in rows] == [datetime(2026, 3, 2, 14, 30), None, datetime(2026, 4, 3)]
    assert [row.text("text") for row in rows] == ["0,5", "", "'=a"]


def test_a_cell_may_hold_weights_or_a_distribution():
    seen = {"function_points": {"uniform": {"low": 40, "high": 70}}, "design.vv.quality": {"High": 1, "Low": 1e-5}}
    frame = pd.Series(seen).rename_axis("item").to_frame("value")
    assert bbn_sr.assess(frame).pfd == bbn_sr.assess({"observations": seen}).pfd


def test_an_error_names_the_row_by_its_label():
    frame = pd.DataFrame({"item": ["function_points", "design.vv.quality"], "value": [50, "Good"]}, index=[7, 3])
    with pytest.raises(bbn_sr.InputError, match=r"data-frame-\w{8}\.csv, row 3.*Good"):
        bbn_sr.assess(frame)


def test_labels_without_a_name_are_not_dropped_in_silence():
    frame = frame_of(EVIDENCE).set_axis(list("wxyz"))
    assert any("has no name and is not read" in warning for warning in bbn_sr.assess(frame).warnings)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: bbn_sr.assess(pd.DataFrame()), "No header row"),
        (lambda: bbn_sr.assess(pd.DataFrame({("a", "b"): [1]})), "several levels"),
        (lambda: bbn_sr.assess("typical", tables=frame_of(ANSWERS)), "A YAML file is needed"),
        (lambda: bbn_sr.fit([frame_of(ANSWERS)] * 2), "named twice"),
        (lambda: bbn_sr.growth(pd.DataFrame({"time": [1, 2, 3], "failures": [1, 2.5, 0]})), "row 1.*not a count"),
    ],
)
def test_a_frame_that_cannot_serve_is_refused_with_the_cause(call, message):
    with pytest.raises(bbn_sr.InputError, match=message):
        call()


def test_several_frames_are_several_files():
    answers = frame_of(ANSWERS)
    assert bbn_sr.fit([answers[:1], answers[1:]]).questions == bbn_sr.fit(answers).questions


@pytest.mark.slow
def test_pandas_is_not_imported_without_a_frame():
    code = (
        "import sys, bbn_sr; r = bbn_sr.growth('park-2013'); repr(r); r._repr_html_(); print('pandas' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout == "False\n"


def test_a_result_shows_its_conclusion_its_warnings_and_its_table_with_users_text_as_text():
    evidence = {"project": "<b>Pump</b>\x1b[2J", "notice": "<i>Invented</i>", "observations": {"function_points": 56}}
    result = bbn_sr.assess(evidence)
    page = result._repr_html_()
    assert all(text in page for text in ("&lt;b&gt;Pump", "&lt;i&gt;Invented", "The mean probability", "<table>"))
    assert not any(text in page for text in ("<b>", "<i>", "\x1b"))
    assert all(text in repr(result) for text in ("The mean probability", "<i>Invented</i>", "\\x1b"))
    assert repr(pickle.loads(pickle.dumps(result))) == repr(result)
