"""Workers in CP-SAT: who meets each need, and the objectives that count workers.

Workers who qualify for the same needs at the same rate are interchangeable, so the model decides only how many of each
kind meet each need. That is exact: intervals that never overlap more than k deep can be shared among k workers. Where
tasks pause or are split it is not, and each worker is a kind. Hall's pools are redundant constraints, which do most of
the pruning.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from evosched.algorithms.exact._objectives import squares, whole_multiplier
from evosched.algorithms.exact._runs import TooLarge
from evosched.algorithms.exact._times import Terms, Times
from evosched.algorithms.exact._work import Holding, Work, keep_changeovers
from evosched.model import Feature
from evosched.model.multiskill import MultiskillInstance, needs_of, not_lent, peak_weights, work_of, worker_pools
from evosched.model.project import ALWAYS, WorkTime

_MOST_POOLS = 32


class Share(NamedTuple):
    """The variable for how many workers of a kind give a skill in one mode, which holds them for `ticks`."""

    skill: str
    kind: int
    ticks: int
    headcount: Any


class Crews:
    """A cumulative constraint for each kind of worker. The crews come first, since they decide when tasks pause."""

    def __init__(self, times: Times, instance: MultiskillInstance) -> None:
        self._times, self._instance, timing = times, instance, times.timing
        self._numbers = {worker.id: number for number, worker in enumerate(instance.workers)}
        # Started tasks that name their staff may overlap, so each such worker's stretches are joined.
        self._named = {task for task in timing.started if instance.network.tasks[task].staff}
        self._kinds = self._kinds_of_workers()
        self._shares = [self._add_needs(task) for task in range(len(timing.modes))]
        self._taken = [self._add_totals(shares) for shares in self._shares]
        self._works: Sequence[Work] = ()
        self._held: list[tuple[Holding, int]] = []  # each with its mode

    def calendars(self, task: int) -> dict[WorkTime, Any]:
        """For each calendar of a worker who qualifies, a literal for whether someone who has it joins the task."""
        by_calendar = defaultdict(list)
        for kind, taken in self._taken[task].items():
            worker = self._instance.workers[self._kinds[kind][0]]
            if (calendar := self._times.timing.workers[worker.id].calendar) is not ALWAYS:
                by_calendar[calendar].append(~taken)
        return {calendar: ~self._times.all_of(spared) for calendar, spared in by_calendar.items()}

    def add_limits(self, works: Sequence[Work]) -> None:
        """Nobody is on two tasks at once, on one while lent, or on one during a changeover."""
        times, instance, timing = self._times, self._instance, self._times.timing
        self._works = [work for work in works if needs_of(instance)[work.task][work.number]]
        self._held = [(one, work.number) for work in self._works for span in work.pieces for one in work.holdings(span)]
        for task in timing.started.keys() - self._named:
            self._held += [(Holding.fixed(times, task, *stretch), 0) for stretch in timing.started[task].stretches]
        for kind, members in enumerate(self._kinds):
            own = [(one, self._taken[one.task][kind]) for one, _ in self._held if kind in self._taken[one.task]]
            limits = timing.workers[instance.workers[members[0]].id]
            gaps = WorkTime.outside(not_lent(limits).within(0, times.limit)).within(0, times.limit)
            fixed = [(*stretch, 1) for stretch in _joined([*gaps, *self._named_stretches(members[0])])]
            times.cumulative([(one.interval, taken) for one, taken in own], fixed, len(members))
            if limits.changeover:
                held = [one._replace(present=times.all_of([one.present, taken])) for one, taken in own]
                for task in self._named_tasks(members[0]):
                    stretches = timing.started[task].stretches or [(-1, timing.started[task].finish)]
                    held += [Holding.fixed(times, task, *stretch) for stretch in stretches]
                keep_changeovers(times, limits.changeover, held)
        for pool in sorted(worker_pools(instance), key=lambda pool: -sum(pool.work) / pool.size)[:_MOST_POOLS]:
            uses = [(one.interval, pool.use(needs_of(instance)[one.task][mode])) for one, mode in self._held]
            times.cumulative([(interval, use) for interval, use in uses if use], [], pool.size)

    def terms(self, objective: str) -> Terms:
        """What workers add to an objective."""
        if objective == "cost":
            rates = [self._instance.workers[members[0]].rate / self._times.timing.scale for members in self._kinds]
            return [(rates[one.kind] * one.ticks, one.headcount) for shares in self._shares for one in shares]
        return self._peak() if objective == "peak" else self._squares() if objective == "leveling" else []

    def handovers(self) -> Any:
        """How many workers lose a task that they had in the baseline, among those who could keep it."""
        workers, tasks = self._instance.workers, self._instance.network.tasks
        kinds = ((task, kind) for task, taken in enumerate(self._taken) for kind in taken)
        return sum(
            1 - self._taken[task][kind]
            for task, kind in kinds
            if workers[self._kinds[kind][0]].id in tasks[task].baseline_staff
        )

    def hints(self, entries: dict[int, Any]) -> list[tuple[Any, int]]:
        """How many of each kind a schedule's entries take. Which need each meets is left to the solver."""
        hints = []
        for task, entry in entries.items():
            crew = {self._numbers[post.worker] for post in entry.staff}
            hints += [(taken, len(crew.intersection(self._kinds[kind]))) for kind, taken in self._taken[task].items()]
        return hints

    def complete(self, entries: list[dict[str, Any]], solver: Any) -> None:
        """Name the workers: in order of start, those of the chosen kind who have been idle longest."""
        times, until = self._times, [0] * len(self._instance.workers)
        starts = [max(solver.value(start.at), times.timing.now) for start in times.starts]
        for task in sorted(range(len(entries)), key=starts.__getitem__):
            idle = {kind: iter(sorted(self._kinds[kind], key=until.__getitem__)) for kind in self._taken[task]}
            staff = entries[task]["staff"] = []
            for skill, kind, _, headcount in self._shares[task]:
                for worker in (next(idle[kind]) for _ in range(solver.value(headcount))):
                    staff.append({"worker": self._instance.workers[worker].id, "skill": skill})
                    until[worker] = max(until[worker], solver.value(times.finishes[task].at))

    def _kinds_of_workers(self) -> list[list[int]]:
        """The workers in groups of interchangeable ones."""
        instance, kinds = self._instance, dict[Any, list[int]]()
        pools = list({need.pool for modes in needs_of(instance) for needs in modes for need in needs})
        interrupted = Feature.CALENDARS in instance.features or Feature.SPLITS in instance.features
        had_tasks = {name for task in instance.network.tasks for name in task.baseline_staff}
        for number, worker in enumerate(instance.workers):
            has_history = worker.id in had_tasks or self._named_tasks(number)
            unique = interrupted or has_history or worker.changes or worker.changeover
            kind = number if unique else (worker.rate, *(pool >> number & 1 for pool in pools))
            kinds.setdefault(kind, []).append(number)
        return list(kinds.values())

    def _add_needs(self, task: int) -> list[Share]:
        instance, shares = self._instance, []
        for needs, ticks, chosen in zip(
            needs_of(instance)[task], work_of(instance)[task], self._times.modes[task], strict=True
        ):
            for skill, _, headcount, pool in needs:
                able = [kind for kind, members in enumerate(self._kinds) if pool >> members[0] & 1]
                self._times.grow(len(able))
                own = [Share(skill, kind, ticks, self._count(min(headcount, len(self._kinds[kind])))) for kind in able]
                self._times.model.add(sum(share.headcount for share in own) == headcount * chosen)
                shares += own
        return shares

    def _add_totals(self, shares: list[Share]) -> dict[int, Any]:
        """How many of each kind a task takes."""
        parts, totals = defaultdict(list), {}
        for share in shares:
            parts[share.kind].append(share.headcount)
        for kind, counts in parts.items():
            totals[kind] = counts[0] if len(counts) == 1 else self._count(len(self._kinds[kind]))
            if len(counts) > 1:
                self._times.model.add(totals[kind] == sum(counts))
        return totals

    def _count(self, most: int) -> Any:
        return self._times.model.new_bool_var("") if most == 1 else self._times.instant(0, most).at

    def _named_tasks(self, worker: int) -> list[int]:
        name, tasks = self._instance.workers[worker].id, self._instance.network.tasks
        return [task for task in self._named if name in tasks[task].staff and needs_of(self._instance)[task][0]]

    def _named_stretches(self, worker: int) -> list[tuple[int, int]]:
        started = self._times.timing.started
        return _joined(stretch for task in self._named_tasks(worker) for stretch in started[task].stretches)

    def _peak(self) -> Terms:
        times, given = self._times, peak_weights(self._instance)
        factor = whole_multiplier({*given} - {0}, 2**40 / max(given, default=1))
        if factor is None:
            raise TooLarge("the workers' rates have too many digits for CP-SAT's model of 'peak'")
        weights = [round(weight * factor) for weight in given]
        loads = [times.instant(0, sum(weights)).at for _ in self._taken]
        for load, taken in zip(loads, self._taken, strict=True):
            times.model.add(load == sum(weights[self._kinds[kind][0]] * count for kind, count in taken.items()))
        peak = times.instant(0, sum(weights)).at
        fixed = [(*at, weight) for worker, weight in enumerate(weights) for at in self._named_stretches(worker)]
        times.cumulative([(one.interval, loads[one.task]) for one, _ in self._held], fixed, peak)
        return [(1 / factor, peak)]

    def _squares(self) -> Terms:
        times, everyone, loads = self._times, len(self._instance.workers), defaultdict(list)
        sizes = [[sum(need.headcount for need in needs) for needs in modes] for modes in needs_of(self._instance)]
        fixed = [(*stretch, 1) for worker in range(everyone) for stretch in self._named_stretches(worker)]
        for task in times.timing.started.keys() - self._named:
            fixed += [(*stretch, sizes[task][0]) for stretch in times.timing.started[task].stretches]
        for work in self._works:
            for tick, works in (pair for piece in work.pieces for pair in work.ticks(piece)):
                loads[tick].append(sizes[work.task][work.number] * works)
        return [(1 / times.timing.scale, square) for square in squares(times, loads, fixed, everyone)]


def _joined(stretches: Iterable[tuple[int, int]]) -> list[tuple[int, int]]:
    """The stretches that cover the same ticks, and do not overlap."""
    stretches = list(stretches)
    covered = WorkTime([begin for begin, _ in stretches], [end for _, end in stretches])
    return list(zip(covered.begins.tolist(), covered.ends.tolist(), strict=True))
