"""A project in whole ticks and whole amounts: what the core, the bounds and the checker work on.

A tick is the coarsest part of the instance's period that holds every length and time in it.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from evosched.model._dates import day_text
from evosched.model._errors import InputError, KeyPath
from evosched.model._features import PLAIN, UNCERTAIN, WORKFORCE, Feature
from evosched.model.project._clock import Clock
from evosched.model.project._entries import Link
from evosched.model.project._listing import listed
from evosched.model.project._outline import Outline
from evosched.model.project._placement import ExecutionMode, Placement, SplitLimits, Stretch, stretches_of, with_demands
from evosched.model.project._worktime import ALWAYS, WorkTime

_PLAIN_TIMES = PLAIN | WORKFORCE | UNCERTAIN | {Feature.BUDGETS, Feature.HELD_RESOURCES, Feature.KEEP_DUE}


class Precedence(NamedTuple):
    """A link as the file gives it, between two entries of the outline."""

    before: int
    after: int
    from_finish: bool = True
    to_finish: bool = False
    lag: int = 0
    max_lag: int | None = None
    calendar: WorkTime = ALWAYS  # in which `lag` counts
    max_calendar: WorkTime = ALWAYS

    def latest(self, begun: "StartedTask") -> int:
        """The limit that `max_lag` sets once the predecessor has started."""
        worked = self.max_calendar.worked(begun.finish if self.from_finish else begun.start)
        return self.max_calendar.leave(worked + (self.max_lag or 0))


class Arc(NamedTuple):
    """One end of task `target` comes at least `lag` after one end of the first of `sources`, mostly a single task.

    A maximum lag is an arc back from the successor, with the lag negated.
    """

    sources: tuple[int, ...]
    target: int
    from_finish: bool = True
    to_finish: bool = False
    lag: int = 0
    calendar: WorkTime = ALWAYS

    @property
    def plain(self) -> bool:
        return self.from_finish and not self.to_finish and not self.lag and self.calendar is ALWAYS

    def earliest(self, time: int) -> int:
        """The target's end, when the source's is at `time`."""
        calendar = self.calendar
        return time + self.lag if calendar is ALWAYS else calendar.reach(calendar.worked(time) + self.lag)


class StartedTask(NamedTuple):
    """A task that has started. It holds its resources in the `stretches` that lie ahead."""

    start: int
    finish: int
    stretches: Sequence[tuple[int, int]]

    @property
    def work_left(self) -> int:
        return sum(finish - start for start, finish in self.stretches)


class Due(NamedTuple):
    """The last finish among `tasks` should come by `time`, in periods."""

    tasks: Sequence[int]
    time: float
    weight: float


class ResourceLimits(NamedTuple):
    """A resource or a worker. Its amounts are the file's times `scale`."""

    scale: int
    steps: Sequence[tuple[int, int]]  # a tick, and the capacity from then on; none if it is not renewable
    budget: int | None
    rate: float | None
    calendar: WorkTime
    back: int  # the end of its last absence that has one
    changeover: tuple[tuple[int, ...], ...] = ()  # ticks of the project's working time, from one setting to another

    @property
    def most(self) -> int:
        return max(capacity for _, capacity in self.steps)


