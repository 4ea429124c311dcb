"""The continuous beam on supports and on cross girders that twist."""

from itertools import pairwise

import numpy as np

from fem_arch.arrays import Floats
from fem_arch.comparison.grid import Beam
from fem_arch.comparison.properties import properties
from fem_arch.comparison.sheet import Sheet, Unsuited, spread
from fem_arch.comparison.subject import Subject
from fem_arch.hand import continuous_beam
from fem_arch.model import units

_JUST_BEFORE = 1e-9


def on_cross_girders(subject: Subject, sheet: Sheet) -> None:
    beam, girders = _beam_and_girders(subject)
    subject.grid.note_geometry(sheet)
    springs = _springs(subject, sheet, beam, girders)
    supports = np.array([beam.nodes[node] for node in springs])
    if supports[0] != 0 or supports[-1] != 1:
        raise Unsuited("it needs a support or a cross girder at both ends of the beam")
    sheared = any(np.isfinite(properties(b, b.probes).GAz).any() for b in (beam, *girders))
    sheet.assume("no shear strain", sheared, "the sections deform in shear")
    EI = [beam.uniform(sheet, "EIy", *span) for span in pairwise(supports)]
    rotational, vertical = np.array(list(springs.values())).T
    spans = np.diff(supports) * beam.length
    for case in subject.model.cases:
        with sheet.case(case):
            for girder in girders:
                if girder.loads(case, set(beam.nodes), supports[:0])[1].any():
                    raise Unsuited(f"it takes no load on a cross girder, such as {girder.name!r}")
            u, down = beam.loads(case, set(), np.append(supports, _middles(supports)))
            found = continuous_beam.solve(
                spans=spans.tolist(),
                EI=EI,
                rotational=rotational,
                vertical=vertical,
                point_loads=list(zip(u * np.cumsum(spans)[-1], down, strict=True)),
            )
            _write(subject, sheet, case, beam, supports, _diagram(found, supports, u, down, beam))


def _beam_and_girders(subject: Subject) -> tuple[Beam, list[Beam]]:
    families = subject.grid.families
    for beams, girders in (families, families[::-1]):
        crossed = len(beams) == 1 and all(
            len(shared := g.nodes.keys() & beams[0].nodes) == 1 and shared.isdisjoint(g.ends)
            for g in girders
        )
        if crossed and (girders or len(subject.model.supports) > 2):
            return beams[0], girders
    raise Unsuited("it needs one beam over several supports or cross girders", near=False)


def _springs(subject: Subject, sheet: Sheet, beam: Beam, girders: list[Beam]) -> dict[str, Floats]:
    """The rotational and vertical stiffness at each node that carries the beam, in order."""
    found = {
        node: np.array([beam.holds(node, "bending"), beam.holds(node, "sinking")])
        for node in beam.nodes
        if node in subject.model.supports
    }
    for girder in girders:
        (node,) = girder.nodes.keys() & beam.nodes
        held = [[girder.holds(end, m) for m in ("sinking", "twisting")] for end in girder.ends]
        bending = {girder.holds(end, "bending") for end in girder.ends}
        between = (girder.nodes.keys() & subject.model.supports) - {node, *girder.ends}
        if np.min(held) < np.inf or bending not in ({0}, {np.inf}) or between:
            raise Unsuited(
                f"it needs {girder.name!r} supported at its two ends alike, and held against twist"
            )
        arms = girder.length * girder.nodes[node], girder.length * (1 - girder.nodes[node])
        sheet.assume("a beam that does not twist", spread(arms), "it crosses a girder off-centre")
        GT, EI = girder.uniform(sheet, "GT"), girder.uniform(sheet, "EIy")
        springs = continuous_beam.cross_girder(arms=arms, GT=GT, EI=EI, clamped=bending != {0})
        found[node] = found.get(node, 0) + np.array(springs)
    return {node: found[node] for node in beam.nodes if node in found}


def _diagram(
    found: continuous_beam.ContinuousBeam, supports: Floats, u: Floats, down: Floats, beam: Beam
) -> Floats:
    """The moments at the start, middle and end of each span."""
    middles = []
    for (lo, hi), ends in zip(pairwise(supports), found.end_moments, strict=True):
        levers = np.maximum(np.minimum(u - lo, hi - u), 0) * beam.length / 2
        middles.append(ends.mean() + levers @ down)
    return np.column_stack([found.end_moments[:, 0], middles, found.end_moments[:, 1]]).ravel()


def _write(
    subject: Subject, sheet: Sheet, case: str, beam: Beam, supports: Floats, hand: Floats
) -> None:
    u = np.column_stack([supports[:-1], _middles(supports), supports[1:] - _JUST_BEFORE]).ravel()
    fe = beam.results(subject.result[case], u, ("My",))[:, 0]
    peak = max(np.abs(hand).max(), np.abs(fe).max())
    for place, by_hand, by_solver in zip(u.tolist(), hand, fe, strict=True):
        sheet.row(beam.label("My", place), units.MOMENT, by_hand, by_solver, peak, 1e-7 * peak)
    along = f"distance from {beam.ends[0]}, at the supports and mid-spans"
    sheet.overlay("My", units.MOMENT, along, u * beam.length, hand, fe)


def _middles(supports: Floats) -> Floats:
    return (supports[:-1] + supports[1:]) / 2
