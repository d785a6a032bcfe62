"""From node definitions to a network's structure. Its numbers come later, in `tables`."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from bbn_sr.core.errors import InputError, Problems, listing, located, place_of, quote, suggest
from bbn_sr.core.limits import CAUSES, FACTOR_CELLS
from bbn_sr.core.validation import Schema, validate
from bbn_sr.core.values import fold, parse_number
from bbn_sr.engine.model.entries import question_id
from bbn_sr.engine.model.expressions import Expression, parse_expression
from bbn_sr.engine.model.network import (
    ROLES,
    BandNode,
    BinomialNode,
    DiscreteNode,
    FormulaNode,
    GateNode,
    Network,
    Node,
    PoissonNode,
    QuantityNode,
    RankedNode,
)
from bbn_sr.engine.model.schema import (
    BandSchema,
    CalibrationSchema,
    ChallengeSchema,
    ClaimLimitSchema,
    NodeSchema,
    SizeUnitSchema,
)
from bbn_sr.engine.model.templates import KIND_KEYS, Definition, Expansion
from bbn_sr.numerics.distributions import Constant

UNSET = Constant(math.nan)
_MOST_PARENTS = 30  # NumPy arrays have at most 64 axes, and elimination needs room
_MOST_DISTRIBUTIONS = 100_000
_KEYS_OF_KIND = {
    "discrete": {"states", "given", "table"},
    "ranked": {"ranked", "states", "given", "table"},
    "noisy_or": {"noisy_or", "states", "table"},
    "quantity": {"given", "table", "support", "maximum", "warn_above"},
    "band": {"band", "table"},
    "poisson": {"poisson"},
    "binomial": {"binomial"},
    "formula": {"formula"},
}
_KIND_SPECIFIC = set().union(*_KEYS_OF_KIND.values()) | {"with"}


def build_structure(merged: Mapping[str, Any], expansion: Expansion, name: str) -> Network:
    problems = Problems()
    builder = _Builder(expansion.definitions, merged["scales"])
    nodes: dict[str, Node] = {}
    for node_id, definition in expansion.definitions.items():
        with problems.at(definition.place):
            nodes[node_id] = builder.node(node_id)
    outputs = {role: node_id for role, node_id in merged["outputs"].items() if node_id}
    for role, node_id in outputs.items():
        if node_id not in expansion.definitions:
            hint = suggest(node_id, expansion.definitions)
            problems.add(place_of(merged["outputs"], role), f"The output {role}, {quote(node_id)}, is no node.{hint}")
    if not expansion.definitions:
        problems.add(place_of(merged), "The network has no nodes.")
    problems.check()
    return Network(
        name=name,
        nodes=_with_supports(nodes, builder.without_support),
        groups=expansion.groups,
        outputs=outputs,
        assumptions=tuple(merged.get("assumptions", ())),
        title=merged.get("title", ""),
        description=merged.get("description", "").strip(),
        notice=merged.get("notice", "").strip(),
        extras=_extras(merged),
    )


def _extras(merged: Mapping[str, Any]) -> dict[str, Any]:
    def checked(schema: type[Schema], within: Mapping[str, Any], key: str) -> dict[str, Any] | None:
        place = place_of(within, key)
        return None if within.get(key) is None else vars(validate(schema, within[key], place)) | {"place": place}

    challenges = {name: checked(ChallengeSchema, merged["challenges"], name) for name in merged["challenges"]}
    single: dict[str, type[Schema]] = {"claim_limit": ClaimLimitSchema, "calibration": CalibrationSchema}
    units = {name: checked(SizeUnitSchema, merged["size_units"], name) for name in merged["size_units"]}
    by_name = {"challenges": challenges, "size_units": {name: unit for name, unit in units.items() if unit}}
    limits = {"limits": [str(text).strip() for text in merged.get("limits", ())]}
    return {key: checked(schema, merged, key) for key, schema in single.items()} | by_name | limits


class _Builder:
    """The maker of a network's nodes from their definitions."""

    def __init__(self, definitions: Mapping[str, Definition], scales: Mapping[str, Any]) -> None:
        self.definitions = definitions
        self.scales = scales
        self.specs = {name: validate(NodeSchema, item.data, item.place) for name, item in definitions.items()}
        self.without_support: list[str] = []

    def node(self, name: str) -> Node:
        spec, definition = self.specs[name], self.definitions[name]
        kind = self.kind(name)
        common: dict[str, Any] = {
            "id": name,
            "place": definition.place,
            "ask": kind in ("discrete", "ranked", "noisy_or") if spec.ask is None else spec.ask,
        } | {key: getattr(spec, key).strip() for key in ("title", "description", "role", "unit", "refuse_evidence")}
        if fold(spec.role) in ROLES:
            common["role"] = fold(spec.role)
        if spec.poisson:
            mean = self.expression(name, "poisson", spec.poisson.mean)
            return PoissonNode(mean=mean, parents=mean.names, **common)
        if spec.binomial:
            n, p = (self.expression(name, "binomial", text) for text in (spec.binomial.n, spec.binomial.p))
            return BinomialNode(n=n, p=p, parents=tuple(dict.fromkeys(n.names + p.names)), **common)
        if spec.formula is not None:
            formula = self.expression(name, "formula", spec.formula)
            return FormulaNode(formula=formula, parents=formula.names, **common)
        if spec.band:
            return self.band(name, spec.band, common)
        if spec.noisy_or:
            return self.gate(name, common)
        parents = self.parents(name, "given", spec.given, _MOST_PARENTS)
        shape = [len(self.states(parent)) for parent in parents]
        if kind == "quantity":
            return self.quantity(name, parents, math.prod(shape), common)
        states = self.states(name)
        if (cells := math.prod(shape) * len(states)) > FACTOR_CELLS:
            raise InputError(f"The table of {name} would have {cells:,} cells, over the limit of {FACTOR_CELLS:,}.")
        common |= {
            "parents": parents,
            "states": tuple(states),
            "meanings": {state: meaning for state, meaning in states.items() if meaning},
            "table": np.broadcast_to(np.nan, (*shape, len(states))),
        }
        if not spec.ranked:
            return DiscreteNode(**common)
        if not parents:
            raise InputError(f"The ranked node {name} needs parents: list them under given.")
        weights = (UNSET,) * len(parents) if len(parents) > 1 else (Constant(1.0),)
        return RankedNode(function=spec.ranked.function, weights=weights, variance=UNSET, **common)

    def kind(self, name: str) -> str:
        data = self.definitions[name].data
        keys = [key for key in data if key in _KIND_SPECIFIC and data[key] is not None]
        kind = next((key for key in KIND_KEYS if key in keys), "discrete" if "states" in keys else "quantity")
        for key in keys:
            if key not in _KEYS_OF_KIND[kind]:
                raise InputError(f"{name} is a {kind} node, which takes no {quote(key)}.", place_of(data, key))
        return kind

    def has_states(self, name: str) -> bool:
        return self.specs[name].states is not None or self.specs[name].band is not None

    def states(self, name: str) -> dict[str, str]:
        """Each state with its meaning."""
        spec, place = self.specs[name], place_of(self.definitions[name].data, "states")
        given = list(spec.band.states) if spec.band else spec.states
        if isinstance(given, str):
            if given not in self.scales:
                hint = suggest(given, self.scales) or " List the states like [High, Low]."
                raise InputError(f"The states of {name}, {quote(given)}, are no scale.{hint}", place)
            given, place = self.scales[given], place_of(self.scales, given)
        if not given or not isinstance(given, list | dict) or not all(isinstance(state, str) for state in given):
            raise InputError(f"The states of {name} must be a list of names, such as [High, Low].", place)
        if len(set(given)) < len(given):
            raise InputError(f"{name} has a state twice: {listing(given, 'and')}.", place)
        return {state: str(given[state] or "").strip() if isinstance(given, dict) else "" for state in given}

    def resolve(self, user: str, name: str) -> Expression:
        meanings = list(self.definitions[user].scope.meanings(name))
        if found := next((meaning for meaning in meanings if meaning in self.definitions), None):
            return Expression("node", value=found)
        try:
            return Expression("number", value=parse_number(meanings[-1]))
        except InputError:
            hint = suggest(meanings[0], self.definitions)
            raise InputError(f"{user} refers to {quote(name)}, which is no node.{hint}") from None

    def parents(self, name: str, key: str, written: Iterable[str], most: int) -> tuple[str, ...]:
        with located(place_of(self.definitions[name].data, key)):
            parents = tuple(str(self.resolve(name, text)) for text in written)
            for parent in parents:
                if parent not in self.specs or not self.has_states(parent):
                    raise InputError(f"{name} is given {parent}, which has no states. Cut it into a band node first.")
            if len(set(parents)) < len(parents):
                raise InputError(f"{name} is given the same parent twice.")
            if len(parents) > most:
                if key == "noisy_or":
                    raise InputError(f"{name} has {len(parents)} causes. The limit is {most}: join several gates.")
                limits = f"{_MOST_PARENTS} parents and {FACTOR_CELLS:,} cells"
                raise InputError(f"{name} has {len(parents)} parents. A table's limit is {limits}.")
        return parents

    def gate(self, name: str, common: dict[str, Any]) -> GateNode:
        data, states = self.definitions[name].data["noisy_or"], self.states(name)
        if len(states) != 2:
            raise InputError(f"The noisy-OR node {name} needs two states, the effect first, such as [occurs, absent].")
        if not (parents := self.parents(name, "noisy_or", data["causes"], CAUSES)):
            raise InputError(f"The noisy-OR node {name} needs causes, such as {{sensor: {{failed: 0.9}}}}.")
        effects, causes = [], {}
        for index, (parent, (written, listed)) in enumerate(zip(parents, data["causes"].items(), strict=True)):
            known, place = list(self.states(parent)), place_of(data["causes"], written)
            effects.append(np.tile([0.0, 1.0], (len(known), 1)))
            if not listed:
                raise InputError(f"Say which states of {parent} can cause {name}: {listing(known)}.", place)
            for state in listed:
                if state not in known:
                    hint = suggest(state, known)
                    raise InputError(f"{quote(state)} is not a state of {parent}. Use {listing(known)}.{hint}", place)
                effects[-1][known.index(state)] = np.nan
                causes[question_id(name, "cause", parent, state)] = index, known.index(state)
        return GateNode(
            parents=parents,
            states=tuple(states),
            meanings={state: meaning for state, meaning in states.items() if meaning},
            leak=np.full(2, np.nan) if "leak" in data else np.array([0.0, 1.0]),
            effects=tuple(effects),
            causes=causes,
            **common,
        )

    def expression(self, name: str, key: str, text: str) -> Expression:
        with located(place_of(self.definitions[name].data, key)):
            expression = parse_expression(text, lambda word: self.resolve(name, word))
            for parent in filter(self.has_states, expression.names):
                raise InputError(f"{name} computes with {parent}, which has states. Use a quantity that is given it.")
        return expression

    def quantity(self, name: str, parents: tuple[str, ...], rows: int, common: dict[str, Any]) -> QuantityNode:
        spec = self.specs[name]
        if rows > _MOST_DISTRIBUTIONS:
            raise InputError(f"{name} would need {rows:,} distributions, over the limit of {_MOST_DISTRIBUTIONS:,}.")
        if spec.support is None:
            self.without_support.append(name)
        return QuantityNode(
            parents=parents,
            distributions=(UNSET,) * rows if parents else (),
            support=spec.support or "real",
            maximum=spec.maximum,
            warn_above=spec.warn_above,
            **common,
        )

    def band(self, name: str, band: BandSchema, common: dict[str, Any]) -> BandNode:
        number = self.expression(name, "band", band.of)
        if number.op != "node":
            raise InputError(f"The band {name} must be of one node, not of {quote(band.of)}.")
        ends = [cut.model_dump(exclude_none=True) if cut else {} for cut in band.states.values()]
        if len(ends) < 2 or ends[-1] or any(len(end) != 1 for end in ends[:-1]):
            raise InputError(f"Each band of {name} but the last needs one of below and up_to; the last has neither.")
        cuts = tuple(cut for end in ends for cut in end.values())
        if any(a >= b for a, b in pairwise((band.span[0], *cuts, band.span[1]) if band.span else cuts)):
            raise InputError(f"The bands of {name} must rise, within their span, but end at {listing(cuts, 'and')}.")
        closed = tuple("up_to" in end for end in ends[:-1])
        return BandNode(
            parents=number.names, states=(*band.states,), cuts=cuts, closed=closed, span=band.span, **common
        )


def _with_supports(nodes: dict[str, Node], undeclared: list[str]) -> dict[str, Node]:
    """A quantity that declares no support gets the one that its use implies."""
    implied: dict[str, str] = {}
    for node in nodes.values():
        if isinstance(node, PoissonNode):
            implied |= {name: "positive" for name in node.mean.names if node.mean.is_proportional_to(name)}
    for node in nodes.values():
        if isinstance(node, BinomialNode) and node.p.op == "node":
            implied[node.p.value] = "probability"
    for name in undeclared:
        if isinstance(node := nodes[name], QuantityNode) and name in implied:
            nodes[name] = replace(node, support=implied[name])
    return nodes
