"""An envelope drawn on the structure."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes

from fem_arch.arrays import Ints
from fem_arch.errors import need_kind
from fem_arch.model.names import unknown
from fem_arch.plot.canvas import View
from fem_arch.plot.diagrams import (
    crests,
    fill,
    label_peak,
    ordinate_directions,
    ordinate_length,
    titled,
)
from fem_arch.plot.structure import structure_canvas
from fem_arch.plot.style import Figures
from fem_arch.results.envelope import SIDES, Envelope, Places, sections_of
from fem_arch.results.envelope_outline import envelope_outline
from fem_arch.results.outline import Outline
from fem_arch.results.quantities import noise_levels


def envelope(
    envelope: Envelope, quantity: str = "My", *, ax: Axes | None = None, view: View = None
) -> Axes:
    """The greatest and the least value of a member force or an edge stress, with peaks labelled."""
    need_kind(envelope, Envelope, "plot.envelope", "take one from result.envelopes")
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
    labels: list[tuple[bool, float, int]] = []
    for values, side, sign in zip(curves, SIDES, (1, -1), strict=True):
        fill(canvas, lines, values, direction, hatched=False)
        found = crests(lines, values * (sign * values > 0))
        leading = sign * values[found] >= (1 - 1e-6) * (sign * values).max()
        labels += zip(
            leading, _refined(envelope, lines, f"{quantity}_{side}", found), found, strict=True
        )
    for leads, value, index in sorted(labels, key=lambda label: (not label[0], -abs(label[1]))):
        must = bool(leads) and len(labels) < 12
        label_peak(canvas, value, lines.points[index], direction[index], leads, must)
    return titled(canvas, quantity, f"envelope {envelope.name}", curves)


def _refined(envelope: Envelope, lines: Outline, key: str, index: Ints) -> list[float]:
    """The crest or trough that lies between the neighbours of each drawn point."""
    values, joined = lines.values[key], np.pad(lines.joined, 1)
    inner = index[joined[index] & joined[index + 1]]
    refined = values.copy()
    if len(inner):
        at = np.linspace(lines.at[inner - 1], lines.at[inner + 1], 23, axis=1)[:, 1:-1]
        places = Places(np.repeat(lines.member[inner], 21), at.ravel(), np.zeros(at.size, bool))
        near = sections_of(envelope, places)[0][key].reshape(at.shape)
        refined[inner] = np.where(values[inner] > values[inner - 1], near.max(1), near.min(1))
    return refined[index].tolist()


def envelope_figures(found: Envelope) -> Figures:
    lines = envelope_outline(found)
    noise = noise_levels(lines.values, found.model.layout.size)
    for name in dict.fromkeys(key[:-4] for key in lines.values):
        peak = np.abs(np.nan_to_num([lines.values[f"{name}_{side}"] for side in SIDES])).max()
        yield name, partial(envelope, found, name), bool(peak > noise[f"{name}_max"])
