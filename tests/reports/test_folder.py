"""What `solve --out` writes: its files, its pictures and its findings."""

import csv
import json
import os
import subprocess
import sys
import warnings
from itertools import pairwise

import openpyxl
import pytest
from hypothesis import given
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

import evosched
from evosched.model.rcpsp import RcpspInstance
from evosched.reports import plot_gantt
from evosched.reports._style import fonts
from evosched.reports._view import view_of
from tests.support import ROOT, cli, random_project, seeds
from tests.tables.helpers import saved

QUICK = ("--schedules", 200, "--seed", 1)
TABLE = "id,duration\na,1\n"


def solved(instance):
    return evosched.solve(instance, schedules=20, seed=1).best


def named(names):
    return RcpspInstance.parse(
        {"tasks": [{"id": n, "name": name, "duration": 1 + n % 9} for n, name in enumerate(names)]}
    )


def test_a_plain_solve_loads_no_plotting_or_spreadsheet_library():
    code = (
        "import sys; from tests.support import cli;"
        "assert cli('solve', 'house', '--schedules', 50, '--start-date', '2027-03-01').exit_code == 0;"
        "print(sorted({'matplotlib', 'openpyxl', 'jinja2'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True).stdout == "[]\n"


def test_the_report_is_written_though_nobody_reads_the_output(tmp_path):
    reading, writing = os.pipe()
    os.close(reading)
    command = [sys.executable, "-m", "evosched", "solve", "house", "--schedules", "50", "--out", tmp_path]
    subprocess.run(command, cwd=ROOT, stdout=writing, check=True)
    os.close(writing)
    assert evosched.read_result(tmp_path / "result.json").feasible


def test_a_new_report_removes_the_old_one_and_nothing_else(tmp_path):
    saved(tmp_path / "work.csv", "mine")
    cli("solve", "house", "--objectives", "makespan,leveling", *QUICK, "--out", tmp_path)
    plans = json.loads((tmp_path / "result.json").read_text())["solutions"]
    assert len((tmp_path / "plans.csv").read_text().splitlines()) == 1 + 23 * len(plans)
    outcome = cli("solve", "house", *QUICK, "--json", "--out", tmp_path)
    assert json.loads(outcome.stdout) == json.loads((tmp_path / "result.json").read_text())
    names = {"result.json", "report.html", "schedule.xlsx", "schedule.csv", "gantt.png", "convergence.png", "work.csv"}
    assert {path.name for path in tmp_path.glob("[!.]*")} == names

    assert "from an earlier solve" in cli("solve", "absent.yaml", "--out", tmp_path).stderr
    failed = evosched.Result.parse({"problem": "rcpsp", "status": "not_found", "solutions": []})
    evosched.reports.write_report(evosched.read("house"), failed, tmp_path)
    assert {path.name for path in tmp_path.glob("[!.]*")} == {"result.json", "work.csv"}


@pytest.mark.parametrize("linked", [False, True])
def test_solve_never_overwrites_its_input(tmp_path, linked):
    table = given_as = saved(tmp_path / "schedule.csv", TABLE)
    if linked:
        given_as = tmp_path / "link.csv"
        given_as.symlink_to(table)
    outcome = cli("solve", given_as, "--out", tmp_path)
    assert (outcome.exit_code, "never overwritten" in outcome.stderr) == (2, True)
    assert table.read_text() == TABLE


def test_users_text_stays_text_in_every_file(tmp_path):
    names = ["=SUM(A1:A9)", "+1", "@cmd", "$\\frac{$ and $x^$", "<b>bold</b>", "bell\x07", "#N/A", "_hidden"]
    projects = [{"id": name, "name": name, "tasks": [{"id": "a", "name": name, "duration": 2}]} for name in names]
    data = {"name": names[3], "resources": {names[3]: 1}, "projects": projects}
    assert cli("solve", saved(tmp_path / "odd.json", json.dumps(data)), *QUICK, "--out", tmp_path).exit_code == 0
    rows = list(csv.DictReader((tmp_path / "schedule.csv").read_text().splitlines()))
    assert [row["name"] for row in rows[:3]] == [f"'{name}" for name in names[:3]]
    book = openpyxl.load_workbook(tmp_path / "schedule.xlsx")
    assert book["schedule"]["C2"].value == names[0]
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}
    assert "<b>" not in (tmp_path / "report.html").read_text()


