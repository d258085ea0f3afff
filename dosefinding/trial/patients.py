"""The patients of one real trial, and the outcome strings that describe them."""

import math
import re
from dataclasses import dataclass, field, replace
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from dosefinding.trial.errors import InputError
from dosefinding.trial.layout import Layout
from dosefinding.trial.markup import Shown

MOST_PATIENTS = 10_000
LETTERS = {"N": (0, 0), "T": (1, 0), "E": (0, 1), "B": (1, 1)}  # (toxicity, efficacy)
_COHORT = re.compile(r"([0-9]{1,6}(?:\.[0-9]{1,6})?)\s*([NTEB][NTEB\s]*)")


@dataclass(frozen=True)
class Patient:
    """One patient. ``dose`` and ``group`` are positions in the layout, from 0.

    ``pending`` and ``times`` are of toxicity, then efficacy. A pending outcome is 0 so far. Times run from entry.
    """

    dose: int
    tox: int
    eff: int = 0
    group: int = 0
    pending: tuple[bool, bool] = (False, False)
    follow_up: float = math.inf
    times: tuple[float | None, float | None] = (None, None)
    immune: float | None = None
    name: str = field(default="A patient", compare=False)


@dataclass(frozen=True, repr=False)
class Patients(Shown):
    """Patients in order of entry, with notes on any who were left out or are pending."""

    layout: Layout
    rows: tuple[Patient, ...] = ()
    notes: tuple[str, ...] = ()
    origin: str = field(default="", compare=False)  # which columns of which file

    def __post_init__(self) -> None:
        if len(self.rows) > MOST_PATIENTS:
            raise InputError(f"{len(self.rows):,} patients were given; the limit is {MOST_PATIENTS:,}")

    def __len__(self) -> int:
        return len(self.rows)

    def read_by(self, layout: Layout) -> "Patients":
        """The patients as a design can use them, with a note on each who is pending."""
        if layout != self.layout:
            raise InputError("these patients were read for a design with other doses, subgroups or outcomes")
        rows, notes = [], list(self.notes)
        for row in self.rows:
            if not any(row.pending):
                rows.append(row)
                continue
            pending = f"{row.name} is pending for " + " and ".join(
                compress(("toxicity", "efficacy"), row.pending)
            )
            if layout.uses_pending:
                assert layout.timing
                if any(compress((row.follow_up >= window for window in layout.timing.windows), row.pending)):
                    row = replace(row, follow_up=0)  # a blank is not evidence that nothing happened
                unit = layout.timing.unit.removesuffix("s" if row.follow_up == 1 else "")
                notes.append(f"{pending}, and counts with {row.follow_up:.3g} {unit} of follow-up.")
                rows.append(row)
            elif row.tox:  # a known toxicity is never dropped
                notes.append(f"{pending} but had toxicity: counted for now as no efficacy.")
                rows.append(replace(row, pending=(False, False)))
            else:
                notes.append(
                    f"{pending} and was left out, also of the sample size. The design assumes that you wait."
                )
        return Patients(layout, tuple(rows), tuple(dict.fromkeys(notes)), self.origin)

    def to_frame(self) -> pd.DataFrame:
        """A row a patient, as it was understood. A pending outcome is blank."""
        layout, rows = self.layout, self.rows
        levels = np.unravel_index(np.array([row.dose for row in rows], int), layout.grid)
        columns: dict[str, Any] = {
            name: level + 1 for name, level in zip(("level", "level_b"), levels, strict=False)
        }
        if layout.labels:
            columns["level"] = [layout.labels[level] for level in levels[0]]
        if layout.groups:
            columns["group"] = [layout.groups[row.group] for row in rows]
        for at, name in enumerate(("tox", "eff")[: 1 + layout.uses_efficacy]):
            columns[name] = pd.array(
                [None if row.pending[at] else getattr(row, name) for row in rows], "Int64"
            )
        if layout.immune:
            columns["immune"] = np.array([row.immune for row in rows], float)
        if layout.uses_pending and any(row.follow_up < math.inf for row in rows):
            columns["follow_up"] = [row.follow_up if row.follow_up < math.inf else "complete" for row in rows]
            for at, name in enumerate(("tox_time", "eff_time")[: 1 + layout.uses_efficacy]):
                columns[name] = np.array([row.times[at] for row in rows], float)
        return pd.DataFrame(columns, index=pd.RangeIndex(1, len(self) + 1, name="patient"))

    def _block(self) -> tuple[str, pd.DataFrame, tuple[str, ...], int]:
        table = self.to_frame().rename_axis(None).astype(object)
        if amounts := self.layout.amount_labels():
            table.insert(len(self.layout.grid), "amount", [amounts[row.dose] for row in self.rows])
        if any(row.name.startswith("Patient ") for row in self.rows):
            table.insert(0, "patient", [row.name.removeprefix("Patient ") for row in self.rows])
        for name in {"tox", "eff"} & set(table):
            table[name] = table[name].fillna("pending")
        return f"Read {len(self)} patient(s){self.origin}.", table.infer_objects(), self.notes, 1


def parse_outcomes(text: str, layout: Layout) -> Patients:
    """Read an outcome string such as ``1NNN 2NTN``, or ``1.2NNT`` for two agents.

    A level is followed by a letter a patient: N neither, T toxicity, E efficacy, B both. Case and
    spacing are free. A design that ignores efficacy reads E as N, and B as T.
    """
    rows: list[Patient] = []
    rest = text.upper().strip()
    position = cohort = 0
    if rest and layout.ordinal:
        raise InputError("an outcome string cannot describe ordinal outcomes; give a table of patients")
    if rest and layout.groups:
        raise InputError("an outcome string has no subgroups; give a table of patients with a 'group' column")
    while position < len(rest):
        cohort += 1
        found = _COHORT.match(rest, position)
        end = found.end() if found else position
        if found is None or (end < len(rest) and not rest[end].isdigit()):
            word = rest[rest.rfind(" ", 0, end) + 1 :].split()[0]
            raise InputError(
                f"outcome string: cannot read '{word[:30]}'; write a level, then N, T, E or B for each "
                "patient, as in '1NNN 2NTN'"
            )
        try:
            dose = layout.dose_index(tuple(map(int, found[1].split("."))))
        except InputError as error:
            raise InputError(f"outcome string, cohort {cohort} ('{found[0].strip()}'): {error}") from None
        for letter in "".join(found[2].split()):
            tox, eff = LETTERS[letter]
            rows.append(Patient(dose, tox, eff if layout.uses_efficacy else 0))
        position = end
    return Patients(layout, tuple(rows))
