"""Adding a sheet, a column of numbers or a row of totals to any table changes nothing and is named, or is refused."""

import random
from itertools import accumulate

import pytest

from bbn_sr import InputError, check
from bbn_sr.elicitation.answers.reader import load_panel
from bbn_sr.elicitation.answers.weights_reader import read_weights
from bbn_sr.elicitation.fault_size.reader import read_experience
from bbn_sr.elicitation.update.reader import load_reference
from bbn_sr.methods.growth.reader import read_failure_data
from bbn_sr.methods.orcas.reader import read_case
from bbn_sr.networks.loading import load_model
from bbn_sr.project.evidence.reader import load_project
from tests.files.tables import as_csv, as_workbook

LABELS = ["Total", "Grand total:", "합계", "Summe", "Итого", "合計", "All units", "Fleet", "Σ", None]
CLASSES = ["function", "assignment", "algorithm", "checking", "interface", "timing"]
PHASES = ["requirements", "design", "implementation", "test"]


def counts(rng, low=5, high=90):
    return [rng.randint(low, high) for _ in range(6)]


def named(prefix, *columns):
    return [[f"{prefix}{number}", *cells] for number, cells in enumerate(zip(*columns, strict=True), 1)]


def weights(file):
    panel = load_panel(as_csv(KINDS["answers"][0](random.Random(0)))).panel
    return read_weights(file, panel)[0].given


def growth_data(file):
    return read_failure_data(file).data


# For each kind: a random table, the columns that a total would sum, and what its reader makes of a file.
KINDS = {
    "experience": (
        lambda rng: [["system", "demands", "failures"], *named("S", counts(rng, 1000, 90_000), counts(rng, 0, 4))],
        [1, 2],
        lambda file: read_experience(file).systems,
    ),
    "evidence": (
        lambda rng: [
            ["item", "value"],
            ["function_points", rng.randint(40, 90)],
            *([f"{phase}.defects_found", rng.randint(5, 20)] for phase in PHASES),
        ],
        [1],
        lambda file: load_project(file).project.evidence.values,
    ),
    "answers": (
        lambda rng: [
            ["expert", "question", "p05", "p50", "p95"],
            *(
                [name, "design.defect_density/High", *(value / 100 for value in values)]
                for name, *values in named("E", counts(rng), counts(rng, 100, 200), counts(rng, 210, 400))
            ),
        ],
        [2, 3, 4],
        lambda file: [(answer.expert, answer.values) for answer in load_panel(file).panel.answers],
    ),
    "weights": (lambda rng: [["expert", "weight"], *named("E", counts(rng))], [1], weights),
    "reference": (
        lambda rng: [
            ["source", "item", "value"],
            ["plant", "observations.function_points", 50],
            *(["plant", f"reports.{phase}", rng.randint(5, 30)] for phase in PHASES),
        ],
        [2],
        lambda file: [source.digest for source in load_reference(file, load_model().network).reference.sources],
    ),
    "failure counts": (lambda rng: [["time", "failures"], *map(list, enumerate(counts(rng), 1))], [1], growth_data),
    "failure times": (
        lambda rng: [["FN", "FT"], *map(list, enumerate(accumulate(counts(rng)), 1))],
        [1],
        growth_data,
    ),
    "gaps": (lambda rng: [["FN", "IF"], *map(list, enumerate(counts(rng), 1))], [1], growth_data),
    "orcas": (
        lambda rng: [["class", "count"], *map(list, zip(CLASSES, counts(rng), strict=True))],
        [1],
        lambda file: read_case(file, {"effort": 1e6})[0].defects,
    ),
}
each_kind = pytest.mark.parametrize("kind", KINDS)


def assert_named_or_refused(kind, rows, changed, name):
    read = KINDS[kind][2]
    before = read(as_csv(rows))
    assert not [text for text in check(as_csv(rows)).warnings if name in text]
    try:
        after = read(changed)
    except InputError as error:
        assert name in str(error)
    else:
        assert after == before
        assert [text for text in check(changed).warnings if name in text]


@each_kind
def test_an_added_sheet(kind):
    for rng in map(random.Random, range(4)):
        rows, other = KINDS[kind][0](rng), KINDS[kind][0](rng)
        other = rng.choice([other[1:], [[f"{name} (unit 2)" for name in other[0]], *other[1:]], [["Remarks"], [7]]])
        state = rng.choice(["visible", "visible", "hidden"])
        file = as_workbook(rows, other, change=lambda book, state=state: setattr(book["S2"], "sheet_state", state))
        assert_named_or_refused(kind, rows, file, '"S2"')


@each_kind
def test_an_added_column_of_numbers(kind):
    for rng in map(random.Random, range(6)):
        rows = KINDS[kind][0](rng)
        name, at = rng.choice(["severity", "unit_2", "hours", "개수"]), rng.randint(0, len(rows[0]))
        cells = [name, *counts(rng)]
        wider = [[*row[:at], cell, *row[at:]] for row, cell in zip(rows, cells, strict=False)]
        assert_named_or_refused(kind, rows, rng.choice([as_csv, as_csv, as_workbook])(wider), f'"{name}"')


@each_kind
def test_an_added_row_of_totals(kind):
    for seed, label in enumerate(LABELS):
        rng = random.Random(seed)
        header, *body = rows = KINDS[kind][0](rng)
        total = [label, *body[0][1:]]
        for column in KINDS[kind][1]:
            total[column] = round(sum(row[column] for row in body), 6)
        at = rng.choice([0, len(body), rng.randrange(len(body))])
        assert_named_or_refused(kind, rows, as_csv([header, *body[:at], total, *body[at:]]), f"row {at + 2}")


@pytest.mark.parametrize("kind", ["experience", "answers", "failure counts", "gaps"])
def test_added_subtotals(kind):
    for seed, label in enumerate(LABELS[:-1]):
        header, *body = rows = KINDS[kind][0](random.Random(seed))
        grouped = [header]
        for number, part in enumerate((body[:3], body[3:])):
            total = [f"{label} {'AB'[number]}", *part[0][1:]]
            for column in KINDS[kind][1]:
                total[column] = round(sum(row[column] for row in part), 6)
            grouped += [total, *part] if seed % 2 else [*part, total]
        assert_named_or_refused(kind, rows, as_csv(grouped), "row 2" if seed % 2 else "row 5")


def test_ordinary_tables_are_not_refused_for_sums_that_come_by_chance():
    for rng in map(random.Random, range(300)):
        size = rng.randint(3, 30)
        demands = [1000 * rng.randint(1, rng.choice([5, 100])) for _ in range(size)]
        failures = [rng.choice([0, 0, 0, 1, 2]) for _ in range(size)]
        table = [["system", "demands", "failures"], *named("S", demands, failures)]
        assert len(read_experience(as_csv(table)).systems) == size
        table = [["time", "failures"], *enumerate((rng.randint(0, 2 + 40 // week) for week in range(1, size + 1)), 1)]
        assert len(growth_data(as_csv(table)).counts) == size
