"""What a tree of MS Project XML holds, as its tool means it."""

import re
from collections.abc import Collection
from xml.etree.ElementTree import Element

from evosched.formats.planners._calendars import Calendars
from evosched.formats.planners._hours import ELAPSED, STANDARD, Hours
from evosched.formats.planners._rows import (
    ELAPSED_FORMATS,
    FIXED_UNITS,
    FIXED_WORK,
    LINK_TYPES,
    PERCENT_FORMATS,
    Assignment,
    Link,
    Origin,
    OutsideLink,
    Resource,
    Row,
)
from evosched.formats.planners._xml import Fields
from evosched.model import MAX_NESTING, MAX_TASKS, InputError, quote


class Plan:
    """A file's rows, calendars, resources and assignments.

    `rows` are the tasks and summaries that take part, in the file's order. What is left out is noted in `origin`.
    """

    def __init__(self, root: Element, origin: Origin, anchors: Collection[str] = ()) -> None:
        """`anchors` name the tasks of the other projects in a portfolio, which replace their stand-ins here."""
        self.root, self.origin = root, origin
        self.fields = project = Fields(root, "the project")
        self.note, self.explain = origin.note, origin.explain
        self.day = round(60 * project.number("MinutesPerDay", 480, 0)) or 8 * 3600  # the seconds in a day of work
        if not 900 <= self.day <= 86_400:
            raise project.fault("MinutesPerDay", "from 15 to 1440")
        self.top_row: Fields | None = None  # the summary of the whole project
        self.by_uid = self._read_rows()
        for row in self.by_uid.values():
            if row.fields.flag("ExternalTask") and anchor_of(row.fields.text("ExternalTaskProject")) in anchors:
                row.active = False
                origin.unplanned.add(row.uid)
        self.rows = self._taking_part()
        if not self.rows:
            raise InputError("holds no tasks" + ", or only inactive ones" * bool(self.by_uid))
        starts = [moment for row in self.rows for moment in (row.start, row.started, row.finished) if moment]
        start = project.moment("StartDate") or min(starts, default=None)
        if start is None:
            raise InputError("has no start date, neither the project's nor a task's")
        self.start = start
        self.finish = None if project.flag("ScheduleFromStart", True) else project.moment("FinishDate")  # if fixed
        self.first_day = min([start, *starts]).date()
        self.calendars = Calendars(project, self.first_day)
        first = next(iter(self.calendars.entries), None)
        self.hours = self.calendars.named_by(project) or (STANDARD if first is None else self.calendars.hours(first))
        for row in self.rows:
            row.calendar = self.calendars.named_by(row.fields)
        self.outside_links = {uid: list(links) for uid, links in origin.outside_links.items()}
        for row in self.by_uid.values():
            row.links = [link for entry in row.fields.each("PredecessorLink") if (link := self._link(row, entry))]
        self._read_assignments()

    def own_hours(self, row: Row) -> Hours:
        """When a task would work if it had no resources."""
        return ELAPSED if row.elapsed else row.calendar or self.hours

    def lag_hours(self, before: Row, after: Row) -> Hours:
        """The hours in which the lag between two tasks counts."""
        rule = self.origin.lag_calendar
        if rule not in ("PREDECESSOR", "SUCCESSOR"):
            return ELAPSED if rule == "TWENTY_FOUR_HOUR" else self.hours
        row = before if rule == "PREDECESSOR" else after
        uid = self.origin.own_calendars.get(row.uid, -1)
        return self.calendars.hours(uid) if uid in self.calendars.entries else row.calendar or self.hours

    def may_split(self, row: Row) -> bool:
        """Whether the file lets levelling interrupt a task."""
        return row.fields.flag("LevelingCanSplit", True) and not (row.resumed or row.elapsed or row.manual)

    def is_effort_driven(self, row: Row) -> bool:
        """Whether the file lets a task keep its work, and not its duration, when its team changes."""
        if self.origin.primavera:
            return row.uid in self.origin.effort_driven and not row.resumed
        keeps_work = row.type == FIXED_WORK or (row.type == FIXED_UNITS and row.fields.flag("EffortDriven", True))
        return keeps_work and not row.manual

    def _read_rows(self) -> dict[int, Row]:
        entries = self.fields.each("Tasks/Task")
        if len(entries) > MAX_TASKS:
            raise InputError(f"{len(entries):,} tasks are beyond the limit of {MAX_TASKS:,}")
        for number, entry in enumerate(entries, 1):
            entry.place = f"task {quote(entry.text('ID') or number)}"
        if all(entry.text("ID") for entry in entries):
            entries.sort(key=lambda entry: entry.code("ID", 0))
        rows: dict[int, Row] = {}
        above: list[tuple[int, Row]] = []
        for number, entry in enumerate(entries, 1):
            uid, level = entry.code("UID", -number), entry.code("OutlineLevel", 1)
            whole_project = entry.text("ID") in ("", "0") and (level == 0 or (uid == 0 and entry.flag("Summary")))
            if whole_project or entry.flag("IsNull"):
                self.top_row = self.top_row if entry.flag("IsNull") else entry
                continue
            name = self.origin.ids.get(uid) or entry.text("ID") or str(number)
            entry.place = f"task {quote(name)}"
            if uid in rows:
                raise InputError(f"its UID {uid} is also that of task {quote(rows[uid].id)}", place=entry.place)
            row = rows[uid] = Row(entry, uid, name)
            while above and above[-1][0] >= level:
                above.pop()
            if len(above) > MAX_NESTING:
                raise InputError(f"is more than {MAX_NESTING} deep in the outline", place=entry.place)
            row.parent = above[-1][1] if above else None
            above.append((level, row))
        return rows

    def _taking_part(self) -> list[Row]:
        """The active rows. A summary is active if some task under it is."""
        parents = {row.parent for row in self.by_uid.values()}
        for row in self.by_uid.values():
            if not row.active and row.uid not in self.origin.unplanned and row not in parents:
                self.note("inactive tasks are left out", row.id)
        for row in reversed(self.by_uid.values()):
            row.active = bool(row.children) if row in parents else row.active
            if row.active and row.parent:
                row.parent.children.append(row)
        return [row for row in self.by_uid.values() if row.active]

    def _link(self, row: Row, entry: Fields) -> Link | None:
        before = self.by_uid.get(entry.code("PredecessorUID", -(2**31)))
        if entry.flag("CrossProject") and not (before and before.fields.flag("ExternalTask")):
            before = None  # its UID is one of the other file's
        form, amount = entry.code("LagFormat", 7) % 32, entry.number("LinkLag")
        kind, percent = LINK_TYPES[entry.code("Type", 1, range(4))], form in PERCENT_FORMATS
        lag = round(amount * ((before and before.duration) or 0) / 100 if percent else amount * 6)  # tenths of a minute
        elapsed = form in ELAPSED_FORMATS or bool(percent and before and before.elapsed)
        if before is None or (before.fields.flag("ExternalTask") and not before.active):
            name = before.fields.text("ExternalTaskProject") if before else entry.text("CrossProjectName")
            link = OutsideLink("" if percent and not before else anchor_of(name), kind, lag, elapsed)
            self.outside_links.setdefault(row.uid, []).append(link)
        return Link(before, kind, lag, elapsed, entry.element if percent else None) if before else None

    def _read_assignments(self) -> None:
        self.resources: dict[int, Resource] = {}
        taken: set[str] = set()
        for entry in self.fields.each("Resources/Resource"):
            entry.place = f"resource {quote(entry.text('Name') or entry.text('ID'))}"
            uid, name = entry.code("UID", 0), entry.text("Name")
            if (name or uid > 0) and not entry.flag("IsNull"):
                if uid in self.resources:
                    other = quote(self.resources[uid].name)
                    raise InputError(f"its UID {uid} is also that of resource {other}", place=entry.place)
                name = name if name and name not in taken else f"{name or 'resource'} ({uid})"
                taken.add(name)
                works = entry.code("Type", 1, range(3)) == 1 and not entry.flag("IsCostResource")
                self.resources[uid] = Resource(entry, name, works, self.calendars, self.hours)
        self.workforce = {one.name: one for one in self.resources.values() if one.works}  # people and equipment
        for entry in self.fields.each("Assignments/Assignment"):
            entry.place = f"assignment {quote(entry.text('UID'))}"
            if row := self.by_uid.get(entry.code("TaskUID", 0)):
                self.assign(row, entry)
            elif (resource := self.resources.get(entry.code("ResourceUID", -1))) and resource.works:
                remark = "these have work on the whole project or on a task that is not in the file, which is left out"
                self.note(remark, resource.name)
        # Many exports mark every resource as not to be levelled, which then says nothing.
        used = {one.resource for row in self.rows for one in row.crew}
        if any(resource.fields.flag("CanLevel", True) for resource in used):
            for resource in self.resources.values():
                resource.levelled = resource.fields.flag("CanLevel", True)

    def assign(self, row: Row, entry: Fields) -> None:
        """Read one of a task's assignments."""
        row.all_assignments.append(entry)
        uid = entry.code("ResourceUID", -1)
        if uid in self.resources:
            units, work = entry.number("Units", 1, 0), entry.seconds("Work")
            overtime = entry.seconds("OvertimeWork") or 0
            work = round(units * (row.duration or 0)) if work is None else max(work - overtime, 0)
            if not units and self.resources[uid].works and row.duration and not row.is_done:
                units = work / row.duration  # the tool keeps the units that were typed, even when work is added
            row.assignments.append(Assignment(entry, self.resources[uid], units * (units > 1e-6), work))
        elif uid > 0:
            self.note("these are assigned a resource that is not in the file, which limits nothing", row.id)

    def reread_assignments(self, row: Row) -> None:
        """Bring a task's assignments up to date with the tree."""
        entries, row.all_assignments, row.assignments = row.all_assignments, [], []
        for entry in entries:
            self.assign(row, entry)


def anchor_of(path: str) -> str:
    r"""MS Project names another file's task as `C:\plans\site.mpp\3`. Neither the folder nor the ending counts."""
    file, row = ["", "", *re.split(r"[\\/]", path)][-2:]
    return f"{(file.rpartition('.')[0] or file).casefold()}/{row}"
