"""Who works on each task of a table, as in `Editor[50%]; 2 x Fitter`."""

import re
from itertools import pairwise
from typing import Any

from evosched.formats.tables._cells import SEPARATORS, bracketed, figure, is_blank, tidy
from evosched.formats.tables._columns import readings
from evosched.formats.tables._fields import TEAM, use_in
from evosched.formats.tables._rows import Crew, TaskRows
from evosched.formats.tables._sheet import folded, trimmed
from evosched.formats.tables._words import languages_with, meaning_of
from evosched.model import InputError, quote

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


class PeakAmount(float):
    """The most that is held of a resource whose `use` is a range of team sizes, or stretches of the task."""

    use: Any = None


def peak_amount(use: Any) -> PeakAmount:
    parts = use if isinstance(use, list) else [use]
    amounts = (one.get("max", one.get("amount", 1)) if isinstance(one, dict) else 1 for one in parts)
    most = PeakAmount(max((amount_of(str(amount)) for amount in amounts), default=1))
    most.use = use
    return most


def use_of(amount: float) -> Any:
    """An amount as a task's `uses` holds it."""
    return amount.use if isinstance(amount, PeakAmount) else tidy(amount)


def amount_of(text: str) -> float:
    if use := use_in(text):
        return peak_amount(use)
    found = figure(text.replace(",", "."), ",")
    if found is None or found < 0:
        raise InputError(f"write an amount such as 2, 50% or 1..3, not {quote(text)}")
    return found


def crew_of(cell: str) -> Crew:
    """The people whom a cell names, with their amounts."""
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
    """Add up two uses of one resource by one task."""
    if not held or not (isinstance(held, PeakAmount) or isinstance(more, PeakAmount)):
        return held + more if held else more
    uses = [one.use if isinstance(one, PeakAmount) else [{"amount": one}] for one in (held, more)]
    if not all(isinstance(use, list) for use in uses):
        raise InputError("a resource with a range of team sizes is named twice for one task")
    return peak_amount(uses[0] + uses[1])


def read_crews(rows: TaskRows) -> None:
    """Read the rows' `crews` from the best column of people and those numbered like it. Any other is asked about."""
    columns, crews = rows.columns_of("people"), rows.crews
    if not columns:
        rows.columns.leave_unused("load", "assignments", "min_team", "max_team")
        return
    stems = {column: min(readings(rows.heading(column)), key=len).rstrip("0123456789") for column in columns}
    others = [column for column in columns if stems[column] != stems[columns[0]] and column not in rows.columns.flagged]
    rows.columns.leave_columns(others, "people")
    known = {folded(name) for name in (*rows.data.get("resources", ()), *rows.roster.aliases)}
    crews |= {number: {} for number in range(len(rows.entries))}
    for column in rows.columns_of("people"):
        named = rows.read(column, lambda cell: {str(cell): 1} if folded(cell) in known else crew_of(cell))
        for number, crew in named.items():
            crews[number] |= crew
    _read_loads(rows)
    for number, cell in rows.read("assignments", str).items():
        with rows.at(number, "assignments"):
            crews[number] = _loaded(crews[number], cell, rows.roster.aliases)


def _read_loads(rows: TaskRows) -> None:
    """A column of amounts holds for each of a row's people. Columns of team sizes give a range."""
    loads, least, most = (rows.read(role, amount_of) for role in ("load", "min_team", "max_team"))
    plain = {number: load for number, load in loads.items() if not isinstance(load, PeakAmount)}
    if "%" in rows.heading("load") or any(load > 20 for load in plain.values()):
        loads |= {number: load / 100 for number, load in plain.items() if "%" not in rows.cell(number, "load")}
    loads |= {number: size for number, size in least.items() if size}
    for number in filter(most.get, most):
        loads[number] = peak_amount({"min": tidy(least.get(number) or 1), "max": tidy(most[number])})
    for number, load in loads.items():
        if isinstance(load, PeakAmount):  # a range is no factor
            rows.crews[number] = {name: own and load for name, own in rows.crews[number].items()}
        elif load != 1:
            rows.crews[number] = {name: own and own * load for name, own in rows.crews[number].items()}
    nameless = [number for number, load in sorted(loads.items()) if load and not rows.crews[number]]
    rows.note("these have an amount of people but no name beside it, so it is not used", nameless)


def _loaded(crew: Crew, cell: str, aliases: dict[str, str]) -> Crew:
    """Read GanttProject's `1:100.00;2:50.00`, which goes by the ids of its resources and the order of their names."""
    loads = {key: amount_of(load) / 100 for key, load in re.findall(r"(\d+):([\d.]+(?:,\d\d\b(?!:))?)", cell)}
    if loads and all(key in aliases for key in loads):
        return {aliases[key]: load for key, load in loads.items()}
    if len(loads) != len(crew):
        raise InputError(f"{quote(cell)} does not go with this row's {len(crew)} people")
    return dict(zip(crew, loads.values(), strict=True))


def split_names(rows: TaskRows) -> list[int]:
    """Divide `Ann/Ben`, `Ann con Ben` and `Ann or Ben`, and return the rows whose names are alternatives."""
    listed = {*rows.data.get("resources", ()), *rows.roster.aliases}
    alone = {folded(name) for names in (listed, *rows.crews.values()) for name in names}
    choices, slashed, alike = [], [], []
    for number, crew in rows.crews.items():
        several = len(crew) > 1
        for name in [name for name in crew if name not in listed]:
            parts, joint = _parts(name, alone, rows.units.language)
            if joint == "or" and (several or "and/or" in name):
                raise no_choice(rows, number, "beside people who work together")
            if joint == "or" and any(part.isdigit() for part in parts):
                raise no_choice(rows, number, "between a name and a number")
            amount = crew.pop(name) if joint else None
            with rows.at(number, "people"):
                crew |= {one: own if own != 1 else amount for part in parts for one, own in crew_of(part).items()}
            choices += [number] * (joint == "or")
            slashed += [number] * (joint == "and" and "/" in name)
            if not joint and name != (stem := _QUALIFIER.sub("", name[:200])) and folded(stem) in alone:
                alike.append(number)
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


def no_choice(rows: TaskRows, number: int, where: str) -> InputError:
    return rows.error(number, "people", f"a choice of people cannot be made {where}; name those who do the task")


def write_choices(rows: TaskRows) -> None:
    """Make a mode of each person who may do a task, so that the search picks one."""
    numbers = [number for number in rows.tasks() if number in rows.choices]
    for number in numbers:
        entry = rows.entries[number]
        if entry.keys() & {"started", "finished", "modes", "sigma", "optimistic", "work"} or "duration" not in entry:
            raise no_choice(rows, number, "for a task with progress, modes, estimates or no duration")
        duration = entry.pop("duration")
        others = {name: amount for name, amount in entry.pop("uses").items() if name not in rows.choices[number]}
        entry["modes"] = [
            {"id": name, "duration": duration, "uses": others | {name: use_of(amount)}}
            for name, amount in rows.choices[number].items()
        ]
    rows.note("any one of the people named may do these, and the plan gives the one as the mode", numbers)
