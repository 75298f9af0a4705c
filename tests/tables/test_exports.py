"""What planning tools export and people type: links, summaries, people, dates, constraints and progress."""

import re
import shlex

import pytest
from openpyxl.styles import Alignment

from evosched import InputError
from tests.tables.fuzz import attempt
from tests.tables.helpers import read, workbook

MARCH = {"calendar": {"start": "2027-03-01"}}


def each(data, key):
    return {name: task[key] for name, task in data["tasks"].items() if key in task}


def link(task, kind=None, lag=None):
    return {key: value for key, value in {"task": task, "type": kind, "lag": lag}.items() if value}


@pytest.mark.parametrize(
    ("cell", "links"),
    [
        ("1FS+2 days,2SS", [link("1", lag=2), link("2", "SS")]),
        ("1SS-1 day", [link("1", "SS", -1)]),
        ("1FF+50%", [link("1", "FF", "50%")]),
        ("1FS+2h", [link("1", lag="2 hours")]),
        ("1FS+2ed", [link("1", lag="2 edays")]),
        ("1FC+2,5 días;2CC-1 sem.", [link("1", lag=2.5), link("2", "SS", "-1 week")]),
        ("1EE+1 Tag", [link("1", "FF", 1)]),
        ("1: FS, 2: FF -3", ["1", link("2", "FF", -3)]),
        ("1;2-FF", ["1", link("2", "FF")]),
        ("1-FS=P-1D;2-FF>P0D", [link("1", lag=-1), link("2", "FF")]),
        ("1FS +2d 4h", [link("1", lag="20 hours")]),
        ("Dig SF+5d", [link("1", "SF", 5)]),
        ("1 SS+1 max 3", [link("1", "SS", 1) | {"max_lag": 3}]),
    ],
)
def test_every_spelling_of_a_link(table, cell, links):
    data = table(f'ID,Name,Duration,Predecessors // 1,Dig,4, // 2,Pour,4, // 3,Fill,4,"{cell}"', **MARCH)
    assert each(data, "after") == {"3": links}


@pytest.mark.parametrize(
    "text",
    [
        "id,duration,after,Link type,Lag // a,2,,FS,0 // b,2,a,SS,1",
        "id,duration,after,Type,Lag (days) // a,2,,, // b,2,a,Start-to-Start,1",
        "id,duration,Successors // a,2,b SS+1 // b,2,",
        "id,duration,Predecessors,Predecessor Details,Successors // a,2,,,b // b,2,a,a: SS 1,",
        "id,duration,Predecessors,Successor Details // a,2,,b: SS 1 // b,2,a,",
    ],
)
def test_a_links_type_and_lag_may_stand_in_other_columns(table, text):
    assert each(table(text), "after") == {"b": [link("a", "SS", 1)]}


def test_links_may_cite_outline_numbers_or_a_phase(table):
    data = table("ID,WBS,Name,Duration,After // 1,1,A,, // 2,1.1,B,2, // 3,2,C,2,1.1 SS+1.5d // 4,3,D,1,2")
    assert each(data, "after") == {"3": [link("2", "SS", 1.5)], "4": ["3"]}
    data = table("Phase,Task,Days,After // Design,a,1, // Design,b,1, // Build,c,1,Design")
    assert each(data, "after") == {"c": ["a", "b"]}


@pytest.mark.parametrize(
    ("heading", "cells", "durations", "period"),
    [
        ("Dauer", "2t;1 Woche", [2, "1 week"], None),
        ("Varaktighet", "2t;1 dag", ["2 hours", 1], None),
        ("Durata", "2m;3g", ["2 months", 3], None),
        ("Durée", "2s;3j", ["2 weeks", 3], None),
        ("Duration", "30m;1 day?", ["30 minutes", 1], None),
        ("expectedHours", "3;2,5", [3, 2.5], "hour"),
        ("At Completion Duration(d)", "3;0", [3, 0], None),
        ("Duration (years)", "1;2", [12, 24], "month"),
        ("Duration (calendar days)", "7;2", [7, 2], None),
        ("Original estimate", "28800;7200", ["8 hours", "2 hours"], None),
    ],
)
def test_every_unit(table, heading, cells, durations, period):
    data = table("ID;{} // a;{} // b;{}".format(heading, *cells.split(";")))
    assert (list(each(data, "duration").values()), data.get("period")) == (durations, period)


