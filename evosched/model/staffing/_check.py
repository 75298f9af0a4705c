"""The `staffing` checker. It replays a plan period by period, in plain Python that shares nothing with the decoders.

The numbers in brackets are the equations of Xiao and Wu.
"""

import math
from collections import Counter, defaultdict

from evosched.model._errors import quote
from evosched.model._kinds import Audit
from evosched.model._network import task_label
from evosched.model._verify import same_figure
from evosched.model.project._check import match_tasks
from evosched.model.staffing._entries import Employee, Plan, Training, Work
from evosched.model.staffing._instance import StaffingInstance

_TINY = 1e-9


class Replay:
    """What really comes of a plan's work and training, and every rule that they break."""

    def __init__(self, instance: StaffingInstance, plan: Plan) -> None:
        self.instance, self.network = instance, instance.network
        self.violations: list[str] = []
        self.staff = {employee.id: employee for employee in instance.employees}
        self.levels = {employee.id: dict(employee.skills) for employee in instance.employees}
        self.experience = {employee.id: instance.experience_of(employee) for employee in instance.employees}
        self.terms = instance._terms.tasks
        self.shares = dict(zip(self.staff, instance._shares, strict=True))  # of each period that an employee has
        self.remaining = [terms.effort for terms in self.terms]
        self.teams: dict[int, dict[str, None]] = defaultdict(dict)  # all who work on each task
        self.start: dict[int, int] = {}
        self.finish: dict[int, int] = {}
        self.wages = dict.fromkeys(self.staff, 0.0)
        self.loads: dict[int, Counter[str]] = {}  # by period and employee, in percent
        self.slowdowns: dict[int, dict[int, int]] = defaultdict(dict)  # V, by task and period
        self.growth: list[tuple[int, str, str, float]] = []  # period, employee, skill, level reached
        self.practice: list[tuple[int, str, float]] = []  # period, employee, experience reached
        self._skills = set(instance.skills)
        periods: dict[int, list[Work | Training]] = defaultdict(list)
        entries: list[Work | Training] = [*plan.work, *plan.training]
        for entry in entries:
            periods[entry.period].append(entry)
        self._reach_milestones([task for task, before in enumerate(self.network.predecessors) if not before])
        for period in sorted(periods):
            self._play(period, periods[period])

    def task_of(self, work: Work) -> int | None:
        only = self.network.project_ids[0] if len(self.network.project_ids) == 1 else None
        return self.network.index.get((work.project or only, work.task))

    def _play(self, period: int, entries: list[Work | Training]) -> None:
        teams: dict[int, dict[str, int]] = defaultdict(dict)
        lessons: dict[str, dict[str, int]] = defaultdict(dict)
        loads: Counter[str] = Counter()
        for entry in entries:
            fault = self._general_fault(entry)
            if fault is None:
                fault = self._join(entry, teams) if isinstance(entry, Work) else self._enrol(entry, lessons)
            if fault is None:
                loads[entry.employee] += entry.load
            else:
                doing = (
                    f"works on {task_label(entry.project, entry.task)}"
                    if isinstance(entry, Work)
                    else f"trains in {quote(entry.skill)}"
                )
                self.violations.append(f"period {period}: employee {quote(entry.employee)} {doing}, but {fault}")
        self._pay(period, loads)
        for task, team in teams.items():
            self._advance(period, task, team)
        self._learn(period, teams, lessons)

    def _general_fault(self, entry: Work | Training) -> str | None:
        instance, employee = self.instance, self.staff.get(entry.employee)
        if employee is None:
            return "is not in the instance"
        if not 1 <= entry.period <= instance.last_period:
            return f"periods run from 1 to {instance.last_period}"
        if entry.load not in instance.loads:
            return f"{entry.load} is not one of the loads"
        month = math.ceil(entry.period / instance.periods_per_month - _TINY)
        if not employee.first_month <= month <= (employee.last_month or month):
            return f"is not employed in month {month}"
        if entry.period <= instance._terms.past:
            return "that period is before the status date"
        if not self.shares[entry.employee][entry.period]:
            return "has no working time then"
        if entry.period_date and instance.calendar and entry.period_date != instance._axis.days(entry.period)[0]:
            return f"that period does not begin on {entry.period_date}"
        return None

    def _join(self, work: Work, teams: dict[int, dict[str, int]]) -> str | None:
        task = self.task_of(work)
        if task is None:
            return "that task is not in the instance"
        if task in self.finish:
            return f"it finished in period {self.finish[task]}"
        given = self.network.tasks[task]
        if work.employee in given.exclude or work.employee not in (given.staff or (work.employee,)):
            return f"its {'exclude' if work.employee in given.exclude else 'staff'} does not allow that"
        for other in self.network.predecessors[task]:
            if other not in self.finish:
                return f"its predecessor {self.network.label(other)} has not finished"
        if work.period <= (ready := self.instance._terms.ready(task, self.finish)):
            return f"its release or a lag holds it back until period {ready + 1}"
        if self.terms[task].effort <= _TINY:
            return "it takes no work"
        for skill in given.skills:
            if self.levels[work.employee].get(skill, 0) <= 0:
                return f"lacks the skill {quote(skill)}"
        if work.employee in teams[task]:
            return "is on it twice"
        teams[task][work.employee] = work.load
        return None

    def _enrol(self, training: Training, lessons: dict[str, dict[str, int]]) -> str | None:
        if training.skill not in self._skills:
            return "that skill is not in the instance"
        if self.staff[training.employee].manager:
            return "is a manager"
        if self.levels[training.employee].get(training.skill, 0) >= self.instance.training_limit - _TINY:
            return f"has reached the training cap of {self.instance.training_limit:g}"
        if training.skill in lessons[training.employee]:
            return "does so twice"
        lessons[training.employee][training.skill] = training.load
        return None

    def _pay(self, period: int, loads: Counter[str]) -> None:
        """Pay a period's wages (11). Nothing is paid after the last task finishes."""
        self.loads[period] = loads
        for name, load in loads.items():
            employee = self.staff[name]
            if load > employee.max_load:
                cause = f"has a load of {load}, above the max_load of {employee.max_load}"
                self.violations.append(f"period {period}: employee {quote(name)} {cause}")
            if len(self.finish) < len(self.network):
                monthly = employee.salary * min(load, 100) + employee.overtime_pay * max(load - 100, 0)
                self.wages[name] += monthly * self.months(name, period, 1)

    def _advance(self, period: int, task: int, team: dict[str, int]) -> None:
        """Let a team do a period's work on its task, by (16) to (18)."""
        most = self.network.tasks[task].max_staff
        if most is not None and len(team) > most:
            cause = f"has {len(team)} people, above its max_staff of {most}"
            self.violations.append(f"period {period}: {self.network.label(task)} {cause}")
        months = {name: self.months(name, period, load) for name, load in team.items()}
        total = sum(months.values())
        mean_fit = sum(self._fit(self.staff[name], task) * own for name, own in months.items()) / total
        slowdown = self.slowdowns[task][period] = max(1, 7 - math.floor(7 * mean_fit + _TINY))
        self.remaining[task] -= total / slowdown
        self.teams[task] |= dict.fromkeys(team)
        self.start.setdefault(task, period)
        if self.remaining[task] <= _TINY:
            self.finish[task] = period
            self._reach_milestones(list(self.network.successors[task]))

    def months(self, employee: str, period: int, load: int) -> float:
        """A load in person-months. A period with days off holds less."""
        return float(load / 100 * self.shares[employee][period] / self.instance.periods_per_month)

    def months_booked(self, employee: str, above: int = 0) -> float:
        """An employee's person-months of work and training, or just those beyond the load `above`."""
        return sum(self.months(employee, at, max(loads[employee] - above, 0)) for at, loads in self.loads.items())

    def newcomers(self) -> list[tuple[int, str]]:
        """Each task of the baseline, with each employee who works on it and whom the baseline did not have on it."""
        told = ((task, self.network.tasks[task].baseline_staff) for task in sorted(self.teams))
        return [(task, name) for task, team in told if team for name in self.teams[task] if name not in team]

    def _fit(self, employee: Employee, task: int) -> float:
        """An employee's fit for a task, by (14) and (15)."""
        levels, instance = self.levels[employee.id], self.instance
        proficiency = math.prod(levels[skill] / instance.skill_cap for skill in self.network.tasks[task].skills)
        return (proficiency + self.experience[employee.id] / instance.experience_cap) / 2

    def _reach_milestones(self, candidates: list[int]) -> None:
        for task in candidates:
            waiting = any(other not in self.finish for other in self.network.predecessors[task])
            if self.terms[task].effort > _TINY or task in self.finish or waiting:
                continue
            if (period := self.instance._terms.ready(task, self.finish)) <= self.instance.last_period:
                self.start[task] = self.finish[task] = period
                candidates += self.network.successors[task]

    def _learn(self, period: int, teams: dict[int, dict[str, int]], lessons: dict[str, dict[str, int]]) -> None:
        """Add a period's experience (9) and training (8)."""
        instance = self.instance
        for team in teams.values():
            for name, load in team.items():
                gain = self.staff[name].learning_rate * self.months(name, period, load)
                self.experience[name] = min(self.experience[name] + gain, instance.experience_cap)
                self.practice.append((period, name, self.experience[name]))
        for name, skills in lessons.items():
            for skill, load in skills.items():
                gain = self.staff[name].learning_rate * self.months(name, period, load)
                self.levels[name][skill] = min(self.levels[name].get(skill, 0) + gain, instance.skill_cap)
                self.growth.append((period, name, skill, self.levels[name][skill]))


