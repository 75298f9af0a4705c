"""A project's schedule in ticks, with what each task holds and when."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from functools import cache, cached_property
from itertools import accumulate, pairwise
from typing import Any

from evosched.model import InputError, Schedule, ScheduledTask
from evosched.model.project import ProjectInstance, Stretch, match_tasks, plan_of, stretches_of, timing_of
from evosched.reports._timeline import Sides, Timeline
from evosched.reports._view import task_title
from evosched.reports._wording import number_text, shortened

Levels = list[tuple[int, int]]  # a tick, and the level from then on


class Layout:
    """A schedule as its tasks' placements and stretches of work, in lists numbered as in `instance.network`.

    A worker counts as a resource of one unit, which the task's mode uses.
    """

    def __init__(self, instance: ProjectInstance, schedule: Schedule) -> None:
        self.instance, self.schedule, self.timing, self.network = (
            instance,
            schedule,
            timing_of(instance),
            instance.network,
        )
        faults: list[str] = []
        matched: dict[int, Any] = match_tasks(self.network, schedule.tasks, faults)
        if faults:
            raise InputError(f"the schedule is not one of this instance: {faults[0]}")
        self.entries = [matched[task] for task in range(len(matched))]
        self.names = {name: owner.name or name for name, (owner, _) in self.timing.resource_entries.items()}
        self.workers = self.timing.workers.keys()
        self.placed = list(plan_of(instance, schedule).values())
        self.end = max(own.finish for own in self.placed)
        self.timeline = Timeline(instance, self.end)
        self.task_of = {entry: task for task, entry in enumerate(self.timing.outline.entry_of)}  # no summary is a key
        self.mention = cache(self._mention)

    def extent(self, entry: int) -> tuple[int, int]:
        """The start and the finish of an entry of the outline, which may be a summary."""
        members = [self.placed[task] for task in self.timing.outline.members[entry]]
        return min(own.start for own in members), max(own.finish for own in members)

    def sides(self, entry: int) -> Sides | None:
        """On which side of a night or a weekend the schedule has dated the ends of an entry of the outline."""
        entries = self.timing.outline.entries
        listed = self._listed.get((entries.project_id(entry), entries.tasks[entry].id))
        return self.timeline.sides(listed, *self.extent(entry)) if listed else None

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

    def title(self, task: int) -> str:
        return task_title(self.network, task)

    def resources(self, task: int) -> list[str]:
        """The names of the resources and workers that a task holds."""
        return [self.names[name] for name in self.placed[task].mode.peaks]

    def staff(self, task: int) -> str:
        """The workers who were chosen for a task, each with the skill that they give."""
        return ", ".join(
            f"{self.names[post.worker]} ({post.skill})" for post in getattr(self.entries[task], "staff", ())
        )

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

    def _mention(self, task: int) -> str:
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
