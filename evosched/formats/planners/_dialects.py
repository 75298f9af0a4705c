"""What GanttProject and MPX files mean that MPXJ's conversion to MS Project XML loses, put back into the tree."""

from datetime import date, datetime, time
from xml.etree.ElementTree import Element

from evosched.formats.planners._calendars import Calendars, add_calendar
from evosched.formats.planners._rows import LINK_TYPES, Constraint
from evosched.formats.planners._xml import Fields, add, drop, put
from evosched.model import InputError, midnight, quote

_GANTT_LINKS = {"1": "SS", "2": "FS", "3": "FF", "4": "SF"}


def repair_gantt(root: Element, own: Element | None) -> None:
    """Mend the tree of a GanttProject file. `own` is the file's own tree, unless it came in an archive."""
    tasks = {entry.code("UID", 0): entry for entry in Fields(root).each("Tasks/Task")}
    if own is not None:
        _relink_gantt(tasks, own, Fields(root).number("MinutesPerDay", 480))
        _add_vacations(root, own)
    _keep_free_starts(tasks)


def _relink_gantt(tasks: dict[int, Fields], own: Element, minutes_per_day: float) -> None:
    """MPXJ 16 reads only the links of tasks at the top of the outline. Its UIDs are GanttProject's ids plus 1."""
    for task in tasks.values():
        drop(task.element, "PredecessorLink")
    for before in own.iterfind("tasks//task"):
        for link in before.iterfind("depend"):
            try:
                after, kind = tasks[int(link.attrib["id"]) + 1], LINK_TYPES.index(_GANTT_LINKS[link.get("type", "2")])
                lag, uid = round(int(link.get("difference", 0)) * minutes_per_day * 10), int(before.attrib["id"]) + 1
            except (KeyError, ValueError):
                raise InputError(f"task {quote(before.get('name'))} has a link that is damaged") from None
            add(after.element, "PredecessorLink", PredecessorUID=uid, Type=kind, LinkLag=lag, LagFormat=7)


def _add_vacations(root: Element, own: Element) -> None:
    """In GanttProject a vacation ends on the morning of its `end`."""
    project = Fields(root)
    calendars = Calendars(project, (project.moment("StartDate") or datetime.min).date())
    base = project.code("CalendarUID", 1)
    for resource in project.each("Resources/Resource"):
        hours = usual = calendars.hours(base)
        for vacation in own.iterfind(f"vacations/vacation[@resourceid='{resource.code('UID', 0) - 1}']"):
            try:
                hours = hours.without(*(midnight(date.fromisoformat(vacation.attrib[key])) for key in ("start", "end")))
            except (KeyError, ValueError):
                raise InputError(f"{quote(resource.text('Name'))} has a vacation that is damaged") from None
        if hours != usual:
            put(resource.element, CalendarUID=add_calendar(root, resource.text("Name"), hours, (base, usual)))


def _keep_free_starts(tasks: dict[int, Fields]) -> None:
    """GanttProject leaves a task that has no predecessor where the user put it."""
    linked: dict[int, bool] = {}  # by level, for the row and those above it
    for task in tasks.values():
        level = task.code("OutlineLevel", 1)
        linked[level] = linked.get(level - 1, False) or task.element.find("PredecessorLink") is not None
        if not linked[level] and not task.flag("Summary"):
            put(task.element, ConstraintType=Constraint.START_NO_EARLIER_THAN, ConstraintDate=task.moment("Start"))


def repair_mpx(project: Fields) -> None:
    """MPX files often have dates with no times. A finish, or a milestone after work, is then at the end of its day."""
    closing = time.fromisoformat(project.text("DefaultFinishTime") or "17:00")
    for task in project.each("Tasks/Task"):
        names = ["Finish", "ActualFinish"]
        if task.seconds("Duration") == 0:
            names = [*names, "Start", "ActualStart"] * bool(task.each("PredecessorLink[Type='1']"))
        names += ["ConstraintDate"] * Constraint(task.code("ConstraintType", 0, range(8))).on_finish
        for name in names:
            if (moment := task.moment(name)) and moment == midnight(moment):
                put(task.element, **{name: datetime.combine(moment, closing)})
