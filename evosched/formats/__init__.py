"""Files in and out, and instance generators."""

from evosched.formats._read import examples, read_result
from evosched.formats._write import write, write_result

__all__ = ["examples", "read_result", "write", "write_result"]
