"""Small projects and plans made by hand, which need no search."""

from evosched.model import Result
from evosched.model._kinds import problem_kind
from evosched.model.rcpsp import RcpspInstance

MONDAY = {"start": "2027-03-01"}


def plan(instance, spans, modes=(), pieces=None, **objectives):
    """A schedule from each task's start and finish in ticks."""
    entries = instance._timing.entries(*zip(*spans, strict=True), modes, pieces)
    return problem_kind(instance.problem).schedule.parse({"objectives": objectives, **entries})


def result(instance, *plans, **more):
    known = {"objectives": list(plans[0].objectives) if plans else [], "calendar": instance.calendar}
    return Result.parse({"problem": instance.problem, "solutions": plans, "algorithm": "default"} | known | more)


def task(name, duration, amount=1, **more):
    return {"id": name, "duration": duration, "uses": {"crew": amount} if amount else {}} | more


def project(*tasks, crew=1, **more):
    return RcpspInstance.parse({"resources": {"crew": crew}, "tasks": tasks} | more)
