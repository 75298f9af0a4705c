"""Projects in the manner of ProGen (Kolisch, Sprecher and Drexl)."""

from typing import Annotated, Any

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field

from evosched.formats.generators import Generator
from evosched.formats.generators._links import random_links
from evosched.model import Instance, Share
from evosched.model.rcpsp import RcpspInstance


def _pair(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else (value, value)


def _rising(pair: tuple[int, ...]) -> tuple[int, ...]:
    if len(pair) != 2 or pair[0] > pair[1]:
        raise ValueError("must be a least and a greatest value, such as 1,10")
    return pair


Range = Annotated[tuple[Annotated[int, Field(ge=0, le=1000)], ...], BeforeValidator(_pair), AfterValidator(_rising)]


class ProGen(Generator):
    """Tasks with one mode each."""

    tasks: Annotated[int, Field(ge=1, le=2000, description="Tasks, with no dummies.")] = 30
    resources: Annotated[int, Field(ge=0, le=50, description="Renewable resources.")] = 4
    durations: Annotated[Range, Field(description="The least and the greatest duration.")] = (1, 10)
    demands: Annotated[Range, Field(description="The least and the greatest demand.")] = (1, 10)
    factor: Annotated[Share, Field(description="Resource factor: the share of the resources that a task uses.")] = 1.0
    strength: Annotated[
        Share, Field(description="Resource strength: 0 just holds the largest demand, 1 the earliest schedule.")
    ] = 0.5
    complexity: Annotated[float, Field(ge=0, le=10, description="Links for each task.")] = 1.5
    terminals: Annotated[Range, Field(description="The least and the most first tasks; likewise last tasks.")] = (3, 3)
    degree: Annotated[int, Field(ge=1, le=50, description="The most predecessors or successors of a task.")] = 3

    def _project(self, rng: np.random.Generator) -> RcpspInstance:
        links = self._links(rng)
        durations = draw(self.durations, self.tasks, rng)
        demands = draw(self.demands, (self.tasks, self.resources), rng)
        demands *= self._used(self.resources, rng)
        names = [f"R{number + 1}" for number in range(self.resources)]
        tasks = [
            {
                "id": task + 1,
                "duration": int(durations[task]),
                "uses": {name: amount for name, amount in zip(names, demands[task].tolist(), strict=True) if amount},
                "after": [other + 1 for other in links[task]],
            }
            for task in range(self.tasks)
        ]
        capacities = dict(zip(names, self._capacities(links, durations, demands), strict=True))
        name = f"progen-n{self.tasks}-rs{self.strength:g}-s{self.seed}"
        return RcpspInstance.parse({"name": name, "resources": capacities, "tasks": tasks})

    def _links(self, rng: np.random.Generator) -> list[list[int]]:
        starts, ends = np.clip(draw(self.terminals, 2, rng), 1, self.tasks).tolist()
        return random_links(self.tasks, rng, self.complexity, starts, ends, self.degree)

    def _used(self, resources: int, rng: np.random.Generator) -> np.ndarray:
        """Whether each task uses each resource."""
        pairs = self.tasks * resources
        return rng.permutation(pairs).reshape(self.tasks, resources) < round(self.factor * pairs)

    def _capacities(self, links: list[list[int]], durations: np.ndarray, demands: np.ndarray) -> list[int]:
        """From the largest demand at strength 0 to the peak of the earliest schedule at strength 1."""
        starts = np.zeros(self.tasks, np.int64)
        for task, predecessors in enumerate(links):
            starts[task] = max((starts[other] + durations[other] for other in predecessors), default=0)
        running = (starts <= starts[:, None]) & (starts[:, None] < starts + durations)
        least = demands.max(axis=0)
        peak = np.maximum((running @ demands).max(axis=0), least)
        return [int(capacity) for capacity in least + np.floor(self.strength * (peak - least) + 0.5)]


class MultiModeProGen(ProGen):
    """A slower mode takes no more of anything, so the slowest modes keep every budget, and there is always a plan."""

    modes: Annotated[int, Field(ge=1, le=20, description="Modes of each task.")] = 1
    budgets: Annotated[int, Field(ge=0, le=50, description="Nonrenewable resources.")] = 0
    budget_strength: Annotated[
        Share, Field(description="0 just pays for the thriftiest modes, and 1 for any choice of modes.")
    ] = 0.5
    costs: Annotated[Range, Field(description="The least and the greatest cost of a mode.")] = (0, 0)

    def build(self) -> Instance:
        rng = np.random.default_rng(self.seed)
        if (self.modes, self.budgets, self.costs) == (1, 0, (0, 0)):
            return self._project(rng)
        links, shape = self._links(rng), (self.tasks, self.modes)
        durations, costs = np.sort(draw(self.durations, shape, rng)), np.sort(draw(self.costs, shape, rng))[:, ::-1]
        demands = np.sort(draw(self.demands, (*shape, self.resources + self.budgets), rng), axis=1)[:, ::-1]
        demands = demands * self._used(self.resources + self.budgets, rng)[:, None]
        capacities = self._capacities(links, durations[:, 0], demands[:, 0, : self.resources])
        most, least = demands[:, [0, -1], self.resources :].sum(axis=0)
        budgets = least + np.floor(self.budget_strength * (most - least) + 0.5)
        resources: dict[str, Any] = {f"R{number}": amount for number, amount in enumerate(capacities, 1)}
        resources |= {f"N{number}": {"budget": int(amount)} for number, amount in enumerate(budgets, 1)}
        tasks = []
        for task, predecessors in enumerate(links):
            modes = [
                {
                    "duration": duration,
                    "cost": cost,
                    "uses": {name: use for name, use in zip(resources, uses, strict=True) if use},
                }
                for duration, cost, uses in zip(
                    durations[task].tolist(), costs[task].tolist(), demands[task].tolist(), strict=True
                )
            ]
            work = {"modes": modes} if self.modes > 1 else modes[0]
            tasks.append({"id": task + 1, "after": [other + 1 for other in predecessors], **work})
        name = f"progen-n{self.tasks}-m{self.modes}-rs{self.strength:g}-s{self.seed}"
        return RcpspInstance.parse({"name": name, "resources": resources, "tasks": tasks})


def draw(bounds: tuple[int, ...], shape: Any, rng: np.random.Generator) -> np.ndarray:
    return np.asarray(rng.integers(bounds[0], bounds[1], shape, endpoint=True))


GENERATOR = MultiModeProGen
