"""Prior effective sample size, by matching a beta distribution's moments to those of a probability."""

import numpy as np
from scipy.special import expit, log_ndtr

from dosefinding.trial.arrays import Array

_STANDARD = np.linspace(-9, 9, 1801)


def beta_sample_size(mean: Array, variance: Array) -> Array:
    """The a + b of the Beta(a, b) distribution with this mean and variance."""
    return mean * (1 - mean) / np.maximum(variance, 1e-300) - 1


def logistic_moments(covariates: Array, means: Array, sds: Array, positive_first: bool = False) -> Array:
    """The prior mean and variance [2, dose] of expit(covariates[dose] . coefficients).

    The coefficients are independent normals; with ``positive_first`` the first is cut off at 0. Either
    way the linear predictor has a known density, so one-dimensional quadrature is enough.
    """
    centre, spread = covariates @ means, np.sqrt(covariates**2 @ sds**2)
    log_weight = np.broadcast_to(-(_STANDARD**2) / 2, (len(centre), len(_STANDARD)))
    if positive_first:
        correlation = (covariates[:, 0] * sds[0] / spread)[:, None]
        residual = np.sqrt(np.maximum(1 - correlation**2, 1e-12))
        log_weight = log_weight + log_ndtr((means[0] / sds[0] + correlation * _STANDARD) / residual)
    weight = np.exp(log_weight - log_weight.max(axis=1, keepdims=True))
    weight /= weight.sum(axis=1, keepdims=True)
    probability = expit(centre[:, None] + spread[:, None] * _STANDARD)
    mean = (weight * probability).sum(axis=1)
    return np.array([mean, (weight * (probability - mean[:, None]) ** 2).sum(axis=1)])
