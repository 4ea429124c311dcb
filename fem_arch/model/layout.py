"""A model's nodes and members as numbered arrays, in the model's order."""

import math
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from itertools import chain, compress, count
from typing import Any

import numpy as np

from fem_arch.arrays import Floats, Ints
from fem_arch.geometry.axes import Axes
from fem_arch.geometry.curve import POINT
from fem_arch.model.structure import Joint, Member, Point
from fem_arch.sections.members import MemberSections


class Layout:
    def __init__(
        self, nodes: Mapping[str, Point], members: Mapping[str, Member], joints: Mapping[str, Joint]
    ) -> None:
        self.node_names, self.member_names = list(nodes), list(members)
        self.node_index = dict(zip(nodes, count()))
        self.points = _table(nodes.values(), 3)
        # Slicing one flat list is quicker than zip(*members), which makes an iterator for each.
        fields: list[Any] = list(chain.from_iterable(members.values()))
        width = len(Member._fields)
        firsts, seconds, profiles, curves, releases, rolls, rigid, elements, ties = (
            fields[column::width] for column in range(width)
        )
        names = chain.from_iterable(zip(firsts, seconds, strict=True))
        self.ends: Ints = np.fromiter(map(self.node_index.__getitem__, names), int).reshape(-1, 2)
        self.curves = _where_given(curves)
        starts, ends = self.points.take(self.ends.T, 0)
        self.axes = Axes(starts, ends, self.curves, _table(rolls, 2))
        self.sections = MemberSections(profiles)
        self.rigid, self.tension_only = np.fromiter(rigid, bool), np.fromiter(ties, bool)
        self.elements, self.releases = _where_given(elements), _where_given(releases)
        self.joint_node = np.array([self.node_index[name] for name in joints], int)
        self.joint_member = np.array([self.member_index[j.member] for j in joints.values()], int)
        self.joint_at = np.array([joint.at for joint in joints.values()])

    @cached_property
    def member_index(self) -> dict[str, int]:
        return dict(zip(self.member_names, count()))

    @cached_property
    def bounds(self) -> Floats:
        """The lowest and highest x, y and z of the members' axes."""
        along = (self.axes.starts[i] + c.samples[1][:, POINT] for i, c in self.curves.items())
        points = np.concatenate([self.points, *along])
        return np.array([points.min(axis=0), points.max(axis=0)])

    @cached_property
    def centre(self) -> Floats:
        return 0.5 * (self.bounds[0] + self.bounds[1])

    @cached_property
    def size(self) -> float:
        """The diagonal of the bounds: the length that makes moments and forces comparable."""
        return math.dist(*self.bounds.tolist())


def _table(rows: Iterable[Sequence[float]], width: int) -> Floats:
    return np.fromiter(chain.from_iterable(rows), float).reshape(-1, width)


def _where_given(values: Sequence[Any]) -> dict[int, Any]:
    return dict(compress(enumerate(values), values)) if any(values) else {}
