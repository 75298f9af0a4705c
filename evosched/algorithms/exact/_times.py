"""The part of the CP-SAT model that all project problems share: starts, modes, pieces, windows and links.

It follows the links as the file gives them, not the arcs that the decoders use, so each is a check on the other.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import wraps
from itertools import pairwise
from typing import Any, NamedTuple, TypeVar

from ortools.sat.python import cp_model

from evosched.algorithms.exact._runs import BEYOND_64_BITS, Runs, TooLarge
from evosched.model import Feature
from evosched.model.project import ALWAYS, Placement, Precedence, ProjectInstance, WorkTime, timing_of

_MOST_PARTS = 400_000  # stretches and periods, over all tasks

Part = TypeVar("Part")
Windows = tuple[Sequence[int], Sequence[int]]  # each task's earliest and latest start
Terms = list[tuple[float, Any]]  # a sum of factor x variable; the variable may be the number 1


class Instant(NamedTuple):
    """A time in the model, and the ticks between which it lies."""

    at: Any
    low: int
    high: int


class Span(NamedTuple):
    """Some ticks of a task's `work`, between two times that may have pauses between them. It counts if `present`."""

    begin: Instant
    end: Instant
    work: Any
    present: Any


def once(build: Callable[..., Part]) -> Callable[..., Part]:
    """Let a method build its part of the model only once for the same arguments, and keep it in the object's `built`.

    Arguments other than numbers count by identity, since comparing two of CP-SAT's variables makes a constraint.
    """

    @wraps(build)
    def remembered(self: Any, *arguments: Any) -> Part:
        key = build, *[one if isinstance(one, int) else id(one) for one in arguments]
        if key not in self.built:
            self.built[key] = build(self, *arguments), arguments  # which keeps their ids from being used again
        return self.built[key][0]

    return remembered


