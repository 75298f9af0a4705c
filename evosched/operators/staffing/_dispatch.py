"""Crossover and mutation for dispatch genomes, which know what each gene means."""

from typing import Annotated, Any

import numpy as np
from pydantic import Field

from evosched.core import random_below, random_share
from evosched.core.compiler import Compiled, inlined, inner
from evosched.encodings.staffing import (
    COURSE_GENES,
    CREW,
    FROM,
    KEEP,
    LEAD,
    LOAD,
    MATE,
    OVERTIME,
    PRICE,
    PRIORITY,
    SLOWEST,
    TASK_GENES,
    TOP_PRIORITY,
    int64,
    slowdown_of,
)
from evosched.operators._base import CompiledMutation, Crossover
from evosched.operators.staffing._edits import (
    Choices,
    candidate,
    change_course,
    choices_of,
    planned_proficiency,
    put,
    random_step,
    train_for,
)


class JobUniform(Crossover):
    """Each task's genes come together from either parent, and so do all of one employee's courses."""

    name = "job-uniform"
    fits = ("dispatch",)

    def __call__(self, problem: Any, mothers: np.ndarray, fathers: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        tables, learners = problem.encoding.tables, problem.encoding.market.courses["employee"]
        tasks = len(tables.tasks)
        owners = np.concatenate([np.arange(tasks).repeat(TASK_GENES), tasks + learners.repeat(COURSE_GENES)])
        chosen = rng.random((len(mothers), tasks + len(tables.staff))) < 0.5
        return np.where(chosen.take(owners, axis=1), mothers, fathers)


class Restaff(CompiledMutation):
    """Change a task's people, price, priority or urgency, or a course; train a person for a task where needed."""

    name = "restaff"
    fits = ("dispatch",)
    _tries = 10
    count: Annotated[int, Field(ge=1, le=10**6, description="Changes to each genome.")] = 1

    def mover(self, problem: Any) -> Compiled:
        return Compiled(restaff, problem.encoding.scratch(choices_of, self.count))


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
            key += change_course(choices, genome, stream)
    return key


@inlined
def _change_people(choices: Choices, genome: np.ndarray, task: int, stream: np.ndarray) -> int:
    row, draw, key = task * TASK_GENES, random_share(stream), 0
    slot = row + (LEAD if random_share(stream) < 0.6 else MATE)
    if draw < 0.12:
        return put(choices, genome, slot, -1)
    if draw < 0.18:
        lead, mate = float(genome[row + LEAD]), float(genome[row + MATE])
        return put(choices, genome, row + LEAD, mate) + put(choices, genome, row + MATE, lead)
    employee = candidate(choices, task, stream)
    terms = choices.tables.staff[employee]
    experience = 1.0 if terms.experience_gain > 0 and random_share(stream) < 0.8 else terms.experience
    proficiency = planned_proficiency(choices, genome, employee, task, 0.0)
    slowdown = slowdown_of((proficiency + experience) / 2)
    if random_share(stream) < (0.2 if proficiency > 0 else 1.0) and (slowdown > 1 or proficiency == 0):
        slowdown = 1 + int(max(slowdown - 1, 1) * random_share(stream) ** 2 * 1.05)
        key += train_for(choices, genome, employee, task, max(2 * (7 - slowdown) / 7 - experience, 1e-9))
    if draw < 0.42:
        key += put(
            choices, genome, row + PRICE, choices.market.rate[employee] * slowdown / choices.market.price_step + 1
        )
    else:
        key += put(choices, genome, slot, employee)
        if slot == row + LEAD or random_share(stream) < 0.3:
            key += put(choices, genome, row + SLOWEST, slowdown)
        if random_share(stream) < 0.4:
            key += put(choices, genome, row + PRICE, 0)
    if random_share(stream) < 0.3:
        key += put(
            choices, genome, row + FROM, genome[row + FROM] + abs(random_step(stream, 1, choices.tables.horizon))
        )
    return key


@inlined
def _change_terms(choices: Choices, genome: np.ndarray, task: int, stream: np.ndarray) -> int:
    row, draw = task * TASK_GENES, random_share(stream)
    if choices.upper[row + KEEP] and random_share(stream) < 0.2:
        gene, value = KEEP, 1 - genome[row + KEEP]
    elif draw < 0.4:
        gene, value = PRIORITY, genome[row + PRIORITY] + random_step(stream, TOP_PRIORITY / 100, TOP_PRIORITY / 2)
    elif draw < 0.58:
        gene, value = FROM, genome[row + FROM] + random_step(stream, 1, choices.tables.horizon)
    elif draw < 0.76:
        gene, value = LOAD, int(1 + 1.3 * len(choices.tables.loads) * random_share(stream))
    elif draw < 0.88:
        gene, value = CREW, genome[row + CREW] + random_step(stream, 1, choices.tables.tasks[task].max_staff)
    elif draw < 0.92:
        gene, value = PRICE, 0
    elif draw < 0.97:
        gene, value = SLOWEST, 1 + int(7 * random_share(stream) ** 3)
    else:
        gene, value = OVERTIME, 1 - genome[row + OVERTIME]
    return put(choices, genome, row + gene, value)


@inlined
def _change_chain(choices: Choices, genome: np.ndarray, task: int, stream: np.ndarray) -> int:
    """One change along a path of predecessors, since a task can seldom move without them."""
    by_priority, links, key = random_below(stream, 2), choices.predecessors, 0
    step = (
        random_step(stream, TOP_PRIORITY / 100, TOP_PRIORITY / 3)
        if by_priority
        else random_step(stream, 1, choices.tables.horizon)
    )
    for _ in range(2 + random_below(stream, 8)):
        gene = task * TASK_GENES + (PRIORITY if by_priority else FROM)
        key += put(choices, genome, gene, genome[gene] + step)
        first, end = int(links.first[task]), int(links.first[task + 1])
        if first == end:
            break
        task = int64(links.tasks[first + random_below(stream, end - first)])
    return key
