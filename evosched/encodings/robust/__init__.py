"""Encodings for `robust`, and the simulator."""

from evosched.encodings.robust._buffers import optimise_buffers
from evosched.encodings.robust._criticality import Criticality, FlowGraph, add_buffer
from evosched.encodings.robust._descent import Descent, PromisedDescent
from evosched.encodings.robust._encoding import StartTimes
from evosched.encodings.robust._moves import anneal_held, draw_in_windows, leap, step_once
from evosched.encodings.robust._plans import push_links
from evosched.encodings.robust._policies import PolicyList, list_ranks, usual_encoding
from evosched.encodings.robust._reinsert import reinsert
from evosched.encodings.robust._risk import (
    Runs,
    Z,
    draw_chunks,
    quantile,
    rank_risks,
    risk_figures,
    run_scenarios,
    task_names,
    wilson,
)
from evosched.encodings.robust._simulation import FINISH, POLICIES, SLIP, TOTAL, Runner
from evosched.encodings.robust._workspace import FIT_PASSES

__all__ = ["PolicyList", "StartTimes"]

ENCODINGS = (StartTimes, PolicyList)
