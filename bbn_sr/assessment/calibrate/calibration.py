"""A model's scores on finished projects, before and after it has learned a factor on its defect densities."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from scipy import special

from bbn_sr.assessment.calibrate.learning import MEAN_RANGE, Exposure, FactorPosterior, no_cases
from bbn_sr.assessment.calibrate.portfolio import Portfolio
from bbn_sr.assessment.calibrate.prediction import Prediction, Predictor
from bbn_sr.core.errors import InputError, Problems, listing
from bbn_sr.core.limits import EXACT
from bbn_sr.core.results import HIDDEN, Quantity, Record, Result
from bbn_sr.core.values import fold
from bbn_sr.engine.inference import CannotBeExact
from bbn_sr.engine.model.additions import with_factor
from bbn_sr.engine.model.network import QuantityNode
from bbn_sr.engine.posterior import Settings
from bbn_sr.networks.learned_on import FACTOR, calibration_doubts
from bbn_sr.numerics.distributions import Distribution
from bbn_sr.numerics.threads import one_thread
from bbn_sr.project.calibrated import calibrated_on
from bbn_sr.project.density_factor import factor_of, introduced_counts
from bbn_sr.project.table_order import order_warnings

FOLDS = 5  # also the fewest projects to learn from
_SIGNIFICANCE = 0.025  # of each of the two tests of fit, so that together they wrong a sound model once in twenty
Progress = Callable[[int, int], None]


@dataclass(frozen=True)
class PredictionScores(Record):
    """How predictions did. `fits` is false where they miss by more than chance explains.

    `errs` is "high" where the model predicts more than was seen, "low" where fewer, and None where no side shows.
    `coverage_50` and `coverage_90` are the shares of the counts inside those central intervals, and `below` and `above`
    the shares on either side of the second. `log_score` is the mean of the projects' own: higher is better.
    """

    coverage_50: float
    coverage_90: float
    log_score: float
    below: float
    above: float
    fits: bool
    errs: str | None


@dataclass(frozen=True)
class ScoredProject(Record):
    """One project's count, with its prediction by the model as it is, and by one calibrated without this project."""

    project: str
    observed: int
    before: Prediction
    after: Prediction | None


@dataclass(frozen=True, kw_only=True)
class Calibration(Result):
    """A model's scores on a portfolio. `factor` multiplies the defect densities of a new project.

    `before` scores the model as it is, and `after` the calibrated one, on projects that it did not learn from.
    `factor_mean` and `factor_shape` are the two parameters that were learned. Under five projects these, `factor` and
    `after` are None. `output` is the network that was written. Not in the JSON: the factor's `distribution` in that
    network, the nodes that it `multiplies`, the most `draws_made` for one prediction, and the `lasting` warnings, which
    every result from that network repeats.
    """

    view = "assessment.calibrate.view"

    file: str
    model: str
    predicted: str
    projects: int
    left_out: tuple[str, ...]
    before: PredictionScores
    after: PredictionScores | None
    factor: Quantity | None
    factor_mean: Quantity | None
    factor_shape: Quantity | None
    rows: tuple[ScoredProject, ...] = field(repr=False)
    output: str | None = None
    distribution: Distribution | None = field(metadata=HIDDEN, repr=False)
    multiplies: tuple[str, ...] = field(metadata=HIDDEN, repr=False)
    draws_made: int = field(metadata=HIDDEN, repr=False)
    lasting: tuple[str, ...] = field(metadata=HIDDEN, repr=False)

    def _rows(self) -> list[dict[str, Any]]:
        return [
            {"project": row.project, "observed": row.observed}
            | {f"before_{key}": value for key, value in row.before.to_dict().items()}
            | {f"after_{key}": value for key, value in (row.after.to_dict() if row.after else {}).items()}
            for row in self.rows
        ]


def coverage(predictions: Sequence[Prediction], level: float) -> float:
    """The share of the counts inside the central interval of this level."""
    return sum(item.inside(level) for item in predictions) / len(predictions)


