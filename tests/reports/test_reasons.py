"""Why a task starts when it does: in the task table, and from `evosched explain`."""

import csv
import json

import openpyxl
import pytest

from evosched.reports._project import Layout, Reasons, brief_view
from evosched.reports._view import view_of
from tests.reports.helpers import MONDAY, plan, project, task
from tests.support import cli
from tests.tables.helpers import saved

ROOF = """
resources: {crane: 1}
tasks:
  - {id: east, name: Lift, duration: 3, uses: {crane: 1}, priority: 1, baseline: 0}
  - {id: west, name: Lift, duration: 3, uses: {crane: 1}, baseline: 0}
  - {id: roof, name: Lay the roof, duration: 6, after: [east, {task: west, lag: 1}], baseline: 4}
"""


def after(**link):
    return task("b", 2, 0, after=[{"task": "a"} | link])


@pytest.mark.parametrize(
    ("second", "start", "top", "clause"),
    [
        (after(), 3, {}, "it follows “a”"),
        (after(type="SS", lag=2), 2, {}, "it may not start until 2 working days after the start of “a”"),
        (after(type="FF"), 1, {}, "it may not finish before the finish of “a”"),
        (after(lag=-1), 2, {}, "it may not start more than 1 working day before the finish of “a”"),
        (task("b", 2), 3, {}, "it waits for crew, held by “a”"),
        (task("b", 2), 4, {}, "it could start sooner, but the plan holds it back on purpose"),
        (task("b", 2, 0), 0, {}, "nothing holds it back"),
        (task("b", 2, release=6), 6, {}, "it may not start before then"),
        (task("b", 2, start_at=6), 6, {}, "its start is fixed"),
        (task("b", 2, 0, started=0), 0, {"now": 0}, "it is under way"),
        (
            task("b", 2, setting="south"),
            5,
            {"crew": {"capacity": 1, "changeover": 2}},
            "it waits for crew to change over from “a”",
        ),
        (
            task("b", 2, after=["a"]),
            6,
            {"crew": {"capacity": 1, "away": {"from": 3, "until": 6}}},
            "it follows “a”, and crew does not work before then",
        ),
        (
            task("b", 2, 2),
            6,
            {"crew": {"capacity": 1, "changes": {"from": 6, "capacity": 2}}},
            "there is not enough of crew before then",
        ),
    ],
)
def test_each_kind_of_reason_has_its_words(second, start, top, clause):
    instance = project(task("a", 3, setting="north" if "setting" in second else None), second, calendar=MONDAY, **top)
    assert Reasons(Layout(instance, plan(instance, [(0, 3), (start, start + 2)]))).clauses[1] == clause


def test_the_chain_goes_on_past_an_absence():
    tasks = task("a", 3, 0), task("b", 2, after=["a"])
    instance = project(*tasks, crew={"capacity": 1, "away": {"from": 2, "until": 6}})
    findings = view_of(instance, plan(instance, [(0, 3), (6, 8)])).findings
    assert findings[:2] == [
        "The chain that holds the end back: a → b.",
        "Days off and absences cost the chain 3 periods: “b” 3 (crew).",
    ]


def test_no_resource_is_named_where_more_would_not_help():
    instance = project(task("long", 5, 0), task("a", 2), task("b", 3))
    findings = " ".join(view_of(instance, plan(instance, [(0, 5), (0, 2), (2, 5)])).findings)
    assert ("a → b" in findings, "No resource holds the end back" in findings, "crew" in findings) == (
        True,
        True,
        False,
    )


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    path = tmp_path_factory.mktemp("roof")
    command = ("solve", saved(path / "roof.yaml", ROOF), "--start-date", "2027-03-01", "--schedules", 50, "--seed", 1)
    assert cli(*command, "--out", path).exit_code == 0
    return path


def test_the_task_table_has_resources_predecessors_original_dates_and_reasons(folder):
    rows = list(csv.DictReader((folder / "schedule.csv").read_text("utf-8-sig").splitlines()))
    names = ("id", "resources", "predecessors", "original_start", "original_finish", "reason")
    assert [[row[name] for name in names] for row in rows] == [
        ["west", "1 crane", "", "2027-03-01", "2027-03-03", "nothing holds it back"],
        ["east", "1 crane", "", "2027-03-01", "2027-03-03", "it waits for crane, held by “Lift (west)”"],
        ["roof", "", "east, west (FS, lag 1)", "2027-03-05", "2027-03-12", "it follows “Lift (east)”"],
    ]
    headings, *_, last = openpyxl.load_workbook(folder / "schedule.xlsx")["schedule"].values
    assert (list(headings), last[-1], last[headings.index("original_start")].day) == ([*rows[0]], rows[2]["reason"], 5)


@pytest.mark.parametrize("stored_reasons", [True, False])
def test_explain_prints_the_chain(folder, tmp_path, stored_reasons):
    result = json.loads((folder / "result.json").read_text())
    for entry in [] if stored_reasons else result["solutions"][0]["tasks"]:
        del entry["because"]
    outcome = cli("explain", folder / "roof.yaml", saved(tmp_path / "r.json", json.dumps(result)), "lay the roof")
    assert outcome.stdout.splitlines() == [
        "“Lay the roof” starts on 9 Mar 2027: it follows “Lift (east)”.",
        "“Lift (east)” starts on 4 Mar 2027: it waits for crane, held by “Lift (west)”.",
        "“Lift (west)” starts on 1 Mar 2027: nothing holds it back.",
    ]


@pytest.mark.parametrize(
    ("file", "words", "cause"),
    [
        (None, ["rof"], "did you mean 'roof'"),
        (None, ["Lift"], "may be any of east, west"),
        (None, ["roof", "--plan", 2], "has no plan 2"),
        ("house", ["roof"], "is not a valid plan of house"),
    ],
)
def test_explain_refuses_what_it_cannot_answer(folder, file, words, cause):
    outcome = cli("explain", file or folder / "roof.yaml", folder / "result.json", *words)
    assert (outcome.exit_code, cause in outcome.stderr) == (2, True), outcome.stderr


def test_holders_that_a_reason_does_not_name_are_not_counted():
    instance = project(*(task(f"t{number}", 1) for number in range(31)), crew=30)
    clause = Reasons(Layout(instance, plan(instance, [(0, 1)] * 30 + [(1, 2)]))).clauses[30]
    assert clause == "it waits for crew, held by “t0”, “t1”, “t2” and many more"


@pytest.mark.parametrize("keys", [{}, {"baseline": 0, "due": 2}])
@pytest.mark.parametrize("top", [{}, {"period": "week"}, {"calendar": {"start": "2027-03-01"}}])
def test_the_brief_view_says_what_the_full_one_does(keys, top):
    instance = project(task("a", 2, **keys), task("b", 2, **keys), **top)
    brief, full = (view(instance, plan(instance, [(0, 2), (2, 4)])) for view in (brief_view, view_of))
    assert (brief.outcomes, brief.timeline.unit) == (full.outcomes, full.timeline.unit)
    assert bool(brief.outcomes) == bool(keys)
