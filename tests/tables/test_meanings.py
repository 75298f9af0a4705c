"""Tables whose plain reading gives a plausible but wrong plan, and the keys for teams, splits and changeovers."""

import re
import shlex
import tracemalloc
import zipfile
from datetime import date, datetime

import pytest

import evosched
from evosched import InputError
from evosched.formats import write
from tests.tables.helpers import FILES, read, saved, workbook
from tests.tables.test_exports import MARCH, each, link

pytestmark = pytest.mark.filterwarnings("ignore::evosched.experiments.UnusedInput")


@pytest.mark.parametrize(
    ("rows", "days"),
    [
        ("a,2027-03-01 00:00:00,2027-03-03 00:00:00, // b,2027-03-03 00:00:00,2027-03-04 00:00:00,a", [2, 1]),
        ("a,2027-03-01T00:00:00Z,2027-03-06T00:00:00Z, // b,2027-03-08T00:00:00Z,2027-03-15T00:00:00Z,a", [5, 5]),
        ("a,1 Mar 2027 12:00 AM,3 Mar 2027 12:00 AM, // b,3 Mar 2027 12:00 AM,3 Mar 2027 12:00 AM,a", [2, 0]),
        ("a,2027-03-01 00:00,2027-03-03 00:00, // b,2027-03-03 00:00,2027-03-03 12:00,a", [2, 0.5]),
        ("a,2027-03-01 00:00,2027-03-02 24:00, // b,2027-03-03 00:00,2027-03-03 24:00,a", [2, 1]),
        ("a,2027-03-01 00:00,2027-03-02 00:00, // b,2027-03-03 00:00,2027-03-03 00:00,a", [2, 1]),
    ],
)
def test_a_finish_at_midnight_ends_the_day_before_unless_the_rows_say_otherwise(table, rows, days):
    assert list(each(table(f"id,Start,End,After // {rows}"), "duration").values()) == days


def test_dates_that_touch_get_the_flag_that_settles_them(table):
    text = "id,Start,End,After // a,2027-03-01,2027-03-03, // b,2027-03-03,2027-03-04,a"
    assert "--column 'End=finish (exclusive)'" in table(text)["notes"]
    assert each(table(text, columns={"End": "finish (exclusive)"}), "duration") == {"a": 2, "b": 1}
    timed = re.sub(r"(-\d\d),", r"\1 00:00,", text)
    assert each(table(timed, columns={"End": "finish (inclusive)"}), "duration") == {"a": 3, "b": 2}
    assert each(table("id,Start,Due date // a,01/Mar/27 12:00 AM,03/Mar/27 12:00 AM"), "duration") == {"a": 3}


def test_a_finish_at_midnight_in_a_workbook_and_beside_a_duration(table, tmp_path):
    for kind, days in ((datetime, 2), (date, 3)):
        rows = [["id", "Start", "End"], ["a", kind(2027, 3, 1), kind(2027, 3, 3)]]
        assert read(workbook(tmp_path / "a.xlsx", tasks=rows))[0]["tasks"][0]["duration"] == days
    assert each(table("id,Days,Start,End,Done // a,2,2027-03-01,2027-03-03,100%"), "finished") == {"a": "2027-03-02"}


def test_months_and_weeks_are_as_long_as_the_rows_show(table):
    head = "ID,Duration,Start,Finish,Predecessors"
    data = table(f"{head} // 1,2 months,Mon 3/1/27,Fri 4/23/27, // 2,0.5 months,,,1FS+1 month")
    assert (each(data, "duration"), each(data, "after")) == ({"1": 40, "2": 10}, {"2": [link("1", lag=20)]})
    data = table(f"{head} // 1,1 month,2027-03-01,2027-03-31, // 2,1 month,2027-04-01,2027-04-30,1")
    assert each(data, "duration") == {"1": 23, "2": 22}
    data = table(f"{head} // 1,6 days,2027-03-01,2027-03-06, // 2,2 wks,2027-03-08,2027-03-18,1")
    assert (len(data["calendar"]["week"]), each(data, "duration")) == (6, {"1": 6, "2": 10})
    assert each(table("ID,Duration // 1,2 mons // 2,1 day"), "duration") == {"1": 40, "2": 1}


def test_a_parents_own_estimate_is_work(table):
    data = table(
        "Summary,Issue key,Issue id,Parent id,Assignee,Original Estimate,Outward issue link (Blocks)"
        " // Search,W-1,1,,mira,144000,W-3 // Help,W-2,2,1,mira,28800, // Release,W-3,3,,mira,28800,"
    )
    own = {"name": "Search", "duration": "40 hours", "parent": "W-1", "uses": {"mira": 1}}
    assert data["tasks"]["W-1 (own work)"] == {"id": "W-1 (own work)"} | own
    assert (each(data, "after"), "not booked" in data["notes"]) == ({"W-3": ["W-1"]}, False)
    text = "ID,Parent,Work (hours) // s,,{} // a,s,8 // b,s,4"
    assert [len(table(text.format(hours))["tasks"]) for hours in (12, 16)] == [3, 4]


