"""Random life cycles, as the nodes of a network file, with evidence on them. All their numbers are synthetic."""

import numpy as np
import yaml

from bbn_sr.engine.inference import infer
from bbn_sr.engine.posterior import Settings
from bbn_sr.project.evidence.observations import load_case

GRADES = ["Good", "Poor"]


def _pick(rng, *options):
    return options[rng.integers(len(options))]


def _density(rng, smooth=False):
    m = float(rng.uniform(0.3, 1))
    entries = [
        {"gamma": {"shape": 3, "rate": 3 / m}},
        {"gamma": {"shape": 0.6, "rate": 1.5 / m}},
        {"gamma": {"shape": 2e6, "rate": 2e6 / m}},
        {"lognormal": {"mu": float(np.log(m)), "sigma": _pick(rng, 0.001, 0.4)}},
        {"lognormal": {"mu": 0, "sigma": 2}, "truncate": {"low": 0.1, "high": 2}},
        {"weibull": {"shape": _pick(rng, 1.5, 30), "scale": m}},
        {"weibull": {"shape": 0.5, "scale": m}, "truncate": {"high": 3}},
        {"normal": {"mu": m, "sigma": _pick(rng, 1e-4, 0.6)}},
        {"logistic": {"location": m, "scale": 0.2}},
        {"pareto": {"shape": 0.02, "scale": m / 2}},
        {"uniform": {"low": 0, "high": 2 * m}},
        {"beta": {"a": 0.5, "b": 0.7}},
    ]
    kinked = [
        {"triangular": {"low": 0, "mode": _pick(rng, 0, m), "high": 2}},
        {"histogram": {"edges": [0, 0.3, 1, 2], "weights": [1, 3, 1]}},
        m,
    ]
    return _pick(rng, *entries, *([] if smooth else kinked))


def _chance(rng):
    m = float(rng.uniform(0.25, 0.85))
    return _pick(
        rng,
        *({"beta": {"a": m * total, "b": (1 - m) * total}} for total in (0.8, 3, 12, 5e3, 3e7)),
        {"normal": {"mu": m, "sigma": _pick(rng, 1e-4, 0.3)}},
        {"weibull": {"shape": _pick(rng, 0.7, 9), "scale": m}},
        {"lognormal": {"mu": float(np.log(m)), "sigma": 0.5}},
        {"gamma": {"shape": 4, "rate": 4 / m}, "truncate": {"low": 0.1, "high": 0.95}},
        {"logistic": {"location": m, "scale": 0.1}},
        {"pareto": {"shape": 0.3, "scale": m}},
        {"uniform": {"low": m - 0.2, "high": 1}},
        {"triangular": {"low": 0, "mode": m, "high": 1}},
        {"histogram": {"edges": [0, 0.5, 0.9, 1], "weights": [1, 3, 1]}},
        m,
    )


def life_cycle(rng, phases=2, size=1.0):
    """Nodes whose last is the count that is left at the end."""
    nodes, qualities, carried = {}, [], "0"

    def quantity(name, entry, support):
        given = list(dict.fromkeys(_pick(rng, *qualities[-2:]) for _ in range(_pick(rng, 0, 1, 1, 1, 2))))
        keys = ["/".join(GRADES[i] for i in states) for states in np.ndindex(*[2] * len(given))]
        table = {key: entry() for key in keys} if given else entry()
        nodes[name] = {"support": support, "table": table} | ({"given": given} if given else {})
        return name

    def split(name, n):
        """The expression for what a binomial removes, which may count the survivors instead."""
        form = _pick(rng, "{}", "{}", "{}", "1 - {}", "0.5 * {}", "0.2 + {} / 2", "0.6")
        p = form.format(quantity(f"p_{name}", lambda: _chance(rng), "probability")) if "{" in form else form
        if rng.random() < 0.8:
            nodes[name] = {"binomial": {"n": n, "p": p}}
        else:
            nodes[f"not_{name}"] = {"binomial": {"n": n, "p": p}}
            nodes[name] = {"formula": f"{n} - not_{name}"}
        return name

    for i in range(phases):
        if not qualities or rng.random() < 0.75:
            linked = {"given": qualities[-1:], "table": {"Good": [0.8, 0.2], "Poor": [0.3, 0.7]}}
            nodes[f"care{i}"] = {"states": GRADES} | _pick(rng, {"table": [0.6, 0.4]}, *[linked][: len(qualities)])
            rating = {"Good": [0.9, 0.1], "Poor": [0.25, 0.75]}
            nodes[f"check{i}"] = {"states": GRADES, "given": [f"care{i}"], "table": rating}
            qualities.append(f"care{i}")
        form = _pick(rng, "{}", "{}", "{}", "{} / 2 + 0.3", "({} + {}) / 2")
        two = form.count("{") > 1
        terms = [quantity(f"d{c}{i}", lambda two=two: _density(rng, two), "positive") for c in "ab"[: 1 + two]]
        nodes[f"made{i}"] = {"poisson": {"mean": f"{size} * ({form.format(*terms)})"}}
        if i and rng.random() < 0.65:
            nodes[f"found{i}"] = {"formula": f"{split(f'new{i}', f'made{i}')} + {split(f'old{i}', carried)}"}
        else:
            split(f"found{i}", f"{carried} + made{i}")
        left = f"{carried} + made{i} - found{i}"
        if rng.random() < 0.35:
            nodes[f"recorded{i}"] = {"binomial": {"n": f"found{i}", "p": 0.5}}
        if rng.random() < 0.35:
            nodes[f"repaired{i}"] = {"binomial": {"n": f"found{i}", "p": _pick(rng, 0.07, 0.4)}}
            left += f" + repaired{i}"
        nodes[carried := f"left{i}"] = {"formula": left}
    return nodes


def evidence_on(rng, nodes, size=1.0):
    """Ratings, doubts and counts. The counts are chosen without regard to each other, so some cannot be."""
    seen, share = {}, _pick(rng, 0, 0.6, 1, 1)
    shares = {"found": 0.5, "recorded": 0.8, "made": 0.1, "left": 0.1, "new": 0.15, "old": 0.15, "repaired": 0.05}
    for name in nodes:
        if name.startswith("check") and rng.random() < 0.6:
            seen[name] = _pick(rng, *GRADES, {"Good": 0.7, "Poor": 0.2})
        elif rng.random() < share * shares.get(name[:-1], 0):
            seen[name] = int(rng.poisson(size * (0.4 if name.startswith("re") else _pick(rng, 0.5, 2))))
    return seen


def solver(path, nodes, seen):
    """Writes the network, and returns a function that gives its posterior by a method."""
    path.write_text(yaml.safe_dump({"nodes": nodes}, sort_keys=False))

    def solve(method, draws=1000, **options):
        project = load_case(path, (), None, seen).project
        return infer(project.network, project.evidence, Settings(draws, engine="numpy", method=method), **options)

    return solve
