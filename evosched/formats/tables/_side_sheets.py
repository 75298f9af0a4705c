"""The sheets beside the tasks: plain lists of records, assignments, links, modes, risks, holidays and settings."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from evosched.formats._document import Document, naming
from evosched.formats.tables._cells import Units, cost_in, figure, is_blank, tidy
from evosched.formats.tables._columns import Columns, roles_named
from evosched.formats.tables._dates import date_order, date_parts, ends_of, moment
from evosched.formats.tables._fields import TEAM, Shape, cell_value, shapes
from evosched.formats.tables._finder import LinkReference
from evosched.formats.tables._header import is_number, is_week
from evosched.formats.tables._links import Links, link_type
from evosched.formats.tables._people import PeakAmount, added, amount_of, peak_amount
from evosched.formats.tables._rows import Rows, TaskRows
from evosched.formats.tables._sheet import Row, Sheet, Table, folded
from evosched.formats.tables._words import meaning_of
from evosched.model import Calendar, InputError, is_region, listing, quote, unknown
from evosched.model.rcpsp import Mode
from evosched.model.robust import SharedRisk

_SIDE, _RISKS = "side_headings", "risk_headings"


def _side_rows(
    sheet: Sheet,
    roles: Collection[str],
    needed: Sequence[Collection[str]],
    resources: Collection[str] = (),
    section: str = _SIDE,
) -> Rows:
    """The sheet's table, whose header has one role of each group in `needed`."""

    def headings(cells: list[str]) -> int:
        named = roles_named(cells, roles, section)
        return len(named) if all(named.intersection(group) for group in needed) else 0

    table = sheet.table(headings)
    if table is None:
        raise InputError(f"needs a header row with {listing(roles)}", place=sheet.place(sheet.rows[0].number))
    columns = Columns(table, roles, resources, section=section)
    columns.refuse_misspelt(columns.unused, roles)
    return Rows(columns)


def record_rows(
    sheet: Sheet, fields: Mapping[str, Shape], further: Collection[str] = (), apart: Collection[str] = ()
) -> Rows:
    """Read a record from each row. The caller reads the `further` columns, and the fields that are set `apart`."""
    fields = {name: shape for name, shape in fields.items() if not shape.record}
    rows = _side_rows(sheet, [*fields, *further], [("id", "name") if "name" in fields else fields])
    if "id" not in rows and "name" in rows:
        rows.columns.roles["id"] = rows.columns.roles.pop("name")
    rows.fill({name: shape for name, shape in fields.items() if name not in apart})
    return rows


def _task_rows(rows: Rows, role: str, links: Links) -> list[int]:
    """The row in the task table that each row names."""
    found = []
    for number, cell in enumerate(rows.texts(role)):
        with rows.at(number, role):
            if (row := links.finder.find(cell, rows.cell(number, "project") or None)) is None:
                raise InputError(unknown("task", cell, links.ids) if cell else "the task is missing")
        found.append(row)
    return found


def _lengths(rows: Rows, role: str, units: Units) -> dict[int, Any]:
    """A column's lengths, each with its unit spelt out, since the period is not known yet."""
    spelling = replace(units, period="period")
    return rows.read(role, lambda cell: spelling.written(units.counted_in(units.length(cell), rows.unit(role))))


def add_assignments(sheet: Sheet, tasks: TaskRows, links: Links) -> Rows:
    """Add to the tasks' people. An assignment with `from` or `until` holds for that stretch of its task's own time."""
    rows = _side_rows(sheet, ("task", "resource", "load", "project", "from", "until"), [["task"], ["resource"]])
    names = rows.texts("resource")
    rows.keep([at for at, name in enumerate(names) if not is_blank(name) and meaning_of("people", name) != "nobody"])
    for role in ("from", "until"):
        rows.store(role, _lengths(rows, role, tasks.units), zeros=False)
    assigned: dict[tuple[int, str], float | None] = {}
    for number, task in enumerate(_assigned_rows(rows, links)):
        key, load, stretch = (task, str(rows.cell(number, "resource"))), rows.cell(number, "load"), rows.entries[number]
        if re.search(r"[^\W\d]|[$€£¥]", load) and not TEAM.fullmatch(load):  # a material
            assigned[key] = None
            continue
        with rows.at(number, "load"):
            amount = 1 if is_blank(load) else amount_of(load)
            if stretch and isinstance(amount, PeakAmount):
                raise InputError("write one amount beside 'from' and 'until'")
            held = peak_amount([{"amount": amount, **stretch}]) if stretch else amount
            assigned[key] = added(assigned.get(key), held)
    for (task, name), total in assigned.items():
        tasks.crews.setdefault(task, {})[name] = total
    return rows


