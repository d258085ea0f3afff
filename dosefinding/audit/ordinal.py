"""Two ordinal outcomes in PyMC: what the twins of the radiation and the two-agent designs share.

Both outcomes go in one array, the levels of toxicity above those of efficacy, and sums are products with constant
matrices. A small graph compiles several times faster.
"""

import numpy as np
import pymc as pm
import pytensor.tensor as pt
from pytensor.tensor import TensorVariable
from scipy.linalg import block_diag

from dosefinding.designs.ordinal_two_agents.ordinal_base import OrdinalDesign


def positive_normal(name: str, means: np.ndarray, sd: float) -> TensorVariable:
    """Normal coefficients, cut off at 0."""
    values = pm.HalfFlat(name, shape=means.shape)
    pm.Potential(f"{name}_prior", -0.5 * ((values - means) / sd) ** 2)
    return values


def joined(
    design: OrdinalDesign, counts: TensorVariable, log_ratios: TensorVariable, gaussian: bool
) -> dict[str, TensorVariable]:
    """From the log continuation ratios [level above the lowest, dose], the likelihood and the quantities to compare."""
    tox, eff = np.array(np.shape(design.utilities)) - 1
    tails = pt.clip(pt.exp(block_diag(np.tri(tox), np.tri(eff)) @ log_ratios), 1e-12, 1 - 1e-12)
    rows, columns = np.indices((tox, eff)).reshape(2, -1)
    u, v = (
        np.eye(tox + eff)[pick] @ tails for pick in (rows, tox + columns)
    )  # at each inner corner of the table
    rho = pm.Uniform("rho", -1, 1)
    if gaussian:
        h, k = (np.sqrt(2) * pt.erfinv(2 * tail - 1)[..., None] for tail in (u, v))
        nodes, weights = np.polynomial.legendre.leggauss(12)
        r = pt.sin(pt.arcsin(rho) * (nodes + 1) / 2)  # Plackett's integral over the correlation
        density = pt.exp(-(h**2 - 2 * r * h * k + k**2) / (2 * (1 - r**2)))
        both = u * v + (density * weights).sum(axis=-1) * pt.arcsin(rho) / (4 * np.pi)
    else:
        both = u * v * (1 + rho * (1 - u) * (1 - v))

    # A cell is a double difference of Pr(toxicity >= t, efficacy >= e), which along the table's edges is one
    # tail, or 1.
    differences = np.kron(*(np.eye(size + 1) - np.eye(size + 1, k=1) for size in (tox, eff))).reshape(
        -1, tox + 1, eff + 1
    )
    edges = np.hstack([differences[:, 1:, 0], differences[:, 0, 1:]])
    cells = differences[:, :1, 0] + edges @ tails + differences[:, 1:, 1:].reshape(-1, tox * eff) @ both
    pm.Potential("outcomes", counts.reshape((-1, design.layout.doses)) * pt.log(pt.abs(cells) + 1e-14))
    toxic, effective = tails[design.tox_from - 1], tails[tox + design.eff_from - 1]
    utility = np.ravel(design.utilities) / 100 @ cells
    return {
        "p_tox": toxic,
        "p_eff": effective,
        "prob_overdose": toxic > design.tox_limit,
        "utility / 100": utility,
    }
