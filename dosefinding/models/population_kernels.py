"""The likelihoods of the models for several populations, compiled. Each adds to a row of particles."""

from typing import Any

import numpy as np

from dosefinding.inference.compiled import inlined, kernel, part
from dosefinding.inference.vector_math import exp, expit, f32, log, softplus
from dosefinding.trial.arrays import Array

Place = tuple[int, int]


@part
def _coefficients(theta: Array, place: Place) -> Array:
    size, first = place
    total = np.empty((size, theta.shape[1]), f32)
    for a in range(size):
        row, common, own, has_own = total[a], theta[a], theta[first + a], f32(first > 0)
        for i in range(len(row)):
            row[i] = common[i] + has_own * own[i]
    return total


@part
def _combine(coefficients: Array, covariates: Array, out: Array) -> None:
    for i in range(len(out)):
        out[i] = 0
    for a in range(len(covariates)):
        x, row = covariates[a], coefficients[a]
        if x != 0:
            for i in range(len(out)):
                out[i] += x * row[i]


@kernel
def add_logistic(theta: Array, place: Place, covariates: Array, counts: Array, out: Array) -> None:
    """``counts[0]`` has the events of each row of the covariates, and ``counts[1]`` the others."""
    coefficients = _coefficients(theta, place)
    logit = np.empty(len(out), f32)
    for row in range(len(covariates)):
        events, others = f32(counts[0, row]), f32(counts[1, row])
        if events != 0 or others != 0:
            _combine(coefficients, covariates[row], logit)
            for i in range(len(out)):
                out[i] += events * logit[i] - (events + others) * softplus(logit[i])


@kernel
def logistic(theta: Array, place: Place, covariates: Array) -> Array:
    """The probability [row, particle] of an event."""
    coefficients = _coefficients(theta, place)
    chances = np.empty((len(covariates), coefficients.shape[1]), f32)
    for row in range(len(covariates)):
        p = chances[row]
        _combine(coefficients, covariates[row], p)
        for i in range(len(p)):
            p[i] = expit(p[i])
    return chances


@inlined
def _both(p: Any, q: Any, ratio: Any) -> Any:
    """The chance of two events with this cross-ratio, in whichever form does not cancel."""
    a = f32(1) + (p + q) * (ratio - f32(1))
    product = f32(2) * ratio * p * q
    root = np.sqrt(max(a * a - f32(2) * (ratio - f32(1)) * product, f32(0)))
    return (product if a > 0 else root - a) / (a + root if a > 0 else f32(2) * (f32(1) - ratio))


@inlined
def _bounded_exp(x: Any) -> Any:
    return exp(min(max(x, f32(-14)), f32(14)))  # keeps products clear of denormal numbers


@kernel
def add_cross_ratio(theta: Array, place: Place, log_ratios: Array, counts: Array, out: Array) -> None:
    """The non-parametric model's likelihood of ``counts[dose, tox, eff]``."""
    coefficients = _coefficients(theta, place)
    doses, count, top = len(counts), len(out), 0
    for dose in range(doses):
        if counts[dose].any():
            top = dose + 1
    rows = np.zeros((7, count), f32)
    odds, logit, ratio = rows[0], rows[1], rows[2]
    no_tox, tox, no_eff, eff = rows[3], rows[4], rows[5], rows[6]
    for dose in range(top):
        tox_step, eff_step, log_ratio = coefficients[dose], coefficients[doses + dose], log_ratios[dose]
        for i in range(count):
            odds[i] += exp(min(max(tox_step[i], f32(-25)), f32(25)))
            logit[i] += eff_step[i]
        if not counts[dose].any():
            continue
        for i in range(count):
            no_tox[i] = f32(1) / (f32(1) + odds[i])
            tox[i] = odds[i] * no_tox[i]
        for i in range(count):
            eff_odds = exp(min(max(logit[i], f32(-25)), f32(25)))
            no_eff[i] = f32(1) / (f32(1) + eff_odds)
            eff[i] = eff_odds * no_eff[i]
        for i in range(count):
            ratio[i] = _bounded_exp(log_ratio[i])
        for t in range(2):
            for e in range(2):
                n, p, q = f32(counts[dose, t, e]), rows[3 + t], rows[5 + e]
                if n != 0:
                    for i in range(
                        count
                    ):  # every cell is "both" of two events, for which the ratio may turn over
                        out[i] += n * log(
                            _both(p[i], q[i], ratio[i] if t == e else f32(1) / ratio[i]) + f32(1e-30)
                        )


@kernel
def cross_ratio_chances(theta: Array, place: Place, log_ratios: Array) -> Array:
    """Toxicity, efficacy, and efficacy without toxicity, as [3, dose, particle]."""
    coefficients = _coefficients(theta, place)
    doses, count = len(coefficients) // 2, coefficients.shape[1]
    chances, odds, logit = np.empty((3, doses, count), f32), np.zeros(count, f32), np.zeros(count, f32)
    for dose in range(doses):
        tox, eff, clean = chances[0, dose], chances[1, dose], chances[2, dose]
        tox_step, eff_step, log_ratio = coefficients[dose], coefficients[doses + dose], log_ratios[dose]
        for i in range(count):
            odds[i] += exp(min(max(tox_step[i], f32(-25)), f32(25)))
            tox[i] = odds[i] / (f32(1) + odds[i])
        for i in range(count):
            logit[i] += eff_step[i]
            eff[i] = expit(logit[i])
        for i in range(count):
            clean[i] = _both(f32(1) - tox[i], eff[i], _bounded_exp(-log_ratio[i]))
    return chances