def _assigned_rows(rows: Rows, links: Links) -> list[int]:
    """The row of each assignment's task. MS Project gives only names, in the tasks' order, so namesakes take turns."""
    try:
        return _task_rows(rows, "task", links)
    except InputError as error:
        names, cells, found, task, booked = links.names, rows.texts("task"), [], -1, set[str]()
        for at, (cell, resource) in enumerate(zip(cells, rows.texts("resource"), strict=True)):
            if not at or cell != cells[at - 1] or resource in booked:
                if not cell or cell not in names[task + 1 :]:
                    raise
                task, booked = names.index(cell, task + 1), set()
            found.append(task)
            booked.add(resource)
        taken = set(found)
        if not set(cells).isdisjoint(name for number, name in enumerate(names) if number not in taken):
            raise InputError(f"{error.cause}, or add a column 'Task ID'", place=error.place) from None
        return found


def add_links(sheet: Sheet, tasks: TaskRows, links: Links) -> Rows:
    """Add a link for each row. An empty cell in a column of types means FS."""
    roles, units = ("predecessor", "successor", "link_type", "lag", "max_lag", "project"), tasks.units
    rows = _side_rows(sheet, roles, [["predecessor"], ["successor"]])
    types, usual = rows.read("link_type", partial(link_type, units=units)), "FS" if "link_type" in rows else None
    lags, most = (rows.read(role, partial(units.lag, unit=rows.unit(role))) for role in ("lag", "max_lag"))
    ends = (_task_rows(rows, role, links) for role in ("predecessor", "successor"))
    for at, (before, after) in enumerate(zip(*ends, strict=True)):
        links.predecessors[after].append(LinkReference(before, "", types.get(at, usual), lags.get(at), most.get(at)))
    return rows


def add_modes(sheet: Sheet, tasks: TaskRows, links: Links) -> Rows:
    fields = shapes(tasks.fields["modes"].record or Mode)
    rows = _side_rows(sheet, ("task", "project", *fields), [["task"], ["duration", "work"]], tasks.data["resources"])
    rows.fill(fields)
    for role in () if tasks.exact else ("duration", "work"):
        rows.store(role, _lengths(rows, role, tasks.units))
    for owner, mode in zip(_task_rows(rows, "task", links), rows.entries, strict=True):
        tasks.entries[owner]["modes"] = [*(tasks.entries[owner].get("modes") or ()), mode]
    return rows


def holds_risks(sheet: Sheet) -> bool:
    """Whether it gives chances in numbers, and their effects. A register that says `High` or `Low` is only prose."""
    roles = ("chance", "factor", "adds", "cost")
    table = sheet.table(lambda cells: len(roles_named(cells, roles, _RISKS)))
    found = Columns(table, roles, section=_RISKS).roles if table else {}
    if table is None or "chance" not in found:
        return False
    numbers = any(map(is_number, table.filled(found["chance"][0])))
    return table.header.cell(found["chance"][0]) == "chance" or (numbers and len(found) > 1)


def risk_rows(sheet: Sheet, tasks: TaskRows, links: Links) -> Rows:
    """Read a risk from each row. It names its tasks as a link does."""

    def struck(cell: str) -> list[str]:
        return [one.text if one.row is None else links.full_name(one.row) for one in links.finder.read(cell, None)]

    fields = shapes(SharedRisk)
    rows = _side_rows(sheet, fields, [["chance"]], section=_RISKS)
    if tasks.exact:
        rows.fill(fields)
        return rows
    rows.fill({key: fields[key] for key in ("id", "name", "factor")})
    rows.store("chance", rows.read("chance", partial(_chance, in_percent="%" in rows.heading("chance"))))
    rows.store("adds", _lengths(rows, "adds", tasks.units))
    rows.store("cost", rows.read("cost", cost_in))
    rows.store("tasks", rows.read("tasks", struck))
    if "tasks" not in rows and rows.columns.unused:
        tasks.note(f"{sheet.place()} has no column 'tasks', so each risk strikes the whole project")
    return rows


