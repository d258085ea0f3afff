"""How each published table is recomputed.

A function takes the printed table, to read its row names and inputs, and yields our values row by row.
"""

from collections.abc import Callable, Iterable
from typing import Any

import pandas as pd

from dosefinding.compendium.reproductions import course

REPRODUCTIONS: dict[str, Callable[[pd.DataFrame], Iterable[Iterable[Any]]]] = {**course.TABLES}
