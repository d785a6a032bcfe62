"""The manual's commands and examples work as they are written."""

import re
import shlex

import pytest

from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r'^```(\w+)(?: title="([^"]+)")?\n(.*?)^```$', re.MULTILINE | re.DOTALL)


def steps(page):
    for language, title, text in BLOCK.findall(page.read_text(encoding="utf-8")):
        if title or language == "python":
            yield title or language, text
        elif language == "sh":
            for line in text.replace("\\\n", " ").splitlines():
                words = shlex.split(line, comments=True)
                # `serve` never returns, and `verify` takes long. Each has tests of its own.
                if words[:1] == ["bbn-sr"] and words[1] not in ("serve", "verify"):
                    yield "sh", words[1:]


@pytest.mark.parametrize("page", [page for page in PAGES if any(steps(page))], ids=lambda page: page.name)
def test_a_pages_examples_run_in_order_in_an_empty_folder(page, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for kind, content in steps(page):
        if kind == "sh":
            run = cli(*content)
            assert run.status == 0, f"{content}: {run.err}"
        elif kind == "python":
            exec(compile(content, page.name, "exec"), names)
        else:
            (tmp_path / kind).write_text(content, encoding="utf-8")


def anchors(page):
    headings = re.findall(r"^#+ (.*)$", BLOCK.sub("", page.read_text(encoding="utf-8")), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_link_leads_somewhere():
    broken = [
        (page.name, target, anchor)
        for page in PAGES
        for target, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", page.read_text(encoding="utf-8"))
        if not (found := page.parent / target if target else page).exists() or (anchor and anchor not in anchors(found))
    ]
    assert broken == []


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"({page.relative_to(ROOT).as_posix()})" not in readme] == []
