"""A weighted quasi-random sample from the posterior of a small logistic regression.

Sampling from the prior collapses once a trial has a few dozen patients. Here the proposal follows the
data: it starts at the posterior mode, with the curvature there, and is refitted to the moments of a
pilot sample. Its logistic tails are heavier than the posterior's, so the weights are bounded.
"""

from typing import NamedTuple

import numpy as np

from dosefinding.inference.compiled import kernel, part, spliced
from dosefinding.inference.vector_math import exp, f32, log
from dosefinding.trial.arrays import Array

_SPREAD = 0.62  # a logistic variable of this scale has an SD of 1.12: a little wider than its target
_SMALL = 1e-7


class Regression(NamedTuple):
    """logit p = covariates[dose] . coefficients, with independent normal priors.

    The first coefficient's prior is cut off below ``floor``, which may be minus infinity.
    """

    covariates: Array
    mean: Array
    sd: Array
    floor: float


class Points(NamedTuple):
    """Quasi-random points [coefficient, point]: uniform, their logits, and the logits' log density."""

    uniform: Array
    logistic: Array
    log_density: Array


def logistic_points(uniform: Array) -> Points:
    """Prepare uniform points, of any leading shape, as proposals."""
    uniform = np.clip(uniform, _SMALL, 1 - _SMALL)
    parts = (uniform, np.log(uniform / (1 - uniform)), np.log(uniform * (1 - uniform)))
    return Points(*(np.ascontiguousarray(part, np.float32) for part in parts))


@kernel
def cholesky(matrix: Array) -> Array:
    """The lower factor of a matrix that should be positive definite."""
    factor = np.empty(matrix.shape)
    for row in range(len(matrix)):
        for column in range(row + 1):
            rest = matrix[row, column]
            for k in range(column):
                rest -= factor[row, k] * factor[column, k]
            factor[column, row] = 0.0
            factor[row, column] = (
                np.sqrt(max(rest, 1e-18)) if row == column else rest / factor[column, column]
            )
    return factor


@spliced
def _invert(matrix: Array) -> None:
    """Invert a positive definite matrix in place, by Gauss-Jordan elimination."""
    size = len(matrix)
    for pivot in range(size):
        scale = 1 / matrix[pivot, pivot]
        matrix[pivot, pivot] = 1
        for column in range(size):
            matrix[pivot, column] *= scale
        for row in range(size):
            if row != pivot:
                scale = matrix[row, pivot]
                matrix[row, pivot] = 0
                for column in range(size):
                    matrix[row, column] -= scale * matrix[pivot, column]


@part
def _laplace(model: Regression, n: Array, events: Array) -> tuple[Array, Array]:
    """The posterior mode and the inverse curvature there, by damped Newton steps."""
    doses, size = model.covariates.shape
    mode, gradient, step = np.empty(size), np.empty(size), np.empty(size)
    covariance = np.empty((size, size))
    for a in range(size):
        mode[a] = 0.0
    for _ in range(200):
        for a in range(size):
            gradient[a] = (model.mean[a] - mode[a]) / model.sd[a] ** 2
            for b in range(size):
                covariance[a, b] = (a == b) / model.sd[a] ** 2
        for dose in range(doses):
            if n[dose] > 0:
                x, logit = model.covariates[dose], 0.0
                for a in range(size):
                    logit += x[a] * mode[a]
                p = 1 / (1 + np.exp(-logit))
                for a in range(size):
                    gradient[a] += (events[dose] - n[dose] * p) * x[a]
                    for b in range(size):
                        covariance[a, b] += n[dose] * p * (1 - p) * x[a] * x[b]
        _invert(covariance)
        for a in range(size):
            step[a] = 0
            for b in range(size):
                step[a] += covariance[a, b] * gradient[b]
        overshoot = max(model.floor - mode[0] - step[0], 0.0) / covariance[0, 0]
        gain = 0.0
        for a in range(size):
            step[a] += overshoot * covariance[a, 0]  # the best step that stays on the floor
            gain += step[a] * gradient[a]
        if gain < 1e-3:
            break
        for a in range(size):
            mode[a] += step[a] / (1 + 0.5 * np.sqrt(gain))
    return mode, covariance


