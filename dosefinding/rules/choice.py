"""Choose one dose from a set."""

import numpy as np

from dosefinding.trial.arrays import Array


def dose_column(doses: int) -> Array:
    """The doses 0, 1, ... as a column that broadcasts against [dose, trial]."""
    return np.arange(doses, dtype=np.int16)[:, None]


def highest(allowed: Array) -> Array:
    """The highest allowed dose, or ``NO_DOSE``."""
    return (allowed * (dose_column(allowed.shape[-2]) + 1)).max(axis=-2) - 1


def lowest(allowed: Array) -> Array:
    """The lowest allowed dose, or ``NO_DOSE``."""
    from_top = highest(allowed[..., ::-1, :])
    return (allowed.shape[-2] - from_top) * (from_top >= 0) - 1


def tied_for_best(score: Array, allowed: Array, tolerance: float = 1e-11) -> Array:
    """The allowed doses whose score is the largest, up to rounding."""
    score = np.where(allowed, score, -np.inf)
    return allowed & (score >= score.max(axis=-2, keepdims=True) - tolerance)


def best(score: Array, allowed: Array) -> Array:
    """The allowed dose with the largest score, the lower on a tie, or ``NO_DOSE``."""
    return lowest(tied_for_best(score, allowed))


def closest(estimate: Array, target: Array | float, allowed: Array) -> Array:
    """The allowed dose whose estimate is nearest the target.

    Of equal estimates, the highest dose is taken below the target and the lowest above it.
    """
    tied = tied_for_best(-np.abs(estimate - target), allowed)
    below = highest(tied & (estimate < target - 1e-11))
    return below + (below < 0) * (lowest(tied) - below)


def best_few(score: Array, allowed: Array, count: int) -> Array:
    """The ``count`` allowed doses with the largest scores, the lower first on a tie."""
    order = np.argsort(np.where(allowed, -score, np.inf), axis=-2, kind="stable")
    return allowed & (np.argsort(order, axis=-2) < count)
