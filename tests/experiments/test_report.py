"""The page, the exports and their rebuilding."""

import csv
import json
import shutil

import numpy as np
import pytest

from evosched import experiments
from evosched.reports.study import Table, tables_as
from tests.support import cli

ODD = "=<b>_$x^2$ & 100% | 図"


@pytest.fixture
def finished(lab, in_process):
    lab.configure(
        name=ODD, instances=["house", {"generate": "rcpsp", "tasks": 9}], algorithms={ODD: "default", "b": "zhang"}
    )
    assert lab.run().exit_code == 0
    return lab


def test_report_rebuilds_everything_from_the_folder_alone(finished):
    paths = [finished.out / name for name in ("summary.csv", "runs.csv", "report.html", "tables.md", "tables.tex")]
    paths[:0] = sorted((finished.out / "figures").iterdir())
    assert [path.read_bytes().startswith(b"%PDF") for path in paths[:12]] == [False, True] * 6
    before = [path.read_bytes() for path in paths]
    for path in (*paths, finished.config):
        path.unlink()
    outcome = cli("report", finished.out, "--format", "latex")
    assert [path.read_bytes() for path in paths] == before
    assert outcome.stdout == paths[-1].read_text("utf-8")
    assert finished.summary()[0]["algorithm"] == f"'{ODD}"


@pytest.mark.skipif(not shutil.which("chromium"), reason="no browser")
def test_the_page_in_a_browser(finished):
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        requests, complaints = [], []
        page.on("request", lambda request: requests.append(request.url))
        page.on("console", lambda message: complaints.append(message.text))
        page.goto((finished.out / "report.html").as_uri())
        assert page.inner_text("h1") == page.inner_text("td") == ODD
        drawn = page.evaluate("[...document.images].filter(image => image.naturalWidth).map(image => image.id)")
        assert drawn == ["critical-difference", "spread", "anytime", "ecdf-schedules", "ecdf-gap", "convergence"]
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
        assert (len([url for url in requests if not url.startswith("data:")]), complaints) == (1, [])


@pytest.mark.parametrize(("budget", "warned"), [({"schedules": 40}, True), ({"seconds": 0.01}, False)])
def test_tables_say_where_only_time_compares_fairly(lab, in_process, no_page, budget, warned):
    algorithms = {"buffers": {"use": "random-search", "repair": "place-buffers"}, "plain": "random-search"}
    tables = [{"show": ["mean"]}, {"show": ["mean"], "by": "instance"}, {"show": ["mean"], "algorithms": ["plain"]}]
    lab.configure(instances=["he-4"], algorithms=algorithms, budget=budget, tables=tables)
    printed, found = lab.run().stdout, experiments.report(lab.out)
    caveat = "Only a budget of seconds compares these runs fairly: place-buffers"
    assert [caveat in table.note for table in (*found.tables, *found.tests)] == [warned, warned, False, warned, warned]
    assert (caveat in printed, caveat in (lab.out / "tables.tex").read_text("utf-8")) == (warned, warned)


def curves(folder, name):
    """A figure's points by algorithm."""
    found = {}
    with (folder / "figures" / f"{name}.csv").open(encoding="utf-8-sig") as file:
        for row in csv.DictReader(file):
            found.setdefault(row["algorithm"], []).append((float(row["x"]), float(row["y"])))
    return found


def test_the_curves_over_all_instances_end_in_the_tables_figures(lab, in_process):
    instances = {"generate": "rcpsp", "tasks": 30, "seeds": 8}
    lab.configure(
        instances=instances, algorithms=["default", "random-search"], tables=[{"show": ["gap-to-best", "share-best"]}]
    )
    assert lab.run().exit_code == 0
    anytime, final, effort = (curves(lab.out, name) for name in ("anytime", "ecdf-gap", "ecdf-schedules"))
    for label, gap, share in experiments.report(lab.out).tables[0].rows:
        assert anytime[label][-1] == (60, pytest.approx(gap))
        assert 100 * max(y for x, y in final[label] if x == 0) == pytest.approx(share)
        assert share <= 100 * effort[label][-1][1] <= 100 * final[label][-1][1] == 100
        assert [y for _, y in anytime[label]] == sorted((y for _, y in anytime[label]), reverse=True)


@pytest.mark.parametrize(
    ("instance", "objectives"),
    [
        ("bridge", ["makespan", "cost"]),
        ("halves.yaml", ["tardiness", "makespan"]),
        ("halves.yaml", ["makespan", "tardiness"]),
    ],
)
def test_hypervolume_grows_from_the_recorded_fronts(lab, in_process, no_page, instance, objectives):
    tasks = [
        {"id": str(at), "duration": at / 2, "due": 4 - at / 2, "release": at % 3, "uses": {"a": 1}}
        for at in range(1, 8)
    ]
    lab.write("halves.yaml", json.dumps({"resources": {"a": 1}, "tasks": tasks}))
    lab.configure(instances=[instance], objectives=objectives, budget={"schedules": 600}, seeds=1)
    assert lab.run().exit_code == 0
    (result,) = lab.results().values()
    final = np.array([[plan["objectives"][name] for name in objectives] for plan in result["solutions"]])
    spent, last = zip(*result["run"]["fronts"], strict=True)
    assert (len(spent) > 2, list(spent)) == (True, sorted(spent))
    assert all((final <= np.array(point) + 1e-6).all(axis=1).any() for front in last for point in front)
    assert np.array(last[-1]).min(axis=0) == pytest.approx(final.min(axis=0), rel=0.2)


def test_operators_rates_are_summed_over_the_runs(lab, in_process, no_page):
    algorithms = {"ga": {"use": "pymoo.ga", "population": 10, "rate_operators": True}, "zhang": None}
    lab.configure(
        instances={"generate": "rcpsp", "tasks": 30, "strength": 0.2}, algorithms=algorithms, budget={"schedules": 300}
    )
    assert "improved %" in lab.run().stdout
    rates = [rate for result in lab.results().values() for rate in result.get("operator_rates", ())]
    rows = experiments.report(lab.out).tables[-1].rows
    assert [sum(row[at] for row in rows) for at in (3, 4)] == [
        sum(rate[key] for rate in rates) for key in ("children", "improved")
    ]
    assert ({row[0] for row in rows}, 2 * len(rows)) == ({"ga"}, len(rates))


def test_exports_keep_text_as_text():
    table = Table("t_1", ["n", "mean", "mean"], [["a|b & 5%", 1.5, None], ["[x]", 20.0, 3.0]], 1, ["", "p", "q"])
    assert tables_as([table], "markdown").splitlines()[2:] == [
        "| n | p: mean | q: mean |",
        "| --- | ---: | ---: |",
        r"| a\|b \& 5% | 1.50 | - |",
        r"| \[x\] | 20.00 | 3.00 |",
    ]
    latex = tables_as([table], "latex")
    assert r"a\textbar{}b \& 5\% & 1.50 & - \\" in latex
    assert r"\caption{t\_1}" in latex


@pytest.mark.parametrize(
    ("text", "told"), [(None, "holds no experiment"), ("{", "not valid JSON"), ("{}", "is missing")]
)
def test_a_folder_with_no_sound_experiment_is_refused(lab, text, told):
    if text:
        lab.write("out/experiment.json", text)
    outcome = cli("report", lab.out)
    assert outcome.exit_code == 2
    assert told in outcome.stderr
