"""The routes: two pages, their files, and one POST for each thing that a page can ask."""

import io
import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

from flask import Flask, Response, abort, request, send_file
from pydantic import ValidationError
from werkzeug.exceptions import HTTPException

from bbn_sr.core.errors import InputError, Problem
from bbn_sr.core.results import plain
from bbn_sr.web import advice, downloads, experts, form, records, results, stress
from bbn_sr.web import uploads as opening
from bbn_sr.web.guards import guard
from bbn_sr.web.requests import FORM, Bench, Message, Work
from bbn_sr.web.tickets import Stopped, Ticket, Tickets
from bbn_sr.web.wording import in_page_words

_STATIC = Path(__file__).parent / "static"
# Not the system's table: on Windows, it often calls .js plain text, which browsers refuse to run.
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
_ACTIONS: dict[str, tuple[type[Message], Callable[[Bench, Any], Any]]] = {
    "library": (Message, opening.library),
    "open": (opening.Opening, opening.open_files),
    "form": (Work, form.form),
    "result": (Work, results.result),
    "log": (Work, records.log),
    "advice": (Work, advice.advice),
    "stress": (Work, stress.stress),
    "figures": (Work, downloads.figures),
    "download": (downloads.Download, downloads.download),
    "fit": (experts.Round, experts.fits),
    "question": (experts.Round, experts.question),
    "effect": (experts.Round, experts.effect),
    "use": (experts.Round, experts.use),
    "study": (experts.Round, experts.study),
    "ranking": (experts.Short, experts.ranking),
    "fit-download": (experts.Download, experts.download),
}


def create_app(port: int, bench: Bench) -> Flask:
    app = Flask(__name__, static_folder=None)
    guard(app, port)
    tickets = Tickets()
    actions = _ACTIONS | {
        "progress": (Ticket, lambda _, asked: tickets.progress(asked)),
        "stop": (Ticket, lambda _, asked: tickets.stop(asked)),
    }
    files = {path.name: path for path in _STATIC.iterdir() if path.suffix in _TYPES}

    @app.get("/", defaults={"name": "assessment.html"})
    @app.get("/experts", defaults={"name": "experts.html"})
    @app.get("/static/<name>")
    def static(name: str) -> Response:
        if name not in files:
            abort(404)
        return Response(files[name].read_bytes(), mimetype=_TYPES[files[name].suffix])

    @app.post("/api/<name>")
    def act(name: str) -> Response:
        if name not in actions:
            abort(404)
        shape, action = actions[name]
        try:
            message = shape.model_validate_json(request.get_data())
        except ValidationError as error:
            fault = error.errors()[0]
            abort(400, f"The request cannot be used. {'.'.join(map(str, fault['loc']))[:200]}: {fault['msg']}.")
        try:
            with tickets.watching(request.headers.get("X-Ticket", "")):
                answer = action(bench, message)
        except Stopped:
            return _json({"problems": [_problem(Problem("", "It was stopped."))]})
        except InputError as error:
            # A slip in a form is an ordinary answer: browsers log any other status as an error.
            return _json({"problems": [_problem(problem) for problem in error.problems[:500]]})
        if isinstance(answer, downloads.Attachment):
            return send_file(io.BytesIO(answer.data), "application/octet-stream", True, answer.name)
        return _json(answer)

    @app.errorhandler(HTTPException)
    def refuse(error: HTTPException) -> Response:
        said = "This is an error in bbn-sr. The window that runs it has the details." if error.code == 500 else None
        return _json({"problems": [_problem(Problem("", said or error.description or ""))]}, error.code or 500)

    return app


def _json(data: Any, status: int = 200) -> Response:
    return Response(json.dumps(plain(data), allow_nan=False), status, mimetype="application/json")


def _problem(problem: Problem) -> dict[str, str]:
    """The lines of a file that the user never sees are no help."""
    in_form = problem.place.startswith(FORM) or problem.place == problem.item
    return {
        "item": problem.item,
        "message": in_page_words(problem.message.removeprefix(f"{problem.item}: ") if in_form else str(problem)),
    }
