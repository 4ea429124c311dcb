"""A structure's matrices: sparse, or dense where that much bookkeeping costs more than it saves."""

from collections.abc import Sequence
from copy import copy
from typing import TypeAlias

import numpy as np
from scipy import sparse

from fem_arch.arrays import Floats, Ints

Matrix: TypeAlias = sparse.csr_array | Floats

MOST_DENSE_ROWS = 40


def from_blocks(blocks: Floats, columns: Ints, width: int, dense: bool) -> Matrix:
    """One block under another, with the columns of block i at `columns[i]`."""
    count, height, entries = blocks.shape
    if dense:
        matrix = np.zeros((count, height, width))
        matrix[np.arange(count)[:, None], :, columns] = blocks.swapaxes(1, 2)
        return matrix.reshape(-1, width)
    indices = columns.astype(np.int32).repeat(height, axis=0).ravel()
    pointers = np.arange(0, blocks.size + 1, entries, dtype=np.int32)
    rows = sparse.csr_array((blocks.flatten(), indices, pointers), (count * height, width))
    rows.eliminate_zeros()
    return rows


def stacked(parts: Sequence[Matrix]) -> Matrix:
    if len(parts) == 1:
        return parts[0]
    return sparse.vstack([sparse.csr_array(part) for part in parts], format="csr")


def with_diagonal(matrix: Matrix, more: Floats) -> sparse.csr_array:
    """Longer and wider by some entries that continue its diagonal."""
    return sparse.block_diag([sparse.csr_array(matrix), sparse.diags_array(more)], format="csr")


def magnitudes(matrix: Matrix) -> Matrix:
    if isinstance(matrix, np.ndarray):
        return np.abs(matrix)
    # This shares the pattern, which `abs` would sort and copy.
    other = copy(matrix)
    other.data = np.abs(matrix.data)
    return other
