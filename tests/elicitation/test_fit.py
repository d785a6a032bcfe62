import hashlib
import runpy

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from bbn_sr import InputError, assess, figures, fit, write_report
from bbn_sr.elicitation.answers.questions import asked
from bbn_sr.files.reading.files import InputFile, read_input
from bbn_sr.networks.loading import load_model
from bbn_sr.networks.tables_file import read_tables_file
from tests.support import ROOT, sweep

DENSITY, DETECTION = "design.defect_density/High", "requirements.detection_current/Medium/Low"
HEAD = "expert,question,p05,p50,p95,estimate,round,support,true_value\n"
ROWS = [
    f"A,{DETECTION},0.47,0.68,0.89",
    f"B,{DETECTION},0.82,0.87,0.92",
    f"A,{DENSITY},9,10,11",
    f"B,{DENSITY},10,11,12",
    f"C,{DENSITY},29,30,31,,1",
    f"C,{DENSITY},17,18,19,,2",
    *(f"{name},design.vv.quality/{state},,,,0.33" for name in "AB" for state in ("High", "Medium", "Low")),
    "A,Hours,1,2,3,,,positive",
    "B,hours,2,3,4",
    "A,known,1,2,3,,,,2.5",
]
RANKED = """
nodes:
  skill: {title: Skill, states: [High, Medium, Low]}
  care: {title: Care, states: [High, Medium, Low]}
  result: {title: Result, states: [High, Medium, Low], given: [skill, care], ranked: {function: mean}}
"""


@pytest.fixture
def answers(write):
    return write("answers.csv", HEAD + "\n".join(ROWS))


@pytest.fixture(scope="module")
def synthetic(tmp_path_factory):
    path = tmp_path_factory.mktemp("synthetic") / "fitted.yaml"
    return fit("synthetic-round", output=path), path


def test_json_has_the_family_moments_and_ranked_candidates(cli, answers):
    question = cli("fit", answers, "--json").json["questions"][DETECTION]
    assert (question["family"], question["mean"]) == ("beta", approx(8.12377 / (8.12377 + 2.39682), rel=1e-5))
    assert [c["aic"] for c in question["candidates"]] == sorted(c["aic"] for c in question["candidates"])
    assert all(c["bic"] < c["aic"] for c in question["candidates"])


def test_the_tables_hold_the_models_questions_alone_with_their_record(answers, tmp_path):
    result = fit(answers, output=tmp_path / "out.yaml")
    tables = read_tables_file(read_input(tmp_path / "out.yaml"))
    assert set(result.questions) - set(tables.entries) == set(tables.about["other_questions"]) == {"Hours", "known"}
    assert tables.about["inputs"][str(answers)] == hashlib.sha256(answers.read_bytes()).hexdigest()
    assert tables.entries[DETECTION].about["experts"] == ["A", "B"]
    network = load_model("sdlc", tmp_path / "out.yaml").network
    assert network.entries[DENSITY].distribution == result.questions[DENSITY].distribution
    assert network.entries[DENSITY].sources == ()
    assert network.nodes["design.vv.quality"].table == approx([1 / 3] * 3)
    assert result.unanswered == 1290 - 5


def test_fitted_tables_of_format_1_are_still_read():
    entry = load_model("sdlc", ROOT / "tests" / "stored" / "format-1" / "fitted-tables.yaml").network.entries[DETECTION]
    assert (entry.distribution.a, entry.distribution.b) == approx((8.12377, 2.39682), abs=1e-5)


@settings(max_examples=sweep(20))
@given(st.permutations(ROWS), st.integers(1, len(ROWS) - 1))
def test_neither_the_order_of_rows_nor_their_split_into_files_matters(rows, cut):
    def result(*parts):
        files = [InputFile(f"{i}.csv", (HEAD + "\n".join(part)).encode()) for i, part in enumerate(parts)]
        return repr(fit(files).to_dict() | {"provenance": None})

    assert result(rows[:cut], rows[cut:]) == result(ROWS)


