"""The trial loop, cohort by cohort, for a block of trials at once."""

from collections.abc import Callable

import numpy as np

from dosefinding.designs.base import Design
from dosefinding.simulation.latent import LatentPatients, Trait, Truth
from dosefinding.simulation.records import Records
from dosefinding.trial.arrays import Array
from dosefinding.trial.batch import Trials
from dosefinding.trial.decisions import Assessment, Decisions
from dosefinding.trial.scenario import Scenario

Witness = Callable[[Array, Array], None]


def run_block(
    design: Design, scenario: Scenario, patients: LatentPatients, witness: Witness | None = None
) -> Records:
    """Run every trial of the block to its end. A ``witness`` sees each arrival's cell and outcome."""
    truth = Truth(scenario.joint(design.layout))
    running = np.arange(patients.last - patients.first)
    trials = Trials.empty(design.layout, len(running))
    finished, order, arrived = [], [], 0
    while True:
        assessment = design.assess(trials, precise=False)
        decisions = design.decide_batch(trials, assessment)
        dose = decisions.dose
        if decisions.randomised:
            dose = decisions.draw(patients.uniforms(Trait.DESIGN, arrived).take(running))

        stopped = dose < 0
        if stopped.any():
            finished.append(conclude(design, trials, assessment, decisions, np.flatnonzero(stopped)))
            order.append(running[stopped])
            if stopped.all():
                break
            going = np.flatnonzero(~stopped)
            trials, running, dose = trials.take(going), running.take(going), dose.take(going, axis=-1)

        cohort = range(arrived, min(arrived + design.cohort_size, design.max_patients))
        trials = _treat(trials, dose, truth, patients, running, cohort, witness)
        arrived = cohort.stop
    position = np.empty(patients.last - patients.first, np.intp)
    position[np.concatenate(order)] = np.arange(len(position))
    return Records.join(finished).take(position)


def conclude(
    design: Design, trials: Trials, assessment: Assessment, decisions: Decisions, which: Array
) -> Records:
    """Make the final selection of the trials that have stopped."""
    ended = trials.take(which)
    selected = design.select_batch(ended, assessment.take(which)).dose
    names = tuple(rule.name for rule in decisions.rules)
    return Records(ended.counts, selected, decisions.rule.take(which, axis=-1), names)


def _treat(
    trials: Trials,
    dose: Array,
    truth: Truth,
    patients: LatentPatients,
    running: Array,
    cohort: range,
    witness: Witness | None,
) -> Trials:
    """Add a cohort's outcomes to the counts, in place."""
    size, cell = len(running), dose.astype(np.intp)
    flat, place = trials.counts.reshape(-1), cell * size + np.arange(size)
    for patient in cohort:
        outcome = truth.toxicity(cell, patients.uniforms(Trait.TOXICITY, patient).take(running))
        if truth.eff_levels > 1:
            eff = truth.efficacy(cell, outcome, patients.uniforms(Trait.EFFICACY, patient).take(running))
            outcome = outcome * truth.eff_levels + eff
        flat[outcome * (truth.cells * size) + place] += 1
        if witness:
            witness(cell, outcome)
    return Trials(trials.counts, dose)
