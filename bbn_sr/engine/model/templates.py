"""From network files, which extend one another and use templates, to a flat list of node definitions."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from bbn_sr.core.errors import InputError, PlacedDict, Problems, listing, place_of, quote, suggest
from bbn_sr.core.limits import NESTING, NODES

KIND_KEYS = ("poisson", "binomial", "formula", "band", "ranked", "noisy_or")
_GROUP_KEYS = {"title", "description", "use", "with", "nodes"}
_DEFINING_KEYS = (*KIND_KEYS, "given", "states", "table", "support", "maximum", "warn_above")


@dataclass(frozen=True)
class InlineTable:
    """A `table` written in a network file. `layer` counts the files from the most basic: later ones win."""

    data: Any
    layer: int


class InlineGate(PlacedDict):
    """A `noisy_or` written in a network file. Its numbers are entries of that file's `layer`."""

    layer = 0


@dataclass(frozen=True)
class Scope:
    """A group, as the place where names are looked up. `bindings` is its `with`."""

    prefix: str = ""
    bindings: Mapping[str, Any] | None = None
    outer: "Scope | None" = None

    def meanings(self, name: str) -> Iterator[str]:
        """What a name may stand for, from the innermost group outwards."""
        head, dot, rest = name.partition(".")
        if self.bindings and head in self.bindings and self.outer:
            yield from self.outer.meanings(f"{self.bindings[head]}{dot}{rest}")
            return
        yield self.prefix + name
        if self.outer:
            yield from self.outer.meanings(name)


@dataclass(frozen=True)
class Definition:
    """One node as it was written, with the `scope` in which its names are looked up."""

    data: PlacedDict
    scope: Scope
    place: str


def _laid_over(base: Mapping[str, Any], over: Mapping[str, Any]) -> PlacedDict:
    result = PlacedDict(place_of(over) or place_of(base))
    for source in (base, over):
        result.update(source)
        result.places.update(getattr(source, "places", {}))
    return result


def _merge_node(base: Mapping[str, Any], over: Mapping[str, Any]) -> PlacedDict:
    result = _laid_over(base, over)
    new_kind = next((key for key in KIND_KEYS if over.get(key) is not None), None)
    if new_kind and base.get(new_kind) is None:
        kept = {"ranked": ("given", "states"), "noisy_or": ("states",)}.get(new_kind, ())
        dropped = [key for key in _DEFINING_KEYS if key not in kept]
    elif not new_kind and any(key in over for key in ("given", "states", "table", "support")):
        dropped = ["poisson", "binomial", "formula", *["noisy_or"] * ("given" in over)]
    elif new_kind == "noisy_or":  # it is replaced whole, so the old one's entries go too
        dropped = ["table"]
    else:
        dropped = []
    for key in dropped:
        if key not in over:
            result.pop(key, None)
    if "with" in base and "with" in over:
        result["with"] = _laid_over(base["with"], over["with"])
    if "nodes" in over:
        result["nodes"] = _merge_nodes(base.get("nodes", {}), over["nodes"])
    return result


def _merge_nodes(base: Mapping[str, Any], over: Mapping[str, Any]) -> PlacedDict:
    result = _laid_over(base, {})
    for name, node in over.items():
        place = place_of(over, name)
        head, _, rest = name.partition(".")
        if rest and name not in result and _is_group(result.get(head) or over.get(head)):  # dotted means nested
            inner = PlacedDict(place)
            inner[rest], inner.places[rest] = node, place
            name, node = head, {"nodes": inner}
        result[name] = None if node is None else _merge_node(result.get(name) or {}, node)
        result.places[name] = place
    return result


def _is_group(node: Mapping[str, Any] | None) -> bool:
    return node is not None and ("use" in node or "nodes" in node)


def _with_layer(nodes: Mapping[str, Any], layer: int) -> PlacedDict:
    result = _laid_over(nodes, {})
    for name, node in nodes.items():
        if node is not None:
            result[name] = copy = _laid_over(node, {})
            if node.get("table") is not None:
                copy["table"] = InlineTable(node["table"], layer)
            if (gate := node.get("noisy_or")) is not None:
                copy["noisy_or"] = inline = InlineGate(place_of(node, "noisy_or"))
                inline.update(gate)
                inline.places.update(getattr(gate, "places", {}))
                inline.layer = layer
            if "nodes" in node:
                copy["nodes"] = _with_layer(node["nodes"], layer)
    return result


