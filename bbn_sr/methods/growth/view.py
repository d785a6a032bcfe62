"""Classical growth models, as people read them."""

import math
from collections.abc import Iterator
from functools import partial

from bbn_sr.core.errors import listing
from bbn_sr.methods.growth import charts
from bbn_sr.methods.growth.classical import Fit, Growth
from bbn_sr.methods.growth.data import FailureCounts, FailureData
from bbn_sr.methods.growth.diagnostics import Trend
from bbn_sr.methods.headlines import ConstantRate, FilteredLog, clean_stretch, leaves_too_little
from bbn_sr.report.document import Cell, Chart, Document, Headline, Table, show

_MOST_ROWS = 1000
_FORMULAS = {
    "goel_okumoto": "a (1 - e^(-b t))",
    "delayed_s": "a (1 - (1 + b t) e^(-b t))",
    "weibull": "a (1 - e^(-b t^c))",
    "inflection_s": "a (1 - e^(-b t)) / (1 + psi e^(-b t))",
    "musa_okumoto": "a ln(1 + b t)",
    "jelinski_moranda": "a (1 - e^(-b t)), from exactly a faults",
}
ASSUMPTIONS = (
    "Each failure reveals one fault, which is removed at once and without adding another.",
    "The software does not otherwise change during the tests, and any fault can be revealed by them.",
    "A failure rate in testing is no probability of failure on demand, and holds in operation only as far as the tests "
    "resemble operation.",
)


def describe(result: Growth) -> Document:
    fitted = {name: fit for name, fit in result.models.items() if fit.converged}
    return Document(
        title="Reliability growth",
        conclusion=with_left_out(list(_conclusion(result)), result.log),
        headlines=[*_headlines(result), *with_all_rows(result.log)],
        tables=[_ranking(result), _forecast(result, fitted), _parameters(result, fitted)] if fitted else [],
        charts=list(_charts(result)),
        inputs=[data_table(result.data_used)],
        assumptions=[
            *ASSUMPTIONS,
            "Test effort is even over time. Covariates are ignored.",
            "Intervals are 90% profile-likelihood intervals. Each assumes that its model is right, and is rough with "
            "few failures.",
            *(f"{name} expects {_FORMULAS[name]} failures by time t." for name in result.models),
        ],
    )


def data_sentence(data: FailureData, trend: Trend) -> str:
    intervals = f" in {_counted(len(data.times), 'interval')}" if isinstance(data, FailureCounts) else ""
    seen = f"The data hold {_counted(data.failures, 'failure')}{intervals}, up to time {data.end:,.10g}."
    if trend.laplace is None:
        return f"{seen} That is too little for a trend test."
    finding = {"growth": "reliability growth", "decay": "that failures became more frequent", "none": "no clear trend"}
    return f"{seen} The Laplace test finds {finding[trend.verdict]} ({trend.laplace:.2f}; growth is below -1.96)."


def mean_rate_sentence(constant: ConstantRate, trend: Trend) -> str:
    caution = " Failures became more frequent, so the present rate is higher." if trend.verdict == "decay" else ""
    rate = f"{show(constant.failure_rate)} per unit of time"
    return f"Over the whole test, the failure rate is {rate} ({_rate_interval(constant)}).{caution}"


def mean_rate_headline(constant: ConstantRate) -> Headline:
    return Headline("Mean failures per unit of time", constant.failure_rate, _rate_interval(constant))


def with_left_out(conclusion: list[str], log: FilteredLog | None) -> list[str]:
    """The result with all the rows comes second, where even the shortest form of a result shows it."""
    return [conclusion[0], log.note, *conclusion[1:]] if log else conclusion


def with_all_rows(log: FilteredLog | None) -> list[Headline]:
    """The headline that stands beside those of a log with rows left out."""
    if not (log and log.left_out and log.with_all_rows):
        return []
    figures, title = log.with_all_rows, f"With all {log.rows:,} rows"
    model = figures["same_model"] or "mean of the whole test"
    notes = {"same_model_remaining": "faults remaining", "same_model_failure_rate": "failures per unit of time"}
    found = [
        Headline(title, figures[key], f"{note}; {model}") for key, note in notes.items() if figures[key] is not None
    ]
    return found or [Headline(title, "no estimate", str(model))]


def _rate_interval(constant: ConstantRate) -> str:
    return f"90% interval {show(constant.interval[0])} to {show(constant.interval[1])}"


def _counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def data_table(data: FailureData) -> Table:
    columns: dict[str, list[Cell]] = {"Time": list(data.times)}
    if isinstance(data, FailureCounts):
        columns["Failures"] = list(data.counts)
        if data.effort:
            columns[f"Effort ({data.covariate})"] = list(data.effort)
    columns["Failures so far"] = data.cumulative.tolist()
    note = f"The first {_MOST_ROWS:,} of {len(data.times):,} rows." if len(data.times) > _MOST_ROWS else ""
    return Table("Failure data", list(columns), list(zip(*columns.values(), strict=True))[:_MOST_ROWS], note)


def _interval(fit: Fit, key: str) -> str:
    low, high = fit.intervals[key]
    return (
        f"90% interval {show(low)} to {show(high)}" if math.isfinite(high) else f"{show(low)} or more, no upper bound"
    )


