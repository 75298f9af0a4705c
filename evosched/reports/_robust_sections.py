"""The page's sections on a plan's risk: the curve of its finish, its due dates, its cost, and what matters most."""

from itertools import accumulate

from evosched.model.robust import CostSpread, Risk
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


def risk_sections(risk: Risk, timeline: Timeline) -> list[Section]:
    """The sections that follow the curve. Each is left out if the plan has nothing for it."""
    sections = []
    if dues := due_table(risk, timeline):
        sections.append(Section("Due dates and deadlines", ["The share of the runs that keep each date."], dues))
    if risk.cost:
        figures = cost_figures(risk.cost)
        sentence = "Rates count for as long as tasks take. P80 is the cost that four runs in five stay within."
        sections.append(Section("What it may cost", [sentence], Table(list(figures), [list(figures.values())], {})))
    if risks := risk_table(risk, timeline):
        sentence = (
            "P80 is the finish that four runs in five keep. Each figure is how much lower it would be without that "
            "risk, when tasks start as soon as they can. Risks overlap, so the figures need not add up."
        )
        sections.append(Section("Risks, the gravest first", [sentence], risks))
    if rows := [[driver.name or driver.id, driver.correlation] for driver in risk.drivers]:
        sentence = (
            "The higher the correlation of a task's duration with the finish, the more a surer estimate is worth."
        )
        sections.append(
            Section("Tasks whose uncertainty matters most", [sentence], Table(["task", "correlation"], rows, {}))
        )
    return sections


def due_table(risk: Risk, timeline: Timeline) -> Table | None:
    """The dates that are least likely to be kept come first."""
    rows = [
        [
            (date.name or date.id or date.project) if date.id or date.project else "the whole plan",
            "due date" if date.kind == "due" else "deadline",
            timeline.with_unit(timeline.moment(date.time)),
            f"{date.probability:.1%} ({date.interval[0]:.1%} to {date.interval[1]:.1%})",
        ]
        for date in sorted(risk.due_dates or (), key=lambda date: date.probability)
    ]
    return Table(["work", "kind", "finish by", "chance of keeping it"], rows, {}) if rows else None


def risk_table(risk: Risk, timeline: Timeline) -> Table | None:
    columns = ["risk", "chance", "delay at P80", "cost at P80"][: 4 if risk.cost else 3]
    rows = [
        [one.name, f"{100 * one.chance:g}%", timeline.length(round(one.p80_delay, 1)), f"{one.p80_cost:,.0f}"]
        for one in risk.risks or ()
    ]
    return Table(columns, [row[: len(columns)] for row in rows], {}) if rows else None


def cost_figures(cost: CostSpread) -> dict[str, str]:
    digits = 0 if cost.mean >= 1000 else 2
    figures = {"planned": cost.planned, "mean": cost.mean} | {name.upper(): x for name, x in cost.percentiles.items()}
    return {name: f"{figure:,.{digits}f}" for name, figure in figures.items()}
