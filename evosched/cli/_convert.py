"""`evosched convert`."""

from pathlib import Path
from typing import Annotated

import typer

import evosched
from evosched._files import keeping_old
from evosched.cli import _console, _reading


@_reading.reads_a_file
def command(
    file: _reading.File,
    target: Annotated[Path | None, typer.Argument(metavar="[OUT]", help="A .yaml, .json, .xlsx or .xml file.")] = None,
    out: Annotated[Path | None, typer.Option("--out", metavar="OUT", help="The same as the argument OUT.")] = None,
    *,
    reading: _reading.Reading,
) -> None:
    """Save an instance as YAML, JSON, a workbook or MS Project XML. With no OUT, print it as YAML."""
    from evosched.formats import instance_yaml, locate, write

    if target and out:
        raise evosched.InputError("give OUT once")
    target = target or out
    instance = evosched.read(file, **reading.options)
    if target is None:
        typer.echo(instance_yaml(instance).encode(), nl=False)  # UTF-8, whatever the locale
        return
    if target.exists() and target.samefile(locate(file)):
        raise evosched.InputError("is the input, which is never overwritten; choose another name", place=str(target))
    with keeping_old(target):
        if target.suffix.lower() == ".xml":
            reading.write_plan(file, instance, target)
        else:
            write(instance, target)
    _console.tell(f"wrote {target}")
