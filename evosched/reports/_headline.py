"""The figures at the top of a report, in words."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from evosched.model import Instance, Result, Schedule, problem_kind
from evosched.reports._drawing import spanning
from evosched.reports._timeline import Timeline
from evosched.reports._view import Bar, Moment, View
from evosched.reports._wording import figure_text

PROVERS = {"checker": "the checker", "propagation": "propagation", "enumeration": "enumeration", "cp-sat": "CP-SAT"}
_MEANINGS = {  # in a planner's words. Any other objective is explained by its own summary
    "makespan": "{unit}s from the start to the end",
    "robustness": "the mean buffer in {unit}s, in which more uncertain tasks count for more",
    "instability": "the {unit}s by which tasks start late in an average run, summed with their weights",
    "chance of ending as planned": "the share of the simulated runs that are done by the planned end",
    "chance of keeping the deadline": "the share of the simulated runs that are done by the deadline",
    "expected-makespan": "{unit}s from the start to the end, in an average run",
    "planned end": "when the last task and its buffer end",
    "total buffer": "{unit}s of spare time behind the tasks, in all",
}


class Headline(NamedTuple):
    name: str
    value: str
    note: str = ""


def headline_figures(instance: Instance, result: Result, schedule: Schedule, view: View) -> list[Headline]:
    """The last day, the objectives, the gap to the bound and the view's own figures, each with what it means."""
    timeline, goals = view.timeline.under(result.calendar), problem_kind(result.problem).goals
    meanings = {name: goal.summary for name, goal in goals.items()} | _MEANINGS
    searched = result.objectives or tuple(schedule.objectives)
    figures = [_figure(name, schedule.objectives[name], timeline, meanings) for name in searched]
    if searched and schedule is result.best:  # a front's other plans are far from the bound on purpose
        figures += _gap(instance, result, searched[0])
    others = {name: value for name, value in (dict(schedule.objectives) | view.figures).items() if name not in searched}
    figures += [_figure(name, value, timeline, meanings) for name, value in others.items()]
    return [_work_ends(view, timeline), *figures] if timeline.calendar else figures


def date_figures(view: View, timeline: Timeline) -> list[Headline]:
    """Only the headline figures that are times, for the client's page."""
    moments = {name: value for name, value in view.figures.items() if isinstance(value, Moment)}
    return [_work_ends(view, timeline), *(_figure(name, value, timeline, _MEANINGS) for name, value in moments.items())]


def _work_ends(view: View, timeline: Timeline) -> Headline:
    work = [bar for chart in view.charts.values() for bar in chart.bars if bar.style == "work"]
    whole = spanning(work or [Bar(0, 0, 0, "")])
    first, last = map(timeline.with_unit, timeline.span(whole.start, whole.finish, whole.sides))
    return Headline("work ends", last, f"starts {first}")


def caveats(result: Result) -> list[str]:
    """What a reader must know before taking the plan at its word."""
    lifted = bool((result.read_options or {}).get("ignore_resources"))
    return ["The limits on resources were ignored: these are the plain critical-path dates."] * lifted


def _gap(instance: Instance, result: Result, name: str) -> list[Headline]:
    bound = result.upper_bound if result.lower_bound is None else result.lower_bound
    value = result.best.objectives[name]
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


def _figure(name: str, value: Any, timeline: Timeline, meanings: Mapping[str, str]) -> Headline:
    percentile = re.fullmatch(r"P(\d+) finish", name)
    meaning = f"{percentile[1]}% of the simulated runs end by then" if percentile else meanings.get(name, "")
    if isinstance(value, Moment):
        text = timeline.moment_with_unit(value.time)
    else:
        text = figure_text(value) if isinstance(value, int | float) else str(value)
    return Headline(
        name.replace("_", " "), text, meaning.format_map({"unit": timeline.unit}) if name in _MEANINGS else meaning
    )
