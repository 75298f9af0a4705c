"""The objectives that follow from times and modes, and their scaling to the whole numbers that CP-SAT needs."""

import math
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from evosched.algorithms.exact._runs import BEYOND_64_BITS, TooLarge
from evosched.algorithms.exact._times import Terms, Times
from evosched.model import InputError

_LARGEST_SUM = 2**52  # CP-SAT reports its bound as a float, which holds whole numbers up to twice this
_FINEST = 10**6
_MOST_TANGENTS = 40


class Scaled(NamedTuple):
    """An objective to minimise is `offset + total / factor`, give or take `error`."""

    total: Any
    factor: float
    offset: float
    error: float


def scaled(terms: Terms) -> Scaled:
    """Turn a sum into whole numbers: exactly if its factors are in simple ratios, else as finely as its size allows."""
    offset = math.fsum(factor * value for factor, value in terms if isinstance(value, int))
    terms = [(factor, value) for factor, value in terms if factor and not isinstance(value, int)]
    sizes = Counter[float]()
    for factor, value in terms:
        sizes[factor] += max(1, *map(abs, value.proto.domain))
    finest = _LARGEST_SUM / (sum(abs(factor) * size for factor, size in sizes.items()) or 1)
    if not 0 < finest < math.inf:
        raise TooLarge(BEYOND_64_BITS)
    exact = whole_multiplier(sizes.keys(), finest)
    scale = exact or finest
    error = 0 if exact else sum(abs(round(factor * scale) / scale - factor) * size for factor, size in sizes.items())
    return Scaled(sum(round(factor * scale) * value for factor, value in terms), scale, offset, error)


def whole_multiplier(figures: Collection[float], most: float) -> float | None:
    """The least multiplier that makes all these figures whole, if there is one up to `most`."""
    least = min(map(abs, figures), default=1)
    for unit in (1, least):
        common, fractions = 1, []
        for figure in figures:
            fractions.append(Fraction(min(abs(figure) / unit, 2.0**63)).limit_denominator(_FINEST))
            common = math.lcm(common, fractions[-1].denominator)
            if common > most * least * _FINEST or not math.isclose(fractions[-1] * unit, abs(figure), rel_tol=1e-14):
                break
        else:
            multiplier = common / (math.gcd(*(int(one * common) for one in fractions)) or 1) / unit
            if multiplier <= most:
                return multiplier
    return None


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
        return [(mode.cost, chosen) for mode, chosen in pairs] + overhead
    if objective == "tardiness":
        late = [times.counted(times.last(due.tasks)) - round(due.time * timing.scale) for due in timing.dues]
        return [(due.weight * tick, _at_least(times, ticks)) for due, ticks in zip(timing.dues, late, strict=True)]
    if objective == "deviation":
        return [_move(times, task, round(told * timing.scale)) for task, told in timing.baselines.items()]
    if objective not in ("npv", "leveling", "peak"):
        raise InputError(f"CP-SAT does not support the objective '{objective}'")
    return _present_values(times) if objective == "npv" else []


def squares(
    times: Times, loads: Mapping[int, list[Any]], stretches: Sequence[tuple[int, int, int]], capacity: int
) -> Iterator[Any]:
    """For each tick, a variable that is at least the square of its `loads` plus the amounts of the fixed stretches."""
    fixed = Counter[int]()
    for begin, end, amount in stretches:
        fixed.update(dict.fromkeys(range(begin, end), amount))
    for tick in sorted({*loads, *fixed}):
        times.grow(4)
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
    if begun := times.timing.started.get(task):
        return [(begun.finish, 1)]
    if (placings := times.placings(task)) is not None:
        return [(placed.finish, taken) for taken, placed in placings]
    finish = times.finishes[task]
    times.grow(finish.high - finish.low)
    ends = [(tick, times.model.new_bool_var("")) for tick in range(finish.low, finish.high + 1)]
    times.model.add_exactly_one(taken for _, taken in ends)
    times.model.add(finish.at == sum(tick * taken for tick, taken in ends))
    return ends
