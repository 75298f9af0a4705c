"""One plan has one set of dates: in the terminal, on the page, in the tables, in the result and in `plan.xml`."""

import csv
import html
import random
import re
import warnings
from datetime import date, datetime, time, timedelta
from xml.etree import ElementTree

import openpyxl
import pytest

import evosched
from evosched.formats.planners import write_project_xml
from evosched.model.rcpsp import RcpspInstance
from evosched.reports import _folder, write_report
from evosched.reports._terminal import summary
from tests.reports.helpers import plan, result
from tests.support import cli
from tests.tables.helpers import saved

SECOND = timedelta(seconds=1)
QUICK = ("--schedules", 20, "--seed", 1)
SPAN = re.compile(r'class="name"[^>]*>(?:<button[^>]*>)?([^<]+)<.*?"when">([^<]*)</span><span class="when">([^<]*)<')
CALENDARS = [{}, {}, {"week": "Sun-Thu"}, {"holidays": ["2027-03-08"]}, {"hours": "06:00-14:00"}, {"hours": "0-24"}]


@pytest.fixture(autouse=True)
def without_pictures(monkeypatch):
    monkeypatch.setattr(_folder, "_pictures", lambda *_: {})


def dated_project(seed):
    """Nearly half its tasks are milestones, and many times fall on a weekend's edge."""
    rng = random.Random(seed)
    lengths = [0, 0, 0, 1, 2, 5, 5, *rng.choice([[], [], ["4h", 0.5], ["2 edays"], ["16 ehours"]])]
    tasks = []
    for number in range(rng.randint(1, 7)):
        links = [{"task": f"t{other}"} for other in range(number) if rng.random() < 0.3]
        links = [link | rng.choice([{}, {}, {"type": "SS"}, {"type": "FF"}, {"lag": 2}]) for link in links]
        entry = {"id": f"t{number}", "name": f"t{number}", "duration": rng.choice(lengths), "after": links}
        tasks.append(entry | ({"release": f"2027-03-{rng.choice([2, 6, 8, 15]):02}"} if rng.random() < 0.3 else {}))
    top = {"calendar": {"start": "2027-03-01"} | rng.choice(CALENDARS)}
    if rng.random() < 0.25 and "release" not in tasks[0]:
        tasks[0] |= {"started": "2027-03-01"}
        top["now"] = rng.choice(["2027-03-03", "2027-03-08"])
    if len(tasks) > 2 and rng.random() < 0.4:
        tasks[-2:] = [{"id": "phase", "name": "phase"}, *(entry | {"parent": "phase"} for entry in tasks[-2:])]
    return RcpspInstance.parse(top | {"tasks": tasks})


def instant(day, hour, closes):
    """A day alone, or the moment that it and a time of day stand for. Work that closes at 00:00 fills its day."""
    day = day if isinstance(day, date) else date.fromisoformat(day)
    if not hour:
        return date(day.year, day.month, day.day)
    hour = hour if isinstance(hour, time) else time.fromisoformat(hour)
    return datetime.combine(day, hour) + timedelta(closes and hour == time())


def shown(text):
    """A date, perhaps with a time of day, as the page or the terminal prints it."""
    day, hour, minute = re.fullmatch(r"(.*?)(?: (\d\d):(\d\d))?", text).groups()
    day = datetime.strptime(day, "%Y-%m-%d" if "-" in day else "%d %b %Y")
    return day.date() if hour is None else day + timedelta(hours=int(hour), minutes=int(minute))


def spans(rows):
    """From the keys of a result's tasks, which are the columns of the tables too."""
    found = {}
    for row in rows:
        ends = [(row[f"{side}_date"], row.get(f"{side}_time")) for side in ("start", "finish")]
        closes = float(row["finish"]) > 0
        point = ends[0] == ends[1] and row["start"] == row["finish"]
        found[row["id"]] = instant(*ends[0], closes and point), instant(*ends[1], closes)
    return found


def agrees(stored, ours):
    """Whether a moment of `plan.xml` is our moment or day. Midnight belongs to the days on both its sides."""
    return stored == ours if isinstance(ours, datetime) else ours in (stored.date(), (stored - SECOND).date())


def page_spans(folder):
    text = (folder / "report.html").read_text("utf-8")
    return {
        html.unescape(name): (start, finish) for name, start, finish in SPAN.findall(text)[::-1] if start != "start"
    }


def headline(folder):
    text = (folder / "report.html").read_text("utf-8")
    return re.search(r'<dt>work ends</dt><dd>([^<]*)</dd><dd class="note">starts ([^<]*)<', text).groups()[::-1]


