"""Finding the chain of counts in a network's structure.

Every count is a sum, with whole coefficients, of Poisson and binomial nodes. Two expressions with the same `Form` are
the same count, however the network's author wrote them. So the chain is found from forms, and never from names.
"""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import combinations

from bbn_sr.core.errors import listing
from bbn_sr.engine.counts import NotExact
from bbn_sr.engine.model.expressions import Expression
from bbn_sr.engine.model.network import BinomialNode, FormulaNode, Network, PoissonNode

Form = frozenset[tuple[str, int]]  # the Poisson and binomial nodes of a sum, each with its coefficient
_MOST_LINKS = 150  # the chain is walked by recursion
_MOST_ENDS = 12


def _add(first: Form, second: Form, sign: int = 1) -> Form:
    """The sum of two counts or, with `sign` -1, their difference."""
    total = dict(first)
    for name, times in second:
        total[name] = total.get(name, 0) + sign * times
    return frozenset(item for item in total.items() if item[1])


def form_of_node(name: str) -> Form:
    return frozenset([(name, 1)])


@dataclass(frozen=True, eq=False)
class Flow:
    """A count on its way along the chain."""

    form: Form


@dataclass(frozen=True, eq=False)
class Origin(Flow):
    """A Poisson count."""

    node: PoissonNode


@dataclass(frozen=True, eq=False)
class Merge(Flow):
    """The sum of two independent counts."""

    parts: tuple[Flow, Flow]


@dataclass(frozen=True, eq=False)
class Cut:
    """A binomial that divides `whole`. Its own count is the part that is removed, unless it `keeps` that part."""

    node: BinomialNode
    whole: Flow
    keeps: bool

    @property
    def removed(self) -> Form:
        return _add(self.whole.form, form_of_node(self.node.id), -1) if self.keeps else form_of_node(self.node.id)

    @property
    def kept(self) -> Form:
        return _add(self.whole.form, self.removed, -1)


@dataclass(frozen=True, eq=False)
class Rest(Flow):
    """What one or two cuts leave, together. Two go together where the network adds up what they remove.

    `returned` is a binomial of all that was removed, whose count (or else the remainder) goes back into the flow.
    `samples` are observed binomials of all that was removed, and `offshoots` those that nothing in the chain uses.
    """

    cuts: tuple[Cut, ...]
    returned: tuple[BinomialNode, bool] | None = None
    samples: tuple[BinomialNode, ...] = ()
    offshoots: tuple[BinomialNode, ...] = ()

    @property
    def removed(self) -> Form:
        return _add(self.cuts[0].removed, self.cuts[1].removed) if len(self.cuts) > 1 else self.cuts[0].removed


@dataclass(frozen=True)
class Chain:
    """The flow into one last count. `names` has the nodes of each form, and `carried` those that the chain gives."""

    end: Flow
    names: Mapping[Form, tuple[str, ...]]
    carried: frozenset[str]


def find_chain(
    network: Network,
    among: Collection[str],
    observed: Collection[str],
    needed: Collection[str],
    wanted: Collection[str],
) -> Chain:
    """The chain `among` some nodes that holds the `observed` and `needed` ones, and most of those `wanted`."""
    forms, trials = _forms(network, among)
    for name in (*needed, *observed):
        if name not in forms:
            raise NotExact(f"{name} is no sum of Poisson and binomial counts")
    ends = [name for name in dict.fromkeys([*needed, *network.outputs.values(), *reversed(forms)]) if forms.get(name)]
    best, reasons, partial = None, [], []
    for end in ends[:_MOST_ENDS]:
        try:
            chain = _Finder(network, forms, trials, observed).chain(end)
            if outside := [name for name in dict.fromkeys([*needed, *observed]) if name not in chain.carried]:
                partial.append(chain)
                raise NotExact(f"the chain of counts that leads to {end} does not hold {listing(outside, 'and', 3)}")
        except NotExact as reason:
            reasons.append(reason)
            continue
        if best is None or len(chain.carried.intersection(wanted)) > len(best.carried.intersection(wanted)):
            best = chain
        if best.carried.issuperset(name for name in wanted if name in forms):
            break
    best = best or _side_by_side(partial, {*needed, *observed})
    if best:
        return best
    raise reasons[0] if reasons else NotExact("the network has no chain of counts")


