"""The worst place for a lane's train and lane load, on each of a batch of influence lines."""

from functools import cached_property
from typing import Any

import numpy as np

from fem_arch.analysis.traffic.humps import SENSES, Humps
from fem_arch.analysis.traffic.lines import Lines
from fem_arch.analysis.traffic.track import CLEARANCE
from fem_arch.arrays import Floats, Ints, sum_by
from fem_arch.geometry.series import Panels
from fem_arch.model.traffic import Lane
from fem_arch.results.peaks import maxima

_SAMPLES = np.linspace(-1, 1, 5)
_ZOOM_ROUNDS = 5


class Placement:
    """Arrays are (rows, responses, senses, …): where the load goes for each extreme."""

    def __init__(self, lines: Lines, lane: Lane) -> None:
        self._lines, self._lane, self._track = lines, lane, lines.track
        self._rows, self._responses = lines.noise.shape
        distances, self._forces = np.reshape(lane.axles, (-1, 2)).T
        self._behind = distances / self._track.unit
        self._clear = None if lane.clear is None or not lane.load else lane.clear / self._track.unit
        self._overhang = (self._behind[-1] if lane.axles else 0.0) + (self._clear or 0.0) + 1.0
        # The two directions of travel are searched as one, the way back shifted along by this.
        self._lap = self._track.edges[-1] + 2 * self._overhang
        shape = (self._rows, self._responses, 2)
        self._position = self._search().reshape(shape) if lane.axles else np.zeros(shape)

    @cached_property
    def effects(self) -> Floats:
        """All responses under each placement, along a last axis."""
        total = np.einsum("rqsa,rqsav->rqsv", self._axle_forces, self._under_axles)
        if self._lane.load:
            placement, lo, hi = self._loaded_stretches
            row = placement // (2 * self._responses)
            areas = self._lines.areas(row, hi) - self._lines.areas(row, lo)
            total += self._lane.load * sum_by(placement, areas, self._position.size).reshape(
                total.shape
            )
        return total

    def describe(self, member_names: list[str], factor: float) -> list[dict[str, Any]]:
        """For each placement, flattened: the direction, the axles and the loaded stretches."""
        found: list[dict[str, Any]] = [
            {"direction": "backward" if back else "forward", "axles": [], "lane": []}
            for back in (self._unfolded(self._position)[1].ravel() < 0).tolist()
        ]
        forces = self._axle_forces.reshape(len(found), -1)
        placement, axle = np.nonzero(forces * factor)
        distance = self._axle_distances(self._position).reshape(len(found), -1)[placement, axle]
        member, at = self._track.place_of(distance)
        for i, m, a, force in zip(
            *(v.tolist() for v in (placement, member, at, forces[placement, axle])), strict=True
        ):
            found[i]["axles"].append({"member": member_names[m], "at": a, "force": factor * force})
        if self._lane.load * factor:
            for i, m, a, b in zip(
                *(v.tolist() for v in self._by_member(*self._loaded_stretches)), strict=True
            ):
                found[i]["lane"].append(
                    {"member": member_names[m], "at": [a, b], "load": factor * self._lane.load}
                )
        return found

    def _by_member(self, placement: Ints, lo: Floats, hi: Floats) -> tuple[Any, ...]:
        track = self._track
        nodes = track.edges[1:-1][track.member[1:] != track.member[:-1]]
        bounds = np.concatenate([track.edges[1:2], nodes, track.edges[-2:-1]])
        lo, hi = np.maximum(lo[:, None], bounds[:-1]), np.minimum(hi[:, None], bounds[1:])
        stretch, leg = np.nonzero(hi - lo > CLEARANCE)
        member, start = track.place_of(lo[stretch, leg])
        end = track.place_of(hi[stretch, leg], before=True)[1]
        return placement[stretch], member, np.minimum(start, end), np.maximum(start, end)

    # The train

    def _unfolded(self, position: Floats) -> tuple[Floats, Floats]:
        """The first axle's distance, and 1 or −1 for the direction of travel."""
        back = position > self._lap - self._overhang
        return position - back * self._lap, np.where(back, -1.0, 1.0)

    def _axle_distances(self, position: Floats) -> Floats:
        first, direction = self._unfolded(position)
        return first[..., None] - direction[..., None] * self._behind

    def _gap(self, position: Floats) -> tuple[Floats, Floats]:
        """Where the lane load keeps away from the train."""
        assert self._clear is not None
        ends = self._axle_distances(position)[..., [0, -1]]
        return ends.min(axis=-1) - self._clear, ends.max(axis=-1) + self._clear

    @cached_property
    def _under_axles(self) -> Floats:
        row = np.arange(self._rows)[:, None, None, None]
        return self._lines.values(row, self._axle_distances(self._position))

    @cached_property
    def _axle_forces(self) -> Floats:
        """Zero for an axle that is off the path or left out, and for a train that does no harm."""
        distance = self._axle_distances(self._position)
        acts = (distance >= 0) & (distance <= self._track.edges[-1])
        own = np.einsum("rqsaq->rqsa", self._under_axles) * SENSES[:, None]
        noise = self._lines.noise[:, :, None, None]
        if self._lane.omit_relieving:
            acts &= own > noise
        return self._forces * (acts & (own > noise).any(axis=-1, keepdims=True))

    def _pieces(self) -> Panels:
        """The ranges of position in which no axle passes a jump."""
        lines, track, behind = self._lines, self._track, self._behind
        offsets = (
            behind
            if self._clear is None
            else np.append(behind, [-self._clear, behind[-1] + self._clear])
        )
        jumps = np.column_stack([np.tile(track.jumps, (self._rows, 1)), lines.cut])
        mirrored = (
            np.allclose(behind, behind[-1] - behind[::-1], 0, 1e-12)
            and (self._forces == self._forces[::-1]).all()
        )
        parts = []
        for direction in (1,) if mirrored else (1, -1):
            breaks = (jumps[..., None] + direction * offsets).reshape(self._rows, -1)
            reach = np.concatenate(
                [direction * offsets[[0, -1]] + end for end in (-0.1, track.edges[-1] + 0.1)]
            )
            # While the first axle is on the track these show every hump; then the last one's do.
            trailing = track.landmarks + direction * behind[-1]
            outside = (trailing < 0) | (trailing > track.edges[-1])
            common = np.concatenate([track.landmarks, trailing[outside], reach])
            edges = np.sort(np.column_stack([breaks, np.tile(common, (self._rows, 1))]), axis=1)
            parts.append(np.stack([edges[:, :-1], edges[:, 1:]]) + (direction < 0) * self._lap)
        lo, hi = np.concatenate(parts, axis=2)
        row, piece = np.nonzero(hi - lo > 3 * CLEARANCE)
        return Panels(row, lo[row, piece] + CLEARANCE, hi[row, piece] - CLEARANCE)

    def _search(self) -> Floats:
        pieces, columns = self._pieces(), np.arange(2 * self._responses)
        position = pieces.points(_SAMPLES)
        row = pieces.owner[:, None, None]
        under = self._lines.values(row, self._axle_distances(position))
        if self._lane.omit_relieving:
            harm = np.stack([self._forces @ np.maximum(sense * under, 0) for sense in SENSES], -1)
        else:
            harm = (self._forces @ under)[..., None] * SENSES
        samples = harm.reshape(*position.shape, -1) - self._lane_lost(
            row, position[..., None], columns
        )

        def evaluate(piece: Ints, trial: Floats, column: Ints) -> Floats:
            row, (response, sense) = pieces.owner[piece, None], np.divmod(column[:, None, None], 2)
            own = (
                self._lines.values(row[..., None], self._axle_distances(trial), response)
                * SENSES[sense]
            )
            own = np.maximum(own, 0) if self._lane.omit_relieving else own
            return own @ self._forces - self._lane_lost(row, trial, column[:, None])

        quiet = np.repeat(self._lines.noise, 2, axis=1)[pieces.owner, None] * self._forces.sum()
        samples[np.abs(samples) <= quiet] = 0.0
        return maxima(pieces, position, samples, evaluate, _ZOOM_ROUNDS)[1]

    # The lane load

    @cached_property
    def _humps(self) -> Humps:
        return Humps(self._lines)

    def _lane_lost(self, row: Ints, position: Floats, column: Ints) -> Floats | float:
        """What the lane load would have added where it keeps away from the train."""
        if self._clear is None:
            return 0.0
        lo, hi = (
            self._humps.harm_up_to(row, edge, *np.divmod(column, 2)) for edge in self._gap(position)
        )
        return self._lane.load * (hi - lo)

    @cached_property
    def _loaded_stretches(self) -> tuple[Ints, Floats, Floats]:
        """The flat index of a placement, and a range of distance that it loads."""
        panels, sign = self._humps.panels, self._humps.sign
        (line, lo, hi), sign = panels.take(np.flatnonzero(sign)), sign[sign != 0]
        placement = 2 * line + (sign < 0)
        if self._clear is None:
            return placement, lo, hi
        start, end = (edge.ravel()[placement] for edge in self._gap(self._position))
        lo, hi = np.append(lo, np.maximum(lo, end)), np.append(np.minimum(hi, start), hi)
        return np.tile(placement, 2)[hi > lo], lo[hi > lo], hi[hi > lo]
