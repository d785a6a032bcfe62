"""What no headline or export may leave out: what was assumed, whether that is kind, and the limit of claims."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from bbn_sr.core.errors import InputError, listing
from bbn_sr.core.results import Exclusion, Record
from bbn_sr.engine.posterior import Settings
from bbn_sr.project.assumed_network import not_applicable
from bbn_sr.project.assumptions import ASSUMPTIONS, Assumed, changed, in_words
from bbn_sr.project.calibrated import uncalibrated
from bbn_sr.project.exclusion import project_exclusion
from bbn_sr.project.outcome import PlannedOutcome, outcome_of
from bbn_sr.project.parts.results import reading_sentences, uncredited
from bbn_sr.project.parts.tree import Path, handed_down, is_composite, walk, without_assumption
from bbn_sr.project.project import Project
from bbn_sr.project.records.cautions import records_cautions

_NOTABLE = 0.002  # a smaller share of a result is within the accuracy of the plans


@dataclass(frozen=True)
class ClaimLimit(Record):
    """The lowest `pfd` that may be claimed, by its `source`. The mean is `beyond` the limit if it is under it."""

    pfd: float
    source: str
    beyond: bool


@dataclass(frozen=True)
class Cautions:
    """`assumed` has the assumptions that were changed and apply. The `sentences` go into every headline and export.

    Those `of_choices` go with the project's defects into another method, which has an exclusion of its own and no PFD.
    """

    assumed: Assumed
    claim_limit: ClaimLimit | None
    sentences: tuple[str, ...]
    of_choices: tuple[str, ...]
    uncalibrated: PlannedOutcome | None  # for a calibrated network, the outcome without its factor
    exclusion: Exclusion | None
    without_credit: PlannedOutcome | None  # where credit is claimed for the demands of earlier software


def cautions_of(
    project: Project, settings: Settings, mean_pfd: float | None, outcome: PlannedOutcome | None = None
) -> Cautions:
    """The project's `outcome`, if it is at hand, saves some work."""
    reasons = not_applicable(project, project.goal is not None)
    assumed = {name: value for name, value in changed(project.assumed).items() if name not in reasons}
    sentences = [f"This is not the published model: it assumes that {in_words(assumed)}."] if assumed else []
    if assumed and mean_pfd is not None:
        sentences += _kinder(project, assumed, settings, outcome)
    sentences += [f"The assumption {name} does not apply, and was left out: {why}." for name, why in reasons.items()]
    no_credit, claims = uncredited(project, settings)
    if is_composite(project):
        outcome = outcome or outcome_of(project, replace(settings, engine="numpy"))
        sentences += [*claims, *reading_sentences(project, outcome), *_assumed_by_parts(project, settings, outcome)]
    plain, beside = uncalibrated(project, settings)
    sentences += [*beside, *records_cautions(project, settings)]
    of_choices = tuple(sentences)
    exclusion = project_exclusion(project, settings)
    if exclusion:
        sentences.insert(0, exclusion.sentence)
    limit = None
    if mean_pfd is not None and (stated := project.claim_limit or project.network.extras.get("claim_limit")):
        limit = ClaimLimit(stated["pfd"], stated["source"], mean_pfd < stated["pfd"])
        under = []
        if limit.beyond:
            under.append("mean PFD")
        if project.goal is not None and project.goal < limit.pfd:
            under.append("goal")
        if under:
            sentences.append(
                f"The {listing(under, 'and')} {'are' if under[1:] else 'is'} under the claim limit of "
                f"{_number(limit.pfd)} ({limit.source.rstrip('.')}). Do not claim less than the limit. No number here "
                "was altered for it."
            )
    return Cautions(assumed, limit, tuple(sentences), of_choices, plain, exclusion, no_credit)


def choices_beside(project: Project, settings: Settings) -> list[str]:
    """For a command that takes no assumptions and no parts: the result without each other choice."""
    return [*uncalibrated(project, settings)[1], *records_cautions(project, settings)]


def _kinder(project: Project, assumed: Assumed, settings: Settings, outcome: PlannedOutcome | None) -> list[str]:
    """Each is tried alone, so that a harsh assumption cannot hide a kind one."""

    def under(own: Mapping[str, str | float]) -> PlannedOutcome | None:
        if outcome and own == assumed:
            return outcome
        try:
            imposed = {name: value for name, value in project.imposed.items() if name in own}
            return outcome_of(replace(project, assumed=own, imposed=imposed), replace(settings, engine="numpy"))
        except InputError:  # such as counts that only the assumption makes possible
            return None

    if (published := under({})) is None:
        return ["The published model gives no result for this evidence, so the assumptions cannot be compared with it."]
    alone = ", taken alone" * (len(assumed) > 1)
    return [
        f"The value assumed for {name} gives a kinder result than the published one{alone}: "
        f"{_in_brief(own)}, against {_in_brief(published)}. It needs a justification of its own."
        for name in assumed
        if (own := under({name: assumed[name]})) and _is_kinder(own, published)
    ]


def _assumed_by_parts(project: Project, settings: Settings, outcome: PlannedOutcome) -> Iterator[str]:
    """What earlier parts assume of their own, and where that is kinder than what they would take from the whole."""
    files, in_force = dict(walk(project)), dict(walk(handed_down(project)))
    users: dict[tuple[str, str | float], list[Path]] = {}  # by an assumption and its value
    for path, part in list(files.items())[1:]:
        handed = {name: in_force[path[:-1]].assumed.get(name, ASSUMPTIONS[name].published) for name in part.assumed}
        own = {name: x for name, x in part.assumed.items() if x != handed[name] and x == in_force[path].assumed[name]}
        if changed(own):
            yield f"The evidence of {part.name} assumes that {in_words(changed(own))}."
        for choice in own.items():
            users.setdefault(choice, []).append(path)
    for (name, _), paths in users.items():
        whose = listing((files[path].name for path in paths), "and")
        try:
            plain = outcome_of(without_assumption(project, paths, name), replace(settings, engine="numpy"))
        except InputError:
            yield f"Without the value assumed for {name} in {whose} there is no result to compare with."
            continue
        if _is_kinder(outcome, plain):
            yield (
                f"The value assumed for {name} in {whose} gives a kinder result: {_in_brief(outcome)}, against "
                f"{_in_brief(plain)}. It needs a justification of its own."
            )


def _in_brief(outcome: PlannedOutcome) -> str:
    needed = outcome.plan.tests_needed if outcome.plan else None
    return f"a mean PFD of {_number(outcome.mean_pfd)}" + ("" if needed is None else f" and {needed:,} further tests")


def _is_kinder(own: PlannedOutcome, published: PlannedOutcome) -> bool:
    def lower(value: float, than: float, *errors: float) -> bool:
        return value < than * (1 - _NOTABLE) - 3 * sum(errors)

    assert own.pfd is not None and published.pfd is not None
    if lower(own.pfd.mean, published.pfd.mean, own.pfd.mc_error, published.pfd.mc_error):
        return True
    if not (own.plan and published.plan) or own.plan.tests_needed is None:
        return False
    needed = published.plan.tests_needed
    return needed is None or lower(own.plan.tests_needed + 1, needed, own.plan.mc_error, published.plan.mc_error)


def _number(value: float) -> str:
    mantissa, exponent = f"{value:.2e}".split("e")
    return f"{mantissa.rstrip('0').rstrip('.')}e{int(exponent)}"
