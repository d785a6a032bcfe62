"""What a user does on the pages, for the tests in Chromium."""

import pytest

from bbn_sr.report.document import show

expect = pytest.importorskip("playwright.sync_api").expect


def row(page, item):
    return page.locator(f"[data-item='{item}']")


def field(page, item):
    return row(page, item).locator("input[type=text]:visible")


def settled(page):
    expect(page.locator("#results")).to_have_attribute("aria-busy", "false")


def headlines(page):
    settled(page)
    expect(page.locator("#outcome")).to_be_visible()
    return page.locator("#headlines .value").all_inner_texts()


def shown(result):
    return [show(result[key]["mean"]) for key in ("pfd", "residual_defects")]


def open_example(page, title):
    page.locator("#problems").get_by_role("button", name=title).click()
    expect(page.locator("#title")).to_contain_text(title)


def open_files(page, files):
    settled(page)
    as_bytes = {name: data.encode() if isinstance(data, str) else data for name, data in files.items()}
    page.set_input_files("#files", [{"name": name, "mimeType": "", "buffer": data} for name, data in as_bytes.items()])


def go(page, section):
    page.locator("#sections").get_by_role("button", name=section).click()


def choose(page, menu, name):
    page.click(f"#{menu} summary")
    page.locator(f"#{menu}").get_by_role("button", name=name).first.click()


def recent(page):
    page.click("#recent summary")
    lines = page.locator(".recent > button:first-child").all_inner_texts()
    page.keyboard.press("Escape")
    return lines


def another_tab(page, path="/"):
    tab = page.context.new_page()
    tab.goto(path)
    return tab


def download(page, title, folder):
    page.click("#download summary")
    with page.expect_download() as started:
        page.locator("#downloads").get_by_role("button", name=title).click()
    started.value.save_as(path := folder / started.value.suggested_filename)
    return path
