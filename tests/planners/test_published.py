"""Files that the tools themselves saved. They store the dates that those tools computed."""

import pytest

import evosched
from evosched.formats.planners._open import open_tree
from evosched.formats.planners._plan import Plan
from tests.planners.files import levelled, needs_mpxj, notes_on, quietly, spans
from tests.planners.recalculate import recalculated
from tests.support import DATA, needs_data

pytestmark = [needs_data, quietly]
PLANS = DATA / "plans"
NO_TASKS = ("recurring", "availability", "resource-type")


@pytest.mark.parametrize("name", ["residential", "software", "bid", "mp_j30_a2_nr5", "constraints/MustStartOn"])
def test_stored_dates(name):
    path = PLANS / f"{name}.xml"
    stored = {row.id: (row.start, row.finish) for row in Plan(*open_tree(path)).rows if not row.children}
    assert spans(*levelled(path, 20, ignore_resources=True)) == stored


@pytest.mark.parametrize(("name", "days"), [("residential", 154), ("mp_j30_a2_nr5", 58)])
def test_levelled(name, days):
    assert levelled(PLANS / f"{name}.xml", 20_000)[1].objectives == {"makespan": days}


@needs_mpxj
def test_primavera():
    path = PLANS / "five-houses.xer"
    assert [spans(*levelled(path, 20, ignore_resources=True))] == recalculated([path])
    assert levelled(path, 20_000)[1].objectives == {"makespan": 265}


def test_odd_corners_of_the_format():
    for path in (PLANS / "format-samples").iterdir():
        if any(word in path.name for word in NO_TASKS):
            with pytest.raises(evosched.InputError, match="holds no tasks"):
                evosched.read(path)
        else:
            assert levelled(path, 20)[1].tasks


@pytest.mark.parametrize("ending", ["xml", pytest.param("[mxg][pea][prn]", marks=needs_mpxj)])
def test_no_published_file_is_said_to_differ_from_its_dates(ending):
    paths = [path for path in PLANS.rglob(f"*.{ending}") if not any(word in path.name for word in NO_TASKS)]
    paths = [path for path in paths if not path.with_suffix(".xml").exists() or ending == "xml"]
    assert paths
    assert [path.name for path in paths if "do not follow" in notes_on(path)] == []


@pytest.mark.parametrize(
    ("target", "broken"),
    [
        ("_plan.LINK_TYPES", ("FF", "SS", "SF", "FS")),
        ("_calendars._week", lambda owner: [((8 * 3600, 16 * 3600),)] * 7),
    ],
)
@pytest.mark.parametrize("name", ["residential.xml", "software.xml", "bid.xml", "mp_j30_a2_nr5.xml"])
def test_a_reader_that_is_broken_on_purpose_is_found_out(monkeypatch, name, target, broken):
    monkeypatch.setattr(f"evosched.formats.planners.{target}", broken)
    assert "do not follow" in notes_on(PLANS / name)


@needs_mpxj
def test_rows_keep_their_numbers_after_an_external_task():
    assert [task.id for task in evosched.read(PLANS / "format-samples/external-task.mpp").network.tasks] == [*"345"]


@needs_mpxj
def test_decimal_commas():
    ((_, finish),) = spans(*levelled(PLANS / "format-samples/decimal-commas.xml", 2)).values()
    assert str(finish) == "2012-02-02 14:35:00"
