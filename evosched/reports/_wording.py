"""Numbers, times of day and names as the short texts that all outputs share."""

from collections.abc import Sequence
from datetime import date, time

from rich.cells import cell_len, set_cell_size

from evosched.model import day_text


def shortened(text: str, longest: int = 40) -> str:
    """Cut a text to one line, no wider than `longest` Latin letters. A Chinese character counts as two."""
    if not text.isprintable():
        text = "".join(character if character.isprintable() else " " for character in text[:1000])
    text = " ".join(text[:1000].split())
    return text if cell_len(text) <= longest else f"{set_cell_size(text, longest - 1).rstrip()}…"


def padded(text: str, width: int, right: bool) -> str:
    """Fill a text up to a width in the terminal, with the text at the `right` or else at the left."""
    gap = " " * (width - cell_len(text))
    return gap + text if right else text + gap


def first_lines(lines: Sequence[str], most: int, indent: str = "") -> list[str]:
    """Up to `most` lines, and one that counts the rest."""
    rest = [f"and {len(lines) - most:,} more"] * (len(lines) > most)
    return [indent + line for line in (*lines[:most], *rest)]


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def number_text(value: float) -> str:
    """A length or an amount, to three decimals."""
    return f"{round(value, 3):,.12g}"


def signed(value: float) -> str:
    return "+" * (value > 0) + number_text(value)


def figure_text(value: float) -> str:
    """An objective or a cost, with fewer decimals the larger it is."""
    if value == int(value) or abs(value) >= 10_000:
        return f"{value:,.0f}"
    return f"{round(value, 2):,.10g}" if abs(value) >= 100 else f"{value:.4g}"


def chance(share: float) -> str:
    """An estimated chance in whole percent. It is never shown as certain or as impossible."""
    return "under 1%" if share < 0.005 else "over 99%" if share >= 0.995 else f"{share:.0%}"


def chance_within(share: float, interval: Sequence[float]) -> str:
    """An estimate with its confidence interval."""
    return f"{share:.1%} ({interval[0]:.1%} to {interval[1]:.1%})"


def clock_text(hour: time | None, closing: bool) -> str:
    """A time of day. At the `closing` of work, midnight is the end of the day and reads 24:00."""
    return "" if hour is None else "24:00" if closing and hour == time() else f"{hour:%H:%M}"


def cell_text(cell: object) -> str:
    if isinstance(cell, date):
        return day_text(cell)
    return figure_text(cell) if isinstance(cell, int | float) else str(cell or "")
