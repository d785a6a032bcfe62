"""The cases of a sensitivity study: the project, with tables refitted to some of the answers."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from bbn_sr.core.errors import InputError, listing, located, quote
from bbn_sr.core.results import HIDDEN, Record
from bbn_sr.elicitation.answers.panel import Answer, Panel
from bbn_sr.elicitation.fit.exclusion import whole_panel_fits
from bbn_sr.elicitation.fit.fitting import Method, QuestionFit, fit_questions
from bbn_sr.elicitation.fit.panel_fit import skew_warning, table_entries
from bbn_sr.elicitation.fit.weights import Weighting
from bbn_sr.elicitation.sensitivity.outliers import ALL, LEAST_KEPT, outliers, question_groups
from bbn_sr.elicitation.update.reference import Reference
from bbn_sr.elicitation.update.updating import update_network
from bbn_sr.engine.model.entries import Entry, Origin
from bbn_sr.engine.model.excluded import with_withheld
from bbn_sr.engine.model.network import Network
from bbn_sr.engine.model.tables import check_complete, with_entries
from bbn_sr.engine.partition import root_distributions
from bbn_sr.project.project import Project
from bbn_sr.project.table_order import order_warnings

STUDY, EXPERT, EXCLUDED, TIPPING = "study", "expert", "excluded", "tipping"  # the kinds of case
_FITTED = Origin("the fit of the experts' answers")
_UPDATED = Origin("the update with the reference data")
_TOO_FEW = f"no question has more than {LEAST_KEPT} answers, and each must keep at least {LEAST_KEPT}."


@dataclass(frozen=True)
class Dropped(Record):
    """How many answers a question lost in the outlier studies."""

    fewest: int
    most: int


@dataclass(frozen=True)
class DroppedAnswer(Record):
    """An answer that an outlier `study` drops, or that the case "excluded" does.

    Not in the JSON: the `answer` itself, and its author's `shared_reason` and `note`.
    """

    study: str
    question: str
    expert: str
    answer: Answer = field(metadata=HIDDEN, repr=False, compare=False)
    shared_reason: str = field(metadata=HIDDEN, repr=False)
    note: str = field(metadata=HIDDEN, repr=False)


@dataclass(frozen=True)
class Case:
    """The project without so many answers: those of a study, or those of some `experts`."""

    kind: str
    name: str
    left_out: int
    project: Project


def case_title(kind: str, name: str) -> str:
    """As it follows "the case"."""
    return f"of the study {name}" if kind == STUDY else f"without {name}"


class Cases:
    """The `base` and the `others`. `failed` names those that have no result, and `not_done` says why, by study."""

    def __init__(
        self, project: Project, panel: Panel, method: Method, weighting: Weighting, reference: Reference | None
    ) -> None:
        self.project, self.panel, self.weighting, self.reference = project, panel, weighting, reference
        weights, weight_warnings = weighting.of(panel)
        self.method = replace(method, weights=weights)
        self.others: list[Case] = []
        self.warnings = list(weight_warnings)
        self.failed: list[str] = []
        self.not_done: dict[str, str] = {}
        self.dropped = Dropped(0, 0)
        self.dropped_answers: list[DroppedAnswer] = []
        self.answers = {name: given for name, given in panel.standing.items() if panel.topics[name].in_tables}
        self.fits = fit_questions(self.answers, panel.topics, self.method)
        if not self.fits:
            raise InputError(f"No answer is to a question of the network {project.network.name}, so none can matter.")
        self.base, update_warnings = self._with(self.fits)
        self._of_studies = {frozenset[str](): self.base}  # by the questions refitted, which several may have in common
        self.warnings += filter(None, [*update_warnings, skew_warning(self.fits, method.expert_shape)])
        held = [name for name in self.fits if name in project.network.entries and project.network.entries[name].sources]
        if held and reference is None:
            self.warnings.append(
                f"The model's own tables hold reference data in {len(held):,} of the entries that were refitted, and "
                "the refitted ones do not. Give --reference to carry each case through the updates."
            )

    def refitted(self, fits: Mapping[str, QuestionFit], network: Network | None = None) -> Network:
        """The project's network, or another, with these fits in place of its entries."""
        entries = _from(_FITTED, table_entries(fits, self.panel.before_withdrawals))
        return with_withheld(with_entries(network or self.project.network, entries), entries, {})

    def _with(self, fits: Mapping[str, QuestionFit], network: Network | None = None) -> tuple[Project, list[str]]:
        """The project with these fits, updated; and the update's warnings."""
        network = self.refitted(fits, network)
        check_complete(network)
        warnings = []
        if self.reference is not None:
            updated = update_network(network, self.reference)
            network, warnings = with_entries(network, _from(_UPDATED, updated.entries)), updated.warnings
        with located(self.project.file):
            root_distributions(network, self.project.evidence, network.nodes)
        return replace(self.project, network=network), warnings

    def with_everyone(self, network: Network) -> Project:
        """The base with every expert heard, whatever the weights, and with this network for the other questions."""
        return self._with(whole_panel_fits(self.panel, self.method, self.weighting), network)[0]

    def give_up(self, kind: str, name: str, reason: str) -> None:
        title = case_title(kind, quote(name) if kind == EXPERT else name)
        self.warnings.append(f"There is no result {title}: {reason}")
        self.failed.append(case_title(kind, name))
        if kind == STUDY:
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
            self._add_study(name, [answer for question in questions for answer in dropped[question]], changed)
            if not changed:
                self.not_done[name] = _TOO_FEW if questions else "no answer is to a question that the studies cover."
        self._count_dropped([len(answers) for answers in dropped.values()], drop)
        return _true_outliers(dropped, kept)

    def _add_study(self, name: str, dropped: Sequence[Answer], changed: Mapping[str, QuestionFit]) -> None:
        self._record(name, dropped)
        try:
            refitted = frozenset(changed)
            if refitted not in self._of_studies:
                self._of_studies[refitted] = self._with({**self.fits, **changed})[0]
            self.others.append(Case(STUDY, name, len(dropped), self._of_studies[refitted]))
        except InputError as error:
            self.give_up(STUDY, name, error.problems[0].message)

    def _record(self, study: str, dropped: Sequence[Answer]) -> None:
        self.dropped_answers += [
            DroppedAnswer(study, answer.question, answer.expert, answer, *self.panel.reasons_for(answer))
            for answer in dropped
        ]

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

    def without(self, experts: Sequence[str]) -> tuple[Project, list[str]]:
        """The project without these experts, and the questions that are then left with no answer."""
        rest = {name: [a for a in given if a.expert not in experts] for name, given in self.answers.items()}
        weights = self.weighting.of(self.panel.without(experts))[0]
        # Cooke's weights of the others change too, and with them the fits of questions that these experts passed over.
        if self.weighting.rule in ("equal", "given"):
            rest = {name: given for name, given in rest.items() if len(given) < len(self.answers[name])}
        refits = fit_questions(rest, self.panel.topics, replace(self.method, weights=weights))
        kept = {name: fit for name, fit in self.fits.items() if name not in rest}
        return self._with(kept | refits)[0], [name for name in rest if name in self.fits and name not in refits]

    def add_without(self, kind: str, experts: Sequence[str]) -> None:
        name = listing(experts, "and", most=len(experts))
        answers = [answer for given in self.answers.values() for answer in given if answer.expert in experts]
        if kind == EXCLUDED:
            self._record(EXCLUDED, answers)
        try:
            project, lost = self.without(experts)
        except InputError as error:
            self.give_up(kind, name, error.problems[0].message)
            return
        self.others.append(Case(kind, name, len(answers), project))
        if kind == EXCLUDED:  # these are the tables that would be used
            of_base = order_warnings(self.base.network)
            self.warnings += [
                f"Without {name}: {text}" for text in order_warnings(project.network) if text not in of_base
            ]
        if lost:
            self.warnings.append(
                f"Without {listing(map(quote, experts), 'and')} no answer is left to {listing(lost, 'and', most=3)}. "
                "That case takes the model's own tables there."
            )


def _true_outliers(dropped: Mapping[str, Sequence[Answer]], kept: Mapping[str, Sequence[Answer]]) -> Counter[str]:
    """By expert. An answer that is also among those kept was dropped by the count alone, and is no outlier."""
    return Counter(
        answer.expert
        for question, rest in kept.items()
        for answer in dropped[question]
        if all((answer.values, answer.levels) != (other.values, other.levels) for other in rest)
    )


def _from(origin: Origin, entries: Mapping[str, Entry]) -> dict[str, Entry]:
    return {name: replace(entry, origin=origin) for name, entry in entries.items()}
