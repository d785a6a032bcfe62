"""Dates, other programs' layouts, and rows that are not one failure each."""

from datetime import date, datetime

import openpyxl
import pytest

from bbn_sr import InputError, check, growth
from bbn_sr.files.reading.files import InputFile
from bbn_sr.files.writing.spreadsheets import workbook_bytes
from bbn_sr.methods.growth.data import FailureCounts, FailureTimes
from bbn_sr.methods.growth.reader import read_failure_data


def file_of(text):
    return InputFile("data.csv", text.encode())


def read(text, **options):
    return read_failure_data(file_of(text), **options).data


def tracker(*cells):
    return "Key,Created,Time\n" + "".join(f'K-{number},"{cell}",x\n' for number, cell in enumerate(cells))


@pytest.mark.parametrize(
    "cells",
    [
        ("2026-03-14 18:00", "2026-03-03T06:00:00", "2026-04-01 00:00:00.000"),
        ("14/Mar/26 06:00 PM", "03/Mar/26 6:00 AM", "01/Apr/26 12:00 AM"),
        ("14/03/2026 18:00", "03/03/2026 06:00", "01/04/2026"),
        ("3/14/26 6:00 pm", "3/3/26 6:00 am", "4/1/26 0:00"),
        ("14.03.26 18:00", "03.03.26 06:00", "01.04.26 00:00"),
        ("Sat, 14 Mar 2026 18:00:00", "March 3rd, 2026 at 6:00", "1 April 2026"),
        ("2026-03-14T18:00+09:00", "2026-03-02T21:00:00Z", "2026-04-01T00:00:00.000+0900"),
        ("2026. 3. 14. 오후 6:00", "2026년 3월 3일 오전 6:00", "2026/04/01"),
        (46095.75, 46084.25, 46113),
        (1773511200, 1772517600, 1775001600),
    ],
    ids=lambda cells: ascii(cells[0]),
)
def test_dates_in_any_order_become_days_from_the_start(cells):
    data = read(tracker(*cells), dates="created", start="2026-03-02")
    assert (*data.times, data.end) == pytest.approx((1.25, 12.75, 30, 30))


def test_a_workbooks_date_cells_are_dates_with_or_without_the_option():
    book = openpyxl.Workbook()
    for cell in ("failure_time", datetime(2026, 3, 14, 18), date(2026, 3, 3)):
        book.active.append([cell])
    file = InputFile("data.xlsx", workbook_bytes(book))
    assert read_failure_data(file, dates="failure_time", start=date(2026, 3, 2)).data.times == (1, 12.75)
    assert read_failure_data(file).data.times == (11.75,)
    assert "days from 2026-03-03" in " ".join(check(file).warnings)


def test_a_failure_on_the_first_day_counts():
    assert read(tracker("2026-03-02", "2026-03-05"), dates="Created", start="2026-03-02").times == (0.5, 3.5)


@pytest.mark.parametrize(
    ("cells", "start", "message"),
    [
        (("03/04/2026", "05/04/2026"), None, "may be 2026-03-04 or 2026-04-03"),
        (("13/04/2026", "04/14/2026"), None, "different orders"),
        (("2026-04-13", "2026-04-14"), "01/04/2026", "may be 2026-01-04 or 2026-04-01"),
        (("2026-04-13", "2026-02-30"), None, "row 3.*is not a date"),
        (("2026-04-13", ""), None, "row 3.*has no date"),
        (("2026-04-13", "7"), None, "row 3.*is not a date"),
        (("2026-04-13", "2026-01-05"), "2026-03-02", "row 3.*before the start"),
        (("2026-04-13",), "spring", "is not a date"),
    ],
)
def test_a_date_that_could_be_misread_is_refused(cells, start, message):
    with pytest.raises(InputError, match=message):
        read(tracker(*cells), dates="Created", start=start)


def test_dates_beside_counts_end_their_intervals():
    monthly = "time,failures\n2023-01-28,21\n2023-02-28,19\n2023-03-28,11"
    assert read(monthly) == FailureCounts((31, 62, 90), (21, 19, 11))
    assert read(monthly, start="2023-01-01").times == (27, 58, 86)
    months = read("Month,FC\n2023-02,4\n2023-01,9", dates="month", start="2023-01-01")
    assert months == FailureCounts((31, 59), (9, 4))


