"""Sampling and crossover for dispatch genomes."""

from typing import Annotated, Any

import numpy as np
from pydantic import Field

from evosched.encodings.staffing import Dispatch
from evosched.encodings.staffing._genes import (
    COURSE_GENES,
    CREW,
    FROM,
    LEAD,
    LEVEL_STEPS,
    MATE,
    PRICE,
    PRIORITY,
    TARGET,
    TASK_GENES,
    TOP_PRIORITY,
)
from evosched.model.staffing._bounds import slowdowns
from evosched.operators._base import Crossover, Sampling


class Policies(Sampling):
    """Random rules of thumb: train some of the cheapest, cap the price of work, and rush a task near its deadline."""

    name = "policies"
    fits = ("dispatch",)
    duration: Annotated[int | None, Field(ge=1, description="The period to finish by. Unset: at random.")] = None

    def __call__(self, problem: Any, count: int, rng: np.random.Generator) -> np.ndarray:
        encoding = problem.encoding
        genomes = np.tile(encoding.space.upper, (count, 1))
        for genome in genomes:
            hurried = "duration" in encoding.objectives and rng.random() < 0.8
            end = self.duration or encoding.tables.horizon * (rng.random() ** 2 if hurried else 1)
            _write_policy(encoding, genome, end, rng)
        return np.clip(genomes, encoding.space.lower, encoding.space.upper)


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


def _write_policy(encoding: Dispatch, genome: np.ndarray, end: float, rng: np.random.Generator) -> None:
    tables, market = encoding.tables, encoding.market
    cut = len(tables.tasks) * TASK_GENES
    tasks, courses = genome[:cut].reshape(-1, TASK_GENES), genome[cut:].reshape(-1, COURSE_GENES)
    levels = _trained_levels(encoding, rng)
    slowdown = _slowdowns_at(encoding, levels, rng.choice([0.0, 1.0], p=[0.3, 0.7]))
    trained = np.where(levels > tables.levels, np.ceil(levels * LEVEL_STEPS), 0)
    courses[:, TARGET] = trained[market.courses["employee"], market.courses["skill"]]
    courses[:, FROM] = 1
    courses[:, PRIORITY] = TOP_PRIORITY * rng.choice([0, rng.random() ** 2, 1]) + rng.integers(99, size=len(courses))

    least = (slowdown * np.maximum(market.rate, 1e-300)).min(axis=1)
    going_rate = market.rate[int(len(market.rate) * rng.random() ** 1.5)] * rng.choice([1, 1, 1, 2, 3])
    price = np.maximum(least * (1 + 0.3 * rng.random() ** 3), going_rate)
    tasks[:, PRICE] = np.minimum(price / market.price_step + 1, tasks[:, PRICE])
    tasks[:, [LEAD, MATE]] = -1
    tasks[:, CREW] = np.minimum(tasks[:, CREW], rng.choice([1, 2, 3, len(tables.staff), len(tables.staff)]))

    work = tables.tasks["effort"] / (100 * tables.unit) * np.minimum(slowdown.min(axis=1), 7)
    periods = work / np.minimum(tables.tasks["max_staff"], 4) * 2 ** rng.uniform(0, 1.5) + rng.random()
    latest = _latest_starts(encoding, periods, end, rng.choice([0, 0, 0, rng.random()]))
    tasks[:, FROM] = np.clip(latest * min(1, 1.6 * rng.random()), 1, tables.horizon)
    ranks = np.argsort(np.argsort(latest + rng.normal(size=len(latest)) * rng.random() ** 2, kind="stable"))
    tasks[:, PRIORITY] = (ranks + 1) * (TOP_PRIORITY / (len(ranks) + 1))


def _trained_levels(encoding: Dispatch, rng: np.random.Generator) -> np.ndarray:
    """Close the smaller gaps of some cheap employees, and teach whatever a task would otherwise wait for in vain."""
    tables, teachable = encoding.tables, encoding.market.course_of >= 0
    aim = tables.training_limit * (1 - 0.25 * rng.random() ** 1.5)
    pupils = np.arange(len(tables.staff)) < (len(tables.staff) + 1) * rng.random() ** 3 * (rng.random() < 0.85)
    chosen = teachable & pupils[:, None] & (aim - tables.levels < rng.choice([rng.random(), 1]))
    chosen &= rng.random(chosen.shape) < rng.uniform(0.5, 1.5)
    levels = np.where(chosen, np.maximum(tables.levels, aim), tables.levels)
    stays = (tables.staff["first"] == 1) & (tables.staff["last"] >= tables.horizon)
    keen = rng.random() < 0.5  # whether to count on employees who come late or leave early
    depth = aim * rng.choice([1, rng.uniform(0.01, 1)])
    for task in np.flatnonzero(~np.isfinite(_slowdowns_at(encoding, levels, 1)[:, stays | keen]).any(axis=1)):
        skills = tables.needs.tasks[tables.needs.first[task] : tables.needs.first[task + 1]]
        lacking = levels[:, skills] == 0
        able = (teachable[:, skills] | ~lacking).all(axis=1) & (stays | keen)
        if able.any() and lacking[able].any(axis=1).all() and tables.tasks["effort"][task] > 0:
            effort = lacking.sum(axis=1) / np.maximum(tables.staff["skill_gain"], 1e-300)
            order = np.argsort(np.where(able, effort * rng.uniform(1, 2, len(able)), np.inf), kind="stable")
            for pupil in order[: min(able.sum(), rng.geometric(0.6))]:
                levels[pupil, skills[lacking[pupil]]] = depth
    return levels


def _slowdowns_at(encoding: Dispatch, levels: np.ndarray, growth: float) -> np.ndarray:
    """V by task and employee at these levels, with a share `growth` of the experience that work can bring."""
    tables = encoding.tables
    first, skills = tables.needs.first.astype(np.int64), tables.needs.tasks
    proficiency = np.ones((len(tables.tasks), len(tables.staff)))
    for place in range(np.diff(first).max()):
        longer = np.flatnonzero(np.diff(first) > place)
        proficiency[longer] *= levels.T[skills[first[longer] + place]]
    experience = tables.staff["experience"]
    experience = experience + growth * (1 - experience) * (tables.staff["experience_gain"] > 0)
    return slowdowns(np.where(proficiency > 0, (proficiency + experience) / 2, -1))


def _latest_starts(encoding: Dispatch, periods: np.ndarray, end: float, grace: float) -> np.ndarray:
    """The backward pass from the deadlines. `grace` moves a soft deadline that far towards the hard one."""
    terms, network = encoding.tables.tasks, encoding.instance.network
    hard = np.minimum(terms["hard_deadline"], end)
    soft = np.where(terms["penalty"] > 0, np.minimum(terms["soft_deadline"], hard), hard)
    latest = (soft + grace * (hard - soft) + 1 - periods).tolist()
    lengths = periods.tolist()
    for task in reversed(network.order):
        for before in network.predecessors[task]:
            latest[before] = min(latest[before], latest[task] - lengths[before])
    return np.array(latest)
