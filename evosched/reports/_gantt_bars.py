"""What a Gantt picture draws in its rows: bars, arrows and marks, and the legend that explains them."""

from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from rich.cells import cell_len

from evosched.reports._geometry import arrow_ends, chart_end, extent
from evosched.reports._palette import (
    COLOURS,
    CRITICAL,
    INK,
    STYLES_IN_LEGEND,
    bars_need_labels,
    group_colours,
    mark_colour,
    shortened,
)
from evosched.reports._timeline import Timeline
from evosched.reports._view import Bar, Chart

MOST_ROWS = 600  # that get a line and a name each; a longer chart is an overview
DAY_OFF: dict[str, Any] = {"color": "#5b6977", "alpha": 0.12, "linewidth": 0}
_MOST_ARROWS = 120  # of more, only those along the critical chain are drawn
_MOST_BAR_LABELS = 400
_MOST_LEGEND = 24
_LINK = "#6b7885"
_FULL = (-0.36, 0.36)
_STYLES: dict[str, tuple[tuple[float, float], str | None, float]] = {  # top and bottom in the row, colour, opacity
    "away": (_FULL, "#c0392b", 0.14),
    "baseline": (_FULL, "#9878c0", 0.25),
    "slack": ((-0.04, 0.04), "#58ab68", 1),
    "pause": ((-0.07, 0.07), None, 0.6),
    "split": ((-0.02, 0.02), None, 1),
    "changeover": ((-0.2, 0.2), "#c9a82f", 0.55),
    "buffer": (_FULL, None, 0.28),
    "summary": ((-0.16, 0.16), "#44525f", 1),
    "work": (_FULL, None, 1),
    "done": ((-0.12, 0.12), INK, 1),
}


def box(left: float, right: float, top: float, bottom: float) -> list[tuple[float, float]]:
    return [(left, top), (right, top), (right, bottom), (left, bottom)]


def draw_rows(chart: Chart, ax: Axes, timeline: Timeline) -> None:
    _draw_bars(chart, ax, timeline)
    if len(chart.rows) <= MOST_ROWS:
        _draw_arrows(chart, ax, timeline)
        if bars_need_labels(chart):
            label_bars(chart.bars, ax, timeline, chart_end(chart, timeline))
        elif badged := [bar._replace(label=bar.badge) for bar in chart.bars if bar.badge]:
            label_bars(badged, ax, timeline, chart_end(chart, timeline))
    for whole, dashes in ((True, "--"), (False, "-")):
        if marks := [mark for mark in chart.marks if (mark.row is None) == whole]:
            spans = [(-0.6, len(chart.rows)) if one.row is None else (one.row - 0.48, one.row + 0.48) for one in marks]
            places = [timeline.place(mark.time, mark.finish) for mark in marks]
            colours = [mark_colour(mark.label) for mark in marks]
            lows, highs = zip(*spans, strict=True)
            ax.vlines(places, lows, highs, colors=colours, linestyle=dashes, linewidth=1.6)


def _draw_bars(chart: Chart, ax: Axes, timeline: Timeline) -> None:
    colours, overview = group_colours(chart), len(chart.rows) > MOST_ROWS

    def boxes(bars: list[Bar], top: float, bottom: float) -> list[list[tuple[float, float]]]:
        return [box(*extent(bar, timeline), bar.row + top, bar.row + bottom) for bar in bars]

    long = [bar for bar in chart.bars if bar.finish > bar.start]
    for style in _shown_styles(chart):
        heights, colour, alpha = _STYLES[style]
        bars = [bar for bar in long if bar.style == style]
        faces = [colour or colours[bar.group] for bar in bars]
        # An edge in the bar's own colour keeps a bar that is thinner than a pixel in sight.
        edges = "white" if not overview and style == "work" and len(bars) > len({bar.row for bar in bars}) else faces
        shapes = PolyCollection(boxes(bars, *heights), facecolors=faces, edgecolors=edges, alpha=alpha)
        shapes.set_linewidth(1.5 if overview else 0.5)
        ax.add_collection(shapes, False)
    if overview:  # where outlines and milestones would hide the bars
        return
    critical = boxes([bar for bar in long if bar.critical], *_FULL)
    ax.add_collection(PolyCollection(critical, facecolors="none", edgecolors=INK, linewidths=1.3), False)
    milestones = [bar for bar in chart.bars if bar.start == bar.finish and bar.style == "work"]
    points = [(extent(bar, timeline)[0], bar.row) for bar in milestones]
    if points:
        ax.plot(*zip(*points, strict=True), "D", color=INK, markersize=5, clip_on=False)


