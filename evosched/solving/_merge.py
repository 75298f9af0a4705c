"""The parts of a portfolio as a single document, in which resources of one name are the same."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter

from evosched.formats import Document
from evosched.formats.planners import Hours
from evosched.model import MAX_PERIODS, Calendar, InputError, WorkPattern, listing, quote, unknown
from evosched.model.project import Clock, Time, length, measure_of, unit_seconds
from evosched.model.robust import TASK_KEYS, Data
from evosched.solving._options import FLAGS, ReadOptions

_LENGTHS = ("duration", "work", "remaining", "lag", "max_lag", "shortest", *TASK_KEYS)
_STARTS = ("release", "start_at", "started", "baseline", "now", "from")
_FINISHES = ("finish_by", "due", "finished", "baseline_finish", "until", "deadline")
_LIMITS = ("capacity", "changes", "budget")
_FLAGS = FLAGS | {"deadline": "--deadline"}
_TIME = TypeAdapter[Any](Time)
_MERGED = {"name", "problem", "format", "period", "calendar", "calendars", "resources", "workers", "tasks", "projects"}
_MERGED |= {"due", "finish_by", "keep_due", "over_assigned"}


@dataclass
class Part:
    """A file, or one project of a planner's file that holds several. Its document is valid, and in normal form."""

    source: Path
    number: int  # of the project within the file
    name: str
    document: Document

    @property
    def projects(self) -> list[str]:
        """Its ids in the portfolio."""
        return [project["id"] for project in self.document.data.get("projects", ())] or [self.name]

    @cached_property
    def calendar(self) -> Calendar | None:
        keys = self.document.data.get("calendar")
        return Calendar.parse(keys) if keys else None

    @cached_property
    def hours(self) -> Hours | None:
        return Hours.of(self.calendar, self.calendar) if self.calendar else None

    @cached_property
    def units(self) -> dict[str, float]:
        return unit_seconds(self.document.data.get("period", "day"), self.calendar)


def merged(parts: Sequence[Part], options: ReadOptions) -> Document:
    """Join the parts into the portfolio's document. Lengths and times are given in the periods of the first.

    If they disagree on a resource or a setting, the `InputError` names the flag that settles it.
    """
    resources_from = _chosen_file(options.resources_from, parts)
    flagged = [key for key in _FLAGS if getattr(options, key) is not None]  # these hold for the whole portfolio
    first, starts = parts[0], [part.calendar.start for part in parts if part.calendar]
    if 0 < len(starts) < len(parts):
        undated = next(part for part in parts if not part.calendar)
        raise InputError(f"{undated.source} has no dates, but other files have; give --start-date")
    document = Document({key: first.document.data[key] for key in ("period", "calendar") if key in first.document.data})
    data, days = document.data, (max(starts, default=date.min), date.max)
    if starts:
        data["calendar"] = data["calendar"] | {"start": min(starts)}
    anchors = {key: f"{part.name}:{task}" for part in parts for key, task in part.document.anchors.items()}
    restated = [_Restatement(part, first, min(starts, default=None), anchors).data(flagged) for part in parts]
    data["name"] = " + ".join(part.name for part in parts)
    data["problem"] = next((one["problem"] for one in restated if one["problem"] != "rcpsp"), "rcpsp")
    data["calendars"] = {name: pattern for one in restated for name, pattern in one["calendars"].items()}
    data["projects"] = [project for one in restated for project in one["projects"]]
    data["keep_due"] = any(one.get("keep_due") for one in restated)
    data["over_assigned"] = sorted({name for one in restated for name in one.get("over_assigned", ())})
    for key in ("resources", "workers"):
        given: dict[str, list[tuple[Part, Data]]] = {}
        for part, one in zip(parts, restated, strict=True):
            for name, entry in one[key].items():
                given.setdefault(name, []).append((part, entry))
        shared = {
            name: next((entry for part, entry in entries if part.source == resources_from), {})
            or _shared(name, entries, () if options.ignore_resources else _LIMITS, days, document.notes)
            for name, entries in given.items()
        }
        data |= {key: shared if key == "resources" else list(shared.values())} if shared else {}
    for key in sorted({key for one in restated for key in one} - _MERGED):
        values = [(part, one[key]) for part, one in zip(parts, restated, strict=True) if key in one]
        data[key] = _agreed(key, values)
        if len(values) < len(parts):
            what = "the status date" if key == "now" else quote(key)
            document.notes.append(f"{what} of {values[0][0].source} holds for all the files")
    if data["keep_due"] and (others := [part.name for part in parts if _may_miss_due_dates(part)]):
        document.notes.append(f"another file has 'keep_due', so due dates come first in {listing(others)} too")
    data |= options.overrides
    for part in parts:
        document.notes += [f"{part.name}: {note}" for note in part.document.notes]
        document.understood += [f"{part.name}: {line}" for line in part.document.understood or [f"from {part.source}"]]
    document.barred["pool"] = {f"{part.name}:{task}" for part in parts for task in part.document.barred.get("pool", ())}
    return document


