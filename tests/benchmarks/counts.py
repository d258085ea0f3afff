"""The designs that need no sampler."""

from functools import partial

from dosefinding import Scenario, exact, load_design, simulate
from tests.benchmarks.measure import in_yardsticks, peak_memory

TRUTH = Scenario(tox=[0.05, 0.15, 0.30, 0.45, 0.60], eff=[0.20, 0.40, 0.55, 0.60, 0.60])


def rows():
    for name, most in (("boin", 30), ("crm", 300), ("boin12", 100), ("uboin", 150)):
        design = load_design(name)
        task = f"{design.name}, 10,000 trials of {design.max_patients}"
        yield in_yardsticks(task, partial(simulate, design, TRUTH, 10_000), most)
    yield in_yardsticks(
        "BOIN, exact, 5 doses and 30 patients", partial(exact, load_design("boin"), TRUTH), 600
    )
    yield peak_memory(
        "BOIN, a million trials", f"simulate(load_design('boin'), Scenario(tox={TRUTH.tox}), 10**6).selection"
    )
