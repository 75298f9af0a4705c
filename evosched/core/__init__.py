"""The compiled scheduling core: a project's arrays, the resource profile, the schemes and justification.

It knows no genome and no problem. A problem hands it a record that says how a task fits and is booked.
"""

from evosched.core._activities import Activities, capacities, renewables, work_under_way
from evosched.core._annealing import STOP, anneal, cooled
from evosched.core._beam import MOST_AT_ONCE, BeamPass, Packing, widest_beam
from evosched.core._calendars import LINE, MIRROR, Calendars, Numbering
from evosched.core._changeovers import Changeovers
from evosched.core._heap import heap_pop, heap_push
from evosched.core._lags import UNPLACED, Direction, acyclic_links
from evosched.core._links import NEVER, Graph, Links, is_linked
from evosched.core._parallel import ParallelScheme, next_decision, parallel_finishes
from evosched.core._profile import Profile, pass_microseconds
from evosched.core._project import Demands, Project, has_plain_times
from evosched.core._random import random_below, random_share, scramble, streams
from evosched.core._serial import SerialScheme, project_ends
from evosched.core._sorting import copy_into, sort_by_time, sort_scratch
