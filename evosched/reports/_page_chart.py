"""A chart and the resources' profiles, as the page's template takes them."""

import json
from dataclasses import dataclass
from typing import Any

from evosched.reports._geometry import SOLID, arrow_ends, extent, profile_steps, row_spans
from evosched.reports._palette import COLOURS, CRITICAL, STYLES_IN_LEGEND, bars_need_labels, group_colours, mark_colour
from evosched.reports._timeline import Timeline, number_text
from evosched.reports._view import Bar, Chart, Profile, Steps, View, busiest, utilisation

_MOST_PROFILES = 40
_MOST_ARROWS = 50_000


def column_widths(chart: Chart) -> list[int]:
    """In cells of the page: two for a column with long texts."""
    return [1 + any(len(text) > 7 for text in texts) for texts in chart.columns.values()]


@dataclass(frozen=True)
class Sheet:
    """All of a page's charts run from 0 to the place `end`."""

    timeline: Timeline
    end: float

    def share(self, place: float) -> str:
        return f"{100 * place / self.end:.5g}%"

    def ticks(self, zoom: int) -> list[tuple[str, str]]:
        """None so near the end that its label would be cut."""
        found = self.timeline.ticks(self.end * (1 - 0.06 / zoom), zoom * (8 if self.timeline.calendar else 13))
        return [(self.share(place), label) for place, label in found]

    def chart(self, chart: Chart) -> dict[str, Any]:
        colours, styles = group_colours(chart), {bar.style for bar in chart.bars}
        rows, labelled = self._rows(chart), bars_need_labels(chart)
        for bar in chart.bars:
            rows[bar.row]["bars"].append(self._bar(bar, labelled, colours.get(bar.group, COLOURS[0])))
        lines: list[dict[str, str]] = []
        for mark in chart.marks:
            left = self.share(self.timeline.place(mark.time, mark.finish))
            text = f"{mark.label}: {self.timeline.when(mark.time, mark.finish)}"
            drawn = {"left": left, "colour": mark_colour(mark.label), "text": text}
            (lines if mark.row is None else rows[mark.row]["marks"]).append(drawn)
        return {
            "title": chart.title,
            "rows": rows,
            "columns": list(chart.columns),
            "widths": column_widths(chart),
            "lines": lines,
            "arrows": self._arrows(chart) if 0 < len(chart.arrows) <= _MOST_ARROWS else "",
            "marks": {mark.label: mark_colour(mark.label) for mark in chart.marks if mark.row is not None},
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
                "bars": [],
                "marks": [],
            }
            for row, name in enumerate(chart.rows)
        ]

    def _arrows(self, chart: Chart) -> str:
        """Each is two rows, whether it leaves and reaches a finish, and its ends as shares of the width."""
        ends = zip(chart.arrows, arrow_ends(chart, self.timeline), strict=True)
        arrows = [[*map(int, arrow), *(round(place / self.end, 5) for place in places)] for arrow, places in ends]
        return json.dumps(arrows, separators=(",", ":"))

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
            "text": bar.label if labelled and bar.style == "work" and not point else "",
        }

    def profiles(self, view: View) -> list[dict[str, str]]:
        bars = (bar for chart in view.charts.values() for bar in chart.bars if bar.style in ("work", "buffer"))
        finish = max((bar.finish for bar in bars), default=0)
        return [self._profile(profile, finish) for profile in busiest(view.profiles, _MOST_PROFILES)]

    def _profile(self, profile: Profile, finish: float) -> dict[str, str]:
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
        }
