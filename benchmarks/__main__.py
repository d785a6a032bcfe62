"""Runs each `bench_NAME.py`, whose `run()` yields Measurements, and prints a Markdown table."""

import sys
from importlib import import_module
from pathlib import Path

_NOT_TIMED = ("combinations", "honesty")  # long checks, which go last


def main() -> int:
    every = sorted(path.stem[len("bench_") :] for path in Path(__file__).parent.glob("bench_*.py"))
    names = sys.argv[1:] or sorted(every, key=lambda name: name in _NOT_TIMED)
    print("| Benchmark | Measured | Target | Times |\n|---|---|---|---|")
    missed = 0
    for name in names:
        for item in import_module(f"benchmarks.bench_{name}").run():
            limits = (("at least", item.at_least), ("at most", item.at_most))
            target = ", ".join(f"{word} {limit:g}" for word, limit in limits if limit is not None)
            missed += not item.holds
            verdict = "" if item.holds else " (MISSED)"
            print(f"| {item.what} | {item.value:.3g} | {target}{verdict} | {item.detail} |", flush=True)
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
