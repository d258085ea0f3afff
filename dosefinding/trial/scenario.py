"""A scenario: the truth under which trials are simulated."""

from collections.abc import Sequence
from functools import cached_property
from typing import Annotated, Any, Self

import numpy as np
import pandas as pd
from pydantic import Discriminator, Field, Tag, model_validator
from scipy.special import ndtr, ndtri

from dosefinding.trial.arrays import Array
from dosefinding.trial.copulas import fgm_joint, gaussian_joint
from dosefinding.trial.errors import InputError
from dosefinding.trial.immune import SCORES, ImmuneMechanism
from dosefinding.trial.layout import Layout
from dosefinding.trial.markup import html_block
from dosefinding.trial.settings import (
    Labelled,
    Number,
    OpenProbability,
    Positive,
    Probability,
    require_length,
)

Row = Annotated[tuple[Probability, ...], Field(min_length=1)]
Rows = Annotated[tuple[Row, ...], Field(min_length=1)]


def _flat_or_rows(value: Any) -> str:
    nested = isinstance(value, list | tuple) and value and isinstance(value[0], list | tuple | np.ndarray)
    return "<rows>" if nested else "<flat>"


Curve = Annotated[
    Annotated[Row, Tag("<flat>")] | Annotated[Rows, Tag("<rows>")], Discriminator(_flat_or_rows)
]


