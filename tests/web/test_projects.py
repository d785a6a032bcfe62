"""All that a project has belongs to it alone, and each change is one step. In headless Chromium."""

import json
import zipfile

import pytest

import bbn_sr
from tests.release_1_2.program import STORED
from tests.web.pages import (
    another_tab,
    choose,
    download,
    expect,
    field,
    go,
    headlines,
    open_example,
    open_files,
    recent,
    row,
    settled,
    shown,
)
from tests.web.samples import ANSWERS, PUMP

SMALL = "project: Small\nobservations: {function_points: 8}\n"
FULL = "() => { Storage.prototype.setItem = () => { throw new DOMException('', 'QuotaExceededError'); }; }"


def start(page, name, size):
    field(page, "project").fill(name)
    field(page, "function_points").fill(size)
    return headlines(page)


def note(page, item, text):
    row(page, item).get_by_role("button", name="Note").click()
    row(page, item).locator("textarea").fill(text)
    row(page, item).locator("textarea").blur()


def try_advice(page):
    page.get_by_role("tab", name="Advice").click()
    page.get_by_role("button", name="Try", exact=True).first.click()
    expect(page.locator("#tried")).to_be_visible()


@pytest.mark.slow
def test_a_goal_for_a_pfd_does_not_follow_into_a_model_of_failure_rates(page):
    start(page, "Plant", "50")
    field(page, "goal").fill("1e-2")
    page.select_option("#model", "vvqm")
    expect(page.locator("#notice")).to_contain_text("Goal for the PFD")
    field(page, "test_time").fill("8760")
    assert "Far Above" in headlines(page)
    field(page, "goal").fill("1e-3")
    assert headlines(page)


def test_opened_evidence_has_only_what_its_file_holds(page, tmp_path):
    for item, text in (("goal", "1e-2"), ("confidence", "0.9"), ("event", "Old-Event")):
        field(page, item).fill(text)
    row(page, "assume.repairs").get_by_role("combobox").select_option(label="7% of repairs leave a new defect")
    open_files(page, {"small.yaml": SMALL})
    expect(page.locator("#title")).to_have_text("Small")
    assert [field(page, item).input_value() for item in ("goal", "confidence", "event")] == ["", "", ""]
    assert len(headlines(page)) == 2
    lines = download(page, "Evidence, CSV", tmp_path).read_text(encoding="utf-8-sig").splitlines()
    assert all(line.split(",")[1] == "" for line in lines if line.startswith(("goal,", "confidence,", "assume.")))


@pytest.mark.slow
def test_a_baseline_stays_with_its_project(page):
    start(page, "First", "8")
    page.click("#pin")
    field(page, "function_points").fill("9")
    choose(page, "new", "Blank project")
    second = start(page, "Second", "20")
    expect(page.get_by_role("tab", name="Baseline")).to_have_count(0)
    try_advice(page)
    expect(page.locator("#headlines")).to_contain_text(f"baseline {second[0]}")
    choose(page, "recent", "First")
    expect(field(page, "function_points")).to_have_value("9")
    expect(row(page, "function_points")).to_contain_text("was 8")


@pytest.mark.slow
def test_going_back_to_the_baseline_keeps_the_notes(page):
    start(page, "First", "8")
    page.click("#pin")
    field(page, "function_points").fill("9")
    note(page, "function_points", "Counted in report 4")
    settled(page)
    page.get_by_role("tab", name="Baseline").click()
    page.get_by_role("button", name="Go back to the baseline").click()
    expect(field(page, "function_points")).to_have_value("8")
    expect(row(page, "function_points").locator("textarea")).to_have_value("Counted in report 4")


@pytest.mark.slow
def test_undo_stays_within_a_project_and_outlasts_a_reload(page):
    start(page, "First", "8")
    note(page, "function_points", "Kept")
    choose(page, "new", "Blank project")
    field(page, "project").fill("Second")
    for _ in range(3):
        page.keyboard.press("Control+z")
    expect(field(page, "project")).to_have_value("")
    choose(page, "recent", "First")
    page.reload()
    expect(row(page, "function_points").locator("textarea")).to_have_value("Kept")
    page.click("#undo")
    expect(row(page, "function_points").locator("textarea")).to_have_value("")


@pytest.mark.slow
def test_two_tabs_work_on_one_record_and_either_can_undo(page):
    open_files(page, PUMP)
    expect(row(page, "pump.flow")).to_be_attached()
    field(page, "project").fill("Mine")
    second = another_tab(page)
    field(second, "project").fill("Overwritten")
    expect(field(page, "project")).to_have_value("Overwritten")
    choose(page, "new", "Blank project")
    expect(page.locator("#notice")).to_contain_text('"Overwritten" is under Recent')
    choose(page, "recent", "Overwritten")
    page.click("#undo")
    expect(field(second, "project")).to_have_value("Mine")
    expect(second.locator("#outcome")).to_be_visible()


