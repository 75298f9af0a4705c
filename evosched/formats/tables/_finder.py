"""What a cell that names tasks means: `3`, `2, 3SS+2 days`, `B100: FF -3`, `3-FS=P1D`, `Dig a hole`."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

from evosched.formats.tables._cells import NOTHING, SEPARATORS, Length, Units, pieces
from evosched.formats.tables._words import meaning_of
from evosched.model import InputError, quote

TaskKey = tuple[str | None, str]  # a project's id and a task's

_TYPE = re.compile(r"(?=([^\W\d_]{2})(?![^\W\d_]))")
_DECIMAL_LAG = re.compile(r"([-+]\s*\d+),(\d+)(\s*[^\W\d_]*)")
_LONGEST_LINK = 200
_MOST_WORDS = 9  # in one link among others that only spaces divide


class LinkReference(NamedTuple):
    """A link as a cell gives it. `row` is None where the task is not known, which the model then refuses."""

    row: int | None
    text: str
    type: str | None = None
    lag: Length | None = None
    max_lag: Length | None = None
    exact: Any = None  # the link itself, from a cell in brackets

    @property
    def finish_to_start(self) -> bool:
        return self.type in (None, "FS")

    @property
    def detailed(self) -> bool:
        """Whether it says more than the task's name."""
        return bool(self.type or self.lag or self.max_lag)


def without_decimals(text: str) -> str:
    """`3` for the `3.0` that a spreadsheet made of it."""
    return re.sub(r"^(\d+)[.,]0+$", r"\1", text)


def _loose(text: str) -> str:
    """An id or a name without its case, its extra spaces and its leading zeros."""
    plain = without_decimals(" ".join(unicodedata.normalize("NFKC", text).casefold().split()))
    return plain.lstrip("0") or "0" if plain.isdigit() else plain


