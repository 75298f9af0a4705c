"""A table of figures, as text, Markdown and LaTeX."""

import re
from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import Any, NamedTuple

from rich.cells import cell_len

from evosched.model import InputError, unknown
from evosched.reports._wording import padded

_LATEX = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "|": r"\textbar{}"}
_LATEX |= {"<": r"\textless{}", ">": r"\textgreater{}", "[": "{[}", "*": "{*}"} | {
    mark: f"\\{mark}" for mark in "&%$#_{}"
}


class Table(NamedTuple):
    """Rows of labels and unrounded figures. A figure that does not exist is None."""

    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Any]]
    labels: int = 1  # leading columns that name the row
    spans: Sequence[str] = ()  # for each column, a heading above its own that it shares with its neighbours
    digits: int | None = None
    note: str = ""

    def texts(self) -> list[list[str]]:
        """The cells as text. Columns of the same heading have the same number of decimals."""
        figures: dict[str, list[float]] = {column: [] for column in self.columns}
        for row in self.rows:
            for column, cell in zip(self.columns, row, strict=True):
                if isinstance(cell, float):
                    figures[column].append(cell)
        digits = {column: _decimals(own) if self.digits is None else self.digits for column, own in figures.items()}
        return [
            [_text(cell, digits[column]) for column, cell in zip(self.columns, row, strict=True)] for row in self.rows
        ]

    def span_widths(self) -> list[tuple[str, int]]:
        return [(span, len(list(columns))) for span, columns in groupby(self.spans)]


def tables_as(tables: Iterable[Table], style: str) -> str:
    """Lay out tables for a terminal or a paper.

    Args:
        tables: Such as a report's `tables` and `tests`.
        style: `text`, `markdown` or `latex`, which needs the package booktabs.

    Returns:
        The tables one after another, each with its title and its note.

    Raises:
        InputError: The style is unknown.
    """
    writers = {"text": _plain, "markdown": _markdown, "latex": _latex}
    if style not in writers:
        raise InputError(unknown("format", style, writers))
    return "\n".join("\n".join(writers[style](table)) + "\n" for table in tables)


def _decimals(figures: list[float]) -> int:
    if all(figure.is_integer() for figure in figures):
        return 0
    largest = max(map(abs, figures))
    return 0 if largest >= 10_000 else 2 if largest >= 1.5 else 3 if largest >= 0.1 else 4


def _text(cell: Any, digits: int) -> str:
    if cell is None:
        return "-"
    return f"{cell:z.{digits}f}" if isinstance(cell, float) else _one_line(str(cell))


def _one_line(text: str) -> str:
    return " ".join(text.split())


def _plain(table: Table) -> list[str]:
    rows = [list(map(_one_line, table.columns)), *table.texts()]
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
    above, first = [], 0
    for span, count in table.span_widths():
        spare = sum(widths[first : first + count]) + 2 * (count - 1) - cell_len(_one_line(span))
        widths[first] += max(0, -spare)
        above.append(" " * spare + _one_line(span))
        first += count

    def line(cells: list[str]) -> str:
        return "  ".join(padded(cell, widths[at], at >= table.labels) for at, cell in enumerate(cells)).rstrip()

    return [
        text for text in (_one_line(table.title), "  ".join(above), *map(line, rows), _one_line(table.note)) if text
    ]


def _markdown(table: Table) -> list[str]:
    def escaped(text: str) -> str:
        return re.sub(r"[\\`*\[\]<>|&$~]|(?<!\w)_|_(?!\w)", lambda mark: f"\\{mark[0]}", _one_line(text))

    spans = table.spans or [""] * len(table.columns)
    header = [f"{span}: {column}" if span else column for span, column in zip(spans, table.columns, strict=True)]
    rules = ["---" if place < table.labels else "---:" for place in range(len(header))]
    lines = [f"| {' | '.join(map(escaped, row))} |" for row in (header, rules, *table.texts())]
    return [f"### {escaped(table.title)}", "", *lines, *(["", escaped(table.note)] if table.note else [])]


def _latex(table: Table) -> list[str]:
    def escaped(text: str) -> str:
        return "".join(_LATEX.get(character, character) for character in _one_line(text))

    def line(cells: Iterable[str]) -> str:
        return f"    {' & '.join(cells)} \\\\"

    spans = [f"\\multicolumn{{{count}}}{{c}}{{{escaped(span)}}}" for span, count in table.span_widths()]
    return [
        r"\begin{table}",
        r"  \centering",
        f"  \\caption{{{escaped(table.title + f'. {table.note}' * bool(table.note))}}}",
        f"  \\begin{{tabular}}{{{'l' * table.labels}{'r' * (len(table.columns) - table.labels)}}}",
        r"    \toprule",
        *([line(spans)] if spans else []),
        line(map(escaped, table.columns)),
        r"    \midrule",
        *(line(map(escaped, row)) for row in table.texts()),
        r"    \bottomrule",
        r"  \end{tabular}",
        r"\end{table}",
    ]
