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
    """The parameters that `rcpsp` and `robust` share."""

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

    def _project(
        self, rng: np.random.Generator, modes: int = 1, costs: Range = (0, 0), budgets: int = 0, strength: float = 0
    ) -> dict[str, Any]:
        """The `resources` and `tasks` of a random project. `strength` is that of its budgets."""
        starts, ends = np.clip(draw(self.terminals, 2, rng), 1, self.tasks).tolist()
        links = random_links(self.tasks, rng, self.complexity, starts, ends, self.degree)
        shape, kinds = (self.tasks, modes), self.resources + budgets
        durations, prices = np.sort(draw(self.durations, shape, rng)), np.sort(draw(costs, shape, rng))[:, ::-1]
        demands = np.sort(draw(self.demands, (*shape, kinds), rng), axis=1)[:, ::-1]
        pairs = self.tasks * kinds  # of a task and a resource, of which the resource factor is in use
        demands = demands * (rng.permutation(pairs).reshape(self.tasks, 1, kinds) < round(self.factor * pairs))
        capacities = self._capacities(links, durations[:, 0], demands[:, 0, : self.resources])
        most, least = demands[:, [0, -1], self.resources :].sum(axis=0)
        resources: dict[str, Any] = {f"R{number}": amount for number, amount in enumerate(capacities, 1)}
        resources |= {f"N{number}": {"budget": one} for number, one in enumerate(_between(least, most, strength), 1)}
        tasks = []
        for task, predecessors in enumerate(links):
            rows = demands[task].tolist()
            uses = [{name: use for name, use in zip(resources, row, strict=True) if use} for row in rows]
            figures = zip(durations[task].tolist(), prices[task].tolist(), uses, strict=True)
            entries = [{"duration": duration, "cost": cost, "uses": own} for duration, cost, own in figures]
            work = {"modes": entries} if modes > 1 else entries[0]
            tasks.append({"id": task + 1, "after": [other + 1 for other in predecessors], **work})
        return {"resources": resources, "tasks": tasks}

    def _capacities(self, links: list[list[int]], durations: np.ndarray, demands: np.ndarray) -> list[int]:
        """From the largest demand at strength 0 to the peak of the earliest schedule at strength 1."""
        starts = np.zeros(self.tasks, np.int64)
        for task, predecessors in enumerate(links):
            starts[task] = max((starts[other] + durations[other] for other in predecessors), default=0)
        running = (starts <= starts[:, None]) & (starts[:, None] < starts + durations)
        least = demands.max(axis=0)
        return _between(least, np.maximum((running @ demands).max(axis=0), least), self.strength)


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
        data = self._project(rng, self.modes, self.costs, self.budgets, self.budget_strength)
        modes = "" if (self.modes, self.budgets, self.costs) == (1, 0, (0, 0)) else f"-m{self.modes}"
        return RcpspInstance.parse(data | {"name": f"progen-n{self.tasks}{modes}-rs{self.strength:g}-s{self.seed}"})


def _between(least: np.ndarray, most: np.ndarray, strength: float) -> list[int]:
    """Whole amounts from the `least` at strength 0 to the `most` at strength 1."""
    return [int(amount) for amount in least + np.floor(strength * (most - least) + 0.5)]


def draw(bounds: tuple[int, ...], shape: Any, rng: np.random.Generator) -> np.ndarray:
    return np.asarray(rng.integers(bounds[0], bounds[1], shape, endpoint=True))


GENERATOR = MultiModeProGen