class Scenario(Labelled):
    """True outcome probabilities at each dose.

    Parameters
    ----------
    tox, eff
        The probability of toxicity and of efficacy at each dose; with subgroups, a row a group. Two agents' pairs
        go row by row, in one list or as a grid.
    tox_levels, eff_levels
        In their place, for an ordinal outcome: a row a dose, with the probability of each level from 0.
    association
        Ties efficacy to toxicity as the EffTox model does (its psi); 0 is independence.
    correlation
        Or ties them through a Gaussian copula with this correlation, which can be much stronger.
    doses, groups
        If given, the amounts and the subgroups' names that the probabilities are for. They must be the design's.
    prevalence
        The share of patients in each subgroup. By default, the design's.
    accrual
        In calendar time, patients a unit of time, or a rate for each subgroup. By default, the design's.
    tox_late, eff_late, time_correlation
        The share of each kind of event that falls in the second half of its window, and the correlation of a
        patient's two times.
    immune, immune_sd, immune_correlation
        The mean immune response at each dose, its SD, and its correlation with a patient's latent efficacy.
    mechanism
        In place of all the probabilities, an :class:`ImmuneMechanism` that gives them.
    """

    tox: Curve | None = None
    eff: Curve | None = None
    tox_levels: Rows | None = None
    eff_levels: Rows | None = None
    association: Number = 0.0
    correlation: Annotated[Number, Field(gt=-1, lt=1)] = 0.0
    doses: tuple[Number, ...] | None = None
    groups: tuple[str, ...] | None = None
    prevalence: Row | None = None
    accrual: Positive | tuple[Positive, ...] | None = None
    tox_late: OpenProbability = 0.5
    eff_late: OpenProbability = 0.5
    time_correlation: Annotated[Number, Field(ge=-1, le=1)] = 0.0
    immune: tuple[Number, ...] | None = None
    immune_sd: Positive = 1.0
    immune_correlation: Annotated[Number, Field(gt=-1, lt=1)] = 0.0
    mechanism: ImmuneMechanism | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        tox, eff = self.margin("tox"), self.margin("eff")
        if tox is None:
            raise InputError("tox: is required")
        if self.mechanism and any(
            (
                self.tox,
                self.eff,
                self.tox_levels,
                self.eff_levels,
                self.immune,
                self.correlation,
                self.association,
            )
        ):
            raise InputError("a mechanism gives all the probabilities; leave the others out")
        if self.immune is not None:
            require_length("immune", self.immune, tox.shape[-2])
        if isinstance(self.accrual, tuple) and self.prevalence:
            raise InputError("give an accrual rate for each subgroup, or their prevalence, not both")
        if eff is not None and eff.shape[:-1] != tox.shape[:-1]:
            raise InputError(f"tox has {_size(tox.shape[:-1])}, but eff has {_size(eff.shape[:-1])}")
        if self.association and self.correlation:
            raise InputError("give association or correlation, not both")
        if eff is None and (self.association or self.correlation):
            raise InputError("an association or correlation needs efficacy probabilities (eff)")
        if self.prevalence is not None:
            check_prevalence(self.prevalence, len(tox) if tox.ndim == 3 else 0)
        return self

    def margin(self, outcome: str) -> Array | None:
        """The probabilities [(group,) dose, level] of "tox" or "eff", if the scenario has them."""
        if self.mechanism:
            return self._given_immune.mean(axis=1).sum(axis=-1 if outcome == "tox" else -2)
        binary, ordinal = getattr(self, outcome), getattr(self, f"{outcome}_levels")
        if binary is not None and ordinal is not None:
            raise InputError(f"give {outcome} or {outcome}_levels, not both")
        if binary is not None:
            event = _rectangle(outcome, binary)
            return np.stack([1 - event, event], axis=-1)
        if ordinal is None:
            return None
        levels = _rectangle(f"{outcome}_levels", ordinal)
        for dose, total in enumerate(levels.sum(axis=-1), start=1):
            if abs(total - 1) > 1e-6:
                raise InputError(f"{outcome}_levels, row {dose}: the probabilities sum to {total:g}, not 1")
        return levels / levels.sum(axis=-1, keepdims=True)

    def joint(self, layout: Layout) -> Array:
        """The probabilities [(group,) dose, toxicity level, efficacy level], checked against a design."""
        tox = self._margin_for("tox", layout, layout.tox_levels)
        self._check_names(layout)
        if not layout.uses_efficacy:
            return tox[..., None]
        eff = self._margin_for("eff", layout, layout.eff_levels)
        if self.mechanism:
            return self._given_immune.mean(axis=1)
        if self.correlation:
            return gaussian_joint(tox, eff, self.correlation)
        if self.association:
            return fgm_joint(tox, eff, self.association)
        return tox[..., :, None] * eff[..., None, :]

    def _check_names(self, layout: Layout) -> None:
        numbered = tuple(range(1, layout.grid[0] + 1))
        if (
            self.doses
            and layout.amounts
            and self.doses != numbered
            and not (len(self.doses) == len(layout.amounts) and np.allclose(self.doses, layout.amounts))
        ):
            raise InputError(
                f"{self.label} is for the doses {list(self.doses)}, but the design has {list(layout.amounts)}"
            )
        unnamed = all(map(str.isdecimal, layout.groups))
        if (
            self.groups
            and not unnamed
            and [layout.group_index(name) for name in self.groups] != list(range(len(layout.groups)))
        ):
            raise InputError(
                f"{self.label} must list the subgroups in the design's order: {', '.join(layout.groups)}"
            )

    @cached_property
    def _given_immune(self) -> Array:
        assert self.mechanism
        return self.mechanism.given_immune()

    def immune_table(self, layout: Layout) -> tuple[Array, float, Array]:
        """The immune response's mean at each dose, its SD, and the probabilities [dose, bin, toxicity,
        efficacy] given its bin."""
        joint = self.joint(layout)
        if self.mechanism:
            return self.mechanism.means, self.mechanism.sd, self._given_immune
        if self.immune is None:
            raise InputError(
                f"{self.label} has no immune response (immune, or a mechanism), which this design needs"
            )
        eff, tie = joint.sum(axis=1), self.immune_correlation
        below = ndtr(
            (ndtri(eff.cumsum(axis=1).clip(0, 1))[:, None] - tie * SCORES[:, None]) / np.sqrt(1 - tie**2)
        )
        ratio = np.diff(below, prepend=0) / np.maximum(eff, 1e-300)[:, None]
        return np.array(self.immune), self.immune_sd, joint[:, None] * ratio[:, :, None]

    def rates(self, layout: Layout) -> tuple[Array, Array]:
        """The chances [(group,) dose] of what a design counts as toxicity, and as a response."""
        joint = self.joint(layout)
        return joint[..., layout.tox_from :, :].sum(axis=(-2, -1)), joint[..., layout.eff_from :].sum(
            axis=(-2, -1)
        )

    def _margin_for(self, outcome: str, layout: Layout, levels: int) -> Array:
        margin = self.margin(outcome)
        place = f"scenario '{self.name}'" if self.name else "the scenario"
        if margin is None:
            raise InputError(f"{place} has no efficacy probabilities (eff), which this design needs")
        wanted = (*layout.group_shape, layout.doses)
        if margin.shape[:-1] == layout.grid and not layout.groups:  # two agents, written as a grid
            margin = margin.reshape(layout.doses, -1)
        if margin.shape[:-1] != wanted:
            raise InputError(
                f"{place}: {outcome} has {_size(margin.shape[:-1])}, but the design has {_size(wanted)}"
            )
        if margin.shape[-1] != levels:
            raise InputError(f"{place}: {outcome} has {margin.shape[-1]} levels, but the design has {levels}")
        return margin

    def collapsed(self, tox_starts: Sequence[int], eff_starts: Sequence[int] = (0, 1)) -> Self:
        """The scenario with neighbouring levels merged. Each new level starts at the old level given, the
        first at 0."""
        if self.mechanism:
            raise InputError("the levels of a mechanism cannot be merged")
        changes: dict[str, Any] = {"tox": None, "eff": None}
        for outcome, starts in (("tox", tox_starts), ("eff", eff_starts)):
            if (margin := self.margin(outcome)) is not None:
                changes[f"{outcome}_levels"] = merge_levels(margin, starts, -1).round(12)
        return self.replace(**changes)

    def to_frame(self) -> pd.DataFrame:
        """The probabilities, a column a dose."""
        rows = {}
        for outcome in ("tox", "eff"):
            margin = self.margin(outcome)
            if margin is None:
                continue
            for group, curves in enumerate(margin.reshape(-1, *margin.shape[-2:]), start=1):
                prefix = f"true {outcome}" + (f", group {group}" if margin.ndim == 3 else "")
                if curves.shape[1] == 2:
                    rows[prefix] = curves[:, 1]
                else:
                    rows |= {f"{prefix} = {level}": curve for level, curve in enumerate(curves.T)}
        frame = pd.DataFrame(rows).T
        return frame.set_axis(pd.RangeIndex(1, frame.shape[1] + 1, name="level"), axis=1)

    def _repr_html_(self) -> str:
        ties = {"Association": self.association, "Correlation": self.correlation}
        notes = [f"{name} {value:g}." for name, value in ties.items() if value] + [self.source]
        return html_block(self.label, self.to_frame(), tuple(filter(None, notes)), digits=2)


