"""Withdrawals, silence, shared reasons, forms that can be answered alone, and tables that keep their order."""

import csv
import zipfile

import pytest
from openpyxl import load_workbook

import bbn_sr
from bbn_sr import InputError
from bbn_sr.elicitation.feedback.anonymity import without_names
from tests.support import ROOT

FAULTS = ROOT / "tests" / "faults"
BLANKED = (FAULTS / "answers-withdrawn.csv").read_text("utf-8")
QUESTION = "design.defect_density/Medium"


def said(result, words):
    return [text for text in result.warnings if words in text]


def test_a_blank_in_a_later_round_is_named_and_the_answer_stands(write):
    wide = f"expert,round,{QUESTION},complexity/Low\nA,1,1,0.5\nC,1,2,0.4\nA,2,1,0.5\nC,2,,0.4"
    for answers in (FAULTS / "answers-withdrawn.csv", write("wide.csv", wide)):
        result = bbn_sr.fit(answers)
        assert "C" in result.questions[QUESTION].experts
        assert f'"C" on {QUESTION}' in said(result, "Left blank")[0]


@pytest.mark.parametrize("cells", ["withdrawn,,", ",Withdrawn,", "4,5,WITHDRAWN"])
def test_the_word_withdraws_an_earlier_answer(write, cells):
    result = bbn_sr.fit(write("a.csv", BLANKED.replace(",,,,2", f",{cells},2")))
    never = bbn_sr.fit(write("b.csv", "\n".join(line for line in BLANKED.splitlines() if line[0] != "C")))
    assert result.questions == never.questions
    assert [(change.expert, change.after) for change in result.changes] == [("C", ())]
    assert said(result, "Withdrawn") and not said(result, "Left blank")


def test_a_withdrawal_in_yaml_or_a_wide_table_counts_and_a_later_answer_stands_again(write):
    first = write("wide.csv", f"expert,round,{QUESTION}\nA,1,1\nB,1,2\nC,1,9\nB,2,withdrawn")
    rows = f"- {{expert: c, question: {QUESTION}, estimate: withdrawn, round: 2}}\n"
    later = write("later.yaml", f"{rows}- {{expert: B, question: {QUESTION}, estimate: 3, round: 3}}")
    assert bbn_sr.fit([first, later]).questions[QUESTION].pool_mean == 2


def test_a_withdrawal_that_cannot_be_meant_is_named(write):
    with pytest.raises(InputError, match="duplicate"):
        bbn_sr.fit(write("a.csv", BLANKED.replace(",,,,2", ",withdrawn,,,1")))
    assert said(bbn_sr.fit(write("b.csv", f"{BLANKED}D,{QUESTION},withdrawn,,,2,")), "no earlier answer to withdraw")


def test_an_expert_who_returns_nothing_is_named(write):
    result = bbn_sr.fit(write("a.csv", BLANKED.replace(f"C,{QUESTION},,,,2", f"D,{QUESTION},,,,1") + "End of table"))
    assert said(result, 'Nothing came from "C" in round 2') and said(result, 'No question was answered by "D",')


def texts_in(folder, stem):
    page = (folder / f"{stem}-feedback.html").read_text("utf-8")
    with zipfile.ZipFile(folder / f"{stem}-round2.xlsx") as form:
        return page + " ".join(form.read(name).decode() for name in form.namelist() if name.startswith("xl/"))


def test_no_part_of_a_name_reaches_the_other_experts(tmp_path):
    bbn_sr.fit(FAULTS / "answers-notice.csv", feedback=tmp_path)
    text = texts_in(tmp_path, "Second-Office")
    assert "[an expert] answered late. [an expert] sent no reasons." in text
    assert "north" not in text.lower() and "laboratory" not in text.lower()


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("Jürgen Weiß", "JURGEN and WEISS's view", "[an expert] and [an expert]'s view"),
        ("Bank of the North", "Northern parts of the code", "Northern parts of the code"),
        ("김철수", "철수가 늦었다", "[an expert]가 늦었다"),
        ("Li Na", "LI, not lines", "[an expert], not lines"),
    ],
)
def test_names_go_in_any_spelling_and_other_words_stay(name, text, expected):
    assert without_names(text, [name]) == expected


