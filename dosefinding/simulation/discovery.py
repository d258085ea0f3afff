"""The discoveries of a basket trial, and the cut-off that holds its type I error."""

from collections.abc import Callable

import numpy as np
from scipy.special import expit

from dosefinding.designs.immunotherapy_baskets.basket import Basket
from dosefinding.designs.immunotherapy_baskets.shotgun import Shotgun
from dosefinding.simulation.result import Result
from dosefinding.simulation.simulate import simulate
from dosefinding.trial.arrays import Array
from dosefinding.trial.errors import InputError
from dosefinding.trial.scenario import Scenario


def discovery_rates(result: Result) -> dict[str, Array]:
    """Each trial's rates in percent: "CDR", "FDR" and "ADR" as the course defines them, and the "type I error".

    An indication is promising if a tolerable dose reaches its alternative rate. The type I error is the share of the
    others that are discovered. A rate with nothing to divide by is NaN, except that no discovery means an FDR of 0.
    """
    if not isinstance(result.design, Basket):
        raise InputError(f"{result.design.label} is not a basket design")
    promising, found = (
        result.design.goal(result.scenario).acceptable.any(axis=-1),
        result.records.selected >= 0,
    )
    correct, false = 100 * found[promising].sum(axis=0), 100 * found[~promising].sum(axis=0)
    return {
        "CDR": correct / (promising.sum() or np.nan),
        "FDR": false / np.maximum(found.sum(axis=0), 1),
        "ADR": (correct - false) / (promising.sum() or np.nan),
        "type I error": false / ((~promising).sum() or np.nan),
    }


def calibrate_cutoff(
    design: Shotgun,
    null: Scenario,
    alpha: float,
    trials: int = 1000,
    seed: int = 1,
    run: Callable[..., Result] = simulate,
) -> Shotgun:
    """The design with the lowest cut-off, of 63 from 0.5 to 0.998, whose type I error under ``null`` is at
    most ``alpha``.

    The search bisects, on the same patients each time. Check its result with another seed.
    """
    if not 0 < alpha < 1:
        raise InputError(f"alpha must lie between 0 and 1, not {alpha!r}")
    if design.goal(null).acceptable.any(axis=-1).all():
        raise InputError(f"every indication is promising under {null.label}, so it has no type I error")
    cutoffs, low, high = expit(np.arange(63) / 10).round(4).tolist(), 0, 63
    while low < high:
        middle = (low + high) // 2
        error = discovery_rates(run(design.replace(cutoff=cutoffs[middle]), null, trials, seed))[
            "type I error"
        ].mean()
        low, high = (low, middle) if error <= 100 * alpha else (middle + 1, high)
    if low == len(cutoffs):
        raise InputError(f"no cut-off up to {cutoffs[-1]} gives a type I error as low as {alpha:g}")
    return design.replace(cutoff=cutoffs[low])
