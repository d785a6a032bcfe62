"""A progress bar for work that turns out to be long. Quick work shows nothing."""

import time
from typing import Any

_AFTER = 1.0  # seconds


class LateBar:
    """A `Watcher` with a bar for each loop that is under way, the outermost first."""

    def __init__(self) -> None:
        self._start = time.monotonic()
        self._loops: dict[str, tuple[int, int]] = {}
        self._display: Any = None
        self._tasks: dict[str, Any] = {}

    def __enter__(self) -> "LateBar":
        return self

    def __exit__(self, *_: object) -> None:
        if self._display:
            self._display.stop()

    def __call__(self, what: str, done: int, total: int) -> None:
        if what in self._loops:  # those that began within it have ended
            names = list(self._loops)
            self._loops = {name: self._loops[name] for name in names[: names.index(what)]}
        self._loops[what] = done, total
        if time.monotonic() - self._start >= _AFTER:
            self._show()

    def _show(self) -> None:
        if self._display is None:
            from rich.console import Console
            from rich.progress import BarColumn, MofNCompleteColumn, Progress

            columns = "{task.description}", BarColumn(), MofNCompleteColumn()
            self._display = Progress(*columns, console=Console(stderr=True), transient=True)
            self._display.start()
        for name, task in self._tasks.items():
            self._display.update(task, visible=name in self._loops)
        for name, (done, total) in self._loops.items():
            if name not in self._tasks:
                self._tasks[name] = self._display.add_task(name)
            self._display.update(self._tasks[name], completed=done, total=total)