def test_given_weights_come_as_pairs_a_mapping_or_a_table(answers, write):
    table = write("weights.csv", "expert,weight\nA,50%\nb,25%\nC,25%\n")
    for weights in ("A=2,B=1,C=1", {"A": 2, "B": 1, "C": 1}, table):
        assert fit(answers, weights=weights).questions[DENSITY].pool_mean == approx((2 * 10 + 11 + 18) / 4)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"weights": "A=1,B=1"}, 'no weight for "C"'),
        ({"weights": "A=1,B=1,C=-1"}, "must be from 0"),
        ({"weights": "A=0,B=0,C=0"}, "Every expert's weight is 0"),
        ({"weights": "cook"}, 'Did you mean "cooke"'),
        ({"exclude": "D"}, '"D" gave no answers'),
        ({"exclude": ["A", "B", "C"]}, "leaves no expert"),
        ({"expert_shape": "beta"}, "Use normal or conjugate"),
        ({"show": "design.defect_density/Hi"}, "Did you mean"),
        ({"output": "tables.csv"}, "must end in .yaml"),
    ],
)
def test_a_bad_option_is_refused(answers, options, message):
    with pytest.raises(InputError, match=message):
        fit(answers, **options)


def test_an_excluded_expert_is_as_good_as_absent(answers, write):
    without = write("without.csv", HEAD + "\n".join(row for row in ROWS if row[0] != "C"))
    assert fit(answers, exclude="c").questions == fit(without).questions


def test_answers_are_never_overwritten_even_if_they_are_no_input(write, answers):
    path = write("answers.yaml", f"- {{expert: A, question: {DENSITY}, p05: 1, p50: 2, p95: 3}}")
    for source in (path, answers):
        with pytest.raises(InputError, match="never overwritten"):
            fit(source, output=path)


def test_rounds_and_disagreement_follow_their_definitions(answers):
    result = fit(answers)
    assert [(c.expert, c.round, c.before, c.after) for c in result.changes] == [("C", 2, (29, 30, 31), (17, 18, 19))]
    # The medians were 10, 11 and 30, and became 10, 11 and 18.
    assert (result.rounds[1].spread_before, result.rounds[1].spread_after) == approx(
        ((254 / 3) ** 0.5 / 17, (38 / 3) ** 0.5 / 13)
    )
    assert (result.experts["C"].distance, result.experts["C"].furthest) == (approx(5 / (38 / 3) ** 0.5), 1)


def test_a_row_that_sums_to_099_passes_and_one_far_off_draws_a_warning(answers, write):
    assert not any("sum to" in warning for warning in fit(answers).warnings)
    off = write(
        "off.csv", answers.read_text().replace("B,design.vv.quality/Low,,,,0.33", "B,design.vv.quality/Low,,,,0.7")
    )
    assert any('1.36 for "B" in design.vv.quality' in warning for warning in fit(off).warnings)


def test_a_row_of_zeros_is_refused_before_any_tables_are_written(write, tmp_path):
    path = write("zeros.csv", HEAD + "".join(f"A,design.vv.quality/{state},,,,0\n" for state in "HML"))
    with pytest.raises(InputError, match=r"row 2.*sums to 0"):
        fit(path, output=tmp_path / "out.yaml")
    assert not (tmp_path / "out.yaml").exists()


def test_a_new_network_with_a_ranked_node_gets_all_its_numbers_from_answers(write, tmp_path):
    model = write("new.yaml", RANKED)
    numbers = {
        f"{node}/{state}": p for node in ("skill", "care") for state, p in zip("HML", (0.2, 0.5, 0.3), strict=True)
    }
    numbers |= {"result/weight/skill": 3, "result/weight/care": 1, "result/variance": 0.02}
    rows = [
        f"{e},{q},,,,{value * factor:.4f}" for e, factor in (("A", 0.99), ("B", 1.01)) for q, value in numbers.items()
    ]
    assert any("result/variance" in w for w in fit(write("part.csv", HEAD + "\n".join(rows[:8])), model=model).warnings)
    assert fit(write("all.csv", HEAD + "\n".join(rows)), model=model, output=tmp_path / "out.yaml").unanswered == 0
    node = load_model(model, tmp_path / "out.yaml").network.nodes["result"]
    assert [weight.mean for weight in node.weights] == approx([3, 1], rel=1e-2)


