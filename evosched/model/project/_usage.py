"""Which features a project uses, and where."""

from collections.abc import Iterator
from typing import Any

from evosched.model._errors import KeyPath
from evosched.model._features import FEATURE_OF_KEY, Feature
from evosched.model._records import Record
from evosched.model.project._timing import Timing
from evosched.model.project._worktime import ALWAYS


def features_used(instance: Any, timing: Timing) -> dict[Feature, KeyPath]:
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
    for number, project in enumerate(instance._projects):
        yield project, ("projects", number), ""
    for owner, path in instance._resource_entries.values():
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
