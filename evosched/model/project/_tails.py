"""The time that links demand between each task and the project's end."""

from collections import deque
from typing import Any

from evosched.model._network import Network
from evosched.model.project._critical_path import MOST_ROUNDS
from evosched.model.project._timing import Arc, Timing
from evosched.model.project._worktime import ALWAYS


def least_tails(timing: Timing, network: Network[Any]) -> list[int]:
    """For each task, a time that must pass between its finish and the end."""
    entering: list[list[Arc]] = [[] for _ in timing.modes]
    for arc in timing.arcs:
        if len(arc.sources) == 1 and (arc.lag > 0 or arc.calendar is ALWAYS):
            entering[arc.target].append(arc)
    size = len(network)
    shortest = list(map(timing.shortest, range(size)))
    tails, from_start = [0] * size, list(shortest)
    queue, queued, steps = deque(reversed(network.order)), [True] * size, 0
    while queue and steps < MOST_ROUNDS * size:
        task, steps = queue.popleft(), steps + 1
        queued[task], ways = False, timing.modes[task]
        from_start[task] = max(from_start[task], tails[task] + shortest[task])
        if task not in timing.started and not any(timing.may_pause(task, way) for way in ways):
            tails[task] = max(tails[task], from_start[task] - max(way.duration for way in ways))
        for arc in entering[task]:
            source, times = arc.sources[0], tails if arc.from_finish else from_start
            time = arc.lag + (tails if arc.to_finish else from_start)[task]
            if time > times[source]:
                times[source] = time
                if not queued[source]:
                    queued[source] = True
                    queue.append(source)
    return tails
