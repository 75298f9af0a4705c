"""mpxj as the judge: `python recalculate.py FILE...` prints the dates that its schedulers give each file's tasks."""

import json
import subprocess
import sys
from datetime import datetime


def judged(paths):
    """For each file, what MPXJ finds of each task, by its id. Java runs in a process of its own.

    That is its `stored` and its `recalculated` start and finish, its `pieces`, and its `assignments`: for each
    resource the units, the start, the finish and the hours of work.
    """
    done = subprocess.run([sys.executable, __file__, *map(str, paths)], capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return _with_moments(json.loads(done.stdout.splitlines()[-1]))


def recalculated(paths):
    return [{name: task["recalculated"] for name, task in tasks.items()} for tasks in judged(paths)]


def _with_moments(value):
    if isinstance(value, dict):
        return {key: _with_moments(one) for key, one in value.items()}
    if isinstance(value, list):
        return tuple(map(_with_moments, value))
    return datetime.fromisoformat(value) if isinstance(value, str) else value


def _span(one):
    return str(one.getStart()), str(one.getFinish())


def _dates(path):
    from jpype import JClass

    project = JClass("org.mpxj.reader.UniversalProjectReader")().read(path)
    primavera = path.endswith(".xer")
    tasks, found = {}, {}
    for task in project.getTasks():
        name = task.getActivityID() if primavera else task.getID()
        for column in project.getCustomFields():  # where a plan.xml keeps ids that are not row numbers
            name = task.get(column.getFieldType()) if column.getAlias() in ("Activity ID", "Task id") else name
        if not task.hasChildTasks():
            tasks[str(name)] = task
            found[str(name)] = {
                "stored": task.getStart() and _span(task),
                "pieces": [
                    (str(one.getStart()), str(one.getEnd())) for one in (task.getStart() and task.getWorkSplits()) or ()
                ],
                "assignments": {
                    one.getResource().getName(): (float(one.getUnits()) / 100, *_span(one), one.getWork().getDuration())
                    for one in task.getResourceAssignments()
                    if one.getResource() and one.getStart() and one.getFinish()
                },
            }
    scheduler = JClass(f"org.mpxj.cpm.{'Primavera' if primavera else 'Microsoft'}Scheduler")()
    scheduler.schedule(project, project.getProjectProperties().getStartDate())
    return {name: found[name] | {"recalculated": _span(task)} for name, task in tasks.items() if task.getStart()}


if __name__ == "__main__":
    import jpype
    import mpxj  # noqa: F401

    jpype.startJVM("-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", convertStrings=True)
    print(json.dumps([_dates(path) for path in sys.argv[1:]]))