def scores_of(predictions: Sequence[Prediction]) -> PredictionScores:
    """Under a sound model each count's percentile is uniform. One test asks for their mean, and one for the tails."""
    number, held = len(predictions), coverage(predictions, 0.9)
    percentiles = [(item.p_below + item.p_at_most) / 2 for item in predictions]
    lean = (sum(percentiles) / number - 0.5) * math.sqrt(12 * number)
    errs = None if 2 * special.ndtr(-abs(lean)) > _SIGNIFICANCE else "high" if lean < 0 else "low"
    too_narrow = special.bdtr(round(held * number), number, 0.9) < _SIGNIFICANCE
    below = sum(1 - item.inside(0.9) for item, at in zip(predictions, percentiles, strict=True) if at < 0.5) / number
    log_score = sum(item.log_score for item in predictions) / number
    fits = not (errs or too_narrow)
    return PredictionScores(coverage(predictions, 0.5), held, log_score, below, max(1 - held - below, 0), fits, errs)


def _predictors(portfolio: Portfolio, settings: Settings) -> tuple[list[Predictor], tuple[str, ...]]:
    """One for each project, on the network with the factor; and the counts in which the factor is new."""
    network, counts = portfolio.network, tuple[str, ...]()
    if factor_of(network) is None:
        if FACTOR in network.nodes:
            raise InputError(f"Calibration adds a node {FACTOR}. Rename this one.", network.nodes[FACTOR].place)
        network = with_factor(network, FACTOR, counts := introduced_counts(network))
    for project in (project for project in portfolio.projects if FACTOR in project.evidence.values):
        raise project.evidence.error([FACTOR], "{} is what calibration learns. Leave it blank.")
    target = portfolio.predicted
    return [Predictor(network, project.evidence, target, FACTOR, settings) for project in portfolio.projects], counts


def check_portfolio(portfolio: Portfolio) -> None:
    """Refuse every row whose count cannot be predicted from the rest. Nothing is drawn."""
    problems = Problems()
    for predictor in _predictors(portfolio, Settings(engine="numpy"))[0]:
        with problems.at(portfolio.file):
            predictor.counts()
    problems.check()


def study_calibration(portfolio: Portfolio, settings: Settings, progress: Progress | None = None) -> Calibration:
    """Project i is in fold i mod 5, and is predicted `after` with the factor that the other folds give."""
    if settings.method == EXACT:
        raise CannotBeExact.because("all the counts of a project share one uncertain factor")
    predictors, multiplies = _predictors(portfolio, settings)
    number, present = len(predictors), factor_of(portfolio.network) or 1.0
    learn = number >= FOLDS
    steps = iter(range(1, 2 * number + 1))

    def advance() -> None:
        if progress:
            progress(next(steps), number * (1 + learn))

    before: list[Prediction] = []
    after: list[Prediction] = []
    exposures: list[Exposure] = []
    folds, problems = [no_cases() for _ in range(FOLDS)], Problems()
    with one_thread():
        for index, predictor in enumerate(predictors):
            with problems.at(portfolio.file):
                prediction, exposure = predictor.first_pass(present, learn)
                before.append(prediction)
                if exposure:
                    exposures.append(exposure)
                    folds[index % FOLDS] += exposure.log_likelihood()
            advance()
        problems.check()
        others = [FactorPosterior(sum(folds[:fold] + folds[fold + 1 :], no_cases())) for fold in range(FOLDS)]
        for index, exposure in enumerate(exposures):
            after.append(predictors[index].second_pass(others[index % FOLDS].new_case, exposure))
            advance()
    learned = FactorPosterior(sum(folds, no_cases())) if learn else None
    rows = [
        ScoredProject(project.name, project.counts[portfolio.predicted], before[index], after[index] if learn else None)
        for index, project in enumerate(portfolio.projects)
    ]
    scores = scores_of(after) if learn else None
    return Calibration(
        file=portfolio.file,
        model=portfolio.network.name,
        predicted=portfolio.predicted,
        projects=number,
        left_out=portfolio.left_out,
        before=scores_of(before),
        after=scores,
        factor=learned.factor if learned else None,
        factor_mean=learned.mean if learned else None,
        factor_shape=learned.shape if learned else None,
        rows=tuple(rows),
        distribution=learned.distribution() if learned else None,
        multiplies=multiplies,
        draws_made=max(predictor.draws_made for predictor in predictors),
        lasting=tuple(
            filter(
                None,
                [portfolio.notice, *_in_service(portfolio), *_at_an_end(learned), *_misfit(scores), *_lowers(learned)],
            )
        ),
        warnings=(*portfolio_warnings(portfolio), *_fit_warnings(portfolio, predictors, learned)),
    )


