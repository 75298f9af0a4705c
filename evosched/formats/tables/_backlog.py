"""A Jira export and a sheet of people, as a `staffing` instance in working days."""

from collections.abc import Mapping
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

from evosched.formats._document import Document, Hints, naming
from evosched.formats._text import read_bytes
from evosched.formats.tables._cells import Units, figure, is_blank, pieces
from evosched.formats.tables._columns import Columns, is_sheet
from evosched.formats.tables._csv import csv_sheet
from evosched.formats.tables._dates import date_parts, moment, possible_orders
from evosched.formats.tables._fields import shapes
from evosched.formats.tables._rows import Rows, TableDocument
from evosched.formats.tables._sheet import Sheet, Table, column_letters, folded
from evosched.formats.tables._side_sheets import record_rows
from evosched.formats.tables._words import meaning_of, plain
from evosched.formats.tables._xlsx import xlsx_sheets
from evosched.model import Calendar, InputError, KeyPath, listing, quote, unknown
from evosched.model.project import unit_seconds
from evosched.model.staffing import Employee, Task

# Each meaning that `--column` can give, with the headings that have it anyway. Jira repeats a heading for each value.
_HEADINGS = {
    "id": "Issue key, Key, Work item key",
    "number": "Issue id, Work item id",
    "name": "Summary",
    "parent": "Parent key, Parent id, Parent, Custom field (Epic Link)",
    "effort": "Original estimate",
    "remaining": "Remaining estimate",
    "spent": "Time spent",
    "status": "Status category, Status",
    "finished": "Resolved",
    "start": "Custom field (Start date), Start date",
    "due": "Due date",
    "after": "Inward issue link (Blocks), Inward work item link (Blocks)",
    "before": "Outward issue link (Blocks), Outward work item link (Blocks)",
    "components": "Component/s, Components",
    "labels": "Labels",
    "skills": "Skills",
    "staff": "Assignee",
    "baseline_staff": "",
    "max_staff": "Max staff",
    "penalty": "Penalty",
}
_ROLES = {plain(heading): role for role, headings in _HEADINGS.items() for heading in headings.split(", ") if heading}
_SOURCES = {"soft_deadline": "due", "release": "start", "started": "start", "skills": "components"}
_OF_A_SUMMARY = ("id", "name", "parent", "after", "release", "soft_deadline", "penalty")


def read_backlog(path: Path, capacities: Mapping[str, float], hints: Hints) -> Document:
    """The issues in `path`, for the employees in the file `hints.people`."""
    if capacities:
        raise InputError("a capacity is given, but a staffing instance has no resources")
    document, source = _BacklogDocument(), Path(str(hints.people))
    with naming(source):
        fields = {name: shape for name, shape in shapes(Employee).items() if not shape.record}
        people = record_rows(_sheet(source, "workers", hints, document.notes), fields)
    document.notes += [f"{source}: {note}" for note in people.notes()]
    document.sources |= {("employees", number): (people, number) for number in range(len(people.entries))}
    document.people = source
    _Backlog(
        _issues(_sheet(path, "tasks", hints, document.notes), hints.columns), people.entries, hints, document
    ).read()
    return document


class _BacklogDocument(TableDocument):
    people: Path

    def place(self, path: KeyPath) -> str:
        return f"{self.people}, " * (path[:1] == ("employees",)) + super().place(path)


def _sheet(path: Path, key: str, hints: Hints, notes: list[str]) -> Sheet:
    """A CSV file, or a workbook's sheet that is named for `key`, or else its first."""
    if path.suffix.lower() not in (".csv", ".tsv", ".txt", ".xlsx", ".xlsm"):
        raise InputError("must be a .csv or .xlsx table to go with --people")
    in_workbook = path.suffix.lower().startswith(".x")
    sheets = xlsx_sheets(read_bytes(path)) if in_workbook else [csv_sheet(path, hints, notes)]
    sheets = sorted((sheet for sheet in sheets if sheet.rows), key=lambda sheet: not is_sheet(sheet.name, key))
    if not sheets:
        raise InputError("is empty")
    notes += [f"{path.name}: {sheet.place()} is not used for the {key}" for sheet in sheets[1:]]
    return sheets[0]


