"""Stretches of working time on a line of whole numbers, and the arithmetic of tasks that pause between them."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

FAR = 2**60
_LONGEST_LIST = 256


class WorkTime:
    """Sorted half-open stretches that do not touch. One that never ends runs to FAR."""

    def __init__(self, begins: Any, ends: Any, needed: int = 1) -> None:
        """The times that at least `needed` of the given stretches cover."""
        # One sort of all edges. The lowest bit puts a beginning before an end at the same time, so that they join.
        edges = np.concatenate([2 * np.asarray(begins, np.int64), 2 * np.asarray(ends, np.int64) + 1])
        edges.sort(kind="stable")
        edges = edges[np.diff(np.cumsum(1 - 2 * (edges & 1)) >= needed, prepend=False)] >> 1
        kept = edges[::2] < edges[1::2]
        self.begins, self.ends = edges[::2][kept], edges[1::2][kept]
        self.before = np.append(0, np.cumsum(self.ends - self.begins))  # the work before each stretch, and all of it

    def __reduce__(self) -> Any:
        return "ALWAYS" if self is ALWAYS else (WorkTime, (self.begins, self.ends))

    @classmethod
    def common(cls, parts: Iterable["WorkTime"]) -> "WorkTime":
        begins, ends = zip(*((part.begins, part.ends) for part in parts), strict=True)
        return cls(np.concatenate(begins), np.concatenate(ends), len(begins))

    @classmethod
    def outside(cls, gaps: Iterable[tuple[int, int]]) -> "WorkTime":
        off = cls(*np.array([*gaps], np.int64).reshape(-1, 2).T)
        return cls([0, *off.ends], [*off.begins, FAR])

    @cached_property
    def always(self) -> bool:
        return len(self.begins) == 1 and self.begins[0] == 0 and bool(self.ends[0] >= FAR)

    @cached_property
    def _lists(self) -> tuple[Sequence[int], ...]:
        """Lists are a little quicker to search, but a copy of a long calendar would cost more than it saves."""
        arrays = self.begins, self.ends, self.before
        return tuple(array.data if len(array) > _LONGEST_LIST else array.tolist() for array in arrays)

    def covers(self, other: "WorkTime") -> bool:
        """Whether it works whenever the other does."""
        if self is other or self.always:
            return True
        return bool(np.array_equal(self.worked_by(other.ends) - self.worked_by(other.begins), np.diff(other.before)))

    def worked(self, time: int) -> int:
        """The working time before `time`."""
        if self is ALWAYS and 0 <= time <= FAR:
            return time
        begins, ends, before = self._lists
        stretch = bisect_right(begins, time) - 1
        return before[stretch] + min(time, ends[stretch]) - begins[stretch] if stretch >= 0 else 0

    def worked_by(self, times: np.ndarray) -> np.ndarray:
        """`worked` for many times."""
        if len(self.begins) == 0:
            return np.zeros_like(times)
        stretch = np.searchsorted(self.begins, times, "right") - 1
        inside = np.minimum(times, self.ends[stretch]) - self.begins[stretch]
        return np.where(stretch >= 0, self.before[stretch] + inside, 0)

    def reach(self, work: int) -> int:
        """The first time by which so much is worked, or FAR if there is none."""
        if self is ALWAYS and 0 <= work <= FAR:
            return work
        begins, _, before = self._lists
        stretch = bisect_left(before, work) - 1
        return 0 if work <= 0 else begins[stretch] + work - before[stretch] if stretch < len(begins) else FAR

    def leave(self, work: int) -> int:
        """The last time by which no more is worked: the start of the next working period."""
        time = self.reach(work + 1)
        return time - (time < FAR)

    def span(self, ready: int, duration: int, unbroken: bool = False) -> tuple[int, int]:
        """The start and finish of work that begins as soon as it can. Work of no duration needs no working time."""
        if duration == 0 or self.always:
            return ready, ready + duration
        if not unbroken:
            return self.leave(self.worked(ready)), self.reach(self.worked(ready) + duration)
        begins, ends, _ = self._lists
        for stretch in range(bisect_right(ends, ready), len(ends)):
            if (start := max(ready, begins[stretch])) + duration <= ends[stretch]:
                return start, start + duration
        return FAR, FAR

    def ready_for(self, finish: int, duration: int) -> int:
        """The time before which work cannot start if it is to end no earlier than `finish`."""
        if duration == 0 or self.always:
            return finish - duration
        return self.reach(self.worked(finish - 1) + 1 - duration)

    def within(self, start: int, finish: int) -> list[tuple[int, int]]:
        """The working stretches from `start` to `finish`."""
        if self is ALWAYS and 0 <= start < finish <= FAR:
            return [(start, finish)]
        begins, ends, _ = self._lists
        stretches = range(bisect_right(ends, start), bisect_left(begins, finish)) if finish > start else ()
        return [(max(begins[stretch], start), min(ends[stretch], finish)) for stretch in stretches]


ALWAYS = WorkTime([0], [FAR])
