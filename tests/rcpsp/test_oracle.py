"""`default` against CP-SAT's proofs, at a quick size. `python -m benchmarks.oracle` runs the whole."""

import pytest

from tests.exact.oracle import judge

pytest.importorskip("ortools")


def test_the_shortest_schedule_is_met_and_no_impossible_project_gets_one():
    verdicts = {seed: judge(seed, "makespan", 20_000, seconds=5) for seed in range(40)}
    assert {seed: verdict for seed, verdict in verdicts.items() if verdict.detail} == {}
    assert sum(verdict.kind == "met" for verdict in verdicts.values()) >= 25
    assert any(verdict.kind == "infeasible" for verdict in verdicts.values())


@pytest.mark.parametrize("objective", ["cost", "tardiness", "npv", "deviation", "peak", "leveling", "front"])
def test_each_other_objective_is_met(objective):
    features = ["lags", "max_lags", "away", "modes", "budgets", "ties", "finish_by"]
    verdicts = [judge(seed, objective, 30_000, 5, tasks=6, features=features) for seed in range(5)]
    assert [verdict for verdict in verdicts if verdict.detail] == []
    assert any(verdict.kind == "met" for verdict in verdicts)
