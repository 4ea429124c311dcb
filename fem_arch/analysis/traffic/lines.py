"""Influence lines along a track, for many responses at once."""

from collections.abc import Sequence
from functools import cached_property
from typing import cast

import numpy as np

from fem_arch.analysis.recovery import LinearRecovery, fields_of
from fem_arch.analysis.structure import Structure
from fem_arch.analysis.traffic.track import NODES, TERMS, TO_POWERS, Track, horner
from fem_arch.arrays import Floats, Ints, cross, transposed
from fem_arch.geometry.series import basis
from fem_arch.model.loads import Jack, Load
from fem_arch.results.fields import Fields
from fem_arch.results.state import recovery_of

NOISE = 1e-9
"""The share of a line's natural size below which it counts as zero: the quintics' accuracy."""

_NUMBERS_AT_ONCE = 4_000_000


class Lines:
    """Each row holds the lines of several responses, which all may jump at the row's `cut`.

    A row's panels are the track's, with the one that holds the cut split in two.
    """

    def __init__(
        self, track: Track, before: Floats, after: Floats, cut: Floats, noise: Floats
    ) -> None:
        """`before` and `after` the cut: (rows, panels, TERMS, responses), at the panels' nodes."""
        self.track, self.cut, self.noise = track, cut, noise
        """`noise` is what rounding leaves of a line that is zero: (rows, responses)."""
        rows, split = np.arange(len(cut)), track.panel_at(cut)
        beyond = np.arange(len(track.edges)) > split[:, None]
        source = np.arange(len(track.edges)) - beyond
        self.edges = np.sort(np.column_stack([np.tile(track.edges, (len(cut), 1)), cut]), axis=1)
        values = np.where(
            beyond[..., None, None], after[rows[:, None], source], before[rows[:, None], source]
        )
        lo, hi = track.edges[split], track.edges[split + 1]
        share = ((cut - lo) / (hi - lo))[:, None]
        for side, xi in enumerate([share * (NODES + 1) - 1, (1 - share) * (NODES - 1) + 1]):
            whole = TO_POWERS @ values[rows, split + side]
            values[rows, split + side] = xi[..., None] ** np.arange(TERMS) @ whole
        self.powers = np.ascontiguousarray(np.moveaxis(TO_POWERS @ values, 2, 0))
        """(TERMS, rows, panels, responses)."""
        self.half = np.maximum(np.diff(self.edges) / 2, 1e-300)

    def _locate(self, row: Ints, distance: Floats) -> tuple[Ints, Floats]:
        panel = self.track.panel_at(distance) + (distance >= self.cut[row])
        half = self.half[row, panel]
        return panel, np.clip(distance - self.edges[row, panel], 0, 2 * half) / half - 1

    def values(self, row: Ints, distance: Floats, response: Ints | None = None) -> Floats:
        """Of one response each, or of all along a new last axis. Zero off the track."""
        panel, xi = self._locate(row, distance)
        on = (distance >= 0) & (distance <= self.track.edges[-1])
        flat = row * self.half.shape[1] + panel
        if response is None:
            table = self.powers.reshape(TERMS, -1, self.powers.shape[-1])
            return horner(table.take(flat, axis=1), xi[..., None]) * on[..., None]
        flat = flat * self.powers.shape[-1] + response
        return horner(self.powers.reshape(TERMS, -1).take(flat, axis=1), xi) * on

    @cached_property
    def _area_powers(self) -> Floats:
        scaled = self.powers * (self.half * self.track.unit)[..., None]
        powers = np.concatenate(
            [0 * scaled[:1], scaled / np.arange(1, TERMS + 1)[:, None, None, None]]
        )
        start, end = horner(powers, np.array(-1.0)), powers.sum(axis=0)
        powers[0] = np.cumsum(end - start, axis=1) - end
        return powers

    def areas(self, row: Ints, distance: Floats) -> Floats:
        """Under all of a row's lines, from the track's start, along a new last axis."""
        panel, xi = self._locate(row, distance)
        return horner(self._area_powers[:, row, panel], xi[..., None])


