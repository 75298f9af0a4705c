"""Gantt charts and resource profiles."""

from collections.abc import Sequence
from itertools import accumulate
from typing import Any
from warnings import catch_warnings

from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.textpath import text_to_path
from rich.cells import cell_len

from evosched.reports._gantt_bars import DAY_OFF, MOST_ROWS, box, draw_rows, label_bars, legend_entries
from evosched.reports._geometry import busiest, chart_end, extent, profile_steps
from evosched.reports._palette import ALERT, COLOURS, figure_text, shortened
from evosched.reports._style import fonts, plain_style
from evosched.reports._timeline import Timeline
from evosched.reports._view import Chart, Profile

_OVERVIEW_LABELS = 60
_MOST_PROFILES = 8
_PLOT_WIDTH = 8.2  # inches, as are the other sizes
_GRID = "#e3e7eb"


def chart_figure(chart: Chart, profiles: Sequence[Profile], title: str, timeline: Timeline) -> Figure:
    """The chart above the busiest resources. The layout is worked out here, as matplotlib's takes seconds."""
    shown, rows, end = busiest(profiles, _MOST_PROFILES), len(chart.rows), chart_end(chart, timeline)
    heights = [max(rows * (0.22 if rows <= 60 else 0.15), 0.7) if rows <= MOST_ROWS else 11, *[0.6] * len(shown)]
    with plain_style():
        figure = Figure()
        axes = [figure.add_axes((0, 0, 1, 1)) for _ in heights]
        draw_chart(chart, axes[0], timeline, legend=False)
        for profile, ax in zip(shown, axes[1:], strict=True):
            _draw_profile(profile, ax, timeline, end)
        for ax in axes[:-1]:
            ax.tick_params(labelbottom=False)
        axes[0].tick_params(labeltop=rows > 30 or bool(shown))
        omitted = f" (the {len(shown)} busiest of {len(profiles)} resources)" * (len(shown) < len(profiles))
        counted = "Date" if timeline.shows_days_off else "Working days" if timeline.calendar else timeline.unit.title()
        axes[-1].set_xlabel(counted + omitted)
        legend = legend_entries(chart, timeline)
        legend |= {"capacity": Line2D([], [], color=ALERT, linewidth=1)} if shown else {}
        _arrange(figure, axes, heights, title or chart.title, legend)
    return figure


