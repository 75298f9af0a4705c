import warnings
from pathlib import Path

import pytest

import evosched
from evosched import InputError
from evosched.experiments import UnusedInput
from evosched.formats.generators import generate
from tests.support import DATA, cli, needs_data

FILES = Path(__file__).parent / "files"
pytestmark = pytest.mark.filterwarnings("ignore::evosched.experiments.UnusedInput")


def test_mspsp():
    instance = evosched.read(FILES / "small.dzn")
    assert [worker.skills for worker in instance.workers] == [("1",), ("1", "2"), ("2",)]
    assert [(task.duration, task.needs, task.after) for task in instance.tasks] == [
        (0, {}, ()),
        (3, {"1": 2}, ("1",)),
        (5, {"1": 1, "2": 2}, ("1",)),
        (0, {}, ("2", "3")),
    ]


def test_imopse_has_a_real_level_0():
    instance = evosched.read(FILES / "small.def")
    assert [(worker.rate, worker.levels) for worker in instance.workers] == [
        (12.5, {"Q0": 0}),
        (40, {"Q0": 2, "Q3": 0}),
    ]
    assert (instance.tasks[2].id, instance.tasks[2].after) == ("7", ("1", "2"))
    plan = evosched.solve(instance, objectives="cost", schedules=50, seed=1).best
    assert [task.staff[0].worker for task in plan.tasks] == ["1", "2", "2"]
    assert plan.objectives["cost"] == 4 * 12.5 + 9 * 40


def test_mslib_reads_levels_and_says_what_it_passes_over():
    with pytest.warns(UnusedInput, match="not used: the deadlines, the Cost Module, the Rework Module"):
        instance = evosched.read(FILES / "small.msrcp")
    assert [worker.levels for worker in instance.workers] == [{"1": 3}, {"1": 1, "2": 2}, {"2": 1}]
    assert instance.tasks[1].levels == {"1": (1, 3), "2": (1,)}
    assert instance.tasks[3].after == ("2", "3")


@pytest.mark.parametrize(
    ("ending", "old", "new", "message"),
    [
        ("dzn", "3,5,0]", "3,5]", "line 4: dur is cut short"),
        ("dzn", "3,5,0]", "3,5,0,1]", "line 4: unexpected '1'"),
        ("dzn", "3,5,0]", "-3,5,0]", "duration of task 2 must be at least 0"),
        ("dzn", "true,true", "true,maybe", "line 12: whether worker 2 has skill 2"),
        ("dzn", "[2,3,4,4]", "[2,3,4,9]", "successor in link 4 must be at most 4"),
        ("dzn", "[1,1,2,3]", "[1,4,2,3]", "cycle"),
        ("dzn", "| 1,2,", "| 2,2,", "line 8: task '3': cannot be staffed"),
        ("dzn", "mint = 5;", "nActs = 4;", "line 3: 'nActs' is repeated"),
        ("def", "Tasks: 3", "Tasks: 4", "states 4 tasks, but lists 3"),
        ("def", "12.5", "cheap", "line 8: worker '1': rate must be a number"),
        ("def", "Q0: 1", "Q0: 3", "line 13: task '2': cannot be staffed"),
        ("def", "Q0: 1", "Q0: x", "level of Q0 must be a whole number"),
        ("def", "Q0: 1", "", "has no skill"),
        ("def", "\t1\t2", "\t1\t5", "unknown predecessor '5'"),
        ("msrcp", "1 3 1", "1 4 1", "task '2': cannot be staffed"),
        ("msrcp", "1 3 1", "1 3 1 1", "unexpected '-1'|must be at most 0"),
        ("msrcp", "Skill Level Requirements", "Other", "has no 'Skill Level Requirements Module'"),
    ],
)
def test_a_fault_has_a_place_and_a_cause(tmp_path, ending, old, new, message):
    text = (FILES / f"small.{ending}").read_text()
    assert old in text
    (tmp_path / f"bad.{ending}").write_text(text.replace(old, new))
    with pytest.raises(InputError, match=message):
        evosched.read(tmp_path / f"bad.{ending}")


@pytest.mark.parametrize("ending", ["dzn", "def", "msrcp"])
def test_a_cut_file_is_refused_or_has_lost_nothing(tmp_path, ending):
    text, whole = (FILES / f"small.{ending}").read_text(), evosched.read(FILES / f"small.{ending}").digest()
    for length in range(len(text)):
        (tmp_path / f"cut.{ending}").write_text(text[:length])
        try:
            assert evosched.read(tmp_path / f"cut.{ending}").digest() == whole
        except InputError:
            continue


@pytest.mark.parametrize("ending", ["dzn", "def", "msrcp"])
def test_yaml_keeps_everything(tmp_path, ending):
    instance = evosched.read(FILES / f"small.{ending}")
    evosched.formats.write(instance, tmp_path / "copy.yaml")
    assert evosched.read(tmp_path / "copy.yaml").digest() == instance.digest()


@needs_data
def test_mslib_agrees_with_the_psplib_package():
    import psplib

    for path in (DATA / "mslib").glob("*.msrcp"):
        with warnings.catch_warnings(action="ignore"):
            ours, theirs = evosched.read(path), psplib.parse(path, "mslib")
        assert list(ours.durations) == [activity.modes[0].duration for activity in theirs.activities]
        assert list(map(list, ours.network.successors)) == [sorted(task.successors) for task in theirs.activities]
        held = [[str(skill) for skill, has in enumerate(worker.skills, 1) if has] for worker in theirs.resources]
        assert [list(worker.skills) for worker in ours.workers] == held


@pytest.mark.parametrize(("factor", "level"), [(0.25, 0.4), (0.5, 0.6), (1, 0.8)])
def test_the_generator_meets_the_papers_parameters(factor, level):
    instance = generate("multiskill", tasks=60, complexity=1.8, requirement_factor=factor, skill_level=level)
    assert sum(len(task.needs) for task in instance.tasks) == factor * 4 * 60
    assert sum(len(worker.skills) for worker in instance.workers) == round(level * 4 * 15)
    assert (sum(len(task.after) for task in instance.tasks) + 6) / 62 == pytest.approx(1.8, abs=0.02)


@pytest.mark.parametrize("workers", [1, 2, 5])
def test_the_generator_fits_the_needs_to_any_workforce(workers):
    for seed in range(5):
        instance = generate("multiskill", tasks=5, workers=workers, requirement_factor=1, skill_level=0, seed=seed)
        assert all(1 <= sum(task.needs.values()) <= workers for task in instance.tasks)


def test_the_same_seed_generates_the_same_file():
    texts = [cli("generate", "multiskill", "--skill-level", 0.4, "--seed", seed).stdout for seed in (1, 1, 2)]
    assert texts[0] == texts[1] != texts[2]
