"""Frozen, validated instances; schedules and results; bounds; the checker."""

from evosched.model._calendar import Calendar, WorkPattern
from evosched.model._dates import (
    DATE,
    DAY,
    DAYS,
    day_text,
    is_region,
    midnight,
    parse_date,
    parse_holidays,
    parse_shifts,
    parse_week,
    public_holidays,
)
from evosched.model._errors import CheckerError, InputError, KeyPath, listing, quote, unknown
from evosched.model._features import OBJECTIVE_DATA, PLAIN, UNCERTAIN, WORKFORCE, Feature
from evosched.model._instance import Instance, doubts_about, usual_objectives
from evosched.model._kinds import (
    Audit,
    Goal,
    ProblemKind,
    all_problem_names,
    forget_installed,
    problem_kind,
    problem_names,
    register_problem,
)
from evosched.model._limits import (
    MAX_ALIASED_VALUES,
    MAX_FILE_BYTES,
    MAX_NESTING,
    MAX_PERIODS,
    MAX_RESOURCES,
    MAX_TASKS,
    MAX_VALUES,
)
from evosched.model._network import Network, build_network, task_label
from evosched.model._records import ADDED, Amount, Ids, Record, Share, listed
from evosched.model._result import RESULT_FORMAT, Prover, Result
from evosched.model._schedule import Piece, Reason, Schedule, ScheduledTask
from evosched.model._verify import check, same_figure, verify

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