def _issues(sheet: Sheet, told: Mapping[str, str]) -> Rows:
    """The table of issues, with the meaning of each column."""
    roles = _ROLES | {plain(heading): role for heading, role in told.items()}
    table = sheet.table(lambda cells: sum(plain(cell) in roles for cell in cells))
    table = table or Table(sheet, sheet.rows[0], sheet.rows[1:])
    columns, headings = Columns(), [plain(cell) for cell in table.header.cells]
    by_letter = {column_letters(column): column for column in range(len(headings))}
    for heading, role in told.items():
        if role not in (*_HEADINGS, "ignore"):
            raise InputError(f"--column: {unknown('meaning', role, [*_HEADINGS, 'ignore'])}")
        if plain(heading) not in headings and heading not in by_letter:
            raise InputError(f"--column: {unknown('heading', heading, table.header.cells)}")
    lettered = {by_letter[heading]: role for heading, role in told.items() if plain(heading) not in headings}
    chosen = {*lettered, *(column for column, one in enumerate(headings) if one in map(plain, told))}
    for column in sorted(range(len(headings)), key=lambda column: column not in chosen):
        if not (role := lettered.get(column) or roles.get(headings[column], "")):
            columns.unused += [column] * any(table.filled(column))
        elif role != "ignore":
            columns.roles.setdefault(role, []).append(column)
    if "id" not in columns.roles:
        cause = "a backlog needs a column 'Issue key'; if it has another heading, give --column 'HEADING=id'"
        raise InputError(cause, place=sheet.place(table.header.number))
    return Rows(table, columns)


