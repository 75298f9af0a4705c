"""When each task of a table may run: its start, its constraints and its calendar."""

import re
from datetime import date

from evosched.formats.tables._rows import TaskRows
from evosched.formats.tables._sheet import folded
from evosched.formats.tables._timeline import KEYS, Time, Timeline, midnight
from evosched.formats.tables._words import meaning_of
from evosched.model import InputError, quote

_DAYS_A_WEEK = {"5": None, "6": "Mon-Sat", "7": "Mon-Sun"}


def read_windows(rows: TaskRows, timeline: Timeline) -> None:
    undated = timeline.start is None and any(isinstance(due, date) for due in timeline.times["due"])
    if undated and not rows.exact and not _is_deadline(rows):
        rows.columns.roles["other"] = rows.columns.roles.pop("due")
        rows.columns.leave_unused("other")
        rows.note("due dates need a first day, so they are not used; give --start-date")
    for key in KEYS:
        for entry, when in zip(rows.entries, timeline.times[key] if key in rows else (), strict=False):
            entry |= {} if when is None else {key: when}
    if "due" in rows and _is_deadline(rows):
        rows.data.setdefault("keep_due", True)
    dates = rows.columns.roles.get("constraint_date", [])
    for rank, column in enumerate(rows.columns.roles.get("constraint", ())):
        whens = timeline.column(dates[rank] if rank < len(dates) else None, "constraint_date")
        for number, kind in enumerate(rows.read(column, _constraint)):
            if kind and number not in rows.left_out:
                with rows.at(number, column):
                    _constrain(rows, timeline, number, kind, whens[number])
    if "constraint" not in rows:
        rows.columns.leave_unused("constraint_date")
    _hold_starts(rows, timeline)
    _read_calendars(rows)
    _keep_computed_dates(rows, timeline)


def _is_deadline(rows: TaskRows) -> bool:
    """A due date counts in `tardiness` only. A deadline is to be kept whatever the objective."""
    return meaning_of("deadlines", rows.heading("due")) is not None


def _constraint(cell: str) -> str:
    found = meaning_of("constraints", cell)
    if found is None:
        raise InputError(f"write a constraint such as Start No Earlier Than or Must Finish On, not {quote(cell)}")
    return found


def _constrain(rows: TaskRows, timeline: Timeline, number: int, kind: str, when: Time | None) -> None:
    """A date not to be undercut is a release. One not to be passed is due, and kept if it can be."""
    entry = rows.entries[number]
    if kind in ("none", "late"):
        entry |= {"late": True} if kind == "late" else {}
        return
    end, _, side = kind.partition(" ")
    finish, work = end == "finish", timeline.work(rows.lengths.get(number))
    ends = (timeline.starts[number], timeline.finishes[number])
    when = when or ends[finish] or (None if work else ends[not finish])
    if when is None:
        raise InputError(f"this constraint has no date, and its row has no {end}")
    if side != "by":
        _tighten(
            rows, timeline, number, "release", timeline.time(timeline.seconds(when, True) - work) if finish else when
        )
    if side != "from":
        _tighten(rows, timeline, number, "due", when if finish else timeline.time(timeline.seconds(when) + work, True))
        rows.data.setdefault("keep_due", True)
    rows.sources.setdefault("release" if side == "from" else "due", rows.columns.roles["constraint"][0])


def _tighten(rows: TaskRows, timeline: Timeline, number: int, key: str, when: Time) -> None:
    entry, pick = rows.entries[number], max if key == "release" else min
    entry[key] = pick(entry[key], when, key=lambda one: timeline.seconds(one, key == "due")) if key in entry else when


def _hold_starts(rows: TaskRows, timeline: Timeline) -> None:
    """A task that waits for no other does not start before its start. Nor does one that is scheduled by hand."""
    manual = [word == "manual" for word in rows.words("mode", "kinds")]
    for number in rows.tasks() if timeline.start else ():
        start, finish, entry = timeline.starts[number], timeline.finishes[number], rows.entries[number]
        free = not any(
            rows.entries[owner].get("after") or rows.entries[owner].get("late") for owner in rows.lineage(number)
        )
        if not free and not manual[number]:
            continue
        if start is None and finish is not None and "start" in rows:
            start = timeline.time(timeline.seconds(finish, True) - timeline.work(rows.lengths.get(number)))
        if start is not None and (
            timeline.seconds(start) > timeline.seconds(0) or ("week" in entry and start != timeline.start)
        ):
            _tighten(rows, timeline, number, "release", start)
        if start is not None and timeline.starts[number] and entry.get("duration") == 0:
            entry["opens"] = True


def _keep_computed_dates(rows: TaskRows, timeline: Timeline) -> None:
    """Dates beside durations and links follow from those. They become the baseline, with which ours are compared."""
    if rows.exact or "baseline" in rows or "duration" not in rows or not ("after" in rows or "before" in rows):
        return
    tasks, modes = rows.tasks(), rows.words("mode", "kinds")
    spans = {number: span for number, span in timeline.spans(tasks).items() if midnight(span[0]) <= midnight(span[1])}
    first = timeline.start and midnight(timeline.start)
    if not spans or not first or any(midnight(start) < first for start, _ in spans.values()):
        return
    rows.document.computed_dates = True
    for number in tasks:
        entry, when = rows.entries[number], timeline.starts[number] or timeline.finishes[number]
        if entry.get("duration") == 0 and isinstance(when, date) and midnight(when) >= first:
            entry["baseline"] = when  # with no finish it is not compared: a date may mean that morning or that evening
        elif number in spans and number not in rows.choices:
            entry["baseline"], entry["baseline_finish"] = spans[number]
        if modes[number] == "manual" or number in rows.slowed:
            rows.document.explained.add(entry.get("id", ""))


def _read_calendars(rows: TaskRows) -> None:
    """A table names calendars that it does not hold. Their names may still tell the days of the week."""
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

    for number, cell in enumerate(rows.texts("calendar")):
        if cell in known:  # whatever its name, even None
            rows.entries[number]["calendar"] = str(cell)
    for entry, found in zip(rows.entries, rows.read("calendar", keys), strict=True):
        entry |= (found or {}) | entry
