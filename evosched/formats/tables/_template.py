"""An instance as a workbook, which is also a template to fill in."""

import json
import re
from collections.abc import Callable, Collection, Iterable
from datetime import date
from typing import Any

from evosched._workbook import LONGEST_CELL, workbook_bytes
from evosched.formats._document import Hints
from evosched.formats._read import build_instance
from evosched.formats.tables._cells import NOTHING
from evosched.formats.tables._columns import USES
from evosched.formats.tables._fields import SKILL_KEYS, shapes, sheet_records
from evosched.formats.tables._resources import shorten_resources
from evosched.formats.tables._sheet import folded
from evosched.formats.tables._workbook import TableReader
from evosched.formats.tables._xlsx import xlsx_sheets
from evosched.model import Calendar, InputError, Instance, Record, WorkPattern
from evosched.model.project import Activity, ProjectInstance, Working
from evosched.model.rcpsp import Mode, Resource

Grid = list[list[Any]]
Entry = dict[str, Any]
_RESERVED = ("project", "task", "sigma", "optimistic", "pessimistic", "name", "after")  # never a resource's heading
# A template has a column or a row for every key, but for these only if the instance uses them.
_OPTIONAL = {*Activity.model_fields, *Working.model_fields, *WorkPattern.model_fields, *Resource.model_fields}
_OPTIONAL |= {"exclude", "first_day", "last_day"}
_OPTIONAL |= {*ProjectInstance.model_fields, "staff", "likely", "distribution", "on_time", "end_weight"}
_OPTIONAL -= {"id", "name", "duration", "after", "capacity", "period", "format", "problem"}


def instance_workbook(instance: Instance) -> bytes:
    """Write the instance as a workbook, which is read back before it is given out, so that nothing is lost unseen.

    Links are spelt as planners do, `dig SS+2`, unless the instance has ids that make that unclear.
    """
    wanted, cause = shorten_resources(instance.to_dict()), f"exactly (a cell takes {LONGEST_CELL:,} characters)"
    for readable in (True, False):
        content = workbook_bytes(_Sheets(instance, readable).grids, ("id", "project", "after", "parent", "task"))
        try:
            copy = build_instance(TableReader(xlsx_sheets(content), {}, Hints()).document())
            if shorten_resources(copy.to_dict()) == wanted:
                return content
        except InputError as error:
            cause = f"({error})"
    raise InputError(f"a workbook cannot hold this instance {cause}; use .yaml")


