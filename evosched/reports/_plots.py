"""The public plots. Each draws on `ax` if one is given, and returns its figure."""

from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullFormatter

from evosched.model import Calendar, InputError, Instance, Result, Schedule
from evosched.reports._gantt import chart_figure, draw_chart
from evosched.reports._palette import ALERT, COLOURS, figure_text, shortened
from evosched.reports._style import plain_style
from evosched.reports._view import view_of

_MOST_NUMBERED = 25


def plot_gantt(instance: Instance, schedule: Schedule, ax: Axes | None = None, calendar: Calendar | None = None) -> Any:
    """The Gantt chart, in dates if there is a `calendar`; on a figure of its own, with the resource profiles below."""
    view = view_of(instance, schedule)
    if ax is None:
        return chart_figure(view.charts["gantt"], view.profiles, headline(instance, schedule), calendar)
    with plain_style():
        draw_chart(view.charts["gantt"], ax, calendar)
    return ax.figure


def headline(instance: Instance, schedule: Schedule) -> str:
    figures = ", ".join(f"{name} {figure_text(value)}" for name, value in schedule.objectives.items())
    return f"{shortened(instance.name, 60)}: {figures}"


def plot_convergence(result: Result, ax: Axes | None = None) -> Any:
    """The best first objective against the schedules spent, with the bound."""
    if not result.convergence:
        raise InputError("the result holds no convergence curve")
    spent, values = zip(*result.convergence, (result.schedules, result.convergence[-1][1]), strict=True)
    spent = tuple(max(count, 1) for count in spent)
    with plain_style():
        ax = ax or Figure((7, 4), layout="constrained").subplots()
        ax.step(spent, values, where="post", color=COLOURS[0], marker=".", label="best so far")
        for bound in (result.lower_bound, result.upper_bound):
            if bound is not None:
                ax.axhline(bound, color=ALERT, linewidth=1, linestyle="--", label=f"bound: {figure_text(bound)}")
        ax.set(xscale="log", xlabel="Schedules", ylabel=result.objectives[0])
        # The usual labels of a log scale are mathtext, which is switched off.
        ax.xaxis.set(major_formatter="{x:,.10g}", minor_formatter=NullFormatter())
        _plain_numbers(ax.yaxis, values)
        ax.set_title(f"{shortened(result.instance, 60)}: {result.algorithm}", loc="left")
        ax.legend()
    return ax.figure


def plot_front(result: Result, ax: Axes | None = None) -> Any:
    """The Pareto front in its first two objectives."""
    if len(result.objectives) < 2 or not result.solutions:
        raise InputError("a front needs two objectives and a feasible schedule")
    across, up = result.objectives[:2]
    points = [(solution.objectives[across], solution.objectives[up]) for solution in result.solutions]
    with plain_style():
        ax = ax or Figure((7, 4.5), layout="constrained").subplots()
        ax.plot(*zip(*points, strict=True), "o", color=COLOURS[0])
        ax.set(xlabel=across, ylabel=up)
        for axis, values in zip((ax.xaxis, ax.yaxis), zip(*points, strict=True), strict=True):
            _plain_numbers(axis, values)
        for plan in range(0, len(points), len(points) // _MOST_NUMBERED + 1):
            ax.annotate(str(plan + 1), points[plan], (5, 4), textcoords="offset points", size=8)
        ax.set_title(f"{shortened(result.instance, 60)}: {len(points)} plan{'s' * (len(points) > 1)}", loc="left")
        ax.grid(color="#e3e3e3")
    return ax.figure


def _plain_numbers(axis: Any, values: Sequence[float]) -> None:
    whole = all(value == int(value) for value in values)
    axis.set(major_locator=MaxNLocator(7, steps=[1, 2, 5, 10], integer=whole), major_formatter="{x:,.10g}")
