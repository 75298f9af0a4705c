"""`report.html`: one file that needs no network. Its script only switches plans, filters, zooms and shows details."""

from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from evosched.model import Calendar, Instance, Result
from evosched.reports._dates import day_text, moment_text, time_ticks
from evosched.reports._headline import headline_figures
from evosched.reports._palette import (
    COLOURS,
    CRITICAL,
    bars_need_labels,
    chart_end,
    figure_text,
    group_colours,
    mark_colour,
)
from evosched.reports._view import Bar, Chart, Profile, View, busiest, coarse_steps, utilisation

_MOST_BARS = 60_000  # in all plans together, which keeps a page near 20 MB
_MOST_PROFILES = 40


def page_plans(result: Result, best: View) -> list[int]:
    """The plans that the page has room for: all, or else some spread evenly from one end of the front to the other."""
    count = len(result.solutions)
    room = min(max(_MOST_BARS // max(sum(len(chart.bars) for chart in best.charts.values()), 1), 2), count)
    return [round(step * (count - 1) / max(room - 1, 1)) for step in range(room)]


def page(instance: Instance, result: Result, views: Mapping[int, View]) -> str:
    """The page of a feasible result. `views` holds the plans to show, by their place in it."""
    end = max(chart_end(chart) for view in views.values() for chart in view.charts.values()) * 1.02
    plans = [
        {
            "number": plan + 1,
            "objectives": _objectives_text(result, plan),
            "figures": headline_figures(result, result.solutions[plan], view),
            "findings": view.findings,
            "charts": [_chart(chart, end, result.calendar) for chart in view.charts.values()],
            "profiles": _profiles(view, end),
            "resources": len(view.profiles),
        }
        for plan, view in views.items()
    ]
    ticks = [
        (_share(time, end), label)
        for time, label in time_ticks(end * 0.94, result.calendar, 9 if result.calendar else 13)
    ]
    front = _front(result, list(views)) if len(result.objectives) > 1 else None
    return _template().render(
        instance=instance, result=result, plans=plans, ticks=ticks, front=front, critical=CRITICAL
    )


@cache
def _template() -> Any:
    loader = FileSystemLoader(Path(__file__).parent / "page")
    environment = Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    return environment.get_template("report.html")


def _share(time: float, end: float) -> str:
    return f"{100 * time / end:.5g}%"


def _objectives_text(result: Result, plan: int) -> str:
    return ", ".join(f"{name} {figure_text(result.solutions[plan].objectives[name])}" for name in result.objectives)


def _chart(chart: Chart, end: float, calendar: Calendar | None) -> dict[str, Any]:
    colours, labelled = group_colours(chart), bars_need_labels(chart)
    rows: list[dict[str, Any]] = [{"name": name, "bars": [], "marks": [], "work": []} for name in chart.rows]
    for bar in chart.bars:
        rows[bar.row]["bars"].append(_bar(bar, labelled, colours[bar.group], end, calendar))
        if bar.style == "work":
            rows[bar.row]["work"] += [bar.start, bar.finish]
    for row in rows:
        row["span"] = _span(min(row["work"]), max(row["work"]), calendar) if row["work"] else ("", "")
    lines: list[dict[str, str]] = []
    for mark in chart.marks:
        text = f"{mark.label}: {moment_text(mark.time, calendar)}"
        drawn = {"left": _share(mark.time, end), "colour": mark_colour(mark.label), "text": text}
        (lines if mark.row is None else rows[mark.row]["marks"]).append(drawn)
    return {
        "title": chart.title,
        "rows": rows,
        "lines": lines,
        "marks": {mark.label: mark_colour(mark.label) for mark in chart.marks if mark.row is not None},
        "groups": {name: colour for name, colour in colours.items() if name} if len(colours) <= len(COLOURS) else {},
        "styles": {bar.style for bar in chart.bars},
        "critical": any(bar.critical for bar in chart.bars),
    }


def _span(start: int, finish: int, calendar: Calendar | None) -> tuple[str, ...]:
    return tuple(map(day_text, calendar.days(start, finish))) if calendar else (f"{start:,}", f"{finish:,}")


def _bar(bar: Bar, labelled: bool, colour: str, end: float, calendar: Calendar | None) -> dict[str, str]:
    length = bar.finish - bar.start
    first, last = _span(bar.start, bar.finish, calendar)
    when = f"{first} to {last}, {length:,} period{'s' * (length != 1)}" if length else f"at {first}"
    title = bar.label if bar.style == "work" or bar.style in bar.label.lower() else f"{bar.label} ({bar.style})"
    return {
        "kind": (bar.style if length or bar.style != "work" else "milestone") + " critical" * bar.critical,
        "style": f"left:{_share(bar.start, end)};width:{_share(length, end)};background:{colour}",
        "tip": "\n".join(filter(None, (title, bar.group, when, bar.details, CRITICAL * bar.critical))),
        "text": bar.label if labelled and bar.style == "work" and length else "",
    }


def _profiles(view: View, end: float) -> list[dict[str, str]]:
    finish = max((bar.finish for chart in view.charts.values() for bar in chart.bars), default=0)
    return [_profile(profile, finish, end) for profile in busiest(view.profiles, _MOST_PROFILES)]


def _profile(profile: Profile, finish: int, end: float) -> dict[str, str]:
    peak = max((use for _, use in profile.steps), default=0)
    top = max(profile.capacity, peak) * 1.12 or 1
    steps = "".join(f"H{1000 * time / end:.1f}V{100 - 100 * use / top:.0f}" for time, use in coarse_steps(profile, 600))
    busy = utilisation(profile, profile.on_offer / profile.capacity if profile.on_offer else finish)
    return {
        "name": profile.name,
        "path": f"M0 100{steps}V100Z",
        "limit": f"{100 - 100 * profile.capacity / top:.0f}",
        "text": f"{busy:.0%} used, peak {figure_text(peak)} of {figure_text(profile.capacity)}",
    }


def _front(result: Result, plans: list[int]) -> dict[str, Any]:
    """Each plan's place, from 0 to 1, along the first two objectives."""
    axes, places = [], []
    for name in result.objectives[:2]:
        values = [result.solutions[plan].objectives[name] for plan in plans]
        low, high = min(values), max(values)
        axes.append({"name": name, "low": figure_text(low), "high": figure_text(high)})
        places.append([(value - low) / (high - low) if high > low else 0.5 for value in values])
    return {"across": axes[0], "up": axes[1], "places": list(zip(*places, strict=True))}
