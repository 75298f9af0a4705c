"""Resources in CP-SAT: capacities, budgets, changeovers, and the objectives that count resources."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

from evosched.algorithms.exact._objectives import squares
from evosched.algorithms.exact._times import Terms, Times
from evosched.algorithms.exact._work import Holding, Work, keep_changeovers
from evosched.model.project import FAR, Placement, WorkTime, stacked, stretches_of


class Resources:
    """A cumulative constraint for each renewable resource, and a sum for each budget."""

    def __init__(self, times: Times, works: Sequence[Work]) -> None:
        self._times, self._timing, self._works, timing = times, times.timing, works, times.timing
        self._held: dict[str, list[tuple[Any, Any]]] = {}  # intervals and amounts of the tasks that have not started
        self._spans: dict[int, Any] = {}
        self._under_way = [
            stretch
            for task, begun in timing.started.items()
            for stretch in timing.stretches(task, Placement(begun.start, begun.finish, timing.modes[task][0]))
        ]
        for name, limits in timing.resources.items():
            if limits.budget is not None:
                choices = (pair for pairs in map(zip, timing.modes, times.modes) for pair in pairs)
                times.model.add(sum(mode.spends.get(name, 0) * chosen for mode, chosen in choices) <= limits.budget)
            if limits.steps and name not in timing.workers:
                self._add_capacity(name)

    def terms(self, objective: str) -> Terms:
        """What resources add to an objective."""
        parts = {"leveling": self._squares, "peak": self._peak}
        return [term for name in self._held for term in parts[objective](name)] if objective in parts else []

    def _fixed(self, name: str) -> list[tuple[int, int, int]]:
        """The stretches in which started tasks hold the resource, each with its amount."""
        return [(one.start, one.finish, one.uses[name]) for one in self._under_way if name in one.uses]

    def _add_capacity(self, name: str) -> None:
        times, timing, users = self._times, self._timing, [work for work in self._works if name in work.mode.peaks]
        stretches = [at for one in {work.mode.calendar for work in users} for at in one.within(0, times.limit)]
        stretches += [at[:2] for at in self._fixed(name)]
        busy = WorkTime([begin for begin, _ in stretches], [end for _, end in stretches])  # when any user can work
        whole = {work.task for work in users if self._is_one_interval(work.task)}
        self._held[name] = [self._whole_task(task, name) for task in sorted(whole)]
        holdings = []
        for work in users if timing.resources[name].changeover else (one for one in users if one.task not in whole):
            own = [(one, amount) for span, amount in work.demands(name) for one in work.holdings(span, busy)]
            self._held[name] += [(one.interval, amount) for one, amount in own if work.task not in whole]
            holdings += [one for one, _ in own]
        lacking = [(*at, amount) for begin, end, amount in self._lacking(name) for at in busy.within(begin, end)]
        times.cumulative(self._held[name], lacking, timing.resources[name].most)
        if table := timing.resources[name].changeover:
            ahead = [Holding.fixed(times, *one[:3]) for one in self._under_way if name in one.uses]
            users_before = {task for task in timing.started if name in timing.modes[task][0].peaks}
            past = sorted(users_before - {one.task for one in ahead})
            behind = [Holding.fixed(times, task, -1, timing.past_use(task, name)) for task in past]
            keep_changeovers(times, table, holdings + ahead + behind)

    def _is_one_interval(self, task: int) -> bool:
        timing, modes = self._timing, self._timing.modes[task]
        return len(modes) > 1 and not any(timing.may_stretch(task, mode) or mode.partial for mode in modes)

    def _whole_task(self, task: int, name: str) -> tuple[Any, Any]:
        """One interval for all modes, with an amount that varies: it takes room before the mode is settled."""
        times, ((start, finish, length, _),) = self._times, self._times.pieces[task]
        if task not in self._spans:
            self._spans[task] = times.model.new_interval_var(start.at, length, finish.at, "")
        amounts = [mode.uses.get(name, 0) for mode in self._timing.modes[task]]
        amount = times.instant(min(amounts), max(amounts)).at
        times.model.add(amount == sum(one * chosen for one, chosen in zip(amounts, times.modes[task], strict=True)))
        return self._spans[task], amount

    def _lacking(self, name: str) -> Iterator[tuple[int, int, int]]:
        """Stretches, and how far below its most the resource is then, work under way included."""
        limits = self._timing.resources[name]
        steps = stacked(((begin, end, -amount) for begin, end, amount in self._fixed(name)), limits.steps)
        for (begin, free), (end, _) in pairwise([*steps, (FAR, 0)]):
            if free < limits.most:
                yield begin, end, limits.most - max(free, 0)

    def _peak(self, name: str) -> Terms:
        limits, fixed = self._timing.resources[name], self._fixed(name)
        peak = self._times.instant(0, limits.most + sum(amount for *_, amount in fixed)).at
        self._times.cumulative(self._held[name], fixed, peak)
        return [((1 if limits.rate is None else limits.rate) / limits.scale, peak)]

    def _squares(self, name: str) -> Terms:
        times, limits, loads = self._times, self._timing.resources[name], defaultdict(list)
        for work in (work for work in self._works if name in work.mode.peaks):
            for tick, load in self._loads(work, name):
                loads[tick].append(load)
        factor = 1 / (limits.scale**2 * self._timing.scale)
        return [(factor, square) for square in squares(times, loads, self._fixed(name), limits.most)]

    def _loads(self, work: Work, name: str) -> Iterator[tuple[int, Any]]:
        """Ticks, and what a mode adds to the use in each. A literal for each start gives the better relaxation."""
        if (placings := self._times.placings(work.task)) is None:
            yield from ((tick, amount * on) for span, amount in work.demands(name) for tick, on in work.ticks(span))
        for taken, placed in placings or ():
            self._times.grow(0)
            for one in stretches_of(work.task, placed) if placed.mode is work.mode else ():
                yield from ((tick, one.uses[name] * taken) for tick in range(one.start, one.finish) if name in one.uses)
