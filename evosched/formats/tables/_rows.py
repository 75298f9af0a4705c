"""The rows of a table as records in plain data, and the cell that each value came from."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date
from typing import Any, TypeVar

from evosched.formats._document import Document, Hints
from evosched.formats.tables._cells import Length, Units, figure, is_blank
from evosched.formats.tables._columns import Columns, assign_columns
from evosched.formats.tables._fields import NUMBER, Shape, cell_value
from evosched.formats.tables._header import ContentCheck, roles_of
from evosched.formats.tables._sheet import Table, column_letters, usable
from evosched.formats.tables._words import language_of, meaning_of
from evosched.model import Calendar, InputError, KeyPath, listing, quote
from evosched.model.project import unit_seconds

T = TypeVar("T")
_VITAL = ("id", "name", "duration", "after", "before", "project", "effort")  # never to be left out


class Rows:
    """A table whose columns are known. `entries` has a record for each of its rows."""

    def __init__(self, table: Table, columns: Columns) -> None:
        self.table, self.columns = table, columns
        self.entries: list[dict[str, Any]] = [{} for _ in table.rows]
        self.sources: dict[str, int] = {}  # the column behind a key, where that is not the key's own role
        self._refuse_shifted_cells()

    def __contains__(self, role: str) -> bool:
        return role in self.columns.roles

    def texts(self, source: str | int) -> list[str]:
        """Each row's cell for a role or in a column, as it stands."""
        column = self.columns.first(source) if isinstance(source, str) else source
        return ["" if column is None else row.cell(column) for row in self.table.rows]

    def cell(self, number: int, role: str) -> str:
        column = self.columns.first(role)
        return "" if column is None else self.table.rows[number].cell(column)

    def read(self, source: str | int, parse: Callable[[str], T], dates: bool = False) -> list[T | None]:
        """Each row's value for a role or in a column, or None where the cell says nothing."""
        column = self.columns.first(source) if isinstance(source, str) else source
        found: list[T | None] = [None] * len(self.entries)
        for number, row in enumerate(self.table.rows if column is not None else ()):
            if not is_blank(cell := row.cell(column or 0)):
                try:
                    found[number] = parse(usable(cell, dates))
                except InputError as error:
                    raise self.error(number, column, error.cause, optional=True) from None
        return found

    def fill(self, fields: Mapping[str, Shape]) -> None:
        """Put these fields into the entries, and the amounts of the resources that have a column."""
        delimiter = self.table.sheet.delimiter
        own = [(name, self.columns.roles[name][0], shape) for name, shape in fields.items() if name in self]
        for number, (row, entry) in enumerate(zip(self.table.rows, self.entries, strict=True)):
            for name, column, shape in own:
                if cell := row.cell(column):
                    with self.at(number, column):
                        entry[name] = cell_value(cell, name, shape, delimiter)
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
        column = self.sources.get(str(keys[0]), self.columns.first(str(keys[0]))) if keys else None
        if keys[:1] == ("after",) and column is None:
            column = self.columns.first("before")
        if len(keys) > 1 and keys[0] == "uses":
            column = self.columns.resources.get(str(keys[1]), column)
        return self.table.place(self.table.rows[number], column)

    def error(self, number: int, column: int | None, cause: str, optional: bool = False) -> InputError:
        """A fault in a cell. Where the plan can do without its `optional` column, the message says how."""
        if optional and column is not None and not any(column in self.columns.roles.get(role, ()) for role in _VITAL):
            cause += f"; if the column means something else, give {self.table.flag(column, 'ignore')}"
        return self.table.error(self.table.rows[number], column, cause)

    @contextmanager
    def at(self, number: int, column: int | None) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise self.error(number, column, error.cause) from None

    def named(self, numbers: Sequence[int]) -> str:
        """Some tasks, for a note."""
        return listing((quote(self.entries[number].get("id", ""), 30) for number in numbers), 5)

    def notes(self, advice: str = "") -> list[str]:
        """A word on the columns that were passed over. `advice` is for those that hold only numbers."""
        headings = {column: self.table.header.cell(column) for column in self.columns.unused}
        if not headings:
            return []
        names = [quote(heading) if heading else column_letters(column) for column, heading in headings.items()]
        counted = [
            heading
            for column, heading in headings.items()
            if heading
            and column not in self.columns.spare
            and all(cell[0].isdigit() and len(cell) < 6 for _, cell in self.table.filled(column))
        ]
        text = f"column {names[0]} is not used" if len(names) == 1 else f"columns {listing(names)} are not used"
        text += f"; if {quote(counted[0])} is a resource, {advice.format(counted[0])}" if counted and advice else ""
        return [": ".join(filter(None, (self.table.sheet.place(), text)))]

    def _refuse_shifted_cells(self) -> None:
        """An unquoted `1,2` in a CSV file pushes the rest of its row under the wrong headings."""
        table, delimiter = self.table, self.table.sheet.delimiter
        if not delimiter or not table.rows:
            return
        width = len(table.header.cells)
        lengths = Counter(len(row.cells) for row in table.rows)
        padded = min(lengths) if len(table.rows) > 1 else width  # some programs end each row with a delimiter
        for row in table.rows:
            if any(row.cells[width:]) or (len(row.cells) > max(width, padded) and delimiter in ",;"):
                cause = f"has {len(row.cells)} cells under {width} headings"
                raise table.error(row, None, f"{cause}; put quotes around a cell that holds {quote(delimiter)}")