@pytest.mark.parametrize("seed", range(60))
def test_every_output_gives_the_same_dates(tmp_path, seed):
    instance = dated_project(seed)
    best = plan(instance, zip(instance._earliest_starts, instance._earliest_finishes, strict=True), makespan=1)
    found = result(instance, best)
    write_report(instance, found, tmp_path)
    stored = evosched.read_result(tmp_path / "result.json").to_dict()["solutions"][0]
    tasks = spans(stored["tasks"])
    everything = tasks | spans(stored.get("summaries", ()))
    whole = min(start for start, _ in tasks.values()), max(finish for _, finish in tasks.values())

    assert {name: tuple(map(shown, span)) for name, span in page_spans(tmp_path).items()} == everything
    assert tuple(map(shown, headline(tmp_path))) == whole

    files = [path for path in (tmp_path / "schedule.csv", tmp_path / "summaries.csv") if path.exists()]
    assert (
        spans(row for path in files for row in csv.DictReader(path.read_text("utf-8-sig").splitlines())) == everything
    )
    headings, *rows = openpyxl.load_workbook(tmp_path / "schedule.xlsx")["schedule"].values
    assert spans(dict(zip(headings, row, strict=True)) for row in rows) == tasks

    first, *lines = summary(instance, found, with_plan=True).splitlines()
    moment = r"\d{4}-\d\d-\d\d(?: \d\d:\d\d)?"
    assert shown(re.search(f"work ends ({moment})", first)[1]) == whole[1]
    listed = {line.split()[0]: re.findall(moment, line) for line in lines if line.startswith("t")}
    assert {name: tuple(map(shown, span)) for name, span in listed.items()} == tasks

    with warnings.catch_warnings(action="ignore"):
        write_project_xml(instance, tmp_path / "plan.xml", best)
        again = evosched.read(tmp_path / "plan.xml")
    nodes = {node.findtext("{*}Name"): node for node in ElementTree.parse(tmp_path / "plan.xml").iterfind(".//{*}Task")}
    # MS Project lets elapsed days run on through the last night, so they end there when the next work can begin.
    overnight = {name for own in instance.tasks if "edays" in str(own.duration) for name in (own.id, own.parent)}
    for name, (start, finish) in everything.items():
        stored = [datetime.fromisoformat(nodes[name].findtext(f"{{*}}{side}")) for side in ("Start", "Finish")]
        assert agrees(stored[0], start), name
        assert agrees(stored[1], finish) or (name in overnight and finish < stored[1] < finish + timedelta(1)), name
    read_back = plan(again, zip(again._earliest_starts, again._earliest_finishes, strict=True))
    for own, entry in zip(again.network.tasks, read_back.tasks, strict=True):
        days = next((one.start_date, one.finish_date) for one in best.tasks if one.id == own.name)
        assert (entry.start_date, entry.finish_date) == days, own.name


def test_a_last_milestone_on_a_monday_ends_the_plan_on_that_monday(tmp_path):
    text = """{calendar: {start: 2027-03-01},
        tasks: [{id: work, duration: 2}, {id: launch, duration: 0, after: [work], release: 2027-03-08}]}"""
    outcome = cli("solve", saved(tmp_path / "last.yaml", text), *QUICK, "--out", tmp_path)
    assert "work ends 2027-03-08" in outcome.stdout
    assert page_spans(tmp_path)["launch"] == ("8 Mar 2027", "8 Mar 2027")
    assert headline(tmp_path) == ("1 Mar 2027", "8 Mar 2027")


def test_a_staffing_page_counts_periods_as_its_table_does(tmp_path):
    assert cli("solve", "software-studio", "--schedules", 300, "--seed", 1, "--out", tmp_path).exit_code == 0
    rows = list(csv.DictReader((tmp_path / "schedule.csv").read_text("utf-8-sig").splitlines()))
    on_page = page_spans(tmp_path)
    assert min(int(row["start"]) for row in rows) == 1
    assert [on_page[row["name"]] for row in rows] == [(row["start"], row["finish"]) for row in rows]


@pytest.mark.parametrize("name", ["plan.xml", "schedule.csv"])
def test_an_edited_file_is_kept_as_a_copy(tmp_path, name):
    command = ("solve", "house", *QUICK, "--start-date", "2027-03-01", "--out", tmp_path)
    cli(*command)
    cli(*command)
    assert not list(tmp_path.glob("*.old*"))
    edited = saved(tmp_path / name, (tmp_path / name).read_bytes() + b"\n<!-- mine -->").read_bytes()
    assert "is kept as" in cli(*command).stderr
    assert [path.read_bytes() for path in tmp_path.glob("*.old*")] == [edited]


def test_an_edited_plan_outlives_a_report_that_has_none(tmp_path):
    cli("solve", "house", *QUICK, "--start-date", "2027-03-01", "--out", tmp_path)
    saved(tmp_path / "plan.xml", "mine")
    cli("solve", "house", *QUICK, "--out", tmp_path)
    assert (tmp_path / "plan.xml").read_text() == "mine"


@pytest.mark.parametrize("start", ["9999-12-01", "9999-12-27"])
@pytest.mark.parametrize("more", ["", ", due: 9999-12-31", ", baseline: 30", ", baseline: 9999-12-31"])
@pytest.mark.parametrize("duration", ["5", "4h", "5 edays"])
def test_the_last_year_gives_a_report_or_a_message(tmp_path, start, more, duration):
    text = f"{{calendar: {{start: {start}}}, tasks: [{{id: a, duration: {duration}{more}}}]}}"
    outcome = cli("solve", saved(tmp_path / "late.yaml", text), *QUICK, "--out", tmp_path)
    searched = bool(outcome.stdout)
    assert (outcome.exit_code, (tmp_path / "report.html").exists()) == ((0, True) if searched else (2, False))
    assert searched or "9999" in outcome.stderr
