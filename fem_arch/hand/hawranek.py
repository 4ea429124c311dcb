"""Hawranek's laws for moduli, shrinkage and creep, as input for `arch` and `deformation`.

1936: doi:10.5169/seals-2720. 1937: doi:10.5169/seals-49122.
"""

import numpy as np

from fem_arch.arrays import Floats
from fem_arch.hand import _along as along
from fem_arch.hand import _checks as check
from fem_arch.hand.axes import Along, Axis, Points
from fem_arch.hand.loads import FreeStrain

__all__ = ["free_strain", "linear_law", "parabolic_law", "shrinkage_and_creep"]


def linear_law(*, springing: float, crown: float) -> Along:
    """A value that is linear in arc length over each half, as E is in 1936, III.2."""
    check.finite(springing=springing, crown=crown)
    return lambda points: crown + (springing - crown) * np.abs(2 * points.at - 1)


def parabolic_law(*, axis: Axis, springing: float, crown: float) -> Along:
    """A value that is parabolic in x, as EJ is in 1936, III.4."""
    check.finite(springing=springing, crown=crown)
    first, last = axis.points([0, 1]).x
    return lambda p: crown + (springing - crown) * ((2 * p.x - first - last) / (last - first)) ** 2


def free_strain(*, bottom: Along, top: Along, depth: Along) -> FreeStrain:
    """The free strain of a section whose edges lengthen by `bottom` and `top` (1937, eq. 21-23).

    Solving the arch for it gives eq. 25 and 26.
    """

    def edges(points: Points) -> tuple[Floats, Floats]:
        return along.finite("bottom", bottom, points), along.finite("top", top, points)

    return FreeStrain(
        strain=lambda p: np.add(*edges(p)) / 2,
        curvature=lambda p: np.subtract(*edges(p)) / along.positive("depth", depth, p),
    )


def shrinkage_and_creep(
    *,
    shrinkage: Along = 0,
    creep: Along = 0,
    stress: Along = 0,
    reinforcement: Along = 0,
    modular_ratio: Along = 10,
    creep_modular_ratio: Along = 40,
) -> Along:
    """The free strain of one edge, −εs/(1 + nμ) + pσ/(1 + mμ), for `free_strain`.

    It is negative where the edge shortens. `shrinkage` εs is positive, `creep` p is the strain per
    unit of lasting `stress` σ (tension positive), and `reinforcement` μ is steel over concrete
    area. This follows the text of 1937, III. Its eq. 20 has a further factor nμ, by which plain
    concrete would not shrink at all.
    """

    def strain(points: Points) -> Floats:
        steel = along.finite("reinforcement", reinforcement, points)
        check.within("reinforcement", steel, 0, 1)
        n = along.positive("modular_ratio", modular_ratio, points)
        m = along.positive("creep_modular_ratio", creep_modular_ratio, points)
        crept = along.finite("creep", creep, points) * along.finite("stress", stress, points)
        shrunk = along.finite("shrinkage", shrinkage, points)
        return crept / (1 + m * steel) - shrunk / (1 + n * steel)

    return strain
