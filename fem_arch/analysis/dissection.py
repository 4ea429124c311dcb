"""Cholesky's method by nested dissection, for structures too stout for a band.

The structure is cut in two by a plane, each half again, and so on. Each cut is eliminated after
the two parts that it separates, as one dense block, so nearly all the work is done by LAPACK.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg import blas, lapack

from fem_arch.arrays import Floats, Ints, indices

_SMALLEST_PART = 240
_FEW_NODES = 100
_BUFFER = 256
"""numpy copies the columns of a block through its buffer unless they are longer than that."""
_DIRECTIONS = np.vstack([np.eye(3), [[1, 1, 1], [1, 1, -1], [1, -1, 1], [-1, 1, 1]]])
"""A slanting cut through a block of nodes meets a quarter fewer than a square one."""


class _Cut(NamedTuple):
    """Unknowns `first:stop` of the new order, which follow those of `parts` earlier cuts."""

    first: int
    stop: int
    parts: int


class _Front(NamedTuple):
    own: slice
    later: Ints
    """The unknowns that are still to come, and that these are coupled to."""
    triangle: Floats
    coupling: Floats


class Dissection:
    """Unknown i is at `points[node[i]]`. Raises `LinAlgError` unless the matrix is definite."""

    def __init__(self, matrix: sparse.csr_array, node: Ints, points: Floats) -> None:
        self._order, cuts = _dissect(matrix, node, points)
        ordered = matrix[self._order]
        ordered.indices = self._order.argsort()[ordered.indices]
        self._fronts: list[_Front] = []
        self._place = np.empty(matrix.shape[0], int)
        waiting: list[tuple[Ints, Floats]] = []
        # Upper triangles hold whatever was in memory, and are added but never read.
        with np.errstate(all="ignore"):
            np.setbufsize(_BUFFER)
            for first, stop, parts in cuts:
                updates = [waiting.pop() for _ in range(parts)]
                waiting.append(self._eliminate(ordered, slice(first, stop), updates))

    def _eliminate(
        self, rows: sparse.csr_array, own: slice, updates: list[tuple[Ints, Floats]]
    ) -> tuple[Ints, Floats]:
        """Returns what this front leaves for later ones. Only lower triangles are kept up."""
        count, pointers = own.stop - own.start, rows.indptr[own.start : own.stop + 1]
        columns, values = (part[pointers[0] : pointers[-1]] for part in (rows.indices, rows.data))
        coupled = np.zeros(rows.shape[0], bool)
        for unknowns in (columns, *(unknowns for unknowns, _ in updates)):
            coupled[unknowns] = True
        later = own.stop + coupled[own.stop :].nonzero()[0]
        triangle, coupling = (np.zeros((down, count), order="F") for down in (count, len(later)))
        # Each unknown's row: among this front's own, or among the later ones.
        place = self._place
        place[own], place[later] = np.arange(count), np.arange(len(later))
        pivot, beyond = np.arange(count).repeat(pointers[1:] - pointers[:-1]), columns >= own.stop
        inside = (columns >= own.start) ^ beyond
        for block, part in ((triangle, indices(inside)), (coupling, indices(beyond))):
            block[place[columns[part]], pivot[part]] = values[part]
        passed_on = []
        for unknowns, update in updates:
            split = int(unknowns.searchsorted(own.stop))
            near, far = _Runs.of(place[unknowns[:split]]), _Runs.of(place[unknowns[split:]])
            _add(triangle, near, near, update[:split, :split])
            _add(coupling, far, near, update[split:, :split])
            passed_on.append((far, update[split:, split:]))
        rest = (np.empty if count else np.zeros)((len(later), len(later)), order="F")
        if count:
            triangle, failed = lapack.dpotrf(triangle, lower=True, clean=False, overwrite_a=True)
            if failed:
                raise np.linalg.LinAlgError("the matrix is not positive definite")
            if len(later):
                coupling = blas.dtrsm(1.0, triangle, coupling, 1, 1, trans_a=1, overwrite_b=True)
                rest = blas.dsyrk(-1.0, coupling, beta=0.0, c=rest, lower=True, overwrite_c=True)
            self._fronts.append(_Front(own, later, triangle, coupling))
        for far, update in passed_on:
            _add(rest, far, far, update)
        return later, rest

    def solve(self, loads: Floats) -> Floats:
        solution = np.empty(loads.shape)
        # BLAS is quicker with vectors than with matrices of very few columns.
        for cases in range(loads.shape[1]) if loads.shape[1] < 3 else [slice(None)]:
            solution[self._order, cases] = self._substitute(loads[self._order, cases])
        return solution

    def _substitute(self, x: Floats) -> Floats:
        for own, later, triangle, coupling in self._fronts:
            x[own] = _divided(triangle, x[own])
            x[later] -= _times(coupling, x[own])
        for own, later, triangle, coupling in reversed(self._fronts):
            x[own] = _divided(
                triangle, x[own] - _times(coupling, x[later], transpose=True), transpose=True
            )
        return x


def _times(matrix: Floats, x: Floats, transpose: bool = False) -> Floats | float:
    """By scipy's BLAS, since numpy has its own, whose threads would compete with it."""
    if matrix.size == 0:
        return 0.0
    if x.ndim == 1:
        return blas.dgemv(1.0, matrix, x, trans=transpose)
    return blas.dgemm(1.0, matrix, x, trans_a=transpose)


