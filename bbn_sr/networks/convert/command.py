from typing import Annotated

from typer import Argument, Option

from bbn_sr.cli import options
from bbn_sr.cli.output import finish
from bbn_sr.networks.query.command import NETWORK_HELP, Observe


def command(
    network: Annotated[str, Argument(metavar="IN", help=NETWORK_HELP)],
    output: Annotated[
        str, Argument(metavar="OUT", help="The file to write: .yaml, .bif, .net, .xdsl, .xmlbif, .bug or .dot.")
    ],
    evidence: Annotated[
        str | None, Option("--evidence", metavar="FILE", help="Evidence for a BUGS model, or to shade in a DOT graph.")
    ] = None,
    observe: Observe = None,
    tables: options.Tables = None,
    as_json: options.Json = False,
) -> None:
    """Write a network in another format: YAML, BIF, Hugin NET, GeNIe XDSL, XMLBIF, BUGS or Graphviz DOT."""
    from bbn_sr.networks.convert.api import convert

    finish(convert(network, output=output, evidence=evidence, observe=observe, tables=tables), as_json)
