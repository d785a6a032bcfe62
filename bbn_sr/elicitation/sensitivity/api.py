"""`sensitivity`: outlier studies, and leaving out each expert."""

from collections.abc import Iterable
from dataclasses import replace
from numbers import Integral

from bbn_sr.core.errors import InputError, quote
from bbn_sr.core.limits import DEFAULT_METHOD, DEFAULT_SEED, QUICK_ENGINE
from bbn_sr.core.values import clean_text
from bbn_sr.elicitation.answers.panel import Panel
from bbn_sr.elicitation.answers.reader import Sources, answer_files, read_answers
from bbn_sr.elicitation.answers.weights_reader import WeightsLike, read_weights, weights_option
from bbn_sr.elicitation.fit.exclusion import left_out_by
from bbn_sr.elicitation.fit.fitting import Method
from bbn_sr.elicitation.fit.weights import Weighting
from bbn_sr.elicitation.sensitivity.cases import Cases
from bbn_sr.elicitation.sensitivity.study import Sensitivity, study_sensitivity
from bbn_sr.elicitation.update.reader import load_reference
from bbn_sr.engine.model.excluded import LeftOut
from bbn_sr.engine.posterior import Settings
from bbn_sr.files.reading.files import FileLike, TableLike
from bbn_sr.networks.loading import several
from bbn_sr.project.api import Run
from bbn_sr.project.evidence.reader import EvidenceLike
from bbn_sr.project.evidence.settings import AssumeLike
from bbn_sr.project.parts.tree import all_parts
from bbn_sr.project.project import Project


def sensitivity(
    answers: Sources,
    evidence: EvidenceLike,
    *,
    reference: TableLike | None = None,
    drop: int = 2,
    exclude: str | Iterable[str] | None = None,
    reason: str | None = None,
    goal: float | None = None,
    confidence: float | None = None,
    assume: AssumeLike = None,
    family: str = "best",
    expert_shape: str = "normal",
    weights: WeightsLike = "equal",
    model: FileLike | None = None,
    tables: FileLike | Iterable[FileLike] | None = None,
    draws: int | None = None,
    seed: int = DEFAULT_SEED,
    engine: str = QUICK_ENGINE,
    method: str = DEFAULT_METHOD,
) -> Sensitivity:
    """Show how far a project's residual defects and PFD rest on outlying answers, and on each expert.

    The `answers` are fitted as `fit` does, with `family`, `expert_shape` and `weights`, and then updated with the
    `reference` data, if any. The `studies` do that again without the `drop` answers to each question that are furthest
    from the average (Lee et al. 2018, IV), for each group of questions alone and for all together. The `experts` do it
    without each expert in turn. `exclude` names a group to study too, and `reason` says why. With a goal, each case has
    a `plan`, and `tipping` is the smallest group without whom the verdict changes. `tables` supply the questions that
    nobody answered. The other arguments are those of `assess`, and any `draws` are shared among all the cases.

    >>> import pandas as pd
    >>> answers = pd.DataFrame({"expert": ["A", "B", "C", "D"], "estimate": [0.7, 0.75, 0.8, 0.3]})
    >>> sensitivity(answers.assign(question="design.detection_current/Medium/Low"), "typical").most_influential
    'D'
    """
    run = Run(Settings(draws, seed, engine, method), model, tables)
    fitting = Method(family, expert_shape)
    if not isinstance(drop, Integral) or isinstance(drop, bool) or drop < 1:
        raise InputError(f"{quote(drop)} must be a whole number, 1 or more.", "drop", "drop")
    project = run.load_with_options(evidence, assume, goal, confidence, complete=False)  # the answers may fill gaps
    _check_one_model(project)
    files = answer_files(answers)
    panel = read_answers(files, project.network)
    weighting, weight_files = read_weights(weights, panel)
    data = None if reference is None else load_reference(reference, project.network)
    left_out = _left_out(panel, exclude, weighting, reason)
    if project.goal is not None and "fault_size" not in project.network.outputs:
        raise InputError(f"A goal is for a PFD, and the network {project.network.name} gives none.", "goal", "goal")
    cases = Cases(project, panel, fitting, weighting, data.reference if data else None)
    result = study_sensitivity(cases, int(drop), left_out, run.settings)
    words = ["sensitivity", *several(answers), evidence]
    options = {
        "reference": reference,
        "drop": drop,
        "exclude": left_out.experts,
        "reason": left_out.reason or None,
        "family": None if fitting.family == "best" else fitting.family,
        "expert_shape": None if fitting.expert_shape == "normal" else fitting.expert_shape,
        "weights": weights_option(weighting, weight_files),
    }
    run.files[:0] = [*files, *weight_files, *(data.files if data else ())]
    record = run.record(words, result.method, result.draws_made, **options)
    # An answered question takes its fit, whatever a tables file gave.
    replaced = {question: file for question, file in record.tables_replaced.items() if question not in panel.standing}
    return replace(result, provenance=replace(record, tables_replaced=replaced))


def _check_one_model(project: Project) -> None:
    for earlier in (earlier for part in all_parts(project) for earlier in part.builds_on if not earlier.shares_model):
        message = (
            f"{earlier.project.name} has another model than the file that builds on it, so the refitted tables would "
            "not reach it. Give --model, which holds for every part."
        )
        raise InputError(message, earlier.project.file, "builds_on")


def _left_out(panel: Panel, exclude: str | Iterable[str] | None, weighting: Weighting, reason: str | None) -> LeftOut:
    """The group to study, in the panel's order. The reason may also be for weights that silence an expert."""
    named = panel.named(map(clean_text, several(exclude)), "exclude")
    panel.without(named)  # which refuses to leave nobody
    checked = left_out_by(panel, named, weighting, reason)
    return LeftOut(tuple(expert for expert in panel.experts if expert in named), checked.reason if checked else "")
