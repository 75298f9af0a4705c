"""From the sheets of a workbook, or the one of a CSV file, to a document."""

import re
from collections.abc import Mapping
from functools import partial
from typing import Any, NamedTuple

from evosched.formats._document import Document, Hints
from evosched.formats.tables import _side_sheets
from evosched.formats.tables._columns import assign_columns, is_sheet, refuse_misspelt, roles_named
from evosched.formats.tables._durations import ESTIMATE_KEYS
from evosched.formats.tables._fields import SKILL_KEYS, TEXT, Shape, cell_value, shapes, sheet_records
from evosched.formats.tables._header import split_off_resources, task_headings, task_table
from evosched.formats.tables._links import Links
from evosched.formats.tables._people import Crew
from evosched.formats.tables._rows import Rows, TableDocument, TaskRows
from evosched.formats.tables._sheet import Sheet, folded
from evosched.formats.tables._side_sheets import Resources, holds_risks, risk_rows
from evosched.formats.tables._tasks import columns_line, read_tasks
from evosched.formats.tables._words import meaning_of
from evosched.model import MAX_TASKS, Calendar, InputError, KeyPath, WorkPattern, listing, problem_kind, quote, unknown


class TableReader:
    """Takes each sheet that it knows from `sheets`, and mentions the rest."""

    def __init__(self, sheets: list[Sheet], capacities: Mapping[str, float], hints: Hints) -> None:
        self._sheets = [sheet for sheet in sheets if sheet.rows] or sheets[:1]
        self._capacities, self._hints = capacities, hints
        self._document = TableDocument()
        self._data: dict[str, Any] = self._document.data
        self._settings = settings_in(self._take("settings"))
        self._tasks = task_table(self._take("tasks") or self._unnamed_task_sheet(), hints.columns, self._has("modes"))
        if len(self._tasks.rows) > MAX_TASKS:
            raise InputError(f"{len(self._tasks.rows):,} tasks are beyond the limit of {MAX_TASKS:,}")
        self._risks = next((one for one in self._sheets if is_sheet(one.name, "risks") and holds_risks(one)), None)
        self._skilled = True  # whether a sheet of people is one of workers with skills
        self._kind = problem_kind(self._problem())
        self._resources = Resources(self._document, capacities)
        self._modes: dict[int, tuple[Rows, int]] = {}  # by the identity of each mode's entry

    def document(self) -> Document:
        fields, records = shapes(self._kind.instance), sheet_records(self._kind.instance)
        with self._document.locating():
            read_settings(self._settings, fields, self._document)
            self._data["problem"] = self._kind.name
            if "resources" in fields:
                below = None if "format" in self._data else split_off_resources(self._tasks)
                self._resources.read(self._take("resources") or below)
            elif self._capacities:
                raise InputError(f"a capacity is given, but a {self._kind.name} instance has no resources")
            if "calendars" in fields:
                self._read_calendars()
            for key, record in records.items():
                if key not in ("tasks", "risks") and (self._skilled or key != "workers") and (sheet := self._take(key)):
                    own = {name: shape for name, shape in shapes(record).items() if not shape.record}
                    self._add_records(key, _side_sheets.record_rows(sheet, own))
            unstaffed = self._kind.name == "robust" and not self._data.get("workers")
            keys = {
                key: shape for key, shape in shapes(records["tasks"]).items() if not (unstaffed and key in SKILL_KEYS)
            }
            self._read_tasks(keys | ({"project": TEXT} if "projects" in fields else {}))
        self._document.notes += [f"{sheet.place()} is not used" for sheet in self._sheets]
        return self._document

    def _has(self, key: str) -> bool:
        return any(is_sheet(sheet.name, key) for sheet in self._sheets)

    def _take(self, key: str) -> Sheet | None:
        found = [sheet for sheet in self._sheets if is_sheet(sheet.name, key)]
        if not found:
            return None
        sheet = min(found, key=lambda sheet: folded(sheet.name) != key)
        self._sheets.remove(sheet)
        return sheet

    def _noted(self, rows: Rows) -> Rows:
        self._document.notes += rows.notes()
        return rows

    def _add_records(self, key: str, rows: Rows) -> None:
        self._data[key] = self._noted(rows).entries
        self._document.sources |= {(key, number): (rows, number) for number in range(len(rows.entries))}

    def _unnamed_task_sheet(self) -> Sheet:
        headings = partial(task_headings, told=self._hints.columns)
        sheets = [
            sheet
            for sheet in self._sheets
            if not any(is_sheet(sheet.name, key) for key in ("assignments", "modes", "holidays", "risks"))
        ]
        found = [sheet for sheet in sheets if sheet.table(headings)] or self._sheets[:1]
        if len(found) != 1:
            names = listing(quote(sheet.name) for sheet in found)
            raise InputError(f"sheets {names} all hold tasks; name one 'tasks'" if found else "has no sheet 'tasks'")
        self._sheets.remove(found[0])
        return found[0]

    def _problem(self) -> str:
        """The problem that the settings name, or else the one that the columns give away."""
        settings = {folded(setting.name): setting for setting in self._settings}
        if "problem" in settings:
            try:
                return problem_kind(settings["problem"].cells[0].casefold()).name
            except InputError as error:
                raise error.within(settings["problem"].place) from None
        table = self._tasks
        named = roles_named([*table.header.cells, *self._hints.columns.values()], ("effort", "needs"))
        if self._has("workers") and "effort" in named and "needs" not in map(folded, table.header.cells):
            return "staffing"
        if self._has("workers") and not named:
            unused = assign_columns(table, (), self._capacities).unused
            refuse_misspelt(table, [column for column in unused if table.header.cell(column)], ("effort", "needs"))
        self._skilled = bool(self._has("workers") and named)
        if self._is_uncertain() or settings.keys() & {"deadline", "ontime", "distribution"}:
            return "robust"
        return "multiskill" if self._skilled else "rcpsp"

    def _is_uncertain(self) -> bool:
        """Whether some task has a spread, or a sheet gives risks with their chances."""
        told = self._hints.columns
        own = {name: meaning if roles_named([meaning], ESTIMATE_KEYS) else "ignore" for name, meaning in told.items()}
        roles = assign_columns(self._tasks, ESTIMATE_KEYS, self._capacities, own).roles
        columns = (*roles.get("sigma", ()), *roles.get("pessimistic", ()))
        spread = any(re.search("[1-9]", cell) for column in columns for _, cell in self._tasks.filled(column))
        return spread or self._risks is not None

    def _read_calendars(self) -> None:
        if sheet := self._take("holidays"):
            calendar = self._data.setdefault("calendar", {})
            calendar["holidays"] = [
                *(calendar.get("holidays") or ()),
                *_side_sheets.holidays_in(sheet, self._hints.day_first),
            ]
            self._document.places.setdefault(("calendar",), sheet.place())
        if sheet := self._take("calendars"):
            rows = self._noted(_side_sheets.record_rows(sheet, {"id": TEXT} | shapes(WorkPattern)))
            for name, number in _side_sheets.by_id(rows, "calendar").items():
                self._data.setdefault("calendars", {})[name] = rows.entries[number]
                self._document.sources["calendars", name] = rows, number

    def _read_tasks(self, fields: Mapping[str, Shape]) -> None:
        rows = TaskRows(self._tasks, fields, self._document, self._hints, self._resources.capacities)
        if not any(role in rows or self._has(role) for role in ("uses", "people", "assignments", "modes")):
            self._resources.refuse_idle(rows, set())
        read_tasks(rows, self._resources.roster, partial(self._add_sheets, rows))
        self._resources.settle(rows)
        self._document.notes += rows.notes("give --capacity '{}=N'" if "uses" in fields else "")
        linked = "after" in rows or "start" in rows or any("after" in entry for entry in rows.entries)
        if rows.columns.unused and len(rows.entries) > 1 and not linked:
            rows.note("no column is headed 'after' or 'Predecessors', so no task waits for another")
        self._document.understood += [] if rows.exact else [columns_line(rows)]
        if not self._data.get("projects") and not any("project" in entry for entry in rows.entries):
            self._data["tasks"] = rows.entries
            for number in range(len(rows.entries)):
                self._locate(("tasks", number), rows, number)
        else:
            self._group(rows)

    def _add_sheets(self, tasks: TaskRows, links: Links, crews: dict[int, Crew]) -> None:
        if sheet := self._take("links"):
            self._noted(_side_sheets.add_links(sheet, tasks, links))
        if "duration" in tasks.fields and (sheet := self._take("assignments")):
            self._noted(_side_sheets.add_assignments(sheet, tasks, links, crews))
        if "modes" in tasks.fields and (sheet := self._take("modes")):
            rows = self._noted(_side_sheets.add_modes(sheet, tasks, links))
            self._modes = {id(mode): (rows, number) for number, mode in enumerate(rows.entries)}
        if self._kind.name == "robust" and self._risks:
            self._sheets.remove(self._risks)
            self._add_records("risks", risk_rows(self._risks, tasks, links))

    def _locate(self, path: KeyPath, rows: Rows, number: int) -> None:
        self._document.sources[path] = rows, number
        for at, mode in enumerate(rows.entries[number].get("modes") or () if self._modes else ()):
            if id(mode) in self._modes:
                self._document.sources[(*path, "modes", at)] = self._modes[id(mode)]

    def _group(self, rows: Rows) -> None:
        """Put each task in its project. Without a sheet of projects, they are those that the tasks name."""
        closed = bool(self._data.get("projects"))
        projects = self._data.setdefault("projects", [])
        numbers = {project.get("id", ""): number for number, project in enumerate(projects)}
        for row, entry in enumerate(rows.entries):
            name = entry.pop("project", next(iter(numbers), "") if len(numbers) < 2 else "")
            if name not in numbers:
                if closed:
                    raise InputError(unknown("project", name, numbers), place=rows.place(row, ("project",)))
                numbers[name] = len(projects)
                projects.append({"id": name})
            tasks = projects[numbers[name]].setdefault("tasks", [])
            self._locate(("projects", numbers[name], "tasks", len(tasks)), rows, row)
            tasks.append(entry)


