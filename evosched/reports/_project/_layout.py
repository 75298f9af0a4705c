"""A project's schedule in ticks, with what each task holds and when."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Any

from evosched.model import InputError, Schedule, ScheduledTask
from evosched.model.project import ProjectInstance, Stretch, match_tasks, plan_of, stretches_of, timing_of
from evosched.reports._palette import shortened
from evosched.reports._timeline import Sides, Timeline, number_text
from evosched.reports._view import task_title

Levels = list[tuple[int, int]]  # a tick, and the level from then on


class Layout:
    """A schedule as its tasks' placements and stretches of work, in lists numbered as in `instance.network`.

    A worker counts as a resource of one unit, which the task's mode uses.
    """

    def __init__(self, instance: ProjectInstance, schedule: Schedule) -> None:
        self.instance, self.schedule = instance, schedule
        self.timing, self.network = timing_of(instance), instance.network
        faults: list[str] = []
        matched: dict[int, Any] = match_tasks(self.network, schedule.tasks, faults)
        if faults:
            raise InputError(f"the schedule is not one of this instance: {faults[0]}")
        self.entries = [matched[task] for task in range(len(matched))]
        self.names = {name: owner.name or name for name, (owner, _) in timing_of(instance).resource_entries.items()}
        self.workers = self.timing.workers.keys()
        self.placed = list(plan_of(instance, schedule).values())
        self.end = max(own.finish for own in self.placed)
        self.timeline = Timeline(instance, self.end)
        self._mentions: dict[int, str] = {}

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
        last = max(tasks, key=lambda task: (self.placed[task].finish, not self._task_sides(task)[1]))
        return self.span(last)[1]

    def span(self, task: int) -> tuple[str, str]:
        """When a task starts and finishes, in words, as the schedule has dated it."""
        return self.timeline.span(self.placed[task].start, self.placed[task].finish, self._task_sides(task))

    def _task_sides(self, task: int) -> Sides:
        start, finish = self.placed[task].start, self.placed[task].finish
        return (False, True) if start < finish else self.timeline.sides(self.entries[task], start, finish)

    @cached_property
    def ending(self) -> str:
        """When the work ends, in words."""
        return self.finish_text(task for task, own in enumerate(self.placed) if own.finish == self.end)

    def title(self, task: int) -> str:
        return task_title(self.network, task)

    def resources(self, task: int) -> list[str]:
        """The names of the resources and workers that a task holds."""
        return [self.names[name] for name in self.placed[task].mode.peaks]

    def demands(self, task: int, budgets: bool = False) -> list[str]:
        """What a task holds, in words: "3 builders", "Ann", or "1 inspector from 3 to 5"."""
        mode, length = self.placed[task].mode, self.timing.length

        def held(name: str, amount: int) -> str:
            count = "" if name in self.workers else f"{number_text(amount / self.timing.resources[name].scale)} "
            return count + self.names[name]

        whole = {**mode.uses, **(mode.spends if budgets else {})}
        return [held(*demand) for demand in whole.items()] + [
            f"{held(name, amount)} from {number_text(length(since))} to {number_text(length(until))}"
            for name, amount, since, until in mode.partial
        ]

    def state(self, task: int) -> str:
        """Whether a task is done, under way or not started; empty in a plan without progress."""
        if task not in self.timing.started:
            return "not started" * bool(self.timing.started)
        own = self.network.tasks[task]
        over = own.finished is not None or own.percent == 100 or self.placed[task].start == self.placed[task].finish
        return "done" if over else "under way"

    def mention(self, task: int) -> str:
        """A task's name in a sentence. One that others share is told apart by its summary, or else its id."""
        if task not in self._mentions:
            self._mentions[task] = self._mention(task)
        return self._mentions[task]

    def _mention(self, task: int) -> str:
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
    def stretches(self) -> list[list[Stretch]]:
        """When each task works, or has worked, and what it holds then."""
        found, now = [self.timing.stretches(task, own) for task, own in enumerate(self.placed)], self.timing.now
        for task in self.timing.started:
            past = (one for one in stretches_of(task, self.placed[task]) if one.start < now)
            found[task][:0] = [one._replace(finish=min(one.finish, now)) for one in past]
        return found

    @cached_property
    def booked(self) -> list[Stretch]:
        """The stretches that hold something, in order of time."""
        return sorted((one for own in self.stretches for one in own if one.uses), key=lambda one: one.start)

    @cached_property
    def held(self) -> dict[str, list[Stretch]]:
        """For each resource and worker, the stretches that hold it, in order of time."""
        found = defaultdict(list)
        for stretch in self.booked:
            for name in stretch.uses:
                found[name].append(stretch)
        return found

    @cached_property
    def use(self) -> dict[str, Levels]:
        return use_levels(self.booked)

    def gaps(self, task: int) -> list[tuple[int, int]]:
        """The splits of a task, and its pauses while the project works. A weekend is neither."""
        between = ((before.finish, after.start) for before, after in pairwise(self.stretches[task]))
        return [gap for gap in between if gap[1] > gap[0] and (self.timeline.between(*gap) or self.splits(task, gap))]

    def splits(self, task: int, gap: tuple[int, int]) -> bool:
        """Whether a gap lies between two pieces, and so is no pause for days off."""
        return any(finish == gap[0] for _, finish in self.placed[task].pieces)


def use_levels(booked: Iterable[Stretch]) -> dict[str, Levels]:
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