@pytest.mark.parametrize(
    "cell", ["Ann or Ben", "either Ann or Ben", "ann OR ben", "Ann (or Ben)", "Ann oder Ben", "Ann ou Ben", "Ann o Ben"]
)
def test_a_choice_of_people_is_a_mode_for_each(table, cell):
    data = table(f"ID,Days,Who // b,5,Ann // c,5,Ben // a,5,{cell}")
    assert data["resources"] == {"Ann": 1, "Ben": 1}
    assert data["tasks"]["a"]["modes"] == [{"id": name, "duration": 5, "uses": {name: 1}} for name in ("Ann", "Ben")]


def test_words_between_people_invent_nobody(table):
    for cell in ("Ann with Ben", "Ann y Ben"):
        assert each(table(f"ID,Days,Who // a,5,{cell} // b,5,Ann // c,5,Ben"), "uses")["a"] == {"Ann": 1, "Ben": 1}
    data = table("ID,Days,Who // a,5,Head of Design // b,5,Design // c,1,Ann[50%] or Ben[25%]")
    assert list(data["resources"]) == ["Head of Design", "Design", "Ann", "Ben"]
    assert [mode["uses"] for mode in data["tasks"]["c"]["modes"]] == [{"Ann": 0.5}, {"Ben": 0.25}]
    assert "with a remark" in table("ID,Days,Who // a,5,Ann (lead) // b,5,Ann")["notes"]


@pytest.mark.parametrize("cells", ['"Cy, Ann or Ben",', "Ann and/or Ben,", "Crew 1 or 2,", "Ann or Ben,50%"])
def test_a_choice_that_is_not_plain_is_asked_about(table, cells):
    with pytest.raises(InputError, match=r"row 2, column C .*a choice of people"):
        table(f"ID,Days,Who,Progress // a,5,{cells}")


@pytest.mark.parametrize(
    "header",
    [
        "Code;Tache;Date Debut;Date Fin;Duree (jours);Dependance",
        "Codigo;Tarea;Fecha_Inicio;Fecha_Fin;Duracion;Predecesoras",
        "Nr;Taetigkeit;Anfang;Ende;Dauer;Vorgaenger",
        "Code;T?che;D?but;Fin;Dur?e;Pr?d?cesseurs",
        "Codigo;Tarefa;Data Inicio;Data Termino;Duracao;Predecessoras",
    ],
)
def test_headings_without_accents_and_dates_that_the_durations_settle(table, header):
    data = table(f"{header} // T1;Plans;01/03/2027;02/03/2027;2; // T2;Devis;03/03/2027;05/03/2027;3;T1")
    assert (data["calendar"]["start"], each(data, "after")) == ("2027-03-01", {"T2": ["T1"]})
    assert "not used" not in data["notes"]


def test_the_advice_for_unknown_dates_gives_the_right_plan(table):
    text = "ID,Days,After,Our start,Our end // a,2,,2027-03-01,2027-03-02 // b,3,a,2027-03-03,2027-03-05"
    with pytest.raises(InputError) as asked:
        table(text)
    flags = dict(shlex.split(flag)[0].split("=") for flag in re.findall(r"give --column ('[^']+')", str(asked.value)))
    assert flags == {"Our start": "start", "Our end": "finish"}
    assert each(table(text, columns=flags), "release") == {}


@pytest.mark.parametrize(
    ("row", "options", "day"),
    [
        ("0,2027-03-15 08:00,,", {}, 15),
        ("0,15-Mar-27 A,,", {}, 15),
        ("0,2027-03-15 08:00,2027-03-15 08:00,", {}, 15),
        ("0,2027-03-15 08:00,,", {"now": "2027-03-15"}, 15),
        ("2,2027-03-08,2027-03-09,2027-03-15", {}, 15),
    ],
)
def test_what_is_done_never_finishes_before_it_starts(tmp_path, row, options, day):
    text = f"ID,Status,Days,Start,Finish,Actual Start\na,Done,5,2027-03-08 08:00,2027-03-12 17:00,\nb,Done,{row}"
    instance = evosched.read(saved(tmp_path / "a.csv", text), **options)
    task = evosched.solve(instance, schedules=1, seed=1).best.tasks[1]
    assert (task.start_date, task.finish - task.start) == (date(2027, 3, day), int(row[0]))


