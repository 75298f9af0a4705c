"""The public plots. Each draws on `ax` if one is given, and returns its figure."""

from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.text import Annotation
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullFormatter, PercentFormatter
from matplotlib.transforms import Bbox

from evosched.model import Calendar, InputError, Instance, Result, Schedule
from evosched.model.robust import Risk
from evosched.reports._drawing import ALERT, COLOURS, INK
from evosched.reports._front import axis_names, shares
from evosched.reports._gantt import chart_figure, draw_chart
from evosched.reports._style import plain_style
from evosched.reports._timeline import Timeline
from evosched.reports._view import view_of
from evosched.reports._wording import chance, counted, figure_text, shortened

Point = tuple[float, float]
_MOST_NUMBERED = 60
_AROUND = ((4, 4, "left", "bottom"), (-4, -4, "right", "top"), (4, -4, "left", "top"), (-4, 4, "right", "bottom"))
_BESIDE = ((-6, 0, "right", "center"),)


def plot_gantt(instance: Instance, schedule: Schedule, ax: Axes | None = None, calendar: Calendar | None = None) -> Any:
    """Draw a schedule as a Gantt chart, with its summaries, links, pauses, progress and slack.

    Args:
        instance: The project. If it has a calendar, the chart is in dates and shades the days off.
        schedule: One of a result's `solutions`.
        ax: Where to draw. Without it the chart gets a figure of its own, with the resources' use below.
        calendar: Dates for an instance that has none.

    Returns:
        The matplotlib figure.

    Raises:
        InputError: If the schedule is not one of this instance.
    """
    view = view_of(instance, schedule)
    timeline = view.timeline.under(calendar)
    if ax is None:
        return chart_figure(view.charts["gantt"], view.profiles, headline(instance, schedule, timeline), timeline)
    with plain_style():
        draw_chart(view.charts["gantt"], ax, timeline)
    return ax.figure


def headline(instance: Instance, schedule: Schedule, timeline: Timeline) -> str:
    figures = (f"{name} {figure_text(value)} {timeline.unit_of(name)}" for name, value in schedule.objectives.items())
    return f"{shortened(instance.name, 60)}: {', '.join(map(str.rstrip, figures))}"


def plot_convergence(result: Result, ax: Axes | None = None) -> Any:
    """Draw the best value of the first objective against the schedules spent, with the bound.

    Args:
        result: A result of `solve`.
        ax: Where to draw. Without it the plot gets a figure of its own.

    Returns:
        The matplotlib figure.

    Raises:
        InputError: If the result holds no convergence curve.
    """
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


def _plain_numbers(axis: Any, values: Sequence[float]) -> None:
    """Round numbers along an axis, and fewer of them if they are long."""
    whole, count = all(value == int(value) for value in values), 7 if max(map(abs, values)) < 1e7 else 4
    axis.set(major_locator=MaxNLocator(count, steps=[1, 2, 5, 10], integer=whole), major_formatter="{x:,.10g}")


def plot_front(result: Result, ax: Axes | None = None) -> Any:
    """Draw a Pareto front: as points for two objectives, and in parallel coordinates for more.

    Each plan has its number beside it, as far as there is room without an overlap.

    Args:
        result: A result of `solve` for two or more objectives.
        ax: Where to draw. Without it the plot gets a figure of its own.

    Returns:
        The matplotlib figure.

    Raises:
        InputError: If the result has one objective, or no schedule.
    """
    return front_figure(result, ax, Timeline())


def front_figure(result: Result, ax: Axes | None, timeline: Timeline) -> Any:
    if len(result.objectives) < 2 or not result.solutions:
        raise InputError("a front needs two objectives and a feasible schedule")
    columns = [[solution.objectives[name] for solution in result.solutions] for name in result.objectives]
    with plain_style():
        ax = ax or Figure((7.5, 4.8), layout="constrained").subplots()
        ax.set_title(f"{shortened(result.instance, 60)}: {counted(len(result.solutions), 'plan')}", loc="left")
        (_draw_points if len(columns) == 2 else _draw_parallel)(ax, axis_names(result, timeline), columns)
    return ax.figure


def _draw_points(ax: Axes, names: Sequence[str], columns: Sequence[Sequence[float]]) -> None:
    ax.plot(*columns, "o", color=COLOURS[0], markersize=5)
    ax.set(xlabel=names[0], ylabel=names[1])
    ax.margins(0.07)
    ax.grid(color="#e3e3e3")
    for axis, values in zip((ax.xaxis, ax.yaxis), columns, strict=True):
        _plain_numbers(axis, values)
    _number(ax, list(zip(columns[0], columns[1], strict=True)), _AROUND)