def merge_files(files: Sequence[Mapping[str, Any]]) -> PlacedDict:
    """One definition from several, each changing those before it."""
    merged = PlacedDict()
    for layer, file in enumerate(files):
        base, merged = merged, _laid_over(merged, file)
        for key in ("templates", "nodes"):
            merged[key] = _merge_nodes(base.get(key, {}), _with_layer(file.get(key, {}), layer))
        for key in ("scales", "outputs", "challenges", "size_units"):
            merged[key] = _laid_over(base.get(key, {}), file.get(key, {}))
        merged["lists"] = dict(base.get("lists", {}))
        for name, groups in file.get("lists", {}).items():
            merged["lists"][name] = known = _laid_over(merged["lists"].get(name, {}), {})
            for group, members in groups.items():
                if isinstance(members, dict):  # a mapping adds to what is inherited; a list replaces it
                    known[group] = {**known.get(group, {}), **members}
                else:
                    known[group] = dict.fromkeys(members or (), "")
                known.places[group] = place_of(groups, group)
    return merged


class Expansion:
    """A network's files with their templates written out: each node's definition by its id, and each group's title."""

    def __init__(self, merged: Mapping[str, Any]) -> None:
        self._templates, self._lists = merged["templates"], merged["lists"]
        self._problems = Problems()
        self._visits = 0
        self.definitions: dict[str, Definition] = {}
        self.groups: dict[str, str] = {}
        self._expand(merged["nodes"], Scope(), 0)
        self._problems.check()

    def _expand(self, nodes: Mapping[str, Any], scope: Scope, depth: int) -> None:
        for name, node in nodes.items():
            place = place_of(nodes, name)
            self._visits += 1
            if len(self.definitions) > NODES or self._visits > 20 * NODES:
                raise InputError(f"The network is over the limit of {NODES:,} nodes.", place)
            if depth > NESTING:
                raise InputError(f"Groups are nested over the limit of {NESTING}. Does a template use itself?", place)
            if node is None:
                continue
            if not _is_group(node):
                with self._problems.at(place):
                    self._add(name, node, scope, place)
            elif group := self._group(node, place):
                self.groups[scope.prefix + name] = group.get("title") or _title(name)
                inner = Scope(f"{scope.prefix}{name}.", group.get("with"), scope)
                self._expand(group.get("nodes", {}), inner, depth + 1)

    def _group(self, node: Mapping[str, Any], place: str) -> PlacedDict | None:
        """The group laid over its template, and that over its own."""
        chain = [node]
        while name := chain[-1].get("use"):
            if name not in self._templates or len(chain) > NESTING:
                fault = "uses itself" if name in self._templates else "is not a template"
                hint = "" if name in self._templates else suggest(name, self._templates)
                self._problems.add(place_of(chain[-1], "use"), f"{quote(name)} {fault}.{hint}")
                return None
            chain.append(self._templates[name])
        group = PlacedDict(place)
        for part in reversed(chain):
            group = _merge_node(group, part)
        for key in [key for key in group if key not in _GROUP_KEYS]:
            keys = listing(sorted(_GROUP_KEYS), "and")
            self._problems.add(place_of(group, key), f"A group takes {keys}, not {quote(key)}.")
        return group

    def _add(self, name: str, node: PlacedDict, scope: Scope, place: str) -> None:
        members = {name: node}
        if list_name := node.get("each"):
            group = scope.prefix.removesuffix(".")
            listed = self._lists.get(list_name, {}).get(group)
            if listed is None:
                raise InputError(f"lists has no {quote(list_name)} for the group {quote(group)}. Add it; it may be [].")
            members = {
                member: _laid_over(node, {"title": title or _title(member)})
                for member, title in listed.items()
                if title is not None
            }
        for member, data in members.items():
            if scope.prefix + member in self.definitions:
                raise InputError(f"{quote(scope.prefix + member)} is defined twice.")
            self.definitions[scope.prefix + member] = Definition(data, scope, place)


def _title(name: str) -> str:
    return name[:1].upper() + name[1:].replace("_", " ")
