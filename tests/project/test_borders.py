"""A size near a border of complexity."""

import pytest

from bbn_sr import advise, assess


def borders(size, command=assess):
    result = command({"observations": {"function_points": size}}, engine="numpy")
    return [warning for warning in result.warnings if "near the border" in warning]


@pytest.mark.parametrize(
    ("size", "other_side"),
    [
        (99, "from Low to Medium. At 100, just across it, the result is 13.8 residual"),
        (75, "from Low to Medium. At 100, just across it, the result is 13.8 residual"),
        (100, "from Medium to Low. At 99, just across it, the result is 8.64 residual"),
        (1000, "from Medium to High. At 1,001, just across it"),
    ],
)
def test_within_a_quarter_of_a_border_the_other_side_is_given(size, other_side):
    (warning,) = borders(size)
    assert other_side in warning


@pytest.mark.parametrize("size", [74, 126, {"uniform": {"low": 90, "high": 110}}])
def test_elsewhere_and_for_a_range_nothing_is_said(size):
    assert borders(size) == []


def test_advice_names_the_border_too():
    assert borders(99, advise) == borders(99)


def test_the_size_counts_after_its_factor():
    def doubled(evidence, **options):
        return assess(evidence, assume="size_factor=2", **options)

    assert borders(99, doubled) == []
    assert "At 100, just across it, the result is 13.8 residual" in borders(45, doubled)[0]
