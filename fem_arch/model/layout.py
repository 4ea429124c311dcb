"""A model's nodes and members as numbered arrays, in the model's order."""

import math
from collections.abc import Mapping
from functools import cached_property
from itertools import chain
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
        self.node_index = {name: index for index, name in enumerate(nodes)}
        self.points: Floats = np.fromiter(chain.from_iterable(nodes.values()), float).reshape(-1, 3)
        # Slicing one flat list is quicker than zip(*members), which makes an iterator for each.
        fields: list[Any] = list(chain.from_iterable(members.values()))
        width = len(Member._fields)
        firsts, seconds, profiles, curves, releases, rolls, rigid, elements, ties = (
            fields[column::width] for column in range(width)
        )
        self.ends: Ints = np.array(
            [[self.node_index[n] for n in end] for end in (firsts, seconds)]
        ).T
        self.curves = {index: curve for index, curve in enumerate(curves) if curve}
        starts, ends = self.points[self.ends.T]
        self.axes = Axes(
            starts, ends, self.curves, np.fromiter(chain.from_iterable(rolls), float).reshape(-1, 2)
        )
        self.sections = MemberSections(profiles)
        self.rigid = np.array(rigid)
        self.tension_only = np.array(ties)
        self.elements = {index: count for index, count in enumerate(elements) if count}
        self.releases = {index: found for index, found in enumerate(releases) if found}
        self.joint_node = np.array([self.node_index[name] for name in joints], int)
        self.joint_member = np.array([self.member_index[j.member] for j in joints.values()], int)
        self.joint_at = np.array([joint.at for joint in joints.values()])

    @cached_property
    def member_index(self) -> dict[str, int]:
        return {name: index for index, name in enumerate(self.member_names)}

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
