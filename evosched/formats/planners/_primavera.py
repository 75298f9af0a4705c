"""Primavera's files: what MPXJ would misread in them, and what its conversion to MS Project XML loses."""

import math
import re
from collections import defaultdict
from collections.abc import Collection
from datetime import datetime
from typing import Any
from xml.etree.ElementTree import Element

from evosched.formats.planners._columns import show_ids
from evosched.formats.planners._rows import FIXED_DURATION, Constraint, Origin, OutsideLink
from evosched.formats.planners._xml import Fields, add, drop, length_text, part, put
from evosched.model import InputError, quote

_SAME_AS = {"START_ON": "MUST_START_ON", "FINISH_ON": "MUST_FINISH_ON"}
_PLANNED_TABLES = ("PROJECT", "CALENDAR", "RSRC", "RSRCRATE", "TASK", "TASKPRED", "TASKRSRC")
_NUMBER_COLUMN = re.compile(r"_(cnt|qty|cost|pct|per_hr)$")
_NUMBER_TAG = r"(?:\w*(?:Duration|Units|UnitsPerTime|Cost|Percent|PercentComplete|PerUnit|Lag)|HoursPer\w+)"
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?")


class PrimaveraFile:
    """An XER file, or P6 XML with its tree. `data` is what MPXJ should read: the same, with decimal points."""

    def __init__(self, data: bytes, tree: Element | None) -> None:
        self.activities: dict[str, tuple[str, str]] = {}  # by database key: the project's key and the Activity ID
        self.links: list[tuple[str, OutsideLink]] = []  # each with its successor's key
        self.unlevelled: set[str] = set()  # the keys of resources that the file's own levelling leaves out
        self.data = self._read_xer(data) if tree is None else self._read_xml(data, tree)

    def _read_xer(self, data: bytes) -> bytes:
        encoding = "utf-8" if data.decode(errors="ignore").encode() == data else "cp1252"
        tables: dict[str, list[dict[str, str]]] = defaultdict(list)
        lines = [line.decode(encoding, "surrogateescape").rstrip(" ") for line in data.splitlines()]
        table, columns = "", list[str]()
        for number, line in enumerate(lines):
            kind, *cells = line.split("\t")
            if kind == "%T":
                table = "".join(cells)
            elif kind == "%F":
                columns = cells
            elif kind == "%R":
                pairs = zip(columns, cells, strict=False)
                row = {name: _cell(table, name, text, f"line {number + 1}") for name, text in pairs}
                tables[table].append(defaultdict(str, row))
                lines[number] = "\t".join([kind, *row.values(), *cells[len(columns) :]])
        self.activities = {row["task_id"]: (row["proj_id"], row["task_code"]) for row in tables["TASK"]}
        for row in tables["TASKPRED"]:
            self._add_link(row["task_id"], row["pred_task_id"], row["pred_type"][-2:], row["lag_hr_cnt"])
        chosen = {row["rsrc_id"] for row in tables["RSRCLEVELLIST"]}
        if chosen and all(row["level_all_rsrc_flag"] == "N" for row in tables["SCHEDOPTIONS"]):
            self.unlevelled = {row["rsrc_id"] for row in tables["RSRC"]} - chosen
        return "\r\n".join([*lines, ""]).encode(encoding, "surrogateescape")

    def _read_xml(self, data: bytes, tree: Element) -> bytes:
        for project in Fields(tree).each("Project"):
            for activity in project.each("Activity"):
                self.activities[activity.text("ObjectId")] = project.text("ObjectId"), activity.text("Id")
        for owner in (one for name in ("Activity", "ResourceAssignment", "Relationship") for one in tree.iter(name)):
            fields = Fields(owner)
            fields.place = f"{owner.tag} {quote(fields.text('Id') or fields.text('ObjectId'))}"
            for name in (child.tag for child in owner if isinstance(child.tag, str)):
                if re.fullmatch(r"(Planned|Remaining|Actual)(Duration|Units|UnitsPerTime|Lag)|Lag", name):
                    fields.number(name)  # MPXJ would take a value that it cannot read for 0
                elif name.endswith("Date"):
                    fields.moment(name)
        for link in Fields(tree).each("Project/Relationship") + Fields(tree).each("Relationship"):
            kind = "".join(word[0] for word in link.text("Type").split(" to ") if word)
            ends = link.text("SuccessorActivityObjectId"), link.text("PredecessorActivityObjectId")
            self._add_link(*ends, kind, link.text("Lag").replace(",", "."))
        if data.startswith((b"\xff\xfe", b"\xfe\xff")):
            data = re.sub("encoding=.[-\\w]+.", "", data.decode("utf-16"), count=1).encode()
        return re.sub(rf"(<{_NUMBER_TAG}>\s*-?\d*),(\d+(?:[eE][-+]?\d+)?\s*<)".encode(), rb"\1.\2", data)

    def _add_link(self, after: str, before: str, kind: str, hours: str) -> None:
        kind = kind if kind in ("SS", "FF", "SF") else "FS"
        self.links.append((after, OutsideLink(before, kind, round(3600 * float(hours or 0)))))


