"""A file's links in ticks, the arcs between tasks that they become, and the order of tasks that follows."""

from dataclasses import replace
from itertools import pairwise
from typing import Any

from evosched.model._errors import InputError
from evosched.model._limits import MAX_VALUES
from evosched.model._network import Network
from evosched.model.project._entries import Link
from evosched.model.project._infeasibility import cycle_error
from evosched.model.project._scale import Scale
from evosched.model.project._timing import Arc, Precedence, Timing
from evosched.model.project._worktime import ALWAYS, WorkTime


def add_links(timing: Timing, scale: Scale) -> None:
    """Convert the file's links into `precedences` between entries, and those into `arcs` between tasks."""
    for after in range(len(timing.outline.entries)):
        timing.precedences += dict.fromkeys(
            _precedence(timing, scale, link, before, after, at) if link else Precedence(before, after)
            for at, (before, link) in enumerate(timing.outline.links(after))
        )
    _add_arcs(timing)


def _precedence(timing: Timing, scale: Scale, link: Link, before: int, after: int, at: int) -> Precedence:
    """A link that has a type or a lag, in ticks. It stands at place `at` in its successor's `after`."""
    with timing.outline.reading(after, "after", at):
        (least, calendar), (most, max_calendar) = (
            _lag(timing, scale, link, before, lag) for lag in (link.lag, link.max_lag or 0)
        )
        # A gap is no longer in one calendar than in another that covers it.
        if (
            link.max_lag is not None
            and most < least
            and (calendar is max_calendar or most < 0 <= least or (least > 0 and max_calendar.covers(calendar)))
        ):
            raise InputError(f"max_lag {link.max_lag} is below lag {link.lag}", ("max_lag",))
    ends = link.type[0] == "F", link.type[1] == "F"
    longest = None if link.max_lag is None else most
    counts = least or (link.type == "SF" and link.calendar)  # then the evening before is as good as the morning
    precedence = Precedence(before, after, *ends, least, longest, calendar if counts else ALWAYS, max_calendar)
    timing.links[precedence] = link, (*timing.outline.entries.paths[after], "after", at)
    return precedence


def _lag(timing: Timing, scale: Scale, link: Link, before: int, lag: float | str) -> tuple[int, WorkTime]:
    """One of a link's lags in ticks, and the calendar that counts them. A percentage is of the entry `before`."""
    whole, is_elapsed = None, False
    if str(lag).endswith("%"):
        entry, modes = timing.outline.entries.tasks[before], timing.modes[timing.outline.members[before][0]]
        if entry.duration is not None:
            whole, is_elapsed = scale.seconds(entry.duration)
        elif entry.work is not None and len(modes) == 1:
            whole = modes[0].duration * timing.tick
    counted, (ticks, elapsed) = scale.work_time(link, timing.project_time), scale.length(lag, whole)
    return ticks, ALWAYS if elapsed or is_elapsed else counted


def _add_arcs(timing: Timing) -> None:
    """A task that has started cannot move: no arc leads into it, and a maximum lag from it is a window."""
    outline, started = timing.outline, timing.started
    members, summaries = outline.members, set(outline.summaries)
    if not (summaries or started or timing.links):
        timing.arcs = [Arc((link.before,), link.after) for link in timing.precedences]
        return
    linked = any(link.before in summaries or link.after in summaries for link in timing.precedences)
    firsts, lasts = (_summary_ends(timing, last=last) if linked else {} for last in (False, True))
    for link in timing.precedences:
        before, after = members[link.before], members[link.after]
        if link.before in summaries or link.after in summaries:
            _refuse_open_end(timing, link, summaries)
            before = lasts.get(link.before, before) if link.from_finish else before
            after = firsts.get(link.after, after)
        groups = [(task,) for task in before] if link.from_finish else [tuple(before)]
        if len(timing.arcs) + len(groups) * len(after) > MAX_VALUES:
            raise InputError(f"the links between summaries join more than {MAX_VALUES:,} pairs of tasks")
        kind = link.from_finish, link.to_finish, link.lag, link.calendar
        timing.arcs += [Arc(group, task, *kind) for task in after if task not in started for group in groups]
        if link.max_lag is not None and not any(task in started for task in members[link.after]):
            _add_maximum(timing, link, link.max_lag)


