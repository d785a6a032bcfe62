"""Bayesian growth models, as people read them."""

from collections.abc import Iterator
from functools import partial

from bbn_sr.methods.growth import charts
from bbn_sr.methods.growth.bayesian import BayesianGrowth, StatedPrior, score
from bbn_sr.methods.growth.hazards import COEFFICIENT_SD, FORMULAS
from bbn_sr.methods.growth.view import (
    ASSUMPTIONS,
    data_sentence,
    data_table,
    mean_rate_headline,
    mean_rate_sentence,
    with_all_rows,
    with_left_out,
)
from bbn_sr.report.document import (
    QUANTITY_COLUMNS,
    Cell,
    Chart,
    Document,
    Headline,
    Percent,
    Table,
    quantity_cells,
    show,
)


def describe(result: BayesianGrowth) -> Document:
    findings, headlines = _findings(result)
    return Document(
        title="Bayesian reliability growth",
        conclusion=[
            *with_left_out(findings, result.log),
            f"The prior on the initial faults is {_prior(result.prior)} ({result.prior_source}).",
            data_sentence(result.data_used, result.trend),
        ],
        headlines=[
            Headline("Failures seen", result.failures, f"up to time {result.end_time:,.10g}"),
            *headlines,
            *with_all_rows(result.log),
        ],
        tables=[_models(result), _sensitivity(result), _prediction(result), _details(result), _history(result)],
        charts=list(_charts(result)),
        inputs=[data_table(result.data_used)],
        assumptions=[
            *ASSUMPTIONS,
            "The failures in an interval are Poisson, and each remaining fault is found with probability 1 - e^(-h) "
            "(Park and Jang 2013). h is multiplied by the interval's length over the mean length.",
            *(f"In {name}, h is {FORMULAS[name]}." for name in result.models),
            f"g and s have normal priors with mean 0 and sd {COEFFICIENT_SD:g}.",
            "The posterior is computed by quadrature, so it has no Monte Carlo error.",
        ],
    )


def _findings(result: BayesianGrowth) -> tuple[list[str], list[Headline]]:
    if result.best is None:
        verdict = (
            "No growth is shown: a constant failure rate clearly beats every model. So no model is best, and these "
            "data do not say how many faults remain."
        )
        constant = result.constant_rate
        return [verdict, mean_rate_sentence(constant, result.trend)], [mean_rate_headline(constant)]
    fit = result.models[result.best]
    interval = f"90% interval {show(fit.remaining.p05)} to {show(fit.remaining.p95)}"
    if fit.remaining.mean > fit.remaining.p95:
        interval = (
            f"a mean that a small chance of many faults lifts above the 95th percentile, {show(fit.remaining.p95)}"
        )
    lead = f"By DIC, {result.best} fits best. It" if len(result.models) > 1 else result.best
    if result.constant_rate.aic < score(fit):
        lead = f"A constant failure rate fits as well as any model. From the prior more than the data, {result.best}"
    means = [other.remaining[result.best].mean for other in result.sensitivity.values()] + [fit.remaining.mean]
    spread = f"{show(min(means))} to {show(max(means))}"
    sentences = [
        f"{lead} expects that {show(fit.remaining.mean)} faults remain ({interval}). With the other priors tried, "
        f"that mean goes from {spread}.",
        f"For {_further(result)}, {show(fit.prediction.failures.mean)} failures are expected, and the chance of "
        f"none is {show(Percent(fit.prediction.p_no_failure))}.",
    ]
    return sentences, [
        Headline("Faults remaining", fit.remaining.mean, f"{result.best}; {interval}"),
        Headline("With other priors", spread, "the mean of the faults remaining"),
    ]


def _history(result: BayesianGrowth) -> Table:
    histories = zip(*(fit.reliability_by_interval for fit in result.models.values()), strict=True)
    rows: list[list[Cell]] = [[row[0].time, *(Percent(each.reliability.mean) for each in row)] for row in histories]
    note = f"The mean chance of no failure in a further interval ({_effort(result)}), had testing ended at that time."
    return Table("Reliability, interval by interval", ["Time", *result.models], rows, note, detail=True)


def _prior(prior: StatedPrior) -> str:
    if prior.scale is not None:
        return f"half-normal with scale {show(prior.scale)}"
    return f"gamma with mean {show(prior.initial.mean)} and sd {show(prior.initial.sd)}"


