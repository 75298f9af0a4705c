"""The paper's genome: a load for each period, employee, and task or skill."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Annotated, Any

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field

from evosched._plugins import import_named
from evosched.encodings._encoding import Encoding
from evosched.encodings._space import Space
from evosched.encodings.staffing._base import StaffingEncoding
from evosched.encodings.staffing._heuristics import PAPERS
from evosched.encodings.staffing._simulation import Simulation, new_simulation
from evosched.model import Ids, InputError, quote, unknown
from evosched.model.staffing import Plan, StaffingInstance

HEURISTICS = tuple(PAPERS)
MAX_CELLS = 10_000_000


def _known(names: tuple[str, ...]) -> tuple[str, ...]:
    for name in names:
        if name not in HEURISTICS:
            raise InputError(unknown("heuristic", name, HEURISTICS))
    return names


def _function(given: Any) -> Callable[..., Any]:
    """The heuristic that a name, a `module:name` or a function stands for."""
    found = given
    if isinstance(given, str):
        found = import_named(given) if ":" in given else PAPERS[_known((given,))[0]]
    if not callable(found):
        raise InputError(f"the heuristic {quote(given)} is not a function of the loads and the state")
    return found


def _listed(given: Any) -> Any:
    heuristics = given if isinstance(given, list | tuple) else (given,)
    for heuristic in heuristics:
        _function(heuristic)
    return heuristics


class AllocationSpace(Space):
    """A flattened array of `shape`. Gene 0 is no load, and gene k is the k-th smallest of the instance's loads."""

    def __init__(self, shape: tuple[int, int, int], loads: int) -> None:
        super().__init__(0, np.full(np.prod(shape), loads, np.uint8), np.uint8)
        self.shape, self.loads = shape, loads

    def random(self, count: int, rng: np.random.Generator) -> np.ndarray:
        return rng.integers(self.loads + 1, size=(count, self.size), dtype=np.uint8)

    def fault(self, genomes: np.ndarray) -> str | None:
        # A population is tens of megabytes and is checked at every hand-over: one pass must do.
        well_shaped = genomes.dtype == self.dtype and genomes.shape[1:] == (self.size,)
        return None if well_shaped and genomes.max(initial=0) <= self.loads else super().fault(genomes)


class Allocation(StaffingEncoding):
    """A load for each period, employee, and task or skill. The decoder applies the repair heuristics."""

    name = "allocation"
    traits = ("allocation", "vector")
    space: AllocationSpace

    class Options(Encoding.Options):
        without: Annotated[
            Ids, AfterValidator(_known), Field(description=f"Heuristics to turn off: {', '.join(HEURISTICS)}.")
        ] = ()
        heuristics: Annotated[
            tuple[Any, ...] | None,
            BeforeValidator(_listed),
            Field(
                description="The heuristics in their order, ours by name and yours as module:name. Unset: our eight."
            ),
        ] = None

    def __init__(self, instance: StaffingInstance, objectives: Sequence[str] = ("cost",), **options: Any) -> None:
        super().__init__(instance, objectives, **options)
        shape = (instance.last_period, len(instance.employees), len(instance.network) + len(instance.skills))
        if np.prod(shape) > MAX_CELLS:
            raise InputError(
                f"an allocation of {shape[0]:,} periods, {shape[1]:,} employees and {shape[2]:,} tasks and skills is "
                f"beyond the limit of {MAX_CELLS:,} cells; set a shorter horizon, or use the encoding 'dispatch'"
            )
        self.space = AllocationSpace(shape, len(instance.loads))
        self.microseconds = 1 + 0.002 * self.space.size
        listed = map(_function, HEURISTICS if self.options.heuristics is None else self.options.heuristics)
        self.heuristics = [one for one in listed if one not in map(PAPERS.get, self.options.without)]

    @property
    def chooses_heuristics(self) -> bool:
        """Whether the options list the heuristics or turn some off, so that a search should rely on them."""
        return bool(self.options.without) or self.options.heuristics is not None

    def mend(self, genomes: np.ndarray) -> np.ndarray:
        """Write what the heuristics make of the genomes back into them, at one schedule each. Returns the scores."""
        return self.scores(self._decoder(write_back=True), genomes)

    def decode(self, genome: np.ndarray) -> Plan:
        mended = genome[None].copy()
        self.mend(mended)
        timeline = self._decoder(write_back=True).timeline
        cells = mended.reshape(self.space.shape)[: timeline.totals[0]["period"]]
        period, employee, column = cells.nonzero()
        loads = self.tables.loads[cells[period, employee, column]]
        return self._plan(timeline, np.column_stack([period + 1, employee, column, loads]))

    def encode(self, schedule: Any) -> np.ndarray:
        """The genome that holds a plan's assignments, as far as this instance has their people, tasks and loads."""
        instance, cells = self.instance, np.zeros(self.space.shape, np.uint8)
        rows = {employee.id: row for row, employee in enumerate(instance.employees)}
        columns = instance.network.index | {name: len(instance.network) + at for at, name in enumerate(instance.skills)}
        genes = {load: gene for gene, load in enumerate(self.tables.loads.tolist())}
        work = [(one, (one.project, one.task)) for one in schedule.work]
        for entry, key in work + [(one, one.skill) for one in schedule.training]:
            if entry.employee in rows and key in columns and 1 <= entry.period <= len(cells):
                cells[entry.period - 1, rows[entry.employee], columns[key]] = genes.get(entry.load, 0)
        return cells.ravel()

    @cached_property
    def _axes(self) -> list[np.ndarray]:
        """The ids of the employees, the tasks and the skills."""
        instance, network = self.instance, self.instance.network
        prefixes = [f"{project}:" * (len(network.project_ids) > 1) for project in network.project_ids]
        tasks = [prefixes[project] + task.id for task, project in zip(network.tasks, network.project_of, strict=True)]
        axes = [employee.id for employee in instance.employees], tasks, instance.skills
        width = 1 << max(6, *(len(name).bit_length() for axis in axes for name in axis))  # so that few types occur
        return [np.array(axis, f"U{width}") for axis in axes]

    def _decoder(self, write_back: bool = False) -> Simulation:
        return self.scratch(_new_simulation, int(write_back))[0]


def _new_simulation(encoding: Allocation, write_back: int) -> tuple[Simulation, Any]:
    return new_simulation(encoding.tables, encoding.heuristics, encoding._axes, write_back)
