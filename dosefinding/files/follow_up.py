"""The times in a patient table, and what had happened to each patient by the as-of date."""

import math
import re
from dataclasses import dataclass, replace
from datetime import date

from dosefinding.files.cells import BLANK
from dosefinding.files.dates import read_date
from dosefinding.files.tables import Table, number
from dosefinding.trial.errors import InputError
from dosefinding.trial.patients import Patient
from dosefinding.trial.timing import DAYS, Timing

TIME_COLUMNS = {
    "entry": (
        "entry date",
        "entry day",
        "entered",
        "start date",
        "start day",
        "first dose date",
        "trtsdt",
        "enrolment date",
        "enrollment date",
    ),
    "follow_up": ("followup time", "follow up days", "days followed", "followed"),
    "tox_date": ("toxicity date", "dlt date", "tox day", "dlt day", "dltdt"),
    "eff_date": ("efficacy date", "response date", "eff day", "response day"),
    "tox_time": ("time to toxicity", "time to dlt", "days to dlt"),
    "eff_time": ("time to efficacy", "time to response", "days to response"),
}


@dataclass(frozen=True)
class Clock:
    """Reads a table's times. Entry, events and the as-of date are all dates, or all numbers in the design's unit."""

    table: Table
    timing: Timing
    as_of: str | date | float | None
    date_order: str | None

    def _moment(self, value: str | date | float) -> tuple[float, bool]:
        """A point in time, and whether it was a date."""
        if isinstance(value, int | float):
            return float(value), False
        if isinstance(value, str) and re.fullmatch(r"[-+]?\d{0,7}([.,]\d*)?", value.strip()):
            return number(value.strip()), False
        return read_date(value, self.date_order).toordinal() / DAYS[self.timing.unit], True

    def _on_the_clock(self, text: str) -> float:
        assert self.as_of is not None
        (moment, dated), (_, now_dated) = self._moment(text), self._moment(self.as_of)
        if dated != now_dated:
            raise InputError(
                f"'{text}' and the as-of date '{self.as_of}' must both be dates, or both be numbers"
            )
        if moment < 0:
            raise InputError(f"a time cannot be negative ({text})")
        return moment

    def _duration(self, text: str, column: str) -> float:
        """A length of time, in the unit that its cell or heading names, or else in the design's."""
        named = re.search(r"day|week|month", f"{text} {self.table.headings[column]}".casefold())
        value = number(text, unit=named is not None)
        if value < 0:
            raise InputError(f"a time cannot be negative ({text})")
        return value * DAYS[named[0] + "s"] / DAYS[self.timing.unit] if named else value

    def follow_up(self, row: int, cells: dict[str, str]) -> float:
        """The time from entry to the as-of date, which is negative for a patient who had not yet entered."""
        if "entry" not in cells:
            with self.table.place(row, "follow_up"):
                return (
                    math.inf
                    if cells["follow_up"] == "complete"
                    else self._duration(cells["follow_up"], "follow_up")
                )
        if self.as_of is None:
            raise InputError(f"{self.table.name} has entry times, so give the as-of date: as_of, or --as-of")
        try:
            now = self._moment(self.as_of)[0]
        except InputError as error:
            raise InputError(f"as_of: {error}") from None
        with self.table.place(row, "entry"):
            return round(now - self._on_the_clock(cells["entry"]), 8)

    def as_it_stood(self, patient: Patient, row: int, cells: dict[str, str], outcomes: int) -> Patient:
        """The patient with later events unseen, and each outcome pending until its event or the end of its window."""
        levels, pending, times = [patient.tox, patient.eff], list(patient.pending), list(patient.times)
        for at, (name, window) in enumerate(
            zip(("tox", "eff")[:outcomes], self.timing.windows, strict=False)
        ):
            column = next(
                (
                    key
                    for key in (f"{name}_date", f"{name}_time")
                    if cells.get(key, "").casefold() not in BLANK
                ),
                None,
            )
            if column:
                with self.table.place(row, column):
                    time = self._event_time(cells, column)
                    if time <= patient.follow_up:
                        if time > window + 1e-6:
                            raise InputError(
                                f"the event came {time:g} {self.timing.unit} after "
                                f"entry, beyond the window of {window:g}"
                            )
                        if not levels[at] and (not pending[at] or cells[name].casefold() not in BLANK):
                            raise InputError(
                                f"the event has a time, but '{self.table.headings[name]}' says that there was none"
                            )
                        if not levels[at]:
                            raise InputError(
                                f"the event has a time, but '{self.table.headings[name]}' is blank"
                            )
                        times[at] = time
                    elif "entry" not in cells:
                        raise InputError(
                            f"the event at {time:g} lies beyond the follow-up of {patient.follow_up:g}"
                        )
                    else:
                        levels[at], pending[at] = 0, False
            pending[at] |= not levels[at] and patient.follow_up < window - 1e-6
        return replace(
            patient,
            tox=levels[0],
            eff=levels[1],
            pending=(pending[0], pending[1]),
            times=(times[0], times[1]),
        )

    def _event_time(self, cells: dict[str, str], column: str) -> float:
        if column.endswith("_time"):
            return self._duration(cells[column], column)
        if "entry" not in cells:
            raise InputError("an event's date needs a column 'entry'")
        time = round(self._on_the_clock(cells[column]) - self._on_the_clock(cells["entry"]), 8)
        if time < 0:
            raise InputError(
                f"the event ({cells[column]}) comes before the patient's entry ({cells['entry']})"
            )
        return time
