"""What drives a staffing plan's cost and what holds its end back, in plain sentences."""

from collections import Counter

from evosched.model._errors import listing
from evosched.model.staffing import Plan
from evosched.model.staffing._check import Replay, periods_late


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


def _title(replay: Replay, task: int) -> str:
    entry = replay.network.tasks[task]
    return entry.name or " ".join(filter(None, (replay.network.project_id(task), entry.id)))


def _periods(count: int) -> str:
    return f"{count} period{'s' * (count != 1)}"


def _end(replay: Replay) -> str:
    chain = critical_chain(replay)
    end = replay.finish[chain[-1]]
    idle = end - sum(len(replay.slowdowns[task]) for task in chain)
    waits = f" For {_periods(idle)} nobody works on this chain, so a faster plan may exist at a higher cost."
    names = listing((_title(replay, task) for task in chain), 8, " → ")
    return f"The work ends in period {end}, by way of {names}." + waits * (idle > 0)


def _wages(replay: Replay, plan: Plan) -> str:
    dearest = [(name, wages) for name, wages in Counter(replay.wages).most_common(3) if wages > 0]
    shares = ", ".join(f"{person(replay, name)} ({wages / plan.wages:.0%})" for name, wages in dearest if plan.wages)
    overtime = sum(max(load - 100, 0) for loads in replay.loads.values() for load in loads.values())
    months = overtime / 100 / replay.instance.periods_per_month
    extra = f" The plan uses {months:.3g} person-months of overtime." * (overtime > 0)
    return f"The largest shares of the wages go to {shares}.{extra}" if shares else ""


def _lateness(replay: Replay) -> str:
    tasks = replay.network.tasks
    late = [(task, periods_late(tasks[task], finish)) for task, finish in replay.finish.items()]
    parts = [
        f"{_title(replay, task)} by {_periods(periods)} (penalty {tasks[task].penalty * periods:,.0f})"
        for task, periods in sorted(late, key=lambda pair: -tasks[pair[0]].penalty * pair[1])
        if periods
    ]
    if parts:
        return f"Soft deadlines are missed: {listing(parts, 5)}."
    return "Every deadline is met." if any(task.soft_deadline or task.hard_deadline for task in tasks) else ""


def _training(replay: Replay, plan: Plan) -> str:
    loads: Counter[tuple[str, str]] = Counter()
    for lesson in plan.training:
        loads[lesson.employee, lesson.skill] += lesson.load
    held = {skill for employee in replay.staff.values() for skill, level in employee.skills.items() if level}
    parts = [
        f"{person(replay, name)} in {skill}{', which nobody has at the start,' * (skill not in held)} "
        f"from {replay.staff[name].skills.get(skill, 0):.3g} to {replay.levels[name][skill]:.3g}"
        for (name, skill), _ in loads.most_common()
    ]
    months = loads.total() / 100 / replay.instance.periods_per_month
    return f"Training takes {months:.3g} person-months: {listing(parts, 5, '; ')}." if parts else ""


def _poor_fits(replay: Replay) -> str:
    slow = [task for task, periods in replay.slowdowns.items() if periods and min(periods.values()) > 1]
    slow.sort(key=lambda task: -replay.network.tasks[task].effort * min(replay.slowdowns[task].values()))
    names = listing((_title(replay, task) for task in slow), 5)
    return f"For want of skill or experience, these tasks take twice their effort or more: {names}." if slow else ""


def _unused(replay: Replay) -> str:
    busy = {name for loads in replay.loads.values() for name in loads}
    idle = [person(replay, name) for name in replay.staff if name not in busy]
    return f"The plan does not need {listing(idle, 8)}." if idle else ""
