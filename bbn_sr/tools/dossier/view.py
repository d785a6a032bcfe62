"""A dossier as an argument: the claim, the evidence, what it rests on, the other lines of evidence, and the limits.

It is put together from the views of the single commands.
"""

from collections.abc import Iterable
from importlib import import_module
from itertools import takewhile

from bbn_sr.assessment.diff.view import results_table
from bbn_sr.assessment.stress.view import NOT_CHALLENGED, findings, met_only, ranked_cases
from bbn_sr.core.errors import listing
from bbn_sr.core.results import Result, cautions_in
from bbn_sr.project.views.plans import plan_sentences, wanted
from bbn_sr.project.views.tables import record_sentences
from bbn_sr.report.document import METHOD_NAMES, Cell, Chart, Document, Table, show
from bbn_sr.tools.dossier.archive import EVENT, INPUTS, MANIFEST, RESULTS
from bbn_sr.tools.dossier.dossier import MOST_ERRORS, Dossier
from bbn_sr.tools.dossier.lines_of_evidence import Disagreement, disagreements, lines_of, shared_data
from bbn_sr.tools.dossier.reproduce_view import TOLERANCES
from bbn_sr.tools.dossier.reproduction import NO_SIGNATURE

_WHAT_IT_IS = (
    "The result is an inference from expert judgement, and no measurement. The model takes the size of the software "
    "and the quality of each phase's work to the defects that are left. A fault size, the probability that one demand "
    "meets a given defect, takes those to the probability of failure on demand (PFD)."
)
_OTHER_LINES = {"growth": "Reliability growth", "orcas": "Classified defects (ORCAS)", "vvqm": "The V&V quality model"}


def describe(result: Dossier) -> Document:
    main, study = _view(result.assess), _view(result.stress)
    sections = [
        _claim(result, main),
        _evidence(result, main),
        *_experts(result),
        _rests_on(result, study),
        *_other_lines(result),
        *([_part("The protection function", result.system, result, charts=2, tables=3)] if result.system else []),
        *([_part("What changed", result.diff, result, charts=1, tables=3)] if result.diff else []),
        Document(
            "The limits",
            [_WHAT_IT_IS, NOT_CHALLENGED, "The result takes all of the following as true."],
            assumptions=main.assumptions,
            shows="warnings",
        ),
        _how_to_reproduce(result),
        Document("The evidence, item by item", [], tables=main.inputs),
    ]
    return Document(
        title=f"Dossier: {result.title}", conclusion=_conclusion(result), headlines=main.headlines, sections=sections
    )


def _view(result: Result) -> Document:
    """Without what every view adds, since the dossier says that once."""
    document: Document = import_module(f"bbn_sr.{result.view}").describe(result)
    return document


def _conclusion(result: Dossier) -> list[str]:
    main, plan = result.assess, result.assess.plan
    if plan is None:
        sentences = [f"No goal was given, so this dossier claims none. The mean PFD is {show(main.pfd.mean)}."]
    else:
        claim = (
            f"The claim is that the PFD of {main.project} is at most {show(plan.goal)}, with {wanted(plan)} confidence."
        )
        met = f"met {met_only(result.stress) or 'by the model as assessed'}"
        sentences = [f"{claim} It is {met if result.met else 'not met'}."]
    if result.second_opinion.agrees is False:
        sentences.insert(0, "Do not rely on these figures: a second calculation does not confirm them.")
    sentences += [*main.cautions, *(plan_sentences(plan) if plan else [])]
    if main.tests and main.tests.failures:
        sentences.append(
            f"{main.tests.failures:,} of the {main.tests.demands:,} tests failed. These figures are for the software "
            "that failed them: once it is mended, it needs tests of its own."
        )
    verdict, decisive, *_ = findings(result.stress, ranked_cases(result.stress))
    sentences += [*[verdict] * (result.met is not False), decisive]
    if others := [item.line.method for item in disagreements(lines_of(result))]:
        sentences.append(f"The lines of evidence disagree: see {listing(dict.fromkeys(others), 'and')} below.")
    if result.second_opinion.agrees is None:
        sentences.append(f"No second calculation confirms the result: {result.second_opinion.note}.")
    if doubted := [
        name for name, part in result.parts.items() if name not in ("assess", "stress") and _own_warnings(part, result)
    ]:
        sentences.append(f"The parts from {listing(doubted, 'and')} have warnings of their own.")
    if result.output:
        sentences.append(f"Wrote {result.output}.")
    return sentences


def _named(tables: Iterable[Table], *titles: str) -> list[Table]:
    return [table for table in tables if table.title.startswith(titles)]


def _charts(charts: Iterable[Chart], *names: str) -> list[Chart]:
    return [chart for chart in charts if chart.name.startswith(names)]