class TaskFinder:
    """Finds a task's row by its id as typed, then whatever its case or zeros, then by each of its `aliases`."""

    def __init__(
        self, keys: Sequence[TaskKey], aliases: Sequence[Sequence[str]], units: Units, decimal_ids: bool = False
    ) -> None:
        self._keys, self._units, self._decimal_ids = keys, units, decimal_ids
        # For each way of spelling, the rows by their spelling: among all tasks, and within each project.
        self._indexes: list[dict[str, list[int]]] = [defaultdict(list) for _ in range(2 + len(aliases))]
        self._own: list[dict[TaskKey, list[int]]] = [defaultdict(list) for _ in self._indexes]
        for row, (project, task) in enumerate(keys):
            for level, spelling in enumerate((task, _loose(task), *(_loose(names[row]) for names in aliases))):
                if spelling:
                    self._indexes[level][spelling].append(row)
                    self._own[level][project, spelling].append(row)
            if project is not None:
                self._indexes[0][f"{project}:{task}"].append(row)
                self._indexes[1][_loose(f"{project}:{task}")].append(row)

    def find(self, text: str, project: str | None) -> int | None:
        """The row that the text names, for a task of this project."""
        spelling = text
        for level, (index, own) in enumerate(zip(self._indexes, self._own, strict=True)):
            spelling = _loose(text) if level == 1 else spelling
            if found := own.get((project, spelling)) or index.get(spelling):
                keys = (self._keys[row] for row in found[:2])
                names = [quote(task if owner == project else f"{owner}:{task}") for owner, task in keys]
                if len(found) > 1 and self._keys[found[0]] != self._keys[found[1]]:
                    raise InputError(f"{quote(text)} may mean {names[0]} or {names[1]}; write one of these")
                return found[0]
        return None

    def read(self, cell: str, project: str | None) -> list[LinkReference]:
        """The links in a cell."""
        has_zero = (project, "0") in self._own[0]
        if re.fullmatch(r"\d+,0", cell) and not self._decimal_ids and has_zero and (project, cell) not in self._own[0]:
            return [LinkReference(self.find(part, project), part) for part in cell.split(",")]
        if (found := self.find(cell, project)) is not None:
            return [LinkReference(found, cell)]
        if cell.casefold() in NOTHING or _loose(cell) == "0":
            return []
        if self._decimal_ids and not has_zero:
            cell = re.sub(r"(?<=\d),0+\b", "", cell)
        cell = _DECIMAL_LAG.sub(lambda match: self._decimal(match, project), cell)
        parts, found_links = pieces(cell), []
        while parts:  # a name may hold a comma
            size = next((n for n in (4, 3, 2) if parts[n - 1 :] and self._is_name(parts[:n], project)), 1)
            found_links += self._piece(", ".join(parts[:size]), project)
            del parts[:size]
        return found_links

    def _is_name(self, parts: list[str], project: str | None) -> bool:
        return not parts[0][-1].isdigit() and self.find(", ".join(parts), project) is not None

    def _decimal(self, match: re.Match[str], project: str | None) -> str:
        """The comma in `3FS+2,5 days` is a decimal one. That in `3FS+2,5` is so only among semicolons."""
        word, before = match[3].strip(), match.string[: match.start()]
        if self.find(SEPARATORS.split(before)[-1].strip() + match[1], project) is not None:
            return match[0]  # the sign is part of an id, as in A-1
        unit = word and self._units.named(word) and not meaning_of("links", word)
        decimal = unit or (not word and ";" in match.string)
        return f"{match[1]}.{match[2]}{match[3]}" if decimal else match[0]

    def _piece(self, piece: str, project: str | None) -> list[LinkReference]:
        """The links in a text that only spaces may divide: `3 FS + 2 days` is one link, and `3 4FS` is two."""
        if found := self._link(piece, project):
            return [found]
        # From the right, each word begins the longest link that lets the words after it be links too.
        words = [word for word in piece.split() if word not in ("&", "and")]
        best: dict[int, tuple[LinkReference, int] | None] = {len(words): None}
        for at in reversed(range(len(words))):
            for end in range(min(at + _MOST_WORDS, len(words)), at, -1):
                numbers = end - at > 1 and words[at].isdigit() and words[at + 1].isdigit()
                if end in best and not numbers and (found := self._link(" ".join(words[at:end]), project)):
                    best[at] = found, end
                    break
        if not best.get(0):
            links = [self._link(word, project) or LinkReference(None, word) for word in words]
            return links if any(link.row is not None for link in links) else [LinkReference(None, piece)]
        links, step = [], best[0]
        while step:
            links.append(step[0])
            step = best[step[1]]
        return links

    def _link(self, text: str, project: str | None) -> LinkReference | None:
        if (row := self.find(text, project)) is not None:
            return LinkReference(row, text)
        if len(text) > _LONGEST_LINK:
            return None
        least, *most = re.split(r"(?i)\s+max\s*(?=[-+]?\d)", text, maxsplit=1)
        link = self._typed(least, project) or self._lagged(least, project)
        if most and link is None and (row := self.find(least, project)) is not None:
            link = LinkReference(row, least)
        max_lag = self._units.parse(most[0]) if most else None
        return link._replace(max_lag=max_lag) if link and bool(most) == (max_lag is not None) else None

    def _typed(self, text: str, project: str | None) -> LinkReference | None:
        """Read a link that has a type, such as `3SS+2`."""
        for match in _TYPE.finditer(text, 1):
            kind = meaning_of("links", match[1], self._units.language)
            name, rest = text[: match.start()], text[match.start() + 2 :].strip(" )]")
            row = kind and self.find(name.rstrip(" :([-"), project)
            lag = self._units.parse(rest.lstrip("=>: (")) if rest else None
            if isinstance(row, int) and bool(rest) == (lag is not None):
                spaced = rest.isdigit() and name[-1].isalnum() and text[match.start() + 2] == " "
                if spaced and self.find(rest, project) is not None:
                    advice = f"write {name}{match[1]}+{rest}, or {name}{match[1]}, {rest}"
                    raise InputError(f"{quote(text)} may hold a lag or two links; {advice}")
                return LinkReference(row, text, kind, lag)
        return None

    def _lagged(self, text: str, project: str | None) -> LinkReference | None:
        """Read a link that has only a lag, such as `3+2 days`."""
        for match in re.finditer(r"[-+]", text):
            lag = self._units.parse(text[match.start() :].rstrip(")"))
            lagged = lag and (match[0] == "+" or lag.unit)  # `3-5` may as well be a range
            if lagged and (row := self.find(text[: match.start()].rstrip(" ("), project)) is not None:
                return LinkReference(row, text, None, lag)
        return None
