"""The geometry and flexibility of a batch of spans."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fem_arch.arrays import (
    Bools,
    Floats,
    Ints,
    apply,
    bearers,
    cross,
    every,
    indices,
    sum_by,
    transposed,
)
from fem_arch.geometry.axes import Axes
from fem_arch.geometry.series import ORDER, SAME_POSITION, Panels, Rule, gauss, refine
from fem_arch.sections.members import MemberSections

SIGNS = np.array([1.0, -1.0, -1.0, 1.0, -1.0, 1.0])
"""From the force and moment on the face that looks along +x to N, Vy, Vz, Mt, My, Mz."""

PLAIN_ORDER = 6
"""A straight prismatic member under linear loads deflects as a polynomial of this order."""

_PANELS_AT_ONCE = 4000
_INWARD = np.array([[0, 4], [0, -4]]) * SAME_POSITION


class Sections(NamedTuple):
    """Sections along spans: (rows, sections, …)."""

    arm: Floats
    """From the span's origin, in its axes."""
    turn: Floats
    """From the span's axes to the section's."""
    frame: Floats
    """From global axes to the section's."""
    plan: Floats

    def forces(self, wrench: Floats) -> Floats:
        """The member forces that a wrench amounts to."""
        force = wrench[..., :3]
        moment = wrench[..., 3:] - cross(self.arm, force)
        return np.concatenate([apply(self.turn, force), apply(self.turn, moment)], axis=-1) * SIGNS

    def motion(self, slip: Floats) -> Floats:
        """The motion of all that lies beyond a section, from the slip conjugate to its forces."""
        motion = (slip * SIGNS).reshape(*slip.shape[:-1], 2, 3) @ self.turn
        motion[..., 0, :] += cross(self.arm, motion[..., 1, :])
        return motion.reshape(*motion.shape[:-2], 6)

    def force_map(self) -> Floats:
        """`forces` as a matrix."""
        matrix = np.zeros((*self.arm.shape[:-1], 6, 6))
        matrix[..., :3, :3] = matrix[..., 3:, 3:] = self.turn
        matrix[..., 3:, :3] = cross(self.arm[..., None, :], self.turn)
        return matrix * SIGNS[:, None]


class Theory(NamedTuple):
    """Which strains count."""

    active: Sequence[int]
    shear: bool
    adjoint: bool = False
    """Transposes the section law, which influence lines need where it is unsymmetric."""


