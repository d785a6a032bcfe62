"""How many threads the engine computes with. No result depends on that."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

from threadpoolctl import ThreadpoolController

_LIMITING = threading.Lock()


def threads() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, 4)


@contextmanager
def one_thread() -> Iterator[None]:
    """Keeps matrix products on one thread. Ours are small, and on a busy machine threads make them ten times slower.

    The limit is the whole process's, so one caller at a time sets it and lifts it. A second would take the limit for
    the usual state and restore that; and threadpoolctl lets only the thread that set a limit lift it.
    """
    if not _LIMITING.acquire(blocking=False):
        yield
        return
    try:
        with _controller().limit(limits=1, user_api="blas"):
            yield
    finally:
        _LIMITING.release()


@cache
def _controller() -> ThreadpoolController:
    return ThreadpoolController()