@kernel
def normalise(log_weight: Array) -> None:
    """Turn log weights, in place, into weights that sum to 1."""
    largest = log_weight[0]
    for value in log_weight:
        largest = max(largest, value)
    total = f32(0)
    for i in range(len(log_weight)):
        log_weight[i] = exp(log_weight[i] - largest)
        total += log_weight[i]
    for i in range(len(log_weight)):
        log_weight[i] /= total


@spliced
def _draw(
    model: Regression,
    n: Array,
    events: Array,
    centre: Array,
    covariance: Array,
    points: Points,
    p: Array,
    weight: Array,
) -> Array:
    """Coefficients [coefficient, point] from one proposal. Their probabilities and weights are filled in."""
    (doses, size), count = model.covariates.shape, len(weight)
    factor = cholesky(covariance)
    theta, first = np.empty((size, count), f32), np.empty(count, f32)

    # The first coordinate is drawn above the floor, by inverting its distribution function there.
    cut = f32(1 / (1 + np.exp(min((centre[0] - model.floor) / (factor[0, 0] * _SPREAD), 50.0))))
    for i in range(count):
        above = (f32(1) - cut) * (f32(1) - points.uniform[0, i])
        below = cut + (f32(1) - cut) * points.uniform[0, i]
        first[i] = log(below / above)
        weight[i] = -log(below * above)
    for a in range(size):
        row, start, scale = theta[a], f32(centre[a]), f32(factor[a, 0] * _SPREAD)
        for i in range(count):
            row[i] = start + scale * first[i]
        for b in range(1, a + 1):
            scale = f32(factor[a, b] * _SPREAD)
            for i in range(count):
                row[i] += scale * points.logistic[b, i]
        mean, precision, proposed = f32(model.mean[a]), f32(0.5 / model.sd[a] ** 2), f32(a > 0)
        for i in range(count):
            weight[i] -= precision * (row[i] - mean) * (row[i] - mean) + proposed * points.log_density[a, i]

    for dose in range(doses):
        row = p[dose]
        for i in range(count):
            row[i] = 0
        for a in range(size):
            x = f32(model.covariates[dose, a])
            for i in range(count):
                row[i] += x * theta[a, i]
        if n[dose] > 0:
            treated, hits = f32(n[dose]), f32(events[dose])
            for i in range(count):
                logit = row[i]
                small = exp(-abs(logit))
                weight[i] += hits * logit - treated * (max(logit, f32(0)) + log(f32(1) + small))
                row[i] = (f32(1) if logit > 0 else small) / (f32(1) + small)
        else:
            for i in range(count):
                row[i] = f32(1) / (f32(1) + exp(-row[i]))
    normalise(weight)
    return theta


@spliced
def sample_posterior(
    model: Regression, n: Array, events: Array, points: Points, p: Array, weight: Array
) -> None:
    """Fill in probabilities [dose, point] and their weights, given the patients and events at each dose."""
    count = points.uniform.shape[1]
    centre, covariance = _laplace(model, n, events)
    for pilot in (count // 8, count // 4, count):
        theta = _draw(model, n, events, centre, covariance, points, p, weight[:pilot])
        if pilot == count:
            break
        for a in range(len(centre)):
            mean = f32(0)
            for i in range(pilot):
                mean += weight[i] * theta[a, i]
            centre[a] = mean
            for i in range(pilot):
                theta[a, i] -= mean
            for b in range(a + 1):
                moment = f32(0)
                for i in range(pilot):
                    moment += weight[i] * theta[a, i] * theta[b, i]
                # A trace of the last proposal keeps the next from collapsing.
                covariance[a, b] = covariance[b, a] = 0.95 * moment + 0.05 * covariance[a, b]
