"""Reading a portfolio, and its blank form."""

import random

import openpyxl
import pytest

import bbn_sr
from bbn_sr.assessment.calibrate.reader import load_portfolio
from bbn_sr.files.reading.files import InputFile, read_input
from bbn_sr.networks.loading import load_model

TEST, INSTALLATION = "test.defects_found", "installation.defects_found"
LATE = f"{TEST} + {INSTALLATION}"
HEAD = f"project,function_points,{LATE}\n"


def read(text, predict=None, name="p.csv"):
    return load_portfolio(InputFile(name, text.encode()), load_model(), predict=predict).portfolio


def values(portfolio):
    return {project.name: dict(project.evidence.values) for project in portfolio.projects}


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("p.csv", f"{HEAD}A,120,31\n"),
        ("p.csv", "Our projects\nProject;Function points;Installation.defects found+TEST.defects_found\nA;120,0;31\n"),
        ("p.yaml", f"projects:\n- {{project: A, function_points: 120, {LATE}: 31}}\n"),
    ],
)
def test_a_sum_is_one_count_however_it_is_spelt(name, text):
    assert values(read(text, name=name)) == {"A": {"function_points": 120, LATE: 31}}


def test_the_last_count_that_is_filled_in_is_predicted():
    assert read(f"project,function_points,design.defects_found,{TEST},{INSTALLATION}\nA,9,1,2,\n").predicted == TEST


def test_the_parts_of_a_predicted_sum_are_withheld():
    portfolio = read(f"project,function_points,{TEST},{INSTALLATION}\nA,9,1,2\nB,9,1,\n", LATE)
    assert values(portfolio) == {"A": {"function_points": 9, LATE: 3}} and portfolio.left_out == ("B",)


def test_a_row_without_a_size_or_the_count_is_named_and_left_out():
    portfolio = read(f"{HEAD}A,120,0\nB,,4\nC,50,n/a\n")
    assert list(values(portfolio)) == ["A"]
    assert portfolio.warnings == (
        'p.csv, row 3: "B" is left out, because it has no function_points.',
        f'p.csv, row 4: "C" is left out, because it has no {LATE}.',
    )


def test_a_row_may_name_its_evidence_file(tmp_path):
    (tmp_path / "a.yaml").write_text(
        f"observations: {{function_points: 56, {TEST}: 7}}\ntests: {{demands: 9, failures: 0}}\n"
    )
    (tmp_path / "p.csv").write_text("project,evidence,design.vv.quality\nA,a.yaml,Low\n")
    loaded = load_portfolio(read_input(tmp_path / "p.csv"), load_model())
    assert values(loaded.portfolio) == {"A": {"function_points": 56, TEST: 7, "design.vv.quality": "Low"}}
    assert "tests of A are not used" in loaded.portfolio.warnings[0] and len(loaded.files) == 1
    (tmp_path / "p.csv").write_text("project,evidence,function_points\nA,a.yaml,57\n")
    with pytest.raises(bbn_sr.InputError, match="57 here, and 56 in"):
        bbn_sr.check(tmp_path / "p.csv")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"{HEAD}A,9,1\na,8,2\n", 'row 3: The project "a" is on row 2 too'),
        (f"{HEAD}A,9,-1\n", 'row 2: .*"-1" is not a count'),
        (f"{HEAD}A,9,1e9\n", "over the limit"),
        (f"{HEAD}A,0,1\n", "function_points cannot be"),
        (f"{HEAD},9,1\n", "project is blank"),
        (f"{HEAD}A,9,1\nB,8,2\nTotal,17,3\n", "row 4: .*total"),
        (HEAD, "There is no project"),
        ("project,function_points,bugs\nA,9,1\n", "No project has a count"),
        (f"project,function_points,{TEST} + instalation.defects_found\nA,9,1\n", f'Did you mean "{INSTALLATION}"'),
        (f"project,function_points,{LATE},{INSTALLATION}+{TEST}\nA,9,1,1\n", "Another column holds"),
        (f"project,function_points,{LATE},{TEST}\nA,9,5,1\n", "other counts of the row include it"),
        (f"project,function_points,{TEST},{LATE}\nA,9,5,1\n", "do not add up"),
        (f"project,function_points,{TEST},{INSTALLATION},{LATE}\nA,9,1,1,3\n", "do not add up"),
        (f"project,function_points,design.defects_found+{TEST},{LATE}\nA,9,5,1\n", "only some of its parts"),
    ],
)
def test_what_would_give_a_wrong_score_is_refused(text, message):
    with pytest.raises(bbn_sr.InputError, match=message):
        bbn_sr.check(InputFile("p.csv", text.encode()))


def test_a_column_that_names_no_node_is_named():
    text = f"project,function_points,team,design.defect_found,{TEST}\nA,9,Red,4,1\n"
    warnings = " ".join(bbn_sr.check(InputFile("p.csv", text.encode())).warnings)
    assert '"team" is not read' in warnings and 'Did you mean "design.defects_found"' in warnings


def test_too_many_projects_are_refused_before_any_row_is_read():
    with pytest.raises(bbn_sr.InputError, match=r"^p\.csv: 5,001 projects are over the limit of 5,000\.$"):
        read(HEAD + "".join(f"P{index},bad,1\n" for index in range(5001)))


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".yaml"])
def test_the_blank_form_is_read_once_it_is_filled_in(tmp_path, suffix):
    path = tmp_path / f"form{suffix}"
    assert bbn_sr.template("portfolio", path).next_command == "calibrate"
    if suffix == ".xlsx":
        book = openpyxl.load_workbook(path)
        book.active.append(["A", 50, None, None, None, 7])
        book.save(path)
    elif suffix == ".csv":
        path.write_text(path.read_text() + "A,50,,,,7,,,\n")
    else:
        text = path.read_text().replace(" project:", " project: A").replace("points:", "points: 50")
        path.write_text(text.replace(f"{TEST}:", f"{TEST}: 7"))
    checked = bbn_sr.check(path)
    assert (checked.kind, checked.summary) == ("portfolio", f"Projects: 1. The count to predict is {TEST}.")
    assert len(checked.warnings) == 1  # that one project is too few


def damaged(rng, text):
    pieces = [
        *',;"\n+.:{}[]-#&*!\0',
        "",
        "1e400",
        "nan",
        "-1",
        "Low",
        "{Low: 1}",
        "evidence",
        "project",
        TEST,
        "..",
        "0",
    ]
    for _ in range(rng.randint(1, 4)):
        at = rng.randrange(len(text))
        text = text[:at] + rng.choice(pieces) + text[at + rng.choice((0, 1, 1, 8)) :]
    return text


SAMPLES = {
    "p.csv": f"project,function_points,test.vv.quality,{TEST},{LATE},evidence\nA,120,Low,3,31,\nB,,H,,2,typical\n",
    "p.yaml": f"projects:\n- {{project: A, function_points: {{uniform: {{low: 4, high: 9}}}}, {LATE}: 3}}\n",
}


@pytest.mark.parametrize("name", SAMPLES)
def test_a_damaged_portfolio_is_read_or_raises_our_own_error(name):
    rng, refused = random.Random(1), 0
    for _ in range(60):
        try:
            bbn_sr.calibrate(InputFile(name, damaged(rng, SAMPLES[name]).encode()), draws=50)
        except bbn_sr.InputError:
            refused += 1
    assert 0 < refused < 60
