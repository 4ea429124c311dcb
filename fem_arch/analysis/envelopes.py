"""Envelopes of traffic, of combinations with traffic, and over several combinations."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from fem_arch.analysis.responses import stress_factors
from fem_arch.analysis.structure import Structure
from fem_arch.analysis.traffic.humps import SENSES
from fem_arch.analysis.traffic.moving import MovingLane
from fem_arch.analysis.traffic.placing import Placement
from fem_arch.arrays import Floats, Ints
from fem_arch.geometry.series import Panels
from fem_arch.model.loads import Load, PointLoad, load_edges
from fem_arch.model.names import FORCES, FREEDOMS, LOADS
from fem_arch.results.envelope import Bounds, Envelope, Places
from fem_arch.results.quantities import EDGE_STRESSES
from fem_arch.results.state import State, values_on_members


def find_envelopes(structure: Structure, states: Mapping[str, State]) -> dict[str, Envelope]:
    """Nothing is worked out until it is asked for."""
    model, maker = structure.model, EnvelopeMaker(structure, states)
    moving = [name for name in model.combinations if name not in model.cases]
    return {name: maker.envelope(name) for name in (*model.traffic, *moving, *model.envelopes)}


def probes(structure: Structure) -> dict[str, State]:
    """A load on each path, whose rounding error stands for that of its influence lines."""
    down = (0.0, 0.0, -1.0, 0.0, 0.0, 0.0)
    return structure.solve(
        {
            name: [PointLoad(member, 0.37, down) for lane in lanes for member, _ in lane.path]
            for name, lanes in structure.model.traffic.items()
        }
    )


class _Alternative(NamedTuple):
    """One way to load the structure: a fixed state, and lanes that are placed for the worst."""

    name: str
    state: State | None
    loads: Sequence[Load]
    lanes: Sequence[tuple[str, int, MovingLane, float]]
    """(traffic, number of the lane, the lane, factor)."""


class EnvelopeMaker:
    def __init__(self, structure: Structure, states: Mapping[str, State]) -> None:
        self._structure, self._model, self._states = structure, structure.model, states
        self._lanes = {
            name: [MovingLane(structure, lane) for lane in lanes]
            for name, lanes in self._model.traffic.items()
        }

    def envelope(self, name: str) -> Envelope:
        """Of any case, combination, traffic or named envelope."""
        alternatives = [self._alternative(part) for part in self._model.envelopes.get(name, [name])]
        return Envelope(self._model, name, _Source(self._structure, alternatives))

    def _alternative(self, name: str) -> _Alternative:
        model = self._model
        if name in model.cases:
            return _Alternative(name, self._states[name], model.cases[name], ())
        parts = model.combinations.get(name, {name: 1.0})
        loads = [
            load.scaled(factor)
            for case, factor in parts.items()
            for load in model.loads.get(case, ())
        ]
        lanes = [
            (traffic, number, lane, factor)
            for traffic, factor in parts.items()
            for number, lane in enumerate(self._lanes.get(traffic, ()))
        ]
        return _Alternative(
            name, self._structure.solve({name: loads})[name] if loads else None, loads, lanes
        )


class _Source:
    def __init__(self, structure: Structure, alternatives: Sequence[_Alternative]) -> None:
        self._mesh, self._model, self._alternatives = structure.mesh, structure.model, alternatives

    def at_sections(self, places: Places) -> Bounds:
        model = self._model
        forces = np.eye(6)[self._mesh.active if not model.layout.axes.rolls.any() else slice(None)]
        names = [FORCES[index] for index in forces.argmax(axis=1)]
        stresses = stress_factors(
            model.layout, places.member, places.at, places.inside, model.frame
        )
        names += [name for name in EDGE_STRESSES if name in stresses]
        rows = [np.broadcast_to(row, (len(places.at), 6)) for row in forces]
        factors = np.stack(rows + [stresses[name] for name in names[len(rows) :]], axis=1)

        def fixed(state: State) -> Floats:
            values = values_on_members(state, *places)
            return np.stack(
                [values.get(name, np.full(len(places.at), np.nan)) for name in names], axis=-1
            )

        unknown = 0 * factors.sum(axis=-1)
        return self._bounds(
            names, unknown, fixed, lambda lane: lane.at_sections(places, np.nan_to_num(factors))
        )

    def at_supports(self) -> Bounds:
        names = [LOADS[index] for index in self._mesh.active]
        zero = np.zeros((len(self._model.supports), len(names)))
        return self._bounds(
            names, zero, lambda state: _table(state.reactions, names), lambda lane: lane.at_supports
        )

    def at_nodes(self) -> Bounds:
        names = [FREEDOMS[index] for index in self._mesh.active if index < 3]
        zero = np.zeros((len(self._model.nodes), len(names)))
        return self._bounds(
            names,
            zero,
            lambda state: _table(state.displacements, names),
            lambda lane: lane.at_nodes,
        )

    def _bounds(
        self,
        names: list[str],
        zero: Floats,
        fixed: Callable[[State], Floats],
        place: Callable[[MovingLane], list[Placement]],
    ) -> Bounds:
        """`zero` is NaN for a response that a row lacks."""
        lanes = dict.fromkeys(
            lane for option in self._alternatives for _, _, lane, _ in option.lanes
        )
        placed = {lane: place(lane) for lane in lanes}
        moving = {
            lane: np.concatenate([p.effects for p in found]) for lane, found in placed.items()
        }
        options = np.zeros((len(self._alternatives), len(zero), len(names), 2, len(names)))
        for total, option in zip(options, self._alternatives, strict=True):
            total += (zero + fixed(option.state) if option.state else zero)[:, None, None]
            for _, _, lane, factor in option.lanes:
                total += factor * moving[lane]
        worst = np.nan_to_num(np.einsum("arqsq->arqs", options) * SENSES).argmax(axis=0)

        def causes() -> list[dict[str, Any]]:
            members, chosen = self._model.layout.member_names, worst.ravel().tolist()
            found: list[dict[str, Any]] = [
                {"case": self._alternatives[i].name, "lanes": []} for i in chosen
            ]
            for index, option in enumerate(self._alternatives):
                for traffic, number, lane, factor in option.lanes if index in chosen else ():
                    places = (item for p in placed[lane] for item in p.describe(members, factor))
                    for cause, own, item in zip(found, chosen, places, strict=True):
                        if own == index:
                            cause["lanes"].append(
                                {"traffic": traffic, "number": number + 1, **item}
                            )
            return found

        return Bounds(names, np.take_along_axis(options, worst[None, ..., None], axis=0)[0], causes)

    @cached_property
    def _edges(self) -> tuple[Ints, Floats]:
        layout, extent = self._model.layout, self._mesh.spans.extent
        found = [(m, at) for m, releases in layout.releases.items() for at, _ in releases]
        found += [(m, at) for m, curve in layout.curves.items() for at in curve.corners]
        for member in np.flatnonzero(~layout.sections.uniform).tolist():
            if profile := layout.sections.of(member):
                found += [(member, at) for at in profile.breaks]
        for option in self._alternatives:
            found += load_edges(option.loads, layout.member_index)
        member, at = np.reshape(found, (-1, 2)).T
        return np.concatenate([member.astype(int), extent.owner, extent.owner]), np.concatenate(
            [at, extent.lo, extent.hi]
        )

    def landmarks(self, members: Ints) -> tuple[Ints, Floats]:
        layout = self._model.layout
        bends = layout.axes.panels.take(np.flatnonzero(np.isin(layout.axes.panels.owner, members)))
        member, at = [bends.owner.repeat(4)], [bends.points(np.array([-1, -0.5, 0, 0.5])).ravel()]
        for index in members.tolist():
            found = list(np.linspace(0, 1, 1 + int(np.ptp(layout.axes.rolls[index]) / 20)))
            for state in (option.state for option in self._alternatives if option.state):
                peaks = state.member(layout.member_names[index]).extremes
                found += [
                    peaks[name][key]
                    for name in (*FORCES, *EDGE_STRESSES)
                    if name in peaks
                    for key in ("at_max", "at_min")
                ]
            member.append(np.full(len(found), index))
            at.append(np.array(found))
        return np.concatenate(member), np.concatenate(at)

    def smooth_pieces(self, members: Ints) -> Panels:
        member, at = self._edges
        wanted = np.isin(member, members)
        return Panels.between(member[wanted], at[wanted])


def _table(rows: Mapping[str, Mapping[str, float]], names: Sequence[str]) -> Floats:
    return np.array([[row[name] for name in names] for row in rows.values()])