def test_three_estimates_beside_a_duration_keep_the_likeliest(table):
    data = table("ID,Duration,Optimistic,Likely,Pessimistic // a,10,8,10,30", deadline=40)
    assert data["tasks"]["a"] == {"id": "a", "duration": 10, "optimistic": 8, "likely": 10, "pessimistic": 30}


def test_empty_formatted_rows_cost_no_memory(tmp_path):
    path, padded = workbook(tmp_path / "a.xlsx", tasks=[["id", "duration"], ["a", 2]]), tmp_path / "b.xlsx"
    empty = '<row r="#" s="0" customFormat="1"><c r="A#" s="0"/><c r="B#" s="0"></c><c r="C#" s="0"/></row>'
    last = '<row r="200003"><c r="A200003"><v>7</v></c><c r="B200003"><v>3</v></c></row></sheetData>'
    rows = "".join(empty.replace("#", str(number)) for number in range(3, 200_003)) + last
    with zipfile.ZipFile(path) as source, zipfile.ZipFile(padded, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(b"</sheetData>", rows.encode()))
    read(path)  # for its imports
    tracemalloc.start()
    tasks = read(padded)[0]["tasks"]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (tasks, peak < 75e6) == ([{"id": "a", "duration": 2}, {"id": "7", "duration": 3}], True)


@pytest.mark.parametrize(
    "text",
    [
        "id,work,fitters // a,12,1..3",
        "id,work,uses // a,12,fitters: 1..3",
        "id,Work (days),Who // a,12,fitters[1-3]",
        "id,Work (days),Who // a,12,1 to 3 fitters",
        "id,Work (days),Resource,Team size // a,12,fitters,1-3",
        "id,Work (days),Resource,Min people,Max people // a,12,fitters,1,3",
        "id,Work (days),Start,End,Who // a,12,2027-03-01,2027-03-05,fitters (1-3)",
    ],
)
def test_work_for_a_range_of_team_sizes(table, text):
    task = table(text, capacities={"fitters": 4})["tasks"]["a"]
    assert (task["work"], task["uses"]["fitters"]["max"], "duration" in task) == (12, 3, False)


def test_work_with_no_duration_is_driven_by_its_people(table):
    assert each(table("id,Work (days),fitters // a,12,3", capacities={"fitters": 4}), "duration") == {"a": 4}
    for text in ("id,Work (days),Who // a,12,Fitters[300%]", "id,Days,Who // a,4,Fitters[300%]"):
        data = table(text, capacities={"Fitters": 2})
        assert (each(data, "duration"), each(data, "uses")) == ({"a": 6}, {"a": {"Fitters": 2}})


def test_a_resource_for_part_of_a_task(table, tmp_path):
    wanted = {"inspector": [{"amount": 1, "until": 1}, {"amount": 1, "from": 3, "until": 5}]}
    for cells in ('inspector // a,5,"..1: 1, 3..5: 1"', 'Who // a,5,"inspector[..1: 1, 3..5: 1]"'):
        assert each(table(f"id,Days,{cells}", capacities={"inspector": 1}), "uses") == {"a": wanted}
    rows = [["Task", "Resource", "From", "Until"], ["a", "inspector", None, 1], ["a", "inspector", 3, 5]]
    path = workbook(tmp_path / "a.xlsx", tasks=[["id", "Days"], ["a", 5]], assignments=rows)
    assert read(path)[0]["tasks"][0]["uses"] == wanted


def test_splits_and_changeovers(table):
    data = table('id,Days,Can split // a,6,yes // b,6,2 // c,6,"pieces: 4, shortest: 4h" // d,6,no')
    assert each(data, "split") == {"a": {}, "b": {"pieces": 2}, "c": {"pieces": 4, "shortest": "4h"}}
    data = table("id,Days,Who,Setting,Setup time // a,1,crane,north,1 // b,1,crane,south,2 // c,1,crane,north,")
    assert data["resources"]["crane"]["changeover"] == {"north": {"south": 2}, "south": {"north": 1}}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("id,work,crew // a,2,1 // b,12,3..1", r"row 3, column C .*empty"),
        ("id,Days,Who // a,2,crew // b,2,crew[1..3: 1]", r"row 3, column C .*task"),
        ("id,Days,Who // a,2,crew // b,2,crew[1-2]", r"row 3, column C .*work"),
        ("id,Days,Who,Split // a,2,crew,yes // b,2,crew,often", r"row 3, column D .*true, false"),
        ("id,Days,Who,Setting,Changeover // a,2,Ann,x,1 // b,2,crew,y,1", r"row 3, column E .*capacity 1"),
        ("id,Days,Who,Setting,Changeover // a,2,Ann,x,1 // b,2,Ann,x,2 // c,1,crew,,", r"row 3, column E .*above"),
    ],
)
def test_a_bad_value_of_these_keys_names_its_cell(table, text, words):
    with pytest.raises(InputError, match=words):
        table(text, capacities={"crew": 4})


