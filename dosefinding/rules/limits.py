"""Limits on which doses are open, and on how far a trial may move."""

from dosefinding.rules.choice import dose_column, highest, lowest
from dosefinding.trial.arrays import Array


def below_first(too_toxic: Array) -> Array:
    """The doses that remain when a toxic dose takes all higher ones with it."""
    remaining = ~too_toxic
    for dose in range(1, remaining.shape[-2]):
        remaining[..., dose, :] &= remaining[..., dose - 1, :]
    return remaining


def up_to(ceiling: Array, doses: int) -> Array:
    """The doses at or below each trial's ceiling."""
    return dose_column(doses) <= ceiling[..., None, :]


def next_untried(n: Array) -> Array:
    """The dose just above the highest tried."""
    return highest(n > 0) + 1


def no_skipping_up(n: Array) -> Array:
    """The doses at most one level above the highest tried."""
    return up_to(next_untried(n), n.shape[-2])


def no_skipping_down(n: Array) -> Array:
    """The doses at most one level below the lowest tried."""
    return ~up_to(lowest(n > 0) - 2, n.shape[-2])
