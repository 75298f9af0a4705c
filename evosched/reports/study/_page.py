"""An experiment's report as one HTML file that needs no script and no network."""

import base64
import io
import json
import warnings
from pathlib import Path
from typing import Any

import jinja2
import matplotlib

from evosched._files import write_atomically
from evosched.reports._folder import write_csv
from evosched.reports._style import plain_style
from evosched.reports.study._content import COLUMNS, Chart, Page
from evosched.reports.study._plots import draw, most_drawn

_MOST_ROWS = 2000
_EXPORTING: Any = {"svg.fonttype": "none", "svg.hashsalt": "evosched", "pdf.fonttype": 42}  # journals refuse Type 3
_CHARTS = ["critical-difference", "spread", "anytime", "hypervolume", "ecdf-schedules", "ecdf-gap", "convergence"]
_CHARTS += ["attainment", "fronts"]


def write_page(page: Page, folder: Path) -> None:
    """Write `report.html`, and under `figures` each chart as a PDF with its data as CSV."""
    with plain_style(), matplotlib.rc_context(_EXPORTING), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # the browser draws the text, with its own fonts
        pictures = [_exported(chart, page.algorithms, folder / "figures") for chart in page.charts]
    for name in set(_CHARTS) - {chart.name for chart in page.charts}:  # from before the experiment was changed
        for ending in ("pdf", "csv"):
            (folder / "figures" / f"{name}.{ending}").unlink(missing_ok=True)
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    template = environment.from_string(Path(__file__).with_name("page.html").read_text("utf-8"))
    settings = {label: json.dumps(own, ensure_ascii=False) for label, own in page.settings.items()}
    charts = [(chart, picture, most_drawn(chart)) for chart, picture in zip(page.charts, pictures, strict=True)]
    write_atomically(
        folder / "report.html", template.render(page=page, charts=charts, settings=settings, most=_MOST_ROWS)
    )


def _exported(chart: Chart, algorithms: list[str], folder: Path) -> str:
    """Writes the chart's files, and returns it as the address of an image."""
    figure, svg, pdf = draw(chart, algorithms), io.BytesIO(), io.BytesIO()
    figure.savefig(svg, format="svg", metadata={"Date": None, "Creator": None})
    figure.set_layout_engine(None)  # it is laid out
    figure.savefig(pdf, format="pdf", metadata={"CreationDate": None})
    write_atomically(folder / f"{chart.name}.pdf", pdf.getvalue())
    write_csv(folder / f"{chart.name}.csv", COLUMNS, chart.rows())
    return f"data:image/svg+xml;base64,{base64.b64encode(svg.getvalue()).decode()}"
