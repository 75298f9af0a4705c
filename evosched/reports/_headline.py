"""The figures at the top of a report, in words."""

from typing import Any, NamedTuple

from evosched.model import Calendar, Result, Schedule
from evosched.reports._dates import day_text, moment_text
from evosched.reports._palette import figure_text
from evosched.reports._view import Moment, View


class Headline(NamedTuple):
    name: str
    value: str
    note: str = ""


def headline_figures(result: Result, schedule: Schedule, view: View) -> list[Headline]:
    calendar = result.calendar
    searched = result.objectives or tuple(schedule.objectives)
    figures = [Headline(name, figure_text(schedule.objectives[name])) for name in searched]
    if calendar:
        work = [bar for chart in view.charts.values() for bar in chart.bars if bar.style == "work"]
        first, last = calendar.days(min(bar.start for bar in work), max(bar.finish for bar in work))
        figures[:0] = [Headline("work ends", day_text(last), f"starts {day_text(first)}")]
    figures += _gap(result, searched[0], schedule.objectives[searched[0]]) if searched else []
    others = {name: value for name, value in (dict(schedule.objectives) | view.figures).items() if name not in searched}
    return figures + [_figure(name.replace("_", " "), value, calendar) for name, value in others.items()]


def _gap(result: Result, name: str, value: float) -> list[Headline]:
    bound = result.upper_bound if result.lower_bound is None else result.lower_bound
    if bound is None:
        return []
    gap = f"{abs(value - bound) / abs(bound):.1%}" if bound else figure_text(value)
    if result.status == "optimal" or value == bound:
        return [Headline("gap to the bound", "0%", f"no plan has a better {name}")]
    side = "above" if result.lower_bound is None else "below"
    return [Headline("gap to the bound", gap, f"no plan has a {name} {side} {figure_text(bound)}")]


def _figure(name: str, value: Any, calendar: Calendar | None) -> Headline:
    if isinstance(value, Moment):
        period = f"period {moment_text(value.time, None)}" if calendar else ""
        return Headline(name, moment_text(value.time, calendar), period)
    return Headline(name, figure_text(value) if isinstance(value, int | float) else str(value))
