"""YAML, JSON and the benchmark formats, good and bad, through the command line."""

import json

import psplib
import pytest
from hypothesis import given
from hypothesis import strategies as st

import evosched
from tests.support import DATA, cli, needs_data
from tests.tables.helpers import FILES, converted, refusal, saved

ENDINGS = ["yaml", "json", "sm", "rcp", "rcmp"]
SMALL = {
    "format": 1,
    "problem": "rcpsp",
    "resources": {"R1": 3, "R2": 8},
    "tasks": [
        {"id": "1", "duration": 0},
        {"id": "2", "duration": 3, "uses": {"R1": 2, "R2": 7}, "after": ["1"]},
        {"id": "3", "duration": 2, "uses": {"R1": 3}, "after": ["1"]},
        {"id": "4", "duration": 4, "uses": {"R1": 1, "R2": 5}, "after": ["2"]},
        {"id": "5", "duration": 0, "after": ["3", "4"]},
    ],
}


def small(ending):
    return (FILES / f"small.{ending}").read_text()


@pytest.mark.parametrize("ending", ENDINGS[:4])
def test_every_format_gives_the_same_instance(ending):
    assert converted(FILES / f"small.{ending}") == (SMALL, "")


def test_mplib_keeps_releases_and_links_between_projects():
    first, second = converted(FILES / "small.rcmp")[0]["projects"]
    assert first["tasks"][1] == {"id": "2", "duration": 2, "uses": {"R1": 3}, "after": ["1"]}
    assert second["release"] == 4
    assert [task["after"] for task in second["tasks"]] == [["1:1"], ["1"]]


def test_psplib_keeps_its_release_date(tmp_path):
    path = saved(tmp_path / "late.sm", small("sm").replace("3      0        7", "3      6        7"))
    assert set(evosched.read(path).releases) == {6}


@pytest.mark.parametrize("ending", ENDINGS)
@pytest.mark.parametrize(
    ("encoding", "newline"),
    [("utf-8-sig", "\n"), ("utf-8", "\r\n"), ("utf-8", "\r"), ("utf-16", "\r\n"), ("utf-16-be", "\n")],
)
def test_marks_and_line_ends_are_ordinary(tmp_path, ending, encoding, newline):
    path = saved(tmp_path / f"SMALL.{ending.upper()}", small(ending).replace("\n", newline), encoding)
    assert converted(path) == converted(FILES / f"small.{ending}")


