"""Scenarios from a spreadsheet: a row for each scenario and dose, or a row for each curve and a column a dose."""

import re
from collections import defaultdict
from itertools import pairwise
from pathlib import Path
from typing import Any

from dosefinding.files.cells import without_prefix
from dosefinding.files.tables import Table, number, read_table, whole
from dosefinding.trial.errors import InputError, suggest

_OUTCOMES = {
    "tox": (
        "toxicity",
        "dlt",
        "p tox",
        "true tox",
        "true toxicity",
        "prob tox",
        "toxicity rate",
        "dlt rate",
        "toxicity probability",
    ),
    "eff": (
        "efficacy",
        "response",
        "p eff",
        "true eff",
        "true efficacy",
        "prob eff",
        "response rate",
        "efficacy probability",
    ),
}
_ORDINAL = {
    f"{key}_{level}": (f"{names[0]} {level}",) for key, names in _OUTCOMES.items() for level in range(10)
}
_SHARED = (
    "correlation",
    "association",
    "tox_late",
    "eff_late",
    "time_correlation",
    "immune_sd",
    "immune_correlation",
)
_WIDE = {
    f"level {level}": (f"{level}", f"dose {level}", f"dose level {level}", f"d{level}", f"dl{level}")
    for level in range(1, 101)
}
COLUMNS = (
    _OUTCOMES
    | _ORDINAL
    | _WIDE
    | dict.fromkeys((*_SHARED, "prevalence", "accrual"), ())
    | {
        "scenario": ("name", "scenario name", "case"),
        "level": ("dose level", "dl", "level a"),
        "level_b": ("dose level b",),
        "dose": ("amount", "dose mg", "dose a"),
        "dose_b": ("amount b",),
        "group": ("subgroup", "population", "indication"),
        "immune": ("immune response", "marker"),
        "outcome": ("endpoint", "probability", "curve"),
    }
)
Curves = dict[tuple[float, ...], dict[str, float]]  # by a dose's place


def read_scenario_table(
    path: Path, sheet: str | None = None, columns: dict[str, str] | None = None
) -> list[dict[str, Any]]:
    """The keys of each scenario in a CSV, TSV or Excel file."""
    table = read_table(path, COLUMNS, ("tox", "tox_1", "outcome"), columns, sheet)
    found: dict[str, dict[str, Curves]] = defaultdict(lambda: defaultdict(dict))
    entries: dict[str, dict[str, Any]] = {}
    spellings: dict[str, str] = {}
    name, group = "" if "scenario" in table.headings else path.stem, ""
    for row, cells in table.rows:
        name, group = (
            cells.get("scenario") or name,
            cells.get("group") or group,
        )  # merged cells are blank below their first row
        name, group = (spellings.setdefault(text.casefold(), text) for text in (name, group))
        if not name:
            raise InputError(f"{table.name}, row {row}: the scenario has no name")
        entry, curves = entries.setdefault(name, {"name": name}), found[name][group]
        for place, key, column in _values(table, row, cells, len(curves)):
            with table.place(row, column):
                if key in curves.setdefault(place, {}):
                    raise InputError(f"scenario '{name}' has this dose twice")
                curves[place][key] = (
                    number(cells[column]) if key == "immune" else _probability(table, cells, column)
                )
        for key in (*_SHARED, "prevalence", "accrual"):
            if cells.get(key):
                with table.place(row, key):
                    value = _probability(table, cells, key) if key == "prevalence" else number(cells[key])
                    holder, own = (
                        (entry, key) if key in _SHARED or not group else (entry.setdefault(key, {}), group)
                    )
                    if holder.setdefault(own, value) != value:
                        raise InputError(f"it differs from an earlier row of scenario '{name}'")
    return [_entry(table, entry, found[name]) for name, entry in entries.items()]


def _values(
    table: Table, row: int, cells: dict[str, str], earlier: int
) -> list[tuple[tuple[float, ...], str, str]]:
    """For each value in a row: its dose's place, what it is, and its column."""
    if "outcome" in cells and "tox" not in cells:
        known = {
            alias: key
            for key, names in (_OUTCOMES | _ORDINAL | {"immune": ()}).items()
            for alias in (key.replace("_", " "), *names)
        }
        word = " ".join(re.findall(r"[^\W_]+", cells["outcome"].casefold()))
        if word not in known:
            raise InputError(
                f"{table.name}, row {row}: unknown outcome '{cells['outcome']}'; {suggest(word, _OUTCOMES)}"
            )
        return [((float(column.split()[1]),), known[word], column) for column in cells if column in _WIDE]
    place = []
    for level, dose in (("level", "dose"), ("level_b", "dose_b")):
        if column := next((key for key in (level, dose) if key in cells), None):
            with table.place(row, column):
                text = without_prefix(cells[column])
                place.append(whole(text) if column == level else number(text, unit=True))
    return [
        (tuple(place or [earlier + 1]), key, key)
        for key in cells
        if key in _OUTCOMES or key in _ORDINAL or key == "immune"
    ]


def _probability(table: Table, cells: dict[str, str], column: str) -> float:
    text = cells[column]
    percent = re.search("%|percent", f"{text} {table.headings[column]} {cells.get('outcome', '')}".casefold())
    value = round(number(text.removesuffix("%").strip()) / (100 if percent else 1), 12)
    if not 0 <= value <= 1:
        raise InputError(
            f"'{text}' is not a probability"
            + "; if these are percentages, put % in the heading" * (1 < value <= 100 and not percent)
        )
    return value


def _entry(table: Table, entry: dict[str, Any], groups: dict[str, Curves]) -> dict[str, Any]:
    where, places = (
        f"{table.name}, scenario '{entry['name']}'",
        sorted({place for curves in groups.values() for place in curves}),
    )
    if all(map(str.isdecimal, groups)):
        groups = dict(sorted(groups.items(), key=lambda item: int(item[0])))
    keys = {key for curves in groups.values() for values in curves.values() for key in values}
    if "dose" in table.headings and "level" not in table.headings:
        entry["doses"] = sorted({place[0] for place in places})
    elif places:
        levels = sorted({1, *(int(place[0]) for place in places)})
        for lower, higher in pairwise(levels):
            if higher > lower + 1 and (lower, higher) != (-1, 1):
                raise InputError(f"{where}: level {lower + 1} is missing")
        if places[0][0] > 1:
            raise InputError(f"{where}: level 1 is missing")

    def curve(key: str) -> list[Any]:
        if any(key not in curves.get(place, {}) for curves in groups.values() for place in places):
            raise InputError(f"{where}: {key} is missing for a dose")
        rows = [[curves[place][key] for place in places] for curves in groups.values()]
        return rows if "group" in table.headings else rows[0]

    for key in keys & {"tox", "eff", "immune"}:
        entry[key] = curve(key)
    for outcome in _OUTCOMES:
        if top := max((int(key[-1]) for key in keys if key.startswith(f"{outcome}_")), default=0):
            entry[f"{outcome}_levels"] = list(
                zip(*(curve(f"{outcome}_{level}") for level in range(top + 1)), strict=True)
            )
    if "group" in table.headings:
        entry["groups"] = list(groups)
        entry |= {
            key: [value.get(group) for group in groups]
            for key, value in entry.items()
            if isinstance(value, dict)
        }
    return entry
