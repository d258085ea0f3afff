"""Tables and figures in one house style."""

from dosefinding.display.estimates import plot_advice, plot_intervals, plot_lines
from dosefinding.display.results import plot_scenarios, plot_selection, plot_trial
from dosefinding.display.style import panels, use_house_style
from dosefinding.display.tables import Table, selection_table
from dosefinding.display.trade_off import plot_contours

__all__ = [
    "Table",
    "panels",
    "plot_advice",
    "plot_contours",
    "plot_intervals",
    "plot_lines",
    "plot_scenarios",
    "plot_selection",
    "plot_trial",
    "selection_table",
    "use_house_style",
]
