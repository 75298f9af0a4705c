"""A table's links, from its columns of predecessors, successors, link types and lags."""

import re
from collections import defaultdict
from typing import Any

from evosched.formats.tables._cells import Length, Units, bracketed, is_blank, pieces
from evosched.formats.tables._finder import LinkReference, TaskFinder
from evosched.formats.tables._rows import TaskRows
from evosched.formats.tables._sheet import folded, usable
from evosched.formats.tables._words import meaning_of
from evosched.model import InputError, quote, unknown


def link_type(text: str, units: Units) -> str:
    found = meaning_of("links", text, units.language)
    if found is None:
        raise InputError(f"write FS, SS, FF or SF, not {quote(text)}")
    return found


class Links:
    """`before` has each row's predecessors."""

    def __init__(self, rows: TaskRows, decimal_ids: bool) -> None:
        self._rows, roles = rows, rows.columns.roles
        self.keys = [(entry.get("project"), entry.get("id", "")) for entry in rows.entries]
        names = [entry.get("name", "") for entry in rows.entries]
        keys, aliases = self.keys, [names]
        if self._cite_outline():
            keys = [(project, code) for (project, _), code in zip(self.keys, rows.texts("outline"), strict=True)]
        self.finder = TaskFinder(keys, aliases, rows.units, decimal_ids)
        self.before: list[list[LinkReference]] = [[] for _ in rows.entries]
        self._groups: dict[str, list[int]] = defaultdict(list)
        for number, label in enumerate(rows.texts("group")):
            self._groups[folded(label)] += [number] * bool(label)
        self._read("after", detailed=True)
        self._read("before", detailed="after" not in roles)
        if "after" not in roles and "before" not in roles:
            for role in ("link_type", "lag", "lead"):
                rows.columns.leave_unused(role)

    def name(self, row: int, within: int, typed: str = "") -> str:
        """What the task in one row calls that in another."""
        owner, task = self.keys[row]
        in_full = owner != self.keys[within][0] or (owner and typed != task and typed.startswith(f"{owner}:{task}"))
        return f"{owner}:{task}" if in_full else task

    def full_name(self, row: int) -> str:
        """What the task in a row is called outside any project."""
        return ":".join(filter(None, self.keys[row]))

    def named_in(self, text: str, number: int) -> list[LinkReference]:
        """The links that any text in a row would give, or none if it is unclear."""
        try:
            return self.finder.read(text[:2000], self.keys[number][0])
        except InputError:
            return []

    def write(self) -> None:
        rows = self._rows
        for number, entry in enumerate(rows.entries):
            mentions = self._bridged(number) if rows.left_out else self.before[number]
            if not rows.exact:  # Primavera names a link twice, and only the second has its type
                detailed = {one.row for one in mentions if one.type or one.lag or one.max_lag}
                mentions = [one for one in mentions if one.type or one.lag or one.max_lag or one.row not in detailed]
            links = [self._link(mention, number) for mention in mentions]
            if links:
                entry["after"] = links if rows.exact else list({repr(link): link for link in links}.values())

    def _cite_outline(self) -> bool:
        """Whether the links name outline numbers although there are other ids."""
        rows = self._rows
        codes = set(rows.texts("outline")) - {task for _, task in self.keys}
        cited = (code for cell in rows.texts("after") for code in re.findall(r"\d+(?:\.\d+)+", cell))
        return (
            "outline" in rows
            and any(code in codes for code in cited)
            and not any(
                re.search(r"[-+]\s*\d+\.\d", cell) and not re.match(r"\d+\.\d", cell) for cell in rows.texts("after")
            )
        )

    def _read(self, role: str, detailed: bool) -> None:
        rows, columns = self._rows, self._rows.columns.roles.get(role, [])
        for number, row in enumerate(rows.table.rows if columns else ()):
            groups = []
            for column in columns:
                with rows.at(number, column):
                    groups.append(self._mentions(row.cell(column), number))
            for detail in ("link_type", "lag", "lead") if detailed else ():
                self._add_details(groups, number, detail)
            for column, mentions in zip(columns, groups, strict=True):
                for mention in mentions:
                    if role == "after":
                        self.before[number].append(mention)
                    elif mention.row is None:
                        raise rows.error(
                            number, column, unknown("successor", mention.text, (key[1] for key in self.keys))
                        )
                    else:
                        self.before[mention.row].append(mention._replace(row=number, text="", exact=None))

    def _mentions(self, cell: str, number: int) -> list[LinkReference]:
        project = self.keys[number][0]
        if not usable(cell):
            return []
        if cell[0] in "[{" and self.finder.find(cell, project) is None and (exact := bracketed(cell)) is not None:
            items = exact if isinstance(exact, list) else [exact]
            return [
                LinkReference(self.finder.find(item, project), item)
                if isinstance(item, str)
                else LinkReference(None, "", exact=item)
                for item in items
            ]
        found = []
        for mention in self.finder.read(cell, project):  # the name of a phase stands for its tasks
            members = self._groups.get(folded(mention.text)) if mention.row is None else None
            found += [LinkReference(member, "") for member in members] if members else [mention]
        return found

    def _add_details(self, groups: list[list[LinkReference]], number: int, role: str) -> None:
        """A column of types or lags goes with the column of links of the same rank, or else with them all."""
        rows, columns = self._rows, self._rows.columns.roles.get(role, [])
        for rank, column in enumerate(columns):
            cell = rows.table.rows[number].cell(column)
            if is_blank(cell):
                continue
            own = groups[rank : rank + 1] if len(columns) > 1 else groups
            places = [(group, at) for group in own for at in range(len(group))]
            try:
                parts = (
                    pieces(usable(cell))
                    if len(places) > 1 and not re.fullmatch(r"-?\d+,\d+ ?[^\W\d]+", cell)
                    else [cell]
                )
                values = [self._detail(part, role, column) for part in parts]
                if len(values) not in (1, len(places)) or (not places and values[0] not in ("FS", None)):
                    raise InputError(f"{quote(cell)} does not go with this row's {len(places)} links")
                for (group, at), value in zip(places, values * len(places), strict=False):
                    group[at] = _with_detail(group[at], "type" if role == "link_type" else "lag", value)
            except InputError as error:
                raise rows.error(number, column, error.cause, optional=True) from None

    def _detail(self, text: str, role: str, column: int) -> str | Length | None:
        units = self._rows.units
        if role == "link_type":
            return link_type(text, units)
        lag = units.counted_in(units.lag(text), self._rows.columns.units.get(column, ""))
        return (Length(-abs(lag.amount), lag.unit) if role == "lead" else lag) if lag.amount else None

    def _bridged(self, number: int) -> list[LinkReference]:
        """What waited for a row that is left out waits for that row's predecessors instead."""
        found, seen = list(self.before[number]), {number}
        for mention in found:
            if mention.row in self._rows.left_out and mention.row not in seen and mention.type in (None, "FS"):
                seen.add(mention.row)
                further = (one for one in self.before[mention.row] if one.type in (None, "FS") and one.row != number)
                found += [LinkReference(one.row, one.text) for one in further if one.row is not None]
        return [mention for mention in found if mention.row not in self._rows.left_out]

    def _link(self, mention: LinkReference, number: int) -> Any:
        if mention.row is None:
            return mention.text if mention.exact is None else mention.exact
        units = self._rows.units
        link: dict[str, Any] = {"type": mention.type} if mention.type not in (None, "FS") else {}
        link |= {"lag": units.written(mention.lag)} if mention.lag and mention.lag.amount else {}
        link |= {"max_lag": units.written(mention.max_lag)} if mention.max_lag else {}
        name = self.name(mention.row, number, mention.text)
        return {"task": name} | link if link else name


def _with_detail(mention: LinkReference, key: str, value: Any) -> LinkReference:
    own = getattr(mention, key)
    if own and value and own[:2] != value[:2]:
        raise InputError(f"this disagrees with the link {quote(mention.text)}")
    return mention._replace(**{key: own or value})
