"""A dossier as an argument: the claim, the evidence, what it rests on, the other lines of evidence, and the limits.

It is put together from the views of the single commands. The items, the criteria and the long tables go to its annex.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from importlib import import_module

from bbn_sr.assessment.assess.records_view import record_tables
from bbn_sr.assessment.assess.view import evidence_in_brief, result_sentences, which_tests_count
from bbn_sr.assessment.diff.view import results_table
from bbn_sr.assessment.stress.view import NOT_CHALLENGED, ranked_cases, what_stands_out
from bbn_sr.core.errors import listing
from bbn_sr.core.results import Result, cautions_in
from bbn_sr.files.provenance import replaced_in_words
from bbn_sr.project.assumptions import in_words
from bbn_sr.project.parts.results import PartOutcome
from bbn_sr.project.views.parts import parts_table
from bbn_sr.project.views.plans import WHY_TWO_PLANS, other_plan
from bbn_sr.project.views.tables import without_notes
from bbn_sr.report.document import METHOD_NAMES, Cell, Chart, Cover, Document, Table, show
from bbn_sr.tools.dossier.archive import ANNEX, EVENT, INPUTS, MANIFEST, RESULTS, TREE
from bbn_sr.tools.dossier.choices import ASSUME, TABLES
from bbn_sr.tools.dossier.claim_view import key_figures
from bbn_sr.tools.dossier.conditions_view import conditions
from bbn_sr.tools.dossier.dossier import MOST_ERRORS, Dossier
from bbn_sr.tools.dossier.lines_of_evidence import Disagreement, disagreements, lines_of, shared_data
from bbn_sr.tools.dossier.reproduce_view import tolerance_table
from bbn_sr.tools.dossier.reproduction import NO_SIGNATURE

NOT_GIVEN = "not given"
_NO_LIMITS = "The model's file states no limits, and no test of the model against real projects or failures in service."
_MOST_ROWS = 12  # a longer table goes to the annex
# The parts that have a section of their own: its title, and how many of the part's charts and tables it shows.
_SECTIONS = {
    "system": ("The protection function", 2, 3),
    "fit": ("The experts' answers", 0, 0),
    "update": ("The update with reference data", 0, 1),
    "sensitivity": ("Sensitivity to the experts", 1, 0),
    "growth": ("Reliability growth", 1, 1),
    "orcas": ("Classified defects (ORCAS)", 0, 1),
    "vvqm": ("The V&V quality model", 1, 1),
    "diff": ("What changed", 0, 2),
}


def describe(result: Dossier) -> Document:
    views = {name: _view(part) for name, part in result.parts.items()}
    main, study = views["assess"], views["stress"]
    own = {name: _part(name, views[name], result) for name in _SECTIONS if name in views}

    def of(*names: str) -> list[Document]:
        return [own[name] for name in names if name in own]

    limits = result.assess.subject.network.extras.get("limits") or [_NO_LIMITS]
    sections = [
        _result(result, main),
        *of("system"),
        _evidence(result, main),
        _rests_on(result, study),
        *of("fit", "update", "sensitivity"),
        *_other_lines(result),
        *of("growth", "orcas", "vvqm", "diff"),
        Document(
            "The limits",
            [*limits[1:], NOT_CHALLENGED, "The result takes all of the following as true."],
            assumptions=main.assumptions,
        ),
        _signatures(result),
    ]
    attached = conditions(result)
    figures = key_figures(result, has_conditions=bool(attached))
    cover = Cover(result.claim.verdict, figures, attached, limits[0], _what_is_signed(result))
    return Document(
        title=f"Dossier: {result.title}",
        conclusion=[*cover.in_sentences(), *([f"Wrote {result.output}."] if result.output else [])],
        cover=cover,
        sections=sections,
        annex=_annex(result, views, sections),
    )


def _view(result: Result) -> Document:
    """Without what every view adds, since the dossier says that once."""
    document: Document = import_module(f"bbn_sr.{result.view}").describe(result)
    return document


def _what_is_signed(result: Dossier) -> list[tuple[str, str]]:
    project = result.assess.subject
    facts = {
        "Software": project.name,
        "Version": project.software.get("version"),
        "Checksum": project.software.get("checksum"),
        "Scope": project.software.get("scope"),
        "Date": result.date,
        "Evidence revision": project.record.get("revision"),
    }
    if project.builds_on and result.assess.parts:
        facts["Parts, by size"] = _sizes(result.assess.parts)
    facts["Model"] = project.network.name
    if TABLES not in result.claim.without_choice and (files := result.stress.tables_replaced.values()):
        reach = f"{len(files):,} of its {len(project.network.entries):,} questions"
        facts["Model"] = f"{project.network.name}, with {', '.join(dict.fromkeys(files))} for {reach}"
    facts["Evidence"] = " ".join([evidence_in_brief(result.assess), *without_notes(project)])
    counted = f"{project.tests.demands:,}" if project.tests else "none"
    facts["Tests counted"] = f"{counted} with the new work" if project.builds_on else counted
    if project.tests or project.other_build:
        titles = {"build": "Build tested", "profile": "Test profile", "oracle": "Test oracle"}
        facts |= {title: project.tests_record.get(key) for key, title in titles.items()}
        if project.builds_on and project.tests_record.get("profile"):
            facts["Test profile"] = f"{facts['Test profile']}, for those tests only"
    facts["Attachments"] = f"{len(result.attachments):,}, listed with the signatures" if result.attachments else "none"
    return [(name, text or NOT_GIVEN) for name, text in facts.items()]


def _sizes(parts: Sequence[PartOutcome]) -> str:
    """The new work, and then the largest of the earlier parts."""

    def size(value: float) -> str:
        return f"{round(value, 1):,.10g}"

    new, *earlier = parts
    named = [f"{part.project} ({size(part.mean_size)})" for part in sorted(earlier, key=lambda part: -part.mean_size)]
    whole = size(sum(part.mean_size for part in parts))
    return f"{whole} in all: {listing([f'the new work ({size(new.mean_size)})', *named], 'and', most=6)}"


def _named(tables: Iterable[Table], *titles: str) -> list[Table]:
    return [table for table in tables if table.title.startswith(titles)]


def _charts(charts: Iterable[Chart], *names: str) -> list[Chart]:
    return [chart for chart in charts if chart.name.startswith(names)]


def _short(tables: Iterable[Table]) -> list[Table]:
    return [table for table in tables if 0 < len(table.rows) <= _MOST_ROWS and not table.detail]


def _result(result: Dossier, main: Document) -> Document:
    second, own = result.second_opinion, result.assess
    sentences = result_sentences(own)
    if assumed := {name: x for name, x in own.assumed.items() if ASSUME + name not in result.claim.without_choice}:
        sentences.append(f"This is not the published model: it assumes that {in_words(assumed)}.")
    if own.plan and own.plan.tests_needed != 0 and other_plan(own.plan):
        sentences.append(WHY_TWO_PLANS)
    sentences = [" ".join([*sentences, *which_tests_count(own)])]
    tables = parts_table(own.parts)
    if second.outcome:
        verdict = "agree within" if second.agrees else "differ by more than"
        sentences.append(
            f"The result was checked by {second.note}. The two means {verdict} {MOST_ERRORS} standard errors."
        )
        both = {
            f"Result ({METHOD_NAMES[own.method]})": own.outcome,
            f"Check ({METHOD_NAMES[second.outcome.method]})": second.outcome,
        }
        tables.append(results_table("The result and its check", both, explain=False))
    charts = _charts(main.charts, "pfd", *([] if result.met else ["tests"]))
    charts = [replace(chart, caption=chart.caption.replace(WHY_TWO_PLANS, "")) for chart in charts]
    return Document("The program's result", sentences, tables, charts)


def _evidence(result: Dossier, main: Document) -> Document:
    said = [f"The evidence is {result.sources['evidence'][0]}, and {ANNEX} lists it item by item."]
    if TABLES not in result.claim.without_choice:
        said.append(replaced_in_words(result.stress.tables_replaced))
    tables = [*_short(record_tables(result.assess)), *_named(main.tables, "Qualities", "How expected")]
    return Document("The evidence", [" ".join(said).strip()], tables, _charts(main.charts, "flow"))


def _rests_on(result: Dossier, study: Document) -> Document:
    said = ["The program was assessed again under each challenge to the model, and without each piece of evidence."]
    said.append("What follows ranks those cases. The conditions of the claim are on the first page.")
    said += what_stands_out(result.stress, ranked_cases(result.stress))
    return Document("What it rests on", [" ".join(said)], _named(study.tables, "Yardsticks"), study.charts)


def _part(name: str, view: Document, result: Dossier) -> Document:
    """The head of a command's own report. Its other tables are in the annex."""
    title, charts, tables = _SECTIONS[name]
    said = list(view.conclusion)
    if name in ("growth", "orcas", "vvqm"):  # the cautions of the others are among the conditions
        said += [text for text in cautions_in(result.parts[name]) if text not in said]
    if name == "diff":
        said.append("Both revisions are assessed with the tables of this dossier.")
    said = [text for text in said if text not in result.warnings]
    return Document(title, [" ".join(said)], _short(view.tables)[:tables], view.charts[:charts])


