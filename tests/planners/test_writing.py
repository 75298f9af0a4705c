"""The `plan.xml` that we hand back."""

import warnings
from xml.etree import ElementTree

import pytest

import evosched
from evosched.formats.planners import write_project_xml
from evosched.model.rcpsp import RcpspInstance
from tests.exact.projects import document
from tests.planners.files import (
    CASES,
    FNLT,
    SNET,
    assignment,
    hours,
    levelled,
    link,
    march,
    project,
    quietly,
    resource,
    saved,
    spans,
    stored,
    tag,
    task,
)
from tests.support import ROOT, cli

CLASH = project(
    [
        task(1, 3, Start=march(1), Finish=march(3, 17), Notes="Keep <this>\r\nas it is"),
        task(2, 5, link(1), Start=march(4), Finish=march(10, 17)),
        task(3, 2, tag("Baseline", Number=0, Start=march(1)), Start=march(1), Finish=march(2, 17)),
    ],
    [resource(1, "Ann", EmailAddress="ann@example.org")],
    [
        assignment(1, 1, 3, 1, tag("TimephasedData", Type=1, Value=hours(24))),
        assignment(3, 1, 2, 1, *(tag("TimephasedData", Type=kind, Value=hours(16)) for kind in (1, 4))),
    ],
    Author="Zoë",
    Unheard="of",
)


def values(path):
    """Each value in a file by its path, in which an element goes by its UID or Type."""

    def walk(element, where):
        for child in element:
            name = child.tag.rpartition("}")[2] + (child.findtext("{*}UID") or child.findtext("{*}Type") or "")
            yield from walk(child, f"{where}{name}/") if len(child) else [(where + name, child.text)]

    return dict(walk(ElementTree.parse(path).getroot(), ""))


def solved(path, *options):
    outcome = cli("solve", path, "--schedules", 100, "--seed", 1, "--out", path.parent / "out", *options)
    assert outcome.exit_code == 0, outcome.stderr
    return path.parent / "out" / "plan.xml"


def test_only_what_moved_is_changed(tmp_path):
    path = saved(tmp_path, CLASH)
    before, after = values(path), values(solved(path))
    assert {key: after.get(key) for key in before if before[key] != after.get(key)} == {
        "Tasks/Task103/Start": "2027-03-04T08:00:00",
        "Tasks/Task103/Finish": "2027-03-05T17:00:00",
        "Tasks/Task103/ConstraintType": str(SNET),
        "Assignments/Assignment1003/TimephasedData1/Type": None,
        "Assignments/Assignment1003/TimephasedData1/Value": None,
    }
    assert path.read_bytes() == CLASH.encode()


def test_convert_changes_nothing(tmp_path):
    assert cli("convert", saved(tmp_path, CLASH), tmp_path / "copy.xml").exit_code == 0
    assert values(tmp_path / "copy.xml") == values(tmp_path / "file.xml") | {"CurrencyCode": "USD"}


@quietly
def test_a_plan_that_comes_back_keeps_its_dates_and_can_be_levelled_afresh(tmp_path):
    plan = solved(saved(tmp_path, CLASH))
    assert stored(plan)["3"][0] == march(4)
    assert spans(*levelled(plan, ignore_resources=True))["3"][0] == march(1)
    assert spans(*levelled(plan, capacities={"Ann": 2}))["3"][0] == march(1)
    edited = plan.read_text(encoding="utf-8").replace("<ConstraintDate>2027-03-04", "<ConstraintDate>2027-03-08")
    assert spans(*levelled(saved(tmp_path, edited), capacities={"Ann": 2}))["3"][0] == march(8)


def test_a_missed_constraint_becomes_a_deadline(tmp_path):
    tasks = [task(1, 4), task(2, 1, link(1), ConstraintType=FNLT, ConstraintDate=march(3, 17))]
    after = values(solved(saved(tmp_path, project(tasks))))
    assert (after["Tasks/Task102/Deadline"], after["Tasks/Task102/ConstraintType"]) == ("2027-03-03T17:00:00", "4")


def test_flags_are_written_too(tmp_path):
    flags = "--capacity", "Ann=2", "--start-date", "2027-03-08", "--holidays", "2027-03-09"
    instance = evosched.read(solved(saved(tmp_path, CLASH), *flags))
    assert (str(instance.calendar.start), str(*instance.calendar.holidays)) == ("2027-03-08", "2027-03-09")
    assert instance.resources["Ann"].capacity == 2


def test_the_input_is_never_overwritten(tmp_path):
    path = saved(tmp_path, CLASH, "plan.xml")
    for outcome in (cli("solve", path, "--out", tmp_path), cli("convert", path, path)):
        assert outcome.exit_code == 2
        assert "never overwritten" in outcome.stderr
    with pytest.raises(evosched.InputError, match="never overwritten"):
        write_project_xml(evosched.read(path), path, source=path)
    assert path.read_bytes() == CLASH.encode()


