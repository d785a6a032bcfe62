import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

import matplotlib as mpl
import pytest

from bbn_sr.report import images, style
from bbn_sr.report.document import Chart
from tests.report.samples import CURVE


def test_importing_the_style_imports_no_matplotlib_and_drawing_no_pyplot():
    code = (
        "import sys; from bbn_sr.report import images, style, document; assert 'matplotlib' not in sys.modules;"
        "images.to_svg(document.Chart('a', 'b', 'c', lambda figure: figure.subplots()));"
        "assert 'matplotlib.pyplot' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def test_a_chart_gives_the_same_bytes_whatever_the_users_settings_and_leaves_them_alone():
    svg, png = images.to_svg(CURVE), images.to_png(CURVE, dpi=40)
    with mpl.rc_context({"axes.facecolor": "black", "text.usetex": True, "font.size": 30, "savefig.bbox": "tight"}):
        before = mpl.rcParams.copy()
        assert (images.to_svg(CURVE), images.to_png(CURVE, dpi=40)) == (svg, png)
        assert dict.items(mpl.rcParams) == dict.items(before)


def test_threads_draw_the_same_chart():
    with ThreadPoolExecutor(4) as pool:
        assert len(set(pool.map(images.to_svg, [CURVE] * 4))) == 1
    assert mpl.rcParams["text.parse_math"]


def test_text_is_not_mathtext_and_a_log_axis_is_labelled_without_it():
    texts = list(ElementTree.fromstring(images.to_svg(CURVE)).itertext())
    assert any("$\\frac$" in text and "<script>" in text for text in texts)
    assert {"1e-6", "1e-5", "Goal 1e-4"} <= set(texts)


def test_the_values_of_ranked_bars_stay_inside_the_axes():
    def draw(figure):
        style.ranked_bars(figure.subplots(), ["a long name " * 9, "b"], [3.21e-5, -1e-5], "PFD")

    figure = images.render(Chart("bars", "", "", draw, (5, 2)))
    figure.canvas.draw()
    [axes] = figure.axes
    assert [text.get_text() for text in axes.texts] == ["3.21e-5", "-1.00e-5"]
    for box in (text.get_window_extent() for text in axes.texts):
        assert axes.bbox.x0 < box.x0 and box.x1 < axes.bbox.x1


def test_thirty_five_lines_all_look_different():
    assert len({tuple(style.series(index).values()) for index in range(35)}) == 35


@pytest.mark.parametrize(
    ("value", "text"), [(0, "0"), (0.25, "0.25"), (1500, "1,500"), (2.5e-5, "2.5e-5"), (1e6, "1e6")]
)
def test_ticks_are_written_as_in_tables(value, text):
    assert style.tick(value) == text


def test_a_long_label_is_cut_and_shows_it():
    assert style.label("one two three four five six", 9, 2) == "one two\nthree fo\u2026"


def test_a_long_id_is_broken_between_its_parts():
    assert style.label("design.vv.hazard_analysis/High/Low", 20, 3) == "design.vv.\nhazard_analysis/\nHigh/Low"
