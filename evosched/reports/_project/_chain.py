"""Why tasks start when they do, in words, and the chain of such reasons that holds the end back.

That chain runs through links and resources alike: it is the critical chain of Goldratt's book of that name.
"""

from collections import Counter, defaultdict
from collections.abc import Collection

from evosched.model import Reason, Schedule, listing
from evosched.model.project import ALWAYS, MOST_HOLDERS, Arc, ProjectInstance, critical_path, with_reasons
from evosched.model.rcpsp import check_reasons
from evosched.reports._project._layout import Layout
from evosched.reports._wording import number_text

_NAMED = 3


class Reasons:
    """The `because` of each task of a valid schedule.

    They are worked out for a schedule that has none. If the checker refuses those, no task is given a reason.
    """

    def __init__(self, layout: Layout) -> None:
        self._layout, self._timing, entries = layout, layout.timing, layout.entries
        self.known = all(entry.because for entry in entries)
        if not self.known:
            explained = with_reasons(layout.instance, layout.schedule.model_copy(update={"tasks": tuple(entries)}))
            entries, self.known = list(explained.tasks), not check_reasons(layout.instance, explained)
        self.because: list[Reason] = [entry.because for entry in entries]
        self._entering: dict[int, list[Arc]] = defaultdict(list)
        for arc in self._timing.arcs:
            self._entering[arc.target].append(arc)
        # For each task, those that hold it back, and its reason alone, such as "it waits for crane, held by “Lift”".
        self.causes = [self._causes(task) if self.known else [] for task in range(len(entries))]
        self.clauses = [self._clause(task) if self.known else "" for task in range(len(entries))]

    def ready(self, task: int) -> tuple[int, int | None]:
        """The tick from which a task's links and window let it start, and the task whose link that is, if any."""
        placed, found = self._layout.placed, (self._timing.release[task], None)
        mode, links = placed[task].mode, []
        for arc in self._entering[task]:
            end, source = min(
                (placed[one].finish if arc.from_finish else placed[one].start, one) for one in arc.sources
            )
            time = arc.earliest(end)
            links.append((mode.calendar.ready_for(time, mode.duration) if arc.to_finish else time, source))
        return max(links) if links and max(links)[0] > found[0] else found

    def _causes(self, task: int) -> list[int]:
        """The tasks that hold one back. If it waits out days off, that is the task that it follows."""
        because = self.because[task]
        if because.kind == "calendar":
            return [source] if (source := self.ready(task)[1]) is not None else []
        return [self._layout.network.find(task, name) for name in because.tasks or filter(None, [because.task])]

    def chain(self, last: int, with_slack: Collection[int] = ()) -> list[int]:
        """A task, the one that holds it back, and so on. Of several causes, one without slack is taken."""
        found = {last: None} if self.known else {}
        while causes := [cause for cause in self.causes[last] if cause not in found]:
            last = min(causes, key=lambda cause: cause in with_slack)
            found[last] = None
        return list(found)

    def sentence(self, task: int) -> str:
        layout, own = self._layout, self._layout.placed[task]
        verb = "is" if own.start == own.finish else "started" if task in self._timing.started else "starts"
        text = f"“{layout.mention(task)}” {verb} {layout.timeline.phrase(layout.span(task)[0])}"
        return f"{text}: {self.clauses[task]}." if self.known else f"{text}."

    def _clause(self, task: int) -> str:
        layout, because, causes = self._layout, self.because[task], self.causes[task]
        named, resource = [f"“{layout.mention(cause)}”" for cause in causes], layout.names.get(because.resource or "")
        match because.kind:
            case "link":
                return self._link(task, causes[0])
            case "resource" if not causes:
                return f"there is not enough of {resource} before then"
            case "resource" if self._changes_over(str(because.resource), causes[0], task):
                return f"it waits for {resource} to change over from {named[0]}"
            case "resource" if len(causes) >= MOST_HOLDERS:  # there may be more than the reason names
                return f"it waits for {resource}, held by {', '.join(named[:_NAMED])} and many more"
            case "resource":
                return f"it waits for {resource}, held by {listing(named, _NAMED)}"
            case "calendar":
                off = f"{resource} does not work before then" if resource else "its calendar has no room before then"
                return f"it follows {named[0]}, and {off}" if named else off
            case "window":
                fixed = layout.network.tasks[task].start_at is not None
                return "its start is fixed" if fixed else "it may not start before then"
            case "progress":
                return f"it is {layout.state(task)}" if task in self._timing.started else "it waits for the status date"
            case "start":
                return "nothing holds it back"
        return "it could start sooner, but the plan holds it back on purpose"

    def _link(self, task: int, source: int) -> str:
        placed, other = self._layout.placed, f"“{self._layout.mention(source)}”"

        def room(arc: Arc) -> int:
            end = placed[source].finish if arc.from_finish else placed[source].start
            return (placed[task].finish if arc.to_finish else placed[task].start) - arc.earliest(end)

        arc = min((arc for arc in self._entering[task] if source in arc.sources), key=room)
        if arc.plain:
            return f"it follows {other}"
        own, theirs = ("finish" if at_finish else "start" for at_finish in (arc.to_finish, arc.from_finish))
        length = self._layout.timeline.length(self._timing.length(abs(arc.lag)))
        length = length if arc.calendar is self._timing.project_time else length.replace("working ", "")
        limit = f"until {length} after" if arc.lag > 0 else f"more than {length} before" if arc.lag else "before"
        return f"it may not {own} {limit} the {theirs} of {other}"

    def _changes_over(self, resource: str, before: int, after: int) -> bool:
        table, settings = self._timing.resources[resource].changeover, self._timing.settings
        return bool(table and min(settings[before], settings[after]) >= 0 and table[settings[before]][settings[after]])