def test_a_source_that_has_changed_is_refused(tmp_path):
    instance, schedule = levelled(saved(tmp_path, CLASH))
    with pytest.raises(evosched.InputError, match="no longer has the tasks"):
        write_project_xml(instance, tmp_path / "plan.xml", schedule, source=saved(tmp_path, project([task(1, 1)])))


@quietly
def test_an_instance_of_our_own_reads_back(tmp_path):
    instance = evosched.read(ROOT / "docs" / "cafe.xml")
    evosched.formats.write(instance, tmp_path / "cafe.xml")
    assert evosched.read(tmp_path / "cafe.xml") == instance


def test_convert_names_what_has_no_place(tmp_path):
    text = "tasks: [{id: a, duration: 1, cash: 5}, {id: b, duration: 1, after: [{task: a, max_lag: 2}]}]"
    outcome = cli("convert", saved(tmp_path, text, "a.yaml"), tmp_path / "a.xml")
    assert "has no dates, so it starts on" in outcome.stderr
    assert "left out: maximum lags, cash flows" in outcome.stderr
    assert evosched.read(tmp_path / "a.xml").calendar.start.weekday() == 0


def test_staffing_is_refused(tmp_path):
    instance = evosched.read(
        next(name for name in evosched.formats.examples() if evosched.read(name).problem == "staffing")
    )
    with pytest.raises(evosched.InputError, match="staffing instance cannot be written"):
        evosched.formats.write(instance, tmp_path / "a.xml")


@quietly
@pytest.mark.parametrize(("name", "last"), [("xml-leave-lost", 6), ("xml-lag-calendar", 5)])
def test_convert_keeps_the_dates(tmp_path, name, last):
    evosched.formats.write(evosched.read(CASES / f"{name}.yaml"), tmp_path / "a.xml")
    assert max(spans(*levelled(tmp_path / "a.xml", 20)).values())[1] == march(last, 17)


def test_convert_keeps_the_end_of_seeded_projects_or_says_why_not(tmp_path):
    def end(instance):
        return instance._timing.moments(0, max(instance._earliest_finishes))[1]

    kept = 0
    for seed in range(30):
        keys = document(seed, 6, ["lags", "summaries", "away", "weeks", "fractions", "progress"][: seed % 4 + 3])
        keys["tasks"] = [one | {"unbroken": one.get("unbroken", False) and seed > 26} for one in keys["tasks"]]
        instance = RcpspInstance.parse({"calendar": {"start": "2027-03-01"}} | keys)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            evosched.formats.write(instance, tmp_path / "a.xml")
            same = end(evosched.read(tmp_path / "a.xml")) == end(instance)
        assert same or any("other dates" in str(one.message) for one in caught), seed
        kept += same
    assert kept >= 27


def test_what_ms_project_needs(tmp_path):
    outcome = cli("convert", CASES / "odd-names.yaml", tmp_path / "a.xml")
    assert "'Smith, John [QA]' is 'Smith John (QA)'" in outcome.stderr
    found = values(tmp_path / "a.xml")
    assert found["Resources/Resource1/Name"] == "Smith John (QA)"
    assert max(len(text) for key, text in found.items() if key.startswith("Calendars") and key.endswith("Name")) <= 51
    assert found["CurrencyCode"] == "USD"
    assert {text for key, text in found.items() if key.endswith("TaskUID")} == {"1", "2", "3"}


@quietly
def test_a_plan_that_is_scheduled_from_its_finish_stays_so(tmp_path):
    plan = solved(saved(tmp_path, (CASES / "backward.xml").read_text()))
    found = values(plan)
    assert (found["ScheduleFromStart"], found["FinishDate"]) == ("0", "2027-03-19T17:00:00")
    assert min(spans(*levelled(plan, capacities={"Oda": 2})).values())[0] == march(17)


def test_a_stretched_task_comes_back_with_its_work(tmp_path):
    found = values(solved(saved(tmp_path, (CASES / "part-timer.xml").read_text()), "--capacity", "Pat=50%"))
    assert [found[f"Assignments/Assignment1/{name}"] for name in ("Units", "Work")] == ["0.5", hours(40)]
    assert found["Tasks/Task1/Duration"] == hours(80)


@quietly
def test_convert_keeps_the_load_of_a_task_that_overruns(tmp_path):
    text = """
    calendar: {start: 2027-03-01}
    now: 3
    resources: {ann: 1}
    tasks: [{id: a, duration: 1, started: 1, remaining: 2, uses: {ann: 1}}, {id: b, duration: 1, uses: {ann: 1}}]
    """
    evosched.formats.write(evosched.read(saved(tmp_path, text, "a.yaml")), tmp_path / "a.xml")
    assert spans(*levelled(tmp_path / "a.xml", 20))["2"][0] == march(8)
