"""The colours and the short texts that pictures and the page share."""

from datetime import date

from rich.cells import cell_len, set_cell_size

from evosched.model import day_text
from evosched.reports._timeline import number_text
from evosched.reports._view import Chart

COLOURS = ("#4a89c7", "#e8933f", "#58ab68", "#9878c0", "#45b5ba", "#c9a82f", "#d67fb2", "#9a7b6a", "#8794a1")
ALERT = "#c0392b"
INK = "#1c2733"
CRITICAL = "holds the end back"
BROKEN = "breaks a rule"  # a group of bars
STYLES_IN_LEGEND = {
    style: style for style in ("summary", "done", "buffer", "pause", "split", "changeover", "slack", "away")
}
STYLES_IN_LEGEND["baseline"] = "original plan"


def group_colours(*charts: Chart) -> dict[str, str]:
    """A colour for each group of bars, which is the same in all these charts. Bars of no group have the first."""
    groups = dict.fromkeys(bar.group for one in charts for bar in one.bars if bar.style not in ("away", "changeover"))
    colours = {group: COLOURS[at % len(COLOURS) if group else 0] for at, group in enumerate(groups)}
    return colours | ({BROKEN: ALERT} if BROKEN in colours else {})


def bars_need_labels(chart: Chart) -> bool:
    """They do unless each row is named for its bars, as a task's is and a person's is not."""
    return not all(bar.label in chart.rows[bar.row] for bar in chart.bars if bar.style == "work")


def shortened(text: str, longest: int = 40) -> str:
    """On one line, no wider than `longest` Latin letters. A Chinese character takes the room of two."""
    if not text.isprintable():
        text = "".join(character if character.isprintable() else " " for character in text[:1000])
    text = " ".join(text[:1000].split())
    return text if cell_len(text) <= longest else f"{set_cell_size(text, longest - 1).rstrip()}…"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def signed(value: float) -> str:
    return "+" * (value > 0) + number_text(value)


def figure_text(value: float) -> str:
    if value == int(value) or abs(value) >= 10_000:
        return f"{value:,.0f}"
    return f"{round(value, 2):,.10g}" if abs(value) >= 100 else f"{value:.4g}"


def mark_colour(label: str) -> str:
    """Red for a deadline or a missed date, amber for one that may be missed at a price, and dark for any other line."""
    label = label.lower()
    if "soft" in label or (label.startswith("due") and label != "due, missed"):
        return "#d98a00"
    return ALERT if any(word in label for word in ("deadline", "finish by", "missed")) else INK


def chance(share: float) -> str:
    """An estimate is never shown as certain."""
    return "under 1%" if share < 0.005 else "over 99%" if share >= 0.995 else f"{share:.0%}"


def cell_text(cell: object) -> str:
    if isinstance(cell, date):
        return day_text(cell)
    return figure_text(cell) if isinstance(cell, int | float) else str(cell or "")
