"""A table's summaries, marked by a parent column, levels, outline numbers, a column for each level, indents or ids."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence

from evosched.formats.tables._cells import figure, truth
from evosched.formats.tables._finder import LinkReference, TaskFinder
from evosched.formats.tables._header import NAMING
from evosched.formats.tables._ids import level_columns
from evosched.formats.tables._links import Links
from evosched.formats.tables._rows import TaskRows
from evosched.formats.tables._sheet import folded
from evosched.model import InputError, quote
from evosched.model.project import SUMMARY_KEYS

_MARK = re.compile(r"(?i)\(summary\)")
# The keys that a summary cannot have, and that no tool works out from the tasks under it.
_OF_TASKS_ONLY = ("start_at", "week", "calendar", "unbroken", "split", "setting", "cash")
Parents = dict[int, int]  # the row of each row's summary


def find_titles(rows: TaskRows) -> list[int]:
    """The rows that hold nothing but a title for those below. One that has no id takes its title."""
    naming, alone = rows.columns_of(*NAMING), {}
    for number, row in enumerate(rows.table.rows if not rows.exact else ()):
        if len(filled := [column for column, cell in enumerate(row.cells) if cell]) == 1 and filled[0] in naming:
            alone[number] = filled[0]
    found = []
    for number, column in alone.items():
        text, entry = rows.table.rows[number].cells[column], rows.entries[number]
        marked = text[0] == "#" or text[-1] == ":" or (len(text) > 3 and (text.isupper() or 0 in alone))
        if (marked or "id" not in entry) and (number + 1 < len(rows.entries) or text[0] == "#"):
            title = text.strip("#: ") or text
            entry["id"] = entry["id"] if entry.get("id", text) != text else title
            if "project" in rows and number + 1 < len(rows.entries) and "project" in rows.entries[number + 1]:
                entry["project"] = rows.entries[number + 1]["project"]
            found.append(number)
    return found


def read_outline(rows: TaskRows, links: Links, titles: list[int]) -> None:
    """Find each row's summary, and leave out the rows that are neither tasks nor summaries."""
    rows.parents = _by_parent_column(rows, links)
    if rows.exact:
        rows.columns.leave_unused("level", "summary", "group")
        return
    rows.parents = rows.parents or _by_marks(rows, links)
    flags, kinds = rows.read("summary", truth), rows.words("kind", "kinds")
    names = (entry.get("name") or entry.get("id", "") for entry in rows.entries)
    marked = {at for at, name in enumerate(names) if flags.get(at) or kinds[at] == "summary" or _MARK.search(name)}
    _add_sections(rows, sorted({*marked, *titles} - set(rows.parents.values())))
    summaries = set(rows.parents.values())
    rows.note("these rows hold only a title, and are read as summaries", [at for at in titles if at in summaries])
    rows.leave_out([at for at in titles if at not in summaries], "these rows hold only a title")
    hammocks = [number for number, kind in enumerate(kinds) if kind == "hammock"]
    rows.leave_out(hammocks, "these are levels of effort, which only span other tasks")
    for number in hammocks:
        links.predecessors[number].clear()
    if not level_columns(rows):
        rows.columns.leave_unused("group")
    _drop_links_within(rows, links)


def _drop_links_within(rows: TaskRows, links: Links) -> None:
    """Drop the links between a phase and its own tasks, with which people only say that those belong to it."""

    def within(link: LinkReference, number: int) -> bool:
        if link.row is None or link.row == number or link.lag:
            return False
        return link.row in rows.lineage(number) or number in rows.lineage(link.row)

    changed = []
    for number, own in enumerate(links.predecessors if rows.parents else ()):
        links.predecessors[number] = [link for link in own if not within(link, number)]
        changed += [number] * (len(links.predecessors[number]) < len(own))
    rows.note("a link between a summary and a task under it says nothing more, and is dropped from", changed)


def _by_parent_column(rows: TaskRows, links: Links) -> Parents:
    if "parent" not in rows:
        return {}
    aliases = [rows.texts("unique_id"), links.names, rows.texts("outline")]
    finder, parents, outside = TaskFinder(links.keys, aliases, rows.units), {}, []
    for number, cell in enumerate(rows.texts("parent")):
        with rows.at(number, "parent"):
            found = finder.read(cell, links.keys[number][0]) if cell else []
        if len(found) == 1 and found[0].row is not None:
            parents[number] = found[0].row
        elif found and "unique_id" in rows:  # a tracker exports some of its issues only
            outside.append(number)
        elif found:
            rows.entries[number]["parent"] = str(cell)  # for the model to refuse
    rows.note("the parents of these are not in the table", outside)
    return parents


