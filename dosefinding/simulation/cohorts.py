"""The trial loop, cohort by cohort, for a block of trials at once."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from dosefinding.core.base import Design
from dosefinding.simulation.latent import LatentPatients, Trait, Truth
from dosefinding.simulation.records import Records
from dosefinding.trial.arrays import Array
from dosefinding.trial.batch import Trials
from dosefinding.trial.decisions import Assessment, Decisions
from dosefinding.trial.scenario import Scenario

Witness = Callable[[Array, Array], None]


def run_cohorts(
    design: Design, scenario: Scenario, patients: LatentPatients, witness: Witness | None = None
) -> Records:
    """Run every trial of the block to its end. A ``witness`` sees each arrival's cell and outcome."""
    layout, truth = design.layout, Truth(scenario.joint(design.layout))
    running, trials = np.arange(len(patients)), Trials.empty(layout, len(patients))
    if design.carries_particles:
        trials = replace(trials, memory=patients.memories())
    finished, order, arrived = [], [], 0
    while True:
        assessment = design.assess(trials, precise=False)
        decisions = design.decide_batch(trials, assessment)
        dose = decisions.dose
        if decisions.randomised:
            dose = decisions.draw(patients.uniforms(Trait.DESIGN, arrived, running))

        stopped = dose < 0
        if layout.groups:
            stopped = (stopped | (design.shares(scenario) == 0)[:, None]).all(axis=0)
        if stopped.any():
            finished.append(conclude(design, trials, assessment, decisions, np.flatnonzero(stopped)))
            order.append(running[stopped])
            if stopped.all():
                return Records.in_order(finished, order)
            going = np.flatnonzero(~stopped)
            trials, running, dose = trials.take(going), running.take(going), dose.take(going, axis=-1)

        if layout.groups:
            uniform = patients.uniforms(Trait.SUBGROUP, arrived, running)
            trials, cell = admit(trials, dose, design.shares(scenario), uniform, layout.pooled)
        else:
            trials, cell = replace(trials, current=dose), dose.astype(np.intp)
        flat, place = trials.counts.reshape(-1), cell * len(running) + np.arange(len(running))
        for patient in range(arrived, min(arrived + design.decides_after, design.max_patients)):
            outcome = truth.outcome(cell, partial(patients.uniforms, patient=patient, trials=running))
            flat[outcome * (truth.cells * len(running)) + place] += 1
            arrived += 1
            if witness:
                witness(cell, outcome)


def admit(trials: Trials, dose: Array, shares: Array, uniform: Array, pooled: bool) -> tuple[Trials, Array]:
    """Draw each trial's next patient's subgroup, and return the trials with that patient's cell.

    A subgroup that has no dose for its patient closes, and the place goes to the next arrival from another.
    """
    closed = np.zeros(dose.shape, bool) if trials.closed is None else trials.closed.copy()
    each = np.arange(len(trials))
    while True:
        weights = shares[:, None] * ~closed
        upper = weights.cumsum(axis=0)
        point = uniform * upper[-1]
        group = (upper <= point).sum(axis=0)
        given = dose[group, each]
        if (given >= 0).all():
            break
        closed[group, each] |= given < 0
        # Where the uniform fell within its subgroup's share is a fresh uniform.
        uniform = np.where(
            given < 0, np.clip(1 - (upper[group, each] - point) / weights[group, each], 0, 1 - 1e-12), uniform
        )
    current = trials.current.copy()
    current[slice(None) if pooled else (group, each)] = given
    return replace(trials, current=current, closed=closed), group * trials.counts.shape[-2] + given


def conclude(
    design: Design, trials: Trials, assessment: Assessment, decisions: Decisions, which: Array
) -> Records:
    """Make the final selection of the trials that have stopped."""
    ended = trials.take(which)
    selected = design.select_batch(ended, assessment.take(which)).dose
    names = tuple(rule.name for rule in decisions.rules)
    extras = (
        {}
        if ended.memory is None
        else {"unreliable": np.array([memory.troubles for memory in ended.memory], np.int16)}
    )
    return Records(ended.counts, selected, decisions.rule.take(which, axis=-1), names, extras)
