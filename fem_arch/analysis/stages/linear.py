"""A step with small displacements, by the same exact element as a plain solve."""

from copy import copy

import numpy as np

from fem_arch.analysis.mesh import Mesh
from fem_arch.analysis.stages.grid import RULE
from fem_arch.analysis.stages.standing import Standing
from fem_arch.analysis.stages.step import TERMS, Outcome, Past, Step
from fem_arch.analysis.structure import Structure
from fem_arch.arrays import Floats, apply
from fem_arch.elements.loads import InitialStrain
from fem_arch.elements.spans import TabulatedSpans
from fem_arch.geometry.series import ORDER
from fem_arch.model.loads import Settlement
from fem_arch.results.fields import Fields
from fem_arch.results.state import node_displacements, node_reactions, recovery_of


class LinearSolver:
    """The loads act in full, and the strains that the past forces would cause are taken off."""

    large = False

    def __init__(self, standing: Standing) -> None:
        self._standing, self._mesh = standing, standing.mesh
        self._rigid = np.flatnonzero(self._mesh.spans.rigid[standing.spans])
        at = standing.grid.at[standing.rows[self._rigid]]
        self._nominal = self._mesh.spans.compliance(standing.spans[self._rigid], at)

    def solve(self, past: Past, step: Step) -> Outcome:
        standing, name = self._standing, self._standing.stage.name
        panels, rows = standing.panels, standing.rows
        initial = step.free - apply(step.flexibility, past.forces[rows])
        initial[self._rigid] = 0.0
        strain = InitialStrain(lambda member, at: initial[panels.locate(member, at.mean(axis=1))])
        structure = Structure(self._with_law(step.flexibility))
        loads = [*step.kept, *step.new, *self._stretched_springs(past), strain]
        state = structure.solve({name: loads})[name]  # type: ignore[dict-item]
        gained = recovery_of(state).fields(np.arange(len(standing.members))).series
        series = np.zeros((len(rows), TERMS, 12))
        series[:, :ORDER] = gained
        series[..., 6:] += past.shape[rows]
        return Outcome(
            RULE.to_values @ gained[..., :6],
            Fields(panels, series),
            past.displacements[standing.nodes] + node_displacements(state),
            node_reactions(state),
            past.slack[rows],
            state.residual,
            state.error,
            structure.assembly.warnings,
        )

    def _with_law(self, flexibility: Floats) -> Mesh:
        mesh, table = copy(self._mesh), flexibility.copy()
        table[self._rigid] = self._nominal
        panels = self._standing.panels._replace(owner=self._standing.spans)
        mesh.spans = TabulatedSpans(mesh.spans, panels, table)
        return mesh

    def _stretched_springs(self, past: Past) -> list[Settlement]:
        """A spring keeps its force if its ground has moved by that force's stretch."""
        supports, names = self._mesh.supports, self._mesh.layout.node_names
        forces = supports.own_forces(past.reactions[self._standing.nodes])
        stretch = forces / np.where(supports.springs > 0, supports.springs, np.inf)
        sprung = np.flatnonzero(stretch.any(axis=1))
        return [Settlement(names[node], tuple(stretch[node])) for node in sprung]
