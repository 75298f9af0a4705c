"""Instances with the three parameters of Hu, Cui, Zhang and Hu, section 3.1. The paper leaves the rest open."""

import math
from typing import Annotated

import numpy as np
from pydantic import Field

from evosched.formats.generators import Generator
from evosched.formats.generators._links import random_links
from evosched.model import Instance, Share
from evosched.model.multiskill import MultiskillInstance, shortfall


class HuGenerator(Generator):
    tasks: Annotated[int, Field(ge=1, le=2000, description="Tasks, with no dummies.")] = 30
    complexity: Annotated[float, Field(ge=0, le=10, description="Network complexity: links for each task.")] = 1.5
    requirement_factor: Annotated[
        Share, Field(description="The share of the skills that a task needs, on average; at least one.")
    ] = 0.5
    skill_level: Annotated[
        Share, Field(description="The share of the skills that a worker has, on average; at least one.")
    ] = 0.6
    skills: Annotated[int, Field(ge=1, le=50, description="Kinds of skill.")] = 4
    workers: Annotated[int, Field(ge=1, le=2000, description="The workforce.")] = 15
    largest_need: Annotated[int, Field(ge=1, le=20, description="A need is for 1 to this many workers.")] = 3
    longest: Annotated[int, Field(ge=1, le=1000, description="A duration is from 1 to this.")] = 10
    rates: Annotated[bool, Field(description="Give the workers rates, higher for more skills.")] = False

    def build(self) -> Instance:
        rng = np.random.default_rng(self.seed)
        links = random_links(self.tasks, rng, self.complexity, degree=max(3, math.ceil(2 * self.complexity)))
        durations = rng.integers(1, self.longest + 1, self.tasks).tolist()
        has = self._workforce(rng)
        pools = [sum(1 << worker for worker in np.flatnonzero(column).tolist()) for column in has.T]
        needs = [self._needs(wanted, pools, rng) for wanted in self._wanted(rng)]
        tasks = [
            {"id": task + 1, "duration": durations[task], "needs": needs[task], "after": [other + 1 for other in after]}
            for task, after in enumerate(links)
        ]
        rates = (10 * has.sum(axis=1) + rng.integers(10, 41, self.workers)) * self.rates
        workers = [
            {"id": f"R{number}", "skills": [f"F{skill + 1}" for skill in np.flatnonzero(row)], "rate": int(rate)}
            for number, (row, rate) in enumerate(zip(has, rates, strict=True), 1)
        ]
        name = f"hu-n{self.tasks}-nc{self.complexity:g}-rf{self.requirement_factor:g}-sl{self.skill_level:g}"
        return MultiskillInstance.parse({"name": f"{name}-s{self.seed}", "workers": workers, "tasks": tasks})

    def _workforce(self, rng: np.random.Generator) -> np.ndarray:
        """Everybody has one skill, dealt in turn so that each is held, and the rest fall at random."""
        has = np.zeros((self.workers, self.skills), bool)
        turns = np.arange(max(has.shape))
        has[turns % self.workers, turns % self.skills] = True
        return _filled(has, self.skill_level, rng)

    def _wanted(self, rng: np.random.Generator) -> np.ndarray:
        """Which skills each task needs: at least one, and the rest at random."""
        wanted = np.eye(self.skills, dtype=bool)[rng.integers(self.skills, size=self.tasks)]
        return _filled(wanted, self.requirement_factor, rng)

    def _needs(self, wanted: np.ndarray, pools: list[int], rng: np.random.Generator) -> dict[str, int]:
        """Random needs. While the whole workforce falls short, the largest of those at fault is cut by one."""
        skills = np.flatnonzero(wanted).tolist()
        counts = rng.integers(1, self.largest_need + 1, len(skills)).tolist()
        while short := shortfall([(count, pools[skill]) for count, skill in zip(counts, skills, strict=True)])[0]:
            counts[max(short, key=counts.__getitem__)] -= 1
        return {f"F{skill + 1}": count for count, skill in zip(counts, skills, strict=True) if count}


def _filled(cells: np.ndarray, share: float, rng: np.random.Generator) -> np.ndarray:
    """Set random further cells, until `share` of all are set."""
    further = max(round(share * cells.size) - int(cells.sum()), 0)
    cells.flat[rng.permutation(np.flatnonzero(~cells))[:further]] = True
    return cells


GENERATOR = HuGenerator
