"""Plots, tables and pages."""

from typing import TYPE_CHECKING

from evosched._lazy import lazy_exports
from evosched.reports._comparison import Comparison, Key, Span, Version, spans_of
from evosched.reports._dates import dated_table, last_day, wrong_dates
from evosched.reports._folder import add_to_report, refuse_overwriting, write_csv
from evosched.reports._front import front_table
from evosched.reports._headline import PROVERS, caveats
from evosched.reports._palette import counted, shortened
from evosched.reports._plain import closest_view
from evosched.reports._project import Layout, Reasons, brief_view, spare_levels
from evosched.reports._timeline import Timeline, clock_text, number_text
from evosched.reports._view import View, view_of

if TYPE_CHECKING:
    from evosched.reports._dates import with_dates
    from evosched.reports._finish import plot_finish
    from evosched.reports._folder import write_report
    from evosched.reports._plots import plot_convergence, plot_front, plot_gantt

__all__ = ["plot_convergence", "plot_finish", "plot_front", "plot_gantt", "with_dates", "write_report"]

__getattr__, __dir__ = lazy_exports(
    __name__,
    dict.fromkeys(("plot_convergence", "plot_front", "plot_gantt"), "._plots")
    | {"plot_finish": "._finish", "with_dates": "._dates", "write_report": "._folder"},
)
