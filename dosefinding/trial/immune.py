"""A truth in which dose drives an immune response, and that drives toxicity and efficacy (Liu, Guo and Yuan 2018)."""

from typing import Annotated

import numpy as np
from pydantic import Field
from scipy.special import ndtr, ndtri

from dosefinding.trial.arrays import Array
from dosefinding.trial.copulas import gaussian_joint
from dosefinding.trial.settings import Number, Positive, Settings

BINS = 400  # equally likely ranges of a patient's immune response
SCORES = ndtri((np.arange(BINS) + 0.5) / BINS)


class ImmuneMechanism(Settings):
    """An Emax curve for the immune response y at dose d, and two correlated latent normals of variance 1.

    Parameters
    ----------
    emax
        The baseline, the greatest gain, the dose of half that gain, and the Hill factor. ``sd`` is the noise.
    tox
        b0 to b3 of the latent mean b0 + b1 d + b2 y, whose last term counts only where y > b3. Toxicity is above 0.
    eff
        g0 to g2 of the latent mean g0 + g1 y + g2 y^2. Stable disease is above 0, and response above ``response_cut``.
    """

    doses: Annotated[tuple[Positive, ...], Field(min_length=1)]
    emax: tuple[Number, Number, Positive, Positive]
    sd: Positive
    tox: tuple[Number, Number, Number, Number]
    eff: tuple[Number, Number, Number]
    response_cut: Positive
    correlation: Annotated[Number, Field(gt=-1, lt=1)] = 0.0

    @property
    def means(self) -> Array:
        """The mean immune response at each dose."""
        baseline, gain, half, hill = self.emax
        return baseline + gain / (1 + (half / np.array(self.doses)) ** hill)

    def given_immune(self) -> Array:
        """The probabilities [dose, bin, toxicity, efficacy]."""
        y, (b0, b1, b2, threshold) = self.means[:, None] + self.sd * SCORES, self.tox
        tox = ndtr(b0 + b1 * np.array(self.doses)[:, None] + b2 * y * (y > threshold))
        below = ndtr(np.array([0, self.response_cut, np.inf]) - np.polyval(self.eff[::-1], y)[..., None])
        return gaussian_joint(np.stack([1 - tox, tox], axis=-1), np.diff(below, prepend=0), self.correlation)
