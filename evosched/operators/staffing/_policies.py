"""Policies: a plan of courses and a few knobs, from which every task's genes follow.

A change of policy reprices all tasks at once, which is what it takes for a long course to show its worth.
A policy is stored as a dispatch genome with the knobs behind its last gene.
"""

from typing import Annotated, Any

import numpy as np
from pydantic import Field

from evosched.core import random_below, random_share, scramble, streams
from evosched.core.compiler import inlined, inner
from evosched.encodings.staffing import (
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
    TARGET,
    TASK_GENES,
    TOP_PRIORITY,
    int64,
    slowdown_of,
)
from evosched.operators._base import Sampling
from evosched.operators.staffing._edits import (
    Choices,
    candidate,
    change_course,
    choices_of,
    course_row,
    planned_proficiency,
    put,
    random_step,
    train_for,
)

# GOING_RATE: what any helper may cost.           MARKUP: how far above a task's best bargain a helper may be.
# GROWTH: the experience to count on.             TEAM: the size of a crew.
# PACE: how long tasks are expected to take.      GRACE: how far soft deadlines yield towards the hard ones.
# PATIENCE: how late a task turns to rushing.     NOISE, SEED: the scatter of priorities.
# LOYALTY: the share of the tasks that keep to their baseline's team.
# After these comes a knob for each skill: what its tasks may pay above the going rate.
GOING_RATE, MARKUP, GROWTH, TEAM, PACE, GRACE, PATIENCE, NOISE, SEED, LOYALTY, KNOBS = range(11)
_FULL_TURN = 1000


class Policies(Sampling):
    """Random rules of thumb: train some of the cheapest, cap the price of work, and rush a task near its deadline."""

    name = "policies"
    fits = ("dispatch",)
    duration: Annotated[int | None, Field(ge=1, description="The period to finish by. Unset: the horizon.")] = None

    def __call__(self, problem: Any, count: int, rng: np.random.Generator) -> np.ndarray:
        return draw_genomes(problem.encoding, count, rng, self.duration)


def draw_genomes(encoding: Any, count: int, rng: np.random.Generator, duration: int | None = None) -> np.ndarray:
    """The dispatch genomes of random policies. If duration is an objective and none is given, each aims at its own."""
    choices = encoding.scratch(choices_of)
    policies = np.empty((count, policy_size(choices)), encoding.space.dtype)
    end = min(duration or choices.tables.horizon, choices.tables.horizon)
    hurried = "duration" in encoding.objectives and duration is None
    scratch, stream = np.empty(len(choices.order)), streams(rng)
    for policy in policies:
        draw_policy(choices, policy, stream)
        apply_policy(choices, policy, int(end * (min(1.2 * rng.random(), 1) ** 2 if hurried else 1)), scratch)
    return np.ascontiguousarray(policies[:, : encoding.space.size])


def policy_size(choices: Choices) -> int:
    return len(choices.lower) + KNOBS + int(choices.tables.levels.shape[1])


@inner
def draw_policy(choices: Choices, policy: np.ndarray, stream: np.ndarray) -> None:
    size, tasks = len(choices.lower), len(choices.order)
    for knob in range(len(policy) - size):
        policy[size + knob] = random_below(stream, _FULL_TURN) * (knob < KNOBS)
    urgency = int(min(1.4 * random_share(stream) ** 2, 1.0) * (TOP_PRIORITY - 99))
    for course in range(len(choices.market.courses)):
        row = course_row(choices, course)
        policy[row + PRIORITY], policy[row + LOAD] = urgency + random_below(stream, 99), choices.upper[row + LOAD]
        policy[row + FROM], policy[row + TARGET] = 1, 0
    for _ in range(int(len(choices.tables.staff) * random_share(stream) ** 2)):
        _plan_course(choices, policy, random_below(stream, tasks), stream)
    for task in range(tasks):
        if _best_bargain(choices, policy, task, 1.0) == np.inf and choices.tables.tasks[task].effort > 0:
            _plan_course(choices, policy, task, stream)


@inlined
def vary_policy(choices: Choices, policy: np.ndarray, stream: np.ndarray) -> None:
    size, draw, courses = len(choices.lower), random_share(stream), choices.market.courses
    if draw < 0.35 or len(courses) == 0:
        knob = size + random_below(stream, KNOBS if random_below(stream, 3) else len(policy) - size)
        policy[knob] = min(max(policy[knob] + random_step(stream, 10, _FULL_TURN / 2), 0), _FULL_TURN - 1)
    elif draw < 0.65:
        change_course(choices, policy, stream)
    if 0.65 <= draw < 0.8:
        dropped = candidate(choices, random_below(stream, len(choices.order)), stream)
        for course in range(len(courses)):
            policy[course_row(choices, course) + TARGET] *= courses[course].employee != dropped
    if draw >= 0.72:
        _plan_course(choices, policy, random_below(stream, len(choices.order)), stream)