def _other_lines(result: Dossier) -> list[Document]:
    if not (result.growth or result.orcas or result.vvqm):
        return []
    lines = lines_of(result)
    said = [_disagreement(item) for item in disagreements(lines)]
    said = said or ["No two estimates of one quantity differ by more than a factor of 3."]
    said.append(" ".join([*shared_data(result), "Lines that share data do not confirm each other."]))
    rows: list[list[Cell]] = [
        [line.quantity, line.method[0].upper() + line.method[1:], line.estimate, line.low, line.high] for line in lines
    ]
    note = "Only rows of one quantity can be compared, and none is merged. A blank is a figure that is not given."
    table = Table("The lines of evidence", ["Quantity", "Line", "Estimate", "5%", "95%"], rows, note)
    return [Document("The other lines of evidence", said, [table])]


def _disagreement(item: Disagreement) -> str:
    line, first = item.line, item.first
    value = f"at most {show(line.high)}" if line.estimate is None else show(line.estimate)
    how = "They differ by more than a factor of 3, though their intervals overlap."
    if item.apart:
        how = "Their intervals do not meet, so they cannot both be right."
    return f"{line.quantity}: {line.method} gives {value}, and {first.method} {show(first.estimate)}. {how}"


def _signatures(result: Dossier) -> Document:
    pra = f"{EVENT} has the program's basic event for the PRA"
    if (limit := result.assess.claim_limit) and limit.beyond:
        pra += ", and a second one at the claim limit, which is the one to use"
    if result.system:
        pra += f"; {TREE} has the function's fault tree"
    said = (
        f"In the ZIP, {ANNEX} has the items and the long tables, {RESULTS} every number, and {INPUTS} every file read. "
        f"{pra}. {MANIFEST} has their hashes, and the command bbn-sr reproduce computes them all again. {NO_SIGNATURE}"
    )
    tables = []
    if result.attachments:
        note = f"They are stored under {INPUTS}, and were not read."
        tables.append(Table("Attachments", ["File", "SHA-256"], list(result.attachments.items()), note))
    names = {"Prepared by": "prepared_by", "Reviewed by": "reviewed_by"}
    signers = [(role, result.record.get(key, NOT_GIVEN)) for role, key in names.items()]
    return Document("The files and the signatures", [said], tables, signers=[*signers, ("Approved by", "")])


