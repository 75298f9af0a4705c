"""The outline of a project: which entries are summaries, which tasks lie under each, and what its links join."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from evosched.model._errors import InputError, listing, quote
from evosched.model._network import Network
from evosched.model.project._entries import Link

SUMMARY_KEYS = {"id", "name", "parent", "after", "release", "finish_by", "due", "weight", "priority", "late"}


class Outline:
    """An entry is a task or a summary. `entries` numbers them all, and `tasks` the tasks alone."""

    def __init__(self, entries: Network[Any], summary_keys: set[str] = SUMMARY_KEYS) -> None:
        self.entries, self._summary_keys = entries, summary_keys
        self.parents = [
            None if entry.parent is None else entries.find(number, entry.parent, "parent", "parent")
            for number, entry in enumerate(entries.tasks)
        ]
        self.summaries = sorted({parent for parent in self.parents if parent is not None})
        summaries = set(self.summaries)
        self.entry_of = [number for number in range(len(entries)) if number not in summaries]  # each task's
        self.members: list[list[int]] = [[] for _ in entries.tasks]  # each entry's tasks
        for number in self.summaries:
            self._check_summary(number)
        for task, number in enumerate(self.entry_of):
            for owner in self.lineage(number) if summaries else (number,):
                self.members[owner].append(task)
        picked = {
            name: tuple(map(getattr(entries, name).__getitem__, self.entry_of))
            for name in ("tasks", "project_of", "paths")
        }
        self.tasks: Network[Any] = replace(entries, **picked) if summaries else entries

    def lineage(self, number: int) -> list[int]:
        """An entry, its parent, and so on upwards."""
        line, last = {number: None}, number
        while (parent := self.parents[last]) is not None:
            if parent in line:
                circle = [*line][[*line].index(parent) :]
                names = [self.entries.tasks[member].id for member in (*circle, parent)]
                raise self.entries.error(parent, f"is its own descendant: {listing(names, 30, ' under ')}", "parent")
            line[parent], last = None, parent
        return list(line)

    def links(self, number: int) -> list[tuple[int, Link | None]]:
        """An entry's predecessors, each with its link, or None for a plain one."""
        return [
            (self.entries.find(number, link), None)
            if isinstance(link, str)
            else (self.entries.find(number, link.task), link)
            for link in self.entries.tasks[number].after
        ]

    @contextmanager
    def reading(self, number: int, *keys: str | int) -> Iterator[None]:
        """Give any `InputError` the name of an entry, and the path of these keys in it."""
        try:
            yield
        except InputError as error:
            raise self.entries.error(number, error.cause, *keys, *error.path) from None

    def _check_summary(self, number: int) -> None:
        self.lineage(number)
        entry = self.entries.tasks[number]
        for key, field in type(entry).model_fields.items():
            if key not in self._summary_keys and getattr(entry, key) != field.default:
                cause = f"is a summary, which spans its children, so it takes no {quote(key)} of its own"
                raise self.entries.error(number, cause, key)
