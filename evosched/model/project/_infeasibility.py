"""Why a project has no schedule, in the file's own names, lags and dates."""

from collections.abc import Sequence

from evosched.model._errors import InputError, KeyPath, quote
from evosched.model.project._timing import Arc, Precedence, Timing
from evosched.model.project._worktime import ALWAYS, FAR, WorkTime

_VERBS = ("starts", "finishes")
_QUOTES = "'\""
_MOST_STEPS = 30


def cycle_error(timing: Timing, arcs: Sequence[Arc], excess: int = 0) -> InputError:
    """Links that form a cycle, which is `excess` ticks too long. The error points to a maximum lag, if it has one."""
    steps = [
        _step(timing, arc, following.from_finish != arc.to_finish)
        for arc, following in zip(arcs, [*arcs[1:], arcs[0]], strict=True)
    ]
    precedence, _ = max((_origin(timing, arc) for arc in arcs), key=lambda origin: (origin[1], origin[0].lag < 0))
    typed = timing.links.get(precedence)
    path = typed[1] if typed else (*timing.outline.entries.paths[precedence.after], "after")
    length = f" that is {timing.lasting(excess)} too long" * (excess > 0)
    return InputError(f"the links form a cycle{length}: {_joined(steps)}", path)


def overrun_error(
    timing: Timing, task: int, finish: bool, arcs: Sequence[Arc], starts: Sequence[int], finishes: Sequence[int]
) -> InputError:
    """A task's window, and the chain of `arcs` that keeps its start or its `finish` out of it."""
    limit = (timing.latest_finish if finish else timing.latest_start)[task]
    demand, path = _window(timing, task, finish, limit)
    first = min(arcs[0].sources, key=starts.__getitem__) if arcs else task
    leaves = [*(arc.from_finish for arc in arcs), finish]
    steps = [_beginning(timing, first, leaves[0], starts[first], finishes[first])]
    for arc, at_finish in zip(arcs, leaves[1:], strict=True):
        paused = finishes[arc.target] if _pauses(timing, arc.target, starts[arc.target], finishes[arc.target]) else None
        steps.append(_step(timing, arc, at_finish != arc.to_finish, paused if at_finish else None))
    earliest = timing.when((finishes if finish else starts)[task], finish)
    return InputError(f"{demand}, but cannot before {earliest}: {_joined(steps)}", path)


def never_error(timing: Timing, task: int, ready: int, short: Sequence[str]) -> InputError:
    """A task for which there is never enough working time. `short` are its resources that at times fall short."""
    tasks, mode = timing.outline.tasks, timing.modes[task][0]
    entry, label = tasks.tasks[task], tasks.label(task)
    names = [*mode.peaks, *mode.spends, *getattr(entry, "staff", ())]
    absent = [name for name in dict.fromkeys(names) if timing.resources[name].calendar is not ALWAYS]
    stretch = timing.lasting(mode.duration) + " without a pause" * entry.unbroken
    stretch += f" from {timing.when(ready)} on" * (ready > 0)
    stretch = "what remains of it" if task in timing.started else stretch
    for name in absent:
        (owner, path), calendar = timing.owners[name], timing.resources[name].calendar
        if len(calendar.begins) == 0:
            return InputError(f"{owner} is never there, so {label} can never be done", path)
    owners = " and ".join(timing.owners[name][0] for name in dict.fromkeys([*absent, *short]))
    if short and mode.span(ready)[1] < FAR:
        cause = f"{label} can never be done: 'changes' never leave enough of {owners} for {stretch}"
        return InputError(cause, (*timing.owners[short[0]][1], "changes"))
    end = _last_end(timing, timing.resources[absent[0]].calendar) if len(absent) == 1 else FAR
    if end < FAR and not entry.unbroken:
        gone = f"{owners} is away for good after {timing.when(end, True)}"
        cause = f"{gone}, so {label} can never be done: it needs {stretch}"
        return InputError(cause, (*timing.owners[absent[0]][1], "away"))
    who = f"it and {owners} never work together" if owners else "it never works"
    if entry.unbroken and timing.project_time is not ALWAYS:
        stretch += "; the project's nights and days off count as pauses where other work or elapsed time fills them"
    return tasks.error(task, f"can never be done: {who} for {stretch}", *["unbroken"] * entry.unbroken)


def _last_end(timing: Timing, calendar: WorkTime) -> int:
    """A weekly calendar is laid out beyond the horizon, and ends there only for that reason."""
    return int(calendar.ends[-1]) if calendar.ends[-1] <= max(timing.horizon, timing.now) or not timing.clock else FAR


