"""The arch in its plane by the force method: fixed, hinged, tied or on springs.

This is the elastic-centre method with every term kept (Hawranek 1937, eq. 10-12). The three
equations are solved together, so the arch need not be symmetric and nor need the section law.
The arch stands in the XZ plane. Its curvature is slight against its depth.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from fem_arch.arrays import Floats
from fem_arch.errors import ModelError
from fem_arch.hand import _along as along
from fem_arch.hand import _checks as check
from fem_arch.hand._force_method import Bar
from fem_arch.hand._statics import IN_PLANE, Statics
from fem_arch.hand.axes import Along, Axis, Points
from fem_arch.hand.loads import DistributedLoad, Load
from fem_arch.hand.results import Solution

__all__ = ["ElasticCentre", "Section", "edge_stresses", "elastic_centre", "own_weight", "solve"]


@dataclass(frozen=True, kw_only=True)
class Section:
    """The section along an arch. An infinite `area` or `inertia` is rigid.

    `E` may be a pair (bottom, top), linear over the `depth` of a section that is symmetric about
    the axis. `rule = "plane"` then integrates plane sections, and `"hawranek"` divides the edge
    stresses of a homogeneous section by the edge moduli (1937, eq. 1-5), which is not reciprocal.

    For a composite section give the transformed `area` and `inertia`, and as `offset` the height
    of their centroid above the axis. `GA` is G times the shear area. `breaks` lists the `at` of
    steps and kinks in any of these.
    """

    E: Along | tuple[Along, Along]
    area: Along
    inertia: Along
    depth: Along | None = None
    rule: Literal["plane", "hawranek"] = "plane"
    GA: Along = math.inf
    offset: Along = 0
    breaks: Sequence[float] = ()

    def __post_init__(self) -> None:
        check.one_of("rule", self.rule, "plane", "hawranek")
        check.within("breaks", self.breaks, 0, 1)
        if isinstance(self.E, tuple) and (len(self.E) != 2 or self.depth is None or self.offset):
            raise ModelError("a layered E is a pair (bottom, top), with a depth and no offset")


@dataclass(frozen=True)
class ElasticCentre:
    """The point at which a couple causes no translation (Hawranek 1937, eq. 11).

    A horizontal force causes no rotation at the height `z_thrust` (eq. 18). That differs from `z`
    under Hawranek's rule only.
    """

    x: float
    z: float
    z_thrust: float


def solve(
    *,
    axis: Axis,
    section: Section,
    loads: Iterable[Load],
    hinges: Sequence[float] = (),
    left: Mapping[str, float] | None = None,
    right: Mapping[str, float] | None = None,
    axial_strain: bool = True,
    shear_strain: bool = True,
    pieces: int | Sequence[float] | None = None,
) -> Solution:
    """Reactions, forces and displacements. Loads count along +X and +Z, so weight is negative.

    `hinges = [0, 1]` makes the two-hinged arch and `[0, 0.5, 1]` the three-hinged one. A support
    is fixed except for the springs that `left` or `right` give to `ux`, `uz` or `ry`; a stiffness
    of 0 frees it. A level tie is `right = {"ux": EA / span}`.

    `axial_strain = False` makes the area infinite, and `shear_strain = False` the shear area.
    `pieces` replaces the converged integrals by sums over that many equal arcs, or over the arcs
    between the given `at`, each taken at its middle.
    """
    statics = Statics(IN_PLANE, axis, loads, section.breaks)
    bar = Bar(statics, lambda p: _flexibility(section, p, axial_strain, shear_strain), pieces)
    return bar.solve(hinges, left, right)


def elastic_centre(
    *, axis: Axis, section: Section, pieces: int | Sequence[float] | None = None
) -> ElasticCentre:
    """The elastic centre of the fixed arch, in the coordinates of its axis."""
    statics = Statics(IN_PLANE, axis, [], section.breaks)
    gaps = Bar(statics, lambda p: _flexibility(section, p, True, False), pieces).gaps.total
    check.positive(**{"the sum of the elastic weights": gaps[2, 2]})
    arms = gaps * axis.length / gaps[2, 2]
    x, z = statics.ends.x.mean(), statics.ends.z.mean()
    return ElasticCentre(float(x + arms[1, 2]), float(z - arms[0, 2]), float(z - arms[2, 0]))


def own_weight(*, section: Section, weight: Along) -> DistributedLoad:
    """The downward load of the rib, from its `weight` per volume."""
    return DistributedLoad(
        qz=lambda p: -along.finite("weight", weight, p) * along.positive("area", section.area, p)
    )


def edge_stresses(
    *, axis: Axis, section: Section, solution: Solution, at: ArrayLike
) -> tuple[Floats, Floats]:
    """The (bottom, top) stresses from N and M, tension positive, in a section of one material."""
    if section.depth is None or section.offset:
        raise ModelError("edge stresses need a section with a depth and no offset")
    points, forces = axis.points(at), solution.forces(at)
    half = along.positive("depth", section.depth, points) / 2
    if isinstance(section.E, tuple) and section.rule == "plane":
        bottom, top = _edge_moduli(section.E, points)
        law = _flexibility(section, points, True, False)
        strain, curvature = (law[..., i, 0] * forces.N + law[..., i, 2] * forces.My for i in (0, 2))
        return bottom * (strain + half * curvature), top * (strain - half * curvature)
    direct = forces.N / along.positive("area", section.area, points)
    bending = forces.My * half / along.positive("inertia", section.inertia, points)
    return direct + bending, direct - bending


def _edge_moduli(moduli: tuple[Along, Along], points: Points) -> tuple[Floats, Floats]:
    return along.positive("E", moduli[0], points), along.positive("E", moduli[1], points)


def _flexibility(section: Section, points: Points, axial: bool, shear: bool) -> Floats:
    """The matrices from N, V, M to the strain of the axis, the shear strain and the curvature."""
    per_area = axial / along.stiff("area", section.area, points)
    per_inertia = 1 / along.stiff("inertia", section.inertia, points)
    if isinstance(section.E, tuple):
        assert section.depth is not None
        half = along.positive("depth", section.depth, points) / 2
        law = _hawranek if section.rule == "hawranek" else _plane
        terms = law(*_edge_moduli(section.E, points), half, per_area, per_inertia)
    else:
        E = along.stiff("E", section.E, points)
        offset = along.finite("offset", section.offset, points)
        bending = per_inertia / E
        terms = [per_area / E + offset**2 * bending, offset * bending, offset * bending, bending]
    matrix = np.zeros((*points.at.shape, 3, 3))
    matrix[..., 0, 0], matrix[..., 0, 2], matrix[..., 2, 0], matrix[..., 2, 2] = terms
    matrix[..., 1, 1] = shear / along.stiff("GA", section.GA, points)
    return matrix


def _hawranek(
    bottom: Floats, top: Floats, half: Floats, per_area: Floats, per_inertia: Floats
) -> list[Floats]:
    mean, skew = (1 / bottom + 1 / top) / 2, (1 / bottom - 1 / top) / 2
    return [mean * per_area, skew * half * per_inertia, skew * per_area / half, mean * per_inertia]


def _plane(
    bottom: Floats, top: Floats, half: Floats, per_area: Floats, per_inertia: Floats
) -> list[Floats]:
    mean, gradient = (bottom + top) / 2, (bottom - top) / (2 * half)
    check.positive(**{"1 / inertia, where E is layered,": per_inertia})
    reduced = mean**2 - gradient**2 * per_area / per_inertia
    if np.any(reduced <= 0):
        raise ModelError("the inertia is too large for a section of this area and depth")
    coupling = -gradient * per_area / reduced
    return [mean * per_area / reduced, coupling, coupling, mean * per_inertia / reduced]
