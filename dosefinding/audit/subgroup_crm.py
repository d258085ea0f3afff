"""HB-CRM and its comparators in PyMC."""

import numpy as np
import pymc as pm
from pytensor.tensor import TensorVariable

from dosefinding.designs.subgroups.subgroup_crm import SubgroupCRM


def twin(design: SubgroupCRM, counts: TensorVariable) -> dict[str, TensorVariable]:
    """The prior, the likelihood of ``counts[tox, 1, group, dose]`` and the quantities to compare."""
    amounts, prior, groups = np.array(design.doses), design.model.prior, len(design.groups)
    x = np.log(amounts if amounts[0] > 0 else amounts + amounts[1])
    intercepts = groups if design.method in ("k-crm-1-trial", "1-crm-k-trials") else 1
    slopes = groups if design.method == "1-crm-k-trials" else 1
    alpha = pm.Normal("alpha", prior.intercept_mean, prior.intercept_variance**0.5, shape=(intercepts, 1))
    beta = pm.Normal("beta", prior.slope_mean, prior.slope_variance**0.5, shape=(slopes, 1))
    if design.method == "hb-crm":
        sigma = pm.Uniform("spread", design.spread.low, design.spread.high) ** (
            1 if design.spread.scale == "sd" else 0.5
        )
        alpha = alpha + sigma * pm.Normal("standardised", shape=(groups, 1))
    logit = alpha + beta * (x - x.mean()) + np.zeros((groups, 1))
    pm.Potential("likelihood", counts[1, 0] * logit - (counts[0, 0] + counts[1, 0]) * pm.math.log1pexp(logit))
    tox = pm.math.invlogit(logit)
    return {"p_tox": tox, "prob_overdose": tox > design.overdose_control.limit}
