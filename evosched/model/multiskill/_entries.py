"""The workers and tasks of a `multiskill` file, and what a task needs of the workers."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Annotated, Any, NamedTuple

from pydantic import BeforeValidator, Field

from evosched.model._errors import InputError, quote
from evosched.model._records import Amount, ById, FrozenDict, Id, Ids, NonNegative, listed
from evosched.model.project._entries import Absence, Activity, Working, one_or_more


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

    _lacking = {"budget": "budgets in multiskill"}  # noqa: RUF012

    def model_post_init(self, context: Any) -> None:
        _refuse_repeated("skill", self.skills, "skills")
        for skill in self.levels:
            if skill not in self.skills:
                raise InputError(f"a level is given for {quote(skill)}, which is not in 'skills'", ("levels", skill))


class Task(Activity):
    """Takes `needs` workers of each skill. `levels` gives the least level: one for all of them, or one each.

    `staff` names the whole crew, where it is not for the search to choose.
    """

    needs: ById[Amount] = FrozenDict()
    levels: ById[Annotated[tuple[Amount, ...], BeforeValidator(listed)]] = FrozenDict()
    staff: Ids = ()

    _lacking = {"modes": "modes in multiskill"}  # noqa: RUF012

    def model_post_init(self, context: Any) -> None:
        super().model_post_init(context)
        for skill, levels in self.levels.items():
            if skill not in self.needs:
                raise InputError(f"a level is given for {quote(skill)}, which is not in 'needs'", ("levels", skill))
            if len(levels) not in (1, self.needs[skill]):
                cause = f"{len(levels)} levels are given for {self.needs[skill]} of {quote(skill)}"
                raise InputError(f"{cause}; give one for all, or one each", ("levels", skill))
        if self.staff:
            _refuse_repeated("worker", self.staff, "staff")
            if len(self.staff) != (needed := sum(self.needs.values())):
                cause = f"'staff' names {len(self.staff)}, but 'needs' adds up to {needed}; name the whole crew"
                raise InputError(cause, ("staff",))


class Need(NamedTuple):
    """So many workers with a skill at a level or above. `pool` has a bit for each worker who qualifies."""

    skill: str
    level: int
    headcount: int
    pool: int


def needs_of(tasks: Sequence[Task], workers: Sequence[Worker]) -> Iterator[tuple[Need, ...]]:
    """Each task's needs, by skill and level. Where a task names its `staff`, nobody else qualifies."""
    holders: dict[str, Counter[int]] = {}
    bits = {worker.id: 1 << number for number, worker in enumerate(workers)}
    for worker in workers:
        for skill in worker.skills:
            holders.setdefault(skill, Counter())[worker.levels.get(skill, 0)] += bits[worker.id]
    for task in tasks:
        named = sum(map(bits.__getitem__, task.staff)) or -1
        yield tuple(
            Need(
                skill,
                level,
                headcount,
                named & sum(who for held, who in holders.get(skill, {}).items() if held >= level),
            )
            for skill, count in task.needs.items()
            if count
            for level, headcount in _headcount_by_level(count, task.levels.get(skill, (0,)))
        )


def _headcount_by_level(count: int, levels: tuple[int, ...]) -> list[tuple[int, int]]:
    return [(levels[0], count)] if len(levels) == 1 else sorted(Counter(levels).items(), reverse=True)


def _refuse_repeated(what: str, names: Sequence[str], key: str) -> None:
    for name, times in Counter(names).items():
        if times > 1:
            raise InputError(f"the {what} {quote(name)} is repeated", (key,))
