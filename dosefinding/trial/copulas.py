"""Joint probabilities of toxicity and efficacy from their margins."""

import numpy as np
from scipy.special import ndtr, ndtri

from dosefinding.trial.arrays import Array


def fgm_joint(tox: Array, eff: Array, association: float) -> Array:
    """Join ``tox[..., level]`` and ``eff[..., level]`` by the Farlie-Gumbel-Morgenstern copula.

    For binary outcomes, Pr(both) = pT pE + pT (1 - pT) pE (1 - pE) tanh(association / 2).
    """
    u, v = _cumulative(tox, eff)
    return _cells(u * v * (1 + np.tanh(association / 2) * (1 - u) * (1 - v)))


def gaussian_joint(tox: Array, eff: Array, correlation: float) -> Array:
    """Join the margins as cuts of two latent normal variables with the given correlation."""
    u, v = _cumulative(tox, eff)
    h, k = (np.clip(ndtri(margin), -9, 9)[..., None] for margin in (u, v))
    # Sheppard's integral for the bivariate normal distribution function is smooth in the angle.
    nodes, weights = np.polynomial.legendre.leggauss(96)
    half = np.arcsin(correlation) / 2
    angle = half * (nodes + 1)
    height = np.exp(-(h**2 + k**2 - 2 * h * k * np.sin(angle)) / (2 * np.cos(angle) ** 2))
    return _cells(ndtr(h[..., 0]) * ndtr(k[..., 0]) + height @ weights * half / (2 * np.pi))


def _cumulative(tox: Array, eff: Array) -> tuple[Array, Array]:
    return tox.cumsum(-1).clip(0, 1)[..., :, None], eff.cumsum(-1).clip(0, 1)[..., None, :]


def _cells(cumulative: Array) -> Array:
    cells = np.diff(np.diff(cumulative, axis=-1, prepend=0), axis=-2, prepend=0)
    return np.where(cells < 1e-14, 0.0, cells)
