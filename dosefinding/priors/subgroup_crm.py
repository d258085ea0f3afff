"""The priors of Morita, Thall and Takeda (2017), by the two steps of their appendix."""

from functools import lru_cache

import numpy as np
from scipy.special import logit

from dosefinding.models.efftox import dose_codes
from dosefinding.models.subgroup_crm import LogisticPrior, Spread
from dosefinding.priors.sample_size import beta_sample_size, logistic_moments
from dosefinding.trial.arrays import Array
from dosefinding.trial.errors import InputError
from dosefinding.trial.settings import Count, OpenProbability, Positive, Settings


class ElicitedPair(Settings):
    """The toxicity rates ``tox`` that clinicians expect at two ``levels``, and their worth in patients a subgroup."""

    levels: tuple[Count, Count]
    tox: tuple[OpenProbability, OpenProbability]
    sample_size: Positive = 1.0


def prior_moments(
    doses: tuple[float, ...], prior: LogisticPrior, spread: Spread | None
) -> tuple[Array, Array]:
    """The prior mean and effective sample size of toxicity at each dose, within one subgroup."""
    covariates = np.column_stack([np.ones(len(doses)), dose_codes(doses)])
    means, first, second = np.array([prior.intercept_mean, prior.slope_mean]), 0.0, 0.0
    for sd, weight in zip(*spread.nodes(12) if spread else ([0], [1]), strict=True):
        sds = np.sqrt([prior.intercept_variance + sd**2, prior.slope_variance])
        mean, variance = logistic_moments(covariates, means, sds)
        first, second = first + weight * mean, second + weight * (variance + mean**2)
    return np.asarray(first), beta_sample_size(np.asarray(first), np.asarray(second - first**2))


@lru_cache(maxsize=64)
def calibrate(
    doses: tuple[float, ...], elicited: ElicitedPair, size: float, spread: Spread | None
) -> LogisticPrior:
    """The line through the elicited pair, and the variances at which the mean sample size over doses is ``size``.

    Intercept and slope get one variance. With a ``spread``, the slope keeps it and the intercept's is solved again.
    """
    from scipy.optimize import brentq

    levels, rates = np.array(elicited.levels), np.array(elicited.tox)
    if levels.max() > len(doses) or np.diff(levels)[0] * np.diff(rates)[0] <= 0:
        raise InputError(
            f"elicited: needs two levels from 1 to {len(doses)}, with more toxicity at the higher"
        )
    slope, intercept = np.polyfit(dose_codes(doses)[levels - 1], logit(rates), 1).round(4).tolist()

    def solve(prior: LogisticPrior, keys: tuple[str, ...], spread: Spread | None) -> LogisticPrior:
        def excess(variance: float) -> float:
            return (
                prior_moments(doses, prior.replace(**dict.fromkeys(keys, variance)), spread)[1].mean() - size
            )

        if not excess(1e-3) > 0 > excess(1e3):
            hint = "; lower it, or narrow the spread" if spread else ""
            raise InputError(f"elicited: no prior of this form has a sample size of {size:g}{hint}")
        return prior.replace(**dict.fromkeys(keys, round(brentq(excess, 1e-3, 1e3), 4)))

    line = LogisticPrior(intercept_mean=intercept, slope_mean=slope, intercept_variance=1, slope_variance=1)
    plain = solve(line, ("intercept_variance", "slope_variance"), None)
    return solve(plain, ("intercept_variance",), spread) if spread else plain
