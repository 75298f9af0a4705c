"""Which links can be kept when durations vary, and an order of the tasks that follows from them.

No rule for starting tasks can keep a maximum lag in general. The exception is a no-wait link, from a finish to a start
with a maximum lag of 0: the successor can simply go on where its predecessor ends.
"""

from collections import Counter
from graphlib import CycleError, TopologicalSorter

from evosched.model._errors import InputError, listing
from evosched.model._features import Feature
from evosched.model.project import Arc, ProjectInstance, Timing


def no_wait_links(timing: Timing, who: str = "robust") -> dict[int, int]:
    """Map each task that must start as its predecessor ends to that predecessor. Refuse any other maximum lag."""
    limited, found = [link for link in timing.precedences if link.max_lag is not None], {}
    entering = Counter(arc.target for arc in timing.arcs if arc.from_finish or not arc.to_finish) if limited else {}
    for link in limited:
        (before, *others), (after, *more) = timing.outline.members[link.before], timing.outline.members[link.after]
        if after in timing.started and not more:
            continue
        no_wait = link.from_finish and not (link.to_finish or link.lag or link.max_lag or others or more)
        if not no_wait or entering[after] > 1 or timing.release[after] > max(timing.release[before], timing.now):
            advice = "leave out max_lag, unless it is 0 on a finish-to-start link and its task waits for nothing else"
            raise InputError(
                f"{who} does not support {Feature.MAX_LAGS}; {advice}", (*timing.links[link][1], "max_lag")
            )
        found[after] = before
    return found


def forward_arcs(timing: Timing) -> list[Arc]:
    """Return the arcs, without those that lead back along a no-wait link."""
    back = {((after,), before, False, True) for after, before in no_wait_links(timing).items()}
    return [arc for arc in timing.arcs if arc[:4] not in back] if back else timing.arcs


def arc_order(timing: Timing) -> list[int]:
    """Return the tasks in an order that is topological in links of every type."""
    sorter: TopologicalSorter[int] = TopologicalSorter(dict.fromkeys(range(len(timing.modes)), ()))
    for arc in forward_arcs(timing):
        sorter.add(arc.target, *arc.sources)
    return list(sorter.static_order())


def refuse_maximum_lags(instance: ProjectInstance, who: str) -> None:
    """Refuse the maximum lags that cannot be kept, and circles of links, which amount to the same."""
    no_wait_links(instance._timing, who)
    if Feature.LAGS in instance.features:
        try:
            arc_order(instance._timing)
        except CycleError as error:
            names = listing((instance.network.tasks[task].id for task in error.args[1]), 30, " -> ")
            cause = f"{who} does not support a circle of links: {names}"
            raise instance.network.error(error.args[1][0], cause, "after") from None
