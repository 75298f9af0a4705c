"""What these tests share."""

import warnings
from pathlib import Path

import openpyxl
import yaml

import evosched
from tests.support import cli

FILES = Path(__file__).parent / "files"


def converted(path, *options):
    """The file's instance as plain data without its name, and the notes, by way of the command line."""
    outcome = cli("convert", path, *options)
    assert outcome.exit_code == 0, outcome.stderr
    data = yaml.safe_load(outcome.stdout)
    data.pop("name", None)
    return data, outcome.stderr


def refusal(path, *options):
    """The one line with which `solve` refuses the file."""
    outcome = cli("solve", path, "--schedules", 1, *options)
    assert (outcome.exit_code, outcome.stdout) == (2, "")
    assert outcome.stderr.startswith(f"error: {path}")
    assert outcome.stderr.count("\n") == 1
    return outcome.stderr


def saved(path, content, encoding="utf-8"):
    path.write_bytes(content.encode(encoding) if isinstance(content, str) else content)
    return path


def workbook(path, change=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    if change:
        change(book)
    book.save(path)
    return path


def read(path, **options):
    """The file's instance as plain data without its name, and its notes in one text."""
    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always")
        data = evosched.read(path, **options).to_dict()
    data.pop("name", None)
    return data, "\n".join(str(note.message) for note in notes)
