"""What the commands share: printing, errors, warnings, Ctrl-C and the progress bar."""

import atexit
import os
import signal
import sys
import time
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import cache, wraps
from pathlib import Path
from threading import Event, current_thread, main_thread
from typing import Any

import typer

import evosched

NOT_FOUND, BAD_INPUT, INTERRUPTED = 1, 2, 130


def show(*lines: str) -> None:
    """Print a command's answer."""
    for line in lines:
        print(printable(line), flush=True)


def tell(message: str) -> None:
    """Print a note or an error, on standard error."""
    print(printable(message), file=sys.stderr, flush=True)


def tell_repeats(flags: Iterable[str]) -> None:
    for flag, count in Counter(flags).items():
        if count > 1:
            tell(f"note: {flag} is given {count} times, and only the last counts")


def printable(text: str) -> str:
    """Text in which a user's names cannot steer the terminal."""
    return "".join(character if character.isprintable() or character == "\n" else " " for character in text)


def guarded(command: Callable[..., None]) -> Callable[..., None]:
    """Turn bad input into a line and exit status 2."""

    @wraps(command)
    def run(*arguments: Any, **options: Any) -> None:
        for stream in (sys.stdout, sys.stderr):
            if hasattr(stream, "reconfigure"):
                stream.reconfigure(errors="backslashreplace")
        try:
            with warnings.catch_warnings():
                warnings.showwarning = lambda message, *_, **__: tell(f"note: {message}")
                command(*arguments, **options)
        except BrokenPipeError:  # the reader, such as `head`, has seen enough
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        except (evosched.InputError, OSError) as error:
            named = isinstance(error, OSError) and error.filename
            tell(f"error: {error.filename}: {error.strerror}" if named else f"error: {error}")  # type: ignore[union-attr]
            raise typer.Exit(BAD_INPUT) from None

    return run


@contextmanager
def kept_notes() -> Iterator[list[str]]:
    """The list of our own warnings, which are told as usual."""
    notes: list[str] = []
    show = warnings.showwarning

    def keep(message: Warning | str, category: type[Warning], *place: Any, **more: Any) -> None:
        if category is UserWarning or category.__module__.startswith("evosched."):
            notes.append(str(message))
        show(message, category, *place, **more)

    with warnings.catch_warnings():
        warnings.showwarning = keep
        yield notes


def announce_compiling() -> None:
    """Say so when the first kernel is missing from the cache."""
    from evosched.core.compiler import on_compile

    on_compile(lambda count, _: tell("compiling kernels; this is done once and then cached") if count == 1 else None)


@contextmanager
def compiling_on_two_cores() -> Iterator[None]:
    """If the block has to compile, let a second process compile the list operators meanwhile."""
    from evosched.core.compiler import on_compile

    unwatch = on_compile(lambda *_: _warm_up() if evosched.solving.available_cores() > 1 else None)
    try:
        yield
    finally:
        unwatch()


@cache
def _warm_up() -> None:
    """Start the second process, once. Should that fail, the search compiles the operators as usual."""
    from subprocess import DEVNULL, Popen

    with suppress(OSError):
        # It is short-lived, and collecting its garbage would take a fifth of its time.
        program = "import gc; gc.disable(); import evosched.algorithms._warm_up as it; it.compile_operators()"
        words, home = [sys.executable, "-c", program], Path(__file__).parents[2]
        helper = Popen(words, cwd=home, stdin=DEVNULL, stdout=DEVNULL, stderr=DEVNULL)
        atexit.register(helper.wait)
        atexit.register(helper.terminate)


@contextmanager
def stop_on_interrupt() -> Iterator[Event]:
    """The first Ctrl-C sets the event, so that the best so far is reported. The second ends the program."""
    stop = Event()
    if current_thread() is not main_thread():
        yield stop
        return

    def interrupted(*_: Any) -> None:
        stop.set()
        signal.signal(signal.SIGINT, previous)

    previous = signal.signal(signal.SIGINT, interrupted)
    try:
        yield stop
    finally:
        signal.signal(signal.SIGINT, previous)


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[float, float | None], None] | None]:
    """A callback for the share done and the best figure. The bar shows on a terminal only, after half a second."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

    from evosched.core.compiler import on_compile

    columns = TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn()
    bar = Progress(*columns, console=Console(stderr=True), transient=True, auto_refresh=False, redirect_stdout=False)
    task = bar.add_task(printable(title), total=1)
    due = time.monotonic() + 0.5

    def update(share: float, best: float | None) -> None:
        nonlocal due
        if time.monotonic() >= due:
            due = time.monotonic() + 0.2
            bar.start()
            description = printable(title) + ("" if best is None else f"  best {evosched.reports.figure_text(best)}")
            bar.update(task, completed=share, description=description, refresh=True)

    def compiling(count: int, _: str) -> None:
        bar.start()
        bar.update(task, description=f"{printable(title)}  compiling kernel {count}", refresh=True)

    unwatch = on_compile(compiling)
    try:
        yield update
    finally:
        unwatch()
        bar.stop()
