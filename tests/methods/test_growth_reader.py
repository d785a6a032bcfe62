import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bbn_sr import InputError
from bbn_sr.files.reading.files import InputFile
from bbn_sr.files.writing.spreadsheets import workbook_bytes
from bbn_sr.methods.growth.data import FailureCounts, FailureTimes
from bbn_sr.methods.growth.reader import read_failure_data


def read(text, **options):
    return read_failure_data(InputFile("data.csv", text.encode()), **options)


@pytest.mark.parametrize(
    "text",
    [
        "time,failures\n1,4\n2.5,0\n3,1",
        "Time;Failures\n0;0\n1;4\n2,5;0\n3;1",
        "FC,CFC,T,IT\n4,4,1,1\n0,4,2.5,1.5\n1,5,3,0.5",
        "CFC,T\n4,1\n4,2.5\n5,3",
        "T,FC,E,F,C\n1,4,0.1,,x\n2.5,0,0.2,3,1\n3,1,0.1,2,1",
        "interval_length,cumulative_failures\n1,4\n1.5,4\n0.5,5",
    ],
)
def test_every_layout_of_counts_reads_the_same(text):
    assert read(text).data == FailureCounts((1, 2.5, 3), (4, 0, 1))


@pytest.mark.parametrize(
    "text",
    ["failure_time\n3\n3\n10", "FN,IF,FT\n1,3,3\n2,0,3\n3,7,10", "IF\n3\n0\n7", "IF,FT\n3000,3\n0,3\n7000,10"],
)
def test_every_layout_of_failure_times_reads_the_same(text):
    assert read(text).data == FailureTimes((3, 3, 10), 10)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time,failures\n7,4\n7,2\n7,1", "row 3: time stays at 7.*name the column interval_length"),
        ("failure_time\n30\n4\n50\n2", "row 3: failure_time falls from 30 to 4.*time_between_failures"),
        ("time,failures\n1,4\n2,-2", "row 3: failures is -2, but cannot be negative"),
        ("T,CFC\n1,4\n2,2", "row 3: CFC falls from 4 to 2.*name the column failures"),
        ("T,FC,CFC\n1,4,4\n2,2,7", "row 3: FC is 2, but CFC goes from 4 to 7"),
        ("IF,FT\n3,3\n20,40\n5,45", "row 3: IF is 20, but FT goes from 3 to 40"),
        ("time,failures\n1,4\n2,", "row 3: failures has no value"),
        ("time,failures\n1,1.5", "row 2.*not a count"),
        ("time,failures\n0,4\n1,2", "row 2: This interval has no length"),
        ("IF\n3\n-20", "--end-time"),
        ("failure_time,time,failures\n1,1,2", "Keep one kind"),
        ("time,failures\n", "no rows"),
        ("week,bugs\n1,2", "needs the columns time and failures"),
    ],
)
def test_an_error_names_the_row_and_the_likely_cause(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_all_errors_come_together():
    with pytest.raises(InputError) as caught:
        read("time,failures,test_cases\n2,x,1\n1,-1,1\n3,1,", with_effort=True)
    assert len(caught.value.problems) == 4


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("time,failures\n1,2\n2,5\n3,9\n4,9\n5,10", "running totals"),
        ("time,failures\n2001,5\n2002,3\n2003,1", "years or dates"),
        ("FC\n5\n3", "no time column"),
    ],
)
def test_likely_slips_are_warned_of(text, doubt):
    assert doubt in " ".join(read(text).warnings)


def test_an_end_time_adds_a_stretch_without_failures():
    assert read("failure_time\n3\n9", end_time=20).data.end == 20
    assert read("time,failures\n1,4\n2,1", end_time=5).data == FailureCounts((1, 2, 5), (4, 1, 0))
    with pytest.raises(InputError, match="before the last time"):
        read("failure_time\n3\n9", end_time=8)


def test_a_workbook_with_several_data_sheets_asks_for_one():
    book = openpyxl.Workbook()
    for name, time in (("First", 3), ("Second", 8)):
        sheet = book.create_sheet(name)
        sheet.append(["FT"])
        sheet.append([time])
    file = InputFile("data.xlsx", workbook_bytes(book))
    assert read_failure_data(file, sheet="second").data.times == (8,)
    with pytest.raises(InputError, match="--sheet: First or Second"):
        read_failure_data(file)


@given(
    st.sampled_from(["time,failures,test_cases", "T,FC,CFC", "IF,FT,FN", "CFC,IT,x", "failure_time,,"]),
    st.lists(
        st.tuples(*[st.sampled_from(["0", "1", "2", "7", "-1", "1e300", "1e-300", "0.5", "", "x"])] * 3), max_size=4
    ),
)
def test_any_table_gives_valid_data_or_an_input_error(header, rows):
    try:
        data = read("\n".join([header, *map(",".join, rows)]), with_effort=True).data
    except InputError:
        return
    assert data.end > 0
    assert list(data.times) == sorted(data.times)
    assert min(getattr(data, "counts", [0])) >= 0