@pytest.mark.slow
def test_a_project_with_only_a_goal_is_kept_until_it_is_removed(page):
    field(page, "goal").fill("1e-3")
    choose(page, "new", "Blank project")
    choose(page, "recent", "Unnamed project")
    expect(field(page, "goal")).to_have_value("1e-3")
    choose(page, "new", "Blank project")
    page.on("dialog", lambda dialog: dialog.accept())
    choose(page, "recent", "Remove")
    assert recent(page) == []


@pytest.mark.slow
def test_the_page_says_so_where_the_browser_cannot_keep_the_work(page):
    settled(page)
    page.evaluate(FULL)
    start(page, "Precious", "8")
    expect(page.locator("#unkept")).to_contain_text('cannot keep "Precious"')
    choose(page, "new", "Blank project")
    expect(page.locator("#notice")).to_contain_text('"Precious" is not kept')
    choose(page, "recent", "Precious")
    expect(field(page, "function_points")).to_have_value("8")


@pytest.mark.slow
def test_one_project_from_two_files_is_two_records_that_can_be_told_apart(page):
    open_files(page, {"small.yaml": SMALL})
    expect(page.locator("#title")).to_have_text("Small")
    open_files(page, {"small.csv": "item,value\nproject,Small\nfunction_points,8\n"})
    expect(page.locator("#notice")).to_contain_text("Opened small.csv")
    field(page, "project").fill("Renamed")
    first, second = recent(page)
    assert first.startswith("Renamed") and "from small.csv" in first
    assert second.startswith("Small") and "from small.yaml" in second


@pytest.mark.slow
def test_the_experts_page_follows_the_project_in_another_tab(page):
    start(page, "First", "8")
    experts = another_tab(page, "/experts")
    open_files(experts, {"answers.csv": ANSWERS})
    before = headlines(experts)
    field(page, "function_points").fill("30")
    expect(experts.locator("#headlines .value").first).not_to_have_text(before[0])
    after = headlines(experts)
    experts.click("#use")
    expect(page.locator("#basis")).to_contain_text("fitted-tables.yaml")
    assert headlines(page) == after


@pytest.mark.slow
def test_the_name_of_the_event_and_initials_like_na_reach_every_download(page, cli, tmp_path):
    start(page, "Named", "8")
    field(page, "event").fill("RPS-SW")
    field(page, "reviewed_by").fill("NA")
    dossier = zipfile.ZipFile(download(page, "Dossier", tmp_path))
    assert b'name="RPS-SW"' in dossier.read("event.xml")
    assert json.loads(dossier.read("results.json"))["record"] == {"reviewed_by": "NA"}
    saved = download(page, "Evidence, workbook", tmp_path)
    assert cli("export", saved, "-o", tmp_path / "event.xml", "--json").json["event"] == "RPS-SW"


@pytest.mark.slow
def test_undo_takes_back_one_finished_edit_of_a_field_or_a_note(page):
    size, remark = field(page, "function_points"), row(page, "function_points").locator("textarea")
    size.press_sequentially("53")
    size.blur()
    size.fill("")
    size.press_sequentially("-5")
    page.click("#undo")
    expect(size).to_have_value("53")
    note(page, "function_points", "First words")
    remark.fill("Others")
    page.click("#undo")
    expect(remark).to_have_value("First words")


@pytest.mark.slow
def test_another_kind_of_size_keeps_the_numbers_and_a_half_filled_range_is_saved(page, cli, tmp_path):
    start(page, "Range", "50")
    size = row(page, "function_points")
    size.get_by_role("combobox").select_option("uniform")
    expect(size.get_by_label("least")).to_have_value("50")
    saved = download(page, "Evidence, YAML", tmp_path)
    size.get_by_label("most", exact=True).fill("70")
    size.get_by_role("combobox").select_option("triangular")
    assert [box.input_value() for box in field(page, "function_points").all()] == ["50", "50", "70"]
    size.get_by_role("combobox").select_option("")
    expect(field(page, "function_points")).to_have_value("50")

    assert cli("assess", saved).status == 2  # the size is not passed off as known
    open_files(page, {saved.name: saved.read_bytes()})
    expect(size.get_by_label("least")).to_have_value("50")
    expect(size.get_by_label("most", exact=True)).to_have_value("")


@pytest.mark.slow
def test_a_tried_value_keeps_its_mark_when_it_is_edited(page, tmp_path):
    open_example(page, "Typical")
    try_advice(page)
    go(page, "Installation")
    row(page, "installation.vv.quality").get_by_role("button", name="Unsure").click()
    expect(row(page, "installation.vv.quality")).to_contain_text("tried, was Medium")
    assert "This is a what-if" in download(page, "Evidence, YAML", tmp_path).read_text(encoding="utf-8")


