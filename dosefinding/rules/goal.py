"""What a trial should find under a scenario: the standard by which its simulations are scored."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from dosefinding.trial.arrays import Array

_ROUNDING = 1e-9


@dataclass(frozen=True)
class Goal:
    """True values [(group,) dose]: each dose's ``merit``, and whether it is ``acceptable`` or an ``overdose``."""

    merit: Array
    acceptable: Array
    overdose: Array

    @property
    def best(self) -> Array:
        """The acceptable doses of greatest merit, then whether the right choice is none: [(group,) dose + 1]."""
        merit = np.where(self.acceptable, self.merit, -np.inf)
        doses = self.acceptable & (merit >= merit.max(axis=-1, keepdims=True) - _ROUNDING)
        return np.concatenate([doses, ~doses.any(axis=-1, keepdims=True)], axis=-1)

    @property
    def weights(self) -> Array:
        """Each dose's merit, rescaled from 0 at the worst dose to 1 at the best."""
        least, span = self.merit.min(axis=-1, keepdims=True), np.ptp(self.merit, axis=-1, keepdims=True)
        return np.divide(self.merit - least, span, out=np.ones(self.merit.shape), where=span > 0)

    @classmethod
    def within_limits(cls, merit: Array, tox: Array, tox_limit: float, eff: Array, eff_limit: float) -> Self:
        """The dose of greatest merit among those whose true rates meet both limits."""
        overdose = tox > tox_limit + _ROUNDING
        return cls(merit, ~overdose & (eff >= eff_limit - _ROUNDING), overdose)

    @classmethod
    def nearest_target(cls, tox: Array, target: Array | float) -> Self:
        """The dose nearest the target, unless even the lowest is more than 0.1 above it. Higher ones overdose."""
        distance = np.abs(tox - target)
        hopeless = tox.min(axis=-1, keepdims=True) > target + 0.1 + _ROUNDING
        overdose = hopeless | (tox - target > distance.min(axis=-1, keepdims=True) + _ROUNDING)
        return cls(-distance, ~overdose, overdose)
