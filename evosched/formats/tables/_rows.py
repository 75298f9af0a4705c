"""The rows of a table as records in plain data, and the cell that each value came from.

A row's `number` here counts the rows under the header from 0. It is also the index of the row's entry.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date
from functools import partial
from typing import Any, TypeVar

from evosched.formats._document import Document, Hints
from evosched.formats.tables._cells import Length, Units, figure, is_blank
from evosched.formats.tables._columns import Columns
from evosched.formats.tables._fields import NUMBER, Shape, cell_value
from evosched.formats.tables._header import REPEATABLE, cells_fit, roles_of
from evosched.formats.tables._sheet import Table, column_letters, usable
from evosched.formats.tables._words import language_of, meaning_of
from evosched.model import Calendar, InputError, KeyPath, listing, quote
from evosched.model.project import unit_seconds

T = TypeVar("T")
Source = str | int | None  # a column, or a role that stands for its first column; None if the table lacks it
Crew = dict[str, float | None]  # the amount of each of a task's people, or None for a material
_VITAL = ("id", "name", "duration", "after", "before", "project", "effort")  # never to be left out


class Rows:
    """A table whose columns are known. `entries` has a record for each of its rows."""

    def __init__(self, columns: Columns) -> None:
        self.table, self.columns = columns.table, columns
        self.entries: list[dict[str, Any]] = [{} for _ in self.table.rows]
        self.sources: dict[str, Source] = {}  # the column behind a key, where that is not the key's own role
        _refuse_shifted_cells(self.table)

    def __contains__(self, role: str) -> bool:
        return role in self.columns.roles

    def has(self, *roles: str) -> bool:
        """Whether any of these roles has a column."""
        return any(role in self for role in roles)

    def columns_of(self, *roles: str) -> list[int]:
        return [column for role in roles for column in self.columns.roles.get(role, ())]

    def column(self, source: Source) -> int | None:
        return self.columns.roles.get(source, [None])[0] if isinstance(source, str) else source

    def heading(self, source: Source) -> str:
        return self.table.header.cell(self.column(source))

    def unit(self, source: Source) -> str:
        """What the column's heading says beside its name, which is most often a unit."""
        return "" if (column := self.column(source)) is None else self.columns.units.get(column, "")

    def cell(self, number: int, source: Source) -> str:
        return self.table.rows[number].cell(self.column(source))

    def texts(self, source: Source) -> list[str]:
        """Each row's cell in a column, as it stands."""
        column = self.column(source)
        return [row.cell(column) for row in self.table.rows]

    def read(self, source: Source, parse: Callable[[str], T], dates: bool = False) -> dict[int, T]:
        """Parse the cells of a column that say anything, and return the values by the numbers of their rows."""
        found = {}
        for number, cell in enumerate(self.texts(source) if self.column(source) is not None else ()):
            if not is_blank(cell):
                try:
                    found[number] = parse(usable(cell, dates))
                except InputError as error:
                    raise self.error(number, source, error.cause, optional=True) from None
        return found

    def words(self, source: Source, section: str) -> list[str | None]:
        """What each row's cell means, if it is a word in this section of the vocabulary."""
        return [meaning_of(section, cell) if cell else None for cell in self.texts(source)]

    def store(self, key: str, values: Mapping[int, Any], zeros: bool = True) -> None:
        """Put each value in its row's entry. Without `zeros`, a 0 leaves the key unset."""
        for number, value in values.items():
            if value or zeros:
                self.entries[number][key] = value

    def fill(self, fields: Mapping[str, Shape]) -> None:
        """Put these fields into the entries, and the amounts of the resources that have a column."""
        delimiter = self.table.sheet.delimiter
        own = [(name, self.column(name), self.unit(name), shape) for name, shape in fields.items() if name in self]
        for number, (row, entry) in enumerate(zip(self.table.rows, self.entries, strict=True)):
            for name, column, unit, shape in own:
                if cell := row.cell(column):
                    with self.at(number, column):
                        entry[name] = cell_value(cell, name, shape, delimiter, unit)
            for resource, column in self.columns.resources.items():
                if cell := row.cell(column):
                    with self.at(number, column):
                        if (amount := cell_value(cell, "uses", NUMBER, delimiter)) is not None:
                            entry["uses"] = (entry.get("uses") or {}) | {resource: amount}

    def keep(self, numbers: Sequence[int]) -> None:
        """Drop every other row."""
        self.table.rows = [self.table.rows[number] for number in numbers]
        self.entries = [self.entries[number] for number in numbers]

    def place(self, number: int, keys: KeyPath = ()) -> str:
        """The cell that holds the value at `keys` in an entry, or else the entry's row."""
        column = self.column(self.sources.get(str(keys[0]), str(keys[0]))) if keys else None
        if keys[:1] == ("after",) and column is None:
            column = self.column("before")
        if len(keys) > 1 and keys[0] == "uses":
            column = self.columns.resources.get(str(keys[1]), column)
        return self.table.place(self.table.rows[number], column)

    def error(self, number: int, source: Source, cause: str, optional: bool = False) -> InputError:
        """A fault in a cell. Where the plan can do without its `optional` column, the message says how."""
        column = self.column(source)
        if optional and column is not None and column not in self.columns_of(*_VITAL):
            cause += f"; if the column means something else, give {self.flag(column, 'ignore')}"
        return self.table.error(self.table.rows[number], column, cause)

    @contextmanager
    def at(self, number: int, source: Source, optional: bool = False) -> Iterator[None]:
        """Place any `InputError` in this cell."""
        try:
            yield
        except InputError as error:
            raise self.error(number, source, error.cause, optional) from None

    def flag(self, source: Source, meaning: str) -> str:
        return self.table.flag(self.column(source) or 0, meaning)

    def named(self, numbers: Iterable[int]) -> str:
        """The ids of some rows, for a note."""
        return listing((quote(self.entries[number].get("id", ""), 30) for number in numbers), 5)

    def unused_notes(self, advise_capacity: bool = False) -> list[str]:
        """Name the columns that were passed over, and the rows of an earlier table in the sheet."""
        table, unused, notes = self.table, self.columns.unused, []
        if table.above:
            notes.append(f"these rows stand above the header, and are not used: {listing(table.above)}")
        if unused:
            names = [quote(self.heading(one)) if self.heading(one) else column_letters(one) for one in unused]
            notes.append(f"columns {listing(names)} are not used" if names[1:] else f"column {names[0]} is not used")
        for column in unused if advise_capacity else ():
            numeric = all(cell[0].isdigit() and len(cell) < 6 for cell in table.filled(column))
            if numeric and (heading := self.heading(column)) and column not in self.columns.spare:
                notes[-1] += f"; if {quote(heading)} is a resource, give --capacity '{heading}=N'"
                break
        return [table.sheet.note(text) for text in notes]


