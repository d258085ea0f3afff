"""The EffTox posterior, compiled.

The likelihood is that of two separate logistic regressions, times a factor that holds the association.
Each margin is integrated alone, in 2 or 3 dimensions, where quasi-random points are very accurate. The
association then moves the answer a little, and only that small shift is estimated in 6 dimensions.
"""

from functools import cache

import numpy as np
from scipy.special import ndtri
from scipy.stats import qmc

from dosefinding.inference.compiled import kernel
from dosefinding.inference.logistic_sample import (
    Points,
    Regression,
    logistic_points,
    normalise,
    sample_posterior,
)
from dosefinding.inference.vector_math import exp, f32, log
from dosefinding.trial.arrays import Array

_PSI_NODES = np.linspace(-5, 5, 32).astype(np.float32)


@cache
def quasi_random(count: int, replicate: int) -> tuple[Points, Points, Array]:
    """Fixed Sobol points for toxicity, efficacy and the association: the same data, the same answer."""
    uniform = qmc.Sobol(6, rng=replicate).random(count).T
    normal = ndtri(np.clip(uniform[5], 1e-7, 1 - 1e-7)).astype(np.float32)
    return logistic_points(uniform[[0, 1]]), logistic_points(uniform[[2, 3, 4]]), normal


@kernel
def _add_association(counts: Array, tox: Array, eff: Array, psi: Array, log_weight: Array) -> None:
    """Add the log of the joint likelihood over the product of its margins, at each point."""
    strength = np.empty(len(psi), f32)
    for i in range(len(psi)):
        strength[i] = f32(0.999999) * (f32(1) - f32(2) / (f32(1) + exp(psi[i])))  # tanh(psi / 2)
    for dose in range(counts.shape[2]):
        for a in range(2):
            for b in range(2):
                if counts[a, b, dose] > 0:
                    # The sign and the chances of the outcomes not seen are (pT - a) (pE - b).
                    n, seen_tox, seen_eff = f32(counts[a, b, dose]), f32(a), f32(b)
                    for i in range(len(psi)):
                        unseen = (tox[dose, i] - seen_tox) * (eff[dose, i] - seen_eff)
                        log_weight[i] += n * log(f32(1) + strength[i] * unseen)


@kernel
def _mean(values: Array, weight: Array) -> float:
    total = f32(0)
    for i in range(len(weight)):
        total += weight[i] * values[i]
    return float(total)


@kernel
def _psi_proposal(counts: Array, tox: Array, eff: Array, mean: float, sd: float) -> tuple[float, float]:
    """The mean and SD of psi, in prior SDs from its prior mean, with the margins held at their means."""
    nodes = len(_PSI_NODES)
    flat_tox, flat_eff = np.empty((len(tox), nodes), f32), np.empty((len(tox), nodes), f32)
    psi, weight = np.empty(nodes, f32), np.empty(nodes, f32)
    for i in range(nodes):
        psi[i], weight[i] = mean + sd * _PSI_NODES[i], -0.5 * _PSI_NODES[i] ** 2
        for dose in range(len(tox)):
            flat_tox[dose, i], flat_eff[dose, i] = tox[dose], eff[dose]
    _add_association(counts, flat_tox, flat_eff, psi, weight)
    normalise(weight)
    centre, variance = _mean(_PSI_NODES, weight), 0.01
    for i in range(nodes):
        variance += weight[i] * (_PSI_NODES[i] - centre) ** 2
    return centre, 1.1 * np.sqrt(variance)


@kernel
def summarise(
    counts: Array,
    toxicity: Regression,
    efficacy: Regression,
    psi_prior: tuple[float, float],
    limits: tuple[float, float],
    points: tuple[Points, Points, Array],
) -> Array:
    """From counts [data set, tox, eff, dose], the summaries [data set, 4, dose].

    They are the means of pT and pE, Pr(pT > its limit) and Pr(pE > its limit).
    """
    doses, normal = counts.shape[3], points[2]
    count = len(normal)
    out = np.empty((len(counts), 4, doses))
    n, toxicities, responses = np.empty(doses), np.empty(doses), np.empty(doses)
    psi, joint, apart = np.empty(count, f32), np.empty(count, f32), np.empty(count, f32)
    for data in range(len(counts)):
        table, summary = counts[data], out[data]
        for dose in range(doses):
            toxicities[dose] = table[1, 0, dose] + table[1, 1, dose]
            responses[dose] = table[0, 1, dose] + table[1, 1, dose]
            n[dose] = toxicities[dose] + table[0, 0, dose] + table[0, 1, dose]
        tox, tox_weight = sample_posterior(toxicity, n, toxicities, points[0])
        eff, eff_weight = sample_posterior(efficacy, n, responses, points[1])
        for dose in range(doses):
            summary[0, dose], summary[1, dose] = _mean(tox[dose], tox_weight), _mean(eff[dose], eff_weight)

        centre, spread = _psi_proposal(table, summary[0], summary[1], psi_prior[0], psi_prior[1])
        total = f32(0)
        for i in range(count):
            standard = f32(centre) + f32(spread) * normal[i]
            psi[i] = f32(psi_prior[0]) + f32(psi_prior[1]) * standard
            apart[i] = max(tox_weight[i], f32(1e-17)) * max(eff_weight[i], f32(1e-17))
            joint[i] = log(apart[i]) + f32(0.5) * (normal[i] * normal[i] - standard * standard)
            total += apart[i]
        _add_association(table, tox, eff, psi, joint)
        normalise(joint)

        for outcome, (p, weight) in enumerate(((tox, tox_weight), (eff, eff_weight))):
            limit = f32(limits[outcome])
            for i in range(count):
                weight[i] += joint[i] - apart[i] / total
            for dose in range(doses):
                above = f32(0)
                for i in range(count):
                    above += weight[i] * f32(p[dose, i] > limit)
                summary[outcome, dose] = min(max(_mean(p[dose], weight), 0.0), 1.0)
                summary[2 + outcome, dose] = min(max(float(above), 0.0), 1.0)
    return out