def _chance(cell: str, in_percent: bool) -> float:
    """A share from 0 to 1. A plain 3 is refused, since it is more likely a score from 1 to 5 than a percentage."""
    share = figure(cell + "%" * (in_percent and "%" not in cell), ",")
    if share is None or not 0 <= share <= 1:
        raise InputError(f"write a chance such as 0.3 or 30%, not {quote(cell)}")
    return tidy(share)


def holidays_in(sheet: Sheet, day_first: bool | None, notes: list[str]) -> list[str]:
    """Read a date from each row, or the first and last of a break. Words beside them are passed over."""
    columns = range(max(len(row.cells) for row in sheet.rows))
    day_first = date_order(Table(sheet, Row(0, []), sheet.rows), columns, day_first)
    found: list[str] = []
    for row in sheet.rows:
        texts = [text for cell in row.cells for text in dict.fromkeys(ends_of(cell)) if date_parts(text)]
        filled = list(filter(None, row.cells))
        with naming(sheet.place(row.number)):
            if len(texts) > 2 or (found and not texts):
                raise InputError("write one date such as 2027-03-01, or a first and a last one")
            if texts:
                found.append("..".join(str(moment(text, day_first, None))[:10] for text in texts))
            elif filled[1:] and roles_named(filled, ["people"]) | roles_named(filled, ["worker", "employee"]):
                raise InputError("these days would be off for everybody; give each person's in a column 'away'")
            elif row.has_values() or (not filled[1:] and is_region(filled[0]) and filled[0].isupper()):
                notes.append(f"{sheet.place(row.number)} holds no date such as 2027-03-01, and is not used")
    return found


class Setting(NamedTuple):
    name: str
    cells: list[str]
    place: str


def settings_in(sheet: Sheet, notes: list[str]) -> list[Setting]:
    """Read a name and its values from each row. A row with one cell is a title, or a setting left empty."""
    found = []
    for row in sheet.rows:
        filled = [column for column, cell in enumerate(row.cells) if cell]
        name, *cells = map(row.cell, filled)
        if cells:
            found.append(Setting(name, cells, sheet.place(row.number, filled[1])))
        elif re.search(r"[:=]\s*\S", name):
            notes.append(f"{sheet.place(row.number)} is not used; a setting and its value need a cell each")
    return found[1:] if found and folded(found[0].cells[0]) in ("value", "values") else found


def read_settings(settings: list[Setting], fields: Mapping[str, Shape], document: Document) -> None:
    """Put the settings in the document. A list, such as the days of the week, may go on in the following cells."""
    known = {key: shape for key, shape in fields.items() if not shape.record and key != "calendar"}
    known |= {f"calendar.{key}": shape for key, shape in shapes(Calendar).items() if "calendar" in fields}
    keys = {folded(name): key for key in reversed(known) for name in (key.removeprefix("calendar."), key)}
    remarks = []
    for name, (cell, *further), place in settings:
        with naming(place):
            key = keys.get(folded(name)) or keys.get(folded(meaning_of("settings", name) or "?"))
            if key is None:
                undated = "calendar" not in fields and "date" in folded(name)
                advice = "; give dates with --start-date and --holidays" * undated
                raise InputError(unknown("setting", name, known) + advice)
            path = tuple(key.split("."))
            owner = document.data.setdefault("calendar", {}) if path[1:] else document.data
            if path[-1] in owner:
                raise InputError(f"the setting {quote(path[-1])} is repeated")
            document.places[path] = place
            document.places.setdefault(path[:1], place)
            items = [one for one in further if known[key].listed and (one[0].isdigit() or is_week(one))]
            remarks += [quote(one, 30) for one in further if one not in items]
            owner[path[-1]] = cell_value(", ".join([cell, *items]) if items else cell, path[-1], known[key])
    if remarks:
        document.notes.append(f"these cells stand beside a setting's value, and are not used: {listing(remarks, 5)}")