@pytest.mark.parametrize("headings", ["Optimistic,Most likely,Pessimistic", "O,M,P", "Min,Likely,Max"])
def test_three_estimates_give_the_mean_and_the_spread(table, headings):
    data = table(f"Activity,{headings} // A,2,3,10", deadline=20)
    assert data["tasks"]["A"] == {"id": "A", "duration": 4, "optimistic": 2, "pessimistic": 10}


@pytest.mark.parametrize(
    "text",
    [
        "Name,Duration,Outline Level // S,9,1 // a,2,2 // b,3,2 // T,1,1 // c,1,2",
        "Name,Duration,Summary // S,9,Yes // a,2,No // b,3,No // T,1,Yes // c,1,No",
        "ID,Duration,WBS // S,9,1 // a,2,1.1 // b,3,1.2 // T,1,2 // c,1,2.1",
        "ID,Duration,Outline number // S,9,1.0 // a,2,1.1 // b,3,1.2 // T,1,2.0 // c,1,2.1",
        "ID,Duration,WBS // S,,build // a,2,build.walls // b,3,build.roof // T,,fit // c,1,fit.doors",
        "Name,Duration // S,9 //   a,2 //   b,3 // T,1 //   c,1",
        'Name,Duration // S, // " a",2 // " b",3 // T, // " c",1',
        "Name,Duration // #S, // a,2 // b,3 // #T, // c,1",
        "ID,Name,Duration // ,S, // a,x,2 // b,y,3 // ,T, // c,z,1",
        "ID,Name,Duration // S,Shell (Summary),9 // a,x,2 // b,y,3 // T,Trim (summary),1 // c,z,1",
        "Phase,Task,Subtask,Duration // S,,,9 // ,a,,2 // ,b,,3 // T,,, // ,c,,1",
        "Issue key,Issue id,Summary,Days,Parent // a,11,x,2,10 // S,10,y,, // b,12,z,3,10 // T,13,v,, // c,14,w,1,13",
    ],
)
def test_summaries_however_they_are_marked(table, text):
    data = table(text)
    assert each(data, "parent") == {"a": "S", "b": "S", "c": "T"}
    assert each(data, "duration") == {"a": 2, "b": 3, "c": 1}


def test_dotted_ids_are_an_outline_unless_the_rows_say_otherwise(table):
    assert each(table("id,duration // 2,5 // 2.1,2 // 2.1.1,2 // 3,1"), "parent") == {"2.1": "2", "2.1.1": "2.1"}
    for text, cause in (("2,1, // 2.1,3,", "takes longer than"), ("2,5, // 2.1,3,2", "is linked to")):
        data = table(f"id,duration,after // {text}")
        assert (each(data, "parent"), cause in data["notes"]) == ({}, True)
    assert each(table("Activity ID,WBS Code,Duration // A1,P.1,5 // A2,P.1.1,1"), "parent") == {}
    assert each(table("ID,Name,Duration //  9,a,5 // 10, b,1 // 11,c,1"), "parent") == {}


@pytest.mark.parametrize(("heading", "cells"), [("Level", "1,2"), ("WBS", "1,1.1")])
def test_an_outline_that_the_links_contradict_is_asked_about(table, heading, cells):
    text = "ID,Days,After,{} // a,5,,{} // b,3,a,{}".format(heading, *cells.split(","))
    with pytest.raises(InputError, match=f"looks like an outline.*'{heading}=ignore'"):
        table(text)
    for data in (table(text, columns={heading: heading}), table(text.replace("a,5", "a,"))):
        assert (each(data, "parent"), each(data, "after")) == ({"b": "a"}, {})


def test_a_finish_beside_a_duration_and_no_start_is_a_due_date(table):
    text = "ID,Days,End date // a,5,2027-03-12"
    assert each(table(text, **MARCH), "due") == {"a": "2027-03-12"}
    assert "calendar" not in table(text)


