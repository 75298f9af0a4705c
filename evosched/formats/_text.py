"""Bytes to text: the one place where a user's file is opened and decoded."""

import codecs
import re
from collections.abc import Callable
from pathlib import Path

from evosched.model import MAX_FILE_BYTES, InputError, quote

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror or error}") from None
    if len(data) > MAX_FILE_BYTES:
        raise InputError(f"is larger than the limit of {MAX_FILE_BYTES // 2**20} MiB")
    if not data.removeprefix(codecs.BOM_UTF8).strip():
        raise InputError("is empty")
    return data


def read_text(
    path: Path,
    notes: list[str] | None = None,
    encoding: str | None = None,
    familiar: Callable[[str], int] | None = None,
) -> str:
    """The file's text, with every kind of line end turned into a newline.

    A code page leaves no mark in a file, so the one that was chosen is told in `notes`. A table's reader passes the
    `encoding` that the user named, and a count of the words that are `familiar` to it.
    """
    data = read_bytes(path)
    marked = encoding or _marked_encoding(data)
    if data.startswith(b"PK\3\4") or (not marked and b"\0" in data):
        raise InputError("is not a text file" + "; if it is a workbook, name it .xlsx" * data.startswith(b"PK"))
    try:
        text = data.decode(marked or "utf-8")
    except UnicodeDecodeError as error:
        from evosched.formats._code_pages import code_page, likeliest_page

        line = data.count(b"\n", 0, error.start) + 1
        page = None if marked else code_page(data, error.start, familiar)
        if page is None:
            known = marked.upper().removesuffix("-SIG") if marked else "UTF-8"
            flag = f", or name its code page, perhaps --text-encoding {likeliest_page(data)}" if familiar else ""
            raise InputError(f"is not {known} text; save it as UTF-8{flag}", place=f"line {line}") from None
        text = data.decode(page)
        if notes is not None:
            word = re.findall(r"\w{0,12}[^\0-\x7f]\w{0,12}|$", text.split("\n")[line - 1])[0]
            remedy = "give --text-encoding" if familiar else "save the file as UTF-8"
            notes.append(f"read as {page}; if {quote(word)} in line {line} looks wrong, {remedy}")
    except (LookupError, ValueError):
        raise InputError(f"--text-encoding takes a code page such as cp932 or cp1251, not {quote(encoding)}") from None
    if "\0" in text or (encoding and re.search("[\ud800-\udfff]", text)):
        raise InputError("is not a text file")
    return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a")


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:200]
    if head and head.count(0) * 4 >= len(head):  # UTF-16 without its mark: ASCII's other byte is zero
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return None
