"""Random walks through the workbench, beside a plain model of what each project must hold. In headless Chromium."""

import random
from dataclasses import dataclass, field

import pytest

import bbn_sr
from tests.support import sweep
from tests.web import pages
from tests.web.pages import choose, download, expect, headlines, open_files, recent, row, settled, shown

RATING = "design.vv.hazard_analysis"


@dataclass
class Project:
    """`states` are its history, each the evidence and the baseline; `at` is the present one."""

    name: str
    states: list = field(default_factory=list)
    at: int = 0

    @property
    def now(self):
        return self.states[self.at]

    def step(self, **changes):
        if self.now | changes != self.now:
            self.states[self.at + 1 :] = [self.now | changes]
            self.at += 1


class Walk:
    def __init__(self, page, seed):
        self.random, self.page, self.tabs, self.projects, self.open_in = random.Random(seed), page, [page], [], {}
        self.open()

    @property
    def project(self):
        return self.open_in[self.page]

    def begin(self, size):
        project = Project(f"P{len(self.projects):02}", [{"size": size, "rating": "", "note": "", "baseline": None}])
        self.projects.append(project)
        self.open_in[self.page] = project
        return project.name

    def type(self, box, text):
        if not box.is_visible():
            pages.go(self.page, "Project")
        box.fill(text)
        box.blur()

    def new(self):
        choose(self.page, "new", "Blank project")
        self.type(pages.field(self.page, "project"), self.begin("5"))
        self.type(pages.field(self.page, "function_points"), "5")

    def open(self):
        name = self.begin(size := str(self.random.randint(3, 9)))
        open_files(self.page, {"same.yaml": f"project: {name}\nobservations: {{function_points: {size}}}"})

    def reopen(self):
        self.open_in[self.page] = self.random.choice(self.projects)
        choose(self.page, "recent", self.project.name)

    def resize(self):
        self.type(pages.field(self.page, "function_points"), size := str(self.random.randint(10, 30)))
        self.project.step(size=size)

    def rate(self):
        pages.go(self.page, "Design")
        row(self.page, RATING).get_by_role("radio", name=(rating := self.random.choice(["High", "Low"]))).check()
        self.project.step(rating=rating)

    def annotate(self):
        pages.go(self.page, "Project")
        row(self.page, "function_points").get_by_role("button", name="Note").click()
        self.type(row(self.page, "function_points").locator("textarea"), note := f"Note {self.random.random()}")
        self.project.step(note=note)

    def pin(self):
        self.page.click("#pin")
        self.project.step(baseline={key: self.project.now[key] for key in ("size", "rating", "note")})

    def go_back(self):
        baseline = {key: value for key, value in (self.project.now["baseline"] or {}).items() if key != "note"}
        if not baseline.items() <= self.project.now.items():
            self.page.get_by_role("tab", name="Baseline").click()
            self.page.get_by_role("button", name="Go back to the baseline").click()
            self.project.step(**baseline)

    def undo(self):
        if self.project.at:
            self.page.click("#undo")
            self.project.at -= 1

    def redo(self):
        if self.project.at + 1 < len(self.project.states):
            self.page.click("#redo")
            self.project.at += 1

    def reload(self):
        self.page.reload()

    def other_tab(self):
        if len(self.tabs) == 1:
            self.tabs.append(pages.another_tab(self.page))
            self.open_in[self.tabs[1]] = self.project
        self.page = self.tabs[self.page is self.tabs[0]]
        self.page.bring_to_front()

    def check_form(self):
        page, now = self.page, self.project.now
        expect(page.locator("#title")).to_have_text(self.project.name)
        expect(row(page, "function_points").locator("input[type=text]")).to_have_value(now["size"])
        expect(row(page, "function_points").locator("textarea")).to_have_value(now["note"])
        expect(row(page, RATING).locator("input:checked")).to_have_value(now["rating"])
        settled(page)
        expect(page.get_by_role("tab", name="Baseline")).to_have_count(int(now["baseline"] is not None))


@pytest.mark.parametrize("seed", range(1, 1 + sweep(2)))
@pytest.mark.slow
def test_after_each_step_the_result_is_that_of_the_download_and_nothing_is_lost(page, tmp_path, seed):
    walk = Walk(page, seed)
    moves = [walk.new, walk.open, walk.reopen, walk.resize, walk.rate, walk.annotate, walk.pin, walk.go_back]
    moves += [walk.undo, walk.undo, walk.redo, walk.reload, walk.other_tab]
    walk.check_form()
    for move in walk.random.sample(moves * 2, k=2 * len(moves)):
        move()
        walk.check_form()
        result = bbn_sr.assess(download(walk.page, "Evidence, YAML", tmp_path), engine="numpy")
        assert headlines(walk.page) == shown(result.to_dict()), move.__name__
    assert sorted(line.split()[0] for line in recent(walk.page)) == [project.name for project in walk.projects]
    for project in walk.projects:
        walk.open_in[walk.page] = project
        choose(walk.page, "recent", project.name)
        walk.check_form()
