"""`fit`: from experts' answers to tables."""

import os
from collections.abc import Iterable
from dataclasses import replace

from bbn_sr.core.errors import Problems, quote, suggest
from bbn_sr.core.values import clean_text, fold
from bbn_sr.elicitation.answers.reader import Sources, load_panel
from bbn_sr.elicitation.answers.weights_reader import WeightsLike, read_weights, weights_option
from bbn_sr.elicitation.fit.fitting import Method
from bbn_sr.elicitation.fit.panel_fit import FittedTables, fit_panel
from bbn_sr.elicitation.fit.writer import dump_fitted_tables
from bbn_sr.files.provenance import provenance
from bbn_sr.files.reading.files import FileLike
from bbn_sr.files.writing.targets import output_path, write_output
from bbn_sr.networks.loading import several


def fit(
    answers: Sources,
    *,
    output: str | os.PathLike[str] | None = None,
    model: FileLike | None = None,
    family: str = "best",
    expert_shape: str = "normal",
    weights: WeightsLike = "equal",
    exclude: str | Iterable[str] | None = None,
    reason: str | None = None,
    show: str | Iterable[str] | None = None,
    feedback: str | os.PathLike[str] | None = None,
) -> FittedTables:
    """Pool the experts' answers to each question, and fit a distribution to the pool (Lee et al. 2018).

    answers: one file or a list of them: CSV, XLSX, YAML or Excalibur .dtt, or "synthetic-round".
    output: a .yaml file to write, which `assess` and `update` take as `tables`.
    model: the network whose questions were answered. By default "sdlc".
    family: "best" takes the admissible family with the lowest AIC. "conjugate" takes Gamma and Beta throughout. Or name
        one: beta, gamma, logistic, lognormal, normal, pareto or weibull.
    expert_shape: "normal" is the paper's curve for each expert, and distorts skewed answers. "conjugate" does not.
    weights: "equal"; "cooke" or "optimised", from the calibration questions; a mapping of experts to weights; or a
        table with the columns expert and weight.
    exclude: experts to leave out. The tables keep their names, the `reason` and the whole panel's entries, and every
        result from them gives the whole panel's beside its own. The same holds for weights that silence an expert.
    show: questions for which reports give the ranking of the families and a chart.
    feedback: a folder in which to write, for each expert, NAME-feedback.html and the next round's NAME-roundN.xlsx.

    Nothing is sampled: the same answers, in any order, give the same tables.

    >>> import pandas as pd
    >>> answers = pd.DataFrame({"expert": ["A", "B", "C"], "estimate": [0.2, 0.3, 0.4]})
    >>> result = fit(answers.assign(question="design.defect_density/High"), family="conjugate")
    >>> round(result.questions["design.defect_density/High"].mean, 1)
    0.3
    """
    method = Method(family, expert_shape)
    loaded = load_panel(answers, model)
    weighting, weight_files = read_weights(weights, loaded.panel)
    result = fit_panel(loaded.panel, loaded.network, method, weighting, _names(exclude), reason)
    shown = _questions(_names(show), result)
    options = {
        "model": model,
        "family": None if method.family == "best" else method.family,
        "expert_shape": None if method.expert_shape == "normal" else method.expert_shape,
        "weights": weights_option(weighting, weight_files),
        "exclude": result.excluded,
        "reason": reason or None,
        "show": shown,
    }
    record = provenance(["fit", *loaded.named], options, [*loaded.files, *weight_files, *loaded.model_files])
    result = replace(result, provenance=record, shown_questions=shown)
    if feedback is not None:
        from bbn_sr.elicitation.feedback.api import write_feedback

        if output is not None:  # before anything is written
            output_path(output, (".yaml", ".yml"), record.paths)
        result = write_feedback(result, feedback)
    if output is None:
        return result
    write_output(output_path(output, (".yaml", ".yml"), record.paths), dump_fitted_tables(result), record.paths)
    warnings = result.warnings
    if not any(loaded.panel.topics[question].in_tables for question in result.questions):
        warnings += (f"No question is one of a model's, so {output} records the fits and changes no assessment.",)
    return replace(result, warnings=warnings, output_file=os.fspath(output))


def _names(given: str | Iterable[str] | None) -> list[str]:
    return [clean_text(name) for name in several(given)]


def _questions(names: Iterable[str], result: FittedTables) -> tuple[str, ...]:
    problems, found = Problems(), []
    for name in names:
        if matches := [name] if name in result.questions else [q for q in result.questions if fold(q) == fold(name)]:
            found += matches
        else:
            problems.add(
                "show", f"{quote(name)} is not a question with a fit.{suggest(name, result.questions)}", "show"
            )
    problems.check()
    return tuple(dict.fromkeys(found))
