"""The three models of Cunanan and Koopmeiners (2017), for several populations.

Each population's coefficients are a common mean plus its own deviation, which is normal with an SD that has a uniform
prior. Without that ``spread``, a model is for one population alone, and its coefficients have the prior of the mean.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import ClassVar

import numpy as np

from dosefinding.inference.distinct import distinct_columns
from dosefinding.inference.grid import share_above, stretched_axis
from dosefinding.inference.hierarchy import HierarchyGrid, exchangeable, normal_kernel, uniform_nodes
from dosefinding.inference.particle_model import Block, Family, ParticleModel, Prior
from dosefinding.models import population_kernels as kernels
from dosefinding.trial.arrays import Array

Normals = tuple[tuple[float, float], ...]  # means and SDs
Range = tuple[float, float]


@dataclass(frozen=True)
class PopulationModel(ParticleModel):
    """Rows of ``theta``: the common means, then if hierarchical their SDs and each population's deviations."""

    names: ClassVar[tuple[str, ...]]  # of the features [name, population, dose]

    doses: int
    groups: int
    normals: Normals
    spread: Range | None
    tox_limit: float
    eff_limit: float

    @cached_property
    def prior(self) -> Prior:
        prior = Prior()
        means = [prior.normal(*normal) for normal in self.normals]
        if self.spread:
            sds = [prior.uniform(*self.spread) for _ in means]
            members = [[prior.deviation(sd) for sd in sds] for _ in range(self.groups)]
            prior.families += map(Family, means, sds, zip(*members, strict=True))
        return prior

    @property
    def terms(self) -> int:
        return self.groups

    def data(self, counts: Array) -> Array:
        """The data [population, ..., trial] from counts [tox, eff, population, dose, trial]."""
        raise NotImplementedError

    def _place(self, group: int) -> tuple[int, int]:
        """The number of coefficients, and the first row of a population's deviations, or 0 if it has none."""
        return len(self.normals), (2 + group) * len(self.normals) * bool(self.spread)

    def _blocks(self, informed: list[tuple[int, ...]], singly: bool = False) -> list[Block]:
        """Each population's deviations in the coefficients that its data inform, then those coefficients' means."""
        size, treated = len(self.normals), tuple(group for group, rows in enumerate(informed) if rows)
        if not self.spread:
            return [Block(informed[0], (), (0,))] * len(treated)
        own = [
            Block(tuple((2 + group) * size + row for row in informed[group]), informed[group], (group,))
            for group in treated
        ]
        means, members = max(informed, key=len), [row for block in own for row in block.own]
        for together in [(mean,) for mean in means] if singly else [means] * bool(means):
            given = tuple(row for row in members if row % size in together)
            own.append(
                Block(together, given, tuple(group for group in treated if together[0] in informed[group]))
            )
        return own


class _Logistic(PopulationModel):
    """Binomial outcomes whose log odds are ``covariates[outcome] . coefficients``."""

    @property
    def covariates(self) -> Array:
        raise NotImplementedError

    def add_term(self, theta: Array, data: Array, term: int, out: Array) -> None:
        kernels.add_logistic(theta, self._place(term), self.covariates, data[term], out)

    def blocks(self, data: Array) -> list[Block]:
        return self._blocks([tuple(range(len(self.normals))) * bool(group.any()) for group in data])

    def _chances(self, theta: Array) -> Array:
        return np.array(
            [kernels.logistic(theta, self._place(group), self.covariates) for group in range(self.groups)]
        )


class Trinomial(_Logistic):
    r"""Continuation ratios: logit Pr(toxicity) = zeta_1 + eta_2 j, and without toxicity, logit Pr(efficacy) =
    zeta_1 + zeta_2 + eta_1 j."""

    names = ("p_tox", "p_eff_no_tox", "prob_tox_ok")

    @cached_property
    def covariates(self) -> Array:
        levels = range(1, self.doses + 1)
        return np.array(
            [[1, 0, 0, level] for level in levels] + [[1, 1, level, 0] for level in levels], np.float32
        )

    def data(self, counts: Array) -> Array:
        events = np.concatenate([counts[1].sum(axis=0), counts[0, 1]], axis=1)
        return np.stack([events, np.concatenate([counts[0].sum(axis=0), counts[0, 0]], axis=1)], axis=1)

    def features(self, theta: Array) -> Array:
        tox, eff = np.split(self._chances(theta), 2, axis=1)
        return np.array([tox, (1 - tox) * eff, tox < self.tox_limit], np.float32)


