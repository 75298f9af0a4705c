"""Who works on each task of a table, as in `Editor[50%]; 2 x Fitter`, and the resources that this makes of them."""

import re
from dataclasses import dataclass, field
from itertools import islice, pairwise
from typing import Any

from evosched.formats.tables._cells import SEPARATORS, bracketed, figure, is_blank, tidy
from evosched.formats.tables._columns import readings
from evosched.formats.tables._fields import TEAM, use_in
from evosched.formats.tables._rows import TaskRows
from evosched.formats.tables._sheet import folded, trimmed
from evosched.formats.tables._words import languages_with, meaning_of
from evosched.model import InputError, listing, quote

Crew = dict[str, float | None]  # None for a material
_DIVIDER = re.compile(rf"(?:{SEPARATORS.pattern}|\s(?:and|und|et|[&+/])\s)(?![^\[\]()]{{0,30}}[\])])", re.IGNORECASE)
_AMOUNT = rf"(?P<amount>{TEAM.pattern}|\d+(?:[.,]\d+)?\s?%?)"
_TIMES = "[xX*\N{MULTIPLICATION SIGN}]"
_QUALIFIER = re.compile(r"\s?(\([^()]*\)|\?)$")
_COUNTED = [
    re.compile(pattern)
    for pattern in (
        r"(?P<name>.+?)\s*\[(?P<amount>[^\[\]]*\.\.[^\[\]]*)\]",
        rf"(?P<name>.+?)\s*[\[(]\s*{_TIMES}?{_AMOUNT}\s*[\])]",
        rf"(?P<name>.+?)(?:\s*[:=]\s*|\s{_TIMES}\s?|\s(?=[\d.,]+\s?%)){_AMOUNT}",
        rf"{_AMOUNT}(?:\s?{_TIMES})?\s(?P<name>[^\W\d].*)",
    )
]


@dataclass
class Roster:
    """What a sheet of resources adds to the document's: other names for them, and those that are used up."""

    aliases: dict[str, str] = field(default_factory=dict)
    materials: set[str] = field(default_factory=set)


class PeakAmount(float):
    """The most that is held of a resource whose `use` is a range of team sizes, or stretches of the task."""

    use: Any = None


def peak_amount(use: Any) -> PeakAmount:
    parts = use if isinstance(use, list) else [use]
    amounts = (one.get("max", one.get("amount", 1)) if isinstance(one, dict) else 1 for one in parts)
    most = PeakAmount(max((amount_of(str(amount)) for amount in amounts), default=1))
    most.use = use
    return most


def amount_of(text: str) -> float:
    if use := use_in(text):
        return peak_amount(use)
    found = figure(text.replace(",", "."), ",")
    if found is None or found < 0:
        raise InputError(f"write an amount such as 2, 50% or 1..3, not {quote(text)}")
    return found


def crew_of(cell: str) -> Crew:
    if isinstance(exact := bracketed(cell), dict | list):
        pairs = exact.items() if isinstance(exact, dict) else ((name, "1") for name in exact)
        return {
            str(name): peak_amount(one) if isinstance(one, dict | list) else amount_of(str(one)) for name, one in pairs
        }
    crew: Crew = {}
    for part in filter(None, map(trimmed, _DIVIDER.split(cell))):
        if re.search(r"(?i)[\])%\d] or |^\d.* or \d", part[:200]):
            crew[part] = 1  # each alternative has its own amount
        elif found := next(filter(None, (pattern.fullmatch(part[:200]) for pattern in _COUNTED)), None):
            crew[found["name"]] = added(crew.get(found["name"]), amount_of(found["amount"]))
        elif found := re.fullmatch(r"([^\[]+?)\s*\[[^\[\]]*\]", part[:200]):
            crew[found[1]] = None
        elif not is_blank(part) and meaning_of("people", part) != "nobody":
            crew[part] = added(crew.get(part), 1)
    return crew


def added(held: float | None, more: float) -> float:
    """Two uses of one resource by one task."""
    if not held or not (isinstance(held, PeakAmount) or isinstance(more, PeakAmount)):
        return held + more if held else more
    uses = [one.use if isinstance(one, PeakAmount) else [{"amount": one}] for one in (held, more)]
    if not all(isinstance(use, list) for use in uses):
        raise InputError("a resource with a range of team sizes is named twice for one task")
    return peak_amount(uses[0] + uses[1])