class Spans:
    """`extent` gives each span's member and range, and `breaks` more (member, position) to cut at.

    `nominal_radius` is a radius of gyration for each rigid member, and zero for the others.
    """

    def __init__(
        self,
        axes: Axes,
        sections: MemberSections,
        extent: Panels,
        nominal_radius: Floats,
        theory: Theory,
        breaks: tuple[Ints, Floats],
    ) -> None:
        self.axes, self.sections, self.extent, self.theory = axes, sections, extent, theory
        self.member, self._nominal_radius, self._breaks = extent.owner, nominal_radius, breaks
        self.rigid = self._nominal_radius[self.member] > 0
        self.length = axes.length[self.member] * 2 * extent.half
        spatial = len(theory.active) == 6
        # In a plane frame the span's axes stay unrolled, so that its unknowns lie in the plane.
        self.origin, self.frame, _ = axes.points(self.member, extent.lo + extent.half, roll=spatial)
        first, last = axes.rolls.T
        steady = (first == last) & (spatial | (first == 0))
        self.plain = (~axes.curved & sections.uniform & steady)[self.member]
        """Straight and prismatic, with every section in the span's own axes."""

    def __len__(self) -> int:
        return len(self.member)

    def sections_at(self, span: Ints, at: Floats) -> Sections:
        """At positions `at[i, :]` of its member, all on one panel of `span[i]`."""
        member, own = self.member[span], transposed(self.frame.take(span, 0))
        offset, frame, plan = self.axes.sample(member, at)
        arm = (offset - self.origin.take(span, 0)[:, None]) @ own
        turn = frame @ own[:, None]
        if not every(curved := self.axes.curved[member]):
            # Exact zeros keep a straight member's stretching apart from its far softer bending.
            arm[~curved, :, 1:] = 0.0
            turn[self.plain[span]] = np.eye(3)
        return Sections(arm, turn, frame, plan)

    def end_sections(self, span: Ints) -> Sections:
        """At both ends of each span; at a corner, each keeps the span's own direction."""
        at = np.array([self.extent.lo[span], self.extent.hi[span]]).T[..., None] + _INWARD
        found = self.sections_at(span.repeat(2), at.reshape(-1, 2))
        return Sections(*[part[:, 0].reshape(len(span), 2, *part.shape[2:]) for part in found])

    def end_forces(self, wrenches: Floats) -> Floats:
        """The member forces at both ends of every span, from the wrench at each."""
        others = indices(~self.plain)
        if len(others) == len(self):
            return self.end_sections(others).forces(wrenches)
        forces = wrenches * SIGNS
        # On a plain span each shear changes its moment by half the length.
        forces[..., 4:] += forces[..., 2:0:-1] * (self.length[:, None] * [-0.5, 0.5])[..., None]
        if len(others):
            forces[others] = self.end_sections(others).forces(wrenches[others])
        return forces

    def compliance(self, span: Ints, at: Floats) -> Floats:
        """The section flexibility at `at[i, :]`: (rows, positions or 1, 6, 6).

        A rigid member gets a nominal one, which only shares out forces that statics leaves open.
        """
        member, theory = self.member[span], self.theory
        uniform = every(self.sections.uniform[member])
        matrix = np.zeros((len(span), 1 if uniform else at.shape[1], 6, 6))
        elastic = indices(~self.rigid[span])
        inside = (at[:, 0] if uniform else at.mean(axis=1))[elastic]
        for reach, among in self.sections.reaches(member[elastic], inside):
            rows = elastic[among]
            found = reach.flexibility(at[rows].ravel(), theory.shear, twist=3 in theory.active)
            matrix[rows] = found if reach.uniform else found.reshape(len(rows), -1, 6, 6)
        if len(elastic) < len(span):
            rows = np.flatnonzero(self.rigid[span])
            radius = self._nominal_radius[member[rows], None, None, None]
            matrix[rows] = np.diag([1.0, 0, 0, 0, 0, 0]) + np.diag([0, 0, 0, 1.0, 1, 1]) / radius**2
        return transposed(matrix) if theory.adjoint else matrix

    @cached_property
    def grid(self) -> Panels:
        """Panels, owned by spans, on each of which the axis and the section are smooth."""
        members, positions = [self._breaks[0]], [self._breaks[1]]
        members.append(self.axes.panels.owner)
        positions.append(self.axes.panels.lo)
        for index in indices(~self.sections.uniform).tolist():
            if profile := self.sections.of(index):
                members.append(np.full(len(profile.breaks), index))
                positions.append(profile.breaks)
        at = np.concatenate(positions)
        own = np.arange(len(self))
        panels = Panels.between(
            np.concatenate([own, own, self.extent.locate(np.concatenate(members), at)]),
            np.concatenate([self.extent.lo, self.extent.hi, at]),
        )
        twisted = self.axes.rolls[:, 0] != self.axes.rolls[:, 1]
        varying = (twisted | ~self.sections.uniform)[self.member[panels.owner]]
        if not np.count_nonzero(varying):
            return panels
        refined = (refine(self._variation, batch)[0] for batch in batches(panels, varying))
        return Panels.merged([panels.take(np.flatnonzero(~varying)), *refined])

    def _variation(self, panels: Panels) -> Floats:
        at = panels.points(gauss(ORDER).nodes)
        flexibility = np.einsum("pnii->pni", self.compliance(panels.owner, at)) + 0 * at[..., None]
        peak = flexibility.max(axis=1, keepdims=True)
        first, last = self.axes.rolls[self.member[panels.owner]].T[..., None]
        twice_roll = np.radians(2 * (first + (last - first) * at))[..., None]
        scaled = flexibility / np.where(peak > 0, peak, 1.0)
        return np.concatenate([scaled, np.cos(twice_roll), np.sin(twice_roll)], axis=-1)

    def rule(self, span: Ints) -> Rule:
        return gauss(PLAIN_ORDER if every(self.plain[span]) else ORDER)

    def half_lengths(self, panels: Panels) -> Floats:
        return panels.half * self.axes.length[self.member[panels.owner]]

    def flexibility(self, span: Ints) -> Floats:
        """From a span's wrench to the motion of its far end: ∫ Bᵀ f B ds."""
        plain = self.plain[span]
        if every(plain):
            return self._plain_flexibility(span)
        others, integrals = self._integrated_flexibility
        matrix = integrals.take(others.searchsorted(span), 0, mode="clip")
        if np.count_nonzero(plain):
            matrix[plain] = self._plain_flexibility(span[plain])
        return matrix

    @cached_property
    def _integrated_flexibility(self) -> tuple[Ints, Floats]:
        """The spans that are not plain, and theirs."""
        others, rule = indices(~self.plain), gauss(ORDER)
        matrix = np.zeros((len(others), 6, 6))
        for panels in batches(self.grid, ~self.plain[self.grid.owner]):
            at = panels.points(rule.nodes)
            statics = self.sections_at(panels.owner, at).force_map()
            strains = self.compliance(panels.owner, at) @ statics
            statics *= (self.half_lengths(panels)[:, None] * rule.weights)[..., None, None]
            work = transposed(statics.reshape(len(at), -1, 6)) @ strains.reshape(len(at), -1, 6)
            matrix += sum_by(others.searchsorted(panels.owner), work, len(others))
        return others, matrix

    def _plain_flexibility(self, span: Ints) -> Floats:
        section = self.compliance(span, self.extent.lo[span, None])[:, 0]
        length = self.length[span, None, None]
        matrix = section * (length * np.outer(SIGNS, SIGNS))
        # The shears Vy and Vz bend the span by Mz and My, which grow from zero at its middle.
        matrix[:, 1:3, 1:3] += section[:, :3:-1, :3:-1] * length**3 / 12
        return matrix

    def panels_of(self, span: Ints) -> Panels:
        """The grid of some spans, owned by the index into `span`."""
        row, index = bearers(self.grid.owner, span)
        return Panels(row, self.grid.lo[index], self.grid.hi[index])


class TabulatedSpans(Spans):
    """Spans whose section law is known at the Gauss points of some panels, and asked only there."""

    def __init__(self, drawn: Spans, panels: Panels, law: Floats) -> None:
        super().__init__(
            drawn.axes,
            drawn.sections,
            drawn.extent,
            drawn._nominal_radius,
            drawn.theory,
            drawn._breaks,
        )
        self._drawn, self._law = drawn, law
        self.grid, self.plain = panels, np.zeros(len(drawn), bool)

    def sections_at(self, span: Ints, at: Floats) -> Sections:
        return self._drawn.sections_at(span, at)

    def compliance(self, span: Ints, at: Floats) -> Floats:
        return self._law[self.grid.locate(span, at.mean(axis=1))]


def batches(panels: Panels, wanted: Bools) -> Iterator[Panels]:
    """The wanted panels, few enough at a time to keep the work arrays small."""
    index = indices(wanted)
    for start in range(0, len(index), _PANELS_AT_ONCE):
        yield panels.take(index[start : start + _PANELS_AT_ONCE])
