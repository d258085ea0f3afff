"""Start-up, workers and the number of trials."""

import subprocess
import sys
from functools import partial

from dosefinding import load_design, load_scenario, simulate
from tests.benchmarks.measure import Row, duration, in_turns, peak_memory, seconds


def python(*arguments):
    subprocess.run([sys.executable, *arguments], check=True, capture_output=True)


def rows():
    floor = seconds(partial(python, "-c", "import pandas, scipy.stats"), 3)
    for name in ("boin", "crm"):
        taken = seconds(partial(python, "-m", "dosefinding", "next", name, "--outcomes", "1NNN 2NTN"), 3)
        yield Row(
            f"`dosefinding next {name}`",
            duration(taken),
            "",
            f"{taken / floor:.1f} x importing pandas and scipy.stats",
            "≤ 2",
            taken <= 2 * floor,
        )
    study = partial(simulate, load_design("radiation-ordinal"), load_scenario("radiation-prior"))

    def ten_small():  # as long as the large study: the best of short runs would flatter them
        for seed in range(10):
            study(120, seed)

    ten, one, two = in_turns([ten_small, partial(study, 1200), partial(study, 1200, workers=2)], 3)
    few = ten / 10
    yield Row(
        "Radiation, 1,200 trials on two workers",
        duration(two),
        "",
        f"{one / two:.2f} x one worker",
        "≥ 1.8",
        one >= 1.8 * two,
    )
    yield Row(
        "Radiation, ten times the trials",
        duration(one),
        "",
        f"{one / few:.1f} x the time",
        "≤ 11",
        one <= 11 * few,
    )
    for trials in (120, 1200):
        yield peak_memory(
            f"Radiation, {trials:,} trials",
            f"simulate(load_design('radiation-ordinal'), load_scenario('radiation-prior'), {trials})",
        )
