"""The `.mm` and `.sch` readers, and the generator of projects with modes."""

import csv
from itertools import pairwise

import psplib
import pytest

import evosched
from evosched.formats.generators import generate
from evosched.model import InputError
from evosched.model.rcpsp import critical_path
from tests.project.helpers import FILES
from tests.support import DATA, cli, needs_data

SETS = ["multimode/j20", "multimode/j30", "multimode/mmlib50", "lags/j30", "lags/ubo100"]


def assert_as_the_package_reads_it(path):
    lags = path.suffix.lower() == ".sch"
    ours, theirs = evosched.read(path), psplib.parse(path, "rcpsp_max" if lags else "psplib")
    limits = [(getattr(limit, "budget", limit), isinstance(limit, int)) for limit in ours.resources.values()]
    assert limits == [(resource.capacity, resource.renewable) for resource in theirs.resources]
    for task, activity in zip(ours.tasks, theirs.activities, strict=True):
        modes = [(mode.duration, [mode.uses.get(name, 0) for name in ours.resources]) for mode in task.modes or [task]]
        assert modes == [(mode.duration, mode.demands) for mode in activity.modes]
    links = {(bond.before, bond.after, bond.from_finish, bond.lag) for bond in ours._timing.precedences}
    assert links == {
        (before, after, not lags, activity.delays[at] if lags else 0)
        for before, activity in enumerate(theirs.activities)
        for at, after in enumerate(activity.successors)
    }
    return ours


@pytest.mark.parametrize("name", ["small.mm", "mmlib.mm"])
def test_modes_and_budgets(name):
    data = assert_as_the_package_reads_it(FILES / name).to_dict()
    assert data["resources"] == {"R1": 3, "N1": {"budget": 8}}
    assert data["tasks"][1]["modes"] == [
        {"duration": 2, "uses": {"R1": 3, "N1": 7}},
        {"duration": 4, "uses": {"R1": 1}},
    ]


def test_lags_are_from_start_to_start():
    instance = assert_as_the_package_reads_it(FILES / "small.sch")
    assert instance.to_dict()["tasks"][1]["after"] == [
        {"task": "0", "type": "SS"},
        {"task": "2", "type": "SS", "lag": -4},
    ]
    assert critical_path(instance) == 3


@pytest.mark.parametrize(
    ("name", "old", "new", "line", "cause"),
    [
        ("small.mm", "2     4       1", "3     4       1", 29, "the mode of task 2 must be at most 2"),
        ("small.mm", "2     4       1    0", "2     4       1", 29, "ends before the demand of task 2 for N1"),
        ("small.mm", "         2     4       1    0\n", "", 28, "task 2 has 2 modes, but only 1 row"),
        ("small.mm", "   3        3 ", "   3        2 ", 32, "task 3 has 2 modes, but more rows"),
        ("small.mm", "3     5       0", "3     x       0", 32, "the duration of task 3 must be a whole number"),
        ("small.mm", "    3    8", "    3", 37, "ends before the budget N1"),
        ("small.mm", "    3    8", "    3    0", 37, "its budget is 0, but the tasks need at least 1"),
        ("small.mm", "    3    8", "    0    8", 28, "task '2': no mode can run"),
        ("small.mm", ":  0   D", ":  1   D", 11, "doubly constrained resources"),
        ("small.sch", "[-4]", "[0]", 3, "the links form a cycle that is 1 period too long"),
        ("small.sch", "[-4]", "[-4.5]", 4, "the lag from task 2 to task 1 must be a whole number"),
        ("small.sch", "\t[1]", "", 3, "ends before the lag from task 1 to task 3"),
        ("small.sch", "\t3\t[1]", "\t9\t[1]", 3, "a successor of task 1 must be at most 3"),
        ("small.sch", "1\t1\t2\t2", "1\t2\t2\t2", 3, "modes in a .sch file are not supported"),
        ("small.sch", "2\t1\t0\t0\n0", "2\t1\t1\t0\n0", 1, "nonrenewable resources in a .sch file"),
        ("small.sch", "1\t1\t3\t2", "1\t1\t3\t5", 7, "needs 5 of 'R1', above its capacity of 2"),
        ("small.sch", "0\n2\n", "0\n", 9, "ends before the capacity of R1"),
    ],
)
def test_a_fault_has_its_line(tmp_path, name, old, new, line, cause):
    text = (FILES / name).read_text()
    assert text.count(old) == 1
    (tmp_path / name).write_text(text.replace(old, new))
    with pytest.raises(InputError) as raised:
        evosched.read(tmp_path / name)
    assert cause in raised.value.cause
    assert raised.value.place.endswith(f"line {line}")


@needs_data
@pytest.mark.parametrize("folder", SETS)
def test_public_files(folder):
    """Only a file that is known to be infeasible may be refused."""
    with (DATA / folder / "reference.csv").open() as file:
        rows = list(csv.DictReader(file))[::30]
    assert rows
    for row in rows:
        path = DATA / folder / row["file"]
        if row["best_known"] != "infeasible":
            assert critical_path(assert_as_the_package_reads_it(path)) == int(row["critical_path"])
        elif path.suffix == ".mm":
            with pytest.raises(InputError, match=r"budget|no mode can run"):
                evosched.read(path)


@pytest.mark.parametrize(("tasks", "modes"), [(1, 2), (30, 3), (100, 9)])
def test_generated_modes_trade_time_for_resources_and_cost(tasks, modes):
    instance = generate("rcpsp", tasks=tasks, modes=modes, budgets=2, costs=(10, 99), seed=tasks)
    assert list(instance.resources) == ["R1", "R2", "R3", "R4", "N1", "N2"]
    assert instance._runnable == [list(range(modes))] * tasks
    for task in instance.tasks:
        for quick, slow in pairwise(task.modes):
            assert quick.duration <= slow.duration
            assert quick.cost >= slow.cost
            assert all(quick.uses[name] >= amount for name, amount in slow.uses.items())


@pytest.mark.parametrize(("strength", "pick"), [(0, min), (1, max)])
def test_a_budget_lies_between_the_least_and_the_most_that_modes_can_spend(strength, pick):
    instance = generate("rcpsp", modes=3, budgets=1, budget_strength=strength)
    assert instance.resources["N1"].budget == sum(
        pick(mode.uses["N1"] for mode in task.modes) for task in instance.tasks
    )


def test_the_command_makes_modes(tmp_path):
    assert cli("generate", "rcpsp", "--modes", 3, "--budgets", 2, "--out", tmp_path / "made.yaml").exit_code == 0
    assert evosched.read(tmp_path / "made.yaml").digest() == generate("rcpsp", modes=3, budgets=2).digest()
