"""Ritter's closed forms for the symmetric fixed arch (1908, doi:10.5169/seals-27440).

Loads count downward, thrust in compression, and x from the left springing. The axis is a parabola
unless `c` makes it the quartic or `m` the power curve; I cos φ is constant unless `n` is given.
Ritter allows for rib shortening by ε alone. That is exact for a rib without axial strain whose
span yields by l / (E A) per unit of thrust, A being the area at the crown.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fem_arch.arrays import Floats
from fem_arch.errors import ModelError
from fem_arch.hand import _checks as check

__all__ = [
    "Funicular",
    "Redundants",
    "centre_depth",
    "eccentricities",
    "edge_stresses",
    "funicular",
    "influence",
    "moment_influence",
    "shortening_ratio",
    "shortening_thrust",
    "temperature_thrust",
]


@dataclass(frozen=True)
class Funicular:
    """The quartic's coefficient, and the thrust for which it is the line of pressure."""

    c: float
    thrust: float


@dataclass(frozen=True)
class Redundants:
    """The left reaction, moved to the elastic centre: thrust, upward force and sagging moment."""

    H: Floats
    V: Floats
    M: Floats


def funicular(*, span: float, rise: float, crown_load: float, springing_load: float) -> Funicular:
    """The axis for a dead load per length of plan that grows parabolically (eq. 19, 20)."""
    check.positive(span=span, rise=rise, crown_load=crown_load)
    check.not_negative(springing_load=springing_load)
    weighted = 5 * crown_load + springing_load
    return Funicular((springing_load - crown_load) / weighted, weighted * span**2 / (48 * rise))


def centre_depth(*, rise: float, c: float = 0, m: float | None = None, n: float = 1) -> float:
    """The depth of the elastic centre below the crown (eq. 10, 21, 22); exact for every `n`."""
    check.positive(rise=rise)
    taper = 1 - float(check.within("n", n, 0, math.inf))
    check.finite(n=n)
    moment = sum(share * (1 / (p + 1) - taper / (p + 3)) for share, p in _terms(c, m))
    return rise * moment / (1 - taper / 3)


def shortening_ratio(
    *, rise: float, area: float, inertia: float, c: float = 0, m: float | None = None, n: float = 1
) -> float:
    """ε, from the crown's `area` and `inertia`: eq. 24 or its like for the power curve.

    For `n` other than 1 it is eq. 15, Ritter's approximation for the parabola. The exact factor
    of (i/f)² is `ritter1930.stiffness_factor`.
    """
    check.positive(rise=rise, area=area, inertia=inertia)
    slenderness = inertia / (area * rise**2)
    if n == 1:
        return slenderness / _variance(c, m)
    if c != 0 or m not in (None, 2):
        raise ModelError("with n other than 1, Ritter's ε is for the parabola: leave out c and m")
    return 225 / (4 * (3 * float(check.within("n", n, 0, math.inf)) + 2)) * slenderness


def influence(
    *,
    x: ArrayLike,
    span: float,
    rise: float,
    c: float = 0,
    m: float | None = None,
    epsilon: float = 0,
) -> Redundants:
    """H, V and M for a unit load at `x` (eq. 16-18, 25, and the power curve)."""
    check.positive(span=span, rise=rise)
    check.not_negative(epsilon=epsilon)
    beyond = 1 - check.within("x", x, 0, span) / span
    xi = np.abs(2 * beyond - 1)
    deflection = sum(
        share * (2 * xi ** (p + 2) - (p + 2) * xi**2 + p) / ((p + 1) * (p + 2))
        for share, p in _terms(c, m)
    )
    thrust = np.asarray(deflection) * span / (8 * rise * _variance(c, m) * (1 + epsilon))
    return Redundants(thrust, beyond**2 * (3 - 2 * beyond), span * beyond**2 / 2)


def moment_influence(
    *,
    x: ArrayLike,
    section: float,
    span: float,
    rise: float,
    c: float = 0,
    m: float | None = None,
    epsilon: float = 0,
    kern: float = 0,
) -> Floats:
    """The sagging moment at x = `section` for a unit load at `x`.

    With `kern` it is the kern moment, about the point that far above the axis in the plane of
    the section (below, if negative). A load on the section counts as left of it.
    """
    line = influence(x=x, span=span, rise=rise, c=c, m=m, epsilon=epsilon)
    check.finite(kern=kern)
    xi = 2 * float(check.within("section", section, 0, span)) / span - 1
    drop = rise * sum(share * abs(xi) ** p for share, p in _terms(c, m))
    fall = sum(share * p * np.sign(xi) * abs(xi) ** (p - 1) for share, p in _terms(c, m))
    slope = math.atan(-2 * rise / span * fall)
    pivot = section - kern * math.sin(slope)
    height = centre_depth(rise=rise, c=c, m=m) - drop + kern * math.cos(slope)
    load = np.where(np.asarray(x) <= section, pivot - np.asarray(x), 0)
    return line.M + line.V * (pivot - span / 2) - line.H * height - load


def shortening_thrust(*, thrust: float, epsilon: float) -> float:
    """ΔH, at the elastic centre, by which rib shortening changes a funicular `thrust` (eq. 26)."""
    check.finite(thrust=thrust)
    check.not_negative(epsilon=epsilon)
    return -epsilon / (1 + epsilon) * thrust


def eccentricities(
    *, rise: float, area: float, inertia: float, n: float = 1
) -> tuple[float, float]:
    """The heights of the dead load's line of pressure above the (crown, springing) (eq. 27)."""
    epsilon = shortening_ratio(rise=rise, area=area, inertia=inertia, n=n)
    depth = centre_depth(rise=rise, n=n)
    return epsilon * depth, epsilon * (depth - rise)


def temperature_thrust(*, E: float, area: float, strain: float, epsilon: float) -> float:
    """The thrust at the elastic centre from a free `strain` α t, with the crown's area (eq. 28)."""
    check.positive(E=E, area=area, epsilon=epsilon)
    check.finite(strain=strain)
    return epsilon / (1 + epsilon) * E * strain * area


def edge_stresses(
    *, N: ArrayLike, M: ArrayLike, area: ArrayLike, section_modulus: ArrayLike
) -> tuple[Floats, Floats]:
    """The (bottom, top) stresses of a symmetric section; each is a kern moment over W."""
    check.finite(N=N, M=M)
    check.positive(area=area, section_modulus=section_modulus)
    direct, bending = np.divide(N, area), np.divide(M, section_modulus)
    return direct + bending, direct - bending


def _terms(c: float, m: float | None) -> list[tuple[float, float]]:
    """The axis's drop from the crown, over the rise, as a sum of share × |ξ|^power."""
    check.finite(c=c, m=2 if m is None else m)
    if m is None:
        return [(1 - c, 2), (c, 4)]
    if c != 0:
        raise ModelError("give c for the quartic or m for the power curve, not both")
    return [(1, float(check.within("m", m, 1, math.inf)))]


def _variance(c: float, m: float | None) -> float:
    """∫ y² dx / (f² l), with y from the elastic centre."""
    terms = _terms(c, m)
    square = sum(a * b / (p + q + 1) for a, p in terms for b, q in terms)
    return square - centre_depth(rise=1, c=c, m=m) ** 2
