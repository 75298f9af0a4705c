"""An instance as the arrays that the kernels read. The planned end is one more task, the last, of no duration."""

from typing import NamedTuple

import numpy as np

from evosched.core._links import Links
from evosched.core._project import Demands
from evosched.model.robust import RobustInstance
from evosched.model.robust._work import Work


class Tables(NamedTuple):
    """Times are ticks. The links are the plain finish-to-start ones; `GeneralPlans` keeps any others."""

    duration: np.ndarray
    earliest: np.ndarray  # the critical-path window runs from here to the end less `tail`
    tail: np.ndarray
    predecessors: Links
    successors: Links
    order: np.ndarray  # topological
    weight: np.ndarray  # what a tick of the task's buffer adds to the robustness
    deadline: int
    hold: bool
    scale: float  # ticks in a period


def build_tables(instance: RobustInstance) -> Tables:
    work, scale = instance._work, instance._timing.scale
    predecessors, successors = plain_links(work)
    return Tables(
        duration=np.array([*instance.durations, 0], np.int32),
        earliest=np.array([*instance._earliest_starts, max(instance._earliest_finishes)], np.int32),
        tail=np.array([*np.add(instance._tails, instance.durations), 0], np.int32),
        predecessors=predecessors,
        successors=successors,
        order=np.array([*work.order, len(work.order)], np.uint32),
        weight=np.array([*instance.sigmas, 0]) / sum(instance.sigmas) / scale,
        deadline=instance._last_end,
        hold=instance.hold_resources,
        scale=float(scale),
    )


def plain_links(work: Work) -> tuple[Links, Links]:
    """Predecessors and successors. A task that has no other successor has the end."""
    network, size = work.network, len(work.network)
    before, after = list(map(list, network.predecessors)), list(map(list, network.successors))
    if not work.plain:
        plain = {(arc.sources, arc.target) for arc in work.timing.arcs if arc.plain}
        before = [[other for other in own if ((other,), task) in plain] for task, own in enumerate(before)]
        after = [[other for other in own if ((task,), other) in plain] for task, own in enumerate(after)]
    last = [task for task in range(size) if not after[task]]
    return Links.of([*before, last]), Links.of([*(own or [size] for own in after), []])


def build_demands(work: Work, facts: bool = False) -> Demands:
    """The scarce resources; or with `facts` all of them, and what work under way takes too."""
    uses = [way.uses if facts or task not in work.timing.started else {} for task, way in enumerate(work.ways)]
    return Demands.of([*uses, {}], {name: work.timing.resources[name].most for name in work.steps}, not facts)
