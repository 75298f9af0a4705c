"""A lower bound on cost from a linear program in which learning takes time and money.

Time is cut into a few spans. A variable is the share of a task's effort that one employee does in one span, at one
slowdown V, either as skilled as at the start or fully trained. A level in between is a mix of those two, which is
never dearer than the truth, since proficiency is convex in the time spent on training. The rows say that:

- each task is done, and by the end of each span no more of it than of its predecessors;
- the mean fit of the work done at each V is enough for that V;
- an employee has trained, by the end of each span, for the share of each task done as a trained person;
- each employee's work and training in a span fit in the hours that are bought for it.
"""

from collections import defaultdict
from collections.abc import Hashable
from itertools import pairwise, product

import numpy as np

from evosched.model.staffing._entries import TOLERANCE
from evosched.model.staffing._instance import StaffingInstance
from evosched.model.staffing._productivity import SLOWEST, fits, priced_hours, skill_levels

MOST_PAIRS = 1500  # of a task and an employee. Beyond this the program takes longer than a short search
_SPANS = 2
_SLOWDOWNS = (1, 2, 3)  # the last stands for all slower work, and needs no fit

Entries = dict[Hashable, float]


def linear_bound(instance: StaffingInstance, work: list[float], lengths: list[int]) -> float:
    """The program's optimum, or 0 if it has none. Each task takes at least `work` person-periods and its `lengths`."""
    program = _Program(instance, lengths)
    for task in range(len(instance.network)):
        program.add_task(task, work[task] / instance.periods_per_month)
    program.add_hours()
    return program.solve()


class _Program:
    """Built a column at a time. A row is named by a tuple, and its sum is at most its limit, or else 0."""

    def __init__(self, instance: StaffingInstance, lengths: list[int]) -> None:
        self._instance, self._terms, self._lengths = instance, instance._terms.tasks, lengths
        self._columns: list[tuple[float, float, Entries]] = []  # cost, upper bound, entries
        self._limits: Entries = {}
        self._courses: dict[tuple[int, int], list[tuple[Hashable, int]]] = defaultdict(list)  # the rows of each
        self._earliest = instance._terms.earliest_finishes(lengths)
        self._latest = [instance.last_period] * len(lengths)
        for task in reversed(instance.network.order):
            terms = self._terms[task]
            self._latest[task] = min(self._latest[task], terms.hard_deadline or instance.last_period)
            for before, lag in terms.lags.items():
                self._latest[before] = min(self._latest[before], self._latest[task] - lengths[task] - lag)
        due = [min(one, terms.soft_deadline or one) for one, terms in zip(self._latest, self._terms, strict=True)]
        cuts = np.quantile(due, np.arange(1, _SPANS) / _SPANS, method="lower").clip(0).tolist()
        self._edges = sorted({0, *cuts, instance.last_period})
        self._rates, self._hours = priced_hours(instance, self._edges)
        self._levels, self._trained = skill_levels(instance, grown=False), skill_levels(instance, grown=True)
        self._able = fits(instance, grown=True) >= 0

    def add_task(self, task: int, least_work: float) -> None:
        network, terms = self._instance.network, self._terms[task]
        self._limits["done", task], self._limits["paid", task] = -1, -least_work
        self._columns.append((0, np.inf, {("paid", task): -1, "waste": 1}))  # a last load is more than is needed
        for span, (begin, end) in enumerate(pairwise(self._edges)):
            first = self._earliest[task] - max(self._lengths[task] - 1, 0)
            if end < first or (span and begin >= self._latest[task]):
                continue
            # This variable is the share of the task that falls in the span.
            later = range(span, len(self._edges) - 2)
            entries: Entries = {("done", task): -1, ("span", task, span): 1}
            entries |= {("link", before, task, one): 1 for before in network.predecessors[task] for one in later}
            entries |= {("link", task, after, one): -1 for after in network.successors[task] for one in later}
            late = terms.periods_late(max(self._earliest[task], begin + (span > 0)))
            if terms.effort <= TOLERANCE:
                del entries["span", task, span]
            else:
                for employee in np.flatnonzero(self._able[task] & self._hours[0, :, span].astype(bool)).tolist():
                    self._add_work(task, employee, span)
            self._columns.append((network.tasks[task].penalty * late, 1, entries))

    def _add_work(self, task: int, employee: int, span: int) -> None:
        instance, person = self._instance, self._instance.employees[employee]
        given, effort = instance.network.tasks[task], self._terms[task].effort - 2 * TOLERANCE
        skills = [instance.skills.index(skill) for skill in given.skills]
        low, high = self._levels[skills, employee], self._trained[skills, employee]
        practice = person.learning_rate * self._hours[:, employee, : span + 1].sum()
        experience = min((instance.experience_of(person) + practice) / instance.experience_cap, 1)
        for levels in (low, high) if (high > low).any() else (low,):
            proficiency = levels.prod()
            entries: Entries = {("span", task, span): -1}
            if (high > low).any():
                # Each level is at least the proficiency over the best that the other levels can be.
                months = instance.skill_cap / person.learning_rate  # of training from 0 to the cap
                needs = [(tuple(skills), (levels - low).sum())]
                needs += [
                    ((one,), proficiency * top / high.prod() - at)
                    for one, at, top in zip(skills, low, high, strict=True)
                    if at < top
                ]
                for (own, gain), until in product(dict(needs).items(), range(span, len(self._edges) - 1)):
                    row = "trained", task, employee, own, until
                    entries[row] = gain * months
                    for skill in own:
                        self._courses[employee, skill].append((row, until))
            for slowdown in _SLOWDOWNS:
                own_entries: Entries = {
                    ("hours", employee, span): slowdown * effort,
                    ("paid", task): -slowdown * effort,
                }
                if slowdown < _SLOWDOWNS[-1]:
                    team = employee if given.max_staff == 1 else None
                    wanted = (SLOWEST - slowdown - 2 * TOLERANCE) / SLOWEST
                    own_entries["fit", task, team, span, slowdown] = wanted - (proficiency + experience) / 2
                self._columns.append((0, np.inf, entries | own_entries))

    def add_hours(self) -> None:
        """The hours that can be bought, and the training and waste that take some of them."""
        for (tier, employee, span), amount in np.ndenumerate(self._hours):
            self._columns.append((float(self._rates[tier, employee]), amount, {("hours", employee, span): -1}))
            if tier == 0:
                self._columns.append((0, np.inf, {("hours", employee, span): 1, "waste": -1}))
        for ((employee, skill), rows), span in product(self._courses.items(), range(len(self._edges) - 1)):
            if self._trained[skill, employee] > self._levels[skill, employee]:
                entries: Entries = {row: -1 for row, until in rows if until >= span}
                self._columns.append((0, np.inf, entries | {("hours", employee, span): 1}))

    def solve(self) -> float:
        from scipy.optimize import linprog
        from scipy.sparse import csc_array

        numbers = {row: number for number, row in enumerate(self._limits)}
        costs, tops, columns = zip(*self._columns, strict=True)
        rows = [numbers.setdefault(row, len(numbers)) for column in columns for row in column]
        values = [value for column in columns for value in column.values()]
        matrix = csc_array((values, rows, np.cumsum([0, *map(len, columns)])), (len(numbers), len(columns)))
        limits = [self._limits.get(row, 0) for row in numbers]
        found = linprog(costs, matrix, limits, bounds=np.column_stack([np.zeros(len(tops)), tops]))
        return float(found.fun) * (1 - 5e-10) if found.status == 0 else 0.0
