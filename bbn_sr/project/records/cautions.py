"""The results that stand beside a project's own: with every row of its log, nobody overruled, and no service."""

from dataclasses import replace

from bbn_sr.core.errors import InputError
from bbn_sr.engine.posterior import Settings
from bbn_sr.project.outcome import PlannedOutcome, outcome_of
from bbn_sr.project.parts.tree import all_parts
from bbn_sr.project.project import Project
from bbn_sr.project.records.known_defects import with_all_rows
from bbn_sr.project.records.overruled import as_the_assessors_rated, overruled_in_words
from bbn_sr.project.records.remarks import left_out_in_words


def records_cautions(project: Project, settings: Settings) -> list[str]:
    sentences = []
    if whole := with_all_rows(project):
        outcome = _outcome(whole, settings)
        then = f"Then {outcome.in_words()}." if outcome else "No PFD can be given for those counts."
        sentences.append(" ".join(filter(None, [*map(left_out_in_words, all_parts(project)), then])))
    rated = as_the_assessors_rated(project)
    if rated:
        outcome = _outcome(rated, settings)
        then = f"By their own ratings, {outcome.in_words()}." if outcome else "Their own ratings give no PFD."
        sentences.append(f"{overruled_in_words(all_parts(project))} {then}")
    service = project.service
    if service and service.demands:
        outcome = _outcome(replace(project, service=replace(service, demands=0, failures=0)), settings)
        without = f" Without them, {outcome.in_words()}." if outcome else ""
        sentences.append(f"The {service.demands:,} demands in service are worth as many tests, and no more.{without}")
    return sentences


def _outcome(project: Project, settings: Settings) -> PlannedOutcome | None:
    try:
        return outcome_of(project, replace(settings, engine="numpy"))
    except InputError:  # such as counts that are too improbable, or a network that gives no PFD
        return None
