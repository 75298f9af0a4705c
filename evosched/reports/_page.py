"""The pages. Each is one file that needs no network; its script switches plans, filters, zooms and draws links."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from evosched.model import Instance, Result
from evosched.reports._drawing import CRITICAL
from evosched.reports._front import axis_names, front_table, shares, trade_sentences, trades
from evosched.reports._headline import Headline, caveats, date_figures, headline_figures
from evosched.reports._page_chart import Sheet
from evosched.reports._timeline import Timeline
from evosched.reports._view import Section, View
from evosched.reports._wording import cell_text, counted, figure_text

_MOST_BARS = 60_000  # in all plans together, which keeps a page near 20 MB
_CLIENT_COLUMNS = ("resources", "moved")


def page_plans(result: Result, best: View) -> list[int]:
    """The plans that the page has room for: all, or else some spread evenly from one end of the front to the other."""
    count = len(result.solutions)
    room = min(max(_MOST_BARS // max(sum(len(chart.bars) for chart in best.charts.values()), 1), 2), count)
    return [round(step * (count - 1) / max(room - 1, 1)) for step in range(room)]


def page(instance: Instance, result: Result, views: Mapping[int, View]) -> str:
    """`report.html`. `views` holds the plans to show, by their place in the result; or else the closest attempt."""
    timeline = next((view.timeline for view in views.values()), Timeline()).under(result.calendar)
    is_front = result.feasible and len(result.objectives) > 1
    compared = dict(enumerate(trades(instance, result))) if is_front else {}
    front = _front(instance, result, list(views), timeline) if is_front else None
    plans = []
    for place, (plan, view) in enumerate(views.items()):
        outcomes = [*trade_sentences(compared.get(plan), timeline), *view.outcomes, *(result.outcomes or ())]
        figures = headline_figures(instance, result, result.solutions[plan], view) if result.feasible else []
        names = {"number": plan + 1, "figures": figures}
        if front:
            names["heading"] = f"Plan {plan + 1} of {len(result.solutions)}"
            names["choice"] = f"Plan {plan + 1}: {front['texts'][place]}"
        plans.append((replace(view, outcomes=outcomes), names))
    attempt = " The chart shows the closest attempt, which is not fit for use." * bool(views)
    effort = f"{result.schedules:,} schedules in {result.seconds:.2f} s{', interrupted' * result.interrupted}"
    return render(
        instance.name,
        _subtitle(result, timeline) if views else "",
        timeline,
        plans,
        caveats=caveats(result),
        failure="" if result.feasible else f"No plan was found that keeps every rule.{attempt}",
        violations=result.violations,
        notes=result.notes,
        front=front,
        footer=f"evosched: problem {result.problem}, algorithm {result.algorithm}, seed {result.seed}, {effort}.",
    )


def client_page(instance: Instance, result: Result, view: View) -> str:
    """The best plan's dates, links and resources. It is built from these alone, so no other figure is in the file."""
    timeline = view.timeline.under(result.calendar)
    charts = {
        name: chart._replace(
            bars=[bar._replace(details="") for bar in chart.bars],
            columns={heading: cells for heading, cells in chart.columns.items() if heading in _CLIENT_COLUMNS},
        )
        for name, chart in view.charts.items()
    }
    plan = View(charts, view.tables, view.profiles), {"number": 1, "figures": date_figures(view, timeline)}
    return render(instance.name, _subtitle(result, timeline), timeline, [plan], caveats=caveats(result))


def render(
    title: str,
    subtitle: str,
    timeline: Timeline,
    plans: Sequence[tuple[View, Mapping[str, Any]]],
    compared: Sequence[Section] = (),
    **parts: Any,
) -> str:
    """Fill the template.

    Args:
        title: The page's heading.
        subtitle: The line below it.
        timeline: The axis of every plan.
        plans: Each one's view, with its `number` and perhaps its `figures`, a `heading`, and a `choice` for the list.
        compared: Tables that set the plans side by side. The rows of the first, from its second on, pick them.
        parts: Further variables of the template.
    """
    sheet = Sheet(timeline, [chart for view, _ in plans for chart in view.charts.values()])
    shown = [
        {"heading": "", "choice": "", "figures": list[Headline](), **names}
        | {"lead": view.lead, "outcomes": view.outcomes, "findings": view.findings}
        | {"sections": list(map(_section, view.sections))}
        | sheet.board(list(view.charts.values()), view.profiles)
        for view, names in plans
    ]
    unset = dict.fromkeys(("caveats", "failure", "violations", "notes", "front", "footer"), ())
    named = {"title": title, "subtitle": subtitle, "plans": shown, "compared": list(map(_section, compared))}
    return str(_template().render(unset | parts | named | sheet.axis(), critical=CRITICAL))


@cache
def _template() -> Any:
    loader = FileSystemLoader(Path(__file__).parent / "page")
    environment = Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    return environment.get_template("report.html")


def _subtitle(result: Result, timeline: Timeline) -> str:
    return (f"{counted(len(result.best.tasks), 'task')}. " if result.feasible else "") + f"{_time_note(timeline)}."


def _time_note(timeline: Timeline) -> str:
    calendar = timeline.calendar
    if calendar is None:
        return f"Times are in {timeline.unit}s"
    days, off = calendar.days_per_period, len(calendar.holidays)
    parts = [_week_text(calendar.week), calendar.hours, off and counted(off, "holiday")]
    parts += [f"the public holidays of {', '.join(calendar.regions)}"] if calendar.regions else []
    week = "; ".join(str(part) for part in parts if part)
    if timeline.shows_days_off and timeline.unit != "period":
        return f"Lengths are in {timeline.unit}s ({week})"
    return f"A period is {counted(days, 'working day')} ({week})"


def _week_text(week: Sequence[str]) -> str:
    in_a_row = len(week) > 2 and "".join(week) in "MonTueWedThuFriSatSun" * 2
    return f"{week[0]} to {week[-1]}" if in_a_row else ", ".join(week)


def _front(instance: Instance, result: Result, plans: list[int], timeline: Timeline) -> dict[str, Any]:
    """An axis for each objective, each plan's place on them from 0 to 1, and its row of the table."""
    columns = [[result.solutions[plan].objectives[name] for plan in plans] for name in result.objectives]
    texts = [list(map(figure_text, values)) for values in columns]
    table = front_table(instance, result, most_modes=2)
    return {
        "size": len(result.solutions),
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
    """A section as the template takes it. `words` marks the columns without a number, which are set to the left."""
    headings, rows, _ = section.table or ([], [], {})
    return section._asdict() | {
        "columns": [name.replace("_", " ") for name in headings],
        "words": [not any(isinstance(cell, int | float) for cell in cells) for cells in zip(*rows, strict=True)],
        "rows": [list(map(cell_text, row)) for row in rows],
    }
