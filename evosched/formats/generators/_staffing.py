"""Random staffing instances in the manner of Xiao and Wu's, with deadlines that a known plan meets."""

import math
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from evosched.formats.generators import Generator
from evosched.formats.generators._links import random_links
from evosched.model import InputError, Share
from evosched.model.staffing import (
    MAX_EMPLOYEES,
    MAX_HORIZON,
    MAX_PAIRS,
    MAX_SKILLS,
    StaffingInstance,
    fits,
    slowdowns,
    top_loads,
)

_CAP = 5


class StaffingGenerator(Generator):
    """Deadlines and the horizon are `slack` times those of a plain plan, so every instance can be solved."""

    tasks: Annotated[int, Field(ge=1, le=20_000, description="Tasks in all.")] = 45
    projects: Annotated[int | None, Field(ge=1, description="Projects. Unset: one for every nine tasks.")] = None
    employees: Annotated[int, Field(ge=1, le=MAX_EMPLOYEES, description="Employees.")] = 10
    skills: Annotated[int, Field(ge=1, le=MAX_SKILLS, description="Skills.")] = 5
    untaught: Annotated[int, Field(ge=0, description="Skills that nobody has at the start.")] = 0
    periods_per_month: Annotated[int, Field(ge=1, le=1000, description="Periods in a month.")] = 4
    deadlines: Annotated[Share, Field(description="The share of tasks that have deadlines.")] = 0.4
    slack: Annotated[float, Field(ge=1, le=100, description="Hard deadlines over a plain plan's finishes.")] = 1.5

    def model_post_init(self, context: Any) -> None:
        if (self.projects or 1) > self.tasks:
            raise InputError(f"{self.tasks} tasks cannot fill {self.projects} projects", ("projects",))
        if self.untaught > self.skills:
            raise InputError(f"{self.untaught} untaught skills are more than the {self.skills} skills", ("untaught",))
        if self.tasks * self.employees > MAX_PAIRS:
            raise InputError(f"tasks x employees is beyond the limit of {MAX_PAIRS:,}", ("tasks",))

    def build(self) -> StaffingInstance:
        rng = np.random.default_rng(self.seed)
        staff = [self._employee(number, rng) for number in range(self.employees)]
        sizes = map(len, np.array_split(range(self.tasks), self.projects or max(1, round(self.tasks / 9))))
        groups = [self._tasks(size, staff, rng) for size in sizes]
        data = {
            "name": f"staffing-{self.tasks}x{self.employees}-{self.seed}",
            "periods_per_month": self.periods_per_month,
            "employees": staff,
            "projects": [{"id": f"P{number}", "tasks": tasks} for number, tasks in enumerate(groups, 1)],
        }
        finishes = self._plain_finishes(data)
        for task, finish in zip((task for tasks in groups for task in tasks), finishes, strict=True):
            if rng.random() < self.deadlines:
                hard = math.ceil(finish * self.slack)
                soft = math.ceil(hard * rng.uniform(0.7, 0.95))
                penalty = int(rng.choice([4000, 4000, 6000, 8000, 12000])) // self.periods_per_month
                task |= {"soft_deadline": soft, "hard_deadline": hard, "penalty": penalty}
        horizon = math.ceil(max(finishes) * self.slack)
        if horizon > MAX_HORIZON:
            raise InputError(f"this needs {horizon:,} periods, beyond the limit of {MAX_HORIZON:,}; add employees")
        return StaffingInstance.parse(data | {"horizon": horizon})

    def _employee(self, number: int, rng: np.random.Generator) -> dict[str, Any]:
        """The first is never a manager, so that somebody can learn the untaught skills."""
        taught = self.skills - self.untaught
        known = np.sort(rng.permutation(taught)[: rng.integers(2, 5)])
        ability, max_load = rng.uniform(3.6, 5), int(rng.choice([50, 75, 100, 100, 100, 125, 150]))
        salary = int(round(ability * 1200 * rng.uniform(0.85, 1.15), -2))
        return {
            "id": f"e{number + 1}",
            "manager": bool(rng.random() < 0.15 and number),
            "salary": salary,
            "overtime_salary": int(salary * rng.choice([0.5, 1, 1.5])) if max_load > 100 else None,
            "max_load": max_load,
            "experience": round(ability, 1),
            "learning_rate": round(rng.uniform(0.8, 1.5), 1),
            "skills": {f"s{skill + 1}": round(min(rng.normal(ability, 0.4), _CAP), 1) for skill in known},
        }

    def _tasks(self, count: int, staff: list[dict[str, Any]], rng: np.random.Generator) -> list[dict[str, Any]]:
        """Each task needs some of one employee's skills, or else an untaught one."""
        tasks = []
        for number, before in enumerate(random_links(count, rng, complexity=1.2, starts=1, ends=1), 1):
            known = list(staff[rng.integers(len(staff))]["skills"])
            skills = [known[place] for place in np.sort(rng.permutation(len(known))[: rng.integers(1, 4)])]
            if rng.random() < self.untaught / self.skills:
                skills = [f"s{self.skills - rng.integers(self.untaught)}"]
            effort, max_staff = int(rng.integers(5, 21)) / 20, int(rng.integers(2, 4))
            after = [f"t{other + 1}" for other in before]
            tasks.append(
                {"id": f"t{number}", "effort": effort, "max_staff": max_staff, "skills": skills, "after": after}
            )
        return tasks

    def _plain_finishes(self, data: dict[str, Any]) -> list[int]:
        """Each task in turn goes to the one person who would finish it first, and who does nothing else meanwhile.

        The first employee begins by training each untaught skill to level 4. Other learning is left out, and
        can only make the plan faster.
        """
        first, *others = data["employees"]
        learnt = {f"s{self.skills - number}": 4 for number in range(self.untaught)}
        instance = StaffingInstance.parse(data | {"employees": [first | {"skills": first["skills"] | learnt}, *others]})
        network, top = instance.network, top_loads(instance)
        pace = slowdowns(fits(instance, grown=False)) * self.periods_per_month / top
        free = np.zeros(len(top))
        free[0] = self.untaught * math.ceil(4 * self.periods_per_month / first["learning_rate"] / top[0])
        finishes = [0] * len(network)
        for task in np.argsort(network.heads([1] * len(network)), kind="stable"):
            ready = max((finishes[other] for other in network.predecessors[task]), default=0)
            ends = np.maximum(free, ready) + np.ceil(network.tasks[task].effort * pace[task] - 1e-12)
            free[ends.argmin()] = finishes[task] = int(ends.min())
        return finishes


GENERATOR = StaffingGenerator
