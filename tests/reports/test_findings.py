"""What the reports say of links, calendars, progress, baselines, due dates and modes."""

import csv
from contextlib import suppress
from itertools import combinations

import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

from evosched.model import InputError
from evosched.model._kinds import problem_kind
from evosched.model.multiskill import MultiskillInstance
from evosched.reports import plot_front, write_report
from evosched.reports._drawing import utilisation
from evosched.reports._front import front_table
from evosched.reports._headline import headline_figures
from evosched.reports._page import page
from evosched.reports._plain import closest_view
from evosched.reports._project import Layout
from evosched.reports._project._slack import latest_spans
from evosched.reports._terminal import summary
from evosched.reports._view import view_of
from tests.exact import projects as rcpsp_projects
from tests.multiskill import projects as multiskill_projects
from tests.reports.helpers import MONDAY, plan, project, result, task
from tests.support import ROOT, cli


def slacks(instance, spans):
    chart = view_of(instance, plan(instance, spans)).charts["gantt"]
    return dict(zip(chart.rows, chart.columns["slack"], strict=True))


def test_slack_ends_where_the_resource_is_taken():
    tasks = task("a", 2), task("b", 3, release=4), task("long", 7, 0)
    spans = [(0, 2), (4, 7), (0, 7)]
    assert slacks(project(*tasks), spans) == {"a": "2", "b": "0", "long": "0"}
    assert slacks(project(*tasks, crew=2), spans)["a"] == "5"


def test_slack_ends_at_a_due_date_that_is_to_be_kept():
    tasks, spans = (task("a", 2, due=3), task("long", 7, 0)), [(0, 2), (0, 7)]
    assert [slacks(project(*tasks, keep_due=keeps), spans)["a"] for keeps in (False, True)] == ["5", "1"]


def test_a_pause_is_drawn_and_its_cost_is_told_in_days():
    instance = project(task("weld", 4), crew={"capacity": 1, "away": ["2027-03-03..2027-03-05"]}, calendar=MONDAY)
    view = view_of(instance, plan(instance, [(0, 7)]))
    bars = [(bar.style, *view.timeline.span(bar.start, bar.finish)) for bar in view.charts["gantt"].bars]
    assert bars == [
        ("work", "1 Mar 2027", "2 Mar 2027"),
        ("pause", "3 Mar 2027", "5 Mar 2027"),
        ("work", "8 Mar 2027", "9 Mar 2027"),
    ]
    assert "Days off and absences cost the chain 3 working days: “weld” 3 (crew)." in view.findings
    assert (view.timeline.days_off(9), utilisation(view.profiles[0], 7, view.timeline)) == ([(5, 7)], 1)


def test_a_weekend_in_which_concrete_cures_is_not_idle_time():
    instance = project(task("pour", 5), task("cure", "2 edays", 0, after=["pour"]), calendar=MONDAY)
    view = view_of(instance, plan(instance, zip(instance._earliest_starts, instance._earliest_finishes, strict=True)))
    assert utilisation(view.profiles[0], view.charts["gantt"].bars[-1].finish, view.timeline) == 1


def test_a_plan_in_hours_has_times_of_day(tmp_path):
    calendar = {"start": "2027-03-05", "hours": "08:00-12:00, 13:00-17:00"}
    instance = project(task("a", 6), task("b", 3, after=["a"]), period="hour", calendar=calendar)
    found = result(instance, plan(instance, [(0, 6), (6, 9)], makespan=9))
    text = summary(instance, found, with_plan=True)
    assert "makespan 9 working hours, feasible; work ends 2027-03-08 09:00" in text
    assert "2027-03-05 15:00  2027-03-08 09:00" in text
    write_report(instance, found, tmp_path)
    last = list(csv.DictReader((tmp_path / "schedule.csv").read_text().splitlines()))[-1]
    assert (last["finish_date"], last["finish_time"]) == ("2027-03-08", "09:00:00")
    assert "8 Mar 2027 09:00" in (tmp_path / "report.html").read_text("utf-8")


def test_the_gain_over_the_original_plan():
    tasks = task("a", 3, baseline=0), task("b", 2, baseline=0, due="2027-03-03")
    instance = project(*tasks, calendar=MONDAY, keep_due=True)
    assert view_of(instance, plan(instance, [(0, 3), (3, 5)])).outcomes == [
        "The original plan ends on 3 Mar 2027 and overloads 1 resource: crew (by up to 1, for 2 working days).",
        "This plan ends on 5 Mar 2027, 2 working days later, and overloads no resource.",
        "1 of 2 tasks moved. In working days: “b” +3.",
        "The due or constraint date is missed: “b” by 2 working days (due 3 Mar 2027).",
    ]


def test_a_task_that_overran_is_not_hidden(tmp_path):
    week1, week2 = (ROOT / "tests/project/files" / f"week{number}.yaml" for number in (1, 2))
    cli("solve", week1, "--schedules", 5, "--out", tmp_path)
    outcome = cli(
        "solve", week2, "--schedules", 5, "--status-date", "2027-03-04", "--baseline", tmp_path / "result.json"
    )
    assert outcome.stdout.splitlines()[1:5] == [
        "The original plan ends on 5 Mar 2027.",
        "This plan ends on 19 Mar 2027, 10 working days later.",
        "No task moved.",
        "1 task takes longer than in the original plan. In working days: “build” +10.",
    ]


