"""The CP-SAT model against what it does not share code with: answers worked by hand, and trying every schedule."""

import math
import random

import pytest

import evosched
from evosched.algorithms.exact._solve import solve_exactly
from evosched.model import InputError
from evosched.model._verify import same_figure
from evosched.model.multiskill import MultiskillInstance
from evosched.model.rcpsp import KIND, RcpspInstance
from tests.exact.oracle import every_schedule
from tests.exact.projects import FEATURES, OBJECTIVES, WORK, document, unchecked

pytest.importorskip("ortools")


def parsed(**data):
    return RcpspInstance.parse(data)


def starts(exact):
    return {task.id: task.start for task in exact.schedule.tasks}


@pytest.mark.parametrize("seed", range(1, 20))
def test_each_objective_is_the_best_of_all_schedules(seed):
    features = [name for at, name in enumerate(FEATURES) if (seed + at) % 3 and name not in ("fractions", "finish_by")]
    tasks, more = (3, ()) if seed < 8 else (2, WORK)
    instance = unchecked(document(seed, tasks, [*features, *more]) | {"finish_by": 8})
    figures = list(every_schedule(instance))
    for name in OBJECTIVES:
        exact = solve_exactly(instance, name)
        best = (max if name == "npv" else min)((one[name] for one in figures), default=None)
        assert (exact.status, exact.bound) == (("optimal", pytest.approx(best)) if figures else ("infeasible", None))


AWKWARD = (0.333333, 1 / 3, 0.142857, 0.000001, 0.1, 1, 2.5, 7)


@pytest.mark.parametrize("seed", range(12))
def test_no_claim_is_false_with_fractional_amounts_and_rates(seed):
    rng = random.Random(seed)
    thirds = {1 / 3} if seed % 2 else {0.333333, 0.142857, 0.000001, 0.1, 2.5}  # no resource can have both kinds
    amounts, prices = [one for one in AWKWARD if one not in thirds], [*AWKWARD, math.pi * 1e7, math.e * 1e-7]
    resources = {name: {"capacity": rng.choice([7, 10, 30]), "rate": rng.choice(prices)} for name in "rs"}
    tasks = [
        {"id": name, "duration": rng.randint(1, 3), "uses": {it: rng.choice(amounts) for it in resources}}
        | {"due": rng.randint(1, 4), "baseline": rng.randint(0, 3)}
        | {"weight": rng.choice(prices), "cash": rng.choice([-1, 1]) * rng.choice(prices)}
        for name in "abc"
    ]
    top = {"finish_by": 6, "overhead": rng.choice(prices), "discount": 0.0123}
    instance = unchecked({"resources": resources, "tasks": tasks} | top)
    figures = list(every_schedule(instance))
    for name in OBJECTIVES:
        sign = -1 if name == "npv" else 1
        best = min((sign * one[name] for one in figures), default=None)
        exact = solve_exactly(instance, name, known=KIND.bound(name, instance) if figures else None)
        if best is None:
            assert exact.status == "infeasible"
        else:
            assert sign * exact.bound <= best or same_figure(sign * exact.bound, best), name
            assert same_figure(sign * exact.schedule.objectives[name], best) or exact.status == "feasible", name


def test_an_objective_too_fine_for_whole_numbers_is_not_called_optimal(monkeypatch):
    monkeypatch.setattr("evosched.algorithms.exact._objectives._LARGEST_SUM", 10)
    tasks = [{"id": name, "duration": 2, "uses": {"r": amount}} for name, amount in (("a", 0.3), ("b", 1), ("c", 7))]
    exact = solve_exactly(parsed(resources={"r": 10}, tasks=tasks), "leveling")
    assert exact.status == "feasible"
    assert exact.bound <= 2 * (0.09 + 1 + 49)


def test_a_paused_task_frees_its_other_resources():
    resources = {"welder": {"capacity": 1, "away": [{"from": 2, "until": 5}]}, "bay": 1}
    tasks = [
        {"id": "frame", "duration": 4, "uses": {"welder": 1, "bay": 1}},
        {"id": "paint", "duration": 3, "uses": {"bay": 1}},
    ]
    assert starts(solve_exactly(parsed(resources=resources, tasks=tasks))) == {"frame": 0, "paint": 2}


def test_a_limit_on_the_makespan_buys_the_faster_mode():
    instance = parsed(tasks=[{"id": "dig", "modes": [{"duration": 6, "cost": 1}, {"duration": 2, "cost": 7.5}]}])
    assert [solve_exactly(instance, "cost", longest=most).bound for most in (6, 5, 1)] == [1, 7.5, None]


def test_ties_follow_priority_and_late():
    tasks = [
        {"id": "long", "duration": 9},
        {"id": "order", "duration": 2, "late": True},
        {"id": "dull", "duration": 1, "uses": {"crew": 1}},
        {"id": "urgent", "duration": 3, "uses": {"crew": 1}, "priority": 5},
    ]
    exact = solve_exactly(parsed(resources={"crew": 1}, tasks=tasks), tidy=True)
    assert starts(exact) == {"long": 0, "order": 7, "dull": 3, "urgent": 0}


def test_ties_go_to_the_fewest_splits_and_handovers():
    tasks = [
        {"id": at, "duration": 2, "needs": {"a": 1}, "split": True, "baseline_staff": [who]}
        for at, who in enumerate("yyyxzz")
    ]
    workers = [{"id": name, "skills": ["a"]} for name in "xyz"]
    plan = solve_exactly(MultiskillInstance.parse({"workers": workers, "tasks": tasks}), tidy=True).schedule.tasks
    crews = "".join(task.staff[0].worker for task in plan)
    assert (sorted(crews[:3]), crews[3:], [task.pieces for task in plan]) == ([*"xyy"], "xzz", [None] * 6)


def test_another_setting_fits_into_a_long_pause():
    resources = {"crane": {"capacity": 1, "changeover": 1}, "rigger": {"capacity": 1, "away": {"from": 1, "until": 5}}}
    tasks = [
        {"id": "north", "duration": 2, "uses": {"crane": 1, "rigger": 1}, "setting": "north"},
        {"id": "south", "duration": 2, "uses": {"crane": 1}, "setting": "south"},
    ]
    instance = parsed(resources=resources, tasks=tasks)
    found = evosched.solve(instance, schedules=50, seed=1).best
    assert starts(solve_exactly(instance)) == {task.id: task.start for task in found.tasks} == {"north": 0, "south": 2}


def test_a_missing_extra_is_one_line(monkeypatch):
    monkeypatch.setattr("evosched.algorithms.exact._solve.find_spec", lambda name: None)
    with pytest.raises(InputError, match="needs OR-Tools, the extra 'exact': pip install ortools"):
        solve_exactly(parsed(tasks=[{"id": "a", "duration": 1}]))