def _add_maximum(timing: Timing, link: Precedence, most: int) -> None:
    members, calendar = timing.outline.members, link.max_calendar
    for task in members[link.before]:
        begun = timing.started.get(task)
        if begun is None:
            arc = Arc(tuple(members[link.after]), task, link.to_finish, link.from_finish, -most, calendar)
            timing.arcs.append(arc)
        elif len(members[link.after]) > 1:
            raise _refusal(timing, link, "a max_lag from a task that has started to a summary is not supported")
        else:
            latest, successor = timing.latest_finish if link.to_finish else timing.latest_start, members[link.after][0]
            latest[successor] = min(latest[successor], link.latest(begun))


def _refuse_open_end(timing: Timing, link: Precedence, summaries: set[int]) -> None:
    """These would be met by delaying any one of the summary's tasks, and the file does not say which."""
    if link.to_finish and link.after in summaries:
        cause = "a link into a summary's finish is not supported; link the task that should wait"
    elif link.from_finish and link.max_lag is not None and link.before in summaries:
        cause = "a max_lag from a summary's finish is not supported; link its last task"
    else:
        return
    raise _refusal(timing, link, cause)


def _refusal(timing: Timing, link: Precedence, cause: str) -> InputError:
    return InputError(f"{timing.outline.entries.label(link.after)}: {cause}", timing.links[link][1])


def _summary_ends(timing: Timing, *, last: bool) -> dict[int, list[int]]:
    """The tasks that can be each summary's first, or its last, so that a link between summaries need not join all."""
    members, summaries = timing.outline.members, set(timing.outline.summaries)
    beyond: list[set[int]] = [set() for _ in timing.modes]  # each task's plain successors, or else its predecessors
    for link in timing.precedences:
        if link == Precedence(link.before, link.after) and not {link.before, link.after} & summaries:
            (before,), (after,) = members[link.before], members[link.after]
            if before not in timing.started and after not in timing.started:
                beyond[before if last else after].add(after if last else before)
    ends = {}
    for summary in summaries:
        inside = set(members[summary])  # if these form a cycle, all of them count
        ends[summary] = [task for task in members[summary] if inside.isdisjoint(beyond[task])] or members[summary]
    return ends


def ordered_network(timing: Timing) -> Network[Any]:
    """The tasks, with the arcs along which no task can start before its predecessor.

    The other arcs are left to the decoder, so that the list of any schedule, in order of start, is an activity list.
    """
    plain = [(arc.sources[0], arc.target) for arc in timing.arcs if arc.plain and len(arc.sources) == 1]
    network = _network(timing, plain)
    try:
        _ = network.order  # a circle of plain links is a fault, even among milestones
    except InputError:
        if not timing.outline.summaries:
            raise
        raise cycle_error(timing, [Arc((one,), other) for one, other in pairwise(network._cycle())]) from None
    others = timing.arcs if len(plain) < len(timing.arcs) else ()
    further = [(arc.sources[0], arc.target) for arc in others if not arc.plain and _keeps_order(timing, arc)]
    if not further:
        return network
    network = _network(timing, plain + further)
    if len(network._sorted()[0]) == len(network):
        return network
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    # Tasks on a circle of these arcs start together, in any order.
    graph = coo_array(([1] * len(plain + further), tuple(zip(*plain, *further, strict=True))), (len(network),) * 2)
    circle = connected_components(graph, connection="strong")[1]
    return _network(timing, plain + [(one, other) for one, other in further if circle[one] != circle[other]])


def _network(timing: Timing, pairs: list[tuple[int, int]]) -> Network[Any]:
    predecessors: list[dict[int, None]] = [{} for _ in timing.modes]
    for before, after in pairs:
        predecessors[after][before] = None
    return replace(timing.outline.tasks, ordering=tuple(map(tuple, predecessors)))


def _keeps_order(timing: Timing, arc: Arc) -> bool:
    targets = timing.modes[arc.target]
    if len(arc.sources) > 1 or (arc.lag <= 0 and arc.calendar is not ALWAYS):
        return False
    if arc.to_finish and any(timing.may_stretch(arc.target, mode) for mode in targets):
        return False
    ahead = arc.from_finish * timing.shortest(arc.sources[0])
    return ahead + arc.lag >= arc.to_finish * max(mode.duration for mode in targets)
