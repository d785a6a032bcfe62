"""The command `bbn-sr serve`."""

import json
import threading
import webbrowser

from bbn_sr.cli import flags
from bbn_sr.cli.call import Call
from bbn_sr.cli.commands import Command, Job
from bbn_sr.cli.flags import Flag
from bbn_sr.core.limits import QUICK_ENGINE

DEFAULT_PORT = 8733


def _run(call: Call) -> None:
    from bbn_sr.engine.posterior import Settings
    from bbn_sr.web.requests import Bench
    from bbn_sr.web.server import Server

    settings = Settings(call["draws"], call["seed"], call["engine"], call["method"])
    server = Server(call["port"], Bench(call["model"], tuple(call["tables"] or ()), settings))
    message = f"The workbench is at {server.url}\nKeep this window open while you work. Press Ctrl+C to stop."
    print(json.dumps({"url": server.url}) if call["json"] else message, flush=True)
    if not call["no_browser"]:  # some launchers return only when the browser is closed
        threading.Thread(target=webbrowser.open, args=[server.url], daemon=True).start()
    server.run()


COMMAND = Command(
    job=Job.ASSESS,
    place=2,
    summary="Open the workbench in a browser",
    example="",
    help="Open the workbench in a browser. It runs on this computer alone, until Ctrl+C.",
    flags=[
        Flag("--port", "N", "The port to listen on. 0 takes a free one.", int, default=DEFAULT_PORT),
        flags.switch("--no-browser", "Print the address, and open no browser."),
        flags.MODEL,
        flags.TABLES,
        *flags.solving(QUICK_ENGINE),
        *flags.ON_SCREEN,
    ],
    run=_run,
)
