"""The data of a `staffing` instance, and what makes it valid."""

import math
from difflib import get_close_matches
from functools import cached_property
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from evosched.model._errors import InputError, quote, unknown
from evosched.model._instance import Instance
from evosched.model._network import Network, build_network, refuse_repeats
from evosched.model._records import ById, FrozenDict, Id, Ids, NonNegative, Periods, Record, listed
from evosched.model.project._entries import Link, one_or_more
from evosched.model.staffing._productivity import TOLERANCE, ample_horizon

MAX_HORIZON = 20_000
MAX_EMPLOYEES = 2_000
MAX_SKILLS = 500
MAX_PAIRS = 5_000_000  # tasks x employees: a search ranks the staff for each task


Cap = Annotated[NonNegative, Field(ge=0.001, le=1_000_000)]
Month = Annotated[Periods, Field(ge=1)]
Deadline = Annotated[Periods | None, AfterValidator(lambda period: period or None)]  # the paper writes 0 for none
Loads = Annotated[tuple[Annotated[int, Field(ge=1, le=100)], ...], BeforeValidator(listed)]


def _plain_links(after: Any) -> Any:
    """A link may be spelled out as in the other problems, if it is from finish to start with no lag."""
    links = [Link.parse(link) if isinstance(link, dict) else link for link in one_or_more(after)]
    if any(isinstance(link, Link) and link != Link(task=link.task) for link in links):
        raise InputError("staffing does not support link types and lags")
    return [link.task if isinstance(link, Link) else link for link in links]


class Employee(Record):
    """`salary` pays a month at a load of 100%, and `overtime_salary` a month of a further 100%."""

    id: Id
    name: str = ""
    manager: bool = False
    salary: NonNegative
    overtime_salary: NonNegative | None = None  # unset: the salary
    max_load: Annotated[int, Field(ge=1, le=300)] = 100
    experience: NonNegative | None = None  # unset: the cap
    learning_rate: NonNegative = 0.0
    first_month: Month = 1
    last_month: Month | None = None
    skills: ById[NonNegative] = FrozenDict()

    _problem = "staffing"

    @property
    def overtime_pay(self) -> float:
        return self.salary if self.overtime_salary is None else self.overtime_salary

    @property
    def can_train(self) -> bool:
        return self.learning_rate > 0 and not self.manager


class Task(Record):
    """Takes `effort` person-months of a perfect fit. With no effort it is a milestone, and needs nobody."""

    id: Id
    name: str = ""
    effort: Annotated[NonNegative, Field(le=1_000_000)]
    max_staff: Annotated[int | None, Field(ge=1, le=1_000_000)] = None
    skills: Annotated[Ids, AfterValidator(lambda skills: tuple(dict.fromkeys(skills)))] = ()
    after: Annotated[Ids, BeforeValidator(_plain_links)] = ()
    soft_deadline: Deadline = None
    hard_deadline: Deadline = None
    penalty: NonNegative = 0.0

    _problem = "staffing"

    @property
    def milestone(self) -> bool:
        return self.effort <= TOLERANCE


class Project(Record):
    """An overloaded employee keeps the work of the higher `priority`. Unset, it is the total effort (13)."""

    id: Id
    name: str = ""
    priority: float | None = None
    tasks: tuple[Task, ...] = ()

    _problem = "staffing"


