"""The page's sections on a plan's risk: the curve of its finish, and the tasks whose uncertainty matters most."""

from itertools import accumulate

from evosched.model.robust import Risk
from evosched.reports._timeline import Timeline
from evosched.reports._view import Curve, Section, Table

_LEVELS = (0.5, 0.8, 0.9, 0.95, 0.99)
_TICKS = 6


def finish_section(risk: Risk, marks: dict[str, float], timeline: Timeline) -> Section:
    """`marks` are times in periods, by name."""
    times, shares = zip(*risk.histogram, strict=True)
    step = times[1] - times[0] if len(times) > 1 else 1
    done = [(max(times[0] - step, 0), 0.0), *zip(times, accumulate(shares), strict=True)]
    first, last = min(done[0][0], *marks.values()), max(done[-1][0], done[0][0] + step, *marks.values())
    count = round((last - first) / step)
    ticks = [first + number * step for number in range(0, count + 1, count // (_TICKS - timeline.tells_time * 2) + 1)]

    def place(time: float) -> float:
        return (time - first) / (last - first)

    curve = Curve(
        [(0, 0), *((place(time), share) for time, share in done), (1, 1)],
        [(place(time), timeline.moment(time)) for time in ticks],
        [(place(time), f"{name} {timeline.moment(time)}") for name, time in marks.items()],
    )
    dates = {level: next(time for time, share in done if share >= level - 1e-9) for level in _LEVELS}
    told = "; ".join(f"{level:.0%} by {timeline.with_unit(timeline.moment(time))}" for level, time in dates.items())
    return Section("When the work ends", [f"The chance that all is done: {told}."], curve=curve)


def driver_sections(risk: Risk) -> list[Section]:
    rows = [[driver.name or driver.id, driver.correlation] for driver in risk.drivers]
    sentence = "The higher the correlation of a task's duration with the finish, the more a surer estimate is worth."
    table = Table(["task", "correlation"], rows, {})
    return [Section("Tasks whose uncertainty matters most", [sentence], table)] * bool(rows)
