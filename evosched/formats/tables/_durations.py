"""How long each task of a table takes: by its duration, its three estimates, its dates, or its work."""

import re

import numpy as np

from evosched.formats.tables._cells import Length, truth
from evosched.formats.tables._rows import TaskRows
from evosched.formats.tables._sheet import folded
from evosched.formats.tables._timeline import Timeline, midnight
from evosched.model import quote

Lengths = list[Length | None]
ESTIMATE_KEYS = ("sigma", "optimistic", "likely", "pessimistic")
_MONS = re.compile(r"(?i)\d ?mons?\b")
_WEEKS = {"Mon-Fri": "1111100", "Mon-Sat": "1111110", "Mon-Sun": "1111111"}


def work_of(rows: TaskRows, role: str) -> Lengths:
    """Jira counts work in seconds. Other work needs a unit, since it is as often hours as days."""
    found, column = rows.lengths_of(role), rows.columns.first(role)
    bare = [number for number, work in enumerate(found) if work and work.amount and work.unit is None]
    if not bare or column is None or rows.exact:
        return found
    if rows.heading(role) == "work":
        rows.note(
            f"work with no unit is in {rows.units.period}s; if not, give {rows.table.flag(column, 'work (hours)')}"
        )
        return found
    if folded(rows.heading(role)).endswith("estimate") and not any(work.amount % 60 for work in found if work):
        return [work and Length(work.amount / 3600, "hour") for work in found]
    flags = (rows.table.flag(column, f"{role} ({unit})") for unit in ("hours", "days"))
    raise rows.error(bare[0], column, f"this work has no unit; give {' or '.join(flags)}")


def read_durations(rows: TaskRows, timeline: Timeline) -> None:
    columns = {role: rows.lengths_of(role) for role in ("duration", *ESTIMATE_KEYS)}
    _match_week(rows, timeline)
    if not rows.exact and "period" not in rows.data:
        _match_unit(rows, timeline, columns["duration"], "week", range(5, 6))
        _match_unit(rows, timeline, columns["duration"], "month", range(18, 32))
    if _choose_period(rows, columns) == {"eday"} and timeline.start is None and not rows.exact:
        # Without dates, a table that is all in calendar days is simply in days.
        columns = {
            role: [one and Length(rows.units.periods(one), None) for one in own] for role, own in columns.items()
        }
    units = rows.units
    for number, entry in enumerate(rows.entries):
        given = {role: length for role, lengths in columns.items() if (length := lengths[number])}
        entry |= {role: units.written(given[role]) for role in ESTIMATE_KEYS if role in given}
        if not rows.exact and not given.keys() >= {"duration", "optimistic"}:
            entry.pop("likely", None)  # the duration stands for it
        if length := given.get("duration") or _estimate(rows, given):
            rows.lengths[number] = length
    missing = {
        number for number in rows.tasks() if number not in rows.lengths and not rows.entries[number].get("modes")
    }
    flags, kinds = rows.read("milestone", truth), rows.words("kind", "kinds")
    rows.lengths |= {number: Length(0, None) for number in missing if flags[number] or kinds[number] == "milestone"}
    ranged = {number for number in missing if rows.cell(number, "work") and (rows.exact or rows.searches_team(number))}
    _from_dates(rows, timeline, sorted(missing - ranged - rows.lengths.keys()))
    _keep_work(rows)
    _from_work(rows, [at for at in rows.tasks() if rows.exact or (at in missing and at not in rows.lengths)])
    _from_one_date(rows, timeline, sorted(missing - ranged - rows.lengths.keys()))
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
    elif len(found) == 1 and found <= {"minute", "hour", "week", "month"} - rows.units.resized:
        rows.units.period = rows.data["period"] = str(*found)
    return found


def _estimate(rows: TaskRows, given: dict[str, Length]) -> Length | None:
    """The mean of PERT, or the middle of two estimates."""
    if "optimistic" not in given or "pessimistic" not in given:
        return given.get("likely")
    low, high = (rows.units.periods(given[role]) for role in ("optimistic", "pessimistic"))
    likely = rows.units.periods(given["likely"]) if "likely" in given else (low + high) / 2
    return Length((low + 4 * likely + high) / 6, None)


