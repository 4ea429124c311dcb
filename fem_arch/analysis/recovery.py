"""What member loads do to the spans, and the way back from a solution to every section."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fem_arch.analysis.assembly import Assembly
from fem_arch.analysis.mesh import Mesh
from fem_arch.arrays import Floats, Ints, apply, groups, ranges, sum_by
from fem_arch.elements.loaded import LoadedSpans, loaded_rows
from fem_arch.elements.loads import MemberLoads
from fem_arch.results.fields import Fields
from fem_arch.sections.definition import FreeStrain
from fem_arch.sections.profile import BENDING, Reach
from fem_arch.sections.stresses import StressField


class LoadTerms(NamedTuple):
    """For the loaded spans of one case."""

    span: Ints
    wrench: Floats
    """The wrench that the span's releases demand."""
    total: Floats
    free_motion: Floats
    jacked_motion: Floats
    at_ends: Floats


def load_terms(mesh: Mesh, loads: MemberLoads, cases: int) -> list[LoadTerms]:
    empty = np.empty((0, 6))
    none = LoadTerms(np.empty(0, int), empty, empty, empty, empty, np.empty((0, 2, 6)))
    parts, case_of = [none], [none.span]
    for case, span in loaded_rows(mesh.spans, loads):
        loaded = LoadedSpans(mesh.spans, loads, case, span)
        wrench = _demanded_by_releases(mesh, loaded)
        parts.append(
            LoadTerms(
                span, wrench, loaded.total, loaded.free_motion, loaded.jacked_motion, loaded.at_ends
            )
        )
        case_of.append(case)
    if cases == 1 and len(parts) == 2:
        return parts[1:]
    merged = [np.concatenate(column) for column in zip(*parts, strict=True)]
    found = {
        case: LoadTerms._make(c[rows] for c in merged)
        for case, rows in groups(np.concatenate(case_of))
    }
    return [found.get(case, none) for case in range(cases)]


def _demanded_by_releases(mesh: Mesh, loaded: LoadedSpans) -> Floats:
    if len(mesh.releases.span) == 0:
        return np.zeros(loaded.total.shape)
    row, release = _releases_of(mesh, loaded.span)
    carried = loaded.carried_at(row, mesh.releases.at[release])
    force = (mesh.conditions.rows[release] * carried).sum(axis=1)
    return sum_by(row, mesh.conditions.cancel[release] * force[:, None], len(loaded.span))


def _releases_of(mesh: Mesh, span: Ints) -> tuple[Ints, Ints]:
    owners = mesh.releases.span
    return ranges(np.searchsorted(owners, span), np.searchsorted(owners, span + 1))


class LinearRecovery:
    """Forces follow from statics and displacements from the strains, so both are exact anywhere."""

    def __init__(
        self,
        assembly: Assembly,
        loads: MemberLoads,
        case: int,
        terms: LoadTerms,
        forces: Floats,
        freedoms: Floats,
        yielding: Floats,
    ) -> None:
        """`yielding` holds the nominal forces by which rigid members give way, if they must."""
        self._assembly, self._mesh = assembly, assembly.mesh
        self._loads, self._case, self._terms = loads, case, terms
        self._forces, self._freedoms, self._yielding_forces = forces, freedoms, yielding

    def _spread(self, values: Floats) -> Floats:
        """From the loaded spans to all."""
        spread = np.zeros((len(self._mesh.spans), *values.shape[1:]))
        spread[self._terms.span] = values
        return spread

    @cached_property
    def _wrenches(self) -> Floats:
        return self._assembly.wrenches(self._forces) + self._spread(self._terms.wrench)

    @cached_property
    def _yielding(self) -> Floats:
        return self._assembly.wrenches(self._yielding_forces)

    @cached_property
    def _deformations(self) -> Floats:
        """Of each span, from its strains and jacks but not its releases."""
        spans, terms = self._mesh.spans, self._terms
        strained = apply(spans.flexibility, self._wrenches) + self._spread(terms.free_motion)
        if spans.rigid.any():
            strained[spans.rigid] = apply(spans.flexibility, self._yielding)[spans.rigid]
        return strained + self._spread(terms.jacked_motion)

    def end_forces(self) -> Floats:
        spans = self._mesh.spans
        inside = self._wrenches[:, None] - self._spread(self._terms.at_ends)
        forces = spans.end_forces(inside)
        if len(spans) == len(self._mesh.layout.ends):
            return forces
        return np.stack([forces[spans.extent.lo == 0, 0], forces[spans.extent.hi == 1, 1]], axis=1)

    def fields(self, members: Ints) -> Fields:
        return fields_of([self], members)

    def stresses(
        self, member: Ints, at: Floats, inside: Floats, forces: Floats
    ) -> Iterator[tuple[Reach, Ints, StressField]]:
        kinds = self._loads.strain_kinds(self._case * self._loads.members + member)
        for kind, alike in groups(kinds):
            actions: Sequence[FreeStrain] = self._loads.free_strains[kind] if kind >= 0 else ()
            for reach, among in self._mesh.layout.sections.reaches(member[alike], inside[alike]):
                rows = alike[among]
                yield (
                    reach,
                    rows,
                    StressField(reach.sections(at[rows]), forces[rows][:, BENDING], actions),
                )


def fields_of(recoveries: Sequence[LinearRecovery], members: Ints) -> Fields:
    """For cases that were solved together, in their order: one case's panels after another's."""
    mesh, loads = recoveries[0]._mesh, recoveries[0]._loads
    spans = mesh.spans
    _, own = ranges(
        np.searchsorted(spans.member, members), np.searchsorted(spans.member, members + 1)
    )
    span = np.tile(own, len(recoveries))
    loaded = LoadedSpans(spans, loads, np.repeat([r._case for r in recoveries], len(own)), span)
    wrench = np.concatenate([r._wrenches[own] for r in recoveries])
    yielding = np.concatenate([r._yielding[own] for r in recoveries])
    deformation = np.concatenate([r._deformations[own] for r in recoveries])
    freedoms = np.concatenate([r._freedoms[mesh.nodes[own]] for r in recoveries])
    start, end = np.swapaxes(apply(mesh.end_motion[span], freedoms), 0, 1)
    # Whatever the strains do not account for between the two nodes has slipped at the releases.
    row, release = _releases_of(mesh, span)
    slip = (mesh.conditions.cancel[release] * (end - start - deformation)[row]).sum(axis=1)
    slips = row, mesh.releases.at[release], mesh.conditions.rows[release] * slip[:, None]
    panels = loaded.panels._replace(owner=spans.member[span[loaded.panels.owner]])
    return Fields(panels, loaded.rule.to_series @ loaded.fields(wrench, start, slips, yielding))
