"""`report.html`: one file that needs no network. Its script switches plans, folds, filters, zooms and draws links."""

from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from evosched.model import Instance, Result
from evosched.reports._front import axis_names, front_table, shares, trade_sentences, trades
from evosched.reports._geometry import chart_end
from evosched.reports._headline import caveats, headline_figures
from evosched.reports._page_chart import Sheet, column_widths
from evosched.reports._palette import CRITICAL, cell_text, figure_text
from evosched.reports._timeline import Timeline
from evosched.reports._view import Section, View

_ZOOMS = (1, 2, 4, 8, 12)  # from which the axis has more dates
_MOST_BARS = 60_000  # in all plans together, which keeps a page near 20 MB


def page_plans(result: Result, best: View) -> list[int]:
    """The plans that the page has room for: all, or else some spread evenly from one end of the front to the other."""
    count = len(result.solutions)
    room = min(max(_MOST_BARS // max(sum(len(chart.bars) for chart in best.charts.values()), 1), 2), count)
    return [round(step * (count - 1) / max(room - 1, 1)) for step in range(room)]


def page(instance: Instance, result: Result, views: Mapping[int, View]) -> str:
    """`views` holds the plans to show, by their place in the result; or the closest attempt, if it has none."""
    timeline = next((view.timeline for view in views.values()), Timeline()).under(result.calendar)
    charts = [chart for view in views.values() for chart in view.charts.values()]
    sheet = Sheet(timeline, max((chart_end(chart, timeline) for chart in charts), default=1) * 1.02)
    is_front = result.feasible and len(result.objectives) > 1
    compared = dict(enumerate(trades(instance, result))) if is_front else {}
    plans = [
        {
            "number": plan + 1,
            "lead": view.lead,
            "figures": headline_figures(instance, result, result.solutions[plan], view) if result.feasible else [],
            "outcomes": trade_sentences(compared.get(plan), timeline) + view.outcomes + list(result.outcomes or ()),
            "findings": view.findings,
            "sections": list(map(_section, view.sections)),
            "charts": list(map(sheet.chart, view.charts.values())),
            "profiles": sheet.profiles(view),
            "resources": len(view.profiles),
        }
        for plan, view in views.items()
    ]
    zoomed = [(zoom, sheet.ticks(zoom)) for zoom in _ZOOMS]
    return _template().render(
        instance=instance,
        result=result,
        plans=plans,
        caveats=caveats(result),
        tasks=len(result.best.tasks) if result.feasible else 0,
        time=_time_note(timeline),
        dating="timed" if timeline.tells_time else "dated" if timeline.calendar else "",
        columns=max((sum(column_widths(chart)) for chart in charts), default=0),
        ticks=zoomed[0][1],
        zoomed=zoomed,
        days_off=[(sheet.share(left), sheet.share(right - left)) for left, right in timeline.days_off(sheet.end)],
        front=_front(instance, result, list(views), timeline) if is_front else None,
        critical=CRITICAL,
    )


@cache
def _template() -> Any:
    loader = FileSystemLoader(Path(__file__).parent / "page")
    environment = Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    return environment.get_template("report.html")


def _time_note(timeline: Timeline) -> str:
    calendar = timeline.calendar
    if calendar is None:
        return f"Times are in {timeline.unit}s"
    days, off = calendar.days_per_period, len(calendar.holidays)
    parts = [_week_text(calendar.week), calendar.hours, off and f"{off} holiday{'s' * (off > 1)}"]
    parts += [f"the public holidays of {', '.join(calendar.regions)}"] if calendar.regions else []
    week = "; ".join(str(part) for part in parts if part)
    if timeline.shows_days_off and timeline.unit != "period":
        return f"Lengths are in {timeline.unit}s ({week})"
    return f"A period is {days} working day{'s' * (days > 1)} ({week})"


def _week_text(week: Sequence[str]) -> str:
    in_a_row = len(week) > 2 and "".join(week) in "MonTueWedThuFriSatSun" * 2
    return f"{week[0]} to {week[-1]}" if in_a_row else ", ".join(week)


def _front(instance: Instance, result: Result, plans: list[int], timeline: Timeline) -> dict[str, Any]:
    """An axis for each objective, each plan's place on them from 0 to 1, and its row of the table."""
    columns = [[result.solutions[plan].objectives[name] for plan in plans] for name in result.objectives]
    texts = [list(map(figure_text, values)) for values in columns]
    table = front_table(instance, result, most_modes=2)
    return {
        "axes": [
            {"name": name, "low": figure_text(min(values)), "high": figure_text(max(values))}
            for name, values in zip(axis_names(result, timeline), columns, strict=True)
        ],
        "places": list(zip(*map(shares, columns), strict=True)),
        "texts": [", ".join(map("{} {}".format, result.objectives, own)) for own in zip(*texts, strict=True)],
        "columns": [name.replace("_", " ") for name in table.columns],
        "rows": [list(map(cell_text, table.rows[plan])) for plan in plans],
    }


def _section(section: Section) -> dict[str, Any]:
    """A column with a number in it is set to the right, and any other as words."""
    headings, rows, _ = section.table or ([], [], {})
    return section._asdict() | {
        "columns": [name.replace("_", " ") for name in headings],
        "words": [not any(isinstance(cell, int | float) for cell in cells) for cells in zip(*rows, strict=True)],
        "rows": [list(map(cell_text, row)) for row in rows],
    }
