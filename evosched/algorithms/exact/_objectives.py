"""The objectives that follow from times and modes, and their scaling to the whole numbers that CP-SAT needs."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

from evosched.algorithms.exact._times import Terms, Times

_LARGEST_SUM = 2**48
_FINEST = 10**6
_MOST_TANGENTS = 40


class Scaled(NamedTuple):
    """An objective to minimise is `offset + total / factor`, give or take `error`."""

    total: Any
    factor: float
    offset: float
    error: float


def scaled(terms: Terms) -> Scaled:
    """Exact where the factors are plain fractions, and else as fine as the sum allows."""
    offset = math.fsum(factor * value for factor, value in terms if isinstance(value, int))
    terms = [(factor, value) for factor, value in terms if factor and not isinstance(value, int)]
    sizes = [max(1, *map(abs, value.proto.domain)) for _, value in terms]
    finest = _LARGEST_SUM / (sum(abs(factor) * size for (factor, _), size in zip(terms, sizes, strict=True)) or 1)
    fractions = {factor: Fraction(factor).limit_denominator(_FINEST) for factor, _ in terms}
    common = math.lcm(*(fraction.denominator for fraction in fractions.values()))
    exact = common <= finest and all(math.isclose(*pair, rel_tol=1e-13) for pair in fractions.items())
    scale = common / (math.gcd(*(int(one * common) for one in fractions.values())) or 1) if exact else finest
    total = sum(round(factor * scale) * value for factor, value in terms)
    return Scaled(total, scale, offset, 0 if exact else sum(sizes) / 2 / scale)


def shared_terms(times: Times, objective: str) -> Terms:
    """An objective as the checker has it, but for what resources or workers add."""
    timing, instance, tick = times.timing, times.instance, 1 / times.timing.scale
    if objective == "makespan":
        return [(tick, _at_least(times, times.counted(times.end)))]
    if objective == "weighted-completion":
        members: dict[int, list[int]] = {}
        for task, project in enumerate(instance.network.project_of):
            members.setdefault(project, []).append(task)
        ends = {project: times.counted(times.last(tasks)) for project, tasks in members.items()}
        return [(instance.weights[project] * tick, _at_least(times, end)) for project, end in ends.items()]
    if objective == "cost":
        pairs = (pair for pairs in map(zip, timing.modes, times.modes) for pair in pairs)
        overhead = [(instance.overhead * factor, end) for factor, end in shared_terms(times, "makespan")]
        return [(way.cost, chosen) for way, chosen in pairs] + overhead
    if objective == "tardiness":
        late = [times.counted(times.last(due.tasks)) - round(due.time * timing.scale) for due in timing.dues]
        return [(due.weight * tick, _at_least(times, ticks)) for due, ticks in zip(timing.dues, late, strict=True)]
    if objective == "deviation":
        return [_move(times, task, round(told * timing.scale)) for task, told in timing.baselines.items()]
    return _present_values(times) if objective == "npv" else []


def squares(times: Times, loads: Mapping[int, list[Any]], fixed: Counter[int], capacity: int) -> Iterator[Any]:
    """For each tick, a variable that is at least the square of its `loads` and its `fixed` use."""
    for tick in sorted({*loads, *fixed}):
        most = max(capacity, fixed[tick])
        use, square = times.instant(0, most).at, times.instant(0, most * most).at
        times.model.add(use == sum(loads.get(tick, ())) + fixed[tick])
        if most > _MOST_TANGENTS:
            times.model.add_multiplication_equality(square, [use, use])
        for level in range(0, most, -(-most // _MOST_TANGENTS) or 1):
            times.model.add(square >= (2 * level + 1) * use - level * (level + 1))
        yield square


def _at_least(times: Times, *ticks: Any, most: int = 0) -> Any:
    found = times.instant(0, max(times.limit, most)).at
    times.model.add_max_equality(found, [0, *ticks])
    return found


def _move(times: Times, task: int, told: int) -> tuple[float, Any]:
    move = times.counted(times.starts[task]) - told
    return times.instance.network.tasks[task].weight / times.timing.scale, _at_least(times, move, -move, most=told)


def _present_values(times: Times) -> Terms:
    timing, terms = times.timing, []
    for task, entry in enumerate(times.instance.network.tasks):
        if entry.cash:
            ends = _finishes(times, task)
            terms += [
                (entry.cash * (1 + times.instance.discount) ** -timing.periods(end), taken) for end, taken in ends
            ]
    return terms


def _finishes(times: Times, task: int) -> list[tuple[int, Any]]:
    """Each tick at which the task may finish, and a literal for whether it does."""
    if fact := times.timing.started.get(task):
        return [(fact.finish, 1)]
    if not times.timing.crewed:
        return [(one.finish, one.taken) for one in times.placings(task)]
    finish = times.finishes[task]
    times.grow(finish.high - finish.low)
    ends = [(tick, times.model.new_bool_var("")) for tick in range(finish.low, finish.high + 1)]
    times.model.add_exactly_one(taken for _, taken in ends)
    times.model.add(finish.at == sum(tick * taken for tick, taken in ends))
    return ends