def _claim(result: Dossier, main: Document) -> Document:
    second, own = result.second_opinion, result.assess
    sentences = list(main.conclusion[: 2 if own.is_reliable else 3]) + (
        [f"Which tests count towards the plan? {own.plan.which_tests_count}"] if own.plan else []
    )
    tables = _named(main.tables, "Result")
    if second.outcome:
        verdict = "agree within" if second.agrees else "differ by more than"
        sentences.append(
            f"The result was checked by {second.note}. The two means {verdict} {MOST_ERRORS} standard errors."
        )
        both = {
            f"Result ({METHOD_NAMES[own.method]})": own.outcome,
            f"Check ({METHOD_NAMES[second.outcome.method]})": second.outcome,
        }
        tables.append(results_table("The result and its check", both))
    return Document("The result", sentences, tables, _charts(main.charts, "pfd", "tests"))


def _evidence(result: Dossier, main: Document) -> Document:
    basis = next(text for text in reversed(main.conclusion) if text.startswith("Model "))
    sentences = [f"The evidence is {result.sources['evidence'][0]}; the last section lists it. {basis}"]
    sentences += record_sentences(result.assess.subject)
    sentences += ["It does not say who reviewed it."] * ("reviewed_by" not in result.record)
    tables = _named(main.tables, "Qualities", "How expected", "Defects by phase")
    return Document("The evidence", sentences, tables, _charts(main.charts, "flow"))


def _own_warnings(part: Result, result: Dossier) -> list[str]:
    """Those that neither the main result nor an earlier part has. One may start with whose it is."""
    earlier = takewhile(lambda other: other is not part, result.parts.values())
    said = {*result.warnings, *(text for other in earlier for text in other.warnings)}
    return [text for text in part.warnings if said.isdisjoint([text, text.partition(": ")[2]])]


def _part(title: str, part: Result, result: Dossier, *, charts: int, tables: int) -> Document:
    """The head of a command's own report. The rest is in results.json."""
    view = _view(part)
    said = [
        text
        for text in cautions_in(part)
        if text not in view.conclusion and text not in result.assess.cautions and not _is_repeated(text, part, result)
    ]
    if part is result.diff:
        said.append("Both revisions are assessed with the tables of this dossier.")
    if part is result.system and not result.system_has_project:
        said.insert(0, f"None of this function's programs has the evidence of {result.assess.project}.")
    shown = [table for table in view.tables if not table.detail or part is result.diff][:tables]
    return Document(title, [*view.conclusion, *said], shown, view.charts[:charts], warnings=_own_warnings(part, result))


def _is_repeated(text: str, part: Result, result: Dossier) -> bool:
    """The fit and the update know no project, so the dossier's own sentence on who was left out says more."""
    return bool(part.exclusion and text == part.exclusion.sentence and (part is result.fit or part is result.update))


def _experts(result: Dossier) -> list[Document]:
    parts = (
        ("The experts' answers", result.fit, 0, 0),
        ("The update with reference data", result.update, 0, 1),
        ("Sensitivity to the experts", result.sensitivity, 1, 2),
    )
    return [_part(title, part, result, charts=charts, tables=tables) for title, part, charts, tables in parts if part]


def _rests_on(result: Dossier, study: Document) -> Document:
    said = ["The project was assessed again under each challenge to the model, and without each piece of evidence."]
    said += findings(result.stress, ranked_cases(result.stress))[2:]
    return Document("What it rests on", said, study.tables, study.charts)


def _other_lines(result: Dossier) -> list[Document]:
    parts = {title: part for name, title in _OTHER_LINES.items() if (part := getattr(result, name))}
    if not parts:
        return []
    lines = lines_of(result)
    said = [_disagreement(item) for item in disagreements(lines)]
    said = said or ["No two estimates of one quantity differ by more than a factor of 3."]
    said += [*shared_data(result), "Lines that share data do not confirm each other. They are never merged."]
    rows: list[list[Cell]] = [
        [line.quantity, line.method[0].upper() + line.method[1:], line.estimate, line.low, line.high] for line in lines
    ]
    note = "Only rows of one quantity can be compared. A blank is a figure that the method does not give."
    table = Table("The lines of evidence", ["Quantity", "Line", "Estimate", "5%", "95%"], rows, note)
    return [
        Document("The other lines of evidence", said, [table]),
        *(_part(title, part, result, charts=1, tables=1) for title, part in parts.items()),
    ]


def _disagreement(item: Disagreement) -> str:
    line, first = item.line, item.first
    value = f"at most {show(line.high)}" if line.estimate is None else show(line.estimate)
    how = "They differ by more than a factor of 3, though their intervals overlap."
    if item.apart:
        how = "Their intervals do not meet, so they cannot both be right."
    return f"{line.quantity}: {line.method} gives {value}, and {first.method} {show(first.estimate)}. {how}"


def _how_to_reproduce(result: Dossier) -> Document:
    said = [
        f"The ZIP holds this report, every number in {RESULTS}, the PRA event in {EVENT}, and every input under "
        f"{INPUTS}. {MANIFEST} has their hashes. The command bbn-sr reproduce computes it all again from the ZIP "
        "alone, and lists what differs.",
        TOLERANCES,
        NO_SIGNATURE,
    ]
    return Document("How to reproduce it", said, shows="provenance")
