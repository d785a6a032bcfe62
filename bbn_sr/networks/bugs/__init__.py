"""A network with its evidence as one BUGS file, which JAGS runs as it stands and WinBUGS with a selection."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from bbn_sr.core.errors import listing
from bbn_sr.core.limits import FORMAT
from bbn_sr.engine.model.network import DiscreteNode, GateNode
from bbn_sr.networks.bugs.model import Model
from bbn_sr.networks.bugs.text import comment, number
from bbn_sr.project.project import Project


@dataclass(frozen=True)
class BugsFile:
    """A network written as a BUGS model.

    `names` has each node's name in the model.
    """

    text: str
    names: Mapping[str, str]
    warnings: tuple[str, ...]


def write_bugs(project: Project, file_name: str, notices: Sequence[str] = ()) -> BugsFile:
    network, model = project.network, Model(project)
    names, data = model.text.names, model.text.data
    shown = [*(node.id for node in network.with_role("quality")), *network.outputs.values()]
    certain = {name for name, value in project.evidence.values.items() if isinstance(value, str | int | float)}
    shown = [name for name in shown or network.nodes if name not in certain] or list(network.nodes)
    monitors = [*(names[name] for name in dict.fromkeys(shown)), *filter(None, [model.pfd, model.misfit])]
    script = [f'model in "{file_name}"', "compile", "initialize", "update 5000"]
    script += (*(f"monitor {name}" for name in monitors), "update 100000", "coda *", "exit")
    warnings = _warnings(project, model)
    about = [
        f"format: {FORMAT}",
        f"{network.title or network.name}{f', with the evidence of {project.name}' if project.name else ''}.",
        "Written by bbn-sr. States are numbered from 1. Discrete tables hold the entries' means, each row normalised.",
        *notices,
        *warnings,
        'WinBUGS or OpenBUGS: select the word "model" below and check the model; select "list" at the end and load '
        "the data; compile; generate initial values.",
        "JAGS: save the following lines as a script, and run it.",
    ]
    lines = [
        *(line for text in about for line in comment(text)),
        *(f"#   {''.join(filter(str.isprintable, line))}" for line in script),
        "",
        "data {",
        *(f"  {name} <- {number(value)}" for name, value in data.items()),
        "}",
        "",
        "model {",
        *model.text.lines[1:],
        "}",
        "",
        "/* The same data for WinBUGS and OpenBUGS.",
        "list(",
        ",\n".join(f"  {name} = {number(value)}" for name, value in data.items()),
        ")",
        "*/",
    ]
    return BugsFile("\n".join(lines) + "\n", names, tuple(warnings))


def _has_zeros(node: DiscreteNode) -> bool:
    if isinstance(node, GateNode):
        return bool(node.leak.min() == 0 or any(effect[:, -1].min() == 0 for effect in node.effects))
    return bool(node.table.min() == 0)


def _warnings(project: Project, model: Model) -> list[str]:
    network, seen = project.network, project.evidence.values
    informed = network.with_ancestors([*seen, *([project.output("residual_defects")] if project.tests else [])])
    with_zeros = [
        name
        for name, node in network.nodes.items()
        if name in informed and isinstance(node, DiscreteNode) and node.parents and _has_zeros(node)
    ]
    warnings = []
    if with_zeros:
        warnings.append(
            f"The tables of {listing(with_zeros, 'and', 4)} hold zeros, which can keep a Gibbs sampler from reaching "
            "some states. Compare several chains with different starting values."
        )
    if model.misfit:
        warnings.append(
            f"Keep only draws from after {model.misfit} has fallen to 0: before that, the chain has not reached the "
            "evidence. Successive draws are correlated, so run it long."
        )
    return warnings
