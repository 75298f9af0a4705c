"""The compiled bounds on the makespan, for `rcpsp` and `multiskill` and in the instance's own periods."""

import math
from collections.abc import Callable
from typing import Any

from evosched.core.bounds import MOST_TASKS, Demand, Destructive, exhausted_bound, resource_demands
from evosched.model import PLAIN, Feature, Instance, Prover
from evosched.model.multiskill import MultiskillInstance, worker_pools
from evosched.model.project import ProjectInstance, timing_of

STEPS_A_SECOND = 700_000_000  # about
_MOST_STEPS = 1_000_000_000
_ENUMERATION_STEPS = 10_000_000_000
_WINDOW_STEPS = 2_000_000
_MOST_TASKS = 2000
_MOST_TICKS = 200_000
_ENUMERATED = PLAIN | {
    *(Feature.MODES, Feature.BUDGETS, Feature.CAPACITY_CHANGES, Feature.WINDOWS, Feature.WORK_UNDER_WAY),
    *(Feature.LATE, Feature.PRIORITIES, Feature.KEEP_DUE),
}


def propagated_bound(instance: Instance, known: float, found: float, steps: float) -> float:
    """A makespan that no schedule beats, from the bound that is `known` up to the makespan that was `found`."""
    steps = int(min(steps, _MOST_STEPS))
    if not isinstance(instance, ProjectInstance) or found <= known:
        return known
    high = min(_first_tick(instance, found), instance.horizon)
    if (destructive := _destructive(instance, high, steps)) is None:
        return known
    return max(known, timing_of(instance).periods(destructive.bound(_first_tick(instance, known), high, steps)))


def compile_propagation(instance: ProjectInstance) -> None:
    """Put the kernel of `propagated_bound` in the cache."""
    Destructive(instance, _demands(instance), instance.horizon).compile()


def enumerated_bound(instance: Instance, known: float, found: float, stopped: Callable[[], bool]) -> float:
    """Like `propagated_bound`, but all or nothing: it tries every schedule that is shorter than the one found."""
    if not isinstance(instance, ProjectInstance) or not _enumerable(instance) or found <= known:
        return known
    high = min(_first_tick(instance, found), instance.horizon)
    if (destructive := _destructive(instance, high, _MOST_STEPS)) is None:
        return known
    tick = exhausted_bound(destructive, _first_tick(instance, known), high, _ENUMERATION_STEPS, stopped)
    return max(known, timing_of(instance).periods(tick))


def confirms(instance: Instance, bound: float, by: Prover) -> bool:
    """Whether that prover can give this bound. It repeats its last refutation with the most work allowed."""
    if not isinstance(instance, ProjectInstance) or not 0 < (tick := _first_tick(instance, bound)) <= instance.horizon:
        return False
    if (destructive := _destructive(instance, tick, _MOST_STEPS)) is None:
        return False
    if by == "enumeration" and _enumerable(instance):
        return exhausted_bound(destructive, tick - 1, tick, _ENUMERATION_STEPS, lambda: False) == tick
    return destructive.refutes(tick - 1, _MOST_STEPS)


def start_windows(instance: Any, makespan: float) -> tuple[list[int], list[int]] | None:
    """Each task's earliest and latest start in ticks, in any schedule that is no longer than one that exists."""
    last = timing_of(instance).project_time.leave(round(makespan * timing_of(instance).scale))
    if (destructive := _destructive(instance, last, _WINDOW_STEPS)) is None:
        return None
    destructive.refutes(last, _WINDOW_STEPS)
    earliest, latest = destructive.last_windows(last)
    return earliest.tolist(), latest.tolist()


def _enumerable(instance: ProjectInstance) -> bool:
    """Enumeration is true of any project, but pays only where its relaxation is close to the project itself."""
    modes = timing_of(instance).modes
    return instance.uses_only(_ENUMERATED) and len(modes) <= MOST_TASKS and all(len(own) == 1 for own in modes)


def _first_tick(instance: ProjectInstance, periods: float) -> int:
    return timing_of(instance).project_time.reach(math.ceil(periods * timing_of(instance).scale - 1e-5))


def _destructive(instance: ProjectInstance, last: int, steps: int) -> Destructive | None:
    """None where there is nothing to gain, or where laying out the tables would use up the work."""
    tasks = len(instance.durations)
    if instance.problem not in ("rcpsp", "multiskill") or tasks > _MOST_TASKS or last > min(_MOST_TICKS, steps // 200):
        return None
    demands = _demands(instance)
    affordable = tasks * tasks * (len(demands) + 8) <= 2 * steps
    return Destructive(instance, demands, last) if demands and affordable else None


def _demands(instance: ProjectInstance) -> list[Demand]:
    pools = worker_pools(instance) if isinstance(instance, MultiskillInstance) else []
    return resource_demands(instance) + [Demand(pool.uses, [(0, pool.size)]) for pool in pools]
