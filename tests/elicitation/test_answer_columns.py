"""Answers as panels give them: any percentiles, the wide layout, and round numbers that look like totals."""

from itertools import product

import pytest
from scipy import stats

from bbn_sr import InputError, check, fit, score
from bbn_sr.files.reading.files import InputFile

DENSITY, DETECTION = "design.defect_density/High", "design.detection_current/Medium/Low"
SETS = [(5, 50, 95), (10, 50, 90), (25, 50, 75), (5, 25, 50, 75, 95), (2.5, 50, 97.5), (1, 50, 80), (50, 75, 95)]


def csv(*rows, name="answers.csv"):
    return InputFile(
        name, "\n".join(",".join(map(str, row)) if isinstance(row, list) else row for row in rows).encode()
    )


@pytest.mark.parametrize("family", ["best", "conjugate"])
@pytest.mark.parametrize("levels", SETS)
def test_exact_percentiles_give_back_their_gamma_or_beta(levels, family):
    known = [("positive", stats.gamma(shape, scale=3)) for shape in (0.3, 0.5, 1, 2.6, 30, 900)]
    known += [("probability", stats.beta(a, b)) for a, b in product((0.4, 1, 2.4, 8, 200), repeat=2)]
    rows = [["A", f"q{i}", support, *d.ppf([x / 100 for x in levels])] for i, (support, d) in enumerate(known)]
    header = ["expert", "question", "support", *(f"p{level:02g}" for level in levels)]
    fits = fit(csv(header, *rows), expert_shape="conjugate", family=family).questions.values()
    assert [item.mean for item in fits] == pytest.approx([d.mean() for _, d in known], rel=0.01)
    assert [item.sd for item in fits] == pytest.approx([d.std() for _, d in known], rel=0.02)


def test_mixed_levels_are_each_read_as_what_they_are():
    low, high = stats.norm.ppf([0.25, 0.9])
    rows = [
        ["A", "x", "real", "", 7 + 2 * low, 7, 7 - 2 * low, ""],
        ["B", "x", "real", 7 - 2 * high, "", 7, "", 7 + 2 * high],
    ]
    pooled = fit(csv("expert,question,support,p10,p25,p50,p75,p90", *rows)).questions["x"]
    assert (pooled.pool_mean, pooled.pool_sd) == pytest.approx((7, 2))
    with pytest.raises(InputError, match=r"row 2.*25%, 50% and 75%, against 10%, 50% and 90%"):
        score(csv("expert,question,true_value,p10,p25,p50,p75,p90", "A,x,2,,1,2,3,", "B,x,2,0,,2,,5", "C,x,2,1,,3,,4"))


def test_quartiles_are_scored_against_bins_of_a_quarter_each():
    rows = [f"A,q{truth},1,2,3,{truth}" for truth in (0.5, 1.5, 2.5, 3.5)]
    result = score(csv("expert,question,p25,p50,p75,true_value", *rows))
    assert result.levels == (0.25, 0.5, 0.75) and result.experts["A"].calibration == pytest.approx(1)


@pytest.mark.parametrize(
    ("row", "words"), [("1,,3,4", "p50 among them"), ("1,2,,", "p50 among"), ("1,2,5,4", "p75 = 5")]
)
def test_percentiles_that_make_no_curve_are_refused_with_their_row(row, words):
    with pytest.raises(InputError, match=f"row 2.*{words}"):
        fit(csv("expert,question,p10,p50,p75,p90", f"A,{DENSITY},{row}"))


@pytest.mark.parametrize("style", ["{} {}", "{}_{}", "{} [{}]", "{} - {}"])
def test_a_wide_table_gives_what_the_long_one_does(style):
    names = [style.format(q, p) for q in (DENSITY, DETECTION) for p in ("p10", "P50", "p90")]
    wide = csv(
        ["Timestamp", "Expert", *names, "complexity/Low", style.format("complexity/High", "estimate")],
        "noon,01,0.3,0.6,1,47%,68%,89%,0.5,0.1",
        "noon,1,0.5,0.8,1.2,,,,0.4,",
    )
    long = csv(
        "expert,question,p10,p50,p90,estimate",
        *(f"01,{DENSITY},0.3,0.6,1", f"01,{DETECTION},0.47,0.68,0.89", f"1,{DENSITY},0.5,0.8,1.2"),
        *("01,complexity/Low,,,,0.5", "1,complexity/Low,,,,0.4", "01,complexity/High,,,,0.1"),
    )
    result = fit(wide)
    assert result.questions == fit(long).questions and '"timestamp" is not read' in result.warnings[0]
    assert check(wide).kind == "answers"


def test_a_wide_tables_faults_name_the_row_and_the_question():
    header = ["expert", *(f"design.defect_density/Hihg {p}" for p in ("p05", "p50", "p95"))]
    with pytest.raises(InputError, match=f"row 2, design.defect_density/hihg.*{DENSITY}"):
        fit(csv(header, "A,1,2,3"))


def test_an_answer_that_is_the_sum_of_its_neighbours_is_an_answer():
    numbers = ["0.113,0.257,0.419", "0.231,0.372,0.557", "0.344,0.629,0.976"]
    rows = [f"{expert},{DENSITY},{own}" for expert, own in zip("ABC", numbers, strict=True)]
    header = "expert,question,p05,p50,p95"
    assert not [w for w in fit(csv(header, *rows, f"C,{DETECTION},0.5,0.6,0.7")).warnings if "total" in w]
    header = ["expert", *(f"{DENSITY} {p}" for p in ("p05", "p50", "p95"))]
    rows = [row.replace(f",{DENSITY}", "") for row in rows]
    assert "row 4: This may be a total" in fit(csv(header, *rows)).warnings[0]
    with pytest.raises(InputError, match="row 4: This looks like a total"):
        fit(csv(header, *rows[:2], f"Total,{numbers[2]}"))
