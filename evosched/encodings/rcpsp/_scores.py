"""Whole batches: decode or justify each list, and compute its objectives."""

from typing import NamedTuple

import numpy as np

from evosched.encodings._kernel import inner, kernel
from evosched.encodings._lists import sort_by_time
from evosched.encodings.rcpsp._parallel import place_parallel
from evosched.encodings.rcpsp._serial import place_serial
from evosched.encodings.rcpsp._tables import Scratch, Tables, new_scratch

GOALS = ("makespan", "weighted-completion", "leveling")
MAKESPAN, WEIGHTED_COMPLETION, LEVELING = range(3)


class Decoder(NamedTuple):
    tables: Tables
    goals: np.ndarray  # indexes into GOALS
    parallel: bool


@inner
def decode_list(decoder: Decoder, order: np.ndarray, scratch: Scratch) -> int:
    tables = decoder.tables
    if decoder.parallel:
        return int(place_parallel(tables, order, scratch))
    return int(place_serial(tables, tables.predecessors, tables.release, order, scratch))


@inner
def objective(tables: Tables, goal: int, scratch: Scratch, makespan: int) -> float:
    """One objective of the schedule in `scratch`."""
    total = 0.0
    if goal == MAKESPAN:
        total += makespan
    elif goal == WEIGHTED_COMPLETION:
        find_project_ends(tables, scratch)
        for project in range(len(tables.weight)):
            total += tables.weight[project] * scratch.ends[project]
    else:
        for row, capacity in enumerate(tables.demands.capacity):
            for cell in range(row * tables.stride, row * tables.stride + makespan):
                total += float(capacity - scratch.free[cell]) ** 2
    return total


@inner
def find_project_ends(tables: Tables, scratch: Scratch) -> None:
    for project in range(len(scratch.ends)):
        scratch.ends[project] = 0
    for task in range(len(tables.project)):
        scratch.ends[tables.project[task]] = max(scratch.ends[tables.project[task]], scratch.finish[task])


@kernel
def measure_lists(decoder: Decoder, lists: np.ndarray, scratch: Scratch) -> np.ndarray:
    """The lists' scores. The last list's schedule stays in `scratch`."""
    scores = np.zeros((len(lists), 1 + len(decoder.goals)))
    for row in range(len(lists)):
        makespan = decode_list(decoder, lists[row], scratch)
        for column, goal in enumerate(decoder.goals):
            scores[row, 1 + column] = objective(decoder.tables, goal, scratch, makespan)
    return scores


@inner
def score_list(data: tuple[Decoder, Scratch], order: np.ndarray) -> tuple[float, float]:
    decoder, scratch = data
    return 0.0, objective(decoder.tables, decoder.goals[0], scratch, decode_list(decoder, order, scratch))


@kernel
def justify_lists(decoder: Decoder, lists: np.ndarray) -> np.ndarray:
    """Double justification (Valls, Ballestin and Quintanilla), in place: three passes a list.

    The backward pass only moves tasks later, so it keeps release dates without looking at them.
    """
    tables = decoder.tables
    scratch = new_scratch(tables)
    scores = np.zeros((len(lists), 1 + len(decoder.goals)))
    keep_ends = WEIGHTED_COMPLETION in decoder.goals
    for row in range(len(lists)):
        order = lists[row]
        makespan = place_serial(tables, tables.predecessors, tables.release, order, scratch)
        if keep_ends:
            find_project_ends(tables, scratch)
            for task in range(len(order)):
                scratch.release[task] = makespan - scratch.ends[tables.project[task]]
        sort_by_time(order, scratch.finish, makespan, scratch.tally, scratch.order)
        makespan = place_serial(tables, tables.successors, scratch.release, scratch.order, scratch)
        sort_by_time(scratch.order, scratch.finish, makespan, scratch.tally, order)
        makespan = place_serial(tables, tables.predecessors, tables.release, order, scratch)
        for column, goal in enumerate(decoder.goals):
            scores[row, 1 + column] = objective(tables, goal, scratch, makespan)
    return scores
