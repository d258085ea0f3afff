"""Virtual patients as latent uniforms.

Each (seed, trait, patient's place in the queue) has its own random stream, whose i-th number belongs to
trial i. A patient is thus the same whatever the design, the sample size, the number of trials or of workers.
"""

from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from scipy.special import ndtr, ndtri

from dosefinding.trial.arrays import Array
from dosefinding.trial.batch import Memory
from dosefinding.trial.errors import InputError
from dosefinding.trial.scenario import Scenario


class Trait(IntEnum):
    """What a stream decides. The numbers are part of every stored study: add to them, never change them."""

    TOXICITY = 0
    EFFICACY = 1
    SUBGROUP = 2
    DESIGN = 3
    POSTERIOR = 4
    ARRIVAL = 5
    TOX_TIME = 6
    EFF_TIME = 7
    IMMUNE = 8


Uniforms = Callable[[Trait], Array]  # of one patient in each trial
_MOST_ARRIVALS = 20_000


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

    def uniforms(self, trait: Trait, patient: int, trials: Array | None = None) -> Array:
        """One uniform a trial, or for each of those given."""
        stream = np.random.PCG64DXSM(np.random.SeedSequence(self.seed, spawn_key=(int(trait), patient)))
        stream.advance(self.first)
        uniforms = np.random.Generator(stream).random(len(self))
        return uniforms if trials is None else uniforms.take(trials)


class Queue:
    """The same uniforms, for trials that have each reached their own place in the queue."""

    def __init__(self, patients: LatentPatients) -> None:
        self._patients, self._drawn = patients, dict.fromkeys(Trait, np.empty((0, len(patients))))

    def uniforms(self, trait: Trait, places: Array, trials: Array) -> Array:
        known, wanted = len(self._drawn[trait]), int(places.max(initial=0)) + 1
        if wanted > known:
            if wanted > _MOST_ARRIVALS:
                raise InputError(
                    f"a trial turned away over {_MOST_ARRIVALS:,} patients; check the units of its accrual and windows"
                )
            more = [self._patients.uniforms(trait, place) for place in range(known, wanted + known // 4 + 4)]
            self._drawn[trait] = np.vstack([self._drawn[trait], *more])
        return self._drawn[trait][places, trials]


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

    def outcome(self, cell: Array, uniforms: Uniforms) -> Array:
        """A patient's outcome, toxicity x efficacy levels + efficacy, in each trial's cell (a subgroup's dose)."""
        tox = _level(self._tox_tails, cell, uniforms(Trait.TOXICITY))
        if self.eff_levels == 1:
            return tox
        return tox * self.eff_levels + _level(
            self._eff_tails, tox * self.cells + cell, uniforms(Trait.EFFICACY)
        )


def event_times(scenario: Scenario, uniforms: Uniforms) -> Array:
    """When each outcome [2, trial] would occur, as a share of its window. The distribution function is a power
    of time."""
    first, second, tie = uniforms(Trait.TOX_TIME), uniforms(Trait.EFF_TIME), scenario.time_correlation
    second = ndtr(tie * ndtri(first) + np.sqrt(1 - tie**2) * ndtri(second))
    return np.array([first, second]) ** (
        -1 / np.log2(1 - np.array([[scenario.tox_late], [scenario.eff_late]]))
    )


def immune_responses(
    means: Array, sd: float, given: Array, dose: Array, level: Array, uniform: Array
) -> Array:
    """Each patient's immune response, drawn given the outcomes. A design that ignores it thus meets the same
    outcomes."""
    mass = given[dose, :, level[0], level[1]] + 1e-300
    upper, each = mass.cumsum(axis=1), np.arange(len(dose))
    point = uniform * upper[:, -1]
    at = (upper[:, :-1] <= point[:, None]).sum(axis=1)
    share = (at + 1 - (upper[each, at] - point) / mass[each, at]) / mass.shape[1]
    return means[dose] + sd * ndtri(share.clip(1e-9, 1 - 1e-9))


def _tails(probabilities: Array) -> Array:
    """From weights [row, level], Pr(at least level 1, 2, ...) as [level, row]."""
    tails = probabilities[:, ::-1].cumsum(axis=1)[:, ::-1]
    return np.ascontiguousarray((tails[:, 1:] / np.maximum(tails[:, :1], 1e-300)).T)


def _level(tails: Array, row: Array, uniform: Array) -> Array:
    level = (uniform < tails[0].take(row)).astype(np.intp)
    for tail in tails[1:]:
        level += uniform < tail.take(row)
    return level
