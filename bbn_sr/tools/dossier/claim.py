"""The one claim of a dossier: whether the program and its protection function meet their goals, and what that needs.

A goal is met if the confidence that the PFD is at most the goal reaches the confidence wanted. The claim is met if
every goal is. The same is then worked out with each kinder choice undone, and with all of them undone.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial

from bbn_sr.assessment.stress.challenges import TESTS, TOGETHER, Stress
from bbn_sr.assessment.system.function import ProtectionFunction, outcomes_of
from bbn_sr.assessment.system.model import Program
from bbn_sr.core.errors import InputError
from bbn_sr.core.limits import DEFAULT_CONFIDENCE
from bbn_sr.core.results import OPTIONAL, Record
from bbn_sr.engine.posterior import Settings
from bbn_sr.project.assessment import Assessment
from bbn_sr.project.assumptions import Assumed
from bbn_sr.project.outcome import PlannedOutcome, check_reliable, outcome_of, solve_project
from bbn_sr.project.project import Project
from bbn_sr.tools.dossier.choices import Change, Choice, all_undone

PROGRAM, FUNCTION, ALL_CHOICES = "program", "function", "all"
_NOTABLE = 0.002  # a smaller share of a mean, or step in a confidence, is within the accuracy of the plans


@dataclass(frozen=True)
class Standing(Record):
    """How a program or a function stands against its goal. Without a goal it has only its mean."""

    mean_pfd: float
    confidence_now: float | None = None
    met: bool | None = None

    def is_worse_than(self, other: "Standing") -> bool:
        if other.met and not self.met:
            return True
        less_sure = (self.confidence_now or 0) < (other.confidence_now or 0) - _NOTABLE
        return less_sure or self.mean_pfd > other.mean_pfd * (1 + _NOTABLE)


@dataclass(frozen=True, kw_only=True)
class Goal(Standing):
    """The standing as assessed, with the `goal` and the `confidence` wanted in it.

    `claimable_pfd` is the mean that may be claimed: a claim limit can hold it above the model's.
    """

    goal: float | None
    confidence: float | None
    claimable_pfd: float


Standings = Mapping[str, Standing]  # of the PROGRAM, and of any FUNCTION


@dataclass(frozen=True, kw_only=True)
class Claim(Record):
    """Whether every one of the `goals` is `met`: None if there is no goal. `verdict` and `conditions` say so in words.

    `without_choice` has the standings without each kinder choice, and without "all" where that is worse still. None
    stands for no result. Where the function meets its goal, `function_cases` has its standing under each
    challenge.
    """

    met: bool | None
    verdict: str = ""
    conditions: tuple[str, ...] = ()
    goals: Mapping[str, Goal]
    without_choice: Mapping[str, Standings | None]
    function_cases: Mapping[str, Standing | None] | None = field(default=None, metadata=OPTIONAL)

    def needs(self, choice: str) -> bool:
        """Whether the claim is met, and is not shown to be without this choice."""
        standings = self.without_choice[choice]
        return bool(self.met) and (standings is None or not all_met(standings.values()))


def all_met(standings: Iterable[Standing]) -> bool | None:
    verdicts = [standing.met for standing in standings if standing.met is not None]
    return all(verdicts) if verdicts else None


def assessed_programs(function: ProtectionFunction | None) -> dict[str, Assessment]:
    sources = function.sources.items() if function else ()
    return {name: program.source for name, program in sources if isinstance(program.source, Assessment)}


def weigh_claim(
    study: Stress, function: ProtectionFunction | None, choices: Iterable[Choice], settings: Settings
) -> Claim:
    """The claim in figures. Its words are added by `claim_view`."""
    judge = _Judge(study.assessment, function, replace(settings, engine="numpy"))
    goals = judge.goals()
    without: dict[str, Standings | None] = {}
    kinder = []
    for choice in choices:
        standings = judge.standings(choice.undo)
        is_kinder = _is_worse(standings, goals)
        if is_kinder or choice.always_named:
            without[choice.name] = standings
        if is_kinder:
            kinder.append(choice)
    if len(kinder) > 1:
        together = judge.standings(partial(all_undone, kinder))
        if all(_is_worse(together, without[choice.name] or goals) for choice in kinder):  # or it adds nothing
            without[ALL_CHOICES] = together
    cases = None
    if FUNCTION in goals and goals[FUNCTION].met and assessed_programs(function):
        cases = {name: judge.function_if(change) for name, change in _challenges(study, function).items()}
    return Claim(met=all_met(goals.values()), goals=goals, without_choice=without, function_cases=cases)


def _is_worse(standings: Standings | None, than: Standings) -> bool:
    return standings is None or any(standings[name].is_worse_than(than[name]) for name in than)


def _challenges(study: Stress, function: ProtectionFunction | None) -> dict[str, Change]:
    """Those that the program was put to, for all the function's programs at once: a vote can magnify them."""

    def assuming(values: Assumed, program: Project) -> Project:
        return replace(program, assumed={**program.assumed, **values}, imposed={**program.imposed, **values})

    cases: dict[str, Change] = {}
    for name in study.assumptions:
        names = study.together if name == TOGETHER else [name]
        cases[name] = partial(assuming, {key: study.challenges[key].value for key in names})
    if any(program.tests for program in assessed_programs(function).values()):
        cases[TESTS] = partial(replace, tests=None)
    return cases


