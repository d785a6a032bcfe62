"""What a calibration was learned on, and whether the network in use is still that.

A factor corrects one set of tables and formulas. On others it corrects the wrong thing, or the same thing twice. So a
calibrated network records a digest of each node that the portfolio's evidence depends on.
"""

import hashlib
import json
from collections import defaultdict
from collections.abc import Collection, Mapping
from typing import Any

from bbn_sr.core.errors import listing
from bbn_sr.engine.model.expressions import Expression
from bbn_sr.engine.model.network import BandNode, Network, PoissonNode

FACTOR = "density_factor"
HIDDEN_EDITS = "hidden_edits"  # among a network's extras: the counts that `edited_means` found


def digests(network: Network, names: Collection[str]) -> dict[str, str]:
    """For each of these nodes, a digest of its links, formulas and entries. The factor makes no difference to it."""
    entries: dict[str, dict[str, Any]] = defaultdict(dict)
    for question, entry in network.entries.items():
        if network.questions[question].node in names:
            entries[network.questions[question].node][question] = _rounded(entry.distribution.to_dict())
    found = {}
    for name, node in network.nodes.items():
        if name in names and name != FACTOR:
            formulas = [_without_factor(value) for value in vars(node).values() if isinstance(value, Expression)]
            parents = sorted(set(node.parents) - {FACTOR})
            # A band's entries only make a prior for a size that is not given, and every project of a portfolio has one.
            numbers = (node.cuts, node.closed) if isinstance(node, BandNode) else entries[name]
            text = json.dumps([parents, network.states(name), formulas, numbers], sort_keys=True)
            found[name] = hashlib.sha256(text.encode()).hexdigest()[:8]
    return found


def _rounded(value: Any) -> Any:
    """Without the last digits, which differ between machines."""
    if isinstance(value, Mapping):
        return {key: _rounded(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_rounded(item) for item in value]
    return f"{value:.9g}" if isinstance(value, int | float) else value


def _without_factor(formula: Expression) -> Any:
    """The formula as nested lists, with the factor taken out of any product."""
    if formula.op == "*" and formula.args[0] == Expression("node", value=FACTOR):
        return _without_factor(formula.args[1])
    return [formula.op, _rounded(formula.value), *map(_without_factor, formula.args)]


def edited_means(calibrated: Network, base: Network) -> list[str]:
    """The counts whose mean in the `base` model is not the one that the calibrated file wrote out with its factor."""
    edited = []
    for name, node in calibrated.nodes.items():
        if isinstance(node, PoissonNode) and FACTOR in node.parents:
            original = base.nodes.get(name)
            if not isinstance(original, PoissonNode) or _without_factor(original.mean) != _without_factor(node.mean):
                edited.append(name)
    return edited


def calibration_doubts(network: Network) -> list[str]:
    """Warnings for a calibrated network that is not what its factor was learned on."""
    record = network.extras.get("calibration")
    if not record or FACTOR not in network.nodes:
        return []
    then = record["learned_on"]
    changed = [name for name, digest in digests(network, then).items() if digest != then[name]]
    doubts = []
    if changed:
        doubts.append(
            f"The calibration on {record['portfolio']} was learned with other tables or formulas for "
            f"{listing(changed, 'and', 3)} than are in use. Its factor does not hold for these, and may correct the "
            "same error twice. Calibrate again, with the tables in use."
        )
    if edited := network.extras.get(HIDDEN_EDITS):
        doubts.append(
            f"The model's mean of {listing(edited, 'and', 3)} has changed since the calibration on "
            f"{record['portfolio']}. The calibrated file holds the earlier formula, so that change is not used. "
            "Calibrate the changed model again."
        )
    return doubts
