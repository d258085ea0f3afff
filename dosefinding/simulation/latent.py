"""Virtual patients as latent uniforms.

Each (seed, trait, patient's place in the queue) has its own random stream, whose i-th number belongs to
trial i. A patient is thus the same whatever the design, the sample size, the number of trials or of workers.
"""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from dosefinding.trial.arrays import Array
from dosefinding.trial.batch import Memory


class Trait(IntEnum):
    """What a stream decides. The numbers are part of every stored study: add to them, never change them."""

    TOXICITY = 0
    EFFICACY = 1
    SUBGROUP = 2
    DESIGN = 3
    POSTERIOR = 4


@dataclass(frozen=True)
class LatentPatients:
    """The patients of trials ``first`` up to, but not including, ``last``."""

    seed: int
    first: int
    last: int

    def __len__(self) -> int:
        return self.last - self.first

    def memories(self) -> Array:
        """An empty memory for each trial, with a stream of its own for sampling posteriors."""
        keys = ((int(Trait.POSTERIOR), trial) for trial in range(self.first, self.last))
        return np.array([Memory(np.random.SeedSequence(self.seed, spawn_key=key)) for key in keys], object)

    def uniforms(self, trait: Trait, patient: int) -> Array:
        """One uniform a trial."""
        stream = np.random.PCG64DXSM(np.random.SeedSequence(self.seed, spawn_key=(int(trait), patient)))
        stream.advance(self.first)
        return np.random.Generator(stream).random(len(self))


class Truth:
    """Turns uniforms into outcomes, under joint probabilities [(group,) dose, toxicity, efficacy].

    A small uniform means a high level, so a patient who has toxicity at one dose has it at every more
    toxic dose. Efficacy is drawn given toxicity, which leaves toxicity the same for designs that ignore it.
    """

    def __init__(self, joint: Array) -> None:
        joint = joint.reshape(-1, *joint.shape[-2:])
        self.cells, self.tox_levels, self.eff_levels = joint.shape
        tox = joint.sum(axis=2)
        self._tox_tails = _tails(tox)
        self._eff_tails = _tails(np.moveaxis(joint, 1, 0).reshape(-1, self.eff_levels))

    def outcome(self, cell: Array, patients: LatentPatients, patient: int, trials: Array) -> Array:
        """A patient's outcome, toxicity x efficacy levels + efficacy, in each trial's cell (a subgroup's dose)."""
        tox = _level(self._tox_tails, cell, patients.uniforms(Trait.TOXICITY, patient).take(trials))
        if self.eff_levels == 1:
            return tox
        uniform = patients.uniforms(Trait.EFFICACY, patient).take(trials)
        return tox * self.eff_levels + _level(self._eff_tails, tox * self.cells + cell, uniform)


def _tails(probabilities: Array) -> Array:
    """From weights [row, level], Pr(at least level 1, 2, ...) as [level, row]."""
    tails = probabilities[:, ::-1].cumsum(axis=1)[:, ::-1]
    return np.ascontiguousarray((tails[:, 1:] / np.maximum(tails[:, :1], 1e-300)).T)


def _level(tails: Array, row: Array, uniform: Array) -> Array:
    level = (uniform < tails[0].take(row)).astype(np.intp)
    for tail in tails[1:]:
        level += uniform < tail.take(row)
    return level
