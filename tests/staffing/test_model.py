import pytest

import evosched
from evosched.formats import write
from evosched.model import InputError, check, doubts_about, multiskill, rcpsp, robust, staffing
from evosched.model.staffing import Replay, Training, Work, cost_bound, duration_bound
from tests.staffing.cases import hand_example, instance_of, person, plan_of, task
from tests.support import cli

FULL_TIME = [(period, "e", "t", 100) for period in range(1, 9)]


def test_hand_example():
    instance = hand_example()
    plan = plan_of(instance, FULL_TIME)
    assert (plan.wages, plan.penalties, dict(plan.objectives)) == (4000, 500, {"cost": 4500, "duration": 4})
    assert (plan.tasks[0].start, plan.tasks[0].finish) == (1, 4)
    assert Replay(instance, plan).slowdowns[0] == {1: 2, 2: 2, 3: 2, 4: 1}


@pytest.mark.parametrize("sevenths", range(1, 8))
@pytest.mark.parametrize(("shift", "slower"), [(0, 0), (-1e-12, 0), (-1e-7, 1)])
def test_slowdown_at_its_rounding_edges(sevenths, shift, slower):
    level = 5 * (sevenths / 7 + shift)
    instance = instance_of([person("e", skills={"a": level}, experience=level)])
    assert plan_of(instance, FULL_TIME).objectives["duration"] == max(1, 7 - sevenths + slower)


def test_team_fit_is_weighted_by_load():
    instance = instance_of([person("e"), person("f", skills={"a": 0.5})], [task("t", effort=0.3125)])
    assert plan_of(instance, [(1, "e", "t", 100), (1, "f", "t", 25)]).objectives["duration"] == 1  # F is 0.91
    both = [(period, name, "t", 100) for period in (1, 2) for name in "ef"]
    assert plan_of(instance, both).objectives["duration"] == 2  # F is 0.775


def test_overtime_and_training_are_paid_until_the_last_finish():
    employee = person("e", max_load=150, overtime_salary=6000, learning_rate=1, skills={"a": 5, "b": 0})
    instance = instance_of([employee])
    plan = plan_of(instance, [(1, "e", "t", 100), (1, "e", "b", 50), (2, "e", "b", 50)])
    assert plan.wages == 1000 + 750
    assert check(instance, plan.replace(training=[*plan.training, plan.training[0].replace(period=2)])) == []


@pytest.mark.parametrize(("periods", "first", "last"), [(4, 5, 8), (30, 31, 60), (1, 2, 2), (4.345, 5, 8)])
def test_a_month_is_the_ceiling_of_the_period(periods, first, last):
    instance = instance_of([person("e", first_month=2, last_month=2)], periods_per_month=periods)
    assert instance.periods_of(instance.employees[0]) == (first, last)


def test_milestones_finish_with_their_predecessors():
    tasks = [task("go", effort=0), task("t", after="go"), task("done", effort=0, after="t", skills=["unheard-of"])]
    plan = plan_of(instance_of(tasks=tasks), FULL_TIME)
    assert [(entry.start, entry.finish) for entry in plan.tasks] == [(0, 0), (1, 1), (1, 1)]


def work(period=1, employee="e", task="t", load=100):
    return Work(period=period, employee=employee, task=task, load=load)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"wages": 1}, "wages are given as 1"),
        ({"penalties": 7}, "penalties are given as 7"),
        ({"objectives": {"cost": 1}}, "cost is given as 1"),
        ({"objectives": {"duration": 9}}, "duration is given as 9"),
        ({"tasks": []}, "is not scheduled"),
        ({"tasks": [{"id": "t", "start": 1, "finish": 2}]}, "its work runs from 1 to 1"),
        ({"work": []}, "is unfinished at the horizon"),
        ({"work": [work(load=110)]}, "110 is not one of the loads"),
        ({"work": [work(period=0)]}, "periods run from 1 to 8"),
        ({"work": [work(period=9)]}, "periods run from 1 to 8"),
        ({"work": [work(period=4)]}, "after its hard deadline 3"),
        ({"work": [work(employee="x")]}, "is not in the instance"),
        ({"work": [work(task="x")]}, "that task is not in the instance"),
        ({"work": [work(load=50), work(load=50)]}, "is on it twice"),
        ({"training": [Training(period=1, employee="e", skill="x", load=25)]}, "that skill is not in the instance"),
    ],
)
def test_checker_trusts_nothing(change, message):
    instance = instance_of(tasks=[task("t", hard_deadline=3)])
    assert message in "\n".join(check(instance, plan_of(instance, FULL_TIME).replace(**change)))


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"tasks": [task("t", skills=["aa"])]}, "task 't': nobody has or can learn 'aa' .*did you mean 'a'"),
        ({"employees": [person("e", skills={}, manager=True, learning_rate=1)]}, "task 't': nobody has or can"),
        ({"employees": [person("e", skills={}, learning_rate=1)], "training_cap": 0}, "task 't': nobody has or can"),
        (
            {"employees": [person("e"), person("f", skills="b")], "tasks": [task("t", skills=["a", "b"])]},
            "task 't': no one employee has all of 'a', 'b'",
        ),
        ({"tasks": [task("t", soft_deadline=5, hard_deadline=4)]}, "task 't': the hard deadline 4 is before"),
        ({"tasks": [task("t", effort=-1)]}, "task 't': effort must be at least 0"),
        ({"tasks": [task("t", max_staff=0)]}, "task 't': max_staff must be at least 1"),
        ({"employees": [person("e", skills={"a": 6})]}, "employee 'e': the level 6 in 'a' is above"),
        ({"employees": [person("e", skills={"a": -1})]}, "employee 'e': skills.a must be at least 0"),
        ({"employees": [person("e", experience=9)]}, "employee 'e': experience 9 is above"),
        ({"employees": [person("e", max_load=1)]}, "employee 'e': max_load 1 is below the smallest load"),
        ({"employees": [person("e", max_load=900)]}, "employee 'e': max_load must be at most 300"),
        ({"employees": [person("e", first_month=3, last_month=2)]}, "employee 'e': last_month 2 is before"),
        ({"employees": [person("e"), person("e")]}, "employee 'e': this id is repeated"),
        ({"loads": [0, 50]}, "loads must be at least 1"),
        ({"loads": [0.5]}, "loads must be a whole number"),
        ({"loads": [50, 50]}, "each once"),
        ({"training_cap": 6}, "training_cap 6 is above"),
        ({"periods_per_month": 0}, "periods_per_month must be at least"),
        ({"horizon": 10**9}, "horizon must be at most"),
    ],
)
def test_bad_input_is_named(fields, message):
    with pytest.raises(InputError, match=message):
        instance_of(**fields)


