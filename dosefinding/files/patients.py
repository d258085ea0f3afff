"""Read a real trial's patients from an outcome string, a DataFrame or a file."""

import os
import re
from collections.abc import Collection
from pathlib import Path

import pandas as pd

from dosefinding.files.tables import Table, number, read_table, whole
from dosefinding.trial.errors import InputError
from dosefinding.trial.layout import Layout
from dosefinding.trial.patients import Patient, Patients, parse_outcomes

COLUMNS = {
    "patient": ("id", "patient id", "subject", "subject id", "usubjid"),
    "level": ("dose level",),
    "dose": ("amount", "exdose"),
    "level_b": ("dose level b", "level 2"),
    "dose_b": ("amount b", "dose 2"),
    "tox": ("toxicity", "dlt", "dltfl"),
    "eff": ("efficacy", "response", "avalc"),
    "group": ("subgroup", "population"),
    "evaluable": ("dltevlfl",),
}
_WORDS = dict.fromkeys(("no", "n", "false"), 0) | dict.fromkeys(("yes", "y", "true"), 1)
_PENDING = ("", "pending", "na", "n/a", "nan", "?", ".")
_RESPONSES = ("cr", "pr", "sd", "pd")


def read_patients(
    data: str | Path | pd.DataFrame | Patients, layout: Layout, responses: Collection[str] = ()
) -> Patients:
    """The patients of a trial, checked against a design's ``layout``.

    ``responses`` names the response categories, such as CR and PR, that count as efficacy.
    """
    if isinstance(data, Patients):
        if data.layout != layout:
            raise InputError("these patients were read for a design with other doses, subgroups or outcomes")
        return data
    if isinstance(data, str) and not _is_path(data):
        return parse_outcomes(data, layout)
    if not isinstance(data, str | Path | pd.DataFrame):
        raise InputError(f"patients must be an outcome string, a DataFrame or a path, not {data!r:.60}")
    if isinstance(data, pd.DataFrame) and data.shape == (0, 0):
        return Patients(layout)
    source = data if isinstance(data, pd.DataFrame) else Path(data).expanduser()
    table = read_table(source, COLUMNS, needed=("level", "dose"))
    for column, needed in (("tox", True), ("eff", layout.uses_efficacy), ("group", layout.groups)):
        if needed and column not in table.headings:
            raise InputError(f"{table.name}: this design needs a column '{column}'")
    if len(layout.grid) == 2 and not {"level_b", "dose_b"} & table.headings.keys():
        raise InputError(
            f"{table.name}: this design needs a column 'level_b' or 'dose_b' for its second agent"
        )
    return _read_rows(table, layout, {word.strip().casefold() for word in responses})


def _is_path(text: str) -> bool:
    return bool(re.search(r"[/\\]|\.(csv|tsv|txt|xls[xm]?)$", text, re.IGNORECASE)) or os.path.isfile(text)


def _read_rows(table: Table, layout: Layout, responses: set[str]) -> Patients:
    patients, notes = [], []
    first_seen: dict[str, int] = {}
    for row, cells in table.rows:
        name = cells.get("patient", "")
        who = f"Patient {name}" if name else f"The patient in row {row}"
        if name and first_seen.setdefault(name.casefold(), row) != row:
            raise InputError(
                f"{table.name}, row {row}: patient {name} is also in row {first_seen[name.casefold()]}"
            )
        with table.place(row, "evaluable"):
            evaluable = _outcome(cells.get("evaluable", ""), 2) != 0
        with table.place(row, "tox"):
            tox = _outcome(cells["tox"], layout.tox_levels)
            if tox and not evaluable:
                raise InputError("the patient had toxicity but is marked as not evaluable")
        if not evaluable:
            notes.append(f"{who} is not evaluable and was left out.")
            continue
        dose = _dose(table, row, cells, layout)
        with table.place(row, "group"):
            group = layout.group_index(cells["group"]) if layout.groups else 0
        with table.place(row, "eff"):
            eff = _efficacy(cells["eff"], layout.eff_levels, responses) if layout.uses_efficacy else 0

        if tox is None or (eff is None and not tox):
            outcome = "toxicity" if tox is None else "efficacy"
            notes.append(f"{who} is pending ({outcome} is blank) and was left out, also of the sample size.")
            continue
        if eff is None:  # a known toxicity is never dropped
            notes.append(f"{who} had toxicity and is pending for efficacy: counted for now as no efficacy.")
        patients.append(Patient(dose, tox, eff or 0, group))
    return Patients(layout, tuple(patients), tuple(notes))


def _dose(table: Table, row: int, cells: dict[str, str], layout: Layout) -> int:
    levels: list[int] = []
    for agent, (level, dose) in enumerate([("level", "dose"), ("level_b", "dose_b")][: len(layout.grid)]):
        found = set()
        if level in cells:
            with table.place(row, level):
                found.add(Layout((layout.grid[agent],)).dose_index((whole(cells[level]),)) + 1)
        if dose in cells and (layout.amounts or not found):
            with table.place(row, dose):
                found.add(layout.level_of_amount(number(cells[dose], unit=True), agent))
                if len(found) > 1:
                    raise InputError(f"dose {cells[dose]} is not the amount of level {cells[level]}")
        levels += found
    return layout.dose_index(tuple(levels))


def _outcome(text: str, levels: int) -> int | None:
    word = text.casefold()
    if word in _PENDING:
        return None
    if levels == 2 and word in _WORDS:
        return _WORDS[word]
    if re.fullmatch(r"[0-9]{1,3}([.,]0*)?", word) and int(re.split("[.,]", word)[0]) < levels:
        return int(re.split("[.,]", word)[0])
    expected = "0 or 1, yes or no" if levels == 2 else f"a level from 0 to {levels - 1}"
    raise InputError(f"cannot read '{text}'; write {expected}, or leave it blank while pending")


def _efficacy(text: str, levels: int, responses: set[str]) -> int | None:
    word = text.casefold()
    if levels == 2 and (word in responses or word in _RESPONSES):
        if not responses:
            raise InputError(
                f"'{text}' is a response category; say which count as efficacy, as in --responses CR,PR"
            )
        return int(word in responses)
    return _outcome(text, levels)
