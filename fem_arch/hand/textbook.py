"""Closed forms to check by pencil. Loads count downward, and thrust in compression.

`arch.solve` and `out_of_plane.girder_in_plan` take the same structures with any axis and load.
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from fem_arch.arrays import Floats
from fem_arch.errors import ModelError
from fem_arch.hand import _checks as check

__all__ = ["GirderForces", "circular_girder", "three_hinged_thrust", "two_hinged_thrust"]


@dataclass(frozen=True)
class GirderForces:
    """Shear (dMy/ds), right-handed torque and sagging moment."""

    Vz: Floats
    Mt: Floats
    My: Floats


def three_hinged_thrust(*, x: ArrayLike, span: float, rise: float) -> Floats:
    """H from a unit load at `x` from the left, for any axis with its third hinge at mid-span."""
    check.positive(span=span, rise=rise)
    x = check.within("x", x, 0, span)
    return np.minimum(x, span - x) / (2 * rise)


def two_hinged_thrust(
    *, x: ArrayLike, span: float, rise: float, EI: float = 1, tie: float = math.inf
) -> Floats:
    """H from a unit load at `x` on a parabola with I cos φ constant and no axial strain.

    `tie` is the EA of a tie between the springings; `EI`, at the crown, matters only with it.
    """
    check.positive(span=span, rise=rise, EI=EI)
    check.stiff(tie=tie)
    k = check.within("x", x, 0, span) / span
    return 5 * span / (8 * rise) * (k - 2 * k**3 + k**4) / (1 + 15 * EI / (8 * tie * rise**2))


def circular_girder(
    *,
    at: ArrayLike,
    radius: float,
    angle: float,
    load: float,
    EI: float,
    GT: float,
    ends: Literal["fixed", "forks"] = "fixed",
) -> GirderForces:
    """The forces at fractions `at` of a girder under a uniform `load` per arc length.

    It subtends `angle` degrees and runs clockwise seen from above; anticlockwise, `Mt` changes
    sign. Shear strain has no effect.
    """
    check.positive(radius=radius, angle=angle, EI=EI, GT=GT)
    check.finite(load=load)
    check.one_of("ends", ends, "fixed", "forks")
    half = math.radians(check.within("angle", angle, 0.1, 360)) / 2
    sin, cos, ratio = math.sin(half), math.cos(half), EI / GT
    if ends == "fixed":
        factor = 2 * (sin + ratio * (sin - half * cos))
        factor /= half + sin * cos + ratio * (half - sin * cos)
    elif abs(cos) > 1e-9:
        factor = 1 / cos
    else:
        raise ModelError("a semicircle on forks is a mechanism: it turns about its chord")
    turn = (2 * check.within("at", at, 0, 1) - 1) * half
    return GirderForces(
        Vz=-load * radius * turn,
        Mt=load * radius**2 * (factor * np.sin(turn) - turn),
        My=load * radius**2 * (factor * np.cos(turn) - 1),
    )