def test_bad_input_gives_its_line(tmp_path):
    path = tmp_path / "team.yaml"
    path.write_text(
        "employees:\n  - {id: e, salary: 1}\ntasks:\n  - {id: s, effort: 1}\n  - {id: t, effort: 1, skills: [go]}\n"
    )
    run = cli("solve", path)
    assert run.exit_code == 2
    assert "line 5: task 't': nobody has or can learn 'go'" in run.stderr


def test_a_file_may_leave_out_nearly_everything(tmp_path):
    path = tmp_path / "team.yaml"
    path.write_text("employees: [{id: 007, salary: 4000, skills: [go]}]\ntasks: [{id: 1, effort: 2, skills: go}]\n")
    result = evosched.solve(path, seed=1, schedules=100)
    assert (result.status, result.best.objectives["cost"], result.best.work[0].employee) == ("optimal", 8000, "007")


def test_a_deadline_of_zero_is_none():
    entry = instance_of(tasks=[task("t", soft_deadline=3, hard_deadline=0)]).tasks[0]
    assert (entry.soft_deadline, entry.hard_deadline) == (3, None)


def test_the_example_has_the_papers_priorities_and_survives_writing(tmp_path):
    instance = evosched.read("xiao-wu")
    assert instance.priorities == (7.4, 3.25, 6.05, 3.8, 4.95)
    assert cost_bound(instance) > 25.45 * 6050 / 1.5  # all effort at the cheapest rate
    write(instance, tmp_path / "copy.yaml")
    assert evosched.read(tmp_path / "copy.yaml").digest() == instance.digest()


def test_bounds_count_scarce_cheap_hours_and_forced_lateness():
    staff = [person("cheap", salary=1000), person("dear")]
    instance = instance_of(staff, [task("t", effort=3, soft_deadline=5, penalty=10)])
    assert (cost_bound(instance), duration_bound(instance)) == (2 * 1000 + 4000 + 10, 6)


def document_with(owner, keys):
    parts = {"top": {}, "employee": person("e"), "project": {"id": "p"}, "task": task("u")}
    parts[owner] |= keys
    project = parts["project"] | {"tasks": [task("t"), parts["task"]]}
    return {"employees": [parts["employee"]], "projects": [project]} | parts["top"]


@pytest.mark.parametrize(
    ("owner", "own", "others"),
    [
        ("top", staffing.StaffingInstance, [rcpsp.RcpspInstance, multiskill.MultiskillInstance, robust.RobustInstance]),
        ("project", staffing.Project, [rcpsp.Project]),
        ("employee", staffing.Employee, [multiskill.Worker]),
        ("task", staffing.Task, [rcpsp.Task, multiskill.Task, robust.UncertainTask]),
    ],
)
def test_every_key_of_the_project_model_is_refused_by_its_feature(owner, own, others):
    keys = {key for other in others for key in other.model_fields} - set(own.model_fields)
    for key in keys:
        with pytest.raises(InputError, match=r"staffing does not support|unknown key") as caught:
            staffing.StaffingInstance.parse(document_with(owner, {key: 1}))
        assert caught.value.path[-1] == key


@pytest.mark.parametrize(
    ("keys", "note"),
    [
        ({"tasks": [task("t", penalty=500, hard_deadline=4)]}, "no 'soft_deadline', and so never late: 't'"),
        ({"tasks": [task("t", soft_deadline=4)]}, "no 'penalty', and so free to miss it: 't'"),
        ({"tasks": [task("t", baseline_staff=["e", "f"])]}, "but not an employee: 'f'"),
        ({"projects": [{"id": "p", "priority": 2, "tasks": [task("t")]}]}, "'priority' guides only the heuristics"),
    ],
)
def test_a_key_that_has_no_effect_is_noted(keys, note):
    (found,) = doubts_about(instance_of(**keys))
    assert note in found


@pytest.mark.parametrize("name", ["xiao-wu", "software-studio"])
def test_the_examples_have_no_key_without_effect(name):
    assert doubts_about(evosched.read(name)) == []
