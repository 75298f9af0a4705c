import pytest

import evosched
from evosched import InputError, check
from evosched.formats import write
from evosched.formats.generators import generate
from evosched.model.rcpsp import critical_path
from evosched.model.robust import robustness_bound
from tests.robust.cases import PAPERS_VECTOR, he_18, plan_of, small
from tests.support import cli


def test_the_papers_vector_has_its_printed_buffers_and_score():
    plan = plan_of(he_18(), PAPERS_VECTOR)
    assert [task.buffer for task in plan.tasks] == [5, 1, 13, 1, 0, 0, 14, 6, 1, 7, 16, 0, 0, 1, 1, 0, 24, 0]
    assert plan.objectives["robustness"] == pytest.approx(265 / 38)


def test_the_papers_vector_breaks_both_capacities_if_buffers_hold_resources():
    violations = check(he_18(hold_resources=True), plan_of(he_18(), PAPERS_VECTOR))
    assert [violation.split(" is used")[0] for violation in violations] == ["resource 'R1'", "resource 'R2'"]


@pytest.mark.parametrize(("times", "robustness"), [([0, 0, 8, 8, 17], 2 / 3), ([0, 0, 10, 10, 20], 7 / 3)])
def test_the_small_example(times, robustness):
    assert plan_of(evosched.read("he-4"), times).objectives["robustness"] == pytest.approx(robustness)


def changed(plan, task, **fields):
    return plan.replace(tasks=[it.replace(**fields) if it.id == task else it for it in plan.tasks])


@pytest.mark.parametrize(
    ("tamper", "words"),
    [
        (lambda plan: plan.replace(end=46), "makespan is 46, beyond the deadline of 45"),
        (lambda plan: plan.replace(end=44), "after the planned end at 44"),
        (lambda plan: plan.replace(end=10**400), "beyond the deadline"),
        (lambda plan: changed(plan, "17", buffer=25), "buffer of 25, but has 24"),
        (lambda plan: changed(plan, "3", start=8, finish=14), "before its predecessor"),
        (lambda plan: changed(plan, "11", start=10, finish=15), "above its capacity"),
        (lambda plan: plan.replace(tasks=plan.tasks[1:]), "is not scheduled"),
        (lambda plan: plan.replace(objectives={"robustness": 7}), "robustness is given as 7"),
        (lambda plan: plan.replace(objectives={"instability": 1}), "instability is given as 1"),
    ],
)
def test_the_checker_trusts_nothing(tamper, words):
    assert any(words in violation for violation in check(he_18(), tamper(plan_of(he_18(), PAPERS_VECTOR))))


def test_the_bound_is_the_optimum_without_resources():
    assert robustness_bound(he_18()) == pytest.approx(292 / 38)


CREW = {"duration": 5, "sigma": 1, "uses": {"crew": 1}}


@pytest.mark.parametrize(
    ("tasks", "keys", "words"),
    [
        ([{"id": "a", "duration": 31, "sigma": 1}], {}, "below the lower bound of 31, which the critical path"),
        ([{"id": name} | CREW for name in "abcdefg"], {}, "lower bound of 35, which the load on 'crew'"),
        ([{"id": "a", "duration": 3}], {}, "every sigma is zero"),
        ([{"id": "a", "duration": 3, "sigma": -1}], {}, "task 'a': sigma must be at least 0"),
        ([{"id": "a", "duration": 3, "sigma": 1e9}], {}, "task 'a': sigma must be at most"),
        ([{"id": "a", "duration": 3, "optimistic": 2}], {}, "both optimistic and pessimistic"),
        ([{"id": "a", "duration": 3, "optimistic": 4, "pessimistic": 9}], {}, "must lie from optimistic 4"),
        ([{"id": name} | CREW for name in "ab"], {"hold_resources": True}, "hold 2 of 'crew' until the end"),
    ],
)
def test_bad_instances_are_named(tasks, keys, words):
    with pytest.raises(InputError, match=words):
        small(tasks, resources={"crew": 1}, **keys)


def test_an_rcpsp_file_gets_stated_defaults():
    with pytest.warns(evosched.experiments.UnusedInput, match="no (deadline|sigma) is given"):
        instance = evosched.read("house", problem="robust")
    shortest = evosched.read("house", problem="robust", deadline="1x", sigma=0.2).deadline
    assert instance.deadline == shortest * 6 // 5
    assert instance.sigmas == pytest.approx([0.2 * duration for duration in instance.durations])


def test_options_replace_a_robust_files_own():
    instance = evosched.read("he-4", deadline="25", sigma=0.5)
    assert (instance.deadline, instance.sigmas) == (25, (3.5, 4, 4, 4.5))
    assert evosched.read("he-4", deadline="2x").deadline == 34
    assert evosched.read("he-4", problem="rcpsp").durations == (7, 8, 8, 9)


def test_sigmas_alone_make_a_file_robust(tmp_path):
    (tmp_path / "plan.yaml").write_text("tasks: [{id: a, duration: 10, optimistic: 7, pessimistic: 19}]")
    instance = evosched.read(tmp_path / "plan.yaml", deadline="1.5x")
    assert (instance.problem, instance.deadline, instance.sigmas) == ("robust", 15, (2,))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--deadline", "16"], "lower bound of 17"),
        (["--deadline", "0.5x"], "lower bound of 17"),
        (["--deadline", "1.2"], "a multiple such as 1.2x"),
        (["--deadline", "nanx"], "a multiple such as 1.2x"),
        (["--sigma", "0"], "every sigma is zero"),
        (["--sigma", "-0.1"], "sigma must be above 0"),
        (["--problem", "staffing"], "cannot be read as staffing"),
    ],
)
def test_bad_options_are_named(options, words):
    outcome = cli("solve", "he-4", *options)
    assert outcome.exit_code == 2
    assert words in outcome.stderr


@pytest.mark.parametrize("seed", range(5))
def test_the_generator_follows_table_1(seed, tmp_path):
    instance = generate("robust", tasks=30, strength=0.3, deadline_factor=1.1, seed=seed)
    network = instance.network
    assert set(instance.durations) <= set(range(10, 21))
    assert set(instance.sigmas) <= {1, 2, 3, 4, 5}
    assert all(len(task.uses) == 2 and max(task.uses.values()) <= 10 for task in network.tasks)
    for links in (network.predecessors, network.successors):
        assert max(map(len, links)) <= 4
        assert 2 <= sum(not neighbours for neighbours in links) <= 4
    write(instance, tmp_path / "made.yaml")
    assert evosched.read(tmp_path / "made.yaml") == instance.replace()


def test_resource_strength_runs_from_the_largest_demand_to_no_conflict():
    scarce, ample = (generate("rcpsp", strength=strength) for strength in (0, 1))
    assert scarce.resources["R1"] == max(task.uses["R1"] for task in scarce.tasks)
    assert evosched.solve(ample, schedules=2000, seed=1).best.objectives["makespan"] == critical_path(ample)
    assert generate("robust", strength=1, deadline_factor=1).deadline == critical_path(generate("robust", strength=1))


@pytest.mark.parametrize("tasks", [1, 2, 3, 5])
def test_tiny_projects_can_be_generated(tasks):
    assert len(generate("robust", tasks=tasks, resources=tasks - 1).tasks) == tasks
