"""`score`: how well experts judged questions whose true values are known."""

from dataclasses import replace

from bbn_sr.core.errors import InputError, Problems
from bbn_sr.core.values import parse_number
from bbn_sr.elicitation.answers.reader import Sources, load_panel
from bbn_sr.elicitation.score.scoring import Scores, score_panel
from bbn_sr.files.provenance import provenance
from bbn_sr.files.reading.files import FileLike

# The default, the least and the most.
_OPTIONS = {"cutoff": (0.0, 0.0, 1.0), "overshoot": (0.1, 0.01, 1.0), "power": (1.0, 0.01, 1.0)}


def score(
    answers: Sources,
    *,
    model: FileLike | None = None,
    cutoff: float = 0.0,
    overshoot: float = 0.1,
    power: float = 1.0,
) -> Scores:
    """Score experts, and the decision makers that combine them, by the classical model of Cooke (1991).

    answers: an Excalibur .dtt file, with its .rls file beside it; or one or more answers files in which the calibration
        questions have a `true_value`.
    model: the network that the other questions in those files belong to. By default "sdlc".
    cutoff: the calibration under which an expert gets no global or item weight.
    overshoot: how far each question's range extends beyond the outermost numbers, as a share of their distance.
    power: scales the number of questions in the calibration score, to compare studies of different sizes.

    The result has `experts` and `decision_makers` ("equal", "global", "item" and "optimised"), each with its
    `calibration`, `information` and `weight`.

    >>> import pandas as pd
    >>> known = pd.DataFrame({"question": list("abcd"), "true_value": [4, 5, 7, 8], "support": "positive"})
    >>> wide, narrow = known.assign(expert="A", p05=2, p50=6, p95=9), known.assign(expert="B", p05=1, p50=2, p95=3)
    >>> experts = score([wide, narrow]).experts
    >>> experts["A"].calibration > experts["B"].calibration
    True
    """
    problems, options = Problems(), {}
    for (name, (_, least, most)), given in zip(_OPTIONS.items(), (cutoff, overshoot, power), strict=True):
        with problems.at(name, name):
            options[name] = parse_number(given)
            if not least <= options[name] <= most:
                raise InputError(f"{options[name]:g} is out of range. It must be from {least:g} to {most:g}.")
    problems.check()
    loaded = load_panel(answers, model)
    with problems.at(loaded.files[0].name):
        result = score_panel(loaded.panel, **options)
    problems.check()
    changed = {name: value for name, value in options.items() if value != _OPTIONS[name][0]}
    return replace(
        result,
        warnings=(*filter(None, [loaded.panel.notice]), *loaded.panel.warnings, *result.warnings),
        provenance=provenance(["score", *loaded.named], {"model": model} | changed, loaded.files + loaded.model_files),
    )