def test_answers_for_vvqm_give_tables_that_it_takes(write, tmp_path):
    network = load_model("vvqm").network
    rows = []
    for question in asked(network):
        mean = network.entries[question.id].distribution.mean
        for expert, value in (("A", 0.98 * mean), ("B", mean)):
            numbers = f"{0.99 * value},{value},{value}," if question.kind == "quantity" else f",,,{value}"
            rows.append(f"{expert},{question.id},{numbers}")
    result = fit(write("vvqm.csv", HEAD + "\n".join(rows)), model="vvqm", output=tmp_path / "out.yaml")
    refitted = load_model("vvqm", tmp_path / "out.yaml").network
    assert result.unanswered == 0
    for question in result.questions:
        assert refitted.entries[question].distribution.mean == approx(
            0.99 * network.entries[question].distribution.mean, rel=0.01
        )


@pytest.mark.slow
def test_the_report_has_the_charts_and_keeps_names_as_text(write, tmp_path):
    result = fit(write("a.csv", HEAD + "\n".join(ROWS).replace("C,", "<b>$x_{$,")), show=DETECTION)
    write_report(result, tmp_path / "fit.html")
    html = (tmp_path / "fit.html").read_text("utf-8")
    assert "&lt;b&gt;$x_{$ disagrees most" in html
    assert "<b>$x" not in html
    assert list(figures(result)) == ["disagreement", "question-1", "percentiles", "estimates", "rounds"]


def test_the_terminal_says_why_a_family_was_set_aside(cli, answers):
    assert "set aside: " in cli("fit", answers, "--show", DETECTION).out


def test_the_shipped_round_is_what_its_script_writes():
    script = runpy.run_path(str(ROOT / "scripts" / "make_synthetic_round.py"))
    assert script["synthetic_round"]() == read_input("synthetic-round").data.replace(b"\r\n", b"\n")


def test_the_synthetic_round_answers_everything_and_its_outlier_is_found(synthetic):
    result, _ = synthetic
    assert (list(result.experts), result.unanswered) == ([f"E{n}" for n in range(1, 8)], 0)
    others = [expert.distance for name, expert in result.experts.items() if name != "E5"]
    assert result.experts["E5"].distance > 2 * max(others)


@pytest.mark.slow
def test_an_assessment_from_the_synthetic_round_says_so_and_the_outlier_moves_it(synthetic, tmp_path):
    result, tables = synthetic
    fit("synthetic-round", exclude="E5", output=tmp_path / "six.yaml")
    seven, six = (assess("idips-rps", tables=t, engine="numpy", draws=5000) for t in (tables, tmp_path / "six.yaml"))
    assert "synthetic" in result.warnings[0]
    assert result.warnings[0] in seven.warnings
    assert seven.nodes["function_points"].mean == 56  # the project's own, and not the experts' prior
    assert seven.residual_defects.mean > 1.3 * six.residual_defects.mean


def test_an_experts_note_reaches_the_facilitators_report_and_no_other_experts_feedback(write, tmp_path):
    rows = [
        f"{name},test.defect_density/High,0.1,0.{n},0.9,{'Seen at our plant' * (name == 'Ann')}"
        for n, name in enumerate(("Ann", "Ben", "Cho"), 3)
    ]
    result = fit(write("a.csv", "\n".join(["expert,question,p05,p50,p95,note", *rows])), feedback=tmp_path / "out")
    write_report(result, tmp_path / "fit.html")
    assert "Seen at our plant" in (tmp_path / "fit.html").read_text(encoding="utf-8")
    assert "Seen at our plant" not in (tmp_path / "out" / "Ben-feedback.html").read_text(encoding="utf-8")
