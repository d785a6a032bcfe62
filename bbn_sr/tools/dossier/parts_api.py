"""The parts of a dossier, each from the function of its command. `case` and `reproduce` both come here."""

import os
import tempfile
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from bbn_sr.assessment.diff.api import diff
from bbn_sr.assessment.stress.api import stress
from bbn_sr.assessment.stress.challenges import Stress
from bbn_sr.assessment.system.api import system
from bbn_sr.assessment.system.function import ProtectionFunction
from bbn_sr.assessment.system.reader import read_system
from bbn_sr.core.errors import InputError
from bbn_sr.core.results import Result
from bbn_sr.elicitation.fit.api import fit
from bbn_sr.elicitation.fit.writer import dump_fitted_tables
from bbn_sr.elicitation.sensitivity.api import sensitivity
from bbn_sr.elicitation.sensitivity.study import Sensitivity
from bbn_sr.elicitation.update.api import update
from bbn_sr.engine.model.network import Network
from bbn_sr.engine.posterior import Settings
from bbn_sr.files.reading.files import InputFile
from bbn_sr.methods.growth.api import growth
from bbn_sr.methods.orcas.api import orcas
from bbn_sr.methods.vvqm.api import vvqm
from bbn_sr.project.evidence.reader import load_project
from bbn_sr.project.evidence.settings import AssumeLike
from bbn_sr.project.parts.tree import all_parts, handed_down
from bbn_sr.tools.dossier.archive import CaseOptions
from bbn_sr.tools.dossier.choices import choices_in
from bbn_sr.tools.dossier.claim import Claim, assessed_programs, weigh_claim
from bbn_sr.tools.dossier.claim_view import verdict
from bbn_sr.tools.dossier.conditions_view import conditions
from bbn_sr.tools.dossier.dossier import Dossier, second_opinion
from bbn_sr.tools.dossier.inputs import Stored
from bbn_sr.tools.dossier.reader import read_case_file

Progress = Callable[[str], None]


