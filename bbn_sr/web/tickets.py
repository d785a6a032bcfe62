"""Requests that are under way. A page gives each a ticket, by which it asks how far the work is, or stops it."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from bbn_sr.core.progress import watched_by
from bbn_sr.web.requests import Message, Name

_REMEMBERED = 200


class Ticket(Message):
    ticket: Name


class Stopped(Exception):
    """Nobody waits for this work any more."""


@dataclass
class _Job:
    text: str = ""
    share: float | None = None
    is_stopped: bool = False


class Tickets:
    """The latest requests, by ticket. A stop may arrive before the request that it is for."""

    def __init__(self) -> None:
        self._jobs: dict[str, _Job] = {}
        self._lock = threading.Lock()

    def _job(self, ticket: str) -> _Job:
        with self._lock:
            job = self._jobs.setdefault(ticket, _Job())
            if len(self._jobs) > _REMEMBERED:
                del self._jobs[next(iter(self._jobs))]
        return job

    @contextmanager
    def watching(self, ticket: str) -> Iterator[None]:
        """Work within this raises Stopped at its next report of progress, once the ticket is stopped."""
        job = self._job(ticket[:255]) if ticket else _Job()

        def watcher(what: str, done: int, total: int) -> None:
            if job.is_stopped:
                raise Stopped
            job.text = f"{what[:1].upper()}{what[1:]}: {done:,} of {total:,}" if total else what
            job.share = done / total if total else None

        watcher("", 0, 0)
        with watched_by(watcher):
            yield

    def progress(self, asked: Ticket) -> dict[str, Any]:
        job = self._job(asked.ticket)
        return {"text": job.text, "share": job.share}

    def stop(self, asked: Ticket) -> dict[str, Any]:
        self._job(asked.ticket).is_stopped = True
        return {}
