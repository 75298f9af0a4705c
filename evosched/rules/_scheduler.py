"""The serial and the parallel scheme under a priority rule. One compiled loop interprets every formula."""

from typing import Any, Literal, NamedTuple

import numpy as np

from evosched.core import NEVER, Demands, Links, Profile, random_below, random_share, streams
from evosched.core.compiler import by_address, inlined, inner, routine
from evosched.model import InputError, Instance, unknown
from evosched.model.project import timing_of
from evosched.model.rcpsp import ResourceInstance
from evosched.rules._formula import ATTRIBUTES, FIRST_DYNAMIC, MAX_DEPTH, Formula, least_valued

Scheme = Literal["parallel", "serial"]
# Rows of the attributes.
START, WAITED, PROGRESS, FIT, PRESSURE, WORST_START, MEAN_START, WORST_DELAY = range(FIRST_DYNAMIC, len(ATTRIBUTES))
LATEST_START = list(ATTRIBUTES).index("latest_start")
_MOST_RIVALS = 32  # that are tried before each candidate, since that costs the square of their number


class RuleScheduler:
    """A project made ready for many rules. It holds one schedule, so each thread needs its own.

    A rule sees durations, finish-to-start links, release dates and steady capacities. Of several modes it sees the
    shortest. Any further rule of the project is left to the decoder that gets the order.

    Args:
        instance: A project with resources.

    Raises:
        InputError: The instance is of another kind.
    """

    def __init__(self, instance: Instance) -> None:
        if not isinstance(instance, ResourceInstance):
            raise InputError(f"priority rules serve projects with resources, not {instance.problem}")
        network, timing = instance.network, timing_of(instance)
        duration, release = np.array([instance.durations, instance.releases], np.int64)
        most = {name: limits.most for name, limits in timing.resources.items() if limits.steps}
        modes = [min(modes, key=lambda mode: mode.duration) for modes in timing.modes]
        demands = Demands.of([{name: min(use, most[name]) for name, use in mode.peaks.items()} for mode in modes], most)
        shares = np.zeros((len(network), max(len(demands.capacity), 1)))
        owners = np.repeat(np.arange(len(network)), np.diff(demands.first))
        shares[owners, demands.resource] = demands.amount / demands.capacity[demands.resource]
        earliest = np.array(network.earliest_starts(instance.durations, instance.releases))
        self.critical_path = int((earliest + duration).max())
        span = float(self.critical_path or 1)
        waiting, ready, start, eligible, candidates, order = np.zeros((6, len(network)), np.int64)
        self._state = by_address(
            _State(
                profile=Profile.of(demands, int(duration.sum() + release.max())),
                successors=Links.of(network.successors),
                predecessor_count=np.array([len(before) for before in network.predecessors], np.int64),
                duration=duration,
                release=release,
                shares=shares,
                work=duration @ shares,
                span=span,
                attributes=_attributes(network, duration, earliest, shares, span),
                work_left=np.zeros(shares.shape[1]),
                waiting=waiting,
                ready=ready,
                start=start,
                eligible=eligible,
                candidates=candidates,
                order=order,
                stack=np.zeros((2 * MAX_DEPTH + 2, len(network))),
                stream=np.zeros(1, np.uint64),
            )
        )

    def makespan(self, formula: Formula, scheme: Scheme = "parallel") -> int:
        """Build the rule's schedule.

        Args:
            formula: The rule.
            scheme: With "parallel", only the tasks that can start soonest compete. With "serial", all whose
                predecessors are scheduled do.

        Returns:
            Its length, in the same ticks as `critical_path`.
        """
        return self._run(formula, scheme, 0.0)

    def order(
        self, formula: Formula, scheme: Scheme = "parallel", noise: float = 0.0, rng: np.random.Generator | None = None
    ) -> np.ndarray:
        """The task numbers in the order in which the rule schedules them.

        Args:
            formula: The rule.
            scheme: As for `makespan`.
            noise: The chance that a decision is made at random instead.
            rng: For that noise.

        Returns:
            An activity list, from which the serial decoder rebuilds the schedule.
        """
        self._state.stream[:] = streams(rng) if rng else 0
        self._run(formula, scheme, noise)
        return np.array(self._state.order, np.int32)

    def priority_list(self, formula: Formula) -> np.ndarray:
        """The rule as a fixed list, for a policy that meets other durations than the planned ones.

        Args:
            formula: The rule.

        Returns:
            The task numbers by a static rule's own values, or by the starts in any other rule's parallel schedule.
        """
        return self.order(formula, "serial" if formula.static else "parallel")

    def _run(self, formula: Formula, scheme: Scheme, noise: float) -> int:
        if scheme not in ("parallel", "serial"):
            raise InputError(unknown("scheme", scheme, ("parallel", "serial")))
        return int(_schedule(self._state, formula.codes, formula.constants, scheme == "parallel", float(noise)))


