"""The sheets of an `.xlsx` workbook, as text. Nothing is unpacked beyond the limits."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from datetime import date, time, timedelta
from typing import IO, Any

from openpyxl import load_workbook
from openpyxl.utils import range_boundaries

from evosched._workbook import unescaped
from evosched.formats.tables._sheet import (
    HEADER_ROWS,
    Dated,
    Midnight,
    Numeral,
    Row,
    Sheet,
    Unreadable,
    indented,
    trimmed,
)
from evosched.model import MAX_TASKS, MAX_VALUES, InputError

MAX_UNPACKED_BYTES = 128 * 2**20
MAX_BYTES_WITH_EMPTY_CELLS = 2**30
MAX_CELLS = 2_500_000
_LAST_ROW = 2**20
_UNCOMPUTED = re.compile(rb'<c r="([A-Z]+\d+)"(?![^>]*t="str")[^>]*><f\b[^>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>')
_EMPTY_CELL = re.compile(rb'<c r="[A-Z]+\d+"[^<>]*(?:/>|></c>)')
_EMPTY_ROW = re.compile(rb'<row r="\d+"[^<>]*(?:/>|></row>)')
_CONTENT = re.compile(rb"<(?:v|is|f|!)")
_MERGED = re.compile(rb'<mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')


def xlsx_sheets(data: bytes) -> list[Sheet]:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("has a password or is in the old .xls format; save it as .xlsx without a password")
    try:
        with zipfile.ZipFile(copy := _without_empty_cells(data)) as archive, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl's, about styles and extensions that do not matter here
            book = load_workbook(copy, read_only=True, data_only=True, keep_links=False)
            return [_sheet(sheet, archive.read(sheet._worksheet_path)) for sheet in book.worksheets]
    except InputError:
        raise
    except Exception as error:  # a damaged archive can fail in zip, zlib, XML or openpyxl, each in its own way
        raise InputError(f"is damaged or not an .xlsx workbook ({str(error)[:80] or type(error).__name__})") from None


def _without_empty_cells(data: bytes) -> io.BytesIO:
    """A copy of the archive without the cells and rows that hold only a format, if it is within the limits.

    Counting tags takes a moment; parsing them would take minutes.
    """
    copy, size, cells, tags = io.BytesIO(), 0, 0, 0
    too_large = InputError(f"unpacks to more than the limit of {MAX_UNPACKED_BYTES // 2**20} MiB")
    with zipfile.ZipFile(io.BytesIO(data)) as archive, zipfile.ZipFile(copy, "w") as target:
        if sum(member.file_size for member in archive.infolist()) > MAX_BYTES_WITH_EMPTY_CELLS:
            raise too_large
        for name in dict.fromkeys(archive.namelist()):
            part = bytearray()
            for block in _filled_blocks(archive.open(name)):
                part += block
                if (size := size + len(block)) > MAX_UNPACKED_BYTES:
                    raise too_large
            if name.endswith((".xml", ".rels")):
                if b"<!ENTITY" in part.replace(b"\0", b""):
                    raise InputError("is not an .xlsx workbook: it defines XML entities")
                cells, tags = cells + part.count(b"<c ") + part.count(b"<c>"), tags + part.count(b"<")
                if cells > MAX_CELLS or tags > 6 * MAX_CELLS:
                    raise InputError(f"holds more than the limit of {MAX_CELLS:,} cells")
                if part.count(b"</c></row>") > MAX_TASKS + HEADER_ROWS:
                    raise InputError(f"has a sheet with more than the limit of {MAX_TASKS:,} rows")
            target.writestr(name, part)
    return copy


def _filled_blocks(stream: IO[bytes]) -> Iterator[bytes]:
    """A part of the archive in blocks of whole rows. An empty row or cell can go if it states its own place."""
    rest, mark = b"", b'<row r="'
    while rest := rest + (read := stream.read(2**18)):
        cut = rest.rfind(mark) if read else 0
        block, rest = (rest[:cut], rest[cut:]) if cut > 0 else (rest, b"")
        if not (rest and block.startswith(mark)) or _CONTENT.search(block):
            yield _EMPTY_ROW.sub(b"", _EMPTY_CELL.sub(b"", block))


def _sheet(source: Any, xml: bytes) -> Sheet:
    source.reset_dimensions()  # some programs state a size that is too small, or the whole grid
    rows = dict(_filled_rows(source))
    for match in _UNCOMPUTED.finditer(xml):
        column, row, *_ = range_boundaries(match[1].decode())
        cause = "holds a formula that was never computed; open the workbook in a spreadsheet and save it"
        _put(rows.setdefault(row, []), column - 1, Unreadable(cause))
    spread = 0
    for match in _MERGED.finditer(xml):  # a value merged downwards, such as a project, holds for each row
        column, top, _, bottom = range_boundaries(match[1].decode())
        if (spread := spread + bottom - top) > MAX_CELLS:
            raise InputError(f"merges more than the limit of {MAX_CELLS:,} cells")
        for row in range(top + 1, bottom + 1):
            if row in rows:
                _put(rows[row], column - 1, Row(top, rows.get(top, [])).cell(column - 1))
    return Sheet(source.title, [Row(*row) for row in sorted(rows.items())])


def _filled_rows(source: Any) -> Iterator[tuple[int, list[str]]]:
    seen = 0
    for number, cells in enumerate(source.iter_rows(), 1):
        seen += len(cells)
        if seen > 4 * MAX_VALUES or number > _LAST_ROW:
            raise InputError("reaches too far down or to the right; delete its empty rows and columns")
        if any(texts := ["" if cell.value is None else _text(cell) for cell in cells]):
            yield number, texts


def _put(cells: list[str], column: int, text: str) -> None:
    cells += [""] * (column + 1 - len(cells))
    cells[column] = text


def _text(cell: Any) -> str:
    value = cell.value
    if cell.data_type == "e":
        return Unreadable(f"holds the error {value}")
    if isinstance(value, str):
        return indented(unescaped(trimmed(value)), value, 2 * int(cell.alignment.indent if cell.has_style else 0))
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, date):
        day, midnight, _ = str(value).partition(".")[0].partition(" 00:00:00")
        return (Midnight if midnight and "h:mm" in cell.number_format.lower() else Dated)(day)
    if isinstance(value, time | timedelta):
        return Unreadable(f"the spreadsheet made a time of this ({value}); format it as text and type it again")
    if re.fullmatch(r"[0#.,]+ ?%", cell.number_format):
        return f"{value * 100:.12g}%"
    if re.fullmatch("00+", cell.number_format) and value == int(value):
        return Numeral(str(int(value)).zfill(len(cell.number_format)))
    value = value if isinstance(value, int) else float(f"{value:.15g}")  # as shown, without a formula's rounding error
    return Numeral(int(value) if value == int(value) else value)
