"""How a `multiskill` schedule is shown: by worker and by task, with what holds the end back and drives the cost."""

from collections import Counter
from typing import Any

from evosched.model._errors import listing
from evosched.model.multiskill import MultiskillInstance, MultiskillSchedule, StaffedTask, cost_bound
from evosched.model.multiskill._staffing import presence
from evosched.model.rcpsp._check import Booking
from evosched.reports._project import Layout, task_view
from evosched.reports._project._chain import Step
from evosched.reports._project._chart import changeovers, cut_at_gaps
from evosched.reports._project._findings import unlimited
from evosched.reports._project._layout import levels_of, use_levels
from evosched.reports._timeline import number_text
from evosched.reports._view import Bar, Chart, Profile, RowTags, Table, View, numbered

Entries = dict[int, StaffedTask]  # in order of time
Busy = dict[str, float]  # the periods that each worker works from the status date on, if any


def view(instance: MultiskillInstance, schedule: MultiskillSchedule) -> View:
    layout = Layout(instance, schedule)
    entries: Entries = dict(numbered(instance.network, schedule))
    names = layout.names
    ticks: Counter[str] = Counter()
    for _, start, finish, crew in layout.booked:
        ticks.update(dict.fromkeys(crew, max(finish - max(start, layout.timing.now), 0)))
    busy = {worker: layout.timing.length(count) for worker, count in ticks.items() if count}

    def staff(entry: StaffedTask) -> str:
        return ", ".join(f"{names[post.worker]} ({post.skill})" for post in entry.staff)

    critical: set[int] = set()

    def waits(layout: Layout, chain: list[Step]) -> list[str]:
        critical.update(step.task for step in chain)
        return _scarce_skills(layout, chain)

    found = task_view(layout, details=lambda task: staff(entries[task]), columns={"staff": staff}, waits=waits)
    if ticks:
        tasks = found.charts["gantt"]
        workers = _by_worker(instance, layout, entries, critical)
        lines = tuple(mark for mark in tasks.marks if mark.row is None)
        found.charts = {"gantt": workers._replace(marks=lines), "tasks": tasks}
    found.tables |= {"assignments": _assignments(layout, entries), "workers": _workloads(instance, layout, busy)}
    found.profiles += _profiles(instance, layout)
    found.figures = {"workers used": f"{len(busy)} of {len(names)}"} if names else {}
    found.findings += [unlimited(layout, "worker"), *_load_findings(instance, layout, busy)]
    return found


def _by_worker(instance: MultiskillInstance, layout: Layout, entries: Entries, critical: set[int]) -> Chart:
    rows = {worker.id: row for row, worker in enumerate(instance.workers)}
    skills = {skill: number for number, skill in enumerate(instance.skills)}
    bars: list[Bar] = []
    for task, entry in entries.items():
        for post in entry.staff:
            details = f"gives {post.skill}" + f", in a crew of {len(entry.staff)}" * (len(entry.staff) > 1)
            start, finish, _ = layout.placed[task]
            bar = Bar(rows[post.worker], start, finish, layout.title(task), post.skill, "work", details)
            # While a task pauses, its workers are free for others.
            bars += [
                one for one in cut_at_gaps(layout, task, bar._replace(critical=task in critical)) if one.style == "work"
            ]
    bars.sort(key=lambda bar: skills.get(bar.group, 0))  # so that a skill has one colour in every plan
    for worker, row in rows.items():
        edges = [0, *(time for span in _at_work(layout, worker, layout.end) for time in span), layout.end]
        gaps = (gap for gap in zip(edges[::2], edges[1::2], strict=True) if layout.timeline.between(*gap))
        bars += [Bar(row, *gap, layout.names[worker], style="away") for gap in gaps]
        bars += [bar._replace(row=row) for bar in changeovers(layout, worker)]
    names = [layout.names[worker] for worker in rows]
    return Chart("Workers", names, bars, tags=[RowTags([name]) for name in names])


def _at_work(layout: Layout, worker: str, end: int) -> list[tuple[int, int]]:
    return presence(layout.timing.resources[worker]).within(0, end)


