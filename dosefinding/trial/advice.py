"""What a design tells the team of a real trial."""

import json
from dataclasses import dataclass
from typing import Any

import pandas as pd

from dosefinding.trial.layout import Dose
from dosefinding.trial.markup import Shown


@dataclass(frozen=True, repr=False, eq=False)
class Advice(Shown):
    """The next dose, or the final choice, with its grounds.

    Attributes
    ----------
    dose
        The level, from 1; None when the trial stops or must wait, or when no dose is selected.
    stop
        Whether no further patient is to be treated. Always true of a final choice.
    rule, reason
        The short name of the rule that decided, and a sentence that explains it.
    warnings
        What to read before acting: pending patients, near ties, doubtful escalations.
    table
        A row a dose: the data, the estimates and whether the dose is admissible.
    parameters
        The posterior mean and standard deviation of the model's parameters, where the design gives them.
    """

    dose: Dose | None
    stop: bool
    rule: str
    reason: str
    warnings: tuple[str, ...]
    table: pd.DataFrame
    parameters: pd.DataFrame | None = None
    final: bool = False

    @property
    def headline(self) -> str:
        if self.dose is None:
            return "No dose is selected." if self.final else "Stop." if self.stop else "Wait."
        row = self.table.iloc[list(self.table.index).index(self.dose)]
        known_as = "; ".join(f"{key} {row[key]}" for key in ("label", "amount") if key in row)
        return (
            f"{'Selected' if self.final else 'Next'}: dose {self.dose}{f' ({known_as})' if known_as else ''}."
        )

    def to_dict(self) -> dict[str, Any]:
        """Plain values, ready for JSON."""
        return {
            "dose": self.dose,
            "stop": self.stop,
            "rule": self.rule,
            "reason": self.reason,
            "warnings": list(self.warnings),
            "table": json.loads(self.table.reset_index().to_json(orient="records")),
        }

    def _block(self) -> tuple[str, pd.DataFrame, tuple[str, ...], int]:
        notes = tuple(f"Warning: {warning}" for warning in self.warnings)
        table = self.table.rename_axis(index=None, columns=self.table.index.name)
        return f"{self.headline} {self.reason}", table, notes, 3
