"""Advice, as an assessor reads it: the best thing to do first."""

from collections.abc import Sequence

from bbn_sr.assessment.advise.advice import Advice, Change, Lift
from bbn_sr.engine.model.evidence import show_value
from bbn_sr.engine.model.network import Network
from bbn_sr.project.remarks import assumptions_of
from bbn_sr.project.views.changes_chart import gains_chart
from bbn_sr.project.views.outcomes import (
    NOUNS,
    amount,
    full_table,
    heading,
    headlines,
    in_words,
    outcome_cells,
    outcome_columns,
    precision,
    share,
)
from bbn_sr.project.views.parts import parts_sentences, parts_table
from bbn_sr.project.views.tables import evidence_table
from bbn_sr.report.document import Cell, Chart, Document, Percent, Table, show

_MOST_ROWS = 10
_SATURATED = 0.01  # no single change then moves an output by this share


def describe(result: Advice) -> Document:
    network, seen = result.subject.network, result.subject.evidence.values
    tables = [*parts_table(result.parts), *_changes(result), *_lifts(result), *_rate_next(result)]
    return Document(
        title=f"Advice for {result.project}",
        conclusion=list(filter(None, _conclusion(result))),
        # The long tables come last, or they would bury the lifts.
        tables=sorted((table for table in tables if table.rows), key=lambda table: table.detail),
        charts=_charts(result),
        inputs=[evidence_table(result)],
        assumptions=(
            "Each figure is an assessment with that evidence changed, and all other evidence as it is.",
            "Gains do not add up: after one change, the next gains more or less than is shown.",
            "The cost of a change is not known, and plays no part in the ranking.",
            *assumptions_of(network, seen, result.assumed),
        ),
        headlines=headlines(result.as_outcome, "as the project is"),
    )


def _activity(network: Network, name: str) -> str:
    return network.full_title(name).removesuffix(" / Quality")


def _now(change: Change) -> str:
    return "not rated" if change.now is None else show_value(change.now)


def _count(lift: Lift) -> str:
    return f"{len(lift.ratings)} rating{'s' * (len(lift.ratings) > 1)}"


def _worth_showing(result: Advice) -> list[Change]:
    """Not those that go further than a better change of the same node."""
    nearest: dict[str, int] = {}
    shown = []
    for change in result.changes:
        states = result.subject.network.states(change.node)
        steps = abs(states.index(change.to) - states.index(change.now)) if isinstance(change.now, str) else 0
        if steps <= nearest.setdefault(change.node, steps):
            nearest[change.node] = steps
            shown.append(change)
    return shown


def _by_rate(result: Advice) -> list[Change]:
    """Better testing removes no defect from the count, and would never lead the ranking by residual defects."""
    falls = [(share(change.failure_rate), change) for change in _worth_showing(result) if change.failure_rate]
    return [change for fall, change in sorted(falls, key=lambda pair: pair[0]) if fall < 0]


def _step(network: Network, change: Change) -> str:
    return f"{network.full_title(change.node)}, from {_now(change)} to {change.to}: {in_words(change)}"


def _conclusion(result: Advice) -> list[str]:
    network = result.subject.network
    sentences = [f"As the project is, the means are: {in_words(result.as_outcome)}."]
    sentences += parts_sentences(result.parts, result.subject)[:1]
    if result.parts and result.parts[0].share < 0.5:
        sentences.append(
            "Most of the risk lies in the earlier software, and what follows improves only the new work. Tests of the "
            "whole reach every part."
        )
    if result.changes:
        best, by_rate = result.changes[0], _by_rate(result)
        if by_rate and by_rate[0] is not best:
            sentences.append(f"For the failure rate, the best single change is {_step(network, by_rate[0])}.")
            sentences.append(f"For the residual defects, it is {_step(network, best)}.")
        else:
            sentences.append(f"The best single change is {_step(network, best)}.")
        greatest_fall = -min(share(value) for change in (best, *by_rate[:1]) for value in change.outputs.values())
        if result.lifts and greatest_fall < _SATURATED:
            sentences.append("No single change matters much, because the other ratings of its activity outweigh it.")
    else:
        sentences.append("No single change of a rating or a quality is seen to improve that.")
    if result.lifts:
        leaders = {"residual_defects": result.lifts[0]}
        for_rate = min(result.lifts, key=lambda lift: share(lift.failure_rate) if lift.failure_rate else 0)
        if for_rate is not result.lifts[0]:
            leaders = {"failure_rate": for_rate, **leaders}
        for output, lift in leaders.items():
            purpose = f" for the {NOUNS[output]}" * (len(leaders) > 1)
            sentences.append(
                f"The activity most worth lifting{purpose} is {_activity(network, lift.node)}. Raising {_count(lift)} "
                f"would take it from {lift.now} to {lift.to}: {in_words(lift)}."
            )
    if result.rate_next:
        first = result.rate_next[0]
        output = next(name for name, spread in first.spread.items() if spread)
        means = [outcome.outputs[output].mean for outcome in first.outcomes.values()]
        sentences.append(
            f"The attribute most worth rating next is {network.full_title(first.node)}. Its rating would put the mean "
            f"{NOUNS[output]} between {show(min(means))} and {amount(output, max(means))}."
        )
    basis = precision([*result.changes, *result.lifts], result.method, result.exact, result.draws_made)
    return [*sentences, result.note, basis]


