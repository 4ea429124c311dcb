"""Sparse direct factorisation."""

from collections.abc import Callable, Iterator

import numpy as np
from scipy import sparse

from fem_arch.analysis.matrices import MOST_DENSE_ROWS, Matrix
from fem_arch.arrays import Floats, Ints, indices, slices

Solver = Callable[[Floats], Floats]
Places = tuple[Ints, Floats]
"""Each unknown's node, and each node's point."""

DIAGONAL_PIVOTS = {"diag_pivot_thresh": 0.0, "options": {"SymmetricMode": True}}
"""For SuperLU."""
_WIDEST_BAND = 400


def factorise(
    matrix: Matrix, symmetric: bool, definite: bool, places: Places | None = None
) -> Solver:
    """Solves for columns of right-hand sides. Raises `LinAlgError` if the matrix is singular.

    `definite` says that the diagonal makes sound pivots, as a stiffness matrix's does.
    `places` helps to order a stout structure.
    """
    if isinstance(matrix, np.ndarray):
        return _by_inverse(matrix)
    if definite and matrix.shape[0] <= MOST_DENSE_ROWS:
        return _by_inverse(matrix.toarray())
    # The solvers are imported here because that takes longer than solving a small model does.
    from scipy.sparse.linalg import splu

    from fem_arch.analysis.dissection import Dissection

    if symmetric and definite and places is not None:
        # A symmetric matrix stored by columns is its own transpose stored by rows.
        rows = matrix.T if matrix.format == "csc" else matrix.tocsr()
        return _banded_cholesky(rows) or Dissection(rows, *places).solve
    diagonal = {"permc_spec": "MMD_AT_PLUS_A", **DIAGONAL_PIVOTS}
    try:
        return splu(sparse.csc_array(matrix), **(diagonal if definite else {})).solve
    except RuntimeError as error:
        raise np.linalg.LinAlgError(str(error)) from None


def _by_inverse(matrix: Floats) -> Solver:
    if not (matrix.diagonal() > 0).all():
        raise np.linalg.LinAlgError("the matrix is singular")
    scale = matrix.diagonal()[:, None] ** -0.5
    inverse = scale * np.linalg.inv(scale * matrix * scale.T) * scale.T
    return lambda loads: inverse @ loads


def _banded_cholesky(matrix: sparse.csr_array) -> Solver | None:
    """Bridges are long and narrow, so this is usually the quickest. None if the band is wide."""
    from scipy import linalg
    from scipy.sparse.csgraph import reverse_cuthill_mckee

    size = matrix.shape[0]
    order = reverse_cuthill_mckee(matrix, symmetric_mode=True)
    rank = np.empty_like(order)
    rank[order] = np.arange(size)
    width = 1 + max(below.max(initial=0) for _, below, _ in _entries(matrix, rank))
    if width > _WIDEST_BAND:
        return None
    band = np.zeros((size, width))
    for column, below, values in _entries(matrix, rank):
        lower = indices(below >= 0)
        band.put(column[lower] * np.intp(width) + below[lower], values[lower])
    factor = linalg.cholesky_banded(band.T, overwrite_ab=True, lower=True, check_finite=False)

    def solve(loads: Floats) -> Floats:
        found = linalg.cho_solve_banded((factor, True), loads.take(order, 0), check_finite=False)
        return found.take(rank, 0)

    return solve


def _entries(matrix: sparse.csr_array, rank: Ints) -> Iterator[tuple[Ints, Ints, Floats]]:
    """In batches: their new columns, how far below the diagonal they come, and their values."""
    for rows in slices(len(rank)):
        pointers = matrix.indptr[rows.start : rows.stop + 1]
        own = slice(pointers[0], pointers[-1])
        column = rank.take(matrix.indices[own])
        yield column, rank[rows].repeat(pointers[1:] - pointers[:-1]) - column, matrix.data[own]
