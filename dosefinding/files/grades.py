"""An overall level of toxicity from the grades of individual toxicities."""

from collections.abc import Mapping, Sequence

import pandas as pd

from dosefinding.trial.errors import InputError, suggest


def overall_toxicity(grades: pd.DataFrame, table: Mapping[str, Sequence[int | None]]) -> pd.Series:
    """Each patient's highest level over all toxicities, from 0.

    ``grades`` has a row a patient and a column a toxicity, with 0 for none. ``table`` gives for each toxicity the
    lowest grade that reaches level 1, 2 and so on, or None where no grade is placed at a level. A patient with a
    blank grade is pending, unless another toxicity has already reached the top level.
    """
    thresholds = {name.casefold(): limits for name, limits in table.items()}
    for name, limits in table.items():
        placed = [limit for limit in limits if limit is not None]
        if not placed or placed != sorted(set(placed)) or len(limits) != len(next(iter(table.values()))):
            raise InputError(
                f"'{name}' needs a rising grade, or None, for each level above the lowest, not {list(limits)}"
            )
    if not len(grades.columns):
        raise InputError("grades needs a column for each toxicity")
    levels = {}
    for name, column in grades.items():
        if (key := str(name).strip().casefold()) not in thresholds:
            raise InputError(f"the table has no toxicity '{name}'; {suggest(name, thresholds)}")
        numbers = pd.to_numeric(column, errors="coerce")
        for patient in column.index[column.notna() & ~numbers.isin(range(6))]:
            raise InputError(
                f"patient {patient}, {name}: a grade is a number from 0 to 5, not '{column[patient]}'"
            )
        reached = [
            level * (numbers >= limit)
            for level, limit in enumerate(thresholds[key], start=1)
            if limit is not None
        ]
        levels[name] = pd.concat(reached, axis=1).max(axis=1).where(numbers.notna())
    known = pd.DataFrame(levels)
    worst = known.max(axis=1)
    return (
        worst.where(known.notna().all(axis=1) | (worst == len(thresholds[key]))).astype("Int64").rename("tox")
    )
