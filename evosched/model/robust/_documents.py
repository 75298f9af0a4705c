"""What sets a `robust` document apart from an `rcpsp` one. The data need not be valid."""

from collections.abc import Callable, Iterator
from typing import Any

PLAN_KEYS = ("deadline", "hold_resources", "on_time", "end_weight", "risks")
TASK_KEYS = ("sigma", "optimistic", "likely", "pessimistic")
Data = dict[str, Any]


def is_uncertain(data: Data) -> bool:
    return has_sigmas(data) or any(data.get(key) is not None for key in PLAN_KEYS)


def has_sigmas(data: Data) -> bool:
    return any(task.get(key) is not None for task in _tasks(data) for key in TASK_KEYS)


def as_rcpsp(data: Data) -> Data:
    plain = with_tasks(data, lambda task: {key: value for key, value in task.items() if key not in TASK_KEYS})
    return {key: value for key, value in plain.items() if key not in PLAN_KEYS} | {"problem": "rcpsp"}


def _entries(owner: Data, key: str) -> list[Any]:
    """A malformed list is left for the model to name."""
    return list(owner[key]) if isinstance(owner.get(key), list | tuple) else []


def _tasks(data: Data) -> Iterator[Data]:
    owners = [data, *(project for project in _entries(data, "projects") if isinstance(project, dict))]
    return (task for owner in owners for task in _entries(owner, "tasks") if isinstance(task, dict))


def with_tasks(data: Data, change: Callable[[Data], Data]) -> Data:
    def changed(owner: Data, key: str, how: Callable[[Data], Data]) -> Data:
        entries = [how(entry) if isinstance(entry, dict) else entry for entry in _entries(owner, key)]
        return owner | {key: entries} if entries else owner

    return changed(changed(data, "tasks", change), "projects", lambda project: changed(project, "tasks", change))