def _match_week(rows: TaskRows, timeline: Timeline) -> None:
    """Durations that agree with their dates only in a longer week show that week."""
    if "week" in {*rows.hints.calendar, *(rows.data.get("calendar") or ())}:
        return
    if spans := timeline.spans([number for number in rows.tasks() if timeline.days.get(number)]):
        first, last = np.array([[midnight(day).date() for day in span] for span in spans.values()], "datetime64[D]").T
        days = np.array([timeline.days[number] for number in spans])
        for week, mask in _WEEKS.items():
            counts = (np.busday_count(first, last + inclusive, mask) for inclusive in (1, 0))
            if any((count == days).all() for count in counts):
                if week != "Mon-Fri":
                    timeline.adopt_week(week)
                    rows.note(f"the durations agree with the dates in a week of {week}, so that is taken; see --week")
                return


def _match_unit(rows: TaskRows, timeline: Timeline, lengths: Lengths, unit: str, possible: range) -> None:
    """Take the days in a month or a week from the rows that count in those and have dates. MS Project has 20 and 5.

    Where the rows differ, as the months of a calendar do, each lasts from its own start to its own finish.
    """
    counts = {at: length.amount for at in rows.tasks() if (length := lengths[at]) and length.unit == unit}
    days = {at: timeline.between(*span) for at, span in timeline.spans(list(counts)).items() if counts[at]}
    days = {at: own for at, own in days.items() if possible[0] <= own / counts[at] <= possible[-1]}
    sizes, cause = {round(own / counts[at], 6) for at, own in days.items()}, "as the rows' dates show"
    cells = (cell for role in ("duration", "after") for cell in rows.texts(role))
    if not sizes and unit == "month" and any(map(_MONS.search, cells)):
        sizes, cause = {20}, "as 'mon' has in MS Project"
    if len(sizes) == 1 and (size := min(sizes)) in possible:
        if size != rows.units.seconds[unit] / rows.units.seconds["day"]:
            rows.units.resize(unit, size)
            rows.note(f"a {unit} has {size:g} working days, {cause}")
    elif days:
        for number, own in days.items():
            lengths[number] = Length(own, "day")
        rows.note(f"{unit}s differ in length, so these last from their start to their finish", list(days))


def _from_dates(rows: TaskRows, timeline: Timeline, numbers: list[int]) -> None:
    on_days_off, clipped = [], []
    for number, (start, finish) in timeline.spans(numbers).items():
        first, last = midnight(start).date(), midnight(finish).date()
        if last < first or (days := timeline.between(start, finish)) < 0:
            column = rows.columns.first("finish" if "finish" in rows else "dates")
            raise rows.error(number, column, f"the finish {finish} is before the start {start}")
        if finish != midnight(first) and not timeline.between(first, last):
            days, rows.entries[number]["week"] = (last - first).days + 1, "Mon-Sun"
            on_days_off.append(number)
        elif not (timeline.between(first, first) and (timeline.exclusive or timeline.between(last, last))):
            clipped.append(number)
        rows.lengths[number] = Length(days, "day")
    rows.note("these lie wholly on days off, so they may work on any day", on_days_off)
    rows.note("these start or finish on a day off, which does not count as work unless --week says so", clipped)


def _from_work(rows: TaskRows, numbers: list[int]) -> None:
    """Work is divided by the row's people, or by the team that the search picks from a range."""
    numbers = [number for number in numbers if rows.cell(number, "work")]
    if not numbers:
        rows.columns.leave_unused("work")
        return
    work, shared = work_of(rows, "work"), []
    for number in numbers:
        if (own := work[number]) and (rows.exact or rows.searches_team(number)):
            rows.entries[number]["work"] = rows.units.written(own)
        elif own:
            rows.lengths[number] = Length(own.amount / rows.team_size(number), own.unit)
            shared += [number] * (rows.team_size(number) != 1)
    rows.note("these have no duration, so their work is divided by their people", shared)


def _keep_work(rows: TaskRows) -> None:
    """Lengthen the tasks that have fewer of a resource than their rows ask for."""
    slowed = [number for number in rows.slowed if number in rows.lengths]
    for number in slowed:
        rows.lengths[number] = Length(rows.lengths[number].amount * rows.slowed[number], rows.lengths[number].unit)
    rows.note("these take more of a resource than --capacity leaves, so they take all of it for longer", slowed)


def _from_one_date(rows: TaskRows, timeline: Timeline, numbers: list[int]) -> None:
    """In a table of dates alone, a row with one date takes that day."""
    dated = [number for number in numbers if timeline.starts[number] or timeline.finishes[number]]
    if "duration" not in rows and "likely" not in rows:
        for number in dated:
            rows.lengths[number] = Length(1, "day")
            timeline.starts[number] = timeline.starts[number] or timeline.finishes[number]
        rows.note("these have only one date, so they take that day", dated)