def _shown_styles(chart: Chart) -> list[str]:
    """An overview has room for the work alone."""
    styles = {"work", "buffer"} if len(chart.rows) > MOST_ROWS else _STYLES.keys()
    used = {bar.style for bar in chart.bars}
    return [style for style in _STYLES if style in styles and style in used]


def _draw_arrows(chart: Chart, ax: Axes, timeline: Timeline) -> None:
    """One from a finish to a later start drops onto the bar. The others come from the side."""
    critical, gap = {bar.row for bar in chart.bars if bar.critical}, chart_end(chart, timeline) / 110
    lines: list[list[tuple[float, float]]] = []
    arrowheads: dict[str, list[tuple[float, float]]] = {}
    for (before, after, from_finish, to_finish), (x1, x2) in zip(
        chart.arrows, arrow_ends(chart, timeline), strict=True
    ):
        if len(chart.arrows) > _MOST_ARROWS and not {before, after} <= critical:
            continue
        down, out, side = (1 if flag else -1 for flag in (after > before, from_finish, to_finish))
        if from_finish and not to_finish and x2 >= x1:
            line = [(x1, before), (x2 + gap / 3, before), (x2 + gap / 3, after - 0.5 * down)]
            head = "v" if down > 0 else "^"
        else:
            leave, come, between = x1 + gap * out, x2 + gap * side, after - 0.5 * down
            leave, come = (out * max(out * leave, out * come),) * 2 if out == side else (leave, come)
            line = [(x1, before), (leave, before), (leave, between), (come, between), (come, after)]
            line, head = [*line, (x2 + gap * side / 3, after)], "<" if to_finish else ">"
        lines.append(line)
        arrowheads.setdefault(head, []).append(line[-1])
    ax.add_collection(LineCollection(lines, colors=_LINK, linewidths=0.6, zorder=0.9), False)
    for head, points in arrowheads.items():
        ax.plot(*zip(*points, strict=True), head, color=_LINK, markersize=3.2, markeredgewidth=0)


def label_bars(bars: Sequence[Bar], ax: Axes, timeline: Timeline, end: float) -> None:
    """Write each bar's label in it, if there is room on an axis that ends at `end`."""
    letters = 135 / end  # that fit in one unit of the axis
    spans = ((bar, *extent(bar, timeline)) for bar in bars if bar.style == "work")
    roomy = [span for span in spans if (span[2] - span[1]) * letters >= min(cell_len(span[0].label) + 1, 6)]
    for bar, left, right in roomy if len(roomy) <= _MOST_BAR_LABELS else ():
        text = shortened(bar.label, int((right - left) * letters))
        ax.text((left + right) / 2, bar.row, text, ha="center", va="center_baseline", size=7, color="black")


def legend_entries(chart: Chart, timeline: Timeline) -> dict[str, Any]:
    groups = {name: colour for name, colour in group_colours(chart).items() if name}
    entries: dict[str, Any] = {}
    for name, shade in groups.items() if len(groups) <= len(COLOURS) else ():
        entries[_unique(shortened(name, 34), entries)] = Patch(color=shade)
    for style in filter(STYLES_IN_LEGEND.__contains__, _shown_styles(chart)):
        (top, bottom), colour, alpha = _STYLES[style]
        line = Line2D([], [], color=colour or COLOURS[0], alpha=alpha, linewidth=1 + 10 * (bottom - top))
        line.set_solid_capstyle("butt")
        entries[_unique(STYLES_IN_LEGEND[style], entries)] = line
    if any(bar.critical for bar in chart.bars) and len(chart.rows) <= MOST_ROWS:
        entries[CRITICAL] = Patch(facecolor="none", edgecolor=INK, linewidth=1.3)
    if timeline.days_off(chart_end(chart, timeline)):
        entries["day off"] = Patch(**DAY_OFF)
    for mark in chart.marks:
        label, shade = shortened(mark.label, 24), mark_colour(mark.label)
        if mark.row is None:
            entries[f"{label}: {timeline.when(mark.time, mark.finish)}"] = Line2D([], [], color=shade, linestyle="--")
        elif label not in entries:
            entries[label] = Line2D([], [], color=shade, marker="|", markersize=9, markeredgewidth=1.6, linestyle="")
    return dict(list(entries.items())[:_MOST_LEGEND])


def _unique(label: str, taken: dict[str, Any]) -> str:
    """Two long names may be shortened to the same label."""
    return _unique(f"{label} ", taken) if label in taken else label
