"""The CRM in PyMC."""

import numpy as np
import pymc as pm
from pytensor.tensor import TensorVariable

from dosefinding.designs.toxicity_alone.crm import CRM


def twin(design: CRM, counts: TensorVariable) -> dict[str, TensorVariable]:
    """The prior, the likelihood of ``counts[tox, 1, dose]`` and the quantities to compare."""
    skeleton, shape = np.array(design.skeleton), design.slope_gamma_shape
    if shape is None:
        slope = pm.math.exp(pm.Normal("beta", 0, np.sqrt(design.prior_variance)))
    else:
        slope = pm.Gamma("slope", alpha=shape, beta=shape)
    if design.model == "power":
        tox = skeleton**slope
    else:
        centre, variance = design.curve.intercept, design.curve.intercept_variance
        intercept = centre if variance is None else pm.Normal("intercept", centre, np.sqrt(variance))
        tox = pm.math.invlogit(intercept + slope * (np.log(skeleton / (1 - skeleton)) - centre))
    bounded = pm.math.clip(tox, 1e-300, 1 - 1e-15)
    pm.Potential("likelihood", counts[1, 0] * pm.math.log(bounded) + counts[0, 0] * pm.math.log(1 - bounded))
    return {"p_tox": tox, "prob_above_target": tox > design.target}