@pytest.mark.parametrize(
    ("cell", "uses"),
    [
        ("Fitter,painter", {"Fitter": 1, "Painter": 1}),
        ("Fitter and Painter", {"Fitter": 1, "Painter": 1}),
        ("Fitter/Painter", {"Fitter": 1, "Painter": 1}),
        ("Fitter[37,5%];Paint[4 litres]", {"Fitter": 0.375}),
        ("Fitter (50%)", {"Fitter": 0.5}),
        ("{'fitter':2}", {"fitter": 2}),
        ("2 Painters, Fitter x3", {"Painter": 2, "Fitter": 3}),
        ("Everyone", {"Painter": 1}),
        ("TBD", None),
    ],
)
def test_people_in_a_cell(table, cell, uses):
    data = table(f'Task,Days,Assigned To // a,1,Painter // b,1,"{cell}"')
    assert each(data, "uses").get("b") == uses
    assert data["resources"] == {"Painter": 1} | {name: max(amount, 1) for name, amount in (uses or {}).items()}


def test_a_capacity_names_a_person_or_is_refused(table):
    text = "Task,Days,Resource,Units // a,1,Fitters,2 // b,1,Fitters,1"
    data = table(text, capacities={"fitters": 3})
    assert (data["resources"], each(data, "uses")) == ({"fitters": 3}, {"a": {"fitters": 2}, "b": {"fitters": 1}})
    with pytest.raises(InputError, match="did you mean 'Fitters'"):
        table(text, capacities={"Fiters": 3})


def test_work_is_divided_by_its_people_and_needs_a_unit(table):
    assert each(table('Task,Work (hours),Who // a,16,"Ann, Ben"'), "duration") == {"a": "8 hours"}
    with pytest.raises(InputError, match=re.escape("--column 'Effort=work (hours)'")):
        table("Task,Effort // a,16")
    assert each(table("Task,Effort // a,16", columns={"Effort": "work (days)"}), "duration") == {"a": 16}


def test_the_order_of_day_and_month_is_settled_by_the_whole_table(table):
    text = "Task,Start,End // a,01/03/2027,02/03/2027 // b,04/03/2027,{}"
    assert each(table(text.format("15/03/2027")), "duration") == {"a": 2, "b": 8}
    with pytest.raises(InputError, match=r"row 2, column B .* --day-first or --month-first"):
        table(text.format("05/03/2027"))
    with pytest.raises(InputError, match="write all dates one way"):
        table(text.format("15/03/2027") + " // c,03/15/2027,03/15/2027")


def test_dates_give_durations_and_hold_tasks_that_wait_for_no_other(table):
    data = table(
        "Name,Start Date,Due Date,Blocked By (Dependencies) // a,2027-03-02,2027-03-08,"
        " // b,2027-03-15,2027-03-15,a // c,2027-03-06,2027-03-07, // d,,2027-03-10,"
    )
    assert data["calendar"] == {"start": "2027-03-02"}
    assert each(data, "duration") == {"a": 5, "b": 1, "c": 2, "d": 1}
    assert each(data, "release") == {"c": "2027-03-06", "d": "2027-03-10"}
    assert each(table("Task,Timeline // a,1/3 - 5/3", day_first=True, **MARCH), "duration") == {"a": 5}
    with pytest.raises(InputError, match=r"row 2, column C .* is before the start"):
        table("Task,Start,End // a,2027-03-02,2027-03-01")


def test_durations_and_dates_that_agree_on_a_longer_week_show_it(table):
    text = "Task,Days,Start,End // a,7,2027-03-01,2027-03-07 // b,2,2027-03-08,2027-03-09"
    assert len(table(text)["calendar"]["week"]) == 7
    assert "week" not in table(text.replace("a,7", "a,5"))["calendar"]


@pytest.mark.parametrize(
    ("constraint", "day", "keys"),
    [
        ("Start No Earlier Than", "2027-03-15", {"release": "2027-03-15"}),
        ("Start No Later Than", "2027-03-11", {"due": "2027-03-15"}),
        ("Finish No Earlier Than", "2027-03-15", {"release": "2027-03-11"}),
        ("Must Finish On", "2027-03-15", {"release": "2027-03-11", "due": "2027-03-15"}),
        ("Start On or After", "", {"release": "2027-03-08"}),
        ("Finish On or Before", "", {"due": "2027-03-10"}),
        ("As Late As Possible", "", {"late": True}),
    ],
)
def test_a_constraint_with_its_date_or_the_rows_own(table, constraint, day, keys):
    header = "ID,Duration,After,Start,Finish,Constraint Type,Constraint Date"
    data = table(f"{header} // a,1,,2027-03-01,2027-03-01,, // b,3,a,2027-03-08,2027-03-10,{constraint},{day}")
    own = {key: value for key, value in data["tasks"]["b"].items() if not key.startswith("baseline")}
    assert own == {"id": "b", "duration": 3, "after": ["a"]} | keys
    assert data.get("keep_due", False) == ("due" in keys)


