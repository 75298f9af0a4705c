"""A CSV task table, with whichever delimiter makes a header of one of its first rows."""

import csv
import io
import re
from collections.abc import Iterator, Mapping
from itertools import islice
from pathlib import Path

from evosched.formats._document import Hints
from evosched.formats._text import read_text
from evosched.formats.tables._header import task_headings
from evosched.formats.tables._sheet import HEADER_ROWS, Row, Sheet, indented, trimmed
from evosched.formats.tables._words import meanings
from evosched.model import MAX_TASKS, MAX_VALUES, InputError

_DELIMITERS = ",;\t|"
_INDENT = "\ud800"  # no text holds it, so it can stand for the spaces that the parser must not skip


def csv_sheet(path: Path, hints: Hints, notes: list[str]) -> Sheet:
    text = read_text(path, notes, hints.text_encoding, _familiar_words)
    delimiter = max(_DELIMITERS, key=lambda delimiter: _fit(text[:200_000], delimiter, hints.columns))
    if text.count(delimiter) > MAX_VALUES:
        raise InputError(f"holds more than the limit of {MAX_VALUES:,} values")
    most = MAX_TASKS + HEADER_ROWS
    rows = list(islice(_rows(text, delimiter), most + 1))
    if len(rows) > most:
        raise InputError(f"holds more than the limit of {MAX_TASKS:,} tasks")
    return Sheet("", rows, delimiter)


def _familiar_words(text: str) -> int:
    """Count the known headings beyond ASCII near the top, which show that a code page is the right one."""
    return sum(
        not cell.isascii() and bool(meanings("headings", cell)) for cell in re.split('[,;\t|\r\n"(]', text[:2000])
    )


def _fit(head: str, delimiter: str, flags: Mapping[str, str]) -> tuple[bool, int]:
    """Whether the delimiter shows a header, and how many cells it makes."""
    widest = 0
    try:
        for row in islice(_rows(head, delimiter), HEADER_ROWS):
            if task_headings(row.cells, flags):
                return True, len(row.cells)
            widest = max(widest, len(row.cells))
    except InputError:
        pass  # the whole file is read next, and any fault reported then
    return False, widest


def _rows(text: str, delimiter: str) -> Iterator[Row]:
    # A quote that is never closed would swallow the rows after it. This last row shows that none was.
    end = "\0"
    text = re.sub(rf'(?m)(?:^|(?<=[{delimiter}])) ++(?=[^"])', lambda spaces: _INDENT * len(spaces[0]), text)
    reader = csv.reader(io.StringIO(f"{text}\n{end}"), delimiter=delimiter, skipinitialspace=True)
    number = 0
    try:
        for number, cells in enumerate(reader, 1):
            if cells == [end]:
                return
            if cells and cells[-1].endswith(end):
                raise InputError("a quote is opened and never closed", place=f"row {number}")
            if any(row := [_cell(cell.replace(_INDENT, " ")) for cell in cells]):
                yield Row(number, row)
    except csv.Error as error:
        raise InputError(f"is not a CSV table ({error}); is a quote left open?", place=f"row {number + 1}") from None


def _cell(text: str) -> str:
    """A cell's text. `="007"` and `'=A` are how exports keep a spreadsheet from taking it for a number or a formula."""
    cell = trimmed(text)
    if cell[:1] in "='":
        cell = re.sub(r"""^="([^"]*)"$|^'(?=[-=+@])""", r"\1", cell)
    return indented(cell, text)
