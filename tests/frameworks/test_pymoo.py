"""Any of pymoo's algorithms, under our budgets and under its own calls."""

import inspect
import pkgutil
from importlib import import_module

import dill
import pymoo.algorithms
import pytest
import yaml
from pymoo.algorithms.moo.moead import MOEAD
from pymoo.algorithms.moo.pinsga2 import AutomatedDM
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.algorithm import Algorithm as PymooAlgorithm
from pymoo.core.callback import Callback
from pymoo.core.selection import Selection
from pymoo.core.survival import Survival
from pymoo.optimize import minimize
from pymoo.util.ref_dirs import get_reference_directions

import evosched
from evosched.algorithms import Algorithm, Annealing, PymooNSGA2, Tabu
from evosched.algorithms._registry import algorithm_class
from evosched.formats.generators import generate
from evosched.operators import for_pymoo
from evosched.problems import RCPSP
from evosched.solving._search import search
from tests.staffing.cases import instance_of, person, task
from tests.support import ROOT, random_project

PROJECT = random_project(4, tasks=30, longest=10, largest=10)
PARTS = ("latest-finish", "two-point", "insert", "justify")
BOTH = "makespan,weighted-completion"
STAFFING = instance_of([person(name) for name in "efg"], [task("t"), task("u", after=["t"]), task("v"), task("w")])
GOALS = [
    (evosched.read("house"), "makespan,leveling"),
    (evosched.read("web-shop"), "makespan,cost"),
    (evosched.read("he-4"), "robustness,makespan"),
    (STAFFING, "cost,duration"),
]
NSGA3 = "pymoo.algorithms.moo.nsga3:NSGA3"


class PrefersTheFirst(AutomatedDM):
    def makeDecision(self, F):
        return "a" if F[0, 0] < F[1, 0] else "b" if F[0, 0] > F[1, 0] else "c"


def shipped():
    """By `module:Name`. Not the three local searches, nor the two that need Optuna or scikit-learn."""
    for family in ("moo", "soo.nonconvex"):
        for found in pkgutil.iter_modules([f"{pymoo.algorithms.__path__[0]}/{family.replace('.', '/')}"]):
            if found.name in ("optuna", "kgb", "direct", "nelder", "pattern"):
                continue
            module = import_module(f"pymoo.algorithms.{family}.{found.name}")
            for name, value in inspect.getmembers(module, inspect.isclass):
                if issubclass(value, PymooAlgorithm) and value.__module__ == module.__name__:
                    yield f"{module.__name__}:{name}"


SMALL = {"population": 8}
SETTINGS = {
    "BRKGA": {"n_elites": 2, "n_offsprings": 4, "n_mutants": 2},
    "RNSGA2": SMALL | {"ref_points": [[0, 0]]},
    "RNSGA3": {"ref_points": [[0, 0]], "pop_per_ref_point": 6},
    "PINSGA2": SMALL | {"automated_dm": PrefersTheFirst()},
    "SimpleCMAES": {},
    "RandomSearch": {"n_points_per_iteration": 8},
    "ES": {"n_offsprings": 8, "population": 4},
    "SRES": {"n_offsprings": 8, "population": 4},
    "ISRES": {"n_offsprings": 8, "population": 4},
}


@pytest.mark.parametrize("use", list(shipped()), ids=lambda use: use.partition(":")[2])
def test_every_population_algorithm_on_every_problem(use):
    settings = {"use": use} | SETTINGS.get(use.partition(":")[2], SMALL)
    fronts = 2 in algorithm_class("rcpsp", use).objective_counts
    for instance, goals in GOALS:
        if use.endswith(":DNSGA2") and PymooNSGA2().problem(instance, goals).n_ieq_constr:
            with pytest.raises(evosched.InputError, match="takes no constraints"):
                evosched.solve(instance, settings, objectives=goals)
            continue
        result, problem = search(instance, settings, objectives=goals if fronts else None, generations=3, seed=1)
        assert problem.tracker.generations in ((1, 2, 3) if "CMAES" in use else (3,))  # it gives up on a plateau
        assert evosched.verify(instance, result) == [], instance.problem


@pytest.mark.parametrize("name", ["ctaea:CTAEA", "omni:OmniOptimizer", "gde3:GDE32NN"])
def test_fewer_schedules_exist_than_the_population_has_members(name):
    settings = {"use": f"pymoo.algorithms.moo.{name}", "population": 8}
    assert evosched.solve(random_project(1, tasks=2), settings, objectives=BOTH, schedules=200, seed=1).schedules == 200


@pytest.mark.parametrize(
    "use", [NSGA3, "pymoo.algorithms.moo.rvea:RVEA", "pymoo.algorithms.moo.moead:MOEAD", "pymoo.moead", "deap.nsga3"]
)
def test_every_kind_of_budget_ends_a_run_and_counts_repeat(use):
    def run(**budget):
        return search(PROJECT, {"use": use, "population": 10}, objectives=BOTH, seed=1, **budget)

    first, again = (run(schedules=200)[0].replace(seconds=0) for _ in range(2))
    assert (first.schedules, first) == (200, again)
    assert run(generations=4)[1].tracker.generations == 4
    assert run(time_limit=0.02)[0].feasible


