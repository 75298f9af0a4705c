"""Projects that are too long to lay out."""

from evosched.model._errors import InputError
from evosched.model.project._timing import Timing
from evosched.model.project._worktime import FAR


def shorten_horizon(timing: Timing, affordable: int) -> bool:
    """Many calendars, each for all tasks one after another, can fill the memory. No real plan is nearly that long.

    Beyond the horizon a decoder lets everything work, and needs room for all tasks and lags without their pauses.
    """
    if timing.horizon <= affordable:
        return False
    dates = [*timing.release, *(fact.finish for fact in timing.started.values() if fact.finish < FAR)]
    dates += [tick for supply in timing.resources.values() for tick in (supply.back, *dict(supply.steps))]
    lags = {arc.target: arc.lag for arc in sorted(timing.arcs, key=lambda arc: arc.lag) if arc.lag > 0}
    unpaused = max(dates) + sum(max(way.duration for way in ways) for ways in timing.modes) + sum(lags.values())
    if (horizon := max(affordable, unpaused)) < timing.horizon // 2:
        timing.horizon = horizon
        return True
    return False


def too_long(timing: Timing, limit: int) -> InputError:
    plain = timing.scale == 1
    ticks = "periods" if plain else f"steps of {timing.tick / 60:g} minutes"
    advice = "use a longer period" if plain else "round the lengths and times, so that a longer step holds them all"
    total = f"the latest release and all durations add up to {timing.horizon:,} {ticks}"
    return InputError(f"{total}, beyond the limit of {limit:,}; {advice}")