def _annex(result: Dossier, views: dict[str, Document], report: Sequence[Document]) -> Document:
    """Every table that the report leaves out, by the part that it comes from."""
    shown = {(table.title, tuple(table.columns)) for section in report for table in section.tables}

    def rest(view: Document) -> list[Table]:
        return [replace(item, detail=False) for item in view.tables if (item.title, tuple(item.columns)) not in shown]

    main = views["assess"]
    sections = [
        Document("The evidence, item by item", [], main.inputs),
        Document("The program's result", cautions_in(result.assess), rest(main)),
        Document("What it rests on", [], rest(views["stress"])),
    ]
    if replaced := result.stress.tables_replaced:
        table = Table("Entries replaced", ["Question", "Taken from"], list(replaced.items()))
        sections.append(Document("The tables", [], [table]))
    for name, (title, _, _) in _SECTIONS.items():
        if name in views:
            inputs = [] if name == "sensitivity" else views[name].inputs  # which are the evidence again
            said = [text for text in cautions_in(result.parts[name]) if text not in cautions_in(result.assess)]
            said = said if name in ("system", "diff") else []
            assumptions = [text for text in views[name].assumptions if not text.endswith(tuple(main.assumptions))]
            sections.append(Document(title, said, [*rest(views[name]), *inputs], assumptions=assumptions))
    sections.append(Document("How it is reproduced", [], [tolerance_table()], shows="provenance"))
    return Document(f"Annex to the dossier: {result.title}", [], sections=sections)
