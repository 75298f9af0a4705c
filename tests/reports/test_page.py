"""`report.html` in a real browser, offline."""

import re
import shutil

import pytest

import evosched
from evosched.formats import examples
from evosched.model import Calendar
from evosched.model.rcpsp import RcpspInstance
from evosched.reports import with_dates
from evosched.reports._page import page, page_plans
from evosched.reports._view import view_of
from tests.reports.helpers import MONDAY, plan, result
from tests.support import cli

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="no Chromium is installed")


@pytest.fixture(scope="module")
def browser():
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, ignore_default_args=["--hide-scrollbars"])


@pytest.fixture
def opened(browser, tmp_path):
    """Opens a result's page, or a page's text, at some size. It must log nothing and fetch nothing."""
    context, events, path = browser.new_context(offline=True), [], tmp_path / "report.html"

    def open_page(instance, result=None, width=1280, height=720):
        if result:
            plans = page_plans(result, view_of(instance, result.best))
            instance = page(instance, result, {plan: view_of(instance, result.solutions[plan]) for plan in plans})
        path.write_text(instance, encoding="utf-8")
        tab = context.new_page()
        tab.set_viewport_size({"width": width, "height": height})
        for kind in ("console", "pageerror", "dialog"):
            tab.on(kind, lambda event: events.append(str(event)))
        tab.on("request", lambda request: events.append(request.url))
        tab.goto(path.as_uri())
        return tab

    yield open_page
    context.close()
    assert set(events) == {path.as_uri()}


def names(tab):
    return tab.locator(".item:visible .name").all_text_contents()


def boxes(tab, selector):
    return tab.eval_on_selector_all(selector, "all => all.map(one => one.getBoundingClientRect().toJSON())")


def estate(houses):
    """Houses that a mason and then a roofer work on in turn. The first is built, and the last is overdue."""
    tasks, spans = [], []
    for house in range(houses):
        name, masonry = f"House {house + 1}", {"name": "Masonry", "uses": {"mason": 1}, "duration": 3}
        roof = {"name": "Roof, with its gutters and its skylights", "uses": {"roofer": 1}, "duration": 2}
        tasks += [{"id": name}, masonry | {"id": f"m{house}", "parent": name}]
        tasks += [roof | {"id": f"r{house}", "parent": name, "after": [f"m{house}"]}]
        spans += [(3 * house, 3 * house + 3), (3 * house + 3, 3 * house + 5)]
    tasks[1] |= {"started": 0, "finished": 3}
    tasks[2] |= {"started": 3}
    tasks[4] |= {"started": 3}
    tasks[-1] |= {"due": 5}
    data = {"resources": {"mason": 1, "roofer": 2}, "calendar": MONDAY, "now": 4, "tasks": tasks}
    instance = RcpspInstance.parse(data)
    return instance, result(instance, plan(instance, spans, makespan=spans[-1][1]))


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
    assert "status date: 15 Mar 2027" in tab.inner_text(".legends")
    tab.click(".fold >> text=Walls and floors")
    assert shown()[0] == 24
    tab.click("text=Fold all")
    assert shown() == (8, 6)
    dates = tab.locator(".tick").count()
    tab.fill("#zoom", "4")
    assert tab.locator(".tick").count() > dates
    tab.fill("#find", "plaster")
    assert tab.locator(".item:visible .name").all_text_contents() == ["Fit-out", "Walls and floors", "Plaster"]


def test_a_line_of_three_objectives_shows_its_plans_modes(opened):
    instance = evosched.read("bridge")
    result = evosched.solve(instance, objectives="makespan,cost,peak", schedules=400, seed=1)
    tab = opened(instance, result)
    assert tab.locator("polyline").count() == len(result.solutions) > 5
    tab.click("tr[data-plan='3']")
    assert tab.locator("polyline").last.get_attribute("data-plan") == "3"
    modes = sorted(task.mode or "" for task in result.solutions[2].tasks)
    assert sorted(tab.locator(".item .wide + .wide").all_text_contents()) == modes


