"""The compiled bounds, held to CP-SAT's optima under every feature, and to PSPLIB's published ones."""

import csv
import random

import pytest

import evosched
from evosched.algorithms.exact._bounds import (
    _destructive,
    _first_tick,
    confirms,
    enumerated_bound,
    propagated_bound,
    start_windows,
)
from evosched.algorithms.exact._solve import solve_exactly
from evosched.core.bounds._enumeration import exhausted_bound
from evosched.core.bounds._refutation import compiled_refute, refute
from evosched.model import InputError
from evosched.model.project._check import match_tasks, placements
from evosched.model.rcpsp import RcpspInstance
from tests.exact.projects import project
from tests.multiskill import projects as staffed
from tests.support import DATA, needs_data

pytest.importorskip("ortools")


def never():
    return False


def team(seed):
    return staffed.project(seed, 7)


def solved(make, seeds):
    """The instances that have a schedule, each with a shortest one."""
    for seed in seeds:
        try:
            instance = make(seed)
        except InputError:
            continue
        if (exact := solve_exactly(instance)).status == "optimal":
            yield instance, exact


def scarce(seed):
    rng = random.Random(seed)
    tasks = [
        {
            "id": f"t{number}",
            "duration": rng.randint(0, 7),
            "uses": {name: rng.randint(0, 6) for name in "ab"},
            "after": [f"t{other}" for other in range(number) if rng.random() < 0.12],
            "release": rng.choice([0, 0, 0, 5]),
        }
        for number in range(12)
    ]
    return RcpspInstance.parse({"resources": {"a": 9, "b": 10}, "tasks": tasks})


@pytest.mark.parametrize(("make", "count"), [(project, 50), (team, 15)])
def test_no_bound_or_window_cuts_off_the_optimum_under_any_feature(make, count):
    met = 0
    for instance, exact in solved(make, range(count)):
        bound = propagated_bound(instance, 0, exact.bound + 3, 1e6)
        assert bound <= exact.bound, instance.name
        assert not confirms(instance, exact.bound + 1, "propagation")
        met += bound == exact.bound
        high = _first_tick(instance, exact.bound + 3)
        if destructive := _destructive(instance, high, 10**6):
            assert instance._timing.periods(exhausted_bound(destructive, 0, high, 10**7, never)) <= exact.bound
        earliest, latest = start_windows(instance, exact.bound)
        placed = placements(instance, match_tasks(instance.network, exact.schedule.tasks, []), [])
        assert all(earliest[task] <= at.start <= latest[task] for task, at in placed.items())
    assert met > count / 4


def test_enumeration_alone_gives_the_optimum(monkeypatch):
    monkeypatch.setattr("evosched.core.bounds._enumeration._WINDOW_STEPS", 1)
    monkeypatch.setattr("evosched.core.bounds._enumeration._SLICE_STEPS", 5000)
    for instance, exact in solved(scarce, range(25)):
        assert enumerated_bound(instance, 0, exact.bound + 4, never) == exact.bound
        assert confirms(instance, exact.bound, "enumeration")
        assert not confirms(instance, exact.bound + 1, "enumeration")


def test_an_enumeration_that_is_stopped_claims_nothing(monkeypatch):
    monkeypatch.setattr("evosched.core.bounds._enumeration._WINDOW_STEPS", 1)
    instance, exact = next(solved(scarce, [1]))
    assert enumerated_bound(instance, 3, exact.bound, lambda: True) == 3


@pytest.mark.parametrize("end", [50, 51, 52])
def test_plain_python_takes_the_steps_of_the_kernel(end):
    destructive = _destructive(evosched.read("house"), end, 10**6)
    assert destructive._attempt(refute, end, 10**5) == destructive._attempt(compiled_refute, end, 10**5)


@needs_data
def test_bounds_against_the_optima_of_j30():
    with (DATA / "reference.csv").open() as file:
        best = {row["instance"]: row["best_known"] for row in csv.DictReader(file)}
    for path in sorted((DATA / "psplib/j30").glob("*_4.sm"))[::2]:
        instance, optimum = evosched.read(path), int(best[path.stem])
        assert propagated_bound(instance, 0, optimum + 2, 2e6) <= optimum
        assert enumerated_bound(instance, 0, optimum + 1, never) == optimum
