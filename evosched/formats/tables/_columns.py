"""Which column holds what, by its heading and by what stands under it.

What a column holds is its role, such as `duration` or `after`. The manual and `--column` call that its meaning.
"""

import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Mapping
from difflib import get_close_matches
from functools import lru_cache

from evosched.formats.tables._sheet import Table, column_letters, folded
from evosched.formats.tables._words import meanings, plain, spellings, typings
from evosched.model import InputError, quote, unknown

_NEEDED = ("duration", "after", "before", "sigma", "needs", "effort", "capacity", "salary", "skills", "constraint")
_LIKENESS = 0.85  # of a heading that lacks a letter, or a long one with a wrong letter, to the right spelling
ESTIMATES = (("o", "m", "p"), ("a", "m", "b"), ("to", "tm", "tp"), ("min", "mode", "max"), ("min", "likely", "max"))
USES = "uses."  # before a resource's name, when that alone could be taken for another column
# Before resources, because a workbook of the first format may have a resource named like any later key.
_FIRST = ("id", "name", "duration", "after", "uses", "project", "sigma", "optimistic", "pessimistic")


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
def _ranks(section: str, role: str) -> dict[str, int]:
    """Each spelling of a role's heading with its rank, in which 0 is the most usual."""
    ranked = reversed(list(enumerate(spellings(section, role))))
    return {form: rank for rank, word in ranked for form in typings(word)}


def roles_named(cells: Iterable[str], roles: Iterable[str], section: str = "headings") -> set[str]:
    """The roles for which a row has a heading in this section of the vocabulary."""
    names = {name for cell in cells if cell for name in readings(cell)}
    return {role for role in roles if not names.isdisjoint(_ranks(section, role))}


def named_column(header: list[str], name: str, width: int) -> int | None:
    """The column that `--column` means: by its heading, or else by its letter."""
    for same in (str, folded, plain):
        if found := [column for column, heading in enumerate(header) if heading and same(heading) == same(name)]:
            return found[0]
    return next((column for column in range(width) if column_letters(column) == name), None)


