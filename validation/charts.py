"""Draws a chart: the solver as lines, hand values as rings, and the print as crosses."""

from io import BytesIO
from typing import Any

from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from fem_arch.plot.style import INK, LOAD, NEGATIVE, PALE, POSITIVE, light_frame
from validation.checks import Chart

_COLOURS = (POSITIVE, NEGATIVE, LOAD, "#b7791f", "#7b4fa3", INK)
_LOOKS: dict[str, dict[str, Any]] = {
    "solver": {"linestyle": "-"},
    "hand": {"linestyle": "none", "marker": "o", "fillstyle": "none", "markersize": 5},
    "printed": {"linestyle": "none", "marker": "x"},
}


def png(chart: Chart) -> bytes:
    figure = Figure(figsize=(7.5, 3.4), layout="constrained")
    ax = figure.add_subplot()
    colours = dict(zip(dict.fromkeys(s.group for s in chart.series), _COLOURS, strict=False))
    for group, origin, x, y in chart.series:
        ax.plot(x, y, color=colours[group], **_LOOKS[origin])
    ax.grid(color=PALE, linewidth=0.4)
    keys = [
        Line2D([], [], color=colour, linewidth=6, label=group)
        for group, colour in colours.items()
        if group
    ]
    for origin in dict.fromkeys(series.origin for series in chart.series):
        keys.append(Line2D([], [], color=INK, label=origin, **_LOOKS[origin]))
    figure.legend(handles=keys, loc="outside right upper", fontsize=8.5, frameon=False)
    light_frame(ax, chart.xlabel, chart.ylabel)
    image = BytesIO()
    figure.savefig(image, format="png", dpi=140)
    return image.getvalue()
