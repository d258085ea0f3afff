"""Lectures 1 and 2 of Thall and Yuan (2020), and the two published EffTox priors."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from dosefinding.compendium.published import published
from dosefinding.compendium.studies import study
from dosefinding.compendium.verdicts import Ours, Recipes, ours_selection
from dosefinding.designs.efficacy_toxicity.efftox import EffTox
from dosefinding.files.scenarios import load_scenario
from dosefinding.priors.efftox import Elicited
from dosefinding.rules.intervals import beta_interval
from dosefinding.saved.catalogue import load_as, load_design
from dosefinding.simulation.exact import exact
from dosefinding.trial.arrays import Array

TRIALS, SEED = 10_000, 1
INTERVAL_PRIOR = (0.3, 0.7)  # not printed; the beta prior of weight 1 that gives the course's intervals


def _efftox(name: str) -> EffTox:
    return load_as(EffTox, name)


def elicited(trial: str) -> Elicited:
    """The elicited means and effective sample size of the "prostate" or "matchpoint" trial."""
    means = published("efftox-elicited").loc[trial].dropna(axis=1)
    size = published("efftox-sample-size").loc[trial, "toxicity"]
    return Elicited(tox=means.loc["toxicity"], eff=means.loc["efficacy"], sample_size=size)


def intervals(table: pd.DataFrame) -> Iterator[Array]:
    for _, toxicities, patients in table.index:
        yield beta_interval(np.array(int(patients)), np.array(int(toxicities)), INTERVAL_PRIOR)


def three_plus_three(table: pd.DataFrame) -> Iterator[list[Ours]]:
    for scenario, variant in table.index:
        design = load_design(f"three-plus-three-{variant[-1].lower()}")
        yield ours_selection(exact(design, load_scenario("course-comparison", int(scenario))))


def trade_offs(table: pd.DataFrame) -> Iterator[Array]:
    for number in table.index:
        scenario = load_scenario("course-comparison", int(number))
        yield 100 * np.exp(
            _efftox("efftox-course").contour.desirability(np.array(scenario.eff), np.array(scenario.tox))
        )


def crm_and_efftox(table: pd.DataFrame) -> Iterator[list[Ours]]:
    for scenario, patients, name in table.index:
        design = load_design(f"{name.lower()}-course").replace(max_patients=int(patients))
        yield ours_selection(study(design, load_scenario("course-comparison", int(scenario)), TRIALS, SEED))


def three_bears(table: pd.DataFrame) -> Iterator[list[Ours]]:
    for size in table.index:
        design = _efftox("efftox-prostate").replace(
            prior=None, elicited=elicited("prostate").replace(sample_size=size)
        )
        yield ours_selection(study(design, load_scenario("three-bears"), TRIALS, SEED))


def prior_sample_sizes(table: pd.DataFrame) -> Iterator[pd.Series]:
    for trial in table.index:
        yield _efftox(f"efftox-{trial}").prior_summary()[["ess_tox", "ess_eff"]].mean()


def hyperparameters(table: pd.DataFrame) -> Iterator[list[float]]:
    for trial, moment in table.index:
        prior = _efftox(f"efftox-{trial}").replace(prior=None, elicited=elicited(trial)).model.prior
        yield [getattr(getattr(prior, name), moment) for name in table.columns]


TABLES: Recipes = {
    "course-intervals": intervals,
    "course-three-plus-three": three_plus_three,
    "course-trade-offs": trade_offs,
    "course-crm-efftox": crm_and_efftox,
    "course-three-bears": three_bears,
    "efftox-sample-size": prior_sample_sizes,
    "efftox-hyperparameters": hyperparameters,
}
