"""`assess` beside JAGS, and how its cost grows."""

import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
import yaml

import bbn_sr
from bbn_sr.files.reading.files import shipped
from bbn_sr.networks.loading import load_model
from benchmarks import jags
from benchmarks.harness import PRINT_PEAK_BYTES, Measurement, bbn_sr_process, best_times, process

EXACT_PFD = 9.2768e-4  # of IDiPS-RPS, computed without sampling
PHASES = ("requirements", "design", "implementation", "test", "installation")
STATES = ("High", "Medium", "Low")
COUNTS = {"as expected": (20, 35, 45, 30, 12), "far fewer than expected": (6, 16, 3, 4, 1)}

# The quality posteriors are data, and complexity is Low, so JAGS does only the Monte Carlo step.
JAGS_MODEL = """
model {
  left[1] <- 0
  for (k in 1:5) {
    dev[k] ~ dcat(p.dev[k, ])
    vv[k] ~ dcat(p.vv[k, ])
    density[k] ~ dgamma(gamma[k, dev[k], 1], gamma[k, dev[k], 2])
    introduced[k] ~ dpois(56 * density[k])
    p.current[k] ~ dbeta(current[k, dev[k], vv[k], 1], current[k, dev[k], vv[k], 2])
    found.current[k] ~ dbin(p.current[k], introduced[k])
    left[k + 1] <- left[k] + introduced[k] - found.current[k] - found.previous[k]
  }
  found.previous[1] <- 0
  for (k in 2:5) {
    p.previous[k] ~ dbeta(previous[k - 1, dev[k], vv[k], 1], previous[k - 1, dev[k], vv[k], 2])
    found.previous[k] ~ dbin(p.previous[k], left[k])
  }
  size ~ dlnorm(-12.004, pow(2.372, -2)) T(, 1)
  residual <- left[6]
  pfd <- 1 - pow(1 - size, residual)
}
"""
PEAK_MEMORY = (
    """
import bbn_sr
bbn_sr.assess({evidence!r}, {options})
"""
    + PRINT_PEAK_BYTES
)


def jags_data() -> dict[str, object]:
    entries, nodes = load_model("sdlc").network.entries, bbn_sr.assess("idips-rps").nodes

    def parameters(question: str) -> list[float]:
        (given,) = entries[question].distribution.to_dict().values()
        return list(given.values())

    def detection(which: str, phases: tuple[str, ...]) -> np.ndarray:
        rows = product(phases, STATES, STATES)
        questions = (f"{p}.detection_{which}/{f'{dev}/' * (p == 'test')}{vv}/Low" for p, dev, vv in rows)
        return np.reshape([parameters(question) for question in questions], (-1, 3, 3, 2))

    return {
        "p.dev": [list(nodes[f"{phase}.development.quality"].probabilities.values()) for phase in PHASES],
        "p.vv": [list(nodes[f"{phase}.vv.quality"].probabilities.values()) for phase in PHASES],
        "gamma": [[parameters(f"{phase}.defect_density/{state}") for state in STATES] for phase in PHASES],
        "current": detection("current", PHASES),
        "previous": detection("previous", PHASES[1:]),
    }


def idips(**observations: object) -> dict:
    """The evidence of IDiPS-RPS, with these observations changed."""
    return {"observations": {**bbn_sr.assess("idips-rps", engine="numpy").subject.evidence.values, **observations}}


def found(*counts: float) -> dict[str, int]:
    return {f"{phase}.defects_found": round(seen) for phase, seen in zip(PHASES, counts, strict=True)}


def rating_changes() -> Iterator[dict]:
    """IDiPS-RPS with one rating changed, and never the same one twice, so that no result can be a stored one."""
    seen = idips()["observations"]
    names = [name for name, value in seen.items() if value in STATES]
    return ({"observations": seen | {names[37 * index % len(names)]: "High"}} for index in range(len(names)))


def beside_jags(folder: Path) -> Iterator[Measurement]:
    jags.prepare(folder, JAGS_MODEL, jags_data(), ["pfd", "residual"], 10**6)
    changed = rating_changes()
    peer, numpy, default, imports, calls = best_times(
        lambda: jags.run(folder),
        lambda: bbn_sr_process("assess", "idips-rps", "--engine", "numpy"),
        lambda: bbn_sr_process("assess", "idips-rps"),
        lambda: process(sys.executable, "-c", "from pgmpy.inference import VariableElimination"),
        lambda: [bbn_sr.assess(next(changed), goal=1e-4, engine="numpy") for _ in range(10)],
        repeat=3,
    )
    for what, time, least in (
        ("the `assess --engine numpy` process", numpy, 6),
        ("the `assess` process", default, 1),
        ("a repeated `assess` with one rating changed and both plans", calls / 10, 150),
    ):
        yield Measurement(f"JAGS over {what}", peer / time, f"{peer:.1f} s, {time:.3g} s", at_least=least)
    times = f"{default:.2f} s, {imports:.2f} s"
    yield Measurement("The `assess` process over importing pgmpy", default / imports, times, at_most=1.3)
    theirs = jags.chains(folder)["pfd"].mean() / EXACT_PFD - 1
    drawn = (bbn_sr.assess("idips-rps", seed=seed, method="monte-carlo") for seed in range(30))
    worst = max(abs(result.pfd.mean / EXACT_PFD - 1) for result in drawn)
    what = "Worst Monte Carlo error of the mean PFD over 30 seeds, in %"
    yield Measurement(what, 100 * worst, f"JAGS: {theirs:+.1%}", at_most=1.5)


def project_file(folder: Path, name: str, **observations: object) -> Path:
    data = yaml.safe_load(shipped()["idips-rps"].read_text())
    data["observations"] |= observations
    (folder / name).write_text(yaml.safe_dump(data))
    return folder / name


def growth_of_cost(folder: Path) -> Iterator[Measurement]:
    for label, counts in COUNTS.items():
        path = project_file(folder, "counts.yaml", **found(*counts))
        drawn = partial(bbn_sr.assess, method="monte-carlo")
        plain, counted = best_times(partial(drawn, "idips-rps"), partial(drawn, path))
        times = f"{counted:.2f} s, {plain:.2f} s"
        yield Measurement(
            f"Monte Carlo with five counts, {label}, over ratings alone", counted / plain, times, at_most=5
        )
    for label, evidence in (("ratings", "idips-rps"), ("counts", str(path))):
        peak = int(
            process(
                sys.executable, "-c", PEAK_MEMORY.format(evidence=evidence, options="draws=10**7, method='monte-carlo'")
            )
        )
        yield Measurement(f"Peak memory at 10^7 draws with {label}, in GB", peak / 1e9, "", at_most=1)
    files = [project_file(folder, f"{index}.yaml", function_points=30 + 7 * (index % 20)) for index in range(200)]
    # The 20 are timed ten times over, so that both sides meet as much of the machine's noise.
    tens, many = best_times(
        lambda: [bbn_sr.assess_many(files[start : start + 20]) for start in range(0, 200, 20)],
        lambda: bbn_sr.assess_many(files),
        repeat=1,
    )
    few = tens / 10
    yield Measurement("200 projects over 20", many / few, f"{many:.1f} s, {few:.1f} s", at_most=11)


def run() -> Iterator[Measurement]:
    with tempfile.TemporaryDirectory() as folder:
        yield from beside_jags(Path(folder))
        yield from growth_of_cost(Path(folder))