def explanation(instance: ProjectInstance, schedule: Schedule, name: str) -> list[str]:
    """Why the task of this id or name starts when it does, then why the one that holds it back does, and so on."""
    layout = Layout(instance, schedule)
    outline, reasons = layout.timing.outline, Reasons(layout)
    first = min(outline.members[outline.entries.named(name)], key=lambda task: layout.placed[task].start)
    return [reasons.sentence(task) for task in reasons.chain(first) or [first]]


def chain_findings(layout: Layout, reasons: Reasons, chain: list[int], buffered: bool) -> list[str]:
    """The chain from its first task to the end, why it does not begin sooner, and where it loses time."""
    if not chain:
        return []
    names = listing(map(layout.mention, chain), 16, " → ")
    if buffered:  # the plan is longer than it need be on purpose
        found = [f"The chain that holds the end back, with no gap to absorb a delay: {names}."]
    else:
        found = [f"The chain that holds the end back: {names}."]
        found += [reasons.sentence(chain[0])] * (reasons.because[chain[0]].kind != "start")
    limits_cost_time = _saved_without_limits(layout) > 0
    return found + (_waits(layout, reasons, chain) if limits_cost_time else []) + _absences(layout, reasons, chain)


def _waits(layout: Layout, reasons: Reasons, chain: list[int]) -> list[str]:
    """What the chain waits for. A wait does not show that more of a resource would help, so none is called scarce."""
    waits = (reasons.because[task] for task in chain)
    counts = Counter(wait.resource for wait in waits if wait.kind == "resource" and wait.resource).most_common()
    if not counts:
        return []
    parts = (f"{layout.names[name]} ({'once' if count == 1 else f'{count:,} times'})" for name, count in counts)
    advice = "To see whether more would help, run evosched what-if."
    return [f"The chain waits for {listing(parts, 5)}. {advice}"]


def _absences(layout: Layout, reasons: Reasons, chain: list[int]) -> list[str]:
    """The time that the chain loses because a task or its resources do not work when the project does."""
    timeline, losses = layout.timeline, []
    for task in chain:
        own, gaps = layout.placed[task], [gap for gap in layout.gaps(task) if not layout.splits(task, gap)]
        if reasons.because[task].kind == "calendar":
            gaps.append((min(reasons.ready(task)[0], own.start), own.start))
        if (lost := sum(timeline.between(*gap) for gap in gaps)) > 0:
            away = [name for name in own.mode.peaks if layout.timing.resources[name].calendar is not ALWAYS]
            cause = listing((layout.names[name] for name in away), _NAMED) or "its own calendar"
            losses.append((lost, f"“{layout.mention(task)}” {number_text(lost)} ({cause})"))
    if not losses:
        return []
    total, parts = sum(lost for lost, _ in losses), (text for _, text in sorted(losses, reverse=True))
    return [f"Days off and absences cost the chain {timeline.length(total)}: {listing(parts, 4)}."]


def _saved_without_limits(layout: Layout) -> float:
    return round(layout.timeline.periods(layout.end) - critical_path(layout.instance), 6)


def unlimited(layout: Layout, *kinds: str) -> str:
    """How short the plan would be with enough of every resource or worker, as `kinds` call them."""
    kind, plural = " or ".join(kinds), " and ".join(f"{one}s" for one in kinds)
    timeline, timing, path = layout.timeline, layout.timing, critical_path(layout.instance)
    if (saved := _saved_without_limits(layout)) <= 0:
        causes = "links and durations" if timing.plain else "links, durations and dates"
        if any(resource.calendar is not ALWAYS for resource in timing.resources.values()):
            return f"More {plural} on the same working days would not help: the {causes} alone take this long."
        return f"No {kind} holds the end back: the {causes} alone take this long."
    modes = " and the fastest modes" * any(len(modes) > 1 for modes in timing.modes)
    ending = f", and end {timeline.phrase(timeline.when(timeline.tick(path)))}" if timeline.calendar else ""
    length = f"{timeline.length(path)}, {number_text(saved)} fewer"
    return f"With unlimited {plural}{modes} the plan would take {length}{ending}."