class Times:
    """When each task runs, and in which mode. No task finishes after the tick `limit`."""

    def __init__(self, instance: ProjectInstance, limit: int, windows: Windows | None, runs: Runs) -> None:
        self._runs = runs
        self.instance, self.timing, self.limit = instance, timing_of(instance), limit
        self.model: Any = cp_model.CpModel()
        self.starts: list[Instant] = []
        self.finishes: list[Instant] = []
        self.modes: list[list[Any]] = []  # a literal for each of a task's modes
        self.pieces: list[list[Span]] = []  # as many as a task may be split into
        self.free = [task for task in range(len(self.timing.modes)) if task not in self.timing.started]
        self.built: dict[Any, Any] = {}
        self._parts = 0
        for task in range(len(self.timing.modes)):
            self._add_task(task, *((windows[0][task], windows[1][task]) if windows else (0, limit)))
        for link in self.timing.precedences:
            self._add_link(link)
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
        return self._extreme(min, *(self.starts[task] for task in tasks))

    def last(self, tasks: Iterable[int]) -> Instant:
        """The last finish among these tasks."""
        return self._extreme(max, *(self.finishes[task] for task in tasks))

    @once
    def reached(self, time: Instant, tick: int) -> Any:
        """A literal for `time >= tick`."""
        literal = self.model.new_bool_var("")
        self.model.add(time.at >= tick).only_enforce_if(literal)
        self.model.add(time.at < tick).only_enforce_if(~literal)
        return literal

    @once
    def worked(self, calendar: WorkTime, time: Instant) -> Any:
        """The calendar's working ticks before a time."""
        if calendar is ALWAYS:
            return time.at
        if time.low == time.high:
            return calendar.worked(time.low)
        work = self.instant(calendar.worked(time.low), calendar.worked(time.high)).at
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
        return work

    def counted(self, time: Instant) -> Any:
        """A time in ticks of the project's working time, which is what objectives count."""
        return self.worked(self.timing.project_time, time)

    @once
    def placings(self, task: int) -> list[tuple[Any, Placement]] | None:
        """Every mode at every start, each with its literal. None if a start and a mode do not settle the finish."""
        timing, start, finish = self.timing, self.starts[task], self.finishes[task]
        if task in timing.splits or (timing.crewed and Feature.CALENDARS in timing.features):
            return None
        found = []
        for mode, chosen in zip(timing.modes[task], self.modes[task], strict=True):
            self.grow((start.high + 1 - start.low) * max(mode.duration, 1))
            spans = {mode.calendar.span(tick, mode.duration) for tick in range(start.low, start.high + 1)}
            own = [(self.model.new_bool_var(""), Placement(*at, mode)) for at in sorted(spans) if at[1] <= finish.high]
            self.model.add(sum(taken for taken, _ in own) == chosen)
            found += own
        self.model.add(start.at == sum(placed.start * taken for taken, placed in found))
        self.model.add(finish.at == sum(placed.finish * taken for taken, placed in found))
        return found

    def all_of(self, literals: Sequence[Any]) -> Any:
        """A literal that holds just when all of these do. `True` stands for one that always holds."""
        literals = [literal for literal in literals if literal is not True]
        if len(literals) < 2:
            return literals[0] if literals else True
        every = self.model.new_bool_var("")
        self.model.add_bool_and(literals).only_enforce_if(every)
        self.model.add_bool_or([every, *(~literal for literal in literals)])
        return every

    def cumulative(self, held: list[tuple[Any, Any]], fixed: Sequence[tuple[int, int, int]], capacity: Any) -> None:
        """Keep a capacity, given intervals with their amounts, and stretches with theirs."""
        held = held + [(self.model.new_fixed_size_interval_var(at, end - at, ""), amount) for at, end, amount in fixed]
        self.model.add_cumulative([interval for interval, _ in held], [amount for _, amount in held], capacity)

    def _add_task(self, task: int, earliest: int, last_start: int) -> None:
        timing, modes, model = self.timing, self.timing.modes[task], self.model
        earliest, latest = max(earliest, timing.release[task]), min(timing.latest_finish[task], self.limit)
        length = shortest = timing.shortest(task)
        stretches = task not in timing.started and any(timing.may_stretch(task, mode) for mode in modes)
        start = self.instant(earliest, min(last_start, timing.latest_start[task], latest - shortest))
        finish = Instant(start.at + shortest, start.low + shortest, start.high + shortest)
        if stretches or len(modes) > 1:
            finish = self.instant(start.low + shortest, latest)
        chosen = [True] if len(modes) == 1 else [model.new_bool_var("") for _ in modes]
        if len(modes) > 1:
            model.add_exactly_one(chosen)
            length = self.instant(shortest, max(mode.duration for mode in modes)).at
            model.add(length == sum(mode.duration * taken for mode, taken in zip(modes, chosen, strict=True)))
        model.add(finish.at - start.at >= length if stretches else finish.at - start.at == length)
        self.starts.append(start)
        self.finishes.append(finish)
        self.modes.append(chosen)
        whole = Span(start, finish, length, True)
        self.pieces.append(self._split(task, whole) if task in timing.splits else [whole])

    def _split(self, task: int, whole: Span) -> list[Span]:
        """The pieces that a task does not use come last, and sit at its finish."""
        model, (count, shortest) = self.model, self.timing.splits[task]
        self.grow(4 * count)
        longest, low, high = max(mode.duration for mode in self.timing.modes[task]), whole.begin.low, whole.end.high
        begins = [whole.begin, *(self.instant(low, high) for _ in range(1, count))]
        ends = [*(self.instant(low, high) for _ in range(1, count)), whole.end]
        present = [True, *(model.new_bool_var("") for _ in range(1, count))]
        pieces = list(map(Span, begins, ends, (self.instant(0, longest).at for _ in range(count)), present))
        model.add(sum(piece.work for piece in pieces) == whole.work)
        for before, piece in pairwise(pieces):
            model.add_implication(piece.present, before.present)
            for rule in (piece.begin.at > before.end.at, piece.work >= shortest, before.work >= shortest):
                model.add(rule).only_enforce_if(piece.present)
            for rule in (piece.work == 0, piece.begin.at == before.end.at, piece.end.at == before.end.at):
                model.add(rule).only_enforce_if(~piece.present)
        return pieces

    def _add_link(self, link: Precedence) -> None:
        """A link binds only the tasks that have not started."""
        before, after = (self.timing.outline.members[entry] for entry in (link.before, link.after))
        free = [task for task in after if task not in self.timing.started]
        if not free:
            return
        origin = self.last(before) if link.from_finish else self.first(before)
        target = self.finishes[free[0]] if link.to_finish else self.first(free)
        self.model.add(self.worked(link.calendar, target) >= self.worked(link.calendar, origin) + link.lag)
        if link.max_lag is not None and len(free) == len(after):
            calendar = link.max_calendar
            self.model.add(self.worked(calendar, target) <= self.worked(calendar, origin) + link.max_lag)

    @once
    def _extreme(self, pick: Any, *times: Instant) -> Instant:
        """The least or the greatest of these times. `pick` is `min` or `max`."""
        if len(times) == 1:
            return times[0]
        found = self.instant(pick(time.low for time in times), pick(time.high for time in times))
        constrain = self.model.add_min_equality if pick is min else self.model.add_max_equality
        constrain(found.at, [time.at for time in times])
        return found
