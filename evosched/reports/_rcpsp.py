"""How an `rcpsp` schedule is shown."""

from evosched.model import Schedule
from evosched.model.rcpsp._check import resource_profiles
from evosched.model.rcpsp._instance import ResourceInstance
from evosched.reports._view import Bar, Chart, Profile, View, numbered, task_table, task_title


def view(instance: ResourceInstance, schedule: Schedule) -> View:
    network = instance.network
    entries = numbered(network, schedule)
    projects = {project.id: project.name or f"Project {project.id}" for project in instance.projects}
    bars = [
        Bar(
            row,
            entry.start,
            entry.finish,
            task_title(network, task),
            projects.get(entry.project, ""),
            details=", ".join(f"{amount} {resource}" for resource, amount in network.tasks[task].uses.items()),
        )
        for row, (task, entry) in enumerate(entries)
    ]
    use = resource_profiles(instance, {task: (entry.start, entry.finish) for task, entry in entries})
    return View(
        charts={"gantt": Chart("Tasks", [bar.label for bar in bars], bars)},
        tables={"schedule": task_table(network, schedule)},
        profiles=[Profile(name, capacity, list(use[name])) for name, capacity in instance.resources.items()],
    )