def _side_by_side(chains: list[Chain], required: set[str]) -> Chain | None:
    """Chains that share no count as one, which ends in their sum. None unless they hold all that is `required`.

    A question about one node leaves out what lies below it, and so can cut a chain into such pieces.
    """
    joined, used = None, set[str]()
    for chain in sorted(chains, key=lambda chain: -len(chain.carried & required)):
        counts = {name for form, names in chain.names.items() if chain.carried.issuperset(names) for name, _ in form}
        if used.isdisjoint(counts) and not required.isdisjoint(chain.carried):
            used |= counts
            if joined:
                end = Merge(joined.end.form | chain.end.form, (joined.end, chain.end))
                joined = Chain(end, chain.names, joined.carried | chain.carried)
            else:
                joined = chain
    return joined if joined and required <= joined.carried else None


def _forms(network: Network, among: Collection[str]) -> tuple[dict[str, Form], dict[str, Form | None]]:
    """The form of each node that has one, and that of each binomial's n."""
    forms: dict[str, Form] = {}
    trials: dict[str, Form | None] = {}

    def form_of(term: Expression) -> Form | None:
        if term.op in ("+", "-"):
            left, right = map(form_of, term.args)
            return None if left is None or right is None else _add(left, right, 1 if term.op == "+" else -1)
        if term.op == "node":
            return forms.get(term.value)
        return frozenset() if term.op == "number" and term.value == 0 else None

    for node in (network.nodes[name] for name in network.order if name in among):
        if isinstance(node, BinomialNode):
            trials[node.id] = form_of(node.n)
        if isinstance(node, PoissonNode | BinomialNode):
            # A binomial of nothing, as when a template's first use carries 0 in, is nothing.
            forms[node.id] = frozenset() if trials.get(node.id) == frozenset() else form_of_node(node.id)
        elif isinstance(node, FormulaNode) and (form := form_of(node.formula)) is not None:
            forms[node.id] = form
    return forms, trials


