"""What the changes to a dispatch genome share: their tables, random steps, and the planning of courses."""

from typing import NamedTuple

import numpy as np

from evosched.core import Links, random_below, random_share
from evosched.core.compiler import by_address, inlined
from evosched.encodings.staffing import (
    COURSE_GENES,
    FROM,
    LEVEL_STEPS,
    LOAD,
    PRIORITY,
    TARGET,
    TASK_GENES,
    TOP_PRIORITY,
    Dispatch,
    Market,
    Tables,
    int64,
)


class Choices(NamedTuple):
    tables: Tables
    market: Market
    shortlists: Links  # for each task, who could ever do it, the likeliest bargain first
    predecessors: Links
    order: np.ndarray  # the tasks, each after its predecessors
    lower: np.ndarray
    upper: np.ndarray
    changes: int


def choices_of(encoding: Dispatch, changes: int = 1) -> Choices:
    space, order = encoding.space, np.array(encoding.instance.network.order, np.uint32)
    tables = encoding.tables, encoding.market, *encoding.neighbours
    return by_address(Choices(*tables, order, space.lower, space.upper, changes))


@inlined
def put(choices: Choices, genome: np.ndarray, gene: int, value: float) -> int:
    """Set a gene within its bounds. Returns its part of the move's key."""
    before = genome[gene]
    genome[gene] = min(max(value, choices.lower[gene]), choices.upper[gene])
    return int((gene + 1) * (gene + 2) * (genome[gene] - before))


@inlined
def random_step(stream: np.ndarray, least: float, most: float) -> int:
    """Up or down, by a length that is as likely to be of one scale as of another."""
    return int(least * (most / least) ** random_share(stream) + 0.5) * (2 * random_below(stream, 2) - 1)


@inlined
def candidate(choices: Choices, task: int, stream: np.ndarray) -> int:
    first, end = int(choices.shortlists.first[task]), int(choices.shortlists.first[task + 1])
    place = first + int((end - first) * random_share(stream) ** 2.5)
    return int(int64(choices.shortlists.tasks[place]))


@inlined
def course_row(choices: Choices, course: int) -> int:
    return len(choices.tables.tasks) * TASK_GENES + course * COURSE_GENES


@inlined
def planned_level(choices: Choices, genome: np.ndarray, employee: int, skill: int) -> float:
    course = choices.market.course_of[employee, skill]
    target = genome[course_row(choices, course) + TARGET] / LEVEL_STEPS if course >= 0 else 0.0
    return float(max(choices.tables.levels[employee, skill], target))


@inlined
def planned_proficiency(choices: Choices, genome: np.ndarray, employee: int, task: int, floor: float) -> float:
    """(14) once the planned courses are over, and every skill that can be taught has reached `floor`."""
    needs, product = choices.tables.needs, 1.0 - choices.tables.barred[task, employee]
    for link in range(needs.first[task], needs.first[task + 1]):
        teachable = choices.market.course_of[employee, needs.tasks[link]] >= 0
        product *= max(planned_level(choices, genome, employee, int64(needs.tasks[link])), floor * teachable)
    return product


@inlined
def train_for(choices: Choices, genome: np.ndarray, employee: int, task: int, wanted: float) -> int:
    """Raise an employee's weakest skills for a task just enough for a proficiency of `wanted`."""
    low, high, needs, key = 0.0, 1.0, choices.tables.needs, 0
    for _ in range(10):
        middle = (low + high) / 2
        low, high = (
            (middle, high) if planned_proficiency(choices, genome, employee, task, middle) < wanted else (low, middle)
        )
    for link in range(needs.first[task], needs.first[task + 1]):
        course = choices.market.course_of[employee, needs.tasks[link]]
        if course >= 0 and planned_level(choices, genome, employee, int64(needs.tasks[link])) < high:
            key += put(choices, genome, course_row(choices, course) + TARGET, high * LEVEL_STEPS + 1)
    return key


@inlined
def change_course(choices: Choices, genome: np.ndarray, stream: np.ndarray) -> int:
    """Mostly a course that is planned already: nearly all others are of no use."""
    courses, draw = choices.market.courses, random_share(stream)
    row, level = 0, 0.0
    for _ in range(1 if draw < 0.08 else 200):
        number = random_below(stream, len(courses))
        row = course_row(choices, number)
        level = choices.tables.levels[courses[number].employee, courses[number].skill] * LEVEL_STEPS
        if genome[row + TARGET] > level:
            break
    if draw < 0.45:
        gene, value = TARGET, int(max(genome[row + TARGET], level)) + random_step(stream, 10, LEVEL_STEPS / 2)
    elif draw < 0.57:
        gene, value = TARGET, 0
    elif draw < 0.78:
        gene, value = PRIORITY, genome[row + PRIORITY] + random_step(stream, TOP_PRIORITY / 50, TOP_PRIORITY)
    elif draw < 0.9:
        gene, value = LOAD, 1 + random_below(stream, len(choices.tables.loads))
    else:
        gene, value = FROM, genome[row + FROM] + random_step(stream, 1, choices.tables.horizon / 3)
    return put(choices, genome, row + gene, value)
