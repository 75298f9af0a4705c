"""CSV task tables, saved and typed in every usual way."""

import re

import pytest

import evosched
from tests.tables.helpers import converted, refusal, saved

CAPACITIES = ("--capacity", "crew=4", "--capacity", "crane=1")
CLEAN = """\
id,name,duration,after,crew,crane
1,Survey,2,,2,
2,Dig,3,1,3,1
3,Drains,4,1,1,
4,Pour the slab,12,2 3,4,1
"""
INSTANCE = {
    "format": 1,
    "problem": "rcpsp",
    "resources": {"crew": 4, "crane": 1},
    "tasks": [
        {"id": "1", "name": "Survey", "duration": 2, "uses": {"crew": 2}},
        {"id": "2", "name": "Dig", "duration": 3, "uses": {"crew": 3, "crane": 1}, "after": ["1"]},
        {"id": "3", "name": "Drains", "duration": 4, "uses": {"crew": 1}, "after": ["1"]},
        {"id": "4", "name": "Pour the slab", "duration": 12, "uses": {"crew": 4, "crane": 1}, "after": ["2", "3"]},
    ],
}
HEADER = CLEAN.partition("\n")[0]
SEMICOLONS = CLEAN.replace(",", ";")
FLOATS = (
    "id;name;duration;after;crew;crane\n1.0;Survey;2.0;;2.0;0.0\n2.0;Dig;3.0;1.0;3.0;1.0\n3.0;Drains;4.0;1.0;1.0;\n"
)
FLOATS += "4.0;Pour the slab;12.0;2.0 3.0;4.0;1.0\n"
LINKS = ['"2,3"', '"2, 3"', "2;3", "2; 3;", '"2\n3"', "2FS 3fs", '"2FS+0 days,3 FS"', "2 FS 3 FS + 0 days", "2、3"]
LINKS += ["2.0 3.0", "02 03", "Dig; drains", "\"['2', '3']\""]
SAME = {
    "clean": CLEAN,
    "semicolons": SEMICOLONS,
    "tabs": CLEAN.replace(",", "\t"),
    "bare commas among semicolons": SEMICOLONS.replace("2 3", "2,3"),
    "sep line": f"sep=;\n{SEMICOLONS}",
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "all quoted": "".join('"' + line.replace(",", '","') + '"\n' for line in CLEAN.splitlines()),
    "spaces": CLEAN.replace(",", " , "),
    "no-break spaces": CLEAN.replace(",3,", ",\xa03\xa0,"),
    "title": f"Site plan; phase 1, draft\nDuration in days,,,\n\n{CLEAN}",
    "title with commas above semicolons": f"a,b,c,d,e,f,g,h,i\n{SEMICOLONS}",
    "title like a header": f"Name:,Site,Duration:,4 weeks\n{CLEAN}",
    "empty rows": CLEAN.replace("\n", "\n\n,,,,,\n"),
    "empty first column": "".join(f",{line}\n" for line in CLEAN.splitlines()),
    "trailing delimiters": CLEAN.replace("\n", ",\n").replace(",\n", "\n", 1),
    "short rows": CLEAN.replace(",\n", "\n"),
    "repeated header": CLEAN.replace("3,Drains", f"{HEADER}\n3,Drains"),
    "upper case": CLEAN.replace(HEADER, HEADER.upper()),
    "usual headings": CLEAN.replace(HEADER, "Task ID,Task Name,Duration (days),Predecessors,Crew,Crane"),
    "other headings": CLEAN.replace(HEADER, "#,Task,Days,Depends on,Crew (people),crane"),
    "Chinese headings": CLEAN.replace(HEADER, "编号,任务名称,工期,紧前工作,crew,crane"),
    "days": CLEAN.replace("Dig,3", "Dig,3 days").replace("Drains,4", "Drains,4d").replace("12", "12 Days?"),
    "ids as floats": FLOATS,
    "decimal commas": FLOATS.replace(".", ","),
    "dashes for nothing": CLEAN.replace("2,,2,", "2,-,2,-"),
    "zeros for nothing": CLEAN.replace("2,,2,", "2,0,2,0"),
    "two columns of links": CLEAN.replace("after", "Predecessor 1")
    .replace("crane", "crane,Predecessor 2")
    .replace("2 3,4,1", "2,4,1,3"),
} | {f"links {links}": CLEAN.replace("2 3", links) for links in LINKS}


