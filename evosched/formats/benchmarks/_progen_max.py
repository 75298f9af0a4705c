"""ProGen/max `.sch` files (Schwindt): each lag is from start to start, and tasks count from 0."""

import re
from pathlib import Path
from typing import Any

from evosched.formats._document import Document
from evosched.formats._text import read_text
from evosched.formats.benchmarks._psplib import read_capacities, read_work
from evosched.formats.benchmarks._tokens import Tokens
from evosched.model import MAX_PERIODS, MAX_RESOURCES, MAX_TASKS


def read_progen_max(path: Path) -> Document:
    lines = [line for line in enumerate(re.sub(r"[][]", " ", read_text(path)).split("\n"), 1) if line[1].strip()]
    rows = (Tokens([line], "the row") for line in lines)

    def next_row(what: str) -> Tokens:
        if (row := next(rows, None)) is None:
            raise Tokens(lines[-1:]).error(f"the file is cut short: it ends before {what}")
        return row

    head = next_row("the number of tasks")
    count = head.number("the number of tasks", most=MAX_TASKS) + 2
    names = [f"R{number + 1}" for number in range(head.number("the number of resources", most=MAX_RESOURCES))]
    if any(float(word) for word in lines[0][1].split()[2:4] if word.isdecimal()):
        raise head.error("nonrenewable resources in a .sch file are not supported")
    tasks: list[dict[str, Any]] = [{"id": str(number), "after": []} for number in range(count)]
    document = Document({"problem": "rcpsp", "tasks": tasks})
    for number in range(count):
        tokens = next_row(f"the successors of task {number}")
        _read_head(tokens, number)
        successors = [
            tokens.number(f"a successor of task {number}", most=count - 1)
            for _ in range(tokens.number(f"the number of successors of task {number}", most=count))
        ]
        for successor in successors:
            lag = tokens.number(f"the lag from task {number} to task {successor}", -MAX_PERIODS)
            document.places["tasks", successor, "after", len(tasks[successor]["after"])] = tokens.place
            tasks[successor]["after"].append({"task": str(number), "type": "SS", "lag": lag})
        tokens.finish(f"the lags of task {number}")
    for number, task in enumerate(tasks):
        tokens = next_row(f"the duration of task {number}")
        _read_head(tokens, number)
        task |= read_work(tokens, number, names)
        tokens.finish(f"the demands of task {number}")
        document.places["tasks", number] = tokens.place
    tokens = Tokens(lines[2 * count + 1 :] or [(lines[-1][0], "")])
    document.data["resources"] = read_capacities(tokens, len(names))
    tokens.finish("the capacities")
    if tasks[0]["after"]:  # the first task is the project's start, which no lag may move
        tasks[0]["start_at"] = 0
    return document


def _read_head(tokens: Tokens, number: int) -> None:
    if (found := tokens.number(f"the row of task {number}")) != number:
        raise tokens.error(f"task {found} is out of turn: task {number} is due")
    if tokens.number(f"the number of modes of task {number}", least=1) > 1:
        raise tokens.error(f"task {number}: modes in a .sch file are not supported")
