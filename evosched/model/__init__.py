"""Frozen, validated instances; schedules and results; bounds; the checker."""

from evosched.model._calendar import Calendar, WorkPattern
from evosched.model._errors import CheckerError, InputError
from evosched.model._features import OBJECTIVE_DATA, PLAIN, UNCERTAIN, WORKFORCE, Feature
from evosched.model._instance import Instance
from evosched.model._kinds import Audit, Goal, ProblemKind, register_problem
from evosched.model._network import Network, build_network
from evosched.model._records import Record
from evosched.model._result import Result
from evosched.model._schedule import Piece, Reason, Schedule, ScheduledTask
from evosched.model._verify import check, verify

__all__ = [
    "Audit",
    "Calendar",
    "CheckerError",
    "Feature",
    "Goal",
    "InputError",
    "Instance",
    "Network",
    "Piece",
    "ProblemKind",
    "Reason",
    "Record",
    "Result",
    "Schedule",
    "ScheduledTask",
    "WorkPattern",
    "build_network",
    "check",
    "register_problem",
    "verify",
]