@pytest.mark.parametrize("cells", ["100%,40%,0%", "100,40,0", "1,0.4,"])
def test_progress_takes_the_planned_dates_where_there_are_no_actual_ones(table, cells):
    rows = "a,2,2027-03-01,2027-03-02,{} // b,5,2027-03-03,2027-03-09,{} // c,1,2027-03-10,2027-03-10,{}"
    data = table("ID,Days,Start,Finish,Progress // " + rows.format(*cells.split(",")))
    assert each(data, "started") == {"a": "2027-03-01", "b": "2027-03-03"}
    assert (each(data, "finished"), each(data, "remaining")) == ({"a": "2027-03-02"}, {"b": 3})
    assert "no status date is given, so it is the latest actual time" in data["notes"]


def test_progress_without_dates_lies_before_the_status_date(table):
    text = "ID,Days,Status,After // a,2,Done, // b,5,In progress,a // c,1,Cancelled,b // d,1,To do,c"
    data = table(text, now="2027-03-10", **MARCH)
    assert (each(data, "finished"), each(data, "started")) == ({"a": "2027-03-09"}, {"b": "2027-03-10"})
    assert each(data, "after") == {"b": ["a"], "d": ["b"]}
    assert each(table(text), "finished") == {"a": 0}


def test_a_remaining_duration_alone_is_progress(table):
    data = table("ID,Days,Remaining // a,5,0 // b,5,2 // c,3,3")
    assert (list(each(data, "finished")), each(data, "remaining")) == (["a"], {"b": 2})


def test_a_table_of_amounts_needs_its_capacities(table):
    text = "Task,Days,R1,R2 // a,1,4,0 // b,1,3,2"
    with pytest.raises(InputError, match=r"--capacity 'R1=N'.*--capacity 'R2=N'"):
        table(text)
    assert "resources" not in table(text, ignore_resources=True)


def test_priorities_in_words_and_ranks(table):
    assert each(table("ID,Days,Priority // a,1,P1 // b,1,P2"), "priority") == {"a": 2, "b": 1}
    assert each(table("ID,Days,Priority // a,1,3 - Low // b,1,Highest"), "priority") == {"a": -1, "b": 2}
    assert each(table("ID,Days,Priority // a,1,500 // b,1,500"), "priority") == {}


@pytest.mark.parametrize(
    ("heading", "cells", "holds"),
    [
        ("Hinges on", ",,1", "task ids"),
        ("Also needs", ",,1", "task ids"),
        ("Gate", ",,Dig", "task ids"),
        ("Unlocks", "3,,", "task ids"),
        ("How", ",SS,", "link types"),
        ("Rule", ",As Late As Possible,", "constraints"),
        ("So far", "100%,50%,0%", "percentages"),
        ("Stand", "Done,In progress,Open", "progress"),
        ("Permit from", ",2027-03-10,", "dates"),
        ("Done by", "Okafor,Nguyen,Silva", "names"),
        ("Kto", "Okafor,Nguyen,Okafor", "names"),
        ("", "Alice,Bob,Carol", "names"),
        ("Welders", "2,4,4", "numbers of people"),
        ("Notes", ",,Only after task 1", "a link in words"),
        ("Remarks", ",not before 15 March,", "a constraint in words"),
    ],
)
def test_a_column_that_could_change_the_plan_is_asked_about(table, heading, cells, holds):
    linked = heading != "Hinges on"
    rows = f"ID,Name,Days,After,{{}} // 1,Dig,2,,{{}} // 2,Pour,3,{'1' * linked},{{}} // 3,Fence,1,,{{}}"
    text = rows.format(heading, *cells.split(","))
    with pytest.raises(InputError, match=f"row 1, column E.*: holds {holds}") as asked:
        table(text, **MARCH)
    flags = [shlex.split(flag)[0].split("=") for flag in re.findall(r"--column ('[^']+')", str(asked.value))]
    plans = [table(text, columns=dict([flag]), **MARCH) for flag in flags]
    assert flags[-1][1] == "ignore"
    assert all(plan["tasks"] != plans[-1]["tasks"] for plan in plans[:-1])


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Notes", "Needs 2 ladders,after Dig,Call first"),
        ("Location", "Yard,Yard,Hall"),
        ("Story points", "3,1,2"),
        ("Created", "2026-01-05,2026-01-05,2026-02-01"),
        ("Total Slack", "0,1,2"),
        ("Order", "1,2,3"),
        ("Release", "v1,v1,v2"),
        ("Week", "1,1,2"),
    ],
)
def test_a_harmless_column_is_only_mentioned(table, heading, cells):
    rows = "ID,Name,Days,After,{} // 1,Dig,2,,{} // 2,Pour,3,1,{} // 3,Fence,1,,{}"
    assert f"column '{heading}' is not used" in table(rows.format(heading, *cells.split(",")))["notes"]


