"""Workbooks: there and back without loss, as people make them, and damaged."""

import datetime
import zipfile

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import evosched
from evosched.formats import examples, write
from evosched.model.rcpsp import RcpspInstance
from tests.support import DATA, cli, needs_data, random_project, seeds
from tests.tables.helpers import FILES, converted, refusal, saved, workbook

TASKS = [
    ["ID", "Task Name", "Duration", "Predecessors", "Crew"],
    [1, "Survey", 2, None, 2],
    [2.0, "Dig", "3 days", 1.0, 3],
    ["3", "Drains", 4, "1FS", 0],
    [4, "Slab", 1, "2;3", 4],
]
RESOURCES = [["Resource", "Capacity"], ["crew", 4]]
INSTANCE = {
    "format": 1,
    "problem": "rcpsp",
    "resources": {"crew": 4},
    "tasks": [
        {"id": "1", "name": "Survey", "duration": 2, "uses": {"crew": 2}},
        {"id": "2", "name": "Dig", "duration": 3, "uses": {"crew": 3}, "after": ["1"]},
        {"id": "3", "name": "Drains", "duration": 4, "after": ["1"]},
        {"id": "4", "name": "Slab", "duration": 1, "uses": {"crew": 4}, "after": ["2", "3"]},
    ],
}


def there_and_back(source, folder):
    for step in ((source, folder / "there.xlsx"), (folder / "there.xlsx", folder / "back.yaml")):
        outcome = cli("convert", *step)
        assert outcome.exit_code == 0, outcome.stderr
    assert "note" not in outcome.stderr
    assert evosched.read(folder / "back.yaml") == evosched.read(source)


@pytest.mark.parametrize("source", [*examples(), *sorted(FILES.glob("small.*"))], ids=lambda name: str(name)[-16:])
def test_every_example_goes_to_a_workbook_and_back(tmp_path, source):
    there_and_back(source, tmp_path)


@needs_data
@pytest.mark.filterwarnings("ignore::evosched.experiments.UnusedInput")
@pytest.mark.parametrize("ending", ["sm", "rcp", "rcmp", "dzn", "def", "msrcp"])
def test_every_benchmark_format_goes_to_a_workbook_and_back(tmp_path, ending):
    there_and_back(min(DATA.rglob(f"*.{ending}")), tmp_path)


@given(seeds)
@settings(max_examples=15)
def test_random_projects_go_there_and_back(tmp_path_factory, seed):
    instance, path = random_project(seed), tmp_path_factory.getbasetemp() / "random.xlsx"
    write(instance, path)
    assert evosched.read(path) == instance


AWKWARD = ["3.0", "3", "007", "1,2", "a b", " a", "A", "=1+1", "-", "0", "3FS", "null", "<<", "[a]", "name", "Days"]
AWKWARD += ["Total", "_x0041_", "#REF!", "uses.a", "id", "project", "value", "a\x85b", "Predecessors", "lag"]
texts = st.sampled_from(AWKWARD) | st.text(st.characters(codec="utf-8"), min_size=1, max_size=5)


@pytest.mark.parametrize("ending", ["xlsx", "yaml", "json"])
@given(names=st.lists(texts, min_size=1, max_size=4, unique=True))
@settings(max_examples=30)
def test_any_text_survives_as_an_id_a_name_or_a_resource(tmp_path_factory, ending, names):
    tasks = [
        {"id": name, "name": name, "duration": number, "uses": {name: number}, "after": names[:number]}
        for number, name in enumerate(names)
    ]
    instance = RcpspInstance.parse({"name": names[0], "resources": dict.fromkeys(names, 5), "tasks": tasks})
    path = tmp_path_factory.getbasetemp() / f"text.{ending}"
    write(instance, path)
    assert evosched.read(path) == instance


def test_more_predecessors_than_a_cell_holds_survive(tmp_path):
    ids = [f"{number:0100}" for number in range(400)]
    tasks = [{"id": name, "duration": 1} for name in ids] + [{"id": "end", "duration": 0, "after": ids}]
    write(RcpspInstance.parse({"tasks": tasks}), tmp_path / "wide.xlsx")
    assert evosched.read(tmp_path / "wide.xlsx").tasks[-1].after == tuple(ids)


