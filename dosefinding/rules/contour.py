"""The efficacy-toxicity trade-off contour of Thall and Cook."""

from functools import cached_property
from typing import Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import model_validator

from dosefinding.trial.arrays import Array
from dosefinding.trial.errors import InputError
from dosefinding.trial.settings import Probability, Settings

_EXPONENTS = (1e-2, 1e3)


class Contour(Settings):
    r"""Three equally desirable (efficacy, toxicity) pairs, and the desirability that they define.

    .. math:: \phi(\pi_E, \pi_T) = 1 - \left[ \left(\frac{1 - \pi_E}{1 - e_0}\right)^p
              + \left(\frac{\pi_T}{t_1}\right)^p \right]^{1/p}

    Parameters
    ----------
    no_toxicity
        The pair :math:`(e_0, 0)`: the least efficacy worth having with no toxicity.
    middle
        A pair between the other two, which sets :math:`p`.
    full_efficacy
        The pair :math:`(1, t_1)`: the most toxicity worth risking for certain efficacy.
    shape
        ``"power"``, as above; or ``"quadratic"``, where toxicity is a quadratic in efficacy along the contour.
        Either way, desirability is 1 less the distance from (1, 0), as a share of the contour's distance in that
        direction.
    """

    no_toxicity: tuple[Probability, Probability]
    middle: tuple[Probability, Probability]
    full_efficacy: tuple[Probability, Probability]
    shape: Literal["power", "quadratic"] = "power"

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.no_toxicity[1] != 0:
            raise InputError(f"no_toxicity must be a pair (efficacy, 0), not {self.no_toxicity}")
        if self.full_efficacy[0] != 1:
            raise InputError(f"full_efficacy must be a pair (1, toxicity), not {self.full_efficacy}")
        eff, tox = self.middle
        inside = self.no_toxicity[0] < eff < 1 and 0 < tox < self.full_efficacy[1]
        if not inside or not self._excess(_EXPONENTS[0]) > 0 > self._excess(_EXPONENTS[1]):
            raise InputError(
                f"no contour passes through the middle pair {self.middle}: its efficacy must lie well between "
                f"{self.no_toxicity[0]:g} and 1, and its toxicity between 0 and {self.full_efficacy[1]:g}"
            )
        if (
            self.shape == "quadratic"
            and (np.polyval(np.polyder(self._quadratic), [0, 1 - self.no_toxicity[0]]) >= 0).any()
        ):
            raise InputError(
                f"the quadratic through the middle pair {self.middle} does not keep rising; move that pair"
            )
        return self

    @property
    def _quadratic(self) -> Array:
        """The contour's toxicity as a polynomial in 1 - efficacy."""
        eff, tox = np.array([self.no_toxicity, self.middle, self.full_efficacy]).T
        return np.polyfit(1 - eff, tox, 2)

    def _shortfalls(self, eff: ArrayLike, tox: ArrayLike) -> tuple[Array, Array]:
        return (1 - np.asarray(eff)) / (1 - self.no_toxicity[0]), np.asarray(tox) / self.full_efficacy[1]

    def _excess(self, exponent: float) -> float:
        return float(sum(part**exponent for part in self._shortfalls(*self.middle))) - 1

    @cached_property
    def exponent(self) -> float:
        """The power p that puts the middle pair on the contour."""
        from scipy.optimize import brentq

        return brentq(self._excess, *_EXPONENTS)

    def desirability(self, eff: ArrayLike, tox: ArrayLike) -> Array:
        """1 at certain efficacy without toxicity, 0 on the contour, and negative beyond it."""
        if self.shape == "quadratic":
            (a, b, c), short = self._quadratic, 1 - np.asarray(eff)
            slope = np.asarray(tox) - b * short
            return 1 - (slope + np.sqrt(np.maximum(slope**2 - 4 * a * c * short**2, 0))) / (2 * c)
        first, second = self._shortfalls(eff, tox)
        larger = np.maximum(first, second)
        ratio = np.minimum(first, second) / np.maximum(larger, 1e-300)  # no overflow for a large p
        return 1 - larger * (1 + ratio**self.exponent) ** (1 / self.exponent)
