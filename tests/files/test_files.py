import errno
import io
import os
import zipfile

import pytest

from bbn_sr.core.errors import InputError
from bbn_sr.core.values import parse_count, parse_number
from bbn_sr.files.reading.files import InputFile, read_input, shipped
from bbn_sr.files.reading.tabular import read_table
from bbn_sr.files.writing.output_kinds import NETWORK_MARK
from bbn_sr.files.writing.targets import write_output


@pytest.mark.parametrize(
    ("fault", "raised"), [(OSError(errno.ENOSPC, "No space left on device"), InputError), (KeyboardInterrupt(),) * 2]
)
def test_a_full_disk_or_an_interrupt_leaves_the_old_file_whole(write, monkeypatch, fault, raised):
    def fail(descriptor):
        raise fault

    old, new = (f"{NETWORK_MARK}name: {name}" for name in ("old", "new"))
    path = write("network.yaml", old)
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(raised if isinstance(raised, type) else type(raised)):
        write_output(path, new)
    assert [(item.name, item.read_text()) for item in path.parent.iterdir()] == [("network.yaml", old)]


def test_an_input_is_never_overwritten_under_any_name(write):
    path = write("plant.csv", "old")
    for target in (path.parent / ".." / path.parent.name / path.name, shipped()["typical"]):
        with pytest.raises(InputError, match="never overwritten"):
            write_output(target, "new", [path])
    assert path.read_text() == "old"


def test_a_missing_file_is_not_replaced_by_the_example_of_the_same_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert read_input("typical").name == "evidence/typical.yaml"
    with pytest.raises(InputError, match="There is no file"):
        read_input("typical.yaml")


def test_a_file_over_the_limit_is_refused(write):
    with pytest.raises(InputError, match="limit of 20 MB"):
        read_input(write("big.csv", b" " * 20_000_001))


def test_a_workbook_that_unzips_over_the_limit_is_refused():
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for index in range(21):
            archive.writestr(f"xl/worksheets/sheet{index}.xml", b" " * 10**7)
    with pytest.raises(InputError, match="limit of 200 MB"):
        read_table(InputFile("big.xlsx", stream.getvalue()), ["item"])


@pytest.mark.parametrize(
    ("text", "mark", "value"),
    [
        ("85 %", "unstated", 0.85),
        ("1,5E-4", "unstated", 1.5e-4),
        ("0,125", "doubtful", 0.125),
        ("1.200", "unstated", 1.2),
        ("1.200", "doubtful", None),
        ("1.200", ",", None),
        ("1,200", ",", 1.2),
        ("1,200", ".", 1200),
        ("1,200", "unstated", None),
        ("1.234,5", "unstated", 1234.5),
        ("1\u202f234\u202f567", "unstated", 1234567),
        ("\u22120.5", "unstated", -0.5),
        ("1_000", "unstated", None),
        ("inf", "unstated", None),
    ],
)
def test_a_number_is_read_only_where_it_has_one_meaning(text, mark, value):
    if value is None:
        with pytest.raises(InputError):
            parse_number(text, mark)
    else:
        assert parse_number(text, mark) == value


def test_a_count_takes_commas_between_thousands_unless_commas_may_be_decimal_marks():
    assert [parse_count(text) for text in ("1,200", "10,000", "1,200,000")] == [1200, 10_000, 1_200_000]
    for text, mark in (("10.000", "unstated"), ("10,000", "doubtful")):
        with pytest.raises(InputError, match="Write 10000 or 10"):
            parse_count(text, mark)
