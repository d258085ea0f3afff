"""The four two-agent models in PyMC, as equations 1 to 4 and the appendix of the paper write them."""

import numpy as np
import pymc as pm
import pytensor.tensor as pt
from pytensor.tensor import TensorVariable

from dosefinding.audit.ordinal import joined, positive_normal
from dosefinding.designs.ordinal_two_agents.two_agent import TwoAgent


def twin(design: TwoAgent, counts: TensorVariable) -> dict[str, TensorVariable]:
    """The prior, the likelihood of ``counts[tox, eff, pair]`` and the quantities to compare."""
    width, levels = 4 if design.model == "gao" else 3, np.array(np.shape(design.utilities)) - 1
    halves = [
        np.split(np.array(margin.means), [width * size])
        for margin, size in zip((design.joint_model.tox, design.joint_model.eff), levels, strict=True)
    ]
    own, means = (
        np.concatenate([half[0] for half in halves]).reshape(-1, width),
        np.array([half[1] for half in halves]),
    )
    sds = np.full(means.shape, design.shape_sd)
    if "cmi" in design.model:
        sds[:, -1] = design.prior_sd
    shared = np.repeat(np.eye(2), levels, axis=0) @ pm.Normal("shared", means, sds)  # a row a level

    x = []
    for agent, level in enumerate(np.indices(design.layout.grid).reshape(2, -1)):
        amounts = np.array((design.doses, design.doses_b)[agent])
        dose, least, span = amounts[level], amounts[0], np.ptp(amounts)
        if "pds" in design.model and span:
            log_share = np.log(np.where(level > 0, (dose - least) / span, 1))
            dose = least + (level > 0) * span * pt.exp(log_share * pt.exp(shared[:, 1 + agent, None]))
        x.append(pt.log(dose / amounts.mean()))
    alpha = pm.Normal("alpha", np.delete(own, [1, 2], axis=1), design.prior_sd)
    beta = positive_normal("beta", own[:, 1:3], design.prior_sd)
    first, second = alpha[:, :1] + beta[:, :1] * x[0], beta[:, 1:] * x[1]
    if design.model == "gao":
        second += alpha[:, 1:]
        eta = pt.log(pt.exp(first) + pt.exp(second) + pt.exp(shared[:, 1:] + first + second))
    else:
        eta = first + second + (shared[:, -1:] * x[0] * x[1] if "cmi" in design.model else 0)
    hazard = pt.softplus(eta + shared[:, :1]) / pt.exp(shared[:, :1])
    return joined(design, counts, pt.log(1e-300 - pt.expm1(-hazard)), design.model == "gao")
