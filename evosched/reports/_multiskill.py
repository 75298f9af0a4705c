"""How a `multiskill` schedule is shown: by worker and by task, with who is busiest and what drives the cost."""

from collections import Counter
from typing import Any

from evosched.model import Feature, listing
from evosched.model.multiskill import MultiskillInstance, MultiskillSchedule, cost_bound, presence
from evosched.model.project import Stretch
from evosched.reports._project import Layout, levels_of, task_view, unlimited, use_levels
from evosched.reports._view import Profile, Table, View, numbered
from evosched.reports._wording import number_text

Busy = dict[str, float]  # the periods that each worker works from the status date on, if any


def view(instance: MultiskillInstance, schedule: MultiskillSchedule) -> View:
    layout = Layout(instance, schedule)
    ticks: Counter[str] = Counter()
    for _, start, finish, crew in layout.booked:
        ticks.update(dict.fromkeys(layout.workers & crew.keys(), max(finish - max(start, layout.timing.now), 0)))
    busy = {worker: layout.timing.length(count) for worker, count in ticks.items() if count}
    found = task_view(layout)
    found.tables |= {"assignments": _assignments(layout), "workers": _workloads(instance, layout, busy)}
    found.profiles += _profiles(instance, layout)
    found.figures = {"workers used": f"{len(busy)} of {len(instance.workers)}"} if instance.workers else {}
    kinds = "worker", *["resource"] * (Feature.EQUIPMENT in instance.features)
    found.findings += [unlimited(layout, *kinds), *_load_findings(instance, layout, busy)]
    return found


def _assignments(layout: Layout) -> Table:
    rows: dict[str, list[list[Any]]] = {worker: [] for worker in layout.names}
    for task, entry in numbered(layout.network, layout.schedule):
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
    use = use_levels(Stretch(task, start, finish, given[task]) for task, start, finish, _ in layout.booked)
    holders = Counter(skill for worker in instance.workers for skill in worker.skills)
    changes = {skill: Counter({0: 0}) for skill in instance.skills}
    for worker in instance.workers:
        for begin, end in presence(layout.timing.resources[worker.id]).within(0, 2 * layout.end):
            for skill in worker.skills:
                changes[skill].update({begin: 1} | ({end: -1} if end < 2 * layout.end else {}))
    return [Profile(skill, holders[skill], use[skill], levels_of(changes[skill])) for skill in changes if skill in use]


def _load_findings(instance: MultiskillInstance, layout: Layout, busy: Busy) -> list[str]:
    if not busy:
        return []
    names, busiest, timeline = layout.names, max(busy, key=busy.__getitem__), layout.timeline
    share = f"{number_text(busy[busiest])} of {timeline.length(timeline.between(layout.timing.now, layout.end))}"
    findings = [f"The busiest worker is {names[busiest]}, at work for {share}."]
    if unused := [names[worker.id] for worker in instance.workers if worker.id not in busy]:
        findings.append(f"The plan does without {listing(unused)}.")
    costs = {worker.id: worker.rate * busy.get(worker.id, 0) for worker in instance.workers}
    if total := sum(costs.values()):
        dearest = max(costs, key=costs.__getitem__)
        other = sum(own.mode.cost for own in layout.placed) + instance.overhead * timeline.periods(layout.end)
        whole = "wages" if other else "cost"
        findings.append(f"The largest share of the {whole} is {costs[dearest] / total:.0%}, for {names[dearest]}.")
        if instance.overhead or Feature.MODES in instance.features:  # the cheapest crews are then not the whole story
            return findings
        extra = round(total + other - cost_bound(instance), 2)
        saving = f"With its cheapest crew on every task the plan would cost {extra:,.10g} less, but may take longer."
        findings.append(saving if extra > 0 else "Every task has its cheapest crew: no plan costs less.")
    return findings
