"""The section along a chain, in the terms of a hand calculation."""

from typing import NamedTuple

import numpy as np

from fem_arch.arrays import Floats
from fem_arch.comparison.chain import Chain
from fem_arch.sections.profile import Reach
from fem_arch.sections.torsion import mean_shear_modulus


class Properties(NamedTuple):
    """In the members' own axes. A rigid piece has infinite stiffnesses."""

    EA: Floats
    EIy: Floats
    """About the centroid of stiffness, like `EIz`."""
    EIz: Floats
    GAy: Floats
    GAz: Floats
    GT: Floats
    area: Floats
    inertia: Floats
    depth: Floats
    E_bottom: Floats
    E_top: Floats
    skew: Floats
    """The product of inertia over √(Iy Iz)."""
    y_elastic: Floats
    z_elastic: Floats
    y_shear: Floats
    z_shear: Floats


_RIGID = np.array([np.inf] * 8 + [1.0] * 3 + [0.0] * 5)


def properties(chain: Chain, u: Floats) -> Properties:
    member, at, _ = chain.locate(u)
    table = np.tile(_RIGID, (len(u), 1))
    elastic = np.flatnonzero(~chain.is_rigid(member))
    model = chain.model
    for reach, rows in model.layout.sections.reaches(member[elastic], at[elastic]):
        table[elastic[rows]] = _of_reach(reach, at[elastic[rows]], model.shear, model.frame)
    return Properties(*table.T)


def _of_reach(reach: Reach, at: Floats, shear: bool, frame: str) -> Floats:
    cross = reach.sections(at)
    stiffness = cross.plane_body_stiffness + cross.bar_stiffness
    EA = stiffness[:, 0, 0]
    y, z = -stiffness[:, 0, 2] / EA, -stiffness[:, 0, 1] / EA
    EIy, EIz = stiffness[:, 1, 1] - EA * z**2, stiffness[:, 2, 2] - EA * y**2
    skew = (stiffness[:, 1, 2] - EA * y * z) / np.sqrt(EIy * EIz)
    GA: Floats = np.full((2, 1), np.inf)
    GT: Floats = np.full(1, np.inf)
    centre: Floats = np.zeros((2, 1))
    if shear or frame != "plane":
        twisting, G = reach.twisting(cross), mean_shear_modulus(cross)
        GT, centre = G * twisting.T, twisting.centre.T
        if shear:
            with np.errstate(divide="ignore"):
                GA = G / np.array([twisting.shear[:, 0, 0], twisting.shear[:, 1, 1]])
    part = cross.parts[0]
    edges = (part.modulus + part.slope * edge for edge in (cross.bottom, cross.top))
    drawn = cross.geometry[:, 0, 0], cross.geometry[:, 1, 1], cross.depth
    columns = (EA, EIy, EIz, *GA, GT, *drawn, *edges, skew, y, z, *centre)
    return np.column_stack(np.broadcast_arrays(*columns))


def reaches(chain: Chain) -> list[Reach]:
    """Those of the elastic members."""
    members = (chain.model.members[name] for name, _ in chain.path)
    return [r for m in members if m.profile and not m.rigid for r in m.profile.reaches]


def is_symmetric_body(reach: Reach) -> bool:
    """One material without bars, with its centroid at mid-depth."""
    cross = reach.sections(np.array([reach.lo, reach.hi]))
    centred = np.allclose(cross.top, -cross.bottom, rtol=1e-12, atol=0)
    return centred and len(cross.parts) == 1 and not cross.bars