LINKED = "ID,Duration,Start,Finish,Predecessors // a,2,2027-03-01,2027-03-02, // b,3,{} // c,1,2027-03-10,2027-03-10,b"


def test_a_tables_own_dates_check_its_reading(table):
    data = table(LINKED.format("2027-03-05,2027-03-09,aFS+2"))
    assert (data["notes"], each(data, "baseline_finish")["b"]) == ("", "2027-03-09")
    for link_cell in ("a", "aSS+2", "aFS+3"):
        data = table(LINKED.format(f"2027-03-05,2027-03-09,{link_cell}"))
        assert (data["notes"].endswith("compare: b"), each(data, "baseline_unconfirmed")) == (True, {"b": True})


def test_dates_that_no_tool_computed_are_not_checked(table):
    assert table("ID,Start,Finish,After // a,2027-03-01,2027-03-02, // b,2027-03-10,2027-03-11,a")["notes"] == ""
    text = LINKED.replace("Predecessors", "Predecessors,Task Mode").format("2027-03-05,2027-03-09,a,Manually Scheduled")
    assert table(text)["notes"] == ""


def risks_of(folder, *rows):
    tasks = [["ID", "Name", "Days", "Staff"], [1, "Dig", 4, "Ann"], [2, "Pour", 2, "Ben"]]
    return read(workbook(folder / "a.xlsx", Plan=tasks, **{"Risk register": rows}), deadline=30, problem="robust")


def test_a_sheet_of_risks(tmp_path):
    header = ["Risk", "Probability (%)", "Delay (days)", "Cost impact", "Multiplier", "Affects", "Owner"]
    data, notes = risks_of(
        tmp_path, header, ["Rock", 30, 10, "$5,000", None, "Dig"], ["Rain", "5%", None, None, 1.5, "1, 2", "Cy"]
    )
    assert data["risks"] == [
        {"name": "Rock", "chance": 0.3, "adds": "10 days", "cost": 5000, "tasks": ["1"]},
        {"name": "Rain", "chance": 0.05, "factor": 1.5, "tasks": ["1", "2"]},
    ]
    assert (list(data["resources"]), "'Owner' is not used" in notes) == (["Ann", "Ben"], True)
    assert "'Risk register' is not used" in risks_of(tmp_path, ["Risk", "Likelihood"], ["Rock", "High"])[1]


@pytest.mark.parametrize(
    ("row", "words"),
    [([3, 2, 1], r"column A .*0\.3 or 30%"), ([0.3, 2, "Dug"], "column C .*'Dug'"), ([0.3, None, 1], "no effect")],
)
def test_a_bad_risk_names_its_row(tmp_path, row, words):
    with pytest.raises(InputError, match=f"sheet 'Risk register', row 2.*{words}"):
        risks_of(tmp_path, ["Chance", "Adds", "Tasks"], row)


def test_uncertain_work_for_workers_goes_there_and_back(tmp_path):
    tasks = [["id", "duration", "sigma", "needs"], ["a", 4, "25%", "weld"], ["b", 2, 1, "weld"]]
    path = workbook(tmp_path / "a.xlsx", tasks=tasks, workers=[["id", "skills"], ["ann", "weld"]])
    instance = evosched.read(path, deadline=9)
    assert (instance.problem, instance.tasks[0].sigma, instance.tasks[0].needs) == ("robust", "25%", {"weld": 1})
    write(instance, tmp_path / "b.xlsx")
    assert evosched.read(tmp_path / "b.xlsx") == instance


def test_work_for_workers_with_a_range_of_needs(tmp_path):
    tasks = [["id", "Work (days)", "needs"], ["a", 6, "weld: 1..2"], ["b", 4, "weld: 2"]]
    data, _ = read(workbook(tmp_path / "a.xlsx", tasks=tasks, workers=[["id", "skills"], ["x", "weld"], ["y", "weld"]]))
    assert [(task["work"], task["needs"]) for task in data["tasks"]] == [(6, {"weld": {"max": 2}}), (4, {"weld": 2})]


@pytest.mark.parametrize(
    ("name", "days", "last"),
    [
        ("midnight-end", 3, "2027-03-03"),
        ("months", 41, "2027-04-26"),
        ("jira-parent", 7, "2027-03-09"),
        ("ann-or-ben", 10, "2027-03-12"),
        ("no-accents", 6, "2027-03-08"),
        ("start-milestone", 15, "2027-03-19"),
    ],
)
def test_a_table_gives_its_known_plan(name, days, last):
    plan = evosched.solve(evosched.read(FILES / f"{name}.csv", **MARCH), schedules=50, seed=1).best
    assert (plan.objectives["makespan"], str(max(task.finish_date for task in plan.tasks))) == (days, last)
