"""Ranking all the questions of `sdlc` for one project, against an `assess` for each question."""

from collections.abc import Iterator
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from bbn_sr import assess, template
from bbn_sr.elicitation.answers.questions import asked
from bbn_sr.files.reading.files import InputFile
from bbn_sr.networks.tables_file import TablesFile, dump_tables_file
from bbn_sr.project.evidence.reader import load_project
from benchmarks.harness import Measurement, best_times

PEER_QUESTIONS = 10
_FOUND = {"requirements": 8, "design": 20, "implementation": 25, "test": 20, "installation": 6}


def run() -> Iterator[Measurement]:
    project = load_project("idips-rps").project
    entries, questions = project.network.entries, asked(project.network)
    # The peer lays each entry over the model as it is. That spares it the work of a changed entry.
    sampled = [question.id for question in questions if question.id in entries][:: len(questions) // PEER_QUESTIONS]
    tables = [InputFile("one.yaml", dump_tables_file(TablesFile({q: entries[q]})).encode()) for q in sampled]
    counts = {f"{phase}.defects_found": number for phase, number in _FOUND.items()}
    with TemporaryDirectory() as folder:
        forms = (Path(folder, f"{number}.csv") for number in count())
        for what, more in (("ratings", {}), ("ratings and five counts", counts)):
            evidence: dict[str, Any] = {"observations": {**project.evidence.values, **more}}
            ours, theirs = best_times(
                lambda own=evidence: template("answers", next(forms), top=len(questions), for_=own),  # type: ignore[misc]
                lambda own=evidence: [assess(own, tables=file, engine="numpy") for file in tables],  # type: ignore[misc]
                repeat=2,
            )
            each = theirs / len(tables)
            detail = f"{ours:.2f} s for {len(questions):,} questions, and {1e3 * each:.0f} ms an assessment"
            ratio = each * len(questions) / ours
            yield Measurement(f"ranking, with {what}: times faster than an assess for each", ratio, detail, at_least=20)
