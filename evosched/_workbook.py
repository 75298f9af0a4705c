"""Writing `.xlsx` workbooks in which a user's text can never be a formula."""

import io
import re
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font, PatternFill
from openpyxl.utils import get_column_letter
from rich.cells import cell_len

LONGEST_CELL = 32_767

# What XML cannot hold or a reader would trim, and text that looks like the escape for those.
_UNSAFE = re.compile(
    r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)|^[\s\ufeff\u200b-\u200f]|[\s\ufeff\u200b-\u200f]\Z"
)


def escaped(text: str) -> str:
    """With the `_x000D_` escapes of ECMA-376, which spreadsheets undo."""
    return _UNSAFE.sub(lambda match: f"_x{ord(match[0]):04X}_", text)


def unescaped(text: str) -> str:
    return re.sub(r"_x((?![Dd][89A-Fa-f])[0-9A-Fa-f]{4})_", lambda match: chr(int(match[1], 16)), text)


def workbook_bytes(sheets: Mapping[str, Sequence[Sequence[Any]]], text_columns: Sequence[str] = ()) -> bytes:
    """A workbook of tables, each with its header as the first row.

    Columns headed as in `text_columns` are formatted as text, so that a `1.10` or `1,2` typed there stays so.
    """
    book = Workbook(write_only=True)
    for title, (header, *rows) in sheets.items():
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        as_text = [heading in text_columns for heading in header]
        for column, cells in enumerate(zip(header, *rows[:500], strict=True)):
            dimension = sheet.column_dimensions[get_column_letter(column + 1)]
            dimension.width = min(max(cell_len(str(cell or "")[:60]) for cell in cells), 60) + 3
            dimension.number_format = "@" if as_text[column] else "General"
        headings = [_cell(sheet, heading, True) for heading in header]
        for heading in headings:
            heading.font, heading.fill = Font(name="Calibri", size=11, bold=True), PatternFill("solid", "DDE7F2")
        sheet.append(headings)
        for row in rows:
            sheet.append([_cell(sheet, value, text) for value, text in zip(row, as_text, strict=True)])
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _cell(sheet: Any, value: Any, as_text: bool) -> Any:
    if isinstance(value, date) and value.year < 1900:
        value = value.isoformat()  # a spreadsheet's dates begin in 1900
    if not isinstance(value, str):
        return value
    if not value:
        return None
    cell = WriteOnlyCell(sheet, escaped(value))
    cell.data_type = "s"
    if as_text:
        cell.number_format = "@"
    if value[0] in "=+-@":
        cell.quotePrefix = True  # or editing the cell would make it a formula after all
    return cell
