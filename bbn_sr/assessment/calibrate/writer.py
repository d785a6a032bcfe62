"""The file of a calibrated network: its model, with one more node."""

from collections.abc import Sequence
from typing import Any

from bbn_sr.assessment.calibrate.portfolio import Portfolio
from bbn_sr.engine.model.network import Network, PoissonNode
from bbn_sr.files.reading.files import InputFile
from bbn_sr.files.reading.yaml_io import Inline, dump_yaml
from bbn_sr.files.writing.output_kinds import CALIBRATED_MARK
from bbn_sr.networks.learned_on import FACTOR, digests
from bbn_sr.numerics.distributions import Distribution

_SUFFIX, _ABOUT = ", calibrated", "About the calibration: "


def calibrated_network(
    portfolio: Portfolio,
    file: InputFile,
    factor: Distribution,
    multiplies: Sequence[str],
    *,
    extends: str,
    tables: Sequence[str],
    notices: Sequence[str],
) -> str:
    """`extends` and `tables` name the model and what was laid over it, as they are found from the new file."""
    network = portfolio.network
    node = {"title": "Factor on every defect density", "support": "positive", "table": Inline(factor.to_dict())}
    name = file.name.replace("\\", "/").rpartition("/")[2]
    inherited = [text for text in network.notice.split("\n\n") if text and not text.startswith(_ABOUT)]
    data: dict[str, Any] = {
        "title": f"{(network.title or network.name).removesuffix(_SUFFIX)}{_SUFFIX}",
        "extends": extends,
        "tables": list(tables),
        "notice": "\n\n".join([*inherited, *(_ABOUT + text for text in notices)]),
        "nodes": {FACTOR: node} | {count: _multiplied(network, count) for count in multiplies},
        "calibration": {
            "portfolio": name,
            "sha256": file.sha256,
            "predicted": portfolio.predicted,
            "projects": [project.name for project in portfolio.projects],
            "learned_on": Inline(digests(network, _learned_on(portfolio))),
        },
    }
    kept = {key: value for key, value in data.items() if value or (key == "notice" and network.notice)}
    return dump_yaml(kept, CALIBRATED_MARK)


def _learned_on(portfolio: Portfolio) -> set[str]:
    """The nodes that the portfolio's evidence depends on. The sums that its columns made are none of the model's."""
    observed = {name for project in portfolio.projects for name in project.evidence.values}
    return {name for name in portfolio.network.with_ancestors(observed) if " + " not in name}


def _multiplied(network: Network, count: str) -> Inline:
    node = network.nodes[count]
    assert isinstance(node, PoissonNode)
    mean = str(node.mean) if node.mean.op in ("*", "node", "number") else f"({node.mean})"
    return Inline({"poisson": {"mean": f"{FACTOR} * {mean}"}})