class _Judge:
    """Holds the program and the function to their goals, as assessed or with a change made to every program."""

    def __init__(self, main: Assessment, function: ProtectionFunction | None, settings: Settings) -> None:
        self._main, self._function, self._settings = main, function, settings
        self._wanted = main.subject.confidence or DEFAULT_CONFIDENCE

    def goals(self) -> dict[str, Goal]:
        main, function = self._main, self._function
        least = main.claim_limit.pfd if main.claim_limit else 0.0
        goals = {PROGRAM: self._goal(_of_program(main.outcome), main.subject.goal, least)}
        if function:
            # To claim less than the limit of its programs needs a case for diversity, which a dossier does not make.
            limits = [item.claim_limit.pfd for item in assessed_programs(function).values() if item.claim_limit]
            least = max(min(limits, default=0.0), function.pfd_at_limits or 0.0)
            goals[FUNCTION] = self._goal(
                self._of_function(function.pfd.mean, function.confidence_now), function.goal, least
            )
        return goals

    def _goal(self, standing: Standing, goal: float | None, least: float) -> Goal:
        wanted = None if goal is None else self._wanted
        return Goal(**vars(standing), goal=goal, confidence=wanted, claimable_pfd=max(standing.mean_pfd, least))

    def standings(self, change: Change) -> Standings | None:
        """None if either has no result."""
        try:
            program = change(self._main.subject) or self._main.subject
            standings = {PROGRAM: _of_program(outcome_of(program, self._settings))}
        except InputError:
            return None
        if self._function is None:
            return standings
        function = self.function_if(change)
        return standings | {FUNCTION: function} if function else None

    def function_if(self, change: Change) -> Standing | None:
        function = self._function
        assert function is not None
        programs = dict(function.sources)
        try:
            for name, assessed in assessed_programs(function).items():
                if changed := change(assessed.subject):
                    programs[name] = self._program(assessed, changed)
            outcomes = outcomes_of(function.design, list(programs.values()), function.seed)
        except InputError:
            return None
        return self._of_function(outcomes.mean, None if function.goal is None else outcomes.confidence(function.goal))

    def _program(self, assessed: Assessment, changed: Project) -> Program:
        """The function reads only the PFD of an assessment, so only that is worked out again."""
        solved = solve_project(changed, self._settings)
        check_reliable(solved.posterior.effective_draws, changed.file)
        return Program(replace(assessed, pfd=solved.pfd.summary(0.0), pfd_distribution=solved.pfd))

    def _of_function(self, mean: float, confidence: float | None) -> Standing:
        return Standing(mean, confidence, None if confidence is None else confidence >= self._wanted)


def _of_program(outcome: PlannedOutcome) -> Standing:
    if outcome.plan is None:
        return Standing(outcome.mean_pfd)
    return Standing(outcome.mean_pfd, outcome.plan.confidence_now, outcome.plan.tests_needed == 0)
