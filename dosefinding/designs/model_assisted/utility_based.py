"""What U-BOIN and BOIN12 share: a utility table, two limits, and beta-binomial screening against them."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from dosefinding.core.base import Design, observed_rate
from dosefinding.rules.goal import Goal
from dosefinding.rules.intervals import prob_rate_exceeds, rate_exceeds
from dosefinding.rules.utility import Utilities, mean_utility
from dosefinding.trial.arrays import Array
from dosefinding.trial.batch import Trials
from dosefinding.trial.layout import Layout
from dosefinding.trial.scenario import Scenario
from dosefinding.trial.settings import OpenProbability, Positive


class UtilityBased(Design):
    """The settings that U-BOIN and BOIN12 share.

    Parameters
    ----------
    utilities
        The worth of each outcome, from 0 to 100: a row a level of toxicity and a column a level of efficacy.
        For binary outcomes, the keys ``efficacy_only``, ``neither``, ``both`` and ``toxicity_only`` do too.
    tox_limit, eff_limit
        The highest toxicity rate and the lowest efficacy rate that are acceptable.
    elimination_cutoff, futility_cutoff
        A dose goes when Pr(toxicity > its limit), or Pr(efficacy < its limit), exceeds these.
    futility_prior
        The a of the Beta(a, a) prior in the test of efficacy. The test of toxicity has a uniform prior.
    """

    utilities: Utilities
    tox_limit: OpenProbability
    eff_limit: OpenProbability
    elimination_cutoff: OpenProbability = 0.95
    futility_cutoff: OpenProbability = 0.9
    futility_prior: Positive = 1.0

    @cached_property
    def layout(self) -> Layout:
        tox_levels, eff_levels = np.shape(self.utilities)
        return replace(super().layout, tox_levels=tox_levels, eff_levels=eff_levels)

    def too_toxic(self, n: Array, tox: Array) -> Array:
        """Whether these counts eliminate a dose for toxicity."""
        return rate_exceeds(self.tox_limit, self.elimination_cutoff, n, tox, least=1)

    def futile(self, n: Array, eff: Array) -> Array:
        """Whether these counts eliminate a dose for lack of efficacy."""
        return rate_exceeds(1 - self.eff_limit, self.futility_cutoff, n, n - eff, 1, self.futility_prior)

    def screening_columns(self, trial: Trials) -> dict[str, Array]:
        """The observed rates and the two tests, for the advice's table."""
        seen = trial.binary(self.layout)
        n, tox, eff = seen.n, seen.tox, seen.eff
        futility = 1 - prob_rate_exceeds(self.eff_limit, n, eff, self.futility_prior)
        return {
            "p_tox": observed_rate(tox, n),
            "p_eff": observed_rate(eff, n),
            "prob_overdose": np.where(n > 0, prob_rate_exceeds(self.tox_limit, n, tox), np.nan),
            "prob_futile": np.where(n > 0, futility, np.nan),
        }

    def goal(self, scenario: Scenario) -> Goal:
        tox, eff = scenario.rates(self.layout)
        merit = mean_utility(self.utilities, scenario.joint(self.layout))
        return Goal.within_limits(merit, tox, self.tox_limit, eff, self.eff_limit)

    def prior_text(self) -> str:
        a = self.futility_prior
        return (
            "Each dose has its own priors. That of toxicity is uniform, with an effective sample "
            f"size of 2. That of efficacy is Beta({a:g}, {a:g}), with {2 * a:g}."
        )
