"""Plots, tables and pages.

A schedule first becomes a `View`: plain data of bars, tables and sentences. The terminal's text, the page, the pictures
and the spreadsheets are all made from that.
"""

from typing import TYPE_CHECKING

from evosched._lazy import lazy_exports
from evosched.reports._comparison import Comparison, Span, Version, spans_of
from evosched.reports._dates import Key, with_dates, wrong_dates
from evosched.reports._folder import add_to_report, refuse_overwriting, write_csv, write_report, write_simulation
from evosched.reports._project import Layout, explanation, spare_levels
from evosched.reports._terminal import comparison_summary, simulation_summary, summary
from evosched.reports._timeline import Timeline
from evosched.reports._wording import counted, figure_text, first_lines, number_text

if TYPE_CHECKING:
    from evosched.reports._plots import plot_convergence, plot_finish, plot_front, plot_gantt

__all__ = ["plot_convergence", "plot_finish", "plot_front", "plot_gantt", "with_dates", "write_report"]

# matplotlib loads only when a plot is asked for.
__getattr__, __dir__ = lazy_exports(__name__, {name: "._plots" for name in __all__ if name.startswith("plot_")})
