"""Updating a network's tables with reference data, each source once (Lee et al. 2018, section III)."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import product
from operator import attrgetter
from typing import Any

import numpy as np

from bbn_sr.core.errors import InputError, listing, located
from bbn_sr.core.results import HIDDEN, OPTIONAL, Quantity, Record, Result
from bbn_sr.elicitation.update.conjugate import carry_over, matched, share_out, update_density, update_detection
from bbn_sr.elicitation.update.reference import (
    AnomalyReports,
    Handbook,
    Phase,
    Reference,
    Source,
    complexity_parent,
    phases_of,
    quality_parent,
    size_in,
    source_key,
)
from bbn_sr.engine.discrete.factors import DiscretePart
from bbn_sr.engine.discrete.parents import parent_posteriors
from bbn_sr.engine.model.entries import Entry, question_id
from bbn_sr.engine.model.network import Network, QuantityNode
from bbn_sr.numerics.arrays import Array
from bbn_sr.numerics.distributions import Beta, Distribution, Gamma

OVERSTATES = (
    "Every anomaly report is counted as a defect of its own phase, as in Lee et al. (2018). Reports also cover defects "
    "from earlier phases, so this overstates the densities of later ones (in sdlc, by about 65% in the test phase)."
)


@dataclass(frozen=True)
class Skipped(Record):
    """An entry that a source left alone.

    `reason` is "counted" where the entry holds the source already, else "constant" or "no conjugate".
    """

    question: str
    source: str
    reason: str


@dataclass(frozen=True)
class PhaseReports(Record):
    """The anomaly reports of one project's phase, and the density that they imply.

    Equation 10: `defects` is `reports` over the project's mean `detection`; `density` is that over its `size`.
    """

    source: str
    phase: str
    reports: int
    detection: float
    defects: float
    size: float
    density: float


@dataclass(frozen=True)
class EntryUpdate(Record):
    """One table entry before and after the reference data.

    `observed` has what each source showed. `matched_from` is the family that the entry had, if it was another.

    `direct` lists the sources for which equations 7 to 9 could not be used.
    """

    before: Quantity
    after: Quantity
    distribution: Distribution
    observed: Mapping[str, float]
    direct: tuple[str, ...] = ()
    matched_from: str | None = field(default=None, metadata=OPTIONAL)


@dataclass(frozen=True, kw_only=True)
class Update(Result):
    """The entries that reference data changed, by question id, and those that were left alone.

    Not in the JSON: `network_used` is the network before the update, and `reference_used` the data.
    """

    view = "elicitation.update.view"

    model: str
    sources: tuple[str, ...]
    questions: Mapping[str, EntryUpdate] = field(repr=False)
    skipped: tuple[Skipped, ...] = field(repr=False)
    reports: tuple[PhaseReports, ...] = field(repr=False)
    output: str | None = field(default=None, metadata=OPTIONAL)
    network_used: Network = field(metadata=HIDDEN, repr=False, compare=False)
    reference_used: Reference = field(metadata=HIDDEN, repr=False, compare=False)

    def _rows(self) -> list[dict[str, Any]]:
        return [
            {"question": name, "mean_before": item.before.mean, "mean_after": item.after.mean}
            | {"sd_before": item.before.sd, "sd_after": item.after.sd, "sources": ", ".join(item.observed)}
            for name, item in self.questions.items()
        ]


class Updated:
    """The outcome of `update_network`. `entries` holds the changed entries alone."""

    def __init__(self, network: Network, reference: Reference) -> None:
        self.network, self.reference = network, reference
        self.phases = phases_of(network)
        self.entries: dict[str, Entry] = {}
        self.skipped: list[Skipped] = []
        self.reports: list[PhaseReports] = []
        self._observed: dict[str, dict[str, float]] = {}
        self._direct: dict[str, list[str]] = {}
        self._rows: dict[str, dict[tuple[str, ...], str]] = {}
        self._before: dict[str, Distribution] = {}
        for name in (name for phase in self.phases.values() for name in (phase.density, phase.detection) if name):
            node = network.nodes[name]
            assert isinstance(node, QuantityNode)
            self._rows[name] = {row: question_id(name, *row) for row in product(*map(network.states, node.parents))}
            self._before |= zip(self._rows[name].values(), node.distributions, strict=True)

    def _current(self, question: str) -> Distribution:
        return self.entries[question].distribution if question in self.entries else self._before[question]

    def _prior(self, question: str, source: Source, family: type[Gamma] | type[Beta]) -> Any:
        """The entry as a member of `family`; or None, with the reason recorded, if the source must leave it alone."""
        entry = self.network.entries[question]
        names = {source_key(source.id), source_key(getattr(source, "name", ""))} - {""}
        if not names.isdisjoint(map(source_key, entry.sources)) or source.digest in digests_in(entry).values():
            reason = "counted"
        elif prior := matched(self._current(question), family):
            return prior
        else:
            reason = "no conjugate" if self._current(question).sd else "constant"
        self.skipped.append(Skipped(question, source.id, reason))
        return None

    def _set(self, question: str, source: Source, observed: float, distribution: Distribution) -> None:
        entry = self.entries.get(question) or self.network.entries[question]
        notices = dict.fromkeys(part.strip() for text in (entry.notice, source.notice) for part in text.split("\n\n"))
        self._observed.setdefault(question, {})[source.id] = observed
        self.entries[question] = replace(
            entry,
            distribution=distribution,
            sources=(*entry.sources, source.id),
            notice="\n\n".join(filter(None, notices)),
            about={**entry.about, "updates": digests_in(entry) | {source.id: source.digest}},
        )

    def _observe_density(self, question: str, source: Source, observed: float) -> None:
        if prior := self._prior(question, source, Gamma):
            self._set(question, source, observed, update_density(prior, observed))

    def _axis(self, name: str, parent: str) -> int:
        return self.network.nodes[name].parents.index(parent)

    def _handbook_density(self, phase: Phase, book: Handbook) -> None:
        quality = self._axis(phase.density, quality_parent(self.network, phase, phase.density))
        for row, question in self._rows[phase.density].items():
            if row[quality] in book.defect_potential:
                self._observe_density(question, book, book.defect_potential[row[quality]] * book.origins[phase.id])

    def _handbook_detection(self, phase: Phase, book: Handbook) -> None:
        quality = self._axis(phase.detection, quality_parent(self.network, phase, phase.detection))
        complexity = complexity_parent(self.network, phase.detection)
        if complexity and book.complexity not in (states := self.network.states(complexity)):
            message = f"Say which {complexity} the handbook describes: set its complexity to {listing(states)}."
            raise InputError(message, book.place)
        rows = {
            row: name for row, name in self._rows[phase.detection].items() if row[quality] in book.removal_efficiency
        }
        priors = {row: self._prior(question, book, Beta) for row, question in rows.items()}
        for row, prior in priors.items():
            if prior is None:
                continue
            efficiency, anchor = book.removal_efficiency[row[quality]], list(row)
            if complexity:
                anchor[self._axis(phase.detection, complexity)] = book.complexity
            carried = None
            if tuple(anchor) != row:
                if start := priors[tuple(anchor)]:
                    carried = carry_over(prior, update_detection(start, efficiency).mean / start.mean)
                if carried is None:
                    self._direct.setdefault(rows[row], []).append(book.id)
            self._set(rows[row], book, efficiency, carried or update_detection(prior, efficiency))

    def _project(self, project: AnomalyReports, means: Mapping[str, Array]) -> None:
        part = DiscretePart(self.network, project.evidence)
        for phase in self.phases.values():
            if (reports := project.reports.get(phase.id)) is None:
                continue
            size = size_in(self.network, phase, project.evidence)
            qualities, conditions = parent_posteriors(part, phase.density, phase.detection)
            detection, expected = float(conditions @ means[phase.detection]), qualities @ means[phase.density]
            if not (detection > 0 and expected > 0):
                raise InputError(f"The tables give this project no chance of a report in {phase.id}.")
            defects = reports / detection
            observed = share_out(defects / size, means[phase.density], qualities).tolist()
            for question, value in zip(self._rows[phase.density].values(), observed, strict=True):
                self._observe_density(question, project, value)
            if any(project.id in self._observed.get(name, ()) for name in self._rows[phase.density].values()):
                self.reports.append(
                    PhaseReports(project.id, phase.id, reports, detection, defects, size, defects / size)
                )

    def apply(self) -> None:
        """Count every source of the reference data into `entries`."""
        # Sorted, and every project read against the same tables, so that the order in the file does not matter.
        for book, phase in product(sorted(self.reference.handbooks, key=attrgetter("id")), self.phases.values()):
            if phase.density and book.defect_potential and phase.id in book.origins:
                self._handbook_density(phase, book)
            if phase.detection and book.removal_efficiency:
                self._handbook_detection(phase, book)
        means = {name: np.array([self._current(q).mean for q in rows.values()]) for name, rows in self._rows.items()}
        for project in sorted(self.reference.projects, key=attrgetter("id")):
            with located(project.place):
                self._project(project, means)
        self.entries = {name: self.entries[name] for name in self._before if name in self.entries}

    def _matched_from(self, question: str) -> str | None:
        before = self._before[question]
        return None if type(before) is type(self.entries[question].distribution) else before.family

    @property
    def warnings(self) -> list[str]:
        """What the update must say of itself, beside the notices of the data."""
        others = [name for name in self.entries if self._matched_from(name)]
        skipped = {
            reason: list(dict.fromkeys(item.question for item in self.skipped if item.reason == reason))
            for reason in ("counted", "constant", "no conjugate")
        }
        again = listing(dict.fromkeys(item.source for item in self.skipped if item.reason == "counted"), "and")
        beside_published = [
            name
            for name, observed in self._observed.items()
            if "handbook" in self.network.entries[name].sources
            and any(book.id in observed for book in self.reference.handbooks)
        ]
        texts = {
            f"Skipped, because the data of {again} are counted there already": skipped["counted"],
            "Left alone, because no data can move a constant": skipped["constant"],
            "Left alone, because no Gamma or Beta has the same variance (fit with --family conjugate)": skipped[
                "no conjugate"
            ],
            "Of another family, so first matched to a Gamma or Beta by mean and variance": others,
            "Updated directly, because equations 7 to 9 gave no possible mean and variance, or had no update at the "
            "handbook's complexity to start from": list(self._direct),
        }
        warnings = [f"{text}: {listing(names, 'and', most=3)}." for text, names in texts.items() if names]
        if beside_published:
            warnings.append(
                'The tables hold the source "handbook" already. If your handbook figures come from the same book or '
                "projects, give them that id, so that they are not counted twice."
            )
        first = next(iter(self.phases))
        return warnings + [OVERSTATES] * any(item.phase != first for item in self.reports)

    def result(self) -> Update:
        questions = {
            name: EntryUpdate(
                self._before[name].summary(),
                entry.distribution.summary(),
                entry.distribution,
                self._observed[name],
                tuple(self._direct.get(name, ())),
                self._matched_from(name),
            )
            for name, entry in self.entries.items()
        }
        return Update(
            model=self.network.name,
            sources=tuple(source.id for source in self.reference.sources),
            questions=questions,
            skipped=tuple(self.skipped),
            reports=tuple(self.reports),
            warnings=tuple(dict.fromkeys([*self.reference.notices, *self.network.notices, *self.warnings])),
            network_used=self.network,
            reference_used=self.reference,
        )


def update_network(network: Network, reference: Reference) -> Updated:
    """Handbooks first, then anomaly reports. An entry that holds a source already is skipped, which is no error."""
    updated = Updated(network, reference)
    updated.apply()
    return updated


def digests_in(entry: Entry) -> dict[str, str]:
    """The digest of each source that `update` added to the entry and that it still lists."""
    known = entry.about.get("updates")
    return {name: known[name] for name in entry.sources if known.get(name)} if isinstance(known, Mapping) else {}
