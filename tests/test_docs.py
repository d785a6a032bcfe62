"""The manual's commands and examples work as they are written."""

import re
import shlex

import pytest

from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r'^```(\w+)(?: title="([^"]+)")?\n(.*?)^```$', re.MULTILINE | re.DOTALL)


def steps(page):
    for language, title, text in BLOCK.findall(page.read_text(encoding="utf-8")):
        if title or language in ("python", "console"):
            yield title or language, text
        elif language == "sh":
            for line in text.replace("\\\n", " ").splitlines():
                words = shlex.split(line, comments=True)
                # `serve` never returns, and `verify` takes long. Each has tests of its own.
                if words[:1] == ["bbn-sr"] and words[1] not in ("serve", "verify"):
                    yield "sh", words[1:]


def write_block(folder, title, text):
    """A block's title is its file's name. "NAME, continued" adds to that file."""
    name = title.removesuffix(", continued")
    with (folder / name).open("w" if name == title else "a", encoding="utf-8") as file:
        file.write(text)


def run_elsewhere(words):
    """Whether a page of docs/ has this command, perhaps with further options. The README's copy need not run again."""
    if words == ["sensitivity", "synthetic-round", "idips-rps"]:  # slow, and tests/elicitation checks its figures
        return True
    return any(kind == "sh" and other[: len(words)] == words for page in PAGES[1:] for kind, other in steps(page))


@pytest.mark.parametrize("page", [page for page in PAGES if any(steps(page))], ids=lambda page: page.name)
@pytest.mark.slow
def test_a_pages_examples_run_in_order_in_an_empty_folder(page, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names, printed = {}, ""
    for kind, content in steps(page):
        if kind == "sh":
            if page == PAGES[0] and run_elsewhere(content):
                continue
            run = cli(*content)
            assert run.status == 0, f"{content}: {run.err}"
            printed = run.out
        elif kind == "console":  # what the page quotes of the last command
            assert [line for line in content.splitlines() if line not in printed] == [], printed
        elif kind == "python":
            exec(compile(content, page.name, "exec"), names)
        else:
            write_block(tmp_path, kind, content)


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


def test_the_index_lists_every_page():
    index = ROOT / "docs" / "README.md"
    text = index.read_text(encoding="utf-8")
    pages = [page.relative_to(index.parent).as_posix() for page in PAGES[1:] if page != index]
    assert [page for page in pages if f"({page})" not in text] == []


def test_every_picture_is_shown():
    text = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    assert [path.name for path in (ROOT / "docs" / "images").iterdir() if f"images/{path.name})" not in text] == []