@pytest.fixture
def table(tmp_path):
    return lambda text, encoding="utf-8": saved(tmp_path / "plan.csv", text, encoding)


@pytest.mark.parametrize("way", SAME)
def test_a_varied_table_gives_the_clean_one(table, way):
    assert converted(table(SAME[way]), *CAPACITIES) == (INSTANCE, "")


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        *((encoding, "Büro 搬迁") for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le")),
        *(("cp1252", name) for name in ("Café", "Größe prüfen", "Büro", "Instalação", "Étude à 5 €", "Blåbær")),
        *(("cp1251", name) for name in ("Рытьё котлована", "Пуск щита", "Монтаж", "Проект")),
        *(("koi8-r", name) for name in ("Рытье котлована", "Монтаж стен")),
        *(("cp932", name) for name in ("基礎の工事", "設計", "テスト", "要件定義")),
        *(("cp949", name) for name in ("기초 공사", "설계", "요구사항 분석", "테스트")),
        *(
            ("gbk", name)
            for name in ("挖", "开挖基坑", "安装UPS电源", "B区 浇筑", "否埃慧颊否埃", "土方开挖及回填(镕)")
        ),
    ],
)
def test_names_survive_every_usual_encoding(table, encoding, name):
    data, notes = converted(table(CLEAN.replace("Dig", name), encoding), *CAPACITIES)
    assert data["tasks"][1]["name"] == name
    assert ("read as" in notes) == (not encoding.startswith("utf"))


