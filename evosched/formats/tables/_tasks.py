"""A task table as entries. Start here: `read_tasks` takes each kind of column in its turn."""

import re
from collections.abc import Callable

from evosched.formats.tables._cells import cost_in, figure, tidy
from evosched.formats.tables._durations import ESTIMATE_KEYS, read_durations
from evosched.formats.tables._finder import without_decimals
from evosched.formats.tables._ids import drop_footer, name_rows
from evosched.formats.tables._links import Links
from evosched.formats.tables._outline import add_own_work, find_titles, read_outline, write_outline
from evosched.formats.tables._people import read_crews, write_choices
from evosched.formats.tables._progress import read_inactive, read_progress
from evosched.formats.tables._questions import question_columns
from evosched.formats.tables._resources import book, read_changeovers
from evosched.formats.tables._rows import TaskRows, uses_of
from evosched.formats.tables._timeline import TIME_KEYS, Timeline
from evosched.formats.tables._windows import read_windows
from evosched.formats.tables._words import meaning_of
from evosched.model import InputError, quote

_NAMES = ("id", "name", "project", "after")
_WORKED_OUT = (*TIME_KEYS, "parent", "duration", "work", "remaining", "priority", "calendar", *ESTIMATE_KEYS)
_MONEY = ("cost", "cash")


def read_tasks(rows: TaskRows, add_sheets: Callable[[TaskRows, Links], None]) -> None:
    """Fill the entries, each with its `project` if it has one. `add_sheets` adds what other sheets say of the tasks."""
    timed = "duration" in rows.fields  # a task of `staffing` has an effort instead, and its columns are all plain keys
    drop_footer(rows)
    if not rows.entries:
        raise InputError("there are no tasks under this header", place=rows.table.place(rows.table.header))
    decimal_ids = name_rows(rows)
    titles = find_titles(rows) if timed else []
    unplaced = [number for number, entry in enumerate(rows.entries) if "project" not in entry]
    if 0 < len(unplaced) < len(rows.entries):
        raise rows.error(unplaced[0], "project", "the project is missing; name it in every row")
    apart = (*_NAMES, *(_WORKED_OUT if timed else ()), *(() if rows.exact else _MONEY))
    rows.fill({name: shape for name, shape in rows.fields.items() if name not in apart})
    for entry in () if rows.exact else filter(uses_of, rows.entries):
        entry["uses"] = {name: amount for name, amount in entry["uses"].items() if without_decimals(str(amount)) != "0"}
    links = Links(rows, decimal_ids)
    read_crews(rows)
    add_sheets(rows, links)
    if timed:
        _read_plan(rows, links, titles)
    else:
        links.write()
    question_columns(rows, links)
    write_outline(rows, links)
    rows.keep([number for number in range(len(rows.entries)) if number not in rows.left_out])


def _read_plan(rows: TaskRows, links: Links, titles: list[int]) -> None:
    read_outline(rows, links, titles)
    add_own_work(rows, links)
    read_inactive(rows)
    book(rows)
    _tell_finish_from_due(rows)
    if "baseline" not in rows and not rows.exact:
        rows.columns.leave_unused("baseline_finish")
    timeline = Timeline(rows, links)
    read_durations(rows, timeline)
    links.write()
    read_windows(rows, timeline)
    read_progress(rows, timeline)
    _read_priorities(rows)
    read_changeovers(rows)
    write_choices(rows)
    for key in () if rows.exact else _MONEY:
        rows.store(key, rows.read(key, cost_in), zeros=False)


def _tell_finish_from_due(rows: TaskRows) -> None:
    """Asana calls a task's finish its due date. With a duration and no start, a finish can only be a due date."""
    roles, timed = rows.columns.roles, rows.has("duration", "likely", "work")
    if "due" in rows and "start" in rows and "finish" not in rows and not timed:
        roles["finish"] = roles.pop("due")
    elif "finish" in rows and not rows.has("start", "due") and timed:
        roles["due"] = roles.pop("finish")


def _priority(cell: str) -> float:
    """A number that is higher for more urgent work. `P1` comes before `P2`, and in `1 - High` the word holds."""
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
    if not rows.exact:
        if len(set(map(found.get, rows.tasks()))) < 2:  # the same for all says nothing
            return
        numbers = [priority for number, priority in found.items() if rows.cell(number, "priority").isdigit()]
        if numbers and max(numbers) < 100:
            rows.note("a priority with a higher number goes first; if 1 is the most urgent, write P1, P2 and so on")
        found = {number: tidy(priority) for number, priority in found.items()}
    rows.store("priority", found, zeros=False)


def columns_line(rows: TaskRows) -> str:
    """Say what each column that counts was taken for."""
    used = {column: role for role, columns in reversed(rows.columns.roles.items()) for column in columns}
    used |= dict.fromkeys(rows.columns_of("id"), "id") | dict.fromkeys(rows.columns.resources.values(), "a resource")
    labels = ((rows.table.label(column), role) for column, role in sorted(used.items()))
    return "columns: " + ", ".join(one if one.casefold() == role else f"{one} as {role}" for one, role in labels)
