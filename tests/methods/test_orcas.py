import math
import re
from contextlib import suppress

import numpy as np
import openpyxl
import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

from bbn_sr import InputError, figures, orcas
from bbn_sr.files.reading.files import InputFile
from bbn_sr.methods.demands.testing import WHICH_TESTS_COUNT
from bbn_sr.methods.orcas.failure_modes import PAPER_COUNTS
from bbn_sr.methods.orcas.reader import OrcasSchema
from bbn_sr.tools.verify.papers.orcas import checks

FIGURE_3 = {
    "algorithm": (0.320, 0.140, 0.350, 0.190),
    "assignment": (0.288, 0.667, 0.045, 0.000),
    "checking": (0.360, 0.244, 0.256, 0.140),
    "function": (0.389, 0.222, 0.241, 0.148),
    "interface": (0.347, 0.533, 0.080, 0.040),
    "timing": (0.190, 0.048, 0.524, 0.238),
}


@pytest.fixture(scope="module")
def study():
    return orcas("orcas-case-study")


def case(text, name="case.yaml", **options):
    return orcas(InputFile(name, text.encode()), **{"draws": 100} | options)


def timed(times):
    return "class,time\n" + "".join(f"checking,{time:.6f}\n" for time in times)


def test_the_case_study_gives_the_papers_point_estimates(study):
    assert study.modes == pytest.approx({"A": 2.62001e-4, "C": 2.09226e-4, "D": 1.14157e-4}, abs=5e-10)
    assert study.total == pytest.approx(5.85384e-4, abs=5e-10)
    assert all(check.passed for check in checks())


def test_the_papers_total_is_no_maximum(study):
    assert study.all_modes == pytest.approx(7.486e-4, abs=5e-8)
    assert study.upper_bound == pytest.approx(1.351e-3, abs=5e-7)
    assert orcas("orcas-case-study", modes="a b c d", draws=1).total == pytest.approx(8 / 10_687)


def test_the_case_study_has_the_papers_coverage(study):
    coverage = study.coverage
    assert [coverage.requirements, coverage.triggers] == pytest.approx([7 / 10, 12.5 / 15])
    assert coverage.mean == pytest.approx(0.767, abs=5e-4)
    assert [len(gaps) for gaps in coverage.gaps.values()] == [5, 3]


@pytest.mark.parametrize("kind", FIGURE_3)
def test_the_counts_give_figure_3(kind):
    assert sum(map(sum, PAPER_COUNTS.values())) == 402
    assert list(case(f"effort: 1000\ndefects: {{{kind}: 1}}").modes.values()) == pytest.approx(
        np.divide(FIGURE_3[kind], 1000)
    )


def test_over_all_modes_the_total_has_the_jeffreys_posterior_of_a_poisson_rate():
    total, expected = (
        orcas("orcas-case-study", modes="A,B,C,D").uncertainty["total"],
        stats.gamma(8.5, scale=1 / 10_687),
    )
    assert abs(total.mean - expected.mean()) < 4 * total.mc_error
    assert [total.p05, total.p50, total.p95] == pytest.approx(expected.ppf([0.05, 0.5, 0.95]), rel=0.015)


def test_with_countless_defects_the_dirichlet_is_all_the_uncertainty():
    mode, share = case("effort: 1e10\ndefects: {timing: 1e7}", draws=None).uncertainty["C"], stats.beta(11.5, 11.5)
    assert [mode.sd, mode.p05, mode.p95] == pytest.approx(
        1e-3 * np.array([share.std(), *share.ppf([0.05, 0.95])]), rel=0.01
    )


def test_finding_no_defect_gives_a_bound_and_a_warning():
    result = case("effort: 1000\ndefects: []")
    assert (result.total, result.upper_bound) == (0, pytest.approx(-math.log(0.05) / 1000))
    assert "does not show that there is none" in result.warnings[0]
    assert figures(result)["modes"].axes


def test_tables_give_the_same_as_yaml(study, write, tmp_path):
    options = {"effort": "10687", "unit": "Hours", "modes": ["UIF-A", "c", "D"], "draws": 1}
    listed = write("defects.csv", "ID;Class\n" + "1;Algorithm defect\n" * 2 + "2; CHECKING\n" * 6)
    assert orcas(listed, **options).modes == study.modes
    named = orcas(write("case.yaml", "defects: defects.csv"), **options)
    assert named.modes == study.modes
    assert len(named.provenance.inputs) == 2
    book = openpyxl.Workbook()
    sheets = {
        "Requirements": [["Requirement", "Score"], ["R1", "Indirect"], ["R2", 1], ["R3", None]],
        "Defects": [["Class", "Count"], ["algorithm/method", 2], ["checking", 6], ["relationship", 0]],
    }
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "case.xlsx")
    result = orcas(tmp_path / "case.xlsx", **options)
    assert (result.modes, result.coverage.requirements) == (study.modes, 0.5)
    assert any("R3 counted as not tested" in warning for warning in result.warnings)


