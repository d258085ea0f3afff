"""Multiple imputation of pending responses, by a logistic regression on the standardised immune response.

Both coefficients have N(0, 2.5^2) priors, and each imputation draws them from the normal approximation to
their posterior.
"""

import numpy as np
from scipy.special import expit

from dosefinding.trial.arrays import Array
from dosefinding.trial.roster import Roster

_PRECISION = 2.5**-2


def imputed_responses(roster: Roster, count: int) -> tuple[Array, Array, Array]:
    """The place and the trial of each pending response, and its imputations [response, count]. The draws are fixed."""
    measured = np.isfinite(roster.immune) & ~roster.pending[0]
    size, marker = np.maximum(measured.sum(axis=0), 1), np.where(measured, roster.immune, 0)
    marker = measured * (marker - marker.sum(axis=0) / size)
    marker /= np.sqrt((marker**2).sum(axis=0) / size) + 1e-12
    x, known = np.stack([np.ones(marker.shape), marker], axis=-1), (roster.dose >= 0) & ~roster.pending[1]
    mode = np.zeros((marker.shape[1], 2))
    for _ in range(12):
        p = expit((x * mode).sum(axis=-1))
        covariance = np.linalg.inv(
            (x * (known * p * (1 - p))[..., None]).transpose(1, 2, 0) @ x.transpose(1, 0, 2)
            + _PRECISION * np.eye(2)
        )
        gradient = (x * (known * (roster.level[1] - p))[..., None]).sum(axis=0) - _PRECISION * mode
        mode += np.clip((covariance @ gradient[..., None])[..., 0], -1, 1)

    (at, trial), rng = np.nonzero(roster.pending[1]), np.random.default_rng(0)
    coefficients = mode[..., None] + np.linalg.cholesky(covariance) @ rng.standard_normal((2, count))
    chance = expit(coefficients[trial, 0] + coefficients[trial, 1] * marker[at, trial, None])
    return at, trial, rng.random((len(marker), count))[at] < chance
