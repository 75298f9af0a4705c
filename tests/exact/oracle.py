"""`default`, the bounds and the refusals, judged by CP-SAT on the seeded projects."""

import itertools
import math
from typing import NamedTuple

import evosched
from evosched.algorithms.exact._runs import TooLarge
from evosched.algorithms.exact._solve import Exact, solve_exactly
from evosched.model import InputError
from evosched.model._kinds import problem_kind
from tests.exact import projects

SIZES = {"leveling": 6}  # CP-SAT cannot prove this objective on ten tasks in seconds


class Verdict(NamedTuple):
    """`kind` is met, infeasible, unproved (CP-SAT ran out of time), missed, or wrong: a false claim."""

    kind: str
    detail: str = ""


def judge(seed, objective, budget=50_000, seconds=20, tasks=None, features=None, source=projects):
    """For one objective, or for `front`: makespan against cost. `source` is the module that makes the projects.

    `default` gets the `budget`: a number of schedules, or the arguments of `solve`. CP-SAT gets the `seconds`.
    """
    budget = budget if isinstance(budget, dict) else {"schedules": budget}
    shape = seed, tasks or SIZES.get(objective), features
    try:
        instance = source.project(*shape)
    except InputError as error:
        data = source.document(*shape)
        unchecked = projects.unchecked(data, problem_kind(data.get("problem", "rcpsp")).instance)
        return _refusal(_solved(unchecked, seconds=seconds), error)
    objectives = ["makespan", "cost"] if objective == "front" else [objective]
    try:
        result = evosched.solve(instance, objectives=objectives, seed=seed, **budget)
    except InputError as error:
        return _refusal(_solved(instance, objectives[0], seconds=seconds), error)
    # Only shorter plans are of interest, and leaving out the others keeps the model of calendars small.
    longest = result.best.objectives["makespan"] if result.feasible and objective == "makespan" else None
    exact = _solved(instance, objectives[0], seconds=seconds, longest=longest)
    if exact.status == "infeasible":
        return Verdict("wrong", "a plan where CP-SAT proves none") if result.feasible else Verdict("infeasible")
    if exact.status != "optimal":
        return Verdict("unproved")
    if objective == "front":
        return _front_verdict(result, exact_front(instance, exact.bound, seconds))
    return _single_verdict(result, objective, exact.bound)


def exact_front(instance, shortest, seconds=math.inf):
    """The pairs of makespan and cost, shortest first; or None if CP-SAT ran out of time."""
    front, longest = [], None
    while longest is None or longest >= shortest - 1e-6:
        exact = solve_exactly(instance, "cost", seconds=seconds, longest=longest)
        if exact.status != "optimal":
            return None
        makespan, cost = (round(exact.schedule.objectives[name], 6) for name in ("makespan", "cost"))
        front = [(makespan, cost), *(point for point in front if point[1] < cost)]
        longest = makespan - 1 / instance._timing.scale
    return front


def every_schedule(instance):
    """The checker's figures for each feasible choice of modes, crews and pieces that ends by `finish_by`."""
    timing, kind = instance._timing, problem_kind(instance.problem)
    for choice in itertools.product(*(_choices(instance, task) for task in range(len(timing.modes)))):
        modes, crews, pieces = zip(*choice, strict=True)
        starts, finishes = [own[0][0] for own in pieces], [own[-1][1] for own in pieces]
        entries = timing.entries(starts, finishes, modes, dict(enumerate(pieces)))
        for entry, crew in zip(entries["tasks"], crews, strict=True) if timing.crewed else ():
            entry["staff"] = [{"worker": instance.workers[worker].id, "skill": skill} for worker, skill in crew]
        violations, figures = kind.audit(instance, kind.schedule.parse(entries | {"objectives": {}}))
        if not violations:
            yield figures


def _choices(instance, task):
    timing, found = instance._timing, set()
    for number, mode in enumerate(timing.modes[task]):
        needs = instance._asked[task][number] if timing.crewed else ()
        posts = [need for need in needs for _ in range(need.headcount)]
        for crew in itertools.permutations(range(len(timing.workers)), len(posts)):
            if all(need.pool >> worker & 1 for worker, need in zip(crew, posts, strict=True)):
                calendar = instance._calendar_of(mode, crew) if crew else mode.calendar
                staff = tuple(sorted(zip(crew, (need.skill for need in posts), strict=True)))
                count = timing.splits[task].pieces if task in timing.splits else 1
                runs = _runs(calendar, mode.duration, count, 0, timing.finish_by)
                found |= {
                    (number, staff, run) for run in ([(timing.started[task][:2],)] if task in timing.started else runs)
                }
    return sorted(found)


def _runs(calendar, work, count, first, last):
    """Every way to do so much work in up to `count` pieces between two ticks."""
    for start in range(first, last + 1):
        for part in range(1 if count > 1 and work else work, work + 1):
            if (span := calendar.span(start, part))[1] <= last:
                rests = _runs(calendar, work - part, count - 1, span[1] + 1, last) if part < work else [()]
                yield from ((span, *rest) for rest in rests)


def _solved(*arguments, **settings):
    try:
        return solve_exactly(*arguments, **settings)
    except TooLarge:
        return Exact("unknown", None, None, 0)


def _refusal(exact, error):
    if exact.schedule is not None:
        return Verdict("wrong", f"a feasible project is refused: {error}")
    return Verdict("infeasible" if exact.status == "infeasible" else "unproved")


def _single_verdict(result, objective, optimum):
    sign = -1 if problem_kind(result.problem).goals[objective].maximise else 1
    bound = result.upper_bound if sign < 0 else result.lower_bound
    if bound is not None and sign * (bound - optimum) > 1e-6:
        return Verdict("wrong", f"the bound {bound} is beyond the optimum {optimum}")
    if not result.feasible:
        return Verdict("missed", f"no plan, but the optimum is {optimum}")
    found = result.best.objectives[objective]
    if abs(found - optimum) <= 1e-6:
        return Verdict("met")
    false = sign * found < sign * optimum or result.status == "optimal"
    return Verdict("wrong" if false else "missed", f"{found} ({result.status}), but the optimum is {optimum}")


def _front_verdict(result, front):
    found = [(round(plan.objectives["makespan"], 6), round(plan.objectives["cost"], 6)) for plan in result.solutions]
    if front is None or found == front:
        return Verdict("unproved" if front is None else "met")
    covered = all(any(best[0] <= point[0] and best[1] <= point[1] for best in front) for point in found)
    return Verdict("missed" if covered else "wrong", f"{found}, but the front is {front}")
