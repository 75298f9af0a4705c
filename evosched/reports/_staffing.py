"""How a `staffing` plan is shown."""

from collections import defaultdict
from typing import Any

import numpy as np

from evosched.model.staffing import Plan, Replay, StaffingInstance, axis_of
from evosched.reports._staffing_charts import people_chart, task_loads, tasks_chart, timeline_of
from evosched.reports._staffing_findings import courses, findings, moves, person, title_of
from evosched.reports._timeline import Timeline
from evosched.reports._view import Profile, Steps, Table, View, numbered, task_table


def view(instance: StaffingInstance, plan: Plan) -> View:
    replay, timeline = Replay(instance, plan), timeline_of(instance)
    tables = {
        "schedule": _schedule(replay, plan),
        "work": _work(replay, plan),
        "roster": _roster(replay, plan),
        "employees": _employees(replay),
    }
    if plan.training:
        rows = [[entry.period, entry.employee, entry.skill, entry.load] for entry in plan.training]
        tables["training"] = _by_period(instance, ["employee", "skill", "load"], rows)
    return View(
        charts={"gantt": tasks_chart(replay, task_loads(replay, plan)), "people": people_chart(replay, plan)},
        tables=tables,
        profiles=_profiles(replay),
        figures={"wages": plan.wages, "penalties": plan.penalties, "people": len({one.employee for one in plan.work})},
        findings=findings(replay, plan),
        outcomes=moves(replay),
        sections=courses(replay, plan),
        timeline=timeline,
    )


def pictures(instance: StaffingInstance, plan: Plan, timeline: Timeline) -> dict[str, Any]:
    from evosched.reports._staffing_pictures import load_map, skill_growth

    replay = Replay(instance, plan)
    return {"loads": load_map(replay, plan, timeline.calendar), "skills": skill_growth(replay, timeline.calendar)}


def _profiles(replay: Replay) -> list[Profile]:
    """The whole staff, and then each employee who has anything to do, in full-time people."""
    end = max([1, *replay.finish.values()])
    booked = {name: np.zeros(end + 2) for name in replay.staff}
    for period, loads in replay.loads.items():
        for name, load in loads.items():
            booked[name][min(period, end + 1)] = load / 100 * replay.shares[name][period] * (period <= end)
    offered = {name: replay.shares[name][: end + 1] * one.max_load / 100 for name, one in replay.staff.items()}
    groups = [("People at work", list(replay.staff))]
    groups += [(person(replay, name), [name]) for name in replay.staff if booked[name].any()]
    profiles = []
    for title, names in groups:
        use, limits = (np.sum([table[name] for name in names], axis=0) for table in (booked, offered))
        profiles.append(Profile(title, round(float(limits.max()), 6), _steps(use), _steps(limits)))
    return profiles


def _steps(by_period: np.ndarray) -> Steps:
    levels = by_period[1:].round(6).tolist()
    return [(time, level) for time, level in enumerate(levels) if not time or level != levels[time - 1]]


def _by_period(instance: StaffingInstance, columns: list[str], rows: list[list[Any]]) -> Table:
    """A table whose rows begin with a period. With a calendar, its first working day follows."""
    if instance.calendar is None:
        return Table(["period", *columns], rows, {"period": "period"})
    dated = [[period, axis_of(instance).days(period)[0], *cells] for period, *cells in rows]
    return Table(["period", "period_date", *columns], dated, {})


def _schedule(replay: Replay, plan: Plan) -> Table:
    entries = numbered(replay.network, plan)
    late = {task: replay.terms[task].periods_late(entry.finish) for task, entry in entries}
    teams = {task: ", ".join(person(replay, name) for name in replay.teams[task]) for task, _ in entries}
    table = task_table(replay.network, plan, {"late": late, "team": teams})
    return table._replace(times={"start": "period", "finish": "period"})


def _work(replay: Replay, plan: Plan) -> Table:
    grouped, tasks = replay.network.project_ids != (None,), replay.network.tasks
    rows = [
        [one.period, one.employee, *[one.project] * grouped, one.task, tasks[replay.task_of(one) or 0].name, one.load]
        for one in plan.work
    ]
    return _by_period(replay.instance, ["employee", *["project"] * grouped, "task", "name", "load"], rows)


def _roster(replay: Replay, plan: Plan) -> Table:
    """A row for each period, and a column for each employee who has anything to do."""
    cells: dict[tuple[int, str], list[str]] = defaultdict(list)
    for work in plan.work:
        cells[work.period, work.employee].append(f"{title_of(replay, replay.task_of(work) or 0)} ({work.load}%)")
    for lesson in plan.training:
        cells[lesson.period, lesson.employee].append(f"training in {lesson.skill} ({lesson.load}%)")
    busy = {employee for _, employee in cells}
    staff = [employee for employee in replay.staff if employee in busy]

    def cell(period: int, name: str) -> str:
        return "; ".join(cells.get((period, name), ())) if replay.shares[name][period] else "away"

    rows = [[period, *(cell(period, name) for name in staff)] for period in sorted(replay.loads)]
    return _by_period(replay.instance, [person(replay, employee) for employee in staff], rows)


def _employees(replay: Replay) -> Table:
    rows = []
    for name, employee in replay.staff.items():
        figures = replay.months_booked(name), replay.months_booked(name, above=100), replay.wages[name]
        rows.append([name, employee.name, *(round(figure, 2) for figure in figures)])
    return Table(["id", "name", "months", "overtime_months", "wages"], rows, {})
