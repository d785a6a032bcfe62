"""What stands beside the headline of a log with rows left out: the same model's figures with every row."""

from typing import Any

from bbn_sr.core.errors import listing
from bbn_sr.methods.growth.bayesian import BayesianGrowth
from bbn_sr.methods.growth.classical import Growth
from bbn_sr.report.document import show

_WORDS = {
    "remaining": "{} faults remaining",
    "failure_rate": "a failure rate of {}",
    "time_to_target": "a time to target of {}",
}


def beside_headline(whole: Growth | BayesianGrowth, headline: str | None) -> tuple[dict[str, Any], str]:
    """The figures of the fit to every row, and the same in words.

    `headline` is the best model without those rows, or None for the mean rate. Its figures come first, so that like is
    set beside like. Those of the model that fits every row best follow, if it is another.
    """
    same, best = _figures(whole, headline), _figures(whole, whole.best)
    figures: dict[str, Any] = {"failures": whole.failures, "best": whole.best}
    figures |= {key: best.get(key) for key in ("remaining", "failure_rate")}
    figures |= {"same_model": headline, **{f"same_model_{key}": same.get(key) for key in _WORDS}}
    words = f"there are {whole.failures:,} failures, and {_gives(headline, same)}."
    if whole.best != headline:
        lead = "The best model is then another" if whole.best and headline else "A growth model is then best"
        words += f" {lead if whole.best else 'No model is then best'}: {_gives(whole.best, best)}."
    return figures, words


def _figures(result: Growth | BayesianGrowth, model: str | None) -> dict[str, Any]:
    """Empty if the model has no estimate."""
    if model is None:
        return {"failure_rate": result.constant_rate.failure_rate}
    if model not in result.models:
        return {}
    if isinstance(result, BayesianGrowth):
        return {"remaining": result.models[model].remaining.mean}
    fit = result.models[model]
    return {key: getattr(fit, key) for key in _WORDS if getattr(fit, key) is not None}


def _gives(model: str | None, figures: dict[str, Any]) -> str:
    if model is None:
        return f"the mean failure rate is {show(figures['failure_rate'])}"
    if not figures:
        return f"{model} has no finite estimate"
    return f"{model} gives {listing((_WORDS[key].format(show(value)) for key, value in figures.items()), 'and')}"