class Setting(NamedTuple):
    name: str
    cells: list[str]
    place: str


def settings_in(sheet: Sheet | None) -> list[Setting]:
    """A row with one cell is a title, or a setting left empty."""
    found = []
    for row in sheet.rows if sheet else ():
        filled = [column for column, cell in enumerate(row.cells) if cell]
        if sheet and len(filled) > 1:
            name, *cells = (row.cells[column] for column in filled)
            found.append(Setting(name, cells, sheet.place(row.number, filled[1])))
    return found[1:] if found and folded(found[0].cells[0]) in ("value", "values") else found


def read_settings(settings: list[Setting], fields: Mapping[str, Shape], document: Document) -> None:
    known = {(key,): shape for key, shape in fields.items() if not shape.record and key != "calendar"}
    known |= {("calendar", key): shape for key, shape in shapes(Calendar).items() if "calendar" in fields}  # type: ignore[misc]
    paths = {folded(name): path for path in reversed(known) for name in (path[-1], ".".join(path))}
    for name, cells, place in settings:
        path = paths.get(folded(name)) or paths.get(folded(meaning_of("settings", name) or "?"))
        if path is None:
            dates = "; give dates with --start-date and --holidays" * (
                "calendar" not in fields and "date" in folded(name)
            )
            raise InputError(unknown("setting", name, (".".join(path) for path in known)) + dates, place=place)
        owner = document.data.setdefault(path[0], {}) if path[1:] else document.data
        if path[-1] in owner:
            raise InputError(f"the setting {quote(path[-1])} is repeated", place=place)
        document.places[path] = place
        document.places.setdefault(path[:1], place)
        days = [cell for cell in cells[1:] if path[-1] == "holidays" and cell[0].isdigit()]
        try:
            owner[path[-1]] = cell_value(", ".join([cells[0], *days]) if days else cells[0], path[-1], known[path])
        except InputError as error:
            raise error.within(place) from None
