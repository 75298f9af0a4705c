"""A project's schedule in ticks, with what each task holds and when."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from functools import cache, cached_property
from itertools import accumulate
from typing import Any

from evosched.model import InputError, Schedule, ScheduledTask
from evosched.model.project._check import Placed, match_tasks, ticks_of
from evosched.model.project._instance import ProjectInstance
from evosched.model.project._worktime import ALWAYS, WorkTime
from evosched.model.rcpsp._check import Booking
from evosched.reports._palette import shortened
from evosched.reports._timeline import Sides, Timeline
from evosched.reports._view import task_title

Levels = list[tuple[int, int]]  # a tick, and the level from then on


class Layout:
    """Lists are by task, numbered as in `instance.network`.

    `crew` names the workers of a schedule's entry. Each is then a resource of one unit, which the task uses.
    """

    def __init__(
        self, instance: ProjectInstance, schedule: Schedule, crew: Callable[[Any], Iterable[str]] | None = None
    ) -> None:
        self.instance, self.schedule, self.timing, self.network = instance, schedule, instance._timing, instance.network
        faults: list[str] = []
        matched: dict[int, Any] = match_tasks(self.network, schedule.tasks, faults)
        if faults:
            raise InputError(f"the schedule is not one of this instance: {faults[0]}")
        self.entries = [matched[task] for task in range(len(matched))]
        self._common = cache(WorkTime.common)
        self.placed = [
            self._placed(task, entry, crew(entry) if crew else ()) for task, entry in enumerate(self.entries)
        ]
        self.end = max(own.finish for own in self.placed)
        self.timeline = Timeline(instance, self.end)
        self.names = {name: owner.name or name for name, (owner, _) in instance._suppliers.items()}

    def _placed(self, task: int, entry: Any, crew: Iterable[str]) -> Placed:
        way = next((way for way in self.timing.modes[task] if way.id == entry.mode), None)
        if way is None:
            raise self.network.error(task, "the schedule names none of its modes")
        if uses := dict.fromkeys(crew, 1):
            calendars = frozenset({way.calendar, *(self.timing.resources[name].calendar for name in uses)} - {ALWAYS})
            free = calendars and task not in self.timing.started  # a fact's times stand, whoever is away
            way = way._replace(uses=uses, calendar=self._common(calendars) if free else way.calendar)
        return Placed(*ticks_of(self.timing, entry), way)

    def sides(self, number: int) -> Sides | None:
        """Where the schedule has dated the ends of an entry of the outline, which may be a summary."""
        outline = self.timing.outline
        spans = [self.placed[task] for task in outline.members[number]]
        start, finish = min(own.start for own in spans), max(own.finish for own in spans)
        entry = self._listed.get((outline.entries.project_id(number), outline.entries.tasks[number].id))
        return self.timeline.sides(entry, start, finish) if entry else None

    @cached_property
    def _listed(self) -> dict[tuple[str | None, str], ScheduledTask]:
        return {(entry.project, entry.id): entry for entry in (*self.entries, *(self.schedule.summaries or ()))}

    def finish_text(self, tasks: Iterable[int]) -> str:
        """When the last of these tasks finishes, as the schedule has dated it."""
        sides = self.timeline.sides
        ends = ((self.placed[task].finish, not sides(self.entries[task], *self.placed[task][:2])[1]) for task in tasks)
        finish, opens = max(ends)
        return self.timeline.span(finish, finish, (not opens, not opens))[1]

    @cached_property
    def ending(self) -> str:
        """When the work ends, in words."""
        return self.finish_text(task for task, own in enumerate(self.placed) if own.finish == self.end)

    def title(self, task: int) -> str:
        return task_title(self.network, task)

    def resources(self, task: int) -> list[str]:
        """The names of the resources and workers that a task holds."""
        return [self.names[name] for name in self.placed[task].way.uses]

    def state(self, task: int) -> str:
        """Whether a task is done, under way or not started; empty in a plan without progress."""
        if task not in self.timing.started:
            return "not started" * bool(self.timing.started)
        own = self.network.tasks[task]
        over = own.finished is not None or own.percent == 100 or self.placed[task].start == self.placed[task].finish
        return "done" if over else "under way"

    def mention(self, task: int) -> str:
        """A task's name in a sentence. One that others share is told apart by its summary, or else its id."""
        title, outline = self.title(task), self.timing.outline
        if self._titles[title] == 1:
            return shortened(title)
        parent, own = outline.parents[outline.entry_of[task]], self.network.tasks[task].id
        place = (self.network.project_id(task) or own) if parent is None else task_title(outline.entries, parent)
        return f"{shortened(title)} ({shortened(place, 24)})"

    @cached_property
    def _titles(self) -> Counter[str]:
        return Counter(map(self.title, range(len(self.placed))))

    @cached_property
    def stretches(self) -> list[list[tuple[int, int]]]:
        """When each task works, or has worked."""
        return [way.calendar.within(start, finish) for start, finish, way in self.placed]

    @cached_property
    def booked(self) -> list[Booking]:
        return [
            Booking(task, *stretch, own.way.uses)
            for task, own in enumerate(self.placed)
            if own.way.uses
            for stretch in self.stretches[task]
        ]

    @cached_property
    def use(self) -> dict[str, Levels]:
        return use_levels(self.booked)

    def pauses(self, task: int) -> list[tuple[int, int]]:
        """The gaps in a task's work in which the project works. A weekend is none."""
        stretches, project = self.stretches[task], self.timing.project_time
        gaps = ((stretches[at - 1][1], stretches[at][0]) for at in range(1, len(stretches)))
        return [(begin, end) for begin, end in gaps if project.worked(end) > project.worked(begin)]


def use_levels(booked: Iterable[Booking]) -> dict[str, Levels]:
    """Each resource's use. One that nothing uses has no steps."""
    changes: dict[str, Counter[int]] = defaultdict(Counter)
    for _, start, finish, uses in booked:
        for name, amount in uses.items():
            changes[name][start] += amount
            changes[name][finish] -= amount
    return defaultdict(list, {name: levels_of(change) for name, change in changes.items()})


def levels_of(changes: Counter[int]) -> Levels:
    times = sorted(changes)
    return list(zip(times, accumulate(map(changes.__getitem__, times)), strict=True))


def spare_levels(capacity: Iterable[tuple[int, int]], use: Levels) -> Levels:
    """The capacity less the use."""
    changes: Counter[int] = Counter()
    for steps, sign in ((capacity, 1), (use, -1)):
        before = 0
        for time, level in steps:
            changes[time] += sign * (level - before)
            before = level
    return levels_of(changes)
