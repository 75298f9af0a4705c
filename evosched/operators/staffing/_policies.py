"""Policies: a plan of courses and a few knobs, from which every task's genes follow.

A change of policy reprices all tasks at once, which is what it takes for a long course to show its worth.
A policy is stored as a dispatch genome with the knobs behind its last gene.
"""

from typing import Annotated, Any

import numpy as np
from pydantic import Field

from evosched.core import random_below, random_share, scramble, streams
from evosched.core.compiler import inlined, inner
from evosched.encodings.staffing import TOP_PRIORITY, Gene, slowdown_of
from evosched.operators._base import Sampling
from evosched.operators.staffing._restaff import Restaffer, random_step

# GOING_RATE: what any helper may cost.           MARKUP: how far above a task's least price a helper may be.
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
    restaffer = encoding.scratch(Restaffer.of)
    policies = np.empty((count, policy_size(restaffer)), encoding.space.dtype)
    end = min(duration or restaffer.tables.horizon, restaffer.tables.horizon)
    hurried = "duration" in encoding.objectives and duration is None
    scratch, stream = np.empty(len(restaffer.order)), streams(rng)
    for policy in policies:
        draw_policy(restaffer, policy, stream)
        apply_policy(restaffer, policy, int(end * (min(1.2 * rng.random(), 1) ** 2 if hurried else 1)), scratch)
    return np.ascontiguousarray(policies[:, : encoding.space.size])


def policy_size(restaffer: Restaffer) -> int:
    return len(restaffer.lower) + KNOBS + int(restaffer.tables.levels.shape[1])


@inner
def draw_policy(restaffer: Restaffer, policy: np.ndarray, stream: np.ndarray) -> None:
    size, tasks = len(restaffer.lower), len(restaffer.order)
    for knob in range(len(policy) - size):
        policy[size + knob] = random_below(stream, _FULL_TURN) * (knob < KNOBS)
    urgency = int(min(1.4 * random_share(stream) ** 2, 1.0) * (TOP_PRIORITY - 99))
    for course in range(tasks, tasks + len(restaffer.market.courses)):
        restaffer.put(policy, course, Gene.PRIORITY, urgency + random_below(stream, 99))
        restaffer.put(policy, course, Gene.LOAD, len(restaffer.tables.loads) - 1)
        restaffer.put(policy, course, Gene.FROM, 1)
        restaffer.put(policy, course, Gene.TARGET, 0)
    for _ in range(int(len(restaffer.tables.staff) * random_share(stream) ** 2)):
        _plan_course(restaffer, policy, random_below(stream, tasks), stream)
    for task in range(tasks):
        if _least_price(restaffer, policy, task, 1.0) == np.inf and restaffer.tables.tasks[task].effort > 0:
            _plan_course(restaffer, policy, task, stream)


@inlined
def vary_policy(restaffer: Restaffer, policy: np.ndarray, stream: np.ndarray) -> None:
    size, draw = len(restaffer.lower), random_share(stream)
    if draw < 0.35 or len(restaffer.market.courses) == 0:
        knob = size + random_below(stream, KNOBS if random_below(stream, 3) else len(policy) - size)
        policy[knob] = min(max(policy[knob] + random_step(stream, 10, _FULL_TURN / 2), 0), _FULL_TURN - 1)
    elif draw < 0.65:
        restaffer.change_course(policy, stream)
    if 0.65 <= draw < 0.8:
        dropped = restaffer.neighbours.candidate(random_below(stream, len(restaffer.order)), stream)
        for course in restaffer.market.course_of[dropped]:
            if course >= 0:
                restaffer.put(policy, course, Gene.TARGET, 0)
    if draw >= 0.72:
        _plan_course(restaffer, policy, random_below(stream, len(restaffer.order)), stream)


