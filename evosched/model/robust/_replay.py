"""The checker's own execution of a plan: plain Python that shares nothing with the compiled simulation."""

from collections.abc import Sequence
from heapq import heapify, heappop, heappush

from evosched.model.robust._instance import RobustInstance


class Replay:
    """A task starts once its planned time has come, its predecessors are done and its resources are free.

    Among several, the one planned first goes first.
    """

    def __init__(self, instance: RobustInstance, starts: Sequence[int], end: int) -> None:
        self._instance, self._starts, self._end = instance, starts, end
        network = instance.network
        self._rank = {task: rank for rank, task in enumerate(sorted(network.order, key=starts.__getitem__))}
        self._uses = [list(task.uses.items()) if task.duration else [] for task in network.tasks]

    def total_delay(self, durations: Sequence[float]) -> float:
        """The sum of start delays in one scenario, the end included."""
        network = self._instance.network
        self._free = dict(self._instance.resources)
        self._awaited = [len(predecessors) for predecessors in network.predecessors]
        # Each event is a time, whether the task falls due (else it finishes), and the task.
        self._events: list[tuple[float, bool, int]] = [
            (self._starts[task], True, task) for task, count in enumerate(self._awaited) if count == 0
        ]
        heapify(self._events)
        self._due: list[tuple[int, int]] = []
        total = now = 0.0
        while self._events:
            now = self._events[0][0]
            while self._events and self._events[0][0] == now:
                _, falls_due, task = heappop(self._events)
                if falls_due:
                    heappush(self._due, (self._rank[task], task))
                else:
                    self._finish(task, now)
            total += self._start_all(now, durations)
        return total + max(now - self._end, 0)

    def _start_all(self, now: float, durations: Sequence[float]) -> float:
        delay, blocked, free = 0.0, [], self._free
        while self._due:
            rank, task = heappop(self._due)
            for resource, amount in self._uses[task]:
                if amount > free[resource]:
                    blocked.append((rank, task))
                    break
            else:
                delay += now - self._starts[task]
                for resource, amount in self._uses[task]:
                    free[resource] -= amount
                if durations[task] > 0:
                    heappush(self._events, (now + durations[task], False, task))
                else:
                    self._finish(task, now)
        self._due = blocked
        return delay

    def _finish(self, task: int, now: float) -> None:
        for resource, amount in self._uses[task]:
            self._free[resource] += amount
        for successor in self._instance.network.successors[task]:
            self._awaited[successor] -= 1
            if self._awaited[successor] == 0:
                if self._starts[successor] <= now:
                    heappush(self._due, (self._rank[successor], successor))
                else:
                    heappush(self._events, (self._starts[successor], True, successor))
