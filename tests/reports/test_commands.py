"""No command passes over a flag in silence, or overwrites a file that it reads."""

import pytest

import evosched
from evosched.model import Calendar
from evosched.reports import with_dates, wrong_dates
from evosched.reports._terminal import summary
from evosched.reports._view import view_of
from tests.reports.helpers import MONDAY, plan, project, result, task
from tests.staffing import cases as staffing
from tests.support import cli

QUICK = ("--schedules", 20, "--seed", 1)


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    path = tmp_path_factory.mktemp("house") / "result.json"
    path.write_text(cli("solve", "house", *QUICK, "--json").stdout)
    return path


@pytest.mark.parametrize(
    ("words", "flag"),
    [
        (["solve", "house", *QUICK, "--objectives", "peak", "--objectives=makespan"], "--objectives"),
        (["convert", "house", "--finish-by", 60, "--finish-by", 70], "--finish-by"),
        (["generate", "rcpsp", "--tasks", 3, "--tasks=4"], "--tasks"),
        (["convert", "house", "--capacity", "crane=2", "--capacity", "builders=6"], None),
    ],
)
def test_an_option_that_takes_one_value_tells_when_it_gets_two(words, flag):
    done = cli(*words)
    told = [line for line in done.stderr.splitlines() if "times" in line]
    assert (done.exit_code, told) == (0, [f"note: {flag} is given 2 times, and only the last counts"] * bool(flag))


@pytest.mark.parametrize("flag", [("--problem", "robust"), ("--on-time", 0.9)])
def test_simulate_names_a_flag_that_cannot_change_the_plan(solved, flag):
    done = cli("simulate", "house", solved, "--runs", 20, *flag)
    assert (done.exit_code, f"note: {flag[0]} " in done.stderr) == (0, True)


def test_convert_does_not_overwrite_the_baseline(solved):
    before, done = solved.read_bytes(), cli("convert", "house", solved, "--baseline", solved)
    assert (done.exit_code, "never overwritten" in done.stderr, solved.read_bytes()) == (2, True, before)


def test_a_fronts_summary_says_what_was_ignored_and_gained():
    instance = project(task("a", 3))
    plans = [plan(instance, [(start, start + 3)], makespan=start + 3, peak=2 - start) for start in (0, 1)]
    found = result(instance, *plans, read_options={"ignore_resources": True}, outcomes=["--split gained nothing."])
    ignored, gained = summary(instance, found, with_plan=True).splitlines()[1:3]
    assert ("limits on resources were ignored" in ignored, gained) == (True, "--split gained nothing.")


def test_a_wrong_date_of_a_summary_is_found():
    instance = project({"id": "all"}, task("a", 3, parent="all"))
    dated = with_dates(result(instance, plan(instance, [(0, 3)], makespan=3)), Calendar.parse(MONDAY))
    moved = dated.best.replace(summaries=[dated.best.summaries[0].replace(finish_date="2027-03-04")])
    [fault] = wrong_dates(dated.replace(solutions=[moved]))
    assert (wrong_dates(dated), fault.startswith("task 'all' is dated 2027-03-01 to 2027-03-04")) == ([], True)


@pytest.mark.parametrize(("due", "kind"), [(3, "soft"), (2, "hard")])
def test_a_projects_due_date_is_drawn_as_missed_if_it_is(due, kind):
    instance = project(task("a", 3), due=due)
    [mark] = view_of(instance, plan(instance, [(0, 3)])).charts["gantt"].marks
    assert (mark.time, mark.kind) == (due, kind)


def test_a_staffing_plans_summary_starts_on_the_day_on_which_its_work_does():
    instance = staffing.instance_of(tasks=[{"id": "phase"}, staffing.task("a", effort=1, parent="phase")])
    found = evosched.solve(instance, objectives="duration", seed=1, schedules=20)
    best = with_dates(found, Calendar.parse(MONDAY | {"days_per_period": 5})).best
    [(work,), (phase,)] = best.tasks, best.summaries
    assert (work.start, work.finish > 1) == (1, True)
    assert (phase.start_date, phase.finish_date) == (staffing.START, work.finish_date)
