"""The instances' known values, against which gaps are measured."""

import csv
import io
import math
import warnings
from contextlib import suppress
from pathlib import Path

from evosched.experiments.file._config import Reference, under
from evosched.experiments.file._study import Case
from evosched.formats import naming, read_text
from evosched.model import InputError, quote, unknown

_BLANKS = ("", "-", "na", "n/a", "nan", "none", "null")


def with_reference(cases: list[Case], reference: Reference | None, folders: tuple[Path, ...]) -> list[Case]:
    """The cases with their known values. The `folders` are searched in turn for the reference's file."""
    if reference is None:
        return cases
    values = dict(reference.values)
    if reference.file is not None:
        paths = [folder / reference.file for folder in folders]
        path = next((path for path in paths if path.is_file()), paths[0])
        with under("reference"), naming(path):
            values = read_reference(path, reference.column) | values
    cases = [case.replace(reference=values.get(case.label, values.get(_plain_file(case)))) for case in cases]
    if missing := [case.label for case in cases if case.reference is None]:
        warnings.warn(f"the reference has no value for {len(missing)} instances, such as {missing[0]}", stacklevel=2)
    return cases


def _plain_file(case: Case) -> str:
    """A file's known value does not hold once its deadline or capacities are changed."""
    return "" if set(case.read_options) - {"problem"} else str(case.parameters.get("file", ""))


def read_reference(path: Path, column: str | None = None) -> dict[str, float]:
    """The values in one column of a CSV file, by the names of the instances."""
    (_, header), *rows = _rows(read_text(path))
    titles = ["_".join(title.casefold().split()) for title in header]
    wanted = "_".join((column or "best_known").casefold().split())
    if wanted not in titles and (column or len(titles) > 2):
        raise InputError(f"{unknown('column', wanted, header[1:])} (the key 'column' names it)")
    position = titles.index(wanted) if wanted in titles else 1
    names = titles.index("instance") if "instance" in titles else 0
    values: dict[str, float] = {}
    for line, row in rows:
        if any(row[len(header) :]):
            raise InputError("has more cells than the header", place=f"line {line}")
        name, text = ((row[at] if at < len(row) else "") for at in (names, position))
        if text.casefold() not in _BLANKS and row != header:
            value = _number(text, line)
            if values.setdefault(name, value) != value:
                raise InputError(f"{quote(name)} has two values", place=f"line {line}")
    return values


def _rows(text: str) -> list[tuple[int, list[str]]]:
    """Numbered rows of two cells or more. A title or a comment has only one."""
    delimiter = max(";\t|,", key=lambda mark: sum(mark in line for line in text.split("\n", 50)[:50]))
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = [(reader.line_num, [cell.strip() for cell in row]) for row in reader]
    except csv.Error as error:
        raise InputError(f"is not valid CSV: {error}", place=f"line {reader.line_num}") from None
    rows = [(line, row) for line, row in rows if sum(map(bool, row)) > 1 and not row[0].startswith("#")]
    if not rows:
        raise InputError("needs a header, a column of instance names and one of values")
    margin = min(next(place for place, cell in enumerate(row) if cell) for _, row in rows)
    return [(line, row[margin:]) for line, row in rows]


def _number(text: str, line: int) -> float:
    with suppress(ValueError):
        if math.isfinite(float(text)):
            return float(text)
    raise InputError(f"{quote(text)} is not a plain number such as 1234.5", place=f"line {line}")
