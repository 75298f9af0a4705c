"""The columns that no heading explained. One that could change the plan stops it, with the flags that settle it."""

import re
from collections.abc import Callable
from typing import NamedTuple

from evosched.formats.tables._cells import is_blank
from evosched.formats.tables._columns import readings
from evosched.formats.tables._header import is_amount, is_date, is_link_type, is_word, mostly, sample
from evosched.formats.tables._links import Links
from evosched.formats.tables._people import crew_of
from evosched.formats.tables._rows import TaskRows
from evosched.formats.tables._sheet import Numeral, folded, shell_word
from evosched.formats.tables._words import meanings, plain, spellings
from evosched.model import InputError, quote

_HARMLESS_SPARES = (
    *("other", "id", "unique_id", "name", "task", "outline", "group", "duration", "work", "spent", "start", "finish"),
    *("remaining_work", "parent", "project", "kind", "cost", "level", "load", "baseline_finish"),
)
_MOST_QUESTIONS = 6


class Finding(NamedTuple):
    holds: str
    meanings: tuple[str, ...]  # that may answer it; none if the column cannot be used as it stands


def question_columns(rows: TaskRows, links: Links) -> None:
    """Refuse the table if an unused column could change the plan, and say how to settle each such column."""
    table, columns = rows.table, rows.columns
    unknown = [column for column in columns.unused if columns.spare.get(column) not in _HARMLESS_SPARES]
    columns.refuse_misspelt(unknown, rows.possible_roles)
    judged = {column: _Column(rows, links, column) for column in unknown}
    counts = [column for column, judge in judged.items() if judge.counts]  # side by side, these are a table of demands
    questions = []
    for column, judge in judged.items():
        if found := judge.finding(among_counts=column in counts and (column - 1 in counts or column + 1 in counts)):
            answers = [table.flag(column, meaning) for meaning in found.meanings if meaning in rows.possible_roles]
            if "capacity" in found.meanings or (judge.counts and {"after", "before"} & {*found.meanings}):
                answers.append(f"--capacity {shell_word(f'{table.label(column)}=N')}")
            advice = " or ".join([*answers, table.flag(column, "ignore")])
            questions.append((column, f"{found.holds}, which could change the plan; give {advice}"))
    if questions:
        (column, first), *others = questions[:_MOST_QUESTIONS]
        causes = [first, *(f"Also, {quote(table.label(column))} {question}" for column, question in others)]
        raise table.error(table.header, column, ". ".join(causes))