def test_filters_keep_the_summaries_and_say_when_nothing_matches(opened):
    tab, roof = opened(*estate(3)), "Roof, with its gutters and its skylights"
    tab.fill("#find", "masonry")
    assert names(tab) == ["House 1", "Masonry", "House 2", "Masonry", "House 3", "Masonry"]
    tab.fill("#find", "house 2")
    assert names(tab) == ["House 2", "Masonry", roof]
    tab.fill("#find", "roofer")
    assert (names(tab)[1::2], tab.inner_text("#found")) == ([roof] * 3, "3 rows match.")
    assert tab.locator(".item:visible .wide").all_text_contents()[1::2] == ["roofer"] * 3
    tab.fill("#find", "plumber")
    assert (names(tab), tab.inner_text("#found")) == ([], "Nothing matches these filters.")
    tab.fill("#find", "")
    states = {"done": ["House 1", "Masonry"], "under way": ["House 1", roof, "House 2", "Masonry"]}
    for state, rows in (states | {"late": ["House 3", roof]}).items():
        tab.select_option("#state", state)
        assert names(tab) == rows
    tab.select_option("#state", "not started")
    tab.select_option("#resource", "mason")
    assert names(tab) == ["House 3", "Masonry"]
    assert tab.locator(".profile:visible .name").all_text_contents() == ["mason"]


def test_a_click_gives_a_tasks_reason_and_follows_the_chain_back(opened):
    tab = opened(*estate(30))
    tab.fill("#find", "house 30")
    tab.locator(".item:visible", has_text="gutters").locator(".name").click()
    assert tab.inner_text("#why").startswith(
        "“Roof, with its gutters and its skylights (House 30)” starts on 5 Jul 2027"
    )
    tab.click("#why button")
    tab.click("#why button")
    assert "(House 29)” starts on 25 Jun 2027: it waits for mason, held by “Masonry (House 28)”." in tab.inner_text(
        "#why"
    )
    assert names(tab)[:2] == ["House 29", "Masonry"]  # which the filter would hide
    tab.fill("#find", "")
    tab.locator(".item .name[role=button]").last.press("Enter")
    for _ in range(29):
        tab.click("#why button")
    assert tab.inner_text("#why") == "“Masonry (House 2)” started on 4 Mar 2027: it is under way."
    assert boxes(tab, ".scroll")[0]["top"] < boxes(tab, ".asked")[0]["top"] < boxes(tab, ".loads")[0]["top"]


def test_scenarios_stand_side_by_side_and_a_row_picks_its_chart(opened, tmp_path):
    changes = ("--try", "longer Excavate=3", "--try", "capacity builders=+2")
    options = ("--start-date", "2027-03-01", "--schedules", 100, "--seed", 1, "--out", tmp_path)
    assert cli("what-if", "house", *changes, *options).exit_code == 0
    tab = opened((tmp_path / "what-if.html").read_text("utf-8"))
    assert tab.locator("table").first.locator("td:first-child").all_text_contents()[1:] == [changes[3], changes[1]]
    tab.click("tr[data-plan='2']")
    tab.check("#moved")
    assert (tab.inner_text("#chosen"), "Excavate" in names(tab), "Set out the site" in names(tab)) == (
        changes[1],
        True,
        False,
    )


def test_the_loads_stay_under_the_bars_however_the_sheet_is_scrolled(opened):
    tab = opened(*estate(20))

    def drift():
        """Both are read in one frame, since the sheet may still be gliding."""
        box = "row => document.querySelector(row + ' .track').getBoundingClientRect().toJSON()"
        bars, load = tab.evaluate(f"['.item', '.profile'].map({box})")
        return abs(bars["left"] - load["left"]) + abs(bars["width"] - load["width"])

    assert tab.eval_on_selector(".scroll", "one => one.offsetWidth - one.clientWidth") > 2  # it has a scrollbar
    assert drift() < 0.5
    tab.fill("#zoom", "5")
    tab.focus(".scroll")
    before = tab.eval_on_selector(".scroll", "one => one.scrollLeft")
    tab.keyboard.press("ArrowRight")
    tab.wait_for_function("before => document.querySelector('.scroll').scrollLeft > before", arg=before)
    assert drift() < 0.5
    assert boxes(tab, ".loads")[0]["bottom"] <= boxes(tab, ".scroll")[0]["bottom"]  # in sight, below 60 rows


def test_a_weeks_use_can_be_read_off_the_load(opened):
    tab = opened(*estate(3))
    weeks = [tab.locator(".profile", has_text=name).locator(".week") for name in ("mason", "roofer")]
    assert [one.all_text_contents() for one in weeks] == [["5/5", "4/5", ""], ["2/10", "3/10", "1/10"]]
    weeks[1].nth(1).hover()
    tip = "roofer, week from 8 Mar 2027\n3 of 10 working days of work planned\nat most 1 at once"
    assert tab.inner_text("#tip") == tip
    monday = boxes(tab, ".axis .track")[0]["left"] + boxes(tab, ".axis .track")[0]["width"] * 7 / (15 * 1.02)
    assert weeks[0].nth(1).bounding_box()["x"] == pytest.approx(monday, abs=1)