@pytest.mark.parametrize(
    ("ending", "old", "new", "words"),
    [
        ("yaml", "id: 2, duration: 3, uses: {R1: 2, R2: 7}, after: [1]", "id: 2, duration: 3, after: [4]", "2 -> 4"),
        ("yaml", "after: [2]", "after: [4]", "line 6|cycle"),
        ("yaml", "after: [2]", "after: [22]", "line 6|unknown predecessor '22'"),
        ("yaml", "{R1: 3}, after", "{R3: 3}, after", "line 5|unknown resource 'R3'"),
        ("yaml", "id: 3", "id: 2", "line 5|repeated"),
        ("yaml", "R2: 5", "R2: 9", "line 6|above its capacity of 8"),
        ("yaml", "duration: 4", "duration: -4", "line 6|task '4'|at least 0"),
        ("yaml", "duration: 4", "duration: 4 ages", "line 6|a length such as 4h"),
        ("yaml", "duration: 4", "duration: 4, duration: 5", "line 6|'duration' is repeated"),
        ("yaml", "duration: 4", "duraton: 4", "line 6|did you mean 'duration'"),
        ("yaml", "duration: 4", "modes: [4]", "line 6|modes must be a mapping"),
        ("yaml", "duration: 4", "duration: 4, lag: 2", "line 6|unknown key 'lag'"),
        ("yaml", "duration: 4", "duration: 99999999999", "line 6|at most"),
        ("yaml", "duration: 4", "duration: !!python/name:os.getcwd 4", "line 6|tag"),
        ("yaml", "after: [3, 4]}", "after: [3", "not valid YAML"),
        ("yaml", "  - {id: 3", "\t- {id: 3", "line 5|tabs"),
        ("yaml", "id: 3", "id: \x07", "line 5|control character"),
        ("yaml", "resources", "format: 2\nresources", "line 1|format 2"),
        ("yaml", "resources", "problem: [a]\nresources", "line 1|unknown problem"),
        ("json", '"after": [2]', '"after": [5]', "cycle|4|5"),
        ("json", '"after": [2]', '"after": [22]', "line 6|unknown predecessor '22'"),
        ("json", '{"R1": 3}', '{"R3": 3}', "line 5|unknown resource 'R3'"),
        ("json", '"id": 3', '"id": 2', "line 5|repeated"),
        ("json", '"R2": 5', '"R2": 9', "line 6|above its capacity of 8"),
        ("json", '"duration": 4', '"duration": -4', "line 6|at least 0"),
        ("json", '"duration": 4', '"duration": "4%"', "line 6|a length of time"),
        ("json", '"duration": 4', '"duration": NaN', "line 6|duration"),
        ("json", '"duration": 4', '"duration": true', "line 6|must be a number"),
        ("json", '"duration": 4', '"duration": 4, "duration": 5', "line 6|repeated"),
        ("json", '"duration": 4', '"name": "\\ud83d", "duration": 4', "surrogate"),
        ("sm", "   4        1          1           5", "   4        1          1           2", "cycle|2 -> 4"),
        ("sm", "   4        1          1           5", "   4        1          1           9", "line 22|successor 9"),
        ("sm", "   4        1          1           5", "   4        3          1           5", "line 31|has 3 modes"),
        ("sm", "   4        1          1           5", "   3        1          1           5", "line 22|repeated"),
        ("sm", "   4        1          1           5", "   4        1          2           5", "line 22|cut short"),
        ("sm", "4       1    5", "4       1    9", "line 31|above its capacity of 8"),
        ("sm", "4       1    5", "-4       1    5", "line 31|at least 0"),
        ("sm", "4       1    5", "4.5       1    5", "line 31|whole number"),
        ("sm", "4       1    5", "4       1    5   2", "line 31|unexpected '2'"),
        ("sm", ":  0   N", ":  2   N", "cut short"),
        ("sm", "):  5", "):  900000000", "line 6|at most 100,000"),
        ("rcp", "4 1 5 1 5", "4 1 5 1 2", "cycle|2 -> 4"),
        ("rcp", "4 1 5 1 5", "4 1 5 1 9", "line 6|unknown successor 9"),
        ("rcp", "4 1 5 1 5", "4 1 9 1 5", "line 6|above its capacity of 8"),
        ("rcp", "4 1 5 1 5", "-4 1 5 1 5", "line 6|at least 0"),
        ("rcp", "4 1 5 1 5", "4.5 1 5 1 5", "line 6|whole number"),
        ("rcp", "5 2\n", "4 2\n", "unknown successor 5"),
        ("rcp", "5 2\n", "5 2000\n", "line 1|at most 1,000"),
        ("rcmp", "1 0 6 0", "1 0 6 1 1:1", "cycle|1:1"),
        ("rcmp", "5 1 2:2", "5 1 3:2", "line 14|unknown successor '3:2'"),
        ("rcmp", "1 0 6 0", "1 0 9 0", "line 15|above its capacity of 8"),
        ("rcmp", "1 0 6 0", "1.5 0 6 0", "line 15|whole number"),
        ("rcmp", "1 0 6 0", "1 0 6 0 7", "line 15|unexpected '7'"),
    ],
)
def test_a_fault_is_named_with_its_place(tmp_path, ending, old, new, words):
    assert old in small(ending)
    message = refusal(saved(tmp_path / f"bad.{ending}", small(ending).replace(old, new)))
    assert [word for word in words.split("|") if word not in message] == []


BOMB = "a0: &a0 [x, x, x, x, x, x, x, x, x]\n" + "".join(
    f"a{level}: &a{level} [{', '.join([f'*a{level - 1}'] * 9)}]\n" for level in range(1, 12)
)


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        *((f"empty.{ending}", "", "is empty") for ending in [*ENDINGS, "csv", "xlsx"]),
        ("none.yaml", "tasks: []", "no tasks"),
        ("none.json", "{}", "no tasks"),
        ("none.rcp", "0 1\n4\n", "no tasks"),
        ("none.rcmp", "0\n1\n4\n", "no tasks"),
        ("list.yaml", "- a\n- b", "must be a mapping"),
        ("bomb.yaml", BOMB, "aliases expand"),
        ("loop.yaml", "tasks: &a [*a]", "alias"),
        ("deep.yaml", "[" * 50, "nested"),
        ("deep.json", "[" * 100_000, "nested"),
        ("picture.yaml", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "text"),
        ("long.yaml", "tasks: [{id: a, duration: 9000000}, {id: b, duration: 9000000}]", "beyond the limit"),
        ("lags.sch", "1", "cut short"),
        ("plan.xls", "1", "save it as .xlsx"),
        ("plan.docx", "1", "not a known format"),
    ],
    ids=lambda value: value[:14] if isinstance(value, str) else "bytes",
)
def test_a_file_that_holds_no_instance_is_refused(tmp_path, name, content, words):
    assert words in refusal(saved(tmp_path / name, content))