def _first(title: str, count: int) -> str:
    return title if count <= _MOST_ROWS else f"{title}: the first {_MOST_ROWS} of {count:,}"


def _changes(result: Advice) -> list[Table]:
    network, base, shown = result.subject.network, result.as_outcome, _worth_showing(result)

    def brief(title: str, changes: Sequence[Change]) -> Table:
        rows = [[network.full_title(c.node), _now(c), c.to, *outcome_cells(c)] for c in changes]
        return Table(_first(title, len(rows)), ["Improve", "From", "To", *outcome_columns(base)], rows[:_MOST_ROWS])

    every = [([c.node, _now(c), c.to], c) for c in result.changes]
    return [
        brief("Single changes", shown),
        brief("Single changes, by failure rate", _by_rate(result)),
        full_table("All single changes", ["Node", "From", "To"], every, result.method),
    ]


def _lifts(result: Advice) -> list[Table]:
    network, seen = result.subject.network, result.subject.evidence.values
    rows: list[list[Cell]] = [
        [
            _activity(network, x.node),
            x.now,
            x.to,
            len(x.ratings),
            Percent(x.probability),
            *outcome_cells(x),
        ]
        for x in result.lifts
    ]
    columns = ["Activity", "From", "To", "Ratings", "Chance", *outcome_columns(result.as_outcome)]
    note = (
        "Ratings: the fewest to raise so that the better quality is more likely than not. Chance: its probability "
        "then. Raising more of them makes it surer, and gains more."
    )
    steps = [
        [
            "" if index else _activity(network, lift.node),
            network.nodes[name].title or name,
            show_value(seen[name]) if name in seen else "not rated",
            state,
        ]
        for lift in result.lifts
        for index, (name, state) in enumerate(lift.ratings.items())
    ]
    return [
        Table("Lifting an activity", columns, rows, note),
        Table("The ratings to raise", ["Activity", "Attribute", "From", "To"], steps),
        full_table("Lifts in full", ["Node", "To"], [([x.node, x.to], x) for x in result.lifts], result.method),
    ]


def _rate_next(result: Advice) -> list[Table]:
    network, outputs = result.subject.network, list(result.as_outcome.outputs)
    states = list(dict.fromkeys(state for item in result.rate_next for state in item.outcomes))
    rows: list[list[Cell]] = [
        [
            network.full_title(item.node),
            *(item.outcomes[state].residual_defects.mean if state in item.outcomes else None for state in states),
            *item.spread.values(),
        ]
        for item in result.rate_next
    ]
    columns = ["Attribute", *(f"If {state}" for state in states), *(f"{heading(name)}, spread" for name in outputs)]
    note = (
        "If: the mean residual defects after that rating. Spread: the standard deviation of the mean over the ratings "
        "that may be given. Rating changes what is known of the software, not the software."
    )
    brief = Table(_first("What to rate next", len(rows)), columns, rows[:_MOST_ROWS], note)
    return [brief, Table("All attributes not rated", columns, rows if len(rows) > _MOST_ROWS else [], detail=True)]


def _charts(result: Advice) -> list[Chart]:
    network = result.subject.network
    changes = [(f"To {c.to}: {network.full_title(c.node)}", c) for c in _worth_showing(result)]
    lifts = [(f"To {x.to}: {_activity(network, x.node)} ({_count(x)})", x.residual_defects) for x in result.lifts]
    alone = "Each change alone, the best first. In brackets is the fall as a share of the present mean."
    by_defects = [(label, change.residual_defects) for label, change in changes]
    by_rate = [(label, change.failure_rate) for label, change in changes if change.failure_rate]
    fewest = "The fewest ratings that make a better quality more likely than not."
    return [
        *gains_chart("changes", "What single changes gain", alone, "residual_defects", by_defects),
        *gains_chart("changes_failure_rate", "What they gain in failure rate", alone, "failure_rate", by_rate),
        *gains_chart("lifts", "What lifting an activity gains", fewest, "residual_defects", lifts),
    ]
