"""The charts of an experiment. An algorithm has one colour in all of them."""

import textwrap
from collections.abc import Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib.cbook import boxplot_stats
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import EngFormatter, MaxNLocator, NullFormatter

from evosched.reports._drawing import COLOURS
from evosched.reports._wording import shortened
from evosched.reports.study._content import Chart, Panel

_WIDTH = 10
_SIDEWAYS: Any = {"orientation": "horizontal"} if matplotlib.__version_info__ >= (3, 10) else {"vert": False}
_MARKERS = "os^Dv<>PX"


def most_drawn(chart: Chart) -> int:
    """How many algorithms the chart has room for."""
    return 60 if chart.kind in ("boxes", "ranks") else 2 * len(COLOURS)


def draw(chart: Chart, algorithms: list[str]) -> Figure:
    places = {label: place for place, label in enumerate(algorithms[: most_drawn(chart)])}
    panels = [panel._replace(series=[one for one in panel.series if one.algorithm in places]) for panel in chart.panels]
    if chart.kind in ("boxes", "ranks"):
        figure = Figure((_WIDTH, 1 + 0.32 * len(places)), layout="constrained")
        (_boxes if chart.kind == "boxes" else _ranks)(figure.subplots(), panels[0], places)
        return figure
    figure, axes = _panels([panel.instance for panel in panels])
    styles = {label: _style(place, chart.kind == "points") for label, place in places.items()}
    for panel, ax in zip(panels, axes, strict=True):
        _lines(ax, panel, styles)
        ax.set(xlabel=panel.x_label, ylabel=panel.y_label)
        ax.yaxis.set_major_formatter("{x:,.10g}")
        if chart.kind == "bands":
            ax.set_xscale("log")
            ax.xaxis.set_major_formatter(EngFormatter(sep=""))  # the usual powers of ten are mathtext
            ax.xaxis.set_minor_formatter(NullFormatter())
        else:
            ax.xaxis.set_major_formatter("{x:,.10g}")
            ax.locator_params(axis="x", nbins=5)
    _legend(figure, list(styles), list(styles.values()))
    return figure


def _style(place: int, points: bool) -> dict[str, Any]:
    if not points:
        return {"color": _colour(place), "linestyle": "-" if place < len(COLOURS) else "--", "drawstyle": "steps-post"}
    marker = _MARKERS[(place + place // len(COLOURS)) % len(_MARKERS)]
    return {"color": _colour(place), "marker": marker, "linestyle": "", "fillstyle": "none", "markersize": 5}


def _lines(ax: Any, panel: Panel, styles: dict[str, dict[str, Any]]) -> None:
    upper = {one.algorithm: one.y for one in panel.series if one.curve == "upper quartile"}
    for label, x, y, curve in panel.series:
        style = styles[label]
        if curve == "lower quartile":
            ax.fill_between(x, y, upper[label], step="post", color=style["color"], alpha=0.18, linewidth=0)
        elif curve in ("best", "worst"):
            ax.plot(x, y, **style | {"linestyle": ":", "linewidth": 0.8})
        elif curve != "upper quartile" and len(x):
            dot_at_end = {} if "marker" in style else {"marker": "o", "markersize": 3, "markevery": [-1]}
            ax.plot(x, y, **style, **dot_at_end)


def _boxes(ax: Any, panel: Panel, places: dict[str, int]) -> None:
    for label, figures, *_ in panel.series:
        for summary in boxplot_stats(figures) if len(figures) else ():
            ax.bxp(
                [summary | {"fliers": np.unique(summary["fliers"])}],
                [places[label]],
                widths=0.6,
                **_SIDEWAYS,
                patch_artist=True,
                showmeans=True,
                boxprops={"facecolor": _colour(places[label]), "alpha": 0.7},
                medianprops={"color": "black", "linewidth": 1.5},
                meanprops={"marker": "D", "markersize": 4, "markerfacecolor": "white", "markeredgecolor": "black"},
                flierprops={"markersize": 3},
            )
    ax.set_yticks(range(len(places)), [shortened(label, 60) for label in places])
    ax.set(xlabel=panel.x_label, ylim=(len(places) - 0.5, -0.5))
    ax.ticklabel_format(axis="x", style="plain", useOffset=False)
    ax.grid(axis="x", color="#e3e3e3")
    ax.set_axisbelow(True)


def _ranks(ax: Any, panel: Panel, places: dict[str, int]) -> None:
    """Demšar's diagram: a line from each mean rank to its algorithm, and a bar over each group that may be equal."""
    ranked = sorted((float(one.x[0]), one.algorithm) for one in panel.series)
    ranks, least = [rank for rank, _ in ranked], float(np.max(panel.series[0].y or 0))
    last = max(len(places), ranks[-1])
    ends = {max(other for other in ranks if other - rank < least): rank for rank in reversed(ranks)}
    groups = sorted((first, end) for end, first in ends.items() if sum(first <= rank <= end for rank in ranks) > 1)
    for row, (first, end) in enumerate(groups):
        ax.plot([first, end], [0.5 + row / 2] * 2, color="black", linewidth=3.5, zorder=3, clip_on=False)
    top, half = 0.8 + len(groups) / 2, (len(ranked) + 1) // 2
    for order, (rank, label) in enumerate(ranked):
        side, edge, row = (-1, 1, order) if order < half else (1, last, len(ranked) - 1 - order)
        ax.plot(
            [rank, rank, edge + side * 0.03 * last],
            [0, top + row, top + row],
            color=_colour(places[label]),
            clip_on=False,
        )
        text = f"{shortened(label, 40)} ({rank:.2f})"
        ax.text(edge + side * 0.04 * last, top + row, text, ha="right" if side < 0 else "left", va="center")
    bottom = top + half
    ax.plot([1, min(1 + least, last)], [bottom] * 2, color="#55626e", marker="|", clip_on=False)
    ax.text(1, bottom + 0.3, f"{panel.y_label}: {least:.2f}" + ", more than the axis" * (1 + least > last), va="top")
    ax.set(xlim=(1, last), ylim=(bottom + 1, 0), xlabel=panel.x_label, yticks=[])
    ax.xaxis.set(ticks_position="top", label_position="top", major_locator=MaxNLocator(integer=True))
    ax.spines[["left", "bottom"]].set_visible(False)
    ax.spines["top"].set_visible(True)
    ax.figure.set_figheight(0.9 + 0.27 * (bottom + 1))


def _colour(place: int) -> str:
    return COLOURS[place % len(COLOURS)]


def _panels(titles: list[str]) -> tuple[Figure, list[Any]]:
    across = 2 if len(titles) == 4 else min(len(titles), 3)
    down = -(-len(titles) // across)
    figure = Figure((_WIDTH, 0.6 + down * (4 if across == 1 else 2.9)), layout="constrained")
    axes = [figure.add_subplot(down, across, place + 1) for place in range(len(titles))]
    for ax, title in zip(axes, titles, strict=True):
        ax.set_title(textwrap.fill(shortened(title, 120), 120 // across), loc="left", fontsize=9)
        ax.grid(color="#e3e3e3")
    return figure, axes


def _legend(figure: Figure, labels: list[str], styles: Sequence[dict[str, Any]]) -> None:
    texts = [shortened(label, 60) for label in labels]
    columns = max(1, min(len(texts), 130 // (max(map(len, texts)) + 10)))
    figure.set_figheight(figure.get_figheight() + 0.2 * (len(texts) // columns))
    handles = [Line2D([], [], **style) for style in styles]
    figure.legend(handles, texts, loc="outside lower center", ncols=columns, frameon=False)
