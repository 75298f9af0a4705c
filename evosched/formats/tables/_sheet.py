"""A grid of text from a CSV file or a workbook, and the table that a header row makes of it."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from evosched.model import InputError, quote

HEADER_ROWS = 50  # how far down a header is looked for


class Numeral(str):
    """The text of a cell that a workbook holds as a number, so that its point is surely a decimal point."""


class Unreadable(str):
    """Stands for a cell that holds no usable value, and says why. It is a fault only in a column that is used."""


class Dated(str):
    """The text of a cell that a workbook holds as a date, year first. Where no date belongs, it is a fault."""


class Midnight(Dated):
    """A date that the workbook shows with the time 00:00."""


class Indented(str):
    """Text that stood `depth` spaces from the left of its cell."""

    depth = 0


def indented(text: str, typed: str, indent: int = 0) -> str:
    """The text, marked with the cell's `indent` and the spaces that were `typed` first. A tab or a wide one is two."""
    lead = typed[: len(typed) - len(typed.lstrip())]
    if not text or not (lead or indent):
        return text
    marked = Indented(text)
    marked.depth = indent + len(lead) + lead.count("\t") + lead.count("\u3000")
    return marked


def usable(cell: str, dates: bool = False) -> str:
    """The cell, unless it is a spreadsheet's error, or a date where none belongs."""
    if isinstance(cell, Unreadable):
        raise InputError(cell)
    if isinstance(cell, Dated) and not dates:
        raise InputError(f"the spreadsheet made a date of this ({cell}); format it as text and type it again")
    return cell


class Row(NamedTuple):
    number: int  # as a spreadsheet shows it
    cells: list[str]

    def cell(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""

    def has_values(self) -> bool:
        """Whether it holds more than a title or headings: several cells, and a digit."""
        return sum(map(bool, self.cells)) > 1 and any(re.search(r"\d", cell) for cell in self.cells)


@dataclass
class Sheet:
    """The rows that are not empty. A CSV file is a sheet with no name."""

    name: str
    rows: list[Row]
    delimiter: str = ""
    file: str = ""  # for places, if this is not the file that is being solved

    def place(self, row: int | None = None, column: int | None = None, heading: str = "") -> str:
        parts = [f"sheet {quote(self.name)}"] * bool(self.name) + [f"row {row}"] * bool(row)
        if column is not None:
            parts.append(f"column {column_letters(column)}" + f" ({' '.join(heading.split())[:40]})" * bool(heading))
        return ", ".join(filter(None, (self.file, *parts)))

    def note(self, text: str) -> str:
        return f"{self.place()}: {text}" if self.place() else text

    def table(self, headings: Callable[[list[str]], int]) -> "Table | None":
        """The table under the first row with the most known headings. What stands above it is a title."""
        counts = [headings(row.cells) for row in self.rows[:HEADER_ROWS]]
        if not any(counts):
            return None
        first, best = next(at for at, count in enumerate(counts) if count), counts.index(max(counts))
        header, *rows = self.rows[best:]
        above = [row.number for row in self.rows[first + 1 : best] if row.has_values()]
        return Table(self, header, [row for row in rows if row.cells != header.cells], above)


@dataclass
class Table:
    sheet: Sheet
    header: Row
    rows: list[Row]
    above: Sequence[int] = ()  # the numbers of the rows of an earlier table, which has fewer known headings

    def place(self, row: Row, column: int | None = None) -> str:
        return self.sheet.place(row.number, column, self.header.cell(column))

    def error(self, row: Row, column: int | None, cause: str) -> InputError:
        return InputError(cause, place=self.place(row, column))

    def label(self, column: int) -> str:
        """What `--column` calls the column: its heading, or its letter if that would not tell it."""
        heading = " ".join(self.header.cell(column).split())
        alone = sum(folded(other) == folded(heading) for other in self.header.cells) == 1
        return heading if heading and alone and len(heading) < 60 and heading.isprintable() else column_letters(column)

    def flag(self, column: int, meaning: str) -> str:
        """The flag to paste that gives the column this meaning."""
        return f"--column {shell_word(f'{self.label(column)}={meaning}')}"

    def filled(self, column: int) -> Iterator[str]:
        """The cells of a column that are not empty."""
        return filter(None, (row.cell(column) for row in self.rows))


def shell_word(text: str) -> str:
    """The text in the quotes with which it can be pasted into a command."""
    return f'"{text}"' if "'" in text and not re.search(r'["$`\\!]', text) else "'" + text.replace("'", "'\\''") + "'"


def column_letters(column: int) -> str:
    """A, B, ... Z, AA, as a spreadsheet names the columns from 0."""
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def trimmed(text: str) -> str:
    """The text without the blanks, visible or not, that typing and pasting leave around a value."""
    return text.strip().strip("\ufeff\u200b\u200e\u200f").strip()


def folded(text: str) -> str:
    """A heading or a name without its case, width, spacing and punctuation."""
    plain = unicodedata.normalize("NFKC", text).casefold()
    return re.sub(r"[\s_\-.:*\u200b]+", "", plain) or plain