def audit(instance: StaffingInstance, plan: Plan) -> Audit:
    """Hold a plan's claims against its replay."""
    replay, network = Replay(instance, plan), instance.network
    violations = replay.violations + _misses(replay)
    if replay.violations or len(replay.finish) < len(network):
        return Audit(violations, {})  # such a plan has no cost or duration to hold its claims against
    for task, entry in match_tasks(network, (*plan.tasks, *(plan.summaries or ())), violations).items():
        span = instance._terms.span(task, replay.start, replay.finish)
        for what, keys in (("periods", ("start", "finish")), ("days", ("start_date", "finish_date"))):
            given, true = ([str(values.get(key)) for key in keys] for values in (vars(entry), span))
            if keys[1] in span and vars(entry)[keys[1]] is not None and given != true:
                cause = f"is given as {what} {' to '.join(given)}, but its work runs from {' to '.join(true)}"
                violations.append(f"{network.label(task)} {cause}")
    wages = math.fsum(replay.wages.values())
    late = ((network.tasks[task], replay.terms[task].periods_late(end)) for task, end in replay.finish.items())
    penalties = math.fsum(task.penalty * periods for task, periods in late)
    for name, claimed, actual in (("wages", plan.wages, wages), ("penalties", plan.penalties, penalties)):
        if not same_figure(claimed, actual):
            violations.append(f"{name} are given as {claimed}, but are {actual}")
    duration = max(replay.finish.values())
    return Audit(violations, {"cost": wages + penalties, "duration": duration, "deviation": len(replay.newcomers())})


def _misses(replay: Replay) -> list[str]:
    """Hard deadlines that are missed, and tasks that the horizon cuts off."""
    misses, network, name = [], replay.network, replay.instance._axis.name
    for number in network.order:
        task, finish, hard = network.tasks[number], replay.finish.get(number), replay.terms[number].hard_deadline
        if finish is None:
            due = "" if hard is None else f", and misses its hard deadline {task.hard_deadline}"
            misses.append(
                f"{network.label(number)} is unfinished at the horizon, {name(replay.instance.last_period)}, "
                f"with {replay.remaining[number]:.3g} of {task.effort or 0:g} person-months left{due}"
            )
        elif hard is not None and finish > hard:
            cause = f"finishes in {name(finish)}, after its hard deadline {task.hard_deadline}"
            misses.append(f"{network.label(number)} {cause}")
    return misses
