"""The pages in headless Chromium. The `page` fixture also fails on a console error, or a request to another host."""

import zipfile

import pytest

from bbn_sr.report.document import Percent, show
from tests.web.pages import download, expect, field, go, headlines, open_example, open_files, row, settled, shown
from tests.web.samples import DOUBTFUL, PUMP

RATING = "requirements.vv.hazard_analysis"


def test_a_changed_rating_gives_the_command_lines_numbers_and_survives_a_reload(page, cli, tmp_path):
    open_example(page, "IDiPS-RPS")
    original = shown(cli("assess", "idips-rps", "--json").json)
    assert headlines(page) == original
    page.click("#pin")
    row(page, "goal").get_by_role("textbox").fill("1e-4")
    go(page, "Requirements")
    row(page, RATING).get_by_role("radio", name="High").check()
    changed = headlines(page)
    assert changed[:2] != original

    page.reload()
    assert headlines(page) == changed
    expect(row(page, RATING).get_by_role("radio", name="High")).to_be_checked()
    expect(row(page, RATING)).to_contain_text("was Low")
    expect(page.locator("#headlines")).to_contain_text(f"baseline {original[0]}")

    result = cli("assess", download(page, "Evidence, YAML", tmp_path), "--goal", "1e-4", "--json").json
    assert result["nodes"][RATING]["probabilities"]["High"] == 1
    assert changed == [
        *shown(result),
        show(Percent(result["plan"]["confidence_now"])),
        show(result["plan"]["tests_needed"]),
    ]


@pytest.mark.slow
def test_an_expert_is_left_out_on_the_second_page(page, cli, tmp_path):
    page.get_by_role("link", name="Experts").click()
    page.locator("#faults").get_by_role("button", name="synthetic-round").click()
    everyone = headlines(page)
    page.get_by_role("checkbox", name="E5").uncheck()
    tables = tmp_path / "tables.yaml"
    assert cli("fit", "synthetic-round", "--exclude", "E5", "-o", tables).status == 0
    expected = shown(cli("assess", "idips-rps", "--tables", tables, "--engine", "numpy", "--json").json)
    assert headlines(page) == [*expected, "E5"] and expected != everyone
    expect(page.locator("#question")).to_contain_text("Fit with everyone")
    expect(page.locator("#caution")).to_contain_text("synthetic")

    page.reload()
    expect(page.get_by_role("checkbox", name="E5")).not_to_be_checked()
    page.click("#use")
    expect(page.locator("#title")).to_have_text("IDiPS-RPS")
    assert headlines(page) == [*expected, "E5"]


@pytest.mark.slow
def test_a_slow_earlier_answer_does_not_overwrite_a_newer_one(page):
    open_example(page, "Typical")
    first = headlines(page)
    held = []
    page.route("**/api/result", lambda route: held.append(route), times=1)
    with page.expect_request("**/api/result"):
        row(page, "function_points").get_by_role("textbox").fill("5")
    page.click("#undo")
    assert headlines(page) == first
    with page.expect_request_finished():
        held[0].continue_()
    page.evaluate("fetch('/static/icon.svg').then((response) => response.text())")  # the page has had its turn
    assert headlines(page) == first


@pytest.mark.slow
def test_an_error_stands_beside_its_field_and_no_number_is_left_showing(page):
    open_example(page, "Typical")
    headlines(page)
    size = row(page, "function_points")
    size.get_by_role("textbox").fill("5o")
    expect(size.locator(".error")).to_contain_text('"5o" is not a number')
    expect(page.locator("#headlines")).to_be_hidden()
    page.reload()
    expect(size.get_by_role("textbox")).to_have_value("5o")
    size.get_by_role("textbox").fill("50")
    expect(size.locator(".error")).to_be_hidden()


def test_a_phase_is_rated_from_the_keyboard(page, tmp_path):
    page.get_by_role("button", name="Next: Requirements").click()
    for key in ("h", "M", "ArrowDown", "l", "l", "ArrowUp", "Delete", "?", "1", "Tab", "3"):
        page.keyboard.press(key)
    lines = download(page, "Evidence, CSV", tmp_path).read_text(encoding="utf-8-sig").splitlines()
    values = [line.partition(",")[2] for line in lines if line.startswith("requirements.development.")][1:7]
    expected = ["High,", "Medium,", ",", "Low,", ",", '"{High: 1.0, Medium: 3.0}",']
    assert [value[: len(start)] for value, start in zip(values, expected, strict=True)] == expected


@pytest.mark.slow
def test_doubtful_evidence_is_shown_whole_and_its_text_stays_text(page, cli, write, tmp_path):
    open_files(page, {"doubtful.yaml": DOUBTFUL})
    expect(page.locator("#title")).to_contain_text("=1+1 <img src=x onerror=alert(1)>")
    expected = shown(cli("assess", write("doubtful.yaml", DOUBTFUL), "--json").json)
    assert headlines(page) == expected
    go(page, "Design")
    expect(row(page, "design.defect_density").get_by_role("textbox")).to_have_value("0.125")
    expect(row(page, "design.vv.hazard_analysis").get_by_role("textbox", name="Low")).to_have_value("0.30000001")
    assert shown(cli("assess", download(page, "Evidence, workbook", tmp_path), "--json").json) == expected


