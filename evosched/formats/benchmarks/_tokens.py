"""Reading the benchmark formats word by word, so that every fault has a line."""

import re
from collections.abc import Iterable
from pathlib import Path

from evosched.formats._text import read_text
from evosched.model import InputError, quote

Lines = list[tuple[int, str]]  # each with its number in the file
_WHOLE = re.compile(r"[-+]?[0-9]{1,18}(\.0*)?")


def read_lines(path: Path) -> Lines:
    """The lines of a file that are not empty."""
    return [(number, line.strip()) for number, line in enumerate(read_text(path).split("\n"), 1) if line.strip()]


class Tokens:
    """The words of some numbered lines. `what` says what is expected, for the error if it is not there."""

    def __init__(self, lines: Iterable[tuple[int, str]], whole: str = "the file") -> None:
        self._words = ((number, word) for number, line in lines for word in line.split())
        self._whole = whole
        self._line = lines[0][0] if isinstance(lines, list) and lines else 1

    @property
    def place(self) -> str:
        """The line of the word last read."""
        return f"line {self._line}"

    def error(self, cause: str) -> InputError:
        return InputError(cause, place=self.place)

    def word(self, what: str) -> str:
        try:
            self._line, word = next(self._words)
        except StopIteration:
            raise self.error(f"{self._whole} is cut short: it ends before {what}") from None
        return word

    def number(self, what: str, least: int = 0, most: int | None = None) -> int:
        word = self.word(what)
        digits = len(word) < 10 and word.isascii() and word.isdigit()
        if not digits and not _WHOLE.fullmatch(word):
            raise self.error(f"{what} must be a whole number, not {quote(word)}")
        value = int(word if digits else word.partition(".")[0])
        if value < least:
            raise self.error(f"{what} must be at least {least}, not {value}")
        if most is not None and value > most:
            raise self.error(f"{what} must be at most {most:,}, not {value:,}")
        return value

    def amounts(self, what: str, names: Iterable[str]) -> dict[str, int]:
        """Read a number for each of the names, and return those that are not 0."""
        return {name: amount for name in names if (amount := self.number(f"{what} {name}"))}

    def finish(self, after: str) -> None:
        """Refuse anything that is left over."""
        for self._line, word in self._words:  # noqa: B020
            raise self.error(f"unexpected {quote(word)} after {after}")