@dataclass
class Timing:
    """A project in ticks. Lists are by task, numbered as in `instance.network`. An open window ends at FAR."""

    outline: Outline
    clock: Clock | None
    tick: int  # in seconds
    scale: int  # ticks in a period
    project_time: WorkTime  # ALWAYS, unless something works when the project does not
    crewed: bool  # whether there are workers, of whom a task may get any
    unit: str = "period"  # what a message calls one
    horizon: int = 0  # no search looks beyond it
    every_mode: bool = False  # whether a search tries dominated modes too
    now: int = 0
    finish_by: int | None = None  # of the whole project
    modes: list[tuple[ExecutionMode, ...]] = field(default_factory=list)
    precedences: list[Precedence] = field(default_factory=list)
    links: dict[Precedence, tuple[Link, KeyPath]] = field(default_factory=dict)  # as typed, unless it is just an id
    arcs: list[Arc] = field(default_factory=list)
    release: list[int] = field(default_factory=list)
    latest_start: list[int] = field(default_factory=list)
    latest_finish: list[int] = field(default_factory=list)
    # Who sets a task's latest start (False) or finish (True), and the path of that key, for messages.
    limited_by: dict[tuple[int, bool], tuple[str, KeyPath]] = field(default_factory=dict)
    mornings: set[int] = field(default_factory=set)  # tasks whose release is the beginning of a day or a shift
    late: list[bool] = field(default_factory=list)
    priority: list[float] = field(default_factory=list)
    started: dict[int, StartedTask] = field(default_factory=dict)
    dues: list[Due] = field(default_factory=list)
    baselines: dict[int, float] = field(default_factory=dict)  # the starts, in periods
    baseline_plan: dict[int, Placement] = field(default_factory=dict)  # of the tasks with a `baseline_finish`
    splits: dict[int, SplitLimits] = field(default_factory=dict)  # of the tasks that can be split
    settings: list[int] = field(default_factory=list)  # each task's number of one, or -1; empty without changeovers
    resources: dict[str, ResourceLimits] = field(default_factory=dict)
    workers: dict[str, ResourceLimits] = field(default_factory=dict)  # those of the `resources` who are workers
    owners: dict[str, tuple[str, KeyPath]] = field(default_factory=dict)  # each resource's or worker's label and path
    resource_entries: Mapping[str, tuple[Any, KeyPath]] = field(default_factory=dict)  # as typed, with their paths
    projects: tuple[Any, ...] = ()  # as typed
    features: dict[Feature, KeyPath] = field(default_factory=dict)  # each with the path of one use
    notes: list[str] = field(default_factory=list)  # what was assumed, or looks like a slip
    task_notes: dict[str, dict[str, None]] = field(default_factory=dict)  # each with the ids of its tasks

    def note_on(self, task_id: str, text: str) -> None:
        """Add a task to a note. The user gets the text once, with the list of its tasks."""
        self.task_notes.setdefault(text, {})[task_id] = None

    @property
    def plain(self) -> bool:
        """Whether fixed durations, finish-to-start links and release dates are the only rules of time."""
        return self.features.keys() <= _PLAIN_TIMES

    @property
    def delay_limit(self) -> int:
        """The tick by which a plan must end, even if it gains from delay: `finish_by`, or else the horizon.

        Work under way may overrun `finish_by`.
        """
        if self.finish_by is None:
            return self.horizon
        return min(max([self.finish_by, *(begun.finish for begun in self.started.values())]), self.horizon)

    @property
    def gains_from_waiting(self) -> bool:
        """Whether some task pays out, and so would rather wait for as long as it may."""
        return self.finish_by is not None and any(task.cash < 0 for task in self.outline.tasks.tasks)

    def shortest(self, task: int) -> int:
        """The least time from a task's start to its finish."""
        begun, modes = self.started.get(task), self.modes[task]
        if begun:
            return begun.finish - begun.start
        return modes[0].duration if len(modes) == 1 else min(mode.duration for mode in modes)

    def may_pause(self, task: int, mode: ExecutionMode) -> bool:
        calendars = mode.calendar is not ALWAYS or (self.crewed and Feature.CALENDARS in self.features)
        return calendars and mode.duration > 0 and not mode.unbroken

    def may_stretch(self, task: int, mode: ExecutionMode) -> bool:
        """Whether more than the task's duration can pass between its start and its finish."""
        return task in self.splits or self.may_pause(task, mode)

    def mode_number(self, task: int, mode: ExecutionMode) -> int:
        """A mode's place among its task's, even if a crew has been folded into it."""
        return [(own.id, own.team) for own in self.modes[task]].index((mode.id, mode.team))

    def find_mode(self, task: int, name: str | None, team: float | None = None) -> ExecutionMode | None:
        """The mode that a schedule means by `mode` and `team`. The team may be left out where there is no choice."""
        found = [mode for mode in self.modes[task] if mode.id == name and team in (None, mode.team)]
        return found[0] if len(found) == 1 else None

    def stretches(self, task: int, placed: Placement, calendar: WorkTime | None = None) -> list[Stretch]:
        """When a placed task works, and what it holds then. Of a task that has started, only what lies ahead counts.

        `calendar` takes the place of the mode's own, for a task whose crew is at times away.
        """
        if task not in self.started:
            return stretches_of(task, placed, calendar)
        begun = self.started[task]
        return with_demands(task, begun.stretches, placed.mode, max(placed.mode.duration - begun.work_left, 0))

    def past_use(self, task: int, resource: str) -> int:
        """When a task that has started let go of a resource that it no longer holds. Its setting dates from then."""
        begun, mode = self.started[task], self.modes[task][0]
        until = max((part.until for part in mode.partial if part.resource == resource), default=mode.duration)
        if until == mode.duration:
            return begun.finish
        return min(mode.calendar.span(begun.start, until)[1], begun.finish, max(self.now, begun.start))

    def periods(self, tick: int) -> float:
        """An instant, in the project's periods of working time."""
        return self.length(tick if self.project_time is ALWAYS else self.project_time.worked(tick))

    def tick_at(self, periods: float) -> int:
        """The reverse of `periods`: the last tick by which no more than that is worked."""
        return self.project_time.leave(round(periods * self.scale))

    def length(self, ticks: int) -> float:
        return ticks // self.scale if ticks % self.scale == 0 else round(ticks / self.scale, 9)

    def lasting(self, ticks: int) -> str:
        """A length, as a message gives it."""
        return f"{self.length(ticks):.10g} {self.unit}{'s' * (abs(ticks) != self.scale)}"

    def when(self, tick: int, finish: bool = False) -> str:
        """An instant, as a message gives it."""
        dated = self.clock and self.dates(tick, tick + 1) and self.dates(tick - finish, tick + 1 - finish)
        if not dated:
            return f"{self.periods(tick):.10g}"
        side = "finish" if finish and tick else "start"
        clock_time = dated.get(f"{side}_time")
        return day_text(dated[f"{side}_date"]) + (f" {clock_time:%H:%M}" if clock_time else "")

    def moments(self, start: int, finish: int, opens: bool = False) -> tuple[datetime, datetime]:
        """A span by the clock. One of no duration falls where the work before it ends, unless it `opens` the next."""
        assert self.clock is not None
        end = self.clock.moment(finish * self.tick, True)
        begin = self.clock.moment(start * self.tick, False) if finish > start or opens else end
        return begin, end if finish > start else begin

    def dates(self, start: int, finish: int, opens: bool = False) -> dict[str, Any]:
        """The `moments` of a span, as the keys of a schedule's entry."""
        if self.clock is None:
            return {}
        try:
            begin, end = self.moments(start, finish, opens)
        except InputError:  # beyond the last date there is
            return {}
        # Midnight is the end of the day before, unless a milestone opens the day and only its date is given.
        opens_day = opens and start == finish and not self.tells_time
        last = (end - timedelta(seconds=finish > 0 and not opens_day)).date()
        # The first day's end would read as the project's start, if both are at midnight.
        unclear = self.project_time is not ALWAYS and finish > 0 and self.clock.moment(0, False) == end - timedelta(1)
        found = {"start_date": begin.date() if finish > start or unclear else last, "finish_date": last}
        return found | ({"start_time": begin.time(), "finish_time": end.time()} if self.tells_time else {})

    @property
    def tells_time(self) -> bool:
        """Whether a date alone would not fix an instant."""
        clock = self.clock
        return clock is not None and (
            self.project_time is not ALWAYS or clock.uneven or self.tick % clock.elapsed_day != 0
        )

    def entries(
        self,
        starts: Sequence[int],
        finishes: Sequence[int],
        modes: Sequence[int] = (),
        pieces: Mapping[int, Sequence[tuple[int, int]]] | None = None,
    ) -> dict[str, Any]:
        """The `tasks` and `summaries` of a schedule, from each task's ticks, its mode's number and any pieces."""
        return listed(self, starts, finishes, modes, pieces or {})
