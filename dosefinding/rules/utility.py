"""Utility tables: what the physicians think each pair of outcomes is worth, from 0 to 100."""

from collections.abc import Sequence
from typing import Annotated, Any

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field

from dosefinding.trial.arrays import Array
from dosefinding.trial.errors import InputError, suggest
from dosefinding.trial.scenario import merge_levels
from dosefinding.trial.settings import Number

_BINARY = ("neither", "efficacy_only", "toxicity_only", "both")
_SHAPE = (
    "needs a row for each level of toxicity and a column for each level of efficacy, at least two of each"
)


def _from_names(value: Any) -> Any:
    if not isinstance(value, dict):
        if not isinstance(value, list | tuple) or not all(isinstance(row, list | tuple) for row in value):
            raise InputError(f"{_SHAPE}, or the keys {', '.join(_BINARY)}")
        return value
    for key in value:
        if key not in _BINARY:
            raise InputError(f"unknown outcome '{key}'; {suggest(key, _BINARY)}")
    if missing := [key for key in _BINARY if key not in value]:
        raise InputError(f"the outcome '{missing[0]}' has no utility")
    return [[value[key] for key in _BINARY[:2]], [value[key] for key in _BINARY[2:]]]


def check_order(rows: tuple[tuple[float, ...], ...]) -> tuple[tuple[float, ...], ...]:
    """Refuse a table in which more toxicity, or less efficacy, is worth more."""
    if len(rows) < 2 or len({len(row) for row in rows}) > 1 or len(rows[0]) < 2:
        raise InputError(f"{_SHAPE}; its rows have {[len(row) for row in rows]} values")
    table = np.array(rows)

    def named(tox: int, eff: int) -> str:
        name = _BINARY[2 * tox + eff] if table.size == 4 else f"toxicity {tox} with efficacy {eff}"
        return f"{name} ({table[tox, eff]:g})"

    for tox, eff in np.argwhere(np.diff(table, axis=0) > 0):
        raise InputError(f"out of order: {named(tox + 1, eff)} is worth more than {named(tox, eff)}")
    for tox, eff in np.argwhere(np.diff(table, axis=1) < 0):
        raise InputError(f"out of order: {named(tox, eff)} is worth more than {named(tox, eff + 1)}")
    if table.max() == table.min():
        raise InputError("every outcome has the same utility, so no dose could be preferred")
    return rows


Utilities = Annotated[
    tuple[tuple[Annotated[Number, Field(ge=0, le=100)], ...], ...],
    BeforeValidator(_from_names),
    AfterValidator(check_order),
]


def mean_utility(utilities: Utilities, joint: Array) -> Array:
    """The expected utility under probabilities [..., toxicity level, efficacy level]."""
    return (joint * np.array(utilities)).sum(axis=(-2, -1))


def summed_utility(utilities: Utilities, counts: Array) -> Array:
    """The total utility of the patients in ``counts[toxicity level, efficacy level, ...]``."""
    total = np.zeros(counts.shape[2:])
    for (tox, eff), value in np.ndenumerate(np.array(utilities)):
        if value:
            total += value * counts[tox, eff]
    return total


def collapsed_utilities(
    utilities: Utilities, tox_starts: Sequence[int], eff_starts: Sequence[int]
) -> Utilities:
    """The table for merged levels, as in :meth:`Scenario.collapsed`. A merged cell has the mean of its cells."""
    sums = merge_levels(
        merge_levels(np.array([utilities, np.ones_like(utilities)]), tox_starts, 1), eff_starts, 2
    )
    return tuple(map(tuple, (sums[0] / sums[1]).tolist()))