def test_a_table_with_no_header_is_read_by_letters(table):
    with pytest.raises(InputError, match="--column A=id --column B=duration"):
        table("x1,2, // x2,3,x1")
    data = table("x1,2, // x2,3,x1", columns={"A": "id", "B": "duration", "C": "after"})
    assert (each(data, "duration"), each(data, "after")) == ({"x1": 2, "x2": 3}, {"x2": ["x1"]})


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("タスク名,期間,先行タスク // a,2日, // b,3日,a", "cp932"),
        ("이름,기간,선행 작업 // a,2일, // b,3일,a", "cp949"),
        ("Название;Длительность;Предшественники // a;2 дня; // b;3 дня;a", "cp1251"),
        ("Nazwa zadania;Czas trwania;Następniki // a;2 dni;b // b;3 dni;", "cp1250"),
        ("名称,工期,前置任务 // a,2 个工作日, // b,3天,a", "gbk"),
    ],
)
def test_other_languages_in_their_code_pages(table, text, encoding):
    data = table(text, encoding)
    assert (each(data, "duration"), each(data, "after")) == ({"a": 2, "b": 3}, {"b": ["a"]})


def test_primaveras_export(table):
    data = table(
        "Activity ID,Activity Status,WBS Code,Activity Name,(*)Start,(*)Finish,At Completion Duration(d),"
        "Predecessors,Predecessor Details,Primary Constraint,Activity Type,Resource Names,Delete This Row"
        " // B100,Completed,H.1,Begin,01/03/2027 08:00,,0,,,,Start Milestone,,"
        " // B110,In Progress,H.1,Dig,01/03/2027 08:00,05/03/2027 17:00,5,B100,B100: FS,,Task Dependent,Digger,"
        ' // B120,Not Started,H.1.1,Dig,15/03/2027 08:00,16/03/2027 17:00,2,"B100, B110","B100: FS, B110: SS 5",'
        "Start On or After,Task Dependent,Digger,"
        " // B130,Not Started,H,Manage,01/03/2027 08:00,16/03/2027 17:00,12,B100,B100: SS,,Level of Effort,,"
    )
    assert each(data, "after") == {"B110": ["B100"], "B120": ["B100", link("B110", "SS", 5)]}
    assert (each(data, "started"), each(data, "release")) == (
        dict.fromkeys(["B100", "B110"], "2027-03-01"),
        {"B120": "2027-03-15"},
    )
    assert (each(data, "parent"), list(data["tasks"])) == ({}, ["B100", "B110", "B120"])


def test_ganttprojects_export_with_its_resources(table):
    data = table(
        "ID,Name,Begin date,End date,Duration,Completion,Cost,Coordinator,Predecessors,Outline number,"
        "Resources,Assignments"
        " // 4,Shell,3/15/27,3/19/27,5,0,0,,,1,,"
        " // 0,  Walls,3/15/27,3/17/27,3,0,0,Ann,,1.1,Ann;Ben,1:100.00;0:50.00"
        " // 7,  Roof,3/18/27,3/19/27,2,0,0,,0,1.2,Ben,0:100.00"
        " //  // ID,Name,e-mail,Phone,Default role,Standard rate // 0,Ben,,,Default:0,0 // 1,Ann,,,Default:0,10"
    )
    assert each(data, "uses") == {"0": {"Ann": 1, "Ben": 0.5}, "7": {"Ben": 1}}
    assert (each(data, "parent"), each(data, "after")) == ({"0": "4", "7": "4"}, {"7": ["0"]})