@pytest.mark.parametrize("count", [1, 10, 500])
def test_every_task_is_named_and_no_two_names_overlap(count):
    instance = named(f"{number} Install the west wing's {'very ' * (number % 20)}long duct" for number in range(count))
    figure = plot_gantt(instance, solved(instance))
    renderer = FigureCanvasAgg(figure).get_renderer()
    boxes = [label.get_window_extent(renderer) for label in figure.axes[0].get_yticklabels()]
    assert len(boxes) == count
    assert min(box.x0 for box in boxes) >= 0
    assert all(upper.y0 >= lower.y1 for upper, lower in pairwise(boxes))


def test_a_huge_plan_is_an_overview_of_bounded_size():
    instance = named(["task"] * 3000)
    figure = plot_gantt(instance, solved(instance))
    assert figure.get_figheight() < 15
    assert len(figure.axes[0].get_yticks()) <= 60


@pytest.mark.skipif(len(fonts()) == 1, reason="no Chinese font is installed")
def test_chinese_names_have_their_glyphs_on_the_users_own_axes(tmp_path):
    instance, ax = named(["浇筑基础", "$5 or $\\6"]), Figure().subplots()
    with warnings.catch_warnings(action="error"):
        plot_gantt(instance, solved(instance), ax).savefig(tmp_path / "own.png")
    assert [label.get_text() for label in ax.get_yticklabels()] == ["浇筑基础", "$5 or $\\6"]


def test_the_findings_name_the_resource_and_the_chain():
    tasks = [
        {"id": "lift", "duration": 4, "uses": {"crew": 1, "crane": 1}},
        {"id": "hoist", "duration": 3, "uses": {"crew": 1, "crane": 1}},
        {"id": "fix", "duration": 2, "after": ["hoist", "lift"]},
        {"id": "sweep", "duration": 4, "uses": {"crew": 4}},
    ]
    instance = RcpspInstance.parse({"resources": {"crew": 5, "crane": 1}, "tasks": tasks})
    times = zip(("lift", "hoist", "fix", "sweep"), (0, 4, 7, 0), (4, 7, 9, 4), strict=True)
    entries = [{"id": name, "start": start, "finish": finish} for name, start, finish in times]
    findings = view_of(instance, evosched.model.Schedule.parse({"objectives": {}, "tasks": entries})).findings
    assert findings == [
        "The chain that holds the end back: lift → hoist → fix.",
        "The chain waits for crane (once). To see whether more would help, run evosched what-if.",
        "With unlimited resources the plan would take 6 periods, 3 fewer.",
        "Without more crane, no plan can take fewer than 9 periods.",
    ]


@given(seeds)
def test_the_chain_runs_without_a_gap_to_the_end(seed):
    instance = random_project(seed)
    schedule = solved(instance)
    chain = sorted((bar.start, bar.finish) for bar in view_of(instance, schedule).charts["gantt"].bars if bar.critical)
    assert chain[-1][1] == schedule.objectives["makespan"]
    assert all(before[1] == after[0] for before, after in pairwise(chain))


@pytest.mark.parametrize(
    "text",
    [
        "{resources: {idle: 0}, tasks: [{id: a, duration: 0}]}",
        "{problem: multiskill, workers: [{id: w, skills: [s]}], tasks: [{id: a, duration: 2}]}",
        "{employees: [{id: e, salary: 1}], tasks: [{id: a, effort: 0}]}",
    ],
)
def test_a_plan_in_which_nobody_works_has_a_report(tmp_path, text):
    outcome = cli("solve", saved(tmp_path / "a.yaml", text), *QUICK, "--start-date", "2027-03-01", "--out", tmp_path)
    assert (outcome.exit_code, "note" in outcome.stderr) == (0, False)
    assert "starts 1 Mar 2027" in (tmp_path / "report.html").read_text()
