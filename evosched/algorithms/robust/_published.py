"""Published methods: starting-time criticality, the critical chain, and the three searches of He, Liu and Xu."""

import math
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from evosched.algorithms._base import Algorithm
from evosched.algorithms._local_search import MultiStart, RandomSearch, Tabu
from evosched.algorithms.robust._promise import Promise
from evosched.algorithms.robust._subsearches import Shortener, with_end
from evosched.core.compiler import by_address
from evosched.encodings.robust import Criticality, FlowGraph, add_buffer
from evosched.model import Feature, InputError, Instance
from evosched.model.robust import TEXTBOOK
from evosched.problems import Budget, SchedulingProblem

_SHORTENING = 0.6  # the share of the budget for the short schedule
_MOST_TASKS = 2000  # criticality looks at all pairs


class _Buffering(Algorithm):
    """A method that puts buffers into the resource flow network of a short schedule."""

    supports = TEXTBOOK - {Feature.HELD_RESOURCES}

    encoding: Literal["start-times"] = "start-times"

    def search(self, problem: Any, seed: int) -> None:
        problem.tracker.start()
        network = _network(problem, Shortener(problem).shortest(1, _SHORTENING, np.random.default_rng(seed))[0])
        if network:
            plans = self._buffered(problem, network, problem.encoding.tables.deadline)[None]
            if problem.tracker.left >= 1:  # the method's plan stands, even if the bare schedule scores better
                problem.tracker.forget_genomes()
                problem.measure(plans)

    def drafts(self, promise: Promise) -> list[np.ndarray] | None:
        problem = promise.problem
        dated = promise.work.due is not None
        short = Shortener(problem).shortest(1, _SHORTENING, promise.rng) if dated else promise.short_plans
        network = _network(problem, short[0])
        return self._promising(promise, network) if network else None

    def _promising(self, promise: Promise, network: FlowGraph) -> list[np.ndarray]:
        return [with_end(self._buffered(promise.problem, network, promise.due), promise.due)]

    def _buffered(self, problem: Any, network: FlowGraph, end: int) -> np.ndarray:
        raise NotImplementedError


def _network(problem: Any, plan: np.ndarray) -> FlowGraph | None:
    return FlowGraph(problem.encoding.scratch(), plan) if plan[-1] <= problem.encoding.tables.deadline else None


class StartingTimeCriticality(_Buffering):
    """Van de Vonder, Demeulemeester and Herroelen: buffer the start most at risk, a period at a time, while that helps.

    Under `on_time` it plans for the latest end that keeps the promise.
    """

    name = "stc"

    def problem(self, instance: Instance, objectives: Any = None, workers: int = 1) -> SchedulingProblem:
        if len(instance.network) > _MOST_TASKS:
            raise InputError(f"stc takes at most {_MOST_TASKS:,} tasks; 'default' takes more")
        return super().problem(instance, objectives, workers)

    def _promising(self, promise: Promise, network: FlowGraph) -> list[np.ndarray]:
        """Bisect the planned end. Returns the last plan that keeps the promise and the last that does not."""
        low, high, found = int(network.starts[-1]), promise.due, dict[bool, np.ndarray]()
        while low <= high and (not found or promise.problem.tracker.left >= 1):
            end = high if not found else (low + high + 1) // 2
            plan = with_end(self._buffered(promise.problem, network, end), promise.due)
            late = promise.calibration.date(plan) - promise.due
            found[late > 0] = plan
            low, high = (low, end - 1) if late > 0 else (end + 1, high)
            low = max(low, min(end - math.ceil(2 * late) - 1, high)) if late > 0 else low
        return list(found.values())

    def _buffered(self, problem: Any, network: FlowGraph, end: int) -> np.ndarray:
        work, tracker, added = problem.encoding.work, problem.tracker, True
        state = by_address(Criticality.of(network, work, end))
        seconds = tracker.budget.seconds or math.inf
        while added and tracker.left > 2 and not tracker.interrupted and tracker.seconds < seconds:
            added = add_buffer(state)
            tracker.charge(1)
        return state.starts.astype(np.int32)


class CriticalChain(_Buffering):
    """Goldratt's critical chain: its tasks back to back, then a project buffer; others late, before feeding buffers.

    A buffer is `sigmas` times the root of the summed variances of the chain that it guards, or what there is room for.
    """

    name = "critical-chain"

    sigmas: Annotated[float, Field(ge=0, le=100, description="A buffer's size, in standard deviations.")] = 2.0

    def _buffered(self, problem: Any, network: FlowGraph, end: int) -> np.ndarray:
        early, duration, before = network.starts, network.duration, network.predecessors
        work = problem.encoding.work
        variances, last = np.append(work.sigmas, 0) ** 2, len(early) - 1
        chain, task = {last}, last
        while driving := [other for other in before[task] if early[other] + duration[other] == early[task]]:
            chain.add(task := max(driving, key=variances.__getitem__))
        feeding = variances.copy()  # summed along the path off the chain that finishes last
        for task in network.order:
            if task not in chain and (others := [other for other in before[task] if other not in chain]):
                feeding[task] += feeding[max(others, key=lambda other: early[other] + duration[other])]
        starts = np.where(np.isin(np.arange(last + 1), list(chain)), early, early[last] - duration)
        for task in reversed(network.order):
            for other in set(before[task]) - chain:
                buffer = math.ceil(self.sigmas * math.sqrt(feeding[other])) * (task in chain)
                starts[other] = min(starts[other], max(starts[task] - buffer - duration[other], early[other]))
        on_chain = list(chain)
        bias = np.append(work.means - work.durations, 0)[on_chain].sum()  # of the means over the planned durations
        project_buffer = math.ceil(max(bias, 0) + self.sigmas * math.sqrt(variances[on_chain].sum()))
        starts[last] = min(end, early[last] + project_buffer)
        return np.asarray(starts, np.int32)


class _Published:
    """He, Liu and Xu, "Robust scheduling optimization for resource-constrained project based on random duration"."""

    def own_budget(self, problem: SchedulingProblem) -> Budget:
        """Section 6.2: 8000 solutions for each task."""
        return Budget(schedules=8000 * len(problem.instance.network))


class HeTabu(_Published, Tabu):
    """He, Liu and Xu's tabu search: take one random neighbour, unless its move is tabu and sets no record."""

    name = "he-tabu"

    encoding: Literal["start-times"] = "start-times"
    candidates: Annotated[int, Tabu.model_fields["candidates"]] = 1


class HeMultiStart(_Published, MultiStart):
    """He, Liu and Xu's multi-start: take improvements only, and start anew after 15 failures in a row."""


class HeRandomSearch(_Published, RandomSearch):
    """He, Liu and Xu's random search: the best of many random starts."""
