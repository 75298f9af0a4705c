"""The checker of `because`. It moves each task one step sooner, and looks for the fault that its reason names.

It works from the links as the file gives them and from the checker's own profiles, and so shares no reasoning with
`project/_reasons.py`, which works from the arcs.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from operator import attrgetter

from evosched.model._errors import InputError
from evosched.model._instance import Instance
from evosched.model._schedule import Reason, Schedule
from evosched.model.project._check import entry_spans, gap, match_tasks, plan_of
from evosched.model.project._instance import ProjectInstance
from evosched.model.project._timing import Placement, Precedence, Stretch, stretches_of
from evosched.model.project._worktime import ALWAYS
from evosched.model.rcpsp._check import held_settings, level_at, resource_profiles, short_changeover

_KEYS = {"link": {"task"}, "resource": {"resource", "tasks"}, "calendar": {"resource"}}
_START = attrgetter("start")


def check_reasons(instance: Instance, schedule: Schedule) -> list[str]:
    """Each reason that does not hold, in a schedule that breaks nothing else."""
    if not isinstance(instance, ProjectInstance):
        return [f"the tasks of a {instance.problem} schedule take no 'because'"]
    trial, label = _Trial(instance, schedule), instance.network.label
    return [
        f"{label(task)} is said to start no sooner because of {_spelt(entry.because)}, but that does not hold"
        for task, entry in match_tasks(instance.network, schedule.tasks, []).items()
        if entry.because and not trial.confirms(task, entry.because)
    ]


def _spelt(reason: Reason) -> str:
    return str(reason.model_dump(mode="json", exclude_none=True))


class _Trial:
    def __init__(self, instance: ProjectInstance, schedule: Schedule) -> None:
        self._timing = timing = instance._timing
        self._network, self._plan = instance.network, plan_of(instance, schedule)
        self._spans = entry_spans(timing, self._plan)
        self._stretches = {task: timing.stretches(task, placed) for task, placed in self._plan.items()}
        booked = [stretch for own in self._stretches.values() for stretch in own]
        self._profiles = resource_profiles(instance, booked)
        past = {task: self._plan[task].mode.peaks for task in timing.started}
        self._settings = {
            name: held_settings(timing, name, booked, past) for name, one in timing.resources.items() if one.changeover
        }
        self._links: list[list[Precedence]] = [[] for _ in self._spans]  # each entry's that can hold it back
        for link in timing.precedences:
            self._links[link.after].append(link)
            if self._has_maximum(link):
                self._links[link.before].append(link)

    def confirms(self, task: int, reason: Reason) -> bool:
        timing, kind, start = self._timing, reason.kind, self._plan[task].start
        if {key for key, value in vars(reason).items() if value is not None} - {"kind", *_KEYS.get(kind, ())}:
            return False
        if task in timing.started or kind == "start" or start == 0:
            return kind == "progress" if task in timing.started else kind == "start" and timing.periods(start) == 0
        sooner = self._sooner(task)
        tried = sooner or self._plan[task]._replace(start=0)
        too_early = tried.start < timing.release[task]
        if kind in ("window", "progress"):
            return too_early and (kind == "window") == (timing.release[task] > timing.now)
        try:
            named = [self._network.find(task, name) for name in reason.tasks or filter(None, [reason.task])]
        except InputError:
            return False
        if kind == "link":
            return any(self._is_at(other, *end) for end in self._broken_links(task, tried) for other in named)
        if kind == "resource":
            return sooner is not None and self._is_held(task, sooner, reason.resource or "", named)
        if sooner is None or too_early or any(self._broken_links(task, tried)):
            return kind == "calendar" and self._rests(task, sooner, reason.resource)
        return kind == "choice" and not any(self._clashes(task, sooner, name) for name in sooner.mode.peaks)

    def _sooner(self, task: int) -> Placement | None:
        """The first piece at the last earlier start that its calendar allows."""
        placed = self._plan[task]
        (start, finish), *rest = placed.pieces or [(placed.start, placed.finish)]
        calendar = placed.mode.calendar if finish > start else ALWAYS
        work = calendar.worked(finish) - calendar.worked(start)
        for done in reversed(range(calendar.worked(start))):
            if (span := placed.mode.span(calendar.leave(done), work))[0] < start:
                return Placement(span[0], rest[-1][1] if rest else span[1], placed.mode, [span, *rest])
        return None

    def _broken_links(self, task: int, moved: Placement) -> Iterator[tuple[int, bool]]:
        """For each link that the moved task breaks, the entry at its other end, and whether that end is a finish."""
        lineage, ends = self._timing.outline.lineage(self._timing.outline.entry_of[task]), (moved.start, moved.finish)
        for link in (link for entry in lineage for link in self._links[entry]):
            origin, first = self._spans[link.before][link.from_finish], self._spans[link.after][link.to_finish]
            origin = min(origin, ends[link.from_finish]) if link.before in lineage else origin
            first = min(first, ends[link.to_finish]) if link.after in lineage else first
            if link.after in lineage and gap(link.calendar, origin, ends[link.to_finish]) < link.lag:
                yield link.before, link.from_finish
            limited = link.before in lineage and self._has_maximum(link)
            if limited and gap(link.max_calendar, ends[link.from_finish], first) > (link.max_lag or 0):
                yield link.after, link.to_finish

    def _has_maximum(self, link: Precedence) -> bool:
        """A maximum lag lapses once its successor has started."""
        timing = self._timing
        return link.max_lag is not None and timing.started.keys().isdisjoint(timing.outline.members[link.after])

    def _is_at(self, task: int, entry: int, finish: bool) -> bool:
        """Whether a task is the entry, or is in that summary and sets that end of it."""
        outline, placed = self._timing.outline, self._plan[task]
        inside = entry in outline.lineage(outline.entry_of[task])
        return inside and (placed.finish if finish else placed.start) == self._spans[entry][finish]

    def _rests(self, task: int, sooner: Placement | None, resource: str | None) -> bool:
        """Whether the task, and any resource that is named, cannot begin in the project's step before its start."""
        project_time, placed = self._timing.project_time, self._plan[task]
        steps = project_time.worked(placed.start)
        tick = project_time.leave(steps - 1)
        if steps == 0 or (sooner and sooner.start >= tick):
            return False
        if resource is None:
            return True
        return resource in placed.mode.peaks and not self._timing.resources[resource].calendar.within(tick, tick + 1)

    def _is_held(self, task: int, sooner: Placement, name: str, holders: Sequence[int]) -> bool:
        if name not in sooner.mode.peaks or task in holders:
            return False
        for time, others in self._overloads(task, sooner, name):
            if bool(holders) == (others > 0) and all(_use(self._stretches[one], name, time) for one in holders):
                return True
        return bool(holders) and all(self._changes_over(task, sooner, name, other) for other in holders)

    def _clashes(self, task: int, sooner: Placement, name: str) -> bool:
        return any(self._overloads(task, sooner, name)) or self._changes_over(task, sooner, name, None)

    def _overloads(self, task: int, sooner: Placement, name: str) -> Iterator[tuple[int, int]]:
        """The last tick of each span in which the moved task would overload a resource, and the others' use then."""
        profile, capacities, own = self._profiles[name], self._timing.resources[name].steps, self._stretches[task]
        for _, start, finish, uses in stretches_of(task, sooner):
            if name not in uses:
                continue
            edges = [finish, *_edges(profile, start, finish), *_edges(capacities, start, finish)]
            for time in (edge - 1 for edge in sorted(edges)):
                others = level_at(profile, time) - _use(own, name, time)
                if others + uses[name] > level_at(capacities, time):
                    yield time, others

    def _changes_over(self, task: int, sooner: Placement, name: str, other: int | None) -> bool:
        """Whether the moved task leaves too little time for a changeover with the `other`, or else with any task."""
        if name not in self._settings:
            return False
        held = [one for one in self._settings[name] if one[2] != task and other in (None, one[2])]
        held += [(one.start, one.finish, task) for one in stretches_of(task, sooner) if name in one.uses]
        return short_changeover(self._timing, name, sorted(held)) is not None


def _edges(steps: Sequence[tuple[int, int]], start: int, finish: int) -> list[int]:
    inside = steps[bisect_left(steps, (start + 1,)) : bisect_left(steps, (finish,))]
    return [time for time, _ in inside]


def _use(stretches: Sequence[Stretch], name: str, time: int) -> int:
    at = bisect_right(stretches, time, key=_START)
    return stretches[at - 1].uses.get(name, 0) if at and time < stretches[at - 1].finish else 0
