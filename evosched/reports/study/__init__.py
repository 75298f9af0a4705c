"""An experiment's tables, plots and page. The figures come ready from `evosched.experiments`."""

from evosched.reports.study._content import Chart, Page, Panel, Series
from evosched.reports.study._table import Table, tables_as

__all__ = ["Table", "tables_as"]
