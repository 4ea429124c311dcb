"""Members end to end, seen as one bar. A position `u` is a fraction of its whole length."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fem_arch.arrays import Floats, Ints, groups, norm
from fem_arch.geometry.frames import frames_from, horizontal_normal
from fem_arch.model.model import Model
from fem_arch.model.traffic import Path
from fem_arch.results.member import values_at
from fem_arch.results.state import State

_BLOCK = -1
"""In place of a member: the rigid block between a node and the base of its footing."""
_AFTER = 1e-13
HAIR = 1e-11
"""At a member's end, a release lies one of these inside it, a load two, and a section three."""


class Place(NamedTuple):
    member: Ints
    at: Floats
    sense: Floats
    """1 where the member runs with the chain, and −1 where against it."""


class Sample(NamedTuple):
    point: Floats
    """From the chain's first node."""
    tangent: Floats
    """Along the chain."""
    frame: Floats
    """The member's own local axes."""
    plan: Floats
    """The length in plan from the member's first node."""


class Chain:
    def __init__(self, model: Model, path: Path, footings: bool = False) -> None:
        self.model, self.path = model, path
        layout = model.layout
        turned = [model.members[name][:2][:: 1 if forward else -1] for name, forward in path]
        self.ends: tuple[str, str] = (turned[0][0], turned[-1][1])
        self.origin = np.array(model.nodes[self.ends[0]])
        supports = [model.supports.get(node) if footings else None for node in self.ends]
        self._offsets = np.array([s.offset if s else (0.0, 0.0, 0.0) for s in supports])

        members = [layout.member_index[name] for name, _ in path]
        lengths = np.array([norm(self._offsets[0]), *layout.axes.length[members], 0.0])
        lengths[-1] = norm(self._offsets[1])
        present = lengths > 0
        self._member = np.array([_BLOCK, *members, _BLOCK])[present]
        self._sense = np.array([1.0, *(1.0 if fwd else -1.0 for _, fwd in path), 1.0])[present]
        reached = np.cumsum(lengths[present])
        self.length = float(reached[-1])
        self.edges: Floats = np.append(0.0, reached / self.length)
        self._piece = {name: i + int(present[0]) for i, (name, _) in enumerate(path)}

    def __contains__(self, member: str) -> bool:
        return member in self._piece

    def position(self, member: str, at: float) -> float:
        piece = self._piece[member]
        lo, hi = self.edges[piece : piece + 2]
        share = at if self._sense[piece] > 0 else 1 - at
        return float(hi if share == 1 else lo + (hi - lo) * share)

    def inside(self, member: str, at: float, hairs: int) -> float:
        """The same, but kept off the member's ends, where it would have no side."""
        piece = self._piece[member]
        lo, hi = self.edges[piece : piece + 2] + np.array([hairs, -hairs]) * HAIR
        return float(np.clip(self.position(member, at), lo, hi))

    @cached_property
    def nodes(self) -> dict[str, float]:
        """The position of every node on the chain, in order."""
        found = {
            node: self.position(name, at)
            for name in self._piece
            for node, at in zip(self.model.members[name][:2], (0.0, 1.0), strict=True)
        }
        joints = self.model.joints.items()
        found |= {node: self.position(*joint) for node, joint in joints if joint.member in self}
        return dict(sorted(found.items(), key=lambda item: item[1]))

    @cached_property
    def breaks(self) -> list[float]:
        """Between these, the axis and the section are smooth."""
        found = set(self.edges.tolist())
        for name in self._piece:
            member = self.model.members[name]
            inner = [*(member.curve.edges if member.curve else ())]
            inner += [*(member.profile.breaks if member.profile else ())]
            found |= {self.position(name, at) for at in inner}
        ordered = np.array(sorted(found))
        return ordered[np.append(True, np.diff(ordered) > 1e-12)].tolist()

    @cached_property
    def probes(self) -> Floats:
        """Positions, off every break, that are dense enough to judge the chain by."""
        edges = np.unique(np.round([*self.breaks, *np.linspace(0, 1, 41)], 8))
        return (edges[:-1, None] + np.diff(edges)[:, None] * [1e-3, 0.5, 1 - 1e-3]).ravel()

    @cached_property
    def elastic_range(self) -> tuple[float, float]:
        """The chain without any rigid pieces at its ends."""
        elastic = np.flatnonzero(~self.is_rigid(self._member))
        if not len(elastic):
            return 0.0, 1.0
        return float(self.edges[elastic[0]]), float(self.edges[elastic[-1] + 1])

    def is_rigid(self, member: Ints) -> np.ndarray:
        return (member == _BLOCK) | self.model.layout.rigid[member]

    def locate(self, u: Floats) -> Place:
        """A position on a joint belongs to the piece after it."""
        piece = np.searchsorted(self.edges[1:-1], u + _AFTER, side="right")
        share = np.clip((u - self.edges[piece]) / np.diff(self.edges)[piece], 0, 1)
        sense = self._sense[piece]
        return Place(self._member[piece], np.where(sense > 0, share, 1 - share), sense)

    def sample(self, u: Floats) -> Sample:
        member, at, sense = self.locate(u)
        axes = self.model.layout.axes
        # The second column picks the smooth piece that lies ahead along the chain.
        ahead = np.clip(at + 2 * _AFTER * sense, 0, 1)
        offset, frame, plan = (p[:, 0] for p in axes.sample(member, np.column_stack([at, ahead])))
        point = axes.starts[member] - self.origin + offset
        for end, block in enumerate(self._offsets):
            rows = (member == _BLOCK) & ((u >= self.edges[-2] - _AFTER) == end)
            if rows.any():
                node = np.array(self.model.nodes[self.ends[end]]) - self.origin
                point[rows] = node + np.outer(at[rows] if end else 1 - at[rows], block)
                tangent = block[None] / norm(block) * (1 if end else -1)
                frame[rows] = frames_from(tangent, horizontal_normal(tangent))
        return Sample(point, frame[:, 0] * sense[:, None], frame, plan)

    def results(self, state: State, u: Floats, names: tuple[str, ...]) -> Floats:
        """The solver's values, a column for each name, just after each position."""
        member, at, sense = self.locate(u)
        table = np.zeros((len(u), len(names)))
        for index, rows in groups(member):
            result = state.member(self.model.layout.member_names[index])
            values = values_at(result, at[rows], before=bool(sense[rows[0]] < 0))
            table[rows] = np.column_stack([values[name] for name in names])
        return table

    def label(self, quantity: str, u: float, digits: int = 6) -> str:
        """A section's name, as `fem-arch influence --of` takes it."""
        member, at, _ = self.locate(np.array([u]))
        name = self.model.layout.member_names[member[0]]
        return f"{name}:{quantity}@{round(float(at[0]), digits):.{digits}g}"


def members_at_nodes(model: Model, names: Iterable[str]) -> dict[str, list[str]]:
    """Those of these members that end at each node."""
    meeting: dict[str, list[str]] = defaultdict(list)
    for name in names:
        for node in model.members[name][:2]:
            meeting[node].append(name)
    return meeting
