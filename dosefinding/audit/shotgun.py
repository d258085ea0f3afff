"""Shotgun's stage II in PyMC: the clusters, and a hierarchical or beta-binomial model in each."""

import numpy as np
import pymc as pm
import pytensor.tensor as pt
from pytensor.tensor import TensorVariable
from scipy import stats

from dosefinding.designs.immunotherapy_baskets.shotgun import Shotgun
from dosefinding.models.basket import LARGEST_SD
from dosefinding.trial.batch import Trials
from dosefinding.trial.errors import InputError


def twin(design: Shotgun, trial: Trials) -> dict[str, TensorVariable]:
    """The prior, the likelihood of one trial at its chosen dose, and the quantities to compare."""
    state, prior = design.assess(trial, precise=False), design.prior
    if state["dose"][0] < 0:
        raise InputError("there is no model to refit until stage I has chosen a dose")
    n, x, (null, alternative) = state["evaluated"][:, 0], state["responded"][:, 0], design.rates[..., 0]
    chance = stats.beta.sf((null + alternative) / 2, null + x, 1 - null + n - x)
    label = (chance > 0.5 * (n / design.indication_size) ** design.cluster_power) & (
        design.borrowing == "clustered"
    )
    alone = pm.Uniform("alone", shape=len(n))
    grid = np.linspace(0, 1, 2001)  # NUTS cannot cross a beta of shape 0.05, so draw it by its quantiles
    quantiles = stats.beta.ppf(grid[:, None], null + x, 1 - null + n - x)
    rate = pt.as_tensor(quantiles)[pt.round(2000 * alone).astype(int), np.arange(len(n))]
    for cluster in (0, 1):
        members = np.flatnonzero((label == cluster) & (n > 0))
        if design.borrowing == "none" or len(members) < 2:
            continue
        log_variance = pm.Uniform(
            f"log_variance_{cluster}",
            np.log(prior.scale / (prior.shape + 20)),
            2 * np.log(LARGEST_SD),
            initval=0,
        )
        pm.Potential(
            f"inverse_gamma_{cluster}", -prior.shape * log_variance - prior.scale * pt.exp(-log_variance)
        )
        # Deviations are scaled as far as the data allow, between the centred and the non-centred form.
        sd, centre = pt.exp(log_variance / 2), pm.Flat(f"centre_{cluster}")
        informed = (x[members] > 0) & (x[members] < n[members])
        scale, base = sd / pt.sqrt(1 + sd**2 * informed), pm.Flat(f"deviation_{cluster}", shape=len(members))
        common = centre * pt.sqrt(1 + sd**2)
        theta = common * (scale / sd) ** 2 + scale * base
        density = pm.logp(pm.Normal.dist(common, sd), theta).sum() + pm.logp(
            pm.Normal.dist(prior.mean, prior.variance**0.5), common
        )
        pm.Potential(f"hierarchy_{cluster}", density + pt.log(scale).sum() + pt.log1p(sd**2) / 2)
        logit = theta + np.log(null / (1 - null))[members]
        pm.Potential(f"responses_{cluster}", x[members] * logit - n[members] * pm.math.log1pexp(logit))
        rate = pt.set_subtensor(rate[members], pm.math.invlogit(logit))
    by_dose = rate[:, None] + np.zeros(design.n_doses)
    return {"p_eff": by_dose, "prob_above_null": by_dose > null[:, None]}
