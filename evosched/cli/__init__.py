"""The command line: arguments in, text out. Commands import the rest only when they run."""

import atexit
import gc
from importlib import import_module
from typing import Annotated

import typer

import evosched
from evosched.cli._console import guarded

__all__ = ["main"]

_COMMANDS = (
    "solve",
    "run",
    "tune",
    "evolve",
    "verify",
    "explain",
    "what-if",
    "compare",
    "simulate",
    "generate",
    "convert",
    "list",
    "report",
    "schema",
)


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
    for name in _COMMANDS:
        module = import_module(f"{__name__}._{name.replace('-', '_')}")
        app.command(name, **getattr(module, "SETTINGS", {}))(guarded(module.command))
    return app


def main() -> None:
    """Run the command in `sys.argv`, and exit with its status."""
    # Importing numba makes objects by the hundred thousand. Collecting among them costs a quarter of a short solve.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    build_app()(prog_name="evosched")
