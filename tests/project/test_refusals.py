"""Bad input gets its line and cause, and an impossible project says why in its own words and dates."""

import pytest

import evosched
from evosched.model import InputError
from evosched.model.project import _modes
from tests.project.helpers import MARCH, project
from tests.support import cli

A = "id: a, duration: 2"
USER = "id: a, duration: 3, uses: {r: 1}"
TWO_WAYS = "modes: [{duration: 1, uses: {x: 3}}, {duration: 1, uses: {y: 3}}]"


def after(link):
    return [A, f"id: b, duration: 1, after: [{{task: a, {link}}}]"]


def resource(keys, top=""):
    return f"resources:\n  r: {{capacity: 1, {keys}}}\n{top}"


# The top, the tasks, the line and the cause. With no top, the first task is on line 2.
BAD = [
    ("", after("lag: 3, max_lag: 2"), 3, "task 'b': max_lag 2 is below lag 3"),
    ("", after("lag: 1 day, max_lag: 4h"), 3, "max_lag 4h is below lag 1 day"),
    (MARCH, after("lag: 3, max_lag: 2 edays"), 4, "max_lag 2 edays is below lag 3"),
    ("", after("type: FX"), 3, "type must be 'FS', 'SS', 'FF' or 'SF', not 'FX'"),
    ("", after("lags: 1"), 3, "unknown key 'lags'; did you mean 'lag'?"),
    ("", after("lag: 2 edays"), 3, "the elapsed time '2 edays' needs a first day"),
    (MARCH, after("lag: 1, calendar: night"), 4, "unknown calendar 'night'"),
    ("", ["id: a, duration: 2 fortnights"], 2, "a length such as 4h, 2 weeks or 2 edays, not '2 fortnights'"),
    ("", ["id: a, duration: 50%"], 2, "must be a length of time"),
    ("", ["id: a, duration: -1h"], 2, "must be at least 0"),
    ("", ["id: a"], 2, "duration is missing"),
    ("", [f"{A}, release: 2027-03-01"], 2, "the date 2027-03-01 needs a first day"),
    ("", [f"{A}, week: Mon-Sun"], 2, "'week' needs a first day"),
    (MARCH, [f"{A}, due: 3 March"], 3, "due must be a number of periods, or a date such as 2027-03-01"),
    (MARCH, [f"{A}, due: 01/03/2027"], 3, "year-month-day"),
    (MARCH, [f"{A}, due: 2027-02-30"], 3, "no such day"),
    (MARCH, [f"{A}, due: 2027-03-03 25:00"], 3, "a date and a time of day"),
    (MARCH, [f"{A}, start_at: 2027-02-01"], 3, "start_at 2027-02-01 is before the project's start, 2027-03-01"),
    ("calendar: {start: 2027-03-01, holidays: DE-XX}", [A], 1, "no public holidays are known for 'DE-XX'; DE has"),
    ("", [f"{A}, parent: a"], 2, "is its own descendant: a under a"),
    ("", [f"{A}, parent: s", "id: s, parent: t", "id: t, parent: s"], 3, "its own descendant: s under t under s"),
    ("", [f"{A}, parent: z"], 2, "unknown parent 'z'"),
    (
        "",
        ["id: s, duration: 4", f"{A}, parent: s"],
        2,
        "is a summary, which spans its children, so it takes no 'duration'",
    ),
    (
        "",
        ["id: s", f"{A}, parent: s", "id: b, duration: 1, after: {task: s, max_lag: 1}"],
        4,
        "from a summary's finish",
    ),
    ("", ["id: s", f"{A}, parent: s", "id: b, duration: 1, after: {task: s, lag: 10%}"], 4, "with one duration"),
    ("", [f"{A}, started: 4, finished: 3"], 2, "finished 3 is before started 4"),
    (MARCH, [f"{A}, started: 2027-03-04, finished: 2027-03-03"], 3, "finished 2027-03-03 is before started 2027-03-04"),
    (MARCH, [f"{A}, started: 2027-02-04"], 3, "before the project's start"),
    ("", [f"{A}, remaining: 1"], 2, "remaining belongs to a task that has 'started'"),
    ("", [f"{A}, percent: 50"], 2, "percent needs a status date"),
    ("", [f"{A}, started: 0, percent: 150"], 2, "percent must be at most 100"),
    ("", [f"{A}, started: 0, percent: 50, remaining: 1"], 2, "either 'percent' or 'remaining'"),
    ("", [f"{A}, finished: 2, percent: 50"], 2, "cannot be 50 percent done"),
    ("", ["id: a, started: 0, modes: [{duration: 1}, {duration: 2}]"], 2, "just the mode in which it runs"),
    ("", [f"{A}, modes: [{{duration: 1}}]"], 2, "either 'duration' and 'uses', or 'modes'"),
    ("", ["id: a, modes: [{id: x, duration: 1}, {id: x, duration: 2}]"], 2, "mode 'x': this id is repeated"),
    (resource("away: {from: 5, until: 2}"), [USER], 2, "resource 'r': 'until' 2 is before 'from' 5"),
    (resource("away: {from: 5, until: 5}"), [USER], 2, "from 5 until 5 is no time at all"),
    (resource("changes: {from: 5}"), [USER], 2, "capacity is missing"),
    ("period: hour", ["id: a, duration: 9000000", "id: b, duration: 0.5"], None, "18,000,001 steps of 30 minutes"),
]
IMPOSSIBLE = [
    (resource("away: {from: 0}"), [USER], 2, "resource 'r' is never there, so task 'a' can never be done"),
    (resource("week: Sat-Sun", MARCH), [USER], 2, "resource 'r' is never there"),
    (resource("away: {from: 2027-03-03}", MARCH), [USER], 2, "resource 'r' is away for good after 2 Mar 2027"),
    (
        resource("changes: {from: 2, capacity: 0}"),
        [USER],
        2,
        "'changes' never leave enough of resource 'r' for 3 periods",
    ),
    (
        resource("week: Mon-Tue", MARCH),
        [f"{USER}, unbroken: true"],
        5,
        "never work together for 3 days without a pause",
    ),
    (resource("week: Mon-Tue", MARCH), [f"{USER}, week: Thu-Fri"], 5, "it and resource 'r' never work together"),
    (resource(""), ["id: a, modes: [{duration: 1, uses: {r: 2}}]"], 4, "no mode can run: mode '1' needs 2 of 'r'"),
    (
        "resources:\n  x: {budget: 5}",
        ["id: a, modes: [{duration: 1, uses: {x: 9}}, {duration: 2, uses: {x: 5.5}}]"],
        2,
        "resource 'x': its budget is 5, but the tasks need at least 5.5",
    ),
    (
        "resources:\n  x: {budget: 4}\n  y: {budget: 5}",
        [f"id: {name}, {TWO_WAYS}" for name in "abc"],
        2,
        "no choice of modes keeps the budgets of 'x' and 'y' together",
    ),
    (
        "",
        [
            A,
            "id: b, name: Pour, duration: 4h, after: a",
            "id: c, duration: 1, after: [{task: b, lag: 1}, {task: a, max_lag: 1}]",
        ],
        4,
        [
            "the links form a cycle that is 0.5 periods too long: ",
            "'b' (Pour) follows 'a' and takes 4h",
            "'c' starts at least 1 period after 'b' (Pour) finishes",
            "'c' starts at most 1 period after 'a' finishes",
        ],
    ),
    (
        resource("away: 2027-03-02", MARCH),
        [USER, "id: b, duration: 2 edays", "id: c, duration: 1, after: [a, {task: a, type: SS, max_lag: 2}]"],
        7,
        ["1 day too long", "'c' starts at most 2 days after 'a' starts; 'a' takes 3 days"],
    ),
    ("", ["id: s", f"{A}, parent: s, after: s"], 3, "the links form a cycle: 'a' follows 's' and takes 2 periods"),
    (
        "",
        ["id: s, after: b", f"{A}, parent: s", "id: b, duration: 1, after: a"],
        None,
        ["'s' follows 'b'; 'a' is in 's' and takes 2 periods", "'b' follows 'a'"],
    ),
    (
        MARCH,
        [f"{A}, release: 2027-03-03", "id: b, duration: 2, after: {task: a, lag: 1}, finish_by: 2027-03-08"],
        4,
        "task 'b' must finish by 8 Mar 2027, but cannot before 9 Mar 2027: 'a' can first start on 3 Mar 2027, "
        "its release, and takes 2 days; 'b' starts at least 1 day after 'a' finishes and takes 2 days",
    ),
    (
        "finish_by: 1",
        [A, "id: b, duration: 3, after: a"],
        1,
        "the project must finish by 1, but cannot before 5: 'a' can first start at 0 and takes 2 periods; 'b' follows",
    ),
    ("", ["id: s, finish_by: 1", f"{A}, parent: s"], 2, "task 's' must finish by 1, but cannot before 2"),
    (
        "now: 4",
        [f"{A}, start_at: 3"],
        3,
        "must start at 3, but cannot before 4: 'a' can first start at 4, the status date",
    ),
    (
        "now: 9",
        [f"{A}, finished: 2", "id: b, duration: 1, after: {task: a, max_lag: 3}"],
        4,
        "task 'b' must start by 5 for its max_lag of 3 from 'a', but cannot before 9",
    ),
    (resource("away: {from: 1, until: 4}"), [f"{USER}, finish_by: 5"], 4, "takes 3 periods, with pauses until 6"),
    (
        resource("changes: {from: 1, until: 4, capacity: 0}"),
        [f"{USER}, finish_by: 5"],
        4,
        "'a' can first start at 4, when its calendar and resources allow",
    ),
]


