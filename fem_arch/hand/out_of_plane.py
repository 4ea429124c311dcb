"""Plane bars loaded across their plane, in bending and Saint-Venant torsion. Derived here.

The girder curved in plan and the arch under wind are one problem with three redundants: a shear
and two moments. `EI` is the stiffness for bending out of the plane, `GA` the shear stiffness in
that direction, and `breaks` lists the `at` of their steps and kinks.

A support is fixed except for the springs that `left` or `right` give to its global freedoms; a
stiffness of 0 frees one. A hinge frees the bending moment and still carries torsion, so
`hinges = [0, 1]` puts the bar on forks.
"""

import math
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from fem_arch.arrays import Floats
from fem_arch.hand import _along as along
from fem_arch.hand import _checks as check
from fem_arch.hand._force_method import Bar
from fem_arch.hand._statics import IN_PLAN, LATERAL, Statics
from fem_arch.hand.axes import Along, Axis, Points
from fem_arch.hand.loads import DistributedLoad, Load
from fem_arch.hand.results import Solution

__all__ = ["centrifugal_load", "deck_load", "girder_in_plan", "lateral_arch"]


def girder_in_plan(
    *,
    axis: Axis,
    EI: Along,
    GT: Along,
    loads: Iterable[Load],
    GA: Along = math.inf,
    breaks: Sequence[float] = (),
    hinges: Sequence[float] = (),
    left: Mapping[str, float] | None = None,
    right: Mapping[str, float] | None = None,
) -> Solution:
    """A girder in the XY plane, the axis's z being Y, under Fz, Mx and My; weight is negative."""
    statics = Statics(IN_PLAN, axis, loads, check.within("breaks", breaks, 0, 1))
    return Bar(statics, lambda p: _flexibility(GA, GT, EI, p)).solve(hinges, left, right)


def lateral_arch(
    *,
    axis: Axis,
    EI: Along,
    GT: Along,
    loads: Iterable[Load],
    GA: Along = math.inf,
    breaks: Sequence[float] = (),
    hinges: Sequence[float] = (),
    left: Mapping[str, float] | None = None,
    right: Mapping[str, float] | None = None,
) -> Solution:
    """An arch in the XZ plane under Fy, Mx and Mz: wind or centrifugal force, along +Y."""
    statics = Statics(LATERAL, axis, loads, check.within("breaks", breaks, 0, 1))
    return Bar(statics, lambda p: _flexibility(GA, GT, EI, p)).solve(hinges, left, right)


def deck_load(*, force: Along, height: Along, start: float = 0, end: float = 1) -> DistributedLoad:
    """A `force` along +Y per length of plan that acts at z = `height`, such as wind on the deck.

    Columns carry it to the arch below, with its overturning moment; the deck itself carries none.
    """

    def overturning(points: Points) -> Floats:
        arm = along.finite("height", height, points) - points.z
        return -along.finite("force", force, points) * arm

    return DistributedLoad(qy=force, mx=overturning, start=start, end=end, per="plan")


def centrifugal_load(
    *,
    weight: float,
    speed: float,
    radius: float,
    height: Along,
    start: float = 0,
    end: float = 1,
    gravity: float = 9.80665,
) -> DistributedLoad:
    """The `deck_load` of traffic with this `weight` per length, on a curve centred towards −Y.

    `height` is the z of its centre of gravity. The default `gravity` needs metres and seconds.
    """
    check.not_negative(weight=weight, speed=speed)
    check.positive(radius=radius, gravity=gravity)
    force = weight * speed**2 / (gravity * radius)
    return deck_load(force=force, height=height, start=start, end=end)


def _flexibility(GA: Along, GT: Along, EI: Along, points: Points) -> Floats:
    named = (("GA", GA), ("GT", GT), ("EI", EI))
    stiffness = np.stack([along.stiff(name, value, points) for name, value in named], axis=-1)
    return np.eye(3) / stiffness[:, None, :]
