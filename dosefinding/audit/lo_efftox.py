"""LO-EffTox in PyMC: the EffTox twin for complete patients, the event times, and a mixture for each pending one."""

import numpy as np
import pymc as pm
import pytensor.tensor as pt
from pytensor.tensor import TensorVariable

from dosefinding.audit.efftox import joint_model
from dosefinding.designs.late_outcomes.lo_efftox import LOEffTox
from dosefinding.models.event_times import LEAST_PHI
from dosefinding.trial.batch import Trials


def twin(design: LOEffTox, trial: Trials) -> dict[str, TensorVariable]:
    """The prior, the likelihood of one trial and the quantities to compare."""
    assert trial.roster and design.timing
    cells, quantities = joint_model(design, trial.roster.counts(design.layout, trial.roster.complete)[..., 0])
    roster, pieces = trial.roster.take(np.array(0)), design.pieces
    waiting, timed = roster.pending.any(axis=0), np.isfinite(roster.time)
    if design.pending != "sum-out" or not waiting.any():
        return quantities

    # Gamma variables of small shape, through their powers: on the log scale their left tails are too long for NUTS.
    def gamma(name: str, shape: np.ndarray, rate: float) -> TensorVariable:
        lifted = pm.Gamma(name, shape + 1, rate, shape=shape.shape)
        return lifted * pm.Uniform(f"{name}_share", shape=shape.shape) ** (1 / shape)

    shapes = np.tile(0.5 / (pieces - np.arange(1, pieces + 1) + 0.5), (2, 1))
    phi = pt.maximum(gamma("phi", np.array([0.2]), 0.2)[0], LEAST_PHI)
    clock = np.where(timed, roster.time, np.where(roster.pending, roster.follow_up, 0))
    clock = pieces * clock / np.maximum(design.timing.windows, 1e-12)[:, None]
    piece = np.clip(np.ceil(clock) - 1, 0, pieces - 1)
    events = ((piece[..., None] == np.arange(pieces)) & timed[..., None]).sum(axis=1)
    hazard = gamma("hazard", shapes + events, 0.5)  # each event's factor of its hazard is in the shape
    risk = (np.clip(clock[..., None] - np.arange(pieces), 0, 1) * hazard[:, None, :]).sum(axis=-1)
    pm.Potential("event_times", -(risk * timed).sum())
    top = pt.maximum(risk[0], risk[1]) / phi
    inner = top + pt.log(pt.exp(risk[0] / phi - top) + pt.exp(risk[1] / phi - top) - pt.exp(-top))
    density = pt.log(1 + 1 / phi) + (1 + 1 / phi) * (risk[0] + risk[1]) - (phi + 2) * inner
    pm.Potential("copula", (density * timed.all(axis=0)).sum())

    possible = roster.pending[:, None] | (roster.level[:, None] == np.arange(2)[:, None])
    informative = roster.pending & np.array([[True], [design.timing.efficacy_seen == "at-event"]])
    alone = pt.exp(-risk * informative)
    given_other = pt.exp(-(phi + 1) * inner + (1 + 1 / phi) * (risk * timed).sum(axis=0))
    both = pt.where(informative.any(axis=0) & timed.any(axis=0), given_other, alone[0] * alone[1])
    both = pt.where(informative.all(axis=0), pt.exp(-phi * inner), both)
    unseen = {(0, 0): 1, (0, 1): alone[1], (1, 0): alone[0], (1, 1): both}
    mixture = sum(
        possible[0, tox] * possible[1, eff] * cells[tox, eff][roster.dose] * chance
        for (tox, eff), chance in unseen.items()
    )
    pm.Potential("pending", pt.log(mixture + 1e-300) * waiting)
    return quantities
