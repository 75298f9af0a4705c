"""Small changes to a dispatch genome that know what its genes mean."""

from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import Field

from evosched.encodings._kernel import Compiled, inlined, inner
from evosched.encodings._lists import Links
from evosched.encodings._random import random_below, random_share, streams
from evosched.encodings.staffing import Dispatch
from evosched.encodings.staffing._genes import (
    COURSE_GENES,
    CREW,
    FROM,
    LEAD,
    LEVEL_STEPS,
    LOAD,
    MATE,
    OVERTIME,
    PRICE,
    PRIORITY,
    SLOWEST,
    TARGET,
    TASK_GENES,
    TOP_PRIORITY,
    Market,
)
from evosched.encodings.staffing._tables import Tables
from evosched.encodings.staffing._timeline import slowdown_of
from evosched.operators._base import Mutation


class Restaff(Mutation):
    """Change a task's people, price, priority or urgency, or a course; train a person for a task where needed."""

    name = "restaff"
    fits = ("dispatch",)
    count: Annotated[int, Field(ge=1, le=10**6, description="Changes to each genome.")] = 1

    def __call__(self, problem: Any, genomes: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        mutants = genomes.copy()
        _restaff_all(self.mover(problem).data, mutants, streams(rng))
        return mutants

    def mover(self, problem: Any) -> Compiled:
        return Compiled(restaff, choices_of(problem.encoding, self.count))


class Choices(NamedTuple):
    tables: Tables
    market: Market
    shortlists: Links  # for each task, who could ever do it, the likeliest bargain first
    predecessors: Links
    lower: np.ndarray
    upper: np.ndarray
    changes: int


def choices_of(encoding: Dispatch, changes: int = 1) -> Choices:
    space = encoding.space
    return Choices(encoding.tables, encoding.market, *encoding.neighbours, space.lower, space.upper, changes)


@inner
def restaff(choices: Choices, genome: np.ndarray, stream: np.ndarray) -> int:
    key = 0
    for _ in range(choices.changes):
        task, draw = random_below(stream, len(choices.tables.tasks)), random_share(stream)
        if draw < 0.36:
            key += _change_people(choices, genome, task, stream)
        elif draw < 0.78:
            key += _change_terms(choices, genome, task, stream)
        elif draw < 0.86:
            key += _change_chain(choices, genome, task, stream)
        elif len(choices.market.courses):
            key += _change_course(choices, genome, stream)
    return key


@inner
def _restaff_all(choices: Choices, genomes: np.ndarray, stream: np.ndarray) -> None:
    for row in range(len(genomes)):
        for _attempt in range(10):
            if restaff(choices, genomes[row], stream):
                break


@inlined
def _put(choices: Choices, genome: np.ndarray, gene: int, value: float) -> int:
    """Set a gene within its bounds. Returns its part of the move's key."""
    before = genome[gene]
    genome[gene] = min(max(value, choices.lower[gene]), choices.upper[gene])
    return int((gene + 1) * (gene + 2) * (genome[gene] - before))


@inlined
def _step(stream: np.ndarray, least: float, most: float) -> int:
    """Up or down, by a length that is as likely to be of one scale as of another."""
    return int(least * (most / least) ** random_share(stream) + 0.5) * (2 * random_below(stream, 2) - 1)


@inlined
def _candidate(choices: Choices, task: int, stream: np.ndarray) -> int:
    first, end = int(choices.shortlists.first[task]), int(choices.shortlists.first[task + 1])
    return int(choices.shortlists.tasks[first + int((end - first) * random_share(stream) ** 2.5)])


@inlined
def _course_row(choices: Choices, course: int) -> int:
    return len(choices.tables.tasks) * TASK_GENES + course * COURSE_GENES


@inlined
def _planned_level(choices: Choices, genome: np.ndarray, employee: int, skill: int) -> float:
    course = choices.market.course_of[employee, skill]
    target = genome[_course_row(choices, course) + TARGET] / LEVEL_STEPS if course >= 0 else 0.0
    return float(max(choices.tables.levels[employee, skill], target))


@inner
def _proficiency(choices: Choices, genome: np.ndarray, employee: int, task: int, floor: float) -> float:
    """(14) once the planned courses are over, and every skill that can be taught has reached `floor`."""
    needs, product = choices.tables.needs, 1.0
    for link in range(needs.first[task], needs.first[task + 1]):
        teachable = choices.market.course_of[employee, needs.tasks[link]] >= 0
        product *= max(_planned_level(choices, genome, employee, int(needs.tasks[link])), floor * teachable)
    return product


@inner
def _train_for(choices: Choices, genome: np.ndarray, employee: int, task: int, wanted: float) -> int:
    """Raise an employee's weakest skills for a task just enough for a proficiency of `wanted`."""
    low, high, needs, key = 0.0, 1.0, choices.tables.needs, 0
    for _ in range(10):
        middle = (low + high) / 2
        low, high = (middle, high) if _proficiency(choices, genome, employee, task, middle) < wanted else (low, middle)
    for link in range(needs.first[task], needs.first[task + 1]):
        course = choices.market.course_of[employee, needs.tasks[link]]
        if course >= 0 and _planned_level(choices, genome, employee, int(needs.tasks[link])) < high:
            key += _put(choices, genome, _course_row(choices, course) + TARGET, high * LEVEL_STEPS + 1)
    return key


@inner
def _change_people(choices: Choices, genome: np.ndarray, task: int, stream: np.ndarray) -> int:
    row, draw, key = task * TASK_GENES, random_share(stream), 0
    slot = row + (LEAD if random_share(stream) < 0.6 else MATE)
    if draw < 0.12:
        return _put(choices, genome, slot, -1)
    if draw < 0.18:
        lead, mate = float(genome[row + LEAD]), float(genome[row + MATE])
        return _put(choices, genome, row + LEAD, mate) + _put(choices, genome, row + MATE, lead)
    employee = _candidate(choices, task, stream)
    terms = choices.tables.staff[employee]
    experience = 1.0 if terms.experience_gain > 0 and random_share(stream) < 0.8 else terms.experience
    proficiency = _proficiency(choices, genome, employee, task, 0.0)
    slowdown = slowdown_of((proficiency + experience) / 2)
    if random_share(stream) < (0.2 if proficiency > 0 else 1.0) and (slowdown > 1 or proficiency == 0):
        slowdown = 1 + int(max(slowdown - 1, 1) * random_share(stream) ** 2 * 1.05)
        key += _train_for(choices, genome, employee, task, max(2 * (7 - slowdown) / 7 - experience, 1e-9))
    if draw < 0.42:
        key += _put(
            choices, genome, row + PRICE, choices.market.rate[employee] * slowdown / choices.market.price_step + 1
        )
    else:
        key += _put(choices, genome, slot, employee)
        if slot == row + LEAD or random_share(stream) < 0.3:
            key += _put(choices, genome, row + SLOWEST, slowdown)
        if random_share(stream) < 0.4:
            key += _put(choices, genome, row + PRICE, 0)
    if random_share(stream) < 0.3:
        key += _put(choices, genome, row + FROM, genome[row + FROM] + abs(_step(stream, 1, choices.tables.horizon)))
    return key


@inner
def _change_terms(choices: Choices, genome: np.ndarray, task: int, stream: np.ndarray) -> int:
    row, draw = task * TASK_GENES, random_share(stream)
    if draw < 0.4:
        gene, value = PRIORITY, genome[row + PRIORITY] + _step(stream, TOP_PRIORITY / 50, TOP_PRIORITY / 2)
    elif draw < 0.58:
        gene, value = FROM, genome[row + FROM] + _step(stream, 1, choices.tables.horizon)
    elif draw < 0.76:
        gene, value = LOAD, int(1 + 1.3 * len(choices.tables.loads) * random_share(stream))
    elif draw < 0.88:
        gene, value = CREW, genome[row + CREW] + _step(stream, 1, choices.tables.tasks[task].max_staff)
    elif draw < 0.92:
        gene, value = PRICE, 0
    elif draw < 0.97:
        gene, value = SLOWEST, 1 + int(7 * random_share(stream) ** 3)
    else:
        gene, value = OVERTIME, 1 - genome[row + OVERTIME]
    return _put(choices, genome, row + gene, value)


@inner
def _change_chain(choices: Choices, genome: np.ndarray, task: int, stream: np.ndarray) -> int:
    """One change along a path of predecessors, since a task can seldom move without them."""
    by_priority, links, key = random_below(stream, 2), choices.predecessors, 0
    step = (
        _step(stream, TOP_PRIORITY / 50, TOP_PRIORITY / 3) if by_priority else _step(stream, 1, choices.tables.horizon)
    )
    for _ in range(2 + random_below(stream, 8)):
        gene = task * TASK_GENES + (PRIORITY if by_priority else FROM)
        key += _put(choices, genome, gene, genome[gene] + step)
        first, end = int(links.first[task]), int(links.first[task + 1])
        if first == end:
            break
        task = int(links.tasks[first + random_below(stream, end - first)])
    return key


@inner
def _change_course(choices: Choices, genome: np.ndarray, stream: np.ndarray) -> int:
    """Mostly a course that is planned already: nearly all others are of no use."""
    courses, draw = choices.market.courses, random_share(stream)
    row, level = 0, 0.0
    for _ in range(1 if draw < 0.08 else 200):
        number = random_below(stream, len(courses))
        row = _course_row(choices, number)
        level = choices.tables.levels[courses[number].employee, courses[number].skill] * LEVEL_STEPS
        if genome[row + TARGET] > level:
            break
    if draw < 0.45:
        gene, value = TARGET, int(max(genome[row + TARGET], level)) + _step(stream, 10, LEVEL_STEPS / 2)
    elif draw < 0.57:
        gene, value = TARGET, 0
    elif draw < 0.78:
        gene, value = PRIORITY, genome[row + PRIORITY] + _step(stream, TOP_PRIORITY / 50, TOP_PRIORITY)
    elif draw < 0.9:
        gene, value = LOAD, 1 + random_below(stream, len(choices.tables.loads))
    else:
        gene, value = FROM, genome[row + FROM] + _step(stream, 1, choices.tables.horizon / 3)
    return _put(choices, genome, row + gene, value)
