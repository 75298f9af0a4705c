"""Changed copies of a staffing instance: with a baseline, with one more person, or with somebody on leave."""

from collections.abc import Iterable
from typing import Any

from evosched.model._errors import InputError, listing, quote, unknown
from evosched.model.staffing._entries import TOLERANCE, Plan
from evosched.model.staffing._instance import StaffingInstance

# These keys belong to a person, and the others to a profile that one more could be hired for.
_PERSONAL = {"id", "name", "away", "first_day", "last_day", "first_month", "last_month"}


def team_rows(plan: Plan) -> list[Any]:
    """For each task that a plan works on: its project, id, start and team, as a result stores a baseline."""
    teams: dict[tuple[str | None, str], dict[str, None]] = {}
    for work in plan.work:
        teams.setdefault((work.project, work.task), {})[work.employee] = None
    staffed = (task for task in plan.tasks if (task.project, task.id) in teams)
    return [[one.project, one.id, one.start, {"baseline_staff": [*teams[one.project, one.id]]}] for one in staffed]


def with_teams(instance: StaffingInstance, rows: Iterable[Any], notes: list[str]) -> dict[str, Any]:
    """The instance's document, with each task's `baseline_staff` from rows such as `team_rows` gives."""
    told = {(project, task): dict(*keys).get("baseline_staff") for project, task, _, *keys in rows}
    network, data, new = instance.network, instance.to_dict(), []
    if not any(told.get(key) for key in network.index):
        raise InputError("the baseline has a team for none of these tasks")
    for key, number in network.index.items():
        entry: Any = data
        for step in network.paths[number]:
            entry = entry[step]
        team = told.pop(key, None)
        entry["baseline_staff"] = None if number in instance._terms.summaries else team
        new += [quote(key[1])] * (team is None and instance._terms.tasks[number].effort > TOLERANCE)
    if new:
        notes.append(f"not in the baseline, and so open to anybody: {listing(new)}")
    if told:
        notes.append(f"in the baseline only: {listing(quote(task) for _, task in told)}")
    return data


def one_more(instance: StaffingInstance, plan: Plan) -> list[tuple[str, StaffingInstance, dict[str, Any]]]:
    """For each distinct profile of skills, pay and hours: a label, the instance with one more such person, and keys."""
    models: dict[str, Any] = {}
    for employee in instance.employees:
        profile = employee.model_dump(exclude=_PERSONAL) | {"skills": dict(sorted(employee.skills.items()))}
        models.setdefault(repr(profile), (employee, profile))
    scenarios, taken = [], {employee.id for employee in instance.employees}
    for employee, profile in models.values():
        key, name = f"another {employee.id}", employee.name or employee.id
        while key in taken:
            key = f"yet {key}"
        twin = profile | {"id": key, "name": f"another {name}"}
        changed = instance.replace(employees=[*instance.employees, twin], horizon=instance.last_period)
        scenarios.append((f"one more like {name}", changed, {"resource": employee.id, "capacity": 2}))
    return scenarios


def with_leave(instance: StaffingInstance, person: str, first: Any, last: Any) -> StaffingInstance:
    """The instance with an employee, known by id or by name, away from `first` until `last`."""
    staff = instance.employees
    found = [one for one in staff if one.id == person] or [one for one in staff if one.name == person]
    if len(found) != 1:
        cause = f"several employees are called {quote(person)}; give the id"
        raise InputError(cause if found else unknown("employee", person, (one.id for one in staff)))
    absent = found[0].replace(away=[*found[0].away, {"from": first, "until": last}])
    return instance.replace(employees=[absent if one is found[0] else one for one in staff])