class LineMaker:
    """Solves the adjoint structure once for each force of a span; statics gives every section."""

    def __init__(self, structure: Structure, track: Track) -> None:
        self._structure, self._mesh, self.track = structure.adjoint, structure.mesh, track
        self._of_span: dict[int, Floats] = {}

    def ordinates(self, actions: Sequence[Load]) -> Floats:
        """The unit load's work in each action's displacements: (actions, panels, TERMS)."""
        track, found = self.track, []
        size = max(6 * len(self._mesh.spans), 100 * len(track.at))
        step = max(1, _NUMBERS_AT_ONCE // size)
        for start in range(0, len(actions), step):
            cases = {f"influence {i + 1}": [a] for i, a in enumerate(actions[start : start + step])}
            recoveries = [
                cast(LinearRecovery, recovery_of(s))
                for s in self._structure.solve(cases, forced=True).values()
            ]
            panels, series = fields_of(recoveries, track.members)
            # These actions cut no panel, so every case has the same ones.
            count = len(series) // len(cases)
            fields = Fields(panels.take(slice(count)), series[:count])
            panel = fields.panel_at(track.member, track.at.mean(axis=1))
            terms = basis(fields.panels.local(panel, track.at), series.shape[1])
            moved = terms @ series.reshape(len(cases), count, -1, 12)[:, panel, :, 6:]
            found.append((moved * track.load).sum(axis=-1))
        return np.concatenate(found)

    def at_nodes(self, ordinates: Floats, noise: Floats) -> Lines:
        """From (rows, responses, panels, TERMS), for responses that jump nowhere."""
        values = np.moveaxis(ordinates, 1, -1)
        return Lines(self.track, values, values, np.zeros(len(values)), noise)

    def at_sections(self, span: Ints, at: Floats, side: Floats, factors: Floats) -> Lines:
        """For responses that are `factors` (rows, responses, 6) times the forces of sections.

        `side` is a position on the same side of any corner as the section.
        """
        track, spans = self.track, self._mesh.spans
        statics = factors @ spans.sections_at(span, np.stack([at, side], 1)).force_map()[:, 0]
        weights = transposed(statics)[:, None]
        ahead = np.array([self._of_span[s] for s in span.tolist()]) @ weights
        # A load on the section's own span, short of the section, also reaches it directly.
        behind = (
            ahead - (self._load_wrenches @ weights) * (track.span == span[:, None])[..., None, None]
        )
        cut = np.nan_to_num(track.distance_of(spans.member[span], at))
        forward = track.forward[(track.span == span[:, None]).argmax(axis=1), None, None, None] > 0
        size = (
            np.array([1.0] * 3 + [self._mesh.layout.size] * 3) * np.abs(track.load[..., :3]).max()
        )
        before, after = np.where(forward, behind, ahead), np.where(forward, ahead, behind)
        return Lines(track, before, after, cut, NOISE * np.abs(factors) @ size)

    def prepare(self, span: Ints) -> None:
        """Finds the lines of these spans' own wrenches, for `at_sections`."""
        mesh, spans = self._mesh, self._mesh.spans
        if len(self._of_span) * self.track.load.size > 10 * _NUMBERS_AT_ONCE:
            self._of_span.clear()
        new = np.array([s for s in np.unique(span).tolist() if s not in self._of_span], int)
        if len(new):
            # The slips at a span's start that do work with one part of its wrench each.
            slips = np.linalg.inv(
                spans.sections_at(new, spans.extent.lo[new, None]).force_map()[:, 0]
            )
            actions = [
                Jack(mesh.member_name(s), float(spans.extent.lo[s]), tuple(slips[i, part]))
                for i, s in enumerate(new.tolist())
                for part in mesh.active
            ]
            lines = np.zeros((len(new), *self.track.load.shape))
            solved = self.ordinates(actions).reshape(
                len(new), len(mesh.active), *self.track.at.shape
            )
            lines[..., mesh.active] = np.moveaxis(solved, 1, -1)
            self._of_span |= zip(new.tolist(), lines, strict=True)

    @cached_property
    def _load_wrenches(self) -> Floats:
        """The unit load at each node of the track, about the origin of the span that it is on."""
        track, spans = self.track, self._mesh.spans
        vectors = track.load.reshape(len(track.at), -1, 3) @ transposed(spans.frame[track.span])
        wrench = vectors.reshape(track.load.shape)
        wrench[..., 3:] += cross(spans.sections_at(track.span, track.at).arm, wrench[..., :3])
        return wrench
