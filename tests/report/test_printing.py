"""A report in a real browser."""

from dataclasses import replace

import pytest

from bbn_sr import assess
from bbn_sr.report.describe import describe
from bbn_sr.report.document import Table
from bbn_sr.report.html import html_report

LAPTOP, A4 = 1366, 673  # pixels: a screen, and a page inside its margins
FAULTS = """() => {
  const faults = [];
  for (const box of [document.documentElement, ...document.querySelectorAll(".scroll")])
    if (box.scrollWidth > box.clientWidth + 1) faults.push("too wide: " + box.textContent.slice(0, 60));
  for (const svg of document.querySelectorAll("svg")) {
    const frame = svg.getBoundingClientRect();
    const texts = [...svg.querySelectorAll("text")].map(text => [text.textContent, text.getBoundingClientRect()]);
    texts.forEach(([words, a], index) => {
      if (a.left < frame.left - 3 || a.right > frame.right + 3) faults.push("outside: " + words);
      for (const [other, b] of texts.slice(0, index))
        if (Math.min(a.right, b.right) - Math.max(a.left, b.left) > 1
            && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 4) faults.push(`${words} over ${other}`);
    });
  }
  return faults;
}"""


@pytest.mark.slow
def test_a_report_loads_nothing_and_nothing_is_clipped_or_overlaps_on_screen_or_on_paper(browser, write):
    result = assess("idips-rps", goal=1e-4, engine="numpy", draws=4_000)
    document = describe(result)
    wide = Table("Wide", ["Question", *(f"Expert {n}" for n in range(30))], [["a.long_id/" * 9, *[-1.23e-15] * 30]])
    document = replace(document, title="W" * 200, tables=[*document.tables, wide])
    address = write("report.html", html_report(document, result.warnings, result.provenance)).as_uri()
    with browser.new_page() as page:
        requests, messages = [], []
        page.on("request", lambda request: requests.append(request.url))
        page.on("console", lambda message: messages.append(message.text))
        page.goto(address)
        for media, width in (("screen", LAPTOP), ("print", A4)):
            page.emulate_media(media=media)
            page.set_viewport_size({"width": width, "height": 768})
            assert page.evaluate(FAULTS) == []
    assert (requests, messages) == ([address], [])
