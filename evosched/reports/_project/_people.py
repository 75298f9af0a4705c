"""A row for each resource and each person: its load, what it does when, and its changeovers."""

from collections.abc import Collection, Iterator, Mapping
from itertools import pairwise

from evosched.model.multiskill import presence
from evosched.model.project import ALWAYS
from evosched.model.rcpsp import level_at
from evosched.reports._project._layout import Layout, Levels
from evosched.reports._view import Bar, Chart, Profile, RowTags


def profiles(layout: Layout, use: Mapping[str, Levels]) -> list[Profile]:
    """Each resource's use against its capacity, which is none while it is away. Workers have a chart instead."""
    found, end = [], 2 * layout.end
    for name, resource in layout.timing.resources.items():
        if not resource.steps or name in layout.workers:
            continue
        limits, calendar, scale = list(resource.steps), resource.calendar, resource.scale
        if calendar is not ALWAYS:
            edges = {time for stretch in calendar.within(0, end) for time in stretch} - {end}
            times = sorted({*edges, *(time for time, _ in limits)})
            limits = [(time, level_at(resource.steps, time) * len(calendar.within(time, time + 1))) for time in times]
        steps, shown = ([(time, level / scale) for time, level in levels] for levels in (use[name], limits))
        one_at_a_time = all(before.finish <= after.start for before, after in pairwise(layout.held[name]))
        bars = (
            [*_bookings(layout, name), *changeovers(layout, name)] if resource.most <= scale and one_at_a_time else []
        )
        found.append(Profile(layout.names[name], resource.most / scale, steps, shown if len(limits) > 1 else (), bars))
    return found


def worker_chart(layout: Layout, critical: Collection[int]) -> Chart:
    """Each worker's tasks, coloured by the skill given, with their changeovers and absences."""
    workers, bars = list(layout.workers), []
    for row, worker in enumerate(workers):
        for bar in _bookings(layout, worker):
            crew = layout.entries[bar.row].staff
            skill = next(post.skill for post in crew if post.worker == worker)
            details = f"gives {skill}" + f", in a crew of {len(crew)}" * (len(crew) > 1)
            bars.append(bar._replace(row=row, group=skill, details=details, critical=bar.row in critical))
        at_work = presence(layout.timing.resources[worker]).within(0, layout.end)
        edges = [0, *(time for span in at_work for time in span), layout.end]
        gaps = (gap for gap in zip(edges[::2], edges[1::2], strict=True) if layout.timeline.between(*gap))
        bars += [Bar(row, *gap, layout.names[worker], style="away") for gap in gaps]
        bars += [bar._replace(row=row) for bar in changeovers(layout, worker)]
    bars.sort(key=lambda bar: bar.group)  # so that a skill has one colour in every plan
    names = [layout.names[worker] for worker in workers]
    return Chart("Workers", names, bars, tags=[RowTags([name]) for name in names])


def _bookings(layout: Layout, name: str) -> list[Bar]:
    """What one person or machine does. A bar's row is its task, and it runs on over the project's days off."""
    bars: list[Bar] = []
    for task, start, finish, _ in layout.held[name]:
        if bars and bars[-1].row == task and not layout.timeline.between(bars[-1].finish, start):
            bars[-1] = bars[-1]._replace(finish=finish)
        else:
            bars.append(Bar(task, start, finish, layout.title(task)))
    return bars


def changeovers(layout: Layout, name: str) -> Iterator[Bar]:
    """A resource's or worker's changeovers, each just before the work that needs it. A bar's row is that task."""
    timing, project, table = layout.timing, layout.timing.project_time, layout.timing.resources[name].changeover
    tasks = layout.network.tasks
    for before, after in pairwise(one for one in layout.held[name] if table and timing.settings[one.task] >= 0):
        needed = table[timing.settings[before.task]][timing.settings[after.task]]
        start = max(project.leave(max(project.worked(after.start) - needed, 0)), before.finish)
        if needed and start < after.start:
            label = f"{layout.names[name]}: changeover from {tasks[before.task].setting} to {tasks[after.task].setting}"
            yield Bar(after.task, start, after.start, label, style="changeover")
