"""The posterior of a small network by listing every combination of its counts. It shares no code with the product.

It takes the `nodes` of a network file, in order, with no templates. Each quantity may enter one count.
"""

import re
from collections import defaultdict

import numpy as np
from scipy import special, stats

_FAMILIES = {
    "beta": lambda a, b: stats.beta(a, b),
    "gamma": lambda shape, rate: stats.gamma(shape, scale=1 / rate),
    "normal": lambda mu, sigma: stats.norm(mu, sigma),
    "lognormal": lambda mu, sigma: stats.lognorm(sigma, scale=np.exp(mu)),
    "logistic": lambda location, scale: stats.logistic(location, scale),
    "weibull": lambda shape, scale: stats.weibull_min(shape, scale=scale),
    "pareto": lambda shape, scale: stats.genpareto(shape, scale=scale),
    "uniform": lambda low, high: stats.uniform(low, high - low),
    "triangular": lambda low, mode, high: stats.triang((mode - low) / (high - low), low, high - low),
    "histogram": lambda edges, weights: stats.rv_histogram((weights, edges), density=False),
}


def points(entry, count=801, high=np.inf):
    """Rising values of a table entry with their probabilities: the trapezoid rule on the logit of its quantiles."""
    logits = np.linspace(-24, 24, count)
    levels, weights = special.expit(logits), stats.logistic.pdf(logits)
    if not isinstance(entry, dict):
        return np.full(count, float(entry)), weights / weights.sum()
    (family,) = _FAMILIES.keys() & entry.keys()
    law, cut = _FAMILIES[family](**entry[family]), entry.get("truncate", {})
    low, high = cut.get("low", 0), cut.get("high", high)
    first, last = law.cdf([low, high])
    return np.clip(law.ppf(first + levels * (last - first)), low, high), weights / weights.sum()


def _names(node):
    text = str(node.get("formula") or [*node.get("poisson", node.get("binomial", {})).values()])
    return {*re.findall(r"\b[a-z]\w*", text), *node.get("given", ())}


def _distinct(columns, size):
    """The first row of each distinct combination, and for each row its combination."""
    code = np.zeros(size, np.int64)
    for column in columns:
        code = code * (column.max() - column.min() + 1) + column - column.min()
    return np.unique(code, return_index=True, return_inverse=True)[1:]