@inner
def apply_policy(restaffer: Restaffer, policy: np.ndarray, end: int, latest: np.ndarray) -> None:
    """Write every task's genes, for a plan that shall finish by `end`. `latest` is scratch, one cell a task."""
    _latest_starts(restaffer, policy, end, latest)
    earliest = 0.0
    for start in latest:
        earliest = min(earliest, start)
    going_rate = _going_rate(restaffer, _knob(restaffer, policy, GOING_RATE))
    growth = min(2 * _knob(restaffer, policy, GROWTH), 1.0)
    for task, start in enumerate(latest):
        premium = 0.0
        for need in restaffer.tables.needs_of(task):
            premium = max(premium, _knob(restaffer, policy, KNOBS + restaffer.tables.skill[need]))
        price = _least_price(restaffer, policy, task, growth) * (1 + 0.5 * _knob(restaffer, policy, MARKUP) ** 2)
        price = max(price, going_rate * (1 + premium))
        bits = np.int64(scramble(np.uint64(task * _FULL_TURN + policy[len(restaffer.lower) + SEED])) >> np.uint64(48))
        priority = 0.8 * TOP_PRIORITY * (start - earliest + 1) / (end + 2 - earliest)
        scatter = (0.005 + 0.3 * _knob(restaffer, policy, NOISE) ** 3) * bits
        loyal = restaffer.can_keep(task) and bits % _FULL_TURN < 2 * policy[len(restaffer.lower) + LOYALTY]
        restaffer.put(policy, task, Gene.PRIORITY, priority + scatter)
        restaffer.put(policy, task, Gene.LOAD, len(restaffer.tables.loads) - 1)
        restaffer.put(policy, task, Gene.FROM, start * min(1.6 * _knob(restaffer, policy, PATIENCE), 1.1))
        for gene in (Gene.LEAD, Gene.MATE, Gene.SLOWEST, Gene.OVERTIME):  # nobody is named, so all stay at their least
            policy[restaffer.market.place(task, gene)] = restaffer.market.read(restaffer.lower, task, gene)
        restaffer.put(policy, task, Gene.PRICE, price / restaffer.market.price_step + 1)
        restaffer.put(policy, task, Gene.CREW, 1 / (1 - _knob(restaffer, policy, TEAM)) ** 2.5)
        restaffer.put(policy, task, Gene.KEEP, int(loyal and _team_stays(restaffer, policy, task, start)))


@inlined
def _team_stays(restaffer: Restaffer, policy: np.ndarray, task: int, start: float) -> bool:
    """Whether somebody in a task's baseline is able to do it, and is still there at its latest start."""
    stays = False
    for employee in range(len(restaffer.tables.staff)):
        if not restaffer.tables.newcomers[task, employee] and restaffer.tables.staff[employee].last >= max(start, 1):
            stays |= restaffer.planned_proficiency(policy, employee, task, 0.0) > 0
    return stays


@inlined
def _knob(restaffer: Restaffer, policy: np.ndarray, knob: int) -> float:
    return float(policy[len(restaffer.lower) + knob] / _FULL_TURN)


@inlined
def _going_rate(restaffer: Restaffer, turn: float) -> float:
    """Some employee's rate; in the last quarter of the turn, up to seven times the dearest's."""
    rates = restaffer.market.rate
    return float(rates[min(int(len(rates) * turn / 0.75), len(rates) - 1)] * 7 ** max(4 * turn - 3, 0.0))


@inlined
def _plan_course(restaffer: Restaffer, policy: np.ndarray, task: int, stream: np.ndarray) -> None:
    """Train somebody for a task: mostly to a V of 1, and now and then just enough to be let on it."""
    wanted = 5 / 7 if random_share(stream) < 0.75 else max(2 * random_below(stream, 6) / 7 - 1, 1e-9)
    restaffer.train_for(policy, restaffer.neighbours.candidate(task, stream), task, wanted)


@inlined
def _least_price(restaffer: Restaffer, policy: np.ndarray, task: int, growth: float) -> float:
    """The least rate times V that anybody offers after the planned courses; infinite if nobody is able."""
    best = np.inf
    for employee in range(len(restaffer.tables.staff)):
        person, rate = restaffer.tables.staff[employee], restaffer.market.rate[employee]
        if rate >= best:
            break
        proficiency = restaffer.planned_proficiency(policy, employee, task, 0.0)
        if proficiency > 0 and person.last:
            experience = person.experience + growth * (1 - person.experience) * (person.experience_gain > 0)
            best = min(best, rate * slowdown_of((proficiency + experience) / 2))
    return best


@inlined
def _latest_starts(restaffer: Restaffer, policy: np.ndarray, end: int, latest: np.ndarray) -> None:
    """Fill `latest` with the tasks' latest starts, by a backward pass from the deadlines."""
    tables, successors = restaffer.tables, restaffer.tables.successors
    stretch, grace = 2 ** (2.5 * _knob(restaffer, policy, PACE)), max(2 * _knob(restaffer, policy, GRACE) - 1, 0.0)
    for place in range(len(latest) - 1, -1, -1):
        task = restaffer.order[place]
        given = tables.tasks[task]
        hard = min(given.hard_deadline, end)
        soft = min(given.soft_deadline, hard) if given.penalty > 0 else hard
        bound = soft + grace * (hard - soft) + 1
        for link in range(successors.first[task], successors.first[task + 1]):
            bound = min(bound, latest[successors.tasks[link]])
        periods = given.effort / (100 * tables.unit) / min(given.max_staff, 4) * stretch
        latest[task] = bound - periods - 0.5 * (periods > 0)
