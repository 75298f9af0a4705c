"""An instance as the arrays that the decoders read, and the scratch arrays that they write."""

from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from evosched.encodings._kernel import kernel
from evosched.encodings._lists import Links
from evosched.encodings._vectors import BLOCK, WINDOW
from evosched.model.rcpsp._instance import ResourceInstance


class Demands(NamedTuple):
    """Task t's demands are entries `first[t]` to `first[t + 1]`, padded to whole blocks with zero amounts."""

    first: np.ndarray
    row: np.ndarray  # where the resource's periods begin in `Scratch.free`
    amount: np.ndarray
    capacity: np.ndarray  # one for each row, in the narrowest type that holds them all


class Tables(NamedTuple):
    duration: np.ndarray
    release: np.ndarray
    predecessors: Links  # padded to whole blocks with a dummy task, whose finish is always 0
    successors: Links
    demands: Demands
    stride: int  # periods in one resource's row
    project: np.ndarray
    weight: np.ndarray


class Scratch(NamedTuple):
    free: np.ndarray  # what is left of each resource in each period, row after row
    dirty: np.ndarray  # one cell: how many periods of `free` may be below capacity
    finish: np.ndarray
    release: np.ndarray  # release dates in mirrored time
    order: np.ndarray
    tally: np.ndarray
    ends: np.ndarray  # each project's finish


def build_tables(instance: ResourceInstance) -> Tables:
    network = instance.network
    stride = (instance.horizon // WINDOW + 3) * WINDOW
    rows = _whole_blocks(len(instance.resources))
    return Tables(
        duration=np.array(instance.durations, np.int32),
        release=np.array(instance.releases, np.int32),
        predecessors=_padded(network.predecessors),
        successors=_padded(network.successors),
        demands=_demands(instance, rows, stride),
        stride=stride,
        project=np.array(network.project_of, np.uint32),
        weight=np.array(instance.weights, np.float64),
    )


def decode_microseconds(tables: Tables) -> float:
    """A rough cost of one serial pass. A task scans more windows when the busiest resource is booked for longer."""
    demands = tables.demands
    work = np.repeat(tables.duration, np.diff(demands.first)) * demands.amount.astype(np.float64)
    busiest = (np.bincount(demands.row // tables.stride, work, len(demands.capacity)) / demands.capacity.clip(1)).max()
    windows = 1 + busiest / 300 + tables.duration.mean() / 32
    return float(0.3 + 0.003 * len(demands.row) * windows + 0.0005 * len(tables.predecessors.tasks))


@kernel
def new_scratch(tables: Tables) -> Scratch:
    size = len(tables.duration)
    cells = np.empty(len(tables.demands.capacity) * tables.stride + WINDOW, tables.demands.amount.dtype)
    aligned = (-np.int64(cells.ctypes.data) % WINDOW) // cells.itemsize
    return Scratch(
        cells[aligned:],
        np.full(1, tables.stride),
        np.zeros(size + 1, np.int32),
        np.zeros(size, np.int32),
        np.empty(size, np.int32),
        np.empty(tables.stride, np.int32),
        np.empty(len(tables.weight), np.int32),
    )


def _whole_blocks(count: int) -> int:
    return max(-(-count // BLOCK), 1) * BLOCK


def _padded(neighbours: Sequence[Sequence[int]]) -> Links:
    dummy = len(neighbours)
    return Links.of([[*tasks, *[dummy] * (_whole_blocks(len(tasks)) - len(tasks))] for tasks in neighbours])


def _demands(instance: ResourceInstance, rows: int, stride: int) -> Demands:
    numbers = {name: number for number, name in enumerate(instance.resources)}
    first, entries = [0], []
    for task in instance.network.tasks:
        amounts = {numbers[name]: amount for name, amount in task.uses.items() if amount and task.duration}
        unused = (row for row in range(rows) if row not in amounts)
        padding = dict.fromkeys(islice(unused, _whole_blocks(len(amounts)) - len(amounts)), 0)
        entries += sorted((amounts | padding).items())
        first.append(len(entries))
    row, amount = np.array(entries, np.int64).T
    capacity = np.array([*instance.resources.values(), *[0] * BLOCK][:rows], np.int64)
    # Capacity beyond all demands together is never used, and need not widen the lanes.
    capacity = np.minimum(capacity, np.bincount(row, amount, rows).clip(max=2**53).astype(np.int64))
    lane = next(kind for kind in (np.uint8, np.uint16, np.int64) if capacity.max() <= np.iinfo(kind).max)
    return Demands(np.array(first, np.uint32), row * stride, amount.astype(lane), capacity.astype(lane))
