"""The eight repair heuristics of Xiao and Wu, section 3.1, and the interface that they share with a user's own.

A heuristic is a function `(loads, state)` that edits one period's loads in place. To change one of these, copy it,
and list the copy in the option `heuristics`. With `numba.njit` on it, it runs compiled as these do.
"""

from typing import NamedTuple

import numpy as np


class Loads(NamedTuple):
    """One period's loads in percent, each 0 or one of the instance's `loads`, and the ids along their axes."""

    work: np.ndarray  # by employee and task
    training: np.ndarray  # by employee and skill
    employees: np.ndarray
    tasks: np.ndarray  # as `project:task` if there are several projects
    skills: np.ndarray


class PeriodState(NamedTuple):
    """How things stand as a period begins. It is read-only. Levels and experience are shares of their caps."""

    period: int
    training_cap: float
    # By task:
    finished: np.ndarray
    ready: np.ndarray  # its predecessors have finished, and its lags and its release have passed
    remaining: np.ndarray  # person-months
    priority: np.ndarray  # its project's
    max_staff: np.ndarray
    deadline: np.ndarray  # the earlier of its soft and hard one, or 2**30
    # By employee:
    available: np.ndarray  # the working time in this period, as a share of a full one
    max_load: np.ndarray
    manager: np.ndarray
    salary: np.ndarray
    experience: np.ndarray
    # By two of them:
    levels: np.ndarray  # by employee and skill
    needs: np.ndarray  # by task and skill
    proficiency: np.ndarray  # by employee and task: the product of the levels, and 0 if the task bars the employee


def finished(loads: Loads, state: PeriodState) -> None:
    """Clear work on finished tasks."""
    for employee in range(loads.work.shape[0]):
        for task in range(loads.work.shape[1]):
            loads.work[employee, task] *= not state.finished[task]


def precedence(loads: Loads, state: PeriodState) -> None:
    """Clear work on tasks that a predecessor, a lag or a release still holds back."""
    for employee in range(loads.work.shape[0]):
        for task in range(loads.work.shape[1]):
            loads.work[employee, task] *= state.ready[task]


def skill(loads: Loads, state: PeriodState) -> None:
    """Clear work by anyone who lacks a skill that the task needs, or whom the task may not have."""
    for employee in range(loads.work.shape[0]):
        for task in range(loads.work.shape[1]):
            loads.work[employee, task] *= state.proficiency[employee, task] > 0


def availability(loads: Loads, state: PeriodState) -> None:
    """Clear the work and training of those who have no working time in the period."""
    for employee in range(len(state.available)):
        if state.available[employee] == 0:
            loads.work[employee] = 0
            loads.training[employee] = 0


def manager(loads: Loads, state: PeriodState) -> None:
    """Clear managers' training."""
    for employee in range(len(state.manager)):
        if state.manager[employee]:
            loads.training[employee] = 0


def training_cap(loads: Loads, state: PeriodState) -> None:
    """Clear training in a skill that has reached the training cap."""
    for employee in range(loads.training.shape[0]):
        for column in range(loads.training.shape[1]):
            loads.training[employee, column] *= state.levels[employee, column] < state.training_cap


def max_load(loads: Loads, state: PeriodState) -> None:
    """Drop an overloaded employee's assignments: training first, then by the lowest priority and the least load."""
    for employee in range(len(state.max_load)):
        work, training, excess = loads.work[employee], loads.training[employee], -state.max_load[employee]
        for task in range(len(work)):
            excess += work[task]
        for column in range(len(training)):
            excess += training[column]
        while excess > 0:
            row, chosen = training, -1
            for column in range(len(training)):
                if training[column] and (chosen < 0 or training[column] <= training[chosen]):
                    chosen = column
            for task in range(len(work) if chosen < 0 else 0):
                if work[task] and (
                    chosen < 0 or (state.priority[task], work[task]) <= (state.priority[chosen], work[chosen])
                ):
                    row, chosen = work, task
            excess -= row[chosen]
            row[chosen] = 0


def max_staff(loads: Loads, state: PeriodState) -> None:
    """Drop the member with the lowest fit while a team is too large. Of equals, the last employee goes."""
    for task in range(len(state.max_staff)):
        if state.ready[task] and not state.finished[task]:
            excess = -state.max_staff[task]
            for employee in range(len(loads.work)):
                excess += loads.work[employee, task] > 0
            for _ in range(excess):
                worst, lowest = 0, np.inf
                for employee in range(len(loads.work) - 1, -1, -1):
                    fit = (state.proficiency[employee, task] + state.experience[employee]) / 2
                    if loads.work[employee, task] and fit < lowest - 1e-12:
                        worst, lowest = employee, fit
                loads.work[worst, task] = 0


# By name, in the paper's order.
PAPERS = {
    heuristic.__name__.replace("_", "-"): heuristic
    for heuristic in (finished, precedence, skill, availability, manager, training_cap, max_load, max_staff)
}
