"""Work under way, from a table's percentages, states and actual dates; and work that was called off."""

import re
from datetime import date, datetime
from functools import partial

from pydantic import TypeAdapter, ValidationError

from evosched.formats.tables._cells import Length, figure, tidy, truth
from evosched.formats.tables._durations import work_of
from evosched.formats.tables._rows import TaskRows
from evosched.formats.tables._timeline import Time, Timeline
from evosched.formats.tables._words import meaning_of
from evosched.model import InputError, quote
from evosched.model.project import Time as WrittenTime

_BEGUN = -1.0  # as a share: some unknown part is done
_SHARES = {"waiting": 0.0, "cancelled": 0.0, "no": 0.0, "started": _BEGUN, "done": 1.0, "yes": 1.0}


def read_inactive(rows: TaskRows) -> None:
    """Leave out the rows that are inactive or cancelled, those under them, and the summaries that this empties."""
    inactive = {number for number, active in rows.read("active", truth).items() if not active}
    inactive |= {number for number, off in rows.read("inactive", truth).items() if off}
    for column in rows.columns_of("progress"):
        inactive |= {number for number, word in enumerate(rows.words(column, "states")) if word == "cancelled"}
    if inactive:
        under = {number for number in range(len(rows.entries)) if not inactive.isdisjoint(rows.lineage(number))}
        filled = {owner for number in rows.tasks() if number not in under for owner in rows.lineage(number)}
        rows.leave_out(sorted(under | (set(rows.parents.values()) - filled)), "these are inactive or cancelled")


def read_progress(rows: TaskRows, timeline: Timeline) -> None:
    """Give each task that has begun its actual dates, and what remains of it."""
    shares, left, begun = _shares(rows), _remaining(rows), []
    for number in rows.tasks():
        entry, share = rows.entries[number], shares.get(number)
        if (remaining := left.get(number)) and number in rows.lengths and not rows.exact:
            whole, rest = (rows.units.periods(length) for length in (rows.lengths[number], remaining))
            if share is None and rest < whole:
                share = _BEGUN if rest else 1
            elif not share and rest != whole and "started" not in entry:  # a newer estimate
                entry["duration"] = rows.units.written(remaining)
        if "finished" in entry or share == 1:
            shares[number] = 1
            entry |= {} if entry.keys() & {"modes", "duration", "work"} else {"duration": 0}
        elif share or "started" in entry:
            length = rows.lengths.get(number)
            if remaining is None and length and share is not None and share >= 0:
                remaining = length.times(1 - share)
            if remaining:
                entry["remaining"] = rows.units.written(remaining)
            elif share and share > 0:  # it has work or modes, so the model works out what remains
                entry["percent"] = tidy(100 * share)
        else:
            if rows.exact and remaining:
                entry["remaining"] = rows.units.written(remaining)  # for the model to refuse
            continue
        begun.append(number)
    _date_actuals(rows, timeline, begun, shares)


def _shares(rows: TaskRows) -> dict[int, float]:
    """How much of each task is done, by the column that says most. Primavera also puts an A after an actual date."""
    said = [pair for column in rows.columns_of("progress") for pair in _column_shares(rows, column).items()]
    for role, share in (("start", _BEGUN), ("finish", 1.0)):
        said += [(number, share) for number, cell in enumerate(rows.texts(role)) if cell.endswith(" A")]
    return dict(sorted(said, key=lambda pair: (pair[1] != 0, pair[1])))  # the last for a row stays


def _column_shares(rows: TaskRows, column: int) -> dict[int, float]:
    """Read a column of progress. Its plain numbers are percentages if any is above 1."""
    numbers = [figure(cell, ",") for cell in rows.table.filled(column) if re.fullmatch(r"\d+([.,]\d\d?)?", cell)]
    if {cell.casefold() for cell in rows.table.filled(column)} == {"active", "inactive"}:
        return {}
    return rows.read(column, partial(_share, whole=100 if any(number and number > 1 for number in numbers) else 1))


