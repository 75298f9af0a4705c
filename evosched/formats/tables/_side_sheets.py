"""The sheets beside the tasks: resources, assignments, links, modes, holidays, and plain lists of records."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from evosched.formats.tables._cells import Units, cost_in, figure, is_blank, money, tidy
from evosched.formats.tables._columns import assign_columns, refuse_misspelt, roles_named
from evosched.formats.tables._dates import date_parts, ends_of, moment
from evosched.formats.tables._fields import TEAM, TEXT, Shape, shapes
from evosched.formats.tables._finder import LinkReference
from evosched.formats.tables._header import is_number
from evosched.formats.tables._links import Links, link_type
from evosched.formats.tables._people import Crew, PeakAmount, Roster, added, amount_of, peak_amount
from evosched.formats.tables._rows import Rows, TableDocument, TaskRows
from evosched.formats.tables._sheet import Sheet, folded
from evosched.formats.tables._words import meaning_of
from evosched.model import InputError, listing, quote, unknown
from evosched.model.rcpsp import Mode, Resource
from evosched.model.robust import SharedRisk

_SIDE, _RISKS = "side_headings", "risk_headings"


def side_rows(
    sheet: Sheet,
    roles: Collection[str],
    needed: Sequence[Collection[str]],
    resources: Collection[str] = (),
    section: str = _SIDE,
) -> Rows:
    """The sheet's table, whose header has one role of each group in `needed`."""

    def headings(cells: list[str]) -> int:
        named = roles_named(cells, roles, section)
        return len(named) if all(named.intersection(group) for group in needed) else 0

    table = sheet.table(headings)
    if table is None:
        raise InputError(f"needs a header row with {listing(roles)}", place=sheet.place(sheet.rows[0].number))
    columns = assign_columns(table, roles, resources, section=section)
    unused = [column for column in columns.unused if table.header.cell(column)]
    refuse_misspelt(table, unused, set(roles) - set(columns.roles), section)
    return Rows(table, columns)


def record_rows(
    sheet: Sheet, fields: Mapping[str, Shape], further: Collection[str] = (), apart: Collection[str] = ()
) -> Rows:
    """A record in each row. With no column of ids, the names serve."""
    rows = side_rows(sheet, [*fields, *further], [("id", "name") if "name" in fields else fields])
    if "id" not in rows and "name" in rows:
        rows.columns.roles["id"] = rows.columns.roles.pop("name")
    rows.fill({name: shape for name, shape in fields.items() if name not in apart})
    return rows


def by_id(rows: Rows, what: str) -> dict[str, int]:
    """The row of each id, which leaves its entry."""
    found: dict[str, int] = {}
    for number, entry in enumerate(rows.entries):
        if "id" not in entry or entry["id"] in found:
            cause = f"this {what} is repeated" if "id" in entry else f"the {what}'s id is missing"
            raise InputError(cause, place=rows.place(number, ("id",)))
        found[entry.pop("id")] = number
    return found


def _task_rows(rows: Rows, role: str, links: Links) -> list[int]:
    """The row in the task table that each row names."""
    found = []
    for number, (cell, project) in enumerate(zip(rows.texts(role), rows.texts("project"), strict=True)):
        with rows.at(number, rows.columns.first(role)):
            if (row := links.finder.find(cell, project or None)) is None:
                raise InputError(
                    unknown("task", cell, (task for _, task in links.keys)) if cell else "the task is missing"
                )
        found.append(row)
    return found


def add_assignments(sheet: Sheet, tasks: TaskRows, links: Links, crews: dict[int, Crew]) -> Rows:
    """An assignment with `from` or `until` holds for that stretch of its task's own working time."""
    rows = side_rows(sheet, ("task", "resource", "load", "project", "from", "until"), [["task"], ["resource"]])
    names = rows.texts("resource")
    rows.keep([at for at, name in enumerate(names) if not is_blank(name) and meaning_of("people", name) != "nobody"])
    edges = {role: _lengths(rows, role, tasks.units) for role in ("from", "until")}
    assigned: dict[tuple[int, str], float | None] = {}
    for number, key in enumerate(
        zip(_assigned_rows(rows, tasks, links), map(str, rows.texts("resource")), strict=True)
    ):
        load, stretch = rows.cell(number, "load"), {role: own[number] for role, own in edges.items() if own[number]}
        with rows.at(number, rows.columns.first("load")):
            if re.search(r"[^\W\d]|[$€£¥]", load) and not TEAM.fullmatch(load):  # a material
                assigned[key] = None
                continue
            amount = 1 if is_blank(load) else amount_of(load)
            if stretch and isinstance(amount, PeakAmount):
                raise InputError("write one amount beside 'from' and 'until'")
            assigned[key] = added(
                assigned.get(key), peak_amount([{"amount": amount, **stretch}]) if stretch else amount
            )
    for (task, name), held in assigned.items():
        crews.setdefault(task, {})[name] = held
    return rows


def _lengths(rows: Rows, role: str, units: Units) -> list[Any]:
    """Each with its unit spelt out, since the period is not known yet."""
    word, spelling = rows.columns.units.get(rows.columns.roles.get(role, [-1])[0], ""), replace(units, period="period")
    return rows.read(role, lambda cell: spelling.written(units.counted_in(units.length(cell), word)))


