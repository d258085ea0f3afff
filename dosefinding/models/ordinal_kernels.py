"""The two-agent margins, and the copulas that join two margins, compiled."""

from typing import Any

import numpy as np

from dosefinding.inference.compiled import inlined, kernel, part
from dosefinding.inference.vector_math import exp, f32, log, normal_quantile, softplus
from dosefinding.trial.arrays import Array

# Each agent's doses over their mean, the first shared row, and whether there are powers, an interaction, or GAO's link.
Form = tuple[Array, Array, int, bool, bool, bool]


@part
def _standardised(doses: Array, log_power: Array, powered: bool) -> Array:
    """The log of each dose [level, particle] after parametric dose standardisation."""
    x = np.empty((len(doses), len(log_power)), f32)
    least, span = f32(doses[0]), f32(doses[-1] - doses[0])
    for level in range(len(doses)):
        row = x[level]
        if powered and 0 < level < len(doses) - 1:
            log_share = f32(np.log((doses[level] - least) / span))
            for i in range(len(row)):
                row[i] = log(least + span * exp(log_share * exp(log_power[i])))
        else:
            plain = f32(np.log(doses[level]))
            for i in range(len(row)):
                row[i] = plain
    return x


@part
def _hazard(
    theta: Array,
    first: int,
    shared: int,
    x: Array,
    z: Array,
    interaction: bool,
    gao: bool,
    scale: Array,
    out: Array,
) -> None:
    """Minus the log of 1 - gamma, for one level at one pair. ``scale`` is 1 over the link's shape."""
    intercept, slope, other_slope, log_shape, last = (
        theta[first],
        theta[first + 1],
        theta[first + 2],
        theta[shared],
        theta[-1],
    )
    if gao:
        other_intercept = theta[first + 3]
        for i in range(len(out)):
            a, b = intercept[i] + slope[i] * x[i], other_intercept[i] + other_slope[i] * z[i]
            both, larger = a + b + last[i], max(a, b)
            out[i] = larger + softplus(min(a, b) - larger)
            out[i] += softplus(both - out[i])
    else:
        product = f32(interaction)
        for i in range(len(out)):
            out[i] = intercept[i] + slope[i] * x[i] + (other_slope[i] + product * last[i] * x[i]) * z[i]
    for i in range(len(out)):
        out[i] = softplus(out[i] + log_shape[i]) * scale[i]


@part
def _prepare(
    theta: Array, doses: Array, doses_b: Array, shared: int, powered: bool
) -> tuple[Array, Array, Array]:
    scale, log_shape = np.empty(theta.shape[1], f32), theta[shared]
    for i in range(len(scale)):
        scale[i] = exp(-log_shape[i])
    return (
        _standardised(doses, theta[shared + powered], powered),
        _standardised(doses_b, theta[shared + 2 * powered], powered),
        scale,
    )


@inlined
def _risk(hazard: Any) -> Any:
    """1 - exp(-hazard), without cancellation."""
    series = hazard * (f32(1) - hazard * (f32(1 / 2) - hazard * (f32(1 / 6) - hazard * f32(1 / 24))))
    return series if hazard < f32(0.1) else f32(1) - exp(-hazard)


