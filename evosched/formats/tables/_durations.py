"""How long each task of a table takes: by its duration, its three estimates, its dates, or its work."""

from datetime import date
from functools import partial

import numpy as np

from evosched.formats.tables._cells import Length, truth
from evosched.formats.tables._rows import TaskRows
from evosched.formats.tables._sheet import folded
from evosched.formats.tables._timeline import Timeline, midnight
from evosched.model._errors import InputError, quote

Lengths = list[Length | None]
_SPREADS = ("sigma", "optimistic", "pessimistic")
_WEEKS = {"Mon-Fri": "1111100", "Mon-Sat": "1111110", "Mon-Sun": "1111111"}


def lengths_of(rows: TaskRows, role: str) -> Lengths:
    """With the unit of the cell, or else that of the heading, or else that in the row's column of units."""
    column = rows.columns.first(role)
    if column is None:
        return [None] * len(rows.entries)
    words = rows.columns.units.get(column, "")
    row_units = rows.read("unit", partial(_unit, rows))
    return [
        length and rows.units.counted_in(rows.units.counted_in(length, own or ""), words)
        for length, own in zip(rows.read(column, rows.units.length), row_units, strict=True)
    ]


def _unit(rows: TaskRows, cell: str) -> str:
    if not rows.units.named(cell):
        raise InputError(f"write a unit such as hours, days or weeks, not {quote(cell)}")
    return cell


def work_of(rows: TaskRows, role: str) -> Lengths:
    """Jira counts work in seconds. Other work needs a unit, since it is as often hours as days."""
    found, column = lengths_of(rows, role), rows.columns.first(role)
    bare = [number for number, work in enumerate(found) if work and work.amount and work.unit is None]
    if not bare or column is None:
        return found
    if folded(rows.heading(role)).endswith("estimate") and not any(work.amount % 60 for work in found if work):
        return [work and Length(work.amount / 3600, "hour") for work in found]
    flags = (rows.table.flag(column, f"{role} ({unit})") for unit in ("hours", "days"))
    raise rows.error(bare[0], column, f"this work has no unit; give {' or '.join(flags)}")


def read_durations(rows: TaskRows, timeline: Timeline) -> None:
    columns = {role: lengths_of(rows, role) for role in ("duration", "likely", *_SPREADS)}
    if _choose_period(rows, columns) == {"eday"} and timeline.start is None and not rows.exact:
        # Without dates, a table that is all in calendar days is simply in days.
        columns = {
            role: [one and Length(rows.units.periods(one), None) for one in own] for role, own in columns.items()
        }
    units = rows.units
    for number, entry in enumerate(rows.entries):
        given = {role: length for role, lengths in columns.items() if (length := lengths[number])}
        entry |= {role: units.written(given[role]) for role in _SPREADS if role in given}
        if length := given.get("duration") or _estimate(rows, given):
            rows.lengths[number] = length
    _match_week(rows, timeline)
    missing = [
        number for number in rows.tasks() if number not in rows.lengths and not rows.entries[number].get("modes")
    ]
    flags, kinds = rows.read("milestone", truth), rows.words("kind", "kinds")
    rows.lengths |= {number: Length(0, None) for number in missing if flags[number] or kinds[number] == "milestone"}
    for way in (_from_dates, _from_work, _from_one_date):
        way(rows, timeline, [number for number in missing if number not in rows.lengths])
    for number, length in rows.lengths.items():
        rows.entries[number]["duration"] = units.written(length)


def _choose_period(rows: TaskRows, columns: dict[str, Lengths]) -> set[str | None]:
    """Returns the units in use. One throughout is the period.

    Beside `3 days` a plain 2 is two days; beside `3 weeks` it may be either.
    """
    role = "duration" if "duration" in rows else "likely"
    lengths = {number: length for number in rows.tasks() if (length := columns[role][number]) and length.amount}
    found = {length.unit for length in lengths.values()}
    if rows.exact or "period" in rows.data:
        rows.units.period = rows.data.get("period") if rows.data.get("period") in rows.units.seconds else "day"
    elif None in found and len(found) > 1 and not found & {"day", "eday"}:
        column = rows.columns.roles[role][0]
        number = next(number for number, length in lengths.items() if length.unit)
        cause = f"{quote(rows.cell(number, role))} is in {lengths[number].unit}s, but others have no unit"
        raise rows.error(
            number, column, f"{cause}; if those are days, give {rows.table.flag(column, f'{role} (days)')}"
        )
    elif len(found) == 1 and found <= {"minute", "hour", "week", "month"}:
        rows.units.period = rows.data["period"] = str(*found)
    return found


