"""An instance as the arrays that the kernels read. The planned end is one more task, the last, of no duration."""

from typing import NamedTuple

import numpy as np

from evosched.encodings._lists import Links
from evosched.model.robust import RobustInstance

_WORD_BITS = 63


class Tables(NamedTuple):
    duration: np.ndarray
    earliest: np.ndarray  # the critical-path window runs from here to the end less `tail`
    tail: np.ndarray
    predecessors: Links
    successors: Links
    order: np.ndarray  # topological
    weight: np.ndarray  # sigma over the sum of sigmas
    deadline: int
    hold: bool


class Demands(NamedTuple):
    """Task t's demands are entries `first[t]` to `first[t + 1]`."""

    first: np.ndarray
    resource: np.ndarray
    amount: np.ndarray
    capacity: np.ndarray


class Packed(NamedTuple):
    """Resources as bit fields of a few words, so that one addition tests them all. Task t has `words` from t x `words`.

    The use plus a task's `probe` sets a `guard` bit exactly where the task would break a capacity.
    """

    words: int
    need: np.ndarray
    probe: np.ndarray
    guard: np.ndarray


def build_tables(instance: RobustInstance) -> Tables:
    network, size = instance.network, len(instance.network)
    durations = np.array([*instance.durations, 0], np.int32)
    heads = np.array([*network.heads(instance.durations, instance.releases), 0], np.int32)
    heads[size] = (heads + durations).max()
    last = [task for task in range(size) if not network.successors[task]]
    return Tables(
        duration=durations,
        earliest=heads,
        tail=np.array([*network.tails(instance.durations), 0], np.int32) + durations,
        predecessors=Links.of([*network.predecessors, last]),
        successors=Links.of([*(successors or (size,) for successors in network.successors), ()]),
        order=np.array([*network.order, size], np.uint32),
        weight=np.array([*instance.sigmas, 0]) / sum(instance.sigmas),
        deadline=instance.deadline,
        hold=instance.hold_resources,
    )


def build_demands(instance: RobustInstance) -> Demands:
    """Only resources that all tasks together could exhaust are kept."""
    uses = [task.uses if task.duration else {} for task in instance.network.tasks] + [{}]
    spare = dict(instance.resources)
    for amounts in uses:
        for name, amount in amounts.items():
            spare[name] -= amount
    scarce = {name: number for number, name in enumerate(name for name in spare if spare[name] < 0)}
    rows = [[(scarce[name], amount) for name, amount in row.items() if amount and name in scarce] for row in uses]
    return Demands(
        np.cumsum([0, *map(len, rows)]).astype(np.uint32),
        np.array([resource for row in rows for resource, _ in row], np.uint32),
        np.array([amount for row in rows for _, amount in row], np.int64),
        np.array([instance.resources[name] for name in scarce], np.int64),
    )


def pack(demands: Demands) -> Packed:
    guard, bias, fields, taken = [0], [0], [], 0
    for capacity in demands.capacity.tolist():
        bits = capacity.bit_length()
        if taken + bits + 1 > _WORD_BITS:
            guard, bias, taken = [*guard, 0], [*bias, 0], 0
        fields.append((len(guard) - 1, taken))
        guard[-1] |= 1 << (taken + bits)
        bias[-1] |= (2**bits - 1 - capacity) << taken
        taken += bits + 1
    word, shift = np.array(fields, np.int64).reshape(-1, 2)[demands.resource].T
    need = np.zeros((len(demands.first) - 1, len(guard)), np.int64)
    np.add.at(need, (np.repeat(np.arange(len(need)), np.diff(demands.first)), word), demands.amount << shift)
    return Packed(len(guard), need.ravel(), (need + bias).ravel(), np.array(guard, np.int64))