def _divided(triangle: Floats, x: Floats, transpose: bool = False) -> Floats:
    if x.ndim == 1:
        return blas.dtrsv(triangle, x, lower=True, trans=transpose)
    return blas.dtrsm(1.0, triangle, x, lower=True, trans_a=transpose)


class _Runs(NamedTuple):
    """Ascending rows, and the same as pairs of slices: in their own list, and in the target."""

    rows: Ints
    slices: list[tuple[slice, slice]]

    @classmethod
    def of(cls, rows: Ints) -> "_Runs":
        edges = [0, *((rows[1:] - rows[:-1] != 1).nonzero()[0] + 1).tolist(), len(rows)]
        firsts = rows[edges[:-1]].tolist() if len(rows) else []
        pairs = zip(firsts, pairwise(edges), strict=False)
        return cls(rows, [(slice(a, b), slice(at, at + b - a)) for at, (a, b) in pairs])


def _add(target: Floats, down: _Runs, across: _Runs, update: Floats) -> None:
    """A block of neighbours at a time, which is far quicker than entry by entry."""
    for index, (columns, to_columns) in enumerate(across.slices):
        runs = down.slices[index:] if down is across else down.slices
        first = runs[0][0].start if runs else 0
        if 400 * len(runs) < (len(down.rows) - first) * (columns.stop - columns.start):
            for rows, to_rows in runs:
                block = target[to_rows, to_columns]
                block += update[rows, columns]
        else:
            target[down.rows[first:], to_columns] += update[first:, columns]


def _dissect(matrix: sparse.csr_array, node: Ints, points: Floats) -> tuple[Ints, list[_Cut]]:
    """The new order of the unknowns, and the cuts, each after those within it."""
    # The unknowns of one node stay together, so the cuts are found among the nodes.
    present, node = np.unique(node, return_inverse=True)
    points = points[present]
    rows, columns = node.repeat(np.diff(matrix.indptr)), node[matrix.indices]
    links = np.sort((rows * len(points) + columns)[rows < columns])
    linked = np.array(np.divmod(links[np.diff(links, prepend=-1) > 0], len(points)))
    points = _in_bays(points, linked)
    sizes, side = np.bincount(node), np.zeros(len(points), int)
    chosen: list[Ints] = []
    cuts: list[_Cut] = []

    def cut(nodes: Ints, ends: Ints) -> None:
        parts = 0
        if sizes[nodes].sum() > _SMALLEST_PART and len(nodes) > 2:
            side[nodes] = _best_halves(points, nodes, ends, side)
            halves = [
                (nodes[side[nodes] == h], ends[:, (side[ends] == h).all(axis=0)]) for h in (0, 1)
            ]
            nodes, parts = nodes[side[nodes] == 2], 2
            for half in halves:
                cut(*half)
        first = cuts[-1].stop if cuts else 0
        chosen.append(nodes)
        cuts.append(_Cut(first, first + int(sizes[nodes].sum()), parts))

    cut(np.arange(len(points)), linked)
    number = np.empty(len(points), int)
    number[np.concatenate(chosen)] = np.arange(len(cuts)).repeat([len(nodes) for nodes in chosen])
    # In a cut, the nodes that touch one part stay together, so that its update comes in few blocks.
    touched = number.copy()
    np.minimum.at(touched, linked.ravel(), number[linked[::-1].ravel()])
    return np.lexsort((touched[node], number[node])), cuts


def _in_bays(points: Floats, linked: Ints) -> Floats:
    """Scaled so that members are about one long in each direction."""
    steps = np.abs(points[linked[0]] - points[linked[1]]).T
    bays = [np.median(step[step > 0]) if step.any() else 1.0 for step in steps]
    return ((points - points[0]) / bays).round(6)


def _best_halves(points: Floats, nodes: Ints, ends: Ints, side: Ints) -> Ints:
    """0 and 1 for the nodes of each half, and 2 for the fewest that part them, in any direction."""
    trials = []
    for along in _DIRECTIONS[: None if len(nodes) > _FEW_NODES else 3] @ points[nodes].T:
        beyond = along >= np.sort(along)[len(nodes) // 2]
        if not 0.25 < np.count_nonzero(beyond) / len(nodes) < 0.75:
            beyond = np.argsort(np.argsort(along, kind="stable")) >= len(nodes) // 2
        side[nodes] = beyond
        crossing = ends[:, side[ends[0]] != side[ends[1]]]
        side[crossing[side[crossing] == 1]] = 2
        trials.append(side[nodes])
    return min(trials, key=lambda trial: int((trial == 2).sum()))