class CaseRun:
    """One computation of a case. `derived` has the tables that were fitted and updated on the way."""

    def __init__(self, source: InputFile, options: CaseOptions, stored: Stored, progress: Progress | None) -> None:
        self.source, self.options, self.given = source, options, read_case_file(source)
        self.derived: list[InputFile] = []
        self._tell = progress or (lambda _: None)
        self._settings = Settings(options.draws, options.seed, options.engine, options.method)
        self._evidence = self.given.files["evidence"][0]
        self._model = self.given.one("model") if options.model is None else stored.file(options.model)
        self._tables = [*self.given.files.get("tables", ()), *map(stored.file, options.tables)]

    def dossier(self) -> Dossier:
        given, options = self.given, self.options
        parts: dict[str, Any] = {**self._derived_tables(), **self._other_lines()}
        asked: dict[str, Any] = {"goal": options.goal, "confidence": options.confidence, "assume": options.assume}
        self._tell("stress")
        study = stress(self._evidence, **self._common(), **asked)
        main = study.assessment
        if previous := given.one("previous"):
            self._tell("diff")
            parts["diff"] = diff(previous, self._evidence, **self._common(), **asked)
        if given.one("system"):
            self._tell("system")
            parts["system"] = self.system(main.subject.goal, options.assume)
        if given.files.get("answers"):
            self._tell("sensitivity")
            parts["sensitivity"] = self.sensitivity(options.assume)
        self._tell("second opinion")
        result = Dossier(
            title=given.title or main.project,
            date=given.date,
            claim=self._claim(study, parts),
            met=None if main.plan is None else main.plan.tests_needed == 0,
            record=main.subject.record,
            attachments={file.name: file.sha256 for file in given.files.get("attachments", ())},
            assess=replace(main, provenance=study.provenance),
            second_opinion=second_opinion(main, self._settings),
            stress=study,
            exclusion=main.exclusion,
            warnings=tuple(dict.fromkeys([*self.source.ledger.warnings(), *_all_warnings(study, parts)])),
            sources={key: tuple(file.name for file in files) for key, files in given.files.items()},
            **parts,
        )
        in_words = replace(result.claim, verdict=verdict(result), conditions=tuple(map(str, conditions(result))))
        return replace(result, claim=in_words)

    def system(self, evidence_goal: float | None, assume: AssumeLike) -> ProtectionFunction:
        """Its goal is its own, or else the evidence's."""
        goal = self.given.options.get("system", {}).get("goal", evidence_goal)
        file = self.given.files["system"][0]
        if not self._programs():
            return system(file, goal=goal, **vars(self._settings))
        return system(file, goal=goal, assume=assume, **self._common())

    def sensitivity(self, assume: AssumeLike) -> Sensitivity:
        given, options = self.given, self.options
        return sensitivity(
            given.files["answers"],
            self._evidence,
            model=self._model,
            tables=self._tables,
            reference=given.one("reference"),
            goal=options.goal,
            confidence=options.confidence,
            assume=assume,
            **given.options.get("fit", {}),
            **vars(self._settings),
        )

    def growth(self, file: InputFile) -> Result:
        return growth(file, **self.given.options.get("growth", {}))

    def _common(self) -> dict[str, Any]:
        return {"model": self._model, "tables": [*self._tables, *self.derived], **vars(self._settings)}

    def _programs(self) -> list[InputFile]:
        """The evidence of the function's programs."""
        file = self.given.one("system")
        return [item for item in read_system(file).sources.values() if isinstance(item, InputFile)] if file else []

    def _derived_tables(self) -> dict[str, Result]:
        # The evidence is read first, so that a slip in it is named before any long work.
        loaded = load_project(self._evidence, self._model, self._tables, complete=False, assume=self.options.assume)
        model = loaded.model.files[0]
        parts: dict[str, Result] = {}
        if answers := self.given.files.get("answers"):
            self._tell("fit")
            parts["fit"] = fitted = fit(answers, model=model, **self.given.options.get("fit", {}))
            self.derived.append(InputFile("fitted-tables.yaml", dump_fitted_tables(fitted).encode("utf-8", "replace")))
        if reference := self.given.one("reference"):
            self._tell("update")
            with tempfile.TemporaryDirectory() as folder:
                path = Path(folder, "updated-tables.yaml")
                updated = update(reference, model=model, tables=[*self._tables, *self.derived], output=path)
                parts["update"] = replace(updated, output=path.name)
                # The file records the command that wrote it, and a dossier holds no path of this machine.
                self.derived.append(InputFile(path.name, path.read_bytes().replace(os.fsencode(folder + os.sep), b"")))
        return parts

    def _other_lines(self) -> dict[str, Result]:
        parts, settings = {}, self._settings
        if file := self.given.one("growth"):
            self._tell("growth")
            parts["growth"] = self.growth(file)
        if file := self.given.one("orcas"):
            self._tell("orcas")
            parts["orcas"] = orcas(
                file, **self.given.options.get("orcas", {}), draws=settings.draws, seed=settings.seed
            )
        if file := self.given.one("vvqm"):
            self._tell("vvqm")
            parts["vvqm"] = vvqm(file, **vars(settings))
        return parts

    def _claim(self, study: Stress, parts: Mapping[str, Any]) -> Claim:
        function = parts.get("system")
        programs = [study.assessment.subject, *(item.subject for item in assessed_programs(function).values())]
        previous = parts["diff"].assessments[0].subject if "diff" in parts else None
        choices = choices_in(programs, self._own_networks() if study.tables_replaced else None, previous)
        return weigh_claim(study, function, choices, self._settings)

    def _own_networks(self) -> dict[str, Network]:
        """Each evidence file's network with its model's own tables. Empty if a model is not complete without ours."""
        try:
            loaded = [load_project(file, self._model, assume=()) for file in (self._evidence, *self._programs())]
        except InputError:
            return {}
        return {part.file: part.network for item in loaded for part in all_parts(handed_down(item.project))}


def _all_warnings(study: Stress, parts: Mapping[str, Result]) -> Iterator[str]:
    """Each once, and with the name of its part unless it is the program's. One may start with whose it is."""
    yield from study.warnings
    said = set(study.warnings)
    for name, part in parts.items():
        for text in part.warnings:
            if said.isdisjoint([text, text.partition(": ")[2]]):
                yield f"From {name}: {text}"
            said.add(text)
