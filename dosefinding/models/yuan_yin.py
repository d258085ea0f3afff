r"""The two models of Yuan and Yin's design for a combination.

Toxicity is :math:`1 - [(1 - a_i^\alpha)^{-g} + (1 - b_j^\beta)^{-g} - 1]^{-1/g}`, with single-agent guesses a and
b, Gamma(0.5, 0.5) priors on the powers and Gamma(0.1, 0.1) on g. Efficacy is beta-binomial, with Gamma(0.01, 0.01)
priors on the beta's parameters.
"""

from functools import lru_cache

import numpy as np
from scipy.special import gammaincinv, gammaln

from dosefinding.inference.distinct import distinct_columns
from dosefinding.inference.grid import BinomialGrid, Evidence
from dosefinding.trial.arrays import Array

REAL_ERROR = 0.001  # bounds the standard error of toxicity in a real decision, as other sets of points show


@lru_cache(maxsize=4)
def _prior_sample(
    first: tuple[float, ...], second: tuple[float, ...], points: int
) -> tuple[BinomialGrid, Array]:
    from scipy.stats import qmc

    shapes = np.array([[0.5], [0.5], [0.1]])
    alpha, beta, g = np.maximum(gammaincinv(shapes, qmc.Sobol(3, rng=0).random(points).T) / shapes, 1e-9)
    a, b = (
        -g * np.log(-np.expm1(np.outer(np.log(guess), power)))
        for guess, power in ((first, alpha), (second, beta))
    )
    larger, smaller = np.maximum(a[:, None], b), np.minimum(a[:, None], b)
    log_safe = np.minimum(
        -(larger + np.log1p(np.exp(-larger) * np.expm1(np.minimum(smaller, 600)))) / g, -1e-300
    ).reshape(-1, points)
    return BinomialGrid(np.concatenate([np.log(-np.expm1(log_safe)), log_safe]), np.zeros(points)), -np.expm1(
        log_safe
    )


def toxicity(
    first: tuple[float, ...], second: tuple[float, ...], limit: float, n: Array, tox: Array, precise: bool
) -> Array:
    """The mean toxicity and Pr(it is below the limit), as [2, pair, trial], by weighting a quasi-random prior
    sample."""
    grid, rates = _prior_sample(first, second, 1 << (18 if precise else 13))
    example, state = distinct_columns(n, tox)
    return (
        grid.expect(Evidence(n[:, example], tox[:, example]), np.concatenate([rates, rates < limit]))
        .reshape(2, len(n), -1)
        .take(state, axis=-1)
    )


def efficacy(n: Array, responses: Array) -> tuple[Array, Array]:
    """The posterior mean and variance [pair, trial] of each pair's response rate."""
    a, b = np.exp(np.mgrid[-8:6:20j, -8:6:20j]).reshape(2, -1)
    counts = np.arange(n.max() + 1)[:, None]
    log_weight = 0.01 * (np.log(a * b) - a - b)
    for base, seen, sign in ((a, responses, 1), (b, n - responses, 1), (a + b, n, -1)):
        log_weight = log_weight + sign * (gammaln(base + counts) - gammaln(base))[seen].sum(axis=0)
    weight = np.exp(log_weight - log_weight.max(axis=1, keepdims=True))
    weight /= weight.sum(axis=1, keepdims=True)
    hits, size = responses[..., None] + a, n[..., None] + a + b
    mean = (weight * hits / size).sum(axis=-1)
    return mean, (weight * hits * (hits + 1) / (size * (size + 1))).sum(axis=-1) - mean**2
