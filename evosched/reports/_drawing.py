"""What pictures and the page share: the colours, where a chart's parts lie on the axis, and how high the loads are."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from evosched.reports._timeline import Timeline
from evosched.reports._view import BROKEN, Bar, Chart, Profile, Steps

COLOURS = ("#4a89c7", "#e8933f", "#58ab68", "#9878c0", "#45b5ba", "#c9a82f", "#d67fb2", "#9a7b6a", "#8794a1")
ALERT = "#c0392b"
INK = "#1c2733"
MARK_COLOURS = {"plain": INK, "soft": "#d98a00", "hard": ALERT}
CRITICAL = "holds the end back"
STYLES_IN_LEGEND = {
    style: style for style in ("summary", "done", "buffer", "pause", "split", "changeover", "slack", "away")
}
STYLES_IN_LEGEND["baseline"] = "original plan"
SOLID = ("work", "summary")  # the styles of bars that are the row's own


def group_colours(*charts: Chart) -> dict[str, str]:
    """A colour for each group of bars, which is the same in all these charts. Bars of no group have the first."""
    groups = dict.fromkeys(bar.group for one in charts for bar in one.bars if bar.style not in ("away", "changeover"))
    colours = {group: COLOURS[at % len(COLOURS) if group else 0] for at, group in enumerate(groups)}
    return colours | ({BROKEN: ALERT} if BROKEN in colours else {})


def bars_need_labels(chart: Chart) -> bool:
    """Bars need labels unless each row is named for its bars, as a task's row is and a person's is not."""
    return not all(bar.label in chart.rows[bar.row] for bar in chart.bars if bar.style == "work")


def extent(bar: Bar, timeline: Timeline) -> tuple[float, float]:
    """The places on the axis at which a bar begins and ends."""
    return timeline.place(bar.start, bar.closes[0]), timeline.place(bar.finish, bar.closes[1])


def spanning(bars: Sequence[Bar]) -> Bar:
    """One bar from the first start to the last finish of these."""
    first = min(bars, key=lambda bar: (bar.start, not bar.closes[0]))
    last = max(bars, key=lambda bar: (bar.finish, not bar.closes[1]))
    return first._replace(finish=last.finish, sides=(first.closes[0], last.closes[1]))


def row_spans(chart: Chart) -> dict[int, Bar]:
    """For each row that has work, a bar that spans it."""
    rows = defaultdict(list)
    for bar in chart.bars:
        if bar.style in SOLID:
            rows[bar.row].append(bar)
    return {row: spanning(bars) for row, bars in rows.items()}


def arrow_ends(chart: Chart, timeline: Timeline) -> list[tuple[float, float]]:
    """For each arrow, the places at which it leaves and arrives."""
    ends = {row: extent(span, timeline) for row, span in row_spans(chart).items()}
    return [(ends[one.before][one.from_finish], ends[one.after][one.to_finish]) for one in chart.arrows]


def chart_end(chart: Chart, timeline: Timeline) -> float:
    last = extent(spanning(chart.bars), timeline)[1] if chart.bars else 0
    return max(last, 0, *(timeline.place(mark.time, mark.finish) for mark in chart.marks)) or 1


def profile_steps(profile: Profile, timeline: Timeline, last: float, most: int) -> tuple[Steps, Steps]:
    """The use and the capacity as places and levels, in about `most` steps each, up to the place `last`."""
    use, limits = (_placed(_coarse(steps, most), timeline) for steps in (profile.steps, capacity_steps(profile)))
    limits = [(0, limits[0][1]), *(step for step in limits[1:] if step[0] < last)]
    return use, [*limits, (last, limits[-1][1])]


def _coarse(steps: Steps, most: int) -> Steps:
    """Merge steps until at most about `most` are left. Each has the peak of those that it stands for."""
    size = len(steps) // most + 1
    peaks = [(steps[at][0], max(use for _, use in steps[at : at + size])) for at in range(0, len(steps), size)]
    return [*peaks, steps[-1]] if size > 1 else peaks


def _placed(steps: Steps, timeline: Timeline) -> list[tuple[float, float]]:
    """Put steps on the axis. Across days off, a level falls where work ends and rises where it begins."""
    befores = [0, *(level for _, level in steps)]
    return [
        (timeline.place(time, level < before), level) for (time, level), before in zip(steps, befores, strict=False)
    ]


def utilisation(profile: Profile, end: float, timeline: Timeline) -> float:
    """The share of the capacity up to `end` that is used, in the project's working time."""
    (used,), (offered,) = (work_between(one, (0, end), timeline) for one in (profile.steps, capacity_steps(profile)))
    return used / offered if offered else 0.0


def capacity_steps(profile: Profile) -> Steps:
    return profile.limits or [(0, profile.capacity)]


def work_between(steps: Steps, edges: Sequence[float], timeline: Timeline) -> list[float]:
    """The area under the steps from each edge to the next: amount times periods of the project's working time."""
    points = [(0, 0), *steps]
    times = np.array([*(timeline.periods(time) for time, _ in points), 0], float)
    wanted = list(map(timeline.periods, edges))
    times[-1] = max(times[-2], *wanted)
    totals = np.append(0, np.cumsum(np.diff(times) * [level for _, level in points]))
    return list(map(float, np.diff(np.interp(wanted, times, totals))))


def busiest(profiles: Sequence[Profile], most: int) -> list[Profile]:
    """The `most` profiles that are used most for their capacity, in the order in which they were given."""
    areas = (sum(use * (until - time) for (time, use), (until, _) in pairwise(one.steps)) for one in profiles)
    loads = [area / one.capacity if one.capacity else 0 for area, one in zip(areas, profiles, strict=True)]
    ranked = sorted(range(len(profiles)), key=lambda number: -loads[number])
    return [profiles[number] for number in sorted(ranked[:most])]
