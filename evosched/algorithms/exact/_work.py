"""When tasks work, in CP-SAT: their pauses, the intervals in which they hold something, and changeovers."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations, pairwise
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from evosched.algorithms.exact._times import Instant, Span, Times, once
from evosched.model.project import ALWAYS, ExecutionMode, WorkTime


class Holding(NamedTuple):
    """An interval in which a task holds a resource or a worker, if `present`."""

    task: int
    begin: Instant
    end: Instant
    present: Any
    interval: Any

    @classmethod
    def fixed(cls, times: Times, task: int, begin: int, end: int) -> "Holding":
        interval = times.model.new_fixed_size_interval_var(begin, end - begin, "")
        return cls(task, Instant(begin, begin, begin), Instant(end, end, end), True, interval)


class Work:
    """One mode of a task that has not started. `pieces` are the task's, and present only if this mode is `chosen`.

    `crew` has a literal for each calendar of a worker: whether someone who has it is in the task's crew.
    """

    def __init__(self, times: Times, task: int, number: int, crew: Mapping[WorkTime, Any]) -> None:
        self.task, self.number, self.chosen = task, number, times.modes[task][number]
        self.mode: ExecutionMode = times.timing.modes[task][number]
        self._times, self._crew = times, crew if self.mode.duration else {}
        self._pauses = times.timing.may_pause(task, self.mode) and (self.mode.calendar is not ALWAYS or bool(crew))
        self._stretches = self._working_stretches()
        self.built: dict[Any, Any] = {}
        self.pieces = [one._replace(present=times.all_of([self.chosen, one.present])) for one in times.pieces[task]]
        if len(self.pieces) == 1:
            self.pieces = [self.pieces[0]._replace(work=self.mode.duration)]
        for piece in self.pieces:
            self._measure(piece)
            for calendar, applies in ((self.mode.calendar, True), *self._crew.items()):
                if calendar is not ALWAYS:
                    self._keep_ends(piece, calendar, [piece.present, applies])

    def demands(self, resource: str) -> list[tuple[Span, int]]:
        """The spans in which the task holds a resource, each with its amount."""
        if resource in self.mode.uses:
            return [(piece, self.mode.uses[resource]) for piece in self.pieces]
        parts = (part for part in self.mode.partial if part.resource == resource)
        return [(self._share(at, one.since, one.until), one.amount) for one in parts for at in range(len(self.pieces))]

    def holdings(self, span: Span, busy: WorkTime = ALWAYS) -> list[Holding]:
        """A span without its pauses. An interval runs on through a pause in which nobody is `busy`."""
        stretches: list[tuple[int, int, Any]] = []
        for begin, end, there in self._stretches if self._pauses else ():
            joined = stretches and not self._crew and busy.worked(stretches[-1][1]) == busy.worked(begin)
            stretches.append((stretches.pop()[0] if joined else begin, end, there))
        return [self._cut(span, *stretch)[0] for stretch in stretches] if len(stretches) > 1 else [self._whole(span)]

    def ticks(self, span: Span) -> Iterator[tuple[int, Any]]:
        """Each tick in which the task may work, and a literal for whether it does so within the span."""
        for begin, end, there in self._stretches:
            self._times.grow(3 * (end - begin))
            for tick in range(max(begin, span.begin.low), min(end, span.end.high)):
                yield tick, self._meets(span, tick, tick + 1, there)

    def _working_stretches(self) -> list[tuple[int, int, Any]]:
        """The stretches in which the mode works, each with a literal for whether all of its crew are there."""
        times, calendar = self._times, self.mode.calendar
        low, high = times.starts[self.task].low, times.finishes[self.task].high
        if not self._pauses:
            return [(low, high, True)]
        edges = {tick for one in (calendar, *self._crew) for stretch in one.within(low, high) for tick in stretch}
        times.grow(len(edges) * len(self._crew))
        return [
            (begin, end, times.all_of([~taken for one, taken in self._crew.items() if not one.within(begin, end)]))
            for begin, end in pairwise(sorted(edges))
            if calendar.within(begin, end)
        ]

    def _measure(self, span: Span) -> None:
        """If the span is present, the task does the span's work between its two ends."""
        times, length = self._times, span.end.at - span.begin.at
        if not self._pauses:
            worked = length
        elif self._crew:
            worked = sum(self._cut(span, *stretch)[1] for stretch in self._stretches)
        else:
            worked = times.worked(self.mode.calendar, span.end) - times.worked(self.mode.calendar, span.begin)
        times.model.add(worked == span.work).only_enforce_if(span.present)
        if self._pauses:
            times.model.add(length >= span.work).only_enforce_if(span.present)

    def _keep_ends(self, piece: Span, calendar: WorkTime, literals: list[Any]) -> None:
        """The calendar works in a piece's first and last tick, and in all of an unbroken task's."""
        times, room = self._times, 1
        if not self._pauses and isinstance(piece.work, int):
            room = piece.work
        elif not self._pauses:
            worked = times.worked(calendar, piece.end) - times.worked(calendar, piece.begin)
            times.model.add(worked == piece.work).only_enforce_if(literals)
        stretches = [at for at in calendar.within(piece.begin.low, piece.end.high) if at[1] - at[0] >= room]
        for time, ahead in ((piece.begin, 0), (piece.end, room)):
            ticks = cp_model.Domain.from_intervals([[begin + ahead, end - room + ahead] for begin, end in stretches])
            times.model.add_linear_expression_in_domain(time.at, ticks).only_enforce_if(literals)

    @once
    def _share(self, number: int, since: int, until: int) -> Span:
        """One piece's share of the work from `since` to `until` of the task's own working time."""
        times, model, piece = self._times, self._times.model, self.pieces[number]
        before: Any = since
        work: Any = until - since
        present = piece.present
        if len(self.pieces) > 1:
            done, longest = sum(one.work for one in self.pieces[:number]), max(times.timing.horizon, until)
            before, last, work = (times.instant(low, longest).at for low in (0, -longest, 0))
            model.add_max_equality(before, [since - done, 0])
            model.add_min_equality(last, [until - done, piece.work])
            model.add_max_equality(work, [last - before, 0])
            present = times.all_of([present, times.reached(Instant(work, 0, longest), 1)])
        elif not self._pauses:
            at, low, high = piece.begin
            begin, end = (Instant(at + ticks, low + ticks, high + ticks) for ticks in (since, until))
            return Span(begin, end, work, present)
        begin, end = (times.instant(piece.begin.low, piece.end.high) for _ in range(2))
        span = Span(begin, end, work, present)
        model.add(end.at <= piece.end.at).only_enforce_if(present)
        self._measure(Span(piece.begin, begin, before, present))
        self._measure(span)
        return span

    @once
    def _whole(self, span: Span) -> Holding:
        """A span as one interval, with any pauses."""
        times, (begin, end, work, present) = self._times, span
        if self._pauses:
            work = times.instant(work if isinstance(work, int) else 0, max(end.high - begin.low, self.mode.duration)).at
        if isinstance(work, int):
            interval = times.model.new_optional_fixed_size_interval_var(begin.at, work, present, "")
        else:
            interval = times.model.new_optional_interval_var(begin.at, work, end.at, present, "")
        return Holding(self.task, begin, end, present, interval)

    @once
    def _cut(self, span: Span, begin: int, end: int, there: Any) -> tuple[Holding, Any]:
        """The part of a span that lies in a stretch, and its length or else 0."""
        times, model = self._times, self._times.model
        times.grow(4)
        inside, length = self._meets(span, begin, end, there), times.instant(0, end - begin).at
        first, last = times.instant(begin, max(begin, span.begin.high)), times.instant(min(end, span.end.low), end)
        model.add_max_equality(first.at, [span.begin.at, begin])
        model.add_min_equality(last.at, [span.end.at, end])
        model.add(length == 0).only_enforce_if(~inside)
        interval = model.new_optional_interval_var(first.at, length, last.at, inside, "")
        return Holding(self.task, first, last, inside, interval), length

    def _meets(self, span: Span, begin: int, end: int, there: Any) -> Any:
        """A literal for `there`, and the span being present and reaching into this stretch."""
        reached = self._times.reached
        return self._times.all_of([span.present, there, ~reached(span.begin, end), reached(span.end, begin + 1)])


def keep_changeovers(times: Times, table: Sequence[Sequence[int]], held: Sequence[Holding]) -> None:
    """Any two holdings of different settings come one after the other, with the changeover between them."""
    timing, worked = times.timing, times.timing.project_time.worked
    held = [one for one in held if timing.settings[one.task] >= 0]
    times.grow(len(held) ** 2 // 50)
    for pair in combinations(held, 2):
        orders = [
            (one, two, table[timing.settings[one.task]][timing.settings[two.task]]) for one, two in (pair, pair[::-1])
        ]
        if all(one.task in timing.started for one in pair) or not any(ticks for *_, ticks in orders):
            continue
        if any(
            two.begin.low >= one.end.high and worked(two.begin.low) - worked(one.end.high) >= ticks
            for one, two, ticks in orders
        ):
            continue
        times.grow(1)
        first = times.model.new_bool_var("")
        for (one, two, ticks), order in zip(orders, (first, ~first), strict=True):
            gap = times.counted(two.begin) - times.counted(one.end) if ticks else two.begin.at - one.end.at
            times.model.add(gap >= ticks).only_enforce_if([order, one.present, two.present])
