"""Every key of the project model in YAML, JSON and workbooks, and the flags that set some of them."""

import json
import shutil
import subprocess

import openpyxl
import pytest
import yaml
from hypothesis import assume, given, settings

import evosched
from evosched.formats import write
from evosched.formats.tables._fields import shapes, sheet_records
from tests.exact.projects import document
from tests.support import cli, seeds
from tests.tables.helpers import FILES, read, saved, workbook

pytestmark = pytest.mark.filterwarnings("ignore::evosched.experiments.UnusedInput")
FULL = [FILES / f"all-keys-{problem}.yaml" for problem in ("rcpsp", "multiskill", "robust")]
ENDINGS = ["xlsx", "yaml", "json"]


def keys_in(data):
    if isinstance(data, dict):
        return set(data).union(*map(keys_in, data.values()))
    return set().union(*map(keys_in, data)) if isinstance(data, list) else set()


def test_the_samples_have_every_key():
    kinds = {type(evosched.read(path)) for path in FULL}
    records = kinds.union(*(sheet_records(kind).values() for kind in kinds))
    used = set().union(*(keys_in(read(path)[0]) for path in FULL))
    assert {key for record in records for key in shapes(record)} - used == set()


@pytest.mark.parametrize("source", FULL, ids=lambda path: path.stem)
@pytest.mark.parametrize("ending", ENDINGS)
def test_every_key_is_converted(tmp_path, source, ending):
    instance = evosched.read(source)
    write(instance, tmp_path / f"a.{ending}")
    assert evosched.read(tmp_path / f"a.{ending}") == instance


@given(seeds)
@settings(max_examples=25)
def test_random_projects_with_mixed_features_are_converted(tmp_path_factory, seed):
    data, folder = document(seed), tmp_path_factory.getbasetemp()
    data["resources"] = {
        name: one["capacity"] if set(one) == {"capacity"} else one for name, one in data["resources"].items()
    }
    try:
        instance = evosched.read(saved(folder / "mixed.json", json.dumps(data)))
    except evosched.InputError:
        assume(False)
    for ending in ENDINGS:
        write(instance, folder / f"copy.{ending}")
        assert evosched.read(folder / f"copy.{ending}") == instance


def test_one_day_for_a_period_of_weeks_is_converted(tmp_path):
    text = "{period: week, calendar: {start: 2027-03-01, days_per_period: 1}, tasks: [{id: a, duration: 2}]}"
    for ending in ENDINGS:
        write(evosched.read(saved(tmp_path / "a.yaml", text)), tmp_path / f"b.{ending}")
        assert read(tmp_path / f"b.{ending}")[0]["calendar"]["days_per_period"] == 1


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not here")
def test_a_workbook_saved_by_libreoffice_reads_back(tmp_path):
    books = [tmp_path / f"{path.stem}.xlsx" for path in FULL]
    for source, book in zip(FULL, books, strict=True):
        write(evosched.read(source), book)
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", tmp_path / "saved", *books]
    subprocess.run(command, check=True, capture_output=True)
    assert [evosched.read(tmp_path / "saved" / book.name) for book in books] == list(map(evosched.read, FULL))


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("max_lag: 9", "max_lag: 0", "is below lag"),
        ("type: SS", "type: XX", "type must be"),
        ("name: Shell", "parent: dig", "its own descendant"),
        ("finished: 2027-03-02", "finished: 2027-02-02", "before"),
        ("until: 7", "until: 1", "is before 'from'"),
        ("budget: 90", "budget: -1", "at least 0"),
        ("duration: 6", "duration: soon", "length"),
        ("calendar: nights}", "calendar: night}", "did you mean 'nights'"),
        ("[2027-03-26,", "[DE-XX,", "no public holidays"),
        ("release: 8", "release: 2027-02-30", "no such day"),
        ("cash: -20", "cash: much", "must be a number"),
    ],
)
def test_a_bad_value_gets_its_line(tmp_path, old, new, words):
    text = FULL[0].read_text()
    line = text[: text.index(old)].count("\n") + 1
    with pytest.raises(evosched.InputError, match=f"line {line}: .*{words}"):
        evosched.read(saved(tmp_path / "a.yaml", text.replace(old, new, 1)))
    with pytest.raises(evosched.InputError, match=rf"line \d+: .*{words}"):
        evosched.read(
            saved(tmp_path / "a.json", json.dumps(yaml.load(text.replace(old, new, 1), yaml.BaseLoader), indent=1))
        )