@kernel
def add_level(
    theta: Array,
    first: int,
    doses: Array,
    doses_b: Array,
    shared: int,
    powered: bool,
    interaction: bool,
    gao: bool,
    counts: Array,
    out: Array,
) -> None:
    """Add one level's likelihood of ``counts[went beyond or stopped, pair]``."""
    x, z, scale = _prepare(theta, doses, doses_b, shared, powered)
    hazard = np.empty(len(out), f32)
    for pair in range(counts.shape[1]):
        beyond, stopped = f32(counts[0, pair]), f32(counts[1, pair])
        if beyond == 0 and stopped == 0:
            continue
        _hazard(theta, first, shared, x[pair // len(z)], z[pair % len(z)], interaction, gao, scale, hazard)
        for i in range(len(out)):
            out[i] -= stopped * hazard[i]
        if beyond != 0:
            for i in range(len(out)):
                out[i] += beyond * log(_risk(hazard[i]))


@kernel
def level_chances(
    theta: Array,
    first: int,
    doses: Array,
    doses_b: Array,
    shared: int,
    powered: bool,
    interaction: bool,
    gao: bool,
) -> Array:
    """One level's gamma [pair, particle]."""
    x, z, scale = _prepare(theta, doses, doses_b, shared, powered)
    chances = np.empty((len(x) * len(z), len(scale)), f32)
    for pair in range(len(chances)):
        row = chances[pair]
        _hazard(theta, first, shared, x[pair // len(z)], z[pair % len(z)], interaction, gao, scale, row)
        for i in range(len(row)):
            row[i] = _risk(row[i])
    return chances


@part
def _excess(u: Array, v: Array, h: Array, k: Array, copula: Array, out: Array) -> None:
    """The copula at two tails, less their product. ``h`` and ``k`` are the tails' normal quantiles."""
    if len(copula) == 1:
        strength = copula[0]
        for i in range(len(out)):
            out[i] = strength[i] * u[i] * v[i] * (f32(1) - u[i]) * (f32(1) - v[i])
        return
    nodes = len(copula) // 3
    for i in range(len(out)):
        out[i] = 0
    for node in range(nodes):
        sine, factor, weight = copula[node], copula[nodes + node], copula[2 * nodes + node]
        for i in range(len(out)):
            out[i] += weight[i] * exp(
                -min(factor[i] * (h[i] * h[i] + k[i] * (k[i] - f32(2) * sine[i] * h[i])), f32(30))
            )


@part
def _quantiles(tails: Array, dose: int, out: Array) -> None:
    for level in range(1, len(tails) - 1):
        tail, row = tails[level, dose], out[level]
        for i in range(len(row)):
            row[i] = normal_quantile(tail[i])


@kernel
def join(tox: Array, eff: Array, copula: Array, counts: Array, gains: Array) -> tuple[Array, Array]:
    """From tails [level, dose, pair of particles]: values [3, dose, pair], and the log of the likelihood over
    its margins'.

    The values are the utility, the chance of a good outcome, and the utility if the outcomes were independent.
    """
    tox_levels, eff_levels, doses = counts.shape
    count = tox.shape[2]
    values, log_weight = np.zeros((3, doses, count), f32), np.zeros(count, f32)
    excess = np.zeros((tox_levels + 1, eff_levels + 1, count), f32)
    h, k = np.empty((tox_levels, count), f32), np.empty((eff_levels, count), f32)
    for dose in range(doses):
        utility, good, apart = values[0, dose], values[1, dose], values[2, dose]
        if len(copula) > 1:
            _quantiles(tox, dose, h)
            _quantiles(eff, dose, k)
        for t in range(tox_levels):
            for e in range(eff_levels):
                u, v, extra, gain, good_gain = (
                    tox[t, dose],
                    eff[e, dose],
                    excess[t, e],
                    f32(gains[0, t, e]),
                    f32(gains[1, t, e]),
                )
                if t and e:
                    _excess(u, v, h[t], k[e], copula, extra)
                for i in range(count):
                    product = u[i] * v[i]
                    apart[i] += gain * product
                    utility[i] += gain * (product + extra[i])
                    good[i] += good_gain * (product + extra[i])
        for t in range(tox_levels):
            for e in range(eff_levels):
                if counts[t, e, dose] != 0:
                    n, u, next_u, v, next_v = (
                        f32(counts[t, e, dose]),
                        tox[t, dose],
                        tox[t + 1, dose],
                        eff[e, dose],
                        eff[e + 1, dose],
                    )
                    a, b, c, d = excess[t, e], excess[t + 1, e], excess[t, e + 1], excess[t + 1, e + 1]
                    for i in range(count):
                        product = abs((u[i] - next_u[i]) * (v[i] - next_v[i])) + f32(1e-6)
                        log_weight[i] += n * log(
                            max(f32(1) + (a[i] - b[i] - c[i] + d[i]) / product, f32(1e-6))
                        )
    return values, log_weight


@part
def _dot(values: Array, weight: Array) -> float:
    total = f32(0)
    for i in range(len(weight)):
        total += values[i] * weight[i]
    return float(total)


@kernel
def margin_means(
    tox: Array,
    eff: Array,
    tox_weight: Array,
    eff_weight: Array,
    counted: tuple[int, int],
    limits: tuple[float, float],
) -> Array:
    """As [4, dose]: the two counted rates, the chance of too much toxicity, and that of too little efficacy."""
    means = np.empty((4, tox.shape[1]))
    for dose in range(tox.shape[1]):
        u, v, above, below = tox[counted[0], dose], eff[counted[1], dose], f32(0), f32(0)
        for i in range(len(u)):
            above += tox_weight[i] * f32(u[i] > f32(limits[0]))
            below += eff_weight[i] * f32(v[i] < f32(limits[1]))
        means[0, dose], means[1, dose], means[2, dose], means[3, dose] = (
            _dot(u, tox_weight),
            _dot(v, eff_weight),
            above,
            below,
        )
    return means


@kernel
def pair_means(
    tox: Array,
    eff: Array,
    apart: Array,
    log_weight: Array,
    values: Array,
    counted: tuple[int, int],
    limits: tuple[float, float],
) -> tuple[Array, float]:
    """As [8, dose]: the copula's shift of five means, then three means outright. And the effective number of pairs."""
    count, doses, largest = len(apart), tox.shape[1], log_weight.max()
    joint, change, best, share = (
        np.empty(count, f32),
        np.empty(count, f32),
        np.zeros(count, f32),
        np.empty(count, f32),
    )
    for i in range(count):
        joint[i] = max(apart[i], f32(1e-15)) * exp(max(log_weight[i] - largest, f32(-30)))
    joint_scale, apart_scale = f32(1 / joint.sum()), f32(1 / apart.sum())
    for i in range(count):
        joint[i] = max(joint[i] * joint_scale, f32(1e-15))
        change[i] = joint[i] - apart[i] * apart_scale
    means = np.empty((8, doses))
    shifts = margin_means(tox, eff, change, change, counted, limits)
    for row in range(len(shifts)):
        for dose in range(shifts.shape[1]):
            means[row, dose] = shifts[row, dose]
    for dose in range(doses):
        utility = values[0, dose]
        for i in range(count):
            best[i] = max(best[i], utility[i])
    for i in range(count):
        share[i] = 0
    for dose in range(doses):  # doses that single precision cannot tell apart share the credit
        utility = values[0, dose]
        for i in range(count):
            share[i] += f32(utility[i] >= best[i])
    for dose in range(doses):
        utility, square, wins = values[0, dose], f32(0), f32(0)
        for i in range(count):
            square += joint[i] * utility[i] * utility[i]
            wins += joint[i] * f32(utility[i] >= best[i]) / max(share[i], f32(1))
        means[4, dose] = _dot(utility, joint) - _dot(values[2, dose], apart) * apart_scale
        means[5, dose], means[6, dose], means[7, dose] = square, _dot(values[1, dose], joint), wins
    return means, 1 / _dot(joint, joint)
