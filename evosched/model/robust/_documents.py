"""What sets a `robust` document apart from one with certain durations. The data need not be valid."""

from collections.abc import Callable, Iterator
from typing import Any

PLAN_KEYS = ("deadline", "hold_resources", "on_time", "end_weight", "risks", "distribution")
TASK_KEYS = ("sigma", "optimistic", "likely", "pessimistic")
Data = dict[str, Any]


def is_uncertain(data: Data) -> bool:
    """Whether the document has any key that only `robust` knows."""
    return has_sigmas(data) or any(data.get(key) is not None for key in PLAN_KEYS)


def has_sigmas(data: Data) -> bool:
    return any(task.get(key) is not None for task in _tasks(data) for key in TASK_KEYS)


def without_uncertainty(data: Data) -> Data:
    """The document as one of `rcpsp`, or of `multiskill` if it has workers."""
    problem = "multiskill" if data.get("workers") or any(task.get("needs") for task in _tasks(data)) else "rcpsp"
    plain = with_tasks(data, lambda task: {key: value for key, value in task.items() if key not in TASK_KEYS})
    return {key: value for key, value in plain.items() if key not in PLAN_KEYS} | {"problem": problem}


def _entries(owner: Data, key: str) -> list[Any]:
    """A malformed list is left for the model to name."""
    return list(owner[key]) if isinstance(owner.get(key), list | tuple) else []


def _tasks(data: Data) -> Iterator[Data]:
    owners = [data, *(project for project in _entries(data, "projects") if isinstance(project, dict))]
    return (task for owner in owners for task in _entries(owner, "tasks") if isinstance(task, dict))


def with_tasks(data: Data, change: Callable[[Data], Data]) -> Data:
    """A copy of the document with `change` applied to each task, in projects too."""

    def changed(owner: Data, key: str, how: Callable[[Data], Data]) -> Data:
        entries = [how(entry) if isinstance(entry, dict) else entry for entry in _entries(owner, key)]
        return owner | {key: entries} if entries else owner

    return changed(changed(data, "tasks", change), "projects", lambda project: changed(project, "tasks", change))
