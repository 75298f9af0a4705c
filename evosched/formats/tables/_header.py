"""Where a task table stands in its sheet, what its columns can hold, and whether their cells fit their headings."""

import re
from collections.abc import Callable, Collection, Mapping
from functools import partial
from itertools import islice

from evosched.formats.tables._cells import Units, is_blank, money, pieces
from evosched.formats.tables._columns import ESTIMATES, named_column, roles_named
from evosched.formats.tables._dates import date_parts, ends_of
from evosched.formats.tables._fields import TEAM, Shape
from evosched.formats.tables._sheet import HEADER_ROWS, Row, Sheet, Table
from evosched.formats.tables._words import meaning_of, positions
from evosched.model import InputError, listing, quote

NAMING = ("id", "unique_id", "outline", "name", "task", "description", "group")
# Where one heading can stand for several of these, the first that its cells fit has it.
_PLANNING = (
    *("summary", "milestone", "level", "link_type", "kind", "unit", "work", "likely", "start", "finish", "dates"),
    *("started", "finished", "remaining", "remaining_work", "spent", "constraint", "constraint_date", "active"),
    *("inactive", "mode", "lag", "lead", "assignments", "people", "load", "progress"),
    *("min_team", "max_team", "changeover"),
)
_LINKING = ("after", "before", "link_type", "lag")
REPEATABLE = (*_LINKING, "people", "progress", "constraint", "constraint_date", "group", "other")  # in several columns
_SAMPLE = 200
_LENGTHS = {"duration", "effort", "work", "likely", "optimistic", "dates", "modes"}
_COUNTED = (*NAMING, *_LENGTHS, "start", "finish", "due", "after", "before", "people", "progress")


def roles_of(fields: Mapping[str, Shape]) -> list[str]:
    """The keys of a problem's tasks, and the further columns from which those are worked out."""
    first = [name for name in ("duration", "staff", "needs") if name in fields]
    planning = _PLANNING if "duration" in fields else ()
    return list(dict.fromkeys([*first, *planning, *NAMING, "before", *fields, "other"]))


def sample(table: Table, column: int) -> list[str]:
    """Some of a column's cells that say anything."""
    return list(islice((cell for cell in table.filled(column) if not is_blank(cell)), _SAMPLE))


def mostly(test: Callable[[str], object], cells: list[str]) -> bool:
    return bool(cells) and 2 * sum(bool(test(cell)) for cell in cells) >= len(cells)


def is_date(cell: str) -> bool:
    return date_parts(ends_of(cell)[0]) is not None


def is_number(cell: str) -> bool:
    return bool(re.fullmatch(r"[-+]?[\d.,]*\d\s*%?", cell))


def is_amount(cell: str) -> bool:
    return is_number(cell) or bool(TEAM.fullmatch(cell))


def is_word(section: str) -> Callable[[str], bool]:
    return lambda cell: meaning_of(section, cell) is not None


def is_link_type(cell: str) -> bool:
    return all(map(is_word("links"), pieces(cell)))


def is_week(cell: str) -> bool:
    """Whether each of its words begins the name of a weekday."""
    return all(len(word) > 1 and positions("weekdays", word) for word in re.findall(r"\w+", cell))


def _is_length(cell: str) -> bool:
    return all(re.match(r"[-+P]?\s*[.,]?\d", part) for part in pieces(cell)) and not is_date(cell)


def _is_time(cell: str) -> bool:
    return is_date(cell) or is_number(cell)


# What most of the cells under a heading must be, for the column to have the heading's role.
_CELLS: dict[tuple[str, ...], Callable[[str], object]] = {
    ("summary", "milestone", "active", "inactive", "late", "unbroken"): is_word("truths"),
    ("start", "finish", "dates", "constraint_date"): is_date,
    ("started", "finished", "release", "start_at", "finish_by", "due", "baseline", "baseline_finish"): _is_time,
    ("work", "likely", "remaining", "remaining_work", "spent", "lead", "changeover"): _is_length,
    ("level",): lambda cell: re.fullmatch(r"\d{1,2}([.,]0+)?", cell),
    ("link_type",): is_link_type,
    ("min_team", "max_team", "weight"): is_number,
    ("load",): is_amount,
    ("split",): lambda cell: is_word("truths")(cell) or re.fullmatch(r"\d|.*(pieces|shortest).*|\{\}", cell),
    ("cost", "cash"): lambda cell: money(cell) is not None,
    ("week",): is_week,
    ("people",): lambda cell: not is_amount(cell),
    ("assignments",): lambda cell: re.match(r"\d+:\d", cell),
    ("progress",): lambda cell: not is_date(cell),
}


