"""The picture of patients in calendar time."""

import math

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from dosefinding.display.style import EFFICACY, GREY, INK, TOXICITY, finish, panels
from dosefinding.trial.errors import InputError
from dosefinding.trial.patients import Patients


def plot_timeline(patients: Patients) -> Figure:
    """A line a patient, from entry to the end of the window, with the events seen by the as-of date."""
    timing = patients.layout.timing
    if not timing or not patients.rows or any(math.isinf(row.follow_up) for row in patients.rows):
        raise InputError("a timeline needs a design with a timing, and every patient's entry or follow-up")
    now, window = (
        max(row.follow_up for row in patients.rows),
        max(timing.windows[: 1 + patients.layout.uses_efficacy]),
    )
    figure, (panel,) = panels(
        [""], f"{timing.unit} since the first patient entered", "patient", height=0.16 * len(patients) + 1.2
    )
    for place, row in enumerate(patients.rows, start=1):
        entry, waiting = now - row.follow_up, any(row.pending)
        panel.plot(
            [entry, min(entry + window, now)],
            [place] * 2,
            color=INK if waiting else GREY,
            label="pending" if waiting else "complete",
        )
        if waiting:
            panel.plot([now, entry + window], [place] * 2, ":", color=INK, label="yet to come")
        for time, style in zip(row.times, (TOXICITY, EFFICACY), strict=True):
            if time is not None:
                panel.plot(entry + time, place, linestyle="", **style)
    panel.axvline(now, color=INK, linewidth=0.8, linestyle="--", label="today")
    panel.set_ylim(len(patients) + 0.7, 0.3)
    panel.yaxis.set_major_locator(MaxNLocator(integer=True))
    return finish(figure, columns=6)
