"""The instances of He, Liu and Xu, table 1."""

from typing import Annotated

import numpy as np
from pydantic import Field

from evosched.formats.generators._rcpsp import ProGen, Range, draw
from evosched.model import Instance
from evosched.model.rcpsp import RcpspInstance
from evosched.model.robust import RobustInstance

_FIELDS = ProGen.model_fields


class RobustProGen(ProGen):
    tasks: Annotated[int, _FIELDS["tasks"]] = 20
    resources: Annotated[int, _FIELDS["resources"]] = 2
    durations: Annotated[Range, Field(description="The least and the greatest mean duration.")] = (10, 20)
    terminals: Annotated[Range, Field(description=_FIELDS["terminals"].description)] = (2, 4)
    degree: Annotated[int, _FIELDS["degree"]] = 4
    sigmas: Annotated[Range, Field(description="The least and the greatest sigma.")] = (1, 5)
    deadline_factor: Annotated[
        float, Field(ge=1, le=100, description="The deadline, as a multiple of a serial schedule's makespan.")
    ] = 1.3

    def build(self) -> Instance:
        rng = np.random.default_rng(self.seed)
        data = self._project(rng)
        deadline = int(self.deadline_factor * _serial_makespan(RcpspInstance.parse(data)) + 1e-9)
        for task, sigma in zip(data["tasks"], draw(self.sigmas, self.tasks, rng).tolist(), strict=True):
            task["sigma"] = sigma
        name = f"he-n{self.tasks}-rs{self.strength:g}-d{self.deadline_factor:g}-s{self.seed}"
        return RobustInstance.parse(data | {"problem": "robust", "name": name, "deadline": deadline})


def _serial_makespan(project: RcpspInstance) -> int:
    """The serial scheme with the latest-finish rule. It is written out here so that a seed's instance never changes."""
    network = project.network
    tails = network.tails(project.durations)
    times, free = np.array([0]), np.array([list(project.resources.values())], np.int64)  # steps of free capacity
    finishes: dict[int, int] = {}
    for task in sorted(network.order, key=lambda task: -tails[task]):
        duration = project.durations[task]
        need = np.array([network.tasks[task].uses.get(name, 0) for name in project.resources], np.int64)
        start = max((finishes[other] for other in network.predecessors[task]), default=0)
        for step in np.flatnonzero((free < need).any(axis=1)) if duration else ():
            if times[step] < start + duration:
                start = max(start, int(times[step + 1]))
        finishes[task] = start + duration
        finer = np.union1d(times, [start, start + duration])
        times, free = finer, free[np.searchsorted(times, finer, "right") - 1]
        free[(start <= times) & (times < start + duration)] -= need
    return max(finishes.values())


GENERATOR = RobustProGen