def _assigned_rows(rows: Rows, tasks: TaskRows, links: Links) -> list[int]:
    """MS Project names a task here only by its name, in the order of the tasks. Namesakes take their turns."""
    names = [entry.get("name") for entry in tasks.entries]
    try:
        return _task_rows(rows, "task", links)
    except InputError as error:
        cells, found, booked = rows.texts("task"), [-1], set[str]()
        for at, (cell, resource) in enumerate(zip(cells, rows.texts("resource"), strict=True)):
            if not at or cell != cells[at - 1] or resource in booked:
                booked = set()
                if cell not in names[found[-1] + 1 :]:
                    raise
                found.append(names.index(cell, found[-1] + 1))
            else:
                found.append(found[-1])
            booked.add(resource)
        taken = set(found)
        if any(name in set(cells) and number not in taken for number, name in enumerate(names)):
            raise InputError(f"{error.cause}, or add a column 'Task ID'", place=error.place) from None
        return found[1:]


def add_links(sheet: Sheet, tasks: TaskRows, links: Links) -> Rows:
    rows = side_rows(
        sheet, ("predecessor", "successor", "link_type", "lag", "max_lag", "project"), [["predecessor"], ["successor"]]
    )
    units = tasks.units

    def lags(role: str) -> list[Any]:
        word = rows.columns.units.get(rows.columns.first(role) or -1, "")
        return rows.read(role, lambda cell: units.counted_in(units.lag(cell), word))

    ends = (_task_rows(rows, role, links) for role in ("predecessor", "successor"))
    types = rows.read("link_type", lambda cell: link_type(cell, units))
    for before, after, kind, lag, most in zip(*ends, types, lags("lag"), lags("max_lag"), strict=True):
        links.before[after].append(LinkReference(before, "", kind, lag, most))
    return rows


def add_modes(sheet: Sheet, tasks: TaskRows, links: Links) -> Rows:
    fields = shapes(tasks.fields["modes"].record or Mode)
    rows = side_rows(sheet, ("task", "project", *fields), [["task"], ["duration", "work"]], tasks.data["resources"])
    rows.fill(fields)
    for role in () if tasks.exact else ("duration", "work"):
        for mode, length in zip(rows.entries, _lengths(rows, role, tasks.units), strict=True):
            mode |= {} if length is None else {role: length}
    for owner, mode in zip(_task_rows(rows, "task", links), rows.entries, strict=True):
        tasks.entries[owner]["modes"] = [*(tasks.entries[owner].get("modes") or ()), mode]
    return rows


def holds_risks(sheet: Sheet) -> bool:
    """Whether it gives chances in numbers, and their effects. A register that says `High` or `Low` is only prose."""
    roles = ("chance", "factor", "adds", "cost")
    table = sheet.table(lambda cells: len(roles_named(cells, roles, _RISKS)))
    found = assign_columns(table, roles, section=_RISKS).roles if table else {}
    if table is None or "chance" not in found:
        return False
    numbers = any(is_number(cell) for _, cell in table.filled(found["chance"][0]))
    return table.header.cell(found["chance"][0]) == "chance" or (numbers and len(found) > 1)


def risk_rows(sheet: Sheet, tasks: TaskRows, links: Links) -> Rows:
    """A risk in each row. It names its tasks as a link does."""
    fields = shapes(SharedRisk)
    rows = side_rows(sheet, fields, [["chance"]], section=_RISKS)
    if tasks.exact:
        rows.fill(fields)
        return rows
    rows.fill({key: fields[key] for key in ("id", "name", "factor")})
    in_percent = "%" in rows.table.header.cell(rows.columns.roles["chance"][0])
    chances = rows.read("chance", partial(_chance, in_percent=in_percent))
    for key, values in (
        ("chance", chances),
        ("adds", _lengths(rows, "adds", tasks.units)),
        ("cost", rows.read("cost", cost_in)),
    ):
        for entry, value in zip(rows.entries, values, strict=True):
            entry |= {} if value is None else {key: value}
    for entry, named in zip(rows.entries, rows.read("tasks", partial(links.finder.read, project=None)), strict=True):
        entry |= (
            {"tasks": [one.text if one.row is None else links.full_name(one.row) for one in named]} if named else {}
        )
    if "tasks" not in rows and rows.columns.unused:
        tasks.note(f"{sheet.place()} has no column 'tasks', so each risk strikes the whole project")
    return rows


def _chance(cell: str, in_percent: bool) -> float:
    """A plain 3 is more likely a score from 1 to 5 than a percentage."""
    share = figure(cell + "%" * (in_percent and "%" not in cell), ",")
    if share is None or not 0 <= share <= 1:
        raise InputError(f"write a chance such as 0.3 or 30%, not {quote(cell)}")
    return tidy(share)


