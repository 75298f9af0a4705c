"""The part of the CP-SAT model that all project problems share: starts, modes, pauses, windows and links.

It follows the links as the file gives them, not the arcs that the decoders use, so each is a check on the other.
"""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from evosched.algorithms.exact._runs import BEYOND_64_BITS, Runs, TooLarge
from evosched.model.project._instance import ProjectInstance
from evosched.model.project._timing import ExecutionMode, Precedence
from evosched.model.project._worktime import ALWAYS, WorkTime

_MOST_PARTS = 400_000  # stretches and periods, over all tasks

Windows = tuple[Sequence[int], Sequence[int]]  # each task's earliest and latest start
Terms = list[tuple[float, Any]]  # a sum of factor x variable; the variable may be the number 1


class Instant(NamedTuple):
    """A time in the model, and the ticks between which it lies."""

    at: Any
    low: int
    high: int


class Placing(NamedTuple):
    """One mode at one start, and the literal that says whether the task takes it."""

    taken: Any
    way: ExecutionMode
    start: int
    finish: int


class Times:
    """When each task runs, and in which mode. No task finishes after the tick `limit`."""

    def __init__(self, instance: ProjectInstance, limit: int, windows: Windows | None, runs: Runs) -> None:
        self._runs = runs
        self.instance, self.timing, self.limit = instance, instance._timing, limit
        self.model: Any = cp_model.CpModel()
        self.starts: list[Instant] = []
        self.finishes: list[Instant] = []
        self.modes: list[list[Any]] = []  # a literal for each of a task's ways
        self.free = [task for task in range(len(self.timing.modes)) if task not in self.timing.started]
        self._known: dict[tuple[Any, ...], Any] = {}
        self._parts = 0
        for task in range(len(self.timing.modes)):
            self._add_task(task, *((windows[0][task], windows[1][task]) if windows else (0, limit)))
        for bond in self.timing.precedences:
            self._add_link(bond)
        self.end = self.last(range(len(self.starts)))

    def instant(self, low: int, high: int) -> Instant:
        """A new time. An empty range makes the model infeasible, where CP-SAT would call it invalid."""
        self.grow(0)
        if high >= 2**62:
            raise TooLarge(BEYOND_64_BITS)
        if high < low:
            self.model.add_bool_or([])
        return Instant(self.model.new_int_var(low, max(low, high), ""), low, max(low, high))

    def grow(self, parts: int) -> None:
        """Count parts whose number grows with the horizon, and give up if there are too many or they take too long."""
        self._runs.check_building()
        self._parts += parts
        if self._parts > _MOST_PARTS:
            raise TooLarge(f"the project is too large for CP-SAT: its model has over {_MOST_PARTS:,} parts")

    def first(self, tasks: Iterable[int]) -> Instant:
        """The first start among these tasks."""
        return self._extreme([self.starts[task] for task in tasks], min, self.model.add_min_equality)

    def last(self, tasks: Iterable[int]) -> Instant:
        """The last finish among these tasks."""
        return self._extreme([self.finishes[task] for task in tasks], max, self.model.add_max_equality)

    def reached(self, time: Instant, tick: int) -> Any:
        """A literal for `time >= tick`."""
        key = "reached", id(time), tick
        if key not in self._known:
            self._known[key] = time, (literal := self.model.new_bool_var(""))
            self.model.add(time.at >= tick).only_enforce_if(literal)
            self.model.add(time.at < tick).only_enforce_if(~literal)
        return self._known[key][1]

    def worked(self, calendar: WorkTime, time: Instant) -> Any:
        """The calendar's working ticks before a time."""
        if calendar is ALWAYS:
            return time.at
        key = "worked", id(time), calendar
        if key not in self._known:
            work = self.instant(calendar.worked(time.low), calendar.worked(time.high)).at
            self._known[key] = time, work
            stretches = calendar.within(time.low, time.high)
            self.grow(len(stretches))
            for begin, end in stretches:
                before = calendar.worked(begin)
                begun, over = self.reached(time, begin + 1), self.reached(time, end)
                self.model.add(work <= before).only_enforce_if(~begun)
                self.model.add(work >= before + end - begin).only_enforce_if(over)
                self.model.add(time.at - work >= begin - before).only_enforce_if(begun)
                self.model.add(time.at - work <= begin - before).only_enforce_if(~over)
                self.model.add(work > before).only_enforce_if(begun)
                self.model.add(work < before + end - begin).only_enforce_if(~over)
        return self._known[key][1]

    def counted(self, time: Instant) -> Any:
        """A time in ticks of the project's working time, which is what objectives count."""
        return self.worked(self.timing.project_time, time)

    def placings(self, task: int) -> list[Placing]:
        """Every mode at every start, for objectives that depend on single periods."""
        if ("placings", task) not in self._known:
            start, finish, found = self.starts[task], self.finishes[task], []
            for way, chosen in zip(self.timing.modes[task], self.modes[task], strict=True):
                self.grow((start.high + 1 - start.low) * max(way.duration, 1))
                spans = {way.calendar.span(tick, way.duration) for tick in range(start.low, start.high + 1)}
                own = [Placing(self.model.new_bool_var(""), way, *at) for at in sorted(spans) if at[1] <= finish.high]
                self.model.add(sum(one.taken for one in own) == chosen)
                found += own
            self.model.add(start.at == sum(one.start * one.taken for one in found))
            self.model.add(finish.at == sum(one.finish * one.taken for one in found))
            self._known["placings", task] = found
        return list(self._known["placings", task])

    def span(self, task: int, way: ExecutionMode, present: Any = True) -> Any:
        """An interval from the task's start to its finish."""
        start, finish = self.starts[task], self.finishes[task]
        if not self.timing.may_pause(task, way):
            return self.model.new_optional_fixed_size_interval_var(start.at, way.duration, present, "")
        length = self.instant(way.duration, max(finish.high - start.low, way.duration))
        return self.model.new_optional_interval_var(start.at, length.at, finish.at, present, "")

    def meets(self, task: int, begin: int, end: int, present: Any) -> Any:
        """A literal for `present`, and the task's span sharing a tick with this stretch."""
        return self.all_of(
            [present, ~self.reached(self.starts[task], end), self.reached(self.finishes[task], begin + 1)]
        )

    def piece(self, task: int, begin: int, end: int, present: Any) -> tuple[Any, Any]:
        """The part of the task's span that lies in a stretch: an interval, and its length or else 0."""
        start, finish, model = self.starts[task], self.finishes[task], self.model
        self.grow(4)
        inside, length = self.meets(task, begin, end, present), self.instant(0, end - begin).at
        first, last = self.instant(begin, max(begin, start.high)), self.instant(min(end, finish.low), end)
        model.add_max_equality(first.at, [start.at, begin])
        model.add_min_equality(last.at, [finish.at, end])
        model.add(length == 0).only_enforce_if(~inside)
        model.add(length > 0).only_enforce_if(inside)
        return model.new_optional_interval_var(first.at, length, last.at, inside, ""), length

    def all_of(self, literals: Sequence[Any]) -> Any:
        """A literal that holds just when all of these do."""
        literals, every = [literal for literal in literals if literal is not True], self.model.new_bool_var("")
        self.model.add_bool_and(literals).only_enforce_if(every)
        self.model.add_bool_or([every, *(~literal for literal in literals)])
        return every

    def keep_ends(self, task: int, duration: int, calendar: WorkTime, chosen: Any) -> None:
        """If `chosen`, the calendar works in the task's first and last tick, and in all of an unbroken task's."""
        start, finish = self.starts[task], self.finishes[task]
        room = duration if self.instance.network.tasks[task].unbroken else 1
        stretches = [(begin, end) for begin, end in calendar.within(start.low, finish.high) if end - begin >= room]
        for time, ahead in ((start, 0), (finish, room)) if calendar is not ALWAYS else ():
            ticks = cp_model.Domain.from_intervals([[begin + ahead, end - room + ahead] for begin, end in stretches])
            self.model.add_linear_expression_in_domain(time.at, ticks).only_enforce_if(chosen)

    def _keep_calendar(self, task: int, way: ExecutionMode, chosen: Any) -> None:
        start, finish, model = self.starts[task], self.finishes[task], self.model
        if self.timing.may_pause(task, way):
            work = self.worked(way.calendar, finish) - self.worked(way.calendar, start)
            model.add(work == way.duration).only_enforce_if(chosen)
            model.add(finish.at >= start.at + way.duration).only_enforce_if(chosen)
        else:
            model.add(finish.at == start.at + way.duration).only_enforce_if(chosen)
        self.keep_ends(task, way.duration, way.calendar, chosen)

    def _add_task(self, task: int, earliest: int, last_start: int) -> None:
        timing, ways, model = self.timing, self.timing.modes[task], self.model
        earliest, latest = max(earliest, timing.release[task]), min(timing.latest_finish[task], self.limit)
        shortest, fact = timing.shortest(task), timing.started.get(task)
        start = self.instant(earliest, min(last_start, timing.latest_start[task], latest - shortest))
        rigid = fact is not None or (len(ways) == 1 and not timing.may_pause(task, ways[0]))
        self.starts.append(start)
        self.finishes.append(
            Instant(start.at + shortest, start.low + shortest, start.high + shortest)
            if rigid
            else self.instant(start.low + shortest, latest)
        )
        self.modes.append([True] if len(ways) == 1 else [model.new_bool_var("") for _ in ways])
        if len(ways) > 1:
            model.add_exactly_one(self.modes[task])
            least = sum(way.duration * chosen for way, chosen in zip(ways, self.modes[task], strict=True))
            length = self.instant(shortest, max(way.duration for way in ways)).at
            model.add(length == least)
            pauses, spanned = any(timing.may_pause(task, way) for way in ways), self.finishes[task].at - start.at
            model.add(spanned >= length if pauses else spanned == length)
        for way, chosen in zip(ways, self.modes[task], strict=True):
            if not fact and not timing.crewed:  # a crew decides when its task pauses
                self._keep_calendar(task, way, chosen)

    def _add_link(self, bond: Precedence) -> None:
        """A link binds only the tasks that have not started."""
        before, after = (self.timing.outline.members[entry] for entry in (bond.before, bond.after))
        free = [task for task in after if task not in self.timing.started]
        if not free:
            return
        origin = self.last(before) if bond.from_finish else self.first(before)
        target = self.finishes[free[0]] if bond.to_finish else self.first(free)
        self.model.add(self.worked(bond.calendar, target) >= self.worked(bond.calendar, origin) + bond.lag)
        if bond.max_lag is not None and len(free) == len(after):
            calendar = bond.max_calendar
            self.model.add(self.worked(calendar, target) <= self.worked(calendar, origin) + bond.max_lag)

    def _extreme(self, times: list[Instant], pick: Any, constrain: Any) -> Instant:
        if len(times) == 1:
            return times[0]
        key = pick, *map(id, times)
        if key not in self._known:
            self._known[key] = self.instant(pick(time.low for time in times), pick(time.high for time in times))
            constrain(self._known[key].at, [time.at for time in times])
        found: Instant = self._known[key]
        return found
