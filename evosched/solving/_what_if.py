"""Scenarios solved from the current plan, so that a difference is the change's and not the search's luck."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from operator import attrgetter
from threading import Event
from typing import Any, NamedTuple

from evosched.model import InputError, Instance, Result, check, listing, problem_kind, same_figure
from evosched.model.project import ProjectInstance, timing_of
from evosched.solving._outcome import first_sign
from evosched.solving._scenarios import Scenario, named_scenario, one_more
from evosched.solving._solve import solve

_ALL_SCENARIOS_SECONDS = 18.0  # of search, shared among them where no budget is given
_SCENARIO_SECONDS = 0.25, 1.5  # the least and the most of that for one
_TRIED_BACK = 3  # the best scenarios, whose order of work is also tried without their change
_RANK = attrgetter("rank")


@dataclass
class Trial:
    """A scenario with its changed instance and its result, or else with the reason why it has no plan."""

    scenario: Scenario
    instance: Instance | None = None
    result: Result | None = None
    failure: str = ""
    sign: int = 1  # -1 if the objective is maximised

    @cached_property
    def figures(self) -> dict[str, float]:
        """The plan's objectives, with its cost and its tardiness where the project has prices and due dates."""
        if self.result is None or not isinstance(self.instance, ProjectInstance):
            return dict(self.result.best.objectives) if self.result else {}
        found = problem_kind(self.instance.problem).audit(self.instance, self.result.best).objectives
        wanted = ["cost"] * bool(found.get("cost")) + ["tardiness"] * bool(timing_of(self.instance).dues)
        figures = {**self.result.best.objectives, **{name: round(found[name], 6) for name in wanted if name in found}}
        return figures if self.result.promise is None else figures | {"promise": self.result.promise}

    @property
    def rank(self) -> tuple[float, ...]:
        """Less is better. As in a search, dates that must be kept come before the objective."""
        if self.result is None:
            return (float("inf"),)
        late = self.figures.get("tardiness", 0) if getattr(self.instance, "keep_due", False) else 0
        score = round(self.sign * self.figures[self.result.objectives[0]], 6)
        return late, score if self.result.promise is None else self.result.promise


class Study(NamedTuple):
    current: Trial
    trials: list[Trial]  # the best first
    notes: list[str]


def what_if(
    instance: Instance,
    changes: Sequence[str],
    start: Result | None,
    search: Mapping[str, Any],
    progress: Callable[[float, float | None], None] | None = None,
    stop: Event | None = None,
) -> Study:
    """Solve the scenarios that `changes` describe, or else try one more of each resource that holds work back.

    A scenario's search goes on from the current plan, and so may find a gain that needs no change. The best plans are
    therefore tried without their changes too, and any that is then better becomes the current plan.

    Args:
        instance: The project.
        changes: The texts of `--try`.
        start: The current plan. Unset: it is searched for first.
        search: Keywords of `solve`, for every search.
        progress: Told the share that is done.
        stop: Set it to leave out the remaining scenarios.
    """
    for text in changes:  # so that a mistake in one shows before any search
        named_scenario(instance, text)
    search = {**search, "objectives": search.get("objectives") or _time_objective(instance), "stop": stop}
    if "," in (search["objectives"] or ""):
        raise InputError("what-if ranks plans by one objective, not by several")
    tell, unchanged = progress or (lambda *_: None), Scenario("the current plan", lambda: instance, {})
    first = solve(instance, start_from=start, progress=lambda share, _: tell(0.15 * share, None), **search)
    current = _outcome(unchanged, instance, first, first_sign(instance, search["objectives"]))
    if current.result is None:
        return Study(current, [], [])
    baseline = None if "deviation" in first.objectives else first.best
    scenarios = [named_scenario(instance, text, baseline) for text in changes] or one_more(instance, first.best)
    search["seed"] = first.seed
    if search.get("schedules") is None and search.get("time_limit") is None:
        share = _ALL_SCENARIOS_SECONDS / max(len(scenarios), 1)
        search["time_limit"] = min(max(share, _SCENARIO_SECONDS[0]), _SCENARIO_SECONDS[1])
    trials: list[Trial] = []
    for scenario in scenarios:
        if stop and stop.is_set():
            break
        trials.append(_trial(scenario, current, search))
        tell(0.15 + 0.85 * len(trials) / (len(scenarios) + 1), None)
    for trial in sorted(trials, key=_RANK)[:_TRIED_BACK]:
        if trial.rank < current.rank:
            current = min(current, _trial(unchanged, trial, search), key=_RANK)
    if current.result is not first:  # a scenario that is now behind the current plan starts from that once more
        brief = {**search, "schedules": 200, "time_limit": None}
        trials = [
            min(one, _trial(one.scenario, current, brief), key=_RANK) if one.rank > current.rank else one
            for one in trials
        ]
    trials.sort(key=lambda trial: (*trial.rank, trial.scenario.rate or 0))
    skipped = [one.name for one in scenarios[len(trials) :]]
    notes = [f"interrupted; not tried: {listing(skipped)}"] if skipped else []
    return Study(current, trials, notes + _drift(start, current))


def _time_objective(instance: Instance) -> str | None:
    """The objective in which days are gained. A promise with a stated chance keeps its own."""
    goals = () if getattr(instance, "on_time", None) else problem_kind(instance.problem).goals
    return next((name for name in ("makespan", "duration") if name in goals), None)


def _trial(scenario: Scenario, start: Trial, search: Mapping[str, Any]) -> Trial:
    """Search a scenario from a plan. That plan stays, so that nothing moves, if it still holds and is not beaten."""
    assert start.result is not None
    try:
        instance = scenario.build()
        found = _outcome(scenario, instance, solve(instance, start_from=start.result, **search), start.sign)
    except InputError as error:
        return Trial(scenario, failure=error.cause)
    if found.result and found.rank == start.rank and not check(instance, kept := start.result.best.without_reasons()):
        return Trial(scenario, instance, found.result.replace(solutions=(kept,)), sign=start.sign)
    return found


def _outcome(scenario: Scenario, instance: Instance, result: Result, sign: int) -> Trial:
    if result.feasible:
        return Trial(scenario, instance, result, sign=sign)
    return Trial(scenario, failure=f"no plan was found: {listing(result.violations, 2, '; ')}")


def _drift(start: Result | None, current: Trial) -> list[str]:
    """A note, if the scenarios are set against another plan than the one that the user gave."""
    if not (start and start.feasible and current.result):
        return []
    name = current.result.objectives[0]
    given, found = start.best.objectives.get(name), current.figures[name]
    if given is None or same_figure(given, found):
        return []
    return [f"with no scenario, the search went from a {name} of {given:g} to {found:g}; gains count from there"]