def test_a_users_own_network_gets_a_form_and_outlasts_a_reload(page):
    open_files(page, PUMP)
    go(page, "Pump <i>one</i>")
    row(page, "pump.flow").get_by_role("radio", name="Low").check()
    page.reload()
    expect(page.locator("#panel").get_by_role("img", name="worn 60.0%, sound 40.0%")).to_be_visible()


@pytest.mark.slow
def test_the_stress_tab_the_assumptions_and_the_dossier_are_those_of_the_command_line(page, cli, tmp_path):
    evidence = "observations: {function_points: 8}\ngoal: 1e-4\nrevision: C\nassume: {repairs: 0.02}\n"
    open_files(page, {"plant.yaml": evidence})
    expect(page.locator("#warnings")).to_contain_text("2% of repairs leave a new defect")
    expect(page.locator("#headlines")).to_contain_text("with independent fault sizes")
    page.get_by_role("tab", name="Stress").click()
    (tmp_path / "plant.yaml").write_text(evidence)
    needed = cli("stress", tmp_path / "plant.yaml", "--json").json["assumptions"]["together"]["plan"]["tests_needed"]
    expect(page.locator("#panel tr", has_text="challenges together")).to_contain_text(f"{needed:,}", timeout=30_000)
    dossier = download(page, "Dossier", tmp_path)
    assert cli("reproduce", dossier).status == 0
    assert b'"revision": "C"' in zipfile.ZipFile(dossier).read("results.json")


def test_the_criteria_stand_under_their_label_and_can_be_put_away(page):
    go(page, "Requirements")
    label = page.locator(".card", has=row(page, RATING)).locator(".source")
    expect(label).to_contain_text("model-written guidance")
    expect(row(page, RATING).get_by_text("Look for the V&V hazard report")).to_be_visible()
    page.get_by_role("checkbox", name="Show the criteria").uncheck()
    expect(row(page, RATING).locator(".criteria")).to_be_hidden()
    expect(label).to_be_hidden()
    page.reload()
    expect(page.get_by_role("checkbox", name="Show the criteria")).not_to_be_checked()


def test_unsure_starts_from_the_rating_and_ends_in_the_likeliest(page):
    go(page, "Requirements")
    rating = row(page, RATING)
    rating.get_by_role("radio", name="Medium").check()
    page.keyboard.press("?")
    for key in ("7", "0", "Tab", "3", "0"):
        page.keyboard.press(key)
    assert [box.input_value() for box in field(page, RATING).all()] == ["", "70", "30"]
    rating.get_by_role("button", name="Unsure").click()
    expect(rating.get_by_role("radio", name="Medium")).to_be_checked()


def test_a_note_can_be_started_by_keyboard_on_any_field(page):
    field(page, "function_points").press_sequentially("8#Counted")
    field(page, "prepared_by").press_sequentially("NA")
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    page.keyboard.type("Initials")
    notes = [row(page, item).locator("textarea").input_value() for item in ("function_points", "prepared_by")]
    assert notes == ["Counted", "Initials"]


def test_a_message_uses_the_pages_words(page):
    field(page, "function_points").fill("8")
    field(page, "tests.demands").fill("many")
    expect(row(page, "tests.demands").locator(".error")).to_contain_text("Write a count like 12")
    field(page, "tests.demands").fill("10")
    expect(row(page, "tests.failures").locator(".error")).to_be_visible()
    assert "tests." not in page.locator("#problems").inner_text()


@pytest.mark.slow
def test_a_tab_that_failed_can_be_tried_again(page):
    open_example(page, "Typical")
    failed = {"problems": [{"item": "", "message": "No luck."}]}
    page.route("**/api/advice", lambda route: route.fulfill(json=failed), times=1)
    page.get_by_role("tab", name="Advice").click()
    page.get_by_role("button", name="Try again").click()
    expect(page.locator("#panel")).to_contain_text("Improve one thing")


def test_a_long_download_shows_progress_and_can_be_stopped(page):
    open_example(page, "Typical")
    settled(page)
    held = []
    page.route("**/api/download", lambda route: held.append(route))
    page.click("#download summary")
    page.locator("#downloads").get_by_role("button", name="Dossier").click()
    expect(page.locator("#notice progress")).to_be_visible()
    with page.expect_response("**/api/stop"):
        page.get_by_role("button", name="Stop").click()
    with page.expect_response("**/api/download") as answered:
        held[0].continue_()
    assert answered.value.json()["problems"][0]["message"] == "It was stopped."


@pytest.mark.slow
def test_the_stress_table_fits_a_small_window_and_its_bars_have_a_legend(page):
    page.set_viewport_size({"width": 1024, "height": 768})
    open_files(page, {"plant.yaml": "observations: {function_points: 8}\ngoal: 1e-5\n"})
    page.get_by_role("tab", name="Stress").click()
    expect(page.locator("#panel .cases")).to_contain_text("Each bar is the case's tests needed")
    assert page.locator("#panel .table").evaluate_all("all => all.every((one) => one.scrollWidth <= one.clientWidth)")