@pytest.mark.slow
def test_a_baseline_that_was_only_tried_says_so_and_its_note_is_no_source(page, tmp_path):
    open_example(page, "Typical")
    try_advice(page)
    report = download(page, "Report One", tmp_path).read_text(encoding="utf-8")
    assert "Ratings without a note on where they come from: 10 of 10" in report
    page.click("#pin")
    page.get_by_role("button", name="Take back").click()
    expect(page.locator("#headlines")).to_contain_text("what-if baseline")
    settled(page)
    page.get_by_role("tab", name="Baseline").click()
    expect(page.locator("#panel")).to_contain_text("The baseline is a what-if")
    page.get_by_role("button", name="Go back to the baseline").click()
    expect(page.locator("#tried")).to_be_visible()


@pytest.mark.slow
def test_a_double_click_tries_one_thing_and_its_banner_is_in_view_with_the_focus(page):
    open_example(page, "Typical")
    page.get_by_role("tab", name="Advice").click()
    page.get_by_role("button", name="Try", exact=True).last.dblclick(delay=100)
    settled(page)
    expect(page.locator("#tried")).to_contain_text("1 value tried")
    expect(page.locator("#tried")).to_be_in_viewport()
    expect(page.locator("#tried")).to_be_focused()


def test_work_that_release_1_1_left_in_the_browser_opens_whole_and_once(page, cli, write):
    tables = "entries: {installation.defect_density/Medium: 0.5}"
    work = {"model": "sdlc", "tables": ["own.yaml"], "files": {"kept files": 1}, "tried": {"design.vv.quality": ""}}
    work |= {"values": {"function_points": "9", "design.vv.quality": "High"}, "about": {"project": "Old"}}
    work |= {"options": {"goal": "1e-3"}, "notes": {"function_points": "Counted"}, "id": "1-2"}
    other = {**work, "tables": [], "files": [], "tried": {}, "about": {"project": "Older"}, "id": ""}
    entries = {
        "assessment": {"work": work, "pinned": {**work, "values": {"function_points": "8"}, "tried": {}}},
        "project 3-4": {"version": "5", "time": 1e12, "work": {**work, "id": ""}},
        "project 6-7": {"version": "8", "time": 1e12, "work": other},
        "experts": {"files": {"kept files": 2}, "example": None, "exclude": ["C"], "family": "conjugate"},
    }
    settled(page)
    page.evaluate(
        """async ([entries, lists]) => {
          for (const [key, text] of entries) localStorage.setItem(`bbn-sr 1 ${key}`, text);
          const request = indexedDB.open("bbn-sr 1 files");
          request.onupgradeneeded = () => {
            const store = request.result.createObjectStore("lists", { autoIncrement: true });
            for (const [name, text] of lists) store.add([{ name, data: btoa(text) }]);
          };
          await new Promise((resolve) => (request.onsuccess = resolve));
        }""",
        [[(key, json.dumps(value)) for key, value in entries.items()], [("own.yaml", tables), ("a.csv", ANSWERS)]],
    )
    evidence = write("old.yaml", "observations: {function_points: 9, design.vv.quality: High}")
    expected = shown(cli("assess", evidence, "--tables", write("own.yaml", tables), "--json").json)
    for _ in range(2):
        page.reload()
        expect(page.locator("#title")).to_have_text("Old")
        assert headlines(page)[:2] == expected
        assert [line.split()[0] for line in recent(page)] == ["Old", "Older"]
    expect(row(page, "function_points")).to_contain_text("was 8")
    expect(row(page, "function_points").locator("textarea")).to_have_value("Counted")
    expect(field(page, "goal")).to_have_value("1e-3")
    expect(page.locator("#tried")).to_be_visible()
    page.get_by_role("link", name="Experts").click()
    expect(page.get_by_role("checkbox", name="C", exact=True)).not_to_be_checked()
    expect(page.locator("#family")).to_have_value("conjugate")


@pytest.mark.slow
def test_advice_gives_what_it_promised_though_every_rating_is_lowered(page):
    ratings = "{function_points: 9, test.vv.quality: Low, installation.vv.hazard_analysis: Low}"
    open_files(page, {"p.yaml": f"observations: {ratings}\nassume: {{ratings_lower: 1}}"})
    before = float(headlines(page)[1])
    page.get_by_role("tab", name="Advice").click()
    promised = float(page.locator(".advice .gain").first.inner_text().split()[0].lstrip("\u2212"))
    try_advice(page)
    assert before - float(headlines(page)[1]) == pytest.approx(promised, abs=0.011)


def test_work_that_release_1_2_left_in_the_browser_opens_whole(browser, address):
    kept = json.loads((STORED / "browser.json").read_text("utf-8")) | {"origin": address.removesuffix("/")}
    with browser.new_context(storage_state={"cookies": [], "origins": [kept]}, base_url=address) as context:
        page = context.new_page()
        page.goto("/")
        expect(page.locator("#title")).to_have_text("Plant")
        assert headlines(page)[:2] == shown(bbn_sr.assess(STORED / "plant.yaml", engine="numpy").to_dict())
        expect(page.get_by_text("A thin bar is the baseline's")).to_be_attached()
        page.get_by_role("link", name="Experts").click()
        expect(page.get_by_role("checkbox", name="C", exact=True)).not_to_be_checked()
