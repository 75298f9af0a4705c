"""How long each task of a table takes: by its duration, its three estimates, its dates, or its work."""

import re

import numpy as np

from evosched.formats.tables._cells import Length, truth
from evosched.formats.tables._dates import day_of
from evosched.formats.tables._rows import TaskRows
from evosched.formats.tables._sheet import folded
from evosched.formats.tables._timeline import Timeline
from evosched.model import midnight, quote

Lengths = dict[int, Length]  # by the number of the row
ESTIMATE_KEYS = ("sigma", "optimistic", "likely", "pessimistic")
_MONS = re.compile(r"(?i)\d ?mons?\b")
_WEEKS = {"Mon-Fri": "1111100", "Mon-Sat": "1111110", "Mon-Sun": "1111111"}


def work_of(rows: TaskRows, role: str) -> Lengths:
    """Read a column of work. Jira counts it in seconds. Other work needs a unit, since it is as often hours as days."""
    found = rows.lengths_of(role)
    bare = [number for number, work in found.items() if work.amount and work.unit is None]
    if not bare or rows.exact:
        return found
    if rows.heading(role) == "work":
        rows.note(f"work with no unit is in {rows.units.period}s; if not, give {rows.flag(role, 'work (hours)')}")
        return found
    if folded(rows.heading(role)).endswith("estimate") and not any(work.amount % 60 for work in found.values()):
        return {number: work if work.unit else Length(work.amount / 3600, "hour") for number, work in found.items()}
    flags = (rows.flag(role, f"{role} ({unit})") for unit in ("hours", "days"))
    raise rows.error(bare[0], role, f"this work has no unit; give {' or '.join(flags)}")


def read_durations(rows: TaskRows, timeline: Timeline) -> None:
    """Give each task a duration from the first that its row has: a length, a milestone's mark, dates, or work."""
    _read_lengths(rows, timeline)
    missing = [at for at in rows.tasks() if at not in rows.lengths and not rows.entries[at].get("modes")]
    flags, kinds = rows.read("milestone", truth), rows.words("kind", "kinds")
    rows.lengths |= {at: Length(0, None) for at in missing if flags.get(at) or kinds[at] == "milestone"}
    # A row whose team the search picks keeps its work, whatever its dates.
    fixed = [at for at in missing if not (rows.cell(at, "work") and (rows.exact or rows.searches_team(at)))]
    _from_dates(rows, timeline, [at for at in fixed if at not in rows.lengths])
    slowed = [at for at in rows.slowed if at in rows.lengths]
    rows.note("these take more of a resource than --capacity leaves, so they take all of it for longer", slowed)
    _from_work(rows, rows.tasks() if rows.exact else [at for at in missing if at not in rows.lengths])
    _from_one_date(rows, timeline, [at for at in fixed if at not in rows.lengths])
    rows.store("duration", {at: rows.units.written(length) for at, length in rows.lengths.items()})


def _read_lengths(rows: TaskRows, timeline: Timeline) -> None:
    """Read the columns of durations and estimates, and settle the period and the units by them."""
    units, columns = rows.units, {role: rows.lengths_of(role) for role in ("duration", *ESTIMATE_KEYS)}
    _match_week(rows, timeline)
    if not rows.exact and "period" not in rows.data:
        _match_unit(rows, timeline, columns["duration"], "week", range(5, 6))
        _match_unit(rows, timeline, columns["duration"], "month", range(18, 32))
    if _choose_period(rows, columns) == {"eday"} and timeline.start is None and not rows.exact:
        for own in columns.values():  # without dates, a table that is all in calendar days is simply in days
            own |= {at: Length(units.periods(one), None) for at, one in own.items() if one.unit != "percent"}
    for number, entry in enumerate(rows.entries):
        given = {role: rows.stretched(number, own[number]) for role, own in columns.items() if number in own}
        entry |= {role: units.written(given[role]) for role in ESTIMATE_KEYS if role in given}
        if not rows.exact and not given.keys() >= {"duration", "optimistic"}:
            entry.pop("likely", None)  # the duration stands for it
        if length := given.get("duration") or _estimate(rows, given):
            rows.lengths[number] = length


def _choose_period(rows: TaskRows, columns: dict[str, Lengths]) -> set[str | None]:
    """Make the durations' unit the period if they all have the same, and return the units in use.

    Beside `3 days` a plain 2 is two days; beside `3 weeks` it may be either.
    """
    role = "duration" if "duration" in rows else "likely"
    units = {number: length.unit for number in rows.tasks() if (length := columns[role].get(number)) and length.amount}
    found = set(units.values())
    if rows.exact or "period" in rows.data:
        rows.units.period = rows.data["period"] if rows.data.get("period") in rows.units.seconds else "day"
    elif None in found and len(found) > 1 and not found & {"day", "eday"}:
        number = next(number for number, unit in units.items() if unit)
        cause = f"{quote(rows.cell(number, role))} is in {units[number]}s, but others have no unit"
        raise rows.error(number, role, f"{cause}; if those are days, give {rows.flag(role, f'{role} (days)')}")
    elif len(found) == 1 and found <= {"minute", "hour", "week", "month"} - rows.units.resized:
        rows.units.period = rows.data["period"] = str(*found)
    return found


