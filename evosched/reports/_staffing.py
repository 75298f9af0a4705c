"""How a `staffing` plan is shown. Period t is drawn from time t - 1 to time t."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import accumulate
from typing import Any

from evosched.model import Calendar
from evosched.model.staffing import Plan, StaffingInstance, Work
from evosched.model.staffing._check import Replay, periods_late
from evosched.reports._staffing_findings import critical_chain, findings, person
from evosched.reports._view import Bar, Chart, Mark, Profile, Table, View, numbered, task_table, task_title

Jobs = dict[int, list[Work]]  # each task's work


def view(instance: StaffingInstance, plan: Plan) -> View:
    replay = Replay(instance, plan)
    jobs: Jobs = defaultdict(list)
    for work in plan.work:
        jobs[replay.task_of(work) or 0].append(work)
    tables = {
        "schedule": _schedule(replay, plan, jobs),
        "work": _work(replay, plan),
        "roster": _roster(replay, plan),
        "employees": _employees(replay),
    }
    if plan.training:
        rows = [[entry.period, entry.employee, entry.skill, entry.load] for entry in plan.training]
        tables["training"] = Table(["period", "employee", "skill", "load"], rows, {"period": "period"})
    return View(
        charts={"gantt": _gantt(replay, plan, jobs)},
        tables=tables,
        profiles=_profiles(replay),
        figures={"wages": plan.wages, "penalties": plan.penalties, "people": len({one.employee for one in plan.work})},
        findings=findings(replay, plan),
    )


def pictures(instance: StaffingInstance, plan: Plan, calendar: Calendar | None = None) -> dict[str, Any]:
    from evosched.reports._staffing_pictures import load_map, skill_growth

    replay = Replay(instance, plan)
    return {"loads": load_map(replay, plan, calendar), "skills": skill_growth(replay, calendar)}


def _profiles(replay: Replay) -> list[Profile]:
    """The whole staff, and then each employee who has anything to do, in full-time people."""
    times = sorted({period - before for period in replay.loads for before in (0, 1)})
    busy = {name for loads in replay.loads.values() for name in loads}
    groups = [("People at work", list(replay.staff))]
    groups += [(person(replay, name), [name]) for name in replay.staff if name in busy]
    nobody: Counter[str] = Counter()
    limits = [_on_hand(replay, names) for _, names in groups]
    return [
        Profile(
            title,
            max(level for _, level in own),
            [(time, sum(replay.loads.get(time + 1, nobody)[name] for name in names) / 100) for time in times],
            own,
        )
        for (title, names), own in zip(groups, limits, strict=True)
    ]


def _on_hand(replay: Replay, names: list[str]) -> list[tuple[float, float]]:
    """The full-time people that these employees could give, as they join and leave."""
    month, changes = replay.instance.periods_per_month, Counter[float]({0: 0})
    for employee in map(replay.staff.__getitem__, names):
        changes[(employee.first_month - 1) * month] += employee.max_load
        if employee.last_month:
            changes[employee.last_month * month] -= employee.max_load
    times = sorted(changes)
    return [(time, load / 100) for time, load in zip(times, accumulate(map(changes.__getitem__, times)), strict=True)]


def _stretches(periods: Iterable[int]) -> list[list[int]]:
    """The first and last period of each unbroken run."""
    runs: list[list[int]] = []
    for period in sorted(set(periods)):
        if runs and runs[-1][1] == period - 1:
            runs[-1][1] = period
        else:
            runs.append([period, period])
    return runs


def _team(replay: Replay, work: Iterable[Work]) -> str:
    return ", ".join(person(replay, employee) for employee in dict.fromkeys(entry.employee for entry in work))


def _gantt(replay: Replay, plan: Plan, jobs: Jobs) -> Chart:
    network, chain = replay.network, set(critical_chain(replay))
    projects = {project.id: project.name or f"Project {project.id}" for project in replay.instance.projects}
    rows, bars, marks = [], [], []
    for row, (number, entry) in enumerate(numbered(network, plan)):
        task, title, group = network.tasks[number], task_title(network, number), projects.get(entry.project, "")
        rows.append(f"{entry.project} {title}" if len(projects) > 1 and not task.name else title)
        runs = _stretches(work.period for work in jobs[number])
        if not runs:
            bars.append(Bar(row, entry.finish, entry.finish, title, group, critical=number in chain))
        for place, (first, last) in enumerate(runs):
            if place:
                bars.append(Bar(row, runs[place - 1][1], first - 1, title, group, "pause"))
            team = _team(replay, (work for work in jobs[number] if first <= work.period <= last))
            bars.append(Bar(row, first - 1, last, title, group, details=team, critical=number in chain))
        for label, deadline in (("soft deadline", task.soft_deadline), ("hard deadline", task.hard_deadline)):
            # A deadline far beyond the plan's end would squeeze the bars into a corner.
            if deadline and deadline <= 1.5 * max(replay.finish.values()) + 2:
                marks.append(Mark(deadline, label, row))
    return Chart("Tasks", rows, bars, tuple(marks))


def _schedule(replay: Replay, plan: Plan, jobs: Jobs) -> Table:
    network = replay.network

    def number(entry: Any) -> int:
        return network.index[entry.project or network.project_ids[0], entry.id]

    table = task_table(
        network,
        plan,
        late=lambda entry: periods_late(network.tasks[number(entry)], entry.finish),
        team=lambda entry: _team(replay, jobs[number(entry)]),
    )
    return table._replace(times={"start": "period", "finish": "period"})


def _work(replay: Replay, plan: Plan) -> Table:
    grouped, tasks = replay.network.project_ids != (None,), replay.network.tasks
    rows = [
        [
            work.period,
            work.employee,
            *[work.project] * grouped,
            work.task,
            tasks[replay.task_of(work) or 0].name,
            work.load,
        ]
        for work in plan.work
    ]
    return Table(["period", "employee", *["project"] * grouped, "task", "name", "load"], rows, {"period": "period"})


def _roster(replay: Replay, plan: Plan) -> Table:
    """A row for each period, and a column for each employee who has anything to do."""
    cells: dict[tuple[int, str], list[str]] = defaultdict(list)
    for work in plan.work:
        task = replay.network.tasks[replay.task_of(work) or 0]
        title = task.name or " ".join(filter(None, (work.project, task.id)))
        cells[work.period, work.employee].append(f"{title} ({work.load}%)")
    for lesson in plan.training:
        cells[lesson.period, lesson.employee].append(f"training in {lesson.skill} ({lesson.load}%)")
    busy = {employee for _, employee in cells}
    staff = [employee for employee in replay.staff if employee in busy]
    rows = [[period, *("; ".join(cells.get((period, one), ())) for one in staff)] for period in sorted(replay.loads)]
    return Table(["period", *(person(replay, employee) for employee in staff)], rows, {"period": "period"})


def _employees(replay: Replay) -> Table:
    month = 100 * replay.instance.periods_per_month
    rows = []
    for name, employee in replay.staff.items():
        loads = [period[name] for period in replay.loads.values()]
        overtime = sum(max(load - 100, 0) for load in loads)
        rows.append(
            [name, employee.name, *(round(x, 2) for x in (sum(loads) / month, overtime / month, replay.wages[name]))]
        )
    return Table(["id", "name", "months", "overtime_months", "wages"], rows, {})
