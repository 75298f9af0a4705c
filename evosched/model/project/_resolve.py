"""From an instance's entries to its `Timing`, and the features that it uses."""

from collections.abc import Iterator
from typing import Any

from evosched.model._errors import KeyPath, listing, quote
from evosched.model._features import FEATURE_OF_KEY, Feature
from evosched.model._limits import MAX_PERIODS, MAX_STRETCHES
from evosched.model._records import Record
from evosched.model.project._arcs import add_links
from evosched.model.project._horizon import horizon_of, shorten_horizon, too_long
from evosched.model.project._modes import ModeBuilder, add_splits, excuse_days_off
from evosched.model.project._outline import Outline
from evosched.model.project._progress import add_progress
from evosched.model.project._resources import add_changeovers, add_resources
from evosched.model.project._scale import FINEST, Scale
from evosched.model.project._timing import Timing
from evosched.model.project._windows import add_windows
from evosched.model.project._worktime import ALWAYS

_PLAIN_KEYS = frozenset(("id", "name", "duration", "after", "uses", "needs", "levels", "sigma"))
_FEW_STRETCHES = 1000  # absences alone, which do not grow with the horizon, seldom make more
_ROOM = 8  # calendars are laid out for over twice the horizon, and should stay well below their limit


def resolve(instance: Any, outline: Outline) -> Timing:
    """Convert with ever finer ticks and ever longer calendars, until both suffice."""
    scale, affordable = Scale(instance, outline.entries.tasks), 0
    while True:
        laid_out = scale.clock and scale.clock.length
        (timing, stretches), shortened = _converted(instance, outline, scale), False
        if laid_out and stretches > _FEW_STRETCHES and not timing.crewed:
            affordable = affordable or laid_out * MAX_STRETCHES // (_ROOM * stretches)
            shortened = shorten_horizon(timing, affordable // timing.tick)
        tick = scale.coarsest if scale.coarsest >= FINEST else FINEST
        patterned = timing.project_time is not ALWAYS or Feature.CALENDARS in timing.features
        if tick == scale.tick and timing.horizon > MAX_PERIODS:
            raise too_long(timing, MAX_PERIODS)
        needed = 2 * timing.horizon * timing.tick * (patterned and timing.horizon * timing.tick <= MAX_PERIODS * tick)
        while scale.clock and scale.clock.length < needed:
            scale.clock.extend(needed)
        if tick == scale.tick and (not patterned or laid_out == (scale.clock and scale.clock.length)):
            break
        scale.begin(tick)
    if scale.rounded:
        timing.notes.append("some lengths and times are finer than a minute, so they are rounded up to whole minutes")
    if shortened:
        end = timing.when(timing.horizon, True)
        timing.notes.append(f"the tasks have so many calendars that only plans that end by {end} are searched")
    timing.notes += _unused_hours(instance, timing)
    excuse_days_off(timing)
    return timing


def _converted(instance: Any, outline: Outline, scale: Scale) -> tuple[Timing, int]:
    """The project in the scale's present ticks, and how many stretches of work its tasks' calendars hold."""
    ticks = scale.tick, scale.period // scale.tick
    timing = Timing(outline, scale.clock, *ticks, scale.project_time, hasattr(instance, "workers"))
    named = instance.calendar or "period" in instance.model_fields_set
    timing.unit = instance.period if named and scale.period == scale.units[instance.period] else "period"
    timing.resource_entries, timing.projects = instance._resource_entries, instance._projects
    # Most entries have none of the further keys, and need no second look.
    special = [at for at, entry in enumerate(outline.entries.tasks) if not entry.model_fields_set <= _PLAIN_KEYS]
    add_resources(timing, scale)
    modes = ModeBuilder(timing, scale)
    timing.modes = [modes.of_task(number) for number in range(len(outline.tasks))]
    add_progress(timing, scale, instance.now, special)
    add_windows(timing, scale, instance, special)
    add_splits(timing, scale, special)
    add_changeovers(timing, scale)
    add_links(timing, scale)
    timing.features = _features_used(instance, timing)
    timing.horizon = horizon_of(timing, scale.patterns)
    return timing, modes.stretches


def _unused_hours(instance: Any, timing: Timing) -> Iterator[str]:
    """A note for each calendar that gives hours to a day which neither its week nor a task's or resource's has."""
    owners = [*timing.outline.tasks.tasks, *(owner for owner, _ in timing.resource_entries.values())]
    worked = {day for owner in owners for day in owner.week or ()}
    named = {f"calendar {quote(name)}": pattern for name, pattern in instance.calendars.items()}
    for label, pattern in {"the calendar": instance.calendar, **named}.items():
        hours_on = (pattern and pattern.hours_on) or {}
        if days := [day for day, hours in hours_on.items() if hours and day not in {*pattern.week, *worked}]:
            yield f"{label} has 'hours_on' for {listing(days)}, but only the days in its 'week' are worked"


def _features_used(instance: Any, timing: Timing) -> dict[Feature, KeyPath]:
    """Each feature with the path of one use, in the order of `Feature`. A key that can bind nothing is left out."""
    found: dict[Feature, KeyPath] = {}
    unseen = set(FEATURE_OF_KEY)
    for record, path, skipped in _records(instance, timing):
        for key in sorted(record.model_fields_set & unseen):
            if key != skipped and _is_given(record, key):
                found.setdefault(FEATURE_OF_KEY[key], (*path, key))
                unseen.remove(key)
    if timing.project_time is not ALWAYS:  # elapsed time runs on while the project rests
        found.setdefault(Feature.CALENDARS, timing.outline.tasks.paths[0])
    if timing.scale > 1:
        found[Feature.FRACTIONAL_TIMES] = ()
    for name, limits in timing.resources.items():
        if limits.scale > 1:
            found.setdefault(Feature.FRACTIONAL_AMOUNTS, timing.owners[name][1])
    for task, modes in enumerate(timing.modes):
        place = (*timing.outline.tasks.paths[task], "uses" if modes[0].id is None else "modes")
        if any(mode.partial for mode in modes):
            found.setdefault(Feature.PARTIAL_DEMANDS, place)
        if timing.crewed and any(mode.peaks for mode in modes):
            found.setdefault(Feature.EQUIPMENT, place)
        if len(modes) > modes[-1].source + 1:
            found.setdefault(Feature.MODES, place)
            found.setdefault(Feature.TEAMS, place)
    idle = {
        Feature.SPLITS: not timing.splits,
        Feature.CHANGEOVERS: not timing.settings,
        Feature.CAPACITY_CHANGES: all(len(limits.steps) < 2 for limits in timing.resources.values()),
        Feature.UNBROKEN: Feature.CALENDARS not in found,
        Feature.PRIORITIES: len(set(timing.priority)) < 2,
        Feature.KEEP_DUE: not timing.dues,
    }
    return {feature: found[feature] for feature in Feature if feature in found and not idle.get(feature)}


def _records(instance: Any, timing: Timing) -> Iterator[tuple[Record, KeyPath, str]]:
    """Every part of the file, with its path and a key that makes no task pause there."""
    yield instance, (), "calendar"
    for number, project in enumerate(timing.projects):
        yield project, ("projects", number), ""
    for owner, path in timing.resource_entries.values():
        yield owner, path, ""
    for entry, path in zip(timing.outline.entries.tasks, timing.outline.entries.paths, strict=True):
        yield entry, path, ""
        for number, mode in enumerate(vars(entry).get("modes", ())):
            yield mode, (*path, "modes", number), ""
    for link, path in timing.links.values():
        yield link, path, "calendar"


def _is_given(record: Record, key: str) -> bool:
    """Whether the key differs from its default. A time of 0 does, but 0 percent done is no progress."""
    value = getattr(record, key)
    return bool(value) if key == "percent" else value != type(record).model_fields[key].default
