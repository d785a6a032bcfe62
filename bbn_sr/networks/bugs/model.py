"""A network and its evidence as the body of a BUGS model.

Evidence that rules values out is written as a steep penalty and not as a wall. Both programs choose their own starting
values, and stop if those are impossible; a penalty lets the chain walk from there to where the evidence holds.
"""

from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np

from bbn_sr.core.errors import located
from bbn_sr.engine.discrete.factors import likelihood_weights
from bbn_sr.engine.model.evidence import root_distribution
from bbn_sr.engine.model.gates import later
from bbn_sr.engine.model.network import (
    BandNode,
    BinomialNode,
    DiscreteNode,
    FormulaNode,
    GateNode,
    Node,
    PoissonNode,
    QuantityNode,
)
from bbn_sr.networks.bugs.quantities import write_quantity
from bbn_sr.networks.bugs.sums import Remainder, remainders
from bbn_sr.networks.bugs.text import Text, comment, number, operand
from bbn_sr.numerics.arrays import Array
from bbn_sr.numerics.distributions import Constant
from bbn_sr.project.project import Project

_PENALTY = "1.0E+6"  # on the log-likelihood, for each unit by which the evidence is missed
_TINY = "1.0E-99"
_SMALL_TABLE = 256  # cells. A gate up to this size is written as its table