@pytest.mark.parametrize(
    ("settings", "told"),
    [
        ({"use": NSGA3, "n_offspring": 4}, "did you mean 'n_offsprings'"),
        ({"use": "pymoo.algorithms.soo.nonconvex.ga:GA"}, "takes one objective"),
        ({"use": "pymoo.algorithms.moo.gde3:GDE3", "crossover": "two-point"}, "takes no crossover"),
        ({"use": "pymoo.algorithms.moo.moead:MOEAD", "selection": "random"}, "no other selection"),
        ({"use": "pymoo.algorithms.moo.rnsga2:RNSGA2"}, "ref_points"),
        ({"use": "pymoo.core.problem:Problem"}, "nor the class of a pymoo algorithm"),
        ({"use": "pymoo.nsga2", "survival": "niches"}, "'rank-and-crowding' serves a front"),
        ({"use": "default", "selection": "none"}, "name exactly one selection"),
        ({"use": "default", "survival": lambda problem, genomes, scores, count, rng: [-1]}, "row numbers from 0"),
    ],
)
def test_a_setting_that_cannot_serve_is_refused(settings, told):
    with pytest.raises(evosched.InputError, match=told):
        evosched.solve(PROJECT, settings, objectives=BOTH, schedules=400, seed=1)


def test_moead_takes_our_keywords():
    problem = RCPSP(PROJECT, BOTH)
    moead = MOEAD(get_reference_directions("uniform", 2, n_partitions=7), n_neighbors=3, **for_pymoo(*PARTS))
    found = minimize(problem, moead, ("n_gen", 3), seed=1)
    assert [
        [problem.decode(genome).objectives[name] for name in BOTH.split(",")] for genome in found.X
    ] == found.F.tolist()


@pytest.mark.parametrize("parts", [PARTS, None], ids=["ours", "stock"])
def test_an_algorithm_that_wraps_minimize_ends_under_generations(parts):
    seen = []

    class Wrapping(Algorithm):
        name = "wrapping"

        def search(self, problem, seed):
            algorithm = GA(10, **(for_pymoo(*parts) if parts else {}))
            minimize(problem, algorithm, ("n_gen", 50), seed=seed, callback=lambda run: seen.append(run.n_gen))

    result = evosched.solve(PROJECT, Wrapping(encoding=None if parts else "random-key"), generations=5, seed=1)
    assert (result.feasible, seen) == (True, [1, 2, 3, 4, 5, 6])  # pymoo counts the first population too


def redraw(problem, genomes, rng):
    return problem.space.random(len(genomes), rng)


@pytest.mark.parametrize(
    "build",
    [
        lambda: Annealing().for_pymoo(),
        lambda: Tabu().for_pymoo(),
        lambda: GA(10, **for_pymoo(mutation={"use": redraw, "fits": "activity-list"})),
        lambda: GA(10, **for_pymoo(*PARTS, selection="tournament", survival="niches")),
    ],
    ids=["annealing", "tabu", "fits", "niches"],
)
def test_a_run_goes_on_from_a_checkpoint_as_it_would_have(build):
    algorithm = build().setup(RCPSP(PROJECT), termination=("n_gen", 5), seed=1)
    algorithm.next(), algorithm.next()
    resumed = dill.loads(dill.dumps(algorithm))
    first, second = algorithm.run(), resumed.run()
    assert (first.X.tolist(), first.F[0]) == (second.X.tolist(), second.F[0])


def test_the_niches_are_a_pymoo_survival_that_shrinks_until_the_termination():
    operators, sizes = for_pymoo(*PARTS, selection="tournament", survival="niches"), []
    assert (isinstance(operators["survival"], Survival), isinstance(operators["selection"], Selection)) == (True, True)
    bests = []

    def note(run):
        sizes.append(len(run.pop))
        bests.append(run.pop.get("F").min())

    minimize(RCPSP(PROJECT), GA(40, **operators), ("n_gen", 20), seed=1, callback=note)
    assert (sizes, bests) == (sorted(sizes, reverse=True), sorted(bests, reverse=True))
    assert (sizes[0] >= 39, sizes[-1] <= 14) == (True, True)


def test_pymoos_callback_fires_in_every_generation_of_the_record(monkeypatch):
    settings = yaml.safe_load((ROOT / "configs/framework-record.yaml").read_text())["algorithms"]["pymoo"]
    fired = []
    monkeypatch.setattr(Callback, "notify", lambda one, run: fired.append((type(one), type(run), run.n_gen)))
    instance = generate("rcpsp", tasks=30, strength=0.2)
    result, problem = search(instance, settings | {"stop_at_bound": False}, schedules=4000, seed=1)
    fired = [call[1:] for call in fired if call[0] is Callback]  # its display is a callback too
    assert fired == [(GA, number) for number in range(1, problem.tracker.generations + 2)]
    bred = result.schedules / 2  # the beam takes the other half
    assert len(fired) > bred / (3 * settings["population"])  # no child costs more than three