def _refuse_shifted_cells(table: Table) -> None:
    """An unquoted `1,2` in a CSV file pushes the rest of its row under the wrong headings."""
    delimiter, width = table.sheet.delimiter, len(table.header.cells)
    if not delimiter or not table.rows:
        return
    shortest = min(len(row.cells) for row in table.rows)
    padded = shortest if len(table.rows) > 1 else width  # some programs end each row with a delimiter
    for row in table.rows:
        if any(row.cells[width:]) or (len(row.cells) > max(width, padded) and delimiter in ",;"):
            cause = f"has {len(row.cells)} cells under {width} headings"
            raise table.error(row, None, f"{cause}; put quotes around a cell that holds {quote(delimiter)}")


class TableDocument(Document):
    """A document that knows the row of each record, and works out a cell's name only when an error asks for it."""

    def __init__(self) -> None:
        super().__init__({})
        self.sources: dict[KeyPath, tuple[Rows, int]] = {}

    def add_list(self, key: str, rows: Rows) -> None:
        """Make the rows' entries the list under `key`."""
        self.data[key] = rows.entries
        self.sources |= {(key, number): (rows, number) for number in range(len(rows.entries))}

    def add_mapping(self, key: str, rows: Rows, what: str) -> None:
        """Add the rows' entries, by their ids, to the mapping under `key`. Errors call each a `what`."""
        for number, entry in enumerate(rows.entries):
            if "id" not in entry or (key, entry["id"]) in self.sources:
                cause = f"this {what} is repeated" if "id" in entry else f"the {what}'s id is missing"
                raise rows.error(number, "id", cause)
            self.sources[key, entry["id"]] = rows, number
            self.data.setdefault(key, {})[entry.pop("id")] = entry

    def place(self, path: KeyPath) -> str:
        for length in range(len(path), 0, -1):
            if path[:length] in self.sources:
                rows, number = self.sources[path[:length]]
                return rows.place(number, path[length:] or (("capacity",) if path[0] == "resources" else ()))
        return super().place(path)


