"""A grid of text from a CSV file or a workbook, and the table that a header row makes of it."""

import re
import unicodedata
from collections.abc import Callable, Iterator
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


def indented(text: str, depth: int) -> str:
    if not depth or not text:
        return text
    marked = Indented(text)
    marked.depth = depth
    return marked


def indent_of(text: str) -> int:
    """The spaces before the text. A tab or a wide space counts as two."""
    lead = text[: len(text) - len(text.lstrip())]
    return len(lead) + lead.count("\t") + lead.count("\u3000")


def usable(cell: str, dates: bool = False) -> str:
    """The cell, unless it is a spreadsheet's error, or a date where none belongs."""
    if isinstance(cell, Unreadable):
        raise InputError(cell)
    if isinstance(cell, Dated) and not dates:
        raise InputError(f"the spreadsheet made a date of this ({cell}); format it as text and type it again")
    return cell


class Row(NamedTuple):
    number: int
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


@dataclass
class Sheet:
    """The rows that are not empty. A CSV file is a sheet with no name."""

    name: str
    rows: list[Row]
    delimiter: str = ""

    def place(self, row: int | None = None, column: int | None = None, heading: str = "") -> str:
        parts = [f"sheet {quote(self.name)}"] * bool(self.name) + [f"row {row}"] * bool(row)
        if column is not None:
            parts.append(f"column {column_letters(column)}" + f" ({' '.join(heading.split())[:40]})" * bool(heading))
        return ", ".join(parts)

    def table(self, headings: Callable[[list[str]], int]) -> "Table | None":
        """The table under the first row with the most known headings. What stands above it is a title."""
        counts = [headings(row.cells) for row in self.rows[:HEADER_ROWS]]
        if not any(counts):
            return None
        header, *rows = self.rows[counts.index(max(counts)) :]
        return Table(self, header, [row for row in rows if row.cells != header.cells])


@dataclass
class Table:
    sheet: Sheet
    header: Row
    rows: list[Row]

    def place(self, row: Row, column: int | None = None) -> str:
        return self.sheet.place(row.number, column, "" if column is None else self.header.cell(column))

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

    def filled(self, column: int) -> Iterator[tuple[Row, str]]:
        return ((row, row.cell(column)) for row in self.rows if row.cell(column))


def shell_word(text: str) -> str:
    return f'"{text}"' if "'" in text and not re.search(r'["$`\\!]', text) else "'" + text.replace("'", "'\\''") + "'"


def column_letters(column: int) -> str:
    """A, B, ... Z, AA, as a spreadsheet names the columns from 0."""
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def trimmed(text: str) -> str:
    """Without the blanks, visible or not, that typing and pasting leave around a value."""
    return text.strip().strip("\ufeff\u200b\u200e\u200f").strip()


def folded(text: str) -> str:
    """A heading or a name without its case, width, spacing and punctuation."""
    plain = unicodedata.normalize("NFKC", text).casefold()
    return re.sub(r"[\s_\-.:*\u200b]+", "", plain) or plain