def _add_sections(rows: TaskRows, titles: list[int]) -> None:
    """A summary with no outline to go by has the rows down to the next, or to the end of its own parent."""
    for title, end in zip(titles, [*titles[1:], len(rows.entries)], strict=False):
        above = rows.parents.get(title)
        for number in range(title + 1, end):
            if rows.parents.get(number) == above:
                rows.parents[number] = title


def add_own_work(rows: TaskRows, links: Links) -> None:
    """In a tracker a parent's estimate is work beside its children's, so it becomes one more task under it.

    Jira never adds up the column Original Estimate. In any other column of work, a value that is the sum is only that.
    """
    if rows.exact or "parent" not in rows or rows.has("duration", "finish") or "work" not in rows:
        return
    amounts = defaultdict(float, {number: work.amount for number, work in rows.lengths_of("work").items()})
    sums: dict[int, float] = defaultdict(float)
    for child, parent in rows.parents.items():
        sums[parent] += amounts[child]
    summed = not folded(rows.heading("work")).endswith("estimate")
    owners = [at for at in sorted(sums) if amounts[at] and not (summed and math.isclose(amounts[at], sums[at]))]
    for owner in owners:
        entry, number = rows.entries[owner], len(rows.entries)
        rows.entries.append(entry | {"id": f"{entry.get('id', '')} (own work)"})
        rows.table.rows.append(rows.table.rows[owner])
        links.keys.append((entry.get("project"), rows.entries[number]["id"]))
        links.predecessors.append([])
        rows.parents[number], rows.crews[number] = owner, rows.crews.pop(owner, {})
        entry.pop("uses", None)
        rows.own_work.add(number)
    rows.note("these have work of their own, which is planned as one more task under each", owners)


def write_outline(rows: TaskRows, links: Links) -> None:
    """Give each entry its parent. A summary's duration, dates, progress and cost go, as sums that the tool made."""
    for child, parent in rows.parents.items():
        rows.entries[child]["parent"] = links.name(parent, child, rows.cell(child, "parent"))
    for number in rows.own_work:
        rows.entries[number].pop("due", None)  # its summary has it
    summaries = [] if rows.exact else sorted(set(rows.parents.values()) - rows.left_out)
    _note_unused_cells(rows, summaries)
    kept = {*SUMMARY_KEYS, "project"}
    for number in summaries:
        rows.entries[number] = {key: value for key, value in rows.entries[number].items() if key in kept}


def _note_unused_cells(rows: TaskRows, summaries: list[int]) -> None:
    """Name what stands in the rows of summaries, and is no sum of the tasks under them."""
    entries, costs = rows.entries, defaultdict[int, float](float)
    for number in rows.tasks() if summaries and "cost" in rows else ():
        for owner in rows.lineage(number):
            costs[owner] += entries[number].get("cost", 0)
    crewed = [number for number in summaries if any(map(entries[number].get, ("uses", "needs", "staff")))]
    rows.note("these are summaries, so the people and resources in their own rows are not booked", crewed)
    if "parent" in rows:
        timed = [number for number in summaries if number in rows.lengths and rows.lengths[number].amount]
        rows.note("these are summaries, which last as long as the tasks under them, not as their rows say", timed)
    dearer = [number for number in summaries if entries[number].get("cost", 0) > 1.001 * costs[number]]
    rows.note("these are summaries, which cost what the tasks under them do, not what their rows say", dearer)
    for key in _OF_TASKS_ONLY:
        own = [number for number in summaries if entries[number].get(key) not in (None, "no")]
        rows.note(f"these are summaries, so {quote(key)} in their own rows is not used", own)