class _Backlog:
    def __init__(self, rows: Rows, people: list[dict[str, Any]], hints: Hints, document: TableDocument) -> None:
        self._rows, self._people, self._hints, self._document = rows, people, hints, document
        start = hints.calendar.get("start") or hints.now
        if not date_parts(str(start)):
            raise InputError("a backlog needs a first day: give --start-date, or a date for --status-date")
        self._calendar = Calendar.parse({**hints.calendar, "start": _day(str(start))})
        self._now = _day(str(hints.now)) if date_parts(str(hints.now)) else self._calendar.start
        self._units = Units(unit_seconds("day", self._calendar), delimiter=rows.table.sheet.delimiter)
        self._notes: dict[str, dict[str, None]] = {}
        for number, (entry, key) in enumerate(zip(rows.entries, rows.read("id", str), strict=True)):
            if key is None:
                raise rows.error(number, rows.columns.first("id"), "the issue's key is missing")
            entry["id"] = key
        self._keys = {
            key: entry["id"]
            for role in ("number", "id")
            for key, entry in zip(rows.texts(role), rows.entries, strict=True)
            if key
        }

    def read(self) -> None:
        rows, entries, seconds = self._rows, self._rows.entries, self._units.seconds
        per_month = seconds["month"] / seconds["day"] / self._calendar.days_per_period
        rows.fill({name: shapes(Task)[name] for name in ("name", "max_staff", "penalty")})
        rows.sources |= {key: rows.columns.roles[role][0] for key, role in _SOURCES.items() if role in rows}
        self._add_links()
        parents = {entry.get("parent") for entry in entries}
        states = list(map(self._state, range(len(entries))))
        undone = [number for number, state in enumerate(states) if state != "done"]
        self._add_efforts(states, parents)
        self._add_dates(states, per_month)
        self._add_skills(undone)
        self._add_people(undone)
        tasks: list[dict[str, Any]] = []
        for number, entry in enumerate(entries):
            for task in self._split(entry) if entry["id"] in parents else [{"max_staff": 1} | entry]:
                self._document.sources["tasks", len(tasks)] = rows, number
                tasks.append(task)
        settings = {"periods_per_month": per_month, "calendar": {"start": self._calendar.start}, "now": self._now}
        self._document.data |= {"problem": "staffing", **settings, "employees": self._people, "tasks": tasks}
        self._document.notes += [f"{note}: {listing(names, 8)}" for note, names in self._notes.items()] + rows.notes()
        self._document.understood.append(
            f"read {len(entries):,} issues ({len(undone):,} not done) and {len(self._people):,} people; "
            "an issue takes one person at a time unless a column 'Max staff' allows more"
        )

    def _cells(self, number: int, role: str) -> list[tuple[int, str]]:
        row = self._rows.table.rows[number]
        return [(one, row.cell(one)) for one in self._rows.columns.roles.get(role, ()) if not is_blank(row.cell(one))]

    def _values(self, number: int, role: str) -> list[str]:
        return [piece for _, cell in self._cells(number, role) for piece in pieces(cell)]

    def _note(self, text: str, name: str) -> None:
        self._notes.setdefault(text, {})[quote(name)] = None

    def _add_links(self) -> None:
        """An issue that blocks its own parent says no more than that it is part of it."""
        entries = {entry["id"]: entry for entry in self._rows.entries}
        links = []
        for number, entry in enumerate(self._rows.entries):
            named = self._values(number, "parent")
            if known := [self._keys[key] for key in named if key in self._keys]:
                entry["parent"] = known[0]
            elif named:
                self._note("these parents are not in the export", named[0])
            for role, key in [(one, key) for one in ("after", "before") for key in self._values(number, one)]:
                if key not in self._keys:
                    self._note("links to these issues are passed over, since they are not in the export", key)
                else:
                    links.append((self._keys[key], entry["id"])[:: 1 if role == "after" else -1])
        for before, after in dict.fromkeys(links):
            above = [before]
            while (parent := entries[above[-1]].get("parent")) and parent not in above:
                above.append(parent)
            entries[after].setdefault("parts" if after in above[1:] else "after", []).append(before)

    def _add_efforts(self, states: list[str], parents: set[Any]) -> None:
        """An issue that is not done needs an estimate of what remains, unless its children have the work."""
        rows, missing = self._rows, []
        estimates = (rows.read(role, self._months) for role in ("effort", "remaining", "spent"))
        for number, (entry, state, whole, left, spent) in enumerate(zip(rows.entries, states, *estimates, strict=True)):
            if state == "done":
                entry |= {"effort": whole or 0, "percent": 100}
                continue
            if left is None and whole is not None:
                left = max(whole - (spent or 0), 0)
                if state == "started" and not spent and whole:
                    self._note("in progress with no remaining estimate, so the whole estimate remains", entry["id"])
            if not left and (whole != 0 or spent) and entry["id"] not in parents:
                missing.append(f"row {rows.table.rows[number].number} ({entry['id']})")
            entry |= {"effort": whole or left, "remaining": left} if left else {"effort": 0}
        if missing:
            raise InputError(f"these issues are not done, and need an estimate of what remains: {listing(missing, 30)}")

    def _add_dates(self, states: list[str], per_month: float) -> None:
        rows, day = self._rows, partial(_day, first=self._day_first())
        payroll = round(sum(figure(str(one.get("salary")), ",") or 0 for one in self._people) / per_month)
        days = (rows.read(role, day, dates=True) for role in ("finished", "start", "due"))
        for number, (entry, state, resolved, start, due) in enumerate(zip(rows.entries, states, *days, strict=True)):
            if resolved and resolved > self._now and self._hints.now is None:
                cause = f"the issue was resolved on {resolved}, after the start; give --status-date"
                raise rows.error(number, rows.columns.first("finished"), cause)
            if state == "done":
                entry["finished"] = resolved
                continue
            begun = state == "started" and entry["effort"]
            entry |= {"started": min(start or self._now, self._now)} if begun else {"release": start}
            entry["soft_deadline"] = due
            if due and entry.get("penalty") is None:
                entry["penalty"] = payroll
                self._note(
                    f"with no 'Penalty', each period late costs the team's pay for one, {payroll:,}", entry["id"]
                )

    def _months(self, cell: str) -> float:
        """Jira exports a bare number of seconds, and people type `3d` or `1w 2d`."""
        length, seconds = self._units.length(cell), self._units.seconds
        if length.unit is None and length.amount % 60:
            raise InputError(
                f"{quote(cell)} is no whole minute in seconds, as Jira exports; add a unit, such as {cell}h"
            )
        if length.amount < 0 or length.unit not in (None, *seconds):
            raise InputError(f"write an amount of work such as 4h or 3d, not {quote(cell)}")
        return length.amount * (seconds[length.unit] if length.unit else 1) / seconds["month"]

    def _state(self, number: int) -> str:
        """Whether an issue is "waiting", "started" or "done". One that was cancelled needs no more work either."""
        if self._cells(number, "finished"):
            return "done"
        cells = [cell for _, cell in self._cells(number, "status")]
        states = [state for cell in cells if (state := meaning_of("states", cell))]
        if cells and not states:
            self._note("these statuses are not known, and count as not started; export 'Status Category' too", cells[0])
        return states[-1].replace("cancelled", "done") if states else "waiting"

    def _day_first(self) -> bool:
        rows = self._rows
        columns = (column for role in ("finished", "start", "due") for column in rows.columns.roles.get(role, ()))
        dates = [parts for one in columns for _, cell in rows.table.filled(one) if (parts := date_parts(cell))]
        orders = {True, False}.intersection(*(possible_orders(parts) for parts in dates if not parts.sure))
        if self._hints.day_first is None and len(orders) != 1 and not all(parts.sure for parts in dates):
            raise InputError("its dates may have the day or the month first; give --day-first or --month-first")
        return True in orders if self._hints.day_first is None else self._hints.day_first

    def _add_skills(self, numbers: list[int]) -> None:
        """A label is a skill if somebody has it. Components are skills if somebody has any of them."""
        held = {folded(skill): skill for one in self._people for skill in one.get("skills") or ()}
        for one in self._people:  # so that Backend and back-end are one skill
            own = one.get("skills") or []
            spellings = [held[folded(skill)] for skill in own]
            one["skills"] = dict(zip(spellings, own.values(), strict=True)) if isinstance(own, dict) else spellings
        components = any(folded(one) in held for number in numbers for one in self._values(number, "components"))
        for number in numbers:
            skills = self._rows.entries[number]["skills"] = []
            for role, always in (("skills", True), ("components", components), ("labels", False)):
                for name in self._values(number, role):
                    if always or folded(name) in held:
                        skills.append(held.get(folded(name), name))
                    else:
                        self._note(f"nobody has these {role} as a skill, so they are passed over", name)

    def _add_people(self, numbers: list[int]) -> None:
        ids: dict[str, set[str]] = {}
        for one in self._people:
            for name in filter(None, (one.get("id"), one.get("name"))):
                ids.setdefault(plain(name), set()).add(one.get("id", ""))
        for number, role in [(number, role) for number in numbers for role in ("staff", "baseline_staff")]:
            for column, cell in self._cells(number, role):
                found = ids.get(plain(cell), {cell} if role != "staff" else set())
                if len(found) == 1:
                    self._rows.entries[number].setdefault(role, []).extend(found)
                elif plain(cell) != "unassigned":
                    known = (str(one.get("name") or one.get("id")) for one in self._people)
                    cause = f"several people are called {quote(cell)}" if found else unknown("person", cell, known)
                    raise self._rows.error(number, column, cause, optional=True)

    def _split(self, entry: dict[str, Any]) -> list[dict[str, Any]]:
        """A parent is a summary. Its own estimate is work too, in a task below it."""
        summary = {key: entry[key] for key in _OF_A_SUMMARY if key in entry}
        own = {"max_staff": 1} | {key: value for key, value in entry.items() if key not in (*_OF_A_SUMMARY, "parts")}
        own |= {"id": f"{entry['id']} itself", "name": entry.get("name", ""), "parent": entry["id"]}
        return [summary, own | {"after": entry.get("parts", [])}] if entry["effort"] else [summary]


def _day(cell: str, first: bool = True) -> date:
    return date.fromordinal(moment(cell, first, None).toordinal())
