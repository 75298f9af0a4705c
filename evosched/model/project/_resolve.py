"""From an instance's entries to its `Timing`."""

from typing import Any

from evosched.model._errors import InputError, KeyPath
from evosched.model._features import Feature
from evosched.model._limits import MAX_PERIODS, MAX_STRETCHES
from evosched.model.project._arcs import add_arcs
from evosched.model.project._entries import Link
from evosched.model.project._horizon import horizon_of, shorten_horizon, too_long
from evosched.model.project._modes import ModeBuilder, add_splits, excuse_days_off
from evosched.model.project._outline import Outline
from evosched.model.project._progress import add_progress
from evosched.model.project._resources import add_changeovers, add_resources
from evosched.model.project._scale import FINEST, Scale
from evosched.model.project._timing import Precedence, Timing
from evosched.model.project._usage import features_used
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
        resolver = _Resolver(instance, outline, scale)
        timing, shortened = resolver.timing, False
        if laid_out and resolver.stretches > _FEW_STRETCHES and not timing.crewed:
            affordable = affordable or laid_out * MAX_STRETCHES // (_ROOM * resolver.stretches)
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
    excuse_days_off(timing)
    return timing


class _Resolver:
    def __init__(self, instance: Any, outline: Outline, scale: Scale) -> None:
        self._outline, self._scale = outline, scale
        ticks = scale.tick, scale.period // scale.tick
        self.timing = timing = Timing(outline, scale.clock, *ticks, scale.project_time, hasattr(instance, "workers"))
        named = instance.calendar or "period" in instance.model_fields_set
        timing.unit = instance.period if named and scale.period == scale.units[instance.period] else "period"
        # Most entries have none of the further keys, and need no second look.
        special = [at for at, entry in enumerate(outline.entries.tasks) if not entry.model_fields_set <= _PLAIN_KEYS]
        timing.resource_entries, timing.projects = instance._resource_entries, instance._projects
        add_resources(timing, scale, timing.resource_entries)
        modes = ModeBuilder(timing, scale)
        timing.modes = [modes.of_task(number) for number in range(len(outline.tasks))]
        self.stretches = modes.stretches
        add_progress(timing, scale, instance.now, special)
        add_windows(timing, scale, instance, special)
        add_splits(timing, scale, special)
        add_changeovers(timing, scale, timing.resource_entries)
        for number in range(len(outline.entries)):
            links = enumerate(outline.links(number))
            precedences = (
                self._precedence(before, number, link, at) if link else Precedence(before, number)
                for at, (before, link) in links
            )
            timing.precedences += dict.fromkeys(precedences)
        add_arcs(timing)
        timing.features = features_used(instance, timing)
        timing.horizon = horizon_of(timing, scale.patterns)

    def _precedence(self, before: int, after: int, link: Link, at: int) -> Precedence:
        timing, scale, entries = self.timing, self._scale, self._outline.entries
        path: KeyPath = (*entries.paths[after], "after", at)
        try:
            length = entries.tasks[before].duration if "%" in f"{link.lag}{link.max_lag}" else None
            whole, by_elapsed = (None, False) if length is None else scale.seconds(length)
            modes = timing.modes[self._outline.members[before][0]]
            if entries.tasks[before].work is not None and len(modes) == 1:
                whole = modes[0].duration * timing.tick
            counted = scale.work_time(link, timing.project_time)
            lags = []
            for lag in (link.lag, link.max_lag or 0):
                ticks, elapsed = scale.length(lag, whole)
                lags.append((ticks, ALWAYS if elapsed or (by_elapsed and str(lag).endswith("%")) else counted))
            (least, calendar), (most, max_calendar) = lags
            # A gap is no longer in one calendar than in another that covers it.
            if (
                link.max_lag is not None
                and most < least
                and (calendar is max_calendar or most < 0 <= least or (least > 0 and max_calendar.covers(calendar)))
            ):
                raise InputError(f"max_lag {link.max_lag} is below lag {link.lag}", ("max_lag",))
        except InputError as error:
            raise entries.error(after, error.cause, "after", at, *error.path) from None
        ends = link.type[0] == "F", link.type[1] == "F"
        longest = None if link.max_lag is None else most
        counts = least or (link.type == "SF" and link.calendar)  # then the evening before is as good as the morning
        precedence = Precedence(before, after, *ends, least, longest, calendar if counts else ALWAYS, max_calendar)
        timing.links[precedence] = link, path
        return precedence