class TableDocument(Document):
    """Works out a cell's name only when an error asks for it."""

    def __init__(self) -> None:
        super().__init__({})
        self.sources: dict[KeyPath, tuple[Rows, int]] = {}

    def place(self, path: KeyPath) -> str:
        for length in range(len(path), 0, -1):
            if path[:length] in self.sources:
                rows, number = self.sources[path[:length]]
                return rows.place(number, path[length:] or (("capacity",) if path[0] == "resources" else ()))
        return super().place(path)


class TaskRows(Rows):
    """`document` holds what the other sheets gave. Nothing is inferred in an `exact` table, as `convert` writes."""

    def __init__(
        self,
        table: Table,
        fields: Mapping[str, Shape],
        document: Document,
        hints: Hints,
        capacities: Mapping[str, float],
    ) -> None:
        self.fields, self.document, self.data, self.hints = fields, document, document.data, hints
        self.capacities = capacities
        self.exact = "format" in self.data
        self.roles = roles_of(fields)
        self.units = Units(
            self.unit_seconds(), language_of(table.header.cells), table.sheet.delimiter, exact=self.exact
        )
        fit = ContentCheck(table, self.units)

        def fits(role: str, column: int) -> bool:
            heading = table.header.cell(column)
            return heading == role if self.exact and heading in fields else fit(role, column)

        super().__init__(table, assign_columns(table, self.roles, self.data.get("resources", ()), hints.columns, fits))
        self.columns.leave_unused("other")
        self.parents: dict[int, int] = {}
        self.slowed: dict[int, float] = {}  # how many times as long a task takes under `--capacity`
        self.own_work: set[int] = set()  # copies of summaries' rows, for work beside that of their children
        self.left_out: set[int] = set()  # rows that are not to be planned
        self.lengths: dict[int, Length] = {}  # each row's duration
        self.crews: dict[int, dict[str, float]] = {}  # the people whom each row names
        self.choices: dict[int, dict[str, float]] = {}  # people of whom any one will do; `crews` has the first

    def unit_seconds(self) -> dict[str, float]:
        return unit_seconds("day", self.calendar(date.min))

    def calendar(self, start: date) -> Calendar:
        """The project's, as if it began then."""
        own = self.data.get("calendar") or {}
        try:
            return Calendar.parse({**own, **self.hints.calendar, "start": start})
        except InputError as error:
            raise error.under("calendar") from None

    @property
    def given_start(self) -> Any:
        return self.hints.calendar.get("start") or (self.data.get("calendar") or {}).get("start")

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

    def lengths_of(self, role: str) -> list[Length | None]:
        """With the unit of the cell, or else that in the row's column of units, or else that of the heading."""
        units, column = self.units, self.columns.first(role)
        if column is None:
            return [None] * len(self.entries)
        words = self.columns.units.get(column, "")
        read = units.parse_spread if role == "sigma" else units.length
        return [
            length and units.counted_in(units.counted_in(length, own or ""), words)
            for length, own in zip(self.read(column, read), self.read("unit", units.checked), strict=True)
        ]

    def team_size(self, number: int) -> float:
        """How many people share a row's work."""
        uses = self.entries[number].get("uses")
        held = {name: one for name, one in uses.items() if not isinstance(one, list)} if isinstance(uses, dict) else {}
        limits = self.data.get("resources", {})
        used_up = {name for name in held if isinstance(limits.get(name), dict) and "budget" in limits[name]}
        return sum(figure(str(one), ",") or 0 for name, one in held.items() if name not in used_up) or 1

    def searches_team(self, number: int) -> bool:
        """Whether the search is to pick the size or the members of a row's team."""
        uses, needs = map(self.entries[number].get, ("uses", "needs"))
        return bool(needs) or (
            isinstance(uses, dict) and any(isinstance(one, dict) and "amount" not in one for one in uses.values())
        )

    def words(self, role: str | int, section: str) -> list[str | None]:
        """What each row's cell means, if it is a known word."""
        return [meaning_of(section, cell) if cell else None for cell in self.texts(role)]

    def heading(self, role: str) -> str:
        column = self.columns.first(role)
        return "" if column is None else self.table.header.cell(column)

    def note(self, text: str, numbers: Sequence[int] | None = None) -> None:
        """With `numbers`, the note names those tasks, and is left out if there are none."""
        if numbers is None or numbers:
            self.document.notes.append(f"{text}: {self.named(numbers)}" if numbers else text)

    def leave_out(self, numbers: Sequence[int], why: str) -> None:
        self.left_out.update(numbers)
        self.note(f"{why}, and are left out", numbers)