def _chosen_file(name: str | None, parts: Sequence[Part]) -> Path | None:
    """The file that `--resources-from` names, whose limits and calendars hold where the parts differ."""
    files = {str(part.source): part.source for part in parts}
    found = [path for path in files.values() if name in (str(path), path.name, path.stem) or path == Path(name or "")]
    if name is not None and not found:
        raise InputError(f"--resources-from names an {unknown('file', name, files)}")
    return found[0] if found else None


def _may_miss_due_dates(part: Part) -> bool:
    """Whether a part has due dates, but no `keep_due` of its own."""
    data = part.document.data
    entries = (entry for owner in (data, *data.get("projects", ())) for entry in (owner, *owner.get("tasks", ())))
    return not data.get("keep_due") and any("due" in entry for entry in entries)


def _agreed(key: str, values: list[tuple[Part, Any]]) -> Any:
    """The one value that these parts give a setting."""
    (part, value), *others = values
    if key == "risks":
        raise InputError(f"--together does not support shared risks, which {part.source} has")
    for other, theirs in others:
        if theirs != value:
            advice = f"settle it with {_FLAGS[key]}" if key in _FLAGS else "make them the same"
            raise InputError(f"{quote(key)} is {value} in {part.source}, but {theirs} in {other.source}; {advice}")
    return value


def _shared(
    name: str, entries: list[tuple[Part, Data]], limits: Sequence[str], days: tuple[date, date], notes: list[str]
) -> Data:
    """The one resource or worker for which these entries stand."""
    (part, entry), *others = entries

    def working_time(owner: Part, keys: Data) -> tuple[Any, Any]:
        """Its hours, if they are not just its project's, and its absences."""
        hours = owner.document.resource_hours.get(name)
        is_own = hours is not None and owner.hours and hours.between(*days) != owner.hours.between(*days)
        return hours.between(*days) if hours and is_own else None, keys.get("away")

    for other, theirs in others:
        where, advice = f"in {part.source} and in {other.source}", "--resources-from FILE, to take those of one file"
        differing = sorted(key for key in {*entry, *theirs} if entry.get(key) != theirs.get(key))
        if set(differing) & set(limits):
            amounts = " and ".join(
                dict.fromkeys(str(one.get("capacity", one.get("budget"))) for one in (entry, theirs))
            )
            advice = f"--capacity {quote(f'{name}=N')}, or {advice}"
            raise InputError(f"{quote(name)} has different limits {where} ({amounts}); give {advice}")
        if working_time(part, entry) != working_time(other, theirs):
            raise InputError(f"{quote(name)} has different calendars {where}; give {advice}")
        if rest := [quote(key) for key in differing if key not in ("calendar", "week", *_LIMITS)]:
            notes.append(f"{quote(name)} differs in {listing(rest)} {where}, and the first holds")
    calendars = [{"calendar": one["calendar"]} for _, one in entries if "calendar" in one]
    return (calendars[0] if calendars else {}) | entry


