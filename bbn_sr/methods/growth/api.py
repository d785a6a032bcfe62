"""`growth`."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import date
from functools import cache
from statistics import fmean
from typing import TYPE_CHECKING, Any

from bbn_sr.core.errors import InputError, Problems, listing, located, quote, suggest
from bbn_sr.core.limits import AUTO, DEFAULT_ENGINE, DEFAULT_METHOD, DEFAULT_SEED, ENGINES
from bbn_sr.core.results import Exclusion, Provenance, Quantity
from bbn_sr.core.values import fold, is_number, parse_count, parse_number
from bbn_sr.files.provenance import provenance
from bbn_sr.files.reading.dates import readings
from bbn_sr.files.reading.files import FileLike, InputFile, TableLike, read_input
from bbn_sr.files.reading.leave_out import LeaveOutLike, read_leave_out
from bbn_sr.methods.growth.all_rows_view import beside_headline
from bbn_sr.methods.growth.bayesian import MOST_FURTHER_INTERVALS, BayesianGrowth, fit_bayesian, plan_tests
from bbn_sr.methods.growth.classical import Growth, fit_growth
from bbn_sr.methods.growth.columns_reader import LARGEST
from bbn_sr.methods.growth.data import FailureCounts
from bbn_sr.methods.growth.priors import Prior, gaffney_estimates
from bbn_sr.methods.growth.reader import FailureFile, read_failure_data
from bbn_sr.methods.growth.rows_reader import MOST_FAILURES
from bbn_sr.methods.headlines import filtered_log
from bbn_sr.project.outcome import check_reliable

if TYPE_CHECKING:
    from bbn_sr.engine.posterior import Settings
    from bbn_sr.project.assessment import Assessment
    from bbn_sr.project.evidence.reader import EvidenceLike
    from bbn_sr.project.project import Project

_MOST_PRIOR = 100.0 * MOST_FAILURES
# The least and greatest value of each number among the options.
_RANGES = {
    "end_time": (1 / LARGEST, LARGEST),
    "target_rate": (1 / LARGEST, LARGEST),
    "prior_mean": (1e-6, _MOST_PRIOR),
    "prior_sd": (1e-6, _MOST_PRIOR),
    "prior_lines": (1, 10**8),
    "further_tests": (0, LARGEST),
    "further_intervals": (1, MOST_FURTHER_INTERVALS),
}
_INTERVALS_OF_TIMES = 100  # so short that counting in them loses next to nothing
_PRIOR_SOURCES = ("prior_mean", "prior_lines", "prior_evidence")


def growth(
    data: TableLike,
    *,
    sheet: str | None = None,
    dates: str | None = None,
    start: date | str | float | None = None,
    end_time: date | str | float | None = None,
    leave_out: LeaveOutLike = None,
    target_rate: float | None = None,
    bayes: bool = False,
    covariate: str | None = None,
    further_tests: float | None = None,
    further_intervals: int | None = None,
    prior_mean: float | None = None,
    prior_sd: float | None = None,
    prior_lines: int | None = None,
    prior_evidence: "EvidenceLike | None" = None,
    prior_node: str | None = None,
    model: FileLike | None = None,
    tables: FileLike | Iterable[FileLike] | None = None,
    draws: int | None = None,
    seed: int = DEFAULT_SEED,
    engine: str = DEFAULT_ENGINE,
    method: str = DEFAULT_METHOD,
) -> Growth | BayesianGrowth:
    """The faults that remain, from the failures seen in testing.

    `data` is a CSV or XLSX file with the columns `time` and `failures`, or `failure_time`, or those of SFRAT,
    C-SFRAT or Rsrat. For a tracker's export, with a row for each failure, `dates` names the column of dates; time is
    then in days. `start` is the date, or the reading of the data's clock, at which testing began. `end_time` is when it
    ended, if that is after the last row: a date, or the time since the start. `leave_out` drops the rows with given
    words, such as "Resolution=Duplicate" or {"Resolution": ["Duplicate", "Rejected"]}; the result's `log` then
    has the figures with all the rows.

    By default six classical models are fitted by maximum likelihood and ranked by AIC. With `target_rate`, in failures
    per unit of the data's time, each gives the further test time needed.

    With `bayes`, the four models of Park and Jang (2013) are fitted to counts; failure times are counted in 100 equal
    intervals. `covariate` names the column of test effort (by default `test_cases`).
    The prediction is for `further_tests` units of effort in `further_intervals`.
    The prior on the initial faults is half-normal with scale `prior_sd`, or else a gamma whose mean is one of:
    `prior_mean`; Gaffney's estimate for `prior_lines` lines of code; or the residual defects (or `prior_node`) in an
    assessment of `prior_evidence`, which takes `model`, `tables`, `draws`, `seed`, `engine` and `method` as
    `assess` does.

    >>> round(growth("park-2013", bayes=True).models["model1"].remaining.mean, 2)
    1.41
    """
    if isinstance(tables, Iterable) and not isinstance(tables, str):
        tables = list(tables) or None
    classical: dict[str, Any] = {"sheet": sheet, "dates": dates, "start": start, "end_time": end_time}
    row_filter = read_leave_out(leave_out)
    classical["leave_out"] = row_filter.flags or None
    classical |= {"target_rate": target_rate, "bayes": bayes}
    bayesian = {"covariate": covariate, "further_tests": further_tests, "further_intervals": further_intervals}
    priors = {"prior_mean": prior_mean, "prior_sd": prior_sd, "prior_lines": prior_lines}
    network = {"prior_node": prior_node, "model": model, "tables": tables, "draws": draws}
    network |= {"seed": None if seed == DEFAULT_SEED else seed, "engine": None if engine == ENGINES[0] else engine}
    network["method"] = None if method == AUTO else method
    options = _checked(classical, {**bayesian, **priors, "prior_evidence": prior_evidence}, network)

    file = read_input(data)
    reading = {name: options[name] for name in ("sheet", "dates", "start", "end_time", "covariate")}
    read = read_failure_data(file, **reading, with_effort=bayes, leave_out=row_filter)
    shown = options | ({"prior_evidence": "EVIDENCE"} if isinstance(prior_evidence, Mapping) else {})
    record = provenance(["growth", data], shown, [file])
    # The prior may take an assessment, so it is found once, and only after the data have passed their checks.
    prior = cache(lambda: _prior(options) if prior_evidence is None else _network_prior(options, seed, engine, method))
    result = _fitted(read, options, prior)
    if bayes and (other := prior().provenance):
        inputs, paths = {**record.inputs, **other.inputs}, (*record.paths, *other.paths)
        record = replace(
            other, command=record.command, inputs=inputs, paths=paths, unread=(*record.unread, *other.unread)
        )
    if row_filter:
        try:
            whole = _fitted(_all_rows(file, reading, bayes), options, prior) if read.left_out else result
            figures, words = beside_headline(whole, result.best)
        except InputError as error:
            figures, words = None, f"there is no result to compare: {error.problems[0]}"
        result = replace(result, log=filtered_log(row_filter.values, read.left_out, read.rows, figures, words))
    return replace(result, provenance=record)


def _fitted(read: FailureFile, options: Mapping[str, Any], prior: Callable[[], "_Chosen"]) -> Growth | BayesianGrowth:
    if not options["bayes"]:
        result = fit_growth(read.data, options["target_rate"])
        return replace(result, warnings=(*read.warnings, *result.warnings))
    counts = _counts(read, options)
    further = plan_tests(counts, options["further_intervals"], options["further_tests"])
    if further.intervals > MOST_FURTHER_INTERVALS:
        message = f"At the pace so far, these tests take over {MOST_FURTHER_INTERVALS:,} intervals, which is the limit."
        raise InputError(message, "further_tests", "further_tests")
    chosen = prior()
    fitted = fit_bayesian(counts, chosen.prior, prior_source=chosen.source, further=further)
    warnings = (*read.warnings, *_covariate_warnings(read, counts), *chosen.warnings, *fitted.warnings)
    exclusion = _exclusion(chosen, options, lambda other: fit_bayesian(counts, other, prior_source="", further=further))
    return replace(fitted, warnings=warnings, exclusion=exclusion)


def _all_rows(file: InputFile, reading: Mapping[str, Any], with_effort: bool) -> FailureFile:
    """The same file without the filter. A copy has a ledger of its own, so that this leaves no warning behind."""
    try:
        return read_failure_data(replace(file), **reading, with_effort=with_effort)
    except InputError as error:
        if error.problems[0].item != "end_time":
            raise
    # A row that was left out lies after the end, and so ends the testing itself.
    open_ended: dict[str, Any] = {**reading, "end_time": None}
    return read_failure_data(replace(file), **open_ended, with_effort=with_effort)


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _checked(classical: dict[str, Any], bayesian: dict[str, Any], network: dict[str, Any]) -> dict[str, Any]:
    """All the options, with their numbers parsed. None is ever ignored in silence."""
    options, problems = classical | bayesian | network, Problems()
    given = [name for name, value in options.items() if value is not None]
    for name in given:
        with problems.at(name, name):
            options[name] = _parsed(options[name], name)
        if name in bayesian and not options["bayes"]:
            problems.add(name, f"{_flag(name)} is for the Bayesian models. Add --bayes.", name)
        if name in network and "prior_evidence" not in given:
            problems.add(name, f"{_flag(name)} is only for a prior from a network. Add --prior-evidence.", name)
    if not isinstance(options["bayes"], bool):
        problems.add("bayes", f"{quote(options['bayes'])} is neither True nor False.", "bayes")
    if options["bayes"] and "target_rate" in given:
        message = "--target-rate is for the classical models. With --bayes, use --further-tests."
        problems.add("target_rate", message, "target_rate")
    if len(sources := [name for name in _PRIOR_SOURCES if name in given]) > 1:
        problems.add("", f"{listing(map(_flag, sources), 'and')} each set the prior's mean. Give one.", sources[1])
    if "prior_mean" in given and options["prior_mean"] and "prior_sd" not in given:
        problems.add("prior_sd", "A prior mean needs --prior-sd, to say how sure it is.", "prior_sd")
    problems.check()
    return options


def _parsed(value: object, name: str) -> object:
    if name == "end_time" and not is_number(value) and readings(value):
        return value  # a date, which the reader counts from the start
    if name in _RANGES:
        return _number(value, name)
    if name in ("sheet", "dates", "covariate", "prior_node") and not isinstance(value, str):
        raise InputError(f"Give a name, not a value of type {type(value).__name__}.")
    return value


def _number(value: object, name: str) -> float:
    number = parse_count(value) if name in ("prior_lines", "further_intervals") else parse_number(value)
    least, most = _RANGES[name]
    if not least <= number <= most and not (name == "prior_mean" and number == 0):  # the paper's normal has mean 0
        wanted = "be above 0" if number <= 0 < least < 1 else f"lie between {least:g} and {most:g}"
        raise InputError(f"{number:g} must {wanted}.")
    return number


def _counts(read: FailureFile, options: Mapping[str, Any]) -> FailureCounts:
    data = read.data
    if not isinstance(data, FailureCounts):
        data = data.counted([data.end * (step / _INTERVALS_OF_TIMES) for step in range(1, _INTERVALS_OF_TIMES + 1)])
    if options["further_tests"] is not None and data.effort is None:
        message = "Further tests need a column of test effort. Name one with --covariate, or use --further-intervals."
        raise InputError(message, "further_tests", "further_tests")
    return data


def _covariate_warnings(read: FailureFile, counts: FailureCounts) -> list[str]:
    if counts.effort is not None:
        return []
    if counts is not read.data:
        return [
            f"The failure times are counted in {len(counts.times)} intervals of {counts.times[0]:.4g} each, and the "
            "prediction is for such intervals. Only no_covariate was fitted: the other models need each one's effort."
        ]
    offer = f"name one with --covariate: {listing(read.other_columns)}" if read.other_columns else "add test_cases"
    return [f"Only no_covariate was fitted. The other three models need a column of test effort; {offer}."]


@dataclass(frozen=True)
class _Chosen:
    prior: Prior | None
    source: str
    warnings: tuple[str, ...] = ()
    provenance: Provenance | None = None
    source_node: "tuple[Project, str, Settings] | None" = None  # if its tables leave experts out


def _gamma(mean: float, sd: float) -> Prior:
    if not 1e-3 <= sd / mean <= 30:
        message = f"The prior's sd, {sd:g}, must be from 0.001 to 30 times its mean, {mean:g}. Give another --prior-sd."
        raise InputError(message, "prior_sd", "prior_sd")
    return Prior(sd, mean)


def _prior(options: Mapping[str, Any]) -> _Chosen:
    sd = options["prior_sd"]
    if lines := options["prior_lines"]:
        estimates = gaffney_estimates(lines)
        figures = listing((f"{value:,.0f}" for value in estimates), "and")
        source = f"the mean of Gaffney's estimates ({figures}) for {lines:,} lines of code"
        caution = (
            "Gaffney's formulas describe commercial software. Safety software that was reviewed before testing has "
            "shown far fewer faults: 6 where they gave over 270 (Park and Jang 2013)."
        )
        return _Chosen(_gamma(fmean(estimates), sd or fmean(estimates) / 2), source, (caution,))
    if sd is None:
        return _Chosen(None, "default")
    return _Chosen(_gamma(options["prior_mean"], sd) if options["prior_mean"] else Prior(sd), "given")


def _network_prior(options: Mapping[str, Any], seed: int, engine: str, method: str) -> _Chosen:
    from bbn_sr.assessment.assess.api import assess
    from bbn_sr.engine.posterior import Settings
    from bbn_sr.project.parts.tree import refuse_parts

    settings = {name: options[name] for name in ("model", "tables", "draws")}
    assessment = assess(options["prior_evidence"], **settings, seed=seed, engine=engine, method=method)
    check_reliable(assessment.effective_draws, assessment.file)
    refuse_parts(assessment.subject, "A growth model takes all faults as alike, and each part has its own fault size.")
    network, name = assessment.subject.network, assessment.subject.output("residual_defects")
    with located("prior_node", "prior_node"):
        if (wanted := options["prior_node"]) is not None:
            counts = {fold(node): node for node in assessment.nodes if node in network.whole_numbers}
            if fold(wanted) not in counts:
                offer = suggest(wanted, counts.values()) or f" Use one such as {name}."
                raise InputError(f"{quote(wanted)} is not a count in the network {network.name}.{offer}")
            name = counts[fold(wanted)]
        count = _count_in(assessment, name)
        if not isinstance(count, Quantity) or count.mean < 1e-6 or not (count.sd or options["prior_sd"]):
            raise InputError(f"{name} is certain or 0 in this assessment, so it makes no prior. Name another node.")
    caution = (
        f"The prior takes {name} as the faults present when these tests began. The assessment must not already hold "
        "their results, or they count twice."
    )
    return _Chosen(
        _gamma(count.mean, options["prior_sd"] or count.sd),
        f"{name} in the assessment of {assessment.project}",
        (*assessment.warnings, *assessment.cautions_of_choices, caution),
        assessment.provenance,
        (assessment.subject, name, Settings(options["draws"], seed, engine, method)) if assessment.exclusion else None,
    )


def _count_in(assessment: "Assessment", name: str) -> object:
    """The residual defects include the unfixed ones, which the network's own node does not."""
    is_residual = name == assessment.subject.output("residual_defects")
    return assessment.residual_defects if is_residual else assessment.nodes[name]


def _exclusion(chosen: _Chosen, options: Mapping[str, Any], fit: Callable[[Prior], BayesianGrowth]) -> Exclusion | None:
    if chosen.source_node is None:
        return None
    from bbn_sr.project.assessment import assess_project
    from bbn_sr.project.exclusion import WholePanel, exclusion_of, with_whole_panel

    project, name, settings = chosen.source_node

    def solve() -> WholePanel:
        whole = assess_project(with_whole_panel(project), settings)
        count = _count_in(whole, name)
        if not isinstance(count, Quantity) or count.mean < 1e-6:
            raise InputError(f"{name} is then 0, and makes no prior.")
        models = fit(_gamma(count.mean, options["prior_sd"] or count.sd)).models
        remaining = {model: item.remaining for model, item in models.items()}
        return WholePanel(residual_defects=whole.residual_defects, pfd=whole.pfd, remaining=remaining)

    return exclusion_of([project.network], solve)
