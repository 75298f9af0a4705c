"""Gantt charts and resource profiles."""

from collections.abc import Sequence
from itertools import accumulate
from typing import Any
from warnings import catch_warnings

from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.textpath import text_to_path
from rich.cells import cell_len

from evosched.model import Calendar
from evosched.reports._dates import moment_text, time_ticks
from evosched.reports._palette import (
    ALERT,
    COLOURS,
    CRITICAL,
    INK,
    bars_need_labels,
    chart_end,
    figure_text,
    group_colours,
    mark_colour,
    shortened,
)
from evosched.reports._style import fonts, plain_style
from evosched.reports._view import Bar, Chart, Profile, busiest, coarse_steps

_MOST_ROWS = 600  # that get a line and a name each; a longer chart is an overview
_OVERVIEW_LABELS = 60
_MOST_PROFILES = 8
_MOST_BAR_LABELS = 400
_MOST_LEGEND = 18
_PLOT_WIDTH = 8.2  # inches, as are the other sizes
_GRID = "#e3e7eb"
_STYLES: dict[str, tuple[float, dict[str, Any]]] = {  # half a bar's height, and its look
    "pause": (0.07, {"alpha": 0.6}),
    "buffer": (0.36, {"alpha": 0.28}),
    "work": (0.36, {}),
}


def chart_figure(
    chart: Chart, profiles: Sequence[Profile] = (), title: str = "", calendar: Calendar | None = None
) -> Figure:
    """The chart above the busiest resources. The layout is worked out here, as matplotlib's takes seconds."""
    shown, rows = busiest(profiles, _MOST_PROFILES), len(chart.rows)
    heights = [max(rows * (0.22 if rows <= 60 else 0.15), 0.7) if rows <= _MOST_ROWS else 11, *[0.6] * len(shown)]
    with plain_style():
        figure = Figure()
        axes = [figure.add_axes((0, 0, 1, 1)) for _ in heights]
        draw_chart(chart, axes[0], calendar, legend=False)
        for profile, ax in zip(shown, axes[1:], strict=True):
            draw_profile(profile, ax)
            _time_axis(ax, chart_end(chart), calendar)
        for ax in axes[:-1]:
            ax.tick_params(labelbottom=False)
        axes[0].tick_params(labeltop=rows > 30 or bool(shown))
        omitted = f" (the {len(shown)} busiest of {len(profiles)} resources)" * (len(shown) < len(profiles))
        axes[-1].set_xlabel(("Working days" if calendar else "Period") + omitted)
        legend = _legend(chart, calendar) | ({"capacity": Line2D([], [], color=ALERT, linewidth=1)} if shown else {})
        _arrange(figure, axes, heights, title or chart.title, legend)
    return figure


def _arrange(figure: Figure, axes: list[Axes], heights: list[float], title: str, legend: dict[str, Any]) -> None:
    names = sorted(axes[0].get_yticklabels(), key=lambda label: -cell_len(label.get_text()))[:25]
    left = max([0.5, *map(_width, names), *(_width(ax.yaxis.label) + 0.55 for ax in axes[1:])])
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


def _width(label: Any) -> float:
    """In inches. The measure warns of each missing character, which saving does again."""
    with catch_warnings(action="ignore"):
        return text_to_path.get_text_width_height_descent(label.get_text(), label.get_fontproperties(), False)[0] / 70