def test_zooming_keeps_the_place(opened):
    tab = opened(*estate(20))
    tab.fill("#zoom", "4")
    tab.eval_on_selector(".scroll", "one => { one.scrollLeft = 0.7 * (one.scrollWidth - one.clientWidth) }")

    def middle():
        (track,), (name,), (scroll,) = (boxes(tab, part)[:1] for part in (".item .track", ".item .name", ".scroll"))
        return ((name["right"] + scroll["right"]) / 2 - track["left"]) / track["width"]

    before = middle()
    tab.fill("#zoom", "9")
    assert middle() == pytest.approx(before, abs=0.005)


@pytest.mark.parametrize("example", ["renovation", "bridge", "web-shop", "clinic", "software-studio"])
def test_a_phone_shows_every_name_and_every_bar(opened, example):
    instance = evosched.read(example)
    tab = opened(instance, evosched.solve(instance, schedules=300, seed=1), width=390, height=844)
    assert tab.evaluate("document.documentElement.scrollWidth") <= 390
    cut = "all => all.filter(one => one.scrollWidth > one.clientWidth).map(one => one.textContent)"
    assert tab.eval_on_selector_all(".item .name, .fold", cut) == []
    (scroll,), bars = boxes(tab, ".scroll"), boxes(tab, ".bar.work")
    assert len(bars) > 5
    assert all(scroll["left"] <= bar["left"] < bar["right"] <= scroll["right"] for bar in bars)


def test_each_printed_sheet_has_its_dates_and_its_arrows_in_their_rows(opened):
    tab = opened(*estate(25))
    tab.locator(".bar.work").first.hover()
    pages = len(re.findall(rb"/Type\s*/Page\b", tab.pdf(prefer_css_page_size=True)))
    tab.evaluate("dispatchEvent(new Event('beforeprint'))")
    tab.emulate_media(media="print")
    sheets = tab.locator("#paper .sheet").all()
    assert pages == 1 + len(sheets) > 3  # the first has the findings
    assert (tab.locator("#tip").is_visible(), len(names(tab))) == (False, 75)
    assert all(sheet.locator(".axis").first.locator(".tick").count() > 3 for sheet in sheets)
    tips = """svg => [...svg.querySelector('.heads').getAttribute('d').matchAll(/M([-\\d.]+) ([-\\d.]+)/g)]
        .map(([, x, y]) => new DOMPoint(x, y).matrixTransform(svg.getScreenCTM())).map(({x, y}) => [x, y])"""
    for sheet in sheets[:3]:
        roofs = [bar.bounding_box() for bar in sheet.locator(".item", has_text="gutters").locator(".work").all()]
        heads = sheet.locator(".arrows").evaluate(tips)
        assert all(any(abs(x - roof["x"]) < 5 and abs(y - roof["y"]) < 2 for x, y in heads) for roof in roofs)
        assert sheet.locator(".axis").first.bounding_box()["y"] + 26 <= sheet.locator(".item").first.bounding_box()["y"]


def test_every_figure_of_a_robust_plan_is_explained_and_its_times_have_a_unit(opened):
    instance = evosched.read("clinic")
    tab = opened(instance, evosched.solve(instance, schedules=300, seed=1))
    assert "the deadline, day 72," in tab.inner_text(".lead")
    assert re.fullmatch(r"day [\d.]+", figures(tab)["P80 finish"])
    assert all(tab.locator("dd.note").all_text_contents())


@pytest.mark.parametrize("example", ["bridge", "web-shop", "software-studio"])
def test_a_clients_page_has_no_money_and_no_search_in_its_file(opened, tmp_path, example):
    assert cli("solve", example, "--schedules", 300, "--seed", 1, "--client-page", "--out", tmp_path).exit_code == 0
    whole, text = ((tmp_path / name).read_text("utf-8") for name in ("report.html", "client.html"))
    private = re.compile(r"\b(costs?|wages|budget|overhead|penalt\w+|seed|schedules|bound|algorithm)\b")
    assert ({"cost", "seed"} <= set(private.findall(whole)), private.findall(text)) == (True, [])
    assert opened(text).locator(".bar.work").count() > 5
