"""What the reports of `rcpsp`, `multiskill` and `robust` share: the charts, the reasons, the slack and the findings."""

from evosched.reports._project._chain import Reasons, explanation, unlimited
from evosched.reports._project._layout import Layout, levels_of, spare_levels, use_levels
from evosched.reports._project._task_view import attempt_view, brief_view, task_view