class QuadraticEfficacy(_Logistic):
    """The parametric model's efficacy: logit Pr(efficacy) = beta_0 + beta_1 (j - 1) + beta_2 (j - 1)^2."""

    names = ("p_eff", "prob_eff_ok")

    @cached_property
    def covariates(self) -> Array:
        return (np.arange(self.doses)[:, None] ** np.arange(3)).astype(np.float32)

    def data(self, counts: Array) -> Array:
        return np.stack([counts[:, 1].sum(axis=0), counts[:, 0].sum(axis=0)], axis=1)

    def features(self, theta: Array) -> Array:
        eff = self._chances(theta)
        return np.array([eff, eff > self.eff_limit], np.float32)


@dataclass(frozen=True)
class NonParametric(PopulationModel):
    """Rising odds of toxicity, free steps in the log odds of efficacy, and a cross-ratio in each cell.

    The coefficients are the logs of the steps in the odds of toxicity, then the steps of efficacy. The log
    cross-ratios are the last rows of ``theta``.
    """

    names = ("p_tox", "p_eff", "p_eff_no_tox", "prob_tox_ok", "prob_eff_ok")

    cross_ratio_sd: float = 5**0.5

    @cached_property
    def prior(self) -> Prior:
        prior = super().prior
        for _ in range(self.groups * self.doses):
            prior.normal(0, self.cross_ratio_sd)
        return prior

    def _ratios(self, group: int) -> int:
        return len(self.prior.rows) - (self.groups - group) * self.doses

    def data(self, counts: Array) -> Array:
        return counts.transpose(2, 3, 0, 1, 4)

    def add_term(self, theta: Array, data: Array, term: int, out: Array) -> None:
        kernels.add_cross_ratio(theta, self._place(term), theta[self._ratios(term) :], data[term], out)

    def blocks(self, data: Array) -> list[Block]:
        tried = [np.flatnonzero(group.any(axis=(1, 2))).tolist() for group in data]
        reached = [range(doses[-1] + 1 if doses else 0) for doses in tried]
        # A small step in the odds can lie anywhere far below 0. Such means move far only one at a time.
        blocks = self._blocks([tuple(doses) for doses in reached], singly=True)
        blocks += self._blocks([tuple(self.doses + j for j in doses) for doses in reached])
        ratios = [
            Block(tuple(self._ratios(group) + j for j in doses), (), (group,))
            for group, doses in enumerate(tried)
            if doses
        ]
        return blocks + ratios

    def features(self, theta: Array) -> Array:
        out = np.empty((5, self.groups, self.doses, theta.shape[1]), np.float32)
        for group in range(self.groups):
            out[:3, group] = kernels.cross_ratio_chances(
                theta, self._place(group), theta[self._ratios(group) :]
            )
        out[3], out[4] = out[0] < self.tox_limit, out[1] > self.eff_limit
        return out


@dataclass(frozen=True)
class PowerToxicity:
    """The parametric model's toxicity, skeleton ** exp(alpha). With one parameter a population, a grid serves."""

    skeleton: tuple[float, ...]
    normal: tuple[float, float]
    spread: Range | None
    tox_limit: float

    def summarise(self, n: Array, tox: Array, precise: bool) -> Array:
        """From counts [population, dose, trial], the mean and Pr(below the limit), as [2, population, dose, trial]."""
        grid, features = _power_grid(self, len(n), 4 if precise else 1)
        example, state = distinct_columns(n, tox)
        means = grid.expect(n[..., example], tox[..., example], features)
        return means.reshape(len(n), 2, len(self.skeleton), -1).swapaxes(0, 1).take(state, axis=-1)


@lru_cache(maxsize=8)
def _power_grid(model: PowerToxicity, groups: int, fineness: int) -> tuple[HierarchyGrid, Array]:
    mean, sd = model.normal
    reach = 5 * np.hypot(sd, model.spread[1] * 0.7 if model.spread else 0)
    alpha, _ = stretched_axis(mean, mean - reach, mean + reach, min(0.06, sd) / fineness, 1.0)
    if model.spread:
        kernel, hyper = exchangeable(
            alpha, mean, sd, *uniform_nodes(*model.spread, 6 + 2 * fineness), groups, 2
        )
    else:
        kernel, hyper = normal_kernel(alpha, np.array([mean]), sd), np.ones(1)
    log_tox = np.outer(np.log(model.skeleton), np.exp(alpha.clip(-30, 30)))
    features = np.concatenate(
        [np.exp(log_tox), share_above(np.log(-log_tox), np.log(-np.log(model.tox_limit)))]
    )
    return HierarchyGrid(np.concatenate([log_tox, np.log(-np.expm1(log_tox))]), kernel, hyper[None]), features