def test_shared_reasons_reach_the_others_without_names_and_notes_do_not(write, tmp_path):
    rows = [
        "Adler,design.defect_density/M,1,As ADLER and Brandt saw <b>on site</b>,Private words",
        f"Brandt,{QUESTION},2,,",
    ]
    answers = write("a.csv", "\n".join(["expert,question,estimate,shared_reason,note", *rows, f"Cruz,{QUESTION},3,,"]))
    result = bbn_sr.fit(answers, feedback=tmp_path / "f")
    text = texts_in(tmp_path / "f", "Cruz")
    assert "As [an expert] and [an expert] saw &lt;b&gt;on site" in text and "shared_reason" in text
    assert "Private words" not in text and "on site" not in texts_in(tmp_path / "f", "Adler")
    assert not said(result, "not read")


@pytest.mark.parametrize("suffix", ["csv", "yaml", "xlsx"])
def test_a_form_says_what_its_terms_mean(tmp_path, suffix):
    form = tmp_path / f"form.{suffix}"
    bbn_sr.template("answers", form, phase="design.detection_current")
    if suffix == "xlsx":
        text = " ".join(str(cell) for sheet in load_workbook(form) for row in sheet.values for cell in row)
    else:
        text = " ".join(form.read_text("utf-8").replace("#", " ").split())
    terms = ("A defect is a flaw", "Low (under 100 function points)", "A mature organisation", "shared_reason")
    assert all(term in text for term in terms)


def test_a_short_form_asks_for_every_state_of_a_quality_and_needs_a_name_once(tmp_path):
    form = tmp_path / "form.csv"
    bbn_sr.template("answers", form, top=1, for_="idips-rps")
    with form.open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [row["question"].split("/")[1] for row in rows] == ["High", "Medium", "Low"]
    with form.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, rows[0])
        writer.writeheader()
        for row, name in zip(rows, ("", "Kim", ""), strict=True):
            writer.writerow(row | {"expert": name, "p05": 0.1, "p50": 0.2, "p95": 0.3})
    result = bbn_sr.fit(form)
    assert result.experts["Kim"].answers == 3 and not said(result, "not read")


def test_entries_out_of_order_are_named_by_fit_update_and_every_result(tmp_path):
    tables, evidence = tmp_path / "t.yaml", {"observations": {"function_points": 50}}
    results = [
        bbn_sr.fit(FAULTS / "answers-inverted.csv", expert_shape="conjugate", output=tables),
        bbn_sr.update("illustrative-reference", tables=tables),
        bbn_sr.assess(evidence, tables=tables, engine="numpy"),
        bbn_sr.advise(evidence, tables=tables),
        bbn_sr.query("sdlc", evidence=evidence, tables=tables, node="complexity", engine="numpy"),
        bbn_sr.check(tables),
        bbn_sr.convert("sdlc", tmp_path / "one.yaml", tables=tables),
        bbn_sr.assess(evidence, model=tmp_path / "one.yaml", engine="numpy"),
    ]
    for result in results:
        (warning,) = said(result, "out of order")
        assert "defect_density/Medium (0." in warning and "is above installation.defect_density/Low" in warning


@pytest.mark.parametrize(
    ("model", "entries", "named"),
    [
        ("sdlc", "test.detection_previous/High/Low/Low: 0.99", True),
        ("vvqm", "design.conversion_density/High: 5", True),
        ("sdlc", "design.defect_density/Low: 5", False),
        ("sdlc", "fault_size: 1e-4", False),
    ],
)
def test_the_order_holds_for_every_quantity_that_follows_a_quality(write, model, entries, named):
    result = bbn_sr.check(write("t.yaml", f"entries: {{{entries}}}"), model=model)
    assert bool(said(result, "out of order")) == named


def test_the_models_own_tables_draw_no_warning_even_when_laid_over_it():
    assert not said(bbn_sr.check(ROOT / "networks" / "sdlc-tables.yaml"), "out of order")


def test_the_next_step_after_an_update_takes_its_file_alone(cli, tmp_path):
    fitted = bbn_sr.fit(FAULTS / "answers-inverted.csv", output=tmp_path / "t.yaml").output_file
    run = cli("update", "illustrative-reference", "--tables", fitted, "-o", tmp_path / "u.yaml")
    assert (run.out + run.err).partition("Next,")[2].count("--tables") == 1
