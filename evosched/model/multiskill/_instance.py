"""The data of a `multiskill` instance, and what makes it valid."""

import math
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any, Literal

from evosched.model._errors import InputError, KeyPath, listing, quote, unknown
from evosched.model._network import flattened, refuse_repeats
from evosched.model.multiskill._entries import Need, Task, Worker, needs_of
from evosched.model.multiskill._progress import assumed_crews, free_to_go_on, work_ahead
from evosched.model.multiskill._staffing import check_calendars, check_skills, presence
from evosched.model.project._instance import ProjectInstance
from evosched.model.project._outline import Outline
from evosched.model.project._resolve import resolve
from evosched.model.project._timing import Timing
from evosched.model.project._worktime import ALWAYS, WorkTime

MAX_TASKS = 10_000  # a decode takes time that grows with their square
MAX_WORKERS = 2_000
MAX_SKILLS = 1_000
MAX_PAIRS = 20_000_000  # a genome has a bit for each worker and need
MAX_POSTS = 1_000_000


class MultiskillInstance(ProjectInstance):
    """An instance of the multi-skill project scheduling problem."""

    problem: Literal["multiskill"] = "multiskill"
    workers: tuple[Worker, ...] = ()
    tasks: tuple[Task, ...] = ()

    _lacking = {  # noqa: RUF012
        "resources": "resources and budgets beside workers",
        "projects": "several projects in multiskill",
    }

    @property
    def _suppliers(self) -> dict[str, tuple[Worker, KeyPath]]:
        refuse_repeats((worker.id for worker in self.workers), "workers")
        return {worker.id: (worker, ("workers", number)) for number, worker in enumerate(self.workers)}

    @cached_property
    def skills(self) -> tuple[str, ...]:
        """Every skill that some worker has."""
        return tuple(dict.fromkeys(skill for worker in self.workers for skill in worker.skills))

    @property
    def priced(self) -> bool:
        """Whether any worker has a rate."""
        return any(worker.rate for worker in self.workers)

    @cached_property
    def _fixed_cost(self) -> float:
        """The sum of the tasks' own costs."""
        return math.fsum(ways[0].cost for ways in self._timing.modes)

    @property
    def _has_costs(self) -> bool:
        return bool(self.priced or self.overhead or self._fixed_cost)

    @cached_property
    def _timing(self) -> Timing:
        """A task under way may pause with its crew, so a crew that must be assumed takes a second round."""
        timing = self._resolved(self.tasks)
        started = [timing.outline.tasks.tasks[task] for task in timing.started]
        crews = started and assumed_crews(
            timing, dict(zip(timing.started, needs_of(started, self.workers), strict=True))
        )
        if not crews:
            return timing
        tasks, assumed = list(self.tasks), []
        for task, crew in crews.items():
            entry, staff = timing.outline.entry_of[task], [self.workers[worker].id for worker in sorted(crew)]
            tasks[entry] = tasks[entry].replace(staff=staff)
            assumed.append(f"{quote(tasks[entry].id)} goes on with {listing(map(quote, staff))}")
        timing = self._resolved(tasks)
        cause = "too few workers are there for all work under way to go on at full pace"
        timing.notes.append(f"{cause}, so {listing(assumed, 10, '; ')}; name each task's 'staff' if that is wrong")
        return timing

    def _resolved(self, tasks: Sequence[Task]) -> Timing:
        entries, known = flattened(tasks), self._suppliers
        for number, task in enumerate(tasks):
            for name in task.staff:
                if name not in known:
                    raise entries.error(number, unknown("worker", name, known), "staff")
        return resolve(self, Outline(entries))

    @cached_property
    def _work(self) -> tuple[int, ...]:
        """The ticks for which each task holds its crew: its duration, or what remains of it once it has started."""
        return tuple(work_ahead(self._timing, task) for task in range(len(self.network)))

    @cached_property
    def _needs(self) -> tuple[tuple[Need, ...], ...]:
        """Each task's needs. One with no work ahead has none, unless it names the `staff` that did the work."""
        timing, tasks = self._timing, self.network.tasks
        found = [
            needs if self._work[task] or (tasks[task].staff and timing.modes[task][0].duration) else ()
            for task, needs in enumerate(needs_of(tasks, self.workers))
        ]
        check_skills(timing, found, self.skills)
        for task, free in free_to_go_on(timing).items() if timing.started else ():
            found[task] = tuple(need._replace(pool=need.pool & free) for need in found[task])
        return tuple(found)

    @cached_property
    def _calendars(self) -> tuple[WorkTime, ...]:
        """Each worker's."""
        return tuple(supply.calendar for supply in self._timing.resources.values())

    @property
    def _has_absences(self) -> bool:
        return any(presence(supply) is not ALWAYS for supply in self._timing.resources.values())

    @property
    def _peak_weights(self) -> list[float]:
        """What each worker counts for in `peak`."""
        return [worker.rate for worker in self.workers] if self.priced else [1.0] * len(self.workers)

    def _calendar_of(self, task: int, crew: Iterable[int]) -> WorkTime:
        """When a task works with these workers."""
        parts = {self._timing.modes[task][0].calendar, *(self._calendars[worker] for worker in crew)} - {ALWAYS}
        return WorkTime.common(parts) if len(parts) > 1 else next(iter(parts), ALWAYS)

    def model_post_init(self, context: Any) -> None:
        self._check_sizes()
        super().model_post_init(context)
        _ = self._needs  # computing them is what finds the faults
        if self._has_absences:
            check_calendars(self._timing, self._needs, self._earliest_starts)

    def _check_sizes(self) -> None:
        posts = sum(min(sum(task.needs.values()), len(self.workers)) for task in self.tasks)
        needs = sum(len(set(task.levels.get(skill, (0,)))) for task in self.tasks for skill in task.needs)
        for count, what, limit, key in (
            (len(self.tasks), "tasks", MAX_TASKS, "tasks"),
            (len(self.workers), "workers", MAX_WORKERS, "workers"),
            (len(self.skills), "skills", MAX_SKILLS, "workers"),
            (len(self.workers) * needs, "pairs of a need and a worker", MAX_PAIRS, "workers"),
            (posts, "workers needed over all tasks", MAX_POSTS, "tasks"),
        ):
            if count > limit:
                raise InputError(f"{count:,} {what} are beyond the limit of {limit:,}", (key,))