def test_jiras_export(table):
    data = table(
        "Summary,Issue key,Issue id,Issue Type,Status,Priority,Assignee,Reporter,Created,Resolved,Original estimate,"
        "Remaining Estimate,Time Spent,Inward issue link (Blocks),Inward issue link (Blocks),Parent"
        " // Log in,AB-1,101,Story,Done,High,ann,ben,01/Feb/27 9:13 AM,02/Mar/27 4:07 PM,28800,0,3600,,,900"
        " // Log out,AB-2,102,Story,In Progress,Low,ann,ben,01/Feb/27 9:14 AM,,57600,14400,3600,,,"
        " // Test,AB-3,103,Task,To Do,Medium,cy,ben,01/Feb/27 9:15 AM,,14400,14400,,AB-1,AB-2,"
    )
    assert (each(data, "finished"), each(data, "remaining")) == ({"AB-1": "2027-03-02"}, {"AB-2": "4 hours"})
    assert (each(data, "after"), data["resources"]) == ({"AB-3": ["AB-1", "AB-2"]}, {"ann": 1, "cy": 1})


def test_ms_projects_workbook_of_three_sheets(tmp_path):
    tasks = [
        ["ID", "Active", "Task Mode", "Name", "Duration", "Start", "Finish", "Predecessors", "Outline Level", "Notes"],
        ["1", "Yes", "Auto Scheduled", "Shell", "3 days", "2027 March 01 8:00 AM", "2027 March 03 5:00 PM", None, "1"],
        ["2", "Yes", "Auto Scheduled", "Check", "2 days", "2027 March 01 8:00 AM", "2027 March 02 5:00 PM", None, "2"],
        [
            "3",
            "Yes",
            "Manually Scheduled",
            "Check",
            "1 day",
            "2027 March 05 8:00 AM",
            "2027 March 05 5:00 PM",
            "2",
            "2",
        ],
    ]
    resources = [
        ["ID", "Name", "Initials", "Type", "Material Label", "Max Units", "Standard Rate"],
        ["1", "Fitters", "F", "Work", None, "200%", "$50.00/hr"],
        ["2", "Sand", "S", "Material", "tons", None, "$9.00"],
    ]
    assignments = [
        ["Task Name", "Resource Name", "% Work Complete", "Work", "Units"],
        ["Check", "Fitters", "0", "8 hrs", "50%"],
        ["Check", "Sand", "0", "3 tons", "3 tons"],
        ["Check", "Fitters", "0", "24 hrs", "300%"],
    ]
    path = workbook(tmp_path / "a.xlsx", Task_Table=tasks, Resource_Table=resources, Assignment_Table=assignments)
    data, notes = read(path)
    assert data["resources"] == {"Fitters": {"capacity": 2, "rate": 400}}
    assert [task.get("uses") for task in data["tasks"]] == [None, {"Fitters": 0.5}, {"Fitters": 2}]
    assert (data["tasks"][2]["release"], "take all of it: '3'" in notes) == ("2027-03-05", True)


def test_a_workbooks_indents_links_holidays_and_settings(tmp_path):
    def indent(book):
        book["Plan"]["A3"].alignment = book["Plan"]["A4"].alignment = Alignment(indent=1)

    sheets = {
        "Plan": [["Task", "Days"], ["Shell", 5], ["Dig", 2], ["Pour", 3]],
        "Dependencies": [["From", "To", "Type", "Lag"], ["Dig", "Pour", "SS", "4h"]],
        "Holidays": [["Date", "Name"], ["2027-03-26", "Good Friday"]],
        "Settings": [["Start date", "2027-03-01"], ["Week", "Sun-Thu"]],
    }
    data, notes = read(workbook(tmp_path / "a.xlsx", indent, **sheets))
    assert data["tasks"][2] == {"id": "Pour", "duration": 3, "parent": "Shell", "after": [link("Dig", "SS", "4 hours")]}
    assert (data["calendar"]["holidays"], "Sun" in data["calendar"]["week"], notes) == (["2027-03-26"], True, "")


def test_a_damaged_table_gives_an_instance_or_one_line(tmp_path):
    refused = [attempt(seed, tmp_path) is None for seed in (*range(200), 1312, 20858)]
    assert 20 < sum(refused) < 192
