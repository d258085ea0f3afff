r"""The hierarchical model of response rates in a basket trial (Thall and others 2003).

Indication g has :math:`\theta_g = \operatorname{logit} q_g - \operatorname{logit} q_{0,g} \sim N(\theta,
\sigma^2)`, with a normal prior on :math:`\theta` and an inverse-gamma prior on :math:`\sigma^2`. The course's
priors are nearly improper. With no responders, or no failures, they put the posterior thousands of logits out, so
the grid stretches that far; the SD is cut off at 10,000.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy.special import expit, log_expit, logit

from dosefinding.inference.distinct import distinct_columns
from dosefinding.inference.grid import share_above, stretched_axis
from dosefinding.inference.hierarchy import HierarchyGrid, normal_kernel
from dosefinding.trial.arrays import Array
from dosefinding.trial.settings import Number, Positive, Settings

LARGEST_SD = 1e4


class BasketPrior(Settings):
    """The ``mean`` and ``variance`` of the common log odds ratio, and the inverse-gamma ``shape`` and
    ``scale`` of the variance between indications."""

    mean: Number = 0.0
    variance: Positive = 1e6
    shape: Positive = 1e-6
    scale: Positive = 1e-6


@dataclass(frozen=True)
class BasketModel:
    """Indications with these null rates. One without patients has no effect on the others."""

    null_rates: tuple[float, ...]
    prior: BasketPrior

    @cached_property
    def _nulls(self) -> tuple[Array, Array]:
        return np.unique(self.null_rates, return_inverse=True)

    def summarise(self, n: Array, responses: Array, fineness: int = 1) -> Array:
        """From counts [indication, trial], the mean rate and Pr(it exceeds its null), as [2, indication, trial]."""
        (nulls, own), each = self._nulls, np.arange(len(n))
        example, state = distinct_columns(n, responses)
        spread = (
            own[:, None, None] == np.arange(len(nulls))[:, None]
        )  # a row of the grid for each distinct null rate
        grid, features = _grid(self, fineness)
        means = grid.expect(spread * n[:, None, example], spread * responses[:, None, example], features)
        return np.array([means[each, own], means[:, -1]]).take(state, axis=-1)


@lru_cache(maxsize=8)
def _grid(model: BasketModel, fineness: int) -> tuple[HierarchyGrid, Array]:
    prior, sd = model.prior, model.prior.variance**0.5
    reach = 5 * (sd + LARGEST_SD)
    theta, _ = stretched_axis(0, -reach, reach, 0.14 / fineness, 1.2)
    step = 0.6 / fineness / max(prior.shape / 2, 1) ** 0.5
    log_variance = np.arange(
        2 * np.log(LARGEST_SD) - step / 2, np.log(prior.scale / (prior.shape + 20)), -step
    )[::-1]
    log_mass = -prior.shape * log_variance - prior.scale * np.exp(-log_variance)
    mass, spreads = np.exp(log_mass - log_mass.max()), np.exp(log_variance / 2)
    tiny = spreads < 0.05 / fineness  # these all pool the indications, and can share one node
    if tiny.any():
        merged = np.average(spreads[tiny] ** 2, weights=mass[tiny] + 1e-300) ** 0.5
        mass, spreads = np.r_[mass[tiny].sum(), mass[~tiny]], np.r_[merged, spreads[~tiny]]

    kernels, weights = [], []
    for spread, weight in zip(spreads[mass > 1e-10], mass[mass > 1e-10], strict=True):
        blur = min(spread / np.sqrt(len(model.null_rates)), sd / 2) / fineness
        centres = (
            theta
            if blur < 0.2 / fineness
            else stretched_axis(0, -reach, reach, blur, 5 * blur * fineness, least=8)[0]
        )
        centre_mass = np.exp(-0.5 * np.minimum(((centres - prior.mean) / sd) ** 2, 200)) * np.gradient(
            centres
        )
        kept = centre_mass > 1e-9 * centre_mass.max()
        kernels.append(normal_kernel(theta, centres[kept], spread))
        weights.append(weight * centre_mass[kept] / centre_mass.sum())
    logits = logit(model._nulls[0])[:, None] + theta
    arrays = (
        np.concatenate([log_expit(logits), log_expit(-logits)]),
        np.hstack(kernels),
        np.concatenate(weights)[None],
    )
    precision = np.float32 if fineness == 1 else float
    return HierarchyGrid(*(array.astype(precision) for array in arrays)), np.vstack(
        [expit(logits).clip(1e-8), share_above(theta, 0)]
    )
