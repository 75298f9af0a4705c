"""Lower bounds on the makespan that are too much work for plain Python."""

from evosched.core.bounds._destructive import Destructive
from evosched.core.bounds._enumeration import MOST_TASKS, exhausted_bound
from evosched.core.bounds._relaxation import Demand, resource_demands
