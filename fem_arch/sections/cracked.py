"""The section whose body takes no tension (Ritter 1930, eq. 27 and 28)."""

import math
from typing import NamedTuple

import numpy as np

from fem_arch.arrays import Floats
from fem_arch.errors import ModelError, SolveError
from fem_arch.sections.cross_section import CrossSection


class Cracked(NamedTuple):
    """A no-tension section under given N and My."""

    strain: float
    """At the member axis."""
    curvature: float
    neutral_axis: float | None
    """Its height above the underside, which may lie outside the section; None if unbent."""
    compressed_depth: float
    EIy: float | None
    """My over the curvature: Ritter's bending stiffness. None if unbent."""
    EA_active: float
    """Of the compressed zone and the bars."""
    EIy_active: float
    """Of the compressed zone and the bars, about their own elastic centroid."""
    sigma_top: float
    sigma_bottom: float
    sigma_bars: tuple[float, ...]


def crack(cross: CrossSection, N: float, My: float) -> Cracked:
    """Plane sections, on the outline as it is drawn."""
    _check(cross, N, My)
    depth, bottom, top = (float(value[0]) for value in (cross.depth, cross.bottom, cross.top))
    # The forces turn steadily with the strains, so one angle can be bisected for.
    scale, target = np.array([1, 1 / depth]), np.array([N, My / depth])
    lo = math.atan2(target[1], target[0]) - math.pi / 2
    hi = lo + math.pi
    for _ in range(60):
        angle = (lo + hi) / 2
        plane = np.array([math.cos(angle), math.sin(angle)]) * scale
        stiffness = _active_stiffness(cross, plane)
        force = stiffness @ plane * scale
        lo, hi = (angle, hi) if force[0] * target[1] > force[1] * target[0] else (lo, angle)
    size = np.linalg.norm(force)
    if size == 0 or np.abs(force / size - target / np.linalg.norm(target)).max() > 1e-6:
        raise _cannot_carry(cross, N, My)
    strain, curvature = (float(value) for value in plane * np.linalg.norm(target) / size)
    bent = abs(curvature) * depth > 1e-13 * abs(strain)
    band = np.clip(_compressed_band(plane), bottom, top)

    def edge_stress(layer: int, z: float) -> float:
        part = cross.parts[layer]
        return float(part.modulus[0] + part.slope[0] * z) * min(strain - curvature * z, 0.0)

    return Cracked(
        strain,
        curvature if bent else 0.0,
        strain / curvature - bottom if bent else None,
        float(band[1] - band[0]),
        My / curvature if bent else None,
        float(stiffness[0, 0]),
        float(stiffness[1, 1] - stiffness[0, 1] ** 2 / stiffness[0, 0]),
        edge_stress(-1, top),
        edge_stress(0, bottom),
        tuple(float(bar.material.E[0] * (strain - curvature * bar.z[0])) for bar in cross.bars),
    )


def _check(cross: CrossSection, N: float, My: float) -> None:
    name = cross.section.name
    if cross.section.shape is None:
        raise ModelError(f"sections.{name}: cracking needs the outline; give the section a shape")
    if cross.stiffness[0, 2, :2].any():
        raise ModelError(
            f"sections.{name}: cracking is found only for sections that are symmetric about z"
        )
    if not (math.isfinite(N) and math.isfinite(My)) or N == My == 0:
        raise ModelError(f"sections.{name}: cracking needs a finite N or My that is not zero")
    if not cross.bars and not (N < 0 and cross.bottom[0] < -My / N < cross.top[0]):
        raise _cannot_carry(cross, N, My)


def _cannot_carry(cross: CrossSection, N: float, My: float) -> SolveError:
    return SolveError(
        f"section {cross.section.name!r} cannot carry N = {N:g} with My = {My:g} without tension: "
        "it needs bars on the stretched side, or a compression that acts inside its depth"
    )


def _compressed_band(plane: Floats) -> tuple[float, float]:
    strain, curvature = plane
    if curvature == 0:
        return (-np.inf, np.inf) if strain < 0 else (0.0, 0.0)
    return (strain / curvature, np.inf) if curvature > 0 else (-np.inf, strain / curvature)


def _active_stiffness(cross: CrossSection, plane: Floats) -> Floats:
    band = _compressed_band(plane)
    body = [part.region.moments(part.modulus, part.slope, band) for part in cross.parts]
    return (np.sum(body, axis=0) + cross.bar_stiffness)[0, :2, :2]
