"""An experiment's report as one HTML file that needs no script and no network."""

import base64
import io
import json
import warnings
from pathlib import Path

import jinja2
import matplotlib
from matplotlib.figure import Figure

from evosched.reports._style import plain_style
from evosched.reports.study._content import Page
from evosched.reports.study._plots import MOST_BOXES, MOST_LINES, box_plot, convergence_plot, front_plot

_MOST_ROWS = 2000


def page_html(page: Page) -> str:
    pictures = {}
    with plain_style(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # the browser draws the text, with its own fonts
        if any(page.boxes.figures.values()):
            pictures["boxes"] = _embedded(box_plot(page.boxes, page.algorithms))
        if page.curves:
            pictures["curves"] = _embedded(convergence_plot(page.curves, page.algorithms))
        if page.fronts:
            pictures["fronts"] = _embedded(front_plot(page.fronts, page.algorithms))
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    template = environment.from_string(Path(__file__).with_name("page.html").read_text("utf-8"))
    settings = {label: json.dumps(own, ensure_ascii=False) for label, own in page.settings.items()}
    limits = {"rows": _MOST_ROWS, "lines": MOST_LINES, "boxes": MOST_BOXES}
    return template.render(page=page, pictures=pictures, settings=settings, most=limits)


def _embedded(figure: Figure) -> str:
    picture = io.BytesIO()
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "evosched"}):
        figure.savefig(picture, format="svg", metadata={"Date": None, "Creator": None})
    return f"data:image/svg+xml;base64,{base64.b64encode(picture.getvalue()).decode()}"
