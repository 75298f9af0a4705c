"""The data of a `staffing` instance, and what makes it valid."""

import math
from difflib import get_close_matches
from functools import cached_property
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from evosched.model._calendar import Calendar
from evosched.model._errors import InputError, listing, owned_by, quote, unknown
from evosched.model._instance import Instance
from evosched.model._network import Network, flattened, refuse_repeats
from evosched.model._records import NonNegative, listed
from evosched.model.project._values import Time
from evosched.model.staffing._entries import TOLERANCE, Employee, Project, Task
from evosched.model.staffing._periods import PeriodAxis
from evosched.model.staffing._productivity import ample_horizon, fits
from evosched.model.staffing._terms import Terms

MAX_HORIZON = 20_000
MAX_EMPLOYEES = 2_000
MAX_SKILLS = 500
MAX_PAIRS = 5_000_000  # tasks x employees: a search ranks the staff for each task

Cap = Annotated[NonNegative, Field(ge=0.001, le=1_000_000)]
Loads = Annotated[tuple[Annotated[int, Field(ge=1, le=100)], ...], BeforeValidator(listed)]


class StaffingInstance(Instance):
    """Projects, and the employees whom they share."""

    problem: Literal["staffing"] = "staffing"
    periods_per_month: Annotated[NonNegative, Field(ge=0.01, le=10_000)] = 4.0
    calendar: Calendar | None = None
    now: Time | None = None
    horizon: Time | None = None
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
        """The tasks and summaries, with the links that still bind. A summary follows its children."""
        return self._terms.network

    @cached_property
    def _axis(self) -> PeriodAxis:
        return PeriodAxis(self.calendar, self.periods_per_month)

    @cached_property
    def _terms(self) -> Terms:
        return Terms(flattened(self.tasks, self.projects), self._axis, self.now)

    @cached_property
    def _shares(self) -> tuple[np.ndarray, ...]:
        found: dict[Any, np.ndarray] = {}  # employees with the same times share an array
        keys = [(self.periods_of(one), one.first_day, one.last_day, one.week, one.away) for one in self.employees]
        periods = np.arange(self.last_period + 1)
        for number, (employee, key) in enumerate(zip(self.employees, keys, strict=True)):
            if key not in found:
                with owned_by(f"employee {quote(employee.id)}", ("employees", number)):
                    shares = self._axis.shares(employee, self._terms.now, self.last_period)
                found[key] = shares * ((key[0][0] <= periods) & (periods <= key[0][1]))
        return tuple(found[key] for key in keys)

    @cached_property
    def _held_skills(self) -> list[str]:
        return sorted({skill for person in self.employees for skill, level in person.skills.items() if level})

    @cached_property
    def skills(self) -> tuple[str, ...]:
        """Every skill that an employee or a task names."""
        named = [*(employee.skills for employee in self.employees), *(task.skills for task in self.network.tasks)]
        return tuple(sorted({skill for skills in named for skill in skills}))

    @cached_property
    def priorities(self) -> tuple[float, ...]:
        """Each project's priority."""
        efforts = (round(math.fsum(task.effort or 0 for task in project.tasks), 9) for project in self.projects)
        pairs = zip(self.projects, efforts, strict=True)
        return tuple(effort if project.priority is None else project.priority for project, effort in pairs) or (0.0,)

    @property
    def training_limit(self) -> float:
        """The level from which a skill may no longer be trained."""
        return self.skill_cap if self.training_cap is None else self.training_cap

    @cached_property
    def last_period(self) -> int:
        """The horizon. Unset, it is long enough to do the tasks one after another."""
        if self.horizon is None:
            return min(ample_horizon(self), MAX_HORIZON)
        with owned_by("the horizon", ("horizon",)):
            return self._axis.instants(self.horizon, finish=True)[0]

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
            with owned_by(f"employee {quote(employee.id)}", ("employees", number)):
                self._check_employee(employee)
        self._check_teams()
        if not self._terms.past < self.last_period <= MAX_HORIZON:
            cause = f"horizon must be at most {MAX_HORIZON:,} periods, and after the status date or the start"
            raise InputError(
                f"{cause}, not {self.horizon or self.last_period}", ("horizon" if self.horizon else "now",)
            )
        self._check_skills()

    def to_dict(self) -> dict[str, Any]:
        """The instance as plain data, without the fields that hold their defaults.

        Returns:
            What its YAML file would hold.
        """
        data = super().to_dict()
        if self.calendar and "days_per_period" in self.calendar.model_fields_set:
            data["calendar"]["days_per_period"] = self.calendar.days_per_period  # even 1 overrules the weeks
        return data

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

    def _check_employee(self, employee: Employee) -> None:
        for skill, level in employee.skills.items():
            if level > self.skill_cap:
                cause = f"the level {level:g} in {quote(skill)} is above the skill_cap of {self.skill_cap:g}"
                raise InputError(cause, ("skills", skill))
        if self.experience_of(employee) > self.experience_cap:
            cause = f"experience {employee.experience:g} is above the experience_cap of {self.experience_cap:g}"
            raise InputError(cause, ("experience",))
        if employee.max_load < min(self.loads):
            cause = f"max_load {employee.max_load} is below the smallest load, {min(self.loads)} (both in percent)"
            raise InputError(cause, ("max_load",))
        if employee.last_month is not None and employee.last_month < employee.first_month:
            cause = f"last_month {employee.last_month} is before first_month {employee.first_month}"
            raise InputError(cause, ("last_month",))

    def _doubts(self) -> list[str]:
        notes, tasks = self._axis.notes + self._terms.notes, self.network.tasks
        for person in self.employees:
            if self.calendar and (days := [day for day in person.week or () if day not in self.calendar.week]):
                cause = f"the calendar's week has no {', '.join(days)}, so nobody works then"
                notes.append(f"employee {quote(person.id)}: {cause}")
        if gone := {name for task in tasks for name in task.baseline_staff} - {one.id for one in self.employees}:
            notes.append(f"in a task's 'baseline_staff', but not an employee: {listing(map(quote, sorted(gone)))}")
        if any(project.priority is not None for project in self.projects):
            notes.append("a project's 'priority' guides only the heuristics; to favour a project, give it deadlines")
        for skill, number in {skill: number for number, task in enumerate(tasks) for skill in task.skills}.items():
            for near in get_close_matches(skill, self._held_skills, 1, 0.75) if skill not in self._held_skills else ():
                cause = f"nobody has {quote(skill)}, so it is taught; did you mean {quote(near)}?"
                notes.append(f"{self.network.label(number)}: {cause}")
        return notes

    def _check_teams(self) -> None:
        ids = {employee.id: None for employee in self.employees}
        for number, task in enumerate(self.network.tasks):
            for key, name in [(which, one) for which in ("staff", "exclude") for one in getattr(task, which)]:
                if name not in ids:
                    raise self.network.error(number, unknown("employee", name, ids), key)
                if key == "exclude" and name in task.staff:
                    raise self.network.error(number, f"{quote(name)} is in both 'staff' and 'exclude'", key)

    def _check_skills(self) -> None:
        """Each task with work left needs somebody who may do it, and who has its skills or can learn them."""
        present, able = np.array([shares.any() for shares in self._shares]), fits(self, grown=True) >= 0
        known = self._held_skills
        for number, task in enumerate(self.network.tasks):
            named = "staff" if task.staff else "exclude" if task.exclude else None
            if self._terms.tasks[number].effort <= TOLERANCE or (able[number] & (present | (not named))).any():
                continue
            skills, missing = ", ".join(map(quote, task.skills)), [one for one in task.skills if one not in known]
            if able[number].any():
                cause = "nobody who may work on it has any working time left"
            elif named:
                cause = f"{quote(named)} leaves nobody who has or can learn {skills or 'the work'}"
            elif missing:
                cause = f"nobody has or can learn {quote(missing[0])} ({unknown('skill', missing[0], known)})"
            else:
                cause = f"no one employee has all of {skills}, and nobody can learn them"
            raise self.network.error(number, cause, named or "skills")


def terms_of(instance: StaffingInstance) -> Terms:
    """The tasks in whole periods."""
    return instance._terms


def axis_of(instance: StaffingInstance) -> PeriodAxis:
    """The periods and their dates."""
    return instance._axis


def shares_of(instance: StaffingInstance) -> tuple[np.ndarray, ...]:
    """By employee and period from 0: the time that is there to book, as a share of a full period."""
    return instance._shares


def has_baseline(instance: StaffingInstance) -> bool:
    return any(task.baseline_staff for task in instance.network.tasks)


def _with_levels(employee: Any, cap: Any) -> Any:
    skills = listed(employee.get("skills")) if isinstance(employee, dict) else None
    if isinstance(skills, list | tuple) and all(isinstance(skill, str | int) for skill in skills):
        return employee | {"skills": dict.fromkeys(skills, cap)}
    return employee