def _window(timing: Timing, task: int, finish: bool, limit: int) -> tuple[str, KeyPath]:
    """A task's latest start or finish in words, with who sets it, and the path of that key."""
    outline, when = timing.outline, timing.when(limit, finish)
    number, entries = outline.entry_of[task], outline.entries
    if finish and limit == timing.finish_by:
        return f"the project must finish by {when}", ("finish_by",)
    for precedence, (link, path) in timing.links.items():
        if (precedence.after, precedence.to_finish) == (number, finish) and precedence.max_lag is not None:
            for begun in filter(None, map(timing.started.get, outline.members[precedence.before])):
                if limit == precedence.latest(begun):
                    reason = f"for its max_lag of {link.max_lag} from {_name(timing, precedence.before)}"
                    return f"{entries.label(number)} must {'finish' if finish else 'start'} by {when} {reason}", path
    if not finish and (task, finish) not in timing.limited_by:
        return f"{entries.label(number)} must start {_at(timing, limit)}", (*entries.paths[number], "start_at")
    owner, path = timing.limited_by.get((task, finish), (entries.label(number), (*entries.paths[number], "finish_by")))
    return f"{owner} must {'finish' if finish else 'start'} by {when}", path


def _beginning(timing: Timing, task: int, to_finish: bool, start: int, finish: int) -> str:
    name = _name(timing, timing.outline.entry_of[task])
    if task in timing.started:
        return f"{name} started {_at(timing, start)}" + f" and finishes {_at(timing, finish, True)}" * to_finish
    why = ""
    if start > timing.release[task] and timing.periods(start) > timing.periods(timing.release[task]):
        why = ", when its calendar and resources allow,"
    elif timing.release[task]:
        why = ", the status date," if timing.release[task] == timing.now else ", its release,"
    takes = _takes(timing, task, finish if _pauses(timing, task, start, finish) else None)
    return f"{name} can first start {_at(timing, start)}" + (f"{why} and {takes}" if to_finish else why.rstrip(","))


def _step(timing: Timing, arc: Arc, through: bool, paused_until: int | None = None) -> str:
    """The link behind an arc; and, if the chain goes `through` the arc's target, that task's duration."""
    precedence, maximum = _origin(timing, arc)
    before, after = _name(timing, precedence.before), _name(timing, precedence.after)
    if precedence in timing.links and (maximum or not arc.plain):
        link = timing.links[precedence][0]
        ticks, typed = (precedence.max_lag or 0, link.max_lag) if maximum else (precedence.lag, link.lag)
        amount = typed.lstrip("+- ") if isinstance(typed, str) else timing.lasting(abs(ticks))
        gap = f"at {'most' if maximum == (ticks > 0) else 'least'} {amount} {'after' if ticks > 0 else 'before'}"
        gap = gap if ticks else "no later than" if maximum else "no earlier than"
        text = f"{after} {_VERBS[precedence.to_finish]} {gap} {before} {_VERBS[precedence.from_finish]}"
    else:
        text = f"{after} follows {before}"
    number, summary = timing.outline.entry_of[arc.target], precedence.before if maximum else precedence.after
    takes = _takes(timing, arc.target, paused_until)
    if summary != number:
        return f"{text}; {_name(timing, number)} is in {_name(timing, summary)}" + f" and {takes}" * through
    return text + (f"; {before} {takes}" if maximum else f" and {takes}") * through


def _origin(timing: Timing, arc: Arc) -> tuple[Precedence, bool]:
    """The link that an arc comes from, and whether from its maximum lag."""
    outline = timing.outline
    sources, targets = (outline.lineage(outline.entry_of[task]) for task in (arc.sources[0], arc.target))
    ends = arc.from_finish, arc.to_finish
    for link in timing.precedences:
        fits = (link.from_finish, link.to_finish, link.lag) == (*ends, arc.lag)
        if fits and link.after in targets and link.before in sources:
            return link, False
    turned = (link for link in timing.precedences if link.after in sources and link.before in targets)
    return next(link for link in turned if (link.to_finish, link.from_finish, link.max_lag) == (*ends, -arc.lag)), True


def _takes(timing: Timing, task: int, paused_until: int | None) -> str:
    typed, several = timing.outline.tasks.tasks[task].duration, len(timing.modes[task]) > 1
    text = f"takes {'at least ' * several}{typed if isinstance(typed, str) else timing.lasting(timing.shortest(task))}"
    return text if paused_until is None else f"{text}, with pauses until {timing.when(paused_until, True)}"


def _pauses(timing: Timing, task: int, start: int, finish: int) -> bool:
    return timing.periods(finish) - timing.periods(start) > timing.length(timing.shortest(task)) + 1e-6


def _name(timing: Timing, number: int) -> str:
    entries = timing.outline.entries
    entry = entries.tasks[number]
    name = quote(entries.full_names[number])
    return f"{name} ({quote(entry.name, 40).strip(_QUOTES)})" if entry.name not in ("", entry.id) else name


def _at(timing: Timing, tick: int, finish: bool = False) -> str:
    return f"{'on' if timing.clock else 'at'} {timing.when(tick, finish)}"


def _joined(steps: Sequence[str]) -> str:
    if len(steps) > _MOST_STEPS:
        half = _MOST_STEPS // 2
        steps = [*steps[:half], f"{len(steps) - _MOST_STEPS:,} more links follow", *steps[-half:]]
    return "; ".join(steps)