class StaffingInstance(Instance):
    """Projects, and the employees whom they share."""

    problem: Literal["staffing"] = "staffing"
    periods_per_month: Annotated[NonNegative, Field(ge=0.01, le=10_000)] = 4.0
    horizon: Annotated[int | None, Field(ge=1, le=MAX_HORIZON)] = None
    skill_cap: Cap = 5.0
    experience_cap: Cap = 5.0
    training_cap: NonNegative | None = None  # unset: the skill cap
    loads: Loads = (25, 50, 75, 100)
    employees: tuple[Employee, ...] = ()
    tasks: tuple[Task, ...] = ()
    projects: tuple[Project, ...] = ()

    _problem = "staffing"

    @model_validator(mode="before")
    @classmethod
    def _named_skills_are_mastered(cls, data: Any) -> Any:
        """An employee's skills may be a plain list, which gives each of them at the cap."""
        if not isinstance(data, dict) or not isinstance(data.get("employees"), list | tuple):
            return data
        cap = data.get("skill_cap") or cls.model_fields["skill_cap"].default
        return data | {"employees": [_with_levels(employee, cap) for employee in data["employees"]]}

    @cached_property
    def network(self) -> Network[Task]:
        return build_network(self.tasks, self.projects)

    @cached_property
    def skills(self) -> tuple[str, ...]:
        """Every skill that an employee or a task names."""
        named = [*(employee.skills for employee in self.employees), *(task.skills for task in self.network.tasks)]
        return tuple(sorted({skill for skills in named for skill in skills}))

    @cached_property
    def priorities(self) -> tuple[float, ...]:
        """Each project's priority."""
        efforts = (round(math.fsum(task.effort for task in project.tasks), 9) for project in self.projects)
        pairs = zip(self.projects, efforts, strict=True)
        return tuple(effort if project.priority is None else project.priority for project, effort in pairs) or (0.0,)

    @property
    def training_limit(self) -> float:
        """The level from which a skill may no longer be trained."""
        return self.skill_cap if self.training_cap is None else self.training_cap

    @cached_property
    def last_period(self) -> int:
        """The horizon. Unset, it is long enough to do the tasks one after another."""
        if self.horizon is not None:
            return self.horizon
        return min(ample_horizon(self), MAX_HORIZON)

    def experience_of(self, employee: Employee) -> float:
        return self.experience_cap if employee.experience is None else employee.experience

    def periods_of(self, employee: Employee) -> tuple[int, int]:
        """The first and last period in an employee's months, whatever the horizon."""
        first = math.floor((employee.first_month - 1 + TOLERANCE) * self.periods_per_month) + 1
        last = math.floor(((employee.last_month or 10**9) + TOLERANCE) * self.periods_per_month)
        return first, last

    def model_post_init(self, context: Any) -> None:
        super().model_post_init(context)
        self._check_settings()
        refuse_repeats((employee.id for employee in self.employees), "employees")
        for number, employee in enumerate(self.employees):
            for key, cause in self._faults_of(employee):
                raise InputError(f"employee {quote(employee.id)}: {cause}", ("employees", number, *key))
        for number, task in enumerate(self.network.tasks):
            if task.soft_deadline and task.hard_deadline and task.hard_deadline < task.soft_deadline:
                cause = f"the hard deadline {task.hard_deadline} is before the soft deadline {task.soft_deadline}"
                raise self.network.error(number, cause, "hard_deadline")
        self._check_skills()

    def _check_settings(self) -> None:
        if not self.employees:
            raise InputError("there are no employees", ("employees",))
        if not self.loads or len(set(self.loads)) < len(self.loads):
            raise InputError("loads must list one or more percentages, each once", ("loads",))
        if self.training_limit > self.skill_cap:
            cause = f"training_cap {self.training_limit:g} is above the skill_cap of {self.skill_cap:g}"
            raise InputError(cause, ("training_cap",))
        for count, limit, what in (
            (len(self.employees), MAX_EMPLOYEES, "employees"),
            (len(self.skills), MAX_SKILLS, "skills"),
            (len(self.employees) * len(self.network), MAX_PAIRS, "pairs of a task and an employee"),
        ):
            if count > limit:
                raise InputError(f"{count:,} {what} are beyond the limit of {limit:,}", ("employees",))

    def _faults_of(self, employee: Employee) -> list[tuple[tuple[str, ...], str]]:
        faults: list[tuple[tuple[str, ...], str]] = [
            (("skills", skill), f"the level {level:g} in {quote(skill)} is above the skill_cap of {self.skill_cap:g}")
            for skill, level in employee.skills.items()
            if level > self.skill_cap
        ]
        if self.experience_of(employee) > self.experience_cap:
            cause = f"experience {employee.experience:g} is above the experience_cap of {self.experience_cap:g}"
            faults.append((("experience",), cause))
        if employee.max_load < min(self.loads):
            cause = f"max_load {employee.max_load} is below the smallest load, {min(self.loads)} (both in percent)"
            faults.append((("max_load",), cause))
        if employee.last_month is not None and employee.last_month < employee.first_month:
            cause = f"last_month {employee.last_month} is before first_month {employee.first_month}"
            faults.append((("last_month",), cause))
        return faults

    def _doubts(self) -> list[str]:
        held = sorted({skill for person in self.employees for skill, level in person.skills.items() if level})
        lacking = {skill: number for number, task in enumerate(self.network.tasks) for skill in task.skills}
        return [
            f"{self.network.label(number)}: nobody has {quote(skill)}, so it is taught; did you mean {quote(near)}?"
            for skill, number in lacking.items()
            if skill not in held
            for near in get_close_matches(skill, held, 1, 0.75)
        ]

    def _check_skills(self) -> None:
        if self.training_limit > TOLERANCE and any(employee.can_train for employee in self.employees):
            return
        held = {frozenset(skill for skill, level in person.skills.items() if level) for person in self.employees}
        known = sorted(frozenset().union(*held))
        for number, task in enumerate(self.network.tasks):
            if task.milestone or any(skills.issuperset(task.skills) for skills in held):
                continue
            cause = f"no one employee has all of {', '.join(map(quote, task.skills))}, and nobody can learn them"
            if missing := [skill for skill in task.skills if skill not in known]:
                cause = f"nobody has or can learn {quote(missing[0])} ({unknown('skill', missing[0], known)})"
            raise self.network.error(number, cause, "skills")


def _with_levels(employee: Any, cap: Any) -> Any:
    skills = listed(employee.get("skills")) if isinstance(employee, dict) else None
    if isinstance(skills, list | tuple) and all(isinstance(skill, str | int) for skill in skills):
        return employee | {"skills": dict.fromkeys(skills, cap)}
    return employee
