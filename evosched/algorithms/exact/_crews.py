"""`multiskill` in CP-SAT: who meets each need, when a crew works, and the objectives that count workers.

Workers who qualify for the same needs at the same rate are interchangeable, so the model decides only how many of each
kind meet each need. That is exact: intervals that never overlap more than k deep can be shared among k workers. Where
tasks pause it is not, and each worker is a kind. Hall's pools are redundant constraints, which do most of the pruning.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from evosched.algorithms.exact._objectives import squares, whole_multiplier
from evosched.algorithms.exact._runs import TooLarge
from evosched.algorithms.exact._times import Terms, Times
from evosched.model.multiskill import MultiskillInstance
from evosched.model.multiskill._bounds import worker_pools
from evosched.model.multiskill._instance import Need
from evosched.model.multiskill._staffing import untaken
from evosched.model.project._worktime import ALWAYS, WorkTime

_MOST_POOLS = 32


class Share(NamedTuple):
    """The variable for how many workers of a kind meet a need."""

    need: Need
    kind: int
    headcount: Any


class Crews:
    """A cumulative constraint for each kind of worker."""

    def __init__(self, times: Times) -> None:
        assert isinstance(times.instance, MultiskillInstance)
        self._times, self._instance, timing = times, times.instance, times.timing
        self._pauses = "calendars" in timing.features
        # Started tasks that name their staff may overlap, so each such worker's stretches are joined.
        self._settled = {task for task in timing.started if self._instance.network.tasks[task].staff}
        self._numbers = {worker.id: number for number, worker in enumerate(self._instance.workers)}
        self._kinds = self._kinds_of_workers()
        self._shares = [self._add_needs(needs) for needs in self._instance._needs]
        self._taken = [self._add_totals(shares) for shares in self._shares]
        self._working: dict[int, list[tuple[int, int, Any]]] = {}  # stretches, and whether the task's crew is there
        self._intervals = {task: self._add_work(task) for task in range(len(timing.modes)) if task not in self._settled}
        for kind, members in enumerate(self._kinds):
            amounts = {task: taken[kind] for task, taken in enumerate(self._taken) if kind in taken}
            self._cumulative(amounts, {members[0]: 1}, len(members), self._taken_stretches(members[0]))
        pools, work = worker_pools(self._instance), self._instance._work
        pools.sort(key=lambda pool: -sum(map(int.__mul__, work, pool.uses)) / pool.size)
        for pool in pools[:_MOST_POOLS]:
            self._cumulative({task: use for task, use in enumerate(pool.uses) if use}, {}, pool.size)

    def terms(self, objective: str) -> Terms:
        """What workers add to an objective."""
        if objective == "cost":
            rates = [self._instance.workers[members[0]].rate / self._times.timing.scale for members in self._kinds]
            pairs = zip(self._instance._work, self._taken, strict=True)
            return [(rates[kind] * work, headcount) for work, taken in pairs for kind, headcount in taken.items()]
        return self._peak() if objective == "peak" else self._squares() if objective == "leveling" else []

    def hints(self, entries: dict[int, Any]) -> list[tuple[Any, int]]:
        """How many of each kind a schedule's entries take. Which need each meets is left to the solver."""
        hints = []
        for task, entry in entries.items():
            crew = {self._numbers[post.worker] for post in entry.staff}
            hints += [
                (headcount, len(crew.intersection(self._kinds[kind]))) for kind, headcount in self._taken[task].items()
            ]
        return hints

    def complete(self, entries: list[dict[str, Any]], solver: Any) -> None:
        """Name the workers: in order of start, those of the chosen kind who have been idle longest."""
        times, until = self._times, [0] * len(self._instance.workers)
        starts = [max(solver.value(start.at), times.timing.now) for start in times.starts]
        for task in sorted(range(len(entries)), key=starts.__getitem__):
            idle = {kind: iter(sorted(self._kinds[kind], key=until.__getitem__)) for kind in self._taken[task]}
            staff = entries[task]["staff"] = []
            for need, kind, headcount in self._shares[task]:
                for worker in (next(idle[kind]) for _ in range(solver.value(headcount))):
                    staff.append({"worker": self._instance.workers[worker].id, "skill": need.skill})
                    until[worker] = max(until[worker], solver.value(times.finishes[task].at))

    def _kinds_of_workers(self) -> list[list[int]]:
        pools = list({need.pool for needs in self._instance._needs for need in needs})
        named = {self._numbers[name] for task in self._settled for name in self._instance.network.tasks[task].staff}
        named |= {number for number, worker in enumerate(self._instance.workers) if worker.changes}
        kinds: dict[Any, list[int]] = {}
        for number, worker in enumerate(self._instance.workers):
            alike = worker.rate, *(pool >> number & 1 for pool in pools)
            kinds.setdefault(number if self._pauses or number in named else alike, []).append(number)
        return list(kinds.values())

    def _add_needs(self, needs: tuple[Need, ...]) -> list[Share]:
        shares = []
        for need in needs:
            able = [kind for kind, members in enumerate(self._kinds) if need.pool >> members[0] & 1]
            self._times.grow(len(able))
            own = [Share(need, kind, self._count(min(need.headcount, len(self._kinds[kind])))) for kind in able]
            self._times.model.add(sum(share.headcount for share in own) == need.headcount)
            shares += own
        return shares

    def _add_totals(self, shares: list[Share]) -> dict[int, Any]:
        """How many of each kind a task takes."""
        parts, totals = defaultdict(list), {}
        for share in shares:
            parts[share.kind].append(share.headcount)
        for kind, headcount in parts.items():
            totals[kind] = headcount[0] if len(headcount) == 1 else self._count(len(self._kinds[kind]))
            if len(headcount) > 1:
                self._times.model.add(totals[kind] == sum(headcount))
        return totals

    def _count(self, most: int) -> Any:
        return self._times.model.new_bool_var("") if most == 1 else self._times.instant(0, most).at

    def _add_work(self, task: int) -> list[Any]:
        """The intervals in which a task holds its crew."""
        times, model, (way,) = self._times, self._times.model, self._times.timing.modes[task]
        if fact := times.timing.started.get(task):
            return [model.new_fixed_size_interval_var(begin, end - begin, "") for begin, end in fact.stretches]
        low, high = times.starts[task].low, times.finishes[task].high
        self._working[task] = [(low, high, True)]
        if not way.duration:
            return []
        by_calendar = defaultdict(list)
        for kind, taken in self._taken[task].items():
            by_calendar[self._instance._calendars[self._kinds[kind][0]]].append(taken)
        spared = {one: times.all_of([~it for it in by_calendar[one]]) for one in by_calendar if one is not ALWAYS}
        for calendar, chosen in ((way.calendar, True), *((one, ~literal) for one, literal in spared.items())):
            times.keep_ends(task, way.duration, calendar, chosen)
        if not times.timing.may_pause(task, way):
            return [times.span(task, way)]
        edges = {tick for one in (way.calendar, *spared) for stretch in one.within(low, high) for tick in stretch}
        self._working[task] = [
            (begin, end, times.all_of([literal for one, literal in spared.items() if not one.within(begin, end)]))
            for begin, end in pairwise(sorted(edges))
            if way.calendar.within(begin, end)
        ]
        times.grow(len(self._working[task]) * len(self._taken[task]))
        pieces = [times.piece(task, *stretch) for stretch in self._working[task]]
        model.add(sum(length for _, length in pieces) == way.duration)
        model.add(times.finishes[task].at >= times.starts[task].at + way.duration)
        return [interval for interval, _ in pieces]

    def _settled_stretches(self, worker: int) -> list[tuple[int, int]]:
        name, facts = self._instance.workers[worker].id, self._times.timing.started
        own = (task for task in self._settled if name in self._instance.network.tasks[task].staff)
        stretches = [stretch for task in own for stretch in facts[task].stretches]
        return WorkTime([begin for begin, _ in stretches], [end for _, end in stretches]).within(0, self._times.limit)

    def _taken_stretches(self, worker: int) -> list[tuple[int, int]]:
        """When `changes` hold a worker whom no started task does."""
        left = untaken(self._times.timing.resources[self._instance.workers[worker].id])
        gaps = [*left.within(0, self._times.limit), *self._settled_stretches(worker)]
        return WorkTime.outside(gaps).within(0, self._times.limit)

    def _cumulative(
        self, of_tasks: dict[int, Any], of_workers: dict[int, int], capacity: Any, taken: Sequence[tuple[int, int]] = ()
    ) -> None:
        """With amounts for tasks, for workers while they are on started tasks that name them, and 1 while `taken`."""
        model = self._times.model
        held = [(interval, amount) for task, amount in of_tasks.items() for interval in self._intervals.get(task, ())]
        held += [(model.new_fixed_size_interval_var(begin, end - begin, ""), 1) for begin, end in taken]
        for worker, amount in of_workers.items():
            stretches = self._settled_stretches(worker)
            held += [(model.new_fixed_size_interval_var(begin, end - begin, ""), amount) for begin, end in stretches]
        model.add_cumulative([interval for interval, _ in held], [amount for _, amount in held], capacity)

    def _peak(self) -> Terms:
        times, given = self._times, self._instance._peak_weights
        factor = whole_multiplier({*given} - {0}, 2**40 / max(given, default=1))
        if factor is None:
            raise TooLarge("the workers' rates have too many digits for CP-SAT's model of 'peak'")
        weights = [round(weight * factor) for weight in given]
        loads = {task: times.instant(0, sum(weights)).at for task, taken in enumerate(self._taken) if taken}
        for task, load in loads.items():
            times.model.add(load == sum(weights[self._kinds[kind][0]] * it for kind, it in self._taken[task].items()))
        peak = times.instant(0, sum(weights)).at
        self._cumulative(loads, dict(enumerate(weights)), peak)
        return [(1 / factor, peak)]

    def _squares(self) -> Terms:
        times, everyone, fixed = self._times, len(self._instance.workers), Counter[int]()
        headcount = [sum(need.headcount for need in needs) for needs in self._instance._needs]
        held = [(stretch, 1) for worker in range(everyone) for stretch in self._settled_stretches(worker)]
        for task in times.timing.started.keys() - self._settled:
            held += [(stretch, headcount[task]) for stretch in times.timing.started[task].stretches]
        for stretch, count in held:
            fixed.update(dict.fromkeys(range(*stretch), count))
        loads = defaultdict(list)
        for task, stretches in self._working.items():
            for begin, end, there in stretches if headcount[task] else ():
                times.grow(3 * (end - begin))
                for tick in range(begin, end):
                    loads[tick].append(headcount[task] * times.meets(task, tick, tick + 1, there))
        return [(1 / times.timing.scale, square) for square in squares(times, loads, fixed, everyone)]