def _estimate(rows: TaskRows, given: dict[str, Length]) -> Length | None:
    """The mean of PERT, or the middle of two estimates."""
    if "optimistic" not in given or "pessimistic" not in given:
        return given.get("likely")
    low, high = (rows.units.periods(given[role]) for role in ("optimistic", "pessimistic"))
    likely = rows.units.periods(given["likely"]) if "likely" in given else (low + high) / 2
    return Length((low + 4 * likely + high) / 6, None)


def _spans(timeline: Timeline, numbers: list[int]) -> dict[int, tuple[date, date]]:
    pairs = {number: (timeline.starts[number], timeline.finishes[number]) for number in numbers}
    return {at: (start, end) for at, (start, end) in pairs.items() if isinstance(start, date) and isinstance(end, date)}


def _match_week(rows: TaskRows, timeline: Timeline) -> None:
    """Durations that agree with their dates only in a longer week show that week."""
    if "week" in {*rows.hints.calendar, *(rows.data.get("calendar") or ())} or rows.units.period != "day":
        return
    timed = [
        at for at in rows.tasks() if (length := rows.lengths.get(at)) and length.amount and length.unit in (None, "day")
    ]
    if spans := _spans(timeline, timed):
        first, last = np.array([[midnight(day).date() for day in span] for span in spans.values()], "datetime64[D]").T
        days = np.array([rows.lengths[number].amount for number in spans])
        for week, mask in _WEEKS.items():
            counts = (np.busday_count(first, last + inclusive, mask) for inclusive in (1, 0))
            if any((count == days).all() for count in counts):
                if week != "Mon-Fri":
                    timeline.adopt_week(week)
                    rows.note(f"the durations agree with the dates in a week of {week}, so that is taken; see --week")
                return


def _from_dates(rows: TaskRows, timeline: Timeline, numbers: list[int]) -> None:
    on_days_off, clipped = [], []
    for number, (start, finish) in _spans(timeline, numbers).items():
        first, last = midnight(start).date(), midnight(finish).date()
        if last < first or (days := timeline.between(start, finish)) < 0:
            column = rows.columns.first("finish" if "finish" in rows else "dates")
            raise rows.error(number, column, f"the finish {finish} is before the start {start}")
        if not timeline.between(first, last):
            days, rows.entries[number]["week"] = (last - first).days + 1, "Mon-Sun"
            on_days_off.append(number)
        elif not (timeline.between(first, first) and timeline.between(last, last)):
            clipped.append(number)
        rows.lengths[number] = Length(days, "day")
    rows.note("these lie wholly on days off, so they may work on any day", on_days_off)
    rows.note("these start or finish on a day off, which does not count as work unless --week says so", clipped)


def _from_work(rows: TaskRows, timeline: Timeline, numbers: list[int]) -> None:
    numbers = [number for number in numbers if rows.cell(number, "work")]
    if not numbers:
        rows.columns.give_up("work")
        return
    work, shared = work_of(rows, "work"), []
    for number in numbers:
        if own := work[number]:
            heads = sum(map(float, rows.crews.get(number, {}).values())) or 1
            rows.lengths[number] = Length(own.amount / heads, own.unit)
            shared += [number] * (heads != 1)
    rows.note("these have no duration, so their work is divided by their people", shared)


def _from_one_date(rows: TaskRows, timeline: Timeline, numbers: list[int]) -> None:
    """In a table of dates alone, a row with one date takes that day."""
    dated = [number for number in numbers if timeline.starts[number] or timeline.finishes[number]]
    if "duration" not in rows and "likely" not in rows:
        for number in dated:
            rows.lengths[number] = Length(1, "day")
            timeline.starts[number] = timeline.starts[number] or timeline.finishes[number]
        rows.note("these have only one date, so they take that day", dated)
