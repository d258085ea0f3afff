"""Tables with a caption, which show alike in the book, in Jupyter and in a terminal."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from dosefinding.simulation.result import Result
from dosefinding.trial.markup import Shown


@dataclass(frozen=True, repr=False, eq=False)
class Table(Shown):
    """A DataFrame with a caption above it and a note beneath."""

    frame: pd.DataFrame
    caption: str = ""
    note: str = ""
    digits: int = 2

    def _block(self) -> tuple[str, pd.DataFrame, tuple[str, ...], int]:
        return self.caption, self.frame, (self.note,) if self.note else (), self.digits


def selection_table(results: Mapping[str, Result] | Mapping[tuple[str, str], Result], caption: str) -> Table:
    """A row a result: the percentage of trials that select each dose, and the mean sample size."""
    rows = {}
    for name, result in results.items():
        selection = result.format(result.mean(result.per_trial("selection")))
        rows[name] = pd.Series(
            [*selection, result.format(result.total("patients"))], [*result.selection.index, "patients"]
        )
    methods = dict.fromkeys(result.method for result in results.values())
    return Table(pd.DataFrame(rows).T.rename_axis(columns="level"), caption, " ".join(methods))
