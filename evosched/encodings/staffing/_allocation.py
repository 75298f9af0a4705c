"""The paper's genome: a load for each period, employee, and task or skill."""

from collections.abc import Sequence
from typing import Annotated, Any

import numpy as np
from pydantic import AfterValidator, Field

from evosched.core.compiler import Compiled, scoring_rows
from evosched.encodings._encoding import Encoding
from evosched.encodings._space import Space
from evosched.encodings.staffing._base import TimeLine
from evosched.encodings.staffing._simulation import new_simulation, score_allocation, simulate
from evosched.encodings.staffing._tables import State
from evosched.model import InputError
from evosched.model._errors import unknown
from evosched.model._records import Ids
from evosched.model.staffing import Plan, StaffingInstance

# In the paper's order.
HEURISTICS = ("finished", "precedence", "skill", "availability", "manager", "training-cap", "max-load", "max-staff")
MAX_CELLS = 10_000_000


def _known(names: tuple[str, ...]) -> tuple[str, ...]:
    for name in names:
        if name not in HEURISTICS:
            raise InputError(unknown("heuristic", name, HEURISTICS))
    return names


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


class Allocation(TimeLine):
    """A load for each period, employee, and task or skill. The decoder applies the paper's eight heuristics."""

    name = "allocation"
    traits = ("allocation", "vector")
    space: AllocationSpace

    class Options(Encoding.Options):
        without: Annotated[
            Ids, AfterValidator(_known), Field(description=f"Heuristics to turn off: {', '.join(HEURISTICS)}.")
        ] = ()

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
        self._mends = np.array([name not in self.options.without for name in HEURISTICS])

    def measure(self, genomes: np.ndarray) -> np.ndarray:
        return self._simulate(genomes, write_back=False)[0]

    def mend(self, genomes: np.ndarray) -> np.ndarray:
        """Write what the heuristics clear back into the genomes, at one schedule each. Returns the scores."""
        return self._simulate(genomes, write_back=True)[0]

    def decode(self, genome: np.ndarray) -> Plan:
        mended = genome[None].copy()
        state = self._simulate(mended, write_back=True)[1]
        cells = mended.reshape(self.space.shape)[: state.totals[0]["end"]]
        period, employee, column = cells.nonzero()
        loads = self.tables.loads[cells[period, employee, column]]
        return self._plan(state, np.column_stack([period + 1, employee, column, loads]))

    def scorer(self) -> Compiled:
        return Compiled(score_allocation, (new_simulation(self.tables, self._mends, False), self.columns[1] == 1))

    def _simulate(self, genomes: np.ndarray, write_back: bool) -> tuple[np.ndarray, State]:
        run, scores = new_simulation(self.tables, self._mends, write_back), np.empty((len(genomes), 3))
        scoring_rows(simulate)(run, genomes, scores)
        return scores.take(self.columns, axis=1), run.state