@pytest.mark.parametrize(
    ("sheet", "heading", "row", "value", "words"),
    [
        ("tasks", "after", 6, "dig FS+2 max 1", "is below lag"),
        ("tasks", "parent", 5, "shel", "did you mean 'shell'"),
        ("tasks", "release", 6, "soon", "write a date"),
        ("tasks", "remaining", 6, 2, "remaining belongs to a task that has 'started'"),
        ("tasks", "late", 6, "perhaps", "true or false"),
        ("modes", "duration", 3, -1, "at least 0"),
        ("modes", "task", 2, "dug", "unknown task"),
        ("modes", "crew", 2, "two", "must be a number"),
        ("resources", "away", 3, "7..4", "is before 'from'"),
        ("resources", "changes", 2, "10..15", "its capacity"),
        ("calendars", "hours", 2, "late", "working hours"),
    ],
)
def test_a_bad_value_gets_its_cell(tmp_path, sheet, heading, row, value, words):
    write(evosched.read(FULL[0]), tmp_path / "a.xlsx")
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    book[sheet].cell(row, [cell.value for cell in book[sheet][1]].index(heading) + 1, value)
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(evosched.InputError, match=rf"sheet '{sheet}', row {row}, column \w+ \({heading}\): .*{words}"):
        evosched.read(tmp_path / "a.xlsx")


def test_a_date_that_lost_its_format_is_still_a_date(tmp_path):
    rows = [["id", "duration", "release"], ["a", 1, 46448], ["b", 1, 3]]
    path = workbook(tmp_path / "a.xlsx", tasks=rows, settings=[["format", 1], ["calendar.start", "2027-03-01"]])
    assert [task["release"] for task in read(path)[0]["tasks"]] == ["2027-03-02", 3]


TABLE = "Task,Days,Who\na,2,Ann\nb,3,Ann\n"


def solved(folder, *flags, name="result"):
    """The result, which `verify` and `simulate` accept with no flag."""
    path = saved(folder / "plan.csv", TABLE)
    outcome = cli("solve", path, "--start-date", "2027-01-04", "--schedules", 300, "--seed", 1, "--json", *flags)
    assert outcome.exit_code == 0, outcome.stderr
    result = saved(folder / f"{name}.json", outcome.stdout)
    for command in (("verify",), ("simulate", "--runs", 20)):
        replayed = cli(*command, path, result)
        assert replayed.exit_code == 0, replayed.stderr + replayed.stdout
    return evosched.read_result(result)


@pytest.mark.parametrize(
    ("flags", "last"),
    [
        ((), "2027-01-08"),
        (("--holidays", "DE-BY"), "2027-01-11"),
        (("--holidays", "DE-HH"), "2027-01-08"),
        (("--status-date", "2027-01-07"), "2027-01-13"),
        (("--ignore-resources",), "2027-01-06"),
        (("--finish-by", "2027-01-08"), "2027-01-08"),
    ],
)
def test_a_flag_changes_the_plan_and_is_replayed(tmp_path, flags, last):
    assert str(max(task.finish_date for task in solved(tmp_path, *flags).best.tasks)) == last


def test_an_end_that_cannot_be_kept_is_refused(tmp_path):
    outcome = cli("solve", saved(tmp_path / "plan.csv", TABLE), "--finish-by", 2)
    assert (outcome.exit_code, "'b'" in outcome.stderr) == (2, True)


def test_a_baseline_is_kept_as_far_as_can_be(tmp_path):
    solved(tmp_path, "--ignore-resources", name="told")
    result = solved(tmp_path, "--baseline", tmp_path / "told.json", "--objectives", "deviation")
    assert result.best.objectives["deviation"] == 2


def test_a_chance_of_being_on_time_gives_a_promise(tmp_path):
    assert solved(tmp_path, "--problem", "robust", "--on-time", 0.9).promise > 5


def test_limits_are_lifted_or_replaced_before_they_are_checked(tmp_path):
    text = "{resources: {crew: 1, fuel: {budget: 5}}, tasks: [{id: a, duration: 1, uses: {crew: 2, fuel: 9}}]}"
    path, wanted = saved(tmp_path / "a.yaml", text), {"crew": 2, "fuel": {"budget": 9}}
    assert read(path, ignore_resources=True)[0]["resources"] == wanted
    assert read(path, capacities={"crew": 2, "fuel": 9})[0]["resources"] == wanted


def test_a_proof_is_replayed(tmp_path):
    pytest.importorskip("ortools")
    assert solved(tmp_path, "--prove").status == "optimal"
