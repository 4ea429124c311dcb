"""Loads for the force method. Components are global and right-handed with Z up: weight is −Z.

Positions (`at`, `start`, `end`) are fractions of the arc length; `Axis.at(x=...)` finds them.
"""

from dataclasses import dataclass
from typing import Literal

from fem_arch.errors import ModelError
from fem_arch.hand import _checks as check
from fem_arch.hand.axes import Along

__all__ = ["DistributedLoad", "FreeStrain", "Jack", "Load", "PointLoad", "Settlement"]


def _check_range(start: float, end: float) -> None:
    if not check.within("start", start, 0, 1) < check.within("end", end, 0, 1):
        raise ModelError(f"a load's start, {start:g}, must lie before its end, {end:g}")


@dataclass(frozen=True, kw_only=True)
class PointLoad:
    """A force and a couple. At 0 or 1 they act on the support's side of any hinge there."""

    at: float
    Fx: float = 0
    Fy: float = 0
    Fz: float = 0
    Mx: float = 0
    My: float = 0
    Mz: float = 0

    def __post_init__(self) -> None:
        check.finite(**vars(self))
        check.within("at", self.at, 0, 1)


@dataclass(frozen=True, kw_only=True)
class DistributedLoad:
    """Forces and couples per length of the axis or of its plan, in global or local axes."""

    qx: Along = 0
    qy: Along = 0
    qz: Along = 0
    mx: Along = 0
    my: Along = 0
    mz: Along = 0
    start: float = 0
    end: float = 1
    per: Literal["axis", "plan"] = "axis"
    axes: Literal["global", "local"] = "global"

    def __post_init__(self) -> None:
        _check_range(self.start, self.end)
        check.one_of("per", self.per, "axis", "plan")
        check.one_of("axes", self.axes, "global", "local")


@dataclass(frozen=True, kw_only=True)
class FreeStrain:
    """Temperature, shrinkage or creep: `strain` lengthens the axis and `curvature` sags it."""

    strain: Along = 0
    curvature: Along = 0
    start: float = 0
    end: float = 1

    def __post_init__(self) -> None:
        _check_range(self.start, self.end)


@dataclass(frozen=True, kw_only=True)
class Jack:
    """A cut that is opened along the axis by `gap` and turned by the sagging angle `kink`."""

    at: float
    gap: float = 0
    kink: float = 0

    def __post_init__(self) -> None:
        check.finite(**vars(self))
        check.within("at", self.at, 0, 1)


@dataclass(frozen=True, kw_only=True)
class Settlement:
    """A movement of the ground under the support at the start (left) or end (right) of the axis."""

    support: Literal["left", "right"]
    ux: float = 0
    uy: float = 0
    uz: float = 0
    rx: float = 0
    ry: float = 0
    rz: float = 0

    def __post_init__(self) -> None:
        check.one_of("support", self.support, "left", "right")
        check.finite(ux=self.ux, uy=self.uy, uz=self.uz, rx=self.rx, ry=self.ry, rz=self.rz)


Load = PointLoad | DistributedLoad | FreeStrain | Jack | Settlement
