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
    """The links between a table's rows. `predecessors` has each row's, until `write` puts them in the entries."""

    def __init__(self, rows: TaskRows, decimal_ids: bool) -> None:
        self._rows = rows
        self.keys = [(entry.get("project"), entry.get("id", "")) for entry in rows.entries]
        self.ids, self.names = [task for _, task in self.keys], [entry.get("name", "") for entry in rows.entries]
        keys = self.keys
        if self._cite_outline():
            keys = [(project, code) for (project, _), code in zip(self.keys, rows.texts("outline"), strict=True)]
        self.finder = TaskFinder(keys, [self.names], rows.units, decimal_ids)
        self.predecessors: list[list[LinkReference]] = [[] for _ in rows.entries]
        self._groups: dict[str, list[int]] = defaultdict(list)
        for number, label in enumerate(rows.texts("group")):
            self._groups[folded(label)] += [number] * bool(label)
        self._read("after", detailed=True)
        self._read("before", detailed="after" not in rows)
        if not rows.has("after", "before"):
            rows.columns.leave_unused("link_type", "lag", "lead")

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
            mentions = self._bridged(number) if rows.left_out else self.predecessors[number]
            if not rows.exact:  # Primavera names a link twice, and only the second has its type
                detailed = {one.row for one in mentions if one.detailed}
                mentions = [one for one in mentions if one.detailed or one.row not in detailed]
            links = [self._link(mention, number) for mention in mentions]
            if links:
                entry["after"] = links if rows.exact else list({repr(link): link for link in links}.values())

    def _cite_outline(self) -> bool:
        """Whether the links name outline numbers although there are other ids."""
        codes, cells = set(self._rows.texts("outline")) - set(self.ids), self._rows.texts("after")
        cited = (code for cell in cells for code in re.findall(r"\d+(?:\.\d+)+", cell))
        lags = (re.search(r"[-+]\s*\d+\.\d", cell) and not re.match(r"\d+\.\d", cell) for cell in cells)
        return "outline" in self._rows and not codes.isdisjoint(cited) and not any(lags)

    def _read(self, role: str, detailed: bool) -> None:
        """Read the columns of predecessors or of successors, and if they are `detailed`, those of types and lags."""
        rows, columns = self._rows, self._rows.columns_of(role)
        for number, row in enumerate(rows.table.rows if columns else ()):
            groups = []
            for column in columns:
                with rows.at(number, column):
                    groups.append(self._mentions(row.cell(column), number))
            for detail in ("link_type", "lag", "lead") if detailed else ():
                self._add_details(groups, number, detail)
            for column, mentions in zip(columns, groups, strict=True):
                twice = {one.row for one in mentions if one.detailed}  # `3, 3FF` in one cell are two links
                for mention in mentions:
                    link = mention._replace(type="FS") if mention.row in twice and not mention.detailed else mention
                    if role == "after":
                        self.predecessors[number].append(link)
                    elif link.row is None:
                        raise rows.error(number, column, unknown("successor", link.text, self.ids))
                    else:
                        self.predecessors[link.row].append(link._replace(row=number, text="", exact=None))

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
        rows, columns = self._rows, self._rows.columns_of(role)
        for rank, column in enumerate(columns):
            if is_blank(cell := rows.cell(number, column)):
                continue
            own = groups[rank : rank + 1] if len(columns) > 1 else groups
            places = [(group, at) for group in own for at in range(len(group))]
            several = len(places) > 1 and not re.fullmatch(r"-?\d+,\d+ ?[^\W\d]+", cell)  # `1,5 days` is one lag
            with rows.at(number, column, optional=True):
                values = [self._detail(part, role, column) for part in (pieces(usable(cell)) if several else [cell])]
                if len(values) not in (1, len(places)) or (not places and values[0] not in ("FS", None)):
                    raise InputError(f"{quote(cell)} does not go with this row's {len(places)} links")
                for (group, at), value in zip(places, values * len(places), strict=False):
                    group[at] = _with_detail(group[at], "type" if role == "link_type" else "lag", value)

    def _detail(self, text: str, role: str, column: int) -> str | Length | None:
        if role == "link_type":
            return link_type(text, self._rows.units)
        lag = self._rows.units.lag(text, self._rows.unit(column))
        return (Length(-abs(lag.amount), lag.unit) if role == "lead" else lag) if lag.amount else None

    def _bridged(self, number: int) -> list[LinkReference]:
        """What waited for a row that is left out waits for that row's predecessors instead."""
        found, seen = list(self.predecessors[number]), {number}
        for mention in found:
            if mention.row in self._rows.left_out and mention.row not in seen and mention.finish_to_start:
                seen.add(mention.row)
                further = (one for one in self.predecessors[mention.row] if one.finish_to_start and one.row != number)
                found += [LinkReference(one.row, one.text, "FS") for one in further if one.row is not None]
        return [mention for mention in found if mention.row not in self._rows.left_out]

    def _link(self, mention: LinkReference, number: int) -> Any:
        """A link as the model reads it."""
        if mention.row is None:
            return mention.text if mention.exact is None else mention.exact
        units = self._rows.units
        link: dict[str, Any] = {"type": mention.type} if not mention.finish_to_start else {}
        link |= {"lag": units.written(mention.lag)} if mention.lag and mention.lag.amount else {}
        link |= {"max_lag": units.written(mention.max_lag)} if mention.max_lag else {}
        name = self.name(mention.row, number, mention.text)
        return {"task": name} | link if link else name


def _with_detail(mention: LinkReference, key: str, value: Any) -> LinkReference:
    own = getattr(mention, key)
    if own and value and own[:2] != value[:2]:
        raise InputError(f"this disagrees with the link {quote(mention.text)}")
    return mention._replace(**{key: own or value})
