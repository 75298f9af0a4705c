"""The entries of a `multiskill` file and of its schedules, and what a task needs of the workers."""

from collections import Counter
from collections.abc import Sequence
from typing import Annotated, Any, NamedTuple

from pydantic import BeforeValidator, Field, PlainValidator, SerializeAsAny, TypeAdapter

from evosched.model import rcpsp
from evosched.model._errors import InputError, quote
from evosched.model._records import Amount, ById, FrozenDict, Id, Ids, NonNegative, Record, listed
from evosched.model._schedule import Schedule, ScheduledTask
from evosched.model.project import ExecutionMode, TeamRange
from evosched.model.project._entries import Absence, Working, one_or_more

_AMOUNT = TypeAdapter(Amount)


def _headcount(value: Any) -> int | TeamRange:
    return TeamRange.parse(value) if isinstance(value, dict | TeamRange) else _AMOUNT.validate_python(value)


Needs = ById[SerializeAsAny[Annotated[int | TeamRange, PlainValidator(_headcount)]]]
Levels = ById[Annotated[tuple[Amount, ...], BeforeValidator(listed)]]


class Change(Absence):
    """With a `capacity` of 0 the worker is taken by other work, for which no task pauses."""

    capacity: Annotated[Amount, Field(le=1)]


class Worker(Working):
    """Costs `rate` for each period at work. A skill that `levels` does not name is held at level 0."""

    id: Id
    name: str = ""
    skills: Ids = ()
    levels: ById[Amount] = FrozenDict()
    rate: NonNegative = 0.0
    changes: Annotated[tuple[Change, ...], BeforeValidator(one_or_more)] = ()

    def model_post_init(self, context: Any) -> None:
        _refuse_repeated("skill", self.skills, "skills")
        for skill in self.levels:
            if skill not in self.skills:
                raise InputError(f"a level is given for {quote(skill)}, which is not in 'skills'", ("levels", skill))


class Mode(rcpsp.Mode):
    """One way to do a task, with `needs` and `levels` of its own."""

    needs: Needs = FrozenDict()
    levels: Levels = FrozenDict()

    def model_post_init(self, context: Any) -> None:
        super().model_post_init(context)
        _check_needs(self)


class Task(rcpsp.Task):
    """Takes `needs` workers of each skill. `levels` gives the least level: one for all of them, or one each.

    `staff` names the whole crew, where it is not for the search to choose.
    """

    modes: tuple[Mode, ...] = ()
    needs: Needs = FrozenDict()
    levels: Levels = FrozenDict()
    staff: Ids = ()

    def model_post_init(self, context: Any) -> None:
        super().model_post_init(context)
        if self.modes and self.needs:
            raise InputError("a task with 'modes' gives 'needs' in each of them", ("needs",))
        _check_needs(self)
        _refuse_repeated("worker", self.staff, "staff")
        for entry in (self.modes or (self,)) if self.staff else ():
            if any(isinstance(count, TeamRange) for count in entry.needs.values()):
                raise InputError("'staff' names the whole crew, so its size cannot be a range", ("staff",))
            if len(self.staff) != (needed := sum(count for count in entry.needs.values() if isinstance(count, int))):
                cause = f"'staff' names {len(self.staff)}, but 'needs' adds up to {needed}; name the whole crew"
                raise InputError(cause, ("staff",))

    def _entry_of(self, mode: ExecutionMode) -> "Task | Mode":
        """Where the file gives a mode's `needs` and `levels`."""
        return self.modes[mode.source] if self.modes else self

    def _headcounts(self, mode: ExecutionMode) -> dict[str, int]:
        """The workers of each skill that a mode takes."""
        needs = self._entry_of(mode).needs
        return {skill: count if isinstance(count, int) else int(mode.team or 0) for skill, count in needs.items()}


class Project(rcpsp.Project):
    """A project of several that share the workers."""

    tasks: tuple[Task, ...] = ()


class Post(Record):
    """One worker gives one skill for the whole of a task."""

    worker: Id
    skill: Id


class StaffedTask(ScheduledTask):
    """When one task runs, and with whom. A task of no duration takes nobody."""

    staff: tuple[Post, ...] = ()


class MultiskillSchedule(Schedule):
    """One solution of a `multiskill` instance."""

    tasks: tuple[StaffedTask, ...]


class Need(NamedTuple):
    """So many workers with a skill at a level or above. `pool` has a bit for each worker who qualifies."""

    skill: str
    level: int
    headcount: int
    pool: int


class Qualifications:
    """Who has which skill at which level, as sets of workers in the bits of an int."""

    def __init__(self, workers: Sequence[Worker]) -> None:
        self._bits = {worker.id: 1 << number for number, worker in enumerate(workers)}
        self._holders: dict[str, Counter[int]] = {}
        for worker in workers:
            for skill in worker.skills:
                self._holders.setdefault(skill, Counter())[worker.levels.get(skill, 0)] += self._bits[worker.id]

    def needs(self, task: Task, mode: ExecutionMode) -> tuple[Need, ...]:
        """A mode's needs, by skill and level. Where the task names its `staff`, nobody else qualifies."""
        named, found = sum(map(self._bits.__getitem__, task.staff)) or -1, []
        for skill, count in task._headcounts(mode).items():
            levels, holders = task._entry_of(mode).levels.get(skill, (0,)), self._holders.get(skill, Counter())
            by_level = {levels[0]: count} if len(levels) == 1 else Counter(levels)
            for level in sorted(by_level, reverse=True) if count else ():
                pool = sum(workers for held, workers in holders.items() if held >= level)
                found.append(Need(skill, level, by_level[level], named & pool))
        return tuple(found)


def _check_needs(entry: Task | Mode) -> None:
    for skill, count in entry.needs.items():
        if isinstance(count, TeamRange) and entry.work is None:
            raise InputError("a range of team sizes needs 'work' in place of 'duration'", ("needs", skill))
    for skill, levels in entry.levels.items():
        if skill not in entry.needs:
            raise InputError(f"a level is given for {quote(skill)}, which is not in 'needs'", ("levels", skill))
        if len(levels) not in (1, count := entry.needs[skill]):
            cause = f"{len(levels)} levels are given for {count if isinstance(count, int) else 'a range'} of"
            raise InputError(f"{cause} {quote(skill)}; give one for all, or one each", ("levels", skill))


def _refuse_repeated(what: str, names: Sequence[str], key: str) -> None:
    for name, times in Counter(names).items():
        if times > 1:
            raise InputError(f"the {what} {quote(name)} is repeated", (key,))
