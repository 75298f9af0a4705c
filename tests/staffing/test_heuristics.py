"""Heuristics of a user's own."""

import numba
import numpy as np
import pytest

import evosched
from evosched.encodings.staffing import HEURISTICS
from evosched.encodings.staffing._heuristics import PAPERS
from evosched.formats.generators import generate
from evosched.model import InputError
from evosched.problems import Staffing
from tests.staffing.cases import genome_of, instance_of, person, task
from tests.support import ROOT

SMALL = generate("staffing", tasks=6, employees=3, slack=3)
compiled_copy = numba.njit(PAPERS["max-load"])


def plain_copy(loads, state):
    PAPERS["max-load"](loads, state)


def replacing_max_load(heuristic):
    return [heuristic if name == "max-load" else name for name in HEURISTICS]


@pytest.mark.parametrize("name", ["pymoo.ga", "deap.ga", "annealing", "hill-climbing", "default"])
def test_a_copy_of_ours_gives_the_same_plans(name):
    results = [
        evosched.solve(SMALL, {"use": name, "heuristics": replacing_max_load(one)}, seed=1, schedules=150)
        for one in ("max-load", plain_copy, f"{__name__}:compiled_copy")
    ]
    assert results[0].feasible
    assert results[0].solutions == results[1].solutions == results[2].solutions


def test_a_heuristic_sees_named_axes_and_the_state_of_each_period():
    seen = []

    def watch(loads, state):
        seen.append((state.period, [*loads.tasks[state.ready & ~state.finished]], state.remaining.tolist()))
        assert ([*loads.employees], [*loads.skills], loads.work.shape, state.salary[0]) == (["e"], ["a"], (1, 2), 4000)
        loads.work[0, state.ready & ~state.finished] = 100

    problem = Staffing(instance_of(tasks=[task("t", effort=0.5), task("u", after="t")]), heuristics=[watch])
    assert problem.decode(genome_of(problem, [])).objectives["duration"] == 3
    assert seen == [(1, ["t"], [0.5, 0.25]), (2, ["t"], [0.25, 0.25]), (3, ["u"], [0, 0.25])]


def test_what_the_heuristics_leave_broken_is_a_violation():
    problem = Staffing(instance_of(tasks=[task("t"), task("u")]), heuristics=replacing_max_load(lambda *_: None))
    genome = genome_of(problem, [(1, "e", "t", 100), (1, "e", "u", 100), (2, "e", "u", 100)])
    assert problem.score(genome[None])[0, 0] == 1
    assert "above the max_load" in problem.examine(genome)[1][0]


def test_a_heuristic_may_change_its_own_output_again():
    def lighten(loads, state):
        loads.work[loads.work > 25] -= 25

    result = evosched.solve(SMALL, {"use": "pymoo.ga", "heuristics": [lighten, *HEURISTICS]}, seed=1, schedules=200)
    assert result.best.objectives["cost"] == pytest.approx(result.convergence[-1][1])


def writes_state(loads, state):
    state.remaining[0] = 0


def odd_load(loads, state):
    loads.work[0, 0] = 33


@numba.njit
def gives_up(loads, state):
    raise ValueError("too hard")


@pytest.mark.parametrize(
    ("heuristic", "message"),
    [
        (writes_state, r"'writes_state' raised ValueError: .*read-only \(test_heuristics.py, line"),
        (numba.njit(writes_state), "numba cannot compile the heuristic 'writes_state'"),
        (gives_up, "'gives_up' raised ValueError: too hard"),
        (odd_load, "not one of the instance's loads"),
        (lambda loads, _: np.minimum(loads.work, 50), "must edit the loads in place"),
        ("maxload", "did you mean 'max-load'"),
        ("math:pi", "is not a function"),
    ],
)
def test_a_faulty_heuristic_is_named(heuristic, message):
    with pytest.raises(InputError, match=message):
        evosched.solve(instance_of([person("e")]), {"use": "annealing", "heuristics": [heuristic]}, schedules=5)


def test_dispatch_has_no_heuristics():
    with pytest.raises(InputError, match="unknown key 'heuristics'"):
        evosched.solve(SMALL, {"use": "annealing", "encoding": "dispatch", "heuristics": HEURISTICS}, schedules=5)


def test_in_an_experiment_a_list_of_heuristics_is_one_setting_and_no_grid(tmp_path):
    report = evosched.experiments.run(ROOT / "configs" / "xiao-wu-own-heuristic.yaml", tmp_path, quick=True, workers=1)
    assert (report.runs, report.errors) == (6, {})
