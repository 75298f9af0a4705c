"""Which column holds what, by its heading and by what stands under it."""

import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import lru_cache, partial

from evosched.formats.tables._sheet import Table, column_letters, folded
from evosched.formats.tables._words import meanings, plain, spellings, typings
from evosched.model import InputError, quote, unknown

_NEEDED = ("duration", "after", "before", "sigma", "needs", "effort", "capacity", "salary", "skills", "constraint")
_LIKENESS = 0.85  # of a heading that lacks a letter, or a long one with a wrong letter, to the right spelling
ESTIMATES = (("o", "m", "p"), ("a", "m", "b"), ("to", "tm", "tp"), ("min", "mode", "max"), ("min", "likely", "max"))
USES = "uses."  # before a resource's name, when that alone could be taken for another column
# Before resources, because a workbook of the first format may have a resource named like any later key.
_FIRST = ("id", "name", "duration", "after", "uses", "project", "sigma", "optimistic", "pessimistic")
SEVERAL = (
    "after",
    "before",
    "link_type",
    "lag",
    "people",
    "progress",
    "constraint",
    "constraint_date",
    "group",
    "other",
)


def is_sheet(title: str, key: str) -> bool:
    return plain(title) in map(plain, spellings("sheets", key))


@lru_cache(maxsize=4096)
def readings(heading: str) -> dict[str, str]:
    """The names that a heading may stand for, best first, each with the rest: `Duration (days)` gives `days`."""
    text = unicodedata.normalize("NFKC", heading[:100]).removeprefix("(*)").strip().rstrip("?") or heading
    found = {plain(text): text if meanings("units", text) else ""}
    if match := re.fullmatch(r"([^(\[]+)[(\[]([^()\[\]]*)[)\]]", text):
        found.setdefault(plain(match[1]), match[2].strip())
    words = re.sub(r"(?<=[a-z])(?=[A-Z])|[_/,]", " ", text).split()
    for cut in range(1, len(words)):
        rest = re.sub(r"(?i)^(in|en) ", "", " ".join(words[cut:]))
        if len(rest) > 1 and meanings("units", rest):
            found.setdefault(plain(" ".join(words[:cut])), rest)
    return found


@lru_cache(maxsize=512)
def ranks_of(section: str, role: str) -> dict[str, int]:
    ranked = reversed(list(enumerate(spellings(section, role))))
    return {form: rank for rank, word in ranked for form in typings(word)}


def roles_named(cells: Iterable[str], roles: Iterable[str], section: str = "headings") -> set[str]:
    """The roles for which a row has a heading."""
    names = {name for cell in cells if cell for name in readings(cell)}
    return {role for role in roles if not names.isdisjoint(ranks_of(section, role))}


def named_column(header: list[str], name: str, width: int) -> int | None:
    """The column that `--column` means: by its heading, or else by its letter."""
    for same in (str, folded, plain):
        if found := [column for column, heading in enumerate(header) if heading and same(heading) == same(name)]:
            return found[0]
    return next((column for column in range(width) if column_letters(column) == name), None)


def refuse_misspelt(table: Table, unused: Iterable[int], missing: Iterable[str], section: str = "headings") -> None:
    """A plan made without a column that is one slip away from a missing one would be wrong, so a note won't do."""
    wanted = [role for role in missing if role in _NEEDED or section != "headings"]
    meant = {word: role for role in wanted if role not in ("name", "id") for word in ranks_of(section, role)}
    for column in unused:
        heading = table.header.cell(column)
        names = list(readings(heading))
        known = any(name in meant or meanings(section, name) for name in names)
        if not known and len(names[-1]) > 3 and (nearest := get_close_matches(names[-1], meant, 1, _LIKENESS)):
            role = meant[nearest[0]]
            advice = f"Give {table.flag(column, role)}, or else {table.flag(column, 'ignore')}"
            advice = advice if section == "headings" else "If not, give it a name less like that"
            raise table.error(table.header, column, f"unknown heading; did you mean {quote(role)}? {advice}")


@dataclass
class Columns:
    """The columns of each role and of each resource. `spare` ones have a role that a better column took."""

    roles: dict[str, list[int]] = field(default_factory=dict)
    resources: dict[str, int] = field(default_factory=dict)
    units: dict[int, str] = field(default_factory=dict)  # what a heading says beside its name
    told: set[int] = field(default_factory=set)
    spare: dict[int, str] = field(default_factory=dict)
    unused: list[int] = field(default_factory=list)

    def first(self, role: str) -> int | None:
        return self.roles[role][0] if role in self.roles else None

    def leave_unused(self, role: str) -> None:
        """Take a role from its columns, which then count as unused."""
        for column in self.roles.pop(role, ()):
            self.spare[column] = role
            self.unused = sorted({*self.unused, column})


