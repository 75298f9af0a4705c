"""Tables as CSV files in which a user's text can never be a formula."""

import csv
import io
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from evosched._files import write_atomically


def write_csv(path: Path, columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    text = io.StringIO()
    csv.writer(text, lineterminator="\r\n").writerows([_inert(cell) for cell in row] for row in (columns, *rows))
    content = text.getvalue()
    # Spreadsheets take a file for UTF-8 only if it has the mark; other programs prefer it without.
    write_atomically(path, content if content.isascii() else f"\ufeff{content}")


def _inert(cell: Any) -> Any:
    risky = isinstance(cell, str) and cell.lstrip(" ").startswith(("=", "+", "-", "@", "\t", "\r", "\n"))
    return f"'{cell}" if risky else cell