def read_crews(rows: TaskRows, roster: Roster) -> dict[int, Crew]:
    """From the best column of people, and those numbered like it. Any other is left for a question."""
    columns = rows.columns.roles.get("people", [])
    stems = [min(readings(rows.table.header.cell(column)), key=len).rstrip("0123456789") for column in columns]
    own = [
        column for column, stem in zip(columns, stems, strict=True) if stem == stems[0] or column in rows.columns.told
    ]
    if not columns:
        for role in ("load", "assignments", "min_team", "max_team"):
            rows.columns.leave_unused(role)
        return {}
    rows.columns.roles["people"] = own
    rows.columns.unused = sorted({*rows.columns.unused, *columns} - set(own))
    known = {folded(name) for name in (*rows.data.get("resources", ()), *roster.aliases)}
    crews: dict[int, Crew] = {}
    for column in own:
        for number, crew in enumerate(
            rows.read(column, lambda cell: {str(cell): 1} if folded(cell) in known else crew_of(cell))
        ):
            crews[number] = crews.get(number, {}) | (crew or {})
    _read_loads(rows, crews)
    for number, cell in enumerate(rows.texts("assignments")):
        if not is_blank(cell):
            with rows.at(number, rows.columns.first("assignments")):
                crews[number] = _loaded(crews[number], cell, roster)
    return crews


def _read_loads(rows: TaskRows, crews: dict[int, Crew]) -> None:
    """A column of amounts holds for each of a row's people. Columns of team sizes give a range."""
    loads = rows.read("load", amount_of)
    percent = "%" in rows.heading("load") or any(load and load > 20 and type(load) is float for load in loads)
    sizes = (rows.read(role, amount_of) for role in ("min_team", "max_team"))
    for number, (load, least, most) in enumerate(zip(loads, *sizes, strict=True)):
        if least or most:
            load = peak_amount({"min": tidy(least or 1), "max": tidy(most)}) if most else least
        elif load and percent and "%" not in rows.cell(number, "load") and not isinstance(load, PeakAmount):
            load /= 100
        if load is not None:
            whole = isinstance(load, PeakAmount)  # a range is no factor
            crews[number] = {
                name: own and (load if whole else own if load == 1 else own * load)
                for name, own in crews[number].items()
            }


def _split_names(rows: TaskRows, crews: dict[int, Crew], roster: Roster) -> list[int]:
    """Divide `Ann/Ben`, `Ann con Ben` and `Ann or Ben`. Returns the rows whose names are alternatives."""
    listed = {*rows.data.get("resources", ()), *roster.aliases}
    alone = {folded(name) for names in (listed, *crews.values()) for name in names}
    choices, slashed, alike = [], [], []
    for number, crew in crews.items():
        several = len(crew) > 1
        for name in [name for name in crew if name not in listed]:
            parts, joint = _parts(name, alone, rows.units.language)
            if joint == "or" and (several or "and/or" in name):
                raise _no_choice(rows, number, "beside people who work together")
            if joint == "or" and any(part.isdigit() for part in parts):
                raise _no_choice(rows, number, "between a name and a number")
            amount = crew.pop(name) if joint else None
            with rows.at(number, rows.columns.first("people")):
                crew |= {one: own if own != 1 else amount for part in parts for one, own in crew_of(part).items()}
            choices += [number] * (joint == "or")
            slashed += [number] * (joint == "and" and "/" in name)
            alike += [number] * (
                not joint and name != (stem := _QUALIFIER.sub("", name[:200])) and folded(stem) in alone
            )
    rows.note("names with a slash between them are all booked; if one will do, write 'or'", slashed)
    rows.note("these name someone with a remark, who is not taken for the one of that name without it", alike)
    return choices


def _parts(name: str, alone: set[str], language: str) -> tuple[list[str], str]:
    """The people in a text, and `and` or `or`. A mark, or a word that may be part of a name, divides known people."""
    words = re.sub(r"(?i)^either |\((or .*)\)$", r"\1", name[:200].replace("and/or", "or")).split()
    for joint in ("or", "and"):
        cuts = [at for at in range(1, len(words) - 1) if meaning_of("joints", words[at]) == joint]
        parts = [" ".join(words[first + 1 : last]) for first, last in pairwise([-1, *cuts, len(words)])]
        sure = joint == "or" and all({"English", language} & languages_with("joints", words[at]) for at in cuts)
        if cuts and (sure or alone.issuperset(map(folded, parts))):
            return parts, joint
    parts = [part for part in map(trimmed, re.split("[/&+]", name)) if part]
    return (parts, "and") if len(parts) > 1 and not alone.isdisjoint(map(folded, parts)) else ([], "")


def _no_choice(rows: TaskRows, number: int, where: str) -> InputError:
    cause = f"a choice of people cannot be made {where}; name those who do the task"
    return rows.error(number, rows.columns.first("people"), cause)


def write_choices(rows: TaskRows) -> None:
    """Make a mode of each person who may do a task, so that the search picks one."""
    numbers = [number for number in rows.tasks() if number in rows.choices]
    for number in numbers:
        entry = rows.entries[number]
        if entry.keys() & {"started", "finished", "modes", "sigma", "optimistic", "work"} or "duration" not in entry:
            raise _no_choice(rows, number, "for a task with progress, modes, estimates or no duration")
        duration = entry.pop("duration")
        others = {name: amount for name, amount in entry.pop("uses").items() if name not in rows.choices[number]}
        entry["modes"] = [
            {"id": name, "duration": duration, "uses": others | {name: _use(amount)}}
            for name, amount in rows.choices[number].items()
        ]
    rows.note("any one of the people named may do these, and the plan gives the one as the mode", numbers)


