"""What drives a staffing plan's cost and what holds its end back, in plain sentences."""

from collections import Counter
from itertools import pairwise

import numpy as np

from evosched.model import listing
from evosched.model.staffing import Plan, Replay, axis_of, barred, cheapest_rate, has_baseline, slowdowns, terms_of
from evosched.reports._view import Section, Table
from evosched.reports._wording import counted


def person(replay: Replay, employee: str) -> str:
    return replay.staff[employee].name or employee


def critical_chain(replay: Replay) -> list[int]:
    """The last task to finish, and before each task the predecessor that finished last."""
    chain = [max(replay.finish, key=lambda task: replay.finish[task])]
    while before := replay.network.predecessors[chain[-1]]:
        chain.append(max(before, key=lambda task: replay.finish[task]))
    return chain[::-1]


def findings(replay: Replay, plan: Plan) -> list[str]:
    sentences = (_end(replay), _wages(replay, plan), _lateness(replay), _training(replay, plan), _poor_fits(replay))
    return [sentence for sentence in (*sentences, _unused(replay)) if sentence]


def title_of(replay: Replay, task: int) -> str:
    entry = replay.network.tasks[task]
    return entry.name or " ".join(filter(None, (replay.network.project_id(task), entry.id)))


def _end(replay: Replay) -> str:
    chain = critical_chain(replay)
    end = replay.finish[chain[-1]]
    waiting = sum(replay.terms[task].lags[before] for before, task in pairwise(chain))
    idle = end - replay.terms[chain[0]].release - waiting - sum(len(replay.slowdowns[task]) for task in chain)
    waits = f" For {counted(idle, 'period')} nobody works on this chain, so a faster plan may exist at a higher cost."
    names = listing(
        (title_of(replay, task) for task in chain if task not in terms_of(replay.instance).summaries), 8, " → "
    )
    return f"The work ends in {axis_of(replay.instance).name(end)}, by way of {names}." + waits * (idle > 0)


def _wages(replay: Replay, plan: Plan) -> str:
    dearest = [(name, wages) for name, wages in Counter(replay.wages).most_common(3) if wages > 0]
    shares = ", ".join(f"{person(replay, name)} ({wages / plan.wages:.0%})" for name, wages in dearest if plan.wages)
    months = sum(replay.months_booked(name, above=100) for name in replay.staff)
    extra = f" The plan uses {months:.3g} person-months of overtime." * (months > 0)
    return f"The largest shares of the wages go to {shares}.{extra}" if shares else ""


def _lateness(replay: Replay) -> str:
    tasks = replay.network.tasks
    late = [(task, replay.terms[task].periods_late(finish)) for task, finish in replay.finish.items()]
    parts = [
        f"{title_of(replay, task)} by {counted(periods, 'period')} (penalty {tasks[task].penalty * periods:,.0f})"
        for task, periods in sorted(late, key=lambda pair: -tasks[pair[0]].penalty * pair[1])
        if periods
    ]
    if parts:
        return f"Soft deadlines are missed: {listing(parts, 5)}."
    return "Every deadline is met." if any(task.soft_deadline or task.hard_deadline for task in replay.terms) else ""


def _training(replay: Replay, plan: Plan) -> str:
    months = _course_months(replay, plan)
    held = {skill for employee in replay.staff.values() for skill, level in employee.skills.items() if level}
    parts = [
        f"{person(replay, name)} in {skill}{', which nobody has at the start,' * (skill not in held)} "
        f"from {replay.staff[name].skills.get(skill, 0):.3g} to {replay.levels[name][skill]:.3g}"
        for (name, skill), _ in months.most_common()
    ]
    return f"Training takes {months.total():.3g} person-months: {listing(parts, 5, '; ')}." if parts else ""


def _poor_fits(replay: Replay) -> str:
    slow = [task for task, periods in replay.slowdowns.items() if periods and min(periods.values()) > 1]
    slow.sort(key=lambda task: -replay.terms[task].effort * min(replay.slowdowns[task].values()))
    names = listing((title_of(replay, task) for task in slow), 5)
    return f"For want of skill or experience, these tasks take twice their effort or more: {names}." if slow else ""


def _unused(replay: Replay) -> str:
    busy = {name for loads in replay.loads.values() for name in loads}
    idle = [person(replay, name) for name in replay.staff if name not in busy and replay.shares[name].any()]
    return f"The plan does not need {listing(idle, 8)}." if idle else ""


def moves(replay: Replay) -> list[str]:
    """Who joins which task, against the baseline."""
    if not has_baseline(replay.instance):
        return []
    joined = [f"{person(replay, name)} joins {title_of(replay, task)}" for task, name in replay.newcomers()]
    return [f"Against the baseline, {listing(joined, 8, '; ') or 'nobody joins another task'}."]


def _course_months(replay: Replay, plan: Plan) -> Counter[tuple[str, str]]:
    months: Counter[tuple[str, str]] = Counter()
    for one in plan.training:
        months[one.employee, one.skill] += replay.months(one.employee, one.period, one.load)  # type: ignore[assignment]
    return months


def courses(replay: Replay, plan: Plan) -> list[Section]:
    """A table of what each course costs, and what the work that it serves would cost without it."""
    rows, bars = [], barred(replay.instance)
    for (name, skill), months in _course_months(replay, plan).most_common():
        rate, efforts, paid = replay.wages[name] / replay.months_booked(name), Counter[int](), 0.0
        for work in (work for work in plan.work if work.employee == name):
            if skill in replay.network.tasks[task := replay.task_of(work) or 0].skills:
                spent = replay.months(name, work.period, work.load)
                efforts[task] += spent / replay.slowdowns[task][work.period]  # type: ignore[assignment]
                paid += spent * rate
        without = sum(effort * _price_without(replay, bars, task, name, skill) for task, effort in efforts.items())
        saving = round(without - paid - months * rate) if np.isfinite(without) else "nobody else could do the work"
        levels = f"{replay.staff[name].skills.get(skill, 0):.3g} to {replay.levels[name][skill]:.3g}"
        rows.append([person(replay, name), skill, levels, round(months, 2), round(months * rate), len(efforts), saving])
    method = (
        "A course saves what the learner's work on the tasks that need the skill would cost without it, less what that "
        "work and the course do cost. Without it, the work goes to whoever is cheapest, even if busy. So a course that "
        "saves less than nothing here may still be what keeps a deadline."
    )
    table = Table(["person", "skill", "level", "months", "cost", "tasks", "saves"], rows, {})
    return [Section("What each course saves", [method], table)] if rows else []


def _price_without(replay: Replay, bars: np.ndarray, task: int, learner: str, skill: str) -> float:
    """The least that a person-month of a task's effort costs at the plan's last levels, but for one course."""
    instance, prices = replay.instance, [np.inf]
    for (name, employee), is_barred in zip(replay.staff.items(), bars[task], strict=True):
        levels = replay.levels[name] | ({skill: employee.skills.get(skill, 0)} if name == learner else {})
        proficiency = np.prod([levels.get(one, 0) / instance.skill_cap for one in replay.network.tasks[task].skills])
        if proficiency > 0 and not is_barred and replay.shares[name].any():
            fit = (proficiency + replay.experience[name] / instance.experience_cap) / 2
            prices.append(cheapest_rate(employee) * float(slowdowns(fit)))
    return min(prices)
