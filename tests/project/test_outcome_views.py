import pytest

from bbn_sr.project.outcome import Estimate
from bbn_sr.project.views.outcomes import amount, change_cell


def test_a_change_is_a_number_unless_it_is_noise():
    assert change_cell(Estimate(mean=7.5, mc_error=0, change=-2.5, change_mc_error=0.1)) == pytest.approx(-0.25)
    assert change_cell(Estimate(mean=7.5, mc_error=0, change=-2.5, change_mc_error=2)) == "within error"


def test_a_failure_rate_is_given_with_its_unit():
    assert (amount("failure_rate", 1.6e-7), amount("pfd", 1.6e-7)) == ("1.60e-7 per hour", "1.60e-7")
