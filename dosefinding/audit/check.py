"""Fit a design's twin by NUTS, and set it beside the fast posterior."""

import importlib.util
import warnings
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from dosefinding.core.base import Design, PatientData
from dosefinding.core.sampled import TOLERANCE
from dosefinding.designs.late_outcomes.lo_efftox import LOEffTox
from dosefinding.files.patients import read_patients
from dosefinding.inference.cache import spare_a_read_only_home
from dosefinding.trial.batch import Trials
from dosefinding.trial.errors import InputError, whole_number
from dosefinding.trial.markup import Shown
from dosefinding.trial.progress import Task, working


def _node(quantity: str) -> str:
    return quantity.partition(" / ")[0]


def _sound(r_hat: float, divergences: int, draws: int) -> bool:
    return r_hat < 1.01 and divergences < draws / 200


def _twin_module(design: Design) -> str:
    """A twin's module is named after its design's kind."""
    return f"dosefinding.audit.{design.kind.replace('-', '_')}"


@dataclass(frozen=True, repr=False, eq=False)
class Audit(Shown):
    """The fast posterior beside PyMC's, with the sampler's diagnostics.

    ``table`` has a row for each quantity and dose: ``fast``, ``pymc`` and PyMC's standard error ``se``.
    """

    table: pd.DataFrame
    r_hat: float
    divergences: int
    draws: int
    tolerance: float = 0.003

    @property
    def largest_difference(self) -> float:
        """Between the two posteriors, over all rows."""
        return float((self.table["fast"] - self.table["pymc"]).abs().max())

    @property
    def trustworthy(self) -> bool:
        """Whether the chains mixed, with fewer than one divergence in 200 draws."""
        return _sound(self.r_hat, self.divergences, self.draws)

    def agrees(self, tolerance: float | None = None) -> bool:
        """Whether the sampler is sound, and each difference is within the tolerance plus 3 of its errors."""
        gap = (self.table["fast"] - self.table["pymc"]).abs()
        return self.trustworthy and bool((gap <= (tolerance or self.tolerance) + 3 * self.table["se"]).all())

    def _block(self) -> tuple[str, pd.DataFrame, tuple[str, ...], int]:
        verdict = "agrees with" if self.agrees() else "does NOT confirm"
        heading = (
            f"PyMC {verdict} the fast posterior; the largest difference is {self.largest_difference:.4f}."
        )
        note = f"{self.draws:,} draws, largest R-hat {self.r_hat:.3f}, {self.divergences} divergences."
        doubt = (
            () if self.trustworthy else ("PyMC's sampler did not mix well, so its own figures are in doubt.",)
        )
        return heading, self.table, (note, *doubt), 4


def as_audited(design: Design) -> Design:
    """The design whose estimates are those that its twin gives."""
    if isinstance(design, LOEffTox) and design.pending != "sum-out":  # all three fit the complete cases
        return design.replace(pending="complete-case")
    return design.with_posterior_means()


def twin_model(design: Design, trial: Trials | None) -> tuple[Any, list[str]]:
    """The PyMC model and the names of its quantities. Without a trial, the data are "counts", to be set."""
    import pymc as pm

    twin = importlib.import_module(_twin_module(design)).twin
    empty = Trials.empty(design.layout, 1).counts[..., 0].astype(float)
    with pm.Model() as model:
        quantities = twin(design, trial or pm.Data("counts", empty, shape=empty.shape))
        for name, values in quantities.items():
            pm.Deterministic(_node(name), values.astype("float64"))
    return model, list(quantities)


def fast_posterior(design: Design, trial: Trials, quantities: list[str]) -> pd.Series:
    """The design's own value of each quantity, by dose. It is NaN where the design gives none."""
    layout, found, rows = design.layout, design.columns(trial, design.assess(trial, precise=True)), {}
    index = layout.dose_labels()
    if layout.groups:
        index = pd.MultiIndex.from_product([layout.groups, index], names=["group", "level"])
    for name in quantities:
        column, _, scale = name.partition(" / ")  # a utility is compared out of 1, like the probabilities
        rows[name] = pd.Series(found[column].ravel() / float(scale or 1), index)
    return pd.concat(rows, names=["quantity"])


def _compile(design: Design, trial: Trials | None) -> tuple[Any, list[str], list[str]]:
    """The sampler, the names of the parameters, and those of the quantities."""
    import nutpie

    model, quantities = twin_model(design, trial)
    return nutpie.compile_pymc_model(model), [variable.name for variable in model.free_RVs], quantities


_compile_for_counts = lru_cache(maxsize=4)(_compile)  # new counts need no new compilation


def audit(design: Design, patients: PatientData, draws: int = 40_000, seed: int = 1) -> Audit:
    """Refit a real trial's model in PyMC, with ``draws`` in all over four chains, and compare."""
    if importlib.util.find_spec(_twin_module(design)) is None:
        raise InputError(f"{design.label} has no model to refit: its probabilities are in closed form")
    draws, seed = whole_number("draws", draws, 400), whole_number("seed", seed, 0)
    design = as_audited(design)
    trial = Trials.of(read_patients(patients, design.layout))
    spare_a_read_only_home()
    task = Task("Audit: compiling the PyMC model")
    with working(task), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # the libraries' notices; the diagnostics are reported below
        import arviz
        import nutpie
        import pytensor

        with pytensor.config.change_flags(cxx=""):  # nutpie compiles with numba; C would only add minutes
            sampler, parameters, quantities = (
                _compile(design, trial) if trial.roster else _compile_for_counts(design, None)
            )
        if not trial.roster:
            sampler = sampler.with_data(counts=trial.counts[..., 0].astype(float))
        task.label = "Audit: sampling in PyMC"
        for acceptance in (0.95, 0.995):  # smaller steps, if the usual ones diverge or mix poorly
            options = {"tune": 1000, "chains": 4, "progress_bar": False, "save_warmup": False}
            fit = nutpie.sample(sampler, draws=draws // 4, seed=seed + 1, target_accept=acceptance, **options)
            r_hat = max(float(values.max()) for values in arviz.rhat(fit.posterior[parameters]).values())
            divergences = int(fit.sample_stats["diverging"].sum())
            if _sound(r_hat, divergences, draws):
                break
    sample = np.hstack(
        [fit.posterior[_node(name)].to_numpy().reshape(draws // 4 * 4, -1) for name in quantities]
    )
    batches = np.array([batch.mean(axis=0) for batch in np.array_split(sample, 100)])
    table = fast_posterior(design, trial, quantities).to_frame("fast")
    return Audit(
        table.assign(pymc=sample.mean(axis=0), se=batches.std(axis=0, ddof=1) / 10).dropna(subset="fast"),
        r_hat,
        divergences,
        draws // 4 * 4,
        TOLERANCE if design.carries_particles or trial.roster else 0.003,
    )
