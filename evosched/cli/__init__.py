"""The command line: arguments in, text out.

The commands reach the library through `evosched`, whose packages load on first use, so that `--help` is quick.
"""

import atexit
import gc
from collections.abc import Callable
from typing import Annotated, Any

import typer

import evosched
from evosched.cli import _comparing, _console, _experiments, _instances, _plans, _solve

__all__ = ["main"]

_COMMANDS: dict[str, Callable[..., None]] = {
    "solve": _solve.solve,
    "run": _experiments.run,
    "tune": _experiments.tune,
    "evolve": _experiments.evolve,
    "verify": _plans.verify,
    "explain": _plans.explain,
    "what-if": _comparing.what_if,
    "compare": _comparing.compare,
    "simulate": _plans.simulate,
    "generate": _instances.generate,
    "convert": _instances.convert,
    "list": _instances.list_parts,
    "report": _experiments.report,
    "schema": _experiments.schema,
}


class _Command(typer.core.TyperCommand):
    """Tells of a repeated option, of which typer would take the last in silence."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        _, _, given = self.make_parser(ctx).parse_args(list(args))
        _console.tell_repeats(option.opts[0] for option in given if not option.multiple)
        return super().parse_args(ctx, args)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"evosched {evosched.__version__}")
        raise typer.Exit


def _options(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Project scheduling with pymoo and DEAP.

    Exit status: 0 done; 1 no feasible schedule, or a violation; 2 bad input.
    """


def build_app() -> typer.Typer:
    app = typer.Typer(add_completion=False, no_args_is_help=True, rich_markup_mode=None, pretty_exceptions_enable=False)
    app.callback()(_options)
    for name, command in _COMMANDS.items():
        settings = _instances.OWN_OPTIONS if name == "generate" else {}
        app.command(name, cls=_Command, **settings)(_console.guarded(command))
    return app


def main() -> None:
    """Run the command in `sys.argv`, and exit with its status."""
    # Importing numba makes objects by the hundred thousand. Collecting among them costs a quarter of a short solve.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    build_app()(prog_name="evosched")