def _attributes(network: Any, duration: np.ndarray, earliest: np.ndarray, shares: np.ndarray, span: float) -> Any:
    """A row for each of `ATTRIBUTES` and a column for each task. The kernel fills the dynamic rows."""
    size, demand = len(network), shares.mean(axis=1)
    latest_finish = span - np.array(network.tails(duration.tolist()))
    work = duration * demand / (duration @ demand or 1)
    followers, (all_successors, work_after) = [0] * size, np.zeros((2, size))
    for task in reversed(network.order):
        for successor in network.successors[task]:
            followers[task] |= followers[successor] | 1 << successor
        packed = np.frombuffer(followers[task].to_bytes(size // 8 + 1, "little"), np.uint8)
        all_successors[task] = followers[task].bit_count() / size
        work_after[task] = np.unpackbits(packed, count=size, bitorder="little") @ work
    successors = np.array([len(after) for after in network.successors])
    static = {
        "duration": duration / span,
        "earliest_start": earliest / span,
        "earliest_finish": (earliest + duration) / span,
        "latest_start": (latest_finish - duration) / span,
        "latest_finish": latest_finish / span,
        "successors": successors / max(successors.max(), 1),
        "all_successors": all_successors,
        "rank_weight": (duration + [duration[list(after)].sum() for after in network.successors]) / span,
        "work_after": work_after,
        "demand": demand,
        "peak_demand": shares.max(axis=1),
    }
    return np.array([static[name] if row < FIRST_DYNAMIC else np.zeros(size) for row, name in enumerate(ATTRIBUTES)])


class _State(NamedTuple):
    """A project, and from `work_left` on the partial schedule."""

    profile: Profile
    successors: Links
    predecessor_count: np.ndarray
    duration: np.ndarray
    release: np.ndarray
    shares: np.ndarray  # by task and scarce resource: the demand over the capacity
    work: np.ndarray  # each resource's sum of duration x share
    span: float  # the critical path
    attributes: np.ndarray
    work_left: np.ndarray
    waiting: np.ndarray  # each task's predecessors that are not scheduled
    ready: np.ndarray  # its earliest start by the links
    start: np.ndarray  # and by the resources too
    eligible: np.ndarray
    candidates: np.ndarray  # the eligible tasks that compete in this decision
    order: np.ndarray
    stack: np.ndarray  # the formula's intermediate values, with a column for each candidate
    stream: np.ndarray


@inner
def _schedule(state: _State, codes: np.ndarray, constants: np.ndarray, parallel: bool, noise: float) -> int:
    """The parallel scheme is the serial one in which only the tasks that can start soonest compete."""
    eligible, makespan, compares = _begin(state), 0, False
    for code in codes:
        compares |= WORST_START <= code <= WORST_DELAY
    for position in range(len(state.order)):
        candidates = state.candidates[: _find_candidates(state, eligible, parallel)]
        task = candidates[0]
        if noise and random_share(state.stream) < noise:
            task = candidates[random_below(state.stream, len(candidates))]
        elif len(candidates) > 1:
            _describe(state, candidates, position)
            if compares:
                _compare_rivals(state, candidates)
            task = least_valued(codes, constants, state.attributes, candidates, state.stack)
        state.order[position] = task
        eligible = _place(state, task, eligible)
        makespan = max(makespan, state.start[task] + state.duration[task])
    return makespan


@inlined
def _begin(state: _State) -> int:
    state.profile.clear()
    for resource in range(len(state.work)):
        state.work_left[resource] = state.work[resource]
    eligible = 0
    for task in range(len(state.order)):
        state.waiting[task] = state.predecessor_count[task]
        state.ready[task] = state.start[task] = state.release[task]
        state.eligible[eligible] = task
        eligible += state.waiting[task] == 0
    return eligible


@inlined
def _find_candidates(state: _State, eligible: int, parallel: bool) -> int:
    """Fill `candidates` and return how many they are. A task of no duration takes nothing, so it goes next."""
    count, soonest = 0, NEVER
    for task in state.eligible[:eligible]:
        if state.duration[task] == 0:
            state.candidates[0], count = task, 1
            break
        if state.start[task] <= soonest:
            start = state.start[task] = _first_fit(state, task)
            if parallel and start < soonest:
                count, soonest = 0, start
            state.candidates[count] = task
            count += start <= soonest
    return count


@routine
def _first_fit(state: _State, task: int) -> int:
    return int(state.profile.first_fit(task, state.duration[task], state.start[task], NEVER))


@inlined
def _place(state: _State, task: int, eligible: int) -> int:
    """Book the task, and return how many are eligible then."""
    finish, links, kept = state.start[task] + state.duration[task], state.successors, 0
    state.profile.book(task, state.start[task], finish)
    for resource in range(len(state.work)):
        state.work_left[resource] -= state.duration[task] * state.shares[task, resource]
    for other in state.eligible[:eligible]:
        state.eligible[kept] = other
        kept += other != task
    for successor in links.tasks[links.first[task] : links.first[task + 1]]:
        state.ready[successor] = state.start[successor] = max(state.ready[successor], finish)
        state.waiting[successor] -= 1
        if state.waiting[successor] == 0:
            state.eligible[kept] = successor
            kept += 1
    return kept


@inlined
def _describe(state: _State, candidates: np.ndarray, position: int) -> None:
    profile, values, resources, work_left = state.profile, state.attributes, len(state.work), 1e-9
    for resource in range(resources):
        work_left += state.work_left[resource]
    for task in candidates:
        start, fit, pressure = state.start[task], 0.0, 0.0
        for resource in range(len(profile.capacity)):
            share = state.shares[task, resource]
            fit += share * profile.free[resource * profile.stride + start] / profile.capacity[resource]
            pressure += share * state.work_left[resource]
        values[START, task], values[WAITED, task] = start / state.span, (start - state.ready[task]) / state.span
        values[FIT, task], values[PRESSURE, task] = fit / resources, pressure / work_left
        values[PROGRESS, task] = position / len(state.order)


@inlined
def _compare_rivals(state: _State, candidates: np.ndarray) -> None:
    """Kolisch's E(i, j): the earliest start of each candidate if another is scheduled first."""
    values, rivals = state.attributes, min(len(candidates), _MOST_RIVALS)
    for task in candidates:
        values[WORST_START, task] = values[MEAN_START, task] = values[WORST_DELAY, task] = 0.0
    for first in range(rivals):
        rival = candidates[first]
        state.profile.book(rival, state.start[rival], state.start[rival] + state.duration[rival])
        for place, task in enumerate(candidates):
            if task != rival:
                start = _first_fit(state, task) / state.span
                values[WORST_START, task] = max(values[WORST_START, task], start)
                values[MEAN_START, task] += start / (rivals - (place < rivals))
                values[WORST_DELAY, rival] = max(values[WORST_DELAY, rival], start - values[LATEST_START, task])
        state.profile.unbook(rival)
