"""The public plots. Each draws on `ax` if one is given, and returns its figure."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from evosched.model import InputError, Instance, Result, Schedule
from evosched.reports._gantt import chart_figure, draw_chart
from evosched.reports._style import ALERT, COLOURS, plain_style, shortened
from evosched.reports._view import view_of


def plot_gantt(instance: Instance, schedule: Schedule, ax: Axes | None = None) -> Any:
    """The Gantt chart; on a figure of its own, with the resource profiles below."""
    view = view_of(instance, schedule)
    if ax is None:
        return chart_figure(view.charts["gantt"], view.profiles, headline(instance, schedule))
    with plain_style():
        draw_chart(view.charts["gantt"], ax)
    return ax.figure


def headline(instance: Instance, schedule: Schedule) -> str:
    figures = ", ".join(f"{name} {value:,.10g}" for name, value in schedule.objectives.items())
    return f"{shortened(instance.name, 60)}: {figures}"


def plot_convergence(result: Result, ax: Axes | None = None) -> Any:
    """The best first objective against the schedules spent, with the bound."""
    if not result.convergence:
        raise InputError("the result holds no convergence curve")
    spent, values = zip(*result.convergence, (result.schedules, result.convergence[-1][1]), strict=True)
    with plain_style():
        ax = ax or Figure((7, 4), layout="constrained").subplots()
        ax.step(spent, values, where="post", color=COLOURS[0], marker=".", label="best so far")
        for bound in (result.lower_bound, result.upper_bound):
            if bound is not None:
                ax.axhline(bound, color=ALERT, linewidth=1, linestyle="--", label="bound")
        ax.set(xscale="symlog", xlabel="Schedules", ylabel=result.objectives[0])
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
        ax.ticklabel_format(style="plain", useOffset=False)
        ax.set_title(f"{shortened(result.instance, 60)}: {len(points)} plans", loc="left")
        ax.grid(color="#e3e3e3")
    return ax.figure