class _Sheets:
    """The `grids` of an instance's sheets, by title. Unless they are `readable`, what is unclear is spelt as JSON."""

    def __init__(self, instance: Instance, readable: bool) -> None:
        self._readable, data, records = readable, instance.to_dict(), sheet_records(type(instance))
        self._resources = resources = data.pop("resources", {})
        lists = {key: data.pop(key, []) for key in records}
        for project in lists.get("projects", ()):
            lists["tasks"] += [{"project": project["id"]} | task for task in project.pop("tasks")]
        modes = [
            {key: task[key] for key in ("project",) if key in task} | {"task": task["id"]} | mode
            for task in lists["tasks"]
            for mode in task.pop("modes", ())
        ]
        unused = () if lists.get("workers") else SKILL_KEYS
        self.grids = {key: self._grid(records[key], entries, (), unused) for key, entries in lists.items() if entries}
        if modes:
            self.grids["modes"] = self._grid(shapes(records["tasks"])["modes"].record or Mode, modes, (), unused)
        if "resources" in type(instance).model_fields:
            whole = {name: one if isinstance(one, dict) else {"capacity": one} for name, one in resources.items()}
            entries = [{"id": name} | one for name, one in whole.items()]
            self.grids["resources"] = self._grid(Resource, entries, ["id"], ["name"])
        if calendars := data.pop("calendars", None):
            self.grids["calendars"] = self._grid(WorkPattern, [{"id": name} | one for name, one in calendars.items()])
        self.grids["settings"] = [["setting", "value"], *self._settings(type(instance), data, [*records, "resources"])]

    def _settings(self, record: type[Record], data: Entry, apart: Collection[str]) -> Grid:
        found = []
        for key in record.model_fields:
            if key == "calendar" and key in data:
                found += [[f"calendar.{name}", self._value(Calendar, name, data[key])] for name in data[key]]
            elif key not in apart and (key in data or key not in _OPTIONAL):
                found.append([key, self._value(record, key, data)])
        return found

    def _grid(
        self, record: type[Record], entries: list[Entry], first: Iterable[str] = (), optional: Collection[str] = ()
    ) -> Grid:
        fields, used = shapes(record), {key: None for entry in entries for key in entry}
        columns: Grid = [
            [key, *(entry[key] for entry in entries)] for key in {**dict.fromkeys(first), **used} if key not in fields
        ]
        for key, shape in fields.items():
            if key == "after":
                columns += self._link_columns([entry.get(key, []) for entry in entries])
            elif key != "uses" and not shape.record and (key in used or not (key in _OPTIONAL or key in optional)):
                columns.append([key, *(self._value(record, key, entry) for entry in entries)])
        if "uses" in fields:
            taken = {folded(key) for key in (*fields, *_RESERVED)}
            for name in self._resources:
                heading = USES + name if folded(name) in taken or name.startswith(USES) else name
                columns.append([heading, *(self._use(entry.get("uses", {}).get(name)) for entry in entries)])
        return [list(row) for row in zip(*columns, strict=True)]

    def _value(self, record: type[Record], key: str, entry: Entry) -> Any:
        value = entry.get(key)
        if key == "split" and value == {}:
            return "yes"
        if key not in entry and key not in _OPTIONAL:
            default = record.model_fields[key].default
            return _cell(list(default) if isinstance(default, tuple) else default)
        if value and key in _WRITERS and self._readable:
            return _WRITERS[key](value)
        if isinstance(value, str) and shapes(record)[key].dated:
            return date.fromisoformat(value) if len(value) == 10 else value.replace("T", " ")
        return _cell(value)

    def _use(self, use: Any) -> Any:
        if not self._readable or not isinstance(use, dict | list):
            return _cell(use)
        return _stretches_text(use) if isinstance(use, list) else f"{use.get('min', 1)}..{use['max']}"

    def _link_columns(self, links: list[list[Any]]) -> Grid:
        """More predecessors than one cell can hold go on in further columns."""
        longest = max((len(json.dumps(link)) + 2 for own in links for link in own), default=1)
        most = max(LONGEST_CELL // longest - 1, 1)
        starts = range(0, max(1, *map(len, links)), most)
        return [["after", *(self._links(own[start : start + most]) for own in links)] for start in starts]

    def _links(self, links: list[Any]) -> str:
        simple = (
            _plain(one) if isinstance(one, str) else _plain(one["task"]) and "calendar" not in one for one in links
        )
        if not links or (self._readable and all(simple)):
            return ", ".join(link if isinstance(link, str) else _link_text(link) for link in links)
        return json.dumps(links, ensure_ascii=False)


def _link_text(link: Entry) -> str:
    lag = str(link.get("lag", ""))
    text = f"{link['task']} {link.get('type', 'FS')}{'+' * (lag[:1] not in '-')}{lag}"
    return f"{text} max {link['max_lag']}" if "max_lag" in link else text


def _stretches_text(entries: list[Entry]) -> str:
    texts = []
    for entry in entries:
        first, last = (str(entry.get(key, "")).replace("T", " ") for key in ("from", "until"))
        text = first if first == last and len(first) == 10 and "-" in first else f"{first}..{last}"
        texts.append("".join([text, *(f": {entry[key]}" for key in ("capacity", "amount") if key in entry)]))
    return ", ".join(texts)


def _holidays_text(days: list[str]) -> str:
    runs: list[list[str]] = []
    for day in days:
        if runs and len(runs[-1]) < 3000 and (date.fromisoformat(day) - date.fromisoformat(runs[-1][-1])).days == 1:
            runs[-1].append(day)
        else:
            runs.append([day])
    return ", ".join(run[0] if len(run) == 1 else f"{run[0]}..{run[-1]}" for run in runs)


def _changeover_text(table: Any) -> Any:
    if not isinstance(table, dict):
        return table
    return ", ".join(f"{before} > {after}: {time}" for before, row in table.items() for after, time in row.items())


_WRITERS: dict[str, Callable[[Any], Any]] = {
    "away": _stretches_text,
    "changes": _stretches_text,
    "holidays": _holidays_text,
    "changeover": _changeover_text,
    "split": lambda split: ", ".join(f"{key}: {value}" for key, value in split.items()),
}


def _cell(value: Any) -> Any:
    """A list as `a, b` and a mapping as `a: 2, b: 1`, or in brackets and quotes where that would be unclear."""
    if isinstance(value, float) and float(f"{value:.15g}") != value:
        return repr(value)  # a spreadsheet's numbers keep fifteen digits
    if not isinstance(value, list | dict):
        return value
    if isinstance(value, dict):  # the model lets one item stand for a list of one
        value = {key: item[0] if isinstance(item, list) and len(item) == 1 else item for key, item in value.items()}
        if all(map(_plain, value)) and all(isinstance(amount, int | float) for amount in value.values()):
            return ", ".join(f"{key}: {str(amount).removesuffix('.0')}" for key, amount in value.items())
    elif all(map(_plain, value)):
        return ", ".join(map(str, value))
    return json.dumps(value, ensure_ascii=False)


def _plain(value: Any) -> bool:
    """Whether a value can stand in a list without quotes."""
    if isinstance(value, str):
        return bool(re.fullmatch(r"\w(?:[\w.:/&+-]| (?=\w))*", value)) and value.casefold() not in NOTHING
    return isinstance(value, int | float)
