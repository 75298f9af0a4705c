"""The fields of a problem's records as sheets, columns and cells. So every problem has a workbook."""

import re
from collections.abc import Callable, Iterator, Mapping
from datetime import date
from functools import cache
from typing import Annotated, Any, NamedTuple, get_args, get_origin

from evosched.formats.tables._cells import PAIRING, bracketed, figure, is_blank, mapping, number, pieces, tidy
from evosched.formats.tables._sheet import usable
from evosched.formats.tables._words import meaning_of
from evosched.model import InputError, Record, quote
from evosched.model.project import Absence


class Shape(NamedTuple):
    """The kinds of value that a field takes, as its annotation shows them."""

    numeric: bool
    listed: bool
    mapped: bool
    truth: bool
    record: type[Record] | None  # of each entry, if the field is a list of records with ids
    dated: bool = False


TEXT = Shape(False, False, False, False, None)
NUMBER = TEXT._replace(numeric=True)

SKILL_KEYS = ("needs", "levels", "staff")  # of a task, where there are workers
TEAM = re.compile(r"(\d+)\s?(?:\.\.|[-\N{EN DASH}]|to)\s?(\d+)")  # a range of sizes
_PERCENTS = ("max_load", "loads")  # fields that count in percent
_MONTHLY = ("effort", "salary", "overtime_salary")
_SHARES = ("capacity", "uses", "chance", "on_time", "discount")  # those in which 50% is 0.5


@cache
def shapes(record: type[Record]) -> dict[str, Shape]:
    return {name: _shape(field.annotation) for name, field in record.model_fields.items()}


def sheet_records(instance: type[Record]) -> dict[str, type[Record]]:
    """The lists that get a sheet each, tasks first. The tasks of all projects share one."""
    found = {name: shape.record for name, shape in shapes(instance).items() if shape.record}
    tasks = found.get("tasks") or sheet_records(found["projects"])["tasks"]
    return {"tasks": tasks} | found


def _shape(annotation: Any) -> Shape:
    kinds = list(_alternatives(annotation))
    origins = [get_origin(kind) for kind in kinds]
    entries = [entry for kind in kinds if get_origin(kind) is tuple for entry in _alternatives(get_args(kind)[0])]
    records = [entry for entry in entries if isinstance(entry, type) and issubclass(entry, Record)]
    return Shape(
        numeric=any(kind in (int, float) for kind in (*kinds, *entries)),
        listed=tuple in origins,
        mapped=Mapping in origins or dict in origins,
        truth=bool in kinds,
        record=next((record for record in records if "id" in record.model_fields), None),
        dated=any(kind in (date, Absence) for kind in (*kinds, *entries)),
    )


def _alternatives(annotation: Any) -> Iterator[Any]:
    origin = get_origin(annotation)
    if origin is Annotated:
        yield from _alternatives(get_args(annotation)[0])
    elif origin in (None, tuple, Mapping, dict):
        yield annotation
    else:
        for alternative in get_args(annotation):
            yield from _alternatives(alternative)


def _stretch(text: str) -> dict[str, str]:
    """Read a stretch of time such as `2..5`. `..5` is from the start, `5..` is for good, and a date is that day."""
    first, dots, last = (part.strip() for part in text.replace(" to ", "..").replace(" - ", "..").partition(".."))
    if not dots and text.count("-") + text.count("/") + text.count(".") < 2:
        raise InputError(f"write a stretch of time as 2..5 or 2027-03-01..2027-03-05, not {quote(text)}")
    return {key: value for key, value in (("from", first), ("until", last if dots else first)) if value}


def _counted_stretches(cell: str, key: str = "capacity") -> list[dict[str, str]]:
    found = []
    for text in pieces(cell):
        stretch, colon, amount = text.rpartition(":")
        if not colon:
            raise InputError(f"write a stretch of time and its {key}, such as 10..15: 2, not {quote(text)}")
        found.append({**_stretch(stretch), key: amount.strip()})
    return found


def use_in(cell: str) -> Any:
    """A range of team sizes such as `1..3`, or amounts for stretches of a task such as `3..5: 1`; else None."""
    if team := TEAM.fullmatch(cell):
        return {"min": team[1], "max": team[2]}
    return _counted_stretches(cell, "amount") if ".." in cell and cell[0] not in "[{" else bracketed(cell)


def _mapped(cell: str, name: str) -> Any:
    """Read `a: 2, b: 1`. A name alone counts once in `needs` and `uses`; elsewhere names alone make a list."""
    if name in ("uses", "needs"):
        return {key: use_in(amount) or amount for key, amount in mapping(cell, "1").items()}
    return mapping(cell) if PAIRING.search(cell) else pieces(cell)


def _split(cell: str) -> Any:
    """Read how a task may be split: yes or no, the most pieces, or `pieces: 3, shortest: 2`."""
    if ":" in cell:
        return mapping(cell)
    return meaning_of("truths", cell) or ({"pieces": cell} if cell.isdigit() else cell)


def _changeover(cell: str) -> Any:
    """Read a resource's changeover: one length, or `north > south: 2, south > north: 1`."""
    table: dict[str, dict[str, str]] = {}
    for pair, length in (mapping(cell) if ":" in cell else {}).items():
        before, *after = re.split(r"\s*(?:-?>|\N{RIGHTWARDS ARROW})\s*|\s+to\s+", pair)
        if len(after) != 1:
            raise InputError(f"write each changeover as north > south: 2, not {quote(pair)}")
        table.setdefault(before, {})[after[0]] = length
    return table or number(cell, ",")


_READERS: dict[str, Callable[[str], Any]] = {
    "away": lambda cell: list(map(_stretch, pieces(cell))),
    "changes": _counted_stretches,
    "split": _split,
    "changeover": _changeover,
}


def _under_heading(cell: str, name: str, unit: str) -> str:
    """A cell with the `unit` of its heading, where that changes what a bare number means."""
    named = meaning_of("units", unit.rpartition("/")[2].removeprefix("per "))
    if name in _MONTHLY and named not in (None, "month"):
        raise InputError(f"{name} goes by the month, not by the {named}; convert the column")
    bare = re.fullmatch(r"[\d.,]+", cell)
    if bare and name == "changeover" and named not in (None, "period"):
        return f"{cell.replace(',', '.')} {named}"
    return f"{cell}%" if bare and name in _SHARES and unit == "%" else cell


def cell_value(cell: str, name: str, shape: Shape, delimiter: str = "", unit: str = "") -> Any:
    """A filled cell as the plain data that the field `name` takes. `unit` is what its heading says beside the name."""
    usable(cell, shape.dated)
    cell = _under_heading(cell, name, unit) if unit else cell
    if shape.numeric and name in _PERCENTS and "%" in cell:
        cell = cell.replace("%", "").strip()
    if (shape.listed or shape.mapped or shape.numeric or name in _READERS) and is_blank(cell):
        return None
    if (shape.listed or shape.mapped or name in _READERS) and (exact := bracketed(cell)) is not None:
        return exact
    if name in _READERS:
        return _READERS[name](cell)
    if shape.mapped:
        return _mapped(cell, name)
    if shape.listed:
        return pieces(",".join(cell.split()) if shape.numeric else cell)
    if name == "uses" and (use := use_in(cell)):
        return use
    if name in _SHARES and cell.endswith("%") and (share := figure(cell, delimiter)) is not None:
        return tidy(share)
    if shape.numeric:
        return number(cell, delimiter)
    return (meaning_of("truths", cell) or cell) if shape.truth else str(cell)