def _estimate(rows: TaskRows, given: dict[str, Length]) -> Length | None:
    """The PERT mean of three estimates, the middle of two, or else the likely duration."""
    if "optimistic" not in given or "pessimistic" not in given:
        return given.get("likely")
    low, high = (rows.units.periods(given[role]) for role in ("optimistic", "pessimistic"))
    likely = rows.units.periods(given["likely"]) if "likely" in given else (low + high) / 2
    return Length((low + 4 * likely + high) / 6, None)


def _match_week(rows: TaskRows, timeline: Timeline) -> None:
    """Take a week of six or seven days if the durations agree with their dates only in that."""
    spans = timeline.spans(filter(timeline.days.get, rows.tasks()))
    if not spans or "week" in {*rows.hints.calendar, *(rows.data.get("calendar") or ())}:
        return
    first, last = np.array([list(map(day_of, span)) for span in spans.values()], "datetime64[D]").T
    days = np.array([timeline.days[number] for number in spans])
    for week, mask in _WEEKS.items():
        if any((np.busday_count(first, last + inclusive, mask) == days).all() for inclusive in (1, 0)):
            if week != "Mon-Fri":
                timeline.adopt_week(week)
                rows.note(f"the durations agree with the dates in a week of {week}, so that is taken; see --week")
            return


def _match_unit(rows: TaskRows, timeline: Timeline, lengths: Lengths, unit: str, possible: range) -> None:
    """Take the days in a month or a week from the rows that count in those and have dates. MS Project has 20 and 5.

    Where the rows differ, as the months of a calendar do, each lasts from its own start to its own finish.
    """
    counts = {at: length.amount for at in rows.tasks() if (length := lengths.get(at)) and length.unit == unit}
    days = {at: timeline.between(*span) for at, span in timeline.spans(counts).items() if counts[at]}
    days = {at: own for at, own in days.items() if possible[0] <= own / counts[at] <= possible[-1]}
    sizes, cause = {round(own / counts[at], 6) for at, own in days.items()}, "as the rows' dates show"
    if not sizes and unit == "month" and any(map(_MONS.search, rows.texts("duration") + rows.texts("after"))):
        sizes, cause = {20}, "as 'mon' has in MS Project"
    if len(sizes) == 1 and (size := min(sizes)) in possible:
        if size != rows.units.seconds[unit] / rows.units.seconds["day"]:
            rows.units.resize(unit, size)
            rows.note(f"a {unit} has {size:g} working days, {cause}")
    elif days:
        lengths |= {number: Length(own, "day") for number, own in days.items()}
        rows.note(f"{unit}s differ in length, so these last from their start to their finish", list(days))


def _from_dates(rows: TaskRows, timeline: Timeline, numbers: list[int]) -> None:
    on_days_off, clipped = [], []
    for number, (start, finish) in timeline.spans(numbers).items():
        first, last = day_of(start), day_of(finish)
        if last < first or (days := timeline.between(start, finish)) < 0:
            cause = f"the finish {finish} is before the start {start}"
            raise rows.error(number, "finish" if "finish" in rows else "dates", cause)
        if finish != midnight(first) and not timeline.between(first, last):
            days, rows.entries[number]["week"] = (last - first).days + 1, "Mon-Sun"
            on_days_off.append(number)
        elif not (timeline.between(first, first) and (timeline.exclusive or timeline.between(last, last))):
            clipped.append(number)
        rows.lengths[number] = rows.stretched(number, Length(days, "day"))
    rows.note("these lie wholly on days off, so they may work on any day", on_days_off)
    rows.note("these start or finish on a day off, which does not count as work unless --week says so", clipped)


def _from_work(rows: TaskRows, numbers: list[int]) -> None:
    """Divide each row's work by its people, or keep it as work if the search is to pick the team."""
    if not any(rows.cell(number, "work") for number in numbers):
        rows.columns.leave_unused("work")
        return
    work, shared = work_of(rows, "work"), []
    for number in filter(work.get, numbers):
        if rows.exact or rows.searches_team(number):
            rows.entries[number]["work"] = rows.units.written(work[number])
        else:
            rows.lengths[number] = Length(work[number].amount / rows.team_size(number), work[number].unit)
            shared += [number] * (rows.team_size(number) != 1)
    rows.note("these have no duration, so their work is divided by their people", shared)


def _from_one_date(rows: TaskRows, timeline: Timeline, numbers: list[int]) -> None:
    """In a table of dates alone, a row with one date takes that day."""
    if rows.has("duration", "likely"):
        return
    dates = timeline.finishes | timeline.starts
    dated = [number for number in numbers if number in dates]
    for number in dated:
        rows.lengths[number], timeline.starts[number] = Length(1, "day"), dates[number]
    rows.note("these have only one date, so they take that day", dated)
