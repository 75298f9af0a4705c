"""Bytes to text: the one place where a user's file is opened and decoded."""

import codecs
import re
from pathlib import Path

from evosched.model._errors import InputError, quote
from evosched.model._limits import MAX_FILE_BYTES

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Accents, punctuation and Chinese. GBK bytes often pass for UTF-8 too, but as letters of other alphabets.
_LIKELY_UTF8 = re.compile("[\xa0-\u017f\u2000-\u20ff\u4e00-\u9fff]")
_SAMPLE = 200_000  # bytes that are enough to tell one code page from another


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


def read_text(path: Path, notes: list[str] | None = None) -> str:
    """The file's text, with every kind of line end turned into a newline.

    A code page leaves no mark in a file, so the one that was chosen is told in `notes`.
    """
    data = read_bytes(path)
    marked = _marked_encoding(data)
    if data.startswith(b"PK\3\4") or (not marked and b"\0" in data):
        raise InputError("is not a text file" + "; if it is a workbook, name it .xlsx" * data.startswith(b"PK"))
    try:
        text = data.decode(marked or "utf-8")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        page = None if marked else _code_page(data, error.start)
        if page is None:
            known = marked.upper().removesuffix("-SIG") if marked else "UTF-8, Windows-1252 or GBK"
            raise InputError(f"is not {known} text; save it as UTF-8", place=f"line {line}") from None
        text = data.decode(page)
        if notes is not None:
            word = re.findall(r"\w{0,12}[^\0-\x7f]\w{0,12}", text.split("\n")[line - 1])[0]
            notes.append(f"read as {page}; if {quote(word)} in line {line} looks wrong, save the file as UTF-8")
    if "\0" in text:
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


def _code_page(data: bytes, first: int) -> str | None:
    """Windows-1252 or GBK, if the bytes from the `first` that is not UTF-8 read like a language in one.

    Statistical detectors need more than the few accented names of a task list, so this looks at shapes.
    """
    sample = data[max(first - _SAMPLE, 0) : first + _SAMPLE]
    as_utf8 = sample.decode("utf-8", "replace")
    if len(_LIKELY_UTF8.findall(as_utf8)) >= as_utf8.count("\ufffd"):  # UTF-8 with a damaged or pasted piece
        return None
    if _decodes(data, "GBK") and _looks_chinese(sample.decode("GBK", "ignore")):
        return "GBK"
    # Western words hold their accents alone or in pairs; other alphabets make long runs of high bytes.
    runs = [len(run) for run in re.findall(rb"[\x80-\x9f\xa1-\xff]+", sample)]
    western = sum(run for run in runs if run > 3) * 4 <= sum(runs)
    return "Windows-1252" if western and _decodes(data, "Windows-1252") else None


def _looks_chinese(text: str) -> bool:
    """Most characters are of the first, common level of GB 2312, and do not stand alone in a Latin word."""
    wide = re.sub("[\0-\x7f]", "", text)
    common = sum(lead < 0xD8 for lead in wide.encode("gb2312", "ignore")[::2])
    in_words = len(re.findall("(?<=[A-Za-z])[^\0-\x7f](?=[A-Z])|(?<![^\0-\x7f])[^\0-\x7f](?=[a-z])", text))
    return common - in_words > 0.7 * len(wide)


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True
