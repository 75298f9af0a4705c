"""A part that a user names is called, or is refused before the run."""

import errno
import json
import pydoc

import numpy as np
import pytest
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.optimize import minimize

import evosched
from evosched.algorithms import algorithms_of
from evosched.model._kinds import problem_kind
from evosched.model.rcpsp import RcpspInstance
from evosched.operators import Improvement, Toolkit, for_pymoo
from evosched.operators._registry import ROLES
from evosched.problems import RCPSP, Objective
from tests.rcpsp import reference

EXAMPLES = {"rcpsp": "house", "multiskill": "web-shop", "robust": "clinic", "staffing": "software-studio"}
GOALS = {problem: list(problem_kind(problem).goals)[:3] for problem in EXAMPLES}
LIMITS = {"cp-sat": {"time_limit": 0.01}}
CASES = [
    (problem, ",".join(objectives))
    for problem, goals in GOALS.items()
    for objectives in ([[goal] for goal in goals] + [[goals[0], other] for other in goals[1:]])
]


def spy(role, calls):
    def called(genomes):
        calls.append(role)
        return genomes

    return {
        "sampling": lambda problem, count, rng: called(problem.space.random(count, rng)),
        "crossover": lambda problem, mothers, fathers, rng: called(mothers),
        "selection": lambda problem, genomes, scores, count, rng: called(rng.integers(len(genomes), size=count)),
        "survival": lambda problem, genomes, scores, count, rng: called(np.arange(count)),
    }.get(role, lambda problem, genomes, rng: called(genomes))


@pytest.mark.parametrize(("problem", "objectives"), CASES)
def test_every_role_of_every_algorithm(problem, objectives):
    instance, ran = evosched.read(EXAMPLES[problem]), 0
    if (problem, "deviation" in objectives) == ("staffing", True):
        instance = evosched.read(EXAMPLES[problem], baseline=evosched.solve(instance, seed=1, schedules=200))
    usual = objectives in (GOALS[problem][0], ",".join(GOALS[problem][:2]))
    for name, algorithm in algorithms_of(problem).items():
        shared = f".{problem}." not in algorithm.__module__  # and so the same whatever the objective
        for role in ROLES if (usual or not shared) else ():
            calls = []
            settings = {"use": name, role: spy(role, calls), "stop_at_bound": False}
            settings |= {"population": 6} if "population" in algorithm.model_fields else {}
            if (name, role, problem) == ("pymoo.ga", "survival", "rcpsp"):
                settings["repair"] = "none"  # or pymoo may spend the budget on mating for children that are new
            try:
                algorithm.parse({key: settings[key] for key in settings.keys() - {"use"}}).problem(instance, objectives)
            except evosched.InputError:
                continue
            budget = {"schedules": 400 if name == "default" or role == "survival" else 80}
            evosched.solve(instance, settings, objectives=objectives, seed=1, **LIMITS.get(name, budget))
            assert calls, (name, role)
            ran += 1
    assert ran >= 4


@pytest.mark.parametrize("example", ["house", "web-shop", "software-studio"])
def test_replacement_is_refused_for_a_front(example):
    instance = evosched.read(example)
    with pytest.raises(evosched.InputError, match="replacement serves one objective"):
        evosched.solve(instance, {"replacement": "parent"}, objectives=GOALS[instance.problem][:2], schedules=50)


@pytest.mark.parametrize("swapped", [{"repair": "justify"}, {"repair": "none"}, {"mutation": "jump"}, "function"])
def test_swapping_an_operator_keeps_the_encoding_and_reports_no_task_late(swapped):
    instance, widths = evosched.read("house"), set()

    def mutation(problem, genomes, rng):
        widths.add((genomes.shape[1], problem.space.size, problem.score(genomes).shape[1]))
        return genomes

    settings = {"mutation": mutation} if swapped == "function" else swapped
    problem = algorithms_of("rcpsp")["default"].parse(settings).problem(instance)
    assert problem.encoding.name == "two-way-list"
    for seed in range(6):
        result = evosched.solve(instance, settings | {"stop_at_bound": False}, schedules=200, seed=seed)
        order = problem.encoding.inner.space.by_priority(np.array([[task.start for task in result.best.tasks]]))[0]
        assert [task.finish for task in result.best.tasks] == reference.serial(instance, order.tolist())
        assert result.schedules == 200
    assert widths <= {(len(instance.tasks), len(instance.tasks), 2)}