def test_the_original_plan_keeps_its_own_finishes_and_modes():
    """Rebuilt from the new lengths or modes, it would seem to have overloaded the crew."""
    modes = [{"id": "small", "duration": 2, "uses": {"crew": 1}}, {"id": "large", "duration": 1, "uses": {"crew": 2}}]
    instance = project(
        task("a", 6, baseline=0, baseline_finish=2),
        task("b", 2, 2, baseline=2, baseline_finish=4),
        {"id": "c", "modes": modes, "baseline": 0, "baseline_finish": 2, "baseline_mode": "small"},
        crew=2,
    )
    view = view_of(instance, plan(instance, [(0, 6), (6, 8), (8, 9)], [0, 0, 1]))
    assert view.outcomes[:2] == [
        "The original plan ends at period 4 and overloads no resource.",
        "This plan ends at period 9, 5 periods later, and overloads no resource.",
    ]
    chart, table = view.charts["gantt"], view.tables["schedule"]
    assert [bar[1:3] for bar in chart.bars if bar.style == "baseline"] == [(0, 2), (2, 4), (0, 2)]
    assert (chart.columns["moved"], [tags.late for tags in chart.tags]) == (["end +4", "+4", "+8"], [True] * 3)
    assert [row[table.columns.index("original_finish")] for row in table.rows] == [2, 4, 2]


def test_the_original_crews_show_who_was_booked_twice():
    told = {"duration": 2, "needs": {"weld": 1}, "baseline": 0, "baseline_finish": 2, "baseline_staff": ["ann"]}
    workers = [{"id": name, "skills": ["weld"]} for name in ("ann", "ben")]
    instance = MultiskillInstance.parse({"workers": workers, "tasks": [told | {"id": name} for name in "ab"]})
    posts = ({"worker": name, "skill": "weld"} for name in ("ann", "ben"))
    tasks = [{"id": name, "start": 0, "finish": 2, "staff": [post]} for name, post in zip("ab", posts, strict=True)]
    outcomes = view_of(instance, problem_kind("multiskill").schedule.parse({"objectives": {}, "tasks": tasks})).outcomes
    assert outcomes[0].endswith("overloads 1 resource: ann (by up to 1, for 2 periods).")
    assert outcomes[1].endswith("no later, and overloads no resource.")


def test_an_original_milestone_on_a_monday_stays_on_its_monday():
    launch = task("launch", 0, 0, release="2027-03-15", baseline="2027-03-08")
    instance = project(launch, calendar=MONDAY)
    assert view_of(instance, plan(instance, [(10, 10)])).outcomes[:2] == [
        "The original plan ends on 8 Mar 2027.",
        "This plan ends on 15 Mar 2027, 5 working days later.",
    ]


def test_dates_that_do_not_follow_from_a_file_are_never_time_gained():
    instance = project(task("a", 3, baseline=0), task("b", 2, baseline=9, baseline_unconfirmed=True))
    outcomes = " ".join(view_of(instance, plan(instance, [(0, 3), (3, 5)])).outcomes)
    assert ("sooner" in outcomes, "cannot be compared, since the file's dates for “b”" in outcomes) == (False, True)


def test_an_assignment_above_its_limit_is_an_overload_that_stays():
    instance = project(task("a", 3, baseline=0), task("b", 2, baseline=3), over_assigned=["crew"])
    outcomes = " ".join(view_of(instance, plan(instance, [(0, 3), (3, 5)])).outcomes)
    assert ("overloads no resource" in outcomes, "exceed the limit of crew" in outcomes) == (False, True)


def test_a_plan_without_limits_does_not_claim_to_overload_nothing():
    instance = project(task("a", 3, baseline=0), task("b", 2, baseline=0), crew=2)
    found = result(instance, plan(instance, [(0, 3), (0, 2)], makespan=3), read_options={"ignore_resources": True})
    for text in (summary(instance, found, True), page(instance, found, {0: view_of(instance, found.best)})):
        assert ("overloads" in text, "limits on resources were ignored" in text) == (False, True)


def test_every_missed_date_is_on_the_page():
    instance = project(*(task(f"t{number}", 1, due=1) for number in range(8)))
    (section,) = view_of(instance, plan(instance, [(at, at + 1) for at in range(8)])).sections
    assert section.table.rows == [[f"t{late}", "1", str(late + 1), late] for late in range(7, 0, -1)]