def test_a_name_too_long_for_a_cell_is_refused_rather_than_cut(tmp_path):
    source = saved(tmp_path / "long.yaml", f"tasks: [{{id: a, duration: 1, name: {'x' * 40_000}}}]")
    outcome = cli("convert", source, tmp_path / "long.xlsx")
    assert (outcome.exit_code, "cannot hold" in outcome.stderr) == (2, True)
    assert list(tmp_path.iterdir()) == [source]


def test_convert_never_overwrites_its_input(tmp_path):
    source = saved(tmp_path / "mine.yaml", "# a comment\ntasks: [{id: a, duration: 1}]")
    (tmp_path / "link.yaml").symlink_to(source)
    for arguments in ((source, source), (tmp_path / "link.yaml", "--out", source)):
        assert "never overwritten" in cli("convert", *arguments).stderr
    assert source.read_text().startswith("# a comment")


def test_a_workbook_made_by_hand_is_read(tmp_path):
    assert converted(workbook(tmp_path / "a.xlsx", Tasks=TASKS, Resources=RESOURCES)) == (INSTANCE, "")
    titled = [["Site plan"], [], *([None, *row] for row in TASKS[:3]), [], *([None, *row] for row in TASKS[3:])]
    data, notes = converted(workbook(tmp_path / "b.xlsx", Notes=[["hello"]], Sheet1=titled), "--capacity", "crew=4")
    assert (data, "sheet 'Notes' is not used" in notes) == (INSTANCE, True)


def test_a_capacity_on_the_command_line_wins(tmp_path):
    path = workbook(tmp_path / "a.xlsx", Tasks=TASKS, Resources=RESOURCES)
    assert converted(path, "--capacity", "CREW=9")[0]["resources"] == {"crew": 9}


def test_a_project_merged_over_its_rows_holds_for_each(tmp_path):
    rows = [[project, *row] for project, row in zip(["Project", "A", None, None, "B"], TASKS, strict=True)]
    path = workbook(tmp_path / "a.xlsx", lambda book: book["t"].merge_cells("A2:A4"), t=rows, resources=RESOURCES)
    assert evosched.read(path).network.project_of == (0, 0, 0, 1)


@pytest.mark.parametrize(
    ("sheet", "cell", "value", "words"),
    [
        ("tasks", "C3", "=1+2", "sheet 'tasks', row 3, column C (Duration): holds a formula that was never computed"),
        ("tasks", "D3", "=A2", "row 3, column D (Predecessors): holds a formula"),
        ("tasks", "E3", "#REF!", "row 3, column E (Crew): holds the error #REF!"),
        ("tasks", "D5", datetime.date(2027, 2, 3), "row 5, column D (Predecessors): the spreadsheet made a date"),
        ("tasks", "D5", 2.3, "unknown predecessor '2.3'"),
        ("tasks", "C2", -1.5, "sheet 'tasks', row 2, column C (Duration): task '1': duration must be at least 0"),
        ("tasks", "C2", "2.000", "'2.000' may mean 2000 or 2"),
        ("resources", "B2", "many", "sheet 'resources', row 2, column B (Capacity)"),
        ("resources", "B2", None, "sheet 'resources', row 2, column B (Capacity)"),
        ("resources", "A2", "crow", "did you mean 'Crew'?"),
        ("settings", "A1", "nmae", "sheet 'settings', row 1, column B: unknown setting 'nmae'; did you mean 'name'?"),
        ("settings", "A1", "problem", "sheet 'settings', row 1, column B: unknown problem"),
    ],
)
def test_a_bad_cell_is_named(tmp_path, sheet, cell, value, words):
    def change(book):
        book[sheet][cell] = value

    path = workbook(tmp_path / "a.xlsx", change, tasks=TASKS, resources=RESOURCES, settings=[["name", "Site"]])
    assert words in refusal(path)


def with_sheet_xml(tmp_path, change):
    source = workbook(tmp_path / "sound.xlsx", tasks=TASKS, resources=RESOURCES)
    with (
        zipfile.ZipFile(source) as old,
        zipfile.ZipFile(tmp_path / "a.xlsx", "w", zipfile.ZIP_DEFLATED, True, 1) as new,
    ):
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if name.endswith("sheet1.xml") else old.read(name))
    return tmp_path / "a.xlsx"


