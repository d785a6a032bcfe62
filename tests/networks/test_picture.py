from itertools import combinations

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from bbn_sr.engine.model.network import DiscreteNode, Network
from bbn_sr.networks.loading import load_model
from bbn_sr.networks.outline import MOST_BOXES, outline
from bbn_sr.networks.picture_charts import network_chart
from bbn_sr.numerics.graph_layout import lay_out
from bbn_sr.report import images


def network_of(parents, **more):
    nodes = {
        name: DiscreteNode(id=name, parents=tuple(given), states=("a", "b"), table=np.full([2] * (len(given) + 1), 0.5))
        for name, given in parents.items()
    }
    return Network(name="sample", nodes=nodes, **more)


def test_the_life_cycle_is_one_phase_with_its_125_ratings_folded():
    network = load_model("sdlc").network
    plan = outline(network)
    assert plan.repeats == ["Requirements", "Design", "Implementation", "Test", "Installation and checkout"]
    assert sum(len(box.members) for box in plan.boxes.values() if box.folded) == 125
    assert sorted(name for box in plan.boxes.values() for name in box.members) == sorted(network.nodes)
    assert len(plan.boxes) < 20


def test_the_picture_says_how_the_phases_differ():
    plan = outline(load_model("sdlc").network)
    dashed = {link[:2] for link in plan.links if link[2]}
    assert dashed == {("*.development.quality", f"*.detection_{which}") for which in ("current", "previous")}
    assert plan.notes == ["Dashed links are only in Test."]
    assert plan.boxes["*.found_previous"].note == "not in Requirements"


def test_no_text_of_the_picture_overlaps_another_or_leaves_the_figure():
    figure = images.render(network_chart(load_model("sdlc").network))
    figure.canvas.draw()
    boxes = [text.get_window_extent() for text in figure.axes[0].texts]
    assert not any(first.overlaps(second) for first, second in combinations(boxes, 2))
    assert all(figure.bbox.contains(*corner) for box in boxes for corner in box.corners())


def test_a_small_network_is_drawn_as_it_is():
    plan = outline(network_of({"root": [], **{f"leaf{n}": ["root"] for n in range(6)}}), observed=["leaf1"])
    assert len(plan.boxes) == 7 and len(plan.links) == 6
    assert [name for name, box in plan.boxes.items() if box.observed] == ["leaf1"]


def test_groups_that_only_look_alike_are_not_merged():
    forward = {f"p.n{n}": [f"p.n{n - 1}"] if n else [] for n in range(12)}
    backward = {f"q.n{n}": [f"q.n{n + 1}"] if n < 11 else [] for n in range(12)}
    plan = outline(network_of(forward | backward, groups={"p": "P", "q": "Q"}))
    assert not plan.repeats and len(plan.boxes) == 24


def test_a_network_too_large_for_a_page_says_what_is_left_out():
    network = network_of({f"n{n}": [f"n{(n - 1) // 2}"] if n else [] for n in range(2_000)})
    assert f"Only {MOST_BOXES} of the 2,000 nodes fit" in network_chart(network, ["n7"]).caption


@given(st.sets(st.tuples(st.integers(0, 13), st.integers(0, 13)), max_size=30))
def test_parents_lie_above_children_and_boxes_keep_apart_and_on_the_page(pairs):
    widths = {f"n{n}": 0.5 + n / 10 for n in range(14)}
    links = [(f"n{a}", f"n{b}", False) for a, b in sorted(pairs) if a < b]
    layout = lay_out(widths, links, 6.9)
    assert all(layout.row[parent] < layout.row[child] for parent, child, _ in links)
    assert all(widths[name] / 2 <= x <= layout.width - widths[name] / 2 for name, x in layout.x.items())
    for a, b in combinations(widths, 2):
        assert layout.row[a] != layout.row[b] or abs(layout.x[a] - layout.x[b]) > (widths[a] + widths[b]) / 2
