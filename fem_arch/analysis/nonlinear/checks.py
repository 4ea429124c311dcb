"""The doubts that the nonlinear analyses report as warnings."""

from collections.abc import Sequence

import numpy as np

from fem_arch.analysis.nonlinear.actions import follows
from fem_arch.analysis.nonlinear.system import Configuration, System
from fem_arch.analysis.structure import Structure
from fem_arch.arrays import Floats, apply
from fem_arch.model.loads import Load
from fem_arch.model.model import TAKEN_AS_LINEAR

_LARGE_STRAIN, _NOTABLE_WAGNER = 0.05, 0.05


def own_warnings(structure: Structure) -> list[str]:
    return [message for message in structure.warnings if message != TAKEN_AS_LINEAR]


def flutter_warnings(loads: Sequence[Load]) -> list[str]:
    if not any(map(follows, loads)):
        return []
    return [
        "loads that follow the structure may also cause flutter, unless they are a fluid's "
        "pressure on members with held ends; only static stability is checked"
    ]


def theory_warnings(system: System, forces: Floats, when: str) -> list[str]:
    """Where these forces at the Gauss points exceed what the rod theory is good for."""
    grid, names = system.grid, system.frame.layout.member_names
    forces = apply(system.to_local, forces)
    elastic = ~grid.rigid[:, None]
    axial, _, _, twist, y, z = np.einsum("rpii->irp", system.law.elastic)
    bending = np.abs(forces[..., 4]) * np.sqrt(axial * y) + np.abs(forces[..., 5]) * np.sqrt(
        axial * z
    )
    strain = (np.abs(forces[..., 0]) * axial + bending) * elastic
    wagner = -forces[..., 0] * axial * (1 / y + 1 / z) * twist * elastic * (grid.width == 6)
    found = []
    if strain.max() > _LARGE_STRAIN:
        found.append(
            f"{when} member {names[grid.member[strain.max(axis=1).argmax()]]!r} is strained by "
            f"{strain.max():.0%}; the theory is for small strains, and the material fails first"
        )
    elif wagner.max() > _NOTABLE_WAGNER:
        found.append(
            f"{when} member {names[grid.member[wagner.max(axis=1).argmax()]]!r} carries "
            f"{wagner.max():.0%} of GT A / (Iy + Iz), the load of pure torsional buckling; "
            "that effect and warping are left out, so check it separately"
        )
    return found


def tie_warnings(system: System, now: Configuration, when: str) -> list[str]:
    """A tie goes slack at its lower end, which is not its weakest if loads push it upward."""
    grid, layout = system.grid, system.frame.layout
    forces = apply(system.to_local, now.forces)
    N = forces[..., 0].min(axis=1) * layout.tension_only[grid.member]
    if not N.min() < -1e-4 * np.abs(forces[..., :3]).max():
        return []
    name = layout.member_names[grid.member[N.argmin()]]
    return [f"{when} the loads along tie {name!r} compress part of it; put them on its nodes"]
