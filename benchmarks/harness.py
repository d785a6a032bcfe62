"""Timing, and the record of one measurement against its target."""

import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

# A script's last line. Unlike `ru_maxrss`, this peak does not start from that of the process that ran the script.
PRINT_PEAK_BYTES = 'print(1024 * int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0]))'


@dataclass(frozen=True)
class Measurement:
    """`value` is a ratio, unless `what` says otherwise. `detail` gives the times behind it."""

    what: str
    value: float
    detail: str
    at_least: float | None = None
    at_most: float | None = None

    @property
    def holds(self) -> bool:
        too_low = self.at_least is not None and self.value < self.at_least
        return not too_low and (self.at_most is None or self.value <= self.at_most)


def best_times(*jobs: Callable[[], object], repeat: int = 5) -> list[float]:
    """The least wall time of each job. They take turns, so that a busy spell falls on all of them alike."""
    best = [float("inf")] * len(jobs)
    for _ in range(repeat):
        for index, job in enumerate(jobs):
            start = time.perf_counter()
            job()
            best[index] = min(best[index], time.perf_counter() - start)
    return best


def process(*arguments: object, folder: Path | None = None) -> str:
    """Run a program to its end and return what it printed."""
    return subprocess.run(list(map(str, arguments)), cwd=folder, check=True, capture_output=True, text=True).stdout


def bbn_sr_process(*arguments: object) -> str:
    return process(sys.executable, "-m", "bbn_sr", *arguments)
