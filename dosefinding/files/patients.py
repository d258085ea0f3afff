"""Read a real trial's patients from an outcome string, a DataFrame or a file."""

import os
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

import pandas as pd

from dosefinding.files.cells import BLANK, UNEVALUABLE, read_efficacy, read_level, read_outcome, read_toxicity
from dosefinding.files.follow_up import TIME_COLUMNS, Clock
from dosefinding.files.tables import Table, number, read_table, whole
from dosefinding.trial.errors import InputError
from dosefinding.trial.layout import Layout
from dosefinding.trial.patients import MOST_PATIENTS, Patient, Patients, parse_outcomes

COLUMNS = {
    "patient": (
        "id",
        "patient id",
        "patient number",
        "patient no",
        "pt",
        "subject",
        "subject id",
        "subjid",
        "usubjid",
    ),
    "level": ("dose level", "dl", "level a"),
    "dose": ("amount", "exdose", "dose mg", "dose a"),
    "level_b": ("dose level b",),
    "dose_b": ("amount b",),
    "tox": (
        "toxicity",
        "toxicities",
        "dlt",
        "dlts",
        "dltfl",
        "grade",
        "tox grade",
        "toxicity grade",
        "worst grade",
    ),
    "eff": ("efficacy", "response", "responses", "responder", "responders", "best response", "bor", "avalc"),
    "group": ("subgroup", "population", "indication"),
    "immune": ("immune response", "marker", "biomarker"),
    "evaluable": ("dlt evaluable", "dltevlfl"),
    "patients": ("n", "treated", "number of patients", "n patients"),
    "both": ("toxicity and response",),
} | TIME_COLUMNS


def read_patients(
    data: str | Path | pd.DataFrame | Patients,
    layout: Layout,
    responses: Collection[str] = (),
    *,
    columns: Mapping[str, str] | None = None,
    from_grade: int | None = None,
    as_of: str | date | float | None = None,
    date_order: str | None = None,
    sheet: str | None = None,
) -> Patients:
    """The patients of a trial, checked against a design's ``layout``.

    Parameters
    ----------
    responses
        The response categories, such as CR and PR, that count as efficacy.
    columns
        Your own headings, as in ``{"tox": "Cycle 1 event"}``.
    from_grade
        If toxicity is given as a grade, the lowest that counts.
    as_of, date_order
        The date or time up to which events count, and "dmy" or "mdy" for dates such as 03/04/2026.
    sheet
        The sheet of a workbook that has several.
    """
    if date_order not in (None, "dmy", "mdy"):
        raise InputError(f"date_order must be dmy or mdy, not {date_order!r}")
    if isinstance(data, pd.DataFrame) and data.shape == (0, 0):
        data = ""
    if isinstance(data, Patients) or (isinstance(data, str) and not _is_path(data)):
        if as_of is not None and data != "":
            raise InputError("as_of needs a table with a column 'entry'")
        return data.read_by(layout) if isinstance(data, Patients) else parse_outcomes(data, layout)
    if not isinstance(data, str | Path | pd.DataFrame):
        raise InputError(f"patients must be an outcome string, a DataFrame or a path, not {data!r:.60}")
    source = data if isinstance(data, pd.DataFrame) else Path(os.path.expanduser(data))
    table = read_table(source, COLUMNS, ("level", "dose"), columns, sheet)
    found = table.headings.keys()
    for column, needed in (("tox", True), ("eff", layout.uses_efficacy), ("group", layout.groups)):
        if needed and column not in found:
            raise InputError(
                f"{table.name}: this design needs a column '{column}'; name yours with --column {column}=HEADING"
            )
    if len(layout.grid) == 2 and not {"level_b", "dose_b"} & found:
        raise InputError(
            f"{table.name}: this design needs a column 'level_b' or 'dose_b' for its second agent"
        )
    if len(layout.grid) == 1 and {"level_b", "dose_b"} & found:
        raise InputError(f"{table.name} has doses of a second agent, but the design is for one")
    if as_of is not None and (layout.timing is None or "entry" not in found):
        raise InputError(
            "as_of needs a table with a column 'entry', and a design with a timing that gives its windows"
        )
    timed = "follow_up" in found or ("entry" in found and (as_of is not None or layout.uses_pending))
    clock = Clock(table, layout.timing, as_of, date_order) if layout.timing and timed else None
    return _Reader(table, layout, responses, from_grade, clock).read()


def _is_path(text: str) -> bool:
    return bool(re.search(r"[/\\]|\.(csv|tsv|txt|xls[xm]?)$", text, re.IGNORECASE)) or os.path.isfile(text)