def assign_columns(
    table: Table,
    roles: Collection[str],
    resources: Collection[str] = (),
    told: Mapping[str, str] | None = None,
    fits: Callable[[str, int], bool] = lambda role, column: True,
    section: str = "headings",
) -> Columns:
    """What the user `told` wins, then a resource's name, then a usual heading over content that `fits` it."""
    width = max(len(row.cells) for row in (table.header, *table.rows))
    free, columns = {column: table.header.cell(column) for column in range(width)}, Columns()
    _take_told(table, free, columns, roles, told or {}, section)
    take_resources = partial(_take_resources, table, free, columns, resources)
    take = partial(_take_role, table, free, columns, fits)
    take_resources(lambda name: USES + name, lambda heading: [heading])
    for role in _FIRST:
        if role in roles:
            take(role, {plain(role): 0}, whole=True)
    take_resources(str, lambda heading: [heading])
    take_resources(plain, lambda heading: [plain(heading)])
    take_resources(plain, readings)
    headings = set(map(plain, free.values()))
    for letters in filter(headings.issuperset, ESTIMATES if "likely" in roles else ()):
        for role, letter in zip(("optimistic", "likely", "pessimistic"), letters, strict=True):
            if role in roles:
                take(role, {letter: 0})
                columns.units |= dict.fromkeys(set(columns.roles.get(role, ())) - columns.told, "")  # M is no minute
    for role in roles:
        take(role, ranks_of(section, role))
    columns.unused = [column for column in free if any(table.filled(column))]
    return columns


def _take_resources(
    table: Table,
    free: dict[int, str],
    columns: Columns,
    resources: Collection[str],
    spell: Callable[[str], str],
    spellings_of: Callable[[str], Iterable[str]],
) -> None:
    by_spelling: dict[str, list[int]] = {}
    for column, heading in free.items():
        for spelling in spellings_of(heading) if heading and resources else ():
            by_spelling.setdefault(spelling, []).append(column)
    for name in resources:
        found = [column for column in by_spelling.get(spell(name), ()) if column in free]
        if found and name not in columns.resources:
            if found[1:]:
                raise table.error(table.header, found[1], f"a second column for {quote(name)}; keep one")
            columns.resources[name] = found[0]
            del free[found[0]]


def _take_role(
    table: Table,
    free: dict[int, str],
    columns: Columns,
    fits: Callable[[str, int], bool],
    role: str,
    ranks: Mapping[str, int],
    whole: bool = False,
) -> None:
    """The best of the columns with one of these headings, or all of them. A `whole` heading has no unit or number."""
    found = []
    for column, heading in free.items():
        options = list(readings(heading).items())[: 1 if whole else None] if heading else []
        options += [(name.rstrip("0123456789"), rest) for name, rest in options if role in SEVERAL and not whole]
        match = next(((ranks[name], at, rest) for at, (name, rest) in enumerate(options) if name in ranks), None)
        if match and fits(role, column):
            found.append(((0, 0) if role in SEVERAL and role != "people" else match[:2], column, match[2]))
    for _, column, rest in sorted(found):
        if role not in columns.roles or role in SEVERAL:
            columns.roles.setdefault(role, []).append(column)
            columns.units[column] = rest
            columns.spare.pop(column, None)
            del free[column]
        elif role in _FIRST and folded(free[column]) == folded(table.header.cell(columns.roles[role][0])):
            raise table.error(table.header, column, f"a second column for {quote(role)}; keep one")
        else:
            columns.spare.setdefault(column, role)


def _take_told(
    table: Table, free: dict[int, str], columns: Columns, roles: Collection[str], told: Mapping[str, str], section: str
) -> None:
    width = len(free)
    for name, meaning in told.items():
        column = named_column(table.header.cells, name, width)
        if column is None:
            raise InputError(f"--column names an {unknown('column', name, filter(None, table.header.cells))}")
        if free.pop(column, None) is None:
            raise InputError(f"--column is given twice for {quote(name)}")
        if plain(meaning) == "ignore":
            continue
        own = ((role, rest) for word, rest in readings(meaning).items() for role in roles if word == plain(role))
        usual = (
            (role, rest)
            for word, rest in readings(meaning).items()
            for role in roles
            if word in ranks_of(section, role)
        )
        role, rest = next(own, None) or next(usual, ("", ""))
        if not role:
            raise InputError(f"--column gives {quote(name)} an {unknown('meaning', meaning, ['ignore', *roles])}")
        if role in columns.roles and role not in SEVERAL:
            raise InputError(f"--column gives two columns the meaning {quote(role)}")
        columns.roles.setdefault(role, []).append(column)
        columns.units[column] = rest or next(filter(None, readings(table.header.cell(column)).values()), "")
        columns.told.add(column)
