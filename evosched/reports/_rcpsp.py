"""How an `rcpsp` schedule is shown."""

from evosched.model import Schedule
from evosched.model.project import critical_path
from evosched.model.rcpsp import ResourceInstance, resource_bounds
from evosched.reports._project import Layout, task_view, unlimited
from evosched.reports._view import View
from evosched.reports._wording import figure_text, number_text


def view(instance: ResourceInstance, schedule: Schedule) -> View:
    layout = Layout(instance, schedule)
    found = task_view(layout)
    found.findings.append(unlimited(layout, "resource"))
    name, load = max(resource_bounds(instance).items(), key=lambda pair: pair[1], default=("", 0))
    if load > critical_path(instance):
        least = layout.timeline.length(load)
        found.findings.append(f"Without more {layout.names[name]}, no plan can take fewer than {least}.")
    work = sum(own.mode.cost for own in layout.placed)
    overhead = instance.overhead * layout.timeline.periods(layout.end)
    if work or overhead:
        found.figures["cost"] = work + overhead
    if work and overhead:
        found.findings.append(f"The work costs {figure_text(work)}, and the overhead {figure_text(overhead)}.")
    found.findings += _budgets(layout)
    return found


def _budgets(layout: Layout) -> list[str]:
    findings = []
    for name, resource in layout.timing.resources.items():
        if resource.budget is not None:
            spent = sum(own.mode.spends.get(name, 0) for own in layout.placed)
            used, budget = (number_text(amount / resource.scale) for amount in (spent, resource.budget))
            findings.append(f"The plan uses {used} of the budget of {budget} for {layout.names[name]}.")
    return findings
