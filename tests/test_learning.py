"""Operators that learn, and noisy objectives."""

import numpy as np
import pytest
from deap import algorithms as deap_loops
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.optimize import minimize

import evosched
from evosched.formats.generators import generate
from evosched.operators import Insert, Stretch, for_deap, for_pymoo
from evosched.problems import RCPSP

PROJECT = generate("rcpsp", tasks=60, seed=3)


class Pupil:
    """A mutation that checks all that it is told against a decoder of its own."""

    learns = True

    def __init__(self):
        self.judge, self.runs, self.told, self.improved = RCPSP(PROJECT), 0, 0, 0

    def begin(self, problem):
        self.runs += 1

    def __call__(self, problem, genomes, rng, scores):
        assert scores.tolist() == self.judge.score(genomes).tolist()
        return Insert(count=3)(problem, genomes, rng)

    def learn(self, problem, children, parents, scores):
        assert scores.tolist() == self.judge.score(children).tolist()
        self.told += len(children)
        self.improved += int((scores[:, 1] < parents[:, 1]).sum())


@pytest.mark.parametrize("name", ["default", "pymoo.ga", "deap.ga", "annealing"])
def test_a_mutation_is_told_true_scores_at_no_charge(name):
    pupil, settings = Pupil(), {"use": name, "encoding": "activity-list", "repair": "none", "stop_at_bound": False}
    settings |= {} if name == "annealing" else {"crossover": "none"}
    result = evosched.solve(PROJECT, settings | {"mutation": pupil}, schedules=400, seed=1)
    (rate,) = result.operator_rates
    assert (rate.role, rate.operator, rate.children, rate.improved) == ("mutation", "Pupil", pupil.told, pupil.improved)
    assert pupil.runs == 1
    assert pupil.told > 250 > pupil.improved > 0
    untold = settings | {"mutation": lambda problem, genomes, rng: Insert(count=3)(problem, genomes, rng)}
    assert evosched.solve(PROJECT, untold, schedules=400, seed=1).convergence == result.convergence


def test_the_frameworks_own_loops_tell_a_learner_and_begin_each_run_anew():
    pupil, problem = Pupil(), RCPSP(PROJECT)
    for seed in (1, 2):
        minimize(problem, GA(10, **for_pymoo(mutation=pupil)), ("n_gen", 4), seed=seed, copy_algorithm=False)
    assert (pupil.runs, pupil.told >= 60) == (2, True)
    pupil = Pupil()
    toolbox = for_deap(problem, mutation=pupil, seed=1)
    deap_loops.eaSimple(toolbox.population(10), toolbox, 0, 1, 3, verbose=False)
    assert (pupil.runs, pupil.told) == (1, 30)


def test_a_crossover_gets_the_scores_of_both_parents():
    judge, calls = RCPSP(PROJECT), []

    def fitter_first(problem, mothers, fathers, rng, scores):
        calls.append(np.array_equal(scores, [judge.score(mothers), judge.score(fathers)]))
        return Stretch()(problem, mothers, fathers, rng)

    fitter_first.learns = True
    evosched.solve(PROJECT, {"use": "deap.ga", "crossover": fitter_first, "population": 10}, schedules=300, seed=1)
    assert set(calls) == {True}


@pytest.mark.parametrize("name", ["default", "pymoo.ga", "deap.ga", "hill-climbing"])
def test_adaptive_selection_turns_to_the_operator_that_improves(name):
    def idle(problem, genomes, rng):
        return genomes

    mutation = {"use": "adaptive", "operators": [idle, {"use": "insert", "count": 5}]}
    settings = {"use": name, "encoding": "activity-list", "mutation": mutation, "repair": "none", "sampling": "uniform"}
    settings |= {} if name == "hill-climbing" else {"crossover": "none", "population": 20}
    result = evosched.solve(PROJECT, settings, schedules=600, seed=1)
    rates = {rate.operator: rate for rate in result.operator_rates}
    assert rates["idle"].improved == 0 < rates["insert (count=5)"].improved == rates["adaptive"].improved
    assert 0 < 2 * rates["idle"].children < rates["insert (count=5)"].children
    assert evosched.solve(PROJECT, settings, schedules=600, seed=1).operator_rates == result.operator_rates


def test_rates_are_reported_on_request_and_change_nothing():
    plain, rated = (evosched.solve(PROJECT, {"rate_operators": on}, schedules=600, seed=1) for on in (False, True))
    assert (plain.operator_rates, plain.solutions) == (None, rated.solutions)
    assert {rate.role for rate in rated.operator_rates if rate.children > rate.improved > 0} == {
        "crossover",
        "mutation",
    }


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"mutation": "adaptive"}, "two or more 'operators'"),
        ({"mutation": {"use": "adaptive", "operators": ["insert", "jmp"]}}, "'jmp'.*'jump'"),
        ({"crossover": {"use": "adaptive", "operators": ["stretch", "mode-uniform"]}}, "'mode-uniform' does not fit"),
        ({"repair": Pupil}, "only a crossover or a mutation learns"),
    ],
)
def test_bad_settings_are_refused(settings, message):
    with pytest.raises(evosched.InputError, match=message):
        evosched.solve("house", {"use": "pymoo.ga"} | settings, schedules=10)


def test_an_experiment_takes_adaptive_operators_and_stores_their_rates(tmp_path):
    entry = "{use: deap.ga, population: 10, crossover: {use: adaptive, operators: [stretch, two-point]}}"
    (tmp_path / "a.yaml").write_text(f"instances: [house]\nbudget: {{schedules: 200}}\nalgorithms: {{a: {entry}}}")
    assert evosched.experiments.run(tmp_path / "a.yaml", tmp_path / "out", workers=1).runs == 1
    (stored,) = (tmp_path / "out/runs").iterdir()
    assert {rate.operator for rate in evosched.read_result(stored).operator_rates} >= {"stretch", "two-point"}


def test_a_noisy_objective_repeats_from_the_seed():
    def delayed(instance, schedule, rng):
        return schedule.objectives["makespan"] + rng.exponential(3)

    delayed.noisy = True
    one, same, other = (evosched.solve("house", objectives=delayed, schedules=60, seed=seed) for seed in (1, 1, 2))
    assert (one.solutions, one.convergence) == (same.solutions, same.convergence)
    assert one.best.objectives["delayed"] != other.best.objectives["delayed"]
