"""A task table as entries: each kind of column in its turn."""

import re
from collections.abc import Callable
from typing import Any

from evosched.formats.tables._cells import cost_in, figure, tidy
from evosched.formats.tables._durations import ESTIMATE_KEYS, read_durations
from evosched.formats.tables._finder import whole
from evosched.formats.tables._ids import drop_footer, name_rows, require_projects
from evosched.formats.tables._links import Links
from evosched.formats.tables._outline import add_own_work, find_headings, read_outline, write_outline
from evosched.formats.tables._people import Crew, Roster, book, capacity_of, read_crews, write_choices
from evosched.formats.tables._progress import read_inactive, read_progress
from evosched.formats.tables._questions import question_columns
from evosched.formats.tables._rows import TaskRows
from evosched.formats.tables._timeline import KEYS, Timeline
from evosched.formats.tables._windows import read_windows
from evosched.formats.tables._words import meaning_of
from evosched.model import InputError, quote

_NAMES = ("id", "name", "project", "after")
_WORKED_OUT = (*KEYS, "parent", "duration", "work", "remaining", "priority", "calendar", *ESTIMATE_KEYS)
_MONEY = ("cost", "cash")


def read_tasks(rows: TaskRows, roster: Roster, add_sheets: Callable[[Links, dict[int, Crew]], None]) -> None:
    """Fill the entries, each with its `project` if it has one. `add_sheets` adds what other sheets say of the tasks."""
    planned = "duration" in rows.fields
    drop_footer(rows)
    if not rows.entries:
        raise InputError("there are no tasks under this header", place=rows.table.place(rows.table.header))
    decimal_ids = name_rows(rows)
    headings = find_headings(rows) if planned else []
    require_projects(rows)
    apart = (*_NAMES, *(_WORKED_OUT if planned else ()), *(() if rows.exact else _MONEY))
    rows.fill({name: shape for name, shape in rows.fields.items() if name not in apart})
    for entry in () if rows.exact else rows.entries:
        if isinstance(entry.get("uses"), dict):
            entry["uses"] = {name: amount for name, amount in entry["uses"].items() if whole(str(amount)) != "0"}
    links, crews = Links(rows, decimal_ids), read_crews(rows, roster)
    add_sheets(links, crews)
    if planned:
        _read_plan(rows, links, headings, crews, roster)
    else:
        links.write()
    question_columns(rows, links)
    write_outline(rows, links)
    rows.keep([number for number in range(len(rows.entries)) if number not in rows.left_out])


def _read_plan(rows: TaskRows, links: Links, headings: list[int], crews: dict[int, Crew], roster: Roster) -> None:
    read_outline(rows, links, headings)
    add_own_work(rows, links, crews)
    read_inactive(rows)
    book(rows, crews, roster)
    _tell_finish_from_due(rows)
    if "baseline" not in rows and not rows.exact:
        rows.columns.leave_unused("baseline_finish")
    timeline = Timeline(rows, links)
    read_durations(rows, timeline)
    links.write()
    read_windows(rows, timeline)
    read_progress(rows, timeline)
    _read_priorities(rows)
    _read_changeovers(rows)
    write_choices(rows)
    for key in () if rows.exact else _MONEY:
        for entry, amount in zip(rows.entries, rows.read(key, cost_in), strict=True):
            entry |= {key: amount} if amount else {}


def _tell_finish_from_due(rows: TaskRows) -> None:
    """Asana calls a task's finish its due date. With a duration and no start, a finish can only be a due date."""
    roles = rows.columns.roles
    timed = any(role in rows for role in ("duration", "likely", "work"))
    if "due" in rows and "start" in rows and "finish" not in rows and not timed:
        roles["finish"] = roles.pop("due")
    elif "finish" in rows and "start" not in rows and "due" not in rows and timed:
        roles["due"] = roles.pop("finish")


def _read_changeovers(rows: TaskRows) -> None:
    """A row's changeover is the time that each single resource of its task needs to change to the task's setting."""
    if "setting" not in rows or "resources" not in rows.data:
        rows.columns.leave_unused("changeover")
        return
    resources, lengths, column = rows.data["resources"], rows.lengths_of("changeover"), rows.columns.first("changeover")
    settings: dict[str, dict[str, Any]] = {}  # for each resource, the time to change to each of its settings
    for number in rows.tasks():
        setting, uses = rows.entries[number].get("setting", ""), rows.entries[number].get("uses") or ()
        time = rows.units.written(length) if (length := lengths[number]) else 0
        singles = [name for name in uses if name in resources and capacity_of(resources[name]) == 1]
        if time and not (setting and singles):
            raise rows.error(
                number, column, "a changeover needs a setting, and a resource of capacity 1", optional=True
            )
        for name in singles if setting else ():
            if (known := settings.setdefault(name, {}).get(setting)) and time and known != time:
                raise rows.error(
                    number, column, f"a row above gives {known} for {quote(name)} to change to {quote(setting)}"
                )
            settings[name][setting] = known or time
    for name, times in settings.items():
        if any(times.values()):
            table = {old: {new: time for new, time in times.items() if time and new != old} for old in times}
            own = resources[name] if isinstance(resources[name], dict) else {"capacity": resources[name]}
            if own.setdefault("changeover", table) is not table:
                raise rows.table.error(
                    rows.table.header, column, f"{quote(name)} has a changeover of its own; keep one"
                )
            resources[name] = own


def _priority(cell: str) -> float:
    """`P1` comes before `P2`. In `1 - High` the word holds."""
    if word := meaning_of("priorities", re.sub(r"^[Pp]?\d+\W+(?=[^\W\d])", "", cell)):
        return int(word)
    if ranked := re.fullmatch(r"[Pp](\d)", cell):
        return 3 - int(ranked[1])
    found = figure(cell.replace(",", "."), ",")
    if found is None:
        raise InputError(f"write a number, or a word such as high or low, not {quote(cell)}")
    return found


def _read_priorities(rows: TaskRows) -> None:
    found = rows.read("priority", _priority)
    if not rows.exact and len({found[number] for number in rows.tasks()}) < 2:
        return
    numbers = [priority for priority, cell in zip(found, rows.texts("priority"), strict=True) if cell.isdigit()]
    if not rows.exact and numbers and max(filter(None, numbers), default=0) < 100:
        rows.note("a priority with a higher number goes first; if 1 is the most urgent, write P1, P2 and so on")
    for entry, priority in zip(rows.entries, found, strict=True):
        entry |= {"priority": priority if rows.exact else tidy(priority)} if priority else {}


def columns_line(rows: TaskRows) -> str:
    """What each column that counts was taken for."""
    used = {column: role for role, columns in reversed(rows.columns.roles.items()) for column in columns}
    used |= dict.fromkeys(rows.columns.roles.get("id", ()), "id")
    used |= dict.fromkeys(rows.columns.resources.values(), "a resource")
    labels = ((rows.table.label(column), role) for column, role in sorted(used.items()))
    return "columns: " + ", ".join(
        label if label.casefold() == role else f"{label} as {role}" for label, role in labels
    )
