"""The repair `crash`: it trades float for time on the critical path."""

import numpy as np
import pytest

import evosched
from evosched.operators.rcpsp import Crash
from evosched.problems import RCPSP
from tests.project.helpers import project
from tests.support import DATA, needs_data

MODES = "modes: [{duration: 5, uses: {money: 1}}, {duration: 2, uses: {money: 2}}]"
MONEY = "resources: {money: {budget: 4}}"


def crashed(instance, modes):
    """The modes after `crash`, when the plan with these modes is the best so far."""
    problem = RCPSP(instance)
    genomes = np.array([[0, 1, 2, *modes]])
    problem.score(genomes)
    after = Crash(rate=1)(problem, problem.sound(genomes), np.random.default_rng(1))
    assert problem.tracker.spent == 1
    return after[0, 3:].tolist(), problem.decode(after[0]).objectives["makespan"]


def test_a_task_with_float_pays_for_a_quicker_critical_one():
    instance = project(f"id: a, {MODES}", f"id: b, after: [a], {MODES}", f"id: side, {MODES}", top=MONEY)
    modes, makespan = crashed(instance, [0, 0, 1])
    assert (sorted(modes[:2]), modes[2], makespan) == ([0, 1], 0, 7)


def test_tasks_that_may_overlap_are_no_path():
    linked = f"id: b, after: [{{task: a, type: SS}}], {MODES}"
    instance = project(f"id: a, {MODES}", linked, "id: long, duration: 6", top="resources: {money: {budget: 3}}")
    problem = RCPSP(instance)
    assert problem.encoding.layout.finish_to_start.predecessors.tasks.tolist() == []
    assert crashed(instance, [0, 0, 0]) == ([0, 0, 0], 6)


def test_it_is_refused_where_the_makespan_is_not_the_aim():
    with pytest.raises(evosched.InputError, match="the objective makespan alone"):
        evosched.solve("bridge", {"repair": "crash"}, objectives="cost")


@needs_data
def test_it_shortens_plans_of_mmlib():
    def total(repair):
        paths = sorted((DATA / "multimode/mmlib50").glob("*_1.mm"))[::6]
        results = (evosched.solve(path, {"repair": repair}, schedules=3000, seed=1) for path in paths)
        return sum(result.best.objectives["makespan"] for result in results)

    assert total(["crash", "keep-budgets", "improve-modes"]) < total(["keep-budgets", "improve-modes"])
