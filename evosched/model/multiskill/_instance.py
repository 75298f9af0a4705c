"""The data of a `multiskill` instance, and what makes it valid."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from typing import Any, Literal

from evosched.model._errors import InputError, KeyPath, listing, quote, unknown
from evosched.model._network import Network, flattened, refuse_repeats
from evosched.model.multiskill._entries import Need, Project, Qualifications, Task, Worker
from evosched.model.multiskill._staffing import StaffingCheck, assumed_crews, free_to_go_on, work_ahead
from evosched.model.project import ExecutionMode, Timing
from evosched.model.project._outline import Outline
from evosched.model.project._resolve import resolve
from evosched.model.project._worktime import ALWAYS, WorkTime
from evosched.model.rcpsp._instance import ResourceInstance

MAX_TASKS = 10_000  # a decode takes time that grows with their square
MAX_WORKERS = 2_000
MAX_SKILLS = 1_000
MAX_PAIRS = 20_000_000  # a genome has a bit for each worker and need
MAX_POSTS = 1_000_000


class MultiskillInstance(ResourceInstance):
    """An instance of the multi-skill project scheduling problem."""

    problem: Literal["multiskill"] = "multiskill"
    workers: tuple[Worker, ...] = ()
    tasks: tuple[Task, ...] = ()
    projects: tuple[Project, ...] = ()

    @property
    def _resource_entries(self) -> dict[str, tuple[Any, KeyPath]]:
        refuse_repeats((worker.id for worker in self.workers), "workers")
        workers = {worker.id: (worker, ("workers", number)) for number, worker in enumerate(self.workers)}
        for name in workers.keys() & self.resources.keys():
            raise InputError(f"{quote(name)} is the name of both a worker and a resource", ("resources", name))
        return {**workers, **super()._resource_entries}

    @cached_property
    def skills(self) -> tuple[str, ...]:
        """Every skill that some worker has."""
        return tuple(dict.fromkeys(skill for worker in self.workers for skill in worker.skills))

    @property
    def priced(self) -> bool:
        """Whether any worker has a rate."""
        return any(worker.rate for worker in self.workers)

    @cached_property
    def _timing(self) -> Timing:
        """A task under way may pause with its crew, so a crew that must be assumed takes a second round."""
        entries = flattened(self.tasks, self.projects)
        self._check_names(entries)
        timing = resolve(self, Outline(entries))
        if not (crews := timing.started and assumed_crews(timing, Qualifications(self.workers))):
            return timing
        tasks, assumed = list(entries.tasks), []
        for task, crew in crews.items():
            entry, staff = timing.outline.entry_of[task], [self.workers[worker].id for worker in sorted(crew)]
            tasks[entry] = tasks[entry].replace(staff=staff)
            assumed.append(f"{quote(tasks[entry].id)} goes on with {listing(map(quote, staff))}")
        timing = resolve(self, Outline(replace(entries, tasks=tuple(tasks))))
        cause = "too few workers are there for all work under way to go on at full pace"
        timing.notes.append(f"{cause}, so {listing(assumed, 10, '; ')}; name each task's 'staff' if that is wrong")
        return timing

    @cached_property
    def _work(self) -> list[tuple[int, ...]]:
        timing = self._timing
        return [tuple(work_ahead(timing, task, mode) for mode in modes) for task, modes in enumerate(timing.modes)]

    @cached_property
    def _asked(self) -> list[tuple[tuple[Need, ...], ...]]:
        """By task and mode, the needs. One with no work ahead has none, unless it names the `staff` that did it."""
        qualified = Qualifications(self.workers)
        return [
            tuple(
                qualified.needs(task, mode) if work or (task.staff and mode.duration) else ()
                for mode, work in zip(modes, works, strict=True)
            )
            for task, modes, works in zip(self.network.tasks, self._timing.modes, self._work, strict=True)
        ]

    @cached_property
    def _needs(self) -> list[tuple[tuple[Need, ...], ...]]:
        """`_asked`, where only those who can go on with it qualify for a task under way."""
        found = self._asked.copy()
        for task, free in free_to_go_on(self._timing).items() if self._timing.started else ():
            found[task] = (tuple(need._replace(pool=need.pool & free) for need in found[task][0]),)
        return found

    @cached_property
    def _runnable(self) -> list[list[int]]:
        """For each task, the numbers of the modes that the capacities allow and that can be staffed."""
        check, fitting = StaffingCheck(self._timing, self.skills), self._fitting_modes()
        return [
            check.staffable(task, {mode: self._asked[task][mode] for mode in modes}, self._earliest_starts[task])
            for task, modes in enumerate(fitting)
        ]

    @cached_property
    def _calendars(self) -> tuple[WorkTime, ...]:
        """Each worker's."""
        return tuple(limits.calendar for limits in self._timing.workers.values())

    def _calendar_of(self, mode: ExecutionMode, crew: Iterable[int]) -> WorkTime:
        """When a task works in this mode with these workers."""
        parts = {mode.calendar, *(self._calendars[worker] for worker in crew)} - {ALWAYS}
        return WorkTime.common(parts) if len(parts) > 1 else next(iter(parts), ALWAYS)

    def model_post_init(self, context: Any) -> None:
        tasks = [*self.tasks, *(task for project in self.projects for task in project.tasks)]
        _refuse_beyond(len(tasks), "tasks", MAX_TASKS, "tasks")
        _refuse_beyond(len(self.workers), "workers", MAX_WORKERS, "workers")
        _refuse_beyond(len(self.skills), "skills", MAX_SKILLS, "workers")
        entries = [entry for task in tasks for entry in task.modes or (task,)]
        needs = posts = 0
        for entry in entries:
            counts = [
                (count, count) if isinstance(count, int) else (count.min, count.max) for count in entry.needs.values()
            ]
            sizes = 1 + sum(min(most - least, len(self.workers)) for least, most in counts)
            needs += sizes * sum(len(set(entry.levels.get(skill, (0,)))) for skill in entry.needs)
            posts += min(sum(most for _, most in counts), len(self.workers))
        _refuse_beyond(len(self.workers) * needs, "pairs of a need and a worker", MAX_PAIRS, "workers")
        _refuse_beyond(posts, "workers needed over all tasks", MAX_POSTS, "tasks")
        super().model_post_init(context)

    def _doubts(self) -> list[str]:
        gone = {name for task in self.network.tasks for name in task.baseline_staff} - self._timing.workers.keys()
        note = f"in a task's 'baseline_staff', but not a worker: {listing(map(quote, sorted(gone)))}"
        return super()._doubts() + [note] * bool(gone)

    def _check_names(self, entries: Network[Task]) -> None:
        workers = dict.fromkeys(worker.id for worker in self.workers)
        for number, task in enumerate(entries.tasks):
            for name in task.staff:
                if name not in workers:
                    raise entries.error(number, unknown("worker", name, workers), "staff")
            for name in (name for entry in task.modes or (task,) for name in entry.uses if name in workers):
                cause = f"{quote(name)} is a worker, and 'uses' takes resources; give 'needs', and perhaps 'staff'"
                raise entries.error(number, cause, "modes" if task.modes else "uses")


def needs_of(instance: MultiskillInstance) -> list[tuple[tuple[Need, ...], ...]]:
    """By task and mode, the needs for workers."""
    return instance._needs


def work_of(instance: MultiskillInstance) -> list[tuple[int, ...]]:
    """By task and mode, the ticks for which it holds its crew: its duration, or what remains of it."""
    return instance._work


def first_modes(instance: MultiskillInstance) -> list[tuple[int, tuple[Need, ...]]]:
    """The work and the needs of each task's first mode that can run, for rules of thumb."""
    modes = (runnable[0] for runnable in instance._runnable)
    return [(instance._work[task][mode], instance._needs[task][mode]) for task, mode in enumerate(modes)]


def peak_weights(instance: MultiskillInstance) -> list[float]:
    """What each worker counts for in `peak`."""
    return [worker.rate for worker in instance.workers] if instance.priced else [1.0] * len(instance.workers)


def has_costs(instance: MultiskillInstance) -> bool:
    return bool(instance.priced or instance.overhead or any(one.cost for own in instance._timing.modes for one in own))


def _refuse_beyond(count: int, what: str, limit: int, key: str) -> None:
    if count > limit:
        raise InputError(f"{count:,} {what} are beyond the limit of {limit:,}", (key,))
