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
from dosefinding.trial.progress import Task, working

PATIENTS = 100  # at each dose
_BATCHES = 16  # of draws from the prior, to bound the memory


@lru_cache(maxsize=32)
def pseudo_sample(
    margin: Margin, elicited: tuple[tuple[float, ...], ...], replicates: int = 1000, seed: int = 0
) -> tuple[float, ...]:
    """The prior means of a margin's parameters, from probabilities [dose, level]."""
    rng, chances = np.random.default_rng(seed), np.array(elicited)
    means = []
    with working(Task("Pseudo-sampling the prior", replicates, "trials")) as task:
        for replicate in range(replicates):
            # One trial's posterior is a near start for the next, but could hold on to one mode.
            if replicate % 10 == 0:
                cloud = Cloud(margin.flat(), Effort(256, 0.3), np.random.SeedSequence([seed, replicate]))
            counts = rng.multinomial(PATIENTS, chances / chances.sum(axis=1, keepdims=True))
            cloud.update(Margin.data(counts.T.astype(float)), ordinary=True)
            means.append(cloud.theta @ cloud.weight)
            task.done += 1
    return tuple(np.mean(means, axis=0, dtype=float).round(2).tolist())


def prior_probabilities(margin: Margin, draws: int = 1 << 19) -> tuple[Array, Array]:
    """The prior mean and effective sample size [level, dose] of each outcome's probability."""
    moments = []
    for batch in range(_BATCHES):
        chances = -np.diff(Cloud(margin, Effort(-(-draws // _BATCHES)), batch).features(), axis=0).astype(
            float
        )
        moments.append([chances.mean(axis=-1), np.square(chances).mean(axis=-1)])
    mean, square = np.mean(moments, axis=0)
    return mean, beta_sample_size(mean, square - mean**2)
