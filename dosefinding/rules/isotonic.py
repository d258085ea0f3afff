"""Isotonic regression for a whole batch, and the selection of a maximum tolerated dose from it."""

import numpy as np

from dosefinding.rules.choice import closest
from dosefinding.trial.arrays import Array


def isotonic(values: Array, weights: Array) -> Array:
    """The non-decreasing weighted least-squares fit to each column. Doses of weight 0 are ignored.

    scipy fits one column at a time. The max-min formula fits them all at once: at each dose, the
    largest over starts below it of the smallest average over ends above it.
    """
    doses = len(values)
    weights = weights + 1e-200  # keeps an ignored dose's own average defined
    weighted = values * weights
    fit = np.full(values.shape, -np.inf)
    for start in range(doses):
        total, weight, averages = 0.0, 0.0, []
        for end in range(start, doses):
            total, weight = total + weighted[end], weight + weights[end]
            averages.append(total / weight)
        smallest = averages[-1]
        for dose in reversed(range(start, doses)):
            smallest = np.minimum(smallest, averages[dose - start])
            np.maximum(fit[dose], smallest, out=fit[dose])
    return fit


def smoothed_rates(n: Array, tox: Array, eligible: Array) -> Array:
    """BOIN's final estimates: Beta(0.05, 0.05) posterior means, made monotone with their precisions."""
    size = n + 0.1
    mean = (tox + 0.05) / size
    return isotonic(mean, eligible * (size + 1) / (mean * (1 - mean)))


def isotonic_mtd(n: Array, tox: Array, admissible: Array, target: float) -> Array:
    """The tried, admissible dose whose smoothed toxicity rate is nearest the target."""
    eligible = admissible & (n > 0)
    return closest(smoothed_rates(n, tox, eligible), target, eligible)
