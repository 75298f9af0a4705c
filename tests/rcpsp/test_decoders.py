import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import evosched
from evosched.model.rcpsp import RcpspInstance
from evosched.operators import Justify
from evosched.operators.rcpsp import EitherEnd, Turn
from evosched.problems import RCPSP
from tests.rcpsp import reference
from tests.support import random_project, seeds

ALL = ["makespan", "weighted-completion", "leveling"]


def agrees_with_reference(instance, decoder, seed):
    problem = RCPSP(instance, ALL, decoder=decoder)
    lists = problem.space.random(3, np.random.default_rng(seed))
    for order, scores in zip(lists, problem.score(lists), strict=True):
        schedule = problem.decode(order)  # the checker recomputes all three objectives
        assert [task.finish for task in schedule.tasks] == getattr(reference, decoder)(instance, order.tolist())
        assert scores.tolist() == [0, *schedule.objectives.values()]


@pytest.mark.parametrize("decoder", ["serial", "parallel"])
@given(seed=seeds)
def test_decoders_equal_the_plain_reference(decoder, seed):
    agrees_with_reference(random_project(seed), decoder, seed)


@pytest.mark.parametrize("largest", [60_000, 4 * 10**9, 10**12])
def test_any_capacity(largest):
    for seed in range(12):
        agrees_with_reference(random_project(seed, largest=largest), "serial", seed)


@pytest.mark.parametrize("duration", [1, 31, 32, 33, 63, 64, 65, 129])
def test_a_task_fills_a_gap_of_exactly_its_length_at_any_offset(duration):
    for offset in (1, 31, 32, 33, 63, 64):
        for gap, start in ((duration, offset), (duration - 1, offset + duration)):
            tasks = [
                {"id": "before", "duration": offset, "uses": {"r": 1}},
                {"id": "wait", "duration": gap, "after": "before"},
                {"id": "behind", "duration": 1, "uses": {"r": 1}, "after": "wait"},
                {"id": "filler", "duration": duration, "uses": {"r": 1}},
            ]
            problem = RCPSP(RcpspInstance.parse({"resources": {"r": 1}, "tasks": tasks}))
            assert problem.decode([0, 1, 2, 3]).tasks[3].start == start


@pytest.mark.parametrize("encoding", ["activity-list", "random-key"])
@given(seed=seeds, objective=st.sampled_from(ALL[:2]))
def test_justification_never_lengthens_and_knows_its_scores(encoding, seed, objective):
    rng = np.random.default_rng(seed)
    problem = RCPSP(random_project(seed), objective, encoding=encoding)
    genomes = problem.space.random(5, rng)
    before = problem.score(genomes)
    scores = Justify().improve(problem, genomes, rng)
    assert problem.tracker.spent == 5 + 3 * 5
    assert (scores <= before).all()
    assert (scores == problem.score(genomes)).all()


@given(seed=seeds)
def test_a_two_way_list_is_reported_left_justified_and_no_longer_than_its_score(seed):
    instance = random_project(seed)
    problem = RCPSP(instance, encoding="two-way-list")
    genomes = EitherEnd()(problem, 4, np.random.default_rng(seed))
    assert genomes[:, -1].tolist() == [0, 1, 0, 1]
    for genome, (_, score) in zip(genomes, problem.score(genomes), strict=True):
        tasks = problem.decode(genome).tasks
        order = problem.encoding.inner.space.by_priority(np.array([[task.start + task.finish / 1e6 for task in tasks]]))
        assert [task.finish for task in tasks] == reference.serial(instance, order[0].tolist())
        makespan = max(task.finish for task in tasks)
        assert makespan <= score if genome[-1] else makespan == score


@given(seed=seeds)
def test_turning_never_lengthens_and_the_best_is_exact_and_left_justified(seed):
    rng, instance = np.random.default_rng(seed), random_project(seed)
    problem, judge = (RCPSP(instance, encoding="two-way-list") for _ in range(2))
    genomes = problem.space.random(12, rng)
    before = judge.score(genomes)
    scores = Turn().improve(problem, genomes, rng)
    assert (judge.score(genomes) <= scores).all()
    assert (scores <= before).all()
    best = problem.tracker.archive.genomes[0]
    assert best[-1] == 0
    assert max(reference.serial(instance, best[:-1].tolist())) == scores[:, 1].min()


def test_turn_counts_every_pass():
    problem = RCPSP(evosched.read("house"), encoding="two-way-list")
    genomes = problem.space.random(40, np.random.default_rng(1))
    makespans = problem.encoding.measure(genomes)[:, 1]
    earlier = [makespans[max(row - 32, 0) : row] for row in range(40)]
    better_half = sum((others < own).sum() <= len(others) / 2 for own, others in zip(makespans, earlier, strict=True))
    assert problem.encoding.turn(genomes.copy(), 0.5, 0)[1] == 40 + better_half
    # A record costs a forward list one more pass, and a backward list none.
    assert [problem.encoding.turn(np.append(genomes[0, :-1], way)[None].astype("i4"), 1, 999)[1] for way in (0, 1)] == [
        3,
        2,
    ]


@given(seed=seeds)
def test_a_late_release_only_shifts_the_schedule(seed):
    early = random_project(seed)
    late = early.replace(projects=[one.replace(release=one.release + 500_000) for one in early.projects])
    first, second = (RCPSP(instance, ALL[::2]) for instance in (early, late))
    genomes, rng = first.space.random(3, np.random.default_rng(seed)), np.random.default_rng(0)
    shifted = Justify().improve(second, genomes.copy(), rng) - [0, 500_000, 0]
    assert (shifted == Justify().improve(first, genomes, rng)).all()


@pytest.mark.parametrize(
    ("genome", "cause"),
    [
        ([0, 0, 2], "task 'a' is in a list twice"),
        ([0, 1, 3], "gene 2 is 3"),
        ([0, 1.5, 2], "whole number"),
        ([0, 1], "shape"),
        ([1, 0, 2], "task 'b' comes before its predecessor task 'a'"),
    ],
)
def test_a_broken_genome_gets_no_makespan(genome, cause):
    tasks = [{"id": "a", "duration": 1}, {"id": "b", "duration": 1, "after": "a"}, {"id": "c", "duration": 1}]
    with pytest.raises(evosched.InputError, match=cause):
        RCPSP(RcpspInstance.parse({"tasks": tasks})).score([genome])
