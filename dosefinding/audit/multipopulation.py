"""Cunanan and Koopmeiners's three models in PyMC, as their equations 1 to 5 write them."""

import numpy as np
import pymc as pm
import pytensor.tensor as pt
from pytensor.tensor import TensorVariable

from dosefinding.designs.subgroups.multipopulation import MultiPopulation


def twin(design: MultiPopulation, counts: TensorVariable) -> dict[str, TensorVariable]:
    """The prior, the likelihood of ``counts[tox, eff, population, dose]`` and the quantities to compare."""
    groups, level = len(design.groups), np.arange(1, design.n_doses + 1)

    def coefficient(name: str, width: int = 1) -> TensorVariable:
        if not design.hierarchical:
            return pm.Normal(name, *design.normals[name], shape=(groups, width))
        common = pm.Normal(f"{name}_mean", *design.normals[name], shape=width)
        sd = pm.Uniform(f"{name}_sd", design.spread.low, design.spread.high, shape=width)
        return common + sd * pm.Normal(name, shape=(groups, width))

    def observe(
        name: str, events: TensorVariable, others: TensorVariable, logit: TensorVariable
    ) -> TensorVariable:
        pm.Potential(name, -events * pt.softplus(-logit) - others * pt.softplus(logit))
        return pt.sigmoid(logit)

    if design.model == "trinomial":
        zeta = coefficient("zeta1")
        tox = observe(
            "toxicity", counts[1].sum(axis=0), counts[0].sum(axis=0), zeta + coefficient("eta2") * level
        )
        eff = observe(
            "efficacy", counts[0, 1], counts[0, 0], zeta + coefficient("zeta2") + coefficient("eta1") * level
        )
        return {"p_tox": tox, "p_eff_no_tox": (1 - tox) * eff, "prob_tox_ok": tox < design.tox_limit}

    if design.model == "parametric":
        log_tox = pt.exp(coefficient("alpha")) * np.log(design.skeleton or ())
        pm.Potential(
            "toxicity", counts[1].sum(axis=0) * log_tox + counts[0].sum(axis=0) * pt.log1mexp(log_tox)
        )
        logit = (
            coefficient("beta0")
            + coefficient("beta1") * (level - 1)
            + coefficient("beta2") * (level - 1) ** 2
        )
        tox, eff = (
            pt.exp(log_tox),
            observe("efficacy", counts[:, 1].sum(axis=0), counts[:, 0].sum(axis=0), logit),
        )
        both = tox * eff
    else:
        odds = pt.exp(coefficient("phi", len(level))).cumsum(axis=1)
        tox, eff = odds / (1 + odds), pt.sigmoid(coefficient("psi", len(level)).cumsum(axis=1))
        theta = pt.exp(pm.Normal("log_theta", *design.normals["log_theta"], shape=(groups, len(level))))
        a = 1 + (tox + eff) * (theta - 1)
        # The paper's root, with its numerator rationalised so that it is defined at theta = 1.
        both = (
            2
            * theta
            * tox
            * eff
            / (a + pt.sqrt(pt.maximum(a**2 - 4 * theta * (theta - 1) * tox * eff, 1e-14)))
        )
        cells = pt.stack([pt.stack([1 - tox - eff + both, eff - both]), pt.stack([tox - both, both])])
        pm.Potential("outcomes", counts * pt.log(pt.maximum(cells, 1e-13)))
    tests = {"prob_tox_ok": tox < design.tox_limit, "prob_eff_ok": eff > design.eff_limit}
    return {"p_tox": tox, "p_eff": eff, "p_eff_no_tox": eff - both} | tests
