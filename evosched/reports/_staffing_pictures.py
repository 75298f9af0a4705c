"""The load map and the growth of skills."""

from collections import Counter, defaultdict

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure

from evosched.model import Calendar
from evosched.model.staffing import Plan, Replay
from evosched.reports._drawing import ALERT, COLOURS
from evosched.reports._staffing_findings import person
from evosched.reports._timeline import time_ticks
from evosched.reports._wording import shortened

_MOST_NAMES = 120
_MOST_CURVES = 12

Curve = list[tuple[int, float]]  # a period, and the value at its end


def load_map(replay: Replay, plan: Plan, calendar: Calendar | None) -> Figure:
    """Employee by period: blue up to full time, and then towards red."""
    rows = {name: row for row, name in enumerate(replay.staff)}
    end = max([1, *replay.finish.values()])
    loads = np.array([[replay.loads.get(period, Counter())[name] for period in range(1, end + 1)] for name in rows])
    top = max(int(loads.max()), 100)
    stops = [(0, "white"), (100 / top, COLOURS[0]), *[(100.5 / top, "#f2c078"), (1, ALERT)] * (top > 100)]
    figure = Figure((11, 1.9 + 0.2 * min(len(rows), _MOST_NAMES)), layout="constrained")
    ax = figure.subplots()
    colours = LinearSegmentedColormap.from_list("load", stops, 2 * top + 1)
    extent = (0, end, len(rows) - 0.5, -0.5)
    image = ax.imshow(loads, colours, vmin=0, vmax=top, aspect="auto", extent=extent, interpolation="nearest")
    figure.colorbar(image, label="Load, % of full time", pad=0.01, aspect=8 + min(len(rows), _MOST_NAMES))
    lessons = [(lesson.period - 0.5, rows[lesson.employee]) for lesson in plan.training]
    if lessons:
        ax.plot(*zip(*lessons, strict=True), ".", color="black", markersize=4 if end < 150 else 1.5)
    named = list(rows)[:: -(-len(rows) // _MOST_NAMES)]
    ax.set_yticks([rows[name] for name in named], [shortened(person(replay, name), 30) for name in named])
    ax.hlines([rows[name] + 0.5 for name in named], *extent[:2], color="white", linewidth=2)
    ax.set_ylim(extent[2:])
    _time_axis(ax, end, calendar)
    ax.set_title("Each employee's load" + "; a dot marks training" * bool(lessons), loc="left")
    return figure


def skill_growth(replay: Replay, calendar: Calendar | None) -> Figure:
    """The levels that training raises most, and the experience that work raises most."""
    instance, end = replay.instance, max([1, *replay.finish.values()])
    levels: dict[tuple[str, str], Curve] = defaultdict(list)
    for period, name, skill, level in replay.growth:
        curve = levels[name, skill]
        curve += [(period - 1, curve[-1][1] if curve else replay.staff[name].skills.get(skill, 0)), (period, level)]
    experience: dict[str, Curve] = defaultdict(list)
    for period, name, level in replay.practice:
        curve = experience[name]
        if not curve or curve[-1][0] < period:
            curve.append((period - 1, curve[-1][1] if curve else instance.experience_of(replay.staff[name])))
        curve[-1 if curve[-1][0] == period else len(curve) :] = [(period, level)]
    figure = Figure((11, 6.5), layout="constrained")
    skills = [(f"{person(replay, name)}: {skill}", curve) for (name, skill), curve in levels.items()]
    panels = (
        ("Skill levels, through training", skills, instance.skill_cap),
        ("Experience, through work", [(person(replay, name), it) for name, it in experience.items()], None),
    )
    for ax, (title, curves, cap) in zip(figure.subplots(2, sharex=True), panels, strict=True):
        shown = sorted(curves, key=lambda pair: pair[1][0][1] - pair[1][-1][1])[:_MOST_CURVES]
        lines = []
        for number, (_, curve) in enumerate(shown):
            points = [(0, curve[0][1]), *curve, (end, curve[-1][1])]
            dashes = "-" if number < len(COLOURS) else "--"
            lines += ax.plot(*zip(*points, strict=True), dashes, color=COLOURS[number % len(COLOURS)])
        if shown:
            ax.legend(lines, [shortened(label, 36) for label, _ in shown], loc="upper left", bbox_to_anchor=(1, 1))
        else:
            ax.text(0.5, 0.5, "None in this plan", ha="center", transform=ax.transAxes)
        ax.set_title(title + f" (the {len(shown)} largest gains)" * (len(shown) < len(curves)), loc="left")
        ax.set(xlim=(0, end), ylim=(0, 1.05 * cap) if cap else None)
        ax.grid(color="#e3e7eb")
    _time_axis(ax, end, calendar)
    return figure


def _time_axis(ax: Axes, end: int, calendar: Calendar | None) -> None:
    ticks = time_ticks(end, calendar, 10 if calendar else 14)
    ax.set_xticks([time for time, _ in ticks], [label for _, label in ticks])
    ax.set(xlim=(0, end), xlabel="" if calendar else "Period")
