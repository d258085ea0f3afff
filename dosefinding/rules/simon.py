"""Simon's two-stage designs for a single response rate, found by exhaustive search."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import bdtrc

from dosefinding.trial.arrays import Array
from dosefinding.trial.errors import InputError, suggest, whole_number


@dataclass(frozen=True)
class TwoStage:
    """Stop if at most ``first_cutoff`` of ``first_size`` respond. Success needs more than ``cutoff`` of ``size``.

    ``expected_size`` and ``early_stop`` are those of a drug with the null rate.
    """

    first_cutoff: int
    first_size: int
    cutoff: int
    size: int
    expected_size: float
    early_stop: float
    type_one_error: float
    power: float


def _tails(rate: float, most: int) -> Array:
    """Pr(more than k of n respond), as [n, most + k] for k from -most to most."""
    n, k = np.arange(most + 1)[:, None], np.arange(-most, most + 1)
    return np.where(k < 0, 1.0, bdtrc(np.clip(k, 0, n), n, rate))


def _success(tails: Array, first: int, size: int, cutoffs: Array) -> Array:
    """Pr(success) as [first cut-off, final cut-off]."""
    zero, seen = len(tails) - 1, np.arange(1, first + 1)
    chance = tails[first, zero + seen - 1] - tails[first, zero + seen]
    joint = chance[:, None] * tails[size - first, zero + cutoffs - seen[:, None]]
    return joint[::-1].cumsum(axis=0)[::-1]


@lru_cache(maxsize=64)
def simon_design(
    null: float,
    alternative: float,
    alpha: float = 0.05,
    power: float = 0.8,
    criterion: str = "optimal",
    max_size: int = 100,
    min_first_size: int = 1,
) -> TwoStage:
    """The two-stage design that tells a response rate of ``alternative`` from one of ``null``.

    The ``"optimal"`` design has the least expected size under the null rate. The ``"minimax"`` design
    has the least maximum size, and of those the least expected size.
    """
    if not 0 < null < alternative < 1:
        raise InputError(f"the rates must have 0 < null < alternative < 1, not {null:g} and {alternative:g}")
    if not 0 < alpha < power < 1:
        raise InputError(f"the error rates must have 0 < alpha < power < 1, not {alpha:g} and {power:g}")
    if criterion not in ("optimal", "minimax"):
        raise InputError(f"unknown criterion '{criterion}'; {suggest(criterion, ['optimal', 'minimax'])}")
    most, least = (
        whole_number("max_size", max_size, 2, 500),
        whole_number("min_first_size", min_first_size, 1),
    )
    under_null, under_alternative = _tails(null, most), _tails(alternative, most)
    best: TwoStage | None = None
    for size in range(least + 1, most + 1):
        cutoffs = np.flatnonzero(under_alternative[size, most:] >= power)  # a first stage only loses power
        for first in range(least, min(size, int(best.expected_size) + 1) if best else size):
            errors, powers = (
                _success(tails, first, size, cutoffs) for tails in (under_null, under_alternative)
            )
            sound = np.argwhere((errors <= alpha) & (powers >= power))
            if not len(sound):
                continue
            stop, final = sound[sound[:, 0].argmax()].tolist()
            early = float(1 - under_null[first, most + stop])
            expected = size - early * (size - first)
            if best is None or expected < best.expected_size:
                rates = float(errors[stop, final]), float(powers[stop, final])
                best = TwoStage(stop, first, final, size, expected, early, *rates)
        if best and criterion == "minimax":
            break
    if best is None:
        raise InputError(
            f"no two-stage design of at most {most} patients has these error rates; raise max_size"
        )
    return best