@dataclass
class _Reader:
    table: Table
    layout: Layout
    responses: Collection[str]
    from_grade: int | None
    clock: Clock | None
    notes: list[str] = field(default_factory=list)
    units: dict[str, str] = field(default_factory=dict)

    def read(self) -> Patients:
        table, patients = self.table, list[Patient]()
        first_seen: dict[str, int] = {}
        for row, cells in table.rows:
            name = cells.get("patient", "")
            if name and first_seen.setdefault(name.casefold(), row) != row:
                raise InputError(
                    f"{table.name}, row {row}: patient {name} is also in row {first_seen[name.casefold()]}"
                )
            patients += (
                self._totals(row, cells, len(patients)) if "patients" in cells else self._patient(row, cells)
            )
        if patients and "patients" in table.headings:
            self.notes.append(
                "The table holds totals, so the current dose is taken from its last row with "
                f"patients: {self.layout.dose_label(patients[-1].dose)}."
            )
        if "entry" in table.headings and self.clock:
            patients.sort(key=lambda patient: -patient.follow_up)
        self._check_amounts_against_levels()
        used = [f"'{heading}' as {column}" for column, heading in table.headings.items() if heading != column]
        origin = f" from {table.name}" + f", with {', '.join(used)}" * bool(used)
        return Patients(self.layout, tuple(patients), tuple(self.notes), origin).read_by(self.layout)

    def _patient(self, row: int, cells: dict[str, str]) -> list[Patient]:
        table, layout, name = self.table, self.layout, cells.get("patient", "")
        who = f"Patient {name}" if name else f"The patient in row {row}"
        follow_up = self.clock.follow_up(row, cells) if self.clock else float("inf")
        if follow_up < 0:
            self.notes.append(f"{who} entered after the as-of date and was left out.")
            return []
        with table.place(row, "evaluable"):
            evaluable = (
                read_outcome(cells.get("evaluable", ""), 2) != 0
                and cells["tox"].casefold() not in UNEVALUABLE
            )
        with table.place(row, "tox"):
            tox = read_toxicity(
                cells["tox"], layout, self.from_grade, "grade" in table.headings["tox"].casefold()
            )
            if tox and not evaluable:
                raise InputError("the patient had toxicity but is marked as not evaluable")
        if not evaluable:
            self.notes.append(f"{who} is not evaluable and was left out.")
            return []
        with table.place(row, "eff"):
            eff = read_efficacy(cells["eff"], layout, self.responses) if layout.uses_efficacy else 0
        if eff is None and cells["eff"].casefold() in UNEVALUABLE:
            self.notes.append(f"{who} is not evaluable for efficacy, which is treated as unknown.")
        with table.place(row, "immune"):
            immune = (
                number(cells["immune"], unit=True)
                if layout.immune and cells.get("immune", "").casefold() not in BLANK
                else None
            )
        patient = Patient(
            self._dose(row, cells),
            tox or 0,
            eff or 0,
            self._group(row, cells),
            (tox is None, eff is None),
            follow_up,
            immune=immune,
            name=who,
        )
        return [
            self.clock.as_it_stood(patient, row, cells, 1 + layout.uses_efficacy) if self.clock else patient
        ]

    def _totals(self, row: int, cells: dict[str, str], so_far: int) -> list[Patient]:
        if self.layout.ordinal or self.layout.needs_roster:
            raise InputError(f"{self.table.name} holds totals, but this design needs a row a patient")
        counts = {"eff": 0}
        for column in ("patients", "tox", "eff", "both")[: 4 if self.layout.uses_efficacy else 2]:
            with self.table.place(row, column):
                if column in cells and (cells[column] or counts.get("patients", 1)):
                    counts[column] = whole(cells[column])
                    if not 0 <= counts[column] <= counts["patients"] <= MOST_PATIENTS:
                        raise InputError(
                            f"{counts[column]} is not a count from 0 to {min(counts['patients'], MOST_PATIENTS)}"
                        )
        n, tox, eff = counts["patients"], counts.get("tox", 0), counts["eff"]
        if so_far + n > MOST_PATIENTS:
            raise InputError(
                f"{self.table.name}, row {row}: the totals come to {so_far + n:,} patients by this row; "
                f"the limit is {MOST_PATIENTS:,}"
            )
        least, most = max(tox + eff - n, 0), min(tox, eff)
        both = counts.get("both", least if least == most else -1)
        if not least <= both <= most:
            raise InputError(
                f"{self.table.name}, row {row}: a column 'both' must say how many, from "
                f"{least} to {most}, had toxicity and a response"
            )
        dose, group = self._dose(row, cells), self._group(row, cells)
        outcomes = {(0, 0): n - tox - eff + both, (0, 1): eff - both, (1, 0): tox - both, (1, 1): both}
        return [Patient(dose, *outcome, group) for outcome, count in outcomes.items() for _ in range(count)]

    def _group(self, row: int, cells: dict[str, str]) -> int:
        with self.table.place(row, "group"):
            return self.layout.group_index(cells["group"]) if self.layout.groups else 0

    def _dose(self, row: int, cells: dict[str, str]) -> int:
        layout, levels = self.layout, []
        for agent, (level, dose) in enumerate([("level", "dose"), ("level_b", "dose_b")][: len(layout.grid)]):
            found = []
            if level in cells:
                with self.table.place(row, level):
                    found.append(read_level(cells[level], layout, agent))
            if dose in cells and (layout.amounts or not found):
                with self.table.place(row, dose):
                    found.append(layout.level_of_amount(number(cells[dose], unit=True), agent))
                    if found[0] != found[-1]:
                        raise InputError(f"dose {cells[dose]} is not the amount of level {cells[level]}")
                    unit = re.sub(r"^[-+\d.,eE]*\s*", "", cells[dose]).casefold()
                    if unit and self.units.setdefault(dose, unit) != unit:
                        raise InputError(
                            f"the unit of '{cells[dose]}' differs from the earlier rows' ({self.units[dose]})"
                        )
            levels.append(found[0])
        return layout.dose_index(tuple(levels))

    def _check_amounts_against_levels(self) -> None:
        """Bare numbers under a bare heading may fit both as amounts and as levels."""
        headings = self.table.headings
        if (
            "level" in headings
            or headings["dose"].casefold() != "dose"
            or self.units
            or not self.layout.amounts
        ):
            return
        given = {
            number(cells["dose"]) for _, cells in self.table.rows if re.fullmatch(r"[\d.,]+", cells["dose"])
        }
        if given <= set(range(1, self.layout.grid[0] + 1)) and any(
            self.layout.amounts[int(value) - 1] != value for value in given
        ):
            raise InputError(
                f"{self.table.name}: the numbers under '{headings['dose']}' could be "
                "amounts or levels; name the column 'amount' or 'level'"
            )
