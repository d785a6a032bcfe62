"""What to do with a blank form."""

from itertools import accumulate

from bbn_sr.files.form import Form
from bbn_sr.project.evidence.log_map import LEAVE_OUT, UNFIXED
from bbn_sr.project.evidence.log_survey import LogSurvey
from bbn_sr.project.evidence.records_form import offered_columns
from bbn_sr.report.document import Cell, Document, Percent, Table, show

_NEXT = {
    "evidence": "Fill in what you know, and leave the rest blank. Then give the file to bbn-sr {}.",
    "answers": "Have each expert fill in a copy. Then give the answers to bbn-sr {}.",
    "portfolio": "Give each finished project a row. A blank means not recorded, and a column may be a sum, such as "
    "one count + another. Then give the file to bbn-sr {}.",
    "orcas": "Fill in the effort, the defects and the scores. Then give the file to bbn-sr {}.",
}


def describe(result: Form) -> Document:
    what = "an ORCAS case" if result.kind == "orcas" else f"{result.kind}, model {result.model}"
    what = f"a {what}" if result.kind == "portfolio" else what
    title = f"Wrote {result.output}: a form for {what}"
    conclusion, tables = [_NEXT[result.kind].format(result.next_command)], []
    if result.questions:
        count = len(result.questions)
        conclusion.append(
            f"For {result.ranked_for}, {f'these {count:,} questions carry' if count > 1 else 'this question carries'} "
            f"{show(Percent(result.covered or 0))} of the variance that the tables give to the expected residual "
            "defects. The ranking trusts the present tables: an entry that they wrongly hold to be certain ranks low."
        )
        totals = accumulate(item.share for item in result.questions)
        pairs = zip(result.questions, totals, strict=True)
        rows: list[list[Cell]] = [[item.question, Percent(item.share), Percent(total)] for item, total in pairs]
        note = "Keep this table from the experts: it would anchor them. An entry of a discrete table brings its row."
        tables.append(Table("Questions that matter", ("Question", "Share", "Together"), rows, note))
    if result.listed:
        conclusion.append(
            f"From your list: {len(result.listed):,}. No true value is on the form, so name the list beside the "
            "returned forms when you fit or score them."
        )
    if result.log:
        conclusion += _about_log(result.log)
        tables.append(_words(result.log))
    return Document(title, conclusion, tables)


def _about_log(log: LogSurvey) -> list[str]:
    sheet = f', sheet "{log.sheet}",' if len(log.sheets) > 1 else ""
    found = f'Our guess is that "{log.found_in}" says' if log.found_in else "We cannot guess which column says"
    return [
        f"{log.file}{sheet} has {log.rows:,} rows. {found} where each defect was found. On the form, give each word of "
        "that column its phase, and mark the words of rows that are no defects, or are not fixed.",
        "The guesses go by the words alone, and count for nothing until you enter them.",
    ]


def _words(log: LogSurvey) -> Table:
    rows: list[list[Cell]] = [
        [column.name, word or "(blank)", count, column.guesses.get(word, "")]
        for column in offered_columns(log)
        if column.name == log.found_in or not log.found_in or {LEAVE_OUT, UNFIXED} & set(column.guesses.values())
        for word, count in column.words.items()
    ]
    return Table("Words of the log", ("Column", "Word", "Rows", "Guess"), rows)
