"""The house style. Colours are Okabe and Ito's, and no meaning rests on colour alone."""

import textwrap
from collections.abc import Sequence
from typing import Any, Literal

import matplotlib.pyplot as plt
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from dosefinding.trial.markup import printable

TOXICITY: dict[str, Any] = {"color": "#D55E00", "marker": "^", "label": "toxicity"}
EFFICACY: dict[str, Any] = {"color": "#0072B2", "marker": "o", "label": "efficacy"}
INK, GREY = "#222222", "#8A8A8A"
# Designs and other series keep clear of the two outcome colours.
SERIES = ("#009E73", "#E69F00", "#CC79A7", "#444444", "#56B4E9", "#B5A800")
MARKERS = ("s", "D", "v", "P", "X", "*")
HATCHES = ("", "////", "....", "", "xxxx", "\\\\\\\\")
Shared = bool | Literal["row", "col"]  # which panels share their vertical scale
WIDTH = 7.4  # inches: the book's column
_TITLE_WIDTH = 88  # characters across a figure


def use_house_style() -> None:
    """Set matplotlib's defaults for this process."""
    settings = {
        "figure.dpi": 130, "axes.titlesize": 10, "axes.labelsize": 10, "xtick.labelsize": 9, "ytick.labelsize": 9,
        "legend.fontsize": 9, "legend.frameon": False, "lines.markersize": 5, "lines.linewidth": 1.5,
        "axes.spines.top": False, "axes.spines.right": False, "grid.color": "#E8E8E8", "hatch.linewidth": 0.6,
        "lines.markeredgewidth": 1,
    }  # fmt: skip
    sns.set_theme(style="whitegrid", palette=list(SERIES), font="DejaVu Sans", rc=settings)


def series_style(position: int) -> dict[str, Any]:
    """The colour and marker of a series."""
    return {"color": SERIES[position % len(SERIES)], "marker": MARKERS[position % len(MARKERS)]}


def as_text(text: object) -> str:
    """A user's text, kept from being read as mathematics."""
    return printable(str(text)).replace("$", r"\$")


def panels(
    titles: Sequence[object],
    xlabel: str,
    ylabel: str,
    columns: int | None = None,
    height: float = 2.7,
    sharey: Shared = True,
) -> tuple[Figure, list[Axes]]:
    """A figure with a titled panel for each title, and one label for each axis."""
    columns = columns or (2 if len(titles) == 4 else min(len(titles), 3))
    rows = -(-len(titles) // columns)
    size = (WIDTH, rows * height + 0.6)
    figure, grid = plt.subplots(
        rows, columns, figsize=size, sharey=sharey, squeeze=False, layout="constrained"
    )
    axes = list(grid.ravel())
    for spare in axes[len(titles) :]:
        spare.remove()
    for position, (panel, title) in enumerate(zip(axes, titles, strict=False)):
        lines = (textwrap.fill(line, _TITLE_WIDTH // columns) for line in as_text(title).splitlines())
        panel.set_title("\n".join(lines))
        panel.set_xlabel(xlabel if position >= len(titles) - columns else "")
        panel.set_ylabel(ylabel if position % columns == 0 else "")
    return figure, axes[: len(titles)]


def finish(figure: Figure, columns: int = 4) -> Figure:
    """Add one legend for all panels, and hand the figure over so that a notebook shows it once."""
    entries: dict[str, Any] = {}
    for panel in figure.axes:
        handles, labels = panel.get_legend_handles_labels()
        entries |= dict(zip(labels, handles, strict=True))
    if len(entries) > 1:
        figure.legend(
            entries.values(), entries.keys(), loc="outside upper center", ncols=min(len(entries), columns)
        )
    plt.close(figure)
    return figure
