"""The features that a project can use, and the keys of a file that bring each one in.

An instance lists the features that it uses, and a part of the search those that it supports. So a part that has never
heard of a feature refuses it by name, and cannot pass over it.
"""

from enum import StrEnum
from typing import Self

_BASELINE_KEYS = (
    "baseline baseline_unconfirmed baseline_finish baseline_mode baseline_team baseline_pieces baseline_staff"
)


class Feature(StrEnum):
    """Something that can change a plan, beyond durations, finish-to-start links and steady capacities.

    The value is what a message calls it.
    """

    _keys: list[str]

    def __new__(cls, text: str, keys: str = "") -> Self:
        """A row below has the feature's value, and then the keys of a file that bring it in."""
        feature = str.__new__(cls, text)
        feature._value_, feature._keys = text, keys.split()
        return feature

    MODES = "modes", "modes"
    BUDGETS = "budgets", "budget"
    CALENDARS = "calendars", "calendar week away"
    CAPACITY_CHANGES = "changes of capacity", "changes"
    UNBROKEN = "unbroken tasks", "unbroken"
    MAX_LAGS = "maximum lags", "max_lag"
    LAGS = "link types and lags", "type lag"
    WINDOWS = "time windows", "start_at finish_by"
    WORK_UNDER_WAY = "work under way", "started finished remaining percent"
    LATE = "late tasks", "late"
    PRIORITIES = "priorities", "priority"
    KEEP_DUE = "keep_due", "keep_due"
    TEAMS = "ranges of team sizes", "min max"
    PARTIAL_DEMANDS = "demands for part of a task", "amount"
    SPLITS = "split tasks", "split"
    CHANGEOVERS = "changeovers", "setting changeover"

    EFFORT = "work in place of a duration", "work"
    SUMMARIES = "summaries", "parent"
    PROJECTS = "several projects", "projects"
    RELEASES = "release dates", "release"
    STATUS_DATE = "status dates", "now"
    FRACTIONAL_TIMES = "fractions of a period"
    FRACTIONAL_AMOUNTS = "fractional amounts"

    DUE_DATES = "due dates", "due"
    WEIGHTS = "weights", "weight end_weight"
    COSTS = "costs", "cost rate overhead"
    CASH_FLOWS = "cash flows", "cash discount"
    BASELINES = "baselines", _BASELINE_KEYS

    WORKERS = "workers with skills", "workers needs skills"
    SKILL_LEVELS = "skill levels", "levels"
    NAMED_STAFF = "named staff", "staff"
    EQUIPMENT = "resources beside workers"

    UNCERTAINTY = "uncertain durations", "sigma optimistic likely pessimistic distribution"
    RISKS = "shared risks", "risks"
    DEADLINE = "a deadline under uncertainty", "deadline on_time"
    HELD_RESOURCES = "hold_resources", "hold_resources"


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

FEATURE_OF_KEY = {key: feature for feature in Feature for key in feature._keys}