def _share(cell: str, whole: int) -> float:
    number = figure(cell.replace(",", "."), ",")
    if number is None:
        word = meaning_of("states", cell) or meaning_of("truths", cell)
        if word is None:
            raise InputError(f"write a percentage, or Not started, In progress or Done, not {quote(cell)}")
        return _SHARES[word]
    share = number if cell.endswith("%") else number / (100 if number > 1 else whole)
    if not 0 <= share <= 1:
        raise InputError(f"progress must be from 0 to 100%, not {quote(cell)}")
    return share


def _remaining(rows: TaskRows) -> dict[int, Length]:
    """The duration that remains of each task: as given, or from its remaining work, or from the time spent."""
    units, found = rows.units, {at: rows.stretched(at, one) for at, one in rows.lengths_of("remaining").items()}
    if "work" in rows:
        for number, work in work_of(rows, "remaining_work").items():
            found.setdefault(number, Length(work.amount / rows.team_size(number), work.unit))
    else:
        rows.columns.leave_unused("remaining_work")
    if rows.has("progress", "remaining", "work") or "duration" not in rows:
        rows.columns.leave_unused("spent")
    elif "started" in rows:
        for number, spent in rows.lengths_of("spent").items():
            if number in rows.lengths:
                found[number] = Length(max(units.periods(rows.lengths[number]) - units.periods(spent), 0), None)
    else:
        rows.columns.unused += rows.columns.roles.pop("spent", [])  # it may be of work that is done or that is not
    return found


def _date_actuals(rows: TaskRows, timeline: Timeline, begun: list[int], shares: dict[int, float]) -> None:
    """Where an actual date is missing the planned one serves, or else the status date. Neither lies after that."""
    if not begun or (rows.exact and "progress" not in rows):
        return
    given = _status_date(rows, timeline)
    planned, undated = [], []
    for number in begun:
        entry, done = rows.entries[number], shares.get(number) == 1
        for key, dates in (("started", timeline.starts), ("finished", timeline.finishes))[: 1 + done]:
            if isinstance(when := entry.get(key), datetime) and when.minute % 15:
                entry[key] = when.date()  # a tracker's time stamp
            elif key not in entry and (when := dates.get(number)) is not None and "finished" not in entry:
                late = given is not None and timeline.seconds(when, key == "finished") > given
                entry[key] = timeline.time(given or 0, key == "finished") if late else when
                planned.append(number)
        if done and "started" in entry and number not in timeline.times["finished"]:
            entry["finished"] = _finish(timeline, entry["started"], entry.get("finished"), timeline.work(number), given)
        undated += [number] * ("started" not in entry and "finished" not in entry)
    actuals = [(rows.entries[at].get(key), key) for at in begun for key in ("started", "finished")]
    latest = max((timeline.seconds(when, key == "finished") for when, key in actuals if when is not None), default=0)
    now = latest if given is None else given
    for number in undated:
        done = shares.get(number) == 1
        rows.entries[number]["finished" if done else "started"] = timeline.time(now, done)
    rows.note("these have progress but lack an actual date, so their planned one serves", list(dict.fromkeys(planned)))
    rows.note("these have progress but no dates, so what is done of them lies before the status date", undated)


def _finish(timeline: Timeline, started: Time, planned: Time | None, work: float, limit: float | None) -> Time:
    """When a task with no actual finish ended: as planned, or else after its work. It is never before its start."""
    start = timeline.seconds(started)
    if planned is not None and timeline.seconds(planned, True) > start:
        return planned
    end = start + work if limit is None else min(start + work, limit)
    return timeline.time(end, finish=True) if end > start else timeline.instant(started)


def _status_date(rows: TaskRows, timeline: Timeline) -> float | None:
    """The status date in seconds of working time, if the user gave one."""
    now = rows.data.get("now") if rows.hints.now is None else rows.hints.now
    try:
        when = None if now is None else TypeAdapter(WrittenTime).validate_python(now)
    except ValidationError:
        return None  # the model names the fault
    return None if when is None or (isinstance(when, date) and timeline.start is None) else timeline.seconds(when)