@pytest.mark.parametrize("command", [growth, check, lambda file: growth(file, bayes=True)])
@pytest.mark.parametrize(("origin", "kind"), [(45_000, "spreadsheet"), (1_770_000_000, "Unix"), (20260300, "hyphens")])
@pytest.mark.parametrize(("header", "rest"), [("failure_time", ""), ("time,failures", ",3")])
def test_dates_as_plain_numbers_do_not_pass_for_times(command, origin, kind, header, rest):
    with pytest.raises(InputError, match=f"{kind}.*--start"):
        command(file_of(header + "".join(f"\n{origin + step}{rest}" for step in (1, 2, 5, 11))))


def test_a_start_says_where_a_clock_stood():
    text = "failure_time\n45001\n45002\n45011"
    assert read(text, start="45000").times == read(text, start="2023-03-15").times == (1, 2, 11)
    assert read(text, start=0).times == (45001, 45002, 45011)


@pytest.mark.parametrize(
    "text",
    ["failure_time\n0\n2\n7", "IF\n0\n2\n5", "FT\n0\n0\n2\n7", "failure_time\n2026-03-02\n2026-03-04\n2026-03-09"],
)
def test_a_failure_at_time_0_is_the_start_of_observation(text):
    assert read(text) == FailureTimes((2, 7), 7)
    for result in (check(file_of(text)), growth(file_of(text), bayes=True)):
        assert "start of observation" in " ".join(result.warnings)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("failure_time,count\n1,15\n2,9\n3,5\n4,2\n5,1", FailureCounts((1, 2, 3, 4, 5), (15, 9, 5, 2, 1))),
        ("failure_time,count\n1,2\n2,1\n9,1", FailureTimes((1, 1, 2, 9), 9)),
        ("failure_time\n1\n3\n7\n12\n23", FailureTimes((1, 3, 7, 12, 23), 23)),
        ("IF\n45000\n1\n2\n4", FailureTimes((45000, 45001, 45003, 45007), 45007)),
        ("time_between_failures,indicator\n1,1\n2,1\n60,0", FailureTimes((1, 3), 63)),
        ("failure_time,indicator\n1,1\n2,0\n3,1\n63,0", FailureTimes((1, 3), 63)),
        ("time,fault\n2,5\n2,3\n1,0", FailureCounts((2, 4, 5), (5, 3, 0))),
        ("time,fault,indicator\n2,5,0\n2,3,0\n1,0,0", FailureCounts((2, 4, 5), (5, 3, 0))),
        ("time,fault,indicator\n3,0,1\n0,0,1\n4,0,1\n9,0,0", FailureTimes((3, 3, 7), 16)),
        ("time,fault,type\n3,2,1\n0,0,1\n4,1,0", FailureCounts((3, 7), (4, 1))),
        ("T,FC,FN,IF\n3,1,1,3\n3,1,2,0\n10,1,3,7", FailureTimes((3, 3, 10), 10)),
        ("T,FC,FN,IF\n3,4,4,3\n5,0,4,2\n10,1,5,5", FailureCounts((3, 5, 10), (4, 0, 1))),
        ("T,FC,FN,IF\n5,2,1,1\n10,1,2,2\n,,3,4", FailureTimes((1, 3, 7), 10)),
        ("T,FC,FN,IF\n5,2,1,1\n10,1,2,2\n15,0,3,4", FailureTimes((1, 3, 7), 15)),
    ],
)
def test_each_layout_gives_its_own_failures(text, expected):
    assert read(text) == expected
    assert check(file_of(text)).kind == "failure data"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("T,FC,FN,IF\n3,2,1,3\n10,1,2,7", "disagree"),
        ("T,FC,FN,IF\n5,1,1,1\n10,2,2,2\n,,3,4", "disagree"),
        ("IF,indicator\n1,1\n2,3", "row 3: indicator is 3"),
        ("time,fault\n1,9\n2,7\n3,4\n4,4\n5,2\n6,1", "rename fault to failures"),
        ("week,FC\n1,5\n2,3\n3,2\n4,2\n5,1\n6,0\n7,1\n8,0\n합계,14", "row 10.*total"),
        ("week,FC\nSumme,11\n1,5\n2,3\n3,2\n4,1", "row 2.*total"),
        ("T,FC,,\n1,5,1.3,0.5\n2,3,2.5,1", "Give each column a name"),
    ],
)
@pytest.mark.parametrize("command", [growth, check])
def test_a_layout_that_would_be_miscounted_is_refused(command, text, message):
    with pytest.raises(InputError, match=message):
        command(file_of(text))


def test_a_tracker_may_repeat_the_columns_that_are_not_read():
    text = "Key,Labels,Labels,Created\nK-1,a,b,2026-03-04\nK-2,a,,2026-03-09"
    assert read(text, dates="Created", start="2026-03-02").times == (2, 7)
