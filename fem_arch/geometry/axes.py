"""The axes of all members of a structure, evaluated together."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from fem_arch.arrays import Floats, Ints, norm, pair_keys
from fem_arch.geometry.curve import NORMAL, PLAN, POINT, TANGENT, Curve
from fem_arch.geometry.frames import frames_from, horizontal_normal, rolled
from fem_arch.geometry.series import ORDER, SAME_POSITION, Panels, basis


class AxisPoints(NamedTuple):
    offset: Floats
    """From the member's first node."""
    frame: Floats
    plan: Floats
    """The length in plan from the first node."""


class Axes:
    """Members are numbered; those without a curve are straight."""

    def __init__(
        self, starts: Floats, ends: Floats, curves: Mapping[int, Curve], rolls: Floats
    ) -> None:
        self.starts, self.chords, self.rolls = starts, ends - starts, rolls
        self._any_roll = bool(rolls.any())
        self.length = norm(self.chords)
        self.plan_length = norm(self.chords[:, :2])
        tangents = self.chords / self.length[:, None]
        self._chord_frames = frames_from(tangents, horizontal_normal(tangents))
        self.curved = np.zeros(len(starts), bool)
        self.curved[list(curves)] = True
        self.length[list(curves)] = [curve.length for curve in curves.values()]
        self.plan_length[list(curves)] = [curve.plan_length for curve in curves.values()]
        none = np.empty(0)
        self.panels = Panels(
            np.repeat(np.array(list(curves), int), [len(c.series) for c in curves.values()]),
            np.concatenate([none, *(curve.edges[:-1] for curve in curves.values())]),
            np.concatenate([none, *(curve.edges[1:] for curve in curves.values())]),
        )
        self._keys = pair_keys(self.panels.owner, self.panels.lo)
        self._series = np.concatenate([c.series for c in curves.values()]) if curves else none

    def sample(self, member: Ints, at: Floats, roll: bool = True) -> AxisPoints:
        """The axis of `member[i]` at the positions `at[i, :]`, which must share a smooth piece.

        At a corner, a single position takes the piece after it.
        """
        curved = self.curved[member]
        if len(member) and curved.all():
            offset, frame, plan = self._on_curves(member, at)
        else:
            offset = at[..., None] * self.chords[member, None]
            frame = self._chord_frames[member, None].repeat(at.shape[1], axis=1)
            plan = at * self.plan_length[member, None]
            if curved.any():
                offset[curved], frame[curved], plan[curved] = self._on_curves(
                    member[curved], at[curved]
                )
        if roll and self._any_roll and len(rows := np.flatnonzero(self.rolls[member].any(axis=1))):
            first, last = self.rolls[member[rows]].T[..., None]
            frame[rows] = rolled(frame[rows], first + (last - first) * at[rows])
        return AxisPoints(offset, frame, plan)

    def _on_curves(self, member: Ints, at: Floats) -> AxisPoints:
        inside = at[:, 0] + SAME_POSITION if at.shape[1] == 1 else (at[:, 0] + at[:, -1]) / 2
        panel = self._keys.searchsorted(pair_keys(member, inside), side="right") - 1
        values = basis(self.panels.local(panel, at), ORDER) @ self._series[panel]
        frames = frames_from(values[..., TANGENT], values[..., NORMAL])
        return AxisPoints(values[..., POINT], frames, values[..., PLAN])

    def points(self, member: Ints, at: Floats, roll: bool = True) -> AxisPoints:
        """The axis of `member[i]` at `at[i]`."""
        return AxisPoints(*(part[:, 0] for part in self.sample(member, at[:, None], roll)))
