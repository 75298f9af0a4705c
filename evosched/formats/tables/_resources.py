"""The resources of a table: those of its sheet and of `--capacity`, and those that the names of its people become."""

from collections.abc import Collection, Mapping
from functools import partial
from itertools import islice
from typing import Any

from evosched.formats.tables._cells import Units, figure, money, tidy
from evosched.formats.tables._fields import TEXT, Shape, shapes
from evosched.formats.tables._people import PeakAmount, added, no_choice, split_names, use_of
from evosched.formats.tables._rows import Roster, Rows, TableDocument, TaskRows, uses_of
from evosched.formats.tables._sheet import Sheet, folded
from evosched.formats.tables._side_sheets import record_rows
from evosched.formats.tables._words import meaning_of
from evosched.model import InputError, listing, quote, unknown
from evosched.model.rcpsp import Resource

Bookings = dict[int, dict[str, float]]  # for each row, the amount of each resource


def read_resources(sheet: Sheet | None, document: TableDocument, capacities: Mapping[str, float]) -> Roster:
    """Put the sheet's resources and the `capacities` in the document, each as a mapping until they are settled."""
    resources, roster = document.data.setdefault("resources", {}), Roster(capacities)
    if sheet:
        rows = priced_rows(sheet, {"id": TEXT} | shapes(Resource), document.data, roster, ["kind"])
        if "format" not in document.data:
            _adapt_export(rows, roster)
        document.notes += rows.unused_notes()
        document.add_mapping("resources", rows, "resource")
    spelt = {folded(name): name for name in resources}
    roster.capacities = {
        name if name in resources else spelt.get(folded(name), name): most for name, most in capacities.items()
    }
    for name, capacity in roster.capacities.items():
        resource = resources.setdefault(name, {})
        resource["budget" if resource.get("budget") and not resource.get("capacity") else "capacity"] = capacity
    return roster


def priced_rows(
    sheet: Sheet, fields: Mapping[str, Shape], data: dict[str, Any], roster: Roster, further: Collection[str] = ()
) -> Rows:
    """Read a record from each row. Its rate is read after the tasks, which show the period that a rate is for."""
    if "format" in data:
        return record_rows(sheet, fields, further)
    roster.priced.append(record_rows(sheet, fields, further, apart=["rate"]))
    return roster.priced[-1]


def _adapt_export(rows: Rows, roster: Roster) -> None:
    """Name the resources as the tasks do, where a planning tool has numbered them, and set the materials aside."""
    numbered = "name" in rows and all(entry.get("id", "").isdigit() for entry in rows.entries)
    kept = []
    for number, (entry, kind) in enumerate(zip(rows.entries, rows.words("kind", "kinds"), strict=True)):
        if numbered and entry["id"] == "0" and meaning_of("people", entry.get("name", "?")) == "nobody":
            continue
        if numbered and "name" in entry:
            roster.aliases[entry["id"]] = entry["id"] = entry.pop("name")
        elif "name" in entry and "id" in entry:
            roster.aliases[entry["name"]] = entry["id"]
        if meaning_of("kinds", entry.get("calendar", "")) == "standard":
            del entry["calendar"]
        if kind == "material" and "budget" not in entry:
            roster.materials.add(entry.get("id", ""))
            continue
        entry |= {} if "capacity" in rows or "budget" in entry else {"capacity": 1}
        kept.append(number)
    rows.keep(kept)


def book(rows: TaskRows) -> None:
    """Make each of the tasks' people a resource, of capacity 1 unless one is given. Workers become its `staff`."""
    choices = split_names(rows)
    if rows.data.get("workers") or "uses" not in rows.fields:
        if choices:
            raise no_choice(rows, choices[0], "among workers")
        _book_workers(rows)
        return
    given = set(rows.data["resources"])
    booked, everyone = _match_names(rows)
    _add_resources(rows, booked, everyone, given)
    _cap_loads(rows, booked, given)
    for number in choices:
        if len(booked[number]) != len(rows.crews[number]) or number in everyone:
            raise no_choice(rows, number, "among these")
        # The first of them stands for all until the duration is known.
        rows.choices[number], booked[number] = booked[number], dict(islice(booked[number].items(), 1))
    for number, crew in booked.items():
        rows.crews[number] = dict(crew)
        if crew and isinstance(uses := rows.entries[number].get("uses") or {}, dict):  # else the model refuses it
            rows.entries[number]["uses"] = {name: use_of(amount) for name, amount in crew.items()} | uses
    if "people" in rows:
        rows.sources.setdefault("uses", "people")


