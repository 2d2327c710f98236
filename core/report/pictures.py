"""A figure as a PNG for the report and an SVG for print. No pyplot: its global state does not belong in a QGIS task."""

from __future__ import annotations

import io
import re
import zlib
from dataclasses import dataclass
from typing import Callable

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure

_SCREEN_DPI, _PRINT_DPI = 110, 300


@dataclass(frozen=True)
class Picture:
    name: str
    title: str
    caption: str
    png: bytes
    svg: bytes


def picture(figure: Figure, title: str, caption: str, check: Callable[[], None] = lambda: None) -> Picture:
    png, svg = io.BytesIO(), io.BytesIO()
    figure.set_dpi(_SCREEN_DPI)
    # savefig would draw the figure twice, once only for its layout.
    FigureCanvasAgg(figure).print_png(png, metadata={"Software": None}, pil_kwargs={"compress_level": 3})
    check()
    if hasattr(figure, "set_layout_engine"):
        figure.set_layout_engine("none")
    figure.set_dpi(_PRINT_DPI)
    FigureCanvasSVG(figure).print_svg(svg, metadata={"Date": None, "Title": title})
    name = re.sub(r"[\W_]+", "_", title.lower()).strip("_")[:80]
    return Picture(name, title, caption, png.getvalue(), svg.getvalue() + _seal(svg.getvalue()))


def is_as_drawn(svg: bytes) -> bool:
    drawn = svg[: -len(_seal(b""))]
    return svg == drawn + _seal(drawn)


def _seal(svg: bytes) -> bytes:
    return f"<!-- Faunascape {zlib.crc32(svg):08x} -->\n".encode()


def literal(text: str) -> str:
    """Matplotlib would read what stands between two dollar signs as a formula."""
    return text.replace("$", r"\$")