class _Restatement:
    """A part's data in the periods and the calendar of the portfolio, which are those of its `first` part."""

    def __init__(self, part: Part, first: Part, start: date | None, anchors: dict[str, str]) -> None:
        self._part, self._first, self._anchors = part, first, anchors
        self._periods = part.units["period"] / first.units["period"]  # of the portfolio's in one of the part's
        self._clock = part.calendar and Clock(part.calendar, (), ())
        self._release = part.calendar.start if part.calendar and part.calendar.start != start else None
        same = not part.calendar or (first.hours and first.hours.between(part.calendar.start, date.max) == part.hours)
        self._calendar = None if same else part.name  # the name of its own project calendar

    def data(self, flagged: Sequence[str]) -> Data:
        """The restated data, without the keys that a flag replaces."""
        part, data = self._part, {key: value for key, value in self._part.document.data.items() if key not in flagged}
        whole = self._timed({key: value for key, value in data.items() if key not in ("calendar", "tasks", "projects")})
        patterns = {f"{part.name}: {name}": keys for name, keys in data.get("calendars", {}).items()}
        if part.calendar and part.hours and self._calendar:
            patterns = {
                name: Hours.of(WorkPattern.parse(keys), part.calendar).as_data() for name, keys in patterns.items()
            }
            patterns[self._calendar] = part.hours.as_data()
        own = data.get("projects") or [{"id": part.name, "tasks": data["tasks"]}]
        if "due" in data and (len(own) > 1 or own[0].keys() & {"due", "weight"}):
            what = "one 'due' for several projects" if len(own) > 1 else "a 'due' above a project's own or its 'weight'"
            raise InputError(f"--together does not support {what}, which {part.source} has")
        projects = [self._project(project, data) for project in own]
        resources = {name: self._resource(name, one) for name, one in data.get("resources", {}).items()}
        workers = {one["id"]: self._resource(one["id"], one) for one in data.get("workers", ())}
        if "overhead" in data:
            whole["overhead"] /= self._periods
        if "discount" in data and self._periods != 1:
            whole["discount"] = (1 + data["discount"]) ** (1 / self._periods) - 1
        return whole | {"calendars": patterns, "projects": projects, "resources": resources, "workers": workers}

    def _project(self, project: Data, data: Data) -> Data:
        """A project takes over its file's start and due date, and the earlier of the file's `finish_by` and its own."""
        keys = ({"due": data["due"]} if "due" in data else {}) | project
        if ends := [one["finish_by"] for one in (data, project) if "finish_by" in one]:
            keys["finish_by"] = min(ends, key=self._seconds)
        keys = ({"release": self._release} if self._release else {}) | self._timed(keys)
        return keys | {"tasks": [self._task(task, project["tasks"]) for task in project["tasks"]]}

    @cached_property
    def _outside(self) -> dict[str, list[Data]]:
        """By task, the links that a planner's file has from other projects."""
        found: dict[str, list[Data]] = {}
        for task, link in self._part.document.outside_links:
            found.setdefault(task, []).append(link | {"task": self._anchors.get(link["task"], link["task"])})
        return found

    @cached_property
    def _summaries(self) -> set[tuple[int, str]]:
        data = self._part.document.data
        groups = [project["tasks"] for project in data.get("projects", ())] or [data["tasks"]]
        return {(id(tasks), task.get("parent")) for tasks in groups for task in tasks}

    def _task(self, task: Data, siblings: list[Data]) -> Data:
        links = [one if isinstance(one, dict) else {"task": one} for one in task.get("after", ())]
        links = [self._work(link) for link in (*links, *self._outside.get(task["id"], ()))]
        entry = self._timed(self._work(task))
        entry["after"] = [self._named(link, bool(link.get("lag") or "max_lag" in link)) for link in links]
        entry |= {"modes": [self._work(mode) for mode in task["modes"]]} if "modes" in task else {}
        entry |= {"split": self._work(task["split"])} if isinstance(task.get("split"), dict) else {}
        if "baseline_pieces" in task:
            entry["baseline_pieces"] = [[self._time(a), self._time(b, True)] for a, b in task["baseline_pieces"]]
        return self._named(entry, (id(siblings), task["id"]) not in self._summaries)

    def _resource(self, name: str, given: Any) -> Data:
        entry, part = dict(given) if isinstance(given, dict) else {"capacity": given}, self._part
        entry |= {
            key: [self._timed({"from": 0} | one) for one in entry[key]] for key in ("away", "changes") if key in entry
        }
        if "changeover" in entry:
            entry["changeover"] = self._length(entry["changeover"])
        if "rate" in entry and "budget" not in entry:
            entry["rate"] /= self._periods
        if part.calendar and name not in part.document.resource_hours:
            named = part.document.data["calendars"][entry["calendar"]] if "calendar" in entry else None
            pattern = WorkPattern.parse(named) if named is not None else part.calendar
            pattern = pattern.replace(week=entry["week"]) if "week" in entry else pattern
            part.document.resource_hours[name] = Hours.of(pattern, part.calendar)
        return self._named(entry, "week" in entry)

    def _named(self, entry: Data, follows_project: bool) -> Data:
        """An entry with the portfolio's name for its calendar."""
        if "calendar" in entry:
            return entry | {"calendar": f"{self._part.name}: {entry['calendar']}"}
        return entry | {"calendar": self._calendar} if self._calendar and follows_project else entry

    def _work(self, entry: Data) -> Data:
        entry = entry | {key: self._length(entry[key]) for key in _LENGTHS if entry.get(key)}
        for name, use in entry.get("uses", {}).items():
            if isinstance(use, list | tuple):
                parts = [one | {key: self._length(one[key]) for key in ("from", "until") if key in one} for one in use]
                entry["uses"] = entry["uses"] | {name: parts}
        return entry

    def _length(self, given: Any) -> Any:
        if isinstance(given, dict):
            return {key: self._length(value) for key, value in given.items()}
        with suppress(ValueError):  # the keys of `robust` have not been validated yet; the model will name a fault
            amount, unit, elapsed = measure_of(length(given, -MAX_PERIODS))
            if not elapsed and self._part.units.get(unit) != self._first.units.get(unit):
                return f"{amount * self._part.units[unit] / 60:.12g} minutes"
        return given

    def _timed(self, entry: Data) -> Data:
        return entry | {key: self._time(entry[key], key in _FINISHES) for key in _STARTS + _FINISHES if key in entry}

    def _time(self, time: Any, finish: bool = False) -> Any:
        """A number of periods is counted from the part's own start, by its own calendar."""
        with suppress(ValueError):  # a deadline is still as it was typed, and may be a multiple
            time = _TIME.validate_python(time)
        if not isinstance(time, int | float):
            return time
        if self._clock and (self._release or self._calendar):
            return self._clock.moment(round(time * self._part.units["period"]), finish)
        return time * self._periods

    def _seconds(self, finish: Any) -> float:
        """The part's working time up to a finish, which may be a number or a date."""
        finish = _TIME.validate_python(finish)
        if self._clock and isinstance(finish, date):
            return self._clock.seconds(finish, True)
        return finish * self._part.units["period"]
