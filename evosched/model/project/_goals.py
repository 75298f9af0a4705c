"""The objectives that depend on times alone, and so serve every project problem."""

from evosched.model._errors import InputError
from evosched.model._kinds import Goal
from evosched.model.project._bounds import deviation_bound, tardiness_bound
from evosched.model.project._instance import ProjectInstance

TIME_GOALS = {
    "tardiness": Goal("the sum of weight x periods after 'due'", bound=tardiness_bound),
    "npv": Goal("each task's cash, discounted from its finish", maximise=True),
    "deviation": Goal("the sum of weight x distance from the baseline's start", bound=deviation_bound),
}


def refuse_empty_goals(instance: ProjectInstance, objectives: tuple[str, ...]) -> None:
    """An objective without its data would be the same for every schedule."""
    timing = instance._timing
    for name, given, needed in (
        ("tardiness", timing.dues, "a task or project with 'due'"),
        ("npv", "npv" in objectives and any(task.cash for task in instance.network.tasks), "a task with 'cash'"),
        ("cost", "cost" in objectives and _priced(instance), "a task or mode with 'cost', a 'rate', or an 'overhead'"),
        ("deviation", timing.baselines, "a baseline; see --baseline"),
    ):
        if name in objectives and not given:
            raise InputError(f"the objective '{name}' needs {needed}")


def _priced(instance: ProjectInstance) -> bool:
    timing = instance._timing
    return timing.crewed or instance.overhead > 0 or any(mode.cost for modes in timing.modes for mode in modes)
