"""The fields of a problem's records as sheets, columns and cells. So every problem has a workbook."""

from collections.abc import Callable, Iterator, Mapping
from datetime import date
from functools import cache
from typing import Annotated, Any, NamedTuple, get_args, get_origin

from evosched.formats.tables._cells import bracketed, figure, is_blank, mapping, number, pieces, tidy
from evosched.formats.tables._sheet import usable
from evosched.formats.tables._words import meaning_of
from evosched.model._errors import InputError, quote
from evosched.model._records import Record
from evosched.model.project._entries import Absence


class Shape(NamedTuple):
    """What a field takes."""

    numeric: bool
    listed: bool
    mapped: bool
    truth: bool
    record: type[Record] | None  # of each entry, if the field is a list of records with ids
    dated: bool = False


TEXT = Shape(False, False, False, False, None)
NUMBER = TEXT._replace(numeric=True)

_PERCENTS = ("max_load", "loads")  # fields that count in percent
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


def cell_value(cell: str, name: str, shape: Shape, delimiter: str = "") -> Any:
    """A filled cell as the plain data that the field `name` takes."""
    usable(cell, shape.dated)
    if shape.numeric and name in _PERCENTS and "%" in cell:
        cell = cell.replace("%", "").strip()
    if (shape.listed or shape.mapped or shape.numeric) and is_blank(cell):
        return None
    if shape.listed or shape.mapped:
        if (exact := bracketed(cell)) is not None:
            return exact
        if name in _READERS:
            return _READERS[name](cell)
        if shape.mapped:
            return mapping(cell, counted=name in ("needs", "uses"))
        return pieces(",".join(cell.split()) if shape.numeric else cell)
    if name in _SHARES and cell.endswith("%") and (share := figure(cell, delimiter)) is not None:
        return tidy(share)
    if shape.numeric:
        return number(cell, delimiter)
    return (meaning_of("truths", cell) or cell) if shape.truth else str(cell)


def _stretch(text: str) -> dict[str, str]:
    """`..5` is from the start, and `5..` for good. A date alone is that day."""
    first, dots, last = (part.strip() for part in text.replace(" to ", "..").replace(" - ", "..").partition(".."))
    if not dots and text.count("-") + text.count("/") + text.count(".") < 2:
        raise InputError(f"write a stretch of time as 2..5 or 2027-03-01..2027-03-05, not {quote(text)}")
    return {key: value for key, value in (("from", first), ("until", last if dots else first)) if value}


def _change(text: str) -> Any:
    stretch, colon, capacity = text.rpartition(":")
    if not colon:
        raise InputError(f"write a stretch of time and its capacity, such as 10..15: 2, not {quote(text)}")
    return {**_stretch(stretch), "capacity": capacity.strip()}


def _stretch_text(entry: dict[str, Any]) -> str:
    first, last = (str(entry.get(key, "")).replace("T", " ") for key in ("from", "until"))
    text = first if first == last and len(first) == 10 and "-" in first else f"{first}..{last}"
    return f"{text}: {entry['capacity']}" if "capacity" in entry else text


def _holidays_text(days: list[str]) -> str:
    runs: list[list[str]] = []
    for day in days:
        if runs and len(runs[-1]) < 3000 and (date.fromisoformat(day) - date.fromisoformat(runs[-1][-1])).days == 1:
            runs[-1].append(day)
        else:
            runs.append([day])
    return ", ".join(run[0] if len(run) == 1 else f"{run[0]}..{run[-1]}" for run in runs)


_READERS: dict[str, Callable[[str], Any]] = {
    "away": lambda cell: list(map(_stretch, pieces(cell))),
    "changes": lambda cell: list(map(_change, pieces(cell))),
}
WRITERS: dict[str, Callable[[Any], str]] = {
    "away": lambda entries: ", ".join(map(_stretch_text, entries)),
    "changes": lambda entries: ", ".join(map(_stretch_text, entries)),
    "holidays": _holidays_text,
}