def _draw_parallel(ax: Axes, names: Sequence[str], columns: Sequence[Sequence[float]]) -> None:
    """A line for each plan, coloured by its first objective, across an axis for each objective."""
    heights = list(map(shares, columns))
    lines = [list(enumerate(plan)) for plan in zip(*heights, strict=True)]
    ax.add_collection(
        LineCollection(lines, array=heights[0], cmap="viridis", clim=(0, 1.15), linewidths=1.2, alpha=0.8)
    )
    ax.vlines(range(len(names)), 0, 1, color=INK, linewidth=1)
    for place, values in enumerate(columns):
        ax.text(place, 1.03, figure_text(max(values)), ha="center", va="bottom")
        ax.text(place, -0.03, figure_text(min(values)), ha="center", va="top")
    ax.set_xticks(
        range(len(names)),
        ["\n".join(shortened(part, 76 // len(names)) for part in name.split(" ", 1)) for name in names],
        weight="bold",
    )
    ax.set(xlim=(-0.4, len(names) - 0.7), ylim=(-0.09, 1.1), yticks=[])
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)
    _number(ax, [line[0] for line in lines], _BESIDE, "plan ")  # a bare number would pass for a tick


def _number(ax: Axes, points: Sequence[Point], spots: Sequence[tuple[int, int, str, str]], prefix: str = "") -> None:
    """Give each plan its number in the first spot that no label or point takes, or else no number."""
    figure: Any = ax.figure
    figure.draw_without_rendering()
    radius = 2.5 * figure.dpi / 72
    taken = [text.get_window_extent() for text in ax.texts]
    taken += [Bbox([place - radius, place + radius]) for place in ax.transData.transform(points)]
    spread = range(0, len(points), len(points) // _MOST_NUMBERED + 1)
    for plan in dict.fromkeys((0, len(points) - 1, *spread)):
        for across, up, ha, va in spots:
            place: dict[str, Any] = {"textcoords": "offset points", "ha": ha, "va": va, "in_layout": False}
            label: Annotation = ax.annotate(f"{prefix}{plan + 1}", points[plan], (across, up), size=8, **place)
            extent = label.get_window_extent().padded(1)
            if not extent.count_overlaps(taken):
                taken.append(extent)
                break
            label.remove()


def plot_finish(
    risk: Risk, end: float, deadline: float | None = None, ax: Axes | None = None, calendar: Calendar | None = None
) -> Any:
    """Draw the finishes of a plan's simulated runs.

    Args:
        risk: A solution's `risk`, or what `simulate` returns.
        end: The planned end.
        deadline: A further line.
        ax: Where to draw. Unset: in a new figure.
        calendar: To name dates in place of periods.

    Returns:
        The matplotlib figure.
    """
    return finish_figure(risk, end, deadline, Timeline().under(calendar), ax)


def finish_figure(risk: Risk, end: float, deadline: float | None, timeline: Timeline, ax: Axes | None = None) -> Any:
    times, shares = zip(*risk.histogram, strict=True)
    width = times[1] - times[0] if len(times) > 1 else 1
    with plain_style():
        ax = ax or Figure((7, 4), layout="constrained").subplots()
        colours = [COLOURS[time > end] for time in times]
        ax.bar(times, shares, -width, align="edge", color=colours, edgecolor="white", linewidth=0.5)
        if deadline != end:
            ax.axvline(end, color="#333333", linewidth=1.2, label=f"planned end {timeline.moment(end)}")
        if deadline is not None:
            ax.axvline(deadline, color=ALERT, linewidth=1.5, label=f"deadline {timeline.moment(deadline)}")
        for (name, time), style in zip(risk.percentiles.items(), ("--", "-.", ":"), strict=False):
            ax.axvline(
                time, color="#555555", linewidth=0.9, linestyle=style, label=f"{name.upper()} {timeline.moment(time)}"
            )
        ax.set(xlabel="Finish" if timeline.calendar else f"Finish ({timeline.unit})", ylabel="Share of runs")
        ax.xaxis.set_major_locator(MaxNLocator(4 if timeline.calendar else "auto", integer=True))
        ax.xaxis.set_major_formatter(FuncFormatter(lambda time, _: timeline.moment(max(time, 0))))
        ax.yaxis.set_major_formatter(PercentFormatter(1))
        done = chance(1 - risk.late_probability)
        ax.set_title(f"Done by the planned end in {done} of {risk.runs:,} runs", loc="left")
        ax.legend()
    return ax.figure