def _conclusion(result: Growth) -> Iterator[str]:
    if result.best is None:
        if result.no_best:
            yield f"{result.no_best} So no model is best, and these data do not say how many faults remain."
        else:
            yield "No model has a usable estimate, so these data do not say how many faults remain."
        yield mean_rate_sentence(result.constant_rate, result.trend)
        if result.target_rate:
            yield f"Nor do they say when the target rate of {show(result.target_rate)} will be met."
    else:
        fit = result.models[result.best]
        lead = f"Of the models with a usable estimate, {result.best} fits best."
        if fit.remaining is None:
            yield f"{lead} It assumes that failures never end, so it gives no number of faults remaining."
        else:
            yield f"{lead} It expects that {show(fit.remaining)} faults remain ({_interval(fit, 'remaining')})."
        rivals = [
            (name, other.remaining) for name, other in result.models.items() if other.remaining and other is not fit
        ]
        if result.best == "jelinski_moranda" and rivals:  # its fixed total flatters its score
            yield f"Its score is flattered by its fixed total. The next, {rivals[0][0]}, expects {show(rivals[0][1])}."
        yield f"The failure rate is now {show(fit.failure_rate)} per unit of time ({_interval(fit, 'failure_rate')})."
        if (
            fit.remaining is not None
            and leaves_too_little(fit.remaining)
            and (clean := clean_stretch(result.data_used))
        ):
            yield (
                "That rate rests on a fraction of a fault, and one whole fault fails more often. By themselves, the "
                f"last {show(clean[0])} units without a failure put the rate under {show(clean[1])} at 95%."
            )
        if fit.time_to_target is not None:
            target = f"The target rate of {show(result.target_rate)}"
            if fit.intervals["time_to_target"][1] == 0:
                yield f"{target} is met."
            elif fit.time_to_target == 0:
                yield f"{target} is met by the best estimate, but not across its interval."
            else:
                time = f"{show(fit.time_to_target)} more units of test time"
                yield f"{target} needs {time} ({_interval(fit, 'time_to_target')})."
    yield data_sentence(result.data_used, result.trend)
    yield from _models_without_estimate(result)


def _models_without_estimate(result: Growth) -> Iterator[str]:
    explained: dict[str, list[str]] = {}
    for name, fit in result.models.items():
        if fit.reason:
            explained.setdefault(fit.reason, []).append(name)
    for explanation, names in explained.items():
        yield f"{listing(names, 'and')}: {explanation}"
    if "jelinski_moranda" not in result.models:
        yield "jelinski_moranda needs the time of each failure, so it is not fitted to counts."


def _headlines(result: Growth) -> Iterator[Headline]:
    yield Headline("Failures seen", result.failures, f"up to time {result.end_time:,.10g}")
    if result.best is None:
        yield mean_rate_headline(result.constant_rate)
    else:
        fit = result.models[result.best]
        titles = {
            "remaining": "Faults remaining",
            "failure_rate": "Failures per unit of time",
            "time_to_target": "Time to target",
        }
        for key, title in titles.items():
            if key in fit.intervals:
                yield Headline(title, getattr(fit, key), f"{result.best}; {_interval(fit, key)}")


def _ranking(result: Growth) -> Table:
    least = next(iter(result.models.values())).aic or 0.0
    rows: list[list[Cell]] = [
        [name, "finite" if fit.converged else "none", fit.loglik, fit.aic, None if fit.aic is None else fit.aic - least]
        for name, fit in result.models.items()
    ]
    constant = result.constant_rate
    rows.append(["constant rate", "no growth", constant.loglik, constant.aic, constant.aic - least])
    note = "Lower AIC is better; a difference under 2 means little."
    if any(not fit.converged and fit.aic is not None for fit in result.models.values()):
        note += " Without an estimate, the figures are those of the limit that the model tends to."
    return Table("Ranking", ["Model", "Estimate", "Log-likelihood", "AIC", "Above first"], rows, note)


def _with_interval(fit: Fit, key: str) -> list[Cell]:
    return [getattr(fit, key), *fit.intervals.get(key, (None, None))]


def _forecast(result: Growth, fitted: dict[str, Fit]) -> Table:
    titles = {"remaining": "Remaining", "failure_rate": "Rate now"}
    titles |= {"time_to_target": "Time to target"} if result.target_rate else {}
    rows = [[name, *(cell for key in titles for cell in _with_interval(fit, key))] for name, fit in fitted.items()]
    note = (
        "Remaining is the expected number of faults; the actual number scatters around it. Rates are per unit of the "
        "data's time."
    )
    if result.best is None:
        note = f"The data support none of these figures. {note}"
    columns = ["Model", *(column for title in titles.values() for column in (title, "5%", "95%"))]
    return Table("What each model expects", columns, rows, note, detail=result.best is None)


def _parameters(result: Growth, fitted: dict[str, Fit]) -> Table:
    rows = [
        [name if key == "a" else "", key, *_with_interval(fit, key)]
        for name, fit in fitted.items()
        for key in ("a", "b", "c", "psi")
        if key in fit.intervals
    ]
    note = "a is the total number of faults" + (", except in musa_okumoto." if "musa_okumoto" in fitted else ".")
    return Table("Parameters", ["Model", "Parameter", "Estimate", "5%", "95%"], rows, note, detail=result.best is None)


def _charts(result: Growth) -> Iterator[Chart]:
    band = (
        f" The band is the 90% interval of {result.best}'s curve." if result.best else " None of them is taken as best."
    )
    caption = f"The failures seen, and those that each fitted model expects.{band}"
    yield Chart("growth", "Failures over time", caption, partial(charts.curves, result), (7.0, 4.0))
    if result.best:
        caption = f"The failure rate under each fitted model, and how it would go on with more testing.{band}"
        yield Chart("failure_rate", "Failure rate", caption, partial(charts.rates, result), (7.0, 4.0))
    if result.trend.laplace is not None:
        caption = (
            "The Laplace statistic as the data came in. Below the grey zone (-1.96 to 1.96), failures were thinning "
            "out. Above it, they were becoming more frequent."
        )
        yield Chart("trend", "Trend test", caption, partial(charts.trend, result.data_used), (7.0, 2.8))
