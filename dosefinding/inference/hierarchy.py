"""Posteriors of several groups whose own parameters share a prior, on a grid.

Given the hyperparameters and any parameter that all groups share, the groups are independent. So each group's
likelihood is held on a grid, one matrix product integrates its own parameter out at every hyperparameter node, and
a second carries the other groups' evidence back to it. The work is linear in the number of groups.
"""

from dataclasses import dataclass

import numpy as np

from dosefinding.trial.arrays import Array

_CHUNK = 1 << 15  # numbers held at once for each group, so that they stay in the processor's cache


@dataclass(frozen=True)
class HierarchyGrid:
    """Binomial groups on a grid. The arrays are all of one precision.

    Attributes
    ----------
    log_outcome : [2 x dose, shared node x own node]
        Log probabilities of an event and of none.
    kernel : [own node, hyper node]
        The prior mass of the own parameter given the hyperparameters.
    prior : [shared node, hyper node]
    """

    log_outcome: Array
    kernel: Array
    prior: Array

    def expect(self, n: Array, events: Array, features: Array) -> Array:
        """From counts [group, dose, data set], posterior means [group, feature, data set] of
        ``features[feature, node]``."""
        dtype, (own, hyper), groups = self.kernel.dtype, self.kernel.shape, len(n)
        counts = np.concatenate([events, n - events], axis=1).transpose(2, 0, 1).astype(dtype, order="C")
        with_total = np.vstack([features, np.ones(features.shape[1])]).T.astype(dtype, order="C")
        floor, back = np.log(np.finfo(dtype).tiny) * 0.4, np.ascontiguousarray(self.kernel.T)
        sums, step = [], max(_CHUNK // (len(self.prior) * max(own, hyper)), 1)
        for start in range(0, len(counts), step):
            likelihood = counts[start : start + step].reshape(-1, counts.shape[2]) @ self.log_outcome
            likelihood -= likelihood.max(axis=1, keepdims=True)
            np.maximum(likelihood, floor, out=likelihood)  # denormal numbers are slow
            np.exp(likelihood, out=likelihood)
            evidence = (likelihood.reshape(-1, own) @ self.kernel).reshape(-1, groups, self.prior.size)
            others = self._without_each(evidence, float(np.exp(floor)))
            likelihood *= (others.reshape(-1, hyper) @ back).reshape(likelihood.shape)
            sums.append(likelihood @ with_total)
        total = np.concatenate(sums).astype(float).reshape(len(counts), groups, -1)
        return (total[..., :-1] / total[..., -1:]).clip(0, 1).transpose(1, 2, 0)

    def _without_each(self, evidence: Array, least: float) -> Array:
        """In place: the posterior of the hyperparameters and shared parameter, less each group's own evidence."""
        joint = np.tile(self.prior.ravel(), (len(evidence), 1))
        for group in range(evidence.shape[1]):
            joint *= evidence[:, group]
            joint *= 1 / joint.max(axis=1, keepdims=True)
            np.maximum(joint, least, out=joint)
        return np.divide(joint[:, None], evidence, out=evidence)


def normal_kernel(nodes: Array, centres: Array, sd: float) -> Array:
    """The mass [node, centre] of normal distributions on unevenly spaced nodes.

    Sampling the density is very accurate while the SD exceeds the spacing. Below that it would lose variance, so the
    mass goes to a centre's own node and its two neighbours, in the shares that keep the mean and variance.
    """
    width = np.gradient(nodes)
    mass = np.exp(-0.5 * np.minimum(((nodes[:, None] - centres) / sd) ** 2, 60)) * width[:, None]
    for column, centre in enumerate(centres):
        at = int(np.abs(nodes - centre).argmin())
        if sd < 0.6 * width[at] and nodes[at] == centre and 0 < at < len(nodes) - 1:
            down, up = centre - nodes[at - 1], nodes[at + 1] - centre
            shares = sd**2 / (down + up) / np.array([down, up])
            mass[:, column] = 0
            mass[at - 1 : at + 2, column] = shares[0], 1 - shares.sum(), shares[1]
    mass /= mass.sum(axis=0)
    return np.where(mass > 1e-10, mass, 0)


def exchangeable(
    nodes: Array, mean: float, sd: float, spreads: Array, spread_weights: Array, groups: int, fineness: float
) -> tuple[Array, Array]:
    """The kernel and hyperprior of own parameters N(mu, spread^2), where mu is N(mean, sd^2).

    The nodes of mu are those of the own parameter, thinned where a wide spread blurs it anyway.
    """
    kernels, weights = [], []
    for spread, weight in zip(spreads, spread_weights, strict=True):
        blur = min(1.6 * spread / np.sqrt(groups), sd / 2) / fineness
        centres = nodes[:: max(int(blur / np.diff(nodes).min()), 1)]
        mass = np.exp(-0.5 * ((centres - mean) / sd) ** 2) * np.gradient(centres)
        kept = mass > mass.max() * 1e-4**fineness
        kernels.append(normal_kernel(nodes, centres[kept], spread))
        weights.append(weight * mass[kept] / mass.sum())
    return np.hstack(kernels), np.concatenate(weights)


def uniform_nodes(low: float, high: float, count: int) -> tuple[Array, Array]:
    """Gauss-Legendre nodes and weights for a uniform distribution."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return low + (high - low) * (nodes + 1) / 2, weights / 2
