r"""The dose-toxicity curves of the continual reassessment method.

With skeleton :math:`s_j`, slope :math:`b = e^\beta` and prior intercept :math:`a_0`,

- power: :math:`\pi_j = s_j^{\,b}`;
- logistic: :math:`\operatorname{logit} \pi_j = a + b\,(\operatorname{logit} s_j - a_0)`, where :math:`a`
  is fixed at :math:`a_0` or, in the two-parameter model, normal around it.

:math:`\beta` is normal with mean 0, or :math:`b` is gamma with mean 1.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import log_expit, logit

from dosefinding.inference.grid import BinomialGrid, Evidence, stretched_axis
from dosefinding.trial.arrays import Array

_REACH = 8  # prior SDs on each side
_STEEPEST = 30.0  # at a log slope beyond this, every curve is flat at 0 or 1


@dataclass(frozen=True)
class CurveGrid:
    """The model on a grid. Node arrays end in [slope node, intercept node], or in [slope node]."""

    posterior: BinomialGrid
    tox: Array
    parameters: dict[str, Array]

    def expect(self, evidence: Evidence, features: dict[str, Array]) -> dict[str, Array]:
        """The posterior means [row, data set] of named functions of the nodes."""
        blocks = [values.reshape(-1, len(self.posterior.log_prior)) for values in features.values()]
        means = self.posterior.expect(evidence, np.vstack(blocks))
        return dict(
            zip(features, np.split(means, np.cumsum([len(block) for block in blocks])[:-1]), strict=True)
        )


@dataclass(frozen=True)
class CRMModel:
    """A curve and its prior. ``gamma_shape``, if given, replaces the normal prior of the log slope."""

    skeleton: tuple[float, ...]
    power: bool
    variance: float
    intercept: float = 0.0
    intercept_variance: float | None = None
    gamma_shape: float | None = None

    def log_outcome(self, slope: Array, intercept: Array | float) -> tuple[Array, Array]:
        """Log Pr(toxicity) and log Pr(none), with a leading axis of doses."""
        skeleton = np.array(self.skeleton)
        if self.power:
            log_tox = np.multiply.outer(np.log(skeleton), slope)
            return log_tox, np.log(-np.expm1(log_tox))
        log_odds = intercept + np.multiply.outer(logit(skeleton) - self.intercept, slope)
        return log_expit(log_odds), log_expit(-log_odds)

    def plug_in(self, means: dict[str, Array]) -> Array:
        """The curve at the posterior means of its parameters."""
        slope = means["slope"] if self.gamma_shape else np.exp(np.clip(means["beta"], -_STEEPEST, _STEEPEST))
        return np.exp(self.log_outcome(slope, means.get("intercept", self.intercept))[0])

    def grid(self, patients: int, precise: bool) -> CurveGrid:
        """A grid fine enough for the narrowest posterior that so many patients can give."""
        return _grid(self, patients, precise)

    def _slope_axis(self, patients: int, fineness: float) -> tuple[Array, Array]:
        # The most that one patient tells of the log slope, over all curves of the family.
        information = 0.65 if self.power else (abs(self.intercept) + 1.4) ** 2 / 4
        precision = patients * information + (self.gamma_shape or 1 / self.variance)
        if self.gamma_shape:
            shape = self.gamma_shape
            low, high = -_REACH / np.sqrt(shape) - 25 / shape, np.log1p(_REACH / np.sqrt(shape) + 25 / shape)
        else:
            high = max(_REACH * np.sqrt(self.variance), min(self.variance * patients / 4, 4))
            low = -high
        beta, width = stretched_axis(0, low, high, 1 / (fineness * np.sqrt(precision)), 1.0)
        if self.gamma_shape:
            return beta, self.gamma_shape * (beta - np.exp(beta)) + np.log(width)
        return beta, -(beta**2) / (2 * self.variance) + np.log(width)


@lru_cache(maxsize=16)
def _grid(model: CRMModel, patients: int, precise: bool) -> CurveGrid:
    variance = model.intercept_variance
    fineness = (
        (60 if precise else 3) if variance is None else (10 if precise else 1.5)
    )  # nodes a posterior SD
    beta, log_prior = model._slope_axis(patients, fineness)
    parameters: dict[str, Array] = {}
    if variance is not None:
        step, reach = 1 / (fineness * np.sqrt(patients / 4 + 1 / variance)), _REACH * np.sqrt(variance)
        shift, width = stretched_axis(0, -reach, reach, step, 2.0)
        log_prior = log_prior[:, None] - shift**2 / (2 * variance) + np.log(width)
        beta, parameters["intercept"] = np.meshgrid(beta, model.intercept + shift, indexing="ij")
    slope = np.exp(np.clip(beta, -_STEEPEST, _STEEPEST))
    parameters |= {"slope": slope} if model.gamma_shape else {"beta": beta}
    log_outcome = np.concatenate(model.log_outcome(slope, parameters.get("intercept", model.intercept)))
    posterior = BinomialGrid(log_outcome.reshape(len(log_outcome), -1), log_prior.ravel())
    return CurveGrid(posterior, np.exp(np.maximum(log_outcome[: len(model.skeleton)], -200)), parameters)
