r"""The logistic models of Morita, Thall and Takeda (2017).

With :math:`x` the centred log dose, :math:`\operatorname{logit} \pi_k = \alpha_k + \beta x`. The intercepts are
independent normals or, in the hierarchical model, :math:`N(\mu, \sigma^2)` with :math:`\mu` normal and
:math:`\sigma` uniform.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator
from scipy.special import expit, log_expit

from dosefinding.inference.distinct import distinct_columns
from dosefinding.inference.grid import share_above, stretched_axis
from dosefinding.inference.hierarchy import HierarchyGrid, exchangeable, normal_kernel, uniform_nodes
from dosefinding.models.efftox import dose_codes
from dosefinding.trial.arrays import Array
from dosefinding.trial.errors import InputError
from dosefinding.trial.settings import Number, Positive, Settings

Variance = Annotated[Positive, Field(le=1000)]


class Spread(Settings):
    """The uniform prior on how much subgroups differ, from low to high on the ``scale`` "sd" or "variance"."""

    low: Positive = 0.01
    high: Annotated[Positive, Field(le=100)] = 2.0
    scale: Literal["sd", "variance"] = "sd"

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.low >= self.high:
            raise InputError(f"low ({self.low:g}) must be less than high ({self.high:g})")
        return self

    def nodes(self, count: int) -> tuple[Array, Array]:
        """Values of the SD and their prior weights."""
        if self.scale == "sd":
            return uniform_nodes(self.low, self.high, count)
        sds, weights = uniform_nodes(self.low**0.5, self.high**0.5, count)
        return sds, weights * sds / (weights @ sds)


class LogisticPrior(Settings):
    """Normal priors, by mean and variance. In the hierarchical model the intercept's is that of the common mean."""

    intercept_mean: Number
    intercept_variance: Variance
    slope_mean: Number
    slope_variance: Variance


@dataclass(frozen=True)
class SubgroupModel:
    """Subgroups with a common slope. Without a ``spread``, their intercepts are independent."""

    doses: tuple[float, ...]
    prior: LogisticPrior
    spread: Spread | None

    def summarise(self, n: Array, tox: Array, limits: tuple[float, ...], fineness: float = 1) -> Array:
        """From counts [group, dose, trial]: [1 + limit, group, dose, trial], the mean and the chance above
        each limit."""
        grid, features = _grid(self, len(n), limits, fineness)
        example, state = distinct_columns(n, tox)
        means = grid.expect(n[..., example], tox[..., example], features)
        return means.reshape(len(n), -1, len(self.doses), len(example)).swapaxes(0, 1).take(state, axis=-1)


@lru_cache(maxsize=8)
def _grid(
    model: SubgroupModel, groups: int, limits: tuple[float, ...], fineness: float
) -> tuple[HierarchyGrid, Array]:
    prior, spread, x = model.prior, model.spread, dose_codes(model.doses)
    sds = 4.5 if fineness == 1 else 7
    intercept_sd, slope_sd = np.sqrt([prior.intercept_variance, prior.slope_variance])
    spreads, spread_weights = (
        spread.nodes(int(5 * fineness**0.8 * max(spread.high / 2, 1) ** 0.5))
        if spread
        else (np.zeros(1),) * 2
    )
    reach = sds * np.hypot(intercept_sd, 0.6 * spreads.max())
    alpha, _ = _axis(prior.intercept_mean, reach, min(0.22, intercept_sd) / fineness, 2.0)
    beta, width = _axis(
        prior.slope_mean, sds * slope_sd, min(0.8 / np.ptp(x), slope_sd) / fineness, 4.5 / np.ptp(x)
    )
    if spread:
        kernel, hyper = exchangeable(
            alpha, prior.intercept_mean, intercept_sd, spreads, spread_weights, groups, min(fineness, 2)
        )
    else:
        kernel, hyper = normal_kernel(alpha, np.array([prior.intercept_mean]), intercept_sd), np.ones(1)
    slope_mass = np.exp(-0.5 * ((beta - prior.slope_mean) / slope_sd) ** 2) * width
    logit = alpha + np.multiply.outer(x, beta)[..., None]
    log_outcome = np.concatenate([log_expit(logit), log_expit(-logit)]).reshape(2 * len(x), -1)
    arrays = (log_outcome, kernel, np.outer(slope_mass, hyper).clip(1e-15))
    features = [
        expit(logit).clip(1e-8),
        *(share_above(logit, np.log(limit / (1 - limit))) for limit in limits),
    ]
    precision = np.float32 if fineness == 1 else float
    return HierarchyGrid(*(array.astype(precision) for array in arrays)), np.reshape(
        features, (-1, logit[0].size)
    )


def _axis(mean: float, reach: float, step: float, scale: float) -> tuple[Array, Array]:
    return stretched_axis(mean, mean - reach, mean + reach, step, scale, least=16)
