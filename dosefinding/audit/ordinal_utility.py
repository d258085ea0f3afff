"""The radiation trial's model in PyMC."""

import numpy as np
import pymc as pm
import pytensor.tensor as pt
from pytensor.tensor import TensorVariable

from dosefinding.audit.ordinal import joined, positive_normal
from dosefinding.designs.ordinal_two_agents.ordinal_utility import OrdinalUtility


def twin(design: OrdinalUtility, counts: TensorVariable) -> dict[str, TensorVariable]:
    """The prior, the likelihood of ``counts[tox, eff, dose]`` and the quantities to compare."""
    means = np.concatenate([design.joint_model.tox.means, design.joint_model.eff.means]).reshape(
        -1, design.n_doses
    )
    first, steps = (
        pm.Normal("mu", means[:, :1], design.prior_sd),
        positive_normal("gamma", means[:, 1:], design.prior_sd),
    )
    logit = first + steps @ np.tri(design.n_doses, design.n_doses - 1, -1).T
    return joined(design, counts, -pt.softplus(-logit), gaussian=True)
