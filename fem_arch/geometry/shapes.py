"""The shapes of a member's axis, each as a path from the origin to the end of its chord.

A shape that cannot be made raises `ValueError` with the reason.
"""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fem_arch.arrays import Floats, cross, norm

UP = np.array([0.0, 0.0, 1.0])
_QUARTERS = np.linspace(0, 1, 5)

Heights = Callable[[Floats], tuple[Floats, Floats]]


class Path(NamedTuple):
    """A curve in any parameter t from 0 to 1."""

    evaluate: Callable[[Floats], tuple[Floats, Floats]]
    """t to the point and its derivative, each along a new last axis."""
    knots: Floats = _QUARTERS
    """The path is smooth between these, which include 0 and 1."""


def circle(chord: Floats, through: Floats) -> Path:
    """The arc that passes through a third point."""
    normal = cross(through, chord)
    area = float(norm(normal))
    if area <= 1e-12 * norm(through) * norm(chord):
        raise ValueError("the point is in line with the two nodes, so no circle passes through it")
    # The angle at the third point gives the sweep without finding a centre, far off if flat.
    half = math.atan2(area, float(through @ (chord - through)))
    along = chord / norm(chord)
    out = cross(along, normal) / area
    radius = float(norm(chord)) / (2 * math.sin(half))

    def evaluate(t: Floats) -> tuple[Floats, Floats]:
        t = t[..., None]
        secant, tangent = half * (1 - t), half * (1 - 2 * t)
        point = 2 * radius * np.sin(half * t) * (np.cos(secant) * along + np.sin(secant) * out)
        return point, 2 * radius * half * (np.cos(tangent) * along + np.sin(tangent) * out)

    return Path(evaluate, np.linspace(0, 1, 1 + 2 * math.ceil(half / 0.7)))


def helix(chord: Floats, angle: float, centre: Floats) -> Path:
    """A steady climb through `angle` radians, anticlockwise from above, about an upright axis."""
    outward = np.array([-centre[0], -centre[1], 0.0])
    forward = cross(UP, outward)
    # What rounded coordinates leave open is spread evenly, so that the path meets its node.
    climb = chord - (math.cos(angle) - 1) * outward - math.sin(angle) * forward

    def evaluate(t: Floats) -> tuple[Floats, Floats]:
        t = t[..., None]
        cos, sin = np.cos(angle * t), np.sin(angle * t)
        point = -2 * np.sin(angle * t / 2) ** 2 * outward + sin * forward + t * climb
        return point, angle * (cos * forward - sin * outward) + climb

    return Path(evaluate, np.linspace(0, 1, 1 + math.ceil(abs(angle) / 0.7)))


def helix_centre(chord: Floats, angle: float) -> Floats:
    """Where the axis stands in plan, for a sweep that is not a whole number of turns."""
    return (chord / 2 + cross(UP, chord) / (2 * math.tan(angle / 2)))[:2]


def quartic(chord: Floats, rise: float, c: float) -> Path:
    """Ritter's quartic; with c = 0, the parabola."""
    return _above_chord(
        chord, rise, lambda z: (1 - (1 - c) * z**2 - c * z**4, -2 * (1 - c) * z - 4 * c * z**3)
    )


def power(chord: Floats, rise: float, m: float) -> Path:
    return _above_chord(
        chord, rise, lambda z: (1 - np.abs(z) ** m, -m * np.sign(z) * np.abs(z) ** (m - 1))
    )


def load_catenary(chord: Floats, rise: float, m: float) -> Path:
    """The funicular of a load that grows with the depth below the crown, to m times the crown's."""
    if m == 1:
        return quartic(chord, rise, 0.0)
    k = math.acosh(m)
    drop = math.sinh(k / 2) ** 2
    return _above_chord(
        chord, rise, lambda z: (1 - np.sinh(k * z / 2) ** 2 / drop, -k * np.sinh(k * z) / drop / 2)
    )


def catenary(chord: Floats, rise: float) -> Path:
    """The funicular of a load that is constant along the arc, also between unequal heights."""
    half_span = _span(chord) / 2
    slope, ratio = float(chord[2]) / (2 * half_span), abs(rise) / half_span

    def ratio_at(k: float) -> float:
        return math.hypot(1, slope * k / math.sinh(k)) * 2 * math.sinh(k / 2) ** 2 / k

    # The secant method on logarithms, in which the ratio is nearly a straight line.
    before = math.asinh(2 * ratio / math.hypot(1, slope))
    k, miss_before = 1.1 * before, math.log(ratio_at(before) / ratio)
    for _ in range(50):
        miss = math.log(ratio_at(k) / ratio)
        if abs(miss) < 1e-15 or miss == miss_before:
            break
        before, k = k, k * (before / k) ** (miss / (miss - miss_before))
        miss_before = miss
    skew = -math.copysign(1, rise) * slope * k / math.sinh(k)
    lean = skew / math.hypot(1, skew) / (2 * math.sinh(k / 2) ** 2)
    drop = math.sinh(k / 2) ** 2

    def heights(z: Floats) -> tuple[Floats, Floats]:
        sinh = np.sinh(k * z)
        height, rate = 1.0 - np.sinh(k / 2 * z) ** 2 / drop, -k / drop / 2 * sinh
        if lean:
            height += lean * (z * math.sinh(k) - sinh)
            rate += lean * (math.sinh(k) - k * np.cosh(k * z))
        return height, rate

    return _above_chord(chord, rise, heights)


def spline(points: Floats, corners: Sequence[int] = ()) -> Path:
    """The cubic spline through points, by chord length and with not-a-knot ends.

    It starts afresh at each point whose index is in `corners`.
    """
    from scipy.interpolate import CubicSpline, PPoly

    steps = norm(np.diff(points, axis=0))
    if steps.min() <= 1e-9 * steps.sum():
        raise ValueError("two neighbouring points coincide; remove one")
    knots = chord_parameters(points)
    cuts = sorted({0, *corners, len(points) - 1})
    pieces = [
        CubicSpline(knots[a : b + 1], points[a : b + 1], bc_type="not-a-knot").c
        for a, b in pairwise(cuts)
    ]
    curve = PPoly(np.concatenate(pieces, axis=1), knots)
    slopes = curve(knots[:-1, None] + np.diff(knots)[:, None] * np.linspace(0, 0.999, 9), 1)
    before, after = slopes[:, :-1], slopes[:, 1:]
    if ((before * after).sum(axis=-1) <= -0.9 * norm(before) * norm(after)).any():
        raise ValueError("the spline doubles back on itself; are its points in order?")
    return Path(lambda t: (curve(t), curve(t, 1)), knots)


def chord_parameters(points: Floats) -> Floats:
    """The parameter of each point on the spline through them."""
    lengths = np.append(0, np.cumsum(norm(np.diff(points, axis=0))))
    return lengths / lengths[-1]


def _span(chord: Floats) -> float:
    span = math.hypot(chord[0], chord[1])
    if span <= 1e-9 * abs(chord[2]):
        raise ValueError("a vertical rise needs two nodes that are not above one another")
    return span


def _above_chord(chord: Floats, rise: float, heights: Heights) -> Path:
    """`heights` maps −1 … 1 along the span to the share of the rise there, and its slope."""
    _span(chord)
    up, twice_up = rise * UP, 2 * rise * UP

    def evaluate(t: Floats) -> tuple[Floats, Floats]:
        t = t[..., None]
        height, slope = heights(2.0 * t - 1.0)
        return t * chord + height * up, chord + slope * twice_up

    return Path(evaluate)