def merge_levels(values: Array, starts: Sequence[int], axis: int) -> Array:
    """Sum neighbouring levels along an axis."""
    if len(starts) < 2 or starts[0] != 0 or min(np.diff(starts)) < 1 or starts[-1] >= values.shape[axis]:
        raise InputError(
            f"merged levels must start at 0 and rise to at most {values.shape[axis] - 1}, not {list(starts)}"
        )
    return np.add.reduceat(values, starts, axis=axis)


def check_prevalence(prevalence: tuple[float, ...], groups: int) -> None:
    """Refuse shares that are not one a subgroup, or do not sum to 1."""
    if len(prevalence) != groups:
        raise InputError(f"prevalence has {len(prevalence)} values, but there are {groups} subgroups")
    if abs(sum(prevalence) - 1) > 1e-6:
        raise InputError(f"prevalence sums to {sum(prevalence):g}, not 1")


def _rectangle(name: str, values: tuple[Any, ...]) -> Array:
    if isinstance(values[0], tuple) and len({len(row) for row in values}) > 1:
        raise InputError(f"{name}: the rows differ in length ({', '.join(str(len(row)) for row in values)})")
    return np.array(values, float)


def _size(shape: tuple[int, ...]) -> str:
    return f"{shape[0]} doses" if len(shape) == 1 else f"{shape[0]} subgroups of {shape[1]} doses"
