"""From what a search has left in its tracker to a checked result."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from evosched.encodings import DELAYING
from evosched.model import (
    CheckerError,
    Instance,
    Result,
    Schedule,
    listing,
    problem_kind,
    same_figure,
    usual_objectives,
)
from evosched.model.project import ProjectInstance, timing_of, with_reasons
from evosched.model.rcpsp import check_reasons
from evosched.model.robust import RobustInstance, with_choices_of
from evosched.problems import Archive, SchedulingProblem, resolve_objectives

_MOST_SOLUTIONS = 100  # a longer front is thinned where it is most crowded


class Found(NamedTuple):
    """Schedules that have passed the checker; or else the closest attempt, and what it breaks."""

    solutions: list[Schedule]
    violations: list[str]
    closest: Schedule | None = None


def first_sign(instance: Instance, objectives: Any) -> int:
    """-1 if the first of these objectives is maximised, and else 1. It may be a user's own."""
    return resolve_objectives(problem_kind(instance.problem), objectives or usual_objectives(instance))[0].sign


def _figure(problem: SchedulingProblem, score: float) -> float:
    """The first objective as it is reported, from its score, which may hold a tiny term that breaks ties."""
    return round(problem.objectives[0].sign * getattr(problem.encoding, "figure_of", float)(score), 6)


def best_figure(problem: SchedulingProblem) -> float | None:
    return _figure(problem, problem.tracker.convergence[-1][1]) if problem.tracker.convergence else None


def _convergence(problem: SchedulingProblem, solutions: list[Schedule], spent: int) -> list[tuple[int, float]]:
    """Each gain in the first objective, down to the figure that is reported."""
    first, points = problem.objectives[0], list[tuple[int, float]]()
    for at, score in problem.tracker.convergence:
        if not points or _figure(problem, score) != points[-1][1]:
            points.append((at, _figure(problem, score)))
    if not solutions:
        return points
    final = round(solutions[0].objectives[first.name], 6)
    if not points or (first.sign * final < first.sign * points[-1][1] and not same_figure(final, points[-1][1])):
        points.append((spent, final))
    return points


def _open_end(problem: SchedulingProblem) -> list[str]:
    """A note for the user if an objective gains from delay and nothing limits the project's end."""
    instance, names = problem.instance, [objective.name for objective in problem.objectives]
    delaying = DELAYING.intersection(names) and "makespan" not in names and instance.problem != "robust"
    if not delaying or not isinstance(instance, ProjectInstance) or instance.finish_by is not None:
        return []
    end = timing_of(instance).when(timing_of(instance).delay_limit, True)
    return [f"no --finish-by is given, so the plan may end as late as {end}"]


def _explained(instance: Instance, schedules: list[Schedule]) -> tuple[list[Schedule], list[str]]:
    """The schedules with their tasks' `because`, and a note if the checker could not confirm those of some."""
    if not isinstance(instance, ProjectInstance):
        return schedules, []
    kept, notes = [], list[str]()
    for schedule in schedules:
        # A stored `robust` plan that was not beaten may have other modes or crews than the search had.
        own = with_choices_of(instance, schedule) if isinstance(instance, RobustInstance) else instance
        explained = with_reasons(own, schedule)
        if faults := check_reasons(own, explained):
            notes = notes or [f"a valid plan is given without reasons, since the checker refused one: {faults[0]}"]
        kept.append(schedule.without_reasons() if faults else explained)
    return kept, notes


def result_of(problem: SchedulingProblem, found: Found, keys: dict[str, Any], notes: list[str]) -> Result:
    """The result of a finished search. `keys` are those that the problem does not know, such as the seed."""
    solutions, spent = found.solutions, math.ceil(problem.tracker.spent - 1e-6)
    explained, unconfirmed = _explained(problem.instance, solutions)
    return Result.parse(
        {
            "problem": problem.kind.name,
            "instance": problem.instance.name,
            **keys,
            "schedules": spent,
            "objectives": [objective.name for objective in problem.objectives],
            "user_objectives": [objective.name for objective in problem.objectives if objective.function],
            "user_constraints": [constraint.name for constraint in problem.constraints] or None,
            "workers": problem.workers,
            "interrupted": problem.tracker.interrupted,
            "promise": getattr(solutions[0], "promise", None) if solutions else None,
            "calendar": getattr(problem.instance, "calendar", None),
            "notes": _open_end(problem) + notes + unconfirmed,
            "operator_rates": problem.tracker.lineage and problem.tracker.lineage.rates(),
            "convergence": _convergence(problem, solutions, spent),
            **found._asdict(),
            "solutions": explained,
        }
    )


def checked_solutions(problem: SchedulingProblem, known: Sequence[Schedule] = (), wins_ties: bool = False) -> Found:
    """The best that the search has found, or of the `known` feasible schedules if they are better or win a tie."""
    archive = problem.tracker.archive
    if len(archive.genomes) == 0 and not known:
        return Found([], ["the budget ended before any schedule was decoded"])
    examined = [problem.examine(genome) for genome in archive.genomes[archive.spread(_MOST_SOLUTIONS)]]
    passed = [schedule for schedule, violations in examined if not violations]
    failed = [Found([], violations, schedule) for schedule, violations in examined if violations]
    # Where the search could only estimate feasibility, the fresh runs of `decode` have the last word.
    if failed and archive.feasible and not getattr(problem.encoding, "confirms", False):
        faults = listing(failed[0].violations, 3, "; ")
        raise CheckerError(f"the search took an infeasible schedule for feasible: {faults}")
    feasible = [*known, *passed] if wins_ties else [*passed, *known]
    return Found(_front(problem, feasible), []) if feasible else failed[0]


def _front(problem: SchedulingProblem, schedules: list[Schedule]) -> list[Schedule]:
    """The undominated schedules, sorted by the reported figures. Those of a simulated objective are drawn anew."""
    scores = [
        [0.0, *(one.sign * round(plan.objectives[one.name], 7) for one in problem.objectives)] for plan in schedules
    ]
    if len(schedules) > 1 and getattr(problem.instance, "keep_due", False):
        for row, plan in zip(scores, schedules, strict=True):
            row[0] = -1 / (1 + round(problem.kind.audit(problem.instance, plan).objectives["tardiness"], 6))
    archive = Archive()
    archive.add(np.arange(len(schedules)), np.array(scores, float))
    return [schedules[row] for row in archive.genomes[archive.spread(_MOST_SOLUTIONS)]]
