"""The arithmetic of one period, which all decoders share. Numbers in brackets are Xiao and Wu's equations.

A decoder is a record with a `timeline` and a method `decode(genome)`. That calls the timeline's `begin`, then for each
period `open_period`, `assign`, `advance`, `teach` and `close_period`, and lastly returns what `conclude` gives.
"""

from typing import Any, NamedTuple

import numpy as np

from evosched.core.compiler import inlined, inner
from evosched.encodings.staffing._tables import Tables, fields
from evosched.model.staffing import TOLERANCE

GOALS = ("cost", "duration", "deviation")
Scores = tuple[float, float, float, float]  # the violation, and then the goals

# A task may be worked on once it is `waiting` for no predecessor, in the periods after `ready`.
_PROGRESS = fields("waiting ready start finish", "remaining")
_PERSON = fields("work training", "experience share")
_TOTALS = fields("decodes period finished followed_up released end deviation", "wages penalties violation")


class Team(NamedTuple):
    """Those who work on one task in one period."""

    size: int
    load: float  # the members' loads, each times the member's share of the period
    weighted_fit: float
    slowdown: int
    latest_load: int  # of the member who joined last


class Timeline(NamedTuple):
    """How the tasks and the employees stand while a plan is played."""

    tables: Tables
    progress: np.ndarray  # by task
    people: np.ndarray
    levels: np.ndarray  # by employee and skill
    joined: np.ndarray  # by task and employee: the last decode in which a newcomer was counted
    finished: np.ndarray  # tasks in the order in which they finish
    released: np.ndarray  # tasks in the order in which their predecessors finish
    totals: np.ndarray  # one record

    @classmethod
    def of(cls, tables: Tables) -> "Timeline":
        progress, people = np.zeros(len(tables.tasks), _PROGRESS), np.zeros(len(tables.staff), _PERSON)
        joined = np.zeros(tables.newcomers.shape if tables.newcomers.any() else (0, 0), np.int64)
        finished, released = np.zeros((2, len(tables.tasks)), np.uint32)
        levels = np.zeros_like(tables.levels)
        return cls(tables, progress, people, levels, joined, finished, released, np.zeros(1, _TOTALS))

    @inlined
    def begin(self) -> None:
        tables, totals = self.tables, self.totals[0]
        totals.decodes += 1
        totals.period = totals.finished = totals.followed_up = totals.released = totals.end = totals.deviation = 0
        totals.wages = totals.penalties = totals.violation = 0.0
        for employee in range(len(tables.staff)):
            person = self.people[employee]
            person.work = person.training = 0
            person.experience = tables.staff[employee].experience
            for skill in range(tables.levels.shape[1]):
                self.levels[employee, skill] = tables.levels[employee, skill]
        for task in range(len(tables.tasks)):
            progress, given = self.progress[task], tables.tasks[task]
            progress.waiting, progress.ready, progress.remaining = given.predecessors, given.release, given.effort
            progress.start = progress.finish = -1
            if progress.waiting == 0:
                self._release(task)
        self._follow_up()

    @inlined
    def open_period(self, period: int) -> None:
        self.totals[0].period = period
        for employee in range(len(self.people)):
            self.people[employee].share = self.tables.shares[self.tables.staff[employee].pattern, period]

    @inlined
    def is_ready(self, task: int) -> bool:
        """Whether its predecessors, its lags and its release let a task be worked on in this period."""
        return bool(self.progress[task].waiting == 0 and self.progress[task].ready < self.totals[0].period)

    @inlined
    def proficiency(self, employee: int, task: int) -> float:
        """Equation (14). It is 0 if the employee lacks a skill, or may not work on the task."""
        product = 1.0 - self.tables.barred[task, employee]
        for need in self.tables.needs_of(task):
            product *= self.levels[employee, self.tables.skill[need]]
        return float(product)

    @inlined
    def fit(self, employee: int, task: int) -> float:
        """Equation (15), or a negative number if the employee cannot work on the task."""
        proficiency = self.proficiency(employee, task)
        return (proficiency + self.people[employee].experience) / 2 if proficiency > 0 else -1.0

    @inlined
    def load_needed(self, task: int) -> float:
        """The load that would finish a task in this period at a V of 1."""
        return float((self.progress[task].remaining - TOLERANCE / 2) / self.tables.unit)

    @inlined
    def with_member(self, team: Team, employee: int, fit: float, room: int, need: float, slowest: int) -> Team:
        """The team with one more member, at the load that makes it fastest but is no more than the task needs.

        The team is returned as it is if no load up to `room` speeds it up at a V of `slowest` or less.
        """
        loads, share, best, alone = self.tables.loads, self.people[employee].share, team, slowdown_of(fit)
        for place in range(1, len(loads)):
            if loads[place] > room or best.load >= need * best.slowdown:
                break
            load, weighted_fit = team.load + loads[place] * share, team.weighted_fit + fit * loads[place] * share
            slowdown = alone if team.size == 0 or alone == team.slowdown else slowdown_of(weighted_fit / load)
            if slowdown <= slowest and load * best.slowdown > best.load * slowdown:
                best = Team(team.size + 1, load, weighted_fit, slowdown, loads[place])
        return best

    @inlined
    def assign(self, employee: int, task: int, load: int) -> None:
        """Note an employee's work on a task, for the wages, the experience and the deviation."""
        totals = self.totals[0]
        self.people[employee].work += load
        if self.tables.newcomers[task, employee] and self.joined[task, employee] != totals.decodes:
            self.joined[task, employee] = totals.decodes
            totals.deviation += 1

    @inlined
    def advance(self, task: int, load: float, slowdown: int) -> None:
        """Let a `Team` with this load and slowdown do a period's work (18)."""
        progress, period = self.progress[task], self.totals[0].period
        progress.remaining -= load * self.tables.unit / slowdown
        if progress.start < 0:
            progress.start = period
        if progress.remaining <= TOLERANCE:
            self._finish(task, period)

    @inlined
    def teach(self, employee: int, skill: int, load: int) -> None:
        """Raise a level (8). Call it once the period's work is done, which uses the levels of the period before."""
        person = self.people[employee]
        person.training += load
        gain = self.tables.staff[employee].skill_gain * load * person.share
        self.levels[employee, skill] = min(self.levels[employee, skill] + gain, 1.0)

    @inlined
    def close_period(self) -> None:
        """Pay wages (11), add experience (9), and release the successors of what has finished."""
        wages = 0.0
        for employee in range(len(self.people)):
            person, given = self.people[employee], self.tables.staff[employee]
            load = person.work + person.training
            if load:
                wages += (given.salary * min(load, 100) + given.overtime * max(load - 100, 0)) * person.share
                person.experience = min(person.experience + given.experience_gain * person.work * person.share, 1.0)
                person.work = person.training = 0
        self.totals[0].wages += wages
        self._follow_up()

    @inlined
    def under_way(self) -> bool:
        return bool(self.totals[0].finished < len(self.progress))

    @inlined
    def conclude(self) -> Scores:
        """The scores. A task that the horizon cuts off counts a period, its work left, and its deadline's overrun."""
        tables, totals = self.tables, self.totals[0]
        if self.under_way():
            totals.end = tables.horizon + 1
            for task in range(len(tables.tasks)):
                progress = self.progress[task]
                if progress.finish < 0:
                    overrun = max(totals.end - tables.tasks[task].hard_deadline, 0)
                    totals.violation += 1 + overrun + progress.remaining / (100 * tables.unit)
        cost = totals.wages + totals.penalties
        tie_break = cost / (cost + tables.usual_cost) / 2 if tables.usual_cost else 0.0
        return totals.violation, cost, float(totals.end), totals.deviation + tie_break

    @inlined
    def _finish(self, task: int, period: int) -> None:
        """Charge the penalty of (12), with a graded violation in place of its infinity."""
        totals, given = self.totals[0], self.tables.tasks[task]
        self.progress[task].finish, totals.end = period, max(totals.end, period)
        self.finished[totals.finished] = task
        totals.finished += 1
        totals.penalties += given.penalty * max(period - given.soft_deadline, 0)
        totals.violation += max(period - given.hard_deadline, 0)

    @inlined
    def _release(self, task: int) -> None:
        """A task's predecessors have all finished. If it takes no work, its own finish is known at once."""
        progress = self.progress[task]
        if self.tables.tasks[task].effort > TOLERANCE:
            self.released[self.totals[0].released] = task
            self.totals[0].released += 1
        elif progress.ready <= self.tables.horizon:
            progress.start = progress.ready
            self._finish(task, progress.ready)

    @inlined
    def _follow_up(self) -> None:
        totals, successors = self.totals[0], self.tables.successors
        while totals.followed_up < totals.finished:
            task = self.finished[totals.followed_up]
            totals.followed_up += 1
            for link in range(successors.first[task], successors.first[task + 1]):
                progress = self.progress[successors.tasks[link]]
                progress.ready = max(progress.ready, self.progress[task].finish + self.tables.lags[link])
                progress.waiting -= 1
                if progress.waiting == 0:
                    self._release(successors.tasks[link])


@inlined
def slowdown_of(fit: float) -> int:
    """V of equation (17)."""
    return max(1, 7 - int(7 * fit + TOLERANCE))


@inner
def decode_genome(decoder: Any, genome: np.ndarray) -> Any:
    """A genome's `Scores`. Its plan stays in the decoder's timeline."""
    return decoder.decode(genome)


@inner
def score_genome(decoder: Any, genome: np.ndarray) -> tuple[float, float]:
    """The violation and the first objective, as a single-solution search takes them."""
    scores = decode_genome(decoder, genome)
    return scores[0], scores[decoder.timeline.tables.objective]
