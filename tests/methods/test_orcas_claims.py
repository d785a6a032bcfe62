"""What ORCAS may claim, its blank form, and its failure modes as basic events."""

import csv
import subprocess
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pytest

from bbn_sr import InputError, check, export, orcas, template
from bbn_sr.files.reading.files import InputFile
from bbn_sr.methods.orcas.class_rates import GROWTH_MODELS
from bbn_sr.methods.orcas.failure_modes import PAPER_COUNTS
from bbn_sr.report.describe import describe
from tests.support import program

EARLY = np.array([40, 90, 160, 250, 330, 450, 600, 750, 950, 1200, 1600, 2100])


def case(text, **options):
    return orcas(InputFile("case.yaml", f"effort: 10000\n{text}".encode()), **{"draws": 20_000} | options)


def defects(kinds, times):
    return "defects:\n" + "".join(f"  - {{class: {kind}, time: {time}}}\n" for kind in kinds for time in times)


@pytest.mark.parametrize(
    ("kinds", "times", "model"),
    [
        *((["checking"], EARLY, model) for model in GROWTH_MODELS),
        (PAPER_COUNTS, EARLY, "delayed_s"),
        (["assignment"], 3 * EARLY, "goel_okumoto"),
        (["timing"], -2_500 * np.log1p(-np.arange(1, 61) / 61.3), "goel_okumoto"),
    ],
)
def test_finding_defects_never_looks_safer_than_finding_none(kinds, times, model):
    found, none = case(defects(kinds, times), growth=model), case("defects: []")
    for name in ("mean", "p05", "p50", "p95"):
        assert getattr(found.uncertainty["total"], name) > getattr(none.uncertainty["total"], name)
    for result in (found, none):
        for name, point in {**result.modes, "total": result.total}.items():
            assert result.uncertainty[name].p05 <= point <= result.uncertainty[name].p95


def test_a_curve_that_leaves_no_defect_is_not_used_by_any_command():
    text = f"growth: goel_okumoto\n{defects(['checking'], EARLY)}"
    assert case(text).total == pytest.approx(12 / 10_000)
    events = export(InputFile("case.yaml", f"effort: 10000\n{text}".encode())).events
    assert sum(event.pfd.mean for event in events.values()) == pytest.approx(12.5 / 10_000, rel=0.01)


def test_without_defects_the_conclusion_gives_a_bound_and_no_estimate():
    assert "only a bound" in describe(case("defects: []")).conclusion[0]


def test_triggers_of_ones_own_add_nothing_to_the_coverage():
    names = [f"{part} {trigger}" for part in ("buffer", "uart", "component") for trigger in ("coverage", "variation")]
    result = case("defects: []\ntriggers:\n" + "".join(f"  {name}: complete\n" for name in names))
    assert (result.coverage.triggers, len(result.coverage.gaps["triggers"])) == (pytest.approx(2 / 15), 13)
    warnings = " ".join(result.warnings)
    assert all(words in warnings for words in ('"uart variation"', "system normal mode", "structural coverage"))


def test_the_papers_triggers_are_known_by_their_other_spellings():
    rows = [
        "{trigger: Sub-system function sequence, score: 1}",
        "{trigger: Start-up, score: 0.5}",
        "{trigger: Software Configuration, level: System, score: 1}",
        "{trigger: simple path, level: component, score: 1}",
        "{trigger: simple path, level: subsystem, score: 1}",
        "{trigger: coverage, score: 1}",  # of which level?
    ]
    assert case(f"defects: []\ntriggers: [{', '.join(rows)}]").coverage.triggers == pytest.approx(4.5 / 15)


def fill_workbook(path):
    book = openpyxl.load_workbook(path)
    book["Case"]["B4"], book["Case"]["B6"], book["Case"]["B7"] = 4000, "A, C", 0.98
    book["Defects"].append(["D-1", "checking"])
    book["Triggers"]["B3"] = "complete"
    book.save(path)


def fill_yaml(path):
    text = path.read_text().replace("\n#  - {class", "\n  - {class")
    for key, value in {"effort": 4000, "modes": "A, C", "structure": "98%", "component simple path": 1}.items():
        text = text.replace(f"{key}:", f"{key}: {value}", 1)
    path.write_text(text)


@pytest.mark.parametrize(("name", "fill"), [("form.xlsx", fill_workbook), ("form.yaml", fill_yaml)])
def test_a_blank_form_gives_no_result_until_it_is_filled_in(tmp_path, name, fill):
    template("orcas", form := tmp_path / name)
    with pytest.raises(InputError, match="effort is not given"):
        orcas(form)
    fill(form)
    result = orcas(form, draws=100)
    assert result.modes == pytest.approx({"A": 0.360 / 4000, "C": 0.256 / 4000})
    assert [result.coverage.triggers, result.coverage.structure] == pytest.approx([1 / 15, 0.98])
    assert not any(words in " ".join(result.warnings) for words in ("not read", "not listed", "not among"))
    assert (check(form).kind, list(export(form).events)) == ("ORCAS", ["A", "C"])
    with pytest.raises(InputError, match="exists already"):
        template("orcas", form)


def test_the_table_of_events_has_a_row_for_each_mode_that_applies(cli, tmp_path):
    for _ in range(2):  # the second replaces the first
        assert cli("export", "orcas-case-study", "-o", tmp_path / "modes.csv", "--event", "Sensor").status == 0
    rows = list(csv.DictReader((tmp_path / "modes.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert [row["event"] for row in rows] == ["Sensor-A", "Sensor-C", "Sensor-D"]
    # The posterior means of Gamma rates times Dirichlet shares, for mode A.
    seen = {"algorithm": 2, "checking": 6}
    mean = sum((seen.get(kind, 0) + 1 / 12) * (row[0] + 0.5) / (sum(row) + 2) for kind, row in PAPER_COUNTS.items())
    assert float(rows[0]["mean"]) == pytest.approx(mean / 10_687, rel=0.005)
    assert "not a PFD shown by testing" in rows[0]["warnings"]


@pytest.mark.parametrize("options", [{}, {"mission_time": 24}], ids=["tests", "hours"])
def test_scram_sums_the_modes(write, tmp_path, options):
    source = write("case.yaml", f"effort: 1e6\nunit: {'hour' if options else 'test'}\ndefects: {{timing: 8}}")
    result = export(source, output=tmp_path / "modes.xml", **options)
    events = "".join(f'<basic-event name="{event.event}"/>' for event in result.events.values())
    gate = f'<define-gate name="top"><or>{events}</or></define-gate>'
    tree = write("tree.xml", f'<opsa-mef><define-fault-tree name="t">{gate}</define-fault-tree></opsa-mef>')
    done = subprocess.run(
        [program("scram"), "--probability", "true", tree, tmp_path / "modes.xml"], capture_output=True
    )
    assert done.returncode == 0, done.stderr
    top = float(ElementTree.fromstring(done.stdout).find(".//sum-of-products").get("probability"))
    assert top == pytest.approx(8.5e-6 * options.get("mission_time", 1), rel=0.005)


@pytest.mark.parametrize("options", [{"mission_time": 5}, {"model": "sdlc"}, {"draws": 10}])
def test_an_option_that_cannot_apply_to_the_modes_is_refused(options):
    with pytest.raises(InputError, match=f"--{next(iter(options)).replace('_', '-')}"):
        export(InputFile("case.yaml", b"effort: 1000\ndefects: []"), **options)
