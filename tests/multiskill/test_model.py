import numpy as np
import pytest
from hypothesis import given
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_bipartite_matching

import evosched
from evosched import InputError
from evosched.model.multiskill import MultiskillSchedule, cost_bound, makespan_bound
from evosched.model.multiskill._matching import shortfall
from tests.multiskill.instances import team
from tests.support import cli, seeds


@pytest.mark.parametrize(
    ("workers", "task", "message"),
    [
        (["ab", "c", "c"], {"needs": {"a": 1, "b": 1, "c": 1}}, "1 of 'a' and 1 of 'b' at once, but only 1 can.*'w1'"),
        (["a", "a"], {"needs": {"a": 10**15}}, "1000000000000000 of 'a', but only 2"),
        (["a"], {"needs": {"a": 1}, "levels": {"a": 2}}, "'a' at level 2 or above, but no worker"),
        ([["welding"]], {"needs": {"weldin": 1}}, "did you mean 'welding'"),
        ([], {"needs": {"a": 1}}, "no worker has the skill"),
        (["a"], {"needs": {"a": -1}}, "at least 0"),
        (["a"], {"needs": {"a": 1}, "levels": {"b": 1}}, "'b', which is not in 'needs'"),
        (["a"] * 3, {"needs": {"a": 3}, "levels": {"a": [0, 0]}}, "2 levels are given for 3"),
        (["aa"], {}, "skill 'a' is repeated"),
        ([{"skills": ["a"], "levels": {"b": 1}}], {}, "'b', which is not in 'skills'"),
        ([{"id": "x"}, {"id": "x"}], {}, "worker 'x': this id is repeated"),
        ([{"rate": -1}], {}, "rate must be at least 0"),
        (["a"] * 2001, {}, "2,001 workers are beyond the limit"),
    ],
)
def test_bad_input_is_refused_with_its_cause(workers, task, message):
    with pytest.raises(InputError, match=message):
        team(workers, task)


def test_the_command_line_names_the_line_the_task_and_only_the_short_skills(tmp_path):
    path = tmp_path / "short.yaml"
    path.write_text(
        "workers: [{id: x, skills: [weld, wire]}, {id: y, skills: paint}, {id: z, skills: paint}]\n"
        "tasks:\n  - {id: keel, duration: 1}\n  - {id: hull, duration: 1, needs: {weld: 1, wire: 1, paint: 1}}\n"
    )
    result = cli("solve", path)
    assert result.exit_code == 2
    assert all(word in result.stderr for word in ("line 4", "'hull'", "'weld'", "'wire'"))
    assert "paint" not in result.stderr


@given(seeds)
def test_shortfall_agrees_with_scipy_and_gives_a_proof(seed):
    rng = np.random.default_rng(seed)
    able, heads = rng.random((5, 10)) < 0.4, rng.integers(1, 3, 5)
    pools = [sum(1 << int(worker) for worker in np.flatnonzero(row)) for row in able]
    short, pool = shortfall(list(zip(heads.tolist(), pools, strict=True)))
    matched = maximum_bipartite_matching(csr_array(np.repeat(able, heads, axis=0)), "column")
    assert bool(short) == (matched < 0).any()
    assert not short or heads[short].sum() > able[short].any(axis=0).sum() == pool.bit_count()


def test_the_bound_sees_that_two_skills_share_a_worker():
    assert makespan_bound(evosched.read("hu-2")) == 5


def test_the_cheapest_crew_is_not_chosen_greedily():
    workers = [{"skills": list(skills), "rate": rate} for skills, rate in (("ab", 1), ("a", 2), ("b", 9))]
    assert cost_bound(team(workers, {"duration": 2, "needs": {"a": 1, "b": 1}})) == 6


PAIR = team(
    [{"skills": ["a", "b"], "levels": {"a": 2}, "rate": 3}, {"skills": ["a"], "rate": 1}, "a"],
    {"duration": 2, "needs": {"a": 2}, "levels": {"a": [0, 2]}},
    {"needs": {"b": 1}},
)


def faults(first=("w1a", "w2a"), second=("w1b",), start=2, cost=11):
    staff = [[{"worker": post[:2], "skill": post[2]} for post in posts] for posts in (first, second)]
    tasks = [
        {"id": 1, "start": 0, "finish": 2, "staff": staff[0]},
        {"id": 2, "start": start, "finish": start + 1, "staff": staff[1]},
    ]
    return evosched.check(PAIR, MultiskillSchedule.parse({"objectives": {"cost": cost}, "tasks": tasks}))


