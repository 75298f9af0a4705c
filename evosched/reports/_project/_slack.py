"""Each task's slack with resources taken into account, after Wiest, Some properties of schedules for large projects
with limited resources.

From the last task to the first, each slides later until a link, a window, a resource or the end stops it. The tasks
then form a valid schedule, so that all of them can use their slack together. Of a split task only the last piece
slides.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator

from evosched.model.project import ALWAYS, FAR, Arc, ExecutionMode
from evosched.reports._project._layout import Layout, Levels, spare_levels

Span = tuple[int, int]
_MOST_ROUNDS = 6
_STRIDE = 64  # steps that are looked at in one go


def latest_spans(layout: Layout) -> list[Span]:
    """Each task's start and finish once it has used its slack.

    A link may lead to a task that slides later in the round, as a maximum lag does. A round takes that task to get as
    far as it did before, and is repeated if it does not. The last round counts on no such slide.
    """
    planned = [(own.start, own.finish) for own in layout.placed]
    leaving: dict[int, list[Arc]] = defaultdict(list)
    for arc in layout.timing.arcs:
        leaving[min(arc.sources, key=lambda source: planned[source][arc.from_finish])].append(arc)
    order = sorted(layout.network.order, key=lambda task: planned[task][0])[::-1]
    spare = {name: spare_levels(layout.timing.resources[name].steps, use) for name, use in layout.use.items()}
    assumed = [(FAR, FAR)] * len(planned)
    for _ in range(_MOST_ROUNDS):
        spans = _slide_all(layout, order, leaving, spare, assumed)
        if all(spans[task][arc.from_finish] <= _allowed(arc, spans) for task in leaving for arc in leaving[task]):
            return spans
        assumed = list(map(min, assumed, spans))
    return _slide_all(layout, order, leaving, spare, planned)


def _allowed(arc: Arc, spans: list[Span]) -> int:
    """The latest time for the end of the arc's source."""
    time, calendar = spans[arc.target][arc.to_finish], arc.calendar
    return time - arc.lag if calendar is ALWAYS or time == FAR else calendar.leave(calendar.worked(time) - arc.lag)


def _last_finishes(layout: Layout) -> list[int]:
    """The latest finish of each task. Due dates count only under `keep_due`, and a late task may get no later."""
    ends = [min(latest, layout.end) for latest in layout.timing.latest_finish]
    for due in layout.timing.dues if layout.instance.keep_due else ():
        last = max(round(layout.timeline.tick(due.time)), *(layout.placed[task].finish for task in due.tasks))
        for task in due.tasks:
            ends[task] = min(ends[task], last)
    return ends


def _slide_all(
    layout: Layout, order: list[int], leaving: dict[int, list[Arc]], levels: dict[str, Levels], assumed: list[Span]
) -> list[Span]:
    """One round: each task in `order` slides as far as it can. A task that has not slid yet counts as in `assumed`."""
    timing, spans, ends = layout.timing, list(assumed), _last_finishes(layout)
    spare = {name: _Spare(steps) for name, steps in levels.items() if steps}
    for task in order:
        own = layout.placed[task]
        spans[task] = own.start, own.finish
        if task in timing.started:
            continue
        limits = [timing.latest_start[task], ends[task]]
        for arc in leaving.get(task, ()):
            limits[arc.from_finish] = min(limits[arc.from_finish], _allowed(arc, spans))
        if own.start == own.finish:
            spans[task] = (max(min(limits), own.start),) * 2
            continue
        last_start, last = FAR if own.pieces else limits[0], _before_changeovers(layout, task, spans, limits[1])
        calendar, start = own.mode.calendar, own.pieces[-1][0] if own.pieces else own.start
        if own.mode.unbroken and last > own.finish:
            last = calendar.within(start, last)[0][1]
        begun, ended = calendar.worked(start), calendar.worked(own.finish)
        shift = min(calendar.worked(last) - ended, calendar.worked(min(last_start, last) + 1) - 1 - begun)
        shift = _shift_demands(own.mode, (begun, ended), shift, spare) if shift > 0 else 0
        if shift > 0:
            spans[task] = own.start if own.pieces else calendar.leave(begun + shift), calendar.reach(ended + shift)
    return spans


def _shift_demands(mode: ExecutionMode, span: Span, most: int, spare: dict[str, "_Spare"]) -> int:
    """Move the demands of a task's last piece later by `most`, or by as much as is spare, and return by how much.

    `span` is the piece. It and the shift count the working time of the mode's calendar.
    """
    calendar, (begun, ended), origin = mode.calendar, span, span[1] - mode.duration
    demands = [(name, amount, begun, ended) for name, amount in mode.uses.items()]
    parts = (part for part in mode.partial if origin + part.until > begun)
    demands += [(name, amount, max(origin + since, begun), origin + until) for name, amount, since, until in parts]
    for name, amount, _, until in demands:
        short = spare[name].short(amount, calendar.reach(until), calendar.reach(until + most))
        most = next((calendar.worked(at) - until for at, end in short if calendar.within(at, end)), most)
    for name, amount, since, until in demands if most else ():
        spare[name].add(amount, calendar.within(calendar.leave(since), calendar.reach(min(until, since + most))))
        spare[name].add(
            -amount, calendar.within(calendar.leave(max(until, since + most)), calendar.reach(until + most))
        )
    return most


def _before_changeovers(layout: Layout, task: int, spans: list[Span], last: int) -> int:
    """The latest finish, up to `last`, that leaves the task's resources time to change over to their next tasks."""
    timing, own, project = layout.timing, layout.placed[task], layout.timing.project_time
    for name in own.mode.peaks if timing.settings and timing.settings[task] >= 0 else ():
        if not timing.resources[name].changeover:
            continue
        needs, held = timing.resources[name].changeover[timing.settings[task]], layout.held[name]
        released = max(one.finish for one in layout.stretches[task] if name in one.uses)
        for other in held[bisect_left(held, released, key=lambda one: one.start) :]:
            if project.worked(other.start) - max(needs) >= project.worked(last):
                break
            if timing.settings[other.task] >= 0 and (needed := needs[timing.settings[other.task]]):
                has_slid = layout.placed[other.task].start > own.start
                start = max(other.start, spans[other.task][0]) if has_slid else other.start
                last = min(last, project.leave(project.worked(start) - needed))
    return last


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
