"""A staffing plan's two charts: its tasks, and each person's weeks. Period t is drawn from time t - 1 to time t."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import date
from itertools import groupby
from typing import Any

from evosched.model import Calendar
from evosched.model.staffing import Plan, Replay, StaffingInstance, axis_of, terms_of
from evosched.reports._staffing_findings import critical_chain, person, title_of
from evosched.reports._timeline import Timeline
from evosched.reports._view import Bar, Chart, Mark, RowTags, outline_order, task_title

Loads = dict[int, dict[str, int]]  # by period and employee


class _PeriodCalendar(Calendar):
    """Dates whole periods as a staffing instance does, whose weeks are not shifted by a holiday."""

    _axis: Any = None

    def first_day(self, time: int) -> date:
        return self._axis.days(time + 1)[0]

    def last_day(self, time: int) -> date:
        return self._axis.days(time)[1]


def timeline_of(instance: StaffingInstance) -> Timeline:
    timeline, axis = Timeline(), axis_of(instance)
    if axis.calendar:
        calendar = _PeriodCalendar.model_construct(**dict(axis.calendar))
        calendar._axis = axis
        timeline.own_calendar, timeline.calendar = instance.calendar, calendar
        timeline.unit = "week" if axis.weeks == 1 else "working day" if calendar.days_per_period == 1 else "period"
    return timeline


def task_loads(replay: Replay, plan: Plan) -> dict[int, Loads]:
    loads: dict[int, Loads] = defaultdict(lambda: defaultdict(dict))
    for work in plan.work:
        loads[replay.task_of(work) or 0][work.period][work.employee] = work.load
    return loads


def _runs(values: Mapping[int, Any]) -> Iterator[tuple[int, int, Any]]:
    """The start, the finish and the value of each unbroken run of periods that have the same value."""
    for (_, value), run in groupby(enumerate(sorted(values)), lambda at: (at[1] - at[0], values[at[1]])):
        periods = [period for _, period in run]
        yield periods[0] - 1, periods[-1], value


def _group(replay: Replay, task: int) -> str:
    project = replay.instance.projects[replay.network.project_of[task]] if replay.instance.projects else None
    return project.name or f"Project {project.id}" if project else ""


def _outline(replay: Replay, spans: list[dict[str, Any]]) -> list[tuple[int, int]]:
    """Each entry and its depth: by project and then by time, with a summary's children below it."""
    network, parents = replay.network, {}
    for number in sorted(range(len(spans)), key=lambda at: (network.project_of[at], spans[at]["start"], at)):
        parent = network.tasks[number].parent
        parents[number] = None if parent is None else network.find(number, parent)
    return outline_order(parents)


def tasks_chart(replay: Replay, loads: dict[int, Loads]) -> Chart:
    """A row for each task. Its bar is cut where the team or their loads change, so each piece names who works in it."""
    network, terms, chain = replay.network, terms_of(replay.instance), set(critical_chain(replay))
    spans = [terms.span(number, replay.start, replay.finish) for number in range(len(network))]
    outline, under_way = _outline(replay, spans), any(one.started or one.finished for one in terms.tasks)
    rows, bars, tags, marks = [], [], [], [Mark(terms.past, "now", finish=False)] * (terms.past > 0)
    for row, (number, _) in enumerate(outline):
        own, title = terms.tasks[number], task_title(network, number)
        start, finish = max(spans[number]["start"] - 1, 0), spans[number]["finish"]
        several = len(network.project_ids) > 1 and not network.tasks[number].name
        rows.append(f"{network.project_id(number)} {title}" if several else title)
        bar = Bar(row, finish, finish, title, _group(replay, number), critical=number in chain)
        if number in terms.summaries:
            bars.append(bar._replace(start=start, style="summary", critical=False))
        elif not loads[number]:
            bars.append(bar._replace(start=start, style="done") if own.started else bar)
        else:
            reached = max(start, terms.past) if own.started else min(loads[number]) - 1
            bars += [bar._replace(start=start, finish=reached, style="done")] * (reached > start)
            for begin, end, team in _runs(loads[number]):
                bars += [Bar(row, reached, begin, title, bar.group, "pause")] * (begin > reached)
                names = ", ".join(f"{person(replay, name)} ({load}%)" for name, load in team.items())
                bars.append(bar._replace(start=begin, finish=end, details=names))
                reached = end
        state = "done" if own.finished is not None else "under way" if own.started else "not started"
        members = [person(replay, name) for name in replay.teams[number]]
        tags.append(RowTags(members, state * under_way, own.periods_late(finish) > 0))
        marks += [Mark(own.soft_deadline, "soft deadline", "soft", row)] if own.soft_deadline else []
        marks += [Mark(own.hard_deadline, "hard deadline", "hard", row)] if own.hard_deadline else []
    # A deadline far beyond the plan's end would squeeze the bars into a corner.
    shown = tuple(mark for mark in marks if mark.row is None or mark.time <= 1.5 * max(replay.finish.values()) + 2)
    depths = [depth for _, depth in outline] if terms.summaries else ()
    columns = {"resources": [", ".join(tag.resources) for tag in tags]}
    return Chart("Tasks", rows, bars, shown, depths=depths, columns=columns, tags=tags)


def people_chart(replay: Replay, plan: Plan) -> Chart:
    """A row for each person's whole load and leave, and under it one for each of that person's tasks and courses."""
    jobs: dict[str, dict[tuple[Any, str, str], dict[int, int]]] = {name: defaultdict(dict) for name in replay.staff}
    for work in plan.work:
        task = replay.task_of(work) or 0
        jobs[work.employee][task, title_of(replay, task), _group(replay, task)][work.period] = work.load
    for one in plan.training:
        jobs[one.employee][one.skill, f"training in {one.skill}", "Training"][one.period] = one.load
    rows, bars, depths, tags = list[str](), list[Bar](), list[int](), list[RowTags]()
    for name, own in jobs.items():
        label, row, total = person(replay, name), len(rows), {p: it[name] for p, it in replay.loads.items() if it[name]}
        for start, finish, (load, share) in _runs(_weeks(replay, name, total)):
            time = f"has {share:.0%} of the period's working time" * (0 < share < 1)
            busy = Bar(row, start, finish, f"{load}%", "All work", details=f"{label} {time}", badge=f"{load}%")
            absence = Bar(row, start, finish, "partly away" if share else "away", style="away", details=time)
            bars.append(busy if load else absence)
        rows.append(label)
        for (_, title, group), loads in sorted(own.items(), key=lambda job: min(job[1])):
            job = Bar(len(rows), 0, 0, "", group, details=f"{label}: {title}")
            for start, finish, load in _runs(loads):
                bars.append(job._replace(start=start, finish=finish, label=f"{load}%", badge=f"{load}%"))
            rows.append(title)
        depths += [0] + [1] * len(own)
        tags += [RowTags([label])] * (1 + len(own))
    return Chart("People", rows, bars, depths=depths, tags=tags)


def _weeks(replay: Replay, name: str, loads: Mapping[int, int]) -> dict[int, tuple[int, float]]:
    """An employee's load and share of each period in which there is either work or some absence."""
    instance, employee, shares = replay.instance, replay.staff[name], replay.shares[name]
    axis, periods = axis_of(instance), range(terms_of(instance).past + 1, max(replay.finish.values()) + 1)
    usual = axis.shares(employee.replace(away=(), first_day=None, last_day=None), terms_of(instance).now, periods.stop)
    shown = (period for period in periods if period in loads or shares[period] < usual[period] or not usual[period])
    return {period: (loads.get(period, 0), float(shares[period])) for period in shown}
