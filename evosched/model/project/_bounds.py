"""Lower bounds on the objectives that hold for every project."""

from collections.abc import Iterable, Sequence

from evosched.model.project._instance import ProjectInstance


def critical_path(instance: ProjectInstance) -> float:
    """The makespan of `instance` if resources were unlimited, with each task in its shortest mode.

    Args:
        instance: An `rcpsp`, `multiskill` or `robust` instance.

    Returns:
        The length of its critical path, in periods.
    """
    return instance._timing.periods(max(instance._earliest_finishes))


def capacity_bound(instance: ProjectInstance, uses: Iterable[tuple[int, int, int]], capacity: int) -> float:
    """A makespan that one resource's load rules out beating.

    `uses` holds a task's number, the least amount that it holds throughout, and the least amount x duration.
    """
    starts, tails, durations, timing = instance._earliest_starts, instance._tails, instance.durations, instance._timing
    jobs = [job for job in uses if job[2] and job[0] not in timing.started]
    load = [(starts[task], tails[task], work) for task, _, work in jobs]
    # Tasks that each take more than half of the resource run one at a time.
    alone = [(starts[task], tails[task], durations[task]) for task, amount, _ in jobs if 2 * amount > capacity]
    return timing.periods(max(_load_bound(load, capacity), _load_bound(alone, 1)))


def _load_bound(jobs: Sequence[tuple[int, int, int]], capacity: int) -> int:
    """The best of: earliest start + work / capacity + least tail, over the jobs that start last or have long tails."""
    best = 0
    for ordered in (jobs, [(tail, start, work) for start, tail, work in jobs]):
        total, least_tail = 0, None
        for start, tail, work in sorted(ordered, reverse=True):
            total += work
            least_tail = tail if least_tail is None else min(least_tail, tail)
            best = max(best, start - (-total // capacity) + least_tail)
    return best


def completion_bound(instance: ProjectInstance) -> float:
    """Each project at its own critical path."""
    ends = [0] * len(instance.weights)
    for project, finish in zip(instance.network.project_of, instance._earliest_finishes, strict=True):
        ends[project] = max(ends[project], finish)
    return sum(weight * instance._timing.periods(end) for weight, end in zip(instance.weights, ends, strict=True))


def tardiness_bound(instance: ProjectInstance) -> float:
    """Every task at its earliest finish."""
    timing, finishes = instance._timing, instance._earliest_finishes
    ends = (timing.periods(max(finishes[task] for task in due.tasks)) for due in timing.dues)
    return sum(due.weight * max(end - due.time, 0) for due, end in zip(timing.dues, ends, strict=True))


def deviation_bound(instance: ProjectInstance) -> float:
    """What the tasks must move that cannot start when they were to."""
    timing, tasks, total = instance._timing, instance.network.tasks, 0.0
    for task, told in timing.baselines.items():
        move = timing.periods(instance._earliest_starts[task]) - told
        total += tasks[task].weight * (abs(move) if task in timing.started else max(move, 0))
    return total
