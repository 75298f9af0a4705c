"""Runs of the CP-SAT solver on one model, which share a time limit and can be stopped."""

import math
import time
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, NamedTuple

from evosched.model import InputError, Schedule

BEYOND_64_BITS = "the project is too large for CP-SAT: its amounts or prices need more than 64 bits; round them"
_LOOK_SECONDS = 0.05  # between two calls of `stopped`
# CP-SAT takes about as long again to load a model, and cannot stop meanwhile.
_BUILDING_SHARE = 1 / 3  # of the time limit
_LEAST_BUILDING_SECONDS = 0.5


class TooLarge(InputError):
    """The CP-SAT model would not fit in memory, in 64 bits or in the time limit."""


class Exact(NamedTuple):
    """`status` is optimal, feasible, infeasible or unknown. No schedule that ends by the tick `limit` beats `bound`."""

    status: str
    bound: float | None
    schedule: Schedule | None
    limit: int


class Runs:
    """`solver` holds the latest solution. `stopped` is asked again and again while CP-SAT works."""

    def __init__(self, seconds: float, workers: int, seed: int, stopped: Callable[[], bool] | None = None) -> None:
        self._looked = time.perf_counter()
        self._ends = self._looked + seconds
        self._built_by = self._looked + max(_BUILDING_SHARE * seconds, _LEAST_BUILDING_SECONDS)
        self.solver: Any = None
        self._workers, self._seed, self._stopped = workers, seed % 2**31, stopped

    @property
    def left(self) -> float:
        return max(self._ends - time.perf_counter(), 0)

    def check_building(self) -> None:
        """Give up a model whose building is interrupted, or leaves no time to solve it."""
        if self.solver is None and (now := time.perf_counter()) > self._looked + _LOOK_SECONDS:
            self._looked = now
            if self._stopped and self._stopped():
                raise TooLarge("it was stopped while its model was being built")
            if now > self._built_by:
                raise TooLarge("the project is too large for CP-SAT within this time limit")

    def hint(self, model: Any, values: Iterable[tuple[Any, int]]) -> None:
        """Start from a schedule. CP-SAT takes up a hint at once only if it is complete, so the rest is solved for."""
        for variable, value in values:
            model.add_hint(variable, value)
        self.run(model, self.left / 2, fix_variables_to_their_hinted_value=True, stop_after_first_solution=True)

    def run(self, model: Any, seconds: float, linear: bool = False, **settings: Any) -> tuple[str, float]:
        """The status and the bound. A solution becomes the hint of the next run.

        Unless the objective is `linear`, the linear relaxation and probing cost more than they give.
        """
        from ortools.sat.python import cp_model

        if self.solver is not None and seconds <= 0:
            return "unknown", -math.inf
        solver = cp_model.CpSolver()
        usual = {"num_workers": self._workers, "random_seed": self._seed, "catch_sigint_signal": False}
        # The reductions that this turns off have cut off the best plan, in OR-Tools 9.15, and so proved a false bound.
        usual["keep_all_feasible_solutions_in_presolve"] = True
        if not linear:
            usual |= {"cp_model_probing_level": 0, "symmetry_level": 0, "linearization_level": 0}
            solver.parameters.subsolvers.append("no_lp")
        for name, value in (usual | {"max_time_in_seconds": seconds, "absolute_gap_limit": 0} | settings).items():
            setattr(solver.parameters, name, value)
        status = solver.status_name(self._solve(solver, model)).lower()
        if status == "model_invalid":
            cause = model.validate() or solver.solution_info()
            if any(word in cause.lower() for word in ("overflow", "int64", "too large")):
                raise TooLarge(BEYOND_64_BITS)
            raise RuntimeError(f"CP-SAT refused its model: {cause}")
        if status not in ("optimal", "feasible"):
            return status, -math.inf
        self.solver = solver
        model.clear_hints()
        values = list(solver.response_proto.solution)
        model.proto.solution_hint.vars.extend(range(len(values)))
        model.proto.solution_hint.values.extend(values)
        return status, solver.best_objective_bound

    def _solve(self, solver: Any, model: Any) -> Any:
        """In a thread, since Python handles Ctrl-C only while it runs its own code."""
        with ThreadPoolExecutor(1) as pool:
            running = pool.submit(solver.solve, model)
            try:
                while not wait([running], _LOOK_SECONDS).done and not (self._stopped and self._stopped()):
                    pass
            finally:
                while not running.done():
                    solver.stop_search()
                    wait([running], _LOOK_SECONDS)
            return running.result()