def test_a_relationship_defect_needs_counts_of_the_users_own():
    text = "effort: 100\ndefects: {relationship: 2}\n"
    with pytest.raises(InputError, match="no failure modes for relationship"):
        case(text)
    result = case(text + "mode_counts: {relationship: {A: 2, B: 0, C: 1, D: 0}}")
    assert result.modes == pytest.approx({"A": 0.04 / 3, "B": 0, "C": 0.02 / 3, "D": 0})


def test_a_stable_growth_model_gives_the_rate_at_the_end_of_testing():
    times = stats.truncexpon.ppf((np.arange(60) + 0.5) / 60, 4, scale=2_500)
    b = optimize.brentq(lambda b: 1 / b - 10_000 / math.expm1(10_000 * b) - times.mean(), 1e-5, 1e-2)
    rate = 60 * b / math.expm1(10_000 * b)
    result = case(timed(times), "d.csv", effort=10_000, growth="goel_okumoto", draws=None)
    growth, total = result.classes["checking"].growth, result.uncertainty["total"]
    assert growth.used
    assert result.total == pytest.approx(rate, rel=1e-4)
    assert [total.p05, total.p95] == pytest.approx(growth.interval, rel=0.25)  # the unseen classes add a little
    assert result.upper_bound > 60 / 10_000


def test_counts_at_times_are_fitted_as_grouped_data():
    rows = "".join(f"timing,{2 ** (8 - week)},{1000 * week}\n" for week in range(1, 9))
    item = case("class,count,time\n" + rows, "d.csv", effort=8_000, growth="goel_okumoto").classes["timing"]
    assert (item.growth.total, item.rate) == pytest.approx((256, math.log(2) / 1000), rel=1e-4)


@pytest.mark.parametrize(
    ("times", "reason"),
    [
        (np.linspace(200, 10_000, 50), "No finite estimate"),
        ([*np.linspace(10, 2_000, 30), *np.linspace(9_000, 9_900, 8)], "not stable"),
        ([10, 20, 50], "at least 10"),
    ],
)
def test_a_growth_model_that_cannot_be_trusted_gives_way_to_defects_over_effort(times, reason):
    result = case(timed(times), "d.csv", effort=10_000, growth="goel_okumoto")
    assert result.total == pytest.approx(len(times) / 10_000)
    assert reason in result.warnings[0]


def test_every_fault_of_a_file_is_named_at_once():
    lines = [
        "effort: 0",
        "modes: [A, E]",
        "unit: week",
        "defects:",
        "  - {class: chekcing}",
        "  - {class: timing, count: 1.5}",
        "  - {class: timing, cuont: 3}",
        "requirements: {R1: done}",
        "structure: 85",
        "trigers: {}",
    ]
    with pytest.raises(InputError) as caught:
        case("\n".join(lines))
    assert {problem.place for problem in caught.value.problems} == {
        f"case.yaml, line {n}" for n in range(1, 11) if n != 4
    }
    assert all(f'Did you mean "{word}"' in str(caught.value) for word in ("checking", "count", "triggers"))


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("class\nchecking\n", {}, "effort is not given"),
        ("class\n", {"effort": 5}, "No defect is listed"),
        ("class,count\nchecking,9\n", {"effort": 5}, "give no probability"),
        ("class,defects\nchecking,9\n", {"effort": 500}, 'name it "count"'),
        ("class,count\nchecking,\n", {"effort": 500}, "count is blank"),
        ("class\nchecking\n", {"effort": "10.687"}, "ambiguous"),
        ("class\nchecking\n", {"effort": 500, "growth": "weibull"}, "needs each defect's time"),
        ("class,time\nchecking,600\n", {"effort": 500, "growth": "weibull"}, "whole effort"),
        ("class,time\nchecking,6\n", {"effort": 500, "growth": "musa_okumoto"}, "with a total"),
    ],
)
def test_a_table_that_could_be_misread_is_refused(text, options, message):
    with pytest.raises(InputError, match=message):
        case(text, "d.csv", **options)


WORDS = st.sampled_from(
    ["checking", "relationship", "class", "count", "time", "score", "trigger", "A", "1", "1e3", "weibull", ""]
)
VALUES = st.recursive(
    st.none() | WORDS,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(WORDS, inner, max_size=3),
    max_leaves=6,
)


@given(st.dictionaries(st.sampled_from(list(OrcasSchema.model_fields)), VALUES, max_size=3))
def test_any_yaml_gives_a_result_or_an_input_error(changes):
    with suppress(InputError):
        assert case(yaml.safe_dump({"effort": 1000, "defects": {"checking": 2}} | changes), draws=1).total >= 0


def test_the_command_prints_json_and_writes_a_report_and_a_workbook(cli, study, tmp_path):
    data = cli(
        "orcas", "orcas-case-study", "--json", "--report", tmp_path / "r.html", "--xlsx", tmp_path / "r.xlsx"
    ).json
    assert data == study.to_dict()
    assert WHICH_TESTS_COUNT in data["which_tests_count"]
    assert "5.85e-4 per hour" in re.sub("<[^>]*>", "", (tmp_path / "r.html").read_text(encoding="utf-8"))
    cells = [cell for sheet in openpyxl.load_workbook(tmp_path / "r.xlsx") for row in sheet.values for cell in row]
    assert pytest.approx(study.total) in cells
    assert study.to_frame().loc["total", "point"] == study.total
