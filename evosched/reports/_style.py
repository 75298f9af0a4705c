"""What all pictures share: plain text, fonts, and saving."""

import io
import warnings
from contextlib import AbstractContextManager
from functools import cache
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager

from evosched._files import write_atomically

# matplotlib's own font has no Chinese, Japanese or Korean. These come with Linux, Windows and macOS.
_WIDE_FONTS = (
    "Noto Sans CJK SC",
    "Noto Sans CJK JP",
    "Source Han Sans SC",
    "Noto Sans SC",
    "Microsoft YaHei",
    "PingFang SC",
    "Hiragino Sans GB",
    "Arial Unicode MS",
    "Malgun Gothic",
    "SimHei",
    "WenQuanYi Micro Hei",
    "WenQuanYi Zen Hei",
    "Droid Sans Fallback",
)


@cache
def fonts() -> list[str]:
    installed = {font.name for font in fontManager.ttflist}
    return ["DejaVu Sans", *[name for name in _WIDE_FONTS if name in installed][:2]]


def plain_style() -> AbstractContextManager[Any]:
    """Draw inside this, so that a user's `$` is a dollar sign and never mathtext, and every script has a font."""
    return matplotlib.rc_context(
        {
            "text.parse_math": False,
            "text.usetex": False,
            "font.family": fonts(),
            "font.size": 9,
            "axes.spines.top": False,
            "axes.spines.right": False,
            "axes.edgecolor": "#8794a1",
        }
    )


def save_picture(figure: Figure, path: Path) -> None:
    picture = io.BytesIO()
    with plain_style(), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        figure.savefig(picture, format="png", dpi=110)
    write_atomically(path, picture.getvalue())
    if any("missing from" in str(warning.message) for warning in caught):  # matplotlib warns for each character
        warnings.warn(f"{path.name}: no installed font has some of the names' characters", stacklevel=2)
