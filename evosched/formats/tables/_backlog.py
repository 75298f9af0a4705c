"""A Jira export and a sheet of people, as a `staffing` instance in working days."""

from collections.abc import Mapping
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

from evosched.formats._document import TABLE_ENDINGS, Document, Hints, naming
from evosched.formats.tables._cells import Units, figure, is_blank, pieces
from evosched.formats.tables._columns import Columns, named_column, roles_named
from evosched.formats.tables._dates import date_order, date_parts, day_of, moment
from evosched.formats.tables._fields import shapes
from evosched.formats.tables._rows import Rows, TableDocument
from evosched.formats.tables._sheet import Sheet, Table, folded
from evosched.formats.tables._side_sheets import record_rows
from evosched.formats.tables._words import is_sheet, meaning_of, plain
from evosched.formats.tables._workbook import sheets_of
from evosched.model import Calendar, InputError, listing, quote, unknown
from evosched.model.project import unit_seconds
from evosched.model.staffing import SUMMARY_KEYS, Employee, Task

_SECTION = "backlog_headings"
# Jira repeats the heading of each of these for every value.
_REPEATABLE = ("parent", "status", "after", "before", "components", "labels", "skills", "staff", "baseline_staff")
_SINGLE = ("id", "number", "name", "effort", "remaining", "spent", "finished", "start", "due", "max_staff", "penalty")
_SOURCES = {"soft_deadline": "due", "release": "start", "started": "start", "skills": "components"}


def read_backlog(path: Path, capacities: Mapping[str, float], hints: Hints) -> Document:
    """Read the issues in `path`, for the employees in the file `hints.people`."""
    if capacities:
        raise InputError("a capacity is given, but a staffing instance has no resources")
    document, source = TableDocument(), Path(str(hints.people))
    with naming(source):
        people = record_rows(_sheet(source, "workers", hints, document.notes), shapes(Employee))
    people.table.sheet.file = document.places["employees",] = str(source)
    document.notes += people.unused_notes()
    document.add_list("employees", people)
    _Backlog(_issues(_sheet(path, "tasks", hints, document.notes), hints.columns), hints, document).read()
    return document


def _sheet(path: Path, key: str, hints: Hints, notes: list[str]) -> Sheet:
    """A CSV file, or a workbook's sheet that is named for `key`, or else its first."""
    if path.suffix.lower() not in TABLE_ENDINGS:
        raise InputError("must be a .csv or .xlsx table to go with --people")
    sheets = [sheet for sheet in sheets_of(path, hints, notes) if sheet.rows]
    if not sheets:
        raise InputError("is empty")
    first, *others = sorted(sheets, key=lambda sheet: not is_sheet(sheet.name, key))
    notes += [f"{path.name}: {sheet.place()} is not used for the {key}" for sheet in others]
    return first


def _issues(sheet: Sheet, flags: Mapping[str, str]) -> Rows:
    """The table of issues, with the role of each column."""

    def headings(cells: list[str]) -> int:
        flagged = [name for name in flags if named_column(cells, name, 0) is not None]
        return len(roles_named(cells, roles, _SECTION)) + len(flagged)

    def filled(role: str, column: int) -> bool:
        """Of two fields for one thing, such as the start date, an export often leaves the first empty."""
        return role == "id" or any(table.filled(column))

    roles = (*_SINGLE, *_REPEATABLE)
    table = sheet.table(headings) or Table(sheet, sheet.rows[0], sheet.rows[1:])
    columns = Columns(table, roles, (), flags, _SECTION, _REPEATABLE, filled)
    if "id" not in columns.roles:
        cause = "a backlog needs a column 'Issue key'; if it has another heading, give --column 'HEADING=id'"
        raise table.error(table.header, None, cause)
    return Rows(columns)