def draw_chart(chart: Chart, ax: Axes, calendar: Calendar | None = None, legend: bool = True) -> None:
    rows = len(chart.rows)
    _time_axis(ax, chart_end(chart), calendar)
    ax.set_ylim(rows - 0.4, -0.6)
    named = range(0, rows, 1 if rows <= (_OVERVIEW_LABELS if legend else _MOST_ROWS) else -(-rows // _OVERVIEW_LABELS))
    names = [shortened(chart.rows[row], 44) for row in named]
    ax.tick_params(axis="y", length=0 if len(named) == rows else 3, labelfontfamily=fonts())
    ax.set_yticks(list(named), names, fontsize=9 if rows <= 60 else 7.5, parse_math=False)
    if len(named) < rows:
        ax.set_ylabel(f"one row in {named.step} is named")
    else:
        stripes = [_box(Bar(row, 0, 1, ""), 0.5) for row in range(0, rows, 2)]
        across = ax.get_yaxis_transform()
        ax.add_collection(PolyCollection(stripes, facecolors="#f4f6f8", transform=across, zorder=0), autolim=False)
    _draw_bars(chart, ax)
    if bars_need_labels(chart):
        _label_bars(chart, ax)
    for whole, dashes in ((True, "--"), (False, "-")):
        marks = [mark for mark in chart.marks if (mark.row is None) == whole]
        spans = [(-0.6, rows) if mark.row is None else (mark.row - 0.48, mark.row + 0.48) for mark in marks]
        if marks:
            colours = [mark_colour(mark.label) for mark in marks]
            lows, highs = zip(*spans, strict=True)
            ax.vlines([mark.time for mark in marks], lows, highs, colors=colours, linestyle=dashes, linewidth=1.6)
    if legend and (entries := _legend(chart, calendar)):
        ax.legend(list(entries.values()), list(entries), loc="best" if rows <= 60 else "upper right", fontsize=8)


def _box(bar: Bar, half: float) -> list[tuple[float, float]]:
    low, high = bar.row - half, bar.row + half
    return [(bar.start, low), (bar.finish, low), (bar.finish, high), (bar.start, high)]


def _draw_bars(chart: Chart, ax: Axes) -> None:
    colours, overview = group_colours(chart), len(chart.rows) > _MOST_ROWS
    for style, (half, look) in _STYLES.items():
        bars = [bar for bar in chart.bars if bar.style == style and bar.finish > bar.start]
        faces = [colours[bar.group] for bar in bars]
        # An edge in the bar's own colour keeps a bar that is thinner than a pixel in sight.
        edges = faces if overview or len(bars) <= len(chart.rows) else "white"
        boxes = [_box(bar, half) for bar in bars]
        width = 1.5 if overview else 0.5
        ax.add_collection(PolyCollection(boxes, facecolors=faces, edgecolors=edges, linewidths=width, **look), False)
    if overview:  # where outlines and milestones would hide the bars
        return
    critical = [_box(bar, 0.36) for bar in chart.bars if bar.critical and bar.finish > bar.start]
    ax.add_collection(PolyCollection(critical, facecolors="none", edgecolors=INK, linewidths=1.3), False)
    points = [(bar.start, bar.row) for bar in chart.bars if bar.start == bar.finish and bar.style == "work"]
    if points:
        ax.plot(*zip(*points, strict=True), "D", color=INK, markersize=5, clip_on=False)


def _label_bars(chart: Chart, ax: Axes) -> None:
    """Where a row is a person, each bar says what it is, if there is room."""
    letters = 135 / chart_end(chart)  # that fit in one period
    bars = [
        bar
        for bar in chart.bars
        if bar.style == "work" and (bar.finish - bar.start) * letters >= min(cell_len(bar.label) + 1, 6)
    ]
    for bar in bars if len(bars) <= _MOST_BAR_LABELS and len(chart.rows) <= _MOST_ROWS else ():
        text = shortened(bar.label, int((bar.finish - bar.start) * letters))
        ax.text((bar.start + bar.finish) / 2, bar.row, text, ha="center", va="center_baseline", size=7, color="black")


def _time_axis(ax: Axes, end: float, calendar: Calendar | None) -> None:
    ticks = time_ticks(end, calendar, 11 if calendar else 14)
    ax.set_xticks([time for time, _ in ticks], [label for _, label in ticks])
    ax.set(xlim=(0, end * 1.01), axisbelow=True)
    ax.grid(axis="x", color=_GRID)


def _legend(chart: Chart, calendar: Calendar | None) -> dict[str, Any]:
    groups = {name: colour for name, colour in group_colours(chart).items() if name}
    entries: dict[str, Any] = {}
    for name, colour in groups.items() if len(groups) <= len(COLOURS) else ():
        entries[_unique(shortened(name, 34), entries)] = Patch(color=colour)
    styles = {bar.style for bar in chart.bars}
    if "buffer" in styles:
        entries["buffer"] = Patch(color=COLOURS[0], alpha=0.28, linewidth=0)
    if "pause" in styles:
        entries["pause"] = Line2D([], [], color=COLOURS[-1], linewidth=2)
    if any(bar.critical for bar in chart.bars) and len(chart.rows) <= _MOST_ROWS:
        entries[CRITICAL] = Patch(facecolor="none", edgecolor=INK, linewidth=1.3)
    for mark in chart.marks:
        label, colour = shortened(mark.label, 24), mark_colour(mark.label)
        if mark.row is None:
            entries[f"{label}: {moment_text(mark.time, calendar)}"] = Line2D([], [], color=colour, linestyle="--")
        elif label not in entries:
            entries[label] = Line2D([], [], color=colour, marker="|", markersize=9, markeredgewidth=1.6, linestyle="")
    return dict(list(entries.items())[:_MOST_LEGEND])


def _unique(label: str, taken: dict[str, Any]) -> str:
    """Two long names may be shortened to the same label."""
    return _unique(f"{label} ", taken) if label in taken else label


def draw_profile(profile: Profile, ax: Axes) -> None:
    times, uses = zip(*coarse_steps(profile, 2000) or [(0, 0)], strict=True)
    ax.fill_between(times, uses, step="post", color=COLOURS[0], alpha=0.55, linewidth=0)
    ax.axhline(profile.capacity, color=ALERT, linewidth=1)
    ax.set_ylim(0, max(profile.capacity, *uses, 1) * 1.15)
    ax.set_yticks([0, profile.capacity], ["0", figure_text(profile.capacity) if profile.capacity < 1e5 else "all"])
    ax.set_ylabel(shortened(profile.name, 28), rotation=0, ha="right", va="center", parse_math=False)
