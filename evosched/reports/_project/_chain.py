"""What holds the end of a resource-constrained schedule back: the critical chain (Goldratt, Critical Chain)."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from evosched.model.project._timing import Arc, Stretch
from evosched.model.rcpsp._check import level_at
from evosched.reports._project._layout import Layout


class Step(NamedTuple):
    """A task of the chain. Its links let it start at `ready`, and its calendar at `able`.

    If it starts later than that, `resource` is what it waited for, and None if nothing kept it.
    """

    task: int
    ready: int
    able: int
    resource: str | None = None


Cause = tuple[Step, int | None]  # and the task that held it back, or None where a chain may begin


def critical_chain(layout: Layout, latest: Sequence[tuple[int, int]] = ()) -> list[Step]:
    """Tasks up to the end, each held back by the one before it: through a link, or through a resource.

    The search goes back from the last task, and turns round where a maximum lag leads in a circle or a task was
    delayed on purpose. If every way ends so, the first is taken. Of several causes, one with no slack is preferred:
    `latest` holds each task's span once its slack is used.
    """
    causes = _Causes(layout)
    loose = {task for task, span in enumerate(latest) if span[1] != layout.placed[task].finish}

    def tightest_first(task: int) -> Iterator[Cause]:
        return iter(sorted(causes.of(task), key=lambda cause: cause[1] in loose)) if loose else causes.of(task)

    last = max(reversed(layout.network.order), key=lambda task: layout.placed[task].finish)
    path: list[Step] = []
    stack, seen = [(last, tightest_first(last))], {last}
    first_found: list[Step] = []
    while stack:
        task, remaining = stack[-1]
        cause = next((cause for cause in remaining if cause[1] not in seen), None)
        if cause is None:
            first_found = first_found or [*path, causes.step(task)]
            del stack[-1], path[-1:]
        elif cause[1] is None:
            return [cause[0], *reversed(path)]
        else:
            path.append(cause[0])
            seen.add(cause[1])
            stack.append((cause[1], tightest_first(cause[1])))
    return first_found[::-1]


class _Causes:
    def __init__(self, layout: Layout) -> None:
        self._layout, self._timing = layout, layout.timing
        self._entering: dict[int, list[Arc]] = defaultdict(list)
        for arc in layout.timing.arcs:
            self._entering[arc.target].append(arc)
        self._holders: dict[str, list[Stretch]] = defaultdict(list)
        for booking in sorted(layout.booked, key=lambda booking: booking.finish):
            for name in booking.uses:
                self._holders[name].append(booking)

    def step(self, task: int, skipped: int | None = None) -> Step:
        ready = max([self._timing.release[task], *(time for time, source in self._links(task) if source != skipped)])
        return Step(task, ready, self._able(task, ready))

    def of(self, task: int) -> Iterator[Cause]:
        start = self._layout.placed[task].start
        if task in self._timing.started:
            yield Step(task, start, start), None
            return
        step, links = self.step(task), sorted(self._links(task), key=lambda link: -link[0])
        yield from ((step, source) for time, source in links if self._able(task, time) >= start)
        if self._able(task, self._timing.release[task]) >= start:
            yield step, None
        if step.able >= start and links:  # the link that seemed to hold it only follows it
            step = self.step(task, links[0][1])
        yield from ((step._replace(resource=name), holder) for holder, name in self._shortages(task))

    def _links(self, task: int) -> Iterator[tuple[int, int]]:
        """The start that each link allows, and the task at its other end."""
        placed = self._layout.placed
        mode = placed[task].mode
        for arc in self._entering[task]:
            end, source = min(
                ((placed[source].start, placed[source].finish)[arc.from_finish], source) for source in arc.sources
            )
            time = arc.earliest(end)
            yield mode.calendar.ready_for(time, mode.duration) if arc.to_finish else time, source

    def _able(self, task: int, ready: int) -> int:
        mode = self._layout.placed[task].mode
        return mode.calendar.span(max(ready, 0), mode.duration, self._layout.network.tasks[task].unbroken)[0]

    def _shortages(self, task: int) -> list[tuple[int | None, str]]:
        """What was short just before the task began, and who held it. The worst fit beside the task comes first."""
        start, mode = self._layout.placed[task].start, self._layout.placed[task].mode
        clashes, capacities = [], []
        for name, amount in mode.uses.items():
            limits, use, holders = self._timing.resources[name], self._layout.use[name], self._holders[name]
            times = self._just_before(task)
            time = next((at for at in times if level_at(use, at) + amount > level_at(limits.steps, at)), None)
            if time is None:
                continue
            first, last = (bisect_right(holders, at, key=lambda booking: booking.finish) for at in (time, start))
            held = [booking for booking in holders[first:last] if booking.start <= time]
            clashes += [((one.uses[name] + amount) / max(limits.most, 1), one.task, name) for one in held]
            if level_at(limits.steps, time) < level_at(limits.steps, start):
                capacities.append(name)
        return [*(clash[1:] for clash in sorted(clashes, reverse=True)), *((None, name) for name in capacities)]

    def _just_before(self, task: int) -> range:
        """The ticks, last first, that the task would need as well if it started the least bit sooner."""
        start, mode = self._layout.placed[task].start, self._layout.placed[task].mode
        if not self._layout.network.tasks[task].unbroken or mode.calendar.within(start - 1, start):
            end = mode.calendar.reach(mode.calendar.worked(start))
            return range(end - 1, max(end - 2, -1), -1)
        ends = [end for begin, end in mode.calendar.within(0, start) if end - begin >= mode.duration]
        return range(ends[-1] - 1, ends[-1] - 1 - mode.duration, -1) if ends else range(0)