class _Column:
    """An unused column. Each of its checks returns what the column seems to hold, or None."""

    def __init__(self, rows: TaskRows, links: Links, column: int) -> None:
        self._rows, self._links, self._column = rows, links, column
        self._heading, self._cells = rows.table.header.cell(column), sample(rows.table, column)
        words = re.findall(r"[^\W\d_]+|%", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", self._heading[:100]))
        forms = {form for word in words for form in (word, word.removesuffix("s"), word.removesuffix("S"))}
        self._clues = {clue for word in forms for section in ("clues", "people") for clue in meanings(section, word)}
        self._roles = {role for name in readings(self._heading) for role in meanings("headings", name)}
        self._named = {role for word in words for role in meanings("headings", word)}  # by any one word
        self._numeric = all(map(is_amount, self._cells))
        self._nonzero = [cell for cell in self._cells if re.search("[1-9]", cell)]
        self._may_book = "uses" in rows.fields and not rows.hints.ignore_resources

    @property
    def counts(self) -> bool:
        """Whether it may hold the amounts of a resource, and nothing in its heading says otherwise."""
        small = all(re.fullmatch(r"\d\d?((\.\.|[-.,])\d\d?)?", cell) for cell in self._cells)
        return self._may_book and small and bool(self._nonzero) and not self._roles and self._clues <= {"worker"}

    def finding(self, among_counts: bool) -> Finding | None:
        judges: list[Callable[[], Finding | None]] = [self._ids]
        if "duration" in self._rows.fields:
            judges = [self._amounts, self._words, self._ids, self._progress, self._times, self._people, self._prose]
        found = next(filter(None, (judge() for judge in judges)), None) if self._cells else None
        return found or (self._example("amounts", "capacity") if among_counts else None)

    def _example(self, what: str, *meant: str, cell: str = "") -> Finding:
        return Finding(f"holds {what}, such as {quote(cell or self._cells[0], 40)}", meant)

    def _ids(self) -> Finding | None:
        """Look for task ids. Plain numbers may be anything, so those must point one way, and never at their own row."""
        cells = [(number, cell) for number, cell in enumerate(self._rows.texts(self._column)) if not is_blank(cell)]
        read = [(number, cell, found) for number, cell in cells[:500] if (found := self._links.named_in(cell, number))]
        pairs = [(number, one.row) for number, _, found in read for one in found if one.row is not None]
        hits = [cell for _, cell, found in read if all(one.row is not None for one in found)]
        if not hits or 2 * len(hits) < len(read) or 2 * sum(one == other for one, other in pairs) >= len(pairs):
            return None
        back = sum(other < one for one, other in pairs)
        numbers = all(re.fullmatch(r"\d+([.,]0+)?", cell) or isinstance(cell, Numeral) for _, cell, _ in read)
        if numbers and "link" not in self._clues:
            if self._roles or self._clues or len(hits) < 0.8 * len(read) or any(one == other for one, other in pairs):
                return None
            if any(self._links.predecessors) and (0 < back < len(pairs) or set(hits) <= {"0", "1"}):
                return None
        known = {frozenset((number, one.row)) for number, own in enumerate(self._links.predecessors) for one in own}
        known |= set(map(frozenset, self._rows.parents.items()))
        detailed = any(one.type or one.lag for _, _, found in read for one in found)
        if not detailed and known.issuperset(map(frozenset, pairs)):
            return None
        return self._example("task ids", "after" if 2 * back >= len(pairs) else "before", cell=hits[0])

    def _words(self) -> Finding | None:
        cells = self._cells
        if mostly(is_link_type, cells) and any(meanings("links", cell)[:1] != ["FS"] for cell in cells):
            return self._example("link types", "link_type")
        if found := [cell for cell in cells if meanings("constraints", cell)[:1] not in ([], ["none"])]:
            return self._example("constraints", "constraint", cell=found[0])
        spelt_out = mostly(lambda cell: len(cell) > 2, cells)
        if spelt_out and "unit" not in self._rows and mostly(self._rows.units.named, cells):
            return self._example("units of time", "unit")
        if mostly(is_word("truths"), cells) and not self._numeric and self._clues & {"active", "progress"}:
            return self._example("yes or no", "active" if "active" in self._clues else "progress")
        return None

    def _progress(self) -> Finding | None:
        rows, cells = self._rows, self._cells
        if "progress" in rows or "harmless" in self._clues:
            return None
        begun = [cell for cell in cells if {"started", "done", "cancelled"}.intersection(meanings("states", cell))]
        if begun and mostly(is_word("states"), cells):
            return self._example("progress", "progress", cell=begun[0])
        if self._nonzero and "spent" in self._roles:
            return self._example("time spent, but not when", cell=self._nonzero[0])
        if self._nonzero and self._numeric and ("progress" in self._clues or mostly(lambda cell: "%" in cell, cells)):
            return self._example("percentages", "progress", cell=self._nonzero[0])
        return None

    def _times(self) -> Finding | None:
        rows, cells = self._rows, self._cells
        if "harmless" in self._clues or not self._nonzero:
            return None
        if mostly(is_date, cells) and not self._numeric:
            explained = "start" in rows and "finish" in rows and not self._clues & {"limit", "progress"}
            harmless = explained and "constraint_date" not in self._roles
            return None if harmless else self._example("dates", *self._dated())
        timed = self._roles & {"start", "finish", "release", "finish_by", "start_at"} or "limit" in self._clues
        if timed and mostly(re.compile(r"(?i)(day|week|wk|w|d)? ?\d").match, cells):
            return self._example("times", "due" if self._roles & {"finish", "finish_by"} else "release")
        lagging = "lag" in self._clues | self._roles or folded(self._heading).startswith("leadtime")
        if lagging and mostly(rows.units.parse, cells):
            return self._example("lags", "lag")
        return None

    def _dated(self) -> list[str]:
        """What a column of dates may mean. Where its heading does not tell a start from a finish, both are offered."""
        ends: list[str] = [end for end in ("start", "finish") if end in self._named] or ["start", "finish"]
        if "progress" in self._clues:
            return [f"{end}ed" for end in ends]
        if "due" in self._roles:
            return ["finish_by"]
        usual = "limit" not in self._clues and 2 * len(self._cells) >= min(len(self._rows.entries), 200)
        planned = [end for end in ends if end not in self._rows and usual]
        return planned or [{"start": "release", "finish": "due"}[end] for end in ends]

    def _amounts(self) -> Finding | None:
        if not (self._may_book and self._numeric and self._nonzero):
            return None
        if self._clues & {"harmless", "lag"} or folded(self._heading).startswith("lead"):
            return None
        if "people" in self._rows and self._clues & {"worker", "amount"}:
            return self._example("numbers of people", "load")
        if "worker" in self._clues or "people" in self._roles:
            return self._example("numbers of people", "capacity")
        return None

    def _people(self) -> Finding | None:
        """Look for people: by the heading, by usual names and trades, or as names that repeat where none are booked."""
        rows = self._rows
        if rows.hints.ignore_resources or self._numeric or ("harmless" in self._clues and "people" not in self._roles):
            return None
        if "people" in rows and folded(self._heading) in ("resourceinitials", "resourceids"):
            return None
        try:
            crews = {number: crew_of(cell) for number, cell in enumerate(rows.texts(self._column)[:500]) if cell}
        except InputError:
            return None
        booked = {number: set(map(folded, rows.crews.get(number, ()))) for number in crews}
        names = [name for number, crew in crews.items() for name in crew if folded(name) not in booked[number]]
        if not names or ("people" not in self._roles and not mostly(_is_name, names)):
            return None
        familiar = mostly(lambda name: any(meanings("people", word.removesuffix("s")) for word in name.split()), names)
        repeated = len(set(names)) < len(names) and mostly(lambda name: not name.islower(), names)
        plain_words = self._roles or self._clues or rows.data.get("resources") or mostly(_is_known_word, names)
        if "worker" in self._clues or "people" in self._roles or familiar or (repeated and not plain_words):
            return self._example("names, perhaps of people", "people", cell=names[0])
        return None

    def _prose(self) -> Finding | None:
        found = _rule_in_words(self._rows.texts(self._column), self._links)
        return self._example(found[0], cell=found[1]) if found else None


def _is_name(text: str) -> bool:
    return 1 < len(text) < 40 and bool(re.fullmatch(r"[^\W\d_][\w.'@-]*(?: [\w.'-]+){0,2}", text))


def _is_known_word(text: str) -> bool:
    sections = ("truths", "states", "priorities", "kinds", "units", "links", "constraints")
    return any(meanings(section, plain(text)) for section in sections)


def _rule_in_words(cells: list[str], links: Links) -> tuple[str, str] | None:
    """The kind and the cell of the first remark, such as `after task 3`, that the table does not hold already."""
    waits, limits = ("|".join(map(re.escape, spellings("phrases", kind)[1:])) for kind in ("link", "date"))
    dated = re.compile(rf"(?i)\b(?:{limits})\b[^.;]{{0,15}}\d")
    linked = re.compile(rf"(?i)\b(?:{waits})\b:? +(?:the +)?(?:task +|activity +|#)?([^;,()]{{1,80}})")
    for number, cell in enumerate(cells):
        if dated.search(cell):
            return "a constraint in words", cell
        if any(_is_new_link(text.rstrip(". ").split(), number, links) for text in linked.findall(cell)[:5]):
            return "a link in words", cell
    return None


def _is_new_link(words: list[str], number: int, links: Links) -> bool:
    """Whether the words name a task not yet linked to the row. `2 ladders` and `a week` name no tasks 2 and a."""
    if words[1:] and (words[0].isdigit() or words[0] == "a") and words[1].casefold() not in ("and", "is", "has"):
        return False
    named = (links.named_in(" ".join(words[:size]), number) for size in range(len(words), 0, -1))
    linked = {number, *(one.row for one in links.predecessors[number])}
    rows = {found[0].row for found in named if len(found) == 1} - linked
    return any(row is not None and number not in {one.row for one in links.predecessors[row]} for row in rows)
