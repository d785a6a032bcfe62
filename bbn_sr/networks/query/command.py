from typing import Annotated

from typer import Argument, Option

from bbn_sr.cli import options
from bbn_sr.cli.output import finish
from bbn_sr.core.limits import AUTO, DEFAULT_SEED, ENGINES

NETWORK_HELP = "A network (.yaml, .bif, .net, .xdsl or .xmlbif), or a shipped model."
Observe = Annotated[
    list[str] | None,
    Option("--observe", metavar="NODE=VALUE", help='A state, a number, or weights: "xray=yes:0.8,no:0.2". Repeatable.'),
]


def command(
    network: Annotated[str, Argument(metavar="NETWORK", help=NETWORK_HELP)],
    observe: Observe = None,
    node: Annotated[
        list[str] | None,
        Option("--node", metavar="NODE", help="A node or group whose posterior is wanted. Repeatable; by default all."),
    ] = None,
    evidence: Annotated[
        str | None, Option("--evidence", metavar="FILE", help="Observations from an evidence file or shipped example.")
    ] = None,
    explain: Annotated[
        bool, Option("--explain", help="The most probable combination of states: of all nodes, or of those of --node.")
    ] = False,
    influence: Annotated[
        str | None,
        Option("--influence", metavar="NODE", help="Rank the other nodes by what they would tell about NODE."),
    ] = None,
    tables: options.Tables = None,
    draws: Annotated[
        int | None,
        Option(
            "--draws", metavar="N", help="Draws. By default 100,000 of quantities and counts, 10,000 of the tables."
        ),
    ] = None,
    seed: options.Seed = DEFAULT_SEED,
    engine: options.Engine = ENGINES[0],
    method: options.Method = AUTO,
    report: options.Report = None,
    xlsx: options.Xlsx = None,
    as_json: options.Json = False,
) -> None:
    """Posteriors of any network's nodes, with intervals where its tables are uncertain."""
    from bbn_sr.networks.query.api import query

    result = query(
        network,
        observe=observe,
        node=node,
        evidence=evidence,
        tables=tables,
        draws=draws,
        seed=seed,
        engine=engine,
        method=method,
        explain=explain,
        influence=influence,
    )
    finish(result, as_json, report, xlsx)
