"""The custom columns that we read or add: the tasks' own ids, three-point estimates, and what levelling replaced.

A levelled plan keeps its dates through constraints. A column remembers what each one replaced, so that a plan which
comes back can be levelled afresh.
"""

import re
from collections.abc import Iterable, Iterator
from datetime import datetime
from xml.etree.ElementTree import Element

from evosched.formats.planners._rows import Constraint, Row
from evosched.formats.planners._xml import Fields, add, drop, part, put

_REPLACED, _SPLIT = "Before levelling", "Split by levelling"
# MS Project's numbers for its columns.
_TEXTS = (*range(188743731, 188743747, 3), *range(188743747, 188743751), *range(188743997, 188744017))
_TEXT_COLUMNS = {str(field): f"Text{number}" for number, field in enumerate(_TEXTS, 1)}
_ESTIMATES = {"optimistic": 188743783, "likely": 188743784, "pessimistic": 188743785}  # Duration1 to Duration3
_SHORT = ("ASAP", "ALAP", "MSO", "MFO", "SNET", "SNLT", "FNET", "FNLT")
_REMARK = re.compile(rf"({'|'.join(_SHORT)})(?: ([-\dT:]{{19}}))?; now (.*)")


def show_ids(root: Element, ids: Iterable[tuple[Element, str]], title: str) -> None:
    """Put the tasks' own ids in the first free text column, since MS Project only numbers its rows."""
    column = _new_column(root, _TEXT_COLUMNS, title)
    for task, name in ids if column else ():
        add(task, "ExtendedAttribute", FieldID=column, Value=name)


def estimates(task: Fields) -> dict[str, int]:
    """A task's Duration1 to Duration3 in seconds, under the names that MS Project's PERT analysis gave them."""
    return {
        name: task.seconds(f"ExtendedAttribute[FieldID='{field}']/Value") or 0 for name, field in _ESTIMATES.items()
    }


def hold(root: Element, holds: list[tuple[Row, Constraint, datetime]]) -> None:
    """Give each of these tasks a constraint in place of its own."""
    remarks = {}
    for row, kind, moment in holds:
        put(row.fields.element, ConstraintType=kind, ConstraintDate=moment)
        remarks[row] = f"{_worded(row.constraint, row.constraint_date)}; now {_worded(kind, moment)}"
    _put_remarks(root, _REPLACED, remarks)


def release_holds(root: Element) -> list[str]:
    """Give tasks back their own constraints, unless somebody has changed ours since. Returns their IDs."""
    released = []
    for task, remark in _take_remarks(root, _REPLACED):
        found = _REMARK.fullmatch(remark)
        if found and found[3] == _worded(task.code("ConstraintType", 0, range(8)), task.moment("ConstraintDate")):
            drop(task.element, "ConstraintDate")
            put(task.element, ConstraintType=_SHORT.index(found[1]), ConstraintDate=found[2])
            released.append(task.text("ID"))
    return released


def mark_splits(root: Element, rows: list[Row]) -> None:
    """Remember that levelling split these tasks, by the finish that it gave each."""
    _put_remarks(root, _SPLIT, {row: row.fields.text("Finish") for row in rows})


def release_splits(root: Element) -> set[int]:
    """The UIDs of the tasks that levelling split, and that nobody has moved since. Their marks are removed."""
    return {task.code("UID", 0) for task, finish in _take_remarks(root, _SPLIT) if finish == task.text("Finish")}


def _put_remarks(root: Element, title: str, remarks: dict[Row, str]) -> None:
    if remarks and (column := _column(root, title) or _new_column(root, reversed(_TEXT_COLUMNS), title)):
        for row, remark in remarks.items():
            add(row.fields.element, "ExtendedAttribute", FieldID=column, Value=remark)


def _take_remarks(root: Element, title: str) -> Iterator[tuple[Fields, str]]:
    """Empty one of our columns, and yield each task that had a remark in it."""
    column = _column(root, title)
    path = f"ExtendedAttribute[FieldID='{column}']"
    for task in Fields(root).each("Tasks/Task") if column else ():
        if remark := task.text(f"{path}/Value"):
            yield task, remark
        drop(task.element, path)


def _worded(kind: int, moment: datetime | None) -> str:
    return _SHORT[kind] + (f" {moment.isoformat()}" if moment and kind >= Constraint.MUST_START_ON else "")


def _column(root: Element, title: str) -> str | None:
    titled = Fields(root).each(f"ExtendedAttributes/ExtendedAttribute[Alias='{title}']")
    return next((entry.text("FieldID") for entry in titled if entry.text("FieldID") in _TEXT_COLUMNS), None)


def _new_column(root: Element, choices: Iterable[str], title: str) -> str | None:
    """Give a title to the first of these columns that the file does not use."""
    taken = {(element.text or "").strip() for element in root.iter("FieldID")}
    column = next((column for column in choices if column not in taken), None)
    if column:
        columns = part(root, "ExtendedAttributes")
        add(columns, "ExtendedAttribute", FieldID=column, FieldName=_TEXT_COLUMNS[column], Alias=title)
    return column
