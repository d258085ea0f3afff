"""The smallest trial that selects correctly often enough."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from dosefinding.core.base import UNLIMITED, Design
from dosefinding.simulation.result import Estimate
from dosefinding.simulation.simulate import check_study, simulate
from dosefinding.trial.errors import InputError, whole_number
from dosefinding.trial.markup import Shown
from dosefinding.trial.progress import Task, working
from dosefinding.trial.scenario import Scenario


@dataclass(frozen=True, repr=False, eq=False)
class SampleSize(Shown):
    """The ``size`` found, or None, and the correct selection at each size that was ``tried``, by scenario."""

    size: int | None
    wanted: float
    setting: str
    tried: dict[int, dict[str, Estimate]]
    method: str

    def _block(self) -> tuple[str, pd.DataFrame, tuple[str, ...], int]:
        sizes = sorted(self.tried)
        at = sizes.index(self.size or sizes[-1])
        rows = {
            size: {name: item.format() for name, item in self.tried[size].items()}
            for size in sizes[max(at - 4, 0) : at + 3]
        }
        answer = (
            f"The smallest sample size is {self.size}"
            if self.size
            else f"No sample size up to {sizes[-1]} is enough"
        )
        notes = [self.method]
        if self.size and any(
            item.value - 2 * item.se < self.wanted for item in self.tried[self.size].values()
        ):
            notes.append(
                "At that size the rate is within two standard errors of the one wanted; more trials would settle it."
            )
        heading = f"{answer} for {self.wanted:g}% correct selection in every scenario."
        return heading, pd.DataFrame(rows).T.rename_axis(columns=self.setting), tuple(notes), 1


def smallest_sample_size(
    design: Design,
    scenarios: Scenario | Sequence[Scenario],
    correct: float,
    up_to: int = 150,
    trials: int = 1000,
    seed: int = 1,
    **options: Any,
) -> SampleSize:
    """The fewest patients, in whole cohorts, with which ``correct`` percent of trials select correctly in
    every scenario.

    With subgroups, the rate is their mean. A quick design tries every size in turn. A slow one bisects, which assumes
    that the rate rises with size. Further options are those of :func:`simulate`.
    """
    truths = [scenarios] if isinstance(scenarios, Scenario) else list(scenarios)
    for truth in truths:
        check_study(design, truth)
    if (
        not truths
        or isinstance(correct, bool)
        or not isinstance(correct, int | float)
        or not 1 < correct <= 100
    ):
        raise InputError(
            f"give at least one scenario, and correct as a percentage such as 60, not {correct!r}"
        )
    setting, up_to = design.size_setting, whole_number("up_to", up_to, design.cohort_size, 1000)
    if getattr(design, setting) == UNLIMITED:
        raise InputError(f"{design.label} ends by its own rules, so it has no sample size to choose")
    candidates = {}
    for size in range(design.cohort_size, up_to + 1, design.cohort_size):
        try:
            candidates[size] = design.replace(**{setting: size})
        except InputError:  # too small for the design's stages
            continue
    if not candidates:
        raise InputError(f"{design.label} cannot run with a {setting} of {up_to} or less")
    sizes, names = (
        list(candidates),
        [truth.label if truth.name else f"scenario {at}" for at, truth in enumerate(truths, start=1)],
    )
    tried: dict[int, dict[str, Estimate]] = {}
    task = Task("Sample size", unit="sizes tried")

    def enough(size: int) -> bool:
        if size not in tried:
            results = (simulate(candidates[size], truth, trials, seed, **options) for truth in truths)
            rates = [
                result.mean(result.scores()["correct"].reshape(-1, result.trials).mean(axis=0))
                for result in results
            ]
            tried[size] = dict(zip(names, rates, strict=True))
            task.done += 1
        return min(rate.value for rate in tried[size].values()) >= correct

    with working(task, options.get("progress")):
        at = (
            bisect_left(sizes, True, key=enough)
            if design.slow
            else next((at for at, size in enumerate(sizes) if enough(size)), len(sizes))
        )
        short = [str(size) for size in sizes[at + 1 : at + 3] if not enough(size)]
    notes = [f"{int(trials):,} simulated trials, seed {seed}; standard errors in brackets."]
    if short:
        notes.append(
            f"The rate falls short again at {' and '.join(short)}, so do not rely on so small a trial."
        )
    return SampleSize(sizes[at] if at < len(sizes) else None, correct, setting, tried, " ".join(notes))