@dataclass
class Roster:
    """What is known of the resources beyond the document's `resources`."""

    capacities: Mapping[str, float]  # from `--capacity`
    priced: list[Rows] = field(default_factory=list)  # the sheets whose rates are still to be read
    aliases: dict[str, str] = field(default_factory=dict)  # each resource's id, by another name for it
    materials: set[str] = field(default_factory=set)


class TaskRows(Rows):
    """The table of tasks, and what has been worked out from it so far. `document` holds what the other sheets gave.

    Nothing is inferred in an `exact` table, which is one that `convert` wrote.
    """

    def __init__(
        self, table: Table, fields: Mapping[str, Shape], document: Document, hints: Hints, roster: Roster
    ) -> None:
        self.fields, self.document, self.data, self.hints, self.roster = fields, document, document.data, hints, roster
        self.exact, self.possible_roles = "format" in self.data, roles_of(fields)
        seconds = unit_seconds("day", self.calendar(date.min))
        self.units = Units(seconds, language_of(table.header.cells), table.sheet.delimiter, exact=self.exact)
        fit = partial(cells_fit, table, self.units, fields if self.exact else ())
        resources = self.data.get("resources", ())
        super().__init__(Columns(table, self.possible_roles, resources, hints.columns, "headings", REPEATABLE, fit))
        self.columns.leave_unused("other")
        self.parents: dict[int, int] = {}
        self.slowed: dict[int, float] = {}  # how many times as long a task takes under `--capacity`
        self.own_work: set[int] = set()  # copies of summaries' rows, for work beside that of their children
        self.left_out: set[int] = set()  # rows that are not to be planned
        self.lengths: dict[int, Length] = {}  # each row's duration
        self.crews: dict[int, Crew] = {}  # the people whom each row names
        self.choices: dict[int, dict[str, float]] = {}  # people of whom any one will do

    def calendar(self, start: date) -> Calendar:
        """The project's calendar, as if the project began on this day."""
        try:
            return Calendar.parse({**(self.data.get("calendar") or {}), **self.hints.calendar, "start": start})
        except InputError as error:
            raise error.under("calendar") from None

    def tasks(self) -> list[int]:
        """The rows that are planned, and are not summaries."""
        others = {*self.parents.values(), *self.left_out}
        return [number for number in range(len(self.entries)) if number not in others]

    def lineage(self, number: int) -> Iterator[int]:
        """A row, its parent, and so on upwards. It ends even in a circle, which the model refuses."""
        seen = set()
        while number not in seen:
            seen.add(number)
            yield number
            number = self.parents.get(number, number)

    def lengths_of(self, role: str) -> dict[int, Length]:
        """A column's lengths, each in the unit of its cell, or else of the column of units, or else of the heading."""
        units, heading = self.units, self.unit(role)
        found = self.read(role, units.spread if role == "sigma" else units.length)
        own = self.read("unit", units.checked) if role in self else {}
        return {at: units.counted_in(units.counted_in(one, own.get(at, "")), heading) for at, one in found.items()}

    def stretched(self, number: int, length: Length) -> Length:
        """A length of a row's task, made longer if `--capacity` slows the task."""
        return length.times(self.slowed[number]) if number in self.slowed and length.unit != "percent" else length

    def team_size(self, number: int) -> float:
        """How many people share a row's work."""
        limits = self.data.get("resources", {})
        held = {name: one for name, one in uses_of(self.entries[number]).items() if not isinstance(one, list)}
        used_up = {name for name in held if isinstance(limits.get(name), dict) and "budget" in limits[name]}
        return sum(figure(str(one), ",") or 0 for name, one in held.items() if name not in used_up) or 1

    def searches_team(self, number: int) -> bool:
        """Whether the search is to pick the size or the members of a row's team."""
        entry = self.entries[number]
        ranged = any(isinstance(one, dict) and "amount" not in one for one in uses_of(entry).values())
        return ranged or bool(entry.get("needs"))

    def note(self, text: str, numbers: Sequence[int] | None = None) -> None:
        """Tell the user something. With `numbers`, the note names those tasks, and is left out if there are none."""
        if numbers is None or numbers:
            self.document.notes.append(f"{text}: {self.named(numbers)}" if numbers else text)

    def leave_out(self, numbers: Sequence[int], why: str) -> None:
        self.left_out.update(numbers)
        self.note(f"{why}, and are left out", numbers)


def uses_of(entry: Any) -> dict[str, Any]:
    """The `uses` of a task or a mode. Anything but a mapping counts as none here, since the model refuses it."""
    return entry["uses"] if isinstance(entry, dict) and isinstance(entry.get("uses"), dict) else {}
