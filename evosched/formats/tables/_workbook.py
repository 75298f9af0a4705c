"""From the sheets of a workbook, or the one of a CSV file, to a document."""

import re
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

from evosched.formats._document import Document, Hints, naming
from evosched.formats._text import read_bytes
from evosched.formats.tables import _side_sheets
from evosched.formats.tables._columns import Columns, roles_named
from evosched.formats.tables._csv import csv_sheet
from evosched.formats.tables._durations import ESTIMATE_KEYS
from evosched.formats.tables._fields import SKILL_KEYS, TEXT, Shape, shapes, sheet_records
from evosched.formats.tables._header import split_off_resources, task_headings, task_table
from evosched.formats.tables._links import Links
from evosched.formats.tables._resources import priced_rows, read_resources, refuse_idle, settle_resources
from evosched.formats.tables._rows import Roster, Rows, TableDocument, TaskRows
from evosched.formats.tables._sheet import Sheet, folded
from evosched.formats.tables._tasks import columns_line, read_tasks
from evosched.formats.tables._words import is_sheet
from evosched.model import MAX_TASKS, InputError, KeyPath, WorkPattern, listing, problem_kind, quote, unknown


def read_table(path: Path, capacities: Mapping[str, float], hints: Hints) -> Document:
    notes: list[str] = []
    document = TableReader(sheets_of(path, hints, notes), capacities, hints).document()
    document.notes[:0] = notes
    return document


def sheets_of(path: Path, hints: Hints, notes: list[str]) -> list[Sheet]:
    if not path.suffix.lower().startswith(".x"):
        return [csv_sheet(path, hints, notes)]
    from evosched.formats.tables._xlsx import xlsx_sheets  # openpyxl is slow to import

    return xlsx_sheets(read_bytes(path))


