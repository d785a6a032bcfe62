"""How far a project's result rests on outlying answers, and on each expert."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from bbn_sr.core.errors import InputError, listing, located, quote
from bbn_sr.core.results import HIDDEN, Record, Result
from bbn_sr.elicitation.answers.panel import Answer, Panel
from bbn_sr.elicitation.fit.fitting import Method, QuestionFit, fit_questions
from bbn_sr.elicitation.fit.panel_fit import skew_warning, table_entries
from bbn_sr.elicitation.fit.weights import Weighting
from bbn_sr.elicitation.sensitivity.outliers import ALL, ATTRIBUTES, LEAST_KEPT, group_of, outliers, question_groups
from bbn_sr.elicitation.update.reference import Reference
from bbn_sr.elicitation.update.updating import update_network
from bbn_sr.engine.model.entries import Entry, Origin
from bbn_sr.engine.model.tables import check_complete, with_entries
from bbn_sr.engine.partition import root_distributions
from bbn_sr.engine.posterior import Settings
from bbn_sr.project.outcome import OUTPUTS, Estimate, Outcome
from bbn_sr.project.project import Project
from bbn_sr.project.variants import Variants, compare, estimate

_PHASE_ROLES = ("introduced", "remaining")
_FITTED = Origin("the fit of the experts' answers")
_UPDATED = Origin("the update with the reference data")
_TOO_FEW = f"no question has more than {LEAST_KEPT} answers, and each must keep at least {LEAST_KEPT}."


@dataclass(frozen=True, kw_only=True)
class Refit(Outcome):
    """The project with so many answers `left_out`. `nodes` has its quantities and its defects, phase by phase."""

    left_out: int
    nodes: Mapping[str, Estimate] = field(repr=False)


@dataclass(frozen=True)
class Dropped(Record):
    """How many answers a question lost in the outlier studies."""

    fewest: int
    most: int


@dataclass(frozen=True, kw_only=True)
class Sensitivity(Result):
    """The `base` has every answer. Each of the `studies` drops a group's outliers, and each of `experts` one expert.

    `most_influential` is the expert without whom the residual defects change most; or, if nobody moves them, the PFD
    or the failure rate. `outliers` counts each expert's answers that the study "all" drops.
    `dropped` gives the fewest and the most answers that a question really lost. `not_done` gives the reason for each
    study that dropped nothing or has no result: its figures, if it has any, are the base's and show nothing.
    `method` and `exact` are those of `Advice`.
    """

    view = "elicitation.sensitivity.view"

    project: str
    file: str
    model: str
    drop: int
    dropped: Dropped
    not_done: Mapping[str, str]
    method: str
    exact: bool
    base: Refit
    studies: Mapping[str, Refit]
    experts: Mapping[str, Refit]
    most_influential: str | None
    outliers: Mapping[str, int]
    subject: Project = field(metadata=HIDDEN, repr=False, compare=False)
    fit_method: Method = field(metadata=HIDDEN, repr=False)
    ranked_by: str = field(metadata=HIDDEN, repr=False)
    was_updated: bool = field(metadata=HIDDEN, repr=False)
    draws_made: int = field(metadata=HIDDEN, repr=False)

    def _rows(self) -> list[dict[str, Any]]:
        cases = {"base": self.base, **self.studies, **{f"without {name}": case for name, case in self.experts.items()}}
        return [{"case": name, "left_out": case.left_out} | case.flat() for name, case in cases.items()]


def study_sensitivity(
    project: Project,
    panel: Panel,
    method: Method,
    weighting: Weighting,
    reference: Reference | None,
    drop: int,
    settings: Settings,
) -> Sensitivity:
    """Refit, update and assess again for each case. Questions that nobody answered keep the project's tables."""
    weights, weight_warnings = weighting.of(panel)
    cases = _Cases(project, panel, replace(method, weights=weights), reference)
    dropped = cases.add_studies(drop)
    for expert in panel.experts if len(panel.experts) > 1 else ():
        cases.add_without(expert, weighting)
    base, network = cases.projects[0], project.network
    shown = [
        name
        for name, node in network.nodes.items()
        if node.role in _PHASE_ROLES or (node.parents and group_of(network, name) not in (None, ATTRIBUTES))
    ]
    variants = compare(cases.projects, settings, shown)
    found: dict[str, dict[str, Refit]] = {"study": {}, "expert": {}}
    for index, (kind, name, left_out) in enumerate(cases.labels, start=1):
        if variants.log_evidence[index, 0] > -float("inf"):
            found[kind][name] = _case(variants, index, left_out, shown)
        else:
            cases.give_up(kind, name, "its tables make the project's evidence impossible.")
    ranked_by, most_influential = _most_influential(found["expert"])
    warnings = (*panel.warnings, *variants.warnings, *weight_warnings, *cases.warnings)
    return Sensitivity(
        project=project.name,
        file=project.file,
        model=network.name,
        drop=drop,
        dropped=cases.dropped,
        not_done=cases.not_done,
        method=variants.method,
        exact=variants.exact,
        base=_case(variants, 0, 0, shown),
        studies=found["study"],
        experts=found["expert"],
        most_influential=most_influential,
        outliers={expert: dropped[expert] for expert in panel.experts},
        warnings=tuple(dict.fromkeys(warnings)),
        subject=base,
        fit_method=cases.method,
        ranked_by=ranked_by,
        was_updated=reference is not None,
        draws_made=variants.draws,
    )


