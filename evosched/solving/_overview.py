"""An instance in a line or two, by which its author can tell whether the file was read as they meant it."""

from collections import Counter

from evosched.model import DAYS, Calendar, Instance, day_text, listing
from evosched.model.project import ProjectInstance, timing_of


def overview(instance: Instance) -> list[str]:
    """Tasks, summaries and links by type; then resources and the calendar."""
    if not isinstance(instance, ProjectInstance):
        return []
    timing = timing_of(instance)
    kinds = Counter("SF"[link.from_finish] + "SF"[link.to_finish] for link in timing.precedences)
    lags = sum(bool(link.lag) for link in timing.precedences)
    kinds_text = ", ".join(f"{count:,} {kind}" for kind, count in kinds.most_common())
    parts = [_count(len(timing.modes), "task") + f" ({len(timing.started):,} started or done)" * bool(timing.started)]
    parts += [_count(len(timing.outline.summaries), "summary", "summaries")] * bool(timing.outline.summaries)
    parts += [
        _count(len(timing.precedences), "link")
        + f" ({kinds_text}{f'; {lags:,} with a lag' * bool(lags)})" * bool(kinds)
    ]
    workers = list(timing.workers)
    resources = [
        f"{name} {limits.most / limits.scale:g}" if limits.steps else name
        for name, limits in timing.resources.items()
        if name not in timing.workers
    ]
    for noun, names, shown in (("worker", workers, timing.crewed), ("resource", resources, resources or not workers)):
        parts += [_count(len(names), noun) + f" ({listing(names, 5)})" * bool(names)] * bool(shown)
    return [f"read {', '.join(parts)}", f"time: {instance.period}s, {_calendar(instance.calendar)}"]


def _count(number: int, one: str, many: str = "") -> str:
    return f"{number:,} {one if number == 1 else many or f'{one}s'}" if number else f"no {many or f'{one}s'}"


def _calendar(calendar: Calendar | None) -> str:
    if calendar is None:
        return "with no dates"
    week = [day[:3] for day in DAYS if day[:3] in calendar.week]
    in_a_row = len(week) > 2 and "".join(week) in "".join(day[:3] for day in DAYS)
    parts = [f"{week[0]}-{week[-1]}" if in_a_row else " ".join(week)]
    parts += [_count(len(calendar.holidays), "holiday")] * bool(calendar.holidays)
    parts += [f"the holidays of {region}" for region in calendar.regions or ()]
    return f"from {day_text(calendar.start)}, {', '.join(parts)}"
