"""An exclusion never stands alone: who was left out of the tables, why, and the result with the whole panel.

A command gives `exclusion_of` a function that works out its own figures for other tables, and puts what comes back in
its result's `exclusion`. The JSON and every view take it from there.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from bbn_sr.core.errors import InputError, listing
from bbn_sr.core.results import OPTIONAL, Exclusion, Probabilities, Quantity, Record
from bbn_sr.engine.model.excluded import LeftOut, left_out_in, whole_entries, whole_network
from bbn_sr.engine.model.network import Network
from bbn_sr.engine.posterior import Settings
from bbn_sr.project.assumed_network import as_assumed
from bbn_sr.project.calibrated import factor_of
from bbn_sr.project.outcome import Estimate, Outcome, outcome_of
from bbn_sr.project.parts.tree import all_parts, each_part, handed_down
from bbn_sr.project.plan import Plan
from bbn_sr.project.project import Project
from bbn_sr.project.variants import compare, estimate

_MOST_NAMED = 200
_NOT_RECORDED = (
    "The tables do not hold the whole panel's entries, so its result cannot be given beside this one. Fit the answers "
    "again with this release, or without leaving anyone out."
)


@dataclass(frozen=True, kw_only=True)
class WholePanel(Record):
    """The `whole_panel`: a result with nobody left out. It has those of these figures that the result beside it has.

    `region` is of `vvqm`; `confidence_now` and `programs` of `system`; `nodes` of
    `query`; `remaining`, by model, of `growth`; and `factor` of `calibrate`. Where there is no project, `questions` has
    the mean of each entry that differs.
    """

    residual_defects: Estimate | Quantity | None = field(default=None, metadata=OPTIONAL)
    pfd: Estimate | Quantity | None = field(default=None, metadata=OPTIONAL)
    failure_rate: Estimate | Quantity | None = field(default=None, metadata=OPTIONAL)
    plan: Plan | None = field(default=None, metadata=OPTIONAL)
    region: str | None = field(default=None, metadata=OPTIONAL)
    confidence_now: float | None = field(default=None, metadata=OPTIONAL)
    programs: Mapping[str, Quantity] | None = field(default=None, metadata=OPTIONAL)
    nodes: Mapping[str, Quantity | Probabilities] | None = field(default=None, metadata=OPTIONAL, repr=False)
    remaining: Mapping[str, Quantity] | None = field(default=None, metadata=OPTIONAL)
    factor: Quantity | None = field(default=None, metadata=OPTIONAL)
    questions: Mapping[str, float] | None = field(default=None, metadata=OPTIONAL, repr=False)

    @classmethod
    def of(cls, outcome: Outcome) -> "WholePanel":
        return cls(**outcome.outputs, plan=getattr(outcome, "plan", None))  # type: ignore[arg-type]


def exclusion_of(networks: Iterable[Network], solve: Callable[[], WholePanel]) -> Exclusion | None:
    """None if nobody was left out of these networks' tables. `solve` gives the figures of the whole panel."""
    networks = list(networks)
    groups = list(dict.fromkeys(group for network in networks for group in left_out_in(network)))
    if not groups:
        return None
    if any(whole_entries(network) is None for network in networks):
        return unknown(groups)
    exclusion = beside(groups, solve)
    if exclusion.whole_panel and any(factor_of(network) for network in networks):
        return replace(exclusion, sentence=f"{exclusion.sentence} The calibration's factor is the same in both.")
    return exclusion


def unknown(groups: Sequence[LeftOut]) -> Exclusion:
    return stated(groups, None, _NOT_RECORDED)


def beside(groups: Sequence[LeftOut], solve: Callable[[], WholePanel]) -> Exclusion:
    try:
        whole = solve()
    except InputError as error:  # such as counts that only the rest of the panel make possible
        return stated(groups, None, f"The whole panel gives no result: {error.problems[0].message}")
    return stated(groups, whole, f"With the whole panel, {in_words(whole)}.")


def stated(groups: Sequence[LeftOut], whole: WholePanel | None, comparison: str) -> Exclusion:
    everyone = LeftOut.together(groups)
    sentence = " ".join([*map(who_and_why, groups), comparison]).strip()
    return Exclusion(everyone.experts, everyone.reason, whole, sentence, _in_brief(whole), everyone.withdrawn)


def who_and_why(group: LeftOut) -> str:
    sentences = [_experts_and_reason(group)] if group.experts else []
    if group.withdrawn:
        counts = [f"{name} withdrew {count:,} answer{'s' * (count != 1)}" for name, count in group.withdrawn]
        sentences.append(
            f"{listing(counts, 'and', most=_MOST_NAMED)}, which the tables leave out and the whole panel includes."
        )
    return " ".join(sentences)


def _experts_and_reason(group: LeftOut) -> str:
    who = f"the expert{'s' if len(group.experts) > 1 else ''} {listing(group.experts, 'and', most=_MOST_NAMED)}"
    why = f'The reason given is "{group.reason.rstrip(".")}".' if group.reason else "No reason was recorded."
    return f"The tables leave out {who}. {why}"


def with_whole_panel(project: Project) -> Project:
    """The project with nobody left out of its tables. For use within `solve`, where that is known to be possible."""

    def with_own(part: Project) -> Project:
        network = whole_network(part.network)
        assert network is not None
        return replace(part, network=network)

    return each_part(handed_down(project), with_own) if project.builds_on else with_own(project)


