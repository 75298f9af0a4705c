"""When each task of a table may run: its start, its constraints and its calendar."""

import re
from datetime import date

from evosched.formats.tables._dates import day_of
from evosched.formats.tables._rows import TaskRows
from evosched.formats.tables._sheet import folded
from evosched.formats.tables._timeline import TIME_KEYS, Time, Timeline
from evosched.formats.tables._words import meaning_of
from evosched.model import InputError, quote

_DAYS_A_WEEK = {"5": None, "6": "Mon-Sat", "7": "Mon-Sun"}


def read_windows(rows: TaskRows, timeline: Timeline) -> None:
    # A due date counts in `tardiness` only, but a deadline is to be kept whatever the objective.
    if meaning_of("deadlines", rows.heading("due")):
        rows.data.setdefault("keep_due", True)
    elif not (timeline.start or rows.exact) and any(isinstance(due, date) for due in timeline.times["due"].values()):
        rows.columns.roles["other"] = rows.columns.roles.pop("due")  # so that no question is asked about it
        rows.columns.leave_unused("other")
        rows.note("due dates need a first day, so they are not used; give --start-date")
    for key in filter(rows.has, TIME_KEYS):
        unit, period = rows.units.named(rows.unit(key)), rows.units.period
        counted = [number for number, when in timeline.times[key].items() if not isinstance(when, date)]
        if counted and unit not in (None, "period", period):
            raise rows.error(counted[0], key, f"a time counts {period}s, as the durations do; write those, or a date")
        rows.store(key, timeline.times[key])
    _read_constraints(rows, timeline)
    _hold_starts(rows, timeline)
    _read_calendars(rows)
    _keep_computed_dates(rows, timeline)


def _read_constraints(rows: TaskRows, timeline: Timeline) -> None:
    """Apply each column of constraints with the column of dates of the same rank."""
    dates, idle = rows.columns_of("constraint_date"), []
    for column in rows.columns_of("constraint"):
        whens, kinds = timeline.read(dates.pop(0) if dates else None, "constraint_date"), rows.read(column, _constraint)
        idle += [number for number in whens if number not in kinds]
        for number in sorted(kinds.keys() - rows.left_out):
            with rows.at(number, column):
                _constrain(rows, timeline, number, kinds[number], whens.get(number))
    rows.note("these have a constraint's date but not its type, so the date is not used", idle)
    rows.columns.leave_columns(dates, "constraint_date")


def _constraint(cell: str) -> str:
    """One of `none` and `late`, or a task's end and a side of the date, such as `finish by`."""
    found = meaning_of("constraints", cell)
    if found is None:
        raise InputError(f"write a constraint such as Start No Earlier Than or Must Finish On, not {quote(cell)}")
    return found


def _constrain(rows: TaskRows, timeline: Timeline, number: int, kind: str, when: Time | None) -> None:
    """A date not to be undercut is a release. One not to be passed is due, and kept if it can be."""
    if kind in ("none", "late"):
        rows.entries[number] |= {"late": True} if kind == "late" else {}
        return
    end, _, side = kind.partition(" ")
    finish, work = end == "finish", timeline.work(number)
    ends = (timeline.starts.get(number), timeline.finishes.get(number))
    when = when or ends[finish] or (None if work else ends[not finish])
    if when is None:
        raise InputError(f"this constraint has no date, and its row has no {end}")
    if side != "by":
        _tighten(rows, timeline, number, "release", timeline.start_for(number, when) if finish else when)
    if side != "from":
        _tighten(rows, timeline, number, "due", when if finish else timeline.time(timeline.seconds(when) + work, True))
        rows.data.setdefault("keep_due", True)
    rows.sources.setdefault("release" if side == "from" else "due", "constraint")


def _tighten(rows: TaskRows, timeline: Timeline, number: int, key: str, when: Time) -> None:
    """Set a row's `release` or `due`, unless it has a stricter one."""
    entry, pick = rows.entries[number], max if key == "release" else min
    entry[key] = pick(entry[key], when, key=lambda one: timeline.seconds(one, key == "due")) if key in entry else when


def _hold_starts(rows: TaskRows, timeline: Timeline) -> None:
    """A task that waits for no other does not start before its start. Nor does one that is scheduled by hand."""
    modes = rows.words("mode", "kinds")
    for number in rows.tasks() if timeline.start else ():
        entry, start = rows.entries[number], timeline.starts.get(number)
        owners = [rows.entries[owner] for owner in rows.lineage(number)]
        if modes[number] != "manual" and any(owner.get("after") or owner.get("late") for owner in owners):
            continue
        if start and entry.get("duration") == 0:
            entry["opens"] = True
        if not start and number in timeline.finishes and "start" in rows:
            start = timeline.start_for(number, timeline.finishes[number])
        if start and (timeline.seconds(start) > timeline.seconds(0) or ("week" in entry and start != timeline.start)):
            _tighten(rows, timeline, number, "release", start)


def _keep_computed_dates(rows: TaskRows, timeline: Timeline) -> None:
    """Dates beside durations and links follow from those. They become the baseline, with which ours are compared."""
    if rows.exact or "baseline" in rows or "duration" not in rows or not rows.has("after", "before"):
        return
    tasks, modes, first = rows.tasks(), rows.words("mode", "kinds"), timeline.start
    spans = {number: span for number, span in timeline.spans(tasks).items() if day_of(span[0]) <= day_of(span[1])}
    if not spans or not first or any(day_of(start) < first for start, _ in spans.values()):
        return
    rows.document.computed_dates = True
    for number in tasks:
        entry, when = rows.entries[number], timeline.starts.get(number) or timeline.finishes.get(number)
        if entry.get("duration") == 0 and isinstance(when, date) and day_of(when) >= first:
            entry["baseline"] = when  # with no finish it is not compared: a date may mean that morning or that evening
        elif number in spans and number not in rows.choices:
            entry["baseline"], entry["baseline_finish"] = spans[number]
        if modes[number] == "manual" or number in rows.slowed:
            rows.document.explained.add(entry.get("id", ""))


def _read_calendars(rows: TaskRows) -> None:
    """Give each task its calendar. If the workbook does not hold that, its name may still tell the working days."""
    known = rows.data.get("calendars") or {}

    def keys(cell: str) -> dict[str, str]:
        if cell in known or rows.exact:
            return {"calendar": str(cell)}
        if days := re.search(r"(?<!\d)([567])-?(?:d|x\d|tage)", folded(cell)):
            week = _DAYS_A_WEEK[days[1]]
            return {"week": week} if week else {}
        if meaning_of("kinds", cell) == "standard":
            return {}
        raise InputError(f"the table does not say when the calendar {quote(cell)} works; a column 'week' can")

    # A calendar of the workbook counts whatever its name, even None.
    rows.store("calendar", {at: str(cell) for at, cell in enumerate(rows.texts("calendar")) if cell in known})
    for number, found in rows.read("calendar", keys).items():
        rows.entries[number] |= found | rows.entries[number]
