"""The EffTox posterior, compiled.

The likelihood is that of two separate logistic regressions, times a factor that holds the association.
Each margin is integrated alone, in 2 or 3 dimensions, where quasi-random points are very accurate. The
association then moves the answer a little, and only that small shift is estimated in 6 dimensions.
"""

from functools import cache
from typing import NamedTuple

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


class Pending(NamedTuple):
    """Patients with an outcome pending: their doses, known outcomes [2, patient], and factors [patient, tox,
    eff, point].

    The proposal counts a pending outcome as a ``credit`` [2, patient] of a patient without the event.
    """

    dose: Array
    known: Array
    survival: Array
    credit: Array


@kernel
def _add_pending(pending: Pending, tox: Array, eff: Array, psi: Array, log_weight: Array) -> None:
    """Add each pending patient's likelihood, summed over the final outcomes, less what the margins already hold."""
    strength, total = np.empty(len(psi), f32), np.empty(len(psi), f32)
    for i in range(len(psi)):
        strength[i] = f32(0.999999) * (f32(1) - f32(2) / (f32(1) + exp(psi[i])))
    for patient in range(len(pending.dose)):
        p, q = tox[pending.dose[patient]], eff[pending.dose[patient]]
        open_tox, open_eff = pending.known[0, patient] < 0, pending.known[1, patient] < 0
        for i in range(len(psi)):
            total[i] = 1e-20
        for a in range(2):
            for b in range(2):
                if (open_tox or pending.known[0, patient] == a) and (
                    open_eff or pending.known[1, patient] == b
                ):
                    factor, seen_tox, seen_eff = pending.survival[patient, a, b], f32(a), f32(b)
                    for i in range(len(psi)):
                        first = abs(f32(1) - seen_tox - p[i]) if open_tox else f32(1)
                        second = abs(f32(1) - seen_eff - q[i]) if open_eff else f32(1)
                        tie = f32(1) + strength[i] * (p[i] - seen_tox) * (q[i] - seen_eff)
                        total[i] += max(first * second, f32(1e-12)) * tie * factor[i]
        tox_credit, eff_credit = pending.credit[0, patient], pending.credit[1, patient]
        for i in range(len(psi)):
            counted = tox_credit * log(max(f32(1) - p[i], f32(1e-7))) + eff_credit * log(
                max(f32(1) - q[i], f32(1e-7))
            )
            log_weight[i] += log(total[i]) - counted


@kernel
def summarise_one(
    table: Array,
    pending: Pending,
    toxicity: Regression,
    efficacy: Regression,
    psi_prior: tuple[float, float],
    limits: tuple[float, float],
    points: tuple[Points, Points, Array],
) -> Array:
    """From the complete patients' counts [tox, eff, dose]: the means of pT and pE, Pr(pT > its limit) and
    Pr(pE > its limit)."""
    doses, normal = table.shape[2], points[2]
    count = len(normal)
    summary, n, events = np.empty((4, doses)), np.empty((2, doses)), np.empty((2, doses))
    psi, joint, apart = np.empty(count, f32), np.empty(count, f32), np.empty(count, f32)
    for dose in range(doses):
        events[0, dose], events[1, dose] = (
            table[1, 0, dose] + table[1, 1, dose],
            table[0, 1, dose] + table[1, 1, dose],
        )
        n[0, dose] = n[1, dose] = events[0, dose] + table[0, 0, dose] + table[0, 1, dose]
    for patient in range(len(pending.dose)):
        for outcome in range(2):
            n[outcome, pending.dose[patient]] += (pending.known[outcome, patient] >= 0) + pending.credit[
                outcome, patient
            ]
            events[outcome, pending.dose[patient]] += pending.known[outcome, patient] == 1
    tox, tox_weight = sample_posterior(toxicity, n[0], events[0], points[0])
    eff, eff_weight = sample_posterior(efficacy, n[1], events[1], points[1])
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
    if len(pending.dose):
        _add_pending(pending, tox, eff, psi, joint)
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
    return summary


@kernel
def summarise(
    counts: Array,
    toxicity: Regression,
    efficacy: Regression,
    psi_prior: tuple[float, float],
    limits: tuple[float, float],
    points: tuple[Points, Points, Array],
) -> Array:
    """The same [data set, 4, dose] for complete data sets."""
    nobody = Pending(
        np.empty(0, np.int16), np.empty((2, 0), np.int16), np.empty((0, 2, 2, 0), f32), np.empty((2, 0), f32)
    )
    out = np.empty((len(counts), 4, counts.shape[3]))
    for data in range(len(counts)):
        out[data] = summarise_one(counts[data], nobody, toxicity, efficacy, psi_prior, limits, points)
    return out
