"""The facilitator's own questions: a table of `question`, `wording`, `support`, `scale` and `true_value`."""

from bbn_sr.core.errors import InputError, Problems, quote
from bbn_sr.core.values import is_missing
from bbn_sr.elicitation.answers.panel import Topic
from bbn_sr.elicitation.answers.table_reader import TableReader
from bbn_sr.elicitation.answers.values import check_count
from bbn_sr.engine.model.network import Network
from bbn_sr.files.reading.files import InputFile
from bbn_sr.files.reading.tabular import read_tables

_COLUMNS = ("question", "wording", "support", "scale", "true_value")


def read_question_list(file: InputFile, network: Network) -> tuple[dict[str, Topic], list[str]]:
    """The questions in the list's order, and any warnings. One of the model's needs only its id."""
    problems = Problems()
    reader = TableReader(network.questions, network.name, problems)
    places: dict[str, str] = {}
    for table in read_tables(file, ("question",), numbers=("true_value",), sums=()):
        check_count(len(places) + len(table.rows), file.name, "questions")
        with problems.at():
            table.faults.check()
        table.pass_over(*_COLUMNS)
        for row in table.rows:
            if not all(is_missing(row.cells.get(name)) for name in _COLUMNS):
                with problems.at(row.place):
                    key = reader.describe(row)
                    if row.is_total("question"):
                        table.warn(row.place, "this row is called a total, and goes on the form as a question.")
                    if (first := places.setdefault(key, row.place)) != row.place:
                        raise InputError(f"{quote(row.text('question'))} is listed already, in {first}. Keep one.")
    topics = {}
    for key, place in places.items():
        name = reader.name_of(key)
        if topic := reader.topic(key):
            topics[name] = topic
            if not (topic.in_model or topic.wording):
                reader.warnings.append(f"{place}: {quote(name)} has no wording, so the experts see only its name.")
        else:
            problems.add(place, f"{quote(name)} is not a question of the model {network.name}.{reader.hint(key)}")
    problems.check()
    if not topics:
        raise InputError(
            "The list has no question. Give each a row, with its question, wording and support.", file.name
        )
    return topics, reader.warnings