def networks_of(project: Project) -> list[Network]:
    """Those of all its parts."""
    return [part.network for part in all_parts(handed_down(project))]


def figures_of(project: Project, settings: Settings) -> WholePanel:
    """The project's outcome under its assumptions, with a plan if it has a goal."""
    settings = replace(settings, engine="numpy")
    if "fault_size" in project.network.outputs:
        return WholePanel.of(outcome_of(project, settings))
    means = compare([as_assumed(project)], settings).outputs
    return WholePanel.of(Outcome(**{name: estimate(values[0]) for name, values in means.items()}))


def project_exclusion(project: Project, settings: Settings) -> Exclusion | None:
    """For a command whose result is a project's outcome."""
    return exclusion_of(networks_of(project), lambda: figures_of(with_whole_panel(project), settings))


def entries_of(network: Network) -> WholePanel:
    """For a command that has no project: the whole panel's means where they differ, the furthest off first."""

    def gap(question: str) -> float:
        used = network.entries[question].distribution.mean if question in network.entries else 0.0
        return abs(means[question] - used) / (max(abs(means[question]), abs(used)) or 1)

    means = {question: entry.distribution.mean for question, entry in (whole_entries(network) or {}).items()}
    return WholePanel(questions={name: means[name] for name in sorted(filter(gap, means), key=gap, reverse=True)})


def tables_exclusion(network: Network) -> Exclusion | None:
    return exclusion_of([network], lambda: entries_of(network))


def met_only_without_them(plan: Plan | None, exclusion: Exclusion | None) -> bool:
    """Whether the goal is met, and the whole panel is not shown to meet it."""
    if not (plan and exclusion and plan.tests_needed == 0):
        return False
    whole = exclusion.whole_panel
    return not (whole and whole.plan and whole.plan.tests_needed == 0)


def gone_in_words(experts: Sequence[str], withdrawn: Iterable[tuple[str, int]]) -> str:
    """As it follows "only with", such as "F and G left out of the panel"."""
    gone = [f"{listing(experts, 'and')} left out of the panel"] if experts else []
    if partly := [expert for expert, _ in withdrawn if expert not in experts]:
        gone.append(f"answers of {listing(partly, 'and')} withdrawn")
    return " and ".join(gone)


def in_words(whole: WholePanel) -> str:
    """Such as "the mean PFD is 2.1e-5, and the confidence in the goal is 94.3%"."""
    means = {
        "the mean residual defects are": whole.residual_defects,
        "the mean PFD is": whole.pfd,
        "the mean failure rate per hour is": whole.failure_rate,
        "the mean factor on the densities is": whole.factor,
    }
    clauses = [f"{words} {_number(value.mean)}" for words, value in means.items() if value]
    if whole.region:
        clauses.append(f"its region is {whole.region}")
    for model, remaining in list((whole.remaining or {}).items())[:1]:
        clauses.append(f"{_number(remaining.mean)} faults remain by {model}")
    if whole.confidence_now is not None:
        clauses.append(f"the confidence in the goal is {_percent(whole.confidence_now)}")
    if whole.plan:
        clauses.append(_plan_in_words(whole.plan))
    if whole.nodes and not clauses:
        clauses += [_node_in_words(name, node) for name, node in list(whole.nodes.items())[:3]]
    if whole.questions is not None:
        clauses.append(_questions_in_words(whole.questions))
    return listing(clauses, "and") or "no figure of this result differs"


def _plan_in_words(plan: Plan) -> str:
    now = f"the confidence in the goal is {_percent(plan.confidence_now)}"
    if plan.tests_needed == 0:
        return f"{now}, so the goal is met"
    needed = (
        "no number of tests would do" if plan.tests_needed is None else f"it needs {plan.tests_needed:,} more tests"
    )
    return f"{now}, so the goal is not met: {needed}"


def _node_in_words(name: str, node: Quantity | Probabilities) -> str:
    if isinstance(node, Quantity):
        return f"the mean of {name} is {_number(node.mean)}"
    return f"{name} is ({', '.join(f'{state} {p:.1%}' for state, p in node.probabilities.items())})"


def _questions_in_words(means: Mapping[str, float]) -> str:
    if not means:
        return "no entry differs"
    question, mean = next(iter(means.items()))
    others = f", and {len(means) - 1:,} more of the entries' means would change" if len(means) > 1 else ""
    return f"the mean of {question} is {_number(mean)}{others}"


def _in_brief(whole: WholePanel | None) -> str:
    if whole is None:
        return "the whole panel's result is not known"
    if whole.plan:
        verdict = "met" if whole.plan.tests_needed == 0 else "not met"
        return f"with the whole panel the confidence is {_percent(whole.plan.confidence_now)}: {verdict}"
    if whole.pfd:
        return f"with the whole panel the mean PFD is {_number(whole.pfd.mean)}"
    return "the whole panel's result is in the text"


def _number(value: float) -> str:
    if 0.01 <= abs(value) < 100:
        return f"{value:#.3g}"
    if value == 0 or abs(value) >= 100:
        return f"{value:,.0f}"
    return str(np.format_float_scientific(value, 2, unique=False, exp_digits=1))


def _percent(confidence: float) -> str:
    return ">99.9%" if confidence >= 0.9995 else f"{confidence:.1%}"