def cells_fit(table: Table, units: Units, keys: Collection[str], role: str, column: int) -> bool:
    """Whether a column's cells suit the role of its heading. A heading among the `keys` is that key in any case."""
    cells, heading = sample(table, column), table.header.cell(column)
    own = heading.casefold() == role
    if heading in keys:
        return heading == role
    if not cells:
        return role in ("after", "before", "other") or (own and role == "duration")
    if role == "duration":
        return own or any(re.search(r"\d", cell) and not is_date(cell) for cell in cells)
    if role in ("kind", "mode"):
        return (role == "mode" and not own) or any(map(is_word("kinds"), cells))
    if role == "finished" and (not own or set(cells) <= {"0", "1"}):
        return mostly(is_date, cells)  # numbers under Completed are progress
    if role == "unit":
        return mostly(units.named, cells)
    return all(mostly(test, cells) for roles, test in _CELLS.items() if role in roles)


def task_headings(cells: list[str], flags: Mapping[str, str] | None = None, has_modes: bool = False) -> int:
    """How many of a task table's headings a row has, or 0 if it lacks a name, or a length that no modes give."""
    columns = {name: named_column(cells, name, len(cells)) for name in flags or {}}
    meant = [meaning for name, meaning in (flags or {}).items() if columns[name] is not None]
    named, own = roles_named([*cells, *meant], _COUNTED), roles_named(cells, _COUNTED)
    letters = {cell.casefold() for cell in cells}
    dated = "start" in named and named & {"finish", "due"}
    timed = has_modes or dated or named & _LENGTHS or any(map(letters.issuperset, ESTIMATES))
    headed = own or any(named_column(cells, name, 0) is not None for name in columns)
    wide = has_modes or sum(map(bool, cells)) > 1
    return len(named) if headed and timed and wide and named.intersection(NAMING) else 0


def task_table(sheet: Sheet, flags: Mapping[str, str], has_modes: bool) -> Table:
    """Find the table of tasks in its sheet, or say which headings it lacks."""
    if table := sheet.table(partial(task_headings, flags=flags, has_modes=has_modes)):
        return table
    if not sheet.rows:
        raise InputError("is empty", place=sheet.place())
    if len(flags) > 1 and all(re.fullmatch("[A-Z]{1,2}", name) for name in flags):
        return Table(sheet, Row(0, [""] * max(len(row.cells) for row in sheet.rows)), list(sheet.rows))
    nearest = max(sheet.rows[:HEADER_ROWS], key=lambda row: (len(roles_named(row.cells, _COUNTED)), len(row.cells)))
    named = roles_named([*nearest.cells, *flags.values()], _COUNTED)
    missing = ["id"] * named.isdisjoint(NAMING) + ["duration"] * named.isdisjoint(_LENGTHS)
    advice = " ".join(f"--column 'HEADING={role}'" for role in missing or ["duration"])
    advice += ", or with no header, by letter: --column A=id --column B=duration" * (not named)
    found = listing(quote(cell, 30) for cell in nearest.cells if cell)
    cause = "a task table needs a header row with 'id' and 'duration' (or 'start' and 'finish'; for staffing, 'effort')"
    raise InputError(f"{cause}; this row has {found}; give {advice}", place=sheet.place(nearest.number))


def split_off_resources(table: Table) -> Sheet | None:
    """Cut off the table of resources that GanttProject puts below the tasks, and return it as a sheet."""
    for at, row in enumerate(table.rows):
        if len(row.cells) > 1 and row.cells[0].isalpha() and at:
            first, second = (roles_named([cell], ("id", "name"), "side_headings") for cell in row.cells[:2])
            if "id" in first and "name" in second and not any(map(str.isdigit, row.cells)):
                below = table.rows[at:]
                del table.rows[at:]
                return Sheet("", below, table.sheet.delimiter)
    return None
