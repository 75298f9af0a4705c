"""What holds a project's end back, in plain sentences."""

import math
from collections import Counter

from evosched.model._errors import listing
from evosched.model.project._bounds import critical_path
from evosched.model.project._worktime import ALWAYS
from evosched.reports._project._chain import Step
from evosched.reports._project._layout import Layout
from evosched.reports._timeline import number_text


def chain_names(layout: Layout, chain: list[Step], most: int = 16) -> str:
    return listing((layout.mention(step.task) for step in chain), most, " → ")


def chain_start(layout: Layout, first: Step) -> list[str]:
    """Why the chain does not begin sooner."""
    timing, timeline, start = layout.timing, layout.timeline, layout.placed[first.task].start
    if first.task in timing.started:
        return ["Its first task has already started."]
    if first.resource is None and (wait := timeline.between(first.able, start)) > 0:
        return [f"Its first task could start sooner: it is ready {timeline.length(wait)} before it starts."]
    if first.resource is None and 0 < first.ready == timing.release[first.task]:
        when = f", {timeline.when(first.ready, finish=False)}"
        if first.ready == timing.now:
            return [f"It begins at the status date{when}."]
        if "time windows" in timing.features:
            return [f"Its first task may not start before {when[2:]}."]
        return [f"It begins at its project's release date{when * bool(timeline.calendar)}."]
    return []


def scarce_resources(layout: Layout, chain: list[Step]) -> list[str]:
    waits = {step: layout.timeline.between(step.able, layout.placed[step.task].start) for step in chain}
    counts, totals = Counter(step.resource for step in chain if step.resource), Counter[str | None]()
    for step, wait in waits.items():
        totals[step.resource] += math.ceil(wait)
    findings = []
    for rank, name in enumerate(sorted(counts, key=lambda name: (-counts[name], -totals[name]))[:3]):
        count = counts[name]
        longest = max((step for step in chain if step.resource == name), key=waits.__getitem__)
        others = f", and {count - 1:,} more of the chain's tasks wait{'s' * (count == 2)} too" * (count > 1)
        length = f"{layout.timeline.length(waits[longest])} " * (waits[longest] > 0)
        findings.append(
            f"The resource that holds the end back {('most', 'next', 'after that')[rank]} is {layout.names[name]}: "
            f"“{layout.mention(longest.task)}” waits {length}for it{others}."
        )
    return findings


def absences(layout: Layout, chain: list[Step]) -> list[str]:
    """The time that the chain loses because a task or its resources do not work when the project does."""
    timeline, losses = layout.timeline, []
    for step in chain:
        start, mode = layout.placed[step.task].start, layout.placed[step.task].mode
        # A task that goes on to wait for a resource would have started no sooner without the days off before it.
        gaps = [(min(step.ready, start), start)] * (step.able >= start) + [
            gap for gap in layout.gaps(step.task) if not layout.splits(step.task, gap)
        ]
        if (lost := sum(timeline.between(*gap) for gap in gaps)) > 0:
            away = [name for name in mode.uses if layout.timing.resources[name].calendar is not ALWAYS]
            cause = listing((layout.names[name] for name in away), 3) or "its own calendar"
            losses.append((lost, f"“{layout.mention(step.task)}” {number_text(lost)} ({cause})"))
    if not losses:
        return []
    total, parts = sum(lost for lost, _ in losses), (text for _, text in sorted(losses, reverse=True))
    return [f"Days off and absences cost the chain {timeline.length(total)}: {listing(parts, 4)}."]


def unlimited(layout: Layout, kind: str) -> str:
    """How short the plan would be with enough of every resource or worker, as `kind` calls them."""
    timeline, path = layout.timeline, critical_path(layout.instance)
    saved = round(timeline.periods(layout.end) - path, 6)
    if saved <= 0:
        causes = "links, durations and dates" if layout.timing.features else "links and durations"
        if any(resource.calendar is not ALWAYS for resource in layout.timing.resources.values()):
            return f"More {kind}s on the same working days would not help: the {causes} alone take this long."
        return f"No {kind} holds the end back: the {causes} alone take this long."
    modes = " and the fastest modes" * ("modes" in layout.timing.features)
    ending = f", and end {timeline.at(timeline.tick(path))}" if timeline.calendar else ""
    length = f"{timeline.length(path)}, {number_text(saved)} fewer"
    return f"With unlimited {kind}s{modes} the plan would take {length}{ending}."
