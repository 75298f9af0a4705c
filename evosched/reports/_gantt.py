"""The picture of a Gantt chart, with its legend and the resources' profiles."""

from collections.abc import Sequence
from itertools import accumulate
from typing import Any
from warnings import catch_warnings

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.textpath import text_to_path
from rich.cells import cell_len

from evosched.reports._drawing import (
    ALERT,
    COLOURS,
    CRITICAL,
    INK,
    MARK_COLOURS,
    STYLES_IN_LEGEND,
    arrow_ends,
    bars_need_labels,
    busiest,
    chart_end,
    extent,
    group_colours,
    profile_steps,
)
from evosched.reports._style import fonts, plain_style
from evosched.reports._timeline import Timeline
from evosched.reports._view import Bar, Chart, Profile
from evosched.reports._wording import figure_text, shortened

_OVERVIEW_LABELS = 60
_MOST_PROFILES = 8
_PLOT_WIDTH = 8.2  # inches, as are the other sizes
_GRID = "#e3e7eb"
_MOST_ROWS = 600  # that get a line and a name each; a longer chart is an overview
_DAY_OFF: dict[str, Any] = {"color": "#5b6977", "alpha": 0.12, "linewidth": 0}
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


def chart_figure(chart: Chart, profiles: Sequence[Profile], title: str, timeline: Timeline) -> Figure:
    """The chart above the busiest resources. The layout is worked out here, as matplotlib's takes seconds."""
    shown, rows, end = busiest(profiles, _MOST_PROFILES), len(chart.rows), chart_end(chart, timeline)
    heights = [max(rows * (0.22 if rows <= 60 else 0.15), 0.7) if rows <= _MOST_ROWS else 11, *[0.6] * len(shown)]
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
        legend = _legend_entries(chart, timeline)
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
    """A label's width in inches. Warnings of missing characters are left to `save_picture`, which gives one."""
    with catch_warnings(action="ignore"):
        return text_to_path.get_text_width_height_descent(label.get_text(), label.get_fontproperties(), False)[0] / 70


