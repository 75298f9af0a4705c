"""Small tables in the shapes of real ones give their known plans, however they are saved."""

import csv
import io
import json
import re
from datetime import date
from pathlib import Path

import pytest

import evosched
from tests.support import cli
from tests.tables.helpers import read, saved, workbook

pytestmark = pytest.mark.filterwarnings("ignore::evosched.experiments.UnusedInput")
CASES = Path(__file__).parent / "cases"
OPTIONS = {
    "indented": {"capacities": {"Crew": 4}},
    "other-link-heading": {"columns": {"Must follow": "after"}},
    "half-person": {"capacities": {"Person": 1}},
    "priority": {"capacities": {"Fitter": 1}},
    "fewest-workers": {"capacities": {"Workers": 4}},
    "elapsed": {"calendar": {"start": "2027-03-05"}},
    "dates-only": {"calendar": None},
    "under-way": {"now": "2027-03-10"},
}
# The last day of March 2027 with work, and the first and last day of some tasks.
ANSWERS = {
    "indented": (11, {"5": (8, 10)}),
    "row-zero": (5, {}),
    "p6-wbs": (3, {"A10": (1, 2)}),
    "link-details": (18, {"A1020": (10, 12)}),
    "spaced-lag": (8, {}),
    "finish-finish": (12, {"2": (3, 12)}),
    "one-sided-link": (11, {}),
    "other-link-heading": (10, {}),
    "row-numbers": (11, {}),
    "german": (15, {"3": (12, 15)}),
    "named-people": (10, {}),
    "half-person": (5, {"1": (1, 5), "2": (1, 5)}),
    "priority": (5, {"2": (1, 3)}),
    "unit-column": (17, {}),
    "half-days": (9, {"3": (2, 9)}),
    "calendar-days": (14, {}),
    "elapsed": (8, {"2": (6, 7), "3": (8, 8)}),
    "inactive": (3, {}),
    "dates-only": (9, {"Audit last year": (8, 9), "Book the hall": (8, 8)}),
    "earliest-start": (17, {"2": (15, 17)}),
    "under-way": (19, {"1": (1, 3), "2": (4, 17), "3": (18, 19)}),
}


def options(name):
    return {"calendar": {"start": "2027-03-01"}} | OPTIONS.get(name, {})


@pytest.mark.parametrize("name", ANSWERS)
def test_a_case_gives_its_answer(name):
    plan = evosched.solve(evosched.read(CASES / f"{name}.csv", **options(name)), schedules=300, seed=1).best
    last, spans = ANSWERS[name]
    assert max(task.finish_date for task in plan.tasks) == date(2027, 3, last)
    assert {task.id: (task.start_date.day, task.finish_date.day) for task in plan.tasks if task.id in spans} == spans


def test_the_fewest_workers_are_on_the_front():
    instance = evosched.read(CASES / "fewest-workers.csv", **options("fewest-workers"))
    front = evosched.solve(instance, objectives=["makespan", "peak"], schedules=1000, seed=1).solutions
    assert {"makespan": 6, "peak": 2} in [plan.objectives for plan in front]


def rows_of(name):
    text = (CASES / f"{name}.csv").read_text(encoding="utf-8")
    return list(csv.reader(io.StringIO(text), delimiter=";" if name == "german" else ","))


def text_of(rows, delimiter=",", **dialect):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, **dialect).writerows(rows)
    return text.getvalue()


def with_dates(rows, spell):
    is_date = re.compile(r"\d{4}-\d\d-\d\d").fullmatch
    return [[spell(date.fromisoformat(cell)) if is_date(cell) else cell for cell in row] for row in rows]


def titled(rows):
    return [["Site plan, spring"], [], rows[0], *(one for row in rows[1:] for one in (row, [""] * len(row)))]


VARIANTS = {
    **{
        encoding: lambda rows, name=encoding: text_of(rows).encode(name)
        for encoding in ("utf-8-sig", "utf-16", "cp1252")
    },
    **{f"divided by {mark!r}": lambda rows, mark=mark: text_of(rows, mark) for mark in ",;\t|"},
    "all quoted": lambda rows: text_of(rows, quoting=csv.QUOTE_ALL),
    "decimal commas": lambda rows: re.sub(r"(?<=\d)\.(?=5)", ",", text_of(rows, ";")),
    "upper case": lambda rows: text_of(rows).upper(),
    "lower case": lambda rows: text_of(rows).lower(),
    "a title and empty rows": lambda rows: text_of(titled(rows)),
    "an empty first column": lambda rows: text_of(["", *row] for row in rows),
    "columns reversed": lambda rows: text_of(row[::-1] for row in rows),
}


def same(one, other):
    return json.loads(json.dumps(one).casefold()) == json.loads(json.dumps(other).casefold())


@pytest.mark.parametrize("name", [*ANSWERS, "fewest-workers"])
def test_a_case_saved_in_another_way_is_the_same(tmp_path, name):
    clean, rows = read(CASES / f"{name}.csv", **options(name))[0], rows_of(name)
    paths = {way: saved(tmp_path / f"{at}.csv", change(rows)) for at, (way, change) in enumerate(VARIANTS.items())}
    typed = [
        [int(cell) if str(cell).isdigit() else cell or None for cell in row]
        for row in with_dates(rows, lambda day: day)
    ]
    paths["a workbook"] = workbook(tmp_path / "plan.xlsx", Sheet1=titled(typed))
    assert [way for way, path in paths.items() if not same(read(path, **options(name))[0], clean)] == []


@pytest.mark.parametrize("name", ["dates-only", "earliest-start", "under-way"])
@pytest.mark.parametrize(
    ("spelling", "day_first"),
    [
        *((one, None) for one in ("%Y/%m/%d", "%d.%m.%Y", "%a %d.%m.%y", "%d/%b/%y", "%B %d, %Y", "%a %m/%d/%y")),
        *((one, None) for one in ("%Y年%m月%d日", "%Y-%m-%dT00:00:00", "%A, %d %B %Y", "%Y %B %d", "%Y%m%d")),
        *((one, one[1] == "d") for one in ("%d/%m/%Y", "%m/%d/%Y", "%m-%d-%y")),
    ],
)
def test_a_case_with_its_dates_spelt_otherwise_is_the_same(tmp_path, name, spelling, day_first):
    path = saved(tmp_path / "plan.csv", text_of(with_dates(rows_of(name), lambda day: day.strftime(spelling))))
    assert read(path, **options(name), day_first=day_first)[0] == read(CASES / f"{name}.csv", **options(name))[0]


def test_the_flag_in_a_question_answers_it_and_is_replayed(tmp_path):
    path = CASES / "other-link-heading.csv"
    asked = cli("solve", path)
    assert (asked.exit_code, "--column 'Must follow=after'" in asked.stderr) == (2, True)
    flags = ("--column", "Must follow=after", "--start-date", "2027-03-01", "--schedules", 20)
    assert cli("solve", path, *flags).stdout.splitlines()[:3] == [
        "read 3 tasks, 2 links (2 FS), no resources",
        "time: days, from 1 Mar 2027, Mon-Fri",
        "columns: Ref as id, Job as name, Days as duration, Must follow as after",
    ]
    result = saved(tmp_path / "result.json", cli("solve", path, *flags, "--json").stdout)
    assert cli("verify", path, result).exit_code == 0