class Enumeration:
    """`values` has, by node, its values and their posterior probabilities. States are numbered."""

    def __init__(self, nodes, observed, likelihood=None, most=45, least=1e-14):
        self.nodes, self.observed, self.most = nodes, observed, most
        self.quantities = {name for name, node in nodes.items() if "table" in node and "states" not in node}
        order = [name for name in nodes if name not in self.quantities]
        needs = {name: _names(nodes[name]) for name in order}
        needs = {n: own.union(*(_names(nodes[q]) for q in own & self.quantities)) for n, own in needs.items()}
        rows, weights, history, self.log_evidence = {}, np.ones(1), [], 0.0
        for index, name in enumerate(order):
            source, values, chances, integral = self._branches(name, rows, size := len(weights))
            if likelihood and name in likelihood:
                chances = chances * likelihood[name](values)
            weights = weights[source] * chances
            if not weights.sum():
                self.log_evidence = -np.inf
                return
            self.log_evidence += np.log(weights.sum())
            used = weights > least * weights.sum()
            source, values, weights = source[used], values[used], weights[used] / weights.sum()
            later = set().union(*(needs[other] for other in order[index + 1 :]))
            rows = {n: column[source] for n, column in rows.items() if n in later} | {name: values}
            rows = {n: column for n, column in rows.items() if n in later}
            first, target = _distinct(rows.values(), len(values))
            merged = np.bincount(target, weights)
            history.append((name, source, values, target, weights / merged[target], integral, size))
            rows, weights = {n: column[first] for n, column in rows.items()}, merged
        self.values = {}
        for name, source, values, target, shares, integral, size in reversed(history):
            posterior = weights[target] * shares
            totals = np.bincount(values, posterior, len(nodes[name].get("states", ())))
            self.values[name] = np.arange(len(totals)), totals
            if integral:
                self.values |= integral(source, values, posterior)
            weights = np.bincount(source, posterior, size)

    def _entry(self, name, rows, row):
        node = self.nodes[name]
        key = "/".join(self.nodes[parent]["states"][rows[parent][row]] for parent in node.get("given", ()))
        return node["table"][key] if key else node["table"]

    def _branches(self, name, rows, size):
        """For each way on from a row: that row, the node's value, and its probability with the node's evidence."""
        node, seen, integral = self.nodes[name], self.observed.get(name), None
        if "formula" in node:
            values = eval(node["formula"], {}, rows) + np.zeros(size, int)
            return np.arange(size), values, 1.0 if seen is None else values == seen, None
        if "states" in node:
            first, case = _distinct([rows[parent] for parent in node.get("given", ())], size)
            table = np.array([self._entry(name, rows, row) for row in first], float)
            if seen is not None:
                table *= [seen[state] if isinstance(seen, dict) else seen == state for state in node["states"]]
        else:
            table, case, integral = self._count(node, rows, size)
            if seen is not None:
                table = table * (np.arange(table.shape[1]) == seen)
        source, values = np.nonzero((table > 0)[case])
        return source, values, table[case[source], values], integral

    def _count(self, node, rows, size):
        inputs = sorted(_names(node) & self.quantities)
        parents = [rows[parent] for name in inputs for parent in self.nodes[name].get("given", ())]
        first, group = _distinct(parents, size)
        is_poisson = "poisson" in node
        n = (0 if is_poisson else eval(str(node["binomial"]["n"]), {}, rows)) + np.zeros(size, int)
        trials, k = np.arange(n.max() + 1)[:, None, None], np.arange(self.most if is_poisson else n.max() + 1)[:, None]
        rules, joints = [], []
        for row in first:
            count, high = 801 if len(inputs) < 2 else 161, np.inf if is_poisson else 1
            rules.append(own := [points(self._entry(name, rows, row), count, high) for name in inputs])
            grid = dict(zip(inputs, np.ix_(*(x for x, _ in own)), strict=True))
            x = np.ravel(eval(str(node["poisson"]["mean"] if is_poisson else node["binomial"]["p"]), {}, grid))
            chances = (
                stats.poisson.pmf(k, x)[None]
                if is_poisson
                else special.comb(trials, k) * x**k * (1 - x) ** np.maximum(trials - k, 0)
            )
            joints.append(chances * np.prod(np.meshgrid(*(w for _, w in own), indexing="ij"), axis=0).ravel())
        table, case = np.concatenate([joint.sum(axis=2) for joint in joints]), group * len(trials) + n

        def integral(source, values, posterior):
            cells = np.bincount(case[source] * len(k) + values, posterior, table.size).reshape(table.shape)
            gains = np.split(cells / np.maximum(table, 1e-300), len(joints))
            found = defaultdict(list)
            for own, gain, joint in zip(rules, gains, joints, strict=True):
                after = np.tensordot(gain, joint).reshape([len(x) for x, _ in own])
                for axis, (name, (x, _)) in enumerate(zip(inputs, own, strict=True)):
                    found[name].append((x, np.moveaxis(after, axis, 0).reshape(len(x), -1).sum(axis=1)))
            return {name: tuple(map(np.array, zip(*parts, strict=True))) for name, parts in found.items()}

        return table, case, integral

    def moments(self, name):
        x, p = self.values[name]
        mean = (x * p).sum()
        return mean, np.sqrt((np.square(x - mean) * p).sum())

    def level(self, name, value):
        """The posterior probability that a node is at most `value`."""
        x, p = self.values[name]
        if name not in self.quantities:
            return p[x <= value].sum()
        parts = zip(x, p, strict=True)
        return sum(np.interp(value, own, np.cumsum(w) - w / 2, 0, w.sum()) for own, w in parts)
