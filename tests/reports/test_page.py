"""`report.html` in a real browser, offline."""

import shutil

import pytest

import evosched
from evosched.formats import examples
from evosched.model import Calendar
from evosched.model.rcpsp import RcpspInstance
from evosched.reports import with_dates
from evosched.reports._page import page, page_plans
from evosched.reports._view import view_of

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="no Chromium is installed")


@pytest.fixture(scope="module")
def browser():
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM)


@pytest.fixture
def opened(browser, tmp_path):
    """Opens a result's page. It must log nothing and fetch nothing."""
    context, events, path = browser.new_context(offline=True), [], tmp_path / "report.html"

    def open_page(instance, result):
        plans = page_plans(result, view_of(instance, result.best))
        views = {plan: view_of(instance, result.solutions[plan]) for plan in plans}
        path.write_text(page(instance, result, views), encoding="utf-8")
        tab = context.new_page()
        for kind in ("console", "pageerror", "dialog"):
            tab.on(kind, lambda event: events.append(str(event)))
        tab.on("request", lambda request: events.append(request.url))
        tab.goto(path.as_uri())
        return tab

    yield open_page
    context.close()
    assert events == [path.as_uri()]


def figures(tab):
    return dict(zip(tab.locator("dt").all_text_contents(), tab.locator("dt + dd").all_text_contents(), strict=True))


def test_a_plan_is_picked_from_a_front(opened):
    tasks = [{"id": number, "duration": 2 + number, "uses": {"crew": 1}} for number in range(4)]
    projects = [{"id": task["id"], "weight": 5 ** task["id"], "tasks": [task]} for task in tasks]
    projects[3]["release"] = 1
    instance = RcpspInstance.parse({"resources": {"crew": 1}, "projects": projects})
    result = evosched.solve(instance, objectives=["makespan", "weighted-completion"], schedules=2000, seed=1)
    assert len(result.solutions) > 1
    tab = opened(instance, result)

    def shows(plan):
        assert figures(tab)["makespan"] == str(plan.objectives["makespan"])
        starts = tab.locator(".item .name + .when").all_text_contents()
        assert starts == [str(task.start) for task in sorted(plan.tasks, key=lambda task: task.project)]

    shows(result.best)
    tab.locator("circle").last.click()
    shows(result.solutions[-1])
    assert tab.input_value("#pick") == str(len(result.solutions))
    tab.select_option("#pick", "1")
    shows(result.best)


def test_details_show_on_hover_and_rows_can_be_filtered(opened):
    instance = evosched.read("house")
    tab = opened(instance, with_dates(evosched.solve(instance, schedules=200, seed=1), Calendar(start="2027-03-01")))
    tab.locator(".item", has_text="Excavate").locator(".bar").hover()
    details = "Excavate\n3 Mar 2027 to 8 Mar 2027, 4 periods\nuses 3 builders; after Set out the site"
    assert tab.inner_text("#tip").startswith(details)
    assert {"work ends", "makespan", "gap to the bound"} <= set(figures(tab))
    assert tab.locator(".profile .name").all_text_contents() == list(instance.resources)
    tab.fill("#find", "POUR")
    assert tab.locator(".item:visible .name").all_text_contents() == ["Pour the footings", "Pour the floor slab"]
    tab.fill("#find", "")
    tab.check("#chain")
    assert 0 < tab.locator(".item:visible").count() == tab.locator(".bar.critical").count() < 23


def test_names_are_shown_as_typed(opened):
    name = '</script><img src=x onerror="alert(1)">{{ 7*7 }} & 浇筑 " x="'
    task = {"id": name, "duration": 1, "uses": {name: 1}}
    data = {"name": name, "resources": {name: 1}, "projects": [{"id": "p", "name": name, "tasks": [task]}]}
    instance = RcpspInstance.parse(data)
    tab = opened(instance, evosched.solve(instance, schedules=5, seed=1))
    tab.locator(".bar").hover()
    assert [tab.text_content(part) for part in ("h1", ".item .name", ".profile .name")] == [name] * 3
    assert tab.text_content("#tip").startswith(name)
    assert tab.locator("img").count() == 0


@pytest.mark.parametrize("problem", ["multiskill", "robust", "staffing"])
def test_every_problem_has_a_page(opened, problem):
    instance = next(found for found in map(evosched.read, examples()) if found.problem == problem)
    result = with_dates(evosched.solve(instance, schedules=300, seed=1), Calendar(start="2027-03-01"))
    tab = opened(instance, result)
    assert tab.locator(".item").count() >= len(instance.network)
    assert tab.locator(".findings li").count() > 0
    assert {"work ends", result.objectives[0]} <= set(figures(tab))


def test_summaries_fold_and_take_their_links_with_them(opened):
    instance = evosched.read("renovation")
    tab = opened(instance, evosched.solve(instance, schedules=200, seed=1))

    def shown():
        return tab.locator(".item:visible").count(), tab.get_attribute(".arrows .heads", "d").count("M")

    assert shown() == (27, len(instance._timing.precedences))
    assert [tab.locator(f".bar.{kind}").count() for kind in ("summary", "done")] == [5, 4]
    assert "status date: 15 Mar 2027" in tab.inner_text(".legend")
    tab.click("text=Walls and floors")
    assert shown()[0] == 24
    tab.click("text=Fold all")
    assert shown() == (8, 6)
    dates = tab.locator(".tick").count()
    tab.fill("#zoom", "4")
    assert tab.locator(".tick").count() > dates
    tab.fill("#find", "plaster")
    assert tab.locator(".item:visible .name").all_text_contents() == ["Plaster"]


def test_a_line_of_three_objectives_shows_its_plans_modes(opened):
    instance = evosched.read("bridge")
    result = evosched.solve(instance, objectives="makespan,cost,peak", schedules=400, seed=1)
    tab = opened(instance, result)
    assert tab.locator("polyline").count() == len(result.solutions) > 5
    tab.click("tr[data-plan='3']")
    assert tab.locator("polyline").last.get_attribute("data-plan") == "3"
    modes = sorted(task.mode or "" for task in result.solutions[2].tasks)
    assert sorted(tab.locator(".item .wide").all_text_contents()) == modes
