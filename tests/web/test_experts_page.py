"""The Experts page, in headless Chromium."""

import pytest
from openpyxl import load_workbook

from tests.support import FAULTS, shared
from tests.web.pages import download, expect, field, headlines, open_files, recent, settled
from tests.web.samples import ANSWERS

HEADER = "expert,question,p05,p50,p95\n"
QUESTION = "installation.defect_density/Medium"


def to_experts(page, size=None):
    if size:
        field(page, "project").fill("Plant")
        field(page, "function_points").fill(size)
    page.get_by_role("link", name="Experts").click()
    expect(page.locator("#faults")).to_contain_text("Open the experts' answers")


def ticks(page):
    return page.locator("#experts").get_by_role("checkbox")


@pytest.mark.slow
def test_a_malformed_file_leaves_the_panel_as_it_was(page):
    to_experts(page, "8")
    open_files(page, {"answers.csv": ANSWERS})
    page.get_by_role("checkbox", name="C", exact=True).uncheck()
    before = headlines(page)
    open_files(page, {"bad.csv": f"{HEADER}D,{QUESTION},3,2,1\n"})
    expect(page.locator("#notice")).to_contain_text("Nothing was opened.bad.csv")
    assert [box.is_checked() for box in ticks(page).all()] == [True, True, False]
    assert headlines(page) == before


@pytest.mark.slow
def test_files_are_added_and_removed_singly_and_undo_takes_that_back(page):
    to_experts(page, "8")
    for count, name in enumerate("ABC", 1):
        open_files(page, {f"{name}.csv": f"{HEADER}{name},{QUESTION},0.1,0.{count + 1},0.6\n"})
        expect(ticks(page)).to_have_count(count)
    page.get_by_role("button", name="Remove B.csv").click()
    expect(page.locator("#experts label")).to_contain_text(["A", "C"])
    expect(ticks(page)).to_have_count(2)
    page.click("#undo")
    expect(ticks(page)).to_have_count(3)


@pytest.mark.slow
def test_the_assessment_gets_the_number_that_was_shown_with_each_panel_in_use(page):
    to_experts(page, "8")
    open_files(page, {"answers.csv": ANSWERS})
    headlines(page)
    page.get_by_role("button", name='Use these tables in "Plant"').click()
    expect(page.locator("#basis")).to_contain_text("fitted-tables.yaml")
    page.get_by_role("link", name="Experts").click()
    page.get_by_role("button", name="Remove answers.csv").click()
    expect(page.locator("#source")).to_contain_text("No answers")
    open_files(page, {"answers.csv": ANSWERS.replace("installation", "test")})
    both = headlines(page)
    expect(page.locator("#in-use")).to_contain_text("fitted-tables.yaml")
    page.click("#use")
    page.wait_for_url(lambda url: "experts" not in url)
    expect(page.locator("#basis")).to_contain_text("fitted-tables.yaml + fitted-tables-2.yaml")
    assert headlines(page) == both
    page.click("#undo")
    expect(page.locator("#basis")).not_to_contain_text("fitted-tables-2.yaml")


@pytest.mark.slow
def test_tables_that_were_tried_on_an_example_go_to_that_example(page):
    to_experts(page, "8")
    open_files(page, {"answers.csv": ANSWERS})
    headlines(page)
    page.select_option("#project", "typical")
    seen = headlines(page)
    page.get_by_role("button", name='Start a project from "Typical').click()
    expect(page.locator("#title")).to_contain_text("Typical")
    assert headlines(page) == seen
    assert any(line.startswith("Plant") for line in recent(page))


@pytest.mark.slow
def test_an_old_setting_or_search_does_not_block_new_answers(page):
    to_experts(page, "8")
    page.select_option("#weights", "cooke")
    open_files(page, {"answers.csv": ANSWERS})
    expect(page.locator("#notice")).to_contain_text("back at their defaults")
    expect(page.locator("#weights")).to_have_value("equal")
    page.fill("#search", "nothing like it")
    open_files(page, {"more.csv": f"{HEADER}D,{QUESTION},0.1,0.2,0.3\n"})
    expect(ticks(page)).to_have_count(4)
    expect(page.locator("#questions tbody tr")).to_have_count(3)