class Columns:
    """The columns of each role and of each resource.

    The user's `flags` win, then a resource's name, then a usual heading over cells that `fit` the role. A role has one
    column, unless it is among the `repeatable`.
    """

    def __init__(
        self,
        table: Table,
        roles: Collection[str],
        resources: Collection[str] = (),
        flags: Mapping[str, str] | None = None,
        section: str = "headings",
        repeatable: Collection[str] = (),
        fit: Callable[[str, int], bool] = lambda role, column: True,
    ) -> None:
        self.table, self._section, self._repeatable, self._fit = table, section, repeatable, fit
        self.roles: dict[str, list[int]] = {}
        self.resources: dict[str, int] = {}
        self.units: dict[int, str] = {}  # what a heading says beside its name
        self.flagged: set[int] = set()  # the columns that `--column` gave a role
        self.spare: dict[int, str] = {}  # unused columns that have the heading of a role
        width = max(len(row.cells) for row in (table.header, *table.rows))
        self._free = {column: table.header.cell(column) for column in range(width)}
        for name, meaning in (flags or {}).items():
            self._take_flagged(name, meaning, roles, width)
        self._take_resources({name: USES + name for name in resources}, lambda heading: [heading])
        for role in _FIRST:
            if role in roles:
                self._take(role, {plain(role): 0}, whole=True)
        loosely = {name: plain(name) for name in resources}
        self._take_resources({name: name for name in resources}, lambda heading: [heading])
        self._take_resources(loosely, lambda heading: [plain(heading)])
        self._take_resources(loosely, readings)
        if "likely" in roles:
            self._take_lettered_estimates()
        for role in roles:
            self._take(role, _ranks(section, role))
        self.unused = [column for column in self._free if any(table.filled(column))]

    def leave_unused(self, *roles: str) -> None:
        """Take these roles from their columns, which a note then names as unused."""
        for role in roles:
            self.leave_columns(self.roles.get(role, []), role)

    def leave_columns(self, columns: list[int], role: str) -> None:
        """Take a role from some of its columns."""
        self.spare |= dict.fromkeys(columns, role)
        self.unused = sorted({*self.unused, *columns})
        self.roles[role] = [column for column in self.roles.get(role, ()) if column not in columns]
        if not self.roles[role]:
            del self.roles[role]

    def refuse_misspelt(self, unused: Iterable[int], roles: Iterable[str]) -> None:
        """Refuse a heading that is one slip away from a missing role. A plan made without it would be wrong."""
        table, of_tasks = self.table, self._section == "headings"
        missing = [role for role in roles if role not in (*self.roles, "name", "id")]
        wanted = [role for role in missing if role in _NEEDED or not of_tasks]
        meant = {word: role for role in wanted for word in _ranks(self._section, role)}
        for column in unused:
            names = list(readings(table.header.cell(column)))
            known = any(name in meant or meanings(self._section, name) for name in names)
            if not known and len(names[-1]) > 3 and (nearest := get_close_matches(names[-1], meant, 1, _LIKENESS)):
                role = meant[nearest[0]]
                flags = f"Give {table.flag(column, role)}, or else {table.flag(column, 'ignore')}"
                advice = flags if of_tasks else "If not, give it a name less like that"
                raise table.error(table.header, column, f"unknown heading; did you mean {quote(role)}? {advice}")

    def _give(self, column: int, role: str, unit: str) -> None:
        self.roles.setdefault(role, []).append(column)
        self.units[column] = unit
        self.spare.pop(column, None)
        self._free.pop(column, None)

    def _take_flagged(self, name: str, meaning: str, roles: Collection[str], width: int) -> None:
        header = self.table.header
        column = named_column(header.cells, name, width)
        if column is None:
            raise InputError(f"--column names an {unknown('column', name, filter(None, header.cells))}")
        if self._free.pop(column, None) is None:
            raise InputError(f"--column is given twice for {quote(name)}")
        if plain(meaning) == "ignore":
            return
        words = readings(meaning)
        found = [(role, word) for word in words for role in roles if word == plain(role)]
        found += [(role, word) for word in words for role in roles if word in _ranks(self._section, role)]
        if not found:
            raise InputError(f"--column gives {quote(name)} an {unknown('meaning', meaning, ['ignore', *roles])}")
        role, word = found[0]
        if role in self.roles and role not in self._repeatable:
            raise InputError(f"--column gives two columns the meaning {quote(role)}")
        self._give(column, role, words[word] or next(filter(None, readings(header.cell(column)).values()), ""))
        self.flagged.add(column)

    def _take_resources(self, spelt: Mapping[str, str], spellings_of: Callable[[str], Iterable[str]]) -> None:
        """Give each resource the free column of whose heading one spelling is the resource's in `spelt`."""
        by_spelling: dict[str, list[int]] = {}
        for column, heading in self._free.items():
            for spelling in spellings_of(heading) if heading and spelt else ():
                by_spelling.setdefault(spelling, []).append(column)
        for name, spelling in spelt.items():
            found = [column for column in by_spelling.get(spelling, ()) if column in self._free]
            if found and name not in self.resources:
                if found[1:]:
                    raise self.table.error(self.table.header, found[1], f"a second column for {quote(name)}; keep one")
                self.resources[name] = found[0]
                del self._free[found[0]]

    def _take_lettered_estimates(self) -> None:
        """Take columns such as O, M and P, which are estimates only if all three are there. M is then no minute."""
        for letters in filter(set(map(plain, self._free.values())).issuperset, ESTIMATES):
            for role, letter in zip(("optimistic", "likely", "pessimistic"), letters, strict=True):
                self._take(role, {letter: 0})
                self.units |= dict.fromkeys(set(self.roles.get(role, ())) - self.flagged, "")

    def _take(self, role: str, ranks: Mapping[str, int], whole: bool = False) -> None:
        """Take the best column with one of these headings, or all of them. A `whole` heading has no unit or number."""
        header, repeatable, found = self.table.header, role in self._repeatable, []
        for column, heading in self._free.items():
            options = list(readings(heading).items())[: 1 if whole else None] if heading else []
            options += [(name.rstrip("0123456789"), rest) for name, rest in options if repeatable and not whole]
            match = next(((ranks[name], at, rest) for at, (name, rest) in enumerate(options) if name in ranks), None)
            if match and self._fit(role, column):
                found.append(((0, 0) if repeatable and role != "people" else match[:2], column, match[2]))
        for _, column, unit in sorted(found):
            if role not in self.roles or repeatable:
                self._give(column, role, unit)
            elif role in _FIRST and folded(header.cell(column)) == folded(header.cell(self.roles[role][0])):
                raise self.table.error(header, column, f"a second column for {quote(role)}; keep one")
            else:
                self.spare.setdefault(column, role)
