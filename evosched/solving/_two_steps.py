"""A `robust` search in two steps: choose modes, teams and crews with certain durations, then buffer that plan."""

from collections.abc import Callable
from typing import Any

from evosched.encodings.robust import Runner, draw_chunks, run_scenarios, wilson
from evosched.model import Feature, InputError, Result, Schedule, problem_kind, usual_objectives
from evosched.model.robust import RobustInstance, certain_of, with_choices_of, with_tasks, work_of
from evosched.problems import SchedulingProblem, resolve_objectives

Search = Callable[..., tuple[Result, SchedulingProblem]]

_FIRST_SHARE = 0.3  # of the budget
_RUNS = 2000  # on which the plans of a front are compared
_KEPT_KEYS = {"instance", "algorithm", "seed", "status", "schedules", "seconds", "violations", "interrupted"}
_CHOICES = {Feature.MODES: "modes", Feature.TEAMS: "teams", Feature.WORKERS: "crews"}


def search_in_two_steps(
    search: Search, instance: RobustInstance, algorithm: Any, settings: dict[str, Any]
) -> tuple[Result, SchedulingProblem]:
    """Run `search` twice, for an instance with choices that the encodings of `robust` have no genes for."""
    schedules, seconds, progress = settings["schedules"], settings["time_limit"], settings["progress"]
    if schedules == 1:
        raise InputError("it takes at least 2 schedules to choose a plan and then to buffer it", ("schedules",))
    wanted = resolve_objectives(problem_kind("robust"), settings["objectives"] or usual_objectives(instance))
    by_cost = wanted[0].name == "cost" and work_of(instance).due is not None
    whole = with_tasks(certain_of(instance).to_dict(), lambda task: task | {"split": None})
    first, problem = search(
        certain_of(instance).parse(whole),
        objectives=["makespan", "cost"] if by_cost else "makespan",
        schedules=schedules and max(int(_FIRST_SHARE * schedules), 1),
        time_limit=seconds and _FIRST_SHARE * seconds,
        progress=progress and (lambda share, _: progress(_FIRST_SHARE * share, None)),
        **{key: settings[key] for key in ("seed", "generations", "workers", "stop", "start_from")},
    )
    notes = _notes(instance, by_cost, settings["start_from"] is not None)
    if not first.feasible:
        kept = first.model_dump(include=_KEPT_KEYS)
        return Result.parse(kept | {"problem": "robust", "notes": notes, "solutions": []}), problem
    plan = _cheapest_in_time(instance, first) if by_cost else first.best
    rest = {
        "seed": first.seed,
        "schedules": schedules and schedules - first.schedules,
        "time_limit": seconds and max(seconds - first.seconds, (1 - _FIRST_SHARE) * seconds / 2),
        "progress": progress and (lambda share, best: progress(_FIRST_SHARE + (1 - _FIRST_SHARE) * share, best)),
    }
    result, problem = search(with_choices_of(instance, plan), algorithm, **settings | rest)
    return result.replace(
        schedules=first.schedules + result.schedules,
        seconds=round(first.seconds + result.seconds, 4),
        notes=[*notes, *result.notes],
        convergence=[(first.schedules + spent, figure) for spent, figure in result.convergence],
    ), problem


def _cheapest_in_time(instance: RobustInstance, front: Result) -> Schedule:
    """The cheapest plan that keeps the deadline, with any promised chance and a margin; or else the shortest."""
    for plan in sorted(front.solutions, key=lambda plan: plan.objectives["cost"]):
        work = work_of(with_choices_of(instance, plan))
        assert work.choices
        placed, due = work.choices.placements, work_of(instance).last_end
        if max(own.finish for own in placed) <= due:
            times = [*(own.start for own in placed), due]
            finishes = run_scenarios(Runner(work), times, draw_chunks(work, _RUNS, front.seed)).finish
            if wilson(float((finishes <= due).mean()), _RUNS)[0] >= (instance.on_time or 0):
                return plan
    return front.best


def _notes(instance: RobustInstance, by_cost: bool, goes_on: bool) -> list[str]:
    chosen = " and ".join(name for feature, name in _CHOICES.items() if feature in instance.features)
    aim = "the cheapest plan found that keeps the deadline" if by_cost else "the shortest plan found"
    aim += " or of the plan to start from" * goes_on
    notes = [f"the {chosen} are those of {aim}, and only the starts were then searched"] * bool(chosen)
    splits = Feature.SPLITS in instance.features
    return notes + ["a plan with buffers splits no task, though the file allows it"] * splits
