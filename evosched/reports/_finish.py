"""The distribution of a plan's finish."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, PercentFormatter

from evosched.model import Calendar
from evosched.model.robust import Risk
from evosched.reports._palette import ALERT, COLOURS, chance
from evosched.reports._style import plain_style
from evosched.reports._timeline import Timeline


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