def _assignments(layout: Layout, entries: Entries) -> Table:
    rows: dict[str, list[list[Any]]] = {worker: [] for worker in layout.names}
    for task, entry in entries.items():
        for post in entry.staff:
            name = layout.network.tasks[task].name
            rows[post.worker].append([post.worker, entry.id, name, post.skill, entry.start, entry.finish])
    columns = ["worker", "task", "name", "skill", "start", "finish"]
    return Table(columns, [row for own in rows.values() for row in own], {"start": "start", "finish": "finish"})


def _workloads(instance: MultiskillInstance, layout: Layout, busy: Busy) -> Table:
    end, rows = layout.timeline.between(layout.timing.now, layout.end) or 1, []
    for worker in instance.workers:
        periods = busy.get(worker.id, 0)
        cost = [round(worker.rate * periods, 6)] * instance.priced
        rows.append([worker.id, worker.name, periods, round(100 * periods / end), *cost])
    return Table(["worker", "name", "periods", "busy %"] + ["cost"] * instance.priced, rows, {})


def _profiles(instance: MultiskillInstance, layout: Layout) -> list[Profile]:
    """How many workers give each skill, against how many have it and are there."""
    given = [Counter(post.skill for post in entry.staff) for entry in layout.entries]
    use = use_levels(Booking(task, start, finish, given[task]) for task, start, finish, _ in layout.booked)
    holders = Counter(skill for worker in instance.workers for skill in worker.skills)
    changes = {skill: Counter({0: 0}) for skill in instance.skills}
    for worker in instance.workers:
        for skill in worker.skills:
            for begin, end in _at_work(layout, worker.id, 2 * layout.end):
                changes[skill].update({begin: 1} | ({end: -1} if end < 2 * layout.end else {}))
    return [Profile(skill, holders[skill], use[skill], levels_of(changes[skill])) for skill in changes if skill in use]


def _scarce_skills(layout: Layout, chain: list[Step]) -> list[str]:
    waits = [
        (one.task, post) for one in chain for post in layout.entries[one.task].staff if post.worker == one.resource
    ]
    findings = []
    for rank, (skill, count) in enumerate(Counter(post.skill for _, post in waits).most_common(2)):
        task, post = next(wait for wait in waits if wait[1].skill == skill)
        others = f", and {count - 1:,} more of the chain's tasks wait{'s' * (count == 2)} for that skill" * (count > 1)
        findings.append(
            f"The skill that holds the end back {'next' if rank else 'most'} is {skill}: "
            f"“{layout.mention(task)}” waits for {layout.names[post.worker]}{others}."
        )
    return findings


def _load_findings(instance: MultiskillInstance, layout: Layout, busy: Busy) -> list[str]:
    if not busy:
        return []
    names, busiest, timeline = layout.names, max(busy, key=busy.__getitem__), layout.timeline
    share = f"{number_text(busy[busiest])} of {timeline.length(timeline.between(layout.timing.now, layout.end))}"
    findings = [f"The busiest worker is {names[busiest]}, at work for {share}."]
    if unused := [name for worker, name in names.items() if worker not in busy]:
        findings.append(f"The plan does without {listing(unused)}.")
    costs = {worker.id: worker.rate * busy.get(worker.id, 0) for worker in instance.workers}
    if total := sum(costs.values()):
        dearest = max(costs, key=costs.__getitem__)
        other = sum(own.way.cost for own in layout.placed) + instance.overhead * timeline.periods(layout.end)
        whole = "wages" if other else "cost"
        findings.append(f"The largest share of the {whole} is {costs[dearest] / total:.0%}, for {names[dearest]}.")
        if instance.overhead:  # which a cheaper and slower crew would raise
            return findings
        extra = round(total + other - cost_bound(instance), 2)
        saving = f"With its cheapest crew on every task the plan would cost {extra:,.10g} less, but may take longer."
        findings.append(saving if extra > 0 else "Every task has its cheapest crew: no plan costs less.")
    return findings
