"""Prior means from elicited probabilities, by pseudo-sampling (Thall and Nguyen 2012).

Treat the elicited probabilities as the truth. Simulate a large trial from them, fit it under a nearly flat prior, and
note the posterior means. The averages of those over many such trials are the prior means.
"""

from functools import lru_cache

import numpy as np

from dosefinding.inference.smc import Cloud, Effort
from dosefinding.models.ordinal import Margin
from dosefinding.priors.sample_size import beta_sample_size
from dosefinding.trial.arrays import Array

PATIENTS = 100  # at each dose


@lru_cache(maxsize=32)
def pseudo_sample(
    margin: Margin, elicited: tuple[tuple[float, ...], ...], replicates: int = 1000, seed: int = 0
) -> tuple[float, ...]:
    """The prior means of a margin's parameters, from probabilities [dose, level]."""
    rng, chances = np.random.default_rng(seed), np.array(elicited)
    means = []
    for replicate in range(replicates):
        if (
            replicate % 10 == 0
        ):  # one trial's posterior is a near start for the next, but could hold on to one mode
            cloud = Cloud(margin.flat(), Effort(256, 0.3), np.random.SeedSequence([seed, replicate]))
        counts = rng.multinomial(PATIENTS, chances / chances.sum(axis=1, keepdims=True))
        cloud.update(Margin.data(counts.T.astype(float)), ordinary=True)
        means.append(cloud.theta @ cloud.weight)
    return tuple(np.mean(means, axis=0, dtype=float).round(2).tolist())


def prior_probabilities(margin: Margin, draws: int = 1 << 17) -> tuple[Array, Array]:
    """The prior mean and effective sample size [level, dose] of each outcome's probability."""
    chances = -np.diff(Cloud(margin, Effort(draws), 0).features(), axis=0).astype(float)
    mean = chances.mean(axis=-1)
    return mean, beta_sample_size(mean, chances.var(axis=-1))
