"""Crossover and mutation for dispatch genomes, which know what each gene means."""

from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import Field

from evosched.core import random_below, random_share
from evosched.core.compiler import Compiled, by_address, inlined, inner
from evosched.encodings.staffing import LEVEL_STEPS, TOP_PRIORITY, Gene, Market, Neighbours, Tables, slowdown_of
from evosched.operators._base import CompiledMutation, Crossover


class JobUniform(Crossover):
    """Each task's genes come together from either parent, and so do all of one employee's courses."""

    name = "job-uniform"
    fits = ("dispatch",)

    def __call__(self, problem: Any, mothers: np.ndarray, fathers: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        tables = problem.encoding.tables
        chosen = rng.random((len(mothers), len(tables.tasks) + len(tables.staff))) < 0.5
        return np.where(chosen.take(problem.encoding.market.owners(), axis=1), mothers, fathers)


class Restaff(CompiledMutation):
    """Change a task's people, price, priority or urgency, or a course; train a person for a task where needed."""

    name = "restaff"
    fits = ("dispatch",)
    _tries = 10
    count: Annotated[int, Field(ge=1, le=10**6, description="Changes to each genome.")] = 1

    def mover(self, problem: Any) -> Compiled:
        return Compiled(restaff, problem.encoding.scratch(Restaffer.of, self.count))


class Restaffer(NamedTuple):
    """The changes that `restaff` and the policies make to a genome. Each returns its part of the move's key."""

    tables: Tables
    market: Market
    neighbours: Neighbours
    order: np.ndarray  # the tasks, each after its predecessors
    lower: np.ndarray
    upper: np.ndarray
    changes: int

    @classmethod
    def of(cls, encoding: Any, changes: int = 1) -> "Restaffer":
        order, bounds = np.array(encoding.instance.network.order), (encoding.space.lower, encoding.space.upper)
        return by_address(cls(encoding.tables, encoding.market, encoding.neighbours, order, *bounds, changes))

    @inlined
    def put(self, genome: np.ndarray, job: int, gene: int, value: float) -> int:
        """Set a gene within its bounds."""
        place = self.market.place(job, gene)
        before = genome[place]
        genome[place] = min(max(value, self.lower[place]), self.upper[place])
        return int((place + 1) * (place + 2) * (genome[place] - before))

    @inlined
    def can_keep(self, task: int) -> bool:
        """Whether a task has a team in the baseline to which its helpers could be limited."""
        return bool(self.market.read(self.upper, task, Gene.KEEP))

    @inlined
    def change_people(self, genome: np.ndarray, task: int, stream: np.ndarray) -> int:
        """Drop or swap a task's named people, or open the task to a candidate: by name, or by raising its price."""
        market, draw, key = self.market, random_share(stream), 0
        leads = random_share(stream) < 0.6
        named = Gene.LEAD if leads else Gene.MATE
        if draw < 0.12:
            return self.put(genome, task, named, -1)
        if draw < 0.18:
            lead, mate = market.read(genome, task, Gene.LEAD), market.read(genome, task, Gene.MATE)
            return self.put(genome, task, Gene.LEAD, mate) + self.put(genome, task, Gene.MATE, lead)
        employee = self.neighbours.candidate(task, stream)
        person = self.tables.staff[employee]
        experience = 1.0 if person.experience_gain > 0 and random_share(stream) < 0.8 else person.experience
        proficiency = self.planned_proficiency(genome, employee, task, 0.0)
        slowdown = slowdown_of((proficiency + experience) / 2)
        if random_share(stream) < (0.2 if proficiency > 0 else 1.0) and (slowdown > 1 or proficiency == 0):
            slowdown = 1 + int(max(slowdown - 1, 1) * random_share(stream) ** 2 * 1.05)
            key += self.train_for(genome, employee, task, max(2 * (7 - slowdown) / 7 - experience, 1e-9))
        if draw < 0.42:
            key += self.put(genome, task, Gene.PRICE, market.rate[employee] * slowdown / market.price_step + 1)
        else:
            key += self.put(genome, task, named, employee)
            if leads or random_share(stream) < 0.3:
                key += self.put(genome, task, Gene.SLOWEST, slowdown)
            if random_share(stream) < 0.4:
                key += self.put(genome, task, Gene.PRICE, 0)
        if random_share(stream) < 0.3:
            key += self._shift(genome, task, Gene.FROM, abs(random_step(stream, 1, self.tables.horizon)))
        return key

    @inlined
    def change_rule(self, genome: np.ndarray, task: int, stream: np.ndarray) -> int:
        """Change one of a task's genes that names nobody."""
        tables, draw = self.tables, random_share(stream)
        if self.can_keep(task) and random_share(stream) < 0.2:
            return self.put(genome, task, Gene.KEEP, 1 - self.market.read(genome, task, Gene.KEEP))
        if draw < 0.4:
            return self._shift(genome, task, Gene.PRIORITY, random_step(stream, TOP_PRIORITY / 100, TOP_PRIORITY / 2))
        if draw < 0.58:
            return self._shift(genome, task, Gene.FROM, random_step(stream, 1, tables.horizon))
        if draw < 0.76:
            return self.put(genome, task, Gene.LOAD, int(1 + 1.3 * len(tables.loads) * random_share(stream)))
        if draw < 0.88:
            return self._shift(genome, task, Gene.CREW, random_step(stream, 1, tables.tasks[task].max_staff))
        if draw < 0.92:
            return self.put(genome, task, Gene.PRICE, 0)
        if draw < 0.97:
            return self.put(genome, task, Gene.SLOWEST, 1 + int(7 * random_share(stream) ** 3))
        return self.put(genome, task, Gene.OVERTIME, 1 - self.market.read(genome, task, Gene.OVERTIME))

    @inlined
    def shift_chain(self, genome: np.ndarray, task: int, stream: np.ndarray) -> int:
        """Make one change along a path of predecessors, since a task can seldom move without them."""
        if random_below(stream, 2):
            gene, step = Gene.PRIORITY, random_step(stream, TOP_PRIORITY / 100, TOP_PRIORITY / 3)
        else:
            gene, step = Gene.FROM, random_step(stream, 1, self.tables.horizon)
        key = 0
        for _ in range(2 + random_below(stream, 8)):
            key += self._shift(genome, task, gene, step)
            task = self.neighbours.predecessor(task, stream)
            if task < 0:
                break
        return key

    @inlined
    def change_course(self, genome: np.ndarray, stream: np.ndarray) -> int:
        """Change a course, and mostly one that is planned already, since nearly all others are of no use."""
        market, draw, job, level = self.market, random_share(stream), 0, 0.0
        for _ in range(1 if draw < 0.08 else 200):
            job = market.tasks + random_below(stream, len(market.courses))
            level = self.tables.levels[market.course(job).employee, market.course(job).skill] * LEVEL_STEPS
            if market.read(genome, job, Gene.TARGET) > level:
                break
        if draw < 0.45:
            planned = int(max(market.read(genome, job, Gene.TARGET), level))
            return self.put(genome, job, Gene.TARGET, planned + random_step(stream, 10, LEVEL_STEPS / 2))
        if draw < 0.57:
            return self.put(genome, job, Gene.TARGET, 0)
        if draw < 0.78:
            return self._shift(genome, job, Gene.PRIORITY, random_step(stream, TOP_PRIORITY / 50, TOP_PRIORITY))
        if draw < 0.9:
            return self.put(genome, job, Gene.LOAD, 1 + random_below(stream, len(self.tables.loads)))
        return self._shift(genome, job, Gene.FROM, random_step(stream, 1, self.tables.horizon / 3))

    @inlined
    def train_for(self, genome: np.ndarray, employee: int, task: int, wanted: float) -> int:
        """Raise an employee's weakest skills for a task just enough for a proficiency of `wanted`, by bisection."""
        low, high, key = 0.0, 1.0, 0
        for _ in range(10):
            middle = (low + high) / 2
            too_low = self.planned_proficiency(genome, employee, task, middle) < wanted
            low, high = (middle, high) if too_low else (low, middle)
        for need in self.tables.needs_of(task):
            skill = self.tables.skill[need]
            course = self.market.course_of[employee, skill]
            if course >= 0 and self._planned_level(genome, employee, skill) < high:
                key += self.put(genome, course, Gene.TARGET, high * LEVEL_STEPS + 1)
        return key

    @inlined
    def planned_proficiency(self, genome: np.ndarray, employee: int, task: int, floor: float) -> float:
        """Equation (14) once the planned courses are over, and every skill that can be taught has reached `floor`."""
        product = 1.0 - self.tables.barred[task, employee]
        for need in self.tables.needs_of(task):
            skill = self.tables.skill[need]
            teachable = self.market.course_of[employee, skill] >= 0
            product *= max(self._planned_level(genome, employee, skill), floor * teachable)
        return float(product)

    @inlined
    def _planned_level(self, genome: np.ndarray, employee: int, skill: int) -> float:
        course = self.market.course_of[employee, skill]
        target = self.market.read(genome, course, Gene.TARGET) / LEVEL_STEPS if course >= 0 else 0.0
        return float(max(self.tables.levels[employee, skill], target))

    @inlined
    def _shift(self, genome: np.ndarray, job: int, gene: int, step: int) -> int:
        return self.put(genome, job, gene, self.market.read(genome, job, gene) + step)


@inner
def restaff(restaffer: Restaffer, genome: np.ndarray, stream: np.ndarray) -> int:
    key = 0
    for _ in range(restaffer.changes):
        task, draw = random_below(stream, restaffer.market.tasks), random_share(stream)
        if draw < 0.36:
            key += restaffer.change_people(genome, task, stream)
        elif draw < 0.78:
            key += restaffer.change_rule(genome, task, stream)
        elif draw < 0.86:
            key += restaffer.shift_chain(genome, task, stream)
        elif len(restaffer.market.courses):
            key += restaffer.change_course(genome, stream)
    return key


@inlined
def random_step(stream: np.ndarray, least: float, most: float) -> int:
    """A step up or down, whose length is as likely to be of one scale as of another."""
    return int(least * (most / least) ** random_share(stream) + 0.5) * (2 * random_below(stream, 2) - 1)
