"""The figures at the top of a report, in words."""

from typing import Any, NamedTuple

from evosched.model import Instance, Result, Schedule
from evosched.reports._geometry import spanning
from evosched.reports._palette import figure_text
from evosched.reports._timeline import Timeline
from evosched.reports._view import Bar, Moment, View

PROVERS = {"checker": "the checker", "propagation": "propagation", "enumeration": "enumeration", "cp-sat": "CP-SAT"}


class Headline(NamedTuple):
    name: str
    value: str
    note: str = ""


def headline_figures(instance: Instance, result: Result, schedule: Schedule, view: View) -> list[Headline]:
    timeline = view.timeline.under(result.calendar)
    searched = result.objectives or tuple(schedule.objectives)
    figures = [Headline(name, figure_text(schedule.objectives[name]), timeline.unit_of(name)) for name in searched]
    if timeline.calendar:
        work = [bar for chart in view.charts.values() for bar in chart.bars if bar.style == "work"]
        whole = spanning(work or [Bar(0, 0, 0, "")])
        first, last = timeline.span(whole.start, whole.finish, whole.sides)
        figures[:0] = [Headline("work ends", last, f"starts {first}")]
    if searched and schedule is result.best:  # a front's other plans are far from the bound on purpose
        figures += _gap(instance, result, searched[0])
    others = {name: value for name, value in (dict(schedule.objectives) | view.figures).items() if name not in searched}
    return figures + [_figure(name.replace("_", " "), value, timeline) for name, value in others.items()]


def caveats(result: Result) -> list[str]:
    """What a reader must know before taking the plan at its word."""
    lifted = bool((result.read_options or {}).get("ignore_resources"))
    return ["The limits on resources were ignored: these are the plain critical-path dates."] * lifted


def _gap(instance: Instance, result: Result, name: str) -> list[Headline]:
    bound, value = (
        result.upper_bound if result.lower_bound is None else result.lower_bound,
        result.best.objectives[name],
    )
    if bound is None:
        return []
    # CP-SAT ranks plans by their tardiness first where due dates are to be kept.
    conditional = result.proved_by == "cp-sat" and getattr(instance, "keep_due", False) and name != "tardiness"
    rivals = "no plan that keeps the due dates as well" if conditional else "no plan"
    prover = f", as {PROVERS[result.proved_by]} proved" if result.proved_by else ""
    if result.status == "optimal" or value == bound:
        return [Headline("gap to the bound", "0%", f"{rivals} has a better {name}{prover}")]
    gap = f"{abs(value - bound) / abs(bound):.1%}" if bound else figure_text(value)
    side = "above" if result.lower_bound is None else "below"
    return [Headline("gap to the bound", gap, f"{rivals} has a {name} {side} {figure_text(bound)}{prover}")]


def _figure(name: str, value: Any, timeline: Timeline) -> Headline:
    if isinstance(value, Moment):
        period = f"{timeline.unit} {round(value.time, 1):,.10g}" if timeline.calendar else ""
        return Headline(name, timeline.moment(value.time), period)
    return Headline(name, figure_text(value) if isinstance(value, int | float) else str(value))
