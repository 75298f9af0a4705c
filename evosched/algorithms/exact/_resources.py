"""`rcpsp` in CP-SAT: capacities, budgets, and the objectives that count resources."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import accumulate, pairwise
from typing import Any

from evosched.algorithms.exact._objectives import squares
from evosched.algorithms.exact._times import Terms, Times
from evosched.model.project._timing import ExecutionMode
from evosched.model.project._worktime import ALWAYS, FAR, WorkTime


class Resources:
    """A cumulative constraint for each renewable resource, and a sum for each budget."""

    def __init__(self, times: Times) -> None:
        self._times, self._timing, model = times, times.timing, times.model
        self._held: dict[str, list[tuple[Any, int]]] = {}  # intervals and amounts of the tasks that have not started
        self._intervals: dict[tuple[Any, ...], list[Any]] = {}
        for name, supply in self._timing.resources.items():
            if supply.budget is not None:
                spent = (way.spends.get(name, 0) * chosen for _, way, chosen in self._choices())
                model.add(sum(spent) <= supply.budget)
            if supply.steps:
                self._add_capacity(name)

    def terms(self, objective: str) -> Terms:
        """What resources add to an objective."""
        parts = {"leveling": self._squares, "peak": self._peak}
        return [term for name in self._held for term in parts[objective](name)] if objective in parts else []

    def hints(self, entries: dict[int, Any]) -> list[tuple[Any, int]]:
        """Times and modes say all."""
        return []

    def complete(self, entries: list[dict[str, Any]], solver: Any) -> None:
        """Times and modes say all."""

    def _choices(self) -> Iterator[tuple[int, ExecutionMode, Any]]:
        for task, (ways, literals) in enumerate(zip(self._timing.modes, self._times.modes, strict=True)):
            yield from ((task, way, chosen) for way, chosen in zip(ways, literals, strict=True))

    def _under_way(self, name: str) -> list[tuple[int, int, int]]:
        """The stretches in which started tasks hold the resource, each with its amount."""
        amounts = ((fact, self._timing.modes[task][0].uses.get(name)) for task, fact in self._timing.started.items())
        return [(*stretch, amount) for fact, amount in amounts if amount for stretch in fact.stretches]

    def _add_capacity(self, name: str) -> None:
        users = [one for one in self._choices() if name in one[1].uses and one[0] not in self._timing.started]
        calendars, limit = {way.calendar for _, way, _ in users}, self._times.limit
        stretches = [at for one in calendars for at in one.within(0, limit)] + [at[:2] for at in self._under_way(name)]
        busy = WorkTime([begin for begin, _ in stretches], [end for _, end in stretches])  # when any user can work
        held = self._held[name] = []
        for task, ways in enumerate(self._timing.modes):
            if len(ways) > 1 and all(way.calendar is ALWAYS for way in ways):
                held += self._whole_task(task, name)
        for task, way, chosen in users:
            if len(ways := self._timing.modes[task]) == 1 or any(other.calendar is not ALWAYS for other in ways):
                held += [(interval, way.uses[name]) for interval in self._working(task, way, chosen, busy)]
        lacking = [(*at, amount) for begin, end, amount in self._lacking(name) for at in busy.within(begin, end)]
        self._cumulative(held, lacking, self._timing.resources[name].most)

    def _whole_task(self, task: int, name: str) -> list[tuple[Any, Any]]:
        """One interval for all modes, with an amount that varies: it takes room before the mode is settled."""
        times, ways = self._times, self._timing.modes[task]
        amounts = [way.uses.get(name, 0) for way in ways]
        if not any(amounts):
            return []
        if (task,) not in self._intervals:
            length = times.instant(self._timing.shortest(task), max(way.duration for way in ways)).at
            span = times.model.new_interval_var(times.starts[task].at, length, times.finishes[task].at, "")
            self._intervals[task,] = [span]
        amount = times.instant(min(amounts), max(amounts)).at
        times.model.add(amount == sum(one * chosen for one, chosen in zip(amounts, times.modes[task], strict=True)))
        return [(self._intervals[task,][0], amount)]

    def _working(self, task: int, way: ExecutionMode, chosen: Any, busy: WorkTime) -> list[Any]:
        """The task's intervals. One may run on through a pause in which no user of the resource works."""
        times, stretches = self._times, list[tuple[int, int]]()
        if self._timing.may_pause(task, way):
            for begin, end in way.calendar.within(times.starts[task].low, times.finishes[task].high):
                joined = stretches and busy.worked(stretches[-1][1]) == busy.worked(begin)
                stretches.append((stretches.pop()[0] if joined else begin, end))
        key = task, way.id, *stretches
        if key not in self._intervals:
            pieces = [times.piece(task, *stretch, chosen)[0] for stretch in stretches] if len(stretches) > 1 else []
            self._intervals[key] = pieces or [times.span(task, way, chosen)]
        return self._intervals[key]

    def _lacking(self, name: str) -> Iterator[tuple[int, int, int]]:
        """Stretches, and how far below its most the resource is then, work under way included."""
        supply, changes = self._timing.resources[name], Counter[int]()
        for (_, before), (tick, capacity) in pairwise([(0, 0), *supply.steps]):
            changes[tick] += capacity - before
        for begin, end, amount in self._under_way(name):
            changes[begin] -= amount
            changes[end] += amount
        ticks = sorted(changes)
        for (begin, end), free in zip(
            pairwise([*ticks, FAR]), accumulate(map(changes.__getitem__, ticks)), strict=True
        ):
            if free < supply.most:
                yield begin, end, supply.most - max(free, 0)

    def _cumulative(self, held: list[tuple[Any, Any]], fixed: list[tuple[int, int, int]], capacity: Any) -> None:
        model = self._times.model
        held = held + [(model.new_fixed_size_interval_var(at, end - at, ""), amount) for at, end, amount in fixed]
        model.add_cumulative([interval for interval, _ in held], [amount for _, amount in held], capacity)

    def _peak(self, name: str) -> Terms:
        supply, fixed = self._timing.resources[name], self._under_way(name)
        peak = self._times.instant(0, supply.most + sum(amount for *_, amount in fixed)).at
        self._cumulative(self._held[name], fixed, peak)
        return [((1 if supply.rate is None else supply.rate) / supply.scale, peak)]

    def _squares(self, name: str) -> Terms:
        times, supply = self._times, self._timing.resources[name]
        loads: dict[int, list[Any]] = defaultdict(list)
        fixed = Counter[int]()
        for begin, end, amount in self._under_way(name):
            fixed.update(dict.fromkeys(range(begin, end), amount))
        for task in times.free:
            for taken, way, start, finish in times.placings(task):
                times.grow(0)
                for stretch in way.calendar.within(start, finish) if name in way.uses else ():
                    for tick in range(*stretch):
                        loads[tick].append(way.uses[name] * taken)
        factor = 1 / (supply.scale**2 * self._timing.scale)
        return [(factor, square) for square in squares(times, loads, fixed, supply.most)]
