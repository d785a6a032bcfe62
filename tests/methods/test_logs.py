"""A tracker's export as it is: its dates, and the rows that are to be left out."""

from datetime import date, datetime

import numpy as np
import pandas as pd
import pytest

from bbn_sr import InputError, growth, orcas, write_report
from bbn_sr.files.reading.dates import readings, settle
from tests.files.tables import as_csv, as_workbook
from tests.support import FAULTS

DAYS = [2, 3, 4, 6, 8, 11, 15, 22, 30]
LOG = [
    ["Key", "Created", "class", "Resolution"],
    *([f"T-{day}", f"2026-03-{day:02} 10:00", "checking", "Fixed"] for day in DAYS),
    ["T-40", "2026-04-20 10:00", "timing", "Duplicate"],
    ["T-41", "2026-04-25 10:00", "timing", "rejected "],
]
DATED = {"dates": "Created", "start": "2026-03-01", "end_time": 60}
FILTERS = [["Resolution=Duplicate", "resolution = Rejected"], {"Resolution": ["duplicate", "Rejected"]}]


def test_dates_in_other_zones_and_languages_are_read():
    result = growth(FAULTS / "tracker-zones.csv", dates="Created", start="2026-03-03")
    # Days from midnight in PDT. 14:00 at GMT+9 is 22:00 of the day before there.
    expected = [(9 + 1 / 6) / 24, 22 / 24, 3 + 11.5 / 24, 6 + (14 + 7 / 60) / 24, 10 + (16 + 1 / 3) / 24]
    assert result.data_used.times == pytest.approx(expected)
    assert any("taken to be in PDT" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("2026-03-04 14:00 KST", "2026-03-04T05:00Z"),
        ("2026-07-04 14:00:00 CEST", "2026-07-04T12:00Z"),
        ("2026-03-04 14:00 UTC-3:30", "2026-03-04T17:30Z"),
        ("2026-03-04 14:00:00 +0900", "2026-03-04T05:00Z"),
        ("04/10월/26 2:00 오후", "2026-10-04T14:00"),
        ("26년 3월 4일", "2026-03-04"),
        ("2026年3月4日 午後 2:00", "2026-03-04T14:00"),
        ("4. März 2026", "2026-03-04"),
        ("04/Dez/26", "2026-12-04"),
        ("04/févr./26 09:00", "2026-02-04T09:00"),
        ("4 de agosto de 2026", "2026-08-04"),
    ],
)
def test_a_date_has_one_meaning(text, meant):
    assert settle([readings(text)], [text]) == [datetime.fromisoformat(meant)]


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["04/jui/26", "05/jui/26"], "not a date"),
        (["2026-03-04 14:00 CST", "2026-03-05 14:00 KST"], "several time zones"),
        (["03/04/2026 10:00 PDT", "05/04/2026 10:00 PDT"], "order of day and month"),
    ],
)
def test_nothing_in_a_date_is_guessed(cells, message):
    with pytest.raises(InputError, match=message):
        growth(as_csv([["created"], *([cell] for cell in cells)]), dates="created")


@pytest.mark.parametrize(
    "start", [np.datetime64("2026-03-01"), np.datetime64("2026-03-01T00:00", "ns"), pd.Timestamp("2026-03-01")]
)
@pytest.mark.parametrize("end", ["2026-04-30", date(2026, 4, 30), np.datetime64("2026-04-30"), 20260430])
def test_the_start_and_the_end_may_be_dates_of_any_type(start, end):
    data = growth(as_csv(LOG[:3]), dates="Created", start=start, end_time=end).data_used
    assert (data.times[0], data.end) == pytest.approx((1 + 10 / 24, 60))


def test_an_end_by_date_is_checked(cli, write):
    path = write("log.csv", as_csv(LOG).data)
    options = ["growth", path, "--dates", "Created", "--start", "2026-03-01", "--json", "--end-time"]
    assert cli(*options, "2026-04-25").json["end_time"] == pytest.approx(55 + 10 / 24)
    assert "before the last date" in cli(*options, "2026-04-24").err
    assert "the data have none" in cli("growth", "park-2013", "--end-time", "2026-04-24").err


def test_firsts_of_the_month_are_named_with_how_to_say_which_is_meant():
    path = FAULTS / "growth-month-starts.csv"
    result = growth(path, start="2026-02-16")
    assert any("first of a month" in text and "like 2026-03." in text for text in result.warnings)
    months = growth(as_csv(path.read_text().replace("-01,", ",")), start="2026-02-16")
    assert months.models["goel_okumoto"].remaining == pytest.approx(2.90, abs=0.005)
    assert not any("first of a month" in text for text in months.warnings)
    weeks = as_csv("time,failures\n2026-03-02,9\n2026-03-09,5\n2026-03-16,2")
    assert any("is a Monday" in text for text in growth(weeks, start="2026-02-27").warnings)


