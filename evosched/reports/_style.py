"""What all pictures share: plain text, colours, and saving."""

import io
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from evosched._files import write_atomically

COLOURS = ("#3b7dbd", "#e8873a", "#4ba35a", "#8f6bb8", "#3fb3b8", "#c9a227", "#d673ad", "#8c6d5c", "#7f8c99")
ALERT = "#c0392b"


def plain_style() -> AbstractContextManager[Any]:
    """Draw inside this, so that a user's `$` is a dollar sign and never mathtext."""
    return matplotlib.rc_context(
        {"text.parse_math": False, "font.size": 9, "axes.spines.top": False, "axes.spines.right": False}
    )


def shortened(text: str, longest: int = 40) -> str:
    text = " ".join(text.split())
    return text if len(text) <= longest else f"{text[: longest - 1]}…"


def save_picture(figure: Figure, path: Path) -> None:
    picture = io.BytesIO()
    with plain_style():
        figure.savefig(picture, format="png", dpi=110)
    write_atomically(path, picture.getvalue())
