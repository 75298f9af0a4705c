"""A task's modes in ticks, and a placed task as its stretches of work with their demands.

Pauses, splits and demands for part of a task all come down to such stretches.
"""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from evosched.model.project._worktime import WorkTime


class PartialDemand(NamedTuple):
    """An amount that a task holds only from `since` up to `until`, in ticks of its own working time."""

    resource: str
    amount: int
    since: int
    until: int


class ExecutionMode(NamedTuple):
    """One of a task's modes, or the task itself if it has none. Each size of a team is a mode of its own."""

    id: str | None
    duration: int
    uses: Mapping[str, int]  # the renewable resources that it holds throughout
    spends: Mapping[str, int]  # of budgets
    cost: float  # its own, and that of its resources
    calendar: WorkTime  # when it and all its resources work
    partial: tuple[PartialDemand, ...] = ()  # of resources that are not in `uses`; those of one do not overlap
    team: float | None = None  # how many do its `work`
    source: int = 0  # its place among the task's `modes` in the file
    unbroken: bool = False  # it may not pause

    def span(self, ready: int, work: int | None = None) -> tuple[int, int]:
        """The first start from `ready` on that its calendar allows, and the finish of its duration or of `work`."""
        return self.calendar.span(ready, self.duration if work is None else work, self.unbroken)

    def span_before(self, start: int, finish: int) -> tuple[int, int] | None:
        """The same work as from `start` to `finish`, at the last earlier start that its calendar allows."""
        calendar, length = self.calendar, finish - start
        if calendar.always or length == 0:
            return (start - 1, finish - 1) if start > 0 else None
        if self.unbroken:
            ends = (end for begin, end in reversed(calendar.within(0, finish - 1)) if end - begin >= length)
            return next(((end - length, end) for end in ends), None)
        done = calendar.worked(start)
        return (calendar.leave(done - 1), calendar.reach(calendar.worked(finish) - 1)) if done else None

    @property
    def peaks(self) -> Mapping[str, int]:
        """The most that it ever holds of each renewable resource."""
        if not self.partial:
            return self.uses
        return {**self.uses, **{part.resource: part.amount for part in sorted(self.partial)}}

    def load(self, resource: str) -> int:
        """The amount that it holds of a resource, summed over its ticks."""
        if resource in self.uses:
            return self.uses[resource] * self.duration
        return sum(part.amount * (part.until - part.since) for part in self.partial if part.resource == resource)


class SplitLimits(NamedTuple):
    """A task may run in at most `pieces` pieces, each of at least `shortest` ticks of work."""

    pieces: int
    shortest: int


class Placement(NamedTuple):
    """When a task runs, in ticks, and in which mode. `pieces` are the starts and finishes of one that is split."""

    start: int
    finish: int
    mode: ExecutionMode
    pieces: Sequence[tuple[int, int]] = ()


class Stretch(NamedTuple):
    """Ticks in which a task works without a pause, and holds the same amounts."""

    task: int
    start: int
    finish: int
    uses: Mapping[str, int]


def stretches_of(task: int, placed: Placement, calendar: WorkTime | None = None) -> list[Stretch]:
    """All the stretches of a placement, such as a baseline's, whatever the task's progress."""
    (start, finish, mode, pieces), calendar = placed, calendar or placed.mode.calendar
    spans = [span for piece in pieces for span in calendar.within(*piece)] if pieces else calendar.within(start, finish)
    return with_demands(task, spans, mode, 0)


def with_demands(task: int, spans: Sequence[tuple[int, int]], mode: ExecutionMode, done: int) -> list[Stretch]:
    """Cut the spans wherever a partial demand begins or ends. `done` is the work that came before them."""
    if not mode.partial:
        return [Stretch(task, start, finish, mode.uses) for start, finish in spans]
    edges, found = sorted({edge for part in mode.partial for edge in (part.since, part.until)}), []
    for start, finish in spans:
        shift, end = start - done, done + finish - start
        for since, until in pairwise([done, *(edge for edge in edges if done < edge < end), end]):
            held = {part.resource: part.amount for part in mode.partial if part.since <= since < part.until}
            found.append(Stretch(task, since + shift, until + shift, {**mode.uses, **held}))
        done = end
    return found


def stacked(spans: Iterable[tuple[int, int, int]], base: Sequence[tuple[int, int]] = ()) -> list[tuple[int, int]]:
    """Add amounts, each with a start and a finish, to the steps in `base`. A step is a tick and the level from then on.

    So a resource's capacity, with its uses negated, gives what is spare.
    """
    changes = Counter({tick: level - before for (_, before), (tick, level) in pairwise([(0, 0), *base])})
    for start, finish, amount in spans:
        changes[start] += amount
        changes[finish] -= amount
    ticks = sorted(changes)
    return list(zip(ticks, accumulate(map(changes.__getitem__, ticks)), strict=True))
