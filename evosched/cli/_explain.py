"""`evosched explain`."""

from pathlib import Path
from typing import Annotated

import typer

import evosched
from evosched.cli import _console, _reading
from evosched.model.project import timing_of


@_reading.reads_a_file
def command(
    file: _reading.File,
    result_file: Annotated[Path, typer.Argument(metavar="RESULT.json", help="A result of `solve`.")],
    task: Annotated[str, typer.Argument(metavar="TASK", help="An id, PROJECT:ID, or a name.")],
    plan: Annotated[int, typer.Option(metavar="N", min=1, help="Which plan of a front.")] = 1,
    *,
    reading: _reading.Reading,
) -> None:
    """Say why a task does not start sooner, then why the task that holds it back does not, and so on."""
    from evosched.formats import naming
    from evosched.model import check, listing
    from evosched.model.project import ProjectInstance
    from evosched.reports import Layout, Reasons

    result = evosched.read_result(result_file)
    instance = reading.replaying(result).read(file)
    with naming(result_file):
        if not isinstance(instance, ProjectInstance):
            raise evosched.InputError(f"a {instance.problem} plan has no reasons for its starts; see its page")
        if plan > len(result.solutions):
            raise evosched.InputError(f"has no plan {plan}: it holds {len(result.solutions)}")
        if faults := check(instance, result.solutions[plan - 1]):
            raise evosched.InputError(f"is not a valid plan of {file}: {listing(faults, 2, '; ')}")
    layout = Layout(instance, result.solutions[plan - 1])
    with naming(file):
        members = timing_of(instance).outline.members[timing_of(instance).outline.entries.named(task)]
    reasons = Reasons(layout)
    for link in reasons.chain(min(members, key=lambda member: layout.placed[member].start)):
        print(_console.printable(reasons.sentence(link)))
