"""What a user of `cp-sat`, `--prove` and `verify` sees."""

import itertools
import json
import subprocess
import sys
from threading import Event
from types import SimpleNamespace
from typing import get_args

import pytest

import evosched
from evosched.algorithms.exact._solve import solve_exactly
from evosched.formats.generators import generate
from evosched.model import InputError
from evosched.model._result import Prover
from evosched.model.rcpsp import RcpspInstance
from evosched.reports._headline import PROVERS
from tests.exact.test_bounds import scarce
from tests.support import cli

pytest.importorskip("ortools")


@pytest.fixture
def no_propagation(monkeypatch):
    monkeypatch.setattr("evosched.algorithms.exact.propagated_bound", lambda instance, known, *_: known)


def test_the_demo_is_proved_with_no_extra_and_no_kernel_for_the_bound():
    code = """if True:
        import sys, evosched
        from evosched.core.bounds._refutation import compiled_refute
        result = evosched.solve("house", seed=1, schedules=50_000)
        print(result.status, result.proved_by, result.lower_bound, result.schedules < 10_000)
        print(compiled_refute.signatures, "ortools" in sys.modules)"""
    printed = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert printed.stdout.split() == ["optimal", "propagation", "52", "True", "[]", "False"]


@pytest.mark.parametrize("seed", range(3))
def test_a_bound_does_not_steer_a_search_of_so_many_schedules(seed, request):
    instance, settings = generate("rcpsp", tasks=40, seed=seed), {"seed": seed, "schedules": 3000}
    bounded = evosched.solve(instance, **settings)
    request.getfixturevalue("no_propagation")
    assert evosched.solve(instance, **settings).convergence == bounded.convergence


def test_verify_works_a_built_in_bound_out_again():
    instance = evosched.read("house")
    result = evosched.solve(instance, seed=1, schedules=5000)
    assert (evosched.verify(instance, result), result.on_trust) == ([], [])
    poor = evosched.solve(instance, "random-search", seed=2, schedules=1)
    for prover in ("propagation", "enumeration", "checker"):
        claim = {"status": "optimal", "lower_bound": poor.best.objectives["makespan"], "proved_by": prover}
        assert len(evosched.verify(instance, poor.replace(**claim))) == 1


def test_verify_does_not_take_an_upper_bound_from_propagation_on_trust():
    tasks = [{"id": name, "duration": 2, "cash": 10, "uses": {"r": 1}} for name in "ab"]
    instance = RcpspInstance.parse({"resources": {"r": 1}, "discount": 0.1, "tasks": tasks})
    result = evosched.solve(instance, "random-search", objectives="npv", seed=1, schedules=1)
    claim = {"status": "optimal", "upper_bound": result.best.objectives["npv"], "proved_by": "propagation"}
    (fault,) = evosched.verify(instance, result.replace(**claim))
    assert "but propagation does not show that" in fault


def test_prove_enumerates_a_small_project(no_propagation):
    instance = scarce(2)
    result = evosched.solve(instance, prove=True, seed=1, schedules=5000)
    assert (result.status, result.proved_by) == ("optimal", "enumeration")
    assert result.lower_bound == solve_exactly(instance).bound
    assert (evosched.verify(instance, result), result.on_trust) == ([], [])


@pytest.mark.parametrize("objective", ["makespan", "weighted-completion"])
def test_cp_sat_improves_a_poor_plan(objective):
    instance, settings = scarce(2), {"objectives": objective, "seed": 1, "schedules": 1}
    poor, proved = (evosched.solve(instance, "random-search", prove=prove, **settings) for prove in (False, True))
    assert proved.status == "optimal"
    assert proved.convergence[-1][1] == proved.best.objectives[objective] < poor.best.objectives[objective]
    assert evosched.verify(instance, proved) == []