def _by_marks(rows: TaskRows, links: Links) -> Parents:
    """Go by the first marks that show any summary, unless the rows cast doubt on them: a Level may be a storey."""
    codes, columns = rows.texts("outline"), level_columns(rows)
    lettered = any(code[:1].isalpha() for code in codes) and rows.column("outline") != rows.column("id")
    folders = folded(rows.heading("id")) == "activityid" and (folded(rows.heading("outline")) == "wbscode" or lettered)
    if folders and rows.column("outline") not in rows.columns.flagged:  # Primavera's rows are all activities
        rows.columns.leave_unused("outline")
    steps = [max((at for at, one in enumerate(columns) if row.cell(one)), default=None) for row in rows.table.rows]
    names, ids = ([getattr(cell, "depth", 0) for cell in rows.texts(role)] for role in ("name", "id"))
    levels = rows.read("level", lambda cell: _level(cell, rows.units.delimiter))
    marks = {
        "level": _by_depth(list(map(levels.get, range(len(rows.entries))))),
        "outline": _by_code(rows, rows.texts("outline")),
        "columns": _by_depth(steps),
        "indents": _by_indent(rows, names) or _by_indent(rows, ids, ids=True),
        "ids": _by_code(rows, links.ids),
    }
    mark, parents = next(((mark, parents) for mark, parents in marks.items() if parents), ("", {}))
    column = rows.column(mark)
    if column in rows.columns.flagged or (mark == "level" and " " in rows.heading(mark)):
        return parents
    doubt = next(filter(None, (_doubt(rows, links, *pair, mark in ("ids", "level")) for pair in parents.items())), "")
    if doubt and column is not None and not (lettered and mark == "outline"):
        flags = (rows.flag(column, role) for role in (mark, "id" if column == rows.column("id") else "ignore"))
        cause = "looks like an outline, but {}; if the rows above others are summaries, give {}, and else {}"
        raise rows.table.error(rows.table.header, column, cause.format(doubt, *flags))
    if doubt:
        rows.note(f"no row is taken for a summary, since {doubt}; a column 'parent' would settle it")
    return {} if doubt else parents


def _level(cell: str, delimiter: str) -> float:
    found = figure(cell, delimiter)
    if found is None:
        raise InputError(f"write the level as a number, not {quote(cell)}")
    return found


def _by_depth(depths: Sequence[float | None], step: float = 0.5) -> Parents:
    """A row's parent is the nearest above it that is less deep. A row with no depth has that of the one above."""
    parents: Parents = {}
    above: list[tuple[int, float]] = []
    for number, given in enumerate(depths):
        depth = given if given is not None else above[-1][1] if above else 0
        while above and above[-1][1] > depth - step:
            above.pop()
        if above:
            parents[number] = above[-1][0]
        above.append((number, depth))
    return parents


def _by_code(rows: TaskRows, codes: list[str]) -> Parents:
    """`2` or `2.0` is the parent of `2.1`, and `build` that of `build.walls`. Codes that repeat name folders."""
    stems = (re.sub(r"(\.0)*\.?$", "", code[:200]) for code in codes)
    keys = [(entry.get("project"), stem) for entry, stem in zip(rows.entries, stems, strict=True)]
    index = {key: number for number, key in enumerate(keys) if key[1]}
    if len(index) < sum(bool(code) for _, code in keys):
        return {}
    parents = {}
    for number, (project, code) in enumerate(keys):
        while (code := code.rpartition(".")[0]) and (project, code) not in index:
            pass
        if code:
            parents[number] = index[project, code]
    if keys[0][1] == "0" and "outline" in rows:  # MS Project's row for the whole project
        parents = dict.fromkeys(range(1, len(keys)), 0) | parents
    return parents


def _by_indent(rows: TaskRows, depths: list[int], ids: bool = False) -> Parents:
    """Go by indents. Below a row that has a duration one space may be a slip, and ids may be set flush right."""
    parents, durations = _by_depth(depths), rows.texts("duration")
    if "duration" in rows and not any(durations[parent] for parent in parents.values()):
        return parents
    flush = ids and len({depth + len(cell) for depth, cell in zip(depths, rows.texts("id"), strict=True)}) == 1
    return {} if flush else _by_depth(depths, 2)


def _doubt(rows: TaskRows, links: Links, child: int, parent: int, weak: bool) -> str:
    """Why a row that has a duration may be a task of its own. Only `weak` marks give way to a short duration."""
    part, whole = (rows.units.parse(rows.cell(number, "duration")) for number in (child, parent))
    if "duration" in rows and not (whole and whole.amount):
        return ""
    if any(link.row == other for one, other in ((child, parent), (parent, child)) for link in links.predecessors[one]):
        return f"{rows.named([child])} is linked to {rows.named([parent])}"
    if weak and part and whole and part.unit == whole.unit and whole.amount < part.amount:
        return f"{rows.named([child])} takes longer than {rows.named([parent])}"
    return ""