@pytest.mark.parametrize(
    ("prover", "keeps", "note"),
    [
        ("propagation", True, "no plan has a makespan below 2, as propagation proved"),
        ("cp-sat", False, "no plan has a makespan below 2, as CP-SAT proved"),
        ("cp-sat", True, "no plan that keeps the due dates as well has a makespan below 2, as CP-SAT proved"),
    ],
)
def test_who_proved_the_bound(prover, keeps, note):
    instance = project(task("a", 3, due=9), keep_due=keeps)
    found = result(instance, plan(instance, [(0, 3)], makespan=3), lower_bound=2, proved_by=prover)
    assert headline_figures(instance, found, found.best, view_of(instance, found.best))[1].note == note
    assert f"bound proved by {note.split()[-2]}]" in summary(instance, found, False)


def test_the_closest_attempt_marks_the_task_at_fault(tmp_path):
    instance = project(task("a", 2, finish_by=3), task("a b", 2, finish_by=3))
    attempt = plan(instance, [(0, 2), (2, 4)], makespan=4)
    faults = problem_kind("rcpsp").audit(instance, attempt).violations
    failed = result(instance, status="not_found", closest=attempt, violations=faults)
    assert [bar.group for bar in closest_view(instance, failed).charts["gantt"].bars] == ["", "breaks a rule"]
    assert summary(instance, failed, True).splitlines()[-1].split() == ["a", "b", "2", "4"]
    assert [path.name for path in write_report(instance, failed, tmp_path)] == ["result.json", "report.html"]
    assert "finishes at 4, but must finish by 3" in (tmp_path / "report.html").read_text("utf-8")


def test_a_day_saved_is_priced_against_a_plan_that_is_no_worse_otherwise():
    modes = [{"id": name, "duration": length} for name, length in (("fast", 2), ("wide", 3), ("slow", 6))]
    instance = project({"id": "dig", "modes": modes}, calendar=MONDAY)
    figures = ((2, 900, 2), (3, 400, 5), (6, 100, 2))
    plans = [
        plan(instance, [(0, length)], [mode], makespan=length, cost=cost, peak=peak)
        for mode, (length, cost, peak) in enumerate(figures)
    ]
    table = front_table(instance, result(instance, *plans))
    assert table.columns[-3:] == ["against_plan", "cost_per_day_saved", "modes_changed"]
    assert [row[-3:] for row in table.rows] == [
        [3, 200, "dig: slow → fast"],
        [3, 100, "dig: slow → wide"],
        [None, None, ""],
    ]


@pytest.mark.parametrize("count", [2, 3, 4])
def test_no_two_labels_of_a_front_overlap(count):
    instance, names = project(task("a", 1)), ("makespan", "cost", "weighted-completion", "leveling")[:count]
    values = ((at**0.5, 1e7 / at, at % 7, at % 11) for at in range(1, 101))
    plans = (plan(instance, [(0, 1)], **dict(zip(names, own, strict=False))) for own in values)
    figure = plot_front(result(instance, *plans))
    FigureCanvasAgg(figure).draw()
    (ax,) = figure.axes
    boxes = [text.get_window_extent() for text in (*ax.texts, *ax.get_xticklabels())]
    assert len(ax.texts) > 15
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))


def exact_plans(projects, seeds):
    """Plans by CP-SAT, of which those for `npv` delay tasks on purpose."""
    pytest.importorskip("ortools")
    from evosched.algorithms.exact._solve import solve_exactly

    for seed in seeds:
        with suppress(InputError):
            instance = projects.project(seed)
            if found := solve_exactly(instance, ("makespan", "npv")[seed % 4 == 0], seconds=0.3, workers=1).schedule:
                yield instance, found


@pytest.mark.parametrize("projects", [rcpsp_projects, multiskill_projects], ids=["rcpsp", "multiskill"])
def test_all_tasks_can_use_their_slack_together(projects):
    slid = 0
    for instance, found in exact_plans(projects, range(25)):
        crewed = isinstance(instance, MultiskillInstance)
        layout = Layout(instance, found)
        spans = latest_spans(layout)
        times = instance._timing.entries(*zip(*spans, strict=True), [own.mode.source for own in layout.placed])
        tasks = [entry.model_dump() | own for entry, own in zip(layout.entries, times["tasks"], strict=True)]
        audit = problem_kind(instance.problem).audit(instance, found.parse(times | {"objectives": {}, "tasks": tasks}))
        assert (audit.violations, audit.objectives["makespan"]) == ([], layout.timeline.periods(layout.end))
        slid += spans != [(own.start, own.finish) for own in layout.placed]

        view = view_of(instance, found)
        html = page(instance, result(instance, found), {0: view})
        assert html.count('class="row item') >= len(instance.network)
        if crewed:
            other = sum(own.mode.cost for own in layout.placed) + instance.overhead * audit.objectives["makespan"]
            assert sum(row[-1] for row in view.tables["workers"].rows) + other == pytest.approx(
                audit.objectives["cost"]
            )
    assert slid > 5


def test_tasks_of_one_name_are_told_apart_by_their_summaries():
    houses = [{"id": name} for name in ("North", "South")]
    instance = project(*houses, *(task(f"{one['id']} wall", 2, parent=one["id"]) | {"name": "Wall"} for one in houses))
    chain = view_of(instance, plan(instance, [(0, 2), (2, 4)])).findings[0]
    assert chain == "The chain that holds the end back: Wall (North) → Wall (South)."
