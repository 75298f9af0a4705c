"""Which rows are tasks, and what each is called."""

import re
from typing import Any

from evosched.formats.tables._cells import pieces
from evosched.formats.tables._finder import without_decimals
from evosched.formats.tables._header import NAMING
from evosched.formats.tables._rows import TaskRows
from evosched.formats.tables._sheet import usable
from evosched.formats.tables._words import meaning_of


def drop_footer(rows: TaskRows) -> None:
    """A last row that is called a total, or that holds only a sentence where no name belongs, is no task."""
    table = rows.table
    while len(table.rows) > 1 and not rows.exact:
        last = table.rows[-1]
        filled = [column for column, cell in enumerate(last.cells) if cell]
        named = filled[0] in rows.columns_of("name", "task", "description", "group")
        remark = len(filled) == 1 and not named and last.cells[filled[0]].count(" ") > 1
        if not remark and not _ends_in_total(rows):
            return
        rows.note(f"{table.place(last)} is a {'remark' if remark else 'total'}, not a task")
        rows.keep(range(len(table.rows) - 1))


def _ends_in_total(rows: TaskRows) -> bool:
    """Whether the last row is called a total, and has no id, no duration, or the sum of the durations above."""
    if not any(meaning_of("totals", rows.texts(role)[-1]) for role in (*NAMING, "project")):
        return False
    *above, last = map(rows.units.parse, rows.texts("duration" if "duration" in rows else "effort"))
    if last is None or ("id" in rows and not rows.texts("id")[-1]):
        return "start" not in rows or not rows.texts("start")[-1]
    return len(above) > 1 and last.amount == sum(length.amount for length in above if length)


def name_rows(rows: TaskRows) -> bool:
    """Give each entry its id, name and project. Returns whether ids were written as 1.0, 2.0."""
    _choose_columns(rows)
    names = _names(rows)
    if "id" in rows:
        ids = _texts(rows, "id")
    elif len(set(zip(rows.texts("project"), names, strict=True))) < len(names) or _links_count_rows(rows, names):
        first = 0 if rows.texts("level")[:1] == ["0"] and rows.texts("level").count("0") == 1 else 1
        ids = [str(number) for number in range(first, first + len(names))]
        rows.note(f"there is no column of ids, so the rows are numbered from {first}")
    else:
        ids, names = names, [""] * len(names)
        rows.sources["id"] = rows.column("name") or 0
    for entry, *values in zip(rows.entries, ids, names, _texts(rows, "project"), strict=True):
        entry |= {key: value for key, value in zip(("id", "name", "project"), values, strict=True) if value}
    if not rows.exact:
        _restore_whole(rows.entries, "project")
    _respell_projects(rows.entries, [project.get("id", "") for project in rows.data.get("projects", ())])
    return not rows.exact and _restore_whole(rows.entries, "id")


def _choose_columns(rows: TaskRows) -> None:
    """Settle the columns of ids and names. One headed Task or Activity has the ids if another has the names."""
    roles = rows.columns.roles

    def distinct(role: str) -> bool:
        cells = [(project, cell) for project, cell in zip(rows.texts("project"), rows.texts(role), strict=True) if cell]
        return role in rows and len(set(cells)) == len(cells) >= len(rows.entries) / 2

    if "id" not in rows:
        named = rows.has("name", "description")
        coded = all(len(cell) < 4 or " " not in cell for cell in rows.texts("task"))
        if distinct("outline"):
            roles["id"] = roles["outline"]
        elif distinct("unique_id") and not rows.has("after", "before"):
            roles["id"] = roles["unique_id"]
        elif named and distinct("task") and (coded or not _links_count_rows(rows, rows.texts("task"))):
            roles["id"] = roles.pop("task")
    for role in ("task", "description"):
        if role in rows and "name" not in rows:
            roles["name"] = roles.pop(role)
        rows.columns.leave_unused(role)
    if "name" not in rows and "group" in rows and ("id" not in rows or distinct("group")):
        roles["name"] = [roles["group"].pop()]
        if not roles["group"]:
            del roles["group"]


def level_columns(rows: TaskRows) -> list[int]:
    """The columns of names from left to right, if there is one for each level of an outline."""
    columns = sorted(rows.columns_of("group", "name"))
    if len(columns) < 2:
        return []
    return columns if any(not row.cell(columns[-1]) and any(map(row.cell, columns)) for row in rows.table.rows) else []


def _names(rows: TaskRows) -> list[str]:
    if columns := level_columns(rows):
        return [str(next(filter(None, map(row.cell, reversed(columns))), "")) for row in rows.table.rows]
    return _texts(rows, "name")


def _texts(rows: TaskRows, role: str) -> list[str]:
    cells = rows.texts(role)
    for number, cell in enumerate(cells):
        if type(cell) is not str:
            with rows.at(number, role):
                cells[number] = str(usable(cell))
    return cells


def _links_count_rows(rows: TaskRows, names: list[str]) -> bool:
    """Whether the links hold numbers that are not among these names, and so must count rows."""
    known = {without_decimals(name).casefold() for name in names}
    cells = (cell for column in rows.columns_of("after", "before") for cell in rows.table.filled(column))
    parts = [part for cell in cells if cell.casefold() not in known for part in pieces(cell)]
    others = [part for part in parts if without_decimals(part).casefold() not in known]
    numbers = [found[0] for part in others if (found := re.match(r"\d+", part))]
    return any(number.strip("0") for number in numbers) and not any(map(str.isdigit, known))


def _restore_whole(entries: list[dict[str, Any]], key: str) -> bool:
    """Turn 1.0, 2.0, 3.0 back into 1, 2, 3. An outline such as 1.0, 1.1, 2.0 stays as typed."""
    typed = {entry[key] for entry in entries if key in entry}
    restored = {name: without_decimals(name) for name in typed}
    if len(set(restored.values())) < len(typed) or any(re.fullmatch(r"\d+[.,]\d+", name) for name in restored.values()):
        return False
    for entry in entries:
        if key in entry:
            entry[key] = restored[entry[key]]
    return typed != set(restored.values())


def _respell_projects(entries: list[dict[str, Any]], listed: list[str]) -> None:
    """A project in another letter case is the one that is listed, or else the one first named."""
    exact, spelt = set(listed), {name.casefold(): name for name in listed}
    for entry in entries:
        if "project" in entry and entry["project"] not in exact:
            entry["project"] = spelt.setdefault(entry["project"].casefold(), entry["project"])