def _arrange(figure: Figure, axes: list[Axes], heights: list[float], title: str, legend: dict[str, Any]) -> None:
    left = max([0.5, _names_width(axes[0]), *(_width(ax.yaxis.label) + 0.55 for ax in axes[1:])])
    left += 0.55 if axes[0].get_ylabel() else 0.3
    columns = int(120 / (max(map(cell_len, legend), default=0) + 3)) or 1
    top = 0.72 + 0.2 * -(-len(legend) // columns)
    bottoms = list(accumulate((height + 0.18 for height in heights), initial=top - 0.18))[1:]
    width, height = left + _PLOT_WIDTH + 0.4, bottoms[-1] + 0.6
    figure.set_size_inches(width, height)
    for ax, own, bottom in zip(axes, heights, bottoms, strict=True):
        ax.set_position((left / width, 1 - bottom / height, _PLOT_WIDTH / width, own / height))
    figure.suptitle(shortened(title, 100), x=0.15 / width, y=1 - 0.12 / height, ha="left", size=11, weight="bold")
    if legend:
        corner = ((left - 0.1) / width, 1 - 0.33 / height)
        place: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": corner, "ncols": columns, "columnspacing": 1.2}
        figure.legend(list(legend.values()), list(legend), frameon=False, fontsize=8, **place)


def _names_width(ax: Axes) -> float:
    longest = sorted(ax.get_yticklabels(), key=lambda label: -cell_len(label.get_text()))[:25]
    return max(map(_width, longest), default=0)


def _width(label: Any) -> float:
    """In inches. The measure warns of each missing character, which saving does again."""
    with catch_warnings(action="ignore"):
        return text_to_path.get_text_width_height_descent(label.get_text(), label.get_fontproperties(), False)[0] / 70


def draw_chart(chart: Chart, ax: Axes, timeline: Timeline, legend: bool = True) -> None:
    rows = len(chart.rows)
    _time_axis(ax, chart_end(chart, timeline), timeline)
    ax.set_ylim(rows - 0.4, -0.6)
    named = range(0, rows, 1 if rows <= (_OVERVIEW_LABELS if legend else MOST_ROWS) else -(-rows // _OVERVIEW_LABELS))
    names = [shortened(chart.rows[row], 44) for row in named]
    if outlined := bool(chart.depths) and len(named) == rows:
        names = ["   " * min(depth, 6) + name for depth, name in zip(chart.depths, names, strict=True)]
    ax.tick_params(axis="y", length=0 if len(named) == rows else 3, labelfontfamily=fonts())
    ax.set_yticks(list(named), names, fontsize=9 if rows <= 60 else 7.5, parse_math=False)
    summaries = {bar.row for bar in chart.bars if bar.style == "summary"}
    for row, label in zip(named, ax.get_yticklabels(), strict=True) if summaries else ():
        label.set_fontweight("bold" if row in summaries else "normal")
    if outlined:  # names begin at the left, so that their depth shows
        ax.tick_params(axis="y", pad=72 * _names_width(ax) + 4)
        for label in ax.get_yticklabels():
            label.set_horizontalalignment("left")
    if len(named) < rows:
        ax.set_ylabel(f"one row in {named.step} is named")
    else:
        stripes = [box(0, 1, row - 0.5, row + 0.5) for row in range(0, rows, 2)]
        across = ax.get_yaxis_transform()
        ax.add_collection(PolyCollection(stripes, facecolors="#f4f6f8", transform=across, zorder=0), autolim=False)
    draw_rows(chart, ax, timeline)
    if legend and (entries := legend_entries(chart, timeline)):
        ax.legend(list(entries.values()), list(entries), loc="best" if rows <= 60 else "upper right", fontsize=8)


def _time_axis(ax: Axes, end: float, timeline: Timeline) -> None:
    ticks = timeline.ticks(end, 11 if timeline.calendar else 14)
    ax.set_xticks([place for place, _ in ticks], [label for _, label in ticks])
    ax.set(xlim=(0, end * 1.01), axisbelow=True)
    ax.grid(axis="x", color=_GRID)
    if shades := [box(*stretch, 0, 1) for stretch in timeline.days_off(end)]:
        ax.add_collection(PolyCollection(shades, transform=ax.get_xaxis_transform(), zorder=0.4, **DAY_OFF), False)


def _draw_profile(profile: Profile, ax: Axes, timeline: Timeline, end: float) -> None:
    use, limits = profile_steps(profile, timeline, end * 1.01, 2000)
    places, uses = zip(*use or [(0, 0)], strict=True)
    ax.fill_between(places, uses, step="post", color=COLOURS[0], alpha=0.55, linewidth=0)
    ax.step(*zip(*limits, strict=True), where="post", color=ALERT, linewidth=1)
    for style, face in (("work", "none"), ("changeover", "#c9a82f8c")):
        shapes = [box(*extent(bar, timeline), 0, profile.capacity) for bar in profile.bars if bar.style == style]
        ax.add_collection(PolyCollection(shapes, facecolors=face, edgecolors="white", linewidths=0.5), False)
    middle: Any = profile.capacity / 2
    label_bars([bar._replace(row=middle) for bar in profile.bars], ax, timeline, end)
    ax.set_ylim(0, (max(profile.capacity, *uses) or 1) * 1.15)
    ax.set_yticks([0, profile.capacity], ["0", figure_text(profile.capacity) if profile.capacity < 1e5 else "all"])
    ax.set_ylabel(shortened(profile.name, 28), rotation=0, ha="right", va="center", parse_math=False)
    _time_axis(ax, end, timeline)