def draw_chart(chart: Chart, ax: Axes, timeline: Timeline, legend: bool = True) -> None:
    """Draw a chart on any axes. Without `legend` it is part of `chart_figure`, which has room to name more rows."""
    rows = len(chart.rows)
    _time_axis(ax, chart_end(chart, timeline), timeline)
    ax.set_ylim(rows - 0.4, -0.6)
    named = range(0, rows, 1 if rows <= (_OVERVIEW_LABELS if legend else _MOST_ROWS) else -(-rows // _OVERVIEW_LABELS))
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
        stripes = [_box(0, 1, row - 0.5, row + 0.5) for row in range(0, rows, 2)]
        across = ax.get_yaxis_transform()
        ax.add_collection(PolyCollection(stripes, facecolors="#f4f6f8", transform=across, zorder=0), autolim=False)
    _draw_rows(chart, ax, timeline)
    if legend and (entries := _legend_entries(chart, timeline)):
        ax.legend(list(entries.values()), list(entries), loc="best" if rows <= 60 else "upper right", fontsize=8)


def _time_axis(ax: Axes, end: float, timeline: Timeline) -> None:
    ticks = timeline.ticks(end, 11 if timeline.calendar else 14)
    ax.set_xticks([place for place, _ in ticks], [label for _, label in ticks])
    ax.set(xlim=(0, end * 1.01), axisbelow=True)
    ax.grid(axis="x", color=_GRID)
    if shades := [_box(*stretch, 0, 1) for stretch in timeline.days_off(end)]:
        ax.add_collection(PolyCollection(shades, transform=ax.get_xaxis_transform(), zorder=0.4, **_DAY_OFF), False)


def _draw_profile(profile: Profile, ax: Axes, timeline: Timeline, end: float) -> None:
    use, limits = profile_steps(profile, timeline, end * 1.01, 2000)
    places, uses = zip(*use or [(0, 0)], strict=True)
    ax.fill_between(places, uses, step="post", color=COLOURS[0], alpha=0.55, linewidth=0)
    ax.step(*zip(*limits, strict=True), where="post", color=ALERT, linewidth=1)
    for style, face in (("work", "none"), ("changeover", "#c9a82f8c")):
        shapes = [_box(*extent(bar, timeline), 0, profile.capacity) for bar in profile.bars if bar.style == style]
        ax.add_collection(PolyCollection(shapes, facecolors=face, edgecolors="white", linewidths=0.5), False)
    middle: Any = profile.capacity / 2
    _label_bars([bar._replace(row=middle) for bar in profile.bars], ax, timeline, end)
    ax.set_ylim(0, (max(profile.capacity, *uses) or 1) * 1.15)
    ax.set_yticks([0, profile.capacity], ["0", figure_text(profile.capacity) if profile.capacity < 1e5 else "all"])
    ax.set_ylabel(shortened(profile.name, 28), rotation=0, ha="right", va="center", parse_math=False)
    _time_axis(ax, end, timeline)


def _box(left: float, right: float, top: float, bottom: float) -> list[tuple[float, float]]:
    return [(left, top), (right, top), (right, bottom), (left, bottom)]


def _draw_rows(chart: Chart, ax: Axes, timeline: Timeline) -> None:
    _draw_bars(chart, ax, timeline)
    if len(chart.rows) <= _MOST_ROWS:
        _draw_arrows(chart, ax, timeline)
        if bars_need_labels(chart):
            _label_bars(chart.bars, ax, timeline, chart_end(chart, timeline))
        elif badged := [bar._replace(label=bar.badge) for bar in chart.bars if bar.badge]:
            _label_bars(badged, ax, timeline, chart_end(chart, timeline))
    for whole, dashes in ((True, "--"), (False, "-")):
        if marks := [mark for mark in chart.marks if (mark.row is None) == whole]:
            spans = [(-0.6, len(chart.rows)) if one.row is None else (one.row - 0.48, one.row + 0.48) for one in marks]
            places = [timeline.place(mark.time, mark.finish) for mark in marks]
            colours = [MARK_COLOURS[mark.kind] for mark in marks]
            lows, highs = zip(*spans, strict=True)
            ax.vlines(places, lows, highs, colors=colours, linestyle=dashes, linewidth=1.6)


def _draw_bars(chart: Chart, ax: Axes, timeline: Timeline) -> None:
    colours, overview = group_colours(chart), len(chart.rows) > _MOST_ROWS

    def boxes(bars: list[Bar], top: float, bottom: float) -> list[list[tuple[float, float]]]:
        return [_box(*extent(bar, timeline), bar.row + top, bar.row + bottom) for bar in bars]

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
    """The styles of bar to draw, from back to front. An overview has room for the work alone."""
    styles = {"work", "buffer"} if len(chart.rows) > _MOST_ROWS else _STYLES.keys()
    used = {bar.style for bar in chart.bars}
    return [style for style in _STYLES if style in styles and style in used]


def _draw_arrows(chart: Chart, ax: Axes, timeline: Timeline) -> None:
    """Draw the links. One from a finish to a later start drops onto its bar, and the others come from the side."""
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


def _label_bars(bars: Sequence[Bar], ax: Axes, timeline: Timeline, end: float) -> None:
    """Write each bar's label in it, if there is room on an axis that ends at `end`."""
    letters = 135 / end  # that fit in one unit of the axis
    spans = ((bar, *extent(bar, timeline)) for bar in bars if bar.style == "work")
    roomy = [span for span in spans if (span[2] - span[1]) * letters >= min(cell_len(span[0].label) + 1, 6)]
    for bar, left, right in roomy if len(roomy) <= _MOST_BAR_LABELS else ():
        text = shortened(bar.label, int((right - left) * letters))
        ax.text((left + right) / 2, bar.row, text, ha="center", va="center_baseline", size=7, color="black")


def _legend_entries(chart: Chart, timeline: Timeline) -> dict[str, Any]:
    groups = {name: colour for name, colour in group_colours(chart).items() if name}
    entries: dict[str, Any] = {}
    for name, shade in groups.items() if len(groups) <= len(COLOURS) else ():
        entries[_unique(shortened(name, 34), entries)] = Patch(color=shade)
    for style in filter(STYLES_IN_LEGEND.__contains__, _shown_styles(chart)):
        (top, bottom), colour, alpha = _STYLES[style]
        line = Line2D([], [], color=colour or COLOURS[0], alpha=alpha, linewidth=1 + 10 * (bottom - top))
        line.set_solid_capstyle("butt")
        entries[_unique(STYLES_IN_LEGEND[style], entries)] = line
    if any(bar.critical for bar in chart.bars) and len(chart.rows) <= _MOST_ROWS:
        entries[CRITICAL] = Patch(facecolor="none", edgecolor=INK, linewidth=1.3)
    if timeline.days_off(chart_end(chart, timeline)):
        entries["day off"] = Patch(**_DAY_OFF)
    for mark in chart.marks:
        label, shade = shortened(mark.label, 24), MARK_COLOURS[mark.kind]
        if mark.row is None:
            entries[f"{label}: {timeline.when(mark.time, mark.finish)}"] = Line2D([], [], color=shade, linestyle="--")
        elif label not in entries:
            entries[label] = Line2D([], [], color=shade, marker="|", markersize=9, markeredgewidth=1.6, linestyle="")
    return dict(list(entries.items())[:_MOST_LEGEND])


def _unique(label: str, taken: dict[str, Any]) -> str:
    """Add spaces to a label until it is not taken, since two long names may be shortened to the same one."""
    return _unique(f"{label} ", taken) if label in taken else label
