"""The features that a project can use, and the keys of a file that bring each one in.

An instance lists the features that it uses, and a part of the search those that it supports. So a part that has never
heard of a feature refuses it by name, and cannot pass over it.
"""

from enum import StrEnum


class Feature(StrEnum):
    """Something that can change a plan, beyond durations, finish-to-start links and steady capacities.

    The value is what a message calls it.
    """

    MODES = "modes"
    BUDGETS = "budgets"
    CALENDARS = "calendars"
    CAPACITY_CHANGES = "changes of capacity"
    UNBROKEN = "unbroken tasks"
    MAX_LAGS = "maximum lags"
    LAGS = "link types and lags"
    WINDOWS = "time windows"
    WORK_UNDER_WAY = "work under way"
    LATE = "late tasks"
    PRIORITIES = "priorities"
    KEEP_DUE = "keep_due"
    TEAMS = "ranges of team sizes"
    PARTIAL_DEMANDS = "demands for part of a task"
    SPLITS = "split tasks"
    CHANGEOVERS = "changeovers"

    EFFORT = "work in place of a duration"
    SUMMARIES = "summaries"
    PROJECTS = "several projects"
    RELEASES = "release dates"
    STATUS_DATE = "status dates"
    FRACTIONAL_TIMES = "fractions of a period"
    FRACTIONAL_AMOUNTS = "fractional amounts"

    DUE_DATES = "due dates"
    WEIGHTS = "weights"
    COSTS = "costs"
    CASH_FLOWS = "cash flows"
    BASELINES = "baselines"

    WORKERS = "workers with skills"
    SKILL_LEVELS = "skill levels"
    NAMED_STAFF = "named staff"
    EQUIPMENT = "resources beside workers"

    UNCERTAINTY = "uncertain durations"
    RISKS = "shared risks"
    DEADLINE = "a deadline under uncertainty"
    HELD_RESOURCES = "hold_resources"


# These change a plan only through an objective that reads them.
OBJECTIVE_DATA = frozenset({Feature.DUE_DATES, Feature.WEIGHTS, Feature.COSTS, Feature.CASH_FLOWS, Feature.BASELINES})

# With these alone, a `Timing` is a textbook project: whole durations and amounts, plain links and release dates.
PLAIN = OBJECTIVE_DATA | {
    Feature.EFFORT,
    Feature.SUMMARIES,
    Feature.PROJECTS,
    Feature.RELEASES,
    Feature.STATUS_DATE,
    Feature.FRACTIONAL_TIMES,
    Feature.FRACTIONAL_AMOUNTS,
}

# What the problems `multiskill` and `robust` add.
WORKFORCE = frozenset({Feature.WORKERS, Feature.SKILL_LEVELS, Feature.NAMED_STAFF})
UNCERTAIN = frozenset({Feature.UNCERTAINTY, Feature.RISKS, Feature.DEADLINE})

_KEYS = {
    Feature.MODES: "modes",
    Feature.BUDGETS: "budget",
    Feature.CALENDARS: "calendar week away",
    Feature.CAPACITY_CHANGES: "changes",
    Feature.UNBROKEN: "unbroken",
    Feature.MAX_LAGS: "max_lag",
    Feature.LAGS: "type lag",
    Feature.WINDOWS: "start_at finish_by",
    Feature.WORK_UNDER_WAY: "started finished remaining percent",
    Feature.LATE: "late",
    Feature.PRIORITIES: "priority",
    Feature.KEEP_DUE: "keep_due",
    Feature.TEAMS: "min max",
    Feature.PARTIAL_DEMANDS: "amount",
    Feature.SPLITS: "split",
    Feature.CHANGEOVERS: "setting changeover",
    Feature.EFFORT: "work",
    Feature.SUMMARIES: "parent",
    Feature.PROJECTS: "projects",
    Feature.RELEASES: "release",
    Feature.STATUS_DATE: "now",
    Feature.DUE_DATES: "due",
    Feature.WEIGHTS: "weight end_weight",
    Feature.COSTS: "cost rate overhead",
    Feature.CASH_FLOWS: "cash discount",
    Feature.BASELINES: "baseline baseline_unconfirmed baseline_finish baseline_mode baseline_team baseline_pieces "
    "baseline_staff",
    Feature.WORKERS: "workers needs skills",
    Feature.SKILL_LEVELS: "levels",
    Feature.NAMED_STAFF: "staff",
    Feature.UNCERTAINTY: "sigma optimistic likely pessimistic distribution",
    Feature.RISKS: "risks",
    Feature.DEADLINE: "deadline on_time",
    Feature.HELD_RESOURCES: "hold_resources",
}
FEATURE_OF_KEY = {key: feature for feature, keys in _KEYS.items() for key in keys.split()}
