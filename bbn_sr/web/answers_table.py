"""One question's answers as the experts gave them: every round, blanks and notes too."""

from bbn_sr.elicitation.answers.panel import Answer, Panel
from bbn_sr.report.document import Cell, Table


def answers_table(panel: Panel, question: str, left_out: tuple[str, ...]) -> Table:
    answers = {(item.expert, item.round): item for item in panel.answers if item.question == question}
    notes, uses = _notes(panel, question), _uses(panel, question, left_out)
    levels = sorted({level for answer in answers.values() for level in answer.levels})
    has_estimates = any(not answer.levels for answer in answers.values())

    rows: list[list[Cell]] = []
    for expert in (*panel.experts, *panel.absent):
        for number in sorted({at for name, at in (*uses, *notes) if name == expert}) or [0]:
            key = expert, number
            cells = _numbers(answers.get(key), levels, has_estimates)
            rows.append([expert, str(number or ""), *cells, uses.get(key, "no answer"), " ".join(notes.get(key, ()))])
    columns = ["Expert", "Round", *(f"{100 * level:g}%" for level in levels)]
    columns += ["Estimate"] if has_estimates else []
    true_value = panel.topics[question].true_value
    said = "" if true_value is None else f"The true value is {true_value:.12g}."
    return Table("The answers", [*columns, "Use", "Note"], rows, said)


def _notes(panel: Panel, question: str) -> dict[tuple[str, int], list[str]]:
    """By expert and round."""
    notes: dict[tuple[str, int], list[str]] = {}
    for note in panel.notes:
        if note.question == question:
            notes.setdefault((note.expert, note.round), []).append(f"Shared: {note.text}" if note.shared else note.text)
    return notes


def _uses(panel: Panel, question: str, left_out: tuple[str, ...]) -> dict[tuple[str, int], str]:
    """What became of each expert's answer in each round."""
    uses = {(item.expert, item.round): "superseded" for item in panel.answers if item.question == question}
    uses |= {(item.expert, item.round): "withdrawn" for item in panel.withdrawals if item.question == question}
    for item in panel.standing.get(question, ()):
        uses[item.expert, item.round] = "left out" if item.expert in left_out else "counted"
    return uses


def _numbers(answer: Answer | None, levels: list[float], has_estimates: bool) -> list[Cell]:
    """As text, with every digit that was given."""
    given: dict[float | None, float] = {}
    if answer:
        given = dict(zip(answer.levels or [None], answer.values, strict=True))
    wanted: list[float | None] = [*levels, None] if has_estimates else [*levels]
    return [f"{given[level]:.12g}" if level in given else "" for level in wanted]
