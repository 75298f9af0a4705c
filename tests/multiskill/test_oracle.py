"""The search, the bounds and the refusals against CP-SAT, and CP-SAT against trying every schedule."""

import pytest

import evosched
from evosched.algorithms.exact._solve import solve_exactly
from evosched.model.multiskill import KIND, MultiskillInstance
from evosched.problems import Multiskill
from tests.exact.oracle import every_schedule, judge
from tests.exact.projects import unchecked
from tests.multiskill import projects
from tests.multiskill.instances import team

pytest.importorskip("ortools")


@pytest.mark.parametrize("objective", [*KIND.goals, "front"])
def test_default_meets_the_optimum_and_no_claim_is_false(objective):
    first = 10 * [*KIND.goals, "front"].index(objective)
    tasks, count = (7, 20) if objective == "makespan" else (5, 3)
    features = ["lags", "away", "finish_by"] if objective == "leveling" else None  # else CP-SAT takes minutes
    verdicts = [judge(seed, objective, 5000, 60, tasks, features, projects) for seed in range(first, first + count)]
    assert {verdict.kind for verdict in verdicts} - {"infeasible"} == {"met"}, verdicts


@pytest.mark.parametrize("seed", range(8))
def test_some_genome_gives_cp_sats_schedule_or_a_better_one(seed):
    instance = projects.project(seed, 6, ["lags", "away", "changes", "summaries", "levels", "staff"])
    exact, problem = solve_exactly(instance), Multiskill(instance)
    assert problem.decode(problem.encoding.encode(exact.schedule)).objectives["makespan"] == exact.bound


@pytest.mark.parametrize("seed", range(12))
def test_cp_sat_finds_the_best_of_all_schedules(seed):
    features = ["lags", "max_lags", "away", "changes", "levels", "staff", *["progress"] * (seed % 2)]
    tasks, more, end = (2 + seed % 2, (), 8) if seed < 6 else (2, projects.WORK, 6)
    instance = unchecked(projects.document(seed, tasks, [*features, *more]) | {"finish_by": end}, MultiskillInstance)
    figures = list(every_schedule(instance))
    for name in KIND.goals:
        exact = solve_exactly(instance, name)
        best = (max if name == "npv" else min)((one[name] for one in figures), default=None)
        assert (exact.status, exact.bound) == (("optimal", pytest.approx(best)) if figures else ("infeasible", None))


@pytest.mark.parametrize("settings", [{"algorithm": "cp-sat"}, {"prove": True}])
def test_solve_proves_what_the_bounds_cannot(settings):
    workers = [{"skills": [skill], "away": [{"from": at, "until": at + 2}]} for skill, at in (("a", 1), ("b", 3))]
    instance = team(workers, {"duration": 3, "needs": {"a": 1, "b": 1}})
    result = evosched.solve(instance, time_limit=60, seed=1, **settings)
    assert (result.status, result.best.objectives["makespan"]) == ("optimal", 7)
