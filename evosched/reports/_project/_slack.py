"""Each task's slack with resources taken into account, after Wiest, Some properties of schedules for large projects
with limited resources.

From the last task to the first, each slides later until a link, a window, a resource or the end stops it. The tasks
then form a valid schedule, so that all of them can use their slack together.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator

from evosched.model.project._timing import Arc
from evosched.model.project._worktime import ALWAYS, FAR
from evosched.reports._project._layout import Layout, Levels, spare_levels

Span = tuple[int, int]
_MOST_ROUNDS = 6
_STRIDE = 64  # steps that are looked at in one go


def latest_spans(layout: Layout) -> list[Span]:
    """Each task's start and finish once it has used its slack.

    A link may lead to a task that slides later in the round, as a maximum lag does. A round takes that task to get as
    far as it did before, and is repeated if it does not. The last round counts on no such slide.
    """
    planned = [own[:2] for own in layout.placed]
    leaving: dict[int, list[Arc]] = defaultdict(list)
    for arc in layout.timing.arcs:
        leaving[min(arc.sources, key=lambda source: planned[source][arc.from_finish])].append(arc)
    order = sorted(layout.network.order, key=lambda task: planned[task][0])[::-1]
    spare = {name: spare_levels(layout.timing.resources[name].steps, use) for name, use in layout.use.items()}
    hoped = [(FAR, FAR)] * len(planned)
    for _ in range(_MOST_ROUNDS):
        spans = _slid(layout, order, leaving, spare, hoped)
        if all(spans[task][arc.from_finish] <= _allowed(arc, spans) for task in leaving for arc in leaving[task]):
            return spans
        hoped = list(map(min, hoped, spans))
    return _slid(layout, order, leaving, spare, planned)


def _allowed(arc: Arc, spans: list[Span]) -> int:
    """The latest time for the end of the arc's source."""
    time, calendar = spans[arc.target][arc.to_finish], arc.calendar
    return time - arc.lag if calendar is ALWAYS or time == FAR else calendar.leave(calendar.worked(time) - arc.lag)


def _last_finishes(layout: Layout) -> list[int]:
    """Due dates count only where they are to be kept. A task that misses one may not get later still."""
    ends = [min(latest, layout.end) for latest in layout.timing.latest_finish]
    for due in layout.timing.dues if layout.instance.keep_due else ():
        last = max(round(layout.timeline.tick(due.time)), *(layout.placed[task].finish for task in due.tasks))
        for task in due.tasks:
            ends[task] = min(ends[task], last)
    return ends


def _slid(
    layout: Layout, order: list[int], leaving: dict[int, list[Arc]], levels: dict[str, Levels], hoped: list[Span]
) -> list[Span]:
    timing, spans, ends = layout.timing, list(hoped), _last_finishes(layout)
    spare = {name: _Spare(steps) for name, steps in levels.items() if steps}
    for task in order:
        start, finish, way = layout.placed[task]
        spans[task], calendar = (start, finish), way.calendar
        if task in timing.started:
            continue
        limits = [timing.latest_start[task], ends[task]]
        for arc in leaving.get(task, ()):
            limits[arc.from_finish] = min(limits[arc.from_finish], _allowed(arc, spans))
        if start == finish:
            spans[task] = (max(min(limits), start),) * 2
            continue
        last_start, last = limits
        if layout.network.tasks[task].unbroken and last > finish:
            last = calendar.within(start, last)[0][1]
        for name, amount in way.uses.items():
            last = next((at for at, end in spare[name].short(amount, finish, last) if calendar.within(at, end)), last)
        begun, ended = calendar.worked(start), calendar.worked(finish)
        shift = min(calendar.worked(last) - ended, calendar.worked(min(last_start, last) + 1) - 1 - begun)
        if shift > 0:
            spans[task] = later = calendar.leave(begun + shift), calendar.reach(ended + shift)
            for name, amount in way.uses.items():
                spare[name].add(amount, calendar.within(start, min(finish, later[0])))
                spare[name].add(-amount, calendar.within(max(finish, later[0]), later[1]))
    return spans


class _Spare:
    """A resource's spare capacity over time."""

    def __init__(self, levels: Levels) -> None:
        self._times, self._levels = [time for time, _ in levels] + [FAR], [level for _, level in levels] + [0]

    def short(self, amount: int, begin: int, end: int) -> Iterator[Span]:
        """The stretches from `begin` to `end` in which less than `amount` is spare."""
        times, levels = self._times, self._levels
        first, last = bisect_right(times, begin) - 1, bisect_left(times, end) if end > begin else 0
        for stride in range(first, last, _STRIDE):
            if min(levels[stride : stride + _STRIDE]) < amount:
                steps = range(stride, min(stride + _STRIDE, last))
                yield from ((max(times[at], begin), min(times[at + 1], end)) for at in steps if levels[at] < amount)

    def add(self, amount: int, stretches: Iterable[Span]) -> None:
        for begin, end in stretches:
            first, last = self._step_at(begin), self._step_at(end)
            self._levels[first:last] = [level + amount for level in self._levels[first:last]]

    def _step_at(self, time: int) -> int:
        step = bisect_left(self._times, time)
        if self._times[step] != time:
            self._times.insert(step, time)
            self._levels.insert(step, self._levels[step - 1])
        return step
