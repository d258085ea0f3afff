"""The TITE-CRM in PyMC: the CRM's twin, and a weighted term for each patient who is still being followed."""

import numpy as np
import pymc as pm
from pytensor.tensor import TensorVariable

from dosefinding.audit import crm
from dosefinding.designs.late_outcomes.tite_crm import TITECRM
from dosefinding.trial.batch import Trials


def twin(design: TITECRM, trial: Trials) -> dict[str, TensorVariable]:
    """The prior, the likelihood of one trial and the quantities to compare."""
    assert trial.roster and design.timing
    quantities = crm.twin(design, trial.roster.counts(design.layout, trial.roster.complete)[..., 0])
    roster = trial.roster.take(np.array(0))
    seen = (
        np.sort(roster.time[0][np.isfinite(roster.time[0])]) if design.weights == "adaptive" else np.empty(0)
    )
    knots, waiting = np.r_[0, seen, design.timing.tox_window], roster.pending[0]
    if waiting.any():
        weights = np.interp(roster.follow_up[waiting], knots, np.linspace(0, 1, len(knots)))
        pm.Potential("pending", pm.math.log(1 - weights * quantities["p_tox"][roster.dose[waiting]]))
    return quantities