class TableReader:
    """Takes each sheet that it knows from `sheets`, and names the rest in notes."""

    def __init__(self, sheets: list[Sheet], capacities: Mapping[str, float], hints: Hints) -> None:
        self._sheets = [sheet for sheet in sheets if sheet.rows] or sheets[:1]
        self._capacities, self._hints, self._document = capacities, hints, TableDocument()
        self._data, self._notes = self._document.data, self._document.notes
        self._settings = _side_sheets.settings_in(sheet, self._notes) if (sheet := self._take("settings")) else []
        self._tasks = task_table(self._take("tasks") or self._unnamed_task_sheet(), hints.columns, self._has("modes"))
        if len(self._tasks.rows) > MAX_TASKS:
            raise InputError(f"{len(self._tasks.rows):,} tasks are beyond the limit of {MAX_TASKS:,}")
        registers = (sheet for sheet in self._sheets if is_sheet(sheet.name, "risks"))
        self._risks = next(filter(_side_sheets.holds_risks, registers), None)
        self._skilled = True  # whether a sheet of people is one of workers with skills
        self._kind = problem_kind(self._problem())
        self._modes: dict[int, tuple[Rows, int]] = {}  # the row of each mode, by the identity of its entry

    def document(self) -> Document:
        fields, records = shapes(self._kind.instance), sheet_records(self._kind.instance)
        with self._document.locating():
            _side_sheets.read_settings(self._settings, fields, self._document)
            self._data["problem"], roster = self._kind.name, Roster({})
            if "resources" in fields:
                below = None if "format" in self._data else split_off_resources(self._tasks)
                roster = read_resources(self._take("resources") or below, self._document, self._capacities)
            elif self._capacities:
                raise InputError(f"a capacity is given, but a {self._kind.name} instance has no resources")
            if "calendars" in fields:
                self._read_calendars()
            for key, record in records.items():
                if key not in ("tasks", "risks") and (self._skilled or key != "workers") and (sheet := self._take(key)):
                    self._document.add_list(key, self._noted(priced_rows(sheet, shapes(record), self._data, roster)))
            unused = SKILL_KEYS if self._kind.name == "robust" and not self._data.get("workers") else ()
            keys = {key: shape for key, shape in shapes(records["tasks"]).items() if key not in unused}
            self._read_tasks(keys | ({"project": TEXT} if "projects" in fields else {}), roster)
        self._notes += [f"{sheet.place()} is not used" for sheet in self._sheets]
        return self._document

    def _has(self, key: str) -> bool:
        return any(is_sheet(sheet.name, key) for sheet in self._sheets)

    def _take(self, key: str) -> Sheet | None:
        """Take the sheet that is named `key`, or else the first with a name that means the same."""
        found = [sheet for sheet in self._sheets if is_sheet(sheet.name, key)]
        if sheet := min(found, key=lambda sheet: folded(sheet.name) != key, default=None):
            self._sheets.remove(sheet)
        return sheet

    def _noted(self, rows: Rows) -> Rows:
        self._notes += rows.unused_notes()
        return rows

    def _unnamed_task_sheet(self) -> Sheet:
        headings = partial(task_headings, flags=self._hints.columns)
        others = ("assignments", "modes", "holidays", "risks")
        sheets = [sheet for sheet in self._sheets if not any(is_sheet(sheet.name, key) for key in others)]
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
            with naming(settings["problem"].place):
                return problem_kind(settings["problem"].cells[0].casefold()).name
        headings = self._tasks.header.cells
        named = roles_named([*headings, *self._hints.columns.values()], ("effort", "needs"))
        if self._has("workers") and "effort" in named and "needs" not in map(folded, headings):
            return "staffing"
        if self._has("workers") and not named:
            columns = Columns(self._tasks, (), self._capacities)
            columns.refuse_misspelt(columns.unused, ("effort", "needs"))
        self._skilled = bool(self._has("workers") and named)
        if self._has_spreads() or self._risks or settings.keys() & {"deadline", "ontime", "distribution"}:
            return "robust"
        return "multiskill" if self._skilled else "rcpsp"

    def _has_spreads(self) -> bool:
        """Whether some task's duration is uncertain."""
        given = self._hints.columns
        flags = {name: role if roles_named([role], ESTIMATE_KEYS) else "ignore" for name, role in given.items()}
        roles = Columns(self._tasks, ESTIMATE_KEYS, self._capacities, flags).roles
        columns = (*roles.get("sigma", ()), *roles.get("pessimistic", ()))
        return any(re.search("[1-9]", cell) for column in columns for cell in self._tasks.filled(column))

    def _read_calendars(self) -> None:
        if sheet := self._take("holidays"):
            calendar = self._data.setdefault("calendar", {})
            days = _side_sheets.holidays_in(sheet, self._hints.day_first, self._notes)
            calendar["holidays"] = [*(calendar.get("holidays") or ()), *days]
            self._document.places.setdefault(("calendar",), sheet.place())
        if sheet := self._take("calendars"):
            rows = self._noted(_side_sheets.record_rows(sheet, {"id": TEXT} | shapes(WorkPattern)))
            self._document.add_mapping("calendars", rows, "calendar")

    def _read_tasks(self, fields: Mapping[str, Shape], roster: Roster) -> None:
        rows = TaskRows(self._tasks, fields, self._document, self._hints, roster)
        if not any(role in rows or self._has(role) for role in ("uses", "people", "assignments", "modes")):
            refuse_idle(rows, set())
        read_tasks(rows, self._add_sheets)
        settle_resources(rows)
        self._notes += rows.unused_notes(advise_capacity="uses" in fields)
        linked = rows.has("after", "start") or any("after" in entry for entry in rows.entries)
        if rows.columns.unused and len(rows.entries) > 1 and not linked:
            rows.note("no column is headed 'after' or 'Predecessors', so no task waits for another")
        self._document.understood += [] if rows.exact else [columns_line(rows)]
        if self._data.get("projects") or any("project" in entry for entry in rows.entries):
            self._group(rows)
        else:
            self._data["tasks"] = []
            for number in range(len(rows.entries)):
                self._add_task(self._data, (), rows, number)

    def _add_sheets(self, tasks: TaskRows, links: Links) -> None:
        if sheet := self._take("links"):
            self._noted(_side_sheets.add_links(sheet, tasks, links))
        if "duration" in tasks.fields and (sheet := self._take("assignments")):
            self._noted(_side_sheets.add_assignments(sheet, tasks, links))
        if "modes" in tasks.fields and (sheet := self._take("modes")):
            rows = self._noted(_side_sheets.add_modes(sheet, tasks, links))
            self._modes = {id(mode): (rows, number) for number, mode in enumerate(rows.entries)}
        if self._kind.name == "robust" and self._risks:
            self._sheets.remove(self._risks)
            self._document.add_list("risks", self._noted(_side_sheets.risk_rows(self._risks, tasks, links)))

    def _add_task(self, owner: dict[str, Any], path: KeyPath, rows: Rows, number: int) -> None:
        """Add a row's entry to the tasks of the `owner` at `path`, and remember its row and those of its modes."""
        tasks = owner.setdefault("tasks", [])
        path = (*path, "tasks", len(tasks))
        tasks.append(rows.entries[number])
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
                    raise rows.error(row, "project", unknown("project", name, numbers))
                numbers[name] = len(projects)
                projects.append({"id": name})
            self._add_task(projects[numbers[name]], ("projects", numbers[name]), rows, row)
