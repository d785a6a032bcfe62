"""Listening on this computer's own address, and on no other."""

import errno
import logging
import socket
import sys

from waitress import create_server

from bbn_sr.core.errors import InputError
from bbn_sr.web.app import create_app
from bbn_sr.web.guards import HOST, REQUEST_BYTES
from bbn_sr.web.requests import Bench

_THREADS = 24  # enough that work which is being stopped never holds up the next request


class Server:
    """It listens as soon as it is made, so a browser may be sent to `url` before `run` is called."""

    def __init__(self, port: int, bench: Bench) -> None:
        bench.check()
        listener = _listen(port)
        self.port = listener.getsockname()[1]
        self.url = f"http://{HOST}:{self.port}/"
        logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # a browser's burst of requests is no news
        self._server = create_server(
            create_app(self.port, bench), sockets=[listener], threads=_THREADS, max_request_body_size=REQUEST_BYTES
        )

    def run(self) -> None:
        """Serve until Ctrl+C."""
        self._server.run()


def _listen(port: int) -> socket.socket:
    if not 0 <= port <= 65535:
        raise InputError(f"{port} is not a port. Use a number from 1 to 65535, or 0 for any free one.", "--port")
    listener = socket.socket()
    if sys.platform == "win32":  # there, SO_REUSEADDR would let two servers share a port
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_EXCLUSIVEADDRUSE, 1)
    else:
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    try:
        listener.bind((HOST, port))
        listener.listen()
    except OSError as error:
        listener.close()
        reason = (
            f"is in use. If the workbench is running already, open http://{HOST}:{port}/"
            if error.errno == errno.EADDRINUSE
            else f"cannot be used: {error.strerror}"
        )
        raise InputError(f"Port {port} {reason}\nTo choose another, give --port N; 0 takes any free one.") from None
    return listener
