"""Who can go on with a task that is under way and names no crew. Sets of workers are bits of an int."""

from collections.abc import Mapping, Sequence

from evosched.model.multiskill._entries import Need
from evosched.model.multiskill._matching import cheapest_crew, shortfall
from evosched.model.multiskill._staffing import presence
from evosched.model.project._timing import Timing
from evosched.model.project._worktime import FAR, WorkTime

_SHARED, _GONE = 1e9, 1e14  # a worker who has other work under way, or leaves too soon, counts as this late


def work_ahead(timing: Timing, task: int) -> int:
    """The ticks for which a task will still hold its crew."""
    fact = timing.started.get(task)
    return sum(end - begin for begin, end in fact.stretches) if fact else timing.modes[task][0].duration


def free_to_go_on(timing: Timing) -> dict[int, int]:
    """For each such task, the workers who are there for all that remains, and whom no started task names meanwhile."""
    tasks, ahead = (
        timing.outline.tasks.tasks,
        {task: it.stretches for task, it in timing.started.items() if it.stretches},
    )
    held: dict[str, list[tuple[int, int]]] = {}
    for task, stretches in ahead.items():
        for name in tasks[task].staff:
            held.setdefault(name, []).extend(stretches)
    free = [
        WorkTime.common([presence(supply), WorkTime.outside(held[name])]) if name in held else presence(supply)
        for name, supply in timing.resources.items()
    ]
    return {
        task: sum(
            1 << worker
            for worker, times in enumerate(free)
            if all(times.worked(end) - times.worked(begin) == end - begin for begin, end in stretches)
        )
        for task, stretches in ahead.items()
        if not tasks[task].staff
    }


def assumed_crews(timing: Timing, needs: Mapping[int, Sequence[Need]]) -> dict[int, list[int]]:
    """No crews if all such tasks can go on at full pace together. Else each gets the workers who are back soonest.

    A worker is then on two started tasks at once only if there are too few.
    """
    free = {task: workers for task, workers in free_to_go_on(timing).items() if needs[task]}
    if not shortfall([(need.headcount, need.pool & free[task]) for task in free for need in needs[task]])[0]:
        return {}
    demands = {task: [(need.headcount, need.pool) for need in needs[task]] for task in free}
    if any(shortfall(own)[0] for own in demands.values()):  # the instance's own check says why
        return {}
    tasks = timing.outline.tasks.tasks
    named = {name for task, fact in timing.started.items() if fact.stretches for name in tasks[task].staff}
    work, costs = max(work_ahead(timing, task) for task in free), []
    for name, supply in timing.resources.items():
        done = presence(supply).span(timing.now, work)[1]
        costs.append(_GONE if done >= FAR else done + _SHARED * (name in named))
    together = [demand for own in demands.values() for demand in own]
    usable = sum(1 << worker for worker, cost in enumerate(costs) if cost < _SHARED)
    if not shortfall([(headcount, pool & usable) for headcount, pool in together])[0]:
        chosen = iter(cheapest_crew(together, costs))
        return {task: [next(chosen) for headcount, _ in own for _ in range(headcount)] for task, own in demands.items()}
    crews = {}
    for task, own in demands.items():
        crews[task] = cheapest_crew(own, costs)
        for worker in crews[task]:
            costs[worker] += _SHARED
    return crews
