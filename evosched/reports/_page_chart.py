"""Charts and loads on one axis of time, as the page's template takes them."""

import json
from bisect import bisect_left, bisect_right
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

from evosched.reports._drawing import (
    COLOURS,
    CRITICAL,
    MARK_COLOURS,
    SOLID,
    STYLES_IN_LEGEND,
    arrow_ends,
    bars_need_labels,
    busiest,
    capacity_steps,
    chart_end,
    extent,
    group_colours,
    profile_steps,
    row_spans,
    utilisation,
    work_between,
)
from evosched.reports._timeline import Timeline
from evosched.reports._view import Bar, Chart, Profile, RowTags, Steps
from evosched.reports._wording import number_text

_MOST_LOADS = 100
_MOST_ARROWS = 50_000
_AXIS_WIDTHS = (300, 480, 700, 1000, 1500, 2500, 4000, 7000)  # in pixels. From each on, the axis has more dates
_STATES = ("done", "under way", "not started")


class Sheet:
    """The axis that all the charts of a page share. It runs from 0 to the place `end`."""

    def __init__(self, timeline: Timeline, charts: Sequence[Chart]) -> None:
        self.timeline, self._charts = timeline, charts
        self.end = max((chart_end(chart, timeline) for chart in charts), default=1) * 1.02
        self._week_name, self._weeks = timeline.weeks(self.end)

    def share(self, place: float) -> str:
        """A place or a length on the axis, as a percentage for CSS."""
        return f"{100 * place / self.end:.5g}%"

    def axis(self) -> dict[str, Any]:
        """The template's variables for the axis: its dates at each width, its weeks, and its days off."""
        timeline = self.timeline
        zoomed = [(width, self._ticks(width)) for width in _AXIS_WIDTHS]
        edges = [min(100 * timeline.place(tick, finish=False) / self.end, 100) for tick, _ in self._weeks]
        weeks = [
            (round(left, 4), round(right - left, 4), name)
            for (left, right), (_, name) in zip(pairwise(edges), self._weeks, strict=False)
        ]
        return {
            "dating": "timed" if timeline.tells_time else "dated" if timeline.calendar else "",
            "columns": max((sum(_column_widths(chart)) for chart in self._charts), default=0),
            "ticks": zoomed[2][1],
            "zoomed": zoomed,
            "weeks": {"name": self._week_name, "unit": timeline.unit, "spans": weeks},
            "days_off": [(self.share(left), self.share(right - left)) for left, right in timeline.days_off(self.end)],
        }

    def _ticks(self, width: int) -> list[tuple[str, str]]:
        """As many ticks as fit in `width` pixels, and none so near the end that its label would be cut."""
        found = self.timeline.ticks(self.end * (1 - 45 / width), width // (72 if self.timeline.calendar else 50))
        return [(self.share(place), label) for place, label in found]

    def board(self, charts: Sequence[Chart], profiles: Sequence[Profile]) -> dict[str, Any]:
        """The template's variables for one plan's charts, loads and filters."""
        tags = [one for chart in charts for one in chart.tags]
        work = (bar for chart in charts for bar in chart.bars if bar.style in ("work", "buffer"))
        finish, states = max((bar.finish for bar in work), default=0), {one.state for one in tags}
        colours = group_colours(*charts)
        return {
            "charts": [self._chart(chart, colours) for chart in charts],
            "loads": [self._load(profile, finish) for profile in busiest(profiles, _MOST_LOADS)],
            "all_loads": len(profiles),
            "resources": sorted({name for one in tags for name in one.resources}, key=str.casefold),
            "states": [*_STATES * bool(states & {*_STATES}), *["late"] * any(one.late for one in tags)],
            "explained": any(one.reason for one in tags),
        }

    def _chart(self, chart: Chart, shared: Mapping[str, str]) -> dict[str, Any]:
        colours, styles = {name: shared[name] for name in group_colours(chart)}, {bar.style for bar in chart.bars}
        rows, labelled = self._rows(chart), bars_need_labels(chart)
        for bar in chart.bars:
            rows[bar.row]["bars"].append(self._bar(bar, labelled, colours.get(bar.group, COLOURS[0])))
        lines: list[dict[str, str]] = []
        for mark in chart.marks:
            left = self.share(self.timeline.place(mark.time, mark.finish))
            text = f"{mark.label}: {self.timeline.when(mark.time, mark.finish)}"
            drawn = {"left": left, "colour": MARK_COLOURS[mark.kind], "text": text}
            (lines if mark.row is None else rows[mark.row]["marks"]).append(drawn)
        return {
            "title": chart.title,
            "rows": rows,
            "outline": any(chart.depths),
            "columns": list(chart.columns),
            "widths": _column_widths(chart),
            "lines": lines,
            "arrows": self._arrows(chart) if 0 < len(chart.arrows) <= _MOST_ARROWS else "",
            "marks": {mark.label: MARK_COLOURS[mark.kind] for mark in chart.marks if mark.row is not None},
            "groups": {name: colour for name, colour in colours.items() if name and len(colours) <= len(COLOURS)},
            "styles": {style: name for style, name in STYLES_IN_LEGEND.items() if style in styles},
            "critical": any(bar.critical for bar in chart.bars),
        }

    def _rows(self, chart: Chart) -> list[dict[str, Any]]:
        spans = {row: self.timeline.span(bar.start, bar.finish, bar.sides) for row, bar in row_spans(chart).items()}
        depths = [*(chart.depths or [0] * len(chart.rows)), 0]
        return [
            {
                "name": name,
                "depth": depths[row],
                "summary": depths[row + 1] > depths[row],
                "span": spans.get(row, ("", "")),
                "cells": [cells[row] for cells in chart.columns.values()],
                "data": _attributes(chart.tags[row]) if chart.tags else {},
                "bars": [],
                "marks": [],
            }
            for row, name in enumerate(chart.rows)
        ]

    def _arrows(self, chart: Chart) -> str:
        """The links as JSON: two rows, whether each end is a finish, and the ends' places as shares of the width."""
        ends = zip(chart.arrows, arrow_ends(chart, self.timeline), strict=True)
        arrows = [[*map(int, arrow), *(round(place / self.end, 5) for place in places)] for arrow, places in ends]
        return _compact(arrows)

    def _bar(self, bar: Bar, labelled: bool, colour: str) -> dict[str, str]:
        (left, right), timeline = extent(bar, self.timeline), self.timeline
        first, last = timeline.span(bar.start, bar.finish, bar.sides)
        length = timeline.between(bar.start, bar.finish)
        point = bar.start == bar.finish
        when = f"at {first}" if point else f"{first} to {last}" + f", {timeline.length(length)}" * (length > 0)
        style = STYLES_IN_LEGEND.get(bar.style, bar.style)
        title = bar.label if bar.style in SOLID or style in bar.label.lower() else f"{bar.label} ({style})"
        return {
            "kind": ("milestone" if point and bar.style == "work" else bar.style) + " critical" * bar.critical,
            "style": f"left:{self.share(left)};width:{self.share(right - left)};--colour:{colour}",
            "tip": "\n".join(filter(None, (title, bar.group, when, bar.details, CRITICAL * bar.critical))),
            "text": bar.label if labelled and bar.style == "work" and not point else bar.badge,
        }

    def _load(self, profile: Profile, finish: float) -> dict[str, Any]:
        peak = max((use for _, use in profile.steps), default=0)
        top = max(profile.capacity, peak) * 1.12 or 1
        use, limits = profile_steps(profile, self.timeline, self.end, 600)

        def path(steps: Steps) -> str:
            return "".join(f"H{1000 * place / self.end:.1f}V{100 - 100 * level / top:.0f}" for place, level in steps)

        most = f"{number_text(peak)} of {number_text(profile.capacity)}"
        return {
            "name": profile.name,
            "path": f"M0 100{path(use)}V100Z",
            "limit": f"M0 {100 - 100 * limits[0][1] / top:.0f}{path(limits[1:])}",
            "text": f"{utilisation(profile, finish, self.timeline):.0%} used, peak {most}",
            "bars": [self._bar(bar, True, "#9cbfe0") for bar in profile.bars],
            "weeks": _compact(self._weekly(profile)),
        }

    def _weekly(self, profile: Profile) -> list[list[float]]:
        """For each week, the work that is planned, the work that the resource could do, and its highest use."""
        edges, times = [tick for tick, _ in self._weeks], [time for time, _ in profile.steps]
        during = (
            profile.steps[max(bisect_right(times, first) - 1, 0) : bisect_left(times, last)]
            for first, last in pairwise(edges)
        )
        peaks = [max((use for _, use in steps), default=0) for steps in during]
        work = (work_between(steps, edges, self.timeline) for steps in (profile.steps, capacity_steps(profile)))
        weeks = ([round(figure, 2) for figure in week] for week in zip(*work, peaks, strict=True))
        return [[int(figure) if figure == int(figure) else figure for figure in week] for week in weeks]


def _column_widths(chart: Chart) -> list[int]:
    """The width of each of a chart's columns in cells of the page: one, or two if it has long texts."""
    return [1 + any(len(text) > 7 for text in (name, *texts)) for name, texts in chart.columns.items()]


def _attributes(tags: RowTags) -> dict[str, str]:
    """A row's tags as the attributes that the script reads."""
    lists = {"resources": tags.resources, "causes": tags.causes}
    texts = {name: _compact(list(values)) for name, values in lists.items() if values}
    texts |= {"state": tags.state, "late": "yes" * tags.late, "why": tags.reason}
    return {f"data-{name}": text for name, text in texts.items() if text}


def _compact(data: Any) -> str:
    return json.dumps(data, separators=(",", ":"), ensure_ascii=False)
