"""A state at enough points to draw it: for figures and for meshes."""

from collections.abc import Sequence
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from fem_arch.arrays import Bools, Floats, Ints, ranges
from fem_arch.geometry.series import SAME_POSITION, Panels
from fem_arch.model.layout import Layout
from fem_arch.results.block import Block, Columns
from fem_arch.results.quantities import noise_levels
from fem_arch.results.state import State, blocks

_SEGMENTS_IN_ALL = 6000


class Outline(NamedTuple):
    """Points in order along each member. A jump has two points in one place."""

    member: Ints
    at: Floats
    points: Floats
    frames: Floats
    values: Columns

    @property
    def joined(self) -> Bools:
        """For each point but the last, whether a piece of member leads to the next."""
        return (self.member[1:] == self.member[:-1]) & (self.at[1:] > self.at[:-1])

    def vectors(self, *names: str) -> Floats:
        return np.stack([self.values[name] for name in names], axis=-1)


_known: WeakKeyDictionary[State, Outline] = WeakKeyDictionary()


def outline(state: State) -> Outline:
    """Kept while the state lives, since every figure and mesh of it starts here."""
    if state not in _known:
        _known[state] = joined_outline(
            state.model.layout, [_block_points(b) for b in blocks(state)]
        )
    return _known[state]


def joined_outline(layout: Layout, parts: Sequence[tuple[Ints, Floats, Columns]]) -> Outline:
    """From (member, position, values) for one batch of members after another."""
    member, at = (np.concatenate([part[i] for part in parts]) for i in (0, 1))
    names = dict.fromkeys(name for *_, values in parts for name in values)
    values = {
        name: np.concatenate([found.get(name, np.full(len(m), np.nan)) for m, _, found in parts])
        for name in names
    }
    # Where two panels meet without a jump, one point serves both.
    twin = (member[1:] == member[:-1]) & (at[1:] - at[:-1] < SAME_POSITION)
    noise = noise_levels(values, layout.size)
    for name in values.keys() - {"eccentricity"}:
        twin &= np.abs(np.diff(np.nan_to_num(values[name]))) <= 100 * noise[name]
    keep = np.append(True, ~twin)
    values = {name: column[keep] for name, column in values.items()}
    return _placed(layout, member[keep], at[keep], values)


def bare_outline(layout: Layout) -> Outline:
    """The members alone."""
    every = np.arange(len(layout.ends))
    member = np.concatenate([every, every, layout.axes.panels.owner])
    at = np.concatenate([np.zeros(len(every)), np.ones(len(every)), layout.axes.panels.lo])
    panels = Panels.between(member, at)
    panel, at = _divided(layout, panels)
    return _placed(layout, panels.owner[panel], at, {})


def _placed(layout: Layout, member: Ints, at: Floats, values: Columns) -> Outline:
    offset, frames, _ = layout.axes.points(member, at)
    return Outline(member, at, layout.axes.starts[member] + offset, frames, values)


def _block_points(block: Block) -> tuple[Ints, Floats, Columns]:
    panels = block.fields.panels
    panel, at = _divided(block.model.layout, panels)
    values = block.on_panels(panel, at[:, None])
    return panels.owner[panel], at, {name: column[:, 0] for name, column in values.items()}


def _divided(layout: Layout, panels: Panels) -> tuple[Ints, Floats]:
    """Both ends of every panel, and points between them."""
    straight = min(max(_SEGMENTS_IN_ALL // len(layout.ends), 2), 32)
    curved = layout.axes.curved[panels.owner]
    counts = np.ceil(2 * panels.half * np.where(curved, 4 * straight, straight) - 1e-6).astype(int)
    turning = curved & (np.bincount(panels.owner)[panels.owner] < 200) & (panels.half > 1e-3)
    counts = np.maximum(counts, np.where(turning, min(straight, 6), 1))
    counts[2 * panels.half < SAME_POSITION] = -1
    return even_points(panels, counts)


def even_points(panels: Panels, segments: Ints) -> tuple[Ints, Floats]:
    """The panel and the position of the ends of so many equal segments on each."""
    panel, step = ranges(np.zeros_like(segments), segments + 1)
    share = step / segments[panel]
    return panel, panels.lo[panel] * (1 - share) + panels.hi[panel] * share