def test_marked_rows_are_named_by_both_commands():
    for result in (growth(as_csv(LOG), **DATED), orcas(as_csv(LOG), effort=1000)):
        (warning,) = (text for text in result.warnings if "rows marked" in text)
        assert '"Duplicate" or "rejected": 2' in warning
        assert "--leave-out resolution=Duplicate" in warning


@pytest.mark.parametrize("bayes", [False, True])
@pytest.mark.parametrize(("leave_out", "as_file"), list(zip(FILTERS, (as_csv, as_workbook), strict=True)))
def test_growth_with_a_filter_is_that_of_the_edited_log_with_the_whole_beside_it(leave_out, as_file, bayes, tmp_path):
    result = growth(as_file(LOG), leave_out=leave_out, bayes=bayes, **DATED)
    edited, whole = (growth(as_csv(rows), bayes=bayes, **DATED) for rows in (LOG[:-2], LOG))
    assert result.to_dict()["models"] == edited.to_dict()["models"]
    assert (result.log.left_out, result.log.rows) == (2, 11)
    assert (result.log.with_all_rows["failures"], result.log.with_all_rows["best"]) == (11, whole.best)
    assert not any("rows marked" in text for text in result.warnings)
    assert any("row 11 is left out" in text for text in result.warnings)
    assert "--leave-out" in result.provenance.command
    assert "With all the rows" in " ".join(repr(result).split())
    write_report(result, tmp_path / "r.html")
    assert "With all the rows" in (tmp_path / "r.html").read_text("utf-8")


def test_orcas_with_a_filter_has_the_whole_beside_it(cli, write):
    path = write("log.csv", as_csv(LOG).data)
    flags = ["--effort", 1000, "--leave-out", "Resolution=Duplicate", "--leave-out", "Resolution=Rejected"]
    result = cli("orcas", path, *flags, "--json").json
    assert result["all_modes"] == pytest.approx(9 / 1000)
    assert result["log"]["with_all_rows"]["all_modes"] == pytest.approx(11 / 1000)
    assert "With all the rows" in " ".join(cli("orcas", path, *flags).out.split())
    case = write("case.yaml", "effort: 1000\ndefects: log.csv")
    assert orcas(case, leave_out=FILTERS[0]).log.to_dict()["with_all_rows"] == result["log"]["with_all_rows"]
    listed = write("list.yaml", "effort: 1000\ndefects:\n- {class: timing, note: Duplicate}\n- {class: timing}")
    assert orcas(listed, leave_out="note=Duplicate").all_modes == pytest.approx(1 / 1000)


def test_rows_that_are_left_out_need_no_class_and_no_date():
    rows = [*LOG[:-2], ["T-40", "", "", "Duplicate"]]
    log = orcas(as_csv(rows), effort=1000, leave_out="Resolution=Duplicate").log
    assert log.with_all_rows["all_modes"] == pytest.approx(10 / 1000)
    log = growth(as_csv(rows), leave_out="Resolution=Duplicate", **DATED).log
    assert log.with_all_rows is None
    assert "row 11: created has no date" in log.note


def test_a_filter_that_matches_nothing_is_named():
    result = orcas(as_csv(LOG), effort=1000, leave_out="Resolution=Duplicat")
    assert any('no row has "Duplicat"' in text and 'mean "Duplicate"' in text for text in result.warnings)
    for given, message in (
        ("Resolutio=Duplicate", 'Did you mean "resolution"'),
        ("Duplicate", "COLUMN=VALUE"),
        (3, "COLUMN"),
    ):
        with pytest.raises(InputError, match=message):
            growth(as_csv(LOG), leave_out=given, **DATED)


def test_with_all_rows_the_headlines_own_model_is_given_though_another_fits_best():
    days = [1, 2, 3, 5, 7, 10, 14, 19, 27, 38]
    rows = [["failure_time", "Resolution"], *([day, "Fixed"] for day in days)]
    rows += [[day, "Duplicate"] for day in (40, 55, 70, 85)]
    result = growth(as_csv(rows), end_time=90, leave_out="Resolution=Duplicate")
    whole, beside = growth(as_csv(rows), end_time=90), result.log.with_all_rows
    assert beside["same_model"] == result.best != whole.best == beside["best"]
    assert beside["same_model_remaining"] == whole.models[result.best].remaining
    assert f"and {result.best} gives" in result.log.note and whole.best in result.log.note
