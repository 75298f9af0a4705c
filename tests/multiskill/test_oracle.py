"""The search, the bounds and the refusals against CP-SAT, and CP-SAT against trying every schedule."""

import itertools

import pytest

import evosched
from evosched.algorithms.exact._solve import solve_exactly
from evosched.model.multiskill import KIND, MultiskillInstance, MultiskillSchedule
from evosched.problems import Multiskill
from tests.exact.oracle import judge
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


def every_schedule(instance):
    """The checker's figures for each feasible choice of starts and crews."""
    timing, choices = instance._timing, []
    for task, entry in enumerate(instance.network.tasks):
        posts = [skill for skill, heads in entry.needs.items() for _ in range(heads) if instance._needs[task]]
        crews = {
            tuple(sorted(zip(crew, posts, strict=True)))
            for crew in itertools.permutations(range(len(instance.workers)), len(posts))
            if all(skill in instance.workers[worker].skills for worker, skill in zip(crew, posts, strict=True))
        }
        own = set()
        for crew, start in itertools.product(crews, range(timing.finish_by + 1)):
            span = instance._calendar_of(task, dict(crew)).span(start, timing.modes[task][0].duration)
            own.add((*(timing.started[task][:2] if task in timing.started else span), crew))
        choices.append([choice for choice in own if choice[1] <= timing.finish_by])
    for choice in itertools.product(*choices):
        starts, finishes, crews = zip(*choice, strict=True)
        entries = timing.entries(starts, finishes)
        for entry, crew in zip(entries["tasks"], crews, strict=True):
            entry["staff"] = [{"worker": instance.workers[worker].id, "skill": skill} for worker, skill in crew]
        violations, figures = KIND.audit(instance, MultiskillSchedule.parse(entries | {"objectives": {}}))
        if not violations:
            yield figures


@pytest.mark.parametrize("seed", range(6))
def test_cp_sat_finds_the_best_of_all_schedules(seed):
    features = ["lags", "max_lags", "away", "changes", "levels", "staff", *["progress"] * (seed % 2)]
    instance = unchecked(projects.document(seed, 2 + seed % 2, features) | {"finish_by": 8}, MultiskillInstance)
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