def holidays_in(sheet: Sheet, day_first: bool | None) -> list[str]:
    """A date in each row, or the first and last of a break. Words beside them are passed over."""
    found: list[str] = []
    for row in sheet.rows:
        texts = [text for cell in row.cells for text in dict.fromkeys(ends_of(cell)) if date_parts(text)]
        try:
            if day_first is None and (
                unsure := [text for text in texts if not getattr(date_parts(text), "sure", True)]
            ):
                raise InputError(
                    f"{quote(unsure[0])} may have the day or the month first; give --day-first or --month-first"
                )
            if len(texts) > 2 or (found and not texts):
                raise InputError("write one date such as 2027-03-01, or a first and a last one")
            found += ["..".join(str(moment(text, bool(day_first), None))[:10] for text in texts)] * bool(texts)
        except InputError as error:
            raise error.within(sheet.place(row.number)) from None
    return found


class Resources:
    """Keeps the document's `resources`. Each is a mapping until they are settled."""

    def __init__(self, document: TableDocument, capacities: Mapping[str, float]) -> None:
        self._document, self.capacities, self.roster = document, capacities, Roster()
        self._rows: Rows | None = None

    def read(self, sheet: Sheet | None) -> None:
        document = self._document
        resources = document.data.setdefault("resources", {})
        if sheet:
            rows = self._rows = _resource_rows(sheet, "format" in document.data, self.roster)
            document.notes += rows.notes()
            for name, number in by_id(rows, "resource").items():
                resources[name] = rows.entries[number]
                document.sources["resources", name] = rows, number
        spelt = {folded(name): name for name in resources}
        self.capacities = {
            name if name in resources else spelt.get(folded(name), name): most for name, most in self.capacities.items()
        }
        for name, capacity in self.capacities.items():
            resource = resources.setdefault(name, {})
            resource["budget" if resource.get("budget") and not resource.get("capacity") else "capacity"] = capacity

    def refuse_idle(self, tasks: TaskRows, used: set[str]) -> list[str]:
        """A capacity that no task has a use for is most likely a slip. Returns the idle resources that are none."""
        table, resources = tasks.table, self._document.data.get("resources", {})
        idle = [name for name in resources if name not in tasks.columns.resources and name not in used]
        names = [name for name in resources if name in used]
        for name in () if tasks.exact else idle:
            headings = filter(None, map(table.header.cell, tasks.columns.unused))
            cause = unknown("column or name" if names else "column", name, [*names, *headings])
            if (name in self.capacities and "uses" not in tasks) or (not names and "did you mean" in cause):
                raise table.error(table.header, None, f"a capacity is given for an {cause}")
        return [] if names or tasks.exact else idle

    def settle(self, tasks: TaskRows) -> None:
        """Once the tasks are read, and with them the period that a rate is for."""
        users = [
            one for entry in tasks.entries for one in (entry, *(entry.get("modes") or ())) if isinstance(one, dict)
        ]
        used = {name for user in users if isinstance(user.get("uses"), dict) for name in user["uses"]}
        for name in self.refuse_idle(tasks, used):
            tasks.note(f"resource {quote(name)} has no column, so no task uses it")
        if self._rows and not tasks.exact:
            rates = self._rows.read("rate", partial(_rate, units=tasks.units))
            for entry, rate in zip(self._rows.entries, rates, strict=True):
                entry |= {"rate": rate} if rate else {}
        resources = self._document.data.get("resources", {})
        for name, resource in resources.items():
            if isinstance(resource, dict) and resource.keys() == {"capacity"}:
                resources[name] = resource["capacity"]


def _resource_rows(sheet: Sheet, exact: bool, roster: Roster) -> Rows:
    """A planning tool numbers its resources, and its tasks call them by name. Their rates are read with the tasks."""
    rows = record_rows(sheet, {"id": TEXT} | shapes(Resource), ["kind"], () if exact else ["rate"])
    if exact:
        return rows
    numbered = "name" in rows and all(entry.get("id", "").isdigit() for entry in rows.entries)
    kept = []
    for number, (entry, kind) in enumerate(zip(rows.entries, rows.texts("kind"), strict=True)):
        if numbered and entry["id"] == "0" and meaning_of("people", entry.get("name", "?")) == "nobody":
            continue
        if numbered and "name" in entry:
            roster.aliases[entry["id"]] = entry["id"] = entry.pop("name")
        elif "name" in entry and "id" in entry:
            roster.aliases[entry["name"]] = entry["id"]
        if meaning_of("kinds", entry.get("calendar", "")) == "standard":
            del entry["calendar"]
        if meaning_of("kinds", kind) == "material" and "budget" not in entry:
            roster.materials.add(entry.get("id", ""))
            continue
        entry |= {} if "capacity" in rows or "budget" in entry else {"capacity": 1}
        kept.append(number)
    rows.keep(kept)
    return rows


def _rate(cell: str, units: Units) -> float:
    """`300` for a period, or `$50.00/hr`."""
    amount, _, per = cell.partition("/")
    found, unit = money(amount), units.named(per) if per else units.period
    seconds = {**units.seconds, "year": 12 * units.seconds["month"]}
    if found is None or unit not in seconds:
        raise InputError(f"write a rate such as 300 or 50/hr, not {quote(cell)}")
    return found * seconds[units.period] / seconds[unit]
