"""Clocks, the yardstick, and the comparison with JAGS."""

import json
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np

HERE = Path(__file__).parent


class Row(NamedTuple):
    task: str
    time: str
    error: str
    figure: str
    target: str
    met: bool | None


def in_turns(works, rounds):
    """The best time of each, after a round that warms the caches. Taking turns shares out a machine's slow spells."""
    times = np.empty((rounds + 1, len(works)))
    for row in times:
        for at, work in enumerate(works):
            started = time.perf_counter()
            work()
            row[at] = time.perf_counter() - started
    return times[1:].min(axis=0).tolist()


def seconds(work, repeats=7):
    return in_turns([work], repeats)[0]


def duration(value):
    return f"{value:.3g} s" if value >= 1 else f"{value * 1e3:.3g} ms"


def in_yardsticks(task, work, most):
    rng = np.random.default_rng(0)
    yardstick, taken = seconds(lambda: rng.random(300_000), 200), seconds(work)
    return Row(
        task,
        duration(taken),
        "",
        f"{taken / yardstick:.0f} yardsticks",
        f"≤ {most}",
        taken <= most * yardstick,
    )


def peak_memory(task, code):
    """The peak resident memory of a new process that runs the code."""
    code = f"import time; from dosefinding import *; t = time.time(); {code}; print(time.time() - t); "
    code += "print(next(line for line in open('/proc/self/status') if 'VmHWM' in line).split()[1])"
    if sys.platform != "linux":
        return Row(task, "", "", "measured on Linux only", "< 1,000", None)
    taken, peak = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    ).stdout.split()
    return Row(task, duration(float(taken)), "", f"{int(peak) / 1000:.0f} MB", "< 1,000", int(peak) < 1e6)


def as_r(value):
    value = np.asarray(value, float)
    numbers = f"c({','.join(map(json.dumps, value.ravel('F').tolist()))})"
    return f"array({numbers}, c{value.shape})" if value.ndim > 1 else numbers


def jags(model, datasets, monitor="out", inits=None):
    """Seconds a fit of 1,000 + 5,000 iterations, and the posterior means [data set, value]; None without JAGS."""
    if (
        not shutil.which("Rscript")
        or subprocess.run(["Rscript", "-e", "library(rjags)"], capture_output=True).returncode
    ):
        return None
    lines = ["suppressMessages(library(rjags))"]
    for seed, data in enumerate(datasets, start=1):
        values, starts = (
            "".join(f"{key}={as_r(value)}, " for key, value in part.items())
            for part in (data, inits[seed - 1] if inits else {})
        )
        lines += [
            f"data <- list({values[:-2]}); started <- Sys.time()",
            f"inits <- list({starts}.RNG.name='base::Mersenne-Twister', .RNG.seed={seed})",
            f"fit <- jags.model('{(HERE / model).as_posix()}.bug', data, inits, n.adapt=1000, quiet=TRUE)",
            f"draws <- coda.samples(fit, '{monitor}', 5000, progress.bar='none')",
            "cat(as.numeric(Sys.time() - started, units='secs'), colMeans(draws[[1]]), '\\n')",
        ]
    with tempfile.TemporaryDirectory() as folder:
        script = Path(folder, "fit.R")
        script.write_text("\n".join(lines))
        done = subprocess.run(["Rscript", script], capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(done.stderr)
    table = np.array([line.split() for line in done.stdout.splitlines()], float)
    return table[:, 0].mean(), table[:, 1:]


def against_jags(task, taken, ours, reference, fit, least, equal_error=True):
    """Arrays are [..., data set], in JAGS's own shape. At equal error the ratio is of time x mean squared error."""
    error = np.mean((ours - reference) ** 2)
    if fit is None:
        return Row(task, duration(taken), f"{error**0.5:.2g}", "needs R with rjags", f"≥ {least:,}", None)
    their_time, means = fit
    their_error = np.mean((means.T.reshape(reference.shape, order="F") - reference) ** 2)
    ratio = their_time / taken * (their_error / error if equal_error else 1)
    figure = f"{ratio:,.0f} x JAGS ({duration(their_time)}, error {their_error**0.5:.2g})"
    return Row(task, duration(taken), f"{error**0.5:.2g}", figure, f"≥ {least:,}", ratio >= least)