def _further(result: BayesianGrowth) -> str:
    further = result.further_tests
    intervals = "one more interval" if further.intervals == 1 else f"{further.intervals:,} more intervals"
    return intervals if further.tests is None else f"{intervals} with {result.covariate} {show(further.tests)} in all"


def _models(result: BayesianGrowth) -> Table:
    least = min(map(score, result.models.values()))
    rows: list[list[Cell]] = [
        [name, *quantity_cells(fit.remaining), fit.dic, score(fit) - least] for name, fit in result.models.items()
    ]
    note = "Lower DIC is better; a difference under 3 means little."
    if any(score(fit) != fit.dic for fit in result.models.values()):
        note += " Above best gives no credit for a negative effective number of parameters."
    return Table("Expected faults remaining", ["Model", *QUANTITY_COLUMNS, "DIC", "Above best"], rows, note)


def _sensitivity(result: BayesianGrowth) -> Table:
    rows: list[list[Cell]] = [
        [f"as used: {_prior(result.prior)}", *(fit.remaining.mean for fit in result.models.values())]
    ]
    rows += [
        [f"{label}: {_prior(other.prior)}", *(each.mean for each in other.remaining.values())]
        for label, other in result.sensitivity.items()
    ]
    return Table("Mean faults remaining under other priors", ["Prior on the initial faults", *result.models], rows)


def _prediction(result: BayesianGrowth) -> Table:
    rows: list[list[Cell]] = []
    for name, fit in result.models.items():
        failures, none = fit.prediction.failures, Percent(fit.prediction.p_no_failure)
        predicted = [failures.mean, failures.p05, failures.p95, fit.prediction.remaining.mean, none]
        rows.append([name, *predicted, Percent(fit.reliability.mean)])
    further = result.further_tests
    chance = f"Chance of none ({_effort(result, further.tests or 0, further.intervals)})"
    columns = ["Model", "Failures", "5%", "95%", "Remaining after", chance, f"Reliability ({_effort(result)})"]
    unit = f" in which {result.covariate} is only 1" if result.covariate else ""
    note = (
        f"The prediction is for {_further(result)}, as in the conclusion. Only reliability is not: it is the chance of "
        f"no failure in one more interval{unit}."
    )
    if (further.intervals, further.tests or 1) == (1, 1):  # the last column would repeat the one before it
        columns, rows, note = columns[:-1], [row[:-1] for row in rows], f"For {_further(result)}."
    return Table("Prediction for further tests", columns, rows, note)


def _effort(result: BayesianGrowth, amount: float = 1, intervals: int = 1) -> str:
    return f"{result.covariate}: {show(amount)}" if result.covariate else f"intervals: {intervals:,}"


def _details(result: BayesianGrowth) -> Table:
    rows: list[list[Cell]] = []
    for name, fit in result.models.items():
        quantities = {
            "initial faults": fit.initial,
            "number of faults remaining": fit.remaining_count,
            f"reliability ({_effort(result)})": fit.reliability,
            "g": fit.g,
            "s": fit.s,
        }
        rows += [[name, title, *quantity_cells(quantity)] for title, quantity in quantities.items() if quantity]
        rows.append([name, "effective number of parameters", fit.effective_parameters, None, None, None, None])
        rows.append([name, "mean squared error of the counts", fit.mse, None, None, None, None])
    return Table("Posterior", ["Model", "Quantity", *QUANTITY_COLUMNS], rows, detail=True)


def _charts(result: BayesianGrowth) -> Iterator[Chart]:
    caption = "The failures seen, and each model's posterior mean of those expected, with its 90% interval."
    height = 5.0 if len(result.models) > 1 else 3.4
    yield Chart("growth", "Failures over time", caption, partial(charts.posterior_curves, result), (7.0, height))
    caption = (
        "The mean and the 90% interval of the faults remaining, under the prior that was used and under others. Half, "
        "double and tenfold are multiples of its scale."
    )
    size = (7.0, 1.5 + 0.65 * len(result.models))
    yield Chart("prior_sensitivity", "How much the prior matters", caption, partial(charts.sensitivity, result), size)
    caption = (
        f"After each interval, the chance of no failure in a further one ({_effort(result)}): the mean and the 90% "
        "interval, in the light of all the data."
    )
    title = "Reliability, interval by interval"
    yield Chart("reliability", title, caption, partial(charts.reliabilities, result), (7.0, height))
    caption = "The posterior density of each quantity, over its middle 99%. Each row is a model."
    size = (7.0, 0.6 + 1.3 * len(result.models))
    yield Chart("densities", "Posterior densities", caption, partial(charts.densities, result), size)
