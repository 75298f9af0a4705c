"""Tasks, projects and links, flattened and numbered. Every problem's instance has one."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Generic, Protocol, TypeVar

from evosched.model._errors import InputError, KeyPath, listing, quote, unknown
from evosched.model._limits import MAX_TASKS


class _Linked(Protocol):
    @property
    def id(self) -> str: ...
    @property
    def after(self) -> tuple[Any, ...]: ...


TaskT = TypeVar("TaskT", bound=_Linked, covariant=True)


class _Grouped(Protocol[TaskT]):
    @property
    def id(self) -> str: ...
    @property
    def tasks(self) -> tuple[TaskT, ...]: ...


@dataclass(frozen=True)
class Network(Generic[TaskT]):
    """All tasks in file order. Links and `order` hold indexes into `tasks`."""

    tasks: tuple[TaskT, ...]
    project_ids: tuple[str | None, ...]  # (None,) when the file lists tasks without projects
    project_of: tuple[int, ...]
    paths: tuple[KeyPath, ...]  # where each task stands in the document, for errors
    ordering: tuple[tuple[int, ...], ...] | None = None  # each task's predecessors, if not just those in `after`

    def __len__(self) -> int:
        return len(self.tasks)

    def project_id(self, task: int) -> str | None:
        return self.project_ids[self.project_of[task]]

    def label(self, task: int) -> str:
        """The task as a message names it."""
        return task_label(self.project_id(task), self.tasks[task].id)

    def error(self, task: int, cause: str, *path: str | int) -> InputError:
        return InputError(f"{self.label(task)}: {cause}", (*self.paths[task], *path))

    @cached_property
    def index(self) -> dict[tuple[str | None, str], int]:
        """Each task's number, by project id and task id."""
        found: dict[tuple[str | None, str], int] = {}
        for number, task in enumerate(self.tasks):
            if found.setdefault((self.project_id(number), task.id), number) != number:
                raise self.error(number, "this id is repeated", "id")
        return found

    @cached_property
    def full_names(self) -> list[str]:
        """Each task's `project:id`, or its id alone where the file has no projects."""
        return [f"{project}:{task}" if project else task for project, task in self.index]

    @cached_property
    def _by_full_name(self) -> dict[str, int]:
        """Ids may hold colons. Of two tasks with one full name, that of the shorter project id counts."""
        tasks = sorted(range(len(self)), key=lambda task: -len(self.project_id(task) or ""))
        return {self.full_names[task]: task for task in tasks}

    @cached_property
    def predecessors(self) -> tuple[tuple[int, ...], ...]:
        return self.ordering or tuple(
            tuple(dict.fromkeys(self.find(number, name) for name in task.after))
            for number, task in enumerate(self.tasks)
        )

    @cached_property
    def successors(self) -> tuple[tuple[int, ...], ...]:
        found: list[list[int]] = [[] for _ in self.tasks]
        for task, predecessors in enumerate(self.predecessors):
            for predecessor in predecessors:
                found[predecessor].append(task)
        return tuple(map(tuple, found))

    @cached_property
    def order(self) -> tuple[int, ...]:
        """A topological order."""
        order = self._sorted()[0]
        if len(order) < len(self.tasks):
            cycle = self._cycle()
            names = [self.full_names[member] for member in cycle]
            raise InputError(f"the links form a cycle: {listing(names, 30, ' -> ')}", (*self.paths[cycle[0]], "after"))
        return tuple(order)

    def _sorted(self) -> tuple[list[int], list[int]]:
        """The tasks that no cycle holds up, in order, and each task's count of predecessors that one does."""
        waiting = [len(predecessors) for predecessors in self.predecessors]
        order = [task for task, count in enumerate(waiting) if count == 0]
        for task in order:
            for successor in self.successors[task]:
                waiting[successor] -= 1
                if waiting[successor] == 0:
                    order.append(successor)
        return order, waiting

    def earliest_starts(self, durations: Sequence[int], releases: Sequence[int] | None = None) -> list[int]:
        """Each task's earliest start when only the links count."""
        starts = list(releases) if releases else [0] * len(self)
        for task in self.order:
            for successor in self.successors[task]:
                starts[successor] = max(starts[successor], starts[task] + durations[task])
        return starts

    heads = earliest_starts  # its name in the first release

    def tails(self, durations: Sequence[int]) -> list[int]:
        """The longest chain of work that must follow each task's finish."""
        tail = [0] * len(self)
        for task in reversed(self.order):
            for predecessor in self.predecessors[task]:
                tail[predecessor] = max(tail[predecessor], tail[task] + durations[task])
        return tail

    def find(self, task: int, name: str, what: str = "predecessor", key: str = "after") -> int:
        """What a task means by a name: a task of the same project, or else `project:task`."""
        project = self.project_ids[self.project_of[task]]
        if (found := self.index.get((project, name))) is not None:
            return found
        if name in self._by_full_name:
            return self._by_full_name[name]
        known = [other if owner == project else f"{owner}:{other}" for owner, other in self.index]
        raise self.error(task, unknown(what, name, known), key)

    def named(self, text: str) -> int:
        """The task that a user means on the command line: by its id, by `project:id`, or else by its name."""
        full = self.full_names
        ids, typed = [task.id for task in self.tasks], [getattr(task, "name", "") for task in self.tasks]
        names = [name.casefold() for name in typed]
        for spellings, wanted in ((full, text), (ids, text), (names, text.casefold() or None)):
            if len(found := [task for task, spelt in enumerate(spellings) if spelt == wanted]) > 1:
                raise InputError(
                    f"{quote(text)} may be any of {listing(full[task] for task in found)}; give one of these"
                )
            if found:
                return found[0]
        raise InputError(unknown("task", text, [*full, *filter(None, typed)]))

    def _cycle(self) -> list[int]:
        """The tasks of some cycle, which there must be, with the first again at the end."""
        waiting = self._sorted()[1]
        seen: dict[int, int] = {}
        task = next(task for task, count in enumerate(waiting) if count)
        while task not in seen:
            seen[task] = len(seen)
            task = next(other for other in self.predecessors[task] if waiting[other])
        return [task, *reversed(list(seen)[seen[task] :])]


