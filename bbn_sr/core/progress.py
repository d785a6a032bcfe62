"""How long work says how far it is, to whoever is waiting: a terminal's bar, or the workbench's page."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

# It is told what is being done, the steps done and their total. It may raise, to stop work that nobody wants any more.
Watcher = Callable[[str, int, int], None]

_watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)


@contextmanager
def watched_by(watcher: Watcher) -> Iterator[None]:
    """Within this, the `watcher` hears of all progress in this thread."""
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


def report_progress(what: str, done: int, total: int) -> None:
    """Call it between the steps of a long loop, where nothing shared is half changed."""
    if watcher := _watcher.get():
        watcher(what, done, total)
