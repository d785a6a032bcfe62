"""The rows that are read and the rows that are named are the rows in the file, whatever text its cells hold."""

import random
import re

import pytest

from bbn_sr import InputError, calibrate, check, growth, update
from bbn_sr.assessment.calibrate.reader import load_portfolio
from bbn_sr.elicitation.answers.questions_reader import read_question_list
from bbn_sr.elicitation.answers.reader import load_panel
from bbn_sr.elicitation.answers.weights_reader import read_weights_alone
from bbn_sr.elicitation.fault_size.reader import read_experience
from bbn_sr.elicitation.update.cases_reader import load_cases
from bbn_sr.elicitation.update.reader import load_reference
from bbn_sr.files.reading.files import InputFile
from bbn_sr.files.reading.leave_out import read_leave_out
from bbn_sr.methods.growth.reader import read_failure_data
from bbn_sr.methods.orcas.reader import read_case
from bbn_sr.networks.loading import load_model
from bbn_sr.project.evidence.reader import load_project
from tests.files.tables import as_csv, as_workbook
from tests.support import FAULTS

TEXTS = [
    "# of retries",
    "# C",
    "#7",
    "  # x",
    "a, b",
    'say "no"',
    "two\nlines",
    "'=1",
    "sep=;",
    "검토",
    "a;b|c",
    "-",
    "//",
]
PHASES = ["requirements", "design", "implementation", "test", "installation"]
QUESTION = "design.defect_density/High"
SKIP = read_leave_out("state=Duplicate")


def text(rng, number):
    """Something awkward, and unlike that of any other row."""
    return f"{rng.choice(TEXTS)} {'abcdefgh'[number]}"


def rain():
    return load_model(FAULTS / "cases-like-header.yaml").network


def reports(file):
    (source,) = load_reference(file, load_model().network).reference.sources
    return len(source.reports) + len(source.evidence.values)


# For each kind: its header, a row from its number, and how many rows its reader takes from a file.
KINDS = {
    "evidence": (
        ["item", "value"],
        lambda rng, n: [f"{PHASES[n]}.defects_found", 3],
        lambda file: len(load_project(file, complete=False).project.evidence.values),
    ),
    "answers": (
        ["expert", "question", "p05", "p50", "p95"],
        lambda rng, n: [text(rng, n), QUESTION, 0.1, 0.3, 0.9],
        lambda file: len(load_panel(file).panel.answers),
    ),
    "survey": (
        ["Status", "expert", f"{QUESTION} p05", f"{QUESTION} p50", f"{QUESTION} p95"],
        lambda rng, n: [rng.choice(["IP Address", "IP Address", "Survey Preview"]), text(rng, n), 0.1, 0.3, 0.9],
        lambda file: len(load_panel(file).panel.answers),
    ),
    "questions": (
        ["question", "true_value"],
        lambda rng, n: [text(rng, n), 5],
        lambda file: len(read_question_list(file, load_model().network)[0]),
    ),
    "weights": (["expert", "weight"], lambda rng, n: [text(rng, n), 2], lambda file: len(read_weights_alone(file))),
    "reference": (
        ["source", "item", "value"],
        lambda rng, n: ["plant", f"reports.{PHASES[n - 1]}" if n else "observations.function_points", 9],
        reports,
    ),
    "experience": (
        ["system", "demands", "failures"],
        lambda rng, n: [text(rng, n), 1001 + 7 * n, 0],
        lambda file: len(read_experience(file).systems),
    ),
    "portfolio": (
        ["project", "function_points", "test.defects_found"],
        lambda rng, n: [text(rng, n), 50 + n, 7],
        lambda file: len(load_portfolio(file, load_model()).portfolio.projects),
    ),
    "cases": (
        ["rain", "wet"],
        lambda rng, n: [rng.choice(["rain", "dry"]), rng.choice(["wet", "dry"])],
        lambda file: len(load_cases(file, rain()).counts),
    ),
    "failure counts": (
        ["time", "failures"],
        lambda rng, n: [n + 1, 2],
        lambda file: len(read_failure_data(file).data.counts),
    ),
    "tracker": (
        ["summary", "created", "state"],
        lambda rng, n: [text(rng, n), f"2026-03-1{n} 10:00", rng.choice(["Open", "Open", "Duplicate"])],
        lambda file: read_failure_data(file, dates="created", start="2026-03-01", leave_out=SKIP).data.failures,
    ),
    "defects": (
        ["description", "class", "state"],
        lambda rng, n: [text(rng, n), "timing", rng.choice(["Open", "Open", "Duplicate"])],
        lambda file: len(read_case(file, {"effort": 100}, SKIP)[0].defects),
    ),
}