def task_label(project: str | None, task: str) -> str:
    return f"task {quote(task)}" if project is None else f"project {quote(project)}, task {quote(task)}"


def refuse_repeats(ids: Iterable[str], key: str) -> None:
    """Refuse a repeated id among the entries of the document's list `key`."""
    seen = set()
    for number, name in enumerate(ids):
        if name in seen:
            raise InputError(f"{key.removesuffix('s')} {quote(name)}: this id is repeated", (key, number, "id"))
        seen.add(name)


def build_network(tasks: Sequence[TaskT], projects: Sequence[_Grouped[TaskT]] = ()) -> Network[TaskT]:
    """Flatten and number a document's tasks.

    Args:
        tasks: The tasks, if the document has no projects.
        projects: Or else its projects, each with an `id` and `tasks`.

    Returns:
        The network of tasks and links.

    Raises:
        InputError: An id is repeated, a link leads nowhere, or the links form a cycle.
    """
    network = flattened(tasks, projects)
    _ = network.order  # computing it is what finds the faults
    return network


def flattened(tasks: Sequence[TaskT], projects: Sequence[_Grouped[TaskT]] = ()) -> Network[TaskT]:
    """`build_network`, without a look at the links."""
    if tasks and projects:
        raise InputError("give either 'tasks' or 'projects', not both", ("projects",))
    refuse_repeats((project.id for project in projects), "projects")
    for number, project in enumerate(projects):
        if not project.tasks:
            raise InputError(f"project {quote(project.id)} has no tasks", ("projects", number))
    groups = [project.tasks for project in projects] or [tuple(tasks)]
    count = sum(map(len, groups))
    if count == 0:
        raise InputError("there are no tasks", ("tasks",))
    if count > MAX_TASKS:
        raise InputError(f"{count:,} tasks are beyond the limit of {MAX_TASKS:,}")
    places = [(group, row) for group, members in enumerate(groups) for row in range(len(members))]
    network = Network(
        tasks=tuple(task for members in groups for task in members),
        project_ids=tuple(project.id for project in projects) or (None,),
        project_of=tuple(group for group, _ in places),
        paths=tuple(("projects", group, "tasks", row) if projects else ("tasks", row) for group, row in places),
    )
    _ = network.index
    return network