@pytest.mark.parametrize("algorithm", ["default", "pymoo.ga", "deap.ga", "annealing"])
def test_a_users_improvement_is_charged_once(algorithm):
    rows = []

    class Decode(Improvement):
        def improve(self, problem, genomes, rng):
            rows.append(len(genomes))
            return problem.measure(genomes)

    result = evosched.solve("house", {"use": algorithm, "repair": Decode(), "stop_at_bound": False}, schedules=300)
    assert sum(rows) + 1 >= result.schedules == 300


def test_a_multiskill_front_repairs_its_first_genome():
    def backwards(problem, count, rng):
        return problem.space.random(count, rng)[:, ::-1]

    settings = {"sampling": {"use": backwards, "fits": "activity-list"}, "repair": "topological"}
    for schedules in (1, 300):
        assert evosched.solve("web-shop", settings, objectives="makespan,cost", schedules=schedules, seed=1).feasible


def test_each_plain_pymoo_run_has_a_count_and_a_record_of_its_own():
    problem, runs = RCPSP(evosched.read("house"), encoding="two-way-list"), []
    for _ in range(2):
        found = minimize(problem, GA(20, **for_pymoo("either-end", "stretch", "insert", "turn")), ("n_gen", 4), seed=1)
        assert problem.decode(found.X).objectives["makespan"] == found.F[0]
        runs.append((problem.tracker.spent, list(problem.tracker.convergence)))
    assert runs[0] == runs[1]


def stored_runs(folder, text):
    (folder / "study.yaml").write_text(text)
    evosched.experiments.run(folder / "study.yaml", folder / "out", workers=1)
    return [json.loads(path.read_text())["run"] for path in sorted((folder / "out" / "runs").iterdir())]


def test_a_stored_run_lists_the_operators_that_ran(tmp_path):
    text = "instances: [clinic]\nobjectives: [makespan]\nseeds: 1\nbudget: {schedules: 200}\nalgorithms: [default]"
    listed = {role: [one["use"] for one in ran] for role, ran in stored_runs(tmp_path, text)[0]["operators"].items()}
    assert listed == {
        "sampling": ["either-end"],
        "crossover": ["dense-stretch"],
        "mutation": ["insert"],
        "repair": ["turn", "fit-resources"],
        "selection": ["tournament"],
        "survival": ["niches"],
    }


def test_an_experiment_runs_where_files_cannot_be_locked(tmp_path, monkeypatch):
    def no_locks(descriptor):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr("evosched.experiments._store._lock", no_locks)
    with pytest.warns(UserWarning, match="cannot be locked"):
        assert stored_runs(tmp_path, "instances: [house]\nseeds: 1\nbudget: {schedules: 9}\nalgorithms: [default]")


def test_dir_and_help_show_the_public_names():
    assert [name for name in dir(evosched) if not name.startswith("__")] == sorted(evosched.__all__)
    assert "solve(instance" in pydoc.render_doc(evosched, renderer=pydoc.plaintext)


TWO_MODES = {
    "resources": {"crew": 2},
    "tasks": [
        {"id": name, "modes": [{"duration": 2, "uses": {"crew": 2}}, {"duration": 3, "uses": {"crew": 1}}]}
        for name in "abc"
    ],
}


@pytest.mark.parametrize("mutation", ["recut", {"use": "adaptive", "operators": ["recut", "recut"]}])
def test_a_mutation_that_has_no_gene_to_change_is_named_in_a_warning(mutation):
    with pytest.warns(UserWarning, match="changes nothing"):
        Toolkit(RCPSP(RcpspInstance.parse(TWO_MODES)), mutation=mutation)


def test_an_adaptive_mutation_chooses_among_those_that_have_genes_to_change():
    problem, rng = RCPSP(RcpspInstance.parse(TWO_MODES)), np.random.default_rng(1)
    toolkit = Toolkit(problem, mutation={"use": "adaptive", "operators": ["recut", "insert"]})
    genomes = np.tile(np.int32([0, 1, 2, 0, 0, 0]), (20, 1))
    assert (toolkit.mutate(genomes, rng) != genomes).any(axis=1).all()


def test_a_built_in_objective_is_not_minimised_when_told_to_maximise():
    with pytest.raises(evosched.InputError, match="'makespan' cannot be maximised"):
        RCPSP(evosched.read("house"), Objective("makespan", maximise=True))


def test_what_a_constraint_reads_is_not_passed_over():
    def flat(instance, schedule):
        return schedule.objectives["peak"] - 9

    flat.reads = ["peak"]
    with pytest.warns(UserWarning, match="a constraint reads peak"):
        RCPSP(evosched.read("house"), constraints=flat)
    flat.reads = ["peek"]
    with pytest.raises(evosched.InputError, match="peek"):
        RCPSP(evosched.read("house"), constraints=flat)