def _most_influential(experts: Mapping[str, Refit]) -> tuple[str, str | None]:
    """The first output that any expert moves beyond its error, and the expert who moves it most."""
    for output in OUTPUTS:
        values = {name: value for name, case in experts.items() if (value := case.outputs.get(output))}
        if any(abs(v.change or 0) > max(3 * (v.change_mc_error or 0), 1e-12 * abs(v.mean)) for v in values.values()):
            return output, max(values, key=lambda name: abs(values[name].change or 0))
    return OUTPUTS[0], None


def _case(variants: Variants, index: int, left_out: int, shown: Sequence[str]) -> Refit:
    def of(means: Any, sds: Any = None) -> Estimate:
        return estimate(means[index], means[0] if index else None, None if sds is None else float(sds[index]))

    nodes = {name: of(variants.nodes[name], variants.sds[name]) for name in shown}
    outputs = {name: of(means, variants.output_sds.get(name)) for name, means in variants.outputs.items()}
    return Refit(left_out=left_out, nodes=nodes, **outputs)


def _from(origin: Origin, entries: Mapping[str, Entry]) -> dict[str, Entry]:
    return {name: replace(entry, origin=origin) for name, entry in entries.items()}


class _Cases:
    """`projects` has the base first. `labels` has the kind, the name and the answers left out of each of the rest."""

    def __init__(self, project: Project, panel: Panel, method: Method, reference: Reference | None) -> None:
        self.project, self.panel, self.method, self.reference = project, panel, method, reference
        self.labels: list[tuple[str, str, int]] = []
        self.projects: list[Project] = []
        self.warnings: list[str] = []
        self.not_done: dict[str, str] = {}
        self.dropped = Dropped(0, 0)
        self.answers = {name: given for name, given in panel.standing.items() if panel.topics[name].in_tables}
        self.fits = fit_questions(self.answers, panel.topics, method)
        if not self.fits:
            raise InputError(f"No answer is to a question of the network {project.network.name}, so none can matter.")
        self.projects.append(self._with(self.fits))
        self.warnings += filter(None, [skew_warning(self.fits, method.expert_shape)])
        if reference is None and (held := [name for name in self.fits if self._has_sources(name)]):
            self.warnings.append(
                f"The model's own tables hold reference data in {len(held):,} of the entries that were refitted, and "
                "the refitted ones do not. Give --reference to carry each case through the updates."
            )

    def _has_sources(self, question: str) -> bool:
        entry = self.project.network.entries.get(question)
        return bool(entry and entry.sources)

    def _with(self, fits: Mapping[str, QuestionFit]) -> Project:
        network = with_entries(self.project.network, _from(_FITTED, table_entries(fits, self.panel)))
        check_complete(network)
        if self.reference is not None:
            updated = update_network(network, self.reference)
            network = with_entries(network, _from(_UPDATED, updated.entries))
            self.warnings += updated.warnings if not self.projects else ()
        with located(self.project.file):
            root_distributions(network, self.project.evidence, network.nodes)
        return replace(self.project, network=network)

    def _add(self, kind: str, name: str, left_out: int, fits: Mapping[str, QuestionFit]) -> None:
        try:
            self.projects.append(self._with(fits))
        except InputError as error:
            self.give_up(kind, name, error.problems[0].message)
        else:
            self.labels.append((kind, name, left_out))

    def give_up(self, kind: str, name: str, reason: str) -> None:
        case = f"of the study {name}" if kind == "study" else f"without {quote(name)}"
        self.warnings.append(f"There is no result {case}: {reason}")
        if kind == "study":
            self.not_done[name] = reason

    def add_studies(self, drop: int) -> Counter[str]:
        """Returns how many of each expert's answers were dropped."""
        groups = question_groups(self.project.network, self.fits)
        dropped: dict[str, list[Answer]] = {}
        kept: dict[str, list[Answer]] = {}
        for question in (question for questions in groups.values() for question in questions):
            used = [answer for answer in self.answers[question] if answer.expert in self.fits[question].experts]
            dropped[question] = outliers(used, drop)
            if dropped[question]:
                kept[question] = [answer for answer in used if answer not in dropped[question]]
        refits = fit_questions(kept, self.panel.topics, self.method)
        for name, questions in (groups | {ALL: list(dropped)}).items():
            changed = {question: refits[question] for question in questions if question in refits}
            self._add("study", name, sum(len(dropped[question]) for question in questions), self.fits | changed)
            if not changed:
                self.not_done[name] = _TOO_FEW if questions else "no answer is to a question that the studies cover."
        self._count_dropped([len(answers) for answers in dropped.values()], drop)
        # An answer that is also among those kept was dropped by the count alone, and is no outlier.
        return Counter(
            answer.expert
            for question, rest in kept.items()
            for answer in dropped[question]
            if all((answer.values, answer.levels) != (other.values, other.levels) for other in rest)
        )

    def _count_dropped(self, counts: Sequence[int], drop: int) -> None:
        self.dropped = Dropped(min(counts, default=0), max(counts, default=0))
        short = sum(count < drop for count in counts)
        if not self.dropped.most:
            self.warnings.append(f"The outlier studies were not done: {self.not_done[ALL]}")
        elif short:
            fewer = "No answer was" if drop == 1 else f"Fewer than {drop} answers were"
            self.warnings.append(
                f"{fewer} dropped from {short:,} of {len(counts):,} questions, so as to keep at least {LEAST_KEPT}."
            )

    def add_without(self, expert: str, weighting: Weighting) -> None:
        rest = {name: [a for a in given if a.expert != expert] for name, given in self.answers.items()}
        answered = [name for name, given in self.answers.items() if len(rest[name]) < len(given)]
        try:
            weights = weighting.of(self.panel.without([expert]))[0]
        except InputError as error:
            self.give_up("expert", expert, error.problems[0].message)
            return
        # Cooke's weights of the others change too, and with them the fits of questions that this expert passed over.
        changed = answered if weighting.rule in ("equal", "given") else list(rest)
        refits = fit_questions(
            {name: rest[name] for name in changed}, self.panel.topics, replace(self.method, weights=weights)
        )
        lost = {name: None for name in changed if name in self.fits and name not in refits}
        count = len(self.labels)
        self._add(
            "expert",
            expert,
            len(answered),
            {name: fit for name, fit in (self.fits | refits).items() if name not in lost},
        )
        if lost and len(self.labels) > count:
            self.warnings.append(
                f"Without {quote(expert)} no answer is left to {listing(lost, 'and', most=3)}. That case takes the "
                "model's own tables there."
            )