def rows_named(file):
    """By the warnings alone, as a user would count them."""
    found = (
        re.search(r": (?:row \d+ is|(\d+) rows \(.*?\) are) (?:not read|left out)", w) for w in file.ledger.warnings()
    )
    return sum(int(match[1] or 1) for match in found if match)


@pytest.mark.parametrize("kind", KINDS)
def test_every_row_is_read_or_named(kind):
    header, row, rows_read = KINDS[kind]
    refused = 0
    for rng in map(random.Random, range(25)):
        body = [row(rng, number) for number in range(5)]
        for _ in range(rng.randint(0, 3)):
            struck = row(rng, 4)
            extra = rng.choice([header, [f"# {rng.choice(TEXTS)}"], [f"# {struck[0]}", *struck[1:]]])
            body.insert(rng.randint(0, len(body)), extra)
        rows = [header, *body]
        if rng.random() < 0.5:
            rows = [[*header, "note"], *(cells if len(cells) == 1 else [*cells, text(rng, 0)] for cells in body)]
            rows = [rows[0] if cells[:-1] == header and kind != "cases" else cells for cells in rows]
        file = rng.choice([as_csv, as_csv, as_workbook])(rows)
        try:
            assert rows_read(file) + rows_named(file) == len(body), rows
        except InputError:
            refused += 1
    assert refused <= 3


def test_a_trackers_summary_may_start_with_a_number_sign():
    result = growth(FAULTS / "tracker-hash-summary.csv", dates="Created", start="2026-03-02", end_time=90)
    assert result.failures == 8
    assert result.models["goel_okumoto"].failure_rate == pytest.approx(2.62e-3, rel=2e-3)
    assert any("2 rows (8 to 9) are read as data" in warning for warning in result.warnings)


def test_a_row_that_was_struck_out_of_a_log_stays_out_and_is_named():
    file = as_csv("key,created\nT-1,2026-03-03\n# T-2,2026-03-04\n# by Kim, on Monday\nT-3,2026-03-09")
    assert read_failure_data(file, dates="created", start="2026-03-01").data.failures == 2
    assert rows_named(file) == 2


def test_a_project_that_looks_like_a_comment_is_named(write):
    path = write("p.csv", "project,function_points,test.defects_found\nA,40,5\nB,55,8\n# C,60,7")
    for result in (calibrate(path, draws=2000), check(path)):
        assert any('row 4 is not read, for starting with "# "' in warning for warning in result.warnings)


def test_a_full_row_above_the_header_is_named_and_a_title_is_not():
    file = as_csv("Fleet,2026\n# B,500,1\nsystem,demands,failures\nA,900,1\nC,800,0")
    read_experience(file)
    assert file.ledger.warnings() == ["data.csv: row 2 is not read, for standing above the header."]


def test_cases_may_look_like_the_header(tmp_path):
    model, output = FAULTS / "cases-like-header.yaml", tmp_path / "t.yaml"
    result = update(FAULTS / "cases-like-header.csv", cases=True, model=model, prior_weight=2, output=output)
    assert result.cases == 10
    assert load_model(model, output).network.nodes["rain"].table[0] == pytest.approx((7 + 1) / (10 + 2))


def test_a_repeated_header_among_counted_cases_is_no_case():
    file = InputFile("c.csv", b"rain,wet,count\nrain,wet,3\nrain,wet,count\ndry,dry,2")
    assert load_cases(file, rain()).counts.tolist() == [3, 2]
    assert rows_named(file) == 1