def _book_workers(rows: TaskRows) -> None:
    for number, crew in rows.crews.items():
        if crew and set(map(str, rows.entries[number].get("staff") or crew)) != set(crew):
            raise rows.error(number, "staff", f"the task is also given to {listing(map(quote, crew))}; keep one")
    rows.store("staff", {number: list(crew) for number, crew in rows.crews.items()}, zeros=False)
    shared = [at for at, crew in rows.crews.items() if any(one and use_of(one) != 1 for one in crew.values())]
    rows.note("a worker is booked in full and throughout, so the amounts beside the names are not used for", shared)


def _match_names(rows: TaskRows) -> tuple[Bookings, dict[int, float]]:
    """The resources that the rows name, whatever the case or the plural, and the rows that take everyone."""
    given, roster = rows.data["resources"], rows.roster
    spelt = {folded(alias): name for alias, name in roster.aliases.items()} | {folded(name): name for name in given}
    counted = {folded(name) for crew in rows.crews.values() for name, amount in crew.items() if amount and amount > 1}
    booked: Bookings = {number: {} for number in rows.crews}
    materials, everyone = set(), {}
    for number, crew in rows.crews.items():
        for typed, amount in crew.items():
            key = folded(typed)
            forms = [key, *[key.removesuffix("s")] * (key in counted), *[f"{key}s"] * (f"{key}s" in counted)]
            name = typed if typed in given else next(filter(None, map(spelt.get, forms)), None)
            if amount is None or (name or typed) in roster.materials:
                materials.add(typed)
            elif name is None and meaning_of("people", typed) == "everyone":
                everyone[number] = amount
            elif amount:
                name = name or spelt.setdefault(key, typed)
                with rows.at(number, "people"):
                    booked[number][name] = added(booked[number].get(name), amount)
    if materials:
        rows.note(f"materials limit nothing: {listing(map(quote, sorted(materials)), 5)}")
    return booked, everyone


def _add_resources(rows: TaskRows, booked: Bookings, everyone: dict[int, float], given: set[str]) -> None:
    """Make resources of the names that are not `given`, and book all who are named for the rows that take everyone."""
    resources, named = rows.data["resources"], {}
    for number in rows.tasks():
        for name, amount in booked.get(number, {}).items():
            most = resources[name] if name in given else tidy(max(resources.get(name, 1), amount))
            named[name] = resources[name] = most
    for number, amount in everyone.items():
        team = named or {"everyone": resources.setdefault("everyone", 1)}
        booked[number] = {name: amount * _capacity(resource) for name, resource in team.items()}
    if larger := [f"{name}={most:g}" for name, most in resources.items() if name not in given and most != 1]:
        rows.note(f"no capacity is given, so it is the most that one task takes: {listing(larger, 5)}; see --capacity")


def _capacity(resource: Any) -> float:
    """A resource's capacity as a sheet has it. Text that is no number is left for the model to refuse."""
    given = resource.get("capacity") if isinstance(resource, dict) else resource
    return (figure(given, ",") if isinstance(given, str) else given) or 1


def _cap_loads(rows: TaskRows, booked: Bookings, given: set[str]) -> None:
    """Cut amounts above a capacity, which planning tools allow. A task that `--capacity` cuts keeps its work."""
    over = []
    for number, crew in booked.items():
        for name in [name for name in crew if name in given]:
            resource = rows.data["resources"][name]
            steady = not (isinstance(resource, dict) and resource.keys() & {"budget", "changes"})
            if not steady or isinstance(crew[name], PeakAmount) or not 0 < (most := _capacity(resource)) < crew[name]:
                continue
            if name not in rows.roster.capacities:
                over.append(number)
                rows.data["over_assigned"] = sorted({*rows.data.get("over_assigned", ()), name})
            elif not rows.hints.ignore_resources:
                rows.slowed[number] = max(rows.slowed.get(number, 1), crew[name] / most)
            crew[name] = most
    rows.note("these take more of a resource than there is, so they take all of it", sorted(set(over)))