def test_verify_says_what_it_takes_on_trust(tmp_path):
    solved = cli("solve", "house", "--algorithm", "cp-sat", "--json")
    assert json.loads(solved.stdout)["proved_by"] == "cp-sat"
    (tmp_path / "result.json").write_text(solved.stdout)
    verified = cli("verify", "house", str(tmp_path / "result.json"))
    assert verified.exit_code == 0
    assert "taken on trust: the bound of 52, which CP-SAT proved" in verified.stdout


def test_an_interruption_of_cp_sat_keeps_the_plan(monkeypatch):
    instance, stop = generate("rcpsp", tasks=90, strength=0.1, seed=1), Event()
    settings = {"algorithm": "random-search", "seed": 1, "schedules": 10}

    def interrupted(*arguments, **keywords):
        stop.set()
        return solve_exactly(*arguments, **keywords)

    monkeypatch.setattr("evosched.algorithms.exact.solve_exactly", interrupted)
    result = evosched.solve(instance, prove=True, time_limit=3600, stop=stop, **settings)
    assert result.interrupted
    assert result.best.objectives["makespan"] <= evosched.solve(instance, **settings).best.objectives["makespan"]


def thirds(capacity=10, largest=7):
    amounts = {"a": (3, 0.333333), "b": (4, 1), "c": (5, largest)}
    tasks = [{"id": name, "duration": length, "uses": {"r": amount}} for name, (length, amount) in amounts.items()]
    return RcpspInstance.parse({"resources": {"r": capacity}, "tasks": tasks})


@pytest.mark.parametrize("settings", [{"algorithm": "cp-sat"}, {"prove": True, "schedules": 1}])
def test_fractional_amounts_are_not_rounded_away(settings):
    result = evosched.solve(thirds(), objectives="leveling", time_limit=60, seed=1, **settings)
    assert (result.status, result.best.objectives["leveling"]) == ("optimal", pytest.approx(249.333333))


def test_a_model_beyond_64_bits_leaves_the_plan_and_a_note():
    result = evosched.solve(thirds(1000, 999), objectives="leveling", prove=True, schedules=1, seed=1)
    assert result.status == "feasible"
    assert any("more than 64 bits" in note for note in result.notes)


def test_building_the_model_counts_against_the_time_limit(monkeypatch):
    seconds = itertools.count()
    monkeypatch.setattr("evosched.algorithms.exact._runs.time", SimpleNamespace(perf_counter=lambda: next(seconds)))
    with pytest.raises(InputError, match="too large for CP-SAT within this time limit"):
        solve_exactly(generate("rcpsp", tasks=30, seed=1), "leveling", seconds=30)
    assert next(seconds) < 30


def test_a_project_with_no_schedule_is_refused_with_a_proof():
    tasks = [{"id": name, "duration": 2, "uses": {"crew": 2}} for name in "abcde"]
    instance = RcpspInstance.parse({"resources": {"crew": 5}, "finish_by": 5, "tasks": tasks})
    with pytest.raises(InputError, match="no schedule exists, as CP-SAT has proved; in the closest attempt"):
        evosched.solve(instance, prove=True, schedules=20)


@pytest.mark.parametrize(
    ("name", "settings", "message"),
    [
        ("house", {"prove": True, "objectives": "makespan,leveling"}, "one objective, not a front of 2"),
        ("house", {"prove": True, "objectives": [lambda instance, plan: 0]}, "no model of your objective"),
        ("house", {"prove": True, "constraints": [lambda instance, plan: 0]}, "no model of your constraint"),
        ("house", {"algorithm": "cp-sat", "schedules": 100}, "give it a time limit"),
        ("he-4", {"prove": True}, "solves rcpsp, multiskill and staffing, not robust"),
    ],
)
def test_what_cp_sat_has_no_model_of_is_refused(name, settings, message):
    with pytest.raises(InputError, match=message):
        evosched.solve(name, **settings)


def test_reports_have_words_for_every_prover():
    assert set(PROVERS) == set(get_args(Prover))
