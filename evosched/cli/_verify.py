"""`evosched verify`."""

from pathlib import Path
from typing import Annotated

import typer

import evosched
from evosched.cli import _console, _reading

_MOST_LINES = 50


@_reading.reads_a_file
def command(
    file: _reading.File,
    result_file: Annotated[Path, typer.Argument(metavar="RESULT.json", help="A result of `solve`.")],
    reading: _reading.Reading,
) -> None:
    """Check every schedule of a result against its instance."""
    from evosched.reports import wrong_dates

    result = evosched.read_result(result_file)
    reading = reading.replaying(result)
    instance = reading.read(file)
    if reading.options:
        _console.tell(f"note: {file} is read with {reading}")
    try:
        violations = evosched.verify(instance, result)
        if getattr(instance, "calendar", None) is None:  # else the checker has seen to the dates
            violations += wrong_dates(result)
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
    for claim in result.on_trust:
        print(_console.printable(f"taken on trust: {claim}"))
