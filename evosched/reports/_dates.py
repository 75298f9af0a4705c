"""Results and tables in dates."""

from datetime import date
from typing import Any

from evosched.model import Calendar, Result, Schedule, ScheduledTask, task_label
from evosched.reports._timeline import period_days
from evosched.reports._view import Table
from evosched.reports._wording import clock_text

Key = tuple[str | None, str]  # a task's project and id


def with_dates(result: Result, calendar: Calendar) -> Result:
    """Date a result whose instance has no calendar of its own.

    Args:
        result: A result in periods. One that is already dated by this calendar is returned as it is.
        calendar: The first day, the working days, and the days in a period.

    Returns:
        The result with the calendar, which every report then follows, and with each task's first and last day.

    Raises:
        InputError: If the plan would run past the year 9999.
    """
    if result.calendar == calendar and all(task.finish_date for plan in result.solutions for task in plan.tasks):
        return result

    def dated(plan: Schedule) -> Schedule:
        days = _task_days(plan, calendar)

        def entry(task: ScheduledTask) -> ScheduledTask:
            first, last = days[task.project, task.id]
            dates = {"start_date": first, "finish_date": last, "start_time": None, "finish_time": None}
            return task.model_copy(update=dates)

        summaries = plan.summaries and tuple(map(entry, plan.summaries))
        return plan.model_copy(update={"tasks": tuple(map(entry, plan.tasks)), "summaries": summaries})

    return result.model_copy(update={"calendar": calendar, "solutions": tuple(map(dated, result.solutions))})


def _entries(plan: Schedule) -> dict[Key, ScheduledTask]:
    return {(entry.project, entry.id): entry for entry in (*plan.tasks, *(plan.summaries or ()))}


def instants(plan: Schedule) -> dict[Key, tuple[float, float]]:
    """The instants at which each task and summary starts and finishes.

    A staffing plan gives the first period of work instead, counted from 1, except for a milestone.
    """
    worked, in_periods = {(work.project, work.task) for work in getattr(plan, "work", ())}, hasattr(plan, "work")
    return {
        key: (entry.start - (key in worked or (in_periods and 0 < entry.start < entry.finish)), entry.finish)
        for key, entry in _entries(plan).items()
    }


def _task_days(plan: Schedule, calendar: Calendar) -> dict[Key, tuple[date, date]]:
    return {key: period_days(calendar, *span) for key, span in instants(plan).items()}


def wrong_dates(result: Result) -> list[str]:
    """The dates in a result that are not those of its periods."""
    wrong = []
    for plan in result.solutions:
        days = _task_days(plan, result.calendar) if result.calendar else {}
        wrong += [
            f"{task_label(task.project, task.id)} is dated {given[0]} to {given[1]}, "
            "which does not follow from the result's calendar"
            for task in _entries(plan).values()
            if any(given := (task.start_date, task.finish_date)) and given != days.get((task.project, task.id))
        ]
    return wrong


def dated_table(table: Table, calendar: Calendar | None, plan: Schedule) -> Table:
    """A table of the plan, with a column of dates for each column of periods, after the last of those."""
    timed = [name for name in table.columns if name in table.times]
    key = next((name for name in ("id", "task") if {name, "start", "finish"} <= set(table.columns)), None)
    entries = {own: entry for own, entry in _entries(plan).items() if entry.finish_date} if key else {}
    if not timed or not (calendar or entries):
        return table
    clocked = ["start_time", "finish_time"] * any(entry.finish_time is not None for entry in entries.values())
    added, cut = [*(f"{name}_date" for name in timed), *clocked], table.columns.index(timed[-1]) + 1
    rows = []
    for row in table.rows:
        cells = dict(reversed(list(zip(table.columns, row, strict=True))))  # the first of two like headings counts
        if entry := entries.get((cells.get("project"), cells.get(key or "", ""))):
            days = [getattr(entry, name) for name in added]
        else:
            days = [_day(calendar, table.times[name], cells[name]) for name in timed] + [None] * len(clocked)
        rows.append([*row[:cut], *days, *row[cut:]])
    return Table([*table.columns[:cut], *added, *table.columns[cut:]], rows, table.times)


def _day(calendar: Calendar | None, kind: str, period: Any) -> date | None:
    if calendar is None or not isinstance(period, int | float):
        return None
    if kind == "finish":
        return period_days(calendar, period, period)[1]
    start = period - (kind == "period")
    return period_days(calendar, start, start + 1)[0]


def last_day(plan: Schedule) -> date | str | None:
    """When work ends, if the plan is dated: a day, or a text with the time of day if the plan has times."""
    ends = [(one.finish_date, clock_text(one.finish_time, one.finish > 0)) for one in plan.tasks if one.finish_date]
    day, hour = max(ends, default=(None, ""))
    return f"{day} {hour}" if hour else day
