"""The loads of a model. Positions are fractions of a member's length."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from fem_arch.sections.definition import FreeStrain

Six = tuple[float, ...]
"""Three forces and three moments, or three movements and three rotations."""


def _times(values: Six, factor: float) -> Six:
    return tuple(factor * value for value in values)


class NodeLoad(NamedTuple):
    node: str
    force: Six
    follow: bool = False

    def scaled(self, factor: float) -> "NodeLoad":
        return self._replace(force=_times(self.force, factor))


class Settlement(NamedTuple):
    node: str
    movement: Six
    """Of the ground, in the support's own axes."""

    def scaled(self, factor: float) -> "Settlement":
        return self._replace(movement=_times(self.movement, factor))


class PointLoad(NamedTuple):
    member: str
    at: float
    force: Six
    local: bool = False
    follow: bool = False

    def scaled(self, factor: float) -> "PointLoad":
        return self._replace(force=_times(self.force, factor))


class LineLoad(NamedTuple):
    member: str
    lo: float
    hi: float
    start: Six
    end: Six
    local: bool = False
    plan: bool = False
    """Whether it is measured, and varies linearly, in plan rather than along the axis."""
    follow: bool = False

    def scaled(self, factor: float) -> "LineLoad":
        return self._replace(start=_times(self.start, factor), end=_times(self.end, factor))


class OwnWeight(NamedTuple):
    members: tuple[str, ...]
    factor: float

    def scaled(self, factor: float) -> "OwnWeight":
        return self._replace(factor=factor * self.factor)


class StrainLoad(NamedTuple):
    member: str
    strain: FreeStrain

    def scaled(self, factor: float) -> "StrainLoad":
        return self._replace(strain=self.strain.scaled(factor))


class Jack(NamedTuple):
    member: str
    at: float
    slip: Six
    """The movement across the cut that goes with each member force: a gap for N, a kink for My."""

    def scaled(self, factor: float) -> "Jack":
        return self._replace(slip=_times(self.slip, factor))


Load = NodeLoad | Settlement | PointLoad | LineLoad | OwnWeight | StrainLoad | Jack


def load_edges(loads: Iterable[Load], index: Mapping[str, int]) -> list[tuple[int, float]]:
    """The member's number and the position wherever a load begins, ends or acts at a point."""
    edges = []
    for load in loads:
        if isinstance(load, LineLoad):
            edges += [(index[load.member], load.lo), (index[load.member], load.hi)]
        elif isinstance(load, PointLoad | Jack):
            edges.append((index[load.member], load.at))
    return edges
