import json
import threading
import webbrowser
from typing import Annotated

from typer import Option

from bbn_sr.cli import options
from bbn_sr.core.limits import AUTO, DEFAULT_SEED

DEFAULT_PORT = 8733


def command(
    port: Annotated[
        int, Option("--port", metavar="N", help="The port to listen on. 0 takes a free one.")
    ] = DEFAULT_PORT,
    no_browser: Annotated[bool, Option("--no-browser", help="Print the address, and open no browser.")] = False,
    model: options.Model = None,
    tables: options.Tables = None,
    draws: options.Draws = None,
    seed: options.Seed = DEFAULT_SEED,
    engine: options.Engine = "numpy",
    method: options.Method = AUTO,
    as_json: options.Json = False,
) -> None:
    """Open the workbench in a browser. It runs on this computer alone, until Ctrl+C."""
    from bbn_sr.engine.posterior import Settings
    from bbn_sr.web.requests import Bench
    from bbn_sr.web.server import Server

    server = Server(port, Bench(model, tuple(tables or ()), Settings(draws, seed, engine, method)))
    message = f"The workbench is at {server.url}\nKeep this window open while you work. Press Ctrl+C to stop."
    print(json.dumps({"url": server.url}) if as_json else message, flush=True)
    if not no_browser:  # some launchers return only when the browser is closed
        threading.Thread(target=webbrowser.open, args=[server.url], daemon=True).start()
    server.run()
