"""The extremes that one lane causes anywhere in a structure."""

from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np

from fem_arch.analysis import responses
from fem_arch.analysis.structure import Structure
from fem_arch.analysis.traffic.lines import NOISE, LineMaker
from fem_arch.analysis.traffic.placing import Placement
from fem_arch.analysis.traffic.track import Track
from fem_arch.arrays import Floats, Ints
from fem_arch.model.loads import Load
from fem_arch.model.traffic import Lane
from fem_arch.results.envelope import Places

_SAMPLES_AT_ONCE = 30_000


class MovingLane:
    """Each method gives placements for its rows, a batch at a time."""

    def __init__(self, structure: Structure, lane: Lane) -> None:
        self._structure, self._mesh, self.lane = structure, structure.mesh, lane

    @cached_property
    def _maker(self) -> LineMaker:
        return LineMaker(self._structure, Track(self._mesh, self.lane))

    def _batches(self, count: int) -> Iterator[slice]:
        track, axles = self._maker.track, max(len(self.lane.axles), 1)
        pieces = len(track.jumps) * axles + len(track.landmarks)
        step = max(1, _SAMPLES_AT_ONCE // (pieces * axles + len(track.at)))
        return (slice(start, start + step) for start in range(0, count, step))

    def at_sections(self, places: Places, factors: Floats) -> list[Placement]:
        """For responses that are `factors` times the six forces of each section."""
        side = places.inside
        span = self._mesh.spans.extent.locate(places.member, side)
        self._maker.prepare(span)
        return [
            Placement(
                self._maker.at_sections(span[rows], places.at[rows], side[rows], factors[rows]),
                self.lane,
            )
            for rows in self._batches(len(span))
        ]

    @cached_property
    def at_supports(self) -> list[Placement]:
        mesh = self._mesh
        supports = list(mesh.model.supports)
        return self._at_nodes(
            supports, mesh.active, lambda node, i: responses.for_reaction(mesh, node, i)
        )

    @cached_property
    def at_nodes(self) -> list[Placement]:
        moves = np.array([index for index in self._mesh.active if index < 3])
        return self._at_nodes(self._mesh.layout.node_names, moves, responses.for_displacement)

    def _at_nodes(
        self, nodes: list[str], components: Ints, action: Callable[[str, int], Load]
    ) -> list[Placement]:
        actions = [action(node, index) for node in nodes for index in components.tolist()]
        ordinates = self._maker.ordinates(actions).reshape(
            len(nodes), len(components), *self._maker.track.at.shape
        )
        lever = np.where(components < 3, 1.0, self._mesh.layout.size)
        noise = NOISE * (np.abs(ordinates).max(axis=(0, 2, 3)) / lever).max() * lever + np.zeros(
            (len(nodes), 1)
        )
        return [
            Placement(self._maker.at_nodes(ordinates[rows], noise[rows]), self.lane)
            for rows in self._batches(len(nodes))
        ]
