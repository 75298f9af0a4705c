"""The operators that treat an allocation as jobs."""

import numpy as np
import pytest
from hypothesis import given

import evosched
from evosched.encodings.staffing import HEURISTICS
from evosched.operators.staffing import Dispatched, RandomLoads, Reassign, Refine, Repack, TaskUniform
from evosched.problems import Staffing
from tests.staffing.cases import genome_of, instance_of, person, random_dated_instance, random_instance, task
from tests.support import seeds

LEARNER = {"learning_rate": 10, "skills": {"b": 1}}
DEAR = {"max_load": 200, "overtime_salary": 99_000}

# An instance, the cells before the repair, and those after it.
CASES = {
    "closes gaps and keeps the order": (
        instance_of(tasks=[task("t"), task("u")]),
        [(3, "e", "u", 25), (7, "e", "t", 25)],
        [(1, "e", "u", 100), (2, "e", "t", 100)],
    ),
    "books no more than is needed": (
        instance_of(tasks=[task("t", effort=0.3), task("u", effort=0.1)]),
        [(1, "e", "t", 100), (2, "e", "u", 100)],
        [(1, "e", "t", 100), (2, "e", "t", 25), (2, "e", "u", 50)],
    ),
    "gives a task of nobody's to the cheapest": (
        instance_of([person("e"), person("f", salary=1000)]),
        [],
        [(1, "f", "t", 100)],
    ),
    "replaces somebody who has left": (
        instance_of([person("e", last_month=1), person("f")], [task("t", effort=1.25)]),
        [(1, "e", "t", 100)],
        [*((period, "e", "t", 100) for period in (1, 2, 3, 4)), (5, "f", "t", 100)],
    ),
    "waits for a course and drops one of no use": (
        instance_of([person("e", **LEARNER), person("f")]),
        [(1, "e", "b", 100), (3, "e", "a", 100), (5, "e", "a", 100), (6, "e", "t", 100)],
        [(1, "e", "a", 100), (2, "e", "a", 100), (3, "e", "t", 100)],
    ),
    "keeps dear overtime to where it was booked": (
        instance_of([person("e", **DEAR)], [task(name) for name in "tuvw"]),
        [(1, "e", "t", 100), (2, "e", "u", 100), (2, "e", "v", 100), (8, "e", "w", 100)],
        [(1, "e", "t", 100), (2, "e", "u", 100), (2, "e", "v", 100), (3, "e", "w", 100)],
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_repack(name):
    instance, before, after = CASES[name]
    problem = Staffing(instance)
    repacked = Repack()(problem, genome_of(problem, before)[None], np.random.default_rng(0))
    assert np.array_equal(repacked[0], genome_of(problem, after))


@given(seeds)
def test_a_repacked_genome_has_the_score_that_was_paid_for_and_needs_no_heuristic(seed):
    instance, rng = (random_instance, random_dated_instance)[seed % 2](seed), np.random.default_rng(seed)
    problem, strict = Staffing(instance, "cost,duration"), Staffing(instance, "cost,duration", without=HEURISTICS)
    genomes = RandomLoads(work=rng.random() ** 4)(problem, 4, rng)
    for spent in (4, 8, 12):
        scores = Repack().improve(problem, genomes, rng)
        assert problem.tracker.spent == spent
        assert strict.measure(genomes) == pytest.approx(scores)
        assert bool(strict.examine(genomes[0])[1]) == (scores[0, 0] > 0)
        genomes = problem.sound(Reassign(count=3)(problem, genomes, rng))


def test_reassign_decodes_nothing_and_trains_for_a_missing_skill():
    problem = Staffing(instance_of([person("e", **LEARNER)]))
    genomes = np.tile(genome_of(problem, [(5, "e", "t", 100)]), (50, 1))
    mutants = Reassign()(problem, genomes, np.random.default_rng(1))
    assert problem.tracker.spent == 0
    assert (mutants != genomes).any(axis=1).all()
    assert problem.score(mutants)[:, 0].min() == 0 < problem.score(genomes)[0, 0]


def test_task_uniform_parts_no_task_and_no_employees_training():
    problem = Staffing(evosched.read("xiao-wu"))
    mothers = np.ones((20, problem.space.size), np.uint8)
    children = TaskUniform()(problem, mothers, mothers + 1, np.random.default_rng(1)).reshape(20, *problem.space.shape)
    work, training = children[..., :45], children[..., 45:]
    assert not np.ptp(work, axis=(1, 2)).any()
    assert not np.ptp(training, axis=(1, 3)).any()
    assert (work.mean(), training.mean()) == pytest.approx((1.5, 1.5), abs=0.1)


@pytest.mark.parametrize("seed", range(10))
def test_dispatched_and_refine_pay_for_each_decode_and_know_their_scores(seed):
    instance, rng = (random_instance, random_dated_instance)[seed % 2](seed), np.random.default_rng(seed)
    problem, strict = Staffing(instance), Staffing(instance, without=HEURISTICS)
    genomes = Dispatched(tries=4)(problem, 3, rng)
    assert problem.tracker.spent == 3 * 5
    assert min(strict.measure(genomes).tolist()) == pytest.approx(problem.tracker.archive.scores[0])
    repacked = Repack().improve(strict, genomes.copy(), rng).tolist()
    refined = Refine(moves=6).improve(problem, genomes, rng)
    assert problem.tracker.spent == 3 * 5 + 3 * 7
    assert strict.measure(genomes) == pytest.approx(refined)
    assert all(after <= before for after, before in zip(refined.tolist(), repacked, strict=True))


def test_repack_lets_the_fittest_lead_and_no_helper_slow_the_team():
    instance = instance_of([person("novice", skills={"a": 2}), person("expert")], [task("t", effort=0.4375)])
    problem = Staffing(instance)
    genome = genome_of(problem, [(3, "novice", "t", 75), (3, "expert", "t", 100)])
    repacked = Repack()(problem, genome[None], np.random.default_rng(0))
    assert np.array_equal(repacked[0], genome_of(problem, [(1, "novice", "t", 75), (1, "expert", "t", 100)]))
