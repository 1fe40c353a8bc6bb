"""The templates' environment. Everything is escaped, and every image is embedded."""

import base64
from dataclasses import dataclass
from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup
from matplotlib.figure import Figure

from qtoolkit.report.figures import charts_of, draw_chart
from qtoolkit.report.style import figure_bytes
from qtoolkit.report.terminal import cell, facts
from qtoolkit.store.record import Record

MOST_ROWS = 64


@dataclass(frozen=True)
class Image:
    address: str
    description: str


def embedded(figure: Figure, description: str) -> Image:
    """Return a figure as a data address, so that the page needs no other file."""
    return Image(_svg_address(figure_bytes(figure, "svg")), description)


def _svg_address(svg: bytes) -> str:
    return f"data:image/svg+xml;base64,{base64.b64encode(svg).decode()}"


def typeset(latex: str, text: str) -> Markup:
    """Set mathematics as outlines, which need neither a script nor a font."""
    import ziamath

    address = _svg_address(ziamath.Latex(latex, size=17, inline=True).svg().encode())
    return Markup('<img src="{}" alt="{}">').format(address, text)


@cache
def templates() -> Environment:
    environment = Environment(
        loader=PackageLoader("qtoolkit.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"cell": cell, "typeset": typeset}
    environment.globals["most_rows"] = MOST_ROWS
    return environment


def notebook_html(record: Record) -> str:
    """Return a run as Jupyter shows it: the verdict, the main figure and the worked steps."""
    chart = next(iter(charts_of(record).values()), None)
    image = None if chart is None else embedded(draw_chart(chart, record), chart.title)
    template = templates().get_template("notebook.html")
    return template.render(record=record, facts=facts(record), image=image)
