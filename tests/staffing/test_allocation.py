import numpy as np
import pytest
from hypothesis import given

import evosched
from evosched.encodings.staffing import HEURISTICS
from evosched.model import InputError
from evosched.operators.staffing import Block, CellReset, EmployeeCut, Heuristics, PeriodCut, Policies, RandomLoads
from evosched.problems import Staffing
from tests.staffing.cases import genome_of, instance_of, person, random_dated_instance, random_instance, task
from tests.support import seeds

WORK = (1, "e", "t", 100)
LEARNER = {"learning_rate": 1, "skills": {"a": 5, "b": 4}, "max_load": 150}

# For each heuristic: an instance, the cells that stay, the cell that it clears, and what the checker says of that.
CASES = {
    "finished": (
        instance_of(tasks=[task("t"), task("u")]),
        [WORK, (3, "e", "u", 100)],
        (2, "e", "t", 25),
        "it finished in period 1",
    ),
    "precedence": (
        instance_of([person("e"), person("f")], [task("t"), task("u", after="t")]),
        [WORK, (2, "f", "u", 100)],
        (1, "f", "u", 100),
        "its predecessor task 't' has not finished",
    ),
    "skill": (
        instance_of([person("e"), person("f", skills={}, learning_rate=1)]),
        [WORK, (1, "f", "a", 50)],
        (1, "f", "t", 50),
        "lacks the skill 'a'",
    ),
    "availability": (
        instance_of([person("e", first_month=2)]),
        [(5, "e", "t", 100)],
        (4, "e", "t", 100),
        "is not employed in month 1",
    ),
    "manager": (instance_of([person("e", manager=True, **LEARNER)]), [WORK], (1, "e", "b", 25), "is a manager"),
    "training-cap": (
        instance_of([person("e", **LEARNER)], training_cap=4.25),
        [(1, "e", "b", 100), (2, "e", "t", 100)],
        (2, "e", "b", 25),
        "has reached the training cap of 4.25",
    ),
    "max-load": (instance_of([person("e", **LEARNER)]), [WORK], (1, "e", "b", 75), "above the max_load of 150"),
    "max-staff": (
        instance_of([person("f", experience=4), person("e")], [task("t", max_staff=1)]),
        [WORK],
        (1, "f", "t", 100),
        "has 2 people, above its max_staff of 1",
    ),
}


def mended(problem, genome):
    return Heuristics()(problem, genome[None], np.random.default_rng(0))[0]


@pytest.mark.parametrize("name", HEURISTICS)
def test_heuristic_writes_back(name):
    instance, kept, cleared, _ = CASES[name]
    problem = Staffing(instance, without=[other for other in HEURISTICS if other != name])
    genome = genome_of(problem, [*kept, cleared])
    assert np.array_equal(mended(problem, genome), genome_of(problem, kept))
    assert problem.examine(genome)[1] == []


@pytest.mark.parametrize("name", HEURISTICS)
def test_heuristic_turned_off_leaves_a_violation(name):
    instance, kept, cleared, message = CASES[name]
    problem = Staffing(instance, without=name)
    genome = genome_of(problem, [*kept, cleared])
    assert np.array_equal(mended(problem, genome), genome)
    assert problem.score(genome[None])[0, 0] == 1
    assert message in problem.examine(genome)[1][0]


@pytest.mark.parametrize(
    ("max_load", "priority", "kept"),
    [(175, None, "tuv"), (150, None, "tu"), (125, None, "t"), (100, 9, "uv"), (50, 9, "u")],
)
def test_overload_drops_training_then_the_least_project_then_the_least_load(max_load, priority, kept):
    projects = [
        {"id": "large", "tasks": [task("t", effort=9)]},
        {"id": "small", "priority": priority and priority + 1, "tasks": [task("u"), task("v")]},
    ]
    problem = Staffing(instance_of([person("e", **LEARNER | {"max_load": max_load})], projects=projects))
    loads = {"t": 100, "u": 50, "v": 25, "b": 100}
    genome = genome_of(problem, [(1, "e", column, load) for column, load in loads.items()])
    assert np.array_equal(mended(problem, genome), genome_of(problem, [(1, "e", one, loads[one]) for one in kept]))


def test_unknown_heuristics_and_huge_arrays_are_refused():
    with pytest.raises(InputError, match="did you mean 'max-load'"):
        Staffing(instance_of(), without=["maxload"])
    with pytest.raises(InputError, match="use the encoding 'dispatch'"):
        Staffing(instance_of([person(f"e{number}") for number in range(300)], horizon=20_000))


@given(seeds)
@pytest.mark.parametrize("encoding", ["allocation", "dispatch"])
def test_decoders_agree_with_the_checker_and_respect_the_bounds(encoding, seed):
    instance, rng = (random_instance, random_dated_instance)[seed % 2](seed), np.random.default_rng(seed)
    names = ["cost", "duration", "deviation"][: 2 + seed % 2]
    problem = Staffing(instance, names, encoding=encoding)
    sampling = RandomLoads(work=rng.random()) if encoding == "allocation" else Policies()
    genomes = np.concatenate([problem.space.random(2, rng), sampling(problem, 2, rng)])
    for genome, (violation, *figures) in zip(genomes, problem.score(genomes), strict=True):
        plan, faults = problem.examine(genome)
        assert all("hard deadline" in fault or "unfinished" in fault for fault in faults)
        assert bool(faults) == (violation > 0)
        if not faults:
            assert list(plan.objectives.values()) == pytest.approx(figures)
            assert all(plan.objectives[name] >= problem.kind.bound(name, instance) - 1e-6 for name in names)


@given(seeds)
def test_a_repaired_genome_scores_the_same_and_needs_no_heuristic(seed):
    instance = (random_instance, random_dated_instance)[seed % 2](seed)
    problem, strict = Staffing(instance), Staffing(instance, without=HEURISTICS)
    genome = RandomLoads()(problem, 1, np.random.default_rng(seed))
    assert strict.measure(mended(problem, genome[0])[None])[0] == pytest.approx(problem.measure(genome)[0])


@pytest.mark.parametrize(("crossover", "axes"), [(PeriodCut, [0]), (EmployeeCut, [1]), (Block, [0, 1, 2])])
def test_crossovers_take_a_box_from_the_father(crossover, axes):
    problem = Staffing(evosched.read("xiao-wu"))
    mothers = np.zeros((20, problem.space.size), np.uint8)
    children = crossover()(problem, mothers, mothers + 1, np.random.default_rng(1))
    sides = np.array([np.ptp(np.argwhere(child.reshape(problem.space.shape)), axis=0) + 1 for child in children])
    assert sides.prod(axis=1).tolist() == children.sum(axis=1).tolist()
    assert np.flatnonzero((sides < problem.space.shape).any(axis=0)).tolist() == axes
    assert not mothers.any()


def test_mutation_and_sampling_keep_their_rates():
    problem, rng = Staffing(evosched.read("xiao-wu")), np.random.default_rng(1)
    genomes = RandomLoads(work=0.5, training=0)(problem, 100, rng)
    cells = genomes.reshape(-1, 50)
    assert (np.mean(cells[:, :45] > 0), cells[:, 45:].max()) == (pytest.approx(0.5, abs=0.01), 0)
    mutants = CellReset(rate=0.001)(problem, genomes, rng)
    assert np.mean(mutants != genomes) == pytest.approx(0.001, rel=0.06)
    assert np.unique(mutants).tolist() == [0, 1, 2, 3, 4]