def read_changeovers(rows: TaskRows) -> None:
    """A row's changeover is the time that each single resource of its task needs to change to the task's setting."""
    if "setting" not in rows or "resources" not in rows.data:
        rows.columns.leave_unused("changeover")
        return
    resources, lengths = rows.data["resources"], rows.lengths_of("changeover")
    settings: dict[str, dict[str, Any]] = {}  # for each resource, the time to change to each of its settings
    for number in rows.tasks():
        setting = rows.entries[number].get("setting", "")
        time = rows.units.written(lengths[number]) if number in lengths else 0
        singles = [one for one in uses_of(rows.entries[number]) if one in resources and _capacity(resources[one]) == 1]
        if time and not (setting and singles):
            cause = "a changeover needs a setting, and a resource of capacity 1"
            raise rows.error(number, "changeover", cause, optional=True)
        for name in singles if setting else ():
            if (known := settings.setdefault(name, {}).get(setting)) and time and known != time:
                cause = f"a row above gives {known} for {quote(name)} to change to {quote(setting)}"
                raise rows.error(number, "changeover", cause)
            settings[name][setting] = known or time
    for name, times in settings.items():
        if any(times.values()):
            own = resources[name] if isinstance(resources[name], dict) else {"capacity": resources[name]}
            if "changeover" in own:
                cause = f"{quote(name)} has a changeover of its own; keep one"
                raise rows.table.error(rows.table.header, rows.column("changeover"), cause)
            table = {old: {new: time for new, time in times.items() if time and new != old} for old in times}
            resources[name] = own | {"changeover": table}


def refuse_idle(rows: TaskRows, used: set[str]) -> list[str]:
    """Refuse a capacity that no task has a use for, if it looks like a slip. Return the idle resources to note."""
    table, resources = rows.table, rows.data.get("resources", {})
    idle = [name for name in resources if name not in rows.columns.resources and name not in used and not rows.exact]
    names = [name for name in resources if name in used]
    for name in idle:
        headings = filter(None, map(rows.heading, rows.columns.unused))
        cause = unknown("column or name" if names else "column", name, [*names, *headings])
        if (name in rows.roster.capacities and "uses" not in rows) or (not names and "did you mean" in cause):
            raise table.error(table.header, None, f"a capacity is given for an {cause}")
    return [] if names else idle


def settle_resources(rows: TaskRows) -> None:
    """Finish the resources once the tasks are read. One that has only a capacity becomes that number."""
    users = [one for entry in rows.entries for one in (entry, *(entry.get("modes") or ()))]
    for name in refuse_idle(rows, {name for user in users for name in uses_of(user)}):
        rows.note(f"resource {quote(name)} has no column, so no task uses it")
    for own in rows.roster.priced:
        own.store("rate", own.read("rate", partial(_rate, units=rows.units, per=own.unit("rate"))), zeros=False)
    shorten_resources(rows.data)


def shorten_resources(data: dict[str, Any]) -> dict[str, Any]:
    """Write each resource that has only a capacity as that number."""
    for name, resource in data.get("resources", {}).items():
        if isinstance(resource, dict) and resource.keys() == {"capacity"}:
            data["resources"][name] = resource["capacity"]
    return data


def _rate(cell: str, units: Units, per: str) -> float:
    """The rate for a period, from `$50.00/hr`. A plain `300` is for the unit that the heading names, or a period."""
    amount, _, own = cell.partition("/")
    usual = units.named(per.rpartition("/")[2].removeprefix("per ")) or units.period
    found, unit = money(amount), units.named(own) if own else usual
    seconds = {**units.seconds, "year": 12 * units.seconds["month"], "period": units.seconds[units.period]}
    if found is None or unit not in seconds:
        raise InputError(f"write a rate such as 300 or 50/hr, not {quote(cell)}")
    return found * seconds[units.period] / seconds[unit]
