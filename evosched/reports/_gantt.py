"""Gantt charts and resource profiles."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from evosched.reports._style import ALERT, COLOURS, plain_style, shortened
from evosched.reports._view import Chart, Profile

_MOST_LABELS = 130
_MOST_PROFILES = 8


def chart_figure(chart: Chart, profiles: Sequence[Profile] = (), title: str = "") -> Figure:
    profiles = profiles[:_MOST_PROFILES]
    heights = [1 + 0.2 * min(len(chart.rows), _MOST_LABELS), *[0.9] * len(profiles)]
    with plain_style():
        figure = Figure((11, sum(heights) + 0.8), layout="constrained")
        axes = figure.subplots(len(heights), sharex=True, squeeze=False, height_ratios=heights)[:, 0]
        draw_chart(chart, axes[0])
        for profile, ax in zip(profiles, axes[1:], strict=True):
            draw_profile(profile, ax)
        axes[0].set_title(title or chart.title, loc="left")
        axes[-1].set_xlabel("Period")
    return figure


def draw_chart(chart: Chart, ax: Axes) -> None:
    groups = dict.fromkeys(bar.group for bar in chart.bars)
    colours = {group: COLOURS[number % len(COLOURS)] for number, group in enumerate(groups)}
    for style, half, alpha in (("work", 0.38, 1.0), ("buffer", 0.38, 0.25), ("pause", 0.06, 0.6)):
        bars = [bar for bar in chart.bars if bar.style == style]
        boxes = [
            [
                (bar.start, bar.row - half),
                (bar.finish, bar.row - half),
                (bar.finish, bar.row + half),
                (bar.start, bar.row + half),
            ]
            for bar in bars
        ]
        faces = [colours[bar.group] for bar in bars]
        ax.add_collection(PolyCollection(boxes, facecolors=faces, edgecolors="white", linewidths=0.4, alpha=alpha))
    milestones = [bar for bar in chart.bars if bar.start == bar.finish and bar.style == "work"]
    ax.scatter(
        [bar.start for bar in milestones], [bar.row for bar in milestones], 18, "#333333", marker="D", clip_on=False
    )
    for mark in chart.marks:
        low, high = (-0.5, len(chart.rows) - 0.5) if mark.row is None else (mark.row - 0.45, mark.row + 0.45)
        ax.vlines(mark.time, low, high, ALERT, linewidth=1.2)
    end = max([1, *(bar.finish for bar in chart.bars), *(mark.time for mark in chart.marks)])
    ax.set(xlim=(0, end * 1.01), ylim=(len(chart.rows) - 0.4, -0.6), axisbelow=True)
    shown = range(0, len(chart.rows), -(-len(chart.rows) // _MOST_LABELS))
    ax.set_yticks(list(shown), [shortened(chart.rows[row]) for row in shown])
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.grid(axis="x", color="#e3e3e3")
    if 1 < len(groups) <= len(COLOURS):
        handles = [Patch(color=colour) for colour in colours.values()]
        ax.legend(handles, [shortened(group, 24) for group in groups], loc="upper left", bbox_to_anchor=(1, 1))


def draw_profile(profile: Profile, ax: Axes) -> None:
    times, uses = zip(*profile.steps or [(0, 0)], strict=True)
    ax.fill_between(times, uses, step="post", color=COLOURS[0], alpha=0.55, linewidth=0)
    ax.axhline(profile.capacity, color=ALERT, linewidth=1)
    ax.set(ylim=(0, max(profile.capacity, 1) * 1.15), yticks=[0, profile.capacity])
    ax.set_ylabel(shortened(profile.name, 24), rotation=0, ha="right", va="center")
