"""The one error that bad input raises, and help in wording it."""

import difflib
import numbers
from collections.abc import Iterable


class InputError(ValueError):
    """Bad input. The message names the place and the cause."""


def suggest(word: object, known: Iterable[str]) -> str:
    """Name the known word nearest to a misspelt one or, if none is near, all of them."""
    choices = list(known)
    nearest = difflib.get_close_matches(str(word).lower(), choices, n=1, cutoff=0.5)
    return f"did you mean '{nearest[0]}'?" if nearest else f"choose from {', '.join(choices)}"


def whole_number(name: str, value: object, least: int, most: int | None = None) -> int:
    """Check an argument that counts something. A float such as 1e4 is welcome if it is whole."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, numbers.Integral) and not isinstance(value, bool):
        number = int(value)
        if number >= least and (most is None or number <= most):
            return number
    bounds = f"of at least {least}" if most is None else f"from {least} to {most:,}"
    raise InputError(f"{name} must be a whole number {bounds}, not {value!r}")
