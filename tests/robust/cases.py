"""Instances and plans that the robust tests share."""

import numpy as np

import evosched
from evosched.model.rcpsp import makespan_bound
from evosched.model.robust import RobustInstance, with_tasks
from evosched.problems import Robust
from tests.exact.projects import document
from tests.support import random_project

PAPERS_VECTOR = [0, 0, 10, 10, 10, 6, 14, 14, 14, 11, 0, 29, 16, 10, 21, 30, 15, 38, 45]


def plan_of(instance, times, objectives="robustness"):
    return Robust(instance, objectives).decode(np.array(times))


def small(tasks, deadline=30, **keys):
    return RobustInstance.parse({"deadline": deadline, "tasks": tasks} | keys)


def random_instance(seed, tasks=None, tight=False):
    """Zero durations, zero sigmas, release dates and several projects. Unless tight, any serial schedule fits."""
    project, rng = random_project(seed, tasks), np.random.default_rng(seed)
    data = project.to_dict()
    entries = [task for owner in data["projects"] for task in owner["tasks"]]
    for task in entries:
        task["sigma"] = float(rng.choice([0, 0.5, 1, 3, 7.25]))
    entries[0]["sigma"] = 2
    deadline = makespan_bound(project) * 9 // 8 if tight else project.horizon + 3
    return RobustInstance.parse(data | {"problem": "robust", "deadline": deadline})


def he_18(more=0, **changes):
    return evosched.read("he-18", capacities={"R1": 20 + more, "R2": 23 + more}).replace(**changes)


GENERAL = ("lags", "windows", "summaries", "changes", "away", "weeks", "progress", "fractions", "projects", "finish_by")


def general_instance(seed, features=None, **keys):
    """About ten tasks with the features mixed, and a loose deadline; or None if reading shows that there is no plan."""
    rng = np.random.default_rng(seed)
    data = document(seed, features=features or [name for name in GENERAL if rng.random() < 0.4])
    data = with_tasks(data, lambda task: task | ({"sigma": rng.choice([0, 0.5, 1.25])} if task.get("duration") else {}))
    try:
        return RobustInstance.parse(data | {"problem": "robust", "deadline": 45} | keys)
    except evosched.InputError:
        return None
