"""The goal and the goal curve of Kang et al. (2009), section 3.3."""

from bbn_sr.methods.vvqm.goal_curve import goal_rate, roots
from bbn_sr.tools.verify.verification import HAND_CALCULATION, Check

_SOURCE = "Kang et al. (2009), 3.3"
_NOTE = "The paper gives the method and the goal but prints no result. The figure is worked from its formulas."
_TIME = 8760


def checks() -> list[Check]:
    goal = goal_rate(1e-4, 720)
    low, high = map(float, roots(10, goal, _TIME))
    case = "a = 10, 8,760 hours"
    return [
        Check(
            _SOURCE,
            "unavailability 1e-4, 720 hours",
            "goal rate per hour",
            2.778e-7,
            goal,
            5e-11,
            _NOTE,
            HAND_CALCULATION,
        ),
        Check(_SOURCE, case, "low b on the goal curve", 1.794778e-6, low, 5e-13, _NOTE, HAND_CALCULATION),
        Check(_SOURCE, case, "high b on the goal curve", 1.544641e-3, high, 5e-10, _NOTE, HAND_CALCULATION),
    ]
