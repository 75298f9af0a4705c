"""What entries and projects say about when their tasks run: windows, due dates, priorities and baselines."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from evosched.model._errors import InputError, KeyPath, owned_by, quote
from evosched.model.project._scale import Scale, on_earlier_day
from evosched.model.project._timing import Due, Placement, Timing
from evosched.model.project._worktime import FAR


def add_windows(timing: Timing, scale: Scale, instance: Any, numbers: Sequence[int]) -> None:
    """Convert these keys, which only the entries in `numbers` have. A summary's hold for every task under it."""
    windows, outline = _Windows(timing, scale, instance), timing.outline
    windows.add_projects(timing.projects)
    for number in sorted(numbers, key=lambda number: len(outline.lineage(number))) if outline.summaries else numbers:
        windows.add_entry(number)
    for task, begun in timing.started.items():
        if begun.stretches and begun.finish > timing.latest_finish[task]:
            timing.note_on(outline.tasks.tasks[task].id, "under way, and will finish after their 'finish_by'")
        timing.release[task], timing.latest_start[task], timing.late[task] = begun.start, begun.start, False
        timing.latest_finish[task] = FAR


class _Windows:
    def __init__(self, timing: Timing, scale: Scale, instance: Any) -> None:
        self._timing, self._scale, size = timing, scale, len(timing.modes)
        with owned_by("the project's finish_by", ("finish_by",)):
            timing.finish_by = None if instance.finish_by is None else scale.time(instance.finish_by, True)
        if instance.due is not None:
            with owned_by("the project's due", ("due",)):
                timing.dues.append(Due(range(size), timing.periods(scale.time(instance.due, True)), 1.0))
        timing.release, timing.latest_start = [0] * size, [FAR] * size
        timing.latest_finish = [FAR if timing.finish_by is None else timing.finish_by] * size
        timing.late, timing.priority = [False] * size, [0] * size
        self._release(range(size), timing.now, scale.is_morning(instance.now))

    def add_projects(self, projects: Sequence[Any]) -> None:
        timing, scale = self._timing, self._scale
        members: list[list[int]] = [[] for _ in projects]
        for task, at in enumerate(timing.outline.tasks.project_of if projects else ()):
            members[at].append(task)
        for at, (project, tasks) in enumerate(zip(projects, members, strict=True)):
            with owned_by(f"project {quote(project.id)}", ("projects", at)):
                self._release(tasks, scale.time(project.release), scale.is_morning(project.release))
                if project.finish_by is not None:
                    last = scale.time(project.finish_by, True)
                    self._limit(tasks, last, f"project {quote(project.id)}", ("projects", at, "finish_by"), finish=True)
                if project.due is not None:
                    timing.dues.append(Due(tasks, timing.periods(scale.time(project.due, True)), project.weight))

    def add_entry(self, number: int) -> None:
        timing, entries, tasks = self._timing, self._timing.outline.entries, self._timing.outline.members[number]
        entry = entries.tasks[number]
        if entry.release is not None:
            self._release(tasks, self._first_tick(number, "release"), self._scale.is_morning(entry.release))
        if entry.start_at is not None and tasks[0] not in timing.started:
            self._fix_start(number, tasks[0])
        if entry.finish_by is not None:
            last = self._time(number, "finish_by", finish=True)
            self._limit(tasks, last, entries.label(number), (*entries.paths[number], "finish_by"), finish=True)
        for task in tasks:
            timing.late[task] |= entry.late
            timing.priority[task] = entry.priority or timing.priority[task]
        if entry.due is not None:
            timing.dues.append(Due(tasks, timing.periods(self._time(number, "due", finish=True)), entry.weight))
        if entry.baseline is not None:
            timing.baselines[tasks[0]] = timing.periods(self._time(number, "baseline"))
        if entry.baseline_finish is not None:
            with timing.outline.reading(number, "baseline_finish"):
                timing.baseline_plan[tasks[0]] = self._baseline(entry, tasks[0])

    def _baseline(self, entry: Any, task: int) -> Placement:
        """Where the task stood in the baseline. A mode that it no longer has is taken to be its first."""
        timing, scale = self._timing, self._scale
        mode = timing.find_mode(task, entry.baseline_mode, entry.baseline_team) or timing.modes[task][0]
        with scale.keeping_tick():
            (start, finish), *pieces = [
                (scale.in_day(first, mode.calendar), scale.in_day(last, mode.calendar, finish=True))
                for first, last in ((entry.baseline, entry.baseline_finish), *entry.baseline_pieces)
            ]
        if timing.periods(finish) < timing.periods(start):
            raise InputError(f"baseline_finish {entry.baseline_finish} is before baseline {entry.baseline}")
        instant = entry.baseline == entry.baseline_finish and not (mode.duration and type(entry.baseline) is date)
        return Placement(finish if instant else min(start, finish), finish, mode, pieces)

    def _limit(self, tasks: Sequence[int], last: int, owner: str, path: KeyPath, *, finish: bool) -> None:
        """Make the tasks finish, or else start, by `last`. If they cannot, the error names `owner` and `path`."""
        latest = self._timing.latest_finish if finish else self._timing.latest_start
        for task in tasks:
            if last < latest[task]:
                latest[task], self._timing.limited_by[task, finish] = last, (owner, path)

    def _fix_start(self, number: int, task: int) -> None:
        timing, entries = self._timing, self._timing.outline.entries
        given, tick = entries.tasks[number].start_at, self._first_tick(number, "start_at")
        with timing.outline.reading(number, "start_at"):
            self._scale.refuse_before_start("start_at", given)
        self._release([task], tick, self._scale.is_morning(given))
        # Until the project works again, no period has passed.
        resumed = timing.project_time.leave(timing.project_time.worked(tick))
        works = any(mode.calendar.span(tick, min(mode.duration, 1))[0] == tick for mode in timing.modes[task])
        timing.latest_start[task] = tick if works and isinstance(given, date) else resumed
        day = timing.dates(timing.latest_start[task], timing.latest_start[task] + 1).get("start_date")
        if on_earlier_day(given, day) and timing.shortest(task):
            timing.note_on(entries.tasks[number].id, "'start_at' is a day off, so these start on the next working day")

    def _release(self, tasks: Sequence[int], tick: int, morning: bool) -> None:
        timing = self._timing
        for task in tasks if tick else ():
            if tick >= timing.release[task] and task not in timing.started:
                if morning:
                    timing.mornings.add(task)
                elif tick > timing.release[task]:
                    timing.mornings.discard(task)
                timing.release[task] = tick

    def _first_tick(self, number: int, key: str) -> int:
        """A date alone is when the task can first work on that day."""
        outline = self._timing.outline
        calendars = {mode.calendar for task in outline.members[number] for mode in self._timing.modes[task]}
        with outline.reading(number, key):
            return min(self._scale.in_day(getattr(outline.entries.tasks[number], key), one) for one in calendars)

    def _time(self, number: int, key: str, finish: bool = False) -> int:
        outline = self._timing.outline
        with outline.reading(number, key):
            return self._scale.time(getattr(outline.entries.tasks[number], key), finish)
