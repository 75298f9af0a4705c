"""CP-SAT's model of a small `staffing` instance.

Levels and fits are whole numbers that are rounded up, and a team may claim to be slower than it is. So the model allows
every true plan, and its bound holds. Its solution is played through by the decoder, and only that plan's figure counts.
"""

import math
from collections import defaultdict
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from evosched.algorithms.exact._runs import Exact, Runs, TooLarge
from evosched.encodings.staffing import Allocation
from evosched.model import check
from evosched.model.staffing import (
    TOLERANCE,
    StaffingInstance,
    axis_of,
    fits,
    least_work,
    shares_of,
    skill_levels,
    slowdowns,
    terms_of,
)

_ONE = 10**6  # a level, an experience or a proficiency at its cap
_FINER = 1000  # the steps within one of those in which a gain is counted
_DIVISIBLE = 420  # by every V
_MOST_CELLS = 5000


def solve_staffing(instance: Any, objective: str, start: Any, runs: Runs) -> Exact:
    """Search from any `start`. A plan is given only if it passes the checker and is no worse than that one."""
    end = int(start.objectives["duration"]) if start and objective == "duration" else instance.last_period
    if end * len(instance.employees) * (len(instance.network) + len(instance.skills)) > _MOST_CELLS:
        raise TooLarge(f"it takes up to {_MOST_CELLS:,} cells of period, employee, and task or skill; set a horizon")
    encoding, model = Allocation(instance, (objective,)), _Model(instance, end, runs)
    model.cp.minimize(model.objectives[objective])
    if start:
        cells = encoding.encode(start).reshape(encoding.space.shape)
        loads = encoding.tables.loads
        runs.hint(model.cp, ((load, loads[cells[p - 1, e, c]]) for (p, e, c), load in model.loads.items()))
    status, bound = runs.run(model.cp, runs.left, linear=True)
    if runs.solver is None:
        return Exact(status, None, None, end)
    cells = np.zeros(encoding.space.shape, np.uint8)
    for (period, employee, column), load in model.loads.items():
        cells[period - 1, employee, column] = np.searchsorted(encoding.tables.loads, runs.solver.value(load))
    plan = encoding.decode(cells.ravel())
    sound, figure = not check(instance, plan), plan.objectives[objective]
    if sound and status == "optimal" and math.isclose(figure, runs.solver.objective_value, rel_tol=1e-9, abs_tol=1e-6):
        return Exact(status, figure, plan, end)
    safe = bound - 1e-7 * abs(bound) if objective == "cost" else np.ceil(bound - 1e-6)  # CP-SAT rounds real prices
    useful = sound and (not start or figure <= start.objectives[objective])
    return Exact("feasible", float(safe) if math.isfinite(bound) else None, plan if useful else None, end)


