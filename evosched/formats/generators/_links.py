"""Random precedence networks in the manner of ProGen (Kolisch, Sprecher and Drexl)."""

import numpy as np


def random_links(
    tasks: int, rng: np.random.Generator, complexity: float = 1.5, starts: int = 3, ends: int = 3, degree: int = 3
) -> list[list[int]]:
    """Each task's predecessors, all of lower number, with no link that others imply.

    The first `starts` tasks have no predecessor and the last `ends` no successor. `complexity` is the links
    for each task, counting a dummy start and end and their links as ProGen does. It is met as nearly as
    `degree`, the most predecessors or successors of one task, allows.
    """
    starts = min(starts, tasks)
    network = _ReducedNetwork(tasks, degree)
    inner = max(tasks - ends, starts)
    for task in range(starts, tasks):
        network.link_any([(int(other), task) for other in rng.permutation(min(task, inner))[:50]])
    for task in range(tasks - ends):
        if not network.successors[task]:
            first = max(task + 1, starts)
            network.link_any([(task, first + int(other)) for other in rng.permutation(tasks - first)[:200]])
    wanted = round(complexity * (tasks + 2)) - starts - ends
    for _ in range(200 * tasks):
        if network.links >= wanted:
            break
        before, after = sorted(rng.integers(tasks, size=2).tolist())
        if before < min(after, inner) and after >= starts:
            network.link_any([(before, after)])
    return [sorted(predecessors) for predecessors in network.predecessors]


class _ReducedNetwork:
    """A network that takes a link only if it neither is implied nor makes another link implied."""

    def __init__(self, tasks: int, degree: int) -> None:
        self.predecessors: list[list[int]] = [[] for _ in range(tasks)]
        self.successors: list[list[int]] = [[] for _ in range(tasks)]
        self.links = 0
        self._degree = degree

    def link_any(self, candidates: list[tuple[int, int]]) -> None:
        """Add the first of the candidates that is allowed."""
        for before, after in candidates:
            if max(len(self.successors[before]), len(self.predecessors[after])) >= self._degree:
                continue
            above, below = _reach(before, self.predecessors), _reach(after, self.successors)
            if all(below.isdisjoint(self.successors[task]) for task in above):
                self.predecessors[after].append(before)
                self.successors[before].append(after)
                self.links += 1
                return


def _reach(task: int, neighbours: list[list[int]]) -> set[int]:
    """The task, and all that can be reached from it."""
    found, stack = {task}, [task]
    while stack:
        fresh = [other for other in neighbours[stack.pop()] if other not in found]
        found.update(fresh)
        stack += fresh
    return found