def _cell(table: str, column: str, text: str, place: str) -> str:
    """A cell as MPXJ reads it rightly. It would take a value that it cannot read for 0, or for none."""
    if table == "CURRTYPE":
        text = {"decimal_symbol": ".", "digit_group_symbol": ","}.get(column, text)
    if not text.strip():
        return text
    if _NUMBER_COLUMN.search(column) or column.startswith("cost_per_qty"):
        if _NUMBER.fullmatch(text.strip()):
            return text.replace(",", ".")
        if table in _PLANNED_TABLES and column.endswith(("_cnt", "_qty", "_per_hr")):
            raise InputError(f"{column} must be a number, not {quote(text)}", place=place)
    elif table in _PLANNED_TABLES and re.search(r"_date2?$", column) and not re.match(r"\d{4}-\d\d?-\d", text):
        raise InputError(f"{column} must be a date such as 2027-03-01 08:00, not {quote(text)}", place=place)
    return text


class PrimaveraRepair:
    """Puts back into a converted tree, or into its `Origin`, what the bridge found beside it in `extras`."""

    def __init__(self, root: Element, extras: dict[str, Any], file: PrimaveraFile, origin: Origin) -> None:
        self._root, self._extras, self._file, self._origin = root, extras, file, origin
        project = Fields(root)
        self._tasks = {entry.code("ID", 0): entry for entry in project.each("Tasks/Task")}
        self._resources = {entry.code("ID", 0): entry for entry in project.each("Resources/Resource")}
        self._works = {one["row"] for one in extras["resources"] if one["type"] in ("WORK", "NON_LABOR")}
        self._written = {
            (entry.code("TaskUID", 0), entry.code("ResourceUID", 0)): entry.element
            for entry in project.each("Assignments/Assignment")
        }
        self._last_uid = max((Fields(one).code("UID", 0) for one in self._written.values()), default=0)
        self._generic: dict[tuple[int, int], int] = {}  # UIDs, by a role's row and the number of its person
        self._members: dict[int, list[Fields]] = {one["row"]: [] for one in extras["resources"] if one["is_role"]}

    def run(self, limited: Collection[str]) -> None:
        """`limited` names resources that are levelled whatever the file says."""
        origin, activities = self._origin, self._extras["activities"]
        origin.primavera, origin.lag_calendar = True, self._extras["lag_calendar"]
        origin.out_of_sequence = self._extras["progress"]
        self._limit_equipment(limited)
        for one in self._extras["resources"]:
            for role in dict.fromkeys(one["roles"]) if self._resources[one["row"]].code("Type", 1) == 1 else ():
                self._members.setdefault(role, []).append(self._resources[one["row"]])
        taken: dict[str, int] = {}
        for activity in sorted(activities, key=lambda activity: "type" not in activity):
            if (task := self._tasks.get(activity["row"])) is not None:
                uid = task.code("UID", 0)
                name = activity.get("id") or str(uid)
                origin.ids[uid] = f"{name} ({uid})" if name in taken else name
                taken[origin.ids[uid]] = uid
                self._repair_activity(task, activity)
        self._add_outside_links(taken)
        shown = ((task.element, origin.ids.get(task.code("UID", 0))) for task in self._tasks.values())
        show_ids(self._root, [(task, name) for task, name in shown if name], "Activity ID")

    def _limit_equipment(self, limited: Collection[str]) -> None:
        """Equipment is as limited as people are, unless the file's own levelling leaves it out."""
        used = {resource for _, resource in self._written}
        for resource in self._extras["resources"]:
            if resource["type"] == "NON_LABOR":
                entry = self._resources[resource["row"]]
                limits = resource["key"] not in self._file.unlevelled or entry.text("Name") in limited
                put(entry.element, Type=limits)  # work, or else material
                if entry.code("UID", 0) in used and not limits:
                    remark = "the file's own levelling leaves out this equipment, so it limits nothing"
                    self._origin.note(f"{remark} unless --capacity names it", entry.text("Name"))

    def _repair_activity(self, task: Fields, activity: dict[str, Any]) -> None:
        origin, uid, kind = self._origin, task.code("UID", 0), activity.get("type")
        if kind in ("LEVEL_OF_EFFORT", "WBS_SUMMARY") or (kind is None and not task.flag("Summary")):
            put(task.element, Active=False)
            origin.unplanned.add(uid)
            if kind is not None:
                remark = "level-of-effort and WBS summary activities are left out, with their links and resources"
                origin.note(remark, origin.ids[uid])
        elif kind is not None:
            self._repair_work(task, activity)
        if "expected finish" in activity and not task.text("ActualFinish"):
            origin.explain("an expected finish is not kept; these take their remaining duration", origin.ids[uid])
        first, *origin.constraints[uid] = _constraints(activity)
        put(task.element, ConstraintType=first[0], ConstraintDate=first[1])

    def _repair_work(self, task: Fields, activity: dict[str, Any]) -> None:
        origin, uid, element = self._origin, task.code("UID", 0), task.element
        origin.own_calendars[uid] = task.code("CalendarUID", -1)
        if task.code("Type", 0) != FIXED_DURATION:
            origin.effort_driven.add(uid)
        assigned = {one["resource"] for one in activity["assignments"]} - {None}
        if activity["type"] == "RESOURCE_DEPENDENT" and assigned:
            named = assigned - self._members.keys()  # a role has no calendar, so there the activity keeps its own
            put(element, Type=0, CalendarUID=-1 if named else None, IgnoreResourceCalendar=False)
        else:
            put(element, Type=FIXED_DURATION)
        if "resume" in activity and task.text("ActualStart"):
            origin.resumes[uid] = datetime.fromisoformat(activity["resume"])
        if not (task.text("ActualStart") or task.text("ActualFinish")):  # less work left than planned is no progress
            put(element, PercentComplete=0, PercentWorkComplete=0, ActualDuration=length_text(0))
            if activity["remaining"] is not None:
                put(element, Duration=length_text(activity["remaining"]))
            elif not task.seconds("Duration") and "MILESTONE" not in activity["type"]:
                drop(element, "Duration")
                origin.note("these have no duration in the file, so their dates give it", origin.ids[uid])
        taken: dict[int, int] = defaultdict(int)  # how many people of each role the activity has so far
        for assignment in activity["assignments"]:
            if self._members.get(assignment["resource"]):
                self._assign_role(task, assignment, taken)
            elif resource := self._resources.get(assignment["resource"]):
                self._assign(task, resource.code("UID", 0), assignment)
                if assignment["resource"] in self._members:
                    remark = "no resource has these roles, so each is levelled by its own limit"
                    origin.note(remark, resource.text("Name"))

    def _assign(self, task: Fields, resource: int, assignment: dict[str, Any], share: float = 1) -> None:
        """MPXJ writes only a resource's first assignment to a task, and with the units that were first planned."""
        element = self._written.pop((task.code("UID", 0), resource), None)
        works = assignment["resource"] in self._works
        if element is None:
            self._last_uid += 1
            element = add(part(self._root, "Assignments"), "Assignment", UID=self._last_uid, TaskUID=task.text("UID"))
            put(element, ResourceUID=resource, Cost=100 * assignment["cost"] * share, Units=None if works else 0)
        if not works:
            return
        left, done, units = assignment["remaining"], assignment["done"], assignment["units"]
        if left is not None and (left or done or not Fields(element).text("Work")):
            units = units or left / (task.seconds("RemainingDuration") or math.inf)
            work = {"Work": left + done, "RegularWork": left + done, "ActualWork": done, "RemainingWork": left}
            put(element, **{name: length_text(seconds * share) for name, seconds in work.items()})
            drop(element, "OvertimeWork")
        put(element, Units=units * share, Delay=round(assignment["delay"] / 6))

    def _assign_role(self, task: Fields, assignment: dict[str, Any], taken: dict[int, int]) -> None:
        """A role becomes a generic resource for each person that it takes, whom `Origin.roles` then offers."""
        role = assignment["resource"]
        people = self._members[role]
        limits = [one.number("AvailableUnits") for person in people for one in person.each("*/AvailabilityPeriod")]
        limit = max([*limits, *(person.number("MaxUnits") for person in people)]) or 1
        count = min(max(math.ceil(assignment["units"] / limit - 1e-6), 1), len(people))
        for _ in range(count):
            taken[role] += 1
            uid = self._generic_resource(role, taken[role])
            self._origin.roles[uid] = [person.code("UID", 0) for person in people]
            self._assign(task, uid, assignment, 1 / count)

    def _generic_resource(self, role: int, number: int) -> int:
        """The UID of the generic resource for a task's first, second or later person in a role."""
        if number > 1 and (role, number) not in self._generic:
            uid, row = max(one.code("UID", 0) for one in self._resources.values()) + 1, max(self._resources) + 1
            name = f"{self._resources[role].text('Name')} {number}"
            entry = add(part(self._root, "Resources"), "Resource", UID=uid, ID=row, Name=name, Type=1, MaxUnits=1)
            self._resources[row], self._generic[role, number] = Fields(entry), uid
        return self._generic.get((role, number), self._resources[role].code("UID", 0))

    def _add_outside_links(self, uids: dict[str, int]) -> None:
        """MPXJ drops the links between this project and others."""
        origin, key = self._origin, self._extras["key"]
        own = {
            at: uids[name] for at, (project, name) in self._file.activities.items() if project == key and name in uids
        }
        origin.anchors = {at: origin.ids[uid] for at, uid in own.items()}
        for after, link in self._file.links:
            if after in own and link.before not in own:
                origin.outside_links.setdefault(own[after], []).append(link)


def _constraints(activity: dict[str, Any]) -> list[tuple[Constraint, datetime | None]]:
    given = [(activity.get("constraint", "AS_SOON_AS_POSSIBLE"), activity.get("date"))]
    given += [(activity.get("second constraint"), activity.get("second date"))]
    given += [("external start" in activity and "START_NO_EARLIER_THAN", activity.get("external start"))]
    return [(Constraint[_SAME_AS.get(kind, kind)], day and datetime.fromisoformat(day)) for kind, day in given if kind]
