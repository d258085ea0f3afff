"""What a design tells the team of a real trial."""

import json
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from dosefinding.trial.accuracy import errors_in_words, with_errors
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
    accuracy
        For each column of the table that was sampled, how far it may be from its exact value.
    """

    dose: Dose | None
    stop: bool
    rule: str
    reason: str
    warnings: tuple[str, ...]
    table: pd.DataFrame
    parameters: pd.DataFrame | None = None
    final: bool = False
    accuracy: dict[str, float] = field(default_factory=dict)

    @property
    def rounded(self) -> pd.DataFrame:
        """The table as it is shown: a sampled number has only the digits that its accuracy bears out."""
        return with_errors(self.table, self.accuracy)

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
            "accuracy": dict(self.accuracy),
        }

    def _block(self) -> tuple[str, pd.DataFrame, tuple[str, ...], int]:
        notes = tuple(f"Warning: {warning}" for warning in self.warnings)
        notes += (errors_in_words(self.accuracy),) if self.accuracy else ()
        table = self.rounded.rename_axis(index=None, columns=self.table.index.name)
        return f"{self.headline} {self.reason}", table, notes, 3
