"""How a `multiskill` schedule is shown: by worker and by task, with what holds the end back and drives the cost."""

from collections import Counter
from itertools import accumulate
from typing import Any

from evosched.model._errors import listing
from evosched.model.multiskill import MultiskillInstance, MultiskillSchedule, StaffedTask, cost_bound
from evosched.model.multiskill._bounds import critical_path
from evosched.reports._chain import _periods
from evosched.reports._view import Bar, Chart, Profile, Table, View, numbered, task_table, task_title

Entries = dict[int, StaffedTask]
Chain = list[tuple[int, str | None]]  # a task, and the worker for whom it waited


def view(instance: MultiskillInstance, schedule: MultiskillSchedule) -> View:
    network = instance.network
    entries: Entries = dict(numbered(network, schedule))
    names = {worker.id: worker.name or worker.id for worker in instance.workers}
    chain = _critical_chain(instance, entries)
    critical = {task for task, _ in chain}
    busy: Counter[str] = Counter()
    for entry in entries.values():
        busy.update({post.worker: entry.finish - entry.start for post in entry.staff})

    def staff(entry: StaffedTask) -> str:
        return ", ".join(f"{names[post.worker]} ({post.skill})" for post in entry.staff)

    by_task = [
        Bar(row, entry.start, entry.finish, task_title(network, task), details=staff(entry), critical=task in critical)
        for row, (task, entry) in enumerate(entries.items())
    ]
    tasks = Chart("Tasks", [bar.label for bar in by_task], by_task)
    end = max(entry.finish for entry in entries.values())
    return View(
        charts={"gantt": _by_worker(instance, entries, critical), "tasks": tasks} if busy else {"gantt": tasks},
        tables={
            "schedule": task_table(network, schedule, staff=staff),
            "assignments": _assignments(instance, entries),
            "workers": _workloads(instance, busy, end),
        },
        profiles=_profiles(instance, entries),
        figures={"workers used": f"{len(busy)} of {len(names)}"} if names else {},
        findings=_end_findings(instance, entries, chain, names) + _load_findings(instance, busy, end, names),
    )


def _by_worker(instance: MultiskillInstance, entries: Entries, critical: set[int]) -> Chart:
    rows = {worker.id: row for row, worker in enumerate(instance.workers)}
    skills = {skill: number for number, skill in enumerate(instance.skills)}
    bars = []
    for task, entry in entries.items():
        title = task_title(instance.network, task)
        for post in entry.staff:
            details = f"gives {post.skill}" + f", in a crew of {len(entry.staff)}" * (len(entry.staff) > 1)
            row = rows[post.worker]
            bars.append(Bar(row, entry.start, entry.finish, title, post.skill, "work", details, task in critical))
    bars.sort(key=lambda bar: skills[bar.group])  # so that a skill has one colour in every plan
    return Chart("Workers", [worker.name or worker.id for worker in instance.workers], bars)


def _assignments(instance: MultiskillInstance, entries: Entries) -> Table:
    rows: dict[str, list[list[Any]]] = {worker.id: [] for worker in instance.workers}
    for task, entry in entries.items():
        for post in entry.staff:
            name = instance.tasks[task].name
            rows[post.worker].append([post.worker, entry.id, name, post.skill, entry.start, entry.finish])
    columns = ["worker", "task", "name", "skill", "start", "finish"]
    return Table(columns, [row for own in rows.values() for row in own], {"start": "start", "finish": "finish"})


def _workloads(instance: MultiskillInstance, busy: Counter[str], end: int) -> Table:
    rows = [
        [worker.id, worker.name, busy[worker.id], round(100 * busy[worker.id] / max(end, 1))]
        + [round(worker.rate * busy[worker.id], 6)] * instance.priced
        for worker in instance.workers
    ]
    return Table(["worker", "name", "periods", "busy %"] + ["cost"] * instance.priced, rows, {})


def _profiles(instance: MultiskillInstance, entries: Entries) -> list[Profile]:
    """How many workers give each skill, against how many have it."""
    holders = Counter(skill for worker in instance.workers for skill in worker.skills)
    changes: dict[str, Counter[int]] = {}
    for entry in entries.values():
        for post in entry.staff:
            changes.setdefault(post.skill, Counter()).update({entry.start: 1, entry.finish: -1})
    profiles = []
    for skill in filter(changes.__contains__, instance.skills):
        times, steps = zip(*sorted(changes[skill].items()), strict=True)
        profiles.append(Profile(skill, holders[skill], list(zip(times, accumulate(steps), strict=True))))
    return profiles


def _critical_chain(instance: MultiskillInstance, entries: Entries) -> Chain:
    """Tasks that run back to back up to the end, each after a predecessor or after a task of one of its workers."""
    network = instance.network
    left = {(post.worker, entry.finish): task for task, entry in entries.items() for post in entry.staff}
    chain: Chain = []
    task: int | None = max(reversed(network.order), key=lambda task: entries[task].finish)
    while task is not None:
        entry = entries[task]
        causes: Chain = [(other, None) for other in network.predecessors[task] if entries[other].finish == entry.start]
        causes += [(left[key], key[0]) for post in entry.staff if (key := (post.worker, entry.start)) in left]
        before, worker = causes[0] if causes else (None, None)
        chain.append((task, worker))
        task = before
    return chain[::-1]


def _end_findings(instance: MultiskillInstance, entries: Entries, chain: Chain, names: dict[str, str]) -> list[str]:
    network = instance.network
    end, path = entries[chain[-1][0]].finish, critical_path(instance)
    titles = listing((task_title(network, task) for task, _ in chain), 30, " → ")
    findings = [f"The chain that holds the end back: {titles}."]
    if end == path:
        return [*findings, "No worker holds the end back: the links and durations alone take this long."]
    waits = [(task, post) for task, worker in chain for post in entries[task].staff if post.worker == worker]
    for rank, (skill, count) in enumerate(Counter(post.skill for _, post in waits).most_common(2)):
        task, post = next(wait for wait in waits if wait[1].skill == skill)
        others = f", and {count - 1:,} more of the chain's tasks wait{'s' * (count == 2)} for that skill" * (count > 1)
        findings.append(
            f"The skill that holds the end back {'next' if rank else 'most'} is {skill}: "
            f"“{task_title(network, task)}” waits for {names[post.worker]}{others}."
        )
    return [*findings, f"With unlimited workers the plan would take {_periods(path)}, {end - path:,} fewer."]


def _load_findings(instance: MultiskillInstance, busy: Counter[str], end: int, names: dict[str, str]) -> list[str]:
    if not busy:
        return []
    busiest, periods = busy.most_common(1)[0]
    findings = [f"The busiest worker is {names[busiest]}, at work for {periods:,} of {_periods(end)}."]
    if unused := [name for worker, name in names.items() if worker not in busy]:
        findings.append(f"The plan does without {listing(unused)}.")
    costs = {worker.id: worker.rate * busy[worker.id] for worker in instance.workers}
    if total := sum(costs.values()):
        dearest, extra = max(costs, key=costs.__getitem__), round(total - cost_bound(instance), 2)
        findings.append(f"The largest share of the cost is {costs[dearest] / total:.0%}, for {names[dearest]}.")
        saving = f"With its cheapest crew on every task the plan would cost {extra:,.10g} less, but may take longer."
        findings.append(saving if extra > 0 else "Every task has its cheapest crew: no plan costs less.")
    return findings
