"""Files in and out, and instance generators."""

from evosched.formats._document import Document, Hints, naming
from evosched.formats._holidays import read_holidays
from evosched.formats._read import (
    PLANNER_ENDINGS,
    build_instance,
    examples,
    locate,
    problem_of,
    read_document,
    read_result,
)
from evosched.formats._text import read_text
from evosched.formats._write import instance_yaml, write, write_result

__all__ = ["examples", "read_result", "write", "write_result"]