@pytest.mark.parametrize(
    "change",
    [
        lambda xml: xml.replace(b'ref="A1:E5"', b'ref="A1"'),
        lambda xml: xml.replace(b'ref="A1:E5"', b'ref="A1:XFD1048576"'),
        lambda xml: xml.replace(b"<v>4</v>", b"<f>2+2</f><v>4</v>"),
        lambda xml: xml.replace(b"<v>3</v>", b"<v>3.0000000000000004</v>"),
    ],
    ids=["size too small", "size of the whole grid", "computed formula", "rounding error"],
)
def test_what_other_programs_write_is_read(tmp_path, change):
    assert converted(with_sheet_xml(tmp_path, change)) == (INSTANCE, "")


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda xml: xml[: len(xml) // 2], "is damaged"),
        (lambda xml: xml + b" " * 2**27, "unpacks to more than"),
        (lambda xml: xml.replace(b"</row>", b"<c />" * 600_000 + b"</row>"), "limit of 2,500,000 cells"),
        (lambda xml: xml.replace(b'<row r="5"', b'<row r="2000000000"'), "too far down"),
        (lambda xml: b'<!DOCTYPE a [<!ENTITY b "c">]>' + xml, "entities"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_oversized_or_damaged_sheet_is_refused(tmp_path, change, words):
    assert words in refusal(with_sheet_xml(tmp_path, change))


def test_what_is_no_workbook_is_refused(tmp_path):
    sound = workbook(tmp_path / "sound.xlsx", tasks=TASKS).read_bytes()
    assert "is damaged" in refusal(saved(tmp_path / "cut.xlsx", sound[:-200]))
    assert "not an .xlsx workbook" in refusal(saved(tmp_path / "text.xlsx", "id,duration\na,1"))
    assert "password" in refusal(saved(tmp_path / "locked.xlsx", b"\xd0\xcf\x11\xe0" + bytes(500)))
    assert "name it .xlsx" in refusal(saved(tmp_path / "book.csv", sound))


def test_a_template_keeps_typed_ids_as_text(tmp_path):
    cli("convert", "house", tmp_path / "house.xlsx")
    book = openpyxl.load_workbook(tmp_path / "house.xlsx")
    assert book.sheetnames == ["tasks", "resources", "settings"]
    assert [cell.value for cell in book["tasks"][1]][:5] == ["id", "name", "duration", "after", "builders"]
    assert book["tasks"].column_dimensions["D"].number_format == "@"


def test_a_multiskill_workbook_made_by_hand_is_read(tmp_path):
    tasks = [
        ["Task", "Days", "Skills needed", "After"],
        ["Frame", 2, "welding: 2; rigging"],
        ["Test", 1, "rigging", "frame"],
    ]
    people = [["Name", "Skills", "Rate"], ["A", "welding, rigging", "€ 40,50"], ["B", "welding"], ["C", "rigging"]]
    instance = evosched.read(workbook(tmp_path / "a.xlsx", Tasks=tasks, People=people))
    assert [task.needs for task in instance.tasks] == [{"welding": 2, "rigging": 1}, {"rigging": 1}]
    assert (instance.workers[0].skills, instance.workers[0].rate) == (("welding", "rigging"), 40.5)


def test_a_staffing_workbook_made_by_hand_is_read(tmp_path):
    def as_percent(book):
        book["People"]["C2"].number_format = "0%"

    tasks = [["Project", "ID", "Effort", "Skills", "Soft deadline"], ["App", "api", "0,5", "python, sql", 6]]
    people = [
        ["ID", "Salary", "Max load", "Manager", "Skills"],
        ["senior", "6,000.00", 0.75, "yes", "python: 4,5; sql: 3"],
        ["junior", 4000, "50%", None, "python, sql"],
    ]
    instance = evosched.read(workbook(tmp_path / "a.xlsx", as_percent, Tasks=tasks, People=people))
    senior, junior = instance.employees
    assert (senior.salary, senior.max_load, senior.manager, junior.max_load) == (6000, 75, True, 50)
    assert (senior.skills, junior.skills) == ({"python": 4.5, "sql": 3}, {"python": 5, "sql": 5})
    assert (instance.projects[0].tasks[0].effort, instance.projects[0].tasks[0].soft_deadline) == (0.5, 6)
