"""An envelope drawn on the structure."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from fem_arch.model.names import unknown
from fem_arch.plot.canvas import View
from fem_arch.plot.diagrams import TITLES, crests, fill, ordinate_directions, ordinate_length
from fem_arch.plot.structure import structure_canvas
from fem_arch.plot.style import Drawing, colour_of, number
from fem_arch.results.envelope import SIDES, Envelope
from fem_arch.results.envelope_outline import envelope_outline
from fem_arch.results.quantities import dimension_of, noise_levels


def envelope(
    envelope: Envelope, quantity: str = "My", *, ax: Axes | None = None, view: View = None
) -> Axes:
    """The greatest and the least value of a member force or an edge stress, with peaks labelled."""
    model, lines = envelope.model, envelope_outline(envelope)
    if f"{quantity}_max" not in lines.values:
        raise unknown("quantity", quantity, dict.fromkeys(key[:-4] for key in lines.values))
    noise = noise_levels(lines.values, model.layout.size)[f"{quantity}_max"]
    curves = np.nan_to_num([lines.values[f"{quantity}_{side}"] for side in SIDES])
    curves[np.abs(curves) <= noise] = 0.0
    direction = ordinate_directions(lines, quantity) * ordinate_length(
        model.layout, np.abs(curves).max()
    )
    canvas = structure_canvas(
        model, lines, [lines.points + c[:, None] * direction for c in curves], ax, view
    )
    labels = []
    for values, side, sign in zip(curves, SIDES, (1, -1), strict=True):
        fill(canvas, lines, values, direction, hatched=False)
        for index in crests(lines, values * (sign * values > 0)):
            name = model.layout.member_names[lines.member[index]]
            peaks, value = envelope.member(name).extremes.get(quantity), values[index]
            # The drawn points miss a member's true peak by a little.
            if peaks and sign * value >= (
                sign * values[lines.member == lines.member[index]]
            ).max() - 1e-6 * abs(value):
                value = peaks[side]
            labels.append(
                (sign * values[index] >= (1 - 1e-6) * (sign * values).max(), value, index)
            )
    for leads, value, index in sorted(labels, key=lambda label: (not label[0], -abs(label[1]))):
        reach = value * direction[index]
        weight = "bold" if leads else "normal"
        canvas.label(
            number(value),
            lines.points[index] + reach,
            reach,
            colour_of(value),
            must=bool(leads) and len(labels) < 12,
            fontweight=weight,
        )
    name, note = TITLES[quantity]
    unit = model.units.label(dimension_of(quantity))
    return canvas.title(
        f"{name} [{unit}]: envelope {envelope.name}", note if curves.any() else "zero everywhere"
    )


def envelope_figures(found: Envelope) -> Iterator[tuple[str, Drawing, bool]]:
    """Each figure's name, how to draw it, and whether it shows anything."""
    lines = envelope_outline(found)
    noise = noise_levels(lines.values, found.model.layout.size)
    for name in dict.fromkeys(key[:-4] for key in lines.values):
        peak = np.abs(np.nan_to_num([lines.values[f"{name}_{side}"] for side in SIDES])).max()
        yield name, partial(envelope, found, name), bool(peak > noise[f"{name}_max"])