@inner
def apply_policy(choices: Choices, policy: np.ndarray, end: int, latest: np.ndarray) -> None:
    """Write every task's genes, for a plan that shall finish by `end`. `latest` is scratch, one cell a task."""
    _latest_starts(choices, policy, end, latest)
    earliest, needs = 0.0, choices.tables.needs
    for start in latest:
        earliest = min(earliest, start)
    going_rate = _going_rate(choices, _knob(choices, policy, GOING_RATE))
    growth = min(2 * _knob(choices, policy, GROWTH), 1.0)
    for task in range(len(latest)):
        row, premium = task * TASK_GENES, 0.0
        for link in range(needs.first[task], needs.first[task + 1]):
            premium = max(premium, _knob(choices, policy, KNOBS + int64(needs.tasks[link])))
        bargain = _best_bargain(choices, policy, task, growth) * (1 + 0.5 * _knob(choices, policy, MARKUP) ** 2)
        put(choices, policy, row + PRICE, max(bargain, going_rate * (1 + premium)) / choices.market.price_step + 1)
        put(choices, policy, row + CREW, 1 / (1 - _knob(choices, policy, TEAM)) ** 2.5)
        put(choices, policy, row + FROM, latest[task] * min(1.6 * _knob(choices, policy, PATIENCE), 1.1))
        bits = scramble(np.uint64(task * _FULL_TURN + policy[len(choices.lower) + SEED])) >> np.uint64(48)
        scatter = (0.005 + 0.3 * _knob(choices, policy, NOISE) ** 3) * np.int64(bits)
        put(
            choices,
            policy,
            row + PRIORITY,
            0.8 * TOP_PRIORITY * (latest[task] - earliest + 1) / (end + 2 - earliest) + scatter,
        )
        loyal = np.int64(bits) % _FULL_TURN < 2 * policy[len(choices.lower) + LOYALTY]
        policy[row + KEEP] = choices.upper[row + KEEP] and loyal and _team_stays(choices, policy, task, latest[task])
        policy[row + LEAD] = policy[row + MATE] = -1
        policy[row + LOAD], policy[row + SLOWEST], policy[row + OVERTIME] = choices.upper[row + LOAD], 1, 0


@inlined
def _team_stays(choices: Choices, policy: np.ndarray, task: int, start: float) -> bool:
    """Whether somebody in a task's baseline is able to do it, and is still there at its latest start."""
    stays = False
    for employee in range(len(choices.tables.staff)):
        if not choices.tables.newcomers[task, employee] and choices.tables.staff[employee].last >= max(start, 1):
            stays |= planned_proficiency(choices, policy, employee, task, 0.0) > 0
    return stays


@inlined
def _knob(choices: Choices, policy: np.ndarray, knob: int) -> float:
    return float(policy[len(choices.lower) + knob] / _FULL_TURN)


@inlined
def _going_rate(choices: Choices, turn: float) -> float:
    """Some employee's rate; in the last quarter of the turn, up to seven times the dearest's."""
    rates = choices.market.rate
    return float(rates[min(int(len(rates) * turn / 0.75), len(rates) - 1)] * 7 ** max(4 * turn - 3, 0.0))


@inlined
def _plan_course(choices: Choices, policy: np.ndarray, task: int, stream: np.ndarray) -> None:
    """Train somebody for a task: mostly to a V of 1, and now and then just enough to be let on it."""
    wanted = 5 / 7 if random_share(stream) < 0.75 else max(2 * random_below(stream, 6) / 7 - 1, 1e-9)
    train_for(choices, policy, candidate(choices, task, stream), task, wanted)


@inlined
def _best_bargain(choices: Choices, policy: np.ndarray, task: int, growth: float) -> float:
    """The least rate times V that anybody offers after the planned courses; infinite if nobody is able."""
    best = np.inf
    for employee in range(len(choices.tables.staff)):
        terms, rate = choices.tables.staff[employee], choices.market.rate[employee]
        if rate >= best:
            break
        proficiency = planned_proficiency(choices, policy, employee, task, 0.0)
        if proficiency > 0 and terms.last:
            experience = terms.experience + growth * (1 - terms.experience) * (terms.experience_gain > 0)
            best = min(best, rate * slowdown_of((proficiency + experience) / 2))
    return best


@inlined
def _latest_starts(choices: Choices, policy: np.ndarray, end: int, latest: np.ndarray) -> None:
    """The backward pass from the deadlines."""
    tables, successors = choices.tables, choices.tables.successors
    stretch, grace = 2 ** (2.5 * _knob(choices, policy, PACE)), max(2 * _knob(choices, policy, GRACE) - 1, 0.0)
    for place in range(len(latest) - 1, -1, -1):
        task = int64(choices.order[place])
        terms = tables.tasks[task]
        hard = min(terms.hard_deadline, end)
        soft = min(terms.soft_deadline, hard) if terms.penalty > 0 else hard
        bound = soft + grace * (hard - soft) + 1
        for link in range(successors.first[task], successors.first[task + 1]):
            bound = min(bound, latest[successors.tasks[link]])
        periods = terms.effort / (100 * tables.unit) / min(terms.max_staff, 4) * stretch
        latest[task] = bound - periods - 0.5 * (periods > 0)
