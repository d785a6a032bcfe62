"""A document that uses every part of the frame, with text that would do harm if it were obeyed."""

import math

from bbn_sr.core.results import Provenance
from bbn_sr.report import style
from bbn_sr.report.document import Chart, Document, Headline, Percent, Table

AWKWARD = '=1+1 <script>alert("x")</script> $\\frac$ & \x1b[31m \ud55c'
PROVENANCE = Provenance("bbn-sr assess plant.yaml --seed 7", {"bbn-sr": "1.0.0"}, {"plant.yaml": "ab" * 32}, seed=7)


def curve(figure):
    axes = figure.subplots()
    axes.plot([1e-6, 1e-4, 1e-2], [0.1, 0.5, 0.9], marker="o", label=AWKWARD)
    axes.set_xscale("log")
    style.goal_line(axes, 1e-4)
    style.legend(axes)


CURVE = Chart("curve", AWKWARD, AWKWARD, curve)
NUMBERS = Table(
    "Numbers", ["Name", "Mean", "Share"], [[AWKWARD, 1.23456789012e-5, Percent(0.99999)], ["b", math.inf, None]], "Note"
)
DOCUMENT = Document(
    title=AWKWARD,
    conclusion=["The conclusion.", AWKWARD],
    tables=[NUMBERS],
    charts=[CURVE, CURVE],
    inputs=[Table("Ratings", ["Item", AWKWARD], [["size", 56]])],
    assumptions=["An assumption.", AWKWARD],
    headlines=[Headline(AWKWARD, 9.8612, AWKWARD)],
)
