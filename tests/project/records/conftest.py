"""A small invented project that has every kind of record."""

import pytest

from tests.project.records.example import LOG


@pytest.fixture
def log(write):
    return write("tracker.csv", LOG)
