"""The boundaries of the Bayesian optimal interval design, and beta-binomial screening of doses."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Self

import numpy as np
from scipy.special import betainc, betaincinv

from dosefinding.trial.arrays import Array
from dosefinding.trial.errors import InputError


@dataclass(frozen=True)
class Boundaries:
    """Escalate at an observed rate of at most ``escalate``; de-escalate at ``deescalate`` or more."""

    escalate: float
    deescalate: float

    @classmethod
    def around(cls, target: float, too_low: float | None = None, too_high: float | None = None) -> Self:
        """The rates at which the target is as likely as a rate too low (0.6 of it) or too high (1.4)."""
        low = 0.6 * target if too_low is None else too_low
        high = 1.4 * target if too_high is None else too_high
        if not 0 < low < target < high < 1:
            raise InputError(
                f"the target {target:g} must lie between the rates too_low ({low:g}) and too_high "
                f"({high:g}), and those between 0 and 1"
            )
        return cls(_equally_likely(low, target), _equally_likely(target, high))


def _equally_likely(low: float, high: float) -> float:
    return math.log((1 - low) / (1 - high)) / math.log(high * (1 - low) / (low * (1 - high)))


def prob_rate_exceeds(limit: float, n: Array, events: Array, prior: float = 1.0) -> Array:
    """Pr(rate > limit) under a Beta(prior, prior) prior."""
    return betainc(prior + n - events, prior + events, 1 - limit)


def beta_interval(n: Array, events: Array, prior: tuple[float, float], mass: float = 0.95) -> Array:
    """The ends [2, ...] of the equal-tailed credible interval of a rate with a beta prior."""
    a, b = prior[0] + np.asarray(events), prior[1] + np.asarray(n) - np.asarray(events)
    return np.array([betaincinv(a, b, (1 - mass) / 2), betaincinv(a, b, (1 + mass) / 2)])


@lru_cache(maxsize=256)
def _fewest_events(limit: float, cutoff: float, prior: float, least: int, size: int) -> Array:
    """For each n below ``size``, the fewest events with Pr(rate > limit) > cutoff, or n + 1."""
    n = np.arange(size)
    low, high = np.zeros(size, int), n + 1
    while (open_ := low < high).any():
        middle = (low + high) // 2
        enough = prob_rate_exceeds(limit, n, np.minimum(middle, n), prior) > cutoff
        low, high = np.where(open_ & ~enough, middle + 1, low), np.where(open_ & enough, middle, high)
    return np.where(n < least, n + 1, high).astype(np.int16)


def rate_exceeds(
    limit: float, cutoff: float, n: Array, events: Array, least: int = 3, prior: float = 1
) -> Array:
    """Whether Pr(rate > limit) > cutoff, at doses with at least ``least`` patients. A table look-up."""
    size = 1 << int(n.max()).bit_length()
    return events >= _fewest_events(limit, cutoff, prior, least, size).take(n)