def test_a_missing_file_and_a_folder_are_refused(tmp_path):
    assert "no such file" in refusal(tmp_path / "absent.yaml")
    assert "folder" in refusal(tmp_path)
    assert "did you mean 'house'" in refusal("huose")


@pytest.mark.parametrize("ending", ["json", "sm", "rcp", "rcmp"])
def test_a_file_cut_anywhere_is_refused(tmp_path, ending):
    text = small(ending).rstrip("*\n")
    for length in range(0, len(text), 7 if ending == "sm" else 1):
        with pytest.raises(evosched.InputError, match=r"cut short|not valid JSON|is empty"):
            evosched.read(saved(tmp_path / f"cut.{ending}", text[:length]))


@pytest.mark.parametrize("ending", ENDINGS)
@given(data=st.data())
def test_any_damage_gives_an_instance_or_a_message(tmp_path_factory, ending, data):
    text = small(ending)
    at = data.draw(st.integers(0, len(text)))
    damage = data.draw(st.text("0123456789-.:,[]{}&*!?\"' \n\tx\u2028\x85", max_size=4))
    path = saved(tmp_path_factory.getbasetemp() / f"damaged.{ending}", text[:at] + damage + text[at + len(damage) :])
    assert cli("convert", path).exit_code in (0, 2)


@pytest.mark.parametrize(
    ("tasks", "makespan"),
    [
        ("{id: no, duration: 3}", 3),
        ("{id: 007, duration: 3}, {id: 7, duration: 2}, {id: null, duration: 1}", 3),
        ("{id: 1.10, duration: 3}, {id: 1.1, duration: 2, after: 1.10}, {id: on, duration: 1, after: [1.1]}", 6),
        ("{id: 2027-01-01, duration: 0}, {id: 1e3, duration: 0, after: [2027-01-01]}", 0),
        ("{id: null, duration: 2}, {id: b, duration: 1, after: null}", 2),
    ],
)
def test_odd_but_ordinary_projects_are_solved_with_their_ids_as_typed(tmp_path, tasks, makespan):
    outcome = cli("solve", saved(tmp_path / "odd.yaml", f"tasks: [{tasks}]"), "--json", "--schedules", 50)
    (solution,) = json.loads(outcome.stdout)["solutions"]
    assert solution["objectives"]["makespan"] == makespan
    assert {task["id"] for task in solution["tasks"]} == {task.split(",")[0] for task in tasks.split("{id: ")[1:]}


@pytest.mark.parametrize(("name", "encoding"), [("Café", "Windows-1252"), ("浇筑基础", "GBK")])
def test_yaml_in_a_code_page_is_read_with_a_note(tmp_path, name, encoding):
    data, notes = converted(saved(tmp_path / "old.yaml", f"tasks: [{{id: a, name: {name}, duration: 1}}]", encoding))
    assert data["tasks"][0]["name"] == name
    assert f"read as {encoding}" in notes


@needs_data
@pytest.mark.parametrize(
    ("pattern", "kind", "stride"),
    [("psplib/*/*.sm", "psplib", 20), ("rg300/*.rcp", "patterson", 2), ("mplib/*.rcmp", "mplib", 2)],
)
def test_public_files_are_read_as_the_psplib_package_reads_them(pattern, kind, stride):
    paths = sorted(DATA.glob(pattern))[::stride]
    assert paths
    for path in paths:
        ours, theirs = evosched.read(path), psplib.parse(path, kind)
        assert list(ours.resources.values()) == [resource.capacity for resource in theirs.resources]
        assert [project.release for project in ours.projects] in ([], [p.release_date for p in theirs.projects])
        tasks = zip(ours.network.tasks, ours.network.successors, theirs.activities, strict=True)
        for task, successors, activity in tasks:
            assert task.duration == activity.modes[0].duration
            assert [task.uses.get(name, 0) for name in ours.resources] == activity.modes[0].demands
            assert set(successors) == set(activity.successors)


def test_yaml_pasted_with_no_break_spaces_is_read(tmp_path):
    assert converted(saved(tmp_path / "pasted.yaml", small("yaml").replace(" ", "\xa0")))[0] == SMALL


@pytest.mark.parametrize("first", ["  - {id: a, duration: -1}", "  - duration: -1\n    id: a"])
def test_a_fault_in_a_lists_first_item_has_that_items_line(tmp_path, first):
    (tmp_path / "plan.yaml").write_text(f"problem: rcpsp\ntasks:\n{first}\n")
    assert "line 3: task 'a'" in cli("solve", tmp_path / "plan.yaml").stderr
