"""Results, tables and time axes in dates."""

import math
from datetime import date
from itertools import count
from typing import Any

from evosched.model import Calendar, InputError, Result, ScheduledTask
from evosched.reports._view import Table

_PERIODS_FROM_ONE = ("staffing",)  # whose tasks give their first and last period, where others give instants


def with_dates(result: Result, calendar: Calendar | None) -> Result:
    """The result with a calendar, which every report then follows, and each task's first and last day."""

    def dated(task: ScheduledTask) -> ScheduledTask:
        first, last = task_days(result.problem, task, calendar) if calendar else (None, None)
        return task.model_copy(update={"start_date": first, "finish_date": last})

    solutions = [plan.model_copy(update={"tasks": tuple(map(dated, plan.tasks))}) for plan in result.solutions]
    return result.model_copy(update={"calendar": calendar, "solutions": tuple(solutions)})


def task_days(problem: str, task: ScheduledTask, calendar: Calendar) -> tuple[date, date]:
    return calendar.days(task.start - (problem in _PERIODS_FROM_ONE), task.finish)


def wrong_dates(result: Result) -> list[str]:
    """The dates in a result that are not those of its periods."""
    return [
        f"task {task.id!r} is dated {given[0]} to {given[1]}, which does not follow from the result's calendar"
        for plan in result.solutions
        for task in plan.tasks
        if any(given := (task.start_date, task.finish_date))
        and (result.calendar is None or given != task_days(result.problem, task, result.calendar))
    ]


def dated_table(table: Table, calendar: Calendar | None) -> Table:
    """The table with a column of dates for each column of periods, after the last of those."""
    timed = [name for name in table.columns if name in table.times]
    if calendar is None or not timed:
        return table
    cut = table.columns.index(timed[-1]) + 1
    rows = []
    for row in table.rows:
        times = {name: row[table.columns.index(name)] for name in timed}
        days = {name: _day(calendar, name, table.times[name], time) for name, time in times.items()}
        if table.times.get("start") == "start" and times["start"] == times.get("finish"):
            days["start"] = days["finish"]
        rows.append([*row[:cut], *days.values(), *row[cut:]])
    return Table([*table.columns[:cut], *(f"{name}_date" for name in timed), *table.columns[cut:]], rows, table.times)


def _day(calendar: Calendar, column: str, kind: str, time: Any) -> date | None:
    if not isinstance(time, int):
        return None
    if kind == "finish" or (kind == "period" and column.endswith(("finish", "end", "deadline"))):
        return calendar.last_day(time)
    return calendar.first_day(time - (kind == "period"))


def day_text(day: date) -> str:
    return f"{day.day} {day:%b} {day.year}"


def moment_text(time: float, calendar: Calendar | None) -> str:
    """A time by which something ends."""
    return day_text(calendar.last_day(math.ceil(time))) if calendar else f"{round(time, 1):,.10g}"


def time_ticks(end: float, calendar: Calendar | None, most: int) -> list[tuple[int, str]]:
    """Up to `most` round times from 0 to `end`, with their labels. A calendar's fall whole weeks apart."""
    week = len(calendar.week) if calendar and calendar.days_per_period == 1 else 1
    steps = (unit * 10**power for power in count() for unit in (1, 2, 5))
    step = 1 if end < most else week * next(step for step in steps if end / (step * week) < most)
    times = range(0, int(end) + 1, step)
    if calendar is None:
        return [(time, f"{time:,}") for time in times]
    ticks, year = [], None
    for time in times:
        try:
            day = calendar.first_day(time)
        except InputError:  # the axis runs a little past the plan, and so perhaps past the last date there is
            break
        ticks.append((time, day_text(day) if day.year != year else f"{day.day} {day:%b}"))
        year = day.year
    return ticks
