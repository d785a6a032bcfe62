"""No work is lost or mislabelled in the workbench. In headless Chromium."""

import openpyxl
import pytest

from tests.web.pages import another_tab, choose, download, expect, field, go, headlines, open_example, open_files, row

NOTED = "design.vv.hazard_analysis"
NOTES = f"item,value,note\nproject,Notes,\nfunction_points,180,\n{NOTED},Low,VVR-101 finding 7\n"


@pytest.mark.slow
def test_a_project_outlasts_new_in_another_tab_and_new_before_a_reload(page):
    field(page, "project").fill("Diesel start")
    field(page, "function_points").fill("77")
    second = another_tab(page)
    expect(field(second, "function_points")).to_have_value("77")
    choose(second, "new", "Blank project")
    page.close(), second.close()

    third = another_tab(page)
    expect(field(third, "function_points")).to_have_value("")
    choose(third, "recent", "Diesel start")
    expect(field(third, "function_points")).to_have_value("77")
    choose(third, "new", "Blank project")
    field(third, "function_points").fill("5")
    third.reload()
    expect(field(third, "function_points")).to_have_value("5")
    choose(third, "recent", "Diesel start")
    expect(field(third, "function_points")).to_have_value("77")
    expect(third.locator(".recent")).to_have_count(2)


@pytest.mark.slow
def test_notes_are_in_every_download_and_come_back_from_the_yaml(page, tmp_path):
    open_files(page, {"notes.csv": NOTES})
    expect(page.locator("#title")).to_have_text("Notes")
    for title in ("Report One", "Advice report"):
        assert "VVR-101 finding 7" in download(page, title, tmp_path).read_text(encoding="utf-8")
    sheet = openpyxl.load_workbook(download(page, "Results, workbook", tmp_path))["Evidence"]
    assert ("Design / V&V / Hazard analysis", "Low", "VVR-101 finding 7") in sheet.values
    saved = download(page, "Evidence, YAML", tmp_path).read_text(encoding="utf-8")
    choose(page, "new", "Blank project")
    expect(row(page, NOTED).locator("textarea")).to_have_value("")
    open_files(page, {"saved.yaml": saved})
    expect(row(page, NOTED).locator("textarea")).to_have_value("VVR-101 finding 7")


@pytest.mark.slow
def test_a_what_if_is_marked_as_tried_until_it_is_accepted(page, tmp_path):
    open_example(page, "Typical")
    before = headlines(page)
    page.get_by_role("tab", name="Advice").click()
    page.get_by_role("button", name="Try", exact=True).first.click()
    assert headlines(page) != before
    expect(row(page, "installation.vv.quality")).to_contain_text("tried, was Medium")
    report = download(page, "Report One", tmp_path).read_text(encoding="utf-8")
    assert "This is a what-if" in report and "Tried, not evidence. The evidence has: Medium" in report
    assert "This is a what-if" in download(page, "PRA event, CSV", tmp_path).read_text(encoding="utf-8")

    page.get_by_role("tab", name="Figures").click()
    open_files(page, {"saved.yaml": download(page, "Evidence, YAML", tmp_path).read_text(encoding="utf-8")})
    expect(page.locator("#notice")).to_contain_text("Opened saved.yaml")
    page.get_by_role("button", name="Take back").click()
    assert headlines(page) == before
    page.click("#undo")
    page.get_by_role("button", name="Accept as evidence").click()
    expect(page.locator("#tried")).to_be_hidden()
    accepted = download(page, "Evidence, YAML", tmp_path).read_text(encoding="utf-8")
    assert "installation.vv.quality: High" in accepted and "Tried" not in accepted


def test_the_note_key_after_a_rating_is_for_that_rating(page):
    go(page, "Requirements")
    first, second, third = (
        row(page, f"requirements.development.{name}")
        for name in ("development_planning", "concept_documentation", "requirements_specification")
    )
    first.get_by_role("radio", name="Not known").focus()
    for key in ("h", "Shift+#", "a", "Escape", "ArrowDown", "m", "ArrowUp", "ArrowDown", "#", "b"):
        page.keyboard.press(key)
    notes = [item.locator("textarea").input_value() for item in (first, second, third)]
    assert notes == ["a", "", "b"]