def _loaded(crew: Crew, cell: str, roster: Roster) -> Crew:
    """GanttProject's `1:100.00;2:50.00` is by the ids of its resources, and in the order of their names."""
    loads = {key: amount_of(load) / 100 for key, load in re.findall(r"(\d+):([\d.]+(?:,\d\d\b(?!:))?)", cell)}
    if loads and all(key in roster.aliases for key in loads):
        return {roster.aliases[key]: load for key, load in loads.items()}
    if len(loads) != len(crew):
        raise InputError(f"{quote(cell)} does not go with this row's {len(crew)} people")
    return dict(zip(crew, loads.values(), strict=True))


def book(rows: TaskRows, crews: dict[int, Crew], roster: Roster) -> None:
    """Each name is a resource, of capacity 1 unless one is given. Among workers, the names are a task's `staff`."""
    choices = _split_names(rows, crews, roster)
    if rows.data.get("workers") or "uses" not in rows.fields:
        if choices:
            raise _no_choice(rows, choices[0], "among workers")
        for number, crew in crews.items():
            rows.entries[number] |= {"staff": list(crew)} if crew else {}
        return
    everyone = _add_resources(rows, crews, roster)
    for number in choices:
        rows.choices[number], rows.crews[number] = rows.crews[number], dict(islice(rows.crews[number].items(), 1))
        if len(rows.choices[number]) != len(crews[number]) or number in everyone:
            raise _no_choice(rows, number, "among these")
    for number, booked in rows.crews.items():
        if booked and isinstance(uses := rows.entries[number].get("uses") or {}, dict):  # else the model refuses it
            rows.entries[number]["uses"] = {name: _use(amount) for name, amount in booked.items()} | uses
    if "people" in rows:
        rows.sources.setdefault("uses", rows.columns.roles["people"][0])


def _use(amount: float) -> Any:
    return amount.use if isinstance(amount, PeakAmount) else tidy(amount)


def _add_resources(rows: TaskRows, crews: dict[int, Crew], roster: Roster) -> dict[int, float]:
    """Make resources of the names that are none yet. Returns the rows that take everyone."""
    resources, given = rows.data["resources"], set(rows.data["resources"])
    everyone, named = _match_names(rows, crews, roster), {}
    for number in rows.tasks():
        for name, amount in rows.crews.get(number, {}).items():
            most = resources[name] if name in given else tidy(max(resources.get(name, 1), amount))
            named[name] = resources[name] = most
    for number, amount in everyone.items():
        team = named or {"everyone": resources.setdefault("everyone", 1)}
        rows.crews[number] = {name: amount * capacity_of(resource) for name, resource in team.items()}
    _cap_loads(rows, given)
    if larger := [f"{name}={most:g}" for name, most in resources.items() if name not in given and most != 1]:
        rows.note(f"no capacity is given, so it is the most that one task takes: {listing(larger, 5)}; see --capacity")
    return everyone


def _match_names(rows: TaskRows, crews: dict[int, Crew], roster: Roster) -> dict[int, float]:
    """Fill the rows' `crews`, whatever the case or the plural of a name. Returns the rows that take everyone."""
    given = rows.data["resources"]
    spelt = {folded(alias): name for alias, name in roster.aliases.items()} | {folded(name): name for name in given}
    counted = {folded(name) for crew in crews.values() for name, amount in crew.items() if amount and amount > 1}
    materials, everyone = set(), {}
    for number, crew in crews.items():
        own = rows.crews[number] = {}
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
                with rows.at(number, rows.columns.first("people")):
                    own[name] = added(own.get(name), amount)
    if materials:
        rows.note(f"materials limit nothing: {listing(map(quote, sorted(materials)), 5)}")
    return everyone


def capacity_of(resource: Any) -> float:
    """As a sheet has it. Text that is no number is left for the model to refuse."""
    given = resource.get("capacity") if isinstance(resource, dict) else resource
    return (figure(given, ",") if isinstance(given, str) else given) or 1


def _cap_loads(rows: TaskRows, listed: set[str]) -> None:
    """Planning tools allow an assignment above its resource's limit. One that `--capacity` lowers keeps its work."""
    over = []
    for number, crew in rows.crews.items():
        for name in [name for name in crew if name in listed]:
            resource = rows.data["resources"][name]
            steady = not (isinstance(resource, dict) and resource.keys() & {"budget", "changes"})
            if not steady or isinstance(crew[name], PeakAmount) or not 0 < (most := capacity_of(resource)) < crew[name]:
                continue
            if name not in rows.capacities:
                over.append(number)
                rows.data["over_assigned"] = sorted({*rows.data.get("over_assigned", ()), name})
            elif not rows.hints.ignore_resources:
                rows.slowed[number] = max(rows.slowed.get(number, 1), crew[name] / most)
            crew[name] = most
    rows.note("these take more of a resource than there is, so they take all of it", sorted(set(over)))
