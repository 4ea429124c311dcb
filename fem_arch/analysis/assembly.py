"""The sparse matrices of a mesh. A row is an unknown force: a span's, a spring's or an idle one."""

import numpy as np
from scipy import sparse

from fem_arch.analysis.equations import System, with_entries
from fem_arch.analysis.mechanisms import FREE, check_stability, idle_rows
from fem_arch.analysis.mesh import Mesh
from fem_arch.analysis.null_space import unit_rows, weakest_modes
from fem_arch.arrays import Floats, Ints, apply, transposed
from fem_arch.errors import SolveError
from fem_arch.model.names import listing


class Assembly:
    def __init__(self, mesh: Mesh) -> None:
        self.mesh = mesh
        spans, active, conditions = mesh.spans, mesh.active, mesh.conditions
        self.used = np.ones((len(spans), len(active)), bool)
        """Which of each span's forces are unknowns, that is, not settled by its releases."""
        self.used[conditions.spans] = conditions.basis.any(axis=1)
        self.row_span, component = np.nonzero(self.used)
        self.span_rows = len(self.row_span)
        B = self._compatibility()
        self.idle, self.warnings = check_stability(mesh, B, self.row_span)
        blocks, inverses = self._flexibility_blocks()
        springs = mesh.supports.springs[:, active].ravel()
        self.sprung = np.flatnonzero(springs)
        own = np.array(active)
        moments = [
            own[component] >= 3,
            own[self.sprung % len(own)] >= 3,
            np.ones(len(self.idle.node), bool),
        ]
        extra = np.append(
            1 / springs[self.sprung], np.full(len(self.idle.node), self._idle_flexibility(blocks))
        )
        if len(extra):
            picks = sparse.eye_array(B.shape[1], format="csr")[self.sprung]
            B = sparse.vstack([B, picks, idle_rows(mesh, self.idle)], format="csr")
        self.B = B
        """Over all freedoms, the fixed ones too."""
        self.free = np.flatnonzero(~mesh.supports.fixed[:, active].ravel())
        flexibility, stiffness = self._block_diagonals(blocks, inverses, extra)
        self.system = System(
            _columns(B, self.free),
            flexibility,
            stiffness,
            np.append(spans.rigid[self.row_span], np.zeros(len(extra), bool)),
            False,
            mesh.layout.sections.symmetric_law,
            np.concatenate(moments),
            own[self.free % len(own)] >= 3,
            mesh.layout.points[self.free // len(own)],
            mesh.layout.size,
            float(spans.length.mean()),
        )
        if spans.rigid.any():
            self.system = self.system._replace(rigid_redundant=self._check_rigid_members())

    def reduced(self, values: Floats) -> Floats:
        """From (spans, 6, …) in the spans' axes to what works on their unknowns."""
        conditions = self.mesh.conditions
        if len(conditions.spans) == 0:
            return values[:, self.mesh.active] if len(self.mesh.active) < 6 else values
        result = values[:, self.mesh.active]
        result[conditions.spans] = np.einsum(
            "sij,si...->sj...", conditions.basis, values[conditions.spans]
        )
        return result

    def wrenches(self, forces: Floats) -> Floats:
        """The part of each span's wrench that its unknown forces stand for."""
        conditions = self.mesh.conditions
        unknowns = np.zeros(self.used.shape)
        unknowns[self.used] = forces[: self.span_rows]
        wrench = np.zeros((len(unknowns), 6))
        wrench[:, self.mesh.active] = unknowns
        wrench[conditions.spans] = apply(conditions.basis, unknowns[conditions.spans])
        return wrench

    def _compatibility(self) -> sparse.csr_array:
        """A span deforms by the motion of its second node less that of its first."""
        mesh, width = self.mesh, len(self.mesh.active)
        motion = mesh.end_motion if width == 6 else mesh.end_motion[..., mesh.active]
        values = self.reduced(motion.swapaxes(1, 2))
        # Most entries are zero, and the rows of released forces all are.
        span, force, end, freedom = (values != 0).nonzero()
        rows = (self.used.cumsum() - 1)[span * width + force]
        data = values[span, force, end, freedom] * (2 * end - 1)
        pointers = rows.searchsorted(np.arange(self.span_rows + 1))
        shape = (self.span_rows, len(mesh.layout.points) * width)
        return sparse.csr_array((data, mesh.nodes[span, end] * width + freedom, pointers), shape)

    def _flexibility_blocks(self) -> tuple[Floats, Floats]:
        """Each span's flexibility in its unknowns, and its inverse."""
        blocks = transposed(self.reduced(transposed(self.reduced(self.mesh.spans.flexibility))))
        span, unused = np.nonzero(~self.used)
        # Only spans with releases have these, and `reduced` copies where there are any.
        blocks[span, unused, unused] = 1.0
        diagonal = np.einsum("sii->si", blocks)
        inverses = np.zeros_like(blocks)
        np.einsum("sii->si", inverses)[:] = 1 / diagonal
        # Straight prismatic spans, the most numerous, are diagonal already.
        full = np.flatnonzero(np.count_nonzero(blocks, axis=(1, 2)) > blocks.shape[1])
        scale = diagonal[full, :, None] ** -0.5 * diagonal[full, None, :] ** -0.5
        try:
            inverses[full] = np.linalg.inv(blocks[full] * scale) * scale
        except np.linalg.LinAlgError:
            worst = full[np.abs(np.linalg.det(blocks[full] * scale)).argmin()]
            raise SolveError(
                f"the stiffnesses of member {self.mesh.member_name(worst)!r} differ by more than "
                "rounding can resolve; use real properties, or rigid = true"
            ) from None
        return blocks, inverses

    def _idle_flexibility(self, blocks: Floats) -> float:
        """Any value will do, since these springs carry nothing; a typical one keeps the digits."""
        if len(self.idle.node) == 0:
            return 1.0
        lever = np.where(np.array(self.mesh.active) < 3, self.mesh.spans.length[:, None], 1.0)
        values = (np.einsum("sii->si", blocks) / lever**2)[self.used]
        return float(np.median(values)) if len(values) else 1.0

    def _block_diagonals(
        self, blocks: Floats, inverses: Floats, extra: Floats
    ) -> tuple[sparse.csr_array, sparse.csr_array]:
        """The flexibility of all rows and its inverse, which share one pattern."""
        present = ((blocks != 0) | (inverses != 0)) & self.used[:, :, None] & self.used[:, None, :]
        entry = present.ravel().nonzero()[0]
        width, number = blocks.shape[1], self.used.cumsum() - 1
        more = self.span_rows + np.arange(len(extra))
        rows = np.concatenate([number[entry // width], more])
        columns = np.concatenate([number[entry // width**2 * width + entry % width], more])
        count = self.span_rows + len(extra)
        data = np.concatenate([blocks[present], extra])
        flexibility = sparse.csr_array(
            (data, columns, rows.searchsorted(np.arange(count + 1))), (count, count)
        )
        return flexibility, with_entries(
            flexibility, np.concatenate([inverses[present], 1 / extra])
        )

    def _check_rigid_members(self) -> bool:
        """Whether rigid members hold something twice, which leaves their forces open."""
        system = self.system
        if not system.rigid.any():
            return False
        levers = sparse.diags_array(np.where(system.rotation_columns, 1 / system.size, 1.0))
        values, modes = weakest_modes(unit_rows(system.B[system.rigid] @ levers).T)
        involved = np.abs(modes[:, values < FREE]).max(axis=1, initial=0.0) > 1e-6
        if involved.any():
            spans = self.row_span[system.rigid[: self.span_rows]][involved]
            names = listing(dict.fromkeys(map(self.mesh.member_name, spans)))
            self.warnings.append(
                f"rigid members ({names}) form a closed loop, alone or through supports, so "
                "statics does not fix their forces or those reactions; they are shared out as "
                "among members of equal, very great stiffness"
            )
        return bool(involved.any())


def _columns(matrix: sparse.csr_array, wanted: Ints) -> sparse.csr_array:
    """`matrix[:, wanted]` for ascending columns, at a third of the cost."""
    number = np.full(matrix.shape[1], -1)
    number[wanted] = np.arange(len(wanted))
    columns = number[matrix.indices]
    kept = (columns >= 0).nonzero()[0]
    parts = matrix.data[kept], columns[kept], kept.searchsorted(matrix.indptr)
    return sparse.csr_array(parts, (matrix.shape[0], len(wanted)))