@dataclass
class _Finder:
    """Follows one last count back to its Poisson nodes, and then builds the flows forwards from those."""

    network: Network
    forms: Mapping[str, Form]
    trials: Mapping[str, Form | None]
    observed: Collection[str]
    names: dict[Form, tuple[str, ...]] = field(default_factory=dict)

    def chain(self, end: str) -> Chain:
        for name, form in self.forms.items():
            self.names[form] = (*self.names.get(form, ()), name)
        links = self._links(end)
        self.returned = {
            self.trials[name]: (self._binomial(name), flows_on) for name, kind, flows_on in links if kind == "back"
        }
        self.linked = {name for name, _, _ in links}
        flows: list[Flow] = []
        for name, kind, flows_on in reversed(links):
            if isinstance(node := self.network.nodes[name], PoissonNode):
                flows.append(Origin(form_of_node(name), node))
            elif kind == "cut":
                whole = self._gather(flows, self.trials[name] or frozenset(), name)
                flows.append(self._rest((Cut(self._binomial(name), whole, flows_on),)))
                self._pair(flows)
        last = self._gather(flows, self.forms[end], end)
        if flows:
            raise NotExact(f"{end} counts some items twice")
        carried = {name for form in (frozenset(), *self._held(last)) for name in self.names.get(form, ())}
        return Chain(last, self.names, frozenset(carried))

    def _binomial(self, name: str) -> BinomialNode:
        node = self.network.nodes[name]
        assert isinstance(node, BinomialNode)
        return node

    def _links(self, end: str) -> list[tuple[str, str, bool]]:
        """From the end back: each node, what it does to the flow, and whether its own count is what flows on."""
        form, links = self.forms[end], []
        for name in reversed(list(self.forms)):
            times = dict(form).get(name, 0)
            if not times:
                continue
            whole = self.trials.get(name, frozenset())
            if whole is None:
                raise NotExact(f"the n of {name} is no sum of Poisson and binomial counts")
            if abs(times) > 1 or (times < 0 and not whole):
                raise NotExact(f"{end} counts some items twice, or takes away what it never held")
            # A cut's survivors stand in place of its whole, and what it removes is taken from its whole.
            # Any other binomial can only be one of something that was removed earlier.
            back = not dict(form).keys().isdisjoint(dict(whole)) if times > 0 else not whole <= form
            kind = "back" if back else "cut"
            links.append((name, kind if whole else "origin", times > 0))
            form = _add(form, form_of_node(name), -times)
            if times > 0 and not back:
                form = _add(form, whole)
            elif times < 0 and back:
                form = _add(form, whole, -1)
        if len(links) > _MOST_LINKS:
            raise NotExact(f"the chain of counts has more than {_MOST_LINKS} links")
        return links

    def _rest(self, cuts: tuple[Cut, ...]) -> Rest:
        whole: Form = frozenset()
        for cut in cuts:
            whole = _add(whole, cut.whole.form)
        removed = Rest(whole, cuts).removed
        form, returned = _add(whole, removed, -1), self.returned.get(removed)
        if returned:
            binomial, comes_back = returned
            picked = form_of_node(binomial.id)
            form = _add(form, picked if comes_back else _add(removed, picked, -1))
        samples = [name for name in self._samples() if self.trials[name] == removed]
        others = [name for name, n in self.trials.items() if n == removed and name not in (*samples, *self.linked)]
        return Rest(form, cuts, returned, tuple(map(self._binomial, samples)), tuple(map(self._binomial, others)))

    def _samples(self) -> list[str]:
        return [name for name in self.trials if name not in self.linked and self._is_seen(form_of_node(name))]

    def _pair(self, flows: list[Flow]) -> None:
        """Join the newest cut with an earlier one, if the sum of what they remove is observed or used."""
        needed = {*self.returned, *(self.trials[name] for name in self._samples())}
        needed |= {self.forms[name] for name in self.observed}
        for other in flows[:-1]:
            if (both := self._both(other, flows[-1])) and both.removed in needed:
                flows[-1] = both
                flows.remove(other)
                return

    def _both(self, first: Flow, second: Flow) -> Rest | None:
        if not (isinstance(first, Rest) and isinstance(second, Rest)):
            return None
        alone = all(len(rest.cuts) == 1 and not rest.returned and not rest.samples for rest in (first, second))
        return self._rest(first.cuts + second.cuts) if alone else None

    def _gather(self, flows: list[Flow], form: Form, user: str) -> Flow:
        """Take from `flows` those that add up to `form`, as one."""
        # Flows share no node, so a flow is a part of the sum if any of its nodes is.
        parts = [flow for flow in flows if not flow.form.isdisjoint(form)]
        if frozenset().union(*(flow.form for flow in parts)) != form:
            raise NotExact(f"{user} draws on counts that are also used in another way")
        flows[:] = [flow for flow in flows if flow not in parts]
        while len(parts) > 1:
            first, second = max(combinations(parts[:12], 2), key=lambda pair: self._merit(*pair))
            both = self._both(first, second)
            unseen = not any(self._is_seen(flow.form) for flow in (first, second))
            joined = both if both and both.removed in self.names and unseen else None
            parts = [joined or Merge(first.form | second.form, (first, second))] + [
                flow for flow in parts if flow not in (first, second)
            ]
        return parts[0]

    def _is_seen(self, form: Form) -> bool:
        return any(name in self.observed for name in self.names.get(form, ()))

    def _merit(self, first: Flow, second: Flow) -> tuple[bool, bool, bool]:
        """Sums that the network names are made first, so that the chain passes through them."""
        both, total = self._both(first, second), first.form | second.form
        return self._is_seen(total), bool(both and both.removed in self.names), total in self.names

    def _held(self, flow: Flow) -> Iterator[Form]:
        """Every count whose posterior the chain into this flow gives."""
        yield flow.form
        if isinstance(flow, Merge):
            for part in flow.parts:
                yield from self._held(part)
        elif isinstance(flow, Rest):
            yield flow.removed
            yield from (form_of_node(node.id) for node in flow.samples + flow.offshoots)
            if flow.returned and not self._is_seen(form_of_node(flow.returned[0].id)):
                yield form_of_node(flow.returned[0].id)
            for cut in flow.cuts:
                yield cut.removed
                yield from self._held(cut.whole)
                # Within a pair, or before the returns, what one cut leaves takes no evidence.
                if not self._is_seen(cut.kept):
                    yield cut.kept
