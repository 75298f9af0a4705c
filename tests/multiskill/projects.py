"""The seeded projects that judge `rcpsp`, with workers in place of resources or beside them. Some have no schedule."""

import random

from evosched.model.multiskill import MultiskillInstance
from tests.exact import projects

FEATURES = (*(name for name in projects.FEATURES if name not in ("modes", "budgets", "projects")), "levels", "staff")
WORK = (*projects.WORK, "resources", "modes", "budgets", "projects")  # drawn only on request


def document(seed, tasks=None, features=None):
    """A project as plain data, with the data of every objective. Unset, each feature has a chance of 0.35."""
    rng = random.Random(f"workers {seed}")
    drawn = {name for name in FEATURES if rng.random() < 0.35}
    used = drawn if features is None else set(features)
    equipped = bool(used & {"resources", "parts"})
    data = projects.document(seed, tasks, used if equipped else used - {"teams"})
    data["resources"] = {name: it for name, it in data["resources"].items() if equipped or name == "fuel"}
    workers = [_worker(rng, used, number) for number in range(rng.randint(3, 5) + (tasks or 0) // 20)]
    for task in (task for project in data.get("projects", [data]) for task in project["tasks"]):
        for mode in (mode for mode in task.get("modes", [task]) if "uses" in mode):
            mode["uses"] = {name: use for name, use in mode["uses"].items() if name in data["resources"]}
            mode |= _needs(rng, used, workers, 0 if mode is not task else 0.5 if "started" in task else 0.1)
            fixed = mode["staff"] or "started" in task or any(isinstance(use, list) for use in mode["uses"].values())
            if "teams" in used and mode.get("duration") and mode["needs"] and not fixed and rng.random() < 0.6:
                skill, mode["work"] = next(iter(mode["needs"])), 2 * mode.pop("duration")
                mode["needs"][skill], mode["levels"][skill] = {"min": 1, "max": 3}, [0]
            if mode is not task:
                del mode["staff"]
    return data | {"problem": "multiskill", "workers": workers}


def project(seed, tasks=None, features=None):
    """The instance. Raises an `InputError` where reading it shows it to be impossible."""
    return MultiskillInstance.parse(document(seed, tasks, features))


def _worker(rng, used, number):
    skills = [skill for at, skill in enumerate("abc") if at == number % 3 or rng.random() < 0.35]
    worker = {"id": f"w{number}", "skills": skills, "rate": rng.randint(1, 5)}
    if "levels" in used:
        worker["levels"] = {skill: rng.randrange(3) for skill in skills}
    if "away" in used and rng.random() < 0.6:
        starts = [rng.randint(0, 12) for _ in range(rng.randint(1, 2))]
        worker["away"] = [{"from": since, "until": since + rng.randint(1, 4)} for since in starts]
    if "changes" in used and rng.random() < 0.5:
        worker["changes"] = [{"from": (since := rng.randint(0, 12)), "until": since + rng.randint(1, 4), "capacity": 0}]
    if "weeks" in used and rng.random() < 0.4:
        worker["week"] = rng.choice(["Mon-Thu", "Tue-Fri", "Mon-Sat"])
    if "changeovers" in used and rng.random() < 0.7:
        worker["changeover"] = projects.changeover(rng)
    return worker


def _needs(rng, used, workers, naming):
    """What some random crew could give."""
    crew, levels = rng.sample(workers, rng.choice([0, 1, 1, 1, 1, 2, 2, 2, 2, 3])), {}
    for worker in crew:
        skill = rng.choice(worker["skills"])
        levels.setdefault(skill, []).append(rng.randint(0, worker.get("levels", {}).get(skill, 0)))
    named = [worker["id"] for worker in crew] if "staff" in used and rng.random() < naming else []
    return {"needs": {skill: len(wanted) for skill, wanted in levels.items()}, "levels": levels, "staff": named}