class _Backlog:
    """Fills the document, which has the employees, with a task for each issue."""

    def __init__(self, rows: Rows, hints: Hints, document: TableDocument) -> None:
        self._rows, self._hints, self._document, self._people = rows, hints, document, document.data["employees"]
        start = hints.calendar.get("start") or hints.now
        if not date_parts(str(start)):
            raise InputError("a backlog needs a first day: give --start-date, or a date for --status-date")
        self._calendar = Calendar.parse({**hints.calendar, "start": _day(str(start))})
        self._now = _day(str(hints.now)) if date_parts(str(hints.now)) else self._calendar.start
        self._units = Units(unit_seconds("day", self._calendar), delimiter=rows.table.sheet.delimiter)
        self._notes: dict[str, dict[str, None]] = {}

    def read(self) -> None:
        rows, entries, seconds = self._rows, self._rows.entries, self._units.seconds
        per_month = seconds["month"] / seconds["day"] / self._calendar.days_per_period
        rows.store("id", rows.read("id", str))
        if unkeyed := [number for number, entry in enumerate(entries) if "id" not in entry]:
            raise rows.error(unkeyed[0], "id", "the issue's key is missing")
        rows.fill({name: shapes(Task)[name] for name in ("name", "max_staff", "penalty")})
        rows.sources |= {key: role for key, role in _SOURCES.items() if role in rows}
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
            for task in _as_summary(entry) if entry["id"] in parents else [{"max_staff": 1} | entry]:
                self._document.sources["tasks", len(tasks)] = rows, number
                tasks.append(task)
        settings = {"periods_per_month": per_month, "calendar": {"start": self._calendar.start}, "now": self._now}
        self._document.data |= {"problem": "staffing", **settings, "tasks": tasks}
        self._document.notes += [f"{note}: {listing(names, 8)}" for note, names in self._notes.items()]
        self._document.notes += rows.unused_notes()
        self._document.understood.append(
            f"read {len(entries):,} issues ({len(undone):,} not done) and {len(self._people):,} people; "
            "an issue takes one person at a time unless a column 'Max staff' allows more"
        )

    def _cells(self, number: int, role: str) -> dict[int, str]:
        """A row's filled cells for a role, by their columns."""
        cells = {column: self._rows.cell(number, column) for column in self._rows.columns_of(role)}
        return {column: cell for column, cell in cells.items() if not is_blank(cell)}

    def _values(self, number: int, role: str) -> list[str]:
        return [piece for cell in self._cells(number, role).values() for piece in pieces(cell)]

    def _note(self, text: str, name: str) -> None:
        """Add a name to the one note that has this text."""
        self._notes.setdefault(text, {})[quote(name)] = None

    def _add_links(self) -> None:
        """Add parents and links. An issue that blocks its own parent is only one of the parent's `parts`."""
        rows, links = self._rows, []
        entries = {entry["id"]: entry for entry in rows.entries}
        ids = {key: rows.entries[at]["id"] for role in ("number", "id") for at, key in rows.read(role, str).items()}
        for number, entry in enumerate(rows.entries):
            named = self._values(number, "parent")
            if known := [ids[key] for key in named if key in ids]:
                entry["parent"] = known[0]
            elif named:
                self._note("these parents are not in the export", named[0])
            for role, key in [(one, key) for one in ("after", "before") for key in self._values(number, one)]:
                if key not in ids:
                    self._note("links to these issues are passed over, since they are not in the export", key)
                else:
                    links.append((ids[key], entry["id"]) if role == "after" else (entry["id"], ids[key]))
        for before, after in dict.fromkeys(links):
            above = [before]
            while (parent := entries[above[-1]].get("parent")) and parent not in above:
                above.append(parent)
            entries[after].setdefault("parts" if after in above[1:] else "after", []).append(before)

    def _add_efforts(self, states: list[str], parents: set[Any]) -> None:
        """An issue that is not done needs an estimate of what remains, unless its children have the work."""
        rows, missing = self._rows, []
        columns = [rows.read(role, partial(self._months, role)) for role in ("effort", "remaining", "spent")]
        for number, (entry, state) in enumerate(zip(rows.entries, states, strict=True)):
            whole, left, spent = (column.get(number) for column in columns)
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
        rows, roles = self._rows, ("finished", "start", "due")
        day = partial(_day, day_first=date_order(rows.table, rows.columns_of(*roles), self._hints.day_first))
        payroll = round(sum(figure(str(one.get("salary")), ",") or 0 for one in self._people) / per_month)
        usual_penalty = f"with no 'Penalty', each period late costs the team's pay for one, {payroll:,}"
        columns = [rows.read(role, day, dates=True) for role in roles]
        for number, (entry, state) in enumerate(zip(rows.entries, states, strict=True)):
            resolved, start, due = (column.get(number) for column in columns)
            if resolved and resolved > self._now and self._hints.now is None:
                cause = f"the issue was resolved on {resolved}, after the start; give --status-date"
                raise rows.error(number, "finished", cause)
            if state == "done":
                entry["finished"] = resolved
                continue
            begun = state == "started" and entry["effort"]
            entry |= {"started": min(start or self._now, self._now)} if begun else {"release": start}
            entry["soft_deadline"] = due
            if due and entry.get("penalty") is None:
                entry["penalty"] = payroll
                self._note(usual_penalty, entry["id"])

    def _months(self, role: str, cell: str) -> float:
        """Work in person-months. Jira exports a bare number of seconds, and people type `3d` or `1w 2d`."""
        length, seconds = self._units.counted_in(self._units.length(cell), self._rows.unit(role)), self._units.seconds
        if length.unit is None and length.amount % 60:
            cause = f"{quote(cell)} is no whole minute in seconds, as Jira exports"
            raise InputError(f"{cause}; add a unit, such as {cell}h")
        if length.amount < 0 or length.unit not in (None, *seconds):
            raise InputError(f"write an amount of work such as 4h or 3d, not {quote(cell)}")
        return length.amount * (seconds[length.unit] if length.unit else 1) / seconds["month"]

    def _state(self, number: int) -> str:
        """Whether an issue is "waiting", "started" or "done". One that was cancelled needs no more work either."""
        if self._cells(number, "finished"):
            return "done"
        cells = list(self._cells(number, "status").values())
        states = [state for cell in cells if (state := meaning_of("states", cell))]
        if cells and not states:
            self._note("these statuses are not known, and count as not started; export 'Status Category' too", cells[0])
        return states[-1].replace("cancelled", "done") if states else "waiting"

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
        """Find each assignee by id or name. One of a baseline may have left since, and so need not be known."""
        ids: dict[str, set[str]] = {}
        for one in self._people:
            for name in filter(None, (one.get("id"), one.get("name"))):
                ids.setdefault(plain(name), set()).add(one.get("id", ""))
        for number, role in [(number, role) for number in numbers for role in ("staff", "baseline_staff")]:
            for column, cell in self._cells(number, role).items():
                found = ids.get(plain(cell), {cell} if role != "staff" else set())
                if len(found) == 1:
                    self._rows.entries[number].setdefault(role, []).extend(found)
                elif plain(cell) != "unassigned":
                    known = (str(one.get("name") or one.get("id")) for one in self._people)
                    cause = f"several people are called {quote(cell)}" if found else unknown("person", cell, known)
                    raise self._rows.error(number, column, cause, optional=True)


def _as_summary(entry: dict[str, Any]) -> list[dict[str, Any]]:
    """A parent as a summary. Its own estimate is work too, in a task below it."""
    summary = {key: value for key, value in entry.items() if key in SUMMARY_KEYS}
    own = {"max_staff": 1} | {key: value for key, value in entry.items() if key not in (*SUMMARY_KEYS, "parts")}
    own |= {"id": f"{entry['id']} itself", "name": entry.get("name", ""), "parent": entry["id"]}
    return [summary, own | {"after": entry.get("parts", [])}] if entry["effort"] else [summary]


def _day(cell: str, day_first: bool = True) -> date:
    return day_of(moment(cell, day_first, None))
