"""iMOPSE `.def` files (Myszkowski and others): one worker a task, salaries, and levels that count from 0."""

import re
from pathlib import Path
from typing import Any

from evosched.formats._document import Document
from evosched.formats.benchmarks._tokens import Lines, Tokens, read_lines
from evosched.model import InputError, quote


def read_imopse(path: Path) -> Document:
    lines, document = read_lines(path), Document({"problem": "multiskill"})
    for key, heading, label, entry in (
        ("workers", "ResourceID", "Resources", _worker),
        ("tasks", "TaskID", "Tasks", _task),
    ):
        rows = _section(lines, heading)
        _check_count(lines, label, len(rows))
        document.data[key] = [entry(number, line.replace(":", " : ").split()) for number, line in rows]
        document.places |= {(key, row): f"line {number}" for row, (number, _) in enumerate(rows)}
    return document


def _section(lines: Lines, heading: str) -> Lines:
    """The rows between a heading and the rule that closes them."""
    starts = [at for at, (_, line) in enumerate(lines) if line.lower().startswith(heading.lower())]
    if not starts:
        raise InputError(f"is cut short or not an iMOPSE file: it has no {quote(heading)} heading")
    rows: Lines = []
    for number, line in lines[starts[0] + 1 :]:
        if line.startswith("="):
            return rows
        rows.append((number, line))
    raise InputError(f"the file is cut short: no row of '=' closes its {heading} table", place=f"line {lines[-1][0]}")


def _check_count(lines: Lines, label: str, found: int) -> None:
    for number, line in lines:
        if match := re.fullmatch(rf"{label}\s*:(.*)", line, re.IGNORECASE):
            row = Tokens([(number, match[1])], "the line")
            if (stated := row.number(f"the number of {label.lower()}")) != found:
                raise row.error(f"the file states {stated} {label.lower()}, but lists {found}")


def _worker(number: int, words: list[str]) -> dict[str, Any]:
    levels, rest = _levels(number, words, "a salary")
    if rest:
        raise InputError(f"expected a skill such as 'Q3: 1', not {quote(rest[0])}", place=f"line {number}")
    return {"id": words[0], "rate": words[1], "skills": list(levels), "levels": levels}


def _task(number: int, words: list[str]) -> dict[str, Any]:
    levels, rest = _levels(number, words, "a duration")
    if not levels:
        raise InputError(f"task {quote(words[0])} has no skill such as 'Q3: 1'", place=f"line {number}")
    if len(levels) > 1:
        raise InputError("one worker who gives several skills to a task is not supported", place=f"line {number}")
    return {"id": words[0], "duration": words[1], "needs": dict.fromkeys(levels, 1), "levels": levels, "after": rest}


def _levels(number: int, words: list[str], second: str) -> tuple[dict[str, int], list[str]]:
    """The pairs such as `Q3: 1` from a row's third word on, and the words behind them."""
    if len(words) < 2 or ":" in words[:3]:
        raise InputError(f"the row must begin with an id and {second}", place=f"line {number}")
    levels, at = {}, 2
    while words[at + 1 : at + 2] == [":"]:
        row, skill = Tokens([(number, "".join(words[at + 2 : at + 3]))], "the row"), words[at]
        level = row.number(f"the level of {skill}")
        if skill in levels:
            raise row.error(f"the skill {quote(skill)} is repeated")
        levels[skill] = level
        at += 3
    return levels, words[at:]
