"""The course's designs for late outcomes."""

import numpy as np

from dosefinding.compendium.studies import study
from dosefinding.compendium.verdicts import Recipes, ours_from
from dosefinding.files.scenarios import load_scenario
from dosefinding.saved.catalogue import load_design
from dosefinding.simulation.result import Estimate, Result
from dosefinding.trial.arrays import Array


def weighted_selection(result: Result) -> Array:
    """Each trial's desirability-weighted selection, in percent. The weights are exp(desirability), which is
    positive."""
    goal = result.design.goal(result.scenario)
    weights = np.exp(goal.merit) * goal.acceptable
    return weights @ result.per_trial("selection")[:-1] / (weights.sum() or np.nan)


def benefit_ratio(result: Result) -> Estimate:
    """N_E / N_T, as a ratio of means, with its standard error by the delta method."""
    eff, tox = (result.per_trial(name).sum(axis=0) for name in ("responses", "toxicities"))
    ratio = eff.mean() / (tox.mean() or np.nan)
    return Estimate(ratio, result.mean(eff - ratio * tox).se / (tox.mean() or np.nan))


def agent_x() -> Result:
    """The Agent X trial, where the events that count as toxicity are rare at every dose."""
    return study(load_design("tite-crm-agent-x"), load_scenario("agent-x"), 1000, 1)


TABLES: Recipes = {
    "course-agent-x": lambda table: [ours_from(result := agent_x(), result.per_trial("patients"))]
}