def portfolio_warnings(portfolio: Portfolio) -> list[str]:
    """What is doubtful in a portfolio, whatever its scores."""
    network, projects = portfolio.network, portfolio.projects
    warnings = [portfolio.notice, *portfolio.warnings, *network.notices, *order_warnings(network)]
    warnings += calibration_doubts(network)
    for node in network.nodes.values():
        if isinstance(node, QuantityNode) and (limit := node.warn_above) is not None:
            values = ((project.name, project.evidence.values.get(node.id)) for project in projects)
            if large := [name for name, value in values if isinstance(value, float) and value > limit]:
                warnings.append(
                    f"{node.id} is above {limit:,g}, the most for which the tables were made, in "
                    f"{listing(large, 'and', 5)}. Those predictions are extrapolations."
                )
    warnings += _in_service(portfolio)
    earlier = set(map(fold, calibrated_on(network)))
    if seen := [project.name for project in projects if fold(project.name) in earlier]:
        warnings.append(f"The model was calibrated on {listing(seen, 'and', 5)}, which flatters its scores before.")
    if len(projects) < FOLDS:
        warnings.append(f"Calibration needs at least {FOLDS} projects. With {len(projects)}, the model is only scored.")
    return list(filter(None, warnings))


def _fit_warnings(portfolio: Portfolio, predictors: Sequence[Predictor], learned: FactorPosterior | None) -> list[str]:
    warnings = []
    pairs = zip(portfolio.projects, predictors, strict=True)
    if weak := [project.name for project, predictor in pairs if not predictor.is_reliable]:
        warnings.append(
            f"Few draws fit the counts of {listing(weak, 'and', 5)}, so their own scores are rough. Check those "
            "counts, or use more draws."
        )
    warnings += _at_an_end(learned)
    if learned and factor_of(portfolio.network):
        warnings.append(
            "The model is calibrated already. The new factor comes from these projects alone, and replaces it."
        )
    return warnings


def _in_service(portfolio: Portfolio) -> list[str]:
    residual = portfolio.network.outputs.get("residual_defects")
    counts = {part for project in portfolio.projects for name in project.evidence.values for part in name.split(" + ")}
    warning = (
        "Defects seen in service are only a lower bound on the residual defects. If the portfolio's counts are such, "
        "the factor is too low, and a result from the calibrated model is too hopeful."
    )
    return [warning] if residual in counts else []


def _at_an_end(learned: FactorPosterior | None) -> list[str]:
    low, high = MEAN_RANGE
    if not learned or 1.2 * low < learned.mean.p05 <= learned.mean.p95 < high / 1.2:
        return []
    return [
        f"The mean factor reaches an end of its prior, {low:g} to {high:g}, so the prior decides it. Check that the "
        "sizes and the counts mean what the model means by them."
    ]


def _misfit(after: PredictionScores | None) -> list[str]:
    if not after or after.fits:
        return []
    return [
        f"The model still misses its portfolio, where its 90% intervals hold {after.coverage_90:.0%} of the counts."
    ]


def _lowers(learned: FactorPosterior | None) -> list[str]:
    """For every result from the network, those of commands that give no PFD included."""
    if not learned or learned.factor.mean >= 1:
        return []
    return [f"Its factor is under 1 on average. Quote no result without the uncalibrated one, which has {FACTOR} = 1."]
