"""`evosched verify`."""

from pathlib import Path
from typing import Annotated

import typer

import evosched
from evosched.cli import _console, _reading

_MOST_LINES = 50


def command(
    file: _reading.File,
    result_file: Annotated[Path, typer.Argument(metavar="RESULT.json", help="A result of `solve`.")],
    problem: _reading.Problem = None,
    deadline: _reading.Deadline = None,
    sigma: _reading.Sigma = None,
    capacities: _reading.Capacities = None,
) -> None:
    """Check every schedule of a result against its instance."""
    from evosched.reports._dates import wrong_dates

    result = evosched.read_result(result_file)
    reading = _reading.stored_options(result, _reading.read_options(problem, deadline, sigma, capacities))
    instance = evosched.read(file, **reading)
    if reading:
        _console.tell(f"note: {file} is read with {', '.join(f'{key} {value}' for key, value in reading.items())}")
    try:
        violations = evosched.verify(instance, result) + wrong_dates(result)
    except evosched.InputError as error:
        raise error.within(str(result_file)) from None
    for violation in violations[:_MOST_LINES]:
        print(_console.printable(violation))
    if len(violations) > _MOST_LINES:
        print(f"and {len(violations) - _MOST_LINES:,} more")
    if violations:
        raise typer.Exit(_console.NOT_FOUND)
    count = len(result.solutions)
    print(f"ok: {count} schedule{'s' * (count > 1)} checked, no violation")
