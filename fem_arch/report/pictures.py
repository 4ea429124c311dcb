"""Figures embedded in a page as images, in which nothing can run or clash with the page."""

import base64
import io
import re

from matplotlib import rc_context
from matplotlib.axes import Axes

from fem_arch.model.model import Model
from fem_arch.plot.sheets import save_figure
from fem_arch.plot.style import Drawing
from fem_arch.report.markup import Html, tag

_MOST_MEMBERS_AS_VECTORS = 150
_TALL = 0.62
_RUN_OF_LIKE_PATHS = re.compile(r'<path d="[^"]*" (clip-path[^>]*)/> (?:<path d="[^"]*" \1/> )+')


def picture(draw: Drawing, description: str, vector: bool = True) -> Html:
    file, figures = io.BytesIO(), []

    def draw_and_keep(ax: Axes) -> Axes:
        figures.append(ax.figure)
        return draw(ax=ax)

    # Without random names and a date, the same model gives the same page.
    with rc_context({"svg.hashsalt": "fem_arch", "svg.fonttype": "path"}):
        save_figure(draw_and_keep, file, "svg" if vector else "png")
    data = _compact(file.getvalue().decode()).encode() if vector else file.getvalue()
    source = f"data:image/{'svg+xml' if vector else 'png'};base64,{base64.b64encode(data).decode()}"
    # A tall figure gets more of the page, or its labels would shrink out of sight.
    tall = figures[0].bbox.height > _TALL * figures[0].bbox.width
    return tag("figure", tag("img", src=source, alt=description), css="tall" * bool(tall))


def drawn(model: Model, draw: Drawing, description: str) -> Html:
    """A figure of the structure; as pixels if its lines would swell the page."""
    fine = max(len(model.members), sum(model.layout.elements.values()) / 10)
    return picture(draw, description, vector=fine <= _MOST_MEMBERS_AS_VECTORS)


def _compact(svg: str) -> str:
    """The same drawing in under half the size. Comments go too: they repeat the user's text."""
    svg = re.sub("<!--.*?-->|<metadata>.*?</metadata>|<!DOCTYPE.*?>", "", svg, flags=re.DOTALL)
    svg = re.sub(r' d="[^"]*"', lambda path: re.sub(r"(?<=\.\d\d)\d+", "", path[0]), svg)
    return _RUN_OF_LIKE_PATHS.sub(
        lambda run: f"<g {run[1]}>{run[0].replace(run[1], '')}</g>", re.sub(r"\s+", " ", svg)
    )