def test_a_code_page_that_does_not_show_is_asked_for(table):
    path = table(CLEAN.replace("Dig", "ขุดหลุมฐานราก"), "cp874")
    assert re.search("line 3: is not UTF-8 text; .* --text-encoding", refusal(path, *CAPACITIES))
    data, notes = converted(path, *CAPACITIES, "--text-encoding", "cp874")
    assert (data["tasks"][1]["name"], notes) == ("ขุดหลุมฐานราก", "")
    assert "takes a code page" in refusal(path, "--text-encoding", "hex")
    assert "is no table" in refusal("house", "--text-encoding", "cp874")


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("2 3", "3SS+x", "row 5, column D (after): task '4': unknown predecessor '3SS+x'"),
        ("2 3", "3FS 2", "may hold a lag or two links"),
        ("2 3", "2-3", "row 5, column D (after): task '4': unknown predecessor '2-3'"),
        ("2 3", "2.3", "unknown predecessor '2.3'"),
        ("2 3", "2 9", "unknown predecessor '9'"),
        ("2 3", "2,3", "row 5: has 7 cells under 6 headings"),
        ("4,1,1,\n", "4,1,2,1,\n", "row 4: has 7 cells under 6 headings"),
        ("Dig,3", "Dig,3 ages", "row 3, column C (duration): write a length such as 3, 2.5 days or 4h"),
        ("Dig,3", 'Dig,"1,000"', "row 3, column C (duration): '1,000' may mean 1000 or 1"),
        ("Dig,3", "Dig,3 weeks", "row 3, column C (duration): '3 weeks' is in weeks"),
        ("Dig,3", "Dig,3 edays", "needs a first day: give --start-date"),
        ("Dig,3", "Dig,", "row 3, column C (duration): task '2': duration is missing"),
        ("Dig,3", "Dig,-3", "at least 0"),
        ("Dig", '"Dig', "row 3: a quote is opened and never closed"),
        ("3,Drains", "2,Drains", "row 4, column A (id): task '2': this id is repeated"),
        ("3,Drains", ",Drains", "row 4, column A (id)"),
        ("3,1,3,1", "3,1,5,1", "row 3, column E (crew): task '2': needs 5 of 'crew'"),
        ("3,1,3,1", "3,1,3,yes", "row 3, column F (crane)"),
        ("2,,2", "2,4,2", "cycle"),
        ("duration", "span", "row 1: a task table needs a header row with 'id' and 'duration'"),
        ("name", "Duration", "row 1, column C (duration): a second column"),
        ("crane", "cranes", "unknown column 'crane'; did you mean 'cranes'?"),
        ("crane\n1,Survey,2,,2,", "crane,Lag\n1,Survey,2,,2,,2 days", "row 2, column G (Lag): '2 days' does not go"),
        ("crane\n1,Survey,2,,2,", "crane,Successors\n1,Survey,2,,2,,9", "column G (Successors): unknown successor"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_refused_with_its_cell(table, old, new, words):
    assert old in CLEAN
    assert words in refusal(table(CLEAN.replace(old, new)), *CAPACITIES)


def test_utf8_with_a_stray_byte_is_not_taken_for_a_code_page(table):
    content = CLEAN.replace("Dig", "Café").encode().replace(b"Drains", b"B\xfcro")
    assert "line 4: is not UTF-8" in refusal(table(content), *CAPACITIES)


def test_an_unused_column_is_mentioned_and_never_a_resource(table):
    data, notes = converted(table(CLEAN), "--capacity", "crew=4")
    assert data["resources"] == {"crew": 4}
    assert "column 'crane' is not used" in notes
    assert "--capacity 'crane=N'" in notes


def test_a_total_is_not_a_task(table):
    for last in ("Total,,21,,,", ",Total,21,,10,2"):
        data, notes = converted(table(CLEAN + last), *CAPACITIES)
        assert (data, "row 6 is a total" in notes) == (INSTANCE, True)
    assert len(converted(table(CLEAN + "5,Total,1,4,,"), *CAPACITIES)[0]["tasks"]) == 5


def test_one_unit_throughout_is_the_period(table):
    data, _ = converted(table("id,duration\na,2 weeks\nb,1 wk"))
    assert [task["duration"] for task in data["tasks"]] == [2, 1]
    assert data["period"] == "week"
    data, _ = converted(table("id,duration\na,2 weeks\nb,1 day"))
    assert ([task["duration"] for task in data["tasks"]], "period" in data) == (["2 weeks", 1], False)


@pytest.mark.filterwarnings("ignore:.*is taken for a summary")
@pytest.mark.parametrize("ids", [("007", "7", "no"), ("1.0", "1.1", "1.10"), ("3", "3FS", "3SS+2"), ("a b", "a", "b")])
def test_ids_stay_as_typed(table, ids):
    rows = [f"{name},1,{before}" for name, before in zip(ids, ("", *ids), strict=False)]
    tasks = evosched.read(table("\n".join(["id,duration,after", *rows]))).tasks
    assert [(task.id, task.after) for task in tasks] == [(ids[0], ()), (ids[1], ids[:1]), (ids[2], ids[1:2])]


def test_names_serve_as_ids_when_there_are_none(table):
    tasks = evosched.read(table("Task Name,Duration,Predecessors\nDig a hole,1,\nFill it,1,dig a hole")).tasks
    assert (tasks[1].id, tasks[1].after) == ("Fill it", ("Dig a hole",))


def test_a_link_stays_in_its_project_unless_it_can_only_mean_another(table):
    text = "project,id,duration,after\nA,1,1,\nB,1,1,\nA,2,1,1\nb,3,1,1 2\nC,4,1,B:1\n"
    assert evosched.read(table(text)).network.predecessors == ((), (0,), (), (2, 1), (2,))
    assert "row 6, column D (after): '1' may mean 'A:1' or 'B:1'" in refusal(table(text.replace("B:1", "1")))
    assert "row 4, column A (project): the project is missing" in refusal(table(text.replace("A,2", ",2")))


def test_too_many_rows_are_refused(table):
    assert "limit of 100,000 tasks" in refusal(table("id,duration\n" + "a,1\n" * 200_000))


def test_a_sigma_column_makes_a_robust_plan_unless_told_otherwise(table):
    path = table("id;duration;Sigma;after\na;4;0,5;\nb;6;1,25 days;a\n")
    data, _ = converted(path, "--deadline", 14)
    assert (data["problem"], data["deadline"]) == ("robust", 14)
    assert [task["sigma"] for task in data["tasks"]] == [0.5, 1.25]
    assert converted(path, "--problem", "rcpsp")[0]["problem"] == "rcpsp"
    assert converted(table("id,duration,sigma\na,4,\n"))[0]["problem"] == "rcpsp"
