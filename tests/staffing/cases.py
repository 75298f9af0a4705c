"""Small staffing instances, and a way to write an allocation by hand."""

from datetime import date, timedelta

import numpy as np

from evosched.model.staffing import StaffingInstance
from evosched.problems import Staffing

START = date(2027, 3, 1)  # a Monday


def person(key, **fields):
    return {"id": key, "salary": 4000, "skills": {"a": 5}} | fields


def task(name, **fields):
    return {"id": name, "effort": 0.25, "skills": ["a"]} | fields


def instance_of(employees=None, tasks=None, **fields):
    work = {} if "projects" in fields else {"tasks": tasks or [task("t")]}
    return StaffingInstance.parse({"horizon": 8, "employees": employees or [person("e")]} | work | fields)


def hand_example(**fields):
    employee = person("e", skills={"a": 4}, experience=4, learning_rate=1)
    return instance_of([employee], [task("t", effort=0.5, soft_deadline=3, penalty=500)], **fields)


def genome_of(problem, cells):
    """`cells` are (period, employee, task or skill, load). Task ids must be unique across projects."""
    instance = problem.instance
    staff = [employee.id for employee in instance.employees]
    columns = [*(one.id for one in instance.network.tasks), *instance.skills]
    array = np.zeros(problem.space.shape, np.uint8)
    for period, employee, column, load in cells:
        array[period - 1, staff.index(employee), columns.index(column)] = sorted(instance.loads).index(load) + 1
    return array.ravel()


def plan_of(instance, cells):
    problem = Staffing(instance)
    return problem.decode(genome_of(problem, cells))


def random_instance(seed):
    """Levels and experience are sevenths of their caps half of the time, which puts 7F on a whole number."""
    rng = np.random.default_rng(seed)
    cap, on_edges = float(rng.choice([1, 5, 7, 10])), rng.random() < 0.5
    skills = list("abc")[: rng.integers(4)]

    def level():
        return cap * (int(rng.integers(8)) / 7 if on_edges else rng.random())

    def maybe(value):
        return value if rng.random() < 0.3 else None

    employees = [
        {
            "id": f"e{number}",
            "manager": bool(number and rng.random() < 0.3),
            "salary": int(rng.integers(5) * 1500),
            "overtime_salary": maybe(int(rng.integers(9000))),
            "max_load": int(rng.choice([60, 100, 150, 200])),
            "experience": level(),
            "learning_rate": float(rng.choice([cap / 7, cap * 4 / 7, 1.3]) * (number == 0 or rng.random() < 0.6)),
            "first_month": maybe(2),
            "last_month": maybe(int(rng.integers(2, 9))),
            "skills": {skill: level() for skill in skills if rng.random() < 0.8},
        }
        for number in range(rng.choice([1, 2, 4, 70], p=[0.2, 0.3, 0.45, 0.05]))
    ]
    tasks = [
        {
            "id": f"t{number}",
            "effort": float(rng.choice([0, 0.05, 0.1, 0.25, 0.3])),
            "max_staff": maybe(int(rng.integers(1, 3))),
            "skills": [skill for skill in skills if rng.random() < 0.4],
            "after": [f"p{other % 2}:t{other}" for other in range(number) if rng.random() < 0.3],
            "soft_deadline": maybe(int(rng.integers(8))),
            "hard_deadline": maybe(int(rng.integers(8, 40))),
            "penalty": int(rng.integers(1000)),
        }
        for number in range(rng.integers(1, 7))
    ]
    return StaffingInstance.parse(
        {
            "periods_per_month": float(rng.choice([0.5, 1, 4, 4.345, 30])),
            "horizon": int(rng.choice([5, 40, 80])),
            "skill_cap": cap,
            "experience_cap": cap,
            "training_cap": maybe(cap * 5 / 7),
            "loads": [[25, 50, 75, 100], [50], [60, 10, 35]][rng.integers(3)],
            "employees": employees,
            "projects": [{"id": f"p{half}", "tasks": tasks[half::2]} for half in (0, 1) if tasks[half::2]],
        }
    )


def random_dated_instance(seed):
    """A random instance with a calendar, leave, lags, a summary, fixed staff, work under way and a baseline."""
    rng, data = np.random.default_rng([seed, 1]), random_instance(seed).to_dict()

    def day(least=0, most=60):
        return START + timedelta(int(rng.integers(least, most)))

    def some(**keys):
        return {key: value for key, value in keys.items() if rng.random() < 0.3}

    ids = [employee["id"] for employee in data["employees"]]
    for number, employee in enumerate(data["employees"]):
        employee |= some(away=[f"{day(0, 20)}..{day(20, 40)}"], week="Mon-Wed", first_day=day(0, 20))
        employee |= some(last_day=day(20, 200)) if number else {"first_month": 1, "last_month": None}
    for project in data["projects"]:
        for entry in project["tasks"]:
            entry["after"] = [{"task": name, "lag": int(rng.integers(3))} for name in entry.get("after", ())]
            entry |= some(release=day(), exclude=ids[1:2], baseline_staff=ids[: rng.integers(3)])
            entry |= [{}, {}, {}, {"started": START, "remaining": 0.1}, {"finished": START}][rng.integers(5)]
    data["projects"][0]["tasks"][0] |= {"parent": "all", "baseline_staff": ids[-1:]}
    data["projects"][0]["tasks"].append({"id": "all", "soft_deadline": day(), "penalty": 100})
    calendar = {"start": START, "holidays": [day(1) for _ in range(6)]}
    timed = {"calendar": calendar, "now": day(0, 10), "periods_per_month": int(rng.choice([1, 2, 4, 4, 22]))}
    return StaffingInstance.parse(data | timed | {"horizon": 60})
