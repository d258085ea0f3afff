"""The shape of a trial: its doses, subgroups and outcome levels."""

import math
from dataclasses import dataclass, field
from itertools import product

import numpy as np
import pandas as pd

from dosefinding.trial.arrays import Array
from dosefinding.trial.errors import InputError, suggest
from dosefinding.trial.timing import Timing

Dose = int | tuple[int, ...]


@dataclass(frozen=True)
class Layout:
    """What a design expects of its patients and scenarios.

    ``grid`` holds the number of levels of each agent; pairs are numbered row by row. A design that
    ignores efficacy has one efficacy level. ``tox_from`` and ``eff_from`` are the lowest levels that count
    as a toxicity and as a response.
    """

    grid: tuple[int, ...]
    amounts: tuple[float, ...] | None = None
    groups: tuple[str, ...] = ()
    tox_levels: int = 2
    eff_levels: int = 1
    tox_from: int = 1
    eff_from: int = 1
    amounts_b: tuple[float, ...] | None = None
    # How a design reads its patients. These do not make two layouts differ.
    timing: Timing | None = field(default=None, compare=False)
    uses_pending: bool = field(default=False, compare=False)
    immune: bool = field(default=False, compare=False)
    labels: tuple[str, ...] = field(default=(), compare=False)
    tox_names: tuple[str, ...] = field(default=(), compare=False)
    eff_names: tuple[str, ...] = field(default=(), compare=False)
    pooled: bool = field(
        default=False, compare=False
    )  # whether all subgroups move from dose to dose together

    def __post_init__(self) -> None:
        for name, level, levels in (
            ("tox", self.tox_from, self.tox_levels),
            ("eff", self.eff_from, self.eff_levels),
        ):
            if level >= max(levels, 2):
                raise InputError(f"{name}_from: there is no level {level}; the levels are 0 to {levels - 1}")

    @property
    def doses(self) -> int:
        return math.prod(self.grid)

    @property
    def group_shape(self) -> tuple[int, ...]:
        """The leading axis that subgroups add to an array, if there are any."""
        return (len(self.groups),) if self.groups else ()

    @property
    def uses_efficacy(self) -> bool:
        return self.eff_levels > 1

    @property
    def ordinal(self) -> bool:
        return max(self.tox_levels, self.eff_levels) > 2

    @property
    def needs_roster(self) -> bool:
        return self.uses_pending or self.immune

    def above(self, dose: int) -> Array:
        """Which other doses have at least as much of every agent."""
        levels = np.indices(self.grid).reshape(len(self.grid), -1)
        return (levels >= levels[:, [dose]]).all(axis=0) & (np.arange(self.doses) != dose) & (dose >= 0)

    def outcome_text(self, counts: Array) -> str:
        """A cohort's counts [toxicity, efficacy] as letters such as NNT or, if ordinal, as T0E2 T1E0."""
        outcomes = [outcome for outcome, count in np.ndenumerate(counts) for _ in range(count)]
        if self.ordinal:
            return " ".join(f"T{tox}E{eff}" for tox, eff in outcomes)
        return "".join("NETB"[2 * tox + eff] for tox, eff in outcomes)

    def dose_index(self, levels: tuple[int, ...]) -> int:
        """The position, from 0, of a level or a pair of levels."""
        shown = ".".join(map(str, levels))
        if len(levels) != len(self.grid):
            raise InputError(f"level {shown} is for {len(levels)} agent(s); the design has {len(self.grid)}")
        index = 0
        for level, last in zip(levels, self.grid, strict=True):
            if not 1 <= level <= last:
                known = f"levels 1 to {last}" if len(levels) == 1 else "a grid of {} by {}".format(*self.grid)
                raise InputError(f"there is no level {shown}: the design has {known}")
            index = index * last + level - 1
        return index

    def dose_label(self, index: int) -> Dose | None:
        """The level, or pair of levels, at a position; None for no dose."""
        if index < 0:
            return None
        if len(self.grid) == 1:
            return int(index) + 1
        return tuple(part + 1 for part in divmod(int(index), self.grid[1]))

    def dose_labels(self, *more: str) -> pd.Index:
        labels = [self.dose_label(index) for index in range(self.doses)]
        return pd.Index([*labels, *more], name="level", tupleize_cols=False)

    def amount_labels(self) -> list[str]:
        """The amount, or pair of amounts, of each dose; empty if the design lists none."""
        agents = [amounts for amounts in (self.amounts, self.amounts_b) if amounts]
        return [", ".join(f"{amount:g}" for amount in pair) for pair in product(*agents)] if agents else []

    def level_of_amount(self, amount: float, agent: int = 0) -> int:
        """The level of an amount that lies on the grid, up to rounding in its last digits."""
        amounts = (self.amounts, self.amounts_b)[agent]
        if amounts is None:
            raise InputError(f"the design lists no amounts to match dose {amount:g} to; use a 'level' column")
        for level, known in enumerate(amounts, start=1):
            if math.isclose(amount, known, rel_tol=1e-6):
                return level
        listed = ", ".join(f"{known:g}" for known in amounts)
        hint = "; if these are levels, name the column 'level'" * (amount in range(1, len(amounts) + 1))
        raise InputError(f"dose {amount:.10g} is not one of the design's doses ({listed}){hint}")

    def group_index(self, group: object) -> int:
        """The position of a subgroup given by its name, in any case, or by its number from 1."""
        if not self.groups:
            raise InputError(f"subgroup '{group}' was given, but the design has no subgroups")
        text = str(group).strip().casefold()
        names = [name.casefold() for name in self.groups]
        if text in names:
            return names.index(text)
        # Numbers are positions only where they cannot be mistaken for names.
        if text.isdecimal() and 1 <= int(text) <= len(names) and not any(map(str.isdecimal, names)):
            return int(text) - 1
        raise InputError(f"unknown subgroup '{group}'; {suggest(group, self.groups)}")

    def group_position(self, group: object) -> tuple[int, ...]:
        """The index that picks one subgroup out of an array; empty in a design without subgroups."""
        if self.groups and group is None:
            raise InputError(
                f"say which subgroup the advice is for: group is one of {', '.join(self.groups)}"
            )
        return () if group is None else (self.group_index(group),)
