"""Set our value beside a published one, and judge the pair."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from dosefinding.simulation.result import Result
from dosefinding.trial.arrays import Array

VERDICTS = ("matches", "differs", "misprint", "reconstructed")
ELIMINATED = "E"  # as a decision table prints it; ours is then NaN
Recipes: TypeAlias = dict[str, Callable[[pd.DataFrame], Iterable[Any]]]  # by the name of a published table


@dataclass(frozen=True)
class Ours:
    """Our value of a published number.

    A mean of ``trials`` has the ``sd`` of one trial. A sampled posterior's has its ``accuracy``. Others are exact.
    """

    value: float
    trials: int = 0
    sd: float = 0.0
    percent: bool = False
    accuracy: float = 0.0

    @property
    def se(self) -> float:
        return self.sd / math.sqrt(self.trials) if self.trials else 0.0


def ours_from(result: Result, values: Array, percent: bool = False) -> list[Ours]:
    """The means of ``values[..., trial]`` over a result's trials, in flat order."""
    values = values.reshape(-1, result.trials).astype(float)
    means = result.mean(values).value
    spreads = np.sqrt(result.mean((values - means[:, None]) ** 2).value)
    trials = result.trials if result.weights is None else 0
    return [
        Ours(mean, trials, sd, percent) for mean, sd in zip(means.tolist(), spreads.tolist(), strict=True)
    ]


def ours_selection(result: Result) -> list[Ours]:
    """The percentage of trials that select each dose, then none."""
    return ours_from(result, result.per_trial("selection"), percent=True)


def decimals(printed: str) -> int:
    """The number of decimals with which a value was printed."""
    return -int(Decimal(printed).as_tuple().exponent)


def matches(printed: str, their_trials: int, ours: Ours) -> bool:
    """Whether the two lie within 3 standard errors of their difference, plus the printed rounding."""
    if printed == ELIMINATED:
        return math.isnan(ours.value)
    theirs, sd = float(printed), ours.sd
    if ours.percent and their_trials and ours.trials:
        # Pooled, so that a rate which one side never saw still has an error.
        pooled = (theirs * their_trials + ours.value * ours.trials) / (their_trials + ours.trials)
        sd = math.sqrt(pooled * (100 - pooled))
    se = sd * math.sqrt(sum(1 / trials for trials in (their_trials, ours.trials) if trials))
    return abs(theirs - ours.value) <= 3 * se + ours.accuracy + 0.5 * 10.0 ** -decimals(printed) + 1e-9
