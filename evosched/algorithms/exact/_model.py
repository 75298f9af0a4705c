"""An instance as one CP-SAT model: from a starting schedule, through the objectives in turn, to a checked schedule."""

import math
from typing import Any

from ortools.sat.python import cp_model

from evosched.algorithms.exact._crews import Crews
from evosched.algorithms.exact._objectives import Scaled, scaled, shared_terms
from evosched.algorithms.exact._resources import Resources
from evosched.algorithms.exact._runs import Runs
from evosched.algorithms.exact._times import Times, Windows
from evosched.algorithms.exact._work import Work
from evosched.model import CheckerError, Schedule, listing, problem_kind
from evosched.model.multiskill import MultiskillInstance
from evosched.model.project import ProjectInstance, match_tasks, placements

_BY_PROPAGATION = ("makespan", "peak")  # the other objectives are sums, which gain from the linear relaxation
_TIDY_WORK = 0.05  # in CP-SAT's deterministic seconds


class Model:
    """No task finishes after the tick `limit`."""

    def __init__(self, instance: ProjectInstance, limit: int, windows: Windows | None, runs: Runs) -> None:
        self._instance, self._runs, self._kind = instance, runs, problem_kind(instance.problem)
        self._times = times = Times(instance, limit, windows, runs)
        self._crews = Crews(times, instance) if isinstance(instance, MultiskillInstance) else None
        works = []
        for task in times.free:
            calendars = self._crews.calendars(task) if self._crews else {}
            works += [Work(times, task, number, calendars) for number in range(len(times.modes[task]))]
        self._resources = Resources(times, works)
        if self._crews:
            self._crews.add_limits(works)
        self._model, self._goals = times.model, dict[str, Scaled]()
        starts = [times.starts[task].at for task in times.free]
        self._model.add_decision_strategy(starts, cp_model.CHOOSE_LOWEST_MIN, cp_model.SELECT_MIN_VALUE)

    def add_objective(self, name: str) -> None:
        terms = shared_terms(self._times, name) + self._resources.terms(name)
        terms += self._crews.terms(name) if self._crews else []
        self._goals[name] = scaled([(self._sign(name) * factor, variable) for factor, variable in terms])

    def start_from(self, schedule: Schedule) -> None:
        instance, times = self._instance, self._times
        entries = match_tasks(instance.network, schedule.tasks, [])
        hints = self._crews.hints(entries) if self._crews else []
        for task, placed in placements(instance, entries, []).items():
            hints.append((times.starts[task].at, placed.start))
            if len(modes := times.timing.modes[task]) > 1:
                hints += [(chosen, mode is placed.mode) for mode, chosen in zip(modes, times.modes[task], strict=True)]
            if task in times.timing.splits:
                given = placed.pieces or [(placed.start, placed.finish)]
                spans = [*given, *[(placed.finish,) * 2] * (len(times.pieces[task]) - len(given))]
                for number, (piece, (begin, end)) in enumerate(zip(times.pieces[task], spans, strict=True)):
                    hints += [(piece.end.at, end), *[(piece.begin.at, begin)] * (number > 0)]
        self._model.minimize(next(iter(self._goals.values())).total)
        self._runs.hint(self._model, hints)

    def values(self) -> list[int]:
        """The latest solution's objectives, as CP-SAT counts them."""
        return [self._runs.solver.value(goal.total) for goal in self._goals.values()] if self._runs.solver else []

    def optimise(self, name: str, seconds: float, known: float | None = None) -> tuple[str, float | None]:
        """Return CP-SAT's status, and a bound that allows for rounding. `known` is a bound to begin with.

        Later runs must do as well in this objective.
        """
        goal, sign = self._goals[name], self._sign(name)
        if known is not None and not goal.error:  # the bound itself may have been rounded up
            least = sign * known - goal.offset - 1e-6 - 1e-9 * abs(known)
            self._model.add(goal.total >= math.ceil(least * goal.factor))
        self._model.minimize(goal.total)
        status, bound = self._runs.run(self._model, seconds, linear=name not in _BY_PROPAGATION)
        if self._runs.solver is not None:
            slack = math.ceil(2 * goal.error * goal.factor)  # equally good plans may be rounded apart
            self._model.add(goal.total <= self._runs.solver.value(goal.total) + slack)
        proved = round(sign * (goal.offset + bound / goal.factor - goal.error), 9)
        return status, proved if math.isfinite(bound) else None

    def keep_whole(self, seconds: float) -> None:
        """Among equally good plans, find one with the fewest splits and then handovers. Later runs may have no more."""
        splits = sum(piece.present for pieces in self._times.pieces for piece in pieces[1:])
        for count in (splits, self._crews.handovers() if self._crews else 0):
            if self._runs.solver.value(count):
                self._model.minimize(count)
                self._runs.run(self._model, seconds / 2)
            self._model.add(count <= self._runs.solver.value(count))

    def tidy(self, seconds: float) -> None:
        """Among equally good plans: tasks start early, those of higher priority first, and then `late` ones late."""
        times, timing, model = self._times, self._times.timing, self._model
        ranks = {priority: rank for rank, priority in enumerate(sorted(set(timing.priority)))}
        late, value = [task for task in times.free if timing.late[task]], self._runs.solver.value
        model.add(times.end.at <= value(times.end.at))
        for task in set(times.free).difference(late) if len(ranks) == 1 else ():
            model.add(times.starts[task].at <= value(times.starts[task].at))
        weights = [1 + len(times.free) * ranks[priority] for priority in timing.priority]
        model.minimize(sum(weights[task] * times.starts[task].at for task in times.free))
        limits: dict[str, Any] = {"max_deterministic_time": _TIDY_WORK, "num_workers": 1}
        self._runs.run(model, seconds / (1 + bool(late)), **limits)
        if late:
            value = self._runs.solver.value
            model.add(times.end.at <= value(times.end.at))
            for task in set(times.free).difference(late):
                model.add(times.starts[task].at == value(times.starts[task].at))
            model.maximize(sum(times.starts[task].at for task in late))
            self._runs.run(model, seconds / 2, **limits)

    def schedule(self) -> Schedule:
        """The latest solution, passed by the checker, with the checker's figures."""
        times, solver = self._times, self._runs.solver
        starts, finishes = ([solver.value(time.at) for time in ends] for ends in (times.starts, times.finishes))
        modes = [[*map(solver.boolean_value, literals)].index(True) for literals in times.modes]
        used = {
            task: [one for one in times.pieces[task] if solver.boolean_value(one.present)]
            for task in times.timing.splits
        }
        pieces = {task: [(solver.value(one.begin.at), solver.value(one.end.at)) for one in used[task]] for task in used}
        entries = times.timing.entries(starts, finishes, modes, pieces)
        if self._crews:
            self._crews.complete(entries["tasks"], solver)
        schedule = self._kind.schedule.parse(entries | {"objectives": {}})
        violations, figures = self._kind.audit(self._instance, schedule)
        for name, goal in self._goals.items():
            claimed = goal.offset + solver.value(goal.total) / goal.factor
            if self._sign(name) * figures[name] > claimed + goal.error + 1e-6 * max(1, abs(claimed)):
                violations.append(f"{name} is {figures[name]}, not {self._sign(name) * claimed}")
        if violations:
            raise CheckerError(f"the CP-SAT model is at fault: {listing(violations, 3, '; ')}")
        shown = *reversed(self._goals), "makespan", *["cost"] * times.timing.crewed
        return schedule.replace(objectives={name: round(figures[name], 9) for name in shown})

    def _sign(self, name: str) -> int:
        return -1 if self._kind.goals[name].maximise else 1
