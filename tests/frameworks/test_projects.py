"""Every shared algorithm on projects with lags, calendars, modes and objectives that gain from delay."""

import pytest

import evosched
from evosched.algorithms._registry import _SHARED
from tests.exact.projects import project

FEATURES = ("lags", "max_lags", "weeks", "away", "modes", "budgets")
INSTANCES = [project(seed, features=FEATURES) for seed in (3, 4)]
GOALS = {
    "cost": "mode-list",
    "npv": "delayed-list",
    "makespan,cost": "mode-list",
    "makespan,cost,npv": "delayed-list",
    "makespan,cost,npv,leveling": "delayed-list",
}
KEYED = ("pymoo.brkga", "pymoo.de")
CASES = [(one.name, goals) for one in _SHARED for goals in GOALS if len(goals.split(",")) in one.objective_counts]


@pytest.mark.parametrize(("use", "goals"), CASES)
def test_it_finds_checked_plans_within_the_budget_and_repeats(use, goals):
    algorithm = evosched.algorithms.algorithms_of("rcpsp")[use]
    settings = {"stop_at_bound": False} | ({"population": 12} if "population" in algorithm.model_fields else {})
    count = 5000 if use == "random-search" else 200  # few random genomes keep the budgets and lags
    for instance in INSTANCES:
        chosen = settings | ({"encoding": GOALS[goals]} if use in KEYED and instance is INSTANCES[0] else {})
        wanted = chosen.get("encoding", "random-key" if use in KEYED else GOALS[goals])
        wanted = "two-way-list" if use == "default" and wanted == "mode-list" and "," not in goals else wanted
        assert algorithm.parse(chosen).problem(instance, goals).encoding.name == wanted
        first, again = (
            evosched.solve(instance, chosen | {"use": use}, objectives=goals, schedules=count, seed=1) for _ in range(2)
        )
        assert evosched.verify(instance, first) == []
        assert first.solutions == again.solutions
        assert count - 20 * (use == "default") <= first.schedules <= count  # it tries ties in batches