class Model:
    """The translation of a network's nodes into BUGS.

    `misfit` names the node that is 0 wherever the evidence holds, and `pfd` that of the PFD, if there are such.
    """

    def __init__(self, project: Project) -> None:
        self.network, self.evidence = project.network, project.evidence
        self.text = text = Text(self.network)
        self._settled = remainders(self.network, self.evidence)
        self._misfits: list[str] = []
        self.misfit = self.pfd = ""
        for node in map(self.network.nodes.__getitem__, self.network.order):
            text.lines += ["", *comment(self._heading(node), "  ")]
            with located(node.place):
                self._write(node, text.names[node.id])
        if project.tests or {"residual_defects", "fault_size"} <= self.network.outputs.keys():
            self._write_pfd(project)
        if self._misfits:
            text.lines += ["", *comment("This must be 0 in every draw that is kept.", "  ")]
            self.misfit = text.define("evidence.misfit", " + ".join(self._misfits))
        text.lines += ["", *comment("Without its data the model must not compile, or it would give the priors.", "  ")]
        text.data[items := text.fresh("evidence.items")] = len(self.evidence.values) + 2 * bool(project.tests)
        text.define("evidence.loaded", items)

    def _heading(self, node: Node) -> str:
        states = ", ".join(f"{index} = {state}" for index, state in enumerate(self.network.states(node.id), start=1))
        title = self.network.full_title(node.id) if node.title else ""
        renamed = node.id if self.text.names[node.id] != node.id else ""
        return ". ".join(filter(None, [renamed, title, states])) or node.id

    def _write(self, node: Node, name: str) -> None:
        if isinstance(node, GateNode) and node.cells > _SMALL_TABLE:
            self._gate(node, name)
        elif isinstance(node, DiscreteNode):
            self._discrete(node, name)
        elif isinstance(node, BandNode):
            self._band(node, name)
        elif isinstance(node, QuantityNode):
            self._quantity(node, name)
        elif isinstance(node, FormulaNode):
            self.text.add(f"{name} <- {self.text.expression(node.formula, name)}")
        else:
            assert isinstance(node, PoissonNode | BinomialNode)
            self._count(node, name)

    def _penalise(self, name: str, amount: str) -> None:
        self._misfits.append(misfit := self.text.define(f"{name}.misfit", amount))
        self.text.observe(f"{name}.fits", 0, "dpois", mean=f"1 + {_PENALTY} * {misfit}")

    def _weigh(self, name: str, nodes: Sequence[str], weights: Array) -> None:
        """A likelihood on the states of some nodes, as a coin that came up heads."""
        if (weights == 0).any():
            self._penalise(name, self.text.lookup(f"{name}.ruled_out", (weights == 0) * 1, nodes))
        scaled = np.where(weights > 0, weights / (weights.max() or 1), 1)
        if scaled.min() < 1:
            self.text.observe(f"{name}.seen", 1, "dbern", p=self.text.lookup(f"{name}.likelihood", scaled, nodes))

    def _discrete(self, node: DiscreteNode, name: str) -> None:
        text, seen = self.text, self.evidence.values.get(node.id)
        state = node.states.index(seen) if isinstance(seen, str) else None
        if state is not None and (node.table[..., state].min() == 0 or len(node.states) == 1):
            text.add(f"{name} <- {state + 1}")
            self._weigh(name, node.parents, node.table[..., state])
        elif (node.table.max(axis=-1) == 1).all() and np.count_nonzero(node.table) * len(
            node.states
        ) == node.table.size:
            # Were it sampled, it and its parents could each never move without the other.
            text.add(f"{name} <- {text.lookup(f'{name}.state', node.table.argmax(axis=-1) + 1, node.parents)}")
        else:
            table = text.array(f"{name}.table", node.table)
            text.add(f"{name} ~ dcat({text.chosen(table, node.parents, f'1:{len(node.states)}')})")
            if state is not None:
                text.data[name] = state + 1
        if isinstance(seen, Mapping):
            self._weigh(name, [node.id], likelihood_weights(node, self.evidence))

    def _gate(self, node: GateNode, name: str) -> None:
        """It is past a state only if the leak and every cause are. None is quite impossible, so a chain can start."""
        text, seen, past = self.text, self.evidence.values.get(node.id), ["1"]
        for state in range(len(node.states) - 1):
            chance = number(later(node.leak)[state])
            for index, (parent, effect) in enumerate(zip(node.parents, node.effects, strict=True), start=1):
                spared_here = text.lookup(f"{name}.spared{state + 1}.{index}", later(effect)[:, state], [parent])
                chance = text.define(f"{name}.past{state + 1}.{index}", f"{chance} * {spared_here}")
            past.append(chance)
        row = text.fresh(f"{name}.row")
        for state, (before, after) in enumerate(pairwise([*past, "0"]), start=1):
            text.add(f"{row}[{state}] <- max({before} - {after}, {_TINY})")
        text.add(f"{name} ~ dcat({row}[1:{len(node.states)}])")
        if isinstance(seen, str):
            text.data[name] = node.states.index(seen) + 1
        elif seen:
            self._weigh(name, [node.id], likelihood_weights(node, self.evidence))

    def _band(self, node: BandNode, name: str) -> None:
        x = self.text.names[node.parents[0]]
        passed = [
            f"(1 - step({operand(cut)} - {x}))" if closed else f"step({x} - {operand(cut)})"
            for cut, closed in zip(node.cuts, node.closed, strict=True)
        ]
        self.text.add(f"{name} <- {' + '.join(['1', *passed])}")
        if node.id in self.evidence.values:
            self._weigh(name, [node.id], likelihood_weights(node, self.evidence))

    def _quantity(self, node: QuantityNode, name: str) -> None:
        seen = self.evidence.values.get(node.id)
        if not node.parents:
            write_quantity(self.text, name, (), [root_distribution(node, self.evidence)])
        elif isinstance(seen, int | float):
            # As in our engine, if the value is one of the node's constants its densities count for nothing.
            equal = np.array([isinstance(item, Constant) and item.value == seen for item in node.distributions])
            log = np.array([float(item.logpdf(seen)) for item in node.distributions])
            self.text.add(f"{name} <- {number(seen)}")
            self._weigh(name, node.parents, equal * 1.0 if equal.any() else np.exp(log - log.max()))
        else:
            write_quantity(self.text, name, node.parents, node.distributions)

    def _count(self, node: PoissonNode | BinomialNode, name: str) -> None:
        text, settled = self.text, self._settled.get(node.id)
        # While the chain is still on its way to the observed counts, a difference of counts may be negative.
        unsafe = bool(self._settled) and any(isinstance(self.network.nodes[p], FormulaNode) for p in node.parents)
        if isinstance(node, PoissonNode):
            size, p = text.expression(node.mean, name), ""
        else:
            size, p = text.expression(node.n, name), text.expression(node.p, name)
            size = size if node.n.is_whole(self.network.whole_numbers) else f"round({size})"
        size = f"max({size}, 0)" if unsafe else size
        if settled and settled.terms:
            self._remainder(name, settled, size, p)
        elif settled:
            seen = number(settled.constant)
            text.data[name] = settled.constant
            self._draw_count(name, f"max({size}, {seen if p else _TINY})", p)
            if p and settled.constant:
                self._penalise(name, f"max({seen} - ({size}), 0)")
        else:
            self._draw_count(name, size, p)

    def _draw_count(self, name: str, size: str, p: str) -> None:
        family, arguments = ("dbin", {"p": p, "n": size}) if p else ("dpois", {"mean": size})
        self.text.add(f"{name} ~ {self.text.distribution(name, family, **arguments)}")

    def _remainder(self, name: str, settled: Remainder, size: str, p: str) -> None:
        """The count is what the observed sum leaves. Its probability enters as the chance of a Poisson zero."""
        text = self.text
        terms = "".join(
            f" {'+' if times > 0 else '-'} {'' if abs(times) == 1 else f'{number(abs(times))} * '}{text.names[term]}"
            for term, times in settled.terms.items()
        )
        needed = text.define(f"{name}.needed", number(settled.constant) + terms)
        size = text.define(f"{name}.{'n' if p else 'mean'}", size)
        if p:
            text.add(f"{name} <- min(max({needed}, 0), {size})")
            ways = f"logfact({size}) - logfact({name}) - logfact({size} - {name})"
            log = f"{ways} + {name} * log(max({p}, {_TINY})) + ({size} - {name}) * log(max(1 - ({p}), {_TINY}))"
        else:
            text.add(f"{name} <- max({needed}, 0)")
            log = f"{name} * log(max({size}, {_TINY})) - {size} - logfact({name})"
        text.observe(f"{name}.zero", 0, "dpois", mean=f"1 - {text.define(f'{name}.log_p', log)}")
        self._penalise(name, f"abs({needed} - {name})")

    def _write_pfd(self, project: Project) -> None:
        text = self.text
        defects, size = (text.names[project.output(role)] for role in ("residual_defects", "fault_size"))
        text.lines += ["", *comment("The probability of failure on demand", "  ")]
        self.pfd = text.define("pfd", f"1 - pow(1 - {size}, {defects})")
        if tests := project.tests:
            text.data[demands := text.fresh("tests.demands")] = tests.demands
            chance = f"1 - pow(1 - {size}, max({defects}, {min(tests.failures, 1)}))"
            text.observe("tests.failures", tests.failures, "dbin", p=text.define("tests.chance", chance), n=demands)
            if tests.failures:
                self._penalise("tests", f"max(1 - {defects}, 0)")