@pytest.mark.parametrize(("top", "tasks", "line", "causes"), BAD + IMPOSSIBLE)
def test_the_line_and_the_cause(top, tasks, line, causes):
    with pytest.raises(InputError) as raised:
        project(*tasks, top=top)
    for cause in [causes] if isinstance(causes, str) else causes:
        assert cause in raised.value.cause
    assert line is None or raised.value.place.endswith(f"plan.yaml, line {line}")


def test_a_long_chain_is_cut_in_the_middle():
    tasks = ["id: t0, duration: 1", *(f"id: t{at + 1}, duration: 1, after: t{at}" for at in range(99))]
    with pytest.raises(InputError, match=r"'t0' can first start.*; 70 more links follow; .*'t99' follows 't98'"):
        project(*tasks, top="finish_by: 99")


def test_too_many_calendars_are_refused_by_the_limit(monkeypatch):
    monkeypatch.setattr(_modes, "MAX_STRETCHES", 100)
    with pytest.raises(InputError, match="limit of 100 stretches"):
        project(USER, top=resource("week: Mon-Thu", MARCH))


@pytest.mark.parametrize(
    ("objective", "needed"),
    [("cost", "'rate'"), ("tardiness", "'due'"), ("npv", "'cash'"), ("deviation", "--baseline")],
)
def test_an_objective_without_its_data(objective, needed):
    with pytest.raises(InputError, match=f"the objective '{objective}' needs .*{needed}"):
        evosched.solve(project(A), objectives=objective)


def test_a_proof_is_exit_two_and_one_line():
    run = cli("solve", "house", "--start-date", "2027-03-01", "--finish-by", "2027-03-05")
    assert run.exit_code == 2
    assert run.stderr.startswith("error: house: the project must finish by 5 Mar 2027, but cannot before")
    assert run.stderr.count("\n") == 1


def test_a_cycle_that_depends_on_dates_is_named_in_a_note():
    """Six working days always hold a weekend."""
    instance = project(
        "id: a, duration: 6", "id: b, duration: 1, after: [a, {task: a, type: SS, max_lag: 7 edays}]", top=MARCH
    )
    (note,) = instance._doubts()
    assert "probably none at all" in note
    assert "'b' starts at most 7 edays after 'a' starts" in note