class _Model:
    """`loads` has a variable for each period, employee and column of the allocation that can hold one."""

    def __init__(self, instance: StaffingInstance, end: int, runs: Runs) -> None:
        self.cp: Any = cp_model.CpModel()
        self.loads: dict[tuple[int, int, int], Any] = {}
        self._instance, self._tasks, self._end = instance, len(instance.network), end
        self._domain = cp_model.Domain.from_values([0, *instance.loads])
        seconds = np.rint(np.array(shares_of(instance))[:, : end + 1] * axis_of(instance).length).astype(np.int64)
        step = math.gcd(axis_of(instance).length, *np.unique(seconds).tolist())
        self._times = (seconds // step).tolist()  # each employee's working time in each period, in equal steps
        self._months = step / axis_of(instance).length / instance.periods_per_month / 100  # in a step at a load of 1%
        self._first, self._best = skill_levels(instance, False), skill_levels(instance, True)
        self._slowdowns, self._able = slowdowns(fits(instance, True)).min(axis=1), fits(instance, True) >= 0
        self._earliest = terms_of(instance).earliest_finishes(lengths := least_work(instance)[1])
        self._openings = [finish - length for finish, length in zip(self._earliest, lengths, strict=True)]
        self._done = [[self.cp.new_bool_var("") for _ in range(end + 1)] for _ in lengths]  # by the end of each period
        self._progress: list[Any] = [0] * self._tasks
        self._learnt: dict[tuple[int, int | None], Any] = defaultdict(int)  # by employee and skill; None is experience
        self._joins: dict[tuple[int, int], Any] = defaultdict(lambda: self.cp.new_bool_var(""))
        self._costs: list[Any] = []
        self._add_links()
        for period in range(1, end + 1):
            runs.check_building()
            self._add_period(period)
        finishes = [end + 1 - sum(done) for done in self._done]
        duration = self.cp.new_int_var(0, end, "")
        self.cp.add_max_equality(duration, finishes)
        self.objectives = {"cost": sum(self._costs), "duration": duration, "deviation": sum(self._joins.values())}

    def _add_links(self) -> None:
        cp, instance = self.cp, self._instance
        for task, (terms, done) in enumerate(zip(terms_of(instance).tasks, self._done, strict=True)):
            cp.add(done[min(self._end, self._end if terms.hard_deadline is None else terms.hard_deadline)] == 1)
            for period, finished in enumerate(done):
                cp.add(finished <= (period >= self._earliest[task]))
                cp.add_implication(finished, done[min(period + 1, self._end)])
                for before, lag in terms.lags.items():
                    cp.add_implication(finished, self._done[before][max(period - lag, 0)])
            if terms.soft_deadline is not None:
                late = sum(1 - finished for finished in done[terms.soft_deadline :])
                self._costs.append(instance.network.tasks[task].penalty * late)

    def _add_period(self, period: int) -> None:
        cp, instance = self.cp, self._instance
        present = [employee for employee, times in enumerate(self._times) if times[period]]
        for task, terms in enumerate(terms_of(instance).tasks):
            if terms.effort > TOLERANCE and period > self._openings[task]:
                self._add_team(period, task, [one for one in present if self._able[task, one]])
                needed = math.ceil((terms.effort - 2 * TOLERANCE) / self._months * _DIVISIBLE)
                cp.add(self._progress[task] >= needed * self._done[task][period])
        for employee in present:
            person, time = instance.employees[employee], self._times[employee][period]
            work = sum(self.loads.get((period, employee, task), 0) for task in range(self._tasks))
            total = work + sum(self._add_lesson(period, employee, skill) for skill in range(len(instance.skills)))
            self._learnt[employee, None] += work * time
            overtime = cp.new_int_var(0, max(person.max_load - 100, 0), "")
            cp.add_max_equality(overtime, [total - 100, 0])
            monthly = person.salary * total + (person.overtime_pay - person.salary) * overtime
            cp.add(total <= person.max_load)
            self._costs.append(monthly * (time * self._months))

    def _new_load(self, period: int, employee: int, column: int) -> tuple[Any, Any]:
        """A cell's load, and whether it is above 0."""
        load = self.loads[period, employee, column] = self.cp.new_int_var_from_domain(self._domain, "")
        busy = self.cp.new_bool_var("")
        self.cp.add(load <= 100 * busy)
        return load, busy

    def _add_team(self, period: int, task: int, employees: list[int]) -> None:
        """(16) to (18). A weighted fit counts from 0 to 2 * `_ONE`."""
        cp, instance, given = self.cp, self._instance, self._instance.network.tasks[task]
        members, time, weighted_fit, most = [], 0, 0, 0
        for employee in employees:
            (load, busy), steps = self._new_load(period, employee, task), self._times[employee][period]
            cp.add_implication(busy, ~self._done[task][period - 1])
            for before, lag in terms_of(instance).tasks[task].lags.items():
                cp.add_implication(busy, self._done[before][max(period - 1 - lag, 0)])
            if given.baseline_staff and instance.employees[employee].id not in given.baseline_staff:
                cp.add_implication(busy, self._joins[task, employee])
            fit = self._proficiency(employee, task, busy) + self._grown(employee, None)
            members.append(busy)
            time, most = time + load * steps, most + 100 * steps
            weighted_fit += self._product(load, fit, 200 * _ONE) * steps
        cp.add(sum(members) <= (given.max_staff or len(members)))
        progress, best = cp.new_int_var(0, most * _DIVISIBLE, ""), int(self._slowdowns[task])
        cp.add(progress * best <= time * _DIVISIBLE)
        for slowdown in range(best, 7):  # to be faster than the next V, the team needs this one's fit
            reached = cp.new_bool_var("")
            cp.add(7 * weighted_fit >= (2 * _ONE * (7 - slowdown) - 1) * time).only_enforce_if(reached)
            cp.add(progress * (slowdown + 1) <= time * _DIVISIBLE).only_enforce_if(~reached)
        self._progress[task] += progress

    def _add_lesson(self, period: int, employee: int, skill: int) -> Any:
        instance, first = self._instance, self._first[skill, employee]
        needed = any(instance.skills[skill] in task.skills for task in instance.network.tasks)
        if self._best[skill, employee] <= first or not needed:
            return 0
        load, busy = self._new_load(period, employee, self._tasks + skill)
        gain = instance.employees[employee].learning_rate * self._months
        room = (instance.training_limit - TOLERANCE - first * instance.skill_cap) / gain
        self.cp.add(self._learnt[employee, skill] + 0 * load <= min(math.floor(room), 10**12)).only_enforce_if(busy)
        self._learnt[employee, skill] += load * self._times[employee][period]
        return load

    def _grown(self, employee: int, skill: int | None) -> Any:
        """A level, or the experience, after what has been learnt so far: (8) and (9)."""
        instance, person, learnt = self._instance, self._instance.employees[employee], self._learnt[employee, skill]
        cap = instance.experience_cap if skill is None else instance.skill_cap
        first = instance.experience_of(person) / cap if skill is None else self._first[skill, employee]
        if isinstance(learnt, int) or first == 1 or not person.learning_rate:
            return math.ceil(first * _ONE)
        level = self.cp.new_int_var(math.ceil(first * _ONE), _ONE, "")
        gain = math.ceil(min(person.learning_rate * self._months / cap, 1) * _ONE * _FINER)
        self.cp.add(level * _FINER <= (math.ceil(first * _ONE) + 1) * _FINER + gain * learnt)
        return level

    def _proficiency(self, employee: int, task: int, busy: Any) -> Any:
        """(14), for an employee who has each of the task's skills whenever `busy`."""
        proficiency: Any = _ONE
        for skill in map(self._instance.skills.index, self._instance.network.tasks[task].skills):
            if self._first[skill, employee] == 0:
                self.cp.add(self._learnt[employee, skill] >= busy)
            exact = self._product(proficiency, self._grown(employee, skill), _ONE**2)
            proficiency = -(-exact // _ONE) if isinstance(exact, int) else self.cp.new_int_var(0, _ONE, "")
            self.cp.add(proficiency * _ONE < exact + _ONE)
        return proficiency

    def _product(self, one: Any, other: Any, most: int) -> Any:
        if isinstance(one, int) or isinstance(other, int):
            return one * other
        result = self.cp.new_int_var(0, most, "")
        self.cp.add_multiplication_equality(result, [one, other])
        return result