def test_the_checker_passes_a_right_schedule():
    assert faults() == []


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"start": 1}, "worker 'w1' is on both task '1' and task '2' at time 1"),
        ({"start": -1}, "before its release"),
        ({"first": ("w1a",)}, "has 1 of 'a', but needs 2"),
        ({"first": ("w1a", "w2a", "w3a")}, "has 3 of 'a', but needs 2"),
        ({"first": ("w1a", "w1a")}, "takes worker 'w1' 2 times"),
        ({"first": ("w2a", "w3a")}, "at levels [0, 0], but needs at least [0, 2]"),
        ({"second": ("w2b",)}, "who lacks that skill"),
        ({"second": ("w9b",)}, "who is not in the instance"),
        ({"second": ("w1b", "w2a")}, "has 1 of 'a', but needs 0"),
        ({"cost": 10}, "cost is given as 10, but is 11"),
    ],
)
def test_the_checker_finds_each_fault(change, message):
    assert any(message in fault for fault in faults(**change))


def away(since, until=None):
    return {"skills": ["a"], "away": [{"from": since, "until": until}]}


@pytest.mark.parametrize(
    ("workers", "task", "message"),
    [
        (["a"], {"staff": ["w2"]}, "task '1': .*worker 'w2'"),
        (["a", "a"], {"staff": ["w1", "w2"]}, "'staff' names 2, but 'needs' adds up to 1"),
        (["a", "b"], {"staff": ["w2"]}, "cannot be staffed by those in 'staff': it needs 1 of 'a'"),
        ([away(1)], {"duration": 2}, "workers who are there for long enough: it needs 1 of 'a', but no worker"),
        ([away(1, 5)], {"duration": 2, "finish_by": 5}, "long enough, to finish by 5"),
        ([away(3), away(0, 3)], {"needs": {"a": 2}}, "never there together"),
        ([away(1)], {"duration": 3, "started": 0}, "can never be done"),
    ],
)
def test_a_task_that_can_never_have_its_crew_is_refused(workers, task, message):
    with pytest.raises(InputError, match=message):
        team(workers, {"needs": {"a": 1}} | task)


def test_the_bound_counts_only_the_time_for_which_workers_are_there():
    assert makespan_bound(team([away(1, 4), away(0, 2)], *[{"needs": {"a": 1}}] * 5)) == 5


GOING = {"duration": 3, "needs": {"a": 1}, "started": 0, "remaining": 2}
LEAVE = team(
    [away(2, 4), "a", "a"], GOING, {"duration": 2, "needs": {"a": 1}}, {"needs": {"a": 1}, "staff": "w3"}, now=1
)


@pytest.mark.parametrize(
    ("rows", "objectives", "message"),
    [
        (("03w2", "15w1", "12w3"), {"peak": 3, "leveling": 9 + 1 + 1}, None),
        (("03w2", "15w1", "12w3"), {"peak": 2}, "peak is given as 2, but is 3"),
        (("03w2", "13w1", "12w3"), {}, "runs from 1 to 3, but its duration is 2"),
        (("03w2", "26w1", "12w3"), {}, "does not work in its first or last period"),
        (("03w1", "13w2", "12w3"), {}, "worker 'w1' is not there for all that remains of task '1'"),
        (("03w2", "24w2", "12w3"), {}, "worker 'w2' is on both task '1' and task '2' at time 2"),
        (("03w2", "15w1", "34w2"), {}, "task '3' must have the staff 'w3'"),
        (("04w2", "15w1", "12w3"), {}, "cannot be moved"),
    ],
)
def test_the_checker_follows_pauses_and_work_under_way(rows, objectives, message):
    tasks = [
        {"id": number, "start": int(row[0]), "finish": int(row[1]), "staff": [{"worker": row[2:], "skill": "a"}]}
        for number, row in enumerate(rows, 1)
    ]
    found = evosched.check(LEAVE, MultiskillSchedule.parse({"objectives": objectives, "tasks": tasks}))
    assert [message in fault for fault in found] == [True] * bool(message), found
