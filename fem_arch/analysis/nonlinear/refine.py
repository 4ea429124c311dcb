"""Solves on ever finer grids until the answer has stopped changing."""

from collections.abc import Callable, Sequence
from typing import Generic, NamedTuple, Protocol, TypeVar

import numpy as np

from fem_arch.analysis.nonlinear.frame import NEAR, Frame
from fem_arch.analysis.nonlinear.grid import Grid
from fem_arch.analysis.nonlinear.newton import Progress, scales
from fem_arch.analysis.nonlinear.system import Configuration, System
from fem_arch.arrays import Floats, Ints, apply, unit
from fem_arch.errors import SolveError
from fem_arch.geometry.series import basis
from fem_arch.model.loads import Load

TOLERANCE = 1e-4
_USELESS = 2e-2
_MOST_GRIDS = 24
_MOST_ENTRIES = 1e8
"""In the rods' matrices together; each takes some 60 bytes in all."""


class Answer(Protocol):
    @property
    def roughness(self) -> Floats:
        """Each rod's own estimate of the error that it causes."""


Found = TypeVar("Found", bound=Answer)


class Converged(NamedTuple, Generic[Found]):
    answer: Found
    error: float

    def warnings(self, what: str) -> list[str]:
        """Raises `SolveError` if the answer is worthless."""
        if not self.error <= _USELESS:
            raise SolveError(f"the mesh cannot be made fine enough for {what} to converge")
        if self.error <= TOLERANCE:
            return []
        return [f"{what} converged only to {self.error:.0e}, on the finest mesh that was possible"]


def converge(
    frame: Frame,
    solve: Callable[[Grid, Found | None], Found],
    difference: Callable[[Found, Found], float],
    progress: Progress | None,
    also: Sequence[Load] = (),
) -> Converged[Found]:
    """The order is raised first; after that, the roughest rods are halved.

    `solve` also gets the answer on the grid before. The grid has an edge at the loads `also`.
    """
    panels = frame.first_panels(also)
    orders = [6, 8] if len(panels.lo) < 60 else [4, 6, 8] if len(panels.lo) < 2000 else [3, 5, 7]
    grid, before, error = Grid(frame, panels, orders.pop(0)), None, np.inf
    for _ in range(_MOST_GRIDS):
        if progress:
            progress(f"{len(grid):,} elements of order {grid.order}")
        answer = solve(grid, before)
        roughness = answer.roughness
        if before is not None:
            error = max(difference(before, answer), float(roughness.max()))
        marked = roughness >= min(TOLERANCE / 2, roughness.max() / 4)
        marked &= (roughness >= roughness.max() / 100) & (grid.panels.half > 100 * NEAR)
        raising = bool(orders) and (before is None or marked.mean() > 0.25)
        if error <= TOLERANCE or not (raising or marked.any()):
            break
        finer = Grid(frame, grid.panels, orders.pop(0)) if raising else grid.split(marked)
        if before is not None and finer.unknowns**2 / len(finer) > _MOST_ENTRIES:
            break
        grid, before = finer, answer
    return Converged(answer, error)


def force_scales(frame: Frame, now: Configuration) -> Floats:
    """Moments have a scale of their own, since an arch's are small beside N times its span."""
    force = scales(frame, now.motion, now.forces, now.held)[1]
    lever = max(1e-2 * (frame.stretching * frame.bending_stiffness) ** 0.5, 1e-8 * frame.size)
    moment = max(float(np.abs(now.forces[..., 3:]).max()), force * lever)
    return np.repeat([force, moment], 3)


def roughness(system: System, now: Configuration) -> Floats:
    """The last terms of each rod's forces, and what those of its strains move."""
    grid, frame = system.grid, system.frame
    last_terms = grid.shape.rule.to_series[-2:]

    def tail(values: Floats) -> Floats:
        terms = np.abs(last_terms @ values)
        return np.maximum(terms[:, 1], terms[:, 0] / 4)

    found = (tail(apply(system.to_local, now.forces)) / force_scales(frame, now)).max(axis=1)
    if now.strains is None:
        return found
    moved = tail(now.strains) * grid.half[:, None] / grid.order * frame.levers
    return np.maximum(found, moved.max(axis=1) / scales(frame, now.motion, now.forces)[0])


def parents(coarse: Grid, fine: Grid) -> Ints:
    """The rod of the coarse grid in which each rod of the fine one lies."""
    return coarse.panels.locate(fine.panels.owner, fine.panels.lo + fine.panels.half)


def transferred(now: Configuration, coarse: System, fine: System) -> Configuration:
    old, new = coarse.grid, fine.grid
    parent, nodes = parents(old, new), len(old.frame.layout.points)

    def interpolated(values: Floats, source: Floats, target: Floats) -> Floats:
        xi = old.panels.local(parent, new.panels.points(target))
        return basis(xi, len(source)) @ np.linalg.inv(basis(source, len(source))) @ values[parent]

    def at_points(values: Floats) -> Floats:
        found = np.empty((new.point_count, values.shape[1]))
        found[:nodes] = values[:nodes]
        found[new.points] = interpolated(values[old.points], old.shape.points, new.shape.points)
        return found

    gauss_points = old.shape.rule.nodes, new.shape.rule.nodes
    local = interpolated(apply(coarse.to_local, now.forces), *gauss_points)
    moved = now._replace(
        motion=at_points(now.motion),
        turns=unit(at_points(now.turns)),
        forces=np.einsum("rpji,rpj->rpi", fine.to_local, local),
        strains=None if now.strains is None else interpolated(now.strains, *gauss_points),
    )
    return fine.recharted(moved)
