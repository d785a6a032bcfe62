"""The worked fit of Lee et al. (2018, II.B): two experts' percentiles for a detection probability."""

from collections.abc import Iterator

from bbn_sr.elicitation.answers.panel import Answer, Topic
from bbn_sr.elicitation.fit.fitting import Method, fit_questions
from bbn_sr.tools.verify.verification import DERIVED, Check

_SOURCE = "Lee et al. (2018), section II.B"
_ANSWERS = (Answer("first", "detection", (0.47, 0.68, 0.89)), Answer("second", "detection", (0.82, 0.87, 0.92)))
_NOT_PRINTED = "The paper prints the answers and not this fit. The reference is its method, worked with SciPy."


def checks() -> Iterator[Check]:
    topic = Topic("probability")
    fit = fit_questions({"detection": _ANSWERS}, {"detection": topic}, Method("conjugate"))["detection"]
    parameters = fit.distribution.to_dict()["beta"]
    for name, reference in (("a", 8.12377), ("b", 2.39682)):
        yield Check(
            _SOURCE, "Beta fitted to the two answers", name, reference, parameters[name], 1e-4, _NOT_PRINTED, DERIVED
        )
