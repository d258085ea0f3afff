"""A number that was sampled. It shows only the digits that it has, and on a page it carries its error."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

STANDARD_ERRORS = 3.5  # in a stated error
MARKED = re.compile(r'<span data-error="([\d.e+-]+)">(-?[\d.]+)</span>')


def stated(error: float) -> float:
    """An error rounded up to 1, 2 or 5 times a power of ten. One that is all but round already stays."""
    power = math.floor(math.log10(error))
    return next(size for step in (1, 2, 5, 10) if (size := float(f"{step}e{power}")) >= 0.98 * error)


@dataclass(frozen=True, repr=False)
class Sampled:
    """A value that lies within ``error`` of the exact one. Its last digit shown is worth at least that error."""

    value: float
    error: float

    def __repr__(self) -> str:
        decimals = max(math.floor(1e-9 - math.log10(self.error)), 0)
        return "" if math.isnan(self.value) else f"{self.value:z.{decimals}f}"

    @property
    def marked(self) -> str:
        """The same for HTML or Markdown."""
        return f'<span data-error="{self.error:g}">{self}</span>' if repr(self) else ""


def with_errors(table: pd.DataFrame, errors: Mapping[str, float]) -> pd.DataFrame:
    """A table to show, in which each column that has an error is :class:`Sampled`."""
    sampled = [name for name in table if name in errors]
    return table.assign(**{name: [Sampled(value, errors[name]) for value in table[name]] for name in sampled})


def errors_in_words(errors: Mapping[str, float]) -> str:
    """A note for beneath such a table."""
    sizes = list(errors.values())
    usual = max(sorted(set(sizes)), key=sizes.count)
    others = ", ".join(f"{name} to {error:g}" for name, error in errors.items() if error != usual)
    return f"The estimates are sampled. Before rounding, they are accurate to {usual:g}{f' ({others})' * bool(others)}."