@pytest.mark.slow
def test_the_answers_are_a_table_with_every_digit_round_blank_and_note(page):
    lines = ["expert,question,p05,p50,p95,round,note,true_value,wording", "A,q1,1,2.34567,3,1,,2.5,Pumps that leak"]
    lines += ["A,q1,1,2.4,3,2,Thought again,2.5,Pumps that leak", "B,q2,1,2,4,1,,3,Valves", "A,q2,1,2,5,1,,3,Valves"]
    to_experts(page, "8")
    open_files(page, {"answers.csv": "\n".join(lines)})
    page.fill("#search", "leak")
    expect(page.locator("#questions tbody tr")).to_have_count(1)
    page.locator("#questions tbody tr").click()
    expect(page.locator("#question")).to_contain_text("The true value is 2.5.")
    rows = page.locator("#question table").first.locator("tbody tr").all_inner_texts()
    assert [text.split() for text in rows] == [
        ["A", "1", "1", "2.34567", "3", "superseded"],
        ["A", "2", "1", "2.4", "3", "counted", "Thought", "again"],
        ["B", "no", "answer"],
    ]


@pytest.mark.slow
def test_the_feedback_names_whom_it_has_nothing_for(page, tmp_path):
    to_experts(page, "8")
    open_files(page, {"answers.csv": ANSWERS})
    page.get_by_role("checkbox", name="C", exact=True).uncheck()
    settled(page)
    download(page, "Feedback", tmp_path)
    expect(page.locator("#notice")).to_contain_text("It has nothing for C")


@pytest.mark.slow
def test_the_study_finds_who_tips_the_verdict_and_their_exclusion_is_named_wherever_it_goes(page, tmp_path):
    open_files(page, {"near.yaml": (FAULTS / "near-the-goal.yaml").read_bytes()})
    headlines(page)
    to_experts(page)
    for setting in ("#family", "#expert_shape"):
        page.select_option(setting, "conjugate")
    open_files(page, {"camps.csv": (FAULTS / "answers-two-camps.csv").read_bytes()})
    page.get_by_role("tab", name="Study").click()
    expect(page.locator("#study")).to_contain_text("94.3%")
    page.get_by_role("button", name="See it without F, G").click()
    page.fill("#reason", "They answered for pumps")
    assert "95.7%" in headlines(page)
    report = download(page, "Report of the study", tmp_path).read_text(encoding="utf-8")
    assert "They answered for pumps" in report and "95.7%" in report
    page.click("#use")
    page.wait_for_url(lambda url: "experts" not in url)
    expect(page.locator("#warnings")).to_contain_text('F and G. The reason given is "They answered for pumps"')
    expect(page.locator("#warnings")).to_contain_text("94.3%")


@pytest.mark.slow
def test_a_name_in_a_forms_first_row_is_enough_and_an_empty_form_is_named(page, tmp_path):
    to_experts(page, "8")
    blank, forms = download(page, "Short questionnaire", tmp_path), {}
    for name, answered in (("Kim", 2), ("Lee", 0)):
        book = load_workbook(blank)
        sheet = book["Answers"]
        column = {cell.value: cell.column for cell in sheet[1]}
        sheet.cell(2, column["expert"], name)
        for row in range(2, 2 + answered):
            for level, value in (("p05", 0.1), ("p50", 0.2), ("p95", 0.3)):
                sheet.cell(row, column[level], value)
        book.save(path := tmp_path / f"form {answered}.xlsx")
        forms[path.name] = path.read_bytes()
    open_files(page, forms)
    expect(page.locator("#questions tbody tr")).to_have_count(2)
    expect(page.locator("#warnings")).to_contain_text("Lee")


@pytest.mark.slow
def test_an_excalibur_study_takes_its_true_values_from_a_file_opened_later(page):
    study = next(shared("public", "expert_studies").glob("*.dtt"))
    to_experts(page, "8")
    open_files(page, {study.name: study.read_bytes()})
    expect(page.locator("#source")).to_contain_text(study.name)
    values = study.with_suffix(".rls")
    open_files(page, {values.name: values.read_bytes()})
    expect(page.locator("#source li span")).to_contain_text([study.name, values.name])
    page.select_option("#weights", "cooke")
    settled(page)
    expect(page.locator("#fitted")).to_be_visible()
