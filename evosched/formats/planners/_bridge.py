"""A script that has MPXJ convert a file to MS Project XML: `python _bridge.py FOLDER`.

It runs in a process of its own, so that Java's logging, signal handlers and memory stay out of ours, and it imports
nothing of evosched. It reads `FOLDER/input`, and writes `FOLDER/0.xml`, `FOLDER/1.xml` and so on for the file's
projects. `FOLDER/answer.json` holds either a "fault", or for each project what that format has no place for.
"""

import json
import sys
from pathlib import Path
from typing import Any

_JAVA_OPTIONS = (
    "-XX:TieredStopAtLevel=1",  # the run is short
    "-XX:+UseSerialGC",
    "-Djava.awt.headless=true",
    "-Dlog4j2.loggerContextFactory=org.apache.logging.log4j.simple.SimpleLoggerContextFactory",
)


def convert(folder: Path) -> None:
    """Convert the folder's input, and record what became of it."""

    def answer(**values: Any) -> None:
        (folder / "answer.json").write_text(json.dumps(values))

    try:
        import jpype
        import mpxj  # noqa: F401

        jpype.startJVM(*_JAVA_OPTIONS, convertStrings=True)
    except ImportError:
        return answer(fault="no extra")
    except Exception:  # jpype has several ways to say that it finds no Java, or none that it can use
        return answer(fault="no java")
    answer(fault="failed", detail="Java stopped")  # this stays if the process dies
    try:
        projects = [_written(one, folder / f"{at}.xml") for at, one in enumerate(_projects(folder / "input"))]
    except Exception as error:
        return answer(**_fault(error))
    return answer(projects=projects) if projects else answer(fault="unknown")


def _fault(error: Any) -> dict[str, str]:
    from jpype import JClass, JException

    causes = [error]
    while isinstance(causes[-1], JException) and causes[-1].getCause() is not None:
        causes.append(causes[-1].getCause())
    if any(word in str(cause).lower() for cause in causes for word in ("password", "encrypted")):
        return {"fault": "password"}
    for fault, kind in (("memory", "java.lang.OutOfMemoryError"), ("no java", "java.lang.LinkageError")):
        if isinstance(causes[-1], JClass(kind)):
            return {"fault": fault}
    return {"fault": "failed", "detail": type(causes[-1]).__name__.rpartition(".")[2]}


def _projects(path: Path) -> list[Any]:
    """The file's projects, without baselines. The one that was exported comes first."""
    from jpype import JClass

    proxy = JClass("org.mpxj.reader.UniversalProjectReader")().getProjectReaderProxy(str(path))
    if proxy is None:
        return []
    try:
        reader, data = proxy.getProjectReader(), path.read_bytes()
        if data.startswith(b"ERMHDR") and data.decode(errors="ignore").encode() == data:
            reader.setCharset(JClass("java.nio.charset.StandardCharsets").UTF_8)
        projects = [project for project in proxy.readAll() if project is not None]
    finally:
        proxy.close()
    own = [project for project in projects if not project.getProjectProperties().getProjectIsBaseline()] or projects
    own = [project for project in own if any(not task.getSummary() for task in project.getTasks())] or own
    return sorted(own, key=lambda one: (not one.getProjectProperties().getExportFlag(), -one.getTasks().size()))


def _written(project: Any, path: Path) -> dict[str, Any]:
    """Write a project, and return what is lost. The writer renumbers Primavera's large UIDs, so those go by row."""
    from jpype import JClass

    properties, tasks = project.getProjectProperties(), list(project.getTasks())
    kind = str(properties.getFileType())
    primavera = kind in ("XER", "PMXML")
    writer = JClass("org.mpxj.mspdi.MSPDIWriter")()
    contoured = (one.getWorkContour() for one in project.getResourceAssignments())
    writer.setWriteTimephasedData(not primavera and any(one and not one.isContourFlat() for one in contoured))
    writer.write(project, str(path))
    numbered = [task for task in tasks if not primavera and None not in (task.getUniqueID(), task.getID())]
    return {
        "kind": kind,
        "name": properties.getProjectID() or properties.getName(),
        "key": str(properties.getUniqueID()),
        "lag_calendar": properties.getRelationshipLagCalendar().name(),
        "progress": str(properties.getSchedulingProgressedActivities()),
        "errors": [str(error.getMessage()) for error in project.getIgnoredErrors()],
        "rows": [(int(task.getUniqueID()), int(task.getID())) for task in numbered],
        "activities": [_activity(task, properties) for task in tasks] if primavera else [],
        "resources": [_resource(one) for one in project.getResources()] if primavera else [],
    }


def _activity(task: Any, properties: Any) -> dict[str, Any]:
    values = {
        "id": task.getActivityID(),
        "type": task.getActivityType() and task.getActivityType().name(),
        "constraint": task.getConstraintType() and task.getConstraintType().name(),
        "date": task.getConstraintDate(),
        "second constraint": task.getSecondaryConstraintType() and task.getSecondaryConstraintType().name(),
        "second date": task.getSecondaryConstraintDate(),
        "external start": task.getExternalEarlyStart(),
        "expected finish": task.getExpectedFinish(),
        "resume": task.getResume(),
    }
    return {key: str(value) for key, value in values.items() if value is not None} | {
        "row": int(task.getID()),
        "remaining": _seconds(task.getRemainingDuration(), properties),
        "assignments": [_assignment(one, properties) for one in task.getResourceAssignments()],
    }


def _assignment(assignment: Any, properties: Any) -> dict[str, Any]:
    resource = assignment.getResource() or assignment.getRole()  # MPXJ lists the roles among the resources
    return {
        "resource": None if resource is None else int(resource.getID()),
        "units": float(assignment.getRemainingUnits() or assignment.getUnits() or 0) / 100,
        "cost": float(assignment.getCost() or 0),
        "done": _seconds(assignment.getActualWork(), properties) or 0,
        "remaining": _seconds(assignment.getRemainingWork(), properties),
        "delay": _seconds(assignment.getRemainingDelay() or assignment.getDelay(), properties) or 0,
    }


def _resource(resource: Any) -> dict[str, Any]:
    roles = [*resource.getRoleAssignments().keySet(), resource.getPrimaryRole()]
    return {
        "row": int(resource.getID()),
        "key": str(resource.getUniqueID()),
        "type": resource.getType().name(),
        "is_role": bool(resource.getRole()),
        "roles": [int(role.getID()) for role in roles if role is not None],
    }


def _seconds(length: Any, properties: Any) -> int | None:
    from jpype import JClass

    hours = JClass("org.mpxj.TimeUnit").HOURS
    return None if length is None else round(3600 * length.convertUnits(hours, properties).getDuration())


if __name__ == "__main__":
    convert(Path(sys.argv[1]))
